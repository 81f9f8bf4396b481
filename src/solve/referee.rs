//! Hands what the engines propose to `certify`, and keeps the first answer that it gives.

use std::sync::OnceLock;
use std::time::Duration;

use super::Options;
use super::journal::Journal;
use super::lanes::PLANS;
use super::method::Inputs;
use super::recall::{Memory, mend};
use super::search::{self, Finding};
use super::uncalled::uncalled;
use crate::anf::{InputId, Program, Var};
use crate::budget::Budget;
use crate::certify::{self, Verdict};
use crate::logic::{Solution, Term};
use crate::refine::{self, Constraints};

const MOST_INPUTS_TOLD: usize = 100;

pub struct Referee<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    pub journal: &'a Journal,
    memory: &'a Memory,
    /// Cancelled by the first answer.
    pub budget: Budget,
    answer: OnceLock<Answer>,
    /// A complete run has no certificate, so if one is wanted, the engines get a while longer.
    fallback: OnceLock<(Answer, Budget)>,
}

pub struct Answer {
    pub verdict: Verdict,
    pub engine: &'static str,
    pub uncalled: Vec<Var>,
}

impl<'a> Referee<'a> {
    pub fn new(
        program: &'a Program,
        options: &'a Options,
        journal: &'a Journal,
        memory: &'a Memory,
        budget: &Budget,
    ) -> Referee<'a> {
        let budget = budget.part(Duration::MAX);
        Referee {
            program,
            options,
            journal,
            memory,
            budget,
            answer: OnceLock::new(),
            fallback: OnceLock::new(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.fallback.get().map_or(&self.budget, |(_, grace)| grace).is_spent()
    }

    pub fn into_answer(self) -> Option<Answer> {
        self.answer.into_inner().or(self.fallback.into_inner().map(|(answer, _)| answer))
    }

    /// Gives the positions of the clauses that the solution breaks, which are none if it is a proof.
    pub fn judge_solution(
        &self,
        policy: usize,
        constraints: &Constraints,
        solution: &Solution,
        engine: &'static str,
    ) -> Vec<usize> {
        let claim = certify::Claim {
            program: self.program,
            checks: self.options.checks,
            constraints,
            solution,
        };
        let checked =
            claim.check(self.options.certificate, &mut self.memory.ledger(), &self.budget);
        checked.map_or_else(std::convert::identity, |safe| {
            self.memory.keep(self.program, policy, engine, constraints, solution);
            self.finish(Verdict::Safe(safe), engine, uncalled(constraints, &self.budget));
            Vec::new()
        })
    }

    pub fn judge_inputs(&self, inputs: &Inputs, fuel: u64, engine: &'static str) {
        let hint = |(site, value): &(u32, _)| Some((InputId(*site), i128::try_from(value).ok()?));
        let hints: Vec<(InputId, i128)> = inputs.iter().filter_map(hint).collect();
        self.journal.step("Inputs to try", || {
            hints
                .iter()
                .take(MOST_INPUTS_TOLD)
                .map(|(site, value)| format!("{} = {value}", self.program.input(*site).name))
                .collect()
        });
        if let Some(bug) =
            search::follow(self.program, self.options.checks, &hints, fuel, &self.budget)
        {
            self.finish(Verdict::Unsafe(bug), engine, Vec::new());
        }
    }

    /// The search's findings are certified already.
    pub fn accept(&self, finding: Finding) {
        match finding {
            Finding::Bug(bug) => self.finish(Verdict::Unsafe(bug), search::NAME, Vec::new()),
            Finding::Proof(run) if self.options.certificate => {
                let answer = Answer {
                    verdict: Verdict::Safe(run.safe),
                    engine: search::NAME,
                    uncalled: run.uncalled,
                };
                _ = self.fallback.set((answer, self.budget.part(self.budget.remaining() / 2)));
            }
            Finding::Proof(run) => self.finish(Verdict::Safe(run.safe), search::NAME, run.uncalled),
        }
    }

    /// Tries the proof of this file's last version, mended where it no longer holds.
    pub fn recall(&self, hints: &[Term]) -> Option<()> {
        let is_allowed = |policy| self.options.policy.is_none_or(|only| only == policy);
        let (policy, engine) = self.memory.last(self.program).filter(|last| is_allowed(last.0))?;
        let budget = self.budget.part(self.budget.remaining() / 4);
        let constraints =
            refine::generate(self.program, self.options.checks, PLANS[policy].policy, &budget)
                .ok()?;
        let solution = self.memory.solution(self.program, &constraints);
        let broken = self.judge_solution(policy, &constraints, &solution, engine);
        if !broken.is_empty() {
            let mended = mend(constraints.system(), &solution, &broken, hints, &budget)?;
            self.judge_solution(policy, &constraints, &mended, engine);
        }
        Some(())
    }

    fn finish(&self, verdict: Verdict, engine: &'static str, uncalled: Vec<Var>) {
        _ = self.answer.set(Answer { verdict, engine, uncalled });
        self.budget.cancel();
    }
}
