//! Keeps, of all the claims that are inductive, those on which a check depends.

use std::collections::{BTreeSet, VecDeque};

use super::location::Location;
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::logic::{Clause, KappaId, Solution, Sort, Symbol, Term};
use crate::smt::Solver;

/// A check that the claims do not prove needs none of them.
pub fn needed(
    locations: &[Location],
    solver: &mut Solver,
    task: &Task,
) -> Result<Solution, Stopped> {
    let system = task.system;
    let mut claims: Vec<(KappaId, Term)> = Vec::new();

    for (kappa, location) in system.ids().zip(locations) {
        for claim in location.claims() {
            claims.push((kappa, claim.formula().instantiate(&location.columns).at_every_index()));
        }
    }
    let arities = system.kappas.iter().map(|kappa| kappa.parameters.len());
    let first_switch = arities.fold(system.first_unused_symbol(), usize::max);
    let mut pruner = Pruner { claims, first_switch, needed: BTreeSet::new(), task };

    let mut pending = VecDeque::new();

    for query in system.queries() {
        pending.extend(pruner.support(query, &Term::bool(false), solver).unwrap_or_default());
    }
    let definitions = system.definitions();
    while let Some(claim) = pending.pop_front() {
        let (kappa, claim) = pruner.claims[claim].clone();
        for clause in definitions[kappa.index()].iter().map(|at| &system.clauses[*at]) {
            let goal = claim.instantiate(&clause.defined().ok_or(Stopped)?.arguments);
            match pruner.support(clause, &goal, solver) {
                Ok(support) => pending.extend(support),
                // Z3 proved the claims together, but not this one alone.
                Err(Stopped) => {
                    return Ok(Solution(locations.iter().map(Location::formula).collect()));
                }
            }
        }
    }
    task.budget.check()?;
    let mut solution = Solution::constant(system, true);
    for (kappa, claim) in pruner.needed.iter().map(|at| &pruner.claims[*at]) {
        solution.strengthen(*kappa, claim);
    }
    Ok(solution)
}

struct Pruner<'a> {
    claims: Vec<(KappaId, Term)>,
    /// The number of the symbol that turns on the first claim.
    first_switch: usize,
    needed: BTreeSet<usize>,
    task: &'a Task<'a>,
}

impl Pruner<'_> {
    /// Marks as needed, and returns, further claims with which the clause's body implies the goal.
    fn support(
        &mut self,
        clause: &Clause,
        goal: &Term,
        solver: &mut Solver,
    ) -> Result<Vec<usize>, Stopped> {
        let switch = |claim: &usize| Symbol::new(self.first_switch + claim, Sort::Bool).term();
        let mut offered = vec![Vec::new(); self.task.system.kappas.len()];
        let mut optional = Vec::new();
        for (number, (kappa, claim)) in self.claims.iter().enumerate() {
            if self.needed.contains(&number) {
                offered[kappa.index()].push(claim.clone());
            } else if clause.used().any(|used| used == *kappa) {
                offered[kappa.index()].push(switch(&number).implies(claim));
                optional.push(number);
            }
        }
        let body = Solution(offered.into_iter().map(Term::all).collect()).body(clause);
        let violation = body.and(&self.task.known.body(clause)).and(&goal.not());
        let violation = violation.instantiate_indices(self.first_switch + self.claims.len());
        let support = solver.scope(&violation, |solver| {
            // Only the chosen claims are on, as any other would change how hard the query is.
            let mut core = |chosen: &[usize]| {
                let off = optional.iter().filter(|one| !chosen.contains(one));
                let switches: Vec<Term> = chosen.iter().map(switch).collect();
                let core = solver.scope(&Term::all(off.map(|one| switch(one).not())), |solver| {
                    solver.core(&switches)
                });
                Some(core.ok()??.into_iter().map(|at| chosen[at]).collect::<Vec<usize>>())
            };
            let mut support = core(&[]).or_else(|| core(&optional)).ok_or(Stopped)?;
            for claim in support.clone().into_iter().rev() {
                let rest: Vec<usize> =
                    support.iter().copied().filter(|one| *one != claim).collect();
                if rest.len() < support.len() && !rest.is_empty() {
                    support = core(&rest).unwrap_or(support);
                }
            }
            Ok(support)
        })?;
        self.needed.extend(&support);
        Ok(support)
    }
}
