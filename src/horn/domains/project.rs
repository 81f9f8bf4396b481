//! Projection of linear constraints over many integer variables onto a few of them.
//!
//! Substitution and the cheap steps of Fourier-Motzkin elimination remove nearly all of the others,
//! so that the double description engine meets only a small problem.

use dashu_int::ops::Abs;

use super::cone::Cone;
use super::polyhedron::Polyhedron;
use super::row::{self, Row};
use crate::logic::IBig;

/// The variables that may be bounded on both sides and otherwise free. Each doubles the vertices.
const MOST_RANGES: usize = 4;

/// Both parts hold of the kept coordinates of every integer solution.
pub struct Projection {
    pub shape: Polyhedron,
    /// Inequalities that would give the shape too many vertices.
    pub aside: Vec<Row>,
}

/// Keeps the first `kept` columns. Remote bounds are dropped. `None` if there is no solution.
pub fn project(mut constraints: Cone, columns: usize, kept: usize) -> Option<Projection> {
    substitute(&mut constraints, kept..columns);
    let Cone { mut lines, mut rays } = constraints;
    while (kept..columns).filter(|column| combine(&mut rays, *column)).count() > 0 {
        simplify(&mut rays);
    }
    rays.retain(|inequality| !row::is_remote(inequality));
    let aside = open_ranges(&mut rays, kept);
    rays.sort_by_cached_key(|inequality| {
        (row::constant(inequality).abs() > IBig::ONE, row::variables(inequality) == 1)
    });
    let is_used = |column: usize| rays.iter().any(|inequality| !inequality[column].is_zero());
    let used: Vec<bool> =
        (0..=columns).map(|at| at < kept || at == columns || is_used(at)).collect();
    for constraint in lines.iter_mut().chain(&mut rays) {
        let mut used = used.iter();
        constraint.retain(|_| used.next() == Some(&true));
    }
    let dimension = used.iter().filter(|used| **used).count() - 1;
    Some(Projection {
        shape: Polyhedron::new(dimension, Cone { lines, rays })?.project(kept),
        aside,
    })
}

/// Takes out the upper bounds of all but a few of the variables that have a range and no more.
fn open_ranges(inequalities: &mut Vec<Row>, kept: usize) -> Vec<Row> {
    let has_only_a_range = |column: &usize| {
        let bounds = inequalities.iter().filter(|it| !it[*column].is_zero());
        bounds.map(|bound| row::variables(bound)).eq([1, 1])
    };
    let surplus: Vec<usize> = (0..kept).filter(has_only_a_range).skip(MOST_RANGES).collect();
    let upper = inequalities.extract_if(.., |it| surplus.iter().any(|at| it[*at] < IBig::ZERO));
    upper
        .map(|bound| bound[..kept].iter().chain([row::constant(&bound)]).cloned().collect())
        .collect()
}

/// Removes the locals that equalities determine. Those with coefficient 1 or -1 go first, since
/// that keeps what the inequalities gain from rounding.
fn substitute(constraints: &mut Cone, locals: std::ops::Range<usize>) {
    let is_unit = |entry: &IBig| entry.is_one() || *entry == IBig::NEG_ONE;
    for only_units in [true, false] {
        let mut at = 0;
        while let Some(equality) = constraints.lines.get(at) {
            let will_do = |entry: &IBig| !entry.is_zero() && (!only_units || is_unit(entry));
            let Some(column) = locals.clone().find(|column| will_do(&equality[*column])) else {
                at += 1;
                continue;
            };
            let equality = constraints.lines.swap_remove(at);
            let others = constraints.lines.iter_mut().chain(&mut constraints.rays);
            others.for_each(|other| row::eliminate(other, column, &equality));
        }
        simplify(&mut constraints.rays);
    }
}

/// Eliminates a variable, if it occurs and that makes no more inequalities than there were.
fn combine(inequalities: &mut Vec<Row>, column: usize) -> bool {
    let lower = inequalities.iter().filter(|it| it[column] > IBig::ZERO).count();
    let upper = inequalities.iter().filter(|it| it[column] < IBig::ZERO).count();
    if lower + upper == 0 || lower * upper > lower + upper {
        return false;
    }
    let bounds = inequalities.extract_if(.., |inequality| !inequality[column].is_zero());
    let (lower, upper): (Vec<Row>, Vec<Row>) = bounds.partition(|it| it[column] > IBig::ZERO);
    for below in &lower {
        for mut above in upper.iter().cloned() {
            row::eliminate(&mut above, column, below);
            inequalities.push(above);
        }
    }
    true
}

/// Rounds each inequality to the integers, and keeps the tightest in each direction.
fn simplify(inequalities: &mut Vec<Row>) {
    inequalities.retain(|it| row::last_variable(it).is_some() || *row::constant(it) < IBig::ZERO);
    for inequality in inequalities.iter_mut() {
        let divisor = row::content(row::coefficients(inequality));
        row::divide(inequality, &divisor);
    }
    inequalities.sort();
    inequalities.dedup_by(|a, b| row::coefficients(a) == row::coefficients(b));
}
