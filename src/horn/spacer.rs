//! Z3's Spacer, as one more engine that only proposes.

use super::bmc::{self, deepen};
use super::engine::{Engine, Progress, Task};
use crate::logic::{Clause, Sort, System};
use crate::smt::{HornAnswer, HornMode, solve_horn};

/// Z3's steps in the first round. Spacer starts afresh each time, so each round doubles them, and
/// at most half the work is repeated.
const FIRST_EFFORT: u32 = 150_000;

#[derive(Default)]
pub struct Spacer {
    round: u32,
}

impl Engine for Spacer {
    fn round(&mut self, task: &Task) -> Progress {
        let known = task.known.linear_part();
        let strengthened =
            |clause: &Clause| Clause { constraint: known.body(clause), ..clause.clone() };
        let system = System {
            kappas: task.system.kappas.clone(),
            clauses: task.system.clauses.iter().map(strengthened).collect(),
        };
        let has_arrays = system
            .kappas
            .iter()
            .flat_map(|kappa| &kappa.parameters)
            .any(|one| one.sort == Sort::Array);
        let mode = match self.round % 2 {
            0 => HornMode::Plain,
            _ if has_arrays => HornMode::Quantified,
            _ => HornMode::Global,
        };
        let effort = FIRST_EFFORT.saturating_mul(1 << self.round.min(14));
        self.round += 1;
        match solve_horn(&system, mode, effort, task.budget) {
            Ok(HornAnswer::Solved(solution)) => Progress {
                invariants: Some(solution),
                exhausted: self.round > 1,
                ..Progress::default()
            },
            Ok(HornAnswer::Unsolvable) => {
                task.journal.step("Spacer", || vec!["the constraints have no solution".to_owned()]);
                Progress {
                    suspect: deepen(task),
                    stage: Some(bmc::STAGE),
                    exhausted: true,
                    ..Progress::default()
                }
            }
            Err(_) => Progress { exhausted: self.round > 16, ..Progress::default() },
        }
    }
}
