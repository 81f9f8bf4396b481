//! The coordinates of a κ's points, and the passage between rows and formulas.

use super::row::{self, Row};
use crate::logic::{IBig, Kappa, Kind, Linear, Sort, Term};

/// One coordinate for each parameter but the arrays. A Boolean is 0 or 1.
#[derive(Clone, Debug)]
pub struct Space {
    pub coordinates: Vec<Term>,
}

impl Space {
    pub fn of(kappa: &Kappa) -> Space {
        let numeric = kappa.symbols().filter(|symbol| symbol.sort != Sort::Array);
        Space { coordinates: numeric.map(|symbol| symbol.term().as_number()).collect() }
    }

    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    pub fn linear(&self, constraint: &[IBig]) -> Linear {
        let parts = self.coordinates.iter().zip(constraint).filter(|(_, entry)| !entry.is_zero());
        let parts = parts.map(|(coordinate, entry)| (coordinate.clone(), entry.clone()));
        Linear::sum(parts, row::constant(constraint).clone())
    }

    /// The row of a formula that is a linear inequality between coordinates.
    pub fn inequality(&self, formula: &Term) -> Option<Row> {
        let Kind::NonNegative(sum) = formula.kind() else { return None };
        let sum = Linear::of(sum);
        let mut row = vec![IBig::ZERO; self.dimension()];
        for (term, coefficient) in sum.terms {
            row[self.coordinates.iter().position(|coordinate| *coordinate == term)?] = coefficient;
        }
        row.push(sum.constant);
        Some(row)
    }
}
