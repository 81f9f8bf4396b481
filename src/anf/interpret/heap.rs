//! Values, and the memory that holds them.
//!
//! A value is a plain word that points into the heap, and a copying collector reclaims what a run
//! no longer reaches. So a long list or a cycle costs nothing to drop.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::FunctionId;
use crate::anf::{DataId, InputId, Literal};

/// The place of a block's header.
pub type Address = u32;
/// The one block that has no cells.
pub(super) const EMPTY: Address = 0;
pub(super) const CELL: usize = size_of::<Value>();

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Unit,
    Bool(bool),
    Char(u8),
    Int(i64),
    /// An integer above `i64::MAX`.
    Large(u64),
    Float(f64),
    String(u32),
    Array(u32),
    Ref(Address),
    Tuple(Address),
    Data {
        data: DataId,
        constructor: u32,
        fields: Address,
    },
    Closure {
        function: FunctionId,
        captured: Address,
        types: u32,
    },
    /// A closure, and then the arguments that it has been given so far.
    Partial(Address),
    /// A function that is an input.
    Arbitrary {
        site: InputId,
        result: u32,
    },
    /// An element of an array that becomes an input when it is read.
    Unread(InputId),
    /// An element of an array whose value the language leaves open.
    Unwritten,
    /// A string that was made of such an array, and is a copy of it.
    PartlyWritten(u32),
    /// Stands for a value that is still being built.
    Hole(u64),
    /// Starts a block of this many cells.
    Header(u32),
    /// Stands for a header during a collection.
    Moved(Address),
}

impl Value {
    /// The integer must be of some [`IntKind`](crate::anf::IntKind).
    #[inline]
    pub(super) fn of_integer(integer: i128) -> Value {
        i64::try_from(integer).map_or(Value::Large(integer as u64), Value::Int)
    }

    pub(super) fn of_scalar(literal: &Literal) -> Value {
        match *literal {
            Literal::Bool(truth) => Value::Bool(truth),
            Literal::Int(integer, _) => Value::of_integer(integer),
            Literal::Char(code) => Value::Char(code),
            Literal::Float(float) => Value::Float(float),
            Literal::Unit | Literal::String(_) => Value::Unit,
        }
    }

    /// An integer, a character's code, or 0 or 1 for a Boolean.
    #[inline]
    pub fn integer(self) -> Option<i128> {
        match self {
            Value::Int(integer) => Some(integer.into()),
            Value::Large(integer) => Some(integer.into()),
            Value::Char(code) => Some(code.into()),
            Value::Bool(truth) => Some(truth.into()),
            _ => None,
        }
    }

    pub fn is_function(self) -> bool {
        matches!(self, Value::Closure { .. } | Value::Partial(_) | Value::Arbitrary { .. })
    }
}

/// An array holds only the elements that were written, until many were.
pub(super) struct Array {
    pub length: u64,
    /// In OCaml a string shares these elements, or a sort is using them. So a run that changes one
    /// is left open.
    pub is_lent: bool,
    /// The value of each element that is held neither in `dense` nor in `sparse`.
    fill: Value,
    dense: Vec<Value>,
    sparse: FxHashMap<u64, Value>,
}

impl Array {
    pub fn filled(length: u64, fill: Value) -> Array {
        Array { length, is_lent: false, fill, dense: Vec::new(), sparse: FxHashMap::default() }
    }

    pub fn of(elements: Vec<Value>) -> Array {
        let length = elements.len() as u64;
        Array { dense: elements, ..Array::filled(length, Value::Unit) }
    }

    pub fn get(&self, index: u64) -> Value {
        *self.dense.get(index as usize).or_else(|| self.sparse.get(&index)).unwrap_or(&self.fill)
    }

    fn set(&mut self, index: u64, value: Value) {
        if self.dense.is_empty() && self.length / 16 <= self.sparse.len() as u64 + 4 {
            self.dense = (0..self.length).map(|index| self.get(index)).collect();
            self.sparse = FxHashMap::default();
        }
        match self.dense.get_mut(index as usize) {
            Some(element) => *element = value,
            None => _ = self.sparse.insert(index, value),
        }
    }

    /// Each element at least once, in time that does not depend on the length alone.
    pub fn distinct(&self) -> impl Iterator<Item = Value> {
        let is_filled = ((self.dense.len() + self.sparse.len()) as u64) < self.length;
        self.dense.iter().chain(self.sparse.values()).copied().chain(is_filled.then_some(self.fill))
    }

