//! What each primitive computes.

use super::code::{Operand, Slot};
use super::heap::{Array, Value, fill_hole};
use super::machine::{Machine, World};
use super::{Ending, Observer, Open, Purpose, Stream, format};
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
                    element => element,
                }
            }
            (Primitive::ArraySet, &[Value::Array(array), index, element]) => {
                self.heap.set_element(
                    array,
                    within(index, self.heap.array(array).length)?,
                    element,
                );
                Value::Unit
            }
            (Primitive::StringGet, &[Value::String(text), index]) => {
                let text = self.heap.string(text);
                Value::Char(text[within(index, text.len() as u64)? as usize])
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
                let parts = [self.heap.string(a), self.heap.string(b)];
                self.reserve(parts[0].len() + parts[1].len())?;
                self.string(parts.concat())?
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
            (Computed::Float(name), &[Value::Float(x)]) => Value::Float(unary_float(name, x)?),
            (Computed::Float(name), &[Value::Float(x), Value::Float(y)]) => {
                Value::Float(binary_float(name, x, y)?)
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
            (Computed::Unspecified(_), _) => return Err(Open::Unspecified),
            _ => return Err(Open::Malformed),
        })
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

    fn kind_of(&self, atom: &Atom) -> IntKind {
        match atom {
            Atom::Literal(Literal::Int(_, kind)) => *kind,
            Atom::Var(var) if let Type::Int(kind) = self.code.program.variable(*var).ty => kind,
            _ => IntKind::WORD,
        }
    }

    fn string(&mut self, text: Vec<u8>) -> Result<Value, Open> {
        self.spend(text.len() as u64 / 16)?;
        Ok(self.heap.add_string(text.into()))
    }

    /// The length of an array or a string.
    pub fn length(&self, of: Value) -> Option<i128> {
        match of {
            Value::Array(array) => Some(self.heap.array(array).length.into()),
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

fn unary_float(name: &str, x: f64) -> Result<f64, Open> {
    Ok(match name {
        "neg" => -x,
        "single" => (x as f32).into(),
        "fabs" => x.abs(),
        "sqrt" => x.sqrt(),
        "cbrt" => x.cbrt(),
        "floor" => x.floor(),
        "ceil" => x.ceil(),
        "trunc" => x.trunc(),
        "round" => x.round(),
        "rint" | "nearbyint" => x.round_ties_even(),
        "exp" => x.exp(),
        "exp2" => x.exp2(),
        "expm1" => x.exp_m1(),
        "log" => x.ln(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "log1p" => x.ln_1p(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        _ => return Err(Open::Unspecified),
    })
}

fn binary_float(name: &str, x: f64, y: f64) -> Result<f64, Open> {
    Ok(match name {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        "pow" => x.powf(y),
        "fmod" => x % y,
        "atan2" => x.atan2(y),
        "hypot" => x.hypot(y),
        "copysign" => x.copysign(y),
        "fmin" => x.min(y),
        "fmax" => x.max(y),
        _ => return Err(Open::Unspecified),
    })
}
