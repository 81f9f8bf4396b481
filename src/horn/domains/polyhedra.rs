//! The domain of linear inequalities.
//!
//! A bound such as `x <= 4294967295` on each of n variables would give a polyhedron 2ⁿ vertices.
//! So such bounds are kept beside it, as candidates that stand until a point breaks them.

use std::collections::BTreeSet;

use super::domain::Domain;
use super::polyhedron::Polyhedron;
use super::project::Projection;
use super::row::{self, Row};
use super::space::Space;
use super::witness::Witness;
use crate::logic::{IBig, Term};

/// The widenings that keep the bounds which a polyhedron merely implies. Kept for ever, they could
/// stop it from converging.
const WIDENINGS_WITH_IMPLIED_BOUNDS: usize = 4;

pub struct Polyhedra {
    space: Space,
    thresholds: Vec<Row>,
    remote_bounds: Vec<Row>,
    /// How many times a set grows by a plain join before it is widened.
    delay: usize,
}

#[derive(Clone, Debug)]
pub struct Region {
    shape: Polyhedron,
    /// More inequalities that hold. Of those in one direction, the tightest is first.
    aside: BTreeSet<Row>,
    /// How often it has grown without gaining a dimension.
    age: usize,
}

impl PartialEq for Region {
    fn eq(&self, other: &Region) -> bool {
        self.shape == other.shape && self.aside == other.aside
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
        let shape = &region.shape;
        let mut aside: Vec<&Row> = region.aside.iter().collect();
        aside.dedup_by(|a, b| row::coefficients(a) == row::coefficients(b));
        aside.retain(|bound| !shape.satisfies(bound));
        let equalities = shape.equalities().iter().map(|row| self.space.linear(row).zero());
        let inequalities = shape.inequalities().chain(aside);
        Term::all(equalities.chain(inequalities.map(|row| self.space.linear(row).non_negative())))
    }

    fn absorb(&self, region: Option<Region>, witness: &Witness) -> Region {
        let point = witness.point();
        let mut region = region.unwrap_or_else(|| {
            let Projection { shape, aside } = witness.projection();
            let aside = aside.into_iter().chain(self.remote_bounds.iter().cloned()).collect();
            Region { shape, aside, age: 0 }
        });
        if !region.shape.contains(&point) {
            region.shape = region.shape.join(&witness.projection().shape);
        }
        region.aside.retain(|bound| row::value_at(bound, &point) >= IBig::ZERO);
        region
    }

    fn join(&self, left: &Region, right: &Region) -> Region {
        let (shape, age) = (left.shape.join(&right.shape), left.age.min(right.age));
        Region { shape, aside: &left.aside & &right.aside, age }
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
            let mut kept = [bounds, &self.thresholds].concat();
            if earlier < WIDENINGS_WITH_IMPLIED_BOUNDS {
                kept.extend(old.shape.simple_bounds());
            }
            widened.shape = old.shape.widen(&larger.shape, kept.iter());
        }
        widened
    }

    fn narrow(&self, old: &Region, image: &Region) -> Option<Region> {
        let shape = old.shape.meet(&image.shape)?;
        Some(Region { shape, aside: &old.aside | &image.aside, age: old.age })
    }
}
