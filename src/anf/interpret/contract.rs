//! Whether a value keeps a contract.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::code::Terms;
use super::heap::Value;
use super::machine::Machine;
use super::{Bounds, Ending, Open};
use crate::anf::{
    Comparison, Contract, DataForm, DataId, DataType, Operator, Predicate, Type, TypeVar, Var,
};

/// What is asked of a value.
#[derive(Clone)]
enum Duty<'c> {
    Contract(&'c Contract),
    /// The value has this type in a definition whose parameters have these duties.
    Declared(&'c Type, Rc<[(TypeVar, Duty<'c>)]>),
}

#[derive(Clone)]
enum Term {
    /// Also a Boolean.
    Integer(i128),
    Set(BTreeSet<i128>),
    Value(Value),
}

/// What the names in a predicate stand for.
#[derive(Clone, Copy)]
struct Scope<'a, 'c> {
    terms: &'a Terms<'c>,
    subject: Option<Value>,
}

const MALFORMED: Ending = Ending::Open(Open::Malformed);

impl<'c> Machine<'c> {
    pub(super) fn keeps(&mut self, value: Value, terms: &Terms<'c>) -> Result<bool, Ending> {
        let mut pending = vec![(value, Duty::Contract(terms.contract))];
        while let Some((value, duty)) = pending.pop() {
            self.spend(1)?;
            self.reserve(pending.len() * size_of::<(Value, Duty)>())?;
            let parts: Vec<Duty> = match duty {
                Duty::Contract(Contract::Any) => continue,
                _ if matches!(value, Value::Hole(_)) => return Err(Open::Unspecified.into()),
                Duty::Contract(Contract::Where(inner, predicate)) => {
                    if self.number(predicate, Scope { terms, subject: Some(value) })? == 0 {
                        return Ok(false);
                    }
                    pending.push((value, Duty::Contract(inner)));
                    continue;
                }
                Duty::Contract(Contract::Tuple(parts) | Contract::Elements(parts)) => {
                    parts.iter().map(Duty::Contract).collect()
                }
                Duty::Declared(Type::Tuple(parts) | Type::Data(_, parts), scope) => {
                    parts.iter().map(|part| declared(part, &scope)).collect()
                }
                Duty::Declared(Type::Ref(part) | Type::Array(part), scope) => {
                    vec![declared(part, &scope)]
                }
                Duty::Declared(..) => continue,
            };
            if !parts.iter().all(|part| matches!(part, Duty::Contract(Contract::Any))) {
                self.share_out(self.as_declared(value)?, parts, &mut pending);
            }
        }
        Ok(true)
    }

