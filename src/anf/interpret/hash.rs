//! OCaml's generic hash: MurmurHash3 over the words of a value as OCaml lays it out, breadth first.

use super::Open;
use super::heap::Value;
use super::machine::Machine;
use crate::anf::{Atom, DataForm, DataId, DataLayout, IntKind, Program, Type};

/// The most values that OCaml ever looks at.
const LONGEST_QUEUE: usize = 256;

/// A value, with its type if the program has integers that are not `int`s.
type Part = (Value, Option<Type>);

struct Hasher {
    state: u32,
    /// How many more numbers and strings count.
    wanted: i64,
    queue: Vec<Part>,
    /// The most values that may ever join the queue.
    room: usize,
    is_exact: bool,
}

impl Machine<'_> {
    /// See [`Computed::Hash`](crate::anf::Computed::Hash).
    pub(super) fn hash(
        &mut self,
        [wanted, room, seed]: [i64; 3],
        value: Value,
        atom: &Atom,
    ) -> Result<i64, Open> {
        let ty = self.code.hashes_by_type.then(|| match atom {
            Atom::Var(var) => self.close_type(&self.code.program.variable(*var).ty),
            Atom::Literal(literal) => literal.ty(),
        });
        let room = usize::try_from(room).unwrap_or(LONGEST_QUEUE).min(LONGEST_QUEUE);
        let queue = vec![(value, ty)];
        let mut hasher = Hasher { state: seed as u32, wanted, queue, room, is_exact: true };
        let mut next = 0;
        while let Some(part) = hasher.queue.get(next).filter(|_| hasher.wanted > 0) {
            self.mix_part(part.clone(), &mut hasher)?;
            next += 1;
        }
        self.spend(next as u64)?;
        let hash = i64::from(hasher.finish() & 0x3FFF_FFFF);
        Ok(if hasher.is_exact { hash } else { !hash })
    }

    fn mix_part(&mut self, (value, ty): Part, hasher: &mut Hasher) -> Result<(), Open> {
        let inner = |at: usize| {
            ty.as_ref().map(|ty| match ty {
                Type::Tuple(parts) if at < parts.len() => parts[at].clone(),
                Type::Ref(content) | Type::Array(content) => Type::clone(content),
                unknown => unknown.clone(),
            })
        };
        match value {
            Value::Unit => hasher.immediate(0),
            Value::Bool(truth) => hasher.immediate(truth.into()),
            Value::Char(code) => hasher.immediate(code.into()),
            Value::Int(integer) => match ty {
                None | Some(Type::Int(IntKind::WORD)) => hasher.immediate(integer),
                Some(Type::Int(kind)) => hasher.boxed_integer(integer, kind),
                Some(_) => return Err(Open::Unspecified),
            },
            Value::Float(float) => hasher.float(float),
            Value::String(text) => {
                self.spend(self.heap.string(text).len() as u64 / 16)?;
                hasher.string(self.heap.string(text));
            }
            Value::Ref(cells) | Value::Tuple(cells) => {
                let cells = self.heap.block(cells).iter().enumerate();
                hasher.block(0, cells.len(), cells.map(|(at, cell)| (*cell, inner(at))));
            }
            Value::Array(array) => {
                let array = self.heap.array(array);
                let elements = (0..array.length).map(|index| array.get(index));
                match elements.clone().next() {
                    Some(Value::Float(_)) => hasher.floats(elements)?,
                    Some(Value::Unwritten) => return Err(Open::Unspecified),
                    _ => hasher.block(0, array.length as usize, elements.map(|it| (it, inner(0)))),
                }
            }
            _ if let Some(array) = self.bytes(value) => {
                let length = self.heap.array(array).length;
                hasher.string(&self.characters(array, Value::Int(0), Value::Int(length as i64))?);
            }
            Value::Data { data, constructor, fields } => {
                let fields = self.heap.block(fields).to_vec();
                self.mix_data((data, constructor as usize), &fields, ty, 0, hasher)?;
            }
            _ => return Err(Open::Unspecified),
        }
        Ok(())
    }

    /// An inline record takes the `outer` tag, which is its constructor's.
    fn mix_data(
        &mut self,
        (data, constructor): (DataId, usize),
        values: &[Value],
        ty: Option<Type>,
        outer: usize,
        hasher: &mut Hasher,
    ) -> Result<(), Open> {
        let definition = self.code.program.data_type(data);
        let own = &definition.constructors[constructor];
        let types = ty.map(|ty| match ty {
            Type::Data(_, arguments) => definition.field_types(constructor, &arguments),
            unknown => vec![unknown; values.len()],
        });
        let fields = own.fields.iter().zip(values).enumerate().map(|(at, (field, value))| {
            let ty = types.as_ref().map(|types| match &types[at] {
                Type::Ref(content) if field.mutable => Type::clone(content),
                ty => ty.clone(),
            });
            match *value {
                Value::Ref(cell) if field.mutable => (self.heap.cell(cell, 0), ty),
                value => (value, ty),
            }
        });
        let is_float = |field: &crate::anf::Field| match &field.ty {
            Type::Ref(content) if field.mutable => **content == Type::Float,
            ty => *ty == Type::Float,
        };
        // Constructors with fields and those without are numbered apart.
        let earlier = definition.constructors[..constructor].iter();
        let tag = earlier.filter(|other| other.fields.is_empty() == values.is_empty()).count();
        let layout_of = |data| self.code.program.data_type(data).layout;
        hasher.is_exact &= definition.form != DataForm::Exception
            && !matches!(definition.layout, DataLayout::Alike | DataLayout::Foreign);
        match definition.form {
            // Equal values may differ inside.
            _ if definition.layout == DataLayout::Foreign => {}
            _ if definition.layout == DataLayout::Inline => {
                hasher.block(outer, values.len(), fields)
            }
            _ if definition.layout == DataLayout::Unboxed => {
                for part in fields.collect::<Vec<_>>() {
                    self.mix_part(part, hasher)?;
                }
            }
            _ if let &[Value::Data { data, fields: record, .. }] = values
                && layout_of(data) == DataLayout::Inline =>
            {
                let ty = types.and_then(|mut types| types.pop());
                let values = self.heap.block(record).to_vec();
                self.mix_data((data, 0), &values, ty, tag, hasher)?;
            }
            DataForm::Record if own.fields.iter().all(is_float) => {
                hasher.floats(fields.map(|(value, _)| value))?;
            }
            DataForm::Tags if values.is_empty() => hasher.immediate(own.tag_number().into()),
            DataForm::Tags => {
                let tag = (Value::Int(own.tag_number().into()), None);
                hasher.block(0, 2, std::iter::once(tag).chain(fields));
            }
            _ if values.is_empty() => hasher.immediate(tag as i64),
            _ => hasher.block(tag, values.len(), fields),
        }
        Ok(())
    }
}