    fn bytes(&self) -> usize {
        size_of::<Array>() + CELL * (self.dense.len() + 3 * self.sparse.len())
    }
}

/// A string is the first bytes of a store. Appending to the longest string of a store extends the
/// store in place, so building a string piece by piece takes linear time.
#[derive(Clone, Copy)]
struct Prefix {
    store: usize,
    length: usize,
}

pub(super) struct Heap {
    cells: Vec<Value>,
    /// The program's literals have the first numbers, and never move.
    literals: Arc<[Arc<[u8]>]>,
    strings: Vec<Prefix>,
    stores: Vec<Vec<u8>>,
    arrays: Vec<Array>,
    /// What the strings and the arrays take.
    outside: usize,
}

impl Heap {
    pub fn new(literals: Arc<[Arc<[u8]>]>) -> Heap {
        let (strings, stores, arrays) = Default::default();
        Heap { cells: vec![Value::Header(0)], literals, strings, stores, arrays, outside: 0 }
    }

    pub fn clear(&mut self) {
        self.cells.truncate(1);
        self.strings.clear();
        self.stores.clear();
        self.arrays.clear();
        self.outside = 0;
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        CELL * self.cells.len() + self.outside
    }

    #[inline]
    pub fn allocate(&mut self, cells: &[Value]) -> Address {
        if cells.is_empty() {
            return EMPTY;
        }
        let address = self.cells.len() as Address;
        self.cells.push(Value::Header(cells.len() as u32));
        self.cells.extend_from_slice(cells);
        address
    }

    pub fn block(&self, address: Address) -> &[Value] {
        match self.cells[address as usize] {
            Value::Header(length) => &self.cells[address as usize + 1..][..length as usize],
            _ => &[],
        }
    }

    #[inline]
    pub fn cell(&self, address: Address, position: usize) -> Value {
        self.cells[address as usize + 1 + position]
    }

    pub fn assign(&mut self, reference: Address, content: Value) {
        self.cells[reference as usize + 1] = content;
    }

    pub fn add_string(&mut self, text: Vec<u8>) -> Value {
        let length = text.len();
        let store = self.add_store(text);
        self.add_prefix(Prefix { store, length })
    }

    fn add_store(&mut self, text: Vec<u8>) -> usize {
        self.outside += text.len() + 2 * CELL;
        self.stores.push(text);
        self.stores.len() - 1
    }

    fn add_prefix(&mut self, prefix: Prefix) -> Value {
        self.outside += size_of::<Prefix>();
        self.strings.push(prefix);
        Value::String((self.literals.len() + self.strings.len() - 1) as u32)
    }

    pub fn string(&self, id: u32) -> &[u8] {
        match self.prefix(id) {
            Some(Prefix { store, length }) => &self.stores[store][..length],
            None => &self.literals[id as usize],
        }
    }

    /// A literal has none.
    fn prefix(&self, id: u32) -> Option<Prefix> {
        Some(self.strings[(id as usize).checked_sub(self.literals.len())?])
    }

    /// The store that ends where this string does.
    fn extensible(&self, id: u32) -> Option<usize> {
        let Prefix { store, length } = self.prefix(id)?;
        (self.stores[store].len() == length).then_some(store)
    }

    /// How many bytes [`Heap::append`] would add.
    pub fn cost_of_append(&self, a: u32, b: u32) -> usize {
        self.string(b).len() + if self.extensible(a).is_some() { 0 } else { self.string(a).len() }
    }

    pub fn append(&mut self, a: u32, b: u32) -> Value {
        let Some(store) = self.extensible(a) else {
            return self.add_string([self.string(a), self.string(b)].concat());
        };
        let more = self.string(b).to_vec();
        self.outside += more.len();
        self.stores[store].extend(more);
        self.add_prefix(Prefix { store, length: self.stores[store].len() })
    }

    pub fn add_array(&mut self, array: Array) -> Value {
        self.outside += array.bytes();
        self.arrays.push(array);
        Value::Array(self.arrays.len() as u32 - 1)
    }

    pub fn array(&self, id: u32) -> &Array {
        &self.arrays[id as usize]
    }

