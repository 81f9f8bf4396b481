//! AnalyzeCEX: decides whether a recursion-free counterexample is real, and if not, says why.

use super::clone::clone;
use super::interpolate::interpolate;
use super::trace::Trace;
use super::unroll::Unrolling;
use crate::budget::Stopped;
use crate::logic::{KappaId, Symbol, Term, readable};
use crate::smt::Solver;
use crate::solve::method::{Inputs, Task};

pub enum Analysis {
    /// The trace formula is satisfiable.
    Feasible(Inputs),
    /// It is not. For each node but the root, in order: its κ, and an interpolant over that κ's
    /// parameters.
    Spurious(Vec<(KappaId, Term)>),
}

/// Each query gives up after `effort` of Z3's steps.
pub fn analyse(unrolling: &Unrolling, effort: u32, task: &Task) -> Result<Analysis, Stopped> {
    let mut clones = clone(task.system, unrolling);
    // What is already proved need not be found again.
    for clause in &mut clones.system.clauses {
        let known = clause.body.iter().filter_map(|premise| {
            let original = clones.originals[premise.application.kappa.index()]?;
            let fact = task.known.of(original).instantiate(&premise.application.arguments);
            Some(premise.guard.implies(&fact))
        });
        clause.constraint = Term::all(known.chain([clause.constraint.clone()]));
    }
    task.journal.step("Cloned constraints", || {
        let name = |symbol: Symbol| format!("x{}", symbol.number);
        clones
            .system
            .clauses
            .iter()
            .map(|one| readable::clause(&clones.system, one, &name))
            .collect()
    });
    let trace = Trace::new(&clones);
    task.journal.step("Trace formula", || {
        trace.formula().conjuncts().iter().map(|conjunct| trace.show(conjunct)).collect()
    });
    if let Some(inputs) = satisfy(&trace, effort, task)? {
        return Ok(Analysis::Feasible(inputs));
    }
    let interpolants = interpolate(&clones, &trace, effort, task)?;
    let pairs = clones.originals.iter().zip(interpolants);
    Ok(Analysis::Spurious(pairs.filter_map(|(kappa, found)| Some(((*kappa)?, found))).collect()))
}

/// Only whether the unrolling derives `false`, and on which inputs.
pub fn simulate(
    unrolling: &Unrolling,
    effort: u32,
    task: &Task,
) -> Result<Option<Inputs>, Stopped> {
    satisfy(&Trace::new(&clone(task.system, unrolling)), effort, task)
}

fn satisfy(trace: &Trace, effort: u32, task: &Task) -> Result<Option<Inputs>, Stopped> {
    let mut solver = Solver::with_effort(task.budget, effort);
    solver.assert(&trace.formula());
    solver.model()?.map(|mut model| trace.inputs(&mut model)).transpose()
}
