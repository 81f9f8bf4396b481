//! A program as the machine runs it: flat instructions, with every variable resolved to a slot.

use std::sync::Arc;

use super::heap::Value;
use crate::anf::{
    Arithmetic, Atom, CallLabel, CheckId, Comparison, Contract, DataId, Function, InputId, IntKind,
    Primitive, Program, TrustedCode, Type, TypeVar, Var,
};
use crate::source::{Span, index};

index!(
    /// An instruction.
    Point
);
index!(
    /// A function, described by [`Code::function`].
    FunctionId
);

pub struct Code<'p> {
    pub program: &'p Program,
    pub(super) instructions: Vec<Instruction<'p>>,
    pub(super) spans: Vec<Span>,
    pub(super) routines: Vec<Routine<'p>>,
    /// For each group, the names that its closures hold, in order.
    pub(super) captures: Vec<Vec<Name>>,
    /// Where each [`Name`] is bound.
    pub(super) homes: Vec<Option<Home>>,
    pub(super) constants: Vec<Value>,
    pub(super) strings: Vec<Arc<[u8]>>,
    pub(super) entries: Vec<u32>,
    /// The size of the bottom frame, which holds the top level and the entries.
    pub(super) globals: u32,
    /// For each application, whether it is in the user's code.
    pub(super) users_calls: Vec<bool>,
    /// Whether a hash needs a value's type, to tell an `int` from an `int32` or an `int64`.
    pub(super) hashes_by_type: bool,
    pub(super) trusted: TrustedCode,
}

/// Ends the top level, an entry, or the call of a measure.
pub(super) const HALT: u32 = 0;
/// Where a function returns when it was given more arguments than it has parameters.
pub(super) const APPLY_REST: u32 = 1;
pub(super) const TOP: u32 = 2;

/// A variable's index, or past those, the blame that goes with a caught exception.
pub(super) type Name = usize;
pub(super) type Slot = u32;

#[derive(Clone, Copy)]
pub(super) struct Home {
    /// None stands for the bottom frame.
    pub owner: Option<FunctionId>,
    pub slot: Slot,
}

pub(super) struct Routine<'p> {
    pub function: &'p Function,
    pub group: usize,
    pub start: u32,
    pub arity: usize,
    pub frame_size: u32,
    pub is_users: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Local(Slot),
    Global(Slot),
    Captured(u32),
    Constant(u32),
    /// A function of the running function's own group.
    Sibling(FunctionId),
}

/// A contract, and where to find the variables that it mentions.
pub(super) struct Terms<'p> {
    pub contract: &'p Contract,
    pub variables: Vec<(Var, Operand)>,
}

pub(super) enum Instruction<'p> {
    Halt,
    ApplyRest,
    Move(Slot, Operand),
    Jump(u32),
    Return(Operand),
    Arithmetic(Slot, Arithmetic, IntKind, Option<CheckId>, Operand, Operand),
    Compare(Slot, Comparison, Option<CheckId>, Operand, Operand),
    Primitive(Slot, &'p Primitive, Box<[Operand]>, &'p [Atom]),
    /// Without a slot for the result, it is a tail call.
    Apply(Option<Slot>, Operand, Box<[Operand]>, CallLabel),
    /// Makes the closures of a group, whose functions and slots are consecutive.
    Close {
        slot: Slot,
        first: FunctionId,
        count: u32,
        captured: Box<[Operand]>,
    },
    Instance(Slot, Operand, &'p [TypeVar], &'p [Type]),
    Tuple(Slot, Box<[Operand]>),
    Construct(Slot, DataId, u32, Box<[Operand]>),
    Field(Slot, Operand, usize),
    If {
        condition: Operand,
        otherwise: u32,
        atom: &'p Atom,
    },
    Match {
        scrutinee: Operand,
        /// The scrutinee's type, if it is a polymorphic variant.
        tags: Option<DataId>,
        /// The target for each constructor.
        starts: Box<[u32]>,
        otherwise: u32,
    },
    Assert(Operand, CheckId, &'p Atom),
    Fail(CheckId),
    Raise(Operand, CheckId),
    /// The handler finds the exception in the slot, and its blame in the next.
    Try {
        handler: u32,
        slot: Slot,
    },
    EndTry,
    Reraise {
        exception: Operand,
        blame: Operand,
    },
    Assume(Operand),
    Exit,
    Input(Slot, InputId, Box<Terms<'p>>),
    Scramble(InputId, Operand),
    Conform(Operand, Box<Terms<'p>>, Option<CheckId>, &'p Atom),
}

impl<'p> Code<'p> {
    pub fn function(&self, id: FunctionId) -> &'p Function {
        self.routines[id.index()].function
    }

    /// Every function of the program, in the order of their ids.
    pub fn functions(&self) -> impl ExactSizeIterator<Item = &'p Function> {
        self.routines.iter().map(|routine| routine.function)
    }

    pub fn points(&self) -> usize {
        self.instructions.len()
    }

    /// The source text that the instruction computes.
    pub fn span(&self, point: Point) -> Span {
        self.spans[point.index()]
    }

    /// The condition, if the instruction is the test of an `if`.
    pub fn condition(&self, point: Point) -> Option<&'p Atom> {
        match self.instructions[point.index()] {
            Instruction::If { atom, .. } => Some(atom),
            _ => None,
        }
    }

    /// What the instruction looks at when it fails: a condition, or a value under contract.
    pub fn subject(&self, point: Point) -> Option<&'p Atom> {
        match self.instructions[point.index()] {
            Instruction::Assert(.., atom) | Instruction::Conform(.., atom) => Some(atom),
            _ => None,
        }
    }

    pub fn is_contract(&self, point: Point) -> bool {
        matches!(self.instructions[point.index()], Instruction::Conform(..))
    }

    /// The integers that the program mentions.
    pub fn integers(&self) -> impl Iterator<Item = i128> {
        self.constants.iter().filter_map(|constant| constant.integer())
    }

    pub fn floats(&self) -> impl Iterator<Item = f64> {
        self.constants.iter().filter_map(|constant| match constant {
            Value::Float(float) => Some(*float),
            _ => None,
        })
    }

    pub fn strings(&self) -> &[Arc<[u8]>] {
        &self.strings
    }
}
