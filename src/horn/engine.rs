//! What an engine is given, and what it gives back.

use super::journal::Journal;
use crate::budget::Budget;
use crate::logic::{IBig, Solution, System};

/// An engine works on one system, in rounds. A round does an amount of work that is bounded by
/// counts and not by time, so that runs repeat, and a later round may do more than an earlier one.
pub trait Engine {
    fn round(&mut self, task: &Task) -> Progress;

    /// Whether a suspect comes from the clauses as they are, and so shows that they have no solution.
    fn is_exact(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// The same in every round.
    pub system: &'a System,
    /// What has been proved so far, by any engine. It satisfies every clause with a κ at its head.
    pub known: &'a Solution,
    pub budget: &'a Budget,
    pub journal: &'a Journal,
}

/// An engine only proposes. Its invariants are checked and its inputs are run.
#[derive(Debug, Default)]
pub struct Progress {
    /// Candidates, of which the conjuncts that are inductive together with `known` are kept.
    pub invariants: Option<Solution>,
    /// Inputs that may make a run fail, from a derivation of `false`.
    pub suspect: Option<Inputs>,
    /// In an engine that has several ways of working, the one that this round used.
    pub stage: Option<&'static str>,
    /// A further round would find nothing new.
    pub exhausted: bool,
}

/// Input sites with their values, in the order of a run.
pub type Inputs = Vec<(u32, IBig)>;