    pub fn set_element(&mut self, id: u32, index: u64, value: Value) {
        self.change_array(id, |array| array.set(index, value));
    }

    pub fn fill_array(&mut self, id: u32, value: Value) {
        self.change_array(id, |array| *array = Array::filled(array.length, value));
    }

    pub fn set_lent(&mut self, id: u32, is_lent: bool) {
        self.arrays[id as usize].is_lent = is_lent;
    }

    fn change_array(&mut self, id: u32, change: impl FnOnce(&mut Array)) {
        let array = &mut self.arrays[id as usize];
        self.outside -= array.bytes();
        change(array);
        self.outside += array.bytes();
    }

    /// Puts the value wherever the hole is. Gives the number of places that were looked at.
    pub fn fill_hole(&mut self, hole: u64, value: Value) -> usize {
        let elements = self.arrays.iter_mut().flat_map(|array| {
            array.dense.iter_mut().chain(array.sparse.values_mut()).chain([&mut array.fill])
        });
        fill_hole(self.cells.iter_mut().chain(elements), hole, value)
    }

    /// Keeps what `roots` passes to the collector, and all that it reaches.
    pub fn collect(&mut self, roots: impl FnOnce(&mut Collector)) {
        let new = Heap::new(self.literals.clone());
        let old = std::mem::replace(self, new);
        let (strings, arrays) = (vec![None; old.strings.len()], vec![None; old.arrays.len()]);
        let stores = vec![None; old.stores.len()];
        let mut collector = Collector { old, new: self, strings, stores, arrays };
        roots(&mut collector);
        collector.scan();
    }
}

/// Gives the number of places.
pub(super) fn fill_hole<'v>(
    places: impl Iterator<Item = &'v mut Value>,
    hole: u64,
    value: Value,
) -> usize {
    let mut count = 0;
    for place in places {
        count += 1;
        if matches!(place, Value::Hole(own) if *own == hole) {
            *place = value;
        }
    }
    count
}

pub(super) struct Collector<'h> {
    old: Heap,
    new: &'h mut Heap,
    /// What each string, store and array has become.
    strings: Vec<Option<Value>>,
    stores: Vec<Option<usize>>,
    arrays: Vec<Option<Value>>,
}

impl Collector<'_> {
    pub fn keep(&mut self, value: &mut Value) {
        match value {
            Value::Ref(address)
            | Value::Tuple(address)
            | Value::Partial(address)
            | Value::Data { fields: address, .. }
            | Value::Closure { captured: address, .. } => self.keep_block(address),
            &mut Value::String(id) if let Some(Prefix { store, length }) = self.old.prefix(id) => {
                let text = &mut self.old.stores[store];
                let store = *self.stores[store]
                    .get_or_insert_with(|| self.new.add_store(std::mem::take(text)));
                *value = *self.strings[id as usize - self.old.literals.len()]
                    .get_or_insert_with(|| self.new.add_prefix(Prefix { store, length }));
            }
            Value::PartlyWritten(id) => {
                let mut array = Value::Array(*id);
                self.keep(&mut array);
                if let Value::Array(moved) = array {
                    *id = moved;
                }
            }
            &mut Value::Array(id) => {
                let array = &mut self.old.arrays[id as usize];
                *value = *self.arrays[id as usize].get_or_insert_with(|| {
                    self.new.add_array(std::mem::replace(array, Array::of(Vec::new())))
                });
            }
            _ => {}
        }
    }

    pub fn keep_block(&mut self, address: &mut Address) {
        let old = *address;
        *address = match self.old.cells[old as usize] {
            Value::Moved(new) => new,
            _ => self.new.allocate(self.old.block(old)),
        };
        self.old.cells[old as usize] = Value::Moved(*address);
    }

    fn scan(&mut self) {
        let (mut cell, mut array) = (0, 0);
        loop {
            if let Some(mut value) = self.new.cells.get(cell).copied() {
                self.keep(&mut value);
                self.new.cells[cell] = value;
                cell += 1;
            } else if let Some(next) = self.new.arrays.get_mut(array) {
                let mut taken = std::mem::replace(next, Array::of(Vec::new()));
                self.keep(&mut taken.fill);
                taken.dense.iter_mut().chain(taken.sparse.values_mut()).for_each(|v| self.keep(v));
                self.new.arrays[array] = taken;
                array += 1;
            } else {
                return;
            }
        }
    }
}
