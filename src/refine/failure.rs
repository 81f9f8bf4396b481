//! Checks, exceptions and handlers.
//!
//! An exception that nothing can catch is a failure where it is raised. Any other travels as a
//! second outcome, together with the number of the check to blame if it escapes.

use std::collections::BTreeSet;

use super::builder::Constraint;
use super::call::Trust;
use super::join::Arrival;
use super::value::Value;
use super::{Generator, Obligation};
use crate::anf::{CheckId, CheckKind, Constant, Try, Type};
use crate::logic::{Goal, Head, Kind, Term};
use crate::source::Span;

pub struct Handler<'p> {
    /// The constructors of `exn` that it may catch. `None` stands for all.
    catches: Option<BTreeSet<usize>>,
    raised: Vec<Arrival<'p>>,
}

/// An exception escapes here, and which check raised it is known only as a term.
pub struct Escape {
    constraint: Constraint,
    origin: Term,
    may_raise: bool,
    call: Option<Span>,
}

impl<'p> Generator<'p> {
    /// ```text
    /// Γ ⊢ {ν = c} <: {ν = true}
    /// ─────────────────────────
    /// Γ ⊢ assert c : unit ⊣ Γ; c
    /// ```
    #[must_use]
    pub fn assert(&mut self, condition: &Term, check: CheckId) -> Option<()> {
        self.needed = Some(condition.clone());
        self.aside(&condition.not(), |this| this.fail(check).and(None));
        self.needed = None;
        self.builder.assume(condition)
    }

