//! A model of a rule's body, and what a domain can learn from it without asking Z3 again.

use super::implicant::{Implicant, Values, holds, value};
use super::project::Projection;
use super::row::Row;
use super::rule::Rule;
use crate::logic::{IBig, Sort, Term};

/// Values for which the body of a rule holds.
pub struct Witness<'a> {
    pub rule: &'a Rule,
    pub body: Term,
    pub values: &'a Values,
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
        self.implicant().image()
    }

    /// More points that the rule derives, one step away along the path. They save queries.
    pub fn neighbours(&self) -> Vec<Row> {
        let (mut points, mut values) = (Vec::new(), self.values.clone());
        for step in self.implicant().steps() {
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

    fn implicant(&self) -> Implicant {
        Implicant::through(&self.body, &self.rule.coordinates, self.values)
    }
}
