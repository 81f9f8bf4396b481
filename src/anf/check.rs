//! The places where a run can fail.

use super::Literal;
use crate::source::{Span, index};

index!(
    /// A check, described by [`Program::checks`](super::Program::checks).
    CheckId
);

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub kind: CheckKind,
    pub span: Span,
    /// What a report says when it fails, such as "this assertion can fail".
    pub message: String,
    /// What a failure raises, where the program could catch it.
    pub exception: Option<Constant>,
    /// The user's own `raise`, `failwith` or `invalid_arg`.
    pub deliberate: bool,
    /// Further places to show with a failure, such as the signature that was broken.
    pub related: Vec<(Span, String)>,
}

/// The message of a bad index that OCaml itself does not test for, as in `Array.unsafe_get`.
pub const UNCHECKED_ACCESS: &str = "this unchecked access can be out of bounds";

impl Check {
    /// The message of the one check of `division` that is not about zero.
    pub const QUOTIENT_OVERFLOWS: &str = "this can divide the least integer by -1";
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CheckKind {
    Assert,
    Match,
    Bounds,
    Division,
    Exception,
    Overflow,
    /// A function's body breaks its signature.
    Postcondition,
    /// A call breaks the signature of the function that it calls. It is reported at that call.
    Precondition,
    /// The run does something of which the language does not say what comes of it. The condition is
    /// an unspecified value, so this check can stop a proof, but has no counterexample.
    Undefined,
    /// The run reaches a skipped definition. Like `Undefined`, it has no counterexample.
    Skipped,
    /// Taken not to fail the run: it is in no [`CheckSet`], so a run in which its exception escapes
    /// is left out. A handler can catch that exception like any other.
    Assumed,
}

/// A closed value.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Literal(Literal),
    Tuple(Vec<Constant>),
    /// A constructor of `exn`, with its fields.
    Exception(usize, Vec<Constant>),
}

/// The kinds of check that count. Runs that fail any other are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct CheckSet(u16);

impl CheckSet {
    /// Signatures and undefined behaviour cannot be switched off.
    pub const NONE: CheckSet = CheckSet(0)
        .with(CheckKind::Postcondition)
        .with(CheckKind::Precondition)
        .with(CheckKind::Undefined)
        .with(CheckKind::Skipped);
    #[cfg(test)]
    pub const ALL: CheckSet = CheckSet(u16::MAX);
    pub const DEFAULT: CheckSet = CheckSet(!(1 << CheckKind::Overflow as u8));

    pub const fn with(self, kind: CheckKind) -> CheckSet {
        CheckSet(self.0 | 1 << kind as u8)
    }

    pub fn without(self, kind: CheckKind) -> CheckSet {
        CheckSet(self.0 & !(1 << kind as u8))
    }

    pub fn contains(self, kind: CheckKind) -> bool {
        kind != CheckKind::Assumed && self.with(kind) == self
    }
}

impl CheckKind {
    /// The kinds that `--checks` chooses among.
    pub const OPTIONAL: [CheckKind; 6] = [
        CheckKind::Assert,
        CheckKind::Match,
        CheckKind::Bounds,
        CheckKind::Division,
        CheckKind::Exception,
        CheckKind::Overflow,
    ];

    /// The word for this kind in `--checks` and in a diagnostic's code.
    pub fn code(self) -> &'static str {
        match self {
            CheckKind::Assert => "assert",
            CheckKind::Match => "match",
            CheckKind::Bounds => "bounds",
            CheckKind::Division => "division",
            CheckKind::Exception => "exception",
            CheckKind::Overflow => "overflow",
            CheckKind::Postcondition => "postcondition",
            CheckKind::Precondition => "precondition",
            CheckKind::Undefined => "undefined",
            CheckKind::Skipped => "skipped",
            CheckKind::Assumed => "assumed",
        }
    }
}
