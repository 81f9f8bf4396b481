//! Operations on integers, and what happens when a result does not fit.

use super::Generator;
use crate::anf::{Arithmetic, Bits, CheckId, CheckKind, IntKind, Type};
use crate::logic::{Goal, Head, Term};
use crate::refine::builder::within;
use crate::refine::stop::Flow;
use crate::refine::theory::arithmetic::range;

/// The goal of the queries that [`Policy::wraps`](crate::refine::Policy::wraps) adds. It is the
/// number of no obligation.
const NO_WRAP: Goal = Goal(u32::MAX);

impl Generator<'_> {
    /// T-Arith. With a check, a run that overflows fails or is left out, so the result is the
    /// mathematical one. Without one, it wraps.
    pub fn rule_arithmetic(
        &mut self,
        operation: Arithmetic,
        kind: IntKind,
        check: Option<CheckId>,
        operands: &[Term],
    ) -> Flow<Term> {
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        let (exact, extent) = self.integers().exact(operation, kind, a, b);
        let is_division = matches!(operation, Arithmetic::Divide | Arithmetic::Remainder);
        match check {
            Some(check) if self.checks_overflow() && !self.builder.in_equation() => {
                // The least integer divided by -1 overflows, and in C its remainder is undefined
                // too.
                let fits = match operation {
                    Arithmetic::Remainder => {
                        a.equals(&Term::int(kind.min())).and(&b.equals(&Term::int(-1))).not()
                    }
                    _ => within(&exact, range(kind)),
                };
                self.rule_assert(&fits, check)?;
            }
            Some(_) => {}
            None if !self.policy.wraps && !is_division => {
                let fits = within(&exact, range(kind));
                self.side_condition_if(&fits.not(), |this| this.builder.emit(Head::Fail(NO_WRAP)));
                self.builder.assume(&fits)?;
            }
            None => {
                if kind.signed {
                    operands.iter().for_each(|operand| self.integers().note_range(operand, kind));
                }
                return Ok(self.integers().wrap(&exact, kind, extent));
            }
        }
        Ok(exact)
    }

    /// T-Bits
    pub fn rule_bits(&mut self, operation: Bits, kind: IntKind, a: &Term, b: &Term) -> Term {
        let bounds = self.layouts.bounds_of(kind);
        let result = self.integers().bits(operation, kind, bounds, a, b);
        if kind.suffix(self.program.notation).is_some() {
            self.integers().note_range(&result, kind);
        }
        result
    }

    /// T-Convert. A Boolean and a character are small unsigned integers.
    pub fn rule_convert(&mut self, term: &Term, from: &Type, to: IntKind) -> Term {
        let from = match from {
            Type::Int(kind) => *kind,
            Type::Bool => IntKind { bits: 1, signed: false },
            _ => IntKind { bits: 8, signed: false },
        };
        self.integers().convert(&term.as_number(), from, to)
    }

    pub fn checks_overflow(&self) -> bool {
        self.failures.checks.contains(CheckKind::Overflow)
    }
}
