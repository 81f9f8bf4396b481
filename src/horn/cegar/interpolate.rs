//! Interpolation: for each partition, a formula about the pivot that its definition implies and
//! that rules out its uses.

use super::partition::{Partition, partition};
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::horn::unrolling::{Clones, Trace};
use crate::logic::{
    Application, Clause, Goal, Head, Kappa, KappaId, Kind, Linear, Premise, System, Term,
};
use crate::smt::{HornAnswer, HornMode, Solver, solve_horn};

/// An interpolant for each node of an unsatisfiable trace, over its κ's parameters.
///
/// The clones are recursion-free Horn clauses, so one query to Z3's Horn solver proposes them all.
/// Each is then checked against its partition, and only one that fails is asked for by itself.
pub fn interpolate(
    clones: &Clones,
    trace: &Trace,
    effort: u32,
    task: &Task,
    mut tell: impl FnMut(&Partition, usize, &Term),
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
        let mut conjuncts = interpolants[pivot].conjuncts().to_vec();
        for conjunct in &mut conjuncts {
            if let Some(relation) = relation(conjunct)
                && !solver.allows(&partition.definition.and(&relation.instantiate(values).not()))?
            {
                *conjunct = relation;
            }
        }
        interpolants[pivot] = Term::all(conjuncts);
        tell(&partition, pivot, &interpolants[pivot]);
    }
    Ok(interpolants)
}

/// For a choice between two bounds, such as `v >= 3 || y <= 1`, the comparison that implies it:
/// `v > y`. If φ⁻ implies that, it is an interpolant too, and free of the caller's constants.
fn relation(choice: &Term) -> Option<Term> {
    let bound = |atom: &Term| match atom.kind() {
        Kind::NonNegative(term) if Linear::of(term).terms.len() == 1 => Some(term.clone()),
        _ => None,
    };
    let [a, b] = choice.disjuncts() else { return None };
    let sum = bound(a)?.plus(&bound(b)?);
    (sum.symbols().len() == 2).then(|| sum.at_least(&Term::int(-1)))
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

/// Solves `φ⁻ ⇒ I` and `I ∧ φ⁺ ⇒ false` for `I`.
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
