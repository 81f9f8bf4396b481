//! AnalyzeCEX: decides whether a recursion-free counterexample is real, and if not, says why.

use std::cell::OnceCell;

use super::clone::clone;
use super::interpolate::interpolate;
use super::tell::{self, Wording};
use super::trace::Trace;
use super::unroll::Unrolling;
use crate::budget::Stopped;
use crate::logic::{KappaId, Term};
use crate::smt::Solver;
use crate::solve::legend::Legend;
use crate::solve::method::{Inputs, Task};

/// In the journal, further partitions show only their interpolants.
const MOST_PARTITIONS_TOLD: usize = 6;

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
    task.journal
        .step_in_words("Cloned constraints", |legend| tell::clones(&clones, unrolling, legend));
    // What is already proved need not be found again.
    for clause in &mut clones.system.clauses {
        let known = clause.body.iter().filter_map(|premise| {
            let original = clones.originals[premise.application.kappa.index()]?;
            let fact = task.known.of(original).instantiate(&premise.application.arguments);
            Some(premise.guard.implies(&fact))
        });
        clause.constraint = Term::all(known.chain([clause.constraint.clone()]));
    }
    let (trace, wording) = (Trace::new(&clones), OnceCell::new());
    let wording =
        |legend: &Legend| wording.get_or_init(|| Wording::new(&clones, &trace, unrolling, legend));
    let inputs = satisfy(&trace, effort, task)?;
    task.journal.step_in_words("Trace formula", |legend| {
        let verdict = match inputs {
            Some(_) => "is satisfiable: its model suggests a failing run",
            None => "is unsatisfiable: the unrolled program does not fail this check",
        };
        [wording(legend).trace_formula(), vec![verdict.to_owned()]].concat()
    });
    if let Some(inputs) = inputs {
        return Ok(Analysis::Feasible(inputs));
    }
    let (mut told, mut others) = (0, Vec::new());
    let interpolants = interpolate(&clones, &trace, effort, task, |partition, pivot, found| {
        if found.is_true() || told == MOST_PARTITIONS_TOLD {
            return others.push(pivot);
        }
        told += 1;
        let title = format!("Partition at {}", clones.system.kappas[pivot].name);
        task.journal
            .step_in_words(&title, |legend| wording(legend).partition(partition, pivot, found));
    })?;
    task.journal.step("Interpolants at the other clones", || {
        tell::interpolants(&clones, &others, &interpolants)
    });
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
    // Z3 cannot be interrupted while it takes in a formula, so a long one goes in pieces.
    for node in 0..trace.nodes.len() {
        task.budget.check()?;
        solver.assert(&trace.conjunct(node));
    }
    solver.model()?.map(|mut model| trace.inputs(&mut model)).transpose()
}
