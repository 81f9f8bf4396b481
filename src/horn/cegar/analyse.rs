//! AnalyzeCEX: decides whether a recursion-free counterexample is real, and if not, says why.

use std::cell::OnceCell;

use super::interpolate::interpolate;
use super::tell::{self, TracePrinter};
use crate::budget::Stopped;
use crate::horn::engine::{Inputs, Task};
use crate::horn::labels::Labels;
use crate::horn::unrolling::{Trace, Unrolling, clone};
use crate::logic::{KappaId, Term};

/// The partitions that the journal shows in full, at several lines each. The rest show only their
/// interpolants.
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
        .labelled_step("Cloned constraints", |labels| tell::clones(&clones, unrolling, labels));
    // What is already proved need not be found again.
    for clause in &mut clones.system.clauses {
        let known = clause.body.iter().filter_map(|premise| {
            let original = clones.originals[premise.application.kappa.index()]?;
            let fact = task.known.of(original).instantiate(&premise.application.arguments);
            Some(premise.guard.implies(&fact))
        });
        clause.constraint = Term::all(known.chain([clause.constraint.clone()]));
    }
    let (trace, printer) = (Trace::new(&clones), OnceCell::new());
    let printer = |labels: &Labels| {
        printer.get_or_init(|| TracePrinter::new(&clones, &trace, unrolling, labels))
    };
    let inputs = trace.satisfy(effort, task.budget)?;
    task.journal.labelled_step("Trace formula", |labels| {
        let verdict = match inputs {
            Some(_) => "is satisfiable: its model suggests a failing run",
            None => "is unsatisfiable: the unrolled program does not fail this check",
        };
        [printer(labels).trace_formula(), vec![verdict.to_owned()]].concat()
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
            .labelled_step(&title, |labels| printer(labels).partition(partition, pivot, found));
    })?;
    task.journal.step("Interpolants at the other clones", || {
        tell::interpolants(&clones, &others, &interpolants)
    });
    let pairs = clones.originals.iter().zip(interpolants);
    Ok(Analysis::Spurious(pairs.filter_map(|(kappa, found)| Some(((*kappa)?, found))).collect()))
}
