//! Evaluates expressions: operands from left to right, and arguments from right to left.

use super::Lowering;
use super::facts::{Fact, Usage};
use crate::anf::{self, Literal};
use crate::c::graph::Operand;
use crate::c::tree::{Builtin, Expr, ExprKind, Place};
use crate::c::types::Type;
use crate::c::{Fallible, unsupported};

impl Lowering<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Fallible<Operand> {
        self.at(expr.span, |this| this.evaluate(expr))
    }

    /// Evaluates an expression for its effects alone.
    pub(super) fn discard(&mut self, expr: &Expr) -> Fallible<()> {
        match &expr.kind {
            ExprKind::Call(callee, arguments) => {
                self.stop_runs_if_unordered(expr.span);
                self.at(expr.span, |this| this.call(callee, arguments, &Type::Void)).map(drop)
            }
            ExprKind::Builtin(Builtin::Library(call), arguments) => self
                .at(expr.span, |this| this.library_call(call, arguments, &expr.ty, false))
                .map(drop),
            ExprKind::Convert(inner) => self.discard(inner),
            ExprKind::Sequence(statements, last) => {
                self.statements(statements)?;
                last.iter().try_for_each(|last| self.discard(last))
            }
            ExprKind::Address(place) if place.is_variable() => Ok(()),
            ExprKind::Load(place) if place.is_variable() => Ok(()),
            _ => self.value(expr).map(drop),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Fallible<Operand> {
        let target = expr.ty.target().unwrap_or(&Type::Void);
        self.stop_runs_if_unordered(expr.span);
        match &expr.kind {
            ExprKind::Int(value) => Ok(match expr.ty {
                Type::Int(kind) => Operand::int(*value, kind),
                _ => Operand::bool(*value != 0),
            }),
            ExprKind::Float(value) => Ok(Operand::literal(Literal::Float(*value))),
            ExprKind::Null => Ok(self.zero(&expr.ty)),
            ExprKind::Function(id) => self.function_pointer(*id, target),
            ExprKind::Load(place) => {
                place.root().into_iter().for_each(|id| self.stop_runs_if_of_system(id));
                self.read(place)
            }
            ExprKind::Address(place) => self.address(place, target),
            ExprKind::Convert(inner) => self.conversion(inner, &expr.ty),
            ExprKind::Arithmetic(operator, operands) => {
                let operands = self.operands(operands)?;
                self.arithmetic(*operator, operands, &expr.ty)
            }
            ExprKind::Bits(operator, operands) => {
                let [left, right] = self.pair(operands)?;
                self.bits(*operator, left, right)
            }
            ExprKind::Compare(comparison, operands) => match operands[0].ty.target() {
                Some(target) => self.compare_pointers(*comparison, operands, target),
                None => self
                    .pair(operands)
                    .map(|[left, right]| self.compare(*comparison, &left, &right)),
            },
            ExprKind::Not(inner) => self.value(inner).map(|truth| self.not(truth)),
            ExprKind::Offset(operands) => {
                let [pointer, count] = self.pair(operands)?;
                self.offset(pointer, count, target)
            }
            ExprKind::Distance(operands) => self.distance(operands),
            ExprKind::Choose(parts) => {
                let [condition, yes, no] = &**parts;
                let (condition, ty) = (self.value(condition)?, self.value_type(&expr.ty));
                self.choose(condition, ty, |this, truth| this.value(if truth { yes } else { no }))
            }
            ExprKind::Assign { place, value, gives_old } => {
                self.assignment(place, value, *gives_old)
            }
            ExprKind::Current => match self.frame.assigning.last().cloned() {
                Some(place) => self.load(&place),
                None => Ok(Operand::UNIT),
            },
            ExprKind::Call(callee, arguments) => self.call(callee, arguments, &expr.ty),
            ExprKind::Builtin(builtin, arguments) => self.builtin(builtin, arguments, &expr.ty),
            ExprKind::Sequence(statements, last) => {
                self.statements(statements)?;
                last.as_ref().map_or(Ok(Operand::UNIT), |last| self.value(last))
            }
        }
    }

    /// In `x += f()`, C reads `x` after the call.
    fn operands(&mut self, operands: &[Expr]) -> Fallible<Vec<Operand>> {
        fn is_current(expr: &Expr) -> bool {
            matches!(&expr.kind, ExprKind::Current)
                || matches!(&expr.kind, ExprKind::Convert(inner) if is_current(inner))
        }
        if operands.first().is_some_and(is_current) {
            return self.right_to_left(operands);
        } else if let Some(values) = self.in_either_order(operands)? {
            return Ok(values);
        }
        operands.iter().map(|operand| self.value(operand)).collect()
    }

    pub(super) fn right_to_left(&mut self, operands: &[Expr]) -> Fallible<Vec<Operand>> {
        let mut values = operands
            .iter()
            .rev()
            .map(|operand| self.value(operand))
            .collect::<Fallible<Vec<_>>>()?;
        values.reverse();
        Ok(values)
    }

    pub(super) fn pair(&mut self, operands: &[Expr; 2]) -> Fallible<[Operand; 2]> {
        self.operands(operands).map(|values| [values[0].clone(), values[1].clone()])
    }

    fn assignment(&mut self, place: &Place, value: &Expr, gives_old: bool) -> Fallible<Operand> {
        let place = self.resolve_for_writing(place)?;
        let old = gives_old.then(|| self.load(&place)).transpose()?;
        self.frame.assigning.push(place.clone());
        let new = self.value(value)?;
        self.frame.assigning.pop();
        self.store(&place, new.clone())?;
        Ok(old.unwrap_or(new))
    }

    fn conversion(&mut self, inner: &Expr, to: &Type) -> Fallible<Operand> {
        match (inner.ty.target(), to) {
            (_, Type::Void) => self.discard(inner).map(|()| Operand::UNIT),
            (Some(_), Type::Bool) => self.is_not_null(inner),
            (Some(from), Type::Pointer(to)) => {
                let actual = if *from == Type::Void { to } else { from }.shape();
                if let Some(Fact::BehindVoid(other)) =
                    self.known.first().filter(|fact| **fact != Fact::BehindVoid(actual.clone()))
                {
                    let [this, that] = [&actual, other].map(|ty| self.unit.structs.show(ty));
                    return unsupported(
                        self.frame.span,
                        format!("`void *` standing for more than one type (`{this}` and `{that}`)"),
                    );
                }
                self.note(Fact::BehindVoid(actual));
                self.value(inner)
            }
            _ => {
                let value = self.value(inner)?;
                self.convert_number(value, &inner.ty, to)
            }
        }
    }

    /// The zero of a scalar type.
    pub(super) fn zero(&mut self, ty: &Type) -> Operand {
        match ty {
            Type::Bool => Operand::bool(false),
            Type::Int(kind) => Operand::int(0, *kind),
            Type::Float | Type::Double => Operand::literal(anf::Literal::Float(0.0)),
            Type::Pointer(target) => self.special_pointer(target, Usage::Null),
            _ => Operand::UNIT,
        }
    }
}
