//! Constraints for one top-level definition by itself: what it does with arbitrary arguments, in
//! any state. They have no queries. A failure is one more outcome, so its κ says when it can happen.

mod observe;
mod outline;

use std::collections::BTreeSet;
use std::rc::Rc;

pub use observe::{Place, Scalar};
pub use outline::{Outline, Parameter};

use super::value::{Closure, Value};
use super::{Constraints, Generator, Marks, Policy};
use crate::anf::{CheckId, CheckKind, CheckSet, Type, Var};
use crate::budget::{Budget, Stopped};
use crate::logic::{IBig, KappaId, Term};

/// The name of the parameter of a κ that holds an [`Origin`].
pub const ORIGIN: &str = "raised by";
/// The most steps that one pass may take.
const FUEL: usize = 20_000;
const POLICY: Policy = Policy { loops: false, cells: false, ..Policy::DEFAULT };

pub struct Behaviour {
    pub constraints: Constraints,
    /// The first parameters of the κs below: the constants in use, and then the arguments.
    pub scope: Vec<Scalar>,
    /// The result, if there can be one, and then its parts.
    pub places: Vec<Place>,
    /// Has the exception's constructor and its origin after the scope.
    pub raises: KappaId,
    pub origins: Vec<Origin>,
    /// It may call a function out of a mutable cell, which could fail in any way.
    pub calls_unknown_code: bool,
}

/// What an abrupt end of a call is due to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Raised(CheckId),
    /// The check has no exception, so no handler sees its failure.
    Failed(CheckId),
    /// A function that was passed in, or trusted code.
    Foreign,
}

/// What a generator keeps while it works on one definition.
#[derive(Default)]
pub struct Observer {
    /// New cells may outlive the call that is observed, so they can come to hold anything.
    pub forgets_cells: bool,
    pub forgot_functions: bool,
    failed: BTreeSet<CheckId>,
    scope: Vec<(Scalar, Term)>,
    places: Vec<Place>,
}

impl Origin {
    pub fn term(self) -> Term {
        Term::int(match self {
            Origin::Raised(check) => IBig::from(check.0),
            Origin::Foreign => IBig::NEG_ONE,
            Origin::Failed(check) => IBig::from(-2) - check.0,
        })
    }
}

impl Outline<'_> {
    pub fn behaviour(
        &self,
        definition: Var,
        checks: CheckSet,
        budget: &Budget,
    ) -> Result<Behaviour, Stopped> {
        let mut marks = Marks::default();
        loop {
            let mut generator =
                Generator::new(self.program, &self.survey, checks, POLICY, marks, budget);
            (generator.fuel, generator.observer) = (FUEL, Some(Observer::default()));
            let raises = generator.one_definition(self, definition);
            if generator.fuel == 0 {
                return Err(Stopped);
            } else if !generator.is_void {
                return generator.behaviour(raises.ok_or(Stopped)?);
            }
            marks = generator.marks;
        }
    }
}

impl<'p> Generator<'p> {
    /// Gives the κ of its exceptions, unless no run comes as far as the definition.
    fn one_definition(&mut self, outline: &Outline<'p>, definition: Var) -> Option<KappaId> {
        self.define_measures();
        self.observer.as_mut()?.forgets_cells = true;
        let steps = outline.steps_for(definition);
        let top = |this: &mut Self| {
            steps.iter().try_for_each(|step| this.steps(std::slice::from_ref(*step)))?;
            Some(this.var(definition))
        };
        let value = self.handling(None, top).0?;
        let mut value = at_types(value, outline, definition);
        for (name, var) in outline.constants_for(definition) {
            self.bring_into_scope(&self.var(var), &self.type_of(var), name, None, &[]);
        }
        let (parameters, result) = outline.shape(definition);
        let variables = outline.type_arguments(definition);
        let mut arguments = Vec::new();
        for (position, Parameter { name, ty, .. }) in parameters.iter().enumerate() {
            let argument = self.arbitrary(&observe::instantiated(ty, &variables));
            self.bring_into_scope(&argument, ty, name, Some(position), &variables);
            arguments.push(argument);
        }
        if outline.has_handlers() {
            self.let_callbacks_raise()?;
        }
        let (returned, raised) = self.handling(None, |this| {
            // A function that works before it has all its arguments may be finished many times.
            while !arguments.is_empty() {
                let is_known = !matches!(value, Value::Either(..) | Value::Absent);
                let count = if is_known { this.arity(&value).min(arguments.len()) } else { 1 };
                let now: Vec<_> = arguments.drain(..count).collect();
                this.observer.as_mut()?.forgets_cells = !arguments.is_empty();
                value = this.apply(&value, now, None)?;
            }
            Some(value)
        });
        returned.inspect(|value| self.observe_result(value, &result, &variables));
        let raises = self.observe_exceptions(raised);
        self.confirm_measure_signs();
        raises
    }

