//! Interpolation: for each partition, a formula about the pivot that its definition implies and
//! that rules out its uses.

use super::clone::Clones;
use super::partition::{Partition, partition};
use super::trace::Trace;
use crate::budget::Stopped;
use crate::logic::{Application, Clause, Goal, Head, Kappa, KappaId, Premise, System, Term};
use crate::smt::{HornAnswer, HornMode, Solver, solve_horn};
use crate::solve::method::Task;

/// An interpolant for each node of an unsatisfiable trace, over its κ's parameters.
///
/// Z3 finds an interpolant as the solution of `φ⁻ ⇒ I` and `I ∧ φ⁺ ⇒ false`. Starting it up costs
/// more than a small query does, so it is first asked for all the partitions at once.
pub fn interpolate(
    clones: &Clones,
    trace: &Trace,
    effort: u32,
    task: &Task,
) -> Result<Vec<Term>, Stopped> {
    let HornAnswer::Solved(proposed) =
        solve_horn(&clones.system, HornMode::Plain, effort, task.budget)?
    else {
        return Err(Stopped);
    };
    let mut interpolants = proposed.0;
    let solver = &mut Solver::with_effort(task.budget, effort);
    for pivot in (1..trace.nodes.len()).rev() {
        let partition = partition(clones, trace, pivot, &interpolants);
        let (kappa, values) = (&clones.system.kappas[pivot], &trace.nodes[pivot].values);
        if !is_interpolant(solver, &interpolants[pivot].instantiate(values), &partition)? {
            interpolants[pivot] = interpolate_one(&partition, kappa, values, effort, task)?;
            if !is_interpolant(solver, &interpolants[pivot].instantiate(values), &partition)? {
                return Err(Stopped);
            }
        }
        task.journal.step(&format!("Partition at {}", kappa.name), || {
            vec![
                format!("φ⁻: {}", trace.show(&partition.definition)),
                format!("φ⁺: {}", trace.show(&partition.uses)),
                format!("interpolant: {}", kappa.show(&interpolants[pivot])),
            ]
        });
    }
    Ok(interpolants)
}

/// Being written over the pivot's parameters, it mentions only what the two sides share.
fn is_interpolant(
    solver: &mut Solver,
    candidate: &Term,
    partition: &Partition,
) -> Result<bool, Stopped> {
    Ok(!solver.allows(&partition.definition.and(&candidate.not()))?
        && !solver.allows(&candidate.and(&partition.uses))?)
}

fn interpolate_one(
    partition: &Partition,
    kappa: &Kappa,
    values: &[Term],
    effort: u32,
    task: &Task,
) -> Result<Term, Stopped> {
    let application = Application { kappa: KappaId(0), arguments: values.to_vec(), tag: None };
    let clause = |constraint: &Term, body, head| Clause {
        constraint: constraint.clone(),
        body,
        head,
        inputs: vec![],
    };
    let premise = Premise { guard: Term::bool(true), application: application.clone() };
    let clauses = vec![
        clause(&partition.definition, vec![], Head::Kappa(application)),
        clause(&partition.uses, vec![premise], Head::Fail(Goal(0))),
    ];
    match solve_horn(
        &System { kappas: vec![kappa.clone()], clauses },
        HornMode::Plain,
        effort,
        task.budget,
    )? {
        HornAnswer::Solved(solution) => Ok(solution.of(KappaId(0)).clone()),
        HornAnswer::Unsolvable => Err(Stopped),
    }
}
