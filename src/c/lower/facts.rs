//! What a program does with its variables and pointers, which decides how they are represented.
//!
//! Lowering assumes the cheapest representation of everything, and notes each fact that it meets.
//! If it meets one that it had not assumed, its work is thrown away and done again. Facts only
//! accumulate, so this ends, with a translation that is consistent with all of them.

use std::collections::BTreeSet;

use super::Lowering;
use crate::c::order::Order;
use crate::c::tree::{FunctionId, VariableId};
use crate::c::types::{StructId, Type};
use crate::source::Span;

pub type Facts = BTreeSet<Fact>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    /// `void *` is converted to or from a pointer to this type. It sorts first.
    BehindVoid(Type),
    /// The address of the variable, or of a part of it, is taken.
    Addressed(VariableId),
    /// A static variable is assigned to.
    Written(VariableId),
    /// A single object is stored as an array of one, to suit the pointers to it.
    Boxed(Home),
    /// A pointer may outlive the variable, which so has a flag that says whether it is alive.
    Watched(VariableId),
    /// A static variable's initialiser depends on the variable, and so runs after all are made.
    Late(VariableId),
    ResultUsed(FunctionId),
    /// A function with no body is given an object, and may hand back a pointer to it.
    Leaked,
    /// Of all the pointers to one type.
    Pointers(Type, Usage),
    Library(Habit),
    /// The order in which the parts of this expression are evaluated may matter.
    Order(Span, Order),
}

/// Where a single object is declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Home {
    Variable(VariableId),
    Member(StructId, usize),
}

/// Something that is true of at least one pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Usage {
    Null,
    /// It was never initialised, or comes from outside the program.
    Unknown,
    /// It is null, and has been moved. Only a run makes one.
    Stray,
    /// It is indexed, or points into an array.
    Indexed,
    /// It points past the start of its array. Of a pointer to a function: it is compared.
    Moved,
    /// It may reach only a part of the array that stores its target.
    Windowed,
    /// To a variable that lasts until its function returns.
    ToFrame,
    /// To a variable of an inner block.
    ToBlock,
    ToReadOnly,
    /// It is assigned to a local variable.
    Reassigned,
    /// It is returned, or stored in memory.
    Escapes,
    Followed,
    WrittenThrough,
    /// The library takes it for a string.
    Measured,
}

/// The parts that the pointers to one type have, besides the storage of their target.
#[derive(Clone, Copy)]
pub struct Form {
    /// Whether that storage is an array.
    pub is_many: bool,
    pub has_index: bool,
    pub has_window: bool,
    pub has_alive: bool,
    pub has_writable: bool,
    /// Whether it has a hint of where its string ends.
    pub has_end: bool,
    /// Whether all that is wrapped in a data type, beside null and the unknown pointer.
    pub is_optional: bool,
}

/// Something that a program does with the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Habit {
    /// It follows `argv`.
    ReadsCommandLine,
    /// It has strings from `argv` or the environment.
    HasOutsideStrings,
    /// It uses the result of a write. Then each write takes an input, so that a witness can tell
    /// which input belongs to which.
    ChecksOutput,
    /// The same for `scanf`.
    ChecksScans,
    /// It reads single characters, and so sees where a conversion of `scanf` has stopped.
    ReadsCharacters,
}

impl Form {
    pub fn is_tuple(self) -> bool {
        self.has_index || self.has_window || self.has_alive || self.has_writable || self.has_end
    }
}

impl Lowering<'_> {
    pub(super) fn knows(&self, fact: Fact) -> bool {
        self.known.contains(&fact)
    }

    pub(super) fn note(&mut self, fact: Fact) {
        self.found.insert(fact);
    }

    pub(super) fn is_used(&self, target: &Type, usage: Usage) -> bool {
        self.knows(Fact::Pointers(self.class(target), usage))
    }

    pub(super) fn note_usage(&mut self, target: &Type, usage: Usage) {
        self.note(Fact::Pointers(self.class(target), usage));
    }

    /// Notes a usage of every pointer in a value of this type.
    pub(super) fn note_within(&mut self, ty: &Type, usage: Usage) {
        match ty.innermost() {
            Type::Pointer(target) => self.note_usage(target, usage),
            Type::Struct(id) => {
                self.unit
                    .structs
                    .members(*id)
                    .iter()
                    .for_each(|member| self.note_within(&member.ty, usage));
            }
            _ => {}
        }
    }

    /// The type that stands for all those whose pointers can be mixed with pointers to `target`.
    pub(super) fn class(&self, target: &Type) -> Type {
        match (target, self.known.first()) {
            (Type::Void, Some(Fact::BehindVoid(actual))) => actual.clone(),
            _ => target.shape(),
        }
    }

    pub(super) fn form(&self, target: &Type) -> Form {
        let is = |usage| self.is_used(target, usage);
        Form {
            is_many: is(Usage::Indexed) || matches!(self.class(target), Type::Array(..)),
            has_index: is(Usage::Moved),
            has_window: is(Usage::Windowed),
            has_alive: (is(Usage::ToFrame) && is(Usage::Escapes))
                || (is(Usage::ToBlock) && (is(Usage::Escapes) || is(Usage::Reassigned))),
            has_writable: is(Usage::ToReadOnly) && is(Usage::WrittenThrough),
            has_end: is(Usage::Measured) && self.class(target).is_byte(),
            is_optional: is(Usage::Null) || is(Usage::Unknown),
        }
    }
}
