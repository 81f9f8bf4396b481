//! The refinement loop: model-check the linear program, test its error trace in the theory of
//! arrays, and track the cells that refute it.

use super::abstraction::{CellSet, LinearProgram};
use super::arrays::{ArrayId, Arrays};
use super::reach::{Reachability, reach};
use crate::budget::Stopped;
use crate::horn::engine::{Progress, Task};
use crate::horn::unrolling::{Unrolling, find_failure};
use crate::logic::Term;
use crate::smt::Solver;

/// Z3's steps for one query. It is generous, since giving up ends the round.
const EFFORT: u32 = 2_000_000;

/// The models of one trace that may each add cells. A trace that goes on finding new indices does
/// not depend on any constant one.
const MOST_RUNS_OF_A_TRACE: usize = 6;

/// Adds to the cells, and may do four times as much at each level.
pub fn refine(
    cells: &mut CellSet,
    arrays: &Arrays,
    level: usize,
    task: &Task,
) -> Result<Progress, Stopped> {
    let solver = &mut Solver::with_effort(task.budget, EFFORT);
    let mut fuel = 40 << (2 * level);
    for _ in 0..3 << level {
        let program = LinearProgram::new(cells, arrays, task);
        task.journal.step("Tracked cells", || program.describe(task.system));
        let trace = match reach(&program.system, &mut fuel, solver)? {
            Reachability::Error(trace) => trace,
            Reachability::Closed(states) => {
                let invariants = Some(program.restore(&states));
                return Ok(Progress { invariants, ..Progress::default() });
            }
        };
        task.journal
            .step("Error trace of the linear program", || vec![trace.locations(task.system)]);
        if let suspect @ Some(_) = find_failure(&trace, EFFORT, task)? {
            return Ok(Progress { suspect, ..Progress::default() });
        }
        *cells = refuting_cells(&trace, cells, arrays, task)?;
    }
    Err(Stopped)
}

/// The tracked cells, and more that make the trace infeasible, of which none can be left out.
fn refuting_cells(
    trace: &Unrolling,
    tracked: &CellSet,
    arrays: &Arrays,
    task: &Task,
) -> Result<CellSet, Stopped> {
    let accesses_of_a_run = |cells: &CellSet| {
        let system = &LinearProgram::new(cells, arrays, task).system;
        find_failure(trace, EFFORT, &Task { system, ..*task })
    };
    let mut cells = tracked.clone();
    let mut runs = 0;
    while let Some(accesses) = accesses_of_a_run(&cells)? {
        runs += 1;
        if runs > MOST_RUNS_OF_A_TRACE {
            return Err(Stopped);
        }
        cells.extend(accesses.into_iter().map(|(array, index)| (ArrayId(array), Term::int(index))));
    }
    for cell in (&cells - tracked).into_iter().rev() {
        cells.remove(&cell);
        if accesses_of_a_run(&cells)?.is_some() {
            cells.insert(cell);
        }
    }
    Ok(cells)
}
