//! The `boolean` engine: refines a Boolean program, from the control skeleton on, until no error is
//! reachable in it.
//!
//! A location is a κ, and a statement is a conjunct of a clause. A clause with several premises
//! joins a caller's state with a callee's summary, so its least fixed point is CFL reachability.

mod abstraction;
mod path;
mod print;
mod reach;
#[cfg(test)]
mod tests;

use abstraction::Abstraction;
use path::ErrorPath;
use reach::{Reachability, reach};

use super::engine::{Engine, Progress, Task};
use super::unrolling::find_failure;
use crate::budget::Stopped;
use crate::logic::Solution;

/// Each round may do twice as much as the one before, so the last of these takes seconds.
const ROUNDS: usize = 8;

/// The Boolean program at which refinement ends, with what each of its variables stands for.
pub fn program(task: &Task) -> String {
    // Printing asks Z3 too, so half the time is kept for it.
    let budget = task.budget.part(task.budget.remaining() / 2);
    let mut engine = Boolean::default();
    while !engine.round(&Task { budget: &budget, ..*task }).exhausted && !budget.is_spent() {}
    match &engine.abstraction {
        Some(abstraction) => print::program(abstraction, task),
        None => "// This program is too large to abstract.\n".to_owned(),
    }
}

#[derive(Default)]
pub struct Boolean {
    abstraction: Option<Abstraction>,
    /// What was known when the abstraction's steps were found.
    known: Solution,
    /// The queries that are given up: a path to them is feasible, or yields no new predicate.
    abandoned: Vec<usize>,
    rounds: usize,
}

/// What one round may spend.
struct Allowance {
    /// Steps of the Boolean program that Z3 is asked for.
    steps: usize,
    /// Z3's steps for each query.
    effort: u32,
}

impl Engine for Boolean {
    fn round(&mut self, task: &Task) -> Progress {
        if self.abstraction.is_none() {
            self.abstraction = Abstraction::skeleton(task.system);
        }
        let level = self.rounds.min(ROUNDS);
        self.rounds += 1;
        self.refine(level, task)
            .unwrap_or(Progress { exhausted: self.rounds >= ROUNDS, ..Progress::default() })
    }
}

impl Boolean {
    fn refine(&mut self, level: usize, task: &Task) -> Result<Progress, Stopped> {
        let Some(abstraction) = &mut self.abstraction else {
            return Ok(Progress { exhausted: true, ..Progress::default() });
        };
        if self.known != *task.known {
            self.known = task.known.clone();
            abstraction.forget_steps(task.system, |_| true);
        }
        let mut allowance = Allowance { steps: 300 << level, effort: 1_000_000 << (level / 2) };
        for _ in 0..4 << level {
            let trace = match reach(abstraction, &self.abandoned, &mut allowance, task)? {
                Reachability::Error(trace) => trace,
                Reachability::Closed(reached) => {
                    let invariants = abstraction.invariants(&reached, allowance.effort, task)?;
                    task.journal.step("Reachable states", || {
                        let locations = task.system.kappas.iter().zip(&invariants.0);
                        locations
                            .map(|(at, set)| format!("{}: {}", at.name, at.show(set)))
                            .collect()
                    });
                    let invariants = Some(invariants);
                    return Ok(Progress { invariants, exhausted: true, ..Progress::default() });
                }
            };
            task.journal
                .step("Shortest abstract error trace", || vec![trace.locations(task.system)]);
            let query = trace.nodes[0].cases[0].clause;
            let Some(path) = ErrorPath::new(&trace, task).reduced(allowance.effort, task)? else {
                task.journal.step("Path simulation", || vec!["the path is feasible".to_owned()]);
                let suspect = find_failure(&trace, allowance.effort, task)?;
                self.abandoned.push(query);
                return Ok(Progress { suspect, ..Progress::default() });
            };
            task.journal.step("Statements that make the path infeasible", || path.statements());
            let mut added = path.predicates(allowance.effort, task)?;
            added
                .retain(|(location, predicate)| abstraction.add(task.system, *location, predicate));
            task.journal.step("New predicates", || {
                let added = added.iter().map(|(at, new)| (task.system.kappa(*at), new));
                added.map(|(at, new)| format!("{}: {}", at.name, at.show(new))).collect()
            });
            if added.is_empty() {
                self.abandoned.push(query);
            }
        }
        Err(Stopped)
    }
}
