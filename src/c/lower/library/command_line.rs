//! `argc` and `argv`.
//!
//! A proof knows little of an array of pointers. So `argv` points to an array with no storage, and
//! reading its element calls `__argument` of the model, which works out the pointer from the index.

use super::{Habit, long};
use crate::anf::{self, Comparison, InputKind, Primitive};
use crate::c::Fallible;
use crate::c::graph::Operand;
use crate::c::lower::Lowering;
use crate::c::lower::call::between;
use crate::c::lower::facts::Usage;
use crate::c::lower::place::{Location, Owner};
use crate::c::lower::pointer::Pointer;
use crate::c::lower::storage::Start;
use crate::c::tree::VariableId;
use crate::c::types::{CHAR, INT, Type};

impl Lowering<'_> {
    /// C allows an `argc` of zero, but Linux never gives it.
    pub fn argument_count(&mut self, parameter: VariableId) -> Operand {
        let word = Type::Int(CHAR).pointer();
        if self.unit.linkage.survey.named.contains(&parameter)
            || self.is_used(&word, Usage::Followed)
        {
            self.assume("the command line starts with the program's name".to_owned());
        }
        let name = self.unit.variable(parameter).name.clone().unwrap_or_default();
        self.input(InputKind::Argument, &name, &Type::INT, between(1, INT.max()), false)
    }

    pub fn command_line(&mut self, argc: &Operand) -> Fallible<Operand> {
        let word = Type::Int(CHAR).pointer();
        if self.unit.linkage.function("__argument").is_none()
            || ![Usage::Followed, Usage::Moved].iter().any(|usage| self.is_used(&word, *usage))
        {
            return Ok(self.special_pointer(&word, Usage::Unknown));
        }
        self.note_habit(Habit::ReadsCommandLine);
        for usage in [Usage::Indexed, Usage::Windowed, Usage::ToReadOnly] {
            self.note_usage(&word, usage);
        }
        self.call_model("__start_command_line", vec![argc.clone()])?;
        let storage = self.allocate_blank(&word, Some(long(0)), &Start::Zero)?;
        let target = Location {
            writable: Some(Operand::bool(false)),
            ..Location::new(&word, storage, true)
        };
        let window = Some([long(0), self.plus(argc, 1)]);
        Ok(self.pack(Pointer { target, window }, &word))
    }

    /// Reads an element that may be one of `argv`. Any other array that is read has some length.
    pub fn load_if_argument(&mut self, element: &Location) -> Fallible<Option<Operand>> {
        let (Some(index), Owner::Target(_)) = (&element.index, &element.owner) else {
            return Ok(None);
        };
        if !self.has_habit(Habit::ReadsCommandLine) || element.ty != Type::Int(CHAR).pointer() {
            return Ok(None);
        }
        let length =
            self.primitive(Primitive::Length, vec![element.storage.clone()], anf::Type::INT);
        let length = self.sum(length, long(0));
        let is_argument = self.compare(Comparison::Equal, &length, &long(0));
        let ty = self.value_type(&element.ty);
        let value = self.choose(is_argument, ty.clone(), |this, is_argument| match is_argument {
            true => this.call_model("__argument", vec![index.clone()]),
            false => Ok(this.primitive(
                Primitive::ArrayGet,
                vec![element.storage.clone(), index.clone()],
                ty.clone(),
            )),
        });
        value.map(Some)
    }
}
