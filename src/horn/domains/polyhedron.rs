//! Convex polyhedra over the rationals, held both as constraints and as generators.
//!
//! Each operation is exact while the polyhedra are small. Past that, it gives a larger polyhedron.

use dashu_int::ops::Abs;

use super::cone::Cone;
use super::row::{self, Row};
use crate::logic::{IBig, euclidean_division};

/// The inequalities of a join. Vertices can be exponential in them, so a join with more is
/// approximated.
const MOST_FACETS: usize = 32;
/// The largest coefficient in a facet of a join. Steeper ones come from joining distant points, and
/// grow with each join.
const STEEPEST: u32 = 1 << 12;
/// The independent variables whose differences are bounded too. Those bounds grow as the square of
/// this.
const MOST_PAIRED: usize = 12;

/// Never empty. A generator's last entry is a vertex's denominator, and 0 for a direction.
#[derive(Clone, Debug)]
pub struct Polyhedron {
    dimension: usize,
    /// In a normal form: none is redundant, each equality is solved for its last variable, and no
    /// other constraint has that variable.
    constraints: Cone,
    generators: Cone,
}

impl Polyhedron {
    /// `None` if the constraints have no solution. The last inequalities matter least.
    pub fn new(dimension: usize, mut constraints: Cone) -> Option<Polyhedron> {
        constraints.rays.insert(0, row::unit(dimension + 1, dimension));
        let conversion = constraints.convert(dimension + 1);
        let generators = conversion.dual;
        let has_vertex = generators.rays.iter().any(|ray| !row::constant(ray).is_zero());
        has_vertex.then(|| Polyhedron {
            dimension,
            constraints: normal(conversion.source),
            generators,
        })
    }

    /// The convex hull of both. If that is too intricate, only its simple facets are kept, with the
    /// best bounds in the directions of some templates.
    pub fn join(&self, other: &Polyhedron) -> Polyhedron {
        if other.includes(self) {
            return other.clone();
        }
        let facets = self.inequalities().chain(other.inequalities());
        Polyhedron::spanned(self.dimension, self.generators.union(&other.generators), facets)
    }

    /// Forgets the variables from `dimension` on.
    pub fn project(self, dimension: usize) -> Polyhedron {
        if dimension == self.dimension {
            return self;
        }
        let mut generators = self.generators;
        for generator in generators.lines.iter_mut().chain(&mut generators.rays) {
            generator.drain(dimension..self.dimension);
        }
        Polyhedron::spanned(dimension, generators, [].into_iter())
    }