    /// Passes on the duties of a tuple's components, or of a container's type arguments.
    fn share_out(&self, value: Value, parts: Vec<Duty<'c>>, pending: &mut Vec<(Value, Duty<'c>)>) {
        match value {
            Value::Tuple(cells) | Value::Ref(cells) => {
                pending.extend(self.heap.block(cells).iter().copied().zip(parts));
            }
            Value::Array(array) => {
                pending.extend(self.heap.array(array).distinct().zip(parts.into_iter().cycle()));
            }
            Value::Data { data, constructor, fields } => {
                let definition = self.code.program.data_type(data);
                let scope = definition.parameters.iter().copied().zip(parts).collect();
                let declarations = &definition.constructors[constructor as usize].fields;
                let duties = declarations.iter().map(|field| declared(&field.ty, &scope));
                pending.extend(self.heap.block(fields).iter().copied().zip(duties));
            }
            _ => {}
        }
    }

    pub(super) fn bounds(&mut self, contract: &Contract, terms: &Terms<'c>) -> Bounds {
        match contract {
            Contract::Any => Bounds::default(),
            Contract::Where(inner, predicate) => {
                let mut bounds = self.bounds(inner, terms);
                self.tighten(&mut bounds, predicate, Scope { terms, subject: None });
                bounds
            }
            Contract::Tuple(parts) | Contract::Elements(parts) => {
                let parts = parts.iter().map(|part| self.bounds(part, terms)).collect();
                Bounds { parts, ..Bounds::default() }
            }
        }
    }

    fn tighten(&mut self, bounds: &mut Bounds, predicate: &Predicate, scope: Scope<'_, 'c>) {
        let is_bounded = |side: &Predicate| match side {
            Predicate::Length(of) => **of == Predicate::Subject,
            side => *side == Predicate::Subject,
        };
        let (comparison, limit, flipped) = match predicate {
            Predicate::Binary(Operator::And, left, right) => {
                self.tighten(bounds, left, scope);
                return self.tighten(bounds, right, scope);
            }
            Predicate::Compare(how, left, right) if is_bounded(left) => (*how, right, false),
            Predicate::Compare(how, left, right) if is_bounded(right) => (*how, left, true),
            _ => return,
        };
        let Ok(limit) = self.number(limit, scope) else { return };
        let allows = |order: std::cmp::Ordering| {
            comparison.holds(if flipped { order.reverse() } else { order })
        };
        let gap = i128::from(!comparison.holds(std::cmp::Ordering::Equal));
        if comparison != Comparison::NotEqual && !allows(std::cmp::Ordering::Less) {
            bounds.least = bounds.least.max(Some(limit.saturating_add(gap)));
        }
        if comparison != Comparison::NotEqual && !allows(std::cmp::Ordering::Greater) {
            bounds.most = Some(limit.saturating_sub(gap).min(bounds.most.unwrap_or(i128::MAX)));
        }
    }

    fn term(&mut self, predicate: &Predicate, scope: Scope<'_, 'c>) -> Result<Term, Ending> {
        let of_value = |value: Value| value.integer().map_or(Term::Value(value), Term::Integer);
        Ok(match predicate {
            Predicate::Subject => of_value(scope.subject.ok_or(MALFORMED)?),
            Predicate::Var(var) => of_value(self.mentioned(*var, scope)?),
            Predicate::Wildcard(_) => return Err(MALFORMED),
            Predicate::Int(integer) => Term::Integer(*integer),
            Predicate::Bool(truth) => Term::Integer((*truth).into()),
            Predicate::Not(inner) => Term::Integer((self.number(inner, scope)? == 0).into()),
            Predicate::Binary(operator, left, right) => {
                binary(*operator, self.term(left, scope)?, self.term(right, scope)?)?
            }
            Predicate::Compare(comparison, left, right) => {
                let order = self.number(left, scope)?.cmp(&self.number(right, scope)?);
                Term::Integer(comparison.holds(order).into())
            }
            Predicate::If(condition, then, otherwise) => {
                let chosen = if self.number(condition, scope)? != 0 { then } else { otherwise };
                self.term(chosen, scope)?
            }
            Predicate::Length(of) | Predicate::Size(of) => {
                let value = self.value(of, scope)?;
                let value = self.bytes(value).map_or(value, Value::Array);
                Term::Integer(match self.length(value) {
                    Some(length) => length,
                    None => self.survey(value)?.size,
                })
            }
            Predicate::Height(of) => {
                let value = self.value(of, scope)?;
                Term::Integer(self.survey(value)?.height)
            }
            Predicate::Elements(of) => {
                let value = self.value(of, scope)?;
                Term::Set(self.survey(value)?.elements.into_iter().collect())
            }
            Predicate::Field { of, constructor: wanted, field } => match self.value(of, scope)? {
                Value::Data { constructor, .. } if constructor as usize != *wanted => {
                    Term::Integer(0)
                }
                Value::Data { fields, .. } | Value::Tuple(fields) => {
                    of_value(*self.heap.block(fields).get(*field).ok_or(MALFORMED)?)
                }
                _ => return Err(MALFORMED),
            },
            Predicate::Is(of, wanted) => match self.value(of, scope)? {
                Value::Data { constructor, .. } => {
                    Term::Integer((constructor as usize == *wanted).into())
                }
                _ => return Err(MALFORMED),
            },
            Predicate::Measure(function, of) => {
                let (function, argument) =
                    (self.mentioned(*function, scope)?, self.value(of, scope)?);
                of_value(self.measure(function, argument)?)
            }
            Predicate::Set(members) => Term::Set(
                members
                    .iter()
                    .map(|member| self.number(member, scope))
                    .collect::<Result<_, _>>()?,
            ),
        })
    }

    fn number(&mut self, predicate: &Predicate, scope: Scope<'_, 'c>) -> Result<i128, Ending> {
        match self.term(predicate, scope)? {
            Term::Integer(integer) => Ok(integer),
            _ => Err(Open::Unspecified.into()),
        }
    }

    fn value(&mut self, predicate: &Predicate, scope: Scope<'_, 'c>) -> Result<Value, Ending> {
        match self.term(predicate, scope)? {
            Term::Value(value) => Ok(self.as_declared(value)?),
            _ => Err(MALFORMED),
        }
    }

    /// A contract names constructors and type arguments by their position in the declared type. A
    /// tag may have been built as another type, and then those positions mean nothing.
    fn as_declared(&self, value: Value) -> Result<Value, Open> {
        let is_tags = |definition: &&DataType| definition.form == DataForm::Tags;
        let program = self.code.program;
        match value {
            Value::Data { data, .. }
                if is_tags(&program.data_type(data))
                    && program.data.iter().filter(is_tags).count() > 1 =>
            {
                Err(Open::Unspecified)
            }
            _ => Ok(value),
        }
    }

    fn mentioned(&self, var: Var, scope: Scope) -> Result<Value, Ending> {
        let found = scope.terms.variables.iter().find(|(own, _)| *own == var);
        found.map(|(_, operand)| self.get(*operand)).ok_or(MALFORMED)
    }

    /// Walks a data value and its recursive parts.
    fn survey(&mut self, value: Value) -> Result<Survey, Open> {
        let mut survey = Survey::default();
        let mut pending = vec![(value, 1)];
        while let Some((value, depth)) = pending.pop() {
            self.spend(1)?;
            self.reserve(survey.elements.len() * size_of::<i128>())?;
            let Value::Data { data, constructor, fields } = value else {
                return Err(Open::Malformed);
            };
            let definition = self.code.program.data_type(data);
            let declarations = &definition.constructors[constructor as usize].fields;
            if declarations.iter().any(|field| is_recursive(&field.ty, data)) {
                survey.size += 1;
                survey.height = survey.height.max(depth);
            }
            for (field, value) in declarations.iter().zip(self.heap.block(fields)) {
                let counts = match definition.parameters.first() {
                    Some(first) => field.ty == Type::Parameter(*first),
                    None => matches!(field.ty, Type::Int(_)),
                };
                if is_recursive(&field.ty, data) {
                    pending.push((*value, depth + 1));
                } else if counts {
                    survey.elements.extend(value.integer());
                }
            }
        }
        Ok(survey)
    }
}

