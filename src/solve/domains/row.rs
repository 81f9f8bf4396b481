//! Exact integer vectors, which stand for constraints, points and directions.

use dashu_int::ops::Abs;

use crate::logic::{IBig, gcd};

/// As a constraint: a coefficient for each variable, and then the constant.
pub type Row = Vec<IBig>;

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
    if divisor > IBig::ONE {
        row.iter_mut().for_each(|entry| *entry /= &divisor);
    }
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
