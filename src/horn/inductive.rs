//! Tests a proposed solution: which of its conjuncts are inductive, and which queries it leaves open.

use super::engine::Task;
use super::worklist::Worklist;
use crate::budget::Stopped;
use crate::logic::{Clause, Solution, System, Term};
use crate::smt::Solver;

/// The conjuncts of a proposal that are inductive, given what is known. They may be any formulas.
pub fn inductive_part(task: &Task, proposal: &Solution, effort: u32) -> Result<Solution, Stopped> {
    let is_new = |(known, proposed): (&Term, &Term)| {
        Term::all(
            proposed.conjuncts().iter().filter(|fact| !known.conjuncts().contains(fact)).cloned(),
        )
    };
    let mut new = Solution(task.known.0.iter().zip(&proposal.0).map(is_new).collect());
    let mut both = task.known.and(&new);
    let solver = &mut Solver::with_effort(task.budget, effort);
    for component in task.system.components() {
        let mut worklist = Worklist::new(task.system, &component);
        while let Some(clause) = worklist.next() {
            let Some(head) = clause.defined() else { continue };
            let facts = new.of(head.kappa).conjuncts();
            let goals: Vec<Term> =
                facts.iter().map(|fact| fact.instantiate(&head.arguments)).collect();
            let kept = surviving(solver, &both.body(clause), &goals, clause);
            task.budget.check()?;
            if kept.contains(&false) {
                let rest = Term::all(
                    facts.iter().zip(kept).filter(|(_, kept)| *kept).map(|(fact, _)| fact.clone()),
                );
                both.0[head.kappa.index()] = task.known.of(head.kappa).and(&rest);
                new.0[head.kappa.index()] = rest;
                worklist.again(head.kappa);
            }
        }
    }
    Ok(new)
}

/// For each goal, `false` if the body is not shown to imply it. One countermodel is used for them
/// all, so a goal that survives may still fail when the clause is tried again.
fn surviving(solver: &mut Solver, body: &Term, goals: &[Term], clause: &Clause) -> Vec<bool> {
    let all = body.and(&Term::all(goals.iter().cloned()).not());
    if !all.is_quantified() {
        match solver.sample(&all, goals) {
            Ok(None) => return vec![true; goals.len()],
            Ok(Some(values)) if values.iter().any(|value| value.is_zero()) => {
                return values.iter().map(|value| value.is_one()).collect();
            }
            _ => {}
        }
    }
    let first_unused = clause.first_unused_symbol();
    goals
        .iter()
        .map(|goal| {
            solver.allows(&body.and(&goal.not()).instantiate_indices(first_unused)) == Ok(false)
        })
        .collect()
}

/// The positions of the queries that the solution is not shown to satisfy.
pub fn open_queries(system: &System, solution: &Solution, solver: &mut Solver) -> Vec<usize> {
    let clauses = system.clauses.iter().enumerate();
    let open = clauses.filter(|(_, clause)| {
        clause.defined().is_none() && solver.allows(&solution.ground_violation(clause)) != Ok(false)
    });
    open.map(|(position, _)| position).collect()
}