    pub fn fail(&mut self, check: CheckId) -> Option<Value<'p>> {
        if self.observer.is_some() {
            return self.fail_abruptly(check, self.frame.trust != Trust::None);
        }
        match (&self.program.check(check).exception, self.catchable_type()) {
            (Some(exception), Some(_)) => {
                let exception = self.constant(exception)?;
                self.raise(exception, Term::int(check.0))
            }
            _ => {
                self.report(check);
                None
            }
        }
    }

    /// `Γ ⊢ false`, if this check counts here.
    fn report(&mut self, check: CheckId) {
        if self.frame.trust == Trust::None && !self.measuring && self.counts(check, self.may_raise)
        {
            let goal = self.goal(check, self.frame.call, self.needed.clone());
            self.builder.emit(goal);
        }
    }

    fn counts(&self, check: CheckId, may_raise: bool) -> bool {
        let check = self.program.check(check);
        self.checks.contains(check.kind) && !(check.deliberate && may_raise)
    }

    fn goal(&mut self, check: CheckId, call: Option<Span>, needed: Option<Term>) -> Head {
        let own = self.program.check(check);
        let is_callers =
            own.kind == CheckKind::Precondition || !self.program.sources.is_users(own.span);
        self.obligations.push(Obligation {
            check,
            span: call.filter(|_| is_callers).unwrap_or(own.span),
            needed,
        });
        Head::Fail(Goal::new(self.obligations.len() - 1))
    }

    pub fn raise(&mut self, exception: Value<'p>, origin: Term) -> Option<Value<'p>> {
        let known = origin.as_int().and_then(|number| u32::try_from(number).ok()).map(CheckId);
        let constructor = self
            .catchable_type()
            .and_then(|ty| usize::try_from(self.tag_of(&exception, &ty).as_int()?).ok());
        let may_catch = |handler: &Handler| match (&handler.catches, constructor) {
            (Some(catches), Some(constructor)) => catches.contains(&constructor),
            (Some(catches), None) => !catches.is_empty(),
            (None, _) => true,
        };
        if self.catchable_type().is_some() && self.handlers.iter().any(may_catch) {
            self.travelling.extend(known);
            let arrival = self.arrival(Value::tuple([exception, Value::Scalar(origin)]));
            self.handlers.last_mut()?.raised.push(arrival);
        } else if let Some(check) = known {
            self.report(check);
        } else if self.frame.trust == Trust::None {
            let (path, floor) = (self.builder.path.clone(), self.builder.floor.clone());
            let constraint = Constraint { path, floor, head: Head::Fail(Goal(0)) };
            self.escapes.push(Escape {
                constraint,
                origin,
                may_raise: self.may_raise,
                call: self.frame.call,
            });
        }
        None
    }

    /// Once it is known which checks raise exceptions that travel, blames each for each escape.
    pub fn settle_escapes(&mut self) {
        for escape in std::mem::take(&mut self.escapes) {
            (self.builder.path, self.builder.floor) =
                (escape.constraint.path, escape.constraint.floor);
            for check in self.travelling.clone() {
                let blamed = escape.origin.equals(&Term::int(check.0));
                if self.counts(check, escape.may_raise) && self.may_be(&escape.origin, check) {
                    self.aside(&blamed, |this| {
                        let goal = this.goal(check, escape.call, None);
                        this.builder.emit(goal);
                        None
                    });
                }
            }
        }
    }

    fn may_be(&self, origin: &Term, check: CheckId) -> bool {
        let mut pending = vec![origin.clone()];
        let mut seen = BTreeSet::new();
        while let Some(term) = pending.pop() {
            match term.kind() {
                Kind::If(_, a, b) => pending.extend([a.clone(), b.clone()]),
                Kind::Var(symbol) if !seen.insert(*symbol) => {}
                Kind::Var(symbol) => match self.builder.abbreviated(*symbol) {
                    Some(meaning) => pending.push(meaning),
                    None => return true,
                },
                _ if term.as_int().is_none_or(|number| *number == check.0.into()) => return true,
                _ => {}
            }
        }
        false
    }

    /// Checks `body` under a handler. Also gives the ways in which it raises, each with a pair of
    /// the exception and its origin.
    pub fn handling(
        &mut self,
        catches: Option<BTreeSet<usize>>,
        body: impl FnOnce(&mut Self) -> Option<Value<'p>>,
    ) -> (Option<Value<'p>>, Vec<Arrival<'p>>) {
        self.handlers.push(Handler { catches, raised: Vec::new() });
        let result = body(self);
        (result, self.handlers.pop().map_or(Vec::new(), |handler| handler.raised))
    }

    pub fn attempt(&mut self, attempt: &'p Try) -> Option<Value<'p>> {
        let catches = attempt.catches.as_ref().map(|own| own.iter().copied().collect());
        let (result, raised) = self.handling(catches, |this| this.block(&attempt.body));
        let mut arrivals = Vec::new();
        let success = result
            .and_then(|result| self.bind(attempt.result, result))
            .and_then(|()| self.block(&attempt.success));
        arrivals.extend(success.map(|value| self.arrival(value)));
        let handled = self.join(raised).and_then(|raised| {
            self.pass_failures_on(&raised)?;
            self.frame.origins.insert(attempt.exception, raised.part(1).term().clone());
            self.bind(attempt.exception, raised.part(0).clone())?;
            self.block(&attempt.handler)
        });
        arrivals.extend(handled.map(|value| self.arrival(value)));
        self.join(arrivals)
    }

    /// `exn`, if the program has a handler.
    pub fn catchable_type(&self) -> Option<Type> {
        let data = self.program.exceptions?;
        let catches = self.survey.caught.as_ref().is_none_or(|caught| !caught.is_empty());
        catches.then(|| Type::Data(data, Default::default()))
    }

    pub fn constant(&mut self, constant: &Constant) -> Option<Value<'p>> {
        let mut each = |parts: &[Constant]| {
            parts.iter().map(|part| self.constant(part)).collect::<Option<Vec<_>>>()
        };
        match constant {
            Constant::Tuple(parts) => each(parts).map(Value::tuple),
            Constant::Exception(constructor, fields) => {
                let fields = each(fields)?;
                self.construct(&self.catchable_type()?, *constructor, fields)
            }
            Constant::Literal(literal) => Some(self.literal(literal)),
        }
    }
}
