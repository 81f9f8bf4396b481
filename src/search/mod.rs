//! Looks for a bug by running the program on inputs that are random at first, and then steered by
//! how near each comparison came to going another way.
//!
//! Work is counted in the interpreter's steps and the random numbers are seeded, so the same
//! program gets the same runs in the same order, however the work is cut into slices.

mod endless;
mod feedback;
mod generate;
mod mutate;
mod shrink;
mod supply;

use std::collections::VecDeque;
use std::rc::Rc;

use crate::anf::interpret::{Code, Datum, Ending, Failure, Machine, Open, Settings};
use crate::anf::{CheckKind, CheckSet, InputId, Program};
use crate::budget::Budget;
use crate::certify::{self, Candidate, CompleteRun, Counterexample};
pub use endless::{Fate, unfinished_calls};
use feedback::Feedback;
use supply::Supply;

/// The engine's name in a report.
pub const NAME: &str = "run";

/// The interpreter's steps for a run on an engine's inputs, and for all such runs before they are
/// cut short. It is generous, since the run is likely to fail.
pub const HINTED_STEPS: u64 = 1 << 24;

/// The interpreter's steps for most runs. Many short runs find more than a few long ones.
const SHORT_FUEL: u64 = 1 << 11;
/// A short run's fuel is doubled up to this many times, each half as often as the one before.
const MOST_DOUBLINGS: u32 = 6;
/// In steps, for setting it up. Without this, very short runs would get more than their share of
/// the time.
const COST_OF_A_RUN: u64 = 100;

pub enum Finding {
    Bug(Box<Counterexample>),
    Proof(CompleteRun),
}

/// The inputs of a run. Each site takes its own in order, so a change to one moves no other's.
#[derive(Clone, Debug, Default)]
struct Trial {
    entry: usize,
    inputs: Vec<(InputId, Datum)>,
}

pub struct Search<'c> {
    machine: Machine<'c>,
    budget: Budget,
    supply: Supply<'c>,
    feedback: Feedback,
    phase: Phase,
    /// Trials that an earlier run suggested.
    suggested: VecDeque<Trial>,
    /// A trial that ran out of fuel, and so deserves a long run.
    unfinished: Option<Rc<Trial>>,
    /// Where a run first got to a skipped definition.
    skipped: Option<Failure>,
    long_fuel: u64,
    long_steps: u64,
    runs: u64,
    steps: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// No run has asked for an input yet.
    WithoutInput,
    WithInput,
    Exhausted,
}

