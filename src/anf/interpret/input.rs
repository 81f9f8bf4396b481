//! Values on their way into a run, and out of it to be shown.

use super::code::Terms;
use super::heap::{Address, Array, EMPTY, Value};
use super::machine::{Machine, World};
use super::{Bounds, Datum, Ending, LeftOut, Observer, Open, Purpose, Request};
use crate::anf::{Contract, DataForm, DataId, InputId, InputKind, Type};

/// How many parts of a value are shown before the rest is elided.
const PARTS_SHOWN: usize = 24;
const BYTES_SHOWN: usize = 60;

impl<'c> Machine<'c> {
    pub(super) fn input_at<O: Observer>(
        &mut self,
        site: InputId,
        terms: Option<&Terms<'c>>,
        purpose: Purpose,
        world: &mut World<O>,
    ) -> Result<Value, Ending> {
        let ty = self.close_type(&self.code.program.input(site).ty);
        self.input(
            site,
            &ty,
            terms.filter(|terms| *terms.contract != Contract::Any),
            purpose,
            world,
        )
    }

    pub(super) fn input<O: Observer>(
        &mut self,
        site: InputId,
        ty: &Type,
        terms: Option<&Terms<'c>>,
        purpose: Purpose,
        world: &mut World<O>,
    ) -> Result<Value, Ending> {
        let unwritten = match ty {
            Type::Tuple(parts) if parts.is_empty() => Some(Datum::Tuple(Vec::new())),
            Type::Arrow(..) => Some(Datum::Function),
            _ => None,
        };
        // Code that is not in the program may call the functions that it is given.
        self.took_input |= !matches!(unwritten, Some(Datum::Tuple(_)))
            || self.code.program.input(site).kind != InputKind::Argument;
        let bounds = terms.map_or_else(Bounds::default, |terms| self.bounds(terms.contract, terms));
        loop {
            let request = Request { site, ty, bounds: &bounds, purpose };
            let datum = unwritten.clone().or_else(|| world.oracle.input(&request));
            let datum = datum.ok_or(Open::NoInput)?;
            let value = self.build(&datum, ty, site).ok_or(Open::NoInput)?;
            // An input costs the oracle about as much as this many steps.
            self.spend(8)?;
            if terms.map_or(Ok(true), |terms| self.keeps(value, terms))? {
                if unwritten.is_none() {
                    world.observer.took(self, &request, &datum);
                }
                return Ok(value);
            }
            if unwritten.is_some() || !world.oracle.retry() {
                return Err(Ending::LeftOut(LeftOut::Contract));
            }
        }
    }

    /// Gives nothing unless the datum is of the type.
    fn build(&mut self, datum: &Datum, ty: &Type, site: InputId) -> Option<Value> {
        let program = self.code.program;
        self.steps += 1;
        Some(match (datum, ty) {
            (&Datum::Int(integer), Type::Int(kind)) if kind.contains(integer) => {
                Value::of_integer(integer)
            }
            (&Datum::Bool(truth), Type::Bool) => Value::Bool(truth),
            (&Datum::Char(code), Type::Char) => Value::Char(code),
            (&Datum::Float(float), Type::Float) => Value::Float(float),
            (Datum::String(text), Type::String) => self.heap.add_string(text[..].into()),
            (Datum::Tuple(parts), Type::Tuple(types)) => {
                match self.build_all(parts, types, site)? {
                    EMPTY => Value::Unit,
                    address => Value::Tuple(address),
                }
            }
            (Datum::Function, Type::Arrow(_, result)) => {
                let result = self.types.insert_full(Type::clone(result)).0 as u32;
                Value::Arbitrary { site, result }
            }
            (Datum::Ref(content), Type::Ref(ty)) => {
                let content = self.build(content, ty, site)?;
                Value::Ref(self.heap.allocate(&[content]))
            }
            (Datum::Array(elements), Type::Array(ty)) => {
                let elements = elements.iter().map(|element| self.build(element, ty, site));
                let elements = elements.collect::<Option<_>>()?;
                self.heap.add_array(Array::of(elements))
            }
            (Datum::List(elements), &Type::Data(data, ref arguments))
                if program.data_type(data).form == DataForm::List =>
            {
                let mut list = Value::Data { data, constructor: 0, fields: EMPTY };
                for element in elements.iter().rev() {
                    let head = self.build(element, arguments.first()?, site)?;
                    let fields = self.heap.allocate(&[head, list]);
                    list = Value::Data { data, constructor: 1, fields };
                }
                list
            }
            (Datum::Data { data, constructor, fields }, Type::Data(expected, arguments))
                if data == expected && program.data_type(*data).can_be_input(*constructor) =>
            {
                let types = program.data_type(*data).field_types(*constructor, arguments);
                let fields = self.build_all(fields, &types, site)?;
                Value::Data { data: *data, constructor: *constructor as u32, fields }
            }
            _ => return None,
        })
    }

