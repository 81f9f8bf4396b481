//! OCaml's structural and physical comparisons.

use std::cmp::Ordering;
use std::mem::discriminant;

use super::code::Slot;
use super::heap::{Address, EMPTY, Value};
use super::machine::{Machine, World};
use super::{Ending, Observer, Open};
use crate::anf::{CheckId, Comparison, DataForm, DataId, DataLayout};

/// The first difference between two values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Difference {
    Ordered(Ordering),
    /// A float is not a number.
    Unordered,
    /// Two exceptions or channels differ, in an order that OCaml leaves open.
    Unequal,
    Functions,
}

const NONE: Difference = Difference::Ordered(Ordering::Equal);

enum Pending {
    Values(Value, Value),
    /// Two arrays of one length, from this index on.
    Elements(u32, u32, u64),
}

impl Machine<'_> {
    /// An operator, or `compare` if there is none.
    pub(super) fn compare<O: Observer>(
        &mut self,
        slot: Slot,
        operator: Option<Comparison>,
        check: Option<CheckId>,
        [a, b]: [Value; 2],
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        let result = match (self.difference(a, b, operator.is_none())?, operator) {
            (Difference::Functions, _) => return self.fail(check.ok_or(Open::Malformed)?, world),
            (Difference::Ordered(order), None) => Value::Int(order as i64),
            (Difference::Ordered(order), Some(operator)) => Value::Bool(operator.holds(order)),
            (Difference::Unordered, Some(operator))
            | (Difference::Unequal, Some(operator @ (Comparison::Equal | Comparison::NotEqual))) => {
                Value::Bool(operator == Comparison::NotEqual)
            }
            _ => return Err(Open::Unspecified.into()),
        };
        self.set(slot, result);
        Ok(())
    }

    /// `a == b`. A compiler may share or copy equal values that cannot change.
    pub(super) fn same(&mut self, a: Value, b: Value) -> Result<bool, Open> {
        match (a, b) {
            _ if a.is_function() || b.is_function() => Err(Open::Unspecified),
            (Value::Hole(_), _) | (_, Value::Hole(_)) => Err(Open::Unspecified),
            (Value::Float(a), Value::Float(b)) if a.to_bits() == b.to_bits() => {
                Err(Open::Unspecified)
            }
            (Value::Float(_), _) => Ok(false),
            _ if a == b => Ok(true),
            _ if let (Some(a), Some(b)) = (self.held_array(a), self.held_array(b)) => {
                self.same(Value::Array(a), Value::Array(b))
            }
            // OCaml may hold a lazy value that is known as that value itself.
            _ if self.is_known_lazy(a) && self.is_known_lazy(b) => Err(Open::Unspecified),
            (Value::Data { fields: EMPTY, .. }, Value::Data { fields: EMPTY, .. }) => {
                Ok(self.difference(a, b, true)? == NONE)
            }
            (Value::Array(a), Value::Array(b))
                if let [a, b] = [a, b].map(|array| self.heap.array(array))
                    && a.length == b.length
                    && (a.length == 0 || a.is_lent && b.is_lent) =>
            {
                Err(Open::Unspecified)
            }
            (Value::Data { data, constructor, .. }, _)
                if self.code.program.data_type(data).constructors[constructor as usize]
                    .fields
                    .iter()
                    .any(|field| field.mutable) =>
            {
                Ok(false)
            }
            (Value::String(_) | Value::Tuple(_) | Value::Data { .. }, _) => {
                match self.difference(a, b, true)? {
                    NONE | Difference::Functions => Err(Open::Unspecified),
                    _ => Ok(false),
                }
            }
            _ if discriminant(&a) == discriminant(&b) => Ok(false),
            // Values whose types were erased may be of two types.
            _ => Err(Open::Unspecified),
        }
    }

    /// A `total` order has a place for `nan`, and does not look inside a value that is on both sides.
    fn difference(&mut self, a: Value, b: Value, total: bool) -> Result<Difference, Open> {
        let mut pending = Vec::new();
        let mut next = Some(Pending::Values(a, b));
        while let Some(work) = next {
            self.spend(1)?;
            self.reserve(pending.len() * size_of::<Pending>())?;
            match work {
                Pending::Values(a, b) => {
                    match self.shallow_difference(a, b, total, &mut pending)? {
                        NONE => {}
                        difference => return Ok(difference),
                    }
                }
                Pending::Elements(a, b, index) if index < self.heap.array(a).length => {
                    pending.push(Pending::Elements(a, b, index + 1));
                    let [a, b] = [a, b].map(|array| self.heap.array(array).get(index));
                    pending.push(Pending::Values(a, b));
                }
                Pending::Elements(..) => {}
            }
            next = pending.pop();
        }
        Ok(NONE)
    }

    fn shallow_difference(
        &mut self,
        a: Value,
        b: Value,
        total: bool,
        pending: &mut Vec<Pending>,
    ) -> Result<Difference, Open> {
        let mut descend = |a: Address, b: Address| {
            let (a, b) = (self.heap.block(a), self.heap.block(b));
            pending.extend(a.iter().zip(b).rev().map(|(a, b)| Pending::Values(*a, *b)));
            if a.len() == b.len() { Ok(Ordering::Equal) } else { Err(Open::Unspecified) }
        };
        Ok(Difference::Ordered(match (a, b) {
            // `compare` accepts a function that is on both sides, and the core does not keep track
            // of which closures OCaml would share.
            _ if a.is_function() && total && !self.are_other_functions(a, b) => {
                return Err(Open::Unspecified);
            }
            _ if a.is_function() && b.is_function() => return Ok(Difference::Functions),
            (Value::Unread(_) | Value::Unwritten | Value::Hole(_), _)
            | (_, Value::Unread(_) | Value::Unwritten | Value::Hole(_)) => {
                return Err(Open::Unspecified);
            }
            (Value::Unit, Value::Unit) => Ordering::Equal,
            _ if total && a == b => Ordering::Equal,
            (Value::Float(a), Value::Float(b)) => match a.partial_cmp(&b) {
                Some(order) => order,
                None if total => b.is_nan().cmp(&a.is_nan()),
                None => return Ok(Difference::Unordered),
            },
            (Value::String(a), Value::String(b)) => {
                self.spend(self.heap.string(a).len().min(self.heap.string(b).len()) as u64 / 64)?;
                self.heap.string(a).cmp(self.heap.string(b))
            }
            (Value::Array(a), Value::Array(b)) => {
                pending.push(Pending::Elements(a, b, 0));
                self.heap.array(a).length.cmp(&self.heap.array(b).length)
            }
            (Value::Ref(a), Value::Ref(b)) | (Value::Tuple(a), Value::Tuple(b)) => descend(a, b)?,
            _ if let (Some(a), Some(b)) = (self.bytes(a), self.bytes(b)) => {
                self.bytes_order(a, b)?
            }
            (
                Value::Data { data, constructor: left, fields: a },
                Value::Data { data: other, constructor: right, fields: b },
            ) => {
                let definition = self.code.program.data_type(data);
                let is_foreign = definition.layout == DataLayout::Foreign;
                if let Some((left, right)) = self.tag(data, left).zip(self.tag(other, right)) {
                    match (a != EMPTY, left).cmp(&(b != EMPTY, right)) {
                        Ordering::Equal => descend(a, b)?,
                        order => order,
                    }
                } else if data != other || left == right && is_foreign && a != EMPTY {
                    return Err(Open::Unspecified);
                } else if left == right {
                    descend(a, b)?
                } else if is_foreign || definition.form == DataForm::Exception {
                    return Ok(Difference::Unequal);
                } else {
                    (a != EMPTY, left).cmp(&(b != EMPTY, right))
                }
            }
            // Values whose types were erased may be of two types.
            _ => a.integer().zip(b.integer()).map(|(a, b)| a.cmp(&b)).ok_or(Open::Unspecified)?,
        }))
    }

    /// The array that is all there is to `bytes` or to a `floatarray`.
    fn held_array(&self, value: Value) -> Option<u32> {
        let Value::Data { data, fields, .. } = value else { return None };
        match (self.code.program.data_type(data).layout, self.heap.block(fields)) {
            (DataLayout::Unboxed, &[Value::Array(array)]) => Some(array),
            _ => self.bytes(value),
        }
    }

    fn is_known_lazy(&self, value: Value) -> bool {
        let Value::Data { fields, .. } = value else { return false };
        let &[Value::Ref(state)] = self.heap.block(fields) else { return false };
        let Value::Data { data, constructor, .. } = self.heap.cell(state, 0) else { return false };
        let definition = self.code.program.data_type(data);
        definition.name == "CamlinternalLazy.state"
            && definition.constructors[constructor as usize].name == "Known"
    }

    /// The array that holds the value's characters, if it is of the type `bytes`.
    pub(super) fn bytes(&self, value: Value) -> Option<u32> {
        let Value::Data { data, fields, .. } = value else { return None };
        match (self.code.program.data_type(data).form, self.heap.block(fields)) {
            (DataForm::Bytes, &[Value::Array(array)]) => Some(array),
            _ => None,
        }
    }

    /// As in a dictionary. Other arrays are ordered by length first.
    fn bytes_order(&mut self, a: u32, b: u32) -> Result<Ordering, Open> {
        let lengths = [a, b].map(|array| self.heap.array(array).length);
        for index in 0..lengths[0].min(lengths[1]) {
            self.spend(1)?;
            let [a, b] = [a, b].map(|array| self.heap.array(array).get(index).integer());
            match a.ok_or(Open::Unspecified)?.cmp(&b.ok_or(Open::Unspecified)?) {
                Ordering::Equal => {}
                order => return Ok(order),
            }
        }
        Ok(lengths[0].cmp(&lengths[1]))
    }

    /// The number that stands for the constructor in OCaml, if it is of a polymorphic variant.
    fn tag(&self, data: DataId, constructor: u32) -> Option<i32> {
        let definition = self.code.program.data_type(data);
        (definition.form == DataForm::Tags)
            .then(|| definition.constructors[constructor as usize].tag_number())
    }

    /// Whether the two closures are of different functions that the user wrote.
    fn are_other_functions(&self, a: Value, b: Value) -> bool {
        let written = |value| match value {
            Value::Closure { function, .. } => {
                (self.code.function(function).role == crate::anf::Role::Written).then_some(function)
            }
            _ => None,
        };
        written(a).zip(written(b)).is_some_and(|(a, b)| a != b)
    }
}
