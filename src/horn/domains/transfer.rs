//! The transfer function: what a clause derives from the present values of its premises.
//!
//! Z3 finds a point that the clause derives and the head's value lacks. The domain takes in that
//! point, or the whole path through the clause on which it lies, until there is none left.

use super::domain::Domain;
use super::implicant::{Values, holds};
use super::rule::Rule;
use super::witness::Witness;
use crate::budget::Stopped;
use crate::logic::{Premise, Solution, Term};
use crate::smt::Solver;

/// A solver, and how many more queries it may be given.
pub struct Oracle {
    pub solver: Solver,
    pub queries_left: usize,
}

/// Grows `element` until it holds all that the rule derives. It is `None` while it is empty.
pub fn transfer<D: Domain>(
    oracle: &mut Oracle,
    rule: &Rule,
    assumed: &Solution,
    domain: &D,
    element: &mut Option<D::Element>,
) -> Result<(), Stopped> {
    let premise = |premise: &Premise| premise.guard.implies(&assumed.apply(&premise.application));
    let body = Term::all(rule.premises.iter().map(premise).chain([rule.constraint.clone()]));
    if body.is_false() {
        return Ok(());
    }
    oracle.solver.scope(&body.and(&rule.background), |solver| {
        loop {
            if let Some(element) = element {
                let outside = domain.formula(element).instantiate(&rule.head.arguments).not();
                if outside.is_false() {
                    return Ok(());
                }
                solver.assert(&outside);
            }
            oracle.queries_left = oracle.queries_left.checked_sub(1).ok_or(Stopped)?;
            let Some(mut model) = solver.model()? else { return Ok(()) };
            let values = rule.symbols.iter().map(|it| Ok((*it, model.value(&it.term())?)));
            let values = values.collect::<Result<Values, Stopped>>()?;
            // An interrupted Z3 may leave a model unfinished, and a witness must be a true one.
            if !holds(&body, &values) {
                return Err(Stopped);
            }
            let witness = Witness { rule, body: body.clone(), values: &values };
            *element = Some(domain.absorb(element.take(), &witness));
        }
    })
}
