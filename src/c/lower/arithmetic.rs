//! Operators and conversions on numbers, with their checks.

use super::Lowering;
use crate::anf::{self, Arithmetic, Bits, CheckKind, Comparison, Computed, IntKind, Primitive};
use crate::c::Fallible;
use crate::c::graph::{Operand, Operation};
use crate::c::types::{INT, LONG, Type};

const OVERFLOW: &str = "this can overflow";

impl Lowering<'_> {
    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        operands: Vec<Operand>,
        ty: &Type,
    ) -> Fallible<Operand> {
        let Type::Int(kind) = *ty else {
            let name = match operator {
                Arithmetic::Add => "+",
                Arithmetic::Subtract => "-",
                Arithmetic::Multiply => "*",
                Arithmetic::Divide => "/",
                Arithmetic::Remainder => "fmod",
                Arithmetic::Negate => "neg",
            };
            let exact = self.computed(Computed::Float(name), operands);
            return self.convert_number(exact, &Type::Double, ty);
        };
        if let (Arithmetic::Divide | Arithmetic::Remainder, [dividend, divisor]) =
            (operator, &operands[..])
        {
            let is_nonzero = self.compare(Comparison::NotEqual, divisor, &Operand::int(0, kind));
            self.require(CheckKind::Division, "this can divide by zero", vec![is_nonzero]);
            if kind.signed {
                self.require_quotient_to_fit(dividend, divisor, kind)?;
            }
        }
        Ok(self.integer_operation(operator, operands, kind))
    }

    /// The least integer divided by -1 overflows. Unlike other overflows it stops the processor,
    /// for `%` too, and so it is a failure of `division` where overflow is not checked.
    fn require_quotient_to_fit(
        &mut self,
        dividend: &Operand,
        divisor: &Operand,
        kind: IntKind,
    ) -> Fallible<()> {
        let extremes = [(divisor, -1), (dividend, kind.min())];
        if extremes.iter().any(|(operand, bad)| operand.as_int().is_some_and(|it| it != *bad)) {
            return Ok(());
        }
        let are_extreme = extremes.map(|(operand, bad)| {
            self.compare(Comparison::Equal, operand, &Operand::int(bad, kind))
        });
        let overflows = self.all(are_extreme.into())?;
        let fits = self.not(overflows);
        self.require_if_overflow_is_checked(fits.clone())?;
        self.require(CheckKind::Division, anf::Check::QUOTIENT_OVERFLOWS, vec![fits]);
        Ok(())
    }

    /// A check that is switched off leaves out the runs that fail it. These runs are to go on.
    fn require_if_overflow_is_checked(&mut self, fits: Operand) -> Fallible<()> {
        let is_checked = self.computed(Computed::IsChecked(CheckKind::Overflow), Vec::new());
        self.when(is_checked, |this| {
            this.require(CheckKind::Overflow, OVERFLOW, vec![fits.clone()]);
            Ok(())
        })
    }

    fn integer_operation(
        &mut self,
        operator: Arithmetic,
        operands: Vec<Operand>,
        kind: IntKind,
    ) -> Operand {
        let operation = match kind.signed {
            true => Operation::Checked(operator, kind, self.check(CheckKind::Overflow, OVERFLOW)),
            false => Operation::Primitive(Primitive::Arithmetic(operator, kind, None)),
        };
        self.emit(operation, operands, anf::Type::Int(kind))
    }

    pub(super) fn bits(
        &mut self,
        operator: Bits,
        left: Operand,
        right: Operand,
    ) -> Fallible<Operand> {
        let kind = self.kind_of(&left);
        let ty = anf::Type::Int(kind);
        if !matches!(operator, Bits::ShiftLeft | Bits::ShiftRight) {
            return Ok(self.primitive(Primitive::Bits(operator, kind), vec![left, right], ty));
        }
        let width = Operand::int(kind.bits.into(), LONG);
        let conditions = self.in_range(&right, &width);
        let is_defined = self.all(conditions)?;
        self.choose(is_defined, ty.clone(), |this, is_defined| {
            Ok(match is_defined {
                true => this.shift(operator, &left, &right, kind)?,
                false => this.computed(Computed::Unspecified(ty.clone()), Vec::new()),
            })
        })
    }

    /// Compilers let a signed `<<` wrap, as in `byte << 24`, so that is not assumed away.
    fn shift(
        &mut self,
        operator: Bits,
        value: &Operand,
        distance: &Operand,
        kind: IntKind,
    ) -> Fallible<Operand> {
        let mut apply = |operator, value: &Operand| {
            self.primitive(
                Primitive::Bits(operator, kind),
                vec![value.clone(), distance.clone()],
                anf::Type::Int(kind),
            )
        };
        let shifted = apply(operator, value);
        if operator == Bits::ShiftLeft && kind.signed {
            let back = apply(Bits::ShiftRight, &shifted);
            let is_whole = self.compare(Comparison::Equal, &back, value);
            self.require_if_overflow_is_checked(is_whole)?;
        }
        Ok(shifted)
    }

    /// Between arithmetic types. A truth is never the result.
    pub(super) fn convert_number(
        &mut self,
        value: Operand,
        from: &Type,
        to: &Type,
    ) -> Fallible<Operand> {
        Ok(match (from, to) {
            (Type::Double, Type::Float) => self.computed(Computed::Float("single"), vec![value]),
            (Type::Float | Type::Double, Type::Int(kind)) => {
                self.computed(Computed::FloatToInt(*kind), vec![value])
            }
            (_, Type::Int(kind)) => self.convert_integer(value, *kind),
            (Type::Bool, _) => {
                let number = self.convert_integer(value, INT);
                self.computed(Computed::IntToFloat, vec![number])
            }
            (Type::Int(kind), Type::Float) => {
                // By way of a `double`, a greater integer would be rounded twice.
                let exact = (if kind.signed { -(1 << 53) } else { 0 }, 1 << 53);
                let conditions = match kind.bits {
                    64 => vec![
                        self.compare(
                            Comparison::GreaterOrEqual,
                            &value,
                            &Operand::int(exact.0, *kind),
                        ),
                        self.compare(
                            Comparison::LessOrEqual,
                            &value,
                            &Operand::int(exact.1, *kind),
                        ),
                    ],
                    _ => Vec::new(),
                };
                let is_exact = self.all(conditions)?;
                let double = self.choose(is_exact, anf::Type::Float, |this, is_exact| {
                    Ok(match is_exact {
                        true => this.computed(Computed::IntToFloat, vec![value.clone()]),
                        false => this.computed(Computed::Unspecified(anf::Type::Float), Vec::new()),
                    })
                })?;
                self.convert_number(double, &Type::Double, to)?
            }
            (Type::Int(_), _) => self.computed(Computed::IntToFloat, vec![value]),
            _ => value,
        })
    }

    pub(super) fn convert_integer(&mut self, value: Operand, kind: IntKind) -> Operand {
        match value.as_int() {
            Some(value) => Operand::int(kind.wrap(value), kind),
            None if self.type_of(&value) == anf::Type::Int(kind) => value,
            None => self.primitive(Primitive::Convert(kind), vec![value], anf::Type::Int(kind)),
        }
    }

    /// The conditions for `0 <= index < limit`, where `limit` is a `long` of at least 0. They are
    /// stated in the index's own type where they can be.
    pub(super) fn in_range(&mut self, index: &Operand, limit: &Operand) -> Vec<Operand> {
        let own = self.kind_of(index);
        let holds_limit = own.bits == 64 || limit.as_int().is_some_and(|limit| own.contains(limit));
        let kind = if holds_limit { own } else { LONG };
        let mut conditions = Vec::new();
        if own.signed {
            conditions.push(self.compare(Comparison::GreaterOrEqual, index, &Operand::int(0, own)));
        }
        let (index, limit) =
            (self.convert_integer(index.clone(), kind), self.convert_integer(limit.clone(), kind));
        conditions.push(self.compare(Comparison::Less, &index, &limit));
        conditions
    }

    /// Of two positions or lengths in memory, of any integer types.
    pub(super) fn sum(&mut self, left: Operand, right: Operand) -> Operand {
        self.on_positions(Arithmetic::Add, left, right)
    }

    pub(super) fn product(&mut self, left: Operand, right: Operand) -> Operand {
        self.on_positions(Arithmetic::Multiply, left, right)
    }

    /// The result is a `long`. A divisor is positive.
    pub(super) fn on_positions(
        &mut self,
        operator: Arithmetic,
        left: Operand,
        right: Operand,
    ) -> Operand {
        use Arithmetic::{Add, Divide, Multiply, Subtract};
        let (left, right) = (self.convert_integer(left, LONG), self.convert_integer(right, LONG));
        let folded = left.as_int().zip(right.as_int());
        let folded = folded.and_then(|(left, right)| {
            crate::c::elaborate::fold_integers(operator, LONG, left, right)
        });
        match (folded, operator, left.as_int(), right.as_int()) {
            (Some(value), ..) => Operand::int(value, LONG),
            (_, Add | Subtract, _, Some(0))
            | (_, Multiply | Divide, _, Some(1))
            | (_, Multiply, Some(0), _) => left,
            (_, Add, Some(0), _) | (_, Multiply, Some(1), _) => right,
            _ => self.integer_operation(operator, vec![left, right], LONG),
        }
    }

    fn kind_of(&self, integer: &Operand) -> IntKind {
        match self.type_of(integer) {
            anf::Type::Int(kind) => kind,
            _ => LONG,
        }
    }
}
