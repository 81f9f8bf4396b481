//! Integer operations as terms: truncating division, wrap-around, and bits.

use rustc_hash::FxHashMap;

use crate::anf::{Arithmetic, Bits, Comparison, IntKind};
use crate::logic::{IBig, Sort, Term};
use crate::refine::builder::{Bounds, Builder, is_inside, within};

/// Makes the terms for operations on integers.
pub struct Integers<'a> {
    pub builder: &'a mut Builder,
    pub operations: &'a mut Operations,
}

/// The symbol for each operation that needed one, so that the same operands get the same symbol.
#[derive(Default)]
pub struct Operations(FxHashMap<(Operation, Term, Term), Term>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Floor,
    Quotient,
    Remainder,
    And,
}

impl Integers<'_> {
    /// The mathematical result, and the bounds on it that follow from the operands' kind.
    pub fn exact(
        &mut self,
        operation: Arithmetic,
        kind: IntKind,
        a: &Term,
        b: &Term,
    ) -> (Term, Bounds) {
        let (least, most) = (kind.min(), kind.max());
        let (exact, extent) = match operation {
            Arithmetic::Add => (a.plus(b), (Some(2 * least), Some(2 * most))),
            Arithmetic::Subtract => (a.minus(b), (Some(least - most), Some(most - least))),
            Arithmetic::Negate => (a.scaled(-1), (Some(-most), Some(-least))),
            Arithmetic::Multiply => (a.times(b), (None, None)),
            Arithmetic::Divide => {
                (self.quotient(a, b, kind.signed), (Some(least), Some(most.max(-least))))
            }
            Arithmetic::Remainder => (self.remainder(a, b, kind.signed), range(kind)),
        };
        (self.builder.small(exact), extent)
    }

    /// Runs with an overflow are left out, so a value is within the range of its kind.
    pub fn note_range(&mut self, term: &Term, kind: IntKind) {
        if !self.builder.in_equation() && !self.builder.is_within(term, range(kind)) {
            self.builder.note(&within(term, range(kind)));
        }
    }

    pub fn convert(&mut self, term: &Term, from: IntKind, to: IntKind) -> Term {
        if from.signed && !is_inside(range(from), range(to)) {
            self.note_range(term, from);
        }
        self.wrap(term, to, range(from))
    }

    /// The value of this kind that is congruent to a term, which here is within `extent`.
    pub fn wrap(&mut self, term: &Term, kind: IntKind, extent: Bounds) -> Term {
        let own = self.builder.bounds(term);
        let extent = (own.0.max(extent.0), own.1.into_iter().chain(extent.1).min());
        let (least, most, modulus) = (kind.min(), kind.max(), 1i128 << kind.bits);
        if !is_inside(extent, (Some(least - modulus), Some(most + modulus))) {
            let turns = self.floor(&term.offset(-least), &modulus.into());
            return term.minus(&turns.scaled(modulus));
        }
        let mut wrapped = term.clone();
        if extent.1 > Some(most) {
            wrapped = term.greater(&Term::int(most)).choose(&term.offset(-modulus), &wrapped);
        }
        if extent.0 < Some(least) {
            wrapped = term.less(&Term::int(least)).choose(&term.offset(modulus), &wrapped);
        }
        if wrapped == *term || wrapped.as_int().is_some() {
            wrapped
        } else {
            self.builder.abbreviate(&wrapped)
        }
    }

    fn operation(
        &mut self,
        operation: Operation,
        a: &Term,
        b: &Term,
        definition: impl FnOnce(&Term) -> Term,
    ) -> Term {
        let builder = &mut self.builder;
        let known = self.operations.0.entry((operation, a.clone(), b.clone()));
        known.or_insert_with(|| builder.define(Sort::Int, definition)).clone()
    }

    /// Division by a positive constant, rounding down.
    fn floor(&mut self, dividend: &Term, divisor: &IBig) -> Term {
        let constant = Term::int(divisor.clone());
        if dividend.as_int().is_some() || divisor.is_one() {
            return dividend.div(&constant);
        }
        self.operation(Operation::Floor, dividend, &constant, |quotient| {
            dividend.minus(&quotient.times(&constant)).between(0, divisor - 1)
        })
    }

    /// Truncates. A divisor of zero gives any value. Only a `signed` operand can be negative.
    pub fn quotient(&mut self, a: &Term, b: &Term, signed: bool) -> Term {
        let zero = Term::int(0);
        match (a.as_int(), b.as_int()) {
            (_, Some(divisor)) if divisor.is_zero() => self.builder.unknown(Sort::Int),
            (Some(dividend), Some(divisor)) => Term::int(dividend / divisor),
            (_, Some(divisor)) if *divisor < IBig::ZERO => {
                self.quotient(a, &b.scaled(-1), signed).scaled(-1)
            }
            (_, Some(divisor))
                if !signed || divisor.is_one() || self.builder.is_within(a, (Some(0), None)) =>
            {
                self.floor(a, divisor)
            }
            (_, Some(divisor)) => self.operation(Operation::Quotient, a, b, |quotient| {
                let rest = a.minus(&quotient.times(b));
                let signs = [
                    a.less(&zero).or(&rest.at_least(&zero)),
                    a.greater(&zero).or(&rest.at_most(&zero)),
                ];
                Term::all(signs).and(&rest.between(1 - divisor, divisor - 1))
            }),
            (_, None) => {
                let rest = self.remainder(a, b, signed);
                self.operation(Operation::Quotient, a, b, |quotient| {
                    let same_sign = a.at_least(&zero).equals(&b.at_least(&zero));
                    let size = same_sign.choose(quotient, &quotient.scaled(-1));
                    let facts = [
                        a.equals(&b.times(quotient).plus(&rest)),
                        size.at_least(&zero),
                        size.at_most(&absolute(a)),
                    ];
                    b.equals(&zero).or(&Term::all(facts))
                })
            }
        }
    }

    /// Has the sign of the dividend. Of a divisor that is not a constant, only linear facts are
    /// kept.
    pub fn remainder(&mut self, a: &Term, b: &Term, signed: bool) -> Term {
        if b.as_int().is_some() {
            return a.minus(&self.quotient(a, b, signed).times(b));
        }
        self.operation(Operation::Remainder, a, b, |rest| {
            let (zero, dividend, divisor) = (Term::int(0), absolute(a), absolute(b));
            let size = a.at_least(&zero).choose(rest, &rest.scaled(-1));
            let once = dividend.minus(&divisor);
            let cases = once.less(&zero).choose(
                &size.equals(&dividend),
                &once.less(&divisor).choose(&size.equals(&once), &size.less(&once)),
            );
            b.equals(&zero).or(&Term::all([size.at_least(&zero), size.less(&divisor), cases]))
        })
    }

    /// `bounds` are those that a value of the kind is taken to have.
    pub fn bits(
        &mut self,
        operation: Bits,
        kind: IntKind,
        bounds: Bounds,
        a: &Term,
        b: &Term,
    ) -> Term {
        let distance = b
            .as_int()
            .and_then(|distance| usize::try_from(distance).ok())
            .filter(|d| *d < kind.bits.into());
        let zero = Term::int(0);
        match (operation, distance) {
            (Bits::And, _) => self.and(a, b),
            (Bits::Or, _) => a.plus(b).minus(&self.and(a, b)),
            (Bits::Xor, _) => a.plus(b).minus(&self.and(a, b).scaled(2)),
            (Bits::ShiftLeft, Some(distance)) => {
                self.wrap(&a.scaled(power(distance)), kind, (None, None))
            }
            (Bits::ShiftRight, Some(distance)) => self.floor(a, &power(distance)),
            (Bits::ShiftRightLogical, Some(0)) => a.clone(),
            (Bits::ShiftRightLogical, Some(distance)) => {
                let unsigned = self.convert(a, kind, IntKind { signed: false, ..kind });
                self.floor(&unsigned, &power(distance))
            }
            (Bits::ShiftLeft, None) if a.as_int().is_some() => {
                let case = |distance: u8| {
                    let shifted = self.wrap(&a.scaled(power(distance.into())), kind, (None, None));
                    (b.equals(&Term::int(distance)), shifted)
                };
                let cases: Vec<(Term, Term)> = (0..kind.bits).map(case).collect();
                self.builder.define(Sort::Int, |result| {
                    Term::all(cases.iter().map(|(at, value)| at.implies(&result.equals(value))))
                })
            }
            (_, None) => {
                let result = self.builder.fresh(Sort::Int, bounds);
                let shrinks =
                    a.at_least(&zero).implies(&result.at_least(&zero).and(&result.at_most(a)));
                self.builder.note(&b.equals(&zero).implies(&result.equals(a)));
                self.builder.note(&if operation == Bits::ShiftLeft {
                    Term::bool(true)
                } else {
                    shrinks
                });
                result
            }
        }
    }

    /// On integers of unbounded two's complement, which agrees with every kind.
    fn and(&mut self, a: &Term, b: &Term) -> Term {
        let constant = |term: &Term| term.as_int().and_then(|value| i128::try_from(value).ok());
        match (constant(a), constant(b)) {
            (Some(x), Some(y)) => Term::int(x & y),
            (Some(mask), None) => self.masked(b, mask),
            (None, Some(mask)) => self.masked(a, mask),
            _ if a == b => a.clone(),
            _ => self.operation(Operation::And, a.min(b), a.max(b), |both| {
                let (zero, ones) = (Term::int(0), Term::int(-1));
                let below = |x: &Term| {
                    x.at_least(&zero).implies(&both.at_least(&zero).and(&both.at_most(x)))
                };
                let keeps =
                    |x: &Term, y: &Term| x.equals(y).or(&y.equals(&ones)).implies(&both.equals(x));
                let negative = a.less(&zero).and(&b.less(&zero));
                let either = a.plus(b).minus(both);
                let bounded = Term::all([both.at_most(a), both.at_most(b)]);
                let sign = either.less(&zero).equals(&a.less(&zero).or(&b.less(&zero)));
                Term::all([
                    below(a),
                    below(b),
                    keeps(a, b),
                    keeps(b, a),
                    negative.implies(&bounded),
                    sign,
                ])
            }),
        }
    }

    /// Each run of ones in the mask picks out a difference of two quotients.
    fn masked(&mut self, term: &Term, mask: i128) -> Term {
        let mut sum = Term::int(0);
        for bit in 0..127 {
            let (here, below) = (mask >> bit & 1, if bit == 0 { 0 } else { mask >> (bit - 1) & 1 });
            if here != below {
                let high_part = self.floor(term, &power(bit)).scaled(power(bit));
                sum = if here == 1 { sum.plus(&high_part) } else { sum.minus(&high_part) };
            }
        }
        sum
    }
}

fn absolute(term: &Term) -> Term {
    term.at_least(&Term::int(0)).choose(term, &term.scaled(-1))
}

pub fn range(kind: IntKind) -> Bounds {
    (Some(kind.min()), Some(kind.max()))
}

fn power(exponent: usize) -> IBig {
    IBig::ONE << exponent
}

pub fn compare_terms(comparison: Comparison, a: &Term, b: &Term) -> Term {
    match comparison {
        Comparison::Equal => a.equals(b),
        Comparison::NotEqual => a.equals(b).not(),
        Comparison::Less => a.as_number().less(&b.as_number()),
        Comparison::LessOrEqual => a.as_number().at_most(&b.as_number()),
        Comparison::Greater => a.as_number().greater(&b.as_number()),
        Comparison::GreaterOrEqual => a.as_number().at_least(&b.as_number()),
    }
}
