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

use abstraction::{CellSet, LinearProgram};
use arrays::Arrays;
use ranges::{Degree, Vocabulary};

use super::boolean::Boolean;
use super::engine::{Engine, Progress, Task};
use super::liquid::Liquid;
use super::minimise::minimise;
use crate::budget::Stopped;
use crate::logic::{Solution, Symbol, System};

#[derive(Clone, Copy)]
enum Stage {
    /// Refinement of the constant cells, with exact model checking.
    Refine(usize),
    /// Guessed facts about ranges of indices.
    Ranges(Vocabulary, Degree),
    /// So many rounds of the arithmetic engines, on the linear program with the constant cells found so far.
    Constant(usize),
    /// The same, on that with a symbolic cell of each array.
    Symbolic(usize),
}

/// One stage a round, the cheap ones first.
const STAGES: [Stage; 13] = [
    Stage::Refine(0),
    Stage::Ranges(Vocabulary::Plain, Degree::Linear),
    Stage::Ranges(Vocabulary::Plain, Degree::Quadratic),
    Stage::Refine(1),
    Stage::Ranges(Vocabulary::Shifted, Degree::Linear),
    Stage::Ranges(Vocabulary::Shifted, Degree::Quadratic),
    Stage::Constant(1),
    Stage::Refine(2),
    Stage::Symbolic(1),
    Stage::Ranges(Vocabulary::Split, Degree::Linear),
    Stage::Constant(3),
    Stage::Symbolic(3),
    Stage::Refine(3),
];

/// The later stages add nothing for a program that accesses no array.
const STAGES_WITHOUT_ARRAYS: usize = 3;

#[derive(Default)]
pub struct Cells {
    cells: CellSet,
    rounds: usize,
}

impl Engine for Cells {
    fn round(&mut self, task: &Task) -> Progress {
        let arrays = Arrays::new(task.system);
        let stages =
            if arrays.accesses.is_empty() { &STAGES[..STAGES_WITHOUT_ARRAYS] } else { &STAGES };
        let progress =
            stages.get(self.rounds).and_then(|stage| self.run(*stage, &arrays, task).ok());
        self.rounds += 1;
        Progress { exhausted: self.rounds >= stages.len(), ..progress.unwrap_or_default() }
    }
}

impl Cells {
    fn run(&mut self, stage: Stage, arrays: &Arrays, task: &Task) -> Result<Progress, Stopped> {
        let (cells, rounds, names) = match stage {
            Stage::Refine(level) => {
                let progress = refine::refine(&mut self.cells, arrays, level, task)?;
                return Ok(Progress {
                    stage: Some("model checking of constant cells"),
                    ..progress
                });
            }
            Stage::Ranges(vocabulary, degree) => {
                let invariants = Some(ranges::solve(arrays, vocabulary, degree, task)?);
                return Ok(Progress {
                    invariants,
                    stage: Some("guessed ranges"),
                    ..Progress::default()
                });
            }
            Stage::Constant(rounds) => (
                self.cells.clone(),
                rounds,
                ["guess on constant cells", "boolean on constant cells"],
            ),
            Stage::Symbolic(rounds) => {
                let cells = arrays.accesses.iter().map(|access| match access.index.as_int() {
                    Some(_) if !arrays.has_variable_index(access.array) => {
                        (access.array, access.index.clone())
                    }
                    _ => (access.array, Symbol::INDEX.term()),
                });
                (cells.collect(), rounds, ["guess on symbolic cells", "boolean on symbolic cells"])
            }
        };
        let program = LinearProgram::new(&cells, arrays, task);
        task.journal.step("Tracked cells", || program.describe(task.system));
        let (invariants, name) = solve_linear(&program.system, rounds, names, task)?;
        Ok(Progress {
            invariants: Some(program.restore(&invariants)),
            stage: Some(name),
            ..Progress::default()
        })
    }
}

/// A small solution, from rounds of `guess` and of `boolean` in turn, with the name that is given
/// for the one that found it.
fn solve_linear(
    system: &System,
    rounds: usize,
    names: [&'static str; 2],
    task: &Task,
) -> Result<(Solution, &'static str), Stopped> {
    let mut engines: [&mut dyn Engine; 2] =
        [&mut Liquid::new(Vec::new(), true), &mut Boolean::default()];
    let mut known = Solution::constant(system, true);
    for _ in 0..rounds {
        for (engine, name) in engines.iter_mut().zip(names) {
            let progress = engine.round(&Task { system, known: &known, ..*task });
            // An error in the linear program need not be one in the program.
            if progress.suspect.is_some() {
                return Err(Stopped);
            }
            let Some(found) = progress.invariants else { continue };
            known = known.and(&found);
            if let Some(solution) = minimise(system, &known, task.budget)? {
                return Ok((solution, name));
            }
        }
    }
    Err(Stopped)
}
