//! The transfer function: what a clause derives from the present values of its premises.
//!
//! Z3 finds a point that the clause derives and the head's value lacks. The domain takes in that
//! point, or the whole path through the clause on which it lies, until there is none left.

use super::domain::Domain;
use super::path::{Implicant, Values, holds, value};
use super::project::Projection;
use super::row::Row;
use super::rule::Rule;
use crate::budget::Stopped;
use crate::logic::{IBig, Premise, Solution, Sort, Term};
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
            // The rest relies on it, and an interrupted Z3 may leave a model unfinished.
            if !holds(&body, &values) {
                return Err(Stopped);
            }
            let witness = Witness { rule, body: body.clone(), values: &values };
            *element = Some(domain.absorb(element.take(), &witness));
        }
    })
}

/// Values for which the body of a rule holds.
pub struct Witness<'a> {
    rule: &'a Rule,
    body: Term,
    values: &'a Values,
}

impl Witness<'_> {
    /// The point that the rule derives from them.
    pub fn point(&self) -> Row {
        self.point_at(self.values)
    }

    fn point_at(&self, values: &Values) -> Row {
        self.rule.coordinates.iter().map(|coordinate| value(coordinate, values)).collect()
    }

    /// Whether the point satisfies a formula about the head's κ.
    pub fn satisfies(&self, formula: &Term) -> bool {
        holds(&formula.instantiate(&self.rule.head.arguments), self.values)
    }

    /// The same, for a rule that derives only points that meet the conditions, as this one does.
    pub fn within(&self, conditions: impl Iterator<Item = Term>) -> Self {
        let conditions = Term::all(conditions).instantiate(&self.rule.head.arguments);
        Witness { body: self.body.and(&conditions), ..*self }
    }

    /// Holds every point that the rule derives along the same path.
    pub fn projection(&self) -> Projection {
        self.path().image()
    }

    /// More points that the rule derives, one step away along the path. They save queries.
    pub fn neighbours(&self) -> Vec<Row> {
        let (mut points, mut values) = (Vec::new(), self.values.clone());
        for step in self.path().steps() {
            for sign in [IBig::ONE, IBig::NEG_ONE] {
                let moved = step.iter().map(|(it, by)| (*it, &self.values[it] + by * &sign));
                values.extend(moved);
                let well_sorted = step.iter().all(|(symbol, _)| {
                    symbol.sort == Sort::Int || values[symbol].is_zero() || values[symbol].is_one()
                });
                if well_sorted
                    && holds(&self.body, &values)
                    && holds(&self.rule.background, &values)
                {
                    points.push(self.point_at(&values));
                    break;
                }
            }
            values.extend(step.iter().map(|(symbol, _)| (*symbol, self.values[symbol].clone())));
        }
        points
    }

    fn path(&self) -> Implicant {
        Implicant::through(&self.body, &self.rule.coordinates, self.values)
    }
}
