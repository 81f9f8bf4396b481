//! The typed core language, in A-normal form with labelled applications, and its interpreter.
//!
//! Both front ends produce it, and everything after them reads only it. Every variable is bound
//! once. Steps run in order, so the source's order of evaluation is already decided. Primitives
//! are unchecked: a front end puts an [`Expr::Assert`] before each partial one.

mod check;
mod clients;
mod contract;
pub mod directive;
pub mod interpret;
mod primitive;
mod print;
mod program;
mod references;
mod skipped;
mod source_type;
mod trust;
mod types;
mod view;

use std::sync::Arc;

pub use check::*;
pub use clients::*;
pub use contract::*;
pub use primitive::*;
pub use program::*;
pub use references::*;
pub use skipped::*;
pub use source_type::{ONE_APPLICATION, SourcePart, SourceType};
pub use trust::*;
pub use types::*;
pub use view::View;

use crate::source::{Span, index};

index!(
    /// A variable, described by [`Program::variables`].
    Var
);
index!(
    /// The label ℓ of an application, unique in its program.
    CallLabel
);

/// `steps; tail`. A sequence is flat, so its length costs no stack.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub steps: Vec<Step>,
    pub tail: Box<Expr>,
    /// The source text that `tail` computes.
    pub tail_span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// `let var = value`, where `span` is the source text that `value` computes.
    Let {
        var: Var,
        value: Expr,
        span: Span,
    },
    Functions(Arc<Group>),
}

/// Functions defined together. They are the only polymorphic values.
///
/// A local group that is only ever called in tail position, with all its arguments, is a join
/// point or a loop, and is analysed once however many calls it has.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    /// Whether the bodies see the group's own variables. They use them without [`Expr::Instance`].
    pub recursive: bool,
    pub type_parameters: Vec<TypeVar>,
    pub functions: Vec<Function>,
}

/// A curried function: nothing runs until it has all its parameters, of which there is at least one.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub var: Var,
    pub parameters: Vec<Var>,
    pub result: Type,
    pub body: Block,
    pub role: Role,
    /// The function's name where it is defined, the `fun` keyword, or the head of a loop.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Written in the source. Its calls show in a trace, and a warning says if it is never called.
    Written,
    /// Made from a loop or from a label that is jumped back to.
    Loop,
    /// Made by a front end: a join point, a contract's wrapper, a primitive used as a value.
    Generated,
    /// A top-level function of one data value to `int` or `bool`, which a front end has shown to
    /// be pure, total and structurally recursive. It mentions no variable but top-level functions
    /// that are total too. It may appear in a [`Predicate`].
    Measure,
    /// Assumed to keep its signature: runs that fail inside it are left out.
    Trusted,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Var(Var),
    Literal(Literal),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    /// Within the range of its kind.
    Int(i128, IntKind),
    Char(u8),
    Float(f64),
    String(Arc<[u8]>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Atom(Atom),
    /// A function of a group that has type parameters, at one type for each of them.
    Instance(Var, Vec<Type>),
    Primitive(Primitive, Vec<Atom>),
    /// A function applied to one or more arguments, which may be fewer or more than its parameters.
    Apply {
        function: Var,
        arguments: Vec<Atom>,
        label: CallLabel,
    },
    Block(Block),
    If(Atom, Block, Block),
    Tuple(Vec<Atom>),
    /// A component of a tuple, or a field of a data type that has one constructor.
    Field(Atom, usize),
    /// `ty` is a [`Type::Data`], and `constructor` an index into its definition.
    Construct {
        ty: Type,
        constructor: usize,
        fields: Vec<Atom>,
    },
    /// `default` is present unless the arms name every constructor.
    Match {
        scrutinee: Var,
        arms: Vec<Arm>,
        default: Option<Block>,
    },
    /// Gives unit if the condition holds, and otherwise fails as [`Expr::Fail`] does.
    Assert(Atom, CheckId),
    /// Raises the check's exception. If it has none, the run fails there and then.
    Fail(CheckId),
    /// Raises an exception value. If that escapes, the check is the one that failed.
    Raise(Atom, CheckId),
    /// Runs `body`, then `success` with its result, or `handler` with the exception that it raised.
    /// Exceptions of `success` are not handled.
    Try(Box<Try>),
    /// In a handler that does not apply: passes on the exception of the [`Try`] that bound this
    /// variable, still blaming the check that raised it.
    Reraise(Var),
    /// Gives unit if the condition holds. Otherwise the run is left out.
    Assume(Atom),
    /// Ends the run without failing.
    Exit,
    /// Any value of the site's type that keeps the contract.
    Input(InputId, Contract),
    /// Gives each element of this array of scalars any value. The site's type is the element's.
    /// An element becomes an input of the run when it is first read.
    Scramble(InputId, Var),
    /// Gives unit if the value keeps the contract. Otherwise the check fails, or, if there is none,
    /// the run is left out.
    Conform(Atom, Contract, Option<CheckId>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    pub constructor: usize,
    pub fields: Vec<Var>,
    pub body: Block,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Try {
    pub body: Block,
    pub result: Var,
    pub success: Block,
    pub exception: Var,
    pub handler: Block,
    /// The constructors of `exn` for which the handler may do more than [`Expr::Reraise`].
    /// `None` stands for all.
    pub catches: Option<Vec<usize>>,
}

impl Atom {
    pub const UNIT: Atom = Atom::Literal(Literal::Unit);

    pub fn var(&self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(*var),
            Atom::Literal(_) => None,
        }
    }
}

impl Literal {
    pub fn ty(&self) -> Type {
        match self {
            Literal::Unit => Type::unit(),
            Literal::Bool(_) => Type::Bool,
            Literal::Int(_, kind) => Type::Int(*kind),
            Literal::Char(_) => Type::Char,
            Literal::Float(_) => Type::Float,
            Literal::String(_) => Type::String,
        }
    }
}

/// The name of a loop that the source does not have, such as one that fills an array. No label of C
/// can have it.
pub const IMPLICIT_LOOP: &str = "each'";