/// Whether the program has an integer that is not an `int`. A value alone does not show that.
pub(super) fn has_boxed_integers(program: &Program) -> bool {
    let constructors = program.data.iter().flat_map(|data| &data.constructors);
    let fields = constructors.flat_map(|constructor| &constructor.fields).map(|field| &field.ty);
    let mut pending: Vec<&Type> = program.variables.iter().map(|it| &it.ty).chain(fields).collect();
    while let Some(ty) = pending.pop() {
        match ty {
            Type::Int(kind) if *kind != IntKind::WORD => return true,
            Type::Tuple(parts) | Type::Data(_, parts) => pending.extend(&**parts),
            Type::Ref(inner) | Type::Array(inner) => pending.push(inner),
            Type::Arrow(from, to) => pending.extend([&**from, &**to]),
            _ => {}
        }
    }
    false
}

impl Hasher {
    fn mix(&mut self, word: u32) {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.state = (self.state ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
    }

    fn finish(&self) -> u32 {
        let state = (self.state ^ self.state >> 16).wrapping_mul(0x85eb_ca6b);
        let state = (state ^ state >> 13).wrapping_mul(0xc2b2_ae35);
        state ^ state >> 16
    }

    /// OCaml stores `n` as `2n + 1`.
    fn immediate(&mut self, integer: i64) {
        let word = integer << 1 | 1;
        self.mix((word >> 32 ^ word >> 63 ^ word) as u32);
        self.wanted -= 1;
    }

    fn boxed_integer(&mut self, integer: i64, kind: IntKind) {
        // `int64` and `nativeint` are one kind here, and OCaml's hashes of them differ below zero.
        self.is_exact &= kind.bits == 32 || integer >= 0;
        self.mix(if kind.bits == 32 { integer } else { integer >> 32 ^ integer } as u32);
        self.wanted -= 1;
    }

    fn float(&mut self, float: f64) {
        let bits = match float {
            _ if float.is_nan() => 0x7FF0_0000_0000_0001,
            0.0 => 0,
            _ => float.to_bits(),
        };
        self.mix(bits as u32);
        self.mix((bits >> 32) as u32);
        self.wanted -= 1;
    }

    /// An array or a record of floats holds them unboxed.
    fn floats(&mut self, values: impl Iterator<Item = Value>) -> Result<(), Open> {
        for value in values.take(self.wanted as usize) {
            let Value::Float(float) = value else { return Err(Open::Unspecified) };
            self.float(float);
        }
        Ok(())
    }

    fn string(&mut self, text: &[u8]) {
        for chunk in text.chunks(4) {
            self.mix(chunk.iter().rfold(0, |word, byte| word << 8 | u32::from(*byte)));
        }
        self.state ^= text.len() as u32;
        self.wanted -= 1;
    }

    fn block(&mut self, tag: usize, size: usize, fields: impl Iterator<Item = Part>) {
        self.mix((size << 10 | tag) as u32);
        self.queue.extend(fields.take(self.room.saturating_sub(self.queue.len())));
    }
}
