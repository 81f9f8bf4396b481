//! A system of clauses, and what the engines have proved of it so far. They share it across threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::engine::Task;
use super::inductive::{inductive_part, open_queries};
use super::journal::Journal;
use super::minimise::minimise;
use crate::budget::{Budget, Stopped};
use crate::logic::{Clause, KappaId, Solution, System, Term};
use crate::smt::Solver;

/// Z3's steps for one query about a proposal. It is more than most engines get, so that what they
/// found is not lost here.
const EFFORT: u32 = 3_000_000;

pub struct Problem {
    /// What the engines see: the clauses that a query depends on, simplified.
    pub system: System,
    /// For each κ of that system, its number in the whole system.
    originals: Vec<KappaId>,
    state: Mutex<State>,
}

#[derive(Clone)]
pub struct State {
    /// Satisfies every clause that defines a κ.
    pub known: Solution,
    /// Whether the clauses derive `false`, so that no engine can solve them.
    pub is_refuted: bool,
}

impl Problem {
    pub fn new(whole: &System) -> Problem {
        let (mut system, originals) = whole.cone(&whole.query_positions());
        system.clauses = system
            .clauses
            .iter()
            .map(Clause::simplified)
            .filter(|one| !one.constraint.is_false())
            .collect();
        let state = State { known: Solution::constant(&system, true), is_refuted: false };
        Problem { system, originals, state: Mutex::new(state) }
    }

    /// Leaves out the queries that hold with no invariant, and all that only they depend on.
    pub fn without_trivial_queries(self, budget: &Budget) -> Problem {
        if self.system.queries().count() < 2 {
            return self;
        }
        let open = open_queries(
            &self.system,
            &self.state().known,
            &mut Solver::with_effort(budget, EFFORT),
        );
        let (system, kept) = self.system.cone(&open);
        let originals = kept.iter().map(|kappa| self.originals[kappa.index()]).collect();
        self.state().known = Solution::constant(&system, true);
        Problem { system, originals, ..self }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the two systems differ only in names.
    pub fn is_same_as(&self, other: &Problem) -> bool {
        let shape = |clause: &Clause| {
            (
                clause.terms().cloned().collect::<Vec<_>>(),
                clause.applications().map(|one| one.kappa).collect::<Vec<_>>(),
            )
        };
        self.system.clauses.iter().map(shape).eq(other.system.clauses.iter().map(shape))
    }

    /// Takes in an engine's invariants. Gives a solution of the whole system if they complete one.
    pub fn propose(
        &self,
        proposal: &Solution,
        budget: &Budget,
    ) -> Result<Option<Solution>, Stopped> {
        let known = self.state().known.clone();
        if self.is_enough(&known.and(proposal), budget) {
            // A proposal that is a solution by itself makes for a shorter proof.
            match minimise(&self.system, &proposal.and(&known), budget) {
                Ok(Some(least)) if !least.0.iter().any(Term::is_quantified) => {
                    return Ok(Some(least));
                }
                _ => budget.check()?,
            }
        }
        let task =
            Task { system: &self.system, known: &known, budget, journal: &Journal::default() };
        let new = inductive_part(&task, proposal, EFFORT)?;
        let known = {
            let mut state = self.state();
            if self.adds_to(&state.known, &new, budget) {
                state.known = state.known.and(&new);
            }
            state.known.clone()
        };
        if !self.is_enough(&known, budget) {
            return Ok(None);
        }
        Ok(Some(minimise(&self.system, &known, budget).ok().flatten().unwrap_or(known)))
    }

    fn adds_to(&self, known: &Solution, new: &Solution, budget: &Budget) -> bool {
        let solver = &mut Solver::with_effort(budget, EFFORT);
        let adds = |(known, new): (&Term, &Term)| {
            !new.is_true()
                && (new.is_quantified()
                    || known.is_quantified()
                    || solver.allows(&known.and(&new.not())) != Ok(false))
        };
        known.0.iter().zip(&new.0).any(adds)
    }

    fn is_enough(&self, solution: &Solution, budget: &Budget) -> bool {
        self.system.queries().next().is_none()
            || open_queries(&self.system, solution, &mut Solver::with_effort(budget, EFFORT))
                .is_empty()
    }

    /// Extends a solution to the system that this problem was cut from. A κ that no query needs is `true`.
    pub fn extend(&self, solution: &Solution, whole: &System) -> Solution {
        let mut whole = Solution::constant(whole, true);
        self.originals
            .iter()
            .zip(&solution.0)
            .for_each(|(kappa, formula)| whole.0[kappa.index()] = formula.clone());
        whole
    }
}
