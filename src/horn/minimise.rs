//! Drops the conjuncts of a solution that its proof does not need, so that types read well.

use std::collections::BTreeSet;

use crate::budget::{Budget, Stopped};
use crate::logic::{Clause, KappaId, Solution, System, Term};
use crate::smt::Solver;

/// Z3's steps for one query. It is generous, since giving up may lose a solution.
const EFFORT: u32 = 2_000_000;
/// The conjuncts of a κ that are each tried for removal, at a query for each use of the κ. A longer
/// formula would be unreadable even so.
const MOST_TRIED: usize = 12;

/// `None` if the solution turns out not to satisfy the system.
pub fn minimise(
    system: &System,
    solution: &Solution,
    budget: &Budget,
) -> Result<Option<Solution>, Stopped> {
    let solver = &mut Solver::with_effort(budget, EFFORT);
    let mut solution = match solution.0.iter().any(Term::is_quantified) {
        true => solution.clone(),
        false => match used_part(system, solution, solver)? {
            Some(used) => used,
            None => return Ok(None),
        },
    };
    let mut users = vec![Vec::new(); system.kappas.len()];
    for clause in &system.clauses {
        clause
            .used()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .for_each(|kappa| users[kappa.index()].push(clause));
    }
    for kappa in system
        .components()
        .into_iter()
        .rev()
        .flat_map(|component| component.kappas.into_iter().rev())
    {
        let mut facts = solution.of(kappa).conjuncts().to_vec();
        facts.sort_by_key(|fact| std::cmp::Reverse(fact.size()));
        for fact in facts.iter().filter(|_| (2..=MOST_TRIED).contains(&facts.len())) {
            let before = solution.of(kappa).clone();
            solution.0[kappa.index()] =
                Term::all(before.conjuncts().iter().filter(|own| *own != fact).cloned());
            let holds =
                |clause: &&Clause| solver.allows(&solution.ground_violation(clause)) == Ok(false);
            if !users[kappa.index()].iter().rev().all(holds) {
                solution.0[kappa.index()] = before;
            }
        }
    }
    Ok(Some(solution))
}

/// The conjuncts that the queries need, then those that the clauses which define these need, and so
/// on, as told by unsatisfiable cores. `None` if a clause does not hold.
fn used_part(
    system: &System,
    solution: &Solution,
    solver: &mut Solver,
) -> Result<Option<Solution>, Stopped> {
    let definitions = system.definitions();
    let mut used = Solution::constant(system, true);
    let mut pending: Vec<(&Clause, Term)> =
        system.queries().map(|clause| (clause, Term::bool(false))).collect();
    while let Some((clause, goal)) = pending.pop() {
        let mut offered: Vec<(KappaId, &Term, Term)> = Vec::new();
        for premise in &clause.body {
            let kappa = premise.application.kappa;
            let facts = solution.of(kappa).conjuncts().iter();
            offered.extend(facts.map(|fact| {
                (
                    kappa,
                    fact,
                    premise.guard.implies(&fact.instantiate(&premise.application.arguments)),
                )
            }));
        }
        offered.retain(|(kappa, fact, instance)| {
            !instance.is_true() && !used.of(*kappa).conjuncts().contains(fact)
        });
        let is_atom = |fact: &Term| fact.disjuncts().len() == 1;
        offered.sort_by_key(|(_, fact, _)| (!is_atom(fact), fact.size()));
        let atoms = offered.partition_point(|(_, fact, _)| is_atom(fact));
        let assumptions: Vec<Term> =
            offered.iter().map(|(.., instance)| instance.clone()).collect();
        let core = solver.scope(&used.body(clause).and(&goal.not()), |solver| {
            small_core(solver, &assumptions, atoms)
        })?;
        let Some(core) = core else { return Ok(None) };
        let mut new: Vec<(KappaId, Term)> = Vec::new();
        for (kappa, fact, _) in core.into_iter().map(|position| &offered[position]) {
            used.strengthen(*kappa, fact);
            match new.iter_mut().find(|(own, _)| own == kappa) {
                Some((_, facts)) => *facts = facts.and(fact),
                None => new.push((*kappa, Term::clone(fact))),
            }
        }
        for (kappa, facts) in new {
            for clause in
                definitions[kappa.index()].iter().map(|position| &system.clauses[*position])
            {
                pending.extend(
                    clause.defined().map(|head| (clause, facts.instantiate(&head.arguments))),
                );
            }
        }
    }
    Ok(Some(used))
}

/// An unsatisfiable core, sought first with no assumption, then with the first `atoms` of them, and
/// only then with all. Z3's cores are not minimal, so offering it less gives simpler proofs.
fn small_core(
    solver: &mut Solver,
    assumptions: &[Term],
    atoms: usize,
) -> Result<Option<Vec<usize>>, Stopped> {
    for count in BTreeSet::from([0, atoms, assumptions.len()]) {
        if let Some(core) = solver.core(&assumptions[..count])? {
            return Ok(Some(core));
        }
    }
    Ok(None)
}
