//! OCaml's structural and physical comparisons.

use std::cmp::Ordering;

use super::code::Slot;
use super::heap::{Address, EMPTY, Value};
use super::machine::{Machine, World};
use super::{Ending, Observer, Open};
use crate::anf::{CheckId, Comparison, DataForm};

#[inline]
pub(super) fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}

/// The first difference between two values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Difference {
    Ordered(Ordering),
    /// A float is not a number.
    Unordered,
    /// Two exceptions differ, in an order that OCaml leaves open.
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
            (Difference::Ordered(order), Some(operator)) => Value::Bool(holds(operator, order)),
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
            _ if a.is_function() => Err(Open::Unspecified),
            (Value::Float(a), Value::Float(b)) if a.to_bits() == b.to_bits() => {
                Err(Open::Unspecified)
            }
            (Value::Float(_), _) => Ok(false),
            _ if a == b => Ok(true),
            (Value::Array(a), Value::Array(b))
                if self.heap.array(a).length == 0 && self.heap.array(b).length == 0 =>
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
            _ => Ok(false),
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
            let pairs = self.heap.block(a).iter().zip(self.heap.block(b));
            pending.extend(pairs.rev().map(|(a, b)| Pending::Values(*a, *b)));
            Ordering::Equal
        };
        Ok(Difference::Ordered(match (a, b) {
            // `compare` accepts a function that is on both sides, and the core does not keep track
            // of which closures OCaml would share.
            _ if a.is_function() && total && !self.are_other_functions(a, b) => {
                return Err(Open::Unspecified);
            }
            _ if a.is_function() => return Ok(Difference::Functions),
            (Value::Unread(_), _) | (_, Value::Unread(_)) => return Err(Open::Unspecified),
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
            (Value::Ref(a), Value::Ref(b)) | (Value::Tuple(a), Value::Tuple(b)) => descend(a, b),
            (
                Value::Data { data, constructor: left, fields: a },
                Value::Data { constructor: right, fields: b, .. },
            ) => {
                if left == right {
                    descend(a, b)
                } else if self.code.program.data_type(data).form == DataForm::Exception {
                    return Ok(Difference::Unequal);
                } else {
                    (a != EMPTY, left).cmp(&(b != EMPTY, right))
                }
            }
            _ => a.integer().zip(b.integer()).map(|(a, b)| a.cmp(&b)).ok_or(Open::Malformed)?,
        }))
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
