//! The only maker of SAFE and UNSAFE. Engines propose, and this module decides.
//!
//! It trusts no engine: it runs a candidate's inputs on the interpreter, and checks a proof afresh.

mod ledger;
mod proof;
mod replay;

pub use ledger::Ledger;
pub use proof::{Claim, satisfies};
pub use replay::{
    Candidate, CompleteRun, Counterexample, EarlierCall, Event, Input, complete_run, earlier_calls,
    replay,
};

use crate::anf::Program;
use crate::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Safe(Safe),
    Unsafe(Box<Counterexample>),
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Safe {
    /// The name, the type or invariant, and the place of each definition or loop.
    pub types: Vec<(String, String, Span)>,
    /// What the proof takes on trust, apart from the absence of overflow.
    pub assumptions: Vec<String>,
    /// The proof as SMT-LIB, if it was asked for and the proof is of a kind that has one.
    pub certificate: Option<String>,
    _sealed: Seal,
}

/// Keeps other modules from making a [`Safe`].
#[derive(Clone, Debug, PartialEq)]
struct Seal;

impl Safe {
    fn new(program: &Program) -> Safe {
        Safe {
            types: Vec::new(),
            assumptions: program.assumptions.clone(),
            certificate: None,
            _sealed: Seal,
        }
    }
}
