//! Linear forms with exact integer coefficients.

use dashu_int::ops::{DivRemEuclid, Gcd, UnsignedAbs};

use super::{IBig, Kind, Symbol, Term};

/// `Σ coefficient · term + constant`. The terms are sorted, distinct and not sums themselves, and
/// no coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    pub terms: Vec<(Term, IBig)>,
    pub constant: IBig,
}

impl Linear {
    pub fn constant(value: impl Into<IBig>) -> Linear {
        Linear { terms: Vec::new(), constant: value.into() }
    }

    pub fn of(term: &Term) -> Linear {
        match term.kind() {
            Kind::Linear(linear) => linear.clone(),
            _ => Linear { terms: vec![(term.clone(), IBig::ONE)], constant: IBig::ZERO },
        }
    }

    /// From any integer terms, in any order.
    pub fn sum(parts: impl IntoIterator<Item = (Term, IBig)>, mut constant: IBig) -> Linear {
        let mut terms = Vec::new();
        for (term, factor) in parts {
            if let Kind::Linear(inner) = term.kind() {
                constant += &inner.constant * &factor;
                terms.extend(inner.terms.iter().map(|(term, own)| (term.clone(), own * &factor)));
            } else {
                terms.push((term, factor));
            }
        }
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            if same {
                earlier.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { terms, constant }
    }

    /// `self + factor · other`
    pub fn plus(&self, other: &Linear, factor: &IBig) -> Linear {
        let added = other.terms.iter().map(|(term, own)| (term.clone(), own * factor));
        let constant = &self.constant + &other.constant * factor;
        Linear::sum(self.terms.iter().cloned().chain(added), constant)
    }

    pub fn scaled(&self, factor: &IBig) -> Linear {
        Linear::constant(0).plus(self, factor)
    }

    pub fn coefficient(&self, symbol: Symbol) -> IBig {
        let found = self.terms.iter().find(|(term, _)| term.as_symbol() == Some(symbol));
        found.map_or(IBig::ZERO, |(_, coefficient)| coefficient.clone())
    }

    /// What `self = 0` makes the symbol equal to, if it occurs once, with coefficient 1 or -1.
    pub fn solve_for(&self, symbol: Symbol) -> Option<Term> {
        let coefficient = self.coefficient(symbol);
        if !(&coefficient * &coefficient).is_one() {
            return None;
        }
        let value = Linear::of(&symbol.term()).plus(self, &-coefficient).term();
        (!value.mentions(symbol)).then_some(value)
    }

    pub fn term(self) -> Term {
        match &self.terms[..] {
            [(term, coefficient)] if coefficient.is_one() && self.constant.is_zero() => {
                term.clone()
            }
            _ => Term::new(Kind::Linear(self)),
        }
    }

    /// The formula `self >= 0`.
    pub fn non_negative(self) -> Term {
        if self.terms.is_empty() {
            return Term::bool(self.constant >= IBig::ZERO);
        }
        if let Some(split) = self.split_choice(Linear::non_negative) {
            return split;
        }
        let divisor = self.content();
        Term::new(Kind::NonNegative(self.divided(&divisor).term()))
    }

    /// The formula `self = 0`.
    pub fn zero(self) -> Term {
        let Some((_, first)) = self.terms.first() else {
            return Term::bool(self.constant.is_zero());
        };
        if let Some(split) = self.split_choice(Linear::zero) {
            return split;
        }
        let divisor = self.content() * first.signum();
        if !(&self.constant % &divisor).is_zero() {
            return Term::bool(false);
        }
        Term::new(Kind::Zero(self.divided(&divisor).term()))
    }

    /// Comparing a choice between constants with a constant is a test of its condition.
    fn split_choice(&self, compare: fn(Linear) -> Term) -> Option<Term> {
        let [(term, coefficient)] = &self.terms[..] else { return None };
        let Kind::If(condition, then, otherwise) = term.kind() else { return None };
        let case = |value: &IBig| compare(Linear::constant(value * coefficient + &self.constant));
        Some(condition.choose(&case(then.as_int()?), &case(otherwise.as_int()?)))
    }

    fn content(&self) -> IBig {
        self.terms.iter().fold(IBig::ZERO, |divisor, (_, coefficient)| gcd(&divisor, coefficient))
    }

    /// Rounds the constant down.
    fn divided(mut self, divisor: &IBig) -> Linear {
        if !divisor.is_one() {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= divisor);
            self.constant = euclidean_division(&self.constant, divisor).0;
        }
        self
    }
}

/// Never negative, and zero only for two zeros.
pub fn gcd(a: &IBig, b: &IBig) -> IBig {
    if a.is_zero() { b.clone().unsigned_abs().into() } else { a.gcd(b).into() }
}

/// The quotient, and a remainder that is never negative. The divisor is not zero.
pub fn euclidean_division(dividend: &IBig, divisor: &IBig) -> (IBig, IBig) {
    let (quotient, remainder) = dividend.div_rem_euclid(divisor);
    (quotient, remainder.into())
}
