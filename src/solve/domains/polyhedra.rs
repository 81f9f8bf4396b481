//! The domain of linear inequalities.
//!
//! A bound such as `x <= 4294967295` on each of n variables would give a polyhedron 2ⁿ vertices.
//! So these remote bounds are kept beside it, as candidates that stand until a point breaks them.

use super::domain::Domain;
use super::polyhedron::Polyhedron;
use super::row::{self, Row};
use super::space::Space;
use super::transfer::Witness;
use crate::logic::{IBig, Term};

/// After this many widenings, the bounds that a polyhedron merely implies are no longer kept.
const WIDENINGS_WITH_IMPLIED_BOUNDS: usize = 4;
const WIDENINGS_WITH_THRESHOLDS: usize = 12;

pub struct Polyhedra {
    space: Space,
    thresholds: Vec<Row>,
    /// Sorted, so that of those in one direction the tightest is first.
    remote_bounds: Vec<Row>,
    /// How many times a set grows by a plain join before it is widened.
    delay: usize,
}

#[derive(Clone, Debug)]
pub struct Region {
    shape: Polyhedron,
    /// Which of the remote bounds hold.
    bounded: Vec<bool>,
    /// How often it has grown without gaining a dimension.
    age: usize,
}

impl PartialEq for Region {
    fn eq(&self, other: &Region) -> bool {
        self.shape == other.shape && self.bounded == other.bounded
    }
}

impl Polyhedra {
    pub fn new(space: Space, thresholds: &[Term], delay: usize) -> Polyhedra {
        let mut rows: Vec<Row> = thresholds.iter().filter_map(|it| space.inequality(it)).collect();
        rows.sort();
        rows.dedup();
        let (remote_bounds, thresholds) = rows.into_iter().partition(|row| row::is_remote(row));
        Polyhedra { space, thresholds, remote_bounds, delay }
    }
}

impl Domain for Polyhedra {
    type Element = Region;

    fn formula(&self, region: &Region) -> Term {
        let Region { shape, bounded, .. } = region;
        let standing = self.remote_bounds.iter().zip(bounded).filter(|(_, holds)| **holds);
        let mut remote: Vec<&Row> = standing.map(|(bound, _)| bound).collect();
        remote.dedup_by(|a, b| row::coefficients(a) == row::coefficients(b));
        remote.retain(|bound| !shape.satisfies(bound));
        let equalities = shape.equalities().iter().map(|row| self.space.linear(row).zero());
        let inequalities = shape.inequalities().chain(remote);
        Term::all(equalities.chain(inequalities.map(|row| self.space.linear(row).non_negative())))
    }

    fn absorb(&self, region: Option<Region>, witness: &Witness) -> Region {
        let point = witness.point();
        let mut region = region.unwrap_or_else(|| Region {
            shape: witness.polyhedron(),
            bounded: vec![true; self.remote_bounds.len()],
            age: 0,
        });
        if !region.shape.contains(&point) {
            region.shape = region.shape.join(&witness.polyhedron());
        }
        for (holds, bound) in region.bounded.iter_mut().zip(&self.remote_bounds) {
            *holds &= row::value_at(bound, &point) >= IBig::ZERO;
        }
        region
    }

    fn join(&self, left: &Region, right: &Region) -> Region {
        let bounded = left.bounded.iter().zip(&right.bounded).map(|(a, b)| a & b).collect();
        Region { shape: left.shape.join(&right.shape), bounded, age: left.age.min(right.age) }
    }

    fn widen(&self, old: &Region, larger: &Region, bounds: &[Row]) -> Region {
        let mut widened = larger.clone();
        if old.shape == larger.shape
            || old.shape.equalities().len() > larger.shape.equalities().len()
        {
            return widened;
        }
        widened.age = old.age + 1;
        if let Some(earlier) = old.age.checked_sub(self.delay) {
            let mut kept = bounds.to_vec();
            if earlier < WIDENINGS_WITH_THRESHOLDS {
                kept.extend_from_slice(&self.thresholds);
            }
            if earlier < WIDENINGS_WITH_IMPLIED_BOUNDS {
                kept.extend(old.shape.simple_bounds());
            }
            widened.shape = old.shape.widen(&larger.shape, kept.iter());
        }
        widened
    }

    fn narrow(&self, old: &Region, image: &Region) -> Option<Region> {
        let bounded = old.bounded.iter().zip(&image.bounded).map(|(a, b)| a | b).collect();
        Some(Region { shape: old.shape.meet(&image.shape)?, bounded, age: old.age })
    }
}