#[derive(Default)]
struct Survey {
    size: i128,
    height: i128,
    elements: Vec<i128>,
}

fn is_recursive(field: &Type, data: DataId) -> bool {
    matches!(field, Type::Data(own, _) if *own == data)
}

fn declared<'c>(ty: &'c Type, scope: &Rc<[(TypeVar, Duty<'c>)]>) -> Duty<'c> {
    match ty {
        Type::Parameter(parameter) => scope
            .iter()
            .find(|(own, _)| own == parameter)
            .map_or(Duty::Contract(&Contract::Any), |(_, duty)| duty.clone()),
        Type::Tuple(_) | Type::Data(..) | Type::Ref(_) | Type::Array(_) => {
            Duty::Declared(ty, scope.clone())
        }
        _ => Duty::Contract(&Contract::Any),
    }
}

/// Arithmetic past 128 bits is left open.
fn binary(operator: Operator, left: Term, right: Term) -> Result<Term, Open> {
    use Term::{Integer, Set};
    let truth = |truth: bool| Some(Integer(truth.into()));
    let result = match (operator, left, right) {
        (Operator::Add, Integer(a), Integer(b)) => a.checked_add(b).map(Integer),
        (Operator::Subtract, Integer(a), Integer(b)) => a.checked_sub(b).map(Integer),
        (Operator::Multiply, Integer(a), Integer(b)) => a.checked_mul(b).map(Integer),
        (Operator::Divide, Integer(_), Integer(0)) => Some(Integer(0)),
        (Operator::Divide, Integer(a), Integer(b)) => a.checked_div(b).map(Integer),
        (Operator::Remainder, Integer(a), Integer(0)) => Some(Integer(a)),
        (Operator::Remainder, Integer(a), Integer(b)) => a.checked_rem(b).map(Integer),
        (Operator::And, Integer(a), Integer(b)) => truth(a != 0 && b != 0),
        (Operator::Or, Integer(a), Integer(b)) => truth(a != 0 || b != 0),
        (Operator::Implies, Integer(a), Integer(b)) => truth(a == 0 || b != 0),
        (Operator::Union, Set(a), Set(b)) => Some(Set(&a | &b)),
        (Operator::Intersection, Set(a), Set(b)) => Some(Set(&a & &b)),
        (Operator::Difference, Set(a), Set(b)) => Some(Set(&a - &b)),
        (Operator::Member, Integer(a), Set(b)) => truth(b.contains(&a)),
        (Operator::Subset, Set(a), Set(b)) => truth(a.is_subset(&b)),
        (Operator::SameSet, Set(a), Set(b)) => truth(a == b),
        _ => None,
    };
    result.ok_or(Open::Unspecified)
}
