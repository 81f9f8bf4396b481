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
//!
//! Once interpolation reaches a limit, the engine turns to bounded search. `book/src/how/cegar.md`
//! lists each departure from Jhala and Majumdar's paper.

mod analyse;
mod harvest;
mod interpolate;
mod partition;
mod tell;

pub use analyse::{Analysis, analyse};

use super::bmc::{self, Bmc};
use super::engine::{Engine, Progress, Task};
use super::inductive::open_queries;
use super::liquid::fixpoint;
use super::unrolling::{find_failure, unroll};
use crate::budget::Stopped;
use crate::logic::Solution;
use crate::smt::Solver;
use harvest::Harvest;

/// Z3's steps for one query. Interpolation that needs more is given up for bounded search.
const EFFORT: u32 = 2_000_000;
/// The depth up to which interpolating is cheap. Past it, a round first looks much deeper for a
/// bug.
const SHALLOW: usize = 3;
/// The clones of one unrolling. Each costs queries over the whole trace formula, so the work grows
/// as their square.
const MOST_NODES_INTERPOLATED: usize = 300;

#[derive(Default)]
pub struct Cegar {
    harvest: Harvest,
    depth: usize,
    /// Once interpolating has become too dear, the loop only looks deeper for a failing run.
    bmc: Option<Bmc>,
}

impl Engine for Cegar {
    fn round(&mut self, task: &Task) -> Progress {
        if let Some(bmc) = &mut self.bmc {
            return Progress { stage: Some(bmc::STAGE), ..bmc.round(task) };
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
            && let Ok(suspect @ Some(_)) = find_failure(&unrolling, EFFORT / 8, task)
        {
            return Progress {
                suspect,
                stage: Some(bmc::STAGE),
                exhausted: true,
                ..Progress::default()
            };
        }
        self.refine(task).unwrap_or_else(|Stopped| {
            let why =
                "Interpolation has reached a limit. Later rounds only look for a failing run.";
            task.journal.step("Stopped", || vec![why.to_owned()]);
            self.bmc = Some(Bmc::from_depth(self.depth / 2));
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
            journal.labelled_step("Constraint that fails", |labels| vec![labels.clause(*query)]);
            let unrolling =
                unroll(system, &[*query], self.depth, MOST_NODES_INTERPOLATED).ok_or(Stopped)?;
            journal.labelled_step(&format!("Unrolled to depth {}", self.depth), |labels| {
                tell::unrolled(system, &unrolling, labels)
            });
            match analyse(&unrolling, EFFORT, task)? {
                Analysis::Feasible(inputs) => {
                    return Ok(Progress {
                        suspect: Some(inputs),
                        exhausted: true,
                        ..Progress::default()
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
        let plain =
            task.known.and(&fixpoint(task, self.harvest.candidates(task.system, false), EFFORT)?);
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
        Ok(plain.and(&guarded))
    }
}
