//! Exact integer vectors, which stand for constraints, points and directions.

use dashu_int::ops::Abs;

use crate::logic::{IBig, euclidean_division, gcd};

/// As a constraint: a coefficient for each variable, and then the constant.
pub type Row = Vec<IBig>;

/// A constant this large most likely comes from the range of a machine integer.
pub const REMOTE: u32 = 1 << 30;

pub fn unit(length: usize, position: usize) -> Row {
    let mut row = vec![IBig::ZERO; length];
    row[position] = IBig::ONE;
    row
}

pub fn dot(left: &[IBig], right: &[IBig]) -> IBig {
    let pairs = left.iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero());
    pairs.fold(IBig::ZERO, |sum, (a, b)| sum + a * b)
}

pub fn value_at(constraint: &[IBig], point: &[IBig]) -> IBig {
    dot(constraint, point) + &constraint[point.len()]
}

/// Adds to a positive multiple of `row` the multiple of `pivot` that makes some linear measure of
/// it zero, given that measure of each. The pivot's is not zero.
pub fn cancel(row: &mut Row, measure: &IBig, pivot: &[IBig], pivot_measure: &IBig) {
    if measure.is_zero() {
        return;
    }
    let (scale, factor) = (pivot_measure.abs(), measure * pivot_measure.signum());
    for (entry, other) in row.iter_mut().zip(pivot) {
        if !scale.is_one() && !entry.is_zero() {
            *entry *= &scale;
        }
        if !other.is_zero() {
            *entry -= other * &factor;
        }
    }
    let divisor = content(row);
    divide(row, &divisor);
}

/// Clears one entry of `row` with a multiple of `pivot`.
pub fn eliminate(row: &mut Row, column: usize, pivot: &[IBig]) {
    if !row[column].is_zero() {
        cancel(row, &row[column].clone(), pivot, &pivot[column]);
    }
}

/// Divides each entry, rounding down. A divisor of zero does nothing.
pub fn divide(row: &mut [IBig], divisor: &IBig) {
    if *divisor > IBig::ONE {
        row.iter_mut().for_each(|entry| *entry = euclidean_division(entry, divisor).0);
    }
}

pub fn negated(row: &[IBig]) -> Row {
    row.iter().map(|entry| -entry).collect()
}

pub fn coefficients(constraint: &[IBig]) -> &[IBig] {
    &constraint[..constraint.len() - 1]
}

pub fn constant(constraint: &[IBig]) -> &IBig {
    &constraint[constraint.len() - 1]
}

/// The constraint with `by` added to its constant.
pub fn shifted(constraint: &[IBig], by: impl Into<IBig>) -> Row {
    let constant = constant(constraint) + by.into();
    coefficients(constraint).iter().cloned().chain([constant]).collect()
}

/// How many variables occur in it.
pub fn variables(constraint: &[IBig]) -> usize {
    coefficients(constraint).iter().filter(|entry| !entry.is_zero()).count()
}

pub fn last_variable(constraint: &[IBig]) -> Option<usize> {
    coefficients(constraint).iter().rposition(|entry| !entry.is_zero())
}

/// Whether an inequality only rules out values near the ends of a machine integer's range.
pub fn is_remote(inequality: &[IBig]) -> bool {
    *constant(inequality) >= IBig::from(REMOTE)
}

/// The greatest common divisor of the entries.
pub fn content(entries: &[IBig]) -> IBig {
    let mut divisor = IBig::ZERO;
    for entry in entries.iter().filter(|entry| !entry.is_zero()) {
        divisor = gcd(&divisor, entry);
        if divisor.is_one() {
            break;
        }
    }
    divisor
}
