//! Constraints for one top-level definition by itself: what it does with arbitrary arguments, in
//! any state. They have no queries. A failure is one more outcome, so its κ says when it can
//! happen.

mod observe;
mod outline;

use std::rc::Rc;

pub use observe::{Place, Scalar};
pub use outline::{Outline, Parameter};

use super::constraints::Constraints;
use super::policy::Policy;
pub use super::rules::failure::{ORIGIN, Origin};
use super::rules::{Generator, Setting};
use super::stop::Fuel;
use super::value::{Closure, Value};
use crate::anf::{CheckSet, Type, Var};
use crate::budget::{Budget, Stopped};
use crate::logic::KappaId;
use observe::Observer;

/// In steps of one pass. Each definition of a file takes its own passes, and one that needs more is
/// too large to have a signature that is worth reading.
const FUEL: usize = 20_000;
/// A signature has a precondition and a postcondition, and cannot speak of single elements.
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

impl Outline<'_> {
    pub fn behaviour(
        &self,
        definition: Var,
        checks: CheckSet,
        budget: &Budget,
    ) -> Result<Behaviour, Stopped> {
        let (program, facts) = (self.program, &self.facts);
        let setting = Setting { program, facts, checks, policy: POLICY, is_isolated: true };
        let (generator, observed) = Generator::passes(setting, Fuel::steps(FUEL, budget), |own| {
            one_definition(own, self, definition)
        })?;
        let (Observer { scope, places, .. }, raises) = observed.ok_or(Stopped)?;
        let origins = generator.failures.origins();
        let isolation = generator.failures.isolation.as_ref();
        let calls_unknown_code = isolation.is_some_and(|own| own.calls_unknown_code);
        let mut constraints = generator.finish()?;
        // These are the clauses that kept the observed κs whole.
        let is_observed = |kappa| kappa == raises || places.iter().any(|own| own.kappa == kappa);
        constraints.system.clauses.retain(|clause| !clause.used().any(is_observed));
        let scope = scope.into_iter().map(|(scalar, _)| scalar).collect();
        Ok(Behaviour { constraints, scope, places, raises, origins, calls_unknown_code })
    }
}

/// Also gives the κ of its exceptions. Gives nothing if no run comes as far as the definition.
fn one_definition<'p>(
    generator: &mut Generator<'p>,
    outline: &Outline<'p>,
    definition: Var,
) -> Option<(Observer, KappaId)> {
    generator.define_measures();
    let_cells_outlive_call(generator, true);
    let steps = outline.steps_for(definition);
    let (value, _) = generator.handling(None, |generator| {
        steps.iter().try_for_each(|step| generator.steps(std::slice::from_ref(*step)))?;
        Ok(generator.var(definition))
    });
    let mut value = at_types(value.ok()?, outline, definition);
    let mut observer = Observer::default();
    for (name, var) in outline.constants_for(definition) {
        let (constant, ty) = (generator.var(var), generator.type_of(var));
        observer.bring_into_scope(generator, &constant, &ty, name, None);
    }
    observer.variables = outline.type_arguments(definition);
    let (parameters, result) = outline.shape(definition);
    let mut arguments = Vec::new();
    for (position, Parameter { name, ty, .. }) in parameters.iter().enumerate() {
        let argument = generator.arbitrary(&observe::instantiated(ty, &observer.variables));
        observer.bring_into_scope(generator, &argument, ty, name, Some(position));
        arguments.push(argument);
    }
    if outline.has_handlers() {
        let_callbacks_raise(generator, &generator.catchable_type()?);
    }
    let (returned, raised) = generator.handling(None, |generator| {
        // What a function does before it has all its arguments is shared by all that complete it.
        while !arguments.is_empty() {
            let is_known = !matches!(value, Value::Either(..) | Value::Absent);
            let arity = if is_known { generator.templates.arity(&value) } else { 1 };
            let now: Vec<_> = arguments.drain(..arity.min(arguments.len())).collect();
            let_cells_outlive_call(generator, !arguments.is_empty());
            value = generator.rule_apply(&value, now, None)?;
        }
        Ok(value)
    });
    if let Ok(value) = returned {
        observer.observe_place(generator, &value, &result, &[]);
    }
    let raises = observer.observe_exceptions(generator, raised);
    generator.confirm_measure_signs();
    Some((observer, raises?))
}

fn let_cells_outlive_call(generator: &mut Generator, outlive: bool) {
    generator.failures.isolation.iter_mut().for_each(|own| own.cells_outlive_call = outlive);
}

/// A function that is passed in may raise anything.
fn let_callbacks_raise(generator: &mut Generator, exception: &Type) {
    let values = [generator.arbitrary(exception), Value::Scalar(Origin::Foreign.term())];
    let functions = generator.templates.arbitrary.iter();
    let functions = functions.filter(|(ty, _)| matches!(ty, Type::Arrow(..)));
    let mut functions: Vec<_> = functions.map(|(_, own)| (own[0], own[2])).collect();
    functions.sort();
    for (arguments, raised) in functions {
        generator.globally(|generator| {
            let global = generator.templates.global_scope.clone();
            let (_, scope) = generator.bind_template(arguments, &global, None);
            generator.subtype(&values, raised, &scope, None);
        });
    }
}

fn at_types<'p>(value: Value<'p>, outline: &Outline, definition: Var) -> Value<'p> {
    let Value::Closure(closure) = &value else { return value };
    let mut types = (*closure.types).clone();
    types.extend(outline.type_arguments(definition));
    Value::Closure(Rc::new(Closure { types: Rc::new(types), ..Closure::clone(closure) }))
}
