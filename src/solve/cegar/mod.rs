//! Counterexample-guided refinement of qualifiers.
//!
//! ```text
//! ℚ ← ∅
//! loop:  if Infer(ℚ) proves every check, stop
//!        unroll the recursion, one step deeper than before
//!        clone the constraints by tag, and build the trace formula
//!        if it is satisfiable, its model suggests a failing run
//!        else partition it at each κ, interpolate, and add the interpolants' parts to ℚ
//! ```

mod analyse;
mod clone;
mod harvest;
mod interpolate;
mod partition;
mod tell;
#[cfg(test)]
mod tests;
mod trace;
mod unroll;

pub use analyse::{Analysis, analyse, simulate};
pub use unroll::{Case, Child, Node, Unrolling, unroll};

use super::fixpoint::{conjunction, fixpoint, open_queries};
use super::method::{Inputs, Method, Progress, Task};
use crate::budget::Stopped;
use crate::logic::Solution;
use crate::smt::Solver;
use harvest::Harvest;

const EFFORT: u32 = 2_000_000;
const SHALLOW: usize = 3;
const FIRST_EFFORT: u32 = 50_000;
const MOST_NODES_INTERPOLATED: usize = 300;
const MOST_NODES_SIMULATED: usize = 6_000;

#[derive(Default)]
pub struct Cegar {
    harvest: Harvest,
    depth: usize,
    /// Once interpolating has become too dear, the loop only looks deeper for a failing run.
    deepening: Option<Deepening>,
}

impl Method for Cegar {
    fn round(&mut self, task: &Task) -> Progress {
        if let Some(deepening) = &mut self.deepening {
            return deepening.round(task);
        }
        self.depth += 1 + self.depth / 4;
        // A bug may lie far deeper than it pays to interpolate.
        if self.depth > SHALLOW
            && let Some(unrolling) = unroll(
                task.system,
                &task.system.query_positions(),
                self.depth * self.depth,
                MOST_NODES_INTERPOLATED,
            )
            && let Ok(suspect @ Some(_)) = simulate(&unrolling, EFFORT / 8, task)
        {
            return Progress { invariants: None, suspect, exhausted: true };
        }
        self.refine(task).unwrap_or_else(|Stopped| {
            let why =
                "Interpolation has reached a limit. Later rounds only look for a failing run.";
            task.journal.step("Stopped", || vec![why.to_owned()]);
            self.deepening = Some(Deepening { depth: self.depth / 2, rounds: 4 });
            Progress::default()
        })
    }
}

impl Cegar {
    fn refine(&mut self, task: &Task) -> Result<Progress, Stopped> {
        let Task { system, journal, .. } = *task;
        journal.step("Qualifiers so far", || self.harvest.lines(system));
        let failing =
            open_queries(system, task.known, &mut Solver::with_effort(task.budget, EFFORT));
        for query in failing.iter().take(4) {
            journal.step_in_words("Constraint that fails", |legend| vec![legend.clause(*query)]);
            let unrolling =
                unroll(system, &[*query], self.depth, MOST_NODES_INTERPOLATED).ok_or(Stopped)?;
            journal.step_in_words(&format!("Unrolled to depth {}", self.depth), |legend| {
                tell::unrolled(system, &unrolling, legend)
            });
            match analyse(&unrolling, EFFORT, task)? {
                Analysis::Feasible(inputs) => {
                    return Ok(Progress {
                        invariants: None,
                        suspect: Some(inputs),
                        exhausted: true,
                    });
                }
                Analysis::Spurious(interpolants) => {
                    let general = harvest::generalise(&unrolling, EFFORT, task)?;
                    let new = self.harvest.gather(system, interpolants.into_iter());
                    journal.step("New qualifiers", || new.lines(system));
                    let new = self.harvest.gather(system, general.into_iter());
                    journal.step("More qualifiers, from φ⁻ alone", || new.lines(system));
                }
            }
        }
        Ok(Progress { invariants: Some(self.infer(task)?), ..Progress::default() })
    }

    /// Conjunctions of qualifiers first, and then implications between them.
    fn infer(&self, task: &Task) -> Result<Solution, Stopped> {
        let plain = conjunction(
            task.known,
            &fixpoint(task, self.harvest.candidates(task.system, false), EFFORT)?,
        );
        if open_queries(task.system, &plain, &mut Solver::with_effort(task.budget, EFFORT))
            .is_empty()
        {
            return Ok(plain);
        }
        let guarded = fixpoint(
            &Task { known: &plain, ..*task },
            self.harvest.candidates(task.system, true),
            EFFORT,
        )?;
        Ok(conjunction(&plain, &guarded))
    }
}

/// Looks for a failing run alone, ever deeper.
#[derive(Default)]
pub struct Deepening {
    depth: usize,
    rounds: usize,
}

impl Method for Deepening {
    /// Each round allows more. A depth that takes too much is tried again in the next.
    fn round(&mut self, task: &Task) -> Progress {
        const MOST_ROUNDS: usize = 24;
        let depth = if self.depth < 4 { self.depth + 1 } else { self.depth * 3 / 2 };
        let allowance = 1.5f64.powi(self.rounds as i32);
        let (most_nodes, effort) =
            ((40.0 * allowance) as usize, (f64::from(FIRST_EFFORT) * allowance) as u32);
        self.rounds += 1;
        let exhausted = self.rounds >= MOST_ROUNDS;
        let queries =
            open_queries(task.system, task.known, &mut Solver::with_effort(task.budget, effort));
        let mut is_done = true;
        for some in queries.chunks(queries.len().div_ceil(4).max(1)) {
            let unrolling = unroll(task.system, some, depth, most_nodes.min(MOST_NODES_SIMULATED))
                .ok_or(Stopped);
            let found = unrolling.and_then(|unrolling| simulate(&unrolling, effort, task));
            task.journal.step(&format!("Bounded search to depth {depth}"), || {
                let result = match found {
                    Ok(None) => "unsatisfiable",
                    Ok(Some(_)) => "satisfiable",
                    Err(Stopped) => "too hard for this round",
                };
                let numbers: Vec<String> = some.iter().map(|at| format!("({})", at + 1)).collect();
                vec![format!("the trace formula for {} is {result}", numbers.join(", "))]
            });
            match found {
                Ok(None) => {}
                Ok(suspect) => return Progress { invariants: None, suspect, exhausted: true },
                Err(Stopped) => is_done = false,
            }
        }
        if is_done {
            self.depth = depth;
        }
        Progress { exhausted, ..Progress::default() }
    }
}

/// With no κ left there is nothing to infer: each query is decided as it stands.
#[derive(Default)]
pub struct Direct(Deepening);

impl Method for Direct {
    fn round(&mut self, task: &Task) -> Progress {
        let progress = match task.system.queries().next() {
            Some(_) => self.0.round(task),
            None => Progress { exhausted: true, ..Progress::default() },
        };
        // The depth grows only once every query has been decided.
        match progress.suspect.is_none() && (self.0.depth > 0 || progress.exhausted) {
            true => {
                Progress { invariants: Some(Solution::default()), suspect: None, exhausted: true }
            }
            false => progress,
        }
    }
}

/// The inputs of a derivation of `false`, which is known to exist.
pub fn deepen(task: &Task) -> Option<Inputs> {
    let mut deepening = Deepening::default();
    std::iter::repeat_with(|| deepening.round(task)).find(|progress| progress.exhausted)?.suspect
}
