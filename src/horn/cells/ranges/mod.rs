//! Invariants of the form `low <= k < high ==> fact about a[k]`, found by weakening.
//!
//! Each location begins with every guess, and loses those that a counterexample to induction
//! falsifies. Affine equalities need no guessing: they are the hull of those counterexamples.

mod copies;
mod guess;
mod location;
mod prune;
mod runs;
mod syntax;

use std::collections::BTreeSet;

use copies::Copies;
use location::Location;

use super::arrays::Arrays;
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::logic::{Application, Clause, Solution, Sort, Symbol, Term};
use crate::smt::Solver;

/// Z3's steps for one query. A claim that needs more is dropped.
const EFFORT: u32 = 500_000;

/// The claims that one round may drop as undecided. Each has cost a whole [`EFFORT`].
const MOST_UNDECIDED: usize = 12;

/// What may be guessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vocabulary {
    /// The cell `a[k]`, in ranges that begin and end at a counter or a bound.
    Plain,
    /// Ranges that are off by one, and cells such as `a[k - 1]`, `a[n - k]` and `a[i]`.
    Shifted,
    /// Also ranges that are split by a stride or a test.
    Split,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Degree {
    Linear,
    /// Also the quadratic equalities that hold in some short runs. Gives up if there are none.
    Quadratic,
}

pub fn solve(
    arrays: &Arrays,
    vocabulary: Vocabulary,
    degree: Degree,
    task: &Task,
) -> Result<Solution, Stopped> {
    let copies = Copies::new(task.system);
    let equalities = copies.equalities(task.system);
    let task = &Task { known: &task.known.and(&equalities), ..*task };
    let mut locations = guess::locations(task.system, arrays, &copies, vocabulary);
    if degree == Degree::Quadratic && !runs::conjecture(&mut locations, task)? {
        return Err(Stopped);
    }
    let mut weakening = Weakening {
        solution: Solution(locations.iter().map(Location::formula).collect()),
        locations,
        undecided: 0,
        task,
    };
    let solver = &mut Solver::with_effort(task.budget, EFFORT);
    for component in task.system.components() {
        let mut pending: BTreeSet<usize> = component.clauses.iter().copied().collect();
        while let Some(number) = pending.pop_first() {
            let clause = &task.system.clauses[number];
            let Some(head) = clause.defined() else { continue };
            if weakening.satisfy(clause, head, solver)? {
                let uses = |at: &&usize| task.system.clauses[**at].used().any(|k| k == head.kappa);
                pending.extend(component.clauses.iter().filter(uses));
            }
        }
    }
    let solution = prune::needed(&weakening.locations, solver, task)?;
    task.journal.step("Facts about ranges of cells", || {
        let kappas = task.system.kappas.iter().zip(&solution.0);
        kappas.map(|(kappa, facts)| format!("{}: {}", kappa.name, kappa.show(facts))).collect()
    });
    Ok(equalities.and(&solution))
}

struct Weakening<'a> {
    locations: Vec<Location>,
    /// The formula of each location.
    solution: Solution,
    undecided: usize,
    task: &'a Task<'a>,
}

impl Weakening<'_> {
    /// Weakens the head until the body implies it. Whether that changed anything.
    fn satisfy(
        &mut self,
        clause: &Clause,
        head: &Application,
        solver: &mut Solver,
    ) -> Result<bool, Stopped> {
        let at = head.kappa.index();
        let index = Symbol::new(clause.first_unused_symbol(), Sort::Int).term();
        let column = |one: &Term| one.instantiate(&head.arguments).at_index(&index);
        let columns: Vec<Term> = self.locations[at].columns.iter().map(column).collect();
        let indices = [index.clone()].into_iter().chain(columns.iter().flat_map(Term::indices));
        let body = self.solution.body(clause).and(&self.task.known.body(clause));
        let body = body.instantiate_at(indices);
        let changed = solver.scope(&body, |solver| {
            let mut changed = false;
            while self.weaken(at, &columns, &body, solver)? {
                changed = true;
            }
            Ok(changed)
        })?;
        if changed {
            self.solution.0[at] = self.locations[at].formula();
        }
        Ok(changed)
    }

    /// Whether the location had a claim that does not follow from the body, which is asserted.
    fn weaken(
        &mut self,
        at: usize,
        columns: &[Term],
        body: &Term,
        solver: &mut Solver,
    ) -> Result<bool, Stopped> {
        let location = &mut self.locations[at];
        let mut refute = |claim: &Term| solver.sample(&claim.instantiate(columns).not(), columns);
        let mut answer = refute(&location.conjunction());
        if answer.is_err() {
            answer = Ok(None);
            for claim in location.claims() {
                // With products, a solver that has no history does better.
                answer = refute(&claim.formula()).or_else(|Stopped| {
                    let violation = body.and(&claim.formula().instantiate(columns).not());
                    Solver::with_effort(self.task.budget, EFFORT).sample(&violation, columns)
                });
                if answer.is_err() {
                    location.forget(&claim);
                }
                if answer != Ok(None) {
                    break;
                }
            }
        }
        match answer {
            Ok(None) => return Ok(false),
            Ok(Some(point)) => location.admit(&point),
            Err(Stopped) => self.undecided += 1,
        }
        if self.undecided > MOST_UNDECIDED {
            return Err(Stopped);
        }
        self.task.budget.check().map(|()| true)
    }
}
