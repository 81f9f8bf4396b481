//! What each primitive computes.

use super::code::{Operand, Slot};
use super::heap::{Array, CELL, Value, fill_hole};
use super::machine::{Machine, World};
use super::{Ending, Observer, Open, Purpose, Stream, format, number};
use crate::anf::{
    Arithmetic, Atom, Bits, CheckId, CheckKind, Computed, IntKind, Literal, Primitive, Type,
};

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn arithmetic<O: Observer>(
        &mut self,
        slot: Slot,
        operation: (Arithmetic, IntKind, Option<CheckId>),
        [a, b]: [Operand; 2],
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        let (a, b) = (self.get(a), self.get(b));
        if let (Value::Int(a), Value::Int(b)) = (a, b)
            && let Some(result) = narrow_arithmetic(operation.0, operation.1, a, b)
        {
            self.set(slot, Value::Int(result));
            return Ok(());
        }
        self.wide_arithmetic(slot, operation, [integer(a)?, integer(b)?], world)
    }

    fn wide_arithmetic<O: Observer>(
        &mut self,
        slot: Slot,
        (operation, kind, check): (Arithmetic, IntKind, Option<CheckId>),
        [a, b]: [i128; 2],
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        let (result, beyond) = match operation {
            Arithmetic::Add => (a + b, false),
            Arithmetic::Subtract => (a - b, false),
            Arithmetic::Multiply => a.overflowing_mul(b),
            Arithmetic::Divide => (a.checked_div(b).ok_or(Open::Malformed)?, false),
            Arithmetic::Remainder => (a.checked_rem(b).ok_or(Open::Malformed)?, false),
            Arithmetic::Negate => (-a, false),
        };
        if let Some(check) = check.filter(|_| beyond || !kind.contains(result)) {
            if !self.settings.wraps || self.settings.checks.contains(CheckKind::Overflow) {
                self.operands.clear();
                self.operands.extend([a, b].map(Value::of_integer));
                return self.fail(check, world);
            }
            world.observer.wrapped(self.failure(check));
        }
        self.set(slot, Value::of_integer(kind.wrap(result)));
        Ok(())
    }

    /// The operation and its operands, while an overflow is failing.
    pub fn overflowing(&self) -> Option<(Arithmetic, IntKind, [i128; 2])> {
        match (&self.code.instructions[self.point().index()], &self.operands[..]) {
            (&super::code::Instruction::Arithmetic(_, operation, kind, ..), [a, b]) => {
                Some((operation, kind, [a.integer()?, b.integer()?]))
            }
            _ => None,
        }
    }

    pub(super) fn primitive<O: Observer>(
        &mut self,
        slot: Slot,
        primitive: &Primitive,
        atoms: &[Atom],
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        let result = match (primitive, &self.operands[..]) {
            (&Primitive::Bits(operation, kind), &[a, b]) => {
                Value::of_integer(bits(operation, kind, integer(a)?, integer(b)?)?)
            }
            (Primitive::Convert(kind), &[a]) => Value::of_integer(kind.wrap(integer(a)?)),
            (Primitive::Chr, &[a]) => Value::Char(within(a, 256)? as u8),
            (Primitive::Not, &[Value::Bool(truth)]) => Value::Bool(!truth),
            (Primitive::Order(check), &[a, b]) => {
                return self.compare(slot, None, *check, [a, b], world);
            }
            (Primitive::Same, &[a, b]) => {
                let is_boxed = self.kind_of(&atoms[0]).suffix(self.code.program.notation).is_some();
                if is_boxed && a == b {
                    return Err(Open::Unspecified.into());
                }
                Value::Bool(self.same(a, b)?)
            }
            (Primitive::Hole(_), []) => {
                self.identities += 1;
                self.untied_holes += 1;
                Value::Hole(self.identities)
            }
            (Primitive::Tie, &[Value::Hole(hole), value]) => self.tie(hole, value)?,
            (Primitive::RefNew, &[content]) => Value::Ref(self.heap.allocate(&[content])),
            (Primitive::RefGet, &[Value::Ref(address)]) => self.heap.cell(address, 0),
            (Primitive::RefSet, &[Value::Ref(address), content]) => {
                self.heap.assign(address, content);
                Value::Unit
            }
            (Primitive::ArrayMake, &[length, element]) => {
                self.heap.add_array(Array::filled(within(length, u64::MAX)?, element))
            }
            (Primitive::ArrayOf(_), elements) => self.heap.add_array(Array::of(elements.to_vec())),
            (Primitive::Length, &[of]) => {
                Value::of_integer(self.length(of).ok_or(Open::Malformed)?)
            }
            (Primitive::ArrayGet, &[Value::Array(array), index]) => {
                let index = within(index, self.heap.array(array).length)?;
                match self.heap.array(array).get(index) {
                    Value::Unread(site) => {
                        let element = self.input_at(site, None, Purpose::Element(index), world)?;
                        self.heap.set_element(array, index, element);
                        element
                    }
                    Value::Unwritten => return Err(Open::Unspecified.into()),
                    element => element,
                }
            }
            (Primitive::ArraySet, &[Value::Array(array), index, element]) => {
                self.write_element(array, within(index, self.heap.array(array).length)?, element)?;
                Value::Unit
            }
            (Primitive::StringGet, &[Value::String(text), index]) => {
                let text = self.heap.string(text);
                Value::Char(text[within(index, text.len() as u64)? as usize])
            }
            (Primitive::StringGet, &[Value::PartlyWritten(array), index]) => {
                let array = self.heap.array(array);
                let element = array.get(within(index, array.length)?);
                Some(element).filter(|it| *it != Value::Unwritten).ok_or(Open::Unspecified)?
            }
            (Primitive::StringSub, &[Value::PartlyWritten(array), start, length]) => {
                self.implode(array, start, length)?
            }
            (Primitive::StringAppend | Primitive::Computed(_), operands)
                if operands.iter().any(|it| matches!(it, Value::PartlyWritten(_))) =>
            {
                return Err(Open::Unspecified.into());
            }
            (Primitive::StringMake, &[length, Value::Char(code)]) => {
                let length = within(length, u64::MAX)? as usize;
                self.reserve(length)?;
                self.string(vec![code; length])?
            }
            (Primitive::StringSub, &[Value::String(text), start, length]) => {
                let text = self.heap.string(text);
                let rest = &text[within(start, text.len() as u64 + 1)? as usize..];
                self.string(rest[..within(length, rest.len() as u64 + 1)? as usize].to_vec())?
            }
            (Primitive::StringAppend, &[Value::String(a), Value::String(b)]) => {
                let copied = self.heap.cost_of_append(a, b);
                self.reserve(copied)?;
                self.spend(copied as u64 / 16)?;
                self.heap.append(a, b)
            }
            (Primitive::Computed(Computed::Keep), &[exception, blame]) => {
                self.keep(exception, blame)?;
                Value::Unit
            }
            (Primitive::Computed(Computed::RaiseKept), &[exception]) => {
                self.set(slot, Value::Unit);
                return self.raise_kept(exception, world.observer);
            }
            (Primitive::Computed(Computed::Runtime(name, result)), _) => {
                self.call_runtime(name, result, atoms)?
            }
            (Primitive::Computed(computed), _) => self.computed(computed, atoms, world)?,
            _ => return Err(Open::Malformed.into()),
        };
        self.set(slot, result);
        Ok(())
    }

    fn computed<O: Observer>(
        &mut self,
        computed: &Computed,
        atoms: &[Atom],
        world: &mut World<O>,
    ) -> Result<Value, Open> {
        Ok(match (computed, &self.operands[..]) {
            (Computed::Float(name @ ("frexp" | "modf")), &[Value::Float(x)]) => {
                Value::Tuple(self.heap.allocate(&number::float_parts(name, x)))
            }
            (Computed::Float(name), operands) => number::float_function(name, operands)?,
            (Computed::FloatToBits(kind), &[Value::Float(x)]) => {
                let bits = if kind.bits == 32 { (x as f32).to_bits().into() } else { x.to_bits() };
                Value::of_integer(kind.wrap(bits.into()))
            }
            (Computed::BitsToFloat(kind), &[Value::Int(bits)]) => Value::Float(match kind.bits {
                32 => f32::from_bits(bits as u32).into(),
                _ => f64::from_bits(bits as u64),
            }),
            (Computed::IsInteger(kind), &[Value::String(text)]) => {
                Value::Bool(number::integer_of_string(self.heap.string(text), *kind).is_some())
            }
            (Computed::StringToInteger(kind), &[Value::String(text)]) => Value::of_integer(
                number::integer_of_string(self.heap.string(text), *kind).unwrap_or(0),
            ),
            (Computed::Hash, &[Value::Int(count), Value::Int(limit), Value::Int(seed), value]) => {
                Value::Int(self.hash([count, limit, seed], value, &atoms[3])?)
            }
            (Computed::IsRunning, _) => Value::Bool(true),
            (Computed::IsChecked(kind), _) => Value::Bool(self.settings.checks.contains(*kind)),
            (Computed::Identical, &[a, b]) => Value::Bool(a == b && !matches!(a, Value::Float(_))),
            (Computed::Forget, &[Value::Array(array)]) => {
                self.heap.fill_array(array, Value::Unwritten);
                Value::Unit
            }
            (Computed::Explode, &[Value::String(text)]) => {
                let length = self.heap.string(text).len();
                self.reserve(length * CELL)?;
                self.spend(length as u64 / 8)?;
                let characters = self.heap.string(text).iter().copied().map(Value::Char).collect();
                self.heap.add_array(Array::of(characters))
            }
            (Computed::Implode, &[Value::Array(array), start, length]) => {
                self.implode(array, start, length)?
            }
            (
                Computed::Blit,
                &[Value::Array(source), from, Value::Array(target), start, length],
            ) => {
                let elements = self.slice(source, from, length)?;
                let room =
                    (self.heap.array(target).length + 1).saturating_sub(elements.len() as u64);
                for (index, element) in (within(start, room)?..).zip(elements) {
                    self.write_element(target, index, element)?;
                }
                Value::Unit
            }
            (Computed::IntToFloat, &[value]) => Value::Float(integer(value)? as f64),
            (Computed::FloatToInt(kind), &[Value::Float(x)]) => match x as i128 {
                whole if !x.is_nan() && kind.contains(whole) => Value::of_integer(whole),
                _ => return Err(Open::Unspecified),
            },
            (Computed::Format(conversion), &[value]) => {
                let argument = match value {
                    Value::Float(x) => format::Argument::Float(x),
                    Value::String(text) => format::Argument::Text(self.heap.string(text)),
                    _ => format::Argument::Integer(integer(value)?, self.kind_of(&atoms[0])),
                };
                let text = format::convert(conversion, argument, self.code.program.notation);
                self.string(text.ok_or(Open::Unspecified)?)?
            }
            (Computed::FloatToString, &[Value::Float(x)]) => {
                self.string(format::string_of_float(x).into_bytes())?
            }
            (Computed::IsFloat, &[Value::String(text)]) => {
                Value::Bool(format::float_of_string(self.heap.string(text))?.is_some())
            }
            (Computed::StringToFloat, &[Value::String(text)]) => {
                Value::Float(format::float_of_string(self.heap.string(text))?.unwrap_or(0.0))
            }
            (Computed::Print | Computed::PrintError, &[Value::String(text)]) => {
                let stream =
                    if *computed == Computed::Print { Stream::Output } else { Stream::Error };
                if self.runtime.has_closed(stream) {
                    return Err(Open::Unspecified);
                }
                if !world.observer.printed(stream, self.heap.string(text)) {
                    return Err(Open::Stopped);
                }
                Value::Unit
            }
            (Computed::Fresh, _) => {
                self.identities += 1;
                Value::of_integer(self.identities.into())
            }
            (Computed::Unexplored, _) => {
                self.took_input = true;
                Value::Bool(false)
            }
            (Computed::HandOut, _) => {
                self.took_input = true;
                Value::Unit
            }
            (Computed::Unspecified(_), _) => return Err(Open::Unspecified),
            _ => return Err(Open::Malformed),
        })
    }

    #[inline]
    fn write_element(&mut self, array: u32, index: u64, element: Value) -> Result<(), Open> {
        if self.heap.array(array).is_lent && self.heap.array(array).get(index) != element {
            return Err(Open::Unspecified);
        }
        self.heap.set_element(array, index, element);
        Ok(())
    }

    fn implode(&mut self, array: u32, start: Value, length: Value) -> Result<Value, Open> {
        match self.characters(array, start, length) {
            Err(Open::Unspecified) => {
                let elements = self.slice(array, start, length)?;
                match self.heap.add_array(Array::of(elements)) {
                    Value::Array(copy) => Ok(Value::PartlyWritten(copy)),
                    _ => Err(Open::Malformed),
                }
            }
            text => self.string(text?),
        }
    }

    pub(super) fn characters(
        &mut self,
        array: u32,
        start: Value,
        length: Value,
    ) -> Result<Vec<u8>, Open> {
        let code = |element| match element {
            Value::Char(code) => Ok(code),
            _ => Err(Open::Unspecified),
        };
        self.slice(array, start, length)?.into_iter().map(code).collect()
    }

    fn slice(&mut self, array: u32, start: Value, length: Value) -> Result<Vec<Value>, Open> {
        let whole = self.heap.array(array).length;
        let start = within(start, whole + 1)?;
        let length = within(length, whole - start + 1)?;
        self.reserve((length as usize).saturating_mul(CELL))?;
        self.spend(length / 4)?;
        Ok((start..start + length).map(|index| self.heap.array(array).get(index)).collect())
    }

    fn tie(&mut self, hole: u64, value: Value) -> Result<Value, Open> {
        /// Looking at this many places costs about as much as one step.
        const PLACES_PER_STEP: usize = 8;
        if value == Value::Hole(hole) {
            return Err(Open::Unspecified);
        }
        let places =
            self.heap.fill_hole(hole, value) + fill_hole(self.stack.iter_mut(), hole, value);
        self.untied_holes -= 1;
        self.spend((places / PLACES_PER_STEP) as u64)?;
        Ok(Value::Unit)
    }

    pub(super) fn kind_of(&self, atom: &Atom) -> IntKind {
        match atom {
            Atom::Literal(Literal::Int(_, kind)) => *kind,
            Atom::Var(var) if let Type::Int(kind) = self.code.program.variable(*var).ty => kind,
            _ => IntKind::WORD,
        }
    }

    pub(super) fn string(&mut self, text: Vec<u8>) -> Result<Value, Open> {
        self.spend(text.len() as u64 / 16)?;
        Ok(self.heap.add_string(text))
    }

    /// The length of an array or a string.
    pub fn length(&self, of: Value) -> Option<i128> {
        match of {
            Value::Array(array) | Value::PartlyWritten(array) => {
                Some(self.heap.array(array).length.into())
            }
            Value::String(text) => Some(self.heap.string(text).len() as i128),
            _ => None,
        }
    }
}

