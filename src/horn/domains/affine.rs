//! The domain of affine equalities and congruences: all those that hold at the points found.

use super::congruences::Congruences;
use super::domain::Domain;
use super::hull::AffineHull;
use super::row::Row;
use super::space::Space;
use super::witness::Witness;
use crate::logic::{IBig, Term};

pub struct Affine {
    pub space: Space,
    /// Congruences are found modulo its divisors, so 1 asks for equalities alone.
    pub modulus: IBig,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    hull: AffineHull,
    congruences: Congruences,
    /// Enough of its points to generate it.
    points: Vec<Row>,
}

impl Grid {
    fn with(mut self, points: impl IntoIterator<Item = Row>) -> Grid {
        for point in points {
            if self.hull.add(&point) | self.congruences.add(&point) {
                self.points.push(point);
            }
        }
        self
    }
}

impl Domain for Affine {
    type Element = Grid;

    fn formula(&self, grid: &Grid) -> Term {
        let equalities = grid.hull.equalities();
        let congruences = (grid.congruences.beyond(&equalities).into_iter())
            .map(|(row, modulus)| self.space.linear(&row).term().divisible_by(modulus));
        Term::all(equalities.iter().map(|row| self.space.linear(row).zero()).chain(congruences))
    }

    fn absorb(&self, grid: Option<Grid>, witness: &Witness) -> Grid {
        let point = witness.point();
        let grid = grid.unwrap_or_else(|| Grid {
            hull: AffineHull::new(point.len()),
            congruences: Congruences::of_point(&point, &self.modulus),
            points: Vec::new(),
        });
        let known = grid.points.len();
        let grid = grid.with([point]);
        if grid.points.len() > known { grid.with(witness.neighbours()) } else { grid }
    }

    fn join(&self, left: &Grid, right: &Grid) -> Grid {
        left.clone().with(right.points.iter().cloned())
    }

    /// Every ascending chain is finite.
    fn widen(&self, _: &Grid, larger: &Grid, _: &[Row]) -> Grid {
        larger.clone()
    }

    fn narrow(&self, old: &Grid, image: &Grid) -> Option<Grid> {
        Some(if self.join(old, image) == *old { image } else { old }.clone())
    }
}
