//! Compares and subtracts pointers. What C leaves open about them is left open here too.

use super::Lowering;
use super::facts::Usage;
use super::pointer::Pointer;
use crate::anf::{self, Arithmetic, CheckKind, Comparison, Primitive};
use crate::c::graph::Operand;
use crate::c::tree::{Expr, ExprKind};
use crate::c::types::{LONG, Type};
use crate::c::{Fallible, unsupported};

impl Lowering<'_> {
    pub(super) fn distance(&mut self, operands: &[Expr; 2]) -> Fallible<Operand> {
        let target = operands[0].ty.target().unwrap_or(&Type::Void);
        let ([left, right], each) = (self.indices(operands, target)?, self.count(target)?);
        let is_positive = self.compare(Comparison::Greater, &each, &Operand::int(0, LONG));
        self.require(
            CheckKind::Division,
            "these can point to arrays of no length",
            vec![is_positive],
        );
        let difference = self.on_positions(Arithmetic::Subtract, left, right);
        Ok(self.on_positions(Arithmetic::Divide, difference, each))
    }

    /// The indices of two pointers, which have to point into one array.
    fn indices(&mut self, operands: &[Expr; 2], target: &Type) -> Fallible<[Operand; 2]> {
        if matches!(target, Type::Function(_)) {
            return unsupported(self.frame.span, "ordering pointers to functions");
        }
        let values = self.pair(operands)?;
        let have_targets = values.iter().map(|value| self.has_target(value, target)).collect();
        let have_targets = self.all(have_targets)?;
        const MESSAGE: &str = "these pointers may not point into the same array";
        self.require_defined(have_targets, MESSAGE)?;
        let pointers =
            [self.unpack(&values[0], target, None)?, self.unpack(&values[1], target, None)?];
        let mut conditions = vec![self.share_storage(&pointers)];
        if let [Some(this), Some(that)] = pointers.each_ref().map(|pointer| &pointer.window) {
            conditions.push(self.compare(Comparison::Equal, &this[0], &that[0]));
        }
        let is_same = self.all(conditions)?;
        self.require_defined(is_same, MESSAGE)?;
        Ok(pointers.map(|pointer| pointer.target.index.unwrap_or(Operand::int(0, LONG))))
    }

    fn share_storage(&mut self, pointers: &[Pointer; 2]) -> Operand {
        let leaves = pointers
            .iter()
            .map(|Pointer { target, .. }| self.first_leaf(&target.storage, &target.ty).0);
        let leaves = leaves.collect();
        self.primitive(Primitive::Same, leaves, anf::Type::Bool)
    }

    pub(super) fn is_not_null(&mut self, pointer: &Expr) -> Fallible<Operand> {
        let (value, target) = (self.value(pointer)?, pointer.ty.target().unwrap_or(&Type::Void));
        let is_open = self.is_open(&value, target)?;
        self.unspecified_if(is_open, |this| Ok(this.has_target(&value, target)))
    }

    pub(super) fn compare_pointers(
        &mut self,
        comparison: Comparison,
        operands: &[Expr; 2],
        target: &Type,
    ) -> Fallible<Operand> {
        let differ = match (comparison, operands) {
            (
                Comparison::Equal | Comparison::NotEqual,
                [Expr { kind: ExprKind::Null, .. }, other]
                | [other, Expr { kind: ExprKind::Null, .. }],
            ) => self.is_not_null(other)?,
            (Comparison::Equal | Comparison::NotEqual, _) => {
                let values = self.pair(operands)?;
                let are_equal = self.are_equal(&values, target)?;
                self.not(are_equal)
            }
            _ => {
                return self
                    .indices(operands, target)
                    .map(|[left, right]| self.compare(comparison, &left, &right));
            }
        };
        Ok(if comparison == Comparison::Equal { self.not(differ) } else { differ })
    }

    fn are_equal(&mut self, values: &[Operand; 2], target: &Type) -> Fallible<Operand> {
        let (this, that) = (self.is_open(&values[0], target)?, self.is_open(&values[1], target)?);
        let known = vec![self.not(this), self.not(that)];
        let are_known = self.all(known)?;
        let is_open = self.not(are_known);
        self.unspecified_if(is_open, |this| {
            let [left, right] = values.each_ref().map(|value| this.has_target(value, target));
            let both = this.all(vec![left.clone(), right.clone()])?;
            this.choose(both, anf::Type::Bool, |this, both| {
                if !both {
                    return Ok(this.compare(Comparison::Equal, &left, &right));
                }
                let pointers = [
                    this.unpack(&values[0], target, None)?,
                    this.unpack(&values[1], target, None)?,
                ];
                this.have_one_target(&pointers, target)
            })
        })
    }

    fn have_one_target(&mut self, pointers: &[Pointer; 2], target: &Type) -> Fallible<Operand> {
        let [left, right] = pointers
            .each_ref()
            .map(|pointer| pointer.target.index.clone().unwrap_or(Operand::int(0, LONG)));
        if matches!(target, Type::Function(_)) {
            self.note_usage(target, Usage::Moved);
            return Ok(self.compare(Comparison::Equal, &left, &right));
        }
        // A compiler may keep equal constants in one place.
        self.note_usage(target, Usage::WrittenThrough);
        let mut conditions = vec![self.share_storage(pointers)];
        if let [Some(this), Some(that)] = pointers.each_ref().map(|pointer| &pointer.window) {
            conditions.push(self.compare(Comparison::Equal, &this[0], &that[0]));
        }
        let is_one_array = self.all(conditions)?;
        self.choose(is_one_array, anf::Type::Bool, |this, is_one_array| {
            if is_one_array {
                return Ok(this.compare(Comparison::Equal, &left, &right));
            }
            // The end of one object may be the start of another, which may reuse a dead one's room.
            let mut are_apart: Vec<Operand> =
                pointers.iter().map(|pointer| this.is_alive(pointer)).collect();
            let has_index = this.form(target).has_index;
            for (pointer, index) in pointers.iter().zip([&left, &right]).filter(|_| has_index) {
                let [low, high] = this.window(pointer);
                are_apart.push(this.compare(Comparison::GreaterOrEqual, index, &low));
                are_apart.push(this.compare(Comparison::Less, index, &high));
            }
            if let [Some(first), Some(second)] =
                pointers.each_ref().map(|pointer| pointer.target.writable.clone())
            {
                let constant = vec![this.not(first), this.not(second)];
                let are_constant = this.all(constant)?;
                are_apart.push(this.not(are_constant));
            }
            let are_apart = this.all(are_apart)?;
            let is_open = this.not(are_apart);
            this.unspecified_if(is_open, |this| {
                let same = vec![
                    this.share_storage(pointers),
                    this.compare(Comparison::Equal, &left, &right),
                ];
                this.all(same)
            })
        })
    }

    fn unspecified_if(
        &mut self,
        is_open: Operand,
        mut truth: impl FnMut(&mut Self) -> Fallible<Operand>,
    ) -> Fallible<Operand> {
        self.choose(is_open, anf::Type::Bool, |this, is_open| {
            if is_open { Ok(this.unspecified(anf::Type::Bool)) } else { truth(this) }
        })
    }
}
