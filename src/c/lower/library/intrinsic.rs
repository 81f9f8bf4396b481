//! The `__lqc_` functions that the model is written with. `stdlib/c/README.md` describes each.

use super::{Habit, long, target_of};
use crate::anf::{self, CheckKind, Comparison, Computed, Contract, InputKind};
use crate::c::graph::{Operand, Operation};
use crate::c::library::Origin;
use crate::c::lower::Lowering;
use crate::c::lower::call::between;
use crate::c::lower::facts::{Fact, Usage};
use crate::c::lower::place::Resolved;
use crate::c::lower::storage::Start;
use crate::c::tree::{Expr, ExprKind};
use crate::c::types::{INT, Type};
use crate::c::{Fallible, invalid};

impl Lowering<'_> {
    /// `text` is the string literal among the arguments.
    pub fn intrinsic(
        &mut self,
        name: &str,
        text: &str,
        arguments: &[Expr],
        ty: &Type,
    ) -> Fallible<Operand> {
        if let ("scramble", [Expr { kind: ExprKind::Address(array), .. }]) = (name, arguments) {
            if let Resolved::Memory(array) = self.resolve(array)? {
                let site = self.site(InputKind::Read, "the text", array.ty.innermost());
                self.effect(Operation::Scramble(site), vec![array.storage]);
            }
            return Ok(Operand::UNIT);
        }
        let values = self.right_to_left(arguments)?;
        let target = arguments.first().map_or(&Type::Void, target_of);
        let function = self.frame.function;
        match (name, &values[..]) {
            ("is_running", []) => return Ok(self.is_running()),
            ("is_unexplored", []) => return Ok(self.computed(Computed::Unexplored, Vec::new())),
            ("is_used", []) => {
                return Ok(Operand::bool(
                    function.is_some_and(|id| self.knows(Fact::ResultUsed(id))),
                ));
            }
            ("is_output_checked", []) => return Ok(Operand::bool(self.checks_output())),
            ("require", [_]) => self.require(CheckKind::Bounds, text, values),
            ("defined", [truth]) => self.require_defined(truth.clone(), text)?,
            ("assume", [truth]) => self.assume_true(truth.clone()),
            ("assuming", []) => self.assume(text.to_owned()),
            ("open", [least, most]) => return Ok(self.open_between(least, most)),
            ("magnitude", [number]) if let Some(id) = function => {
                return self.with_open_magnitude(number, Origin::Result(id));
            }
            ("result" | "read", [least, most])
                if let Some((least, most)) = least.as_int().zip(most.as_int()) =>
            {
                let kind = if name == "read" { InputKind::Read } else { InputKind::Result };
                return Ok(self.input(kind, text, ty, between(least, most), false));
            }
            ("whether", []) => {
                return Ok(self.input(InputKind::Read, text, ty, Contract::Any, false));
            }
            ("length" | "length_within", [pointer, most @ ..]) => {
                let string = self.string_at(pointer, target)?;
                return self.string_length(&string, most.first());
            }
            ("terminated", [pointer]) => {
                let string = self.string_at(pointer, target)?;
                self.require_terminator(&string)?;
            }
            ("room", [pointer]) => return Ok(self.reach_of(pointer, target)?.room),
            ("apart", [this, these, that, those]) => {
                let (this, that) = (self.reach_of(this, target)?, self.reach_of(that, target)?);
                self.require_apart([(&this.first, these), (&that.first, those)])?;
            }
            ("constant", [pointer, size]) => return self.as_constant(pointer, size, target),
            ("is_plain", [pointer]) => {
                let string = self.string_at(pointer, target)?;
                return Ok(self.is_constant_that(&string.first, |all| all.are_plain_formats));
            }
            ("new_stream", []) => return self.new_stream(ty.target().unwrap_or(&Type::Void)),
            ("print", [descriptor, character]) => {
                self.show_character(descriptor, character.clone())?
            }
            _ => return invalid(self.frame.span, format!("there is no intrinsic `{name}`")),
        }
        Ok(Operand::UNIT)
    }

    /// An `int` of which C fixes only the sign.
    pub fn with_open_magnitude(&mut self, number: &Operand, origin: Origin) -> Fallible<Operand> {
        let (mut result, zero) = (number.clone(), Operand::int(0, INT));
        let signs = [(Comparison::Less, [INT.min(), -1]), (Comparison::Greater, [1, INT.max()])];
        for ((comparison, range), observed) in
            signs.into_iter().zip(&self.unit.linkage.survey.magnitudes)
        {
            if observed.contains(&origin) {
                let has_sign = self.compare(comparison, number, &zero);
                result = self.choose(has_sign, anf::Type::Int(INT), |this, has_sign| {
                    if !has_sign {
                        return Ok(result.clone());
                    }
                    let open = this.open_between(&long(range[0]), &long(range[1]));
                    Ok(this.convert_integer(open, INT))
                })?;
            }
        }
        Ok(result)
    }

    fn as_constant(
        &mut self,
        pointer: &Operand,
        size: &Operand,
        target: &Type,
    ) -> Fallible<Operand> {
        self.note_habit(Habit::HasOutsideStrings);
        self.note_usage(target, Usage::Windowed);
        self.note_usage(target, Usage::ToReadOnly);
        let mut pointer = self.unpack(pointer, target, None)?;
        let start = pointer.target.index.clone().unwrap_or(long(0));
        pointer.window = Some([start.clone(), self.sum(start, size.clone())]);
        pointer.target.writable = Some(Operand::bool(false));
        Ok(self.pack(pointer, target))
    }

    pub fn new_stream(&mut self, ty: &Type) -> Fallible<Operand> {
        let count = self.form(ty).is_many.then(|| long(1));
        self.pointer_to_new(ty, count, &Start::Zero)
    }
}
