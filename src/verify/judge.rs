//! Hands what the engines propose to `certify`, and keeps the first answer that it gives.

use std::sync::OnceLock;

use super::uncalled::uncalled;
use crate::anf::Var;
use crate::budget::Budget;
use crate::certify::{Claim, Ledger, Verdict};
use crate::search::Finding;

pub struct Judge {
    wants_certificate: bool,
    /// The first answer cancels it, which stops the engines.
    budget: Budget,
    answer: OnceLock<Answer>,
    /// A proof by one complete run has no certificate. If one is wanted, that proof is held here,
    /// with the further time that the engines have to find invariants.
    fallback: OnceLock<(Answer, Budget)>,
}

pub struct Answer {
    pub verdict: Verdict,
    pub finder: Finder,
    /// The functions that no run calls, of which SAFE says nothing.
    pub uncalled: Vec<Var>,
}

/// What found an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Finder {
    pub engine: &'static str,
    /// In an engine that has several ways of working, the one that it used.
    pub stage: Option<&'static str>,
}

impl Finder {
    pub fn engine(engine: &'static str) -> Finder {
        Finder { engine, stage: None }
    }
}

impl Judge {
    pub fn new(wants_certificate: bool, budget: &Budget) -> Judge {
        let (answer, fallback) = Default::default();
        Judge { wants_certificate, budget: budget.clone(), answer, fallback }
    }

    /// Whether there is an answer, or no time to find one.
    pub fn is_over(&self) -> bool {
        self.fallback.get().map_or(&self.budget, |(_, grace)| grace).is_spent()
    }

    pub fn into_answer(self) -> Option<Answer> {
        self.answer.into_inner().or(self.fallback.into_inner().map(|(answer, _)| answer))
    }

    /// If the solution is no proof, gives the positions of the clauses that it breaks.
    pub fn solution(
        &self,
        claim: &Claim,
        ledger: &mut Ledger,
        finder: Finder,
    ) -> Result<(), Vec<usize>> {
        let verdict = Verdict::Safe(claim.check(self.wants_certificate, ledger, &self.budget)?);
        self.finish(Answer {
            verdict,
            finder,
            uncalled: uncalled(claim.constraints, &self.budget),
        });
        Ok(())
    }

    /// What `search` finds has been through `certify` already.
    pub fn finding(&self, finding: Finding, finder: Finder) {
        let (verdict, uncalled) = match finding {
            Finding::Bug(bug) => (Verdict::Unsafe(bug), Vec::new()),
            Finding::Proof(run) => (Verdict::Safe(run.safe), run.uncalled),
        };
        let answer = Answer { verdict, finder, uncalled };
        if self.wants_certificate && matches!(answer.verdict, Verdict::Safe(_)) {
            _ = self.fallback.set((answer, self.budget.part(self.budget.remaining() / 2)));
        } else {
            self.finish(answer);
        }
    }

    fn finish(&self, answer: Answer) {
        _ = self.answer.set(answer);
        self.budget.cancel();
    }
}
