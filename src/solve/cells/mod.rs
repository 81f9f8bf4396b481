//! The `cells` engine: proves programs with arrays by following only a few of their elements.
//!
//! It begins with no element, and adds those at constant indices that refute an error trace. For
//! facts about every element of an array of any length, it follows a cell at a symbolic index.

mod abstraction;
mod arrays;
mod ranges;
mod reach;
mod refine;
#[cfg(test)]
mod tests;

use abstraction::{Cells, LinearProgram};
use arrays::Arrays;
use ranges::Vocabulary;

use super::method::{Method, Progress, Task};
use crate::budget::Stopped;
use crate::logic::Symbol;

pub fn method() -> Box<dyn Method> {
    Box::<Search>::default()
}

#[derive(Clone, Copy)]
enum Stage {
    /// Refinement of the constant cells, with exact model checking.
    Refine(usize),
    /// Guessed facts about ranges of indices.
    Ranges(Vocabulary),
    /// The arithmetic engines, on the linear program with the constant cells found so far.
    Constant(usize),
    /// The same, on that with a symbolic cell of each array.
    Symbolic(usize),
}

/// One stage a round, the cheap ones first.
const STAGES: [Stage; 14] = [
    Stage::Refine(0),
    Stage::Ranges(Vocabulary::Plain),
    Stage::Ranges(Vocabulary::Polynomial),
    Stage::Refine(1),
    Stage::Ranges(Vocabulary::Shifted),
    Stage::Constant(0),
    Stage::Symbolic(0),
    Stage::Refine(2),
    Stage::Ranges(Vocabulary::Split),
    Stage::Constant(1),
    Stage::Symbolic(1),
    Stage::Refine(3),
    Stage::Constant(2),
    Stage::Symbolic(2),
];

#[derive(Default)]
struct Search {
    cells: Cells,
    rounds: usize,
}

impl Method for Search {
    fn round(&mut self, task: &Task) -> Progress {
        let stage = STAGES.get(self.rounds).copied();
        self.rounds += 1;
        let mut progress = stage.and_then(|stage| self.run(stage, task).ok()).unwrap_or_default();
        progress.exhausted = self.rounds >= STAGES.len();
        progress
    }
}

impl Search {
    fn run(&mut self, stage: Stage, task: &Task) -> Result<Progress, Stopped> {
        let arrays = Arrays::new(task.system);
        let (cells, level) = match stage {
            Stage::Refine(level) => return refine::refine(&mut self.cells, &arrays, level, task),
            Stage::Ranges(vocabulary) => {
                let invariants = Some(ranges::solve(&arrays, vocabulary, task)?);
                return Ok(Progress { invariants, ..Progress::default() });
            }
            _ if arrays.accesses.is_empty() => return Ok(Progress::default()),
            Stage::Constant(level) => (self.cells.clone(), level),
            Stage::Symbolic(level) => {
                let cells = arrays.accesses.iter().map(|access| match access.index.as_int() {
                    Some(_) if !arrays.has_variable_index(access.array) => {
                        (access.array, access.index.clone())
                    }
                    _ => (access.array, Symbol::INDEX.term()),
                });
                (cells.collect(), level)
            }
        };
        let program = LinearProgram::new(&cells, &arrays, task);
        task.journal.step("Tracked cells", || program.describe(task.system));
        // An error in the linear program need not be one in the program, so its inputs are dropped.
        let known = &crate::logic::Solution::constant(&program.system, true);
        let _ = level;
        let solved =
            super::boolean::method().round(&Task { system: &program.system, known, ..*task });
        let invariants = solved.invariants.map(|solution| program.restore(&solution));
        Ok(Progress { invariants, ..Progress::default() })
    }
}
