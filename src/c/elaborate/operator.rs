//! The typing rules of conversions and operators. Constants are folded as they are met.

use super::Elaborator;
use crate::anf::{Arithmetic, Bits, Comparison, IntKind};
use crate::c::tree::{Expr, ExprKind};
use crate::c::types::Type;
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Bits(Bits),
    Compare(Comparison),
}

impl Elaborator<'_> {
    /// As an assignment or a cast converts.
    pub(super) fn convert(&self, value: Expr, to: &Type) -> Fallible<Expr> {
        let span = value.span;
        let of_kind = |kind| Ok(Expr::new(kind, to.clone(), span));
        match (&value.ty, to) {
            (from, _) if from == to => Ok(value),
            (_, Type::Unsupported(what)) | (Type::Unsupported(what), _) => unsupported(span, what),
            (_, Type::Void) => of_kind(ExprKind::Convert(Box::new(value))),
            (Type::Pointer(_), Type::Bool) => of_kind(ExprKind::Convert(Box::new(value))),
            (from, Type::Bool) if from.is_arithmetic() => match value.kind {
                ExprKind::Convert(truth) if truth.ty == Type::Bool => Ok(*truth),
                _ => self.compare(Comparison::NotEqual, value, Expr::int(0, Type::INT, span), span),
            },
            (from, _) if from.is_arithmetic() && to.is_arithmetic() => of_kind(
                fold_conversion(&value, to).unwrap_or_else(|| ExprKind::Convert(Box::new(value))),
            ),
            (_, Type::Pointer(_)) if is_null(&value) => of_kind(ExprKind::Null),
            (Type::Pointer(from), Type::Pointer(target)) => {
                if from.shape() == target.shape() {
                    return of_kind(ExprKind::Sequence(Vec::new(), Some(Box::new(value))));
                }
                match (&**from, &**target) {
                    (Type::Void, other) | (other, Type::Void)
                        if !matches!(other, Type::Function(_)) =>
                    {
                        of_kind(ExprKind::Convert(Box::new(value)))
                    }
                    _ => {
                        let (from, to) = (self.show(&value.ty), self.show(to));
                        unsupported(span, format!("converting `{from}` to `{to}`"))
                    }
                }
            }
            (Type::Pointer(_), Type::Int(_)) | (Type::Int(_), Type::Pointer(_)) => {
                unsupported(span, "conversions between pointers and integers")
            }
            (from, _) => invalid(
                span,
                format!("expected `{}`, but this is `{}`", self.show(to), self.show(from)),
            ),
        }
    }

    pub(super) fn promote(&self, value: Expr) -> Fallible<Expr> {
        self.expect(&value, Type::is_arithmetic, "a number")?;
        let ty = value.ty.promoted();
        self.convert(value, &ty)
    }

    pub(super) fn promote_integer(&self, value: Expr) -> Fallible<Expr> {
        self.expect(&value, Type::is_integer, "an integer")?;
        self.promote(value)
    }

    fn expect(&self, value: &Expr, test: fn(&Type) -> bool, what: &str) -> Fallible<()> {
        match &value.ty {
            ty if test(ty) => Ok(()),
            Type::Unsupported(what) => unsupported(value.span, what),
            ty => invalid(value.span, format!("expected {what}, but this is `{}`", self.show(ty))),
        }
    }

    /// The type in which two values are compared, or of a choice between them.
    pub(super) fn common_type(&self, left: &Expr, right: &Expr) -> Type {
        match (&left.ty, &right.ty) {
            (this, that) if this.is_arithmetic() && that.is_arithmetic() => this.common(that),
            (_, Type::Void) => Type::Void,
            (_, Type::Pointer(_)) if is_null(left) || left.ty.is_integer() => right.ty.clone(),
            (_, Type::Pointer(target)) if **target == Type::Void && !is_null(right) => {
                right.ty.clone()
            }
            _ => left.ty.clone(),
        }
    }

    pub(super) fn apply(
        &self,
        operator: Operator,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Fallible<Expr> {
        match operator {
            Operator::Compare(comparison) => {
                self.convert(self.compare(comparison, left, right, span)?, &Type::INT)
            }
            Operator::Arithmetic(way @ (Arithmetic::Add | Arithmetic::Subtract))
                if left.ty.target().is_some() || right.ty.target().is_some() =>
            {
                self.pointer_arithmetic(way, left, right, span)
            }
            Operator::Arithmetic(operator) => {
                let promote = if operator == Arithmetic::Remainder {
                    Self::promote_integer
                } else {
                    Self::promote
                };
                let operands = self.balance(promote(self, left)?, promote(self, right)?)?;
                Ok(arithmetic(operator, operands.into(), span))
            }
            Operator::Bits(operator) => {
                let (left, right) = (self.promote_integer(left)?, self.promote_integer(right)?);
                let is_shift = matches!(operator, Bits::ShiftLeft | Bits::ShiftRight);
                let operands = if is_shift { [left, right] } else { self.balance(left, right)? };
                let ty = operands[0].ty.clone();
                let kind = match fold_bits(operator, &operands, self.needs_constant()) {
                    Some(value) => ExprKind::Int(value),
                    None => ExprKind::Bits(operator, Box::new(operands)),
                };
                Ok(Expr::new(kind, ty, span))
            }
        }
    }

    pub(super) fn negate(&self, value: Expr, span: Span) -> Fallible<Expr> {
        Ok(arithmetic(Arithmetic::Negate, vec![self.promote(value)?], span))
    }

    /// Of type `_Bool`.
    pub(super) fn compare(
        &self,
        comparison: Comparison,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Fallible<Expr> {
        let operands = self.balance(left, right)?;
        self.expect(
            &operands[0],
            |ty| ty.is_arithmetic() || ty.target().is_some(),
            "a number or a pointer",
        )?;
        let kind = match operands.each_ref().map(|operand| &operand.kind) {
            [ExprKind::Int(left), ExprKind::Int(right)] => {
                ExprKind::Int(holds(comparison, left, right).into())
            }
            [ExprKind::Float(left), ExprKind::Float(right)] => {
                ExprKind::Int(holds(comparison, left, right).into())
            }
            _ => ExprKind::Compare(comparison, Box::new(operands)),
        };
        Ok(Expr::new(kind, Type::Bool, span))
    }

    fn balance(&self, left: Expr, right: Expr) -> Fallible<[Expr; 2]> {
        let ty = self.common_type(&left, &right);
        Ok([self.convert(left, &ty)?, self.convert(right, &ty)?])
    }

    fn pointer_arithmetic(
        &self,
        way: Arithmetic,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Fallible<Expr> {
        let is_backwards = way == Arithmetic::Add && left.ty.is_integer();
        let (pointer, other) = if is_backwards { (right, left) } else { (left, right) };
        if pointer.ty.target().is_none_or(|target| self.unit.structs.obstacle(target).is_some()) {
            return unsupported(span, format!("arithmetic on `{}`", self.show(&pointer.ty)));
        }
        if way == Arithmetic::Subtract && other.ty.target().is_some() {
            let other = self.convert(other, &pointer.ty)?;
            return Ok(Expr::new(ExprKind::Distance(Box::new([pointer, other])), Type::LONG, span));
        }
        let mut count = self.promote_integer(other)?;
        if count.as_int() == Some(0) {
            return Ok(pointer);
        }
        if way == Arithmetic::Subtract {
            count = self.negate(self.convert(count, &Type::LONG)?, span)?;
        }
        let ty = pointer.ty.clone();
        Ok(Expr::new(ExprKind::Offset(Box::new([pointer, count])), ty, span))
    }
}

pub fn not(truth: Expr, span: Span) -> Expr {
    let kind = match truth.kind {
        ExprKind::Int(value) => ExprKind::Int(1 - value),
        ExprKind::Not(inner) => return *inner,
        ExprKind::Compare(Comparison::NotEqual, operands) => {
            ExprKind::Compare(Comparison::Equal, operands)
        }
        _ => ExprKind::Not(Box::new(truth)),
    };
    Expr::new(kind, Type::Bool, span)
}

pub fn choose(condition: Expr, yes: Expr, no: Expr, span: Span) -> Expr {
    match condition.as_int() {
        Some(0) => no,
        Some(_) => yes,
        None => {
            let ty = yes.ty.clone();
            Expr::new(ExprKind::Choose(Box::new([condition, yes, no])), ty, span)
        }
    }
}

fn is_null(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Null | ExprKind::Int(0))
}

pub fn holds<T: PartialOrd>(comparison: Comparison, left: T, right: T) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less => left < right,
        Comparison::LessOrEqual => left <= right,
        Comparison::Greater => left > right,
        Comparison::GreaterOrEqual => left >= right,
    }
}