    fn spanned<'a>(
        dimension: usize,
        generators: Cone,
        directions: impl Iterator<Item = &'a Row>,
    ) -> Polyhedron {
        let conversion = generators.clone().convert(dimension + 1);
        let constraints = normal(conversion.dual);
        let hull = Polyhedron { dimension, constraints, generators: conversion.source };
        let is_gentle = |facet: &&Row| {
            row::coefficients(facet).iter().all(|entry| entry.abs() <= IBig::from(STEEPEST))
        };
        let is_small = conversion.exact && hull.inequalities().count() <= MOST_FACETS;
        if is_small && hull.inequalities().all(|facet| is_gentle(&facet)) {
            return hull;
        }
        let mut single = hull.templates();
        let paired = single.split_off(2 * dimension);
        let mut templates: Vec<Row> = directions.filter(is_gentle).cloned().chain(single).collect();
        if is_small {
            templates.extend(hull.inequalities().filter(is_gentle).cloned());
        } else {
            templates.extend(paired);
        }
        let rays = templates.iter().filter_map(|template| bound(&generators, template)).collect();
        // The equalities of the hull are the lines that are orthogonal to every generator.
        let span = Cone { lines: [generators.lines, generators.rays].concat(), rays: Vec::new() };
        hull.enclosed_by(Cone { lines: span.convert(dimension + 1).dual.lines, rays })
    }

    /// `None` if they have no point in common.
    pub fn meet(&self, other: &Polyhedron) -> Option<Polyhedron> {
        let both = Polyhedron::new(self.dimension, self.constraints.union(&other.constraints))?;
        Some(if self.includes(&both) { both } else { self.clone() })
    }

    /// Keeps those of its inequalities, and of the thresholds, that `larger` satisfies. While the
    /// equalities are still being lost, which cannot go on for ever, nothing is extrapolated.
    pub fn widen<'a>(
        &'a self,
        larger: &Polyhedron,
        thresholds: impl Iterator<Item = &'a Row>,
    ) -> Polyhedron {
        if larger.equalities().len() < self.equalities().len() {
            return larger.clone();
        }
        let stable = self.inequalities().chain(thresholds).filter(|row| larger.satisfies(row));
        let lines = larger.equalities().to_vec();
        larger.enclosed_by(Cone { lines, rays: stable.cloned().collect() })
    }

    fn enclosed_by(&self, constraints: Cone) -> Polyhedron {
        Polyhedron::new(self.dimension, constraints).expect("they hold of a non-empty polyhedron")
    }

    pub fn includes(&self, other: &Polyhedron) -> bool {
        self.inequalities().all(|inequality| other.satisfies(inequality))
            && (self.equalities().iter()).all(|equality| {
                other.satisfies(equality) && other.satisfies(&row::negated(equality))
            })
    }

    pub fn contains(&self, point: &[IBig]) -> bool {
        self.equalities().iter().all(|equality| row::value_at(equality, point).is_zero())
            && self.inequalities().all(|inequality| row::value_at(inequality, point) >= IBig::ZERO)
    }

    pub fn satisfies(&self, inequality: &[IBig]) -> bool {
        self.generators.satisfies(inequality)
    }

    pub fn equalities(&self) -> &[Row] {
        &self.constraints.lines
    }

    pub fn inequalities(&self) -> impl Iterator<Item = &Row> {
        self.constraints.rays.iter().filter(|ray| row::last_variable(ray).is_some())
    }

    /// The bounds that it implies on each variable, and on the difference of each two.
    pub fn simple_bounds(&self) -> Vec<Row> {
        self.templates().iter().filter_map(|template| bound(&self.generators, template)).collect()
    }

    /// `x` and `-x` for each variable, and then `x - y` for those that no equality determines.
    fn templates(&self) -> Vec<Row> {
        let unit = |variable: usize| row::unit(self.dimension + 1, variable);
        let both_ways = |variable: usize| [unit(variable), row::negated(&unit(variable))];
        let mut templates: Vec<Row> = (0..self.dimension).flat_map(both_ways).collect();
        let solved: Vec<usize> =
            self.equalities().iter().filter_map(|equality| row::last_variable(equality)).collect();
        let free: Vec<usize> = (0..self.dimension).filter(|at| !solved.contains(at)).collect();
        if free.len() <= MOST_PAIRED {
            for &added in &free {
                for &subtracted in free.iter().filter(|other| **other != added) {
                    let mut difference = unit(added);
                    difference[subtracted] = IBig::NEG_ONE;
                    templates.push(difference);
                }
            }
        }
        templates
    }
}

impl PartialEq for Polyhedron {
    fn eq(&self, other: &Polyhedron) -> bool {
        self.constraints == other.constraints
    }
}

/// The inequality with the least whole constant for which the generators satisfy it, if any does.
fn bound(generators: &Cone, inequality: &[IBig]) -> Option<Row> {
    if generators.lines.iter().any(|line| !row::dot(inequality, line).is_zero()) {
        return None;
    }
    let mut least: Option<IBig> = None;
    for ray in &generators.rays {
        let (value, denominator) = (row::dot(inequality, ray), row::constant(ray));
        if !denominator.is_zero() {
            least = least.into_iter().chain([euclidean_division(&value, denominator).0]).min();
        } else if value < IBig::ZERO {
            return None;
        }
    }
    Some(row::shifted(inequality, -least?))
}

fn normal(mut constraints: Cone) -> Cone {
    let mut solved: Vec<Row> = Vec::new();
    let rank = |lines: &[Row]| {
        let ranked = lines.iter().enumerate();
        ranked.filter_map(|(at, line)| Some((row::last_variable(line)?, at))).max()
    };
    while let Some((variable, at)) = rank(&constraints.lines) {
        let mut equality = constraints.lines.swap_remove(at);
        if equality[variable] < IBig::ZERO {
            equality = row::negated(&equality);
        }
        let others = constraints.lines.iter_mut().chain(&mut constraints.rays).chain(&mut solved);
        others.for_each(|other| row::eliminate(other, variable, &equality));
        solved.push(equality);
    }
    solved.reverse();
    constraints.lines = solved;
    for constraint in constraints.lines.iter_mut().chain(&mut constraints.rays) {
        let divisor = row::content(constraint);
        row::divide(constraint, &divisor);
    }
    constraints.rays.sort_by_cached_key(|ray| (row::last_variable(ray), row::negated(ray)));
    constraints
}
