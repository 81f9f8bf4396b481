//! The liquid fixpoint: start each κ at the conjunction of all its qualifiers, and weaken until
//! every constraint that defines a κ holds.
//!
//! One countermodel removes every qualifier that it falsifies, so a step needs one query.

use std::collections::BTreeSet;

use super::candidates::Candidates;
use super::method::Task;
use crate::budget::Stopped;
use crate::certify::violation;
use crate::logic::{Clause, Solution, System, Term};
use crate::smt::Solver;

/// The strongest solution that can be made of the candidates, given what is known.
pub fn fixpoint(
    task: &Task,
    mut candidates: Vec<Candidates>,
    effort: u32,
) -> Result<Solution, Stopped> {
    let system = task.system;
    let known = without_quantifiers(task.known);
    let mut solution = Solution::constant(system, false);
    let solver = &mut Solver::with_effort(task.budget, effort);
    until_stable(system, |clause| {
        let Some(head) = clause.defined() else { return Ok(false) };
        let own = &mut candidates[head.kappa.index()];
        let mut has_weakened = false;
        solver.scope(&known.body(clause), |solver| {
            loop {
                let premises = clause
                    .body
                    .iter()
                    .map(|one| one.guard.implies(&solution.apply(&one.application)));
                let violation = Term::all(premises.chain([solution.apply(head).not()]));
                match solver.sample(&violation, &head.arguments) {
                    Ok(None) => return Ok(has_weakened),
                    Ok(Some(point)) => own.admit(&point),
                    Err(Stopped) => task.budget.check().map(|()| own.give_up())?,
                }
                let weaker = own.formula();
                if weaker == *solution.of(head.kappa) {
                    own.give_up();
                }
                solution.0[head.kappa.index()] = own.formula();
                has_weakened = true;
            }
        })
    })?;
    Ok(solution)
}

/// The conjuncts of a proposal that are inductive, given what is known. They may be any formulas.
pub fn inductive_part(task: &Task, proposal: &Solution, effort: u32) -> Result<Solution, Stopped> {
    let is_new = |(known, proposed): (&Term, &Term)| {
        Term::all(
            proposed.conjuncts().iter().filter(|fact| !known.conjuncts().contains(fact)).cloned(),
        )
    };
    let mut new = Solution(task.known.0.iter().zip(&proposal.0).map(is_new).collect());
    let mut both = conjunction(task.known, &new);
    let solver = &mut Solver::with_effort(task.budget, effort);
    until_stable(task.system, |clause| {
        let Some(head) = clause.defined() else { return Ok(false) };
        let mut has_weakened = false;
        loop {
            let facts = new.of(head.kappa).conjuncts();
            let goals: Vec<Term> =
                facts.iter().map(|fact| fact.instantiate(&head.arguments)).collect();
            let kept = surviving(solver, &both.body(clause), &goals, clause);
            task.budget.check()?;
            if !kept.contains(&false) {
                return Ok(has_weakened);
            }
            let rest = Term::all(
                facts.iter().zip(kept).filter(|(_, kept)| *kept).map(|(fact, _)| fact.clone()),
            );
            both.0[head.kappa.index()] = task.known.of(head.kappa).and(&rest);
            new.0[head.kappa.index()] = rest;
            has_weakened = true;
        }
    })?;
    Ok(new)
}

/// For each goal, whether it is still unrefuted after one look.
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

/// Visits the clauses component by component. `weaken` says whether it changed the head's κ, and
/// leaves its own clause satisfied.
fn until_stable(
    system: &System,
    mut weaken: impl FnMut(&Clause) -> Result<bool, Stopped>,
) -> Result<(), Stopped> {
    for component in system.components() {
        let mut pending: BTreeSet<usize> = component.clauses.iter().copied().collect();
        let mut last = 0;
        while let Some(position) = pending.range(last..).next().or(pending.first()).copied() {
            pending.remove(&position);
            last = position;
            let clause = &system.clauses[position];
            if let (true, Some(head)) = (weaken(clause)?, clause.defined()) {
                let is_affected = |other: &&usize| {
                    **other != position
                        && system.clauses[**other].used().any(|used| used == head.kappa)
                };
                pending.extend(component.clauses.iter().filter(is_affected));
            }
        }
    }
    Ok(())
}

/// The positions of the queries that the solution is not shown to satisfy.
pub fn open_queries(system: &System, solution: &Solution, solver: &mut Solver) -> Vec<usize> {
    let clauses = system.clauses.iter().enumerate();
    let open = clauses.filter(|(_, clause)| {
        clause.defined().is_none() && solver.allows(&violation(solution, clause)) != Ok(false)
    });
    open.map(|(position, _)| position).collect()
}

pub fn conjunction(a: &Solution, b: &Solution) -> Solution {
    Solution(a.0.iter().zip(&b.0).map(|(a, b)| a.and(b)).collect())
}

pub fn without_quantifiers(solution: &Solution) -> Solution {
    let plain = |formula: &Term| {
        Term::all(formula.conjuncts().iter().filter(|fact| !fact.is_quantified()).cloned())
    };
    Solution(solution.0.iter().map(plain).collect())
}