impl<'c> Search<'c> {
    pub fn new(code: &'c Code<'c>, checks: CheckSet, budget: &Budget) -> Search<'c> {
        Search {
            machine: Machine::new(code, Settings::new(checks, SHORT_FUEL), budget),
            budget: budget.clone(),
            supply: Supply::new(code, checks),
            feedback: Feedback::new(code),
            phase: Phase::WithoutInput,
            suggested: VecDeque::new(),
            unfinished: None,
            skipped: None,
            long_fuel: SHORT_FUEL << 3,
            long_steps: 0,
            runs: 0,
            steps: 0,
        }
    }

    /// Works for about this many steps. A long run may overstep by a few times all the work so far.
    pub fn advance(&mut self, steps: u64) -> Option<Finding> {
        let end = self.steps.saturating_add(steps);
        while self.steps < end && !self.budget.is_spent() {
            let finding = match self.phase {
                Phase::WithoutInput => self.run_without_input(),
                Phase::WithInput => self.run_with_input().map(Finding::Bug),
                Phase::Exhausted => break,
            };
            if finding.is_some() {
                return finding;
            }
        }
        None
    }

    /// Whether more work is of no use.
    pub fn is_exhausted(&self) -> bool {
        self.phase == Phase::Exhausted
    }

    fn run_without_input(&mut self) -> Option<Finding> {
        let (code, checks, fuel) =
            (self.machine.code, self.machine.settings.checks, self.long_fuel);
        self.runs += 1;
        match certify::complete_run(code, checks, fuel, &self.budget) {
            Ok(proof) => return Some(Finding::Proof(proof)),
            Err((entry, Ending::Failed(failure))) => {
                let trial = Trial { entry, inputs: Vec::new() };
                return self.certify(trial, failure.step + fuel).map(Finding::Bug);
            }
            Err((_, Ending::Open(Open::Fuel))) if code.program.entries.len() <= 1 => {
                self.steps += fuel;
                self.long_fuel = fuel.saturating_mul(4);
            }
            Err((_, Ending::Open(Open::Fuel))) if fuel < SHORT_FUEL << 12 => {
                self.steps += fuel;
                self.long_fuel = fuel * 4;
            }
            Err((_, Ending::Open(Open::NoInput))) => self.phase = Phase::WithInput,
            Err(_) if code.program.entries.len() > 1 => self.phase = Phase::WithInput,
            Err(_) => self.phase = Phase::Exhausted,
        }
        None
    }

    fn run_with_input(&mut self) -> Option<Box<Counterexample>> {
        // Long runs get about a third of the steps, so their fuel grows with the work done.
        if 3 * self.long_steps + self.long_fuel <= self.steps
            && let Some(trial) = self.unfinished.take()
        {
            let before = self.steps;
            let found = self.attempt(&trial, self.long_fuel);
            self.long_steps += self.steps - before;
            if self.unfinished.take().is_some() {
                self.long_fuel *= 2;
            }
            return found;
        }
        let fuel = SHORT_FUEL << (self.runs + 1).trailing_zeros().min(MOST_DOUBLINGS);
        if let Some(trial) = self.suggested.pop_front() {
            return self
                .attempt(&trial, fuel.max(4 * self.machine.steps().min(self.long_fuel / 8)));
        }
        let random = &mut self.supply.generator.random;
        let parent = self.feedback.pick(random).filter(|_| self.runs > 32 && random.u8(..4) > 0);
        let Some(parent) = parent else {
            let entry = self.runs as usize % self.machine.code.program.entries.len().max(1);
            return self.attempt(&Trial { entry, inputs: Vec::new() }, fuel);
        };
        let (trial, nudge) = mutate::mutate(&parent, &mut self.supply.generator);
        let found = self.attempt(&trial, fuel.max((2 * parent.steps).min(self.steps / 64)));
        if let (Some(nudge), Some(goal)) = (nudge, parent.goal)
            && let Some(gap) = self.feedback.last_gap(goal.point)
        {
            self.suggested.extend(mutate::extrapolate(&parent.trial, nudge, goal, gap));
        }
        found
    }

    fn attempt(&mut self, trial: &Trial, fuel: u64) -> Option<Box<Counterexample>> {
        self.machine.settings.fuel = fuel;
        self.supply.start(trial, self.runs);
        self.feedback.start();
        let ending = self.machine.run(trial.entry, &mut self.supply, &mut self.feedback);
        let (taken, steps) = (self.supply.finish(trial.entry), self.machine.steps());
        self.runs += 1;
        self.steps += steps + COST_OF_A_RUN + 8 * trial.inputs.len() as u64;
        if let Ending::Failed(failure) = ending {
            let supply = &mut self.supply;
            let small = shrink::shrink(&mut self.machine, supply, taken, failure, &self.budget);
            return self.certify(small, 4 * steps + SHORT_FUEL);
        }
        if let Ending::Open(Open::Skipped(place)) = ending {
            self.skipped.get_or_insert(place);
        }
        let taken = Rc::new(taken);
        self.feedback.learn(&taken, steps);
        if ending == Ending::Open(Open::Fuel) {
            self.unfinished = Some(taken);
        }
        None
    }

    fn certify(&self, trial: Trial, fuel: u64) -> Option<Box<Counterexample>> {
        let inputs = trial.inputs.into_iter().map(|(_, value)| value).collect();
        let candidate = Candidate { entry: trial.entry, inputs };
        let settings = Settings { fuel, ..self.machine.settings };
        certify::replay(self.machine.code, settings, &candidate, &self.budget).map(Box::new)
    }
}

/// Looks briefly for a run that gets to a skipped definition.
pub fn reach_skipped(program: &Program, checks: CheckSet, budget: &Budget) -> Option<Failure> {
    /// The interpreter's steps, which take a few milliseconds.
    const STEPS: u64 = 1 << 18;
    let code = Code::new(program);
    let mut search = Search::new(&code, checks, budget);
    search.phase = Phase::WithInput;
    search.advance(STEPS);
    search.skipped
}

