//! The affine hull of a set of integer points, kept as the equalities that all of them satisfy.

use super::row::{self, Row};
use crate::logic::IBig;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AffineHull {
    dimension: usize,
    /// `None` until the first point.
    equalities: Option<Vec<Row>>,
}

impl AffineHull {
    pub fn new(dimension: usize) -> AffineHull {
        AffineHull { dimension, equalities: None }
    }

    /// Whether the hull grew.
    pub fn add(&mut self, point: &[IBig]) -> bool {
        debug_assert_eq!(point.len(), self.dimension);
        let Some(equalities) = &mut self.equalities else {
            let fix = |(variable, value): (usize, &IBig)| {
                let mut equality = row::unit(point.len() + 1, variable);
                equality[point.len()] = -value;
                equality
            };
            self.equalities = Some(point.iter().enumerate().map(fix).collect());
            return true;
        };
        let error = |equality: &Row| row::value_at(equality, point);
        let Some(first) = equalities.iter().position(|equality| !error(equality).is_zero()) else {
            return false;
        };
        // Giving up the broken equality with the lowest variable keeps the others reduced.
        let broken = equalities.remove(first);
        let its_error = error(&broken);
        for equality in &mut equalities[first..] {
            let own_error = error(equality);
            row::cancel(equality, &own_error, &broken, &its_error);
        }
        true
    }

    /// Each row means `row · (point, 1) = 0`, and its entries have no common factor. Its last
    /// variable has a positive coefficient and is in no other row, and the rows are in the order
    /// of those variables. The empty hull has the one row `1 = 0`.
    pub fn equalities(&self) -> Vec<Row> {
        let contradiction = || vec![row::unit(self.dimension + 1, self.dimension)];
        self.equalities.clone().unwrap_or_else(contradiction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_equality_is_solved_for_its_last_variable() {
        let mut hull = AffineHull::new(4);
        assert_eq!(hull.equalities(), [[0, 0, 0, 0, 1].map(IBig::from)]);
        let points = [[2, 3, 5, 7], [4, 6, 10, 7], [6, 9, 15, 7]];
        assert_eq!(points.map(|point| hull.add(&point.map(IBig::from))), [true, true, false]);
        let expected = [[-3, 2, 0, 0, 0], [-5, 0, 2, 0, 0], [0, 0, 0, 1, -7]];
        assert_eq!(hull.equalities(), expected.map(|equality| equality.map(IBig::from)));
        assert!(hull.add(&[0, 1, 1, 7].map(IBig::from)));
        let expected = [[-1, -1, 1, 0, 0], [0, 0, 0, 1, -7]];
        assert_eq!(hull.equalities(), expected.map(|equality| equality.map(IBig::from)));
    }
}