fn arithmetic(operator: Arithmetic, operands: Vec<Expr>, span: Span) -> Expr {
    let ty = operands[0].ty.clone();
    let folded = match (&ty, &operands[0].kind, &operands[operands.len() - 1].kind) {
        (Type::Int(kind), ExprKind::Int(left), ExprKind::Int(right)) => {
            fold_integers(operator, *kind, *left, *right).map(ExprKind::Int)
        }
        (_, ExprKind::Float(value), _) if operator == Arithmetic::Negate => {
            Some(ExprKind::Float(-value))
        }
        _ => None,
    };
    Expr::new(folded.unwrap_or(ExprKind::Arithmetic(operator, operands)), ty, span)
}

/// Nothing where the operation fails: that is left to happen in a run.
pub fn fold_integers(operator: Arithmetic, kind: IntKind, left: i128, right: i128) -> Option<i128> {
    let exact = match operator {
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left.wrapping_mul(right),
        Arithmetic::Divide => left.checked_div(right)?,
        Arithmetic::Remainder => left
            .checked_div(right)
            .filter(|quotient| kind.contains(*quotient))
            .map(|_| left % right)?,
        Arithmetic::Negate => -left,
    };
    (!kind.signed || kind.contains(exact)).then(|| kind.wrap(exact))
}

