//! Bounded model checking: the `unroll` engine, which looks only for a derivation of `false`.

use super::engine::{Engine, Inputs, Progress, Task};
use super::inductive::open_queries;
use super::unrolling::{find_failure, unroll};
use crate::budget::Stopped;
use crate::logic::Solution;
use crate::smt::Solver;

/// Z3's steps for one query in the first round, which should find a shallow bug or fail fast.
const FIRST_EFFORT: u32 = 50_000;
/// The nodes of the largest unrolling, which bounds the memory that its formula takes.
const MOST_NODES_SIMULATED: usize = 6_000;

/// The stage of another engine that has turned to this one.
pub const STAGE: &str = "bounded search";

/// Solves the trace formula of an ever deeper unrolling. It proposes inputs, and never invariants.
#[derive(Default)]
pub struct Bmc {
    depth: usize,
    rounds: usize,
}

impl Bmc {
    /// Takes over from an engine that has already looked this deep, and so skips the smallest rounds.
    pub fn from_depth(depth: usize) -> Bmc {
        Bmc { depth, rounds: 4 }
    }
}

impl Engine for Bmc {
    /// Each round allows half as many nodes and steps again. A depth that needs more than the round
    /// allows is tried again in the next.
    fn round(&mut self, task: &Task) -> Progress {
        /// By then a query may take some 500 million of Z3's steps, which is longer than anyone
        /// waits.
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
            let found = unrolling.and_then(|unrolling| find_failure(&unrolling, effort, task));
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
                Ok(suspect) => return Progress { suspect, exhausted: true, ..Progress::default() },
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
pub struct Direct(Bmc);

impl Engine for Direct {
    fn round(&mut self, task: &Task) -> Progress {
        let progress = match task.system.queries().next() {
            Some(_) => self.0.round(task),
            None => Progress { exhausted: true, ..Progress::default() },
        };
        // The depth grows only once every query has been decided.
        match progress.suspect.is_none() && (self.0.depth > 0 || progress.exhausted) {
            true => Progress {
                invariants: Some(Solution::default()),
                exhausted: true,
                ..Progress::default()
            },
            false => progress,
        }
    }
}

/// The inputs of a derivation of `false`, which is known to exist.
pub fn deepen(task: &Task) -> Option<Inputs> {
    let mut bmc = Bmc::default();
    std::iter::repeat_with(|| bmc.round(task)).find(|progress| progress.exhausted)?.suspect
}