fn integer(value: Value) -> Result<i128, Open> {
    value.integer().ok_or(Open::Malformed)
}

fn within(value: Value, end: u64) -> Result<u64, Open> {
    u64::try_from(integer(value)?).ok().filter(|index| *index < end).ok_or(Open::Malformed)
}

/// The common case, in which all fits in 64 bits and nothing wraps.
#[inline(always)]
fn narrow_arithmetic(operation: Arithmetic, kind: IntKind, a: i64, b: i64) -> Option<i64> {
    let result = match operation {
        Arithmetic::Add => a.checked_add(b),
        Arithmetic::Subtract => a.checked_sub(b),
        Arithmetic::Multiply => a.checked_mul(b),
        Arithmetic::Divide => a.checked_div(b),
        Arithmetic::Remainder => a.checked_rem(b),
        Arithmetic::Negate => a.checked_neg(),
    }?;
    let excess = result >> (kind.bits - kind.signed as u8).min(63);
    (excess == 0 || (kind.signed && excess == -1)).then_some(result)
}

fn bits(operation: Bits, kind: IntKind, a: i128, b: i128) -> Result<i128, Open> {
    let distance = || (0..kind.bits.into()).contains(&b).then_some(b).ok_or(Open::Malformed);
    Ok(kind.wrap(match operation {
        Bits::And => a & b,
        Bits::Or => a | b,
        Bits::Xor => a ^ b,
        Bits::ShiftLeft => a << distance()?,
        Bits::ShiftRight => a >> distance()?,
        Bits::ShiftRightLogical => IntKind { signed: false, ..kind }.wrap(a) >> distance()?,
    }))
}