    fn let_callbacks_raise(&mut self) -> Option<()> {
        let exception = self.arbitrary(&self.catchable_type()?);
        let functions = self.arbitrary.iter().filter(|(ty, _)| matches!(ty, Type::Arrow(..)));
        let mut functions: Vec<_> = functions.map(|(_, own)| (own[0], own[2])).collect();
        functions.sort();
        let outside = std::mem::take(&mut self.builder.path);
        for (arguments, raised) in functions {
            self.aside(&Term::bool(true), |this| {
                let (_, scope) = this.bind_template(arguments, &this.root_scope.clone(), None);
                let values = [exception.clone(), Value::Scalar(Origin::Foreign.term())];
                this.subtype(&values, raised, &scope, None);
                None
            });
        }
        self.builder.path = outside;
        Some(())
    }

    /// In place of a query, sends the failure to the caller.
    pub fn fail_abruptly(&mut self, check: CheckId, is_trusted: bool) -> Option<Value<'p>> {
        let own = self.program.check(check);
        let (exception, origin) = match &own.exception {
            _ if self.measuring => return None,
            Some(exception) if is_trusted => (self.constant(exception)?, Origin::Foreign),
            Some(exception) => (self.constant(exception)?, Origin::Raised(check)),
            // A broken signature is reported by itself, and is none of its callers' doing.
            None if is_trusted || own.kind == CheckKind::Postcondition => return None,
            None if !self.checks.contains(own.kind) => return None,
            None => {
                self.observer.as_mut()?.failed.insert(check);
                let mut parts = vec![Value::Absent; self.constructors(&self.catchable_type()?) + 1];
                parts[0] = Value::Scalar(Term::int(0));
                (Value::tuple(parts), Origin::Failed(check))
            }
        };
        self.raise(exception, origin.term())
    }

    /// Takes what a handler is given past it, where that is a failure that has no exception.
    pub fn pass_failures_on(&mut self, raised: &Value<'p>) -> Option<()> {
        if self.observer.is_none() {
            return Some(());
        }
        let origin = raised.part(1).term();
        let is_failure = origin.less(&Origin::Foreign.term());
        self.aside(&is_failure, |this| {
            this.raise(raised.part(0).clone(), origin.clone()).and(None)
        });
        self.builder.assume(&is_failure.not())
    }

    fn behaviour(mut self, raises: KappaId) -> Result<Behaviour, Stopped> {
        let Observer { failed, scope, places, forgot_functions, .. } =
            self.observer.take().ok_or(Stopped)?;
        let raised = self.travelling.iter().copied().map(Origin::Raised);
        let origins = raised.chain(failed.into_iter().map(Origin::Failed)).chain([Origin::Foreign]);
        let origins = origins.collect();
        let mut constraints = self.finish()?;
        let is_observed = |kappa| kappa == raises || places.iter().any(|own| own.kappa == kappa);
        constraints.system.clauses.retain(|clause| !clause.used().any(is_observed));
        Ok(Behaviour {
            constraints,
            scope: scope.into_iter().map(|(scalar, _)| scalar).collect(),
            places,
            raises,
            origins,
            calls_unknown_code: forgot_functions,
        })
    }
}

fn at_types<'p>(value: Value<'p>, outline: &Outline, definition: Var) -> Value<'p> {
    let Value::Closure(closure) = &value else { return value };
    let mut types = (*closure.types).clone();
    types.extend(outline.type_arguments(definition));
    Value::Closure(Rc::new(Closure { types: Rc::new(types), ..Closure::clone(closure) }))
}