fn fold_bits(operator: Bits, [left, right]: &[Expr; 2], must_fold: bool) -> Option<i128> {
    let (Type::Int(kind), left, right) = (&left.ty, left.as_int()?, right.as_int()?) else {
        return None;
    };
    let distance = Some(right).filter(|distance| (0..kind.bits.into()).contains(distance));
    Some(kind.wrap(match operator {
        Bits::And => left & right,
        Bits::Or => left | right,
        Bits::Xor => left ^ right,
        // `1 << 31` overflows, which a run can report. Compilers take it where a constant is needed.
        Bits::ShiftLeft => Some(left << distance?).filter(|exact| {
            !kind.signed || kind.contains(*exact) || (must_fold && *exact >> kind.bits == 0)
        })?,
        Bits::ShiftRight | Bits::ShiftRightLogical => left >> distance?,
    }))
}

fn fold_conversion(value: &Expr, to: &Type) -> Option<ExprKind> {
    Some(match (&value.kind, to) {
        (ExprKind::Int(value), Type::Int(kind)) => ExprKind::Int(kind.wrap(*value)),
        (ExprKind::Int(value), Type::Float) => ExprKind::Float((*value as f32).into()),
        (ExprKind::Int(value), Type::Double) => ExprKind::Float(*value as f64),
        (ExprKind::Float(value), Type::Float) => ExprKind::Float((*value as f32).into()),
        (ExprKind::Float(value), Type::Double) => ExprKind::Float(*value),
        (ExprKind::Float(value), Type::Int(kind)) if kind.contains(*value as i128) => {
            ExprKind::Int(*value as i128)
        }
        _ => return None,
    })
}
