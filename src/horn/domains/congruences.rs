//! The linear congruences that hold at each of a set of points, modulo the divisors of one number.

use super::row::{self, Row};
use crate::logic::{IBig, euclidean_division, gcd};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Congruences {
    modulus: IBig,
    /// Each is a multiple of the modulus at every point, and they generate all the rows that are.
    /// Modulo 6, `x` is even is the row `3x`.
    rows: Vec<Row>,
}

impl Congruences {
    pub fn of_point(point: &[IBig], modulus: &IBig) -> Congruences {
        let fix = |(at, value)| row::shifted(&row::unit(point.len() + 1, at), -IBig::clone(value));
        Congruences { modulus: modulus.clone(), rows: point.iter().enumerate().map(fix).collect() }
    }

    /// Whether a congruence was lost.
    pub fn add(&mut self, point: &[IBig]) -> bool {
        let modulus = &self.modulus;
        // Gathers the error of all the rows in one, and multiplies that until its error vanishes.
        let (mut broken, mut error) = (vec![IBig::ZERO; point.len() + 1], IBig::ZERO);
        for row in &mut self.rows {
            let own = euclidean_division(&row::value_at(row, point), modulus).1;
            error = euclid(&mut broken, error, row, own, modulus);
        }
        if error.is_zero() {
            return false;
        }
        let factor = modulus / gcd(&error, modulus);
        self.rows.push(broken.iter().map(|entry| entry * &factor % modulus).collect());
        self.rows.retain(|row| row::last_variable(row).is_some());
        true
    }

    /// Rows with the number that divides each, leaving out what the equalities imply.
    pub fn beyond(&self, equalities: &[Row]) -> Vec<(Row, IBig)> {
        let Some(width) = self.rows.first().map(Vec::len) else { return Vec::new() };
        let modulus = &self.modulus;
        // A triangular basis. The last variable of the row at each position is that position.
        let trivial = |at| row::unit(width, at).iter().map(|entry| entry * modulus).collect();
        let mut basis: Vec<Row> = (0..width - 1).map(trivial).collect();
        let mut insert = |rows: &[Row]| -> Vec<IBig> {
            for mut row in rows.iter().cloned() {
                for (at, base) in basis.iter_mut().enumerate().rev() {
                    row[at] = euclidean_division(&row[at], modulus).1;
                    let (leading, own) = (base[at].clone(), row[at].clone());
                    base[at] = euclid(base, leading, &mut row, own, modulus);
                }
            }
            basis.iter().enumerate().map(|(at, base)| base[at].clone()).collect()
        };
        let (before, after) = (insert(equalities), insert(&self.rows));
        let simplest = |at: usize| {
            let mut row = basis[at].clone();
            for lower in (0..at).rev() {
                let times = euclidean_division(&row[lower], &basis[lower][lower]).0;
                subtract(&mut row, &times, &basis[lower], modulus);
            }
            let common = gcd(&row::content(&row), modulus);
            row::divide(&mut row, &common);
            (row, modulus / common)
        };
        (0..width - 1).filter(|at| before[*at] != after[*at]).map(simplest).collect()
    }
}

/// Euclid's algorithm on a measure of each of two rows, which follow along. It leaves the second
/// with measure zero, and gives that of the first.
fn euclid(first: &mut Row, mut a: IBig, second: &mut Row, mut b: IBig, modulus: &IBig) -> IBig {
    while !b.is_zero() {
        let (times, rest) = euclidean_division(&a, &b);
        subtract(first, &times, second, modulus);
        std::mem::swap(first, second);
        (a, b) = (b, rest);
    }
    a
}

fn subtract(row: &mut Row, times: &IBig, other: &[IBig], modulus: &IBig) {
    for (entry, other) in row.iter_mut().zip(other) {
        *entry = euclidean_division(&(&*entry - times * other), modulus).1;
    }
}
