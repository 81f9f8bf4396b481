//! The liquid fixpoint: start each κ at the conjunction of all its qualifiers, and weaken until
//! every constraint that defines a κ holds.
//!
//! One countermodel removes every qualifier that it falsifies, so a step needs one query.

use std::collections::{BTreeMap, BTreeSet};

use super::candidates::Candidates;
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::horn::simulate::Simulation;
use crate::horn::worklist::Worklist;
use crate::logic::{Solution, System};
use crate::smt::Solver;

/// The simulations in a row that may rule nothing out before Z3 is first asked. Early points rule
/// out the most.
const FIRST_PATIENCE: usize = 8;
/// The same between queries, when few candidates are left to rule out.
const PATIENCE: usize = 2;

/// The strongest solution that can be made of the candidates, given what is known.
pub fn fixpoint(
    task: &Task,
    candidates: Vec<Candidates>,
    effort: u32,
) -> Result<Solution, Stopped> {
    let system = task.system;
    let known = task.known.linear_part();
    let mut state = Weakening {
        system,
        candidates,
        solution: Solution::constant(system, false),
        simulation: Simulation::new(system),
    };
    let solver = &mut Solver::with_effort(task.budget, effort);
    for component in system.components() {
        let mut worklist = Worklist::new(system, &component);
        state.explore(&mut worklist, &component.clauses, FIRST_PATIENCE);
        while let Some(clause) = worklist.next() {
            let Some(head) = clause.defined() else { continue };
            let violation = known.body(clause).and(&state.solution.violation(clause));
            let own = &mut state.candidates[head.kappa.index()];
            match solver.sample(&violation, &head.arguments) {
                Ok(None) => continue,
                Ok(Some(point)) if own.admit(&point) => {
                    state.simulation.points[head.kappa.index()].push(point)
                }
                _ => task.budget.check().map(|()| own.give_up())?,
            }
            state.solution.0[head.kappa.index()] = own.formula();
            worklist.again(head.kappa);
            let users = worklist.users(head.kappa).to_vec();
            state.explore(&mut worklist, &users, PATIENCE);
        }
    }
    Ok(state.solution)
}

struct Weakening<'a> {
    system: &'a System,
    candidates: Vec<Candidates>,
    solution: Solution,
    simulation: Simulation,
}

impl Weakening<'_> {
    /// Simulates these clauses, and those that use a κ that is weakened thereby, until each has had
    /// so many tries in a row that ruled nothing out.
    fn explore(&mut self, worklist: &mut Worklist, from: &[usize], patience: usize) {
        let mut tries: BTreeMap<usize, usize> =
            from.iter().map(|position| (*position, patience)).collect();
        let (mut next, mut weakened) = (0, BTreeSet::new());
        while let Some((&position, &left)) = tries.range(next..).next().or(tries.first_key_value())
        {
            next = position + 1;
            if left > 1 {
                tries.insert(position, left - 1)
            } else {
                tries.remove(&position)
            };
            let clause = &self.system.clauses[position];
            if let (Some(point), Some(head)) =
                (self.simulation.step(position, clause), clause.defined())
                && self.candidates[head.kappa.index()].admit(point)
            {
                tries.extend(
                    worklist
                        .users(head.kappa)
                        .iter()
                        .chain([&position])
                        .map(|user| (*user, patience)),
                );
                weakened.insert(head.kappa);
            }
        }
        for kappa in weakened {
            self.solution.0[kappa.index()] = self.candidates[kappa.index()].formula();
            worklist.changed(kappa);
        }
    }
}
