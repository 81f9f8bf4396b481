//! One round of work, whoever is given it: the engine is run, and what it proposes goes to the judge.

use std::time::Duration;

use super::encoding::{Encoding, Encodings};
use super::judge::{Finder, Judge};
use super::reuse::ProofCache;
use super::story::Recorder;
use crate::anf::{CheckSet, InputId, Program};
use crate::budget::Budget;
use crate::certify::Claim;
use crate::horn::{self, Engine, EngineKind, Inputs, Journal, Task};
use crate::logic::{Solution, System, Term};
use crate::refine::{self, Constraints, Policy};
use crate::search::{self, Finding, Search};

/// The inputs of a suspect that the journal lists. A leap may give thousands.
const MOST_INPUTS_TOLD: usize = 100;

/// What all the rounds on one program share.
pub struct Rounds<'a> {
    pub program: &'a Program,
    pub checks: CheckSet,
    /// The user's own qualifiers.
    pub hints: Vec<Term>,
    pub encodings: Encodings<'a>,
    pub judge: Judge,
    pub proofs: &'a ProofCache,
    pub recorder: &'a Recorder,
    pub budget: &'a Budget,
}

/// An engine at work on one encoding.
pub struct Solving {
    kind: EngineKind,
    engine: Box<dyn Engine>,
}

impl Rounds<'_> {
    pub fn start(&self, kind: EngineKind) -> Solving {
        Solving { kind, engine: kind.start(&self.hints) }
    }

    /// A round of at most this long. Says whether the engine has nothing more to find.
    pub fn solve(&self, solving: &mut Solving, encoding: &Encoding, longest: Duration) -> bool {
        let (name, problem) = (solving.kind.name(), &encoding.problem);
        let journal = &self.recorder.begin(name, || Some(encoding.description(self.program)));
        let (known, budget) = (problem.state().known.clone(), self.budget.part(longest));
        let task = Task { system: &problem.system, known: &known, budget: &budget, journal };
        let progress = solving.engine.round(&task);
        let finder = Finder { engine: name, stage: progress.stage };
        if let Some(invariants) = &progress.invariants {
            self.propose(invariants, encoding, finder, journal);
        }
        if let Some(inputs) = &progress.suspect {
            problem.state().is_refuted |= solving.engine.is_exact();
            // A leap stands for up to 2²³ turns of a loop, each of several steps.
            let longer = if solving.kind == EngineKind::Accelerate { 16 } else { 1 };
            self.follow(inputs, longer * search::HINTED_STEPS, finder, journal);
        }
        progress.exhausted
    }

    /// A round of about this many of the interpreter's steps.
    pub fn search(&self, search: &mut Search, steps: u64) -> Option<Finding> {
        let finding = search.advance(steps);
        self.recorder.begin(search::NAME, || None).step("Runs", || {
            let result = match finding {
                Some(Finding::Bug(_)) => "one fails",
                Some(Finding::Proof(_)) => "the program's only run ends well",
                None => "none fails",
            };
            vec![format!("in up to {steps} steps of the interpreter, {result}")]
        });
        finding
    }

    /// Tries the proof of this file's last version, repaired where it no longer holds. It has a
    /// quarter of the time, since the engines must start afresh if it fails.
    pub fn reuse_last_proof(&self, only: Option<Policy>) -> Option<()> {
        let last = self.proofs.last(self.program);
        let (policy, finder) =
            last.filter(|(policy, _)| only.is_none_or(|only| only == *policy))?;
        let budget = self.budget.part(self.budget.remaining() / 4);
        let constraints = refine::generate(self.program, self.checks, policy, &budget).ok()?;
        let solution = self.proofs.solution(self.program, &constraints);
        let Err(broken) = self.submit(policy, &constraints, &solution, finder) else {
            return Some(());
        };
        let repaired =
            horn::repair(constraints.system(), &solution, &broken, &self.hints, &budget)?;
        let finder =
            Finder { engine: EngineKind::Guess.name(), stage: Some("repair of the last proof") };
        self.submit(policy, &constraints, &repaired, finder).ok()
    }

    fn propose(
        &self,
        invariants: &Solution,
        encoding: &Encoding,
        finder: Finder,
        journal: &Journal,
    ) {
        let Encoding { policy, constraints, problem, .. } = encoding;
        let has_kappas = !problem.system.kappas.is_empty();
        if has_kappas {
            journal.step("Inferred", || assignment(&problem.system, invariants));
        }
        let Ok(Some(solution)) = problem.propose(invariants, self.budget) else { return };
        if has_kappas {
            journal.step("Solution", || assignment(&problem.system, &solution));
        } else {
            journal.step("No κ is left", || vec!["each check holds as it stands".to_owned()]);
        }
        _ = self.submit(
            *policy,
            constraints,
            &problem.extend(&solution, constraints.system()),
            finder,
        );
    }

    /// Hands a solution to the judge, and keeps it for the next check if it is a proof.
    fn submit(
        &self,
        policy: Policy,
        constraints: &Constraints,
        solution: &Solution,
        finder: Finder,
    ) -> Result<(), Vec<usize>> {
        let claim = Claim { program: self.program, constraints, solution };
        self.judge.solution(&claim, &mut self.proofs.ledger(), finder)?;
        self.proofs.keep(self.program, policy, finder, constraints, solution);
        Ok(())
    }

    /// Runs the program on a suspect's inputs, and on inputs near them.
    fn follow(&self, inputs: &Inputs, fuel: u64, finder: Finder, journal: &Journal) {
        let hint = |(site, value): &(u32, _)| Some((InputId(*site), i128::try_from(value).ok()?));
        let hints: Vec<(InputId, i128)> = inputs.iter().filter_map(hint).collect();
        journal.step("Inputs to try", || {
            let told = hints.iter().take(MOST_INPUTS_TOLD);
            told.map(|(site, value)| format!("{} = {value}", self.program.input(*site).name))
                .collect()
        });
        if let Some(bug) = search::follow(self.program, self.checks, &hints, fuel, self.budget) {
            self.judge.finding(Finding::Bug(bug), finder);
        }
    }
}

/// One line for each κ.
fn assignment(system: &System, solution: &Solution) -> Vec<String> {
    let pairs = system.kappas.iter().zip(&solution.0);
    pairs.map(|(kappa, own)| format!("{} := {}", kappa.name, kappa.show(own))).collect()
}