/// Looks briefly for a run that fails.
pub fn fail_soon(
    program: &Program,
    checks: CheckSet,
    budget: &Budget,
) -> Option<Box<Counterexample>> {
    /// The interpreter's steps, which take about a millisecond.
    const STEPS: u64 = 1 << 15;
    let code = Code::new(program);
    let mut search = Search::new(&code, checks, budget);
    search.phase = Phase::WithInput;
    match search.advance(STEPS)? {
        Finding::Bug(run) => Some(run),
        Finding::Proof(_) => None,
    }
}

/// Looks briefly, among extreme integers, for a run that fails if overflow wraps around.
pub fn fail_by_wrapping(
    program: &Program,
    checks: CheckSet,
    budget: &Budget,
) -> Option<Box<Counterexample>> {
    /// The interpreter's steps, which take about a millisecond.
    const STEPS: u64 = 1 << 16;
    let code = Code::new(program);
    let mut search = Search::new(&code, checks, budget);
    search.supply = Supply::new(&code, checks.with(CheckKind::Overflow));
    search.machine.settings.wraps = true;
    if program.inputs.is_empty() {
        return search.attempt(&Trial::default(), STEPS);
    }
    search.phase = Phase::WithInput;
    match search.advance(STEPS)? {
        Finding::Bug(run) => Some(run),
        Finding::Proof(_) => None,
    }
}

/// Tries runs in which each site takes its hints in order, and then runs near those.
///
/// A hint is the value of an integer, a character or a Boolean (0 or 1), or the length of a list,
/// an array or a string. A tuple or a record takes one for each such component. The rest is random.
pub fn follow(
    program: &Program,
    checks: CheckSet,
    hints: &[(InputId, i128)],
    first_fuel: u64,
    budget: &Budget,
) -> Option<Box<Counterexample>> {
    /// The runs for each entry point, with different random values for what the hints leave open.
    const FILLINGS: usize = 24;
    /// The steps of ordinary search after those, since the hints may only just miss.
    const STEPS_NEARBY: u64 = 1 << 16;
    let code = Code::new(program);
    let mut search = Search::new(&code, checks, budget);
    search.phase = Phase::WithInput;
    let entries = program.entries.len().max(1);
    for attempt in 0..FILLINGS * entries {
        search.supply.hint(hints);
        if attempt / entries % 2 == 1 {
            search.supply.skip_hints();
        }
        let fuel = if search.steps < HINTED_STEPS { first_fuel } else { SHORT_FUEL << 3 };
        let found = search.attempt(&Trial { entry: attempt % entries, inputs: Vec::new() }, fuel);
        if found.is_some() || budget.is_spent() {
            return found;
        }
    }
    search.unfinished = None;
    match search.advance(STEPS_NEARBY)? {
        Finding::Bug(counterexample) => Some(counterexample),
        Finding::Proof(_) => None,
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::ml::compile_snippet as compile;

    #[test]
    fn hints_lead_to_a_bug_that_chance_would_miss() {
        let program = compile(
            "let main xs = let a = read_int () in
             assert (a * a mod 1000003 <> 585126 || List.length xs <> 77)",
        );
        let site =
            |name| InputId::new(program.inputs.iter().position(|it| it.name == name).unwrap());
        let follow = |hints| {
            follow(&program, CheckSet::DEFAULT, hints, 1 << 24, &Budget::new(Duration::MAX))
        };
        let hints = [(site("xs"), 77), (site("read_int"), 123_457)];
        assert_eq!(follow(&hints).unwrap().inputs()[1].value, Datum::Int(123_457));
        assert!(follow(&hints[..1]).is_none());
    }

    #[test]
    fn slices_do_not_change_the_search() {
        let program = compile("let main x y = assert (5 * x <> 61_725 || y + x <> 99)");
        let code = Code::new(&program);
        let runs = |slice| {
            let mut search = Search::new(&code, CheckSet::DEFAULT, &Budget::new(Duration::MAX));
            assert!((0..10_000).any(|_| search.advance(slice).is_some()));
            (search.runs, search.steps)
        };
        assert_eq!(runs(500), runs(1 << 20));
    }
}