    fn build_all(&mut self, parts: &[Datum], types: &[Type], site: InputId) -> Option<Address> {
        let values = parts.iter().zip(types).map(|(part, ty)| self.build(part, ty, site));
        let values: Vec<Value> = values.collect::<Option<_>>()?;
        (parts.len() == types.len()).then(|| self.heap.allocate(&values))
    }

    /// The value as it is now, with what is too much to read elided.
    pub fn describe(&self, value: Value) -> Datum {
        self.describe_within(value, &mut { PARTS_SHOWN })
    }

    /// `room` is how many parts may be shown.
    pub fn describe_within(&self, value: Value, room: &mut usize) -> Datum {
        if *room == 0 && value.integer().is_none() {
            return Datum::Elided;
        }
        *room = room.saturating_sub(1);
        let mut each = |address| -> Vec<Datum> {
            self.heap.block(address).iter().map(|part| self.describe_within(*part, room)).collect()
        };
        match value {
            Value::Unit => Datum::Tuple(Vec::new()),
            Value::Bool(truth) => Datum::Bool(truth),
            Value::Char(code) => Datum::Char(code),
            Value::Int(integer) => Datum::Int(integer.into()),
            Value::Large(integer) => Datum::Int(integer.into()),
            Value::Float(float) => Datum::Float(float),
            Value::String(text) => Datum::String(match self.heap.string(text) {
                long if long.len() > BYTES_SHOWN => [&long[..BYTES_SHOWN], b"..."].concat(),
                text => text.to_vec(),
            }),
            Value::Tuple(parts) => Datum::Tuple(each(parts)),
            Value::Ref(cell) => {
                Datum::Ref(Box::new(self.describe_within(self.heap.cell(cell, 0), room)))
            }
            Value::Array(array) => {
                let array = self.heap.array(array);
                Datum::Array(self.describe_some((0..array.length).map(|i| array.get(i)), room))
            }
            Value::Data { data, .. } if self.is_list(data) => {
                Datum::List(self.describe_some(self.elements(value), room))
            }
            Value::Data { data, constructor, fields } => {
                Datum::Data { data, constructor: constructor as usize, fields: each(fields) }
            }
            Value::Closure { .. } | Value::Partial(_) | Value::Arbitrary { .. } => Datum::Function,
            Value::Unread(_)
            | Value::Unwritten
            | Value::PartlyWritten(_)
            | Value::Hole(_)
            | Value::Header(_)
            | Value::Moved(_) => Datum::Unread,
        }
    }

    fn describe_some(&self, values: impl Iterator<Item = Value>, room: &mut usize) -> Vec<Datum> {
        let mut shown = Vec::new();
        for value in values {
            if *room == 0 {
                shown.push(Datum::Elided);
                break;
            }
            shown.push(self.describe_within(value, room));
        }
        shown
    }

    fn is_list(&self, data: DataId) -> bool {
        self.code.program.data_type(data).form == DataForm::List
    }

    fn elements(&self, mut list: Value) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || {
            let Value::Data { fields, .. } = list else { return None };
            let &[head, tail] = self.heap.block(fields) else { return None };
            list = tail;
            Some(head)
        })
    }
}
