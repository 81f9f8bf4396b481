//! Repairs a solution that breaks a few clauses, by solving afresh only for the κs near them.

use std::collections::BTreeSet;

use super::engine::{Engine, Task};
use super::inductive::open_queries;
use super::journal::Journal;
use super::liquid::Liquid;
use super::minimise::minimise;
use crate::budget::Budget;
use crate::logic::{Clause, Goal, Head, KappaId, Solution, System, Term};
use crate::smt::Solver;

/// How many times the κs that are solved afresh take in their neighbours. An edit that reaches
/// further is left to the engines.
const MOST_WIDENINGS: usize = 3;
/// The rounds of `guess` for each of those sets of κs. Its later rounds are too dear for a quick
/// repair.
const ROUNDS: usize = 3;
/// Z3's steps for asking whether one query holds. Giving up only costs the repair.
const EFFORT: u32 = 1_000_000;

/// A solution that differs from this one only near the clauses that it breaks.
pub fn repair(
    system: &System,
    solution: &Solution,
    broken: &[usize],
    hints: &[Term],
    budget: &Budget,
) -> Option<Solution> {
    let kappas = |clause: &Clause| clause.applications().map(|one| one.kappa).collect::<Vec<_>>();
    let mut open: BTreeSet<KappaId> =
        broken.iter().flat_map(|at| kappas(&system.clauses[*at])).collect();
    for _ in 0..MOST_WIDENINGS {
        let touches = |clause: &Clause| clause.applications().any(|one| open.contains(&one.kappa));
        let clauses = system
            .clauses
            .iter()
            .enumerate()
            .filter(|(at, clause)| touches(clause) || broken.contains(at));
        let clauses: Vec<&Clause> = clauses.map(|(_, clause)| clause).collect();
        if let Some(repaired) = solve_within(system, &clauses, &open, solution, hints, budget) {
            return Some(repaired);
        }
        open.extend(clauses.into_iter().flat_map(kappas));
    }
    None
}

/// Solves for the open κs, with every other fixed at its formula.
fn solve_within(
    system: &System,
    clauses: &[&Clause],
    open: &BTreeSet<KappaId>,
    solution: &Solution,
    hints: &[Term],
    budget: &Budget,
) -> Option<Solution> {
    let fix = |clause: &&Clause| {
        let (mut clause, mut fixed) = (Clause::clone(clause), Clause::clone(clause));
        fixed.retain_premises(|premise| !open.contains(&premise.application.kappa));
        clause.retain_premises(|premise| open.contains(&premise.application.kappa));
        clause.constraint = solution.body(&fixed);
        if let Some(head) = fixed.defined().filter(|head| !open.contains(&head.kappa)) {
            (clause.constraint, clause.head) =
                (clause.constraint.and(&solution.apply(head).not()), Head::Fail(Goal(0)));
        }
        clause.simplified()
    };
    let part = System { kappas: system.kappas.clone(), clauses: clauses.iter().map(fix).collect() };
    let (part, originals) = part.cone(&part.query_positions());
    let (mut known, mut guess) =
        (Solution::constant(&part, true), Liquid::new(hints.to_vec(), true));
    for _ in 0..ROUNDS {
        let task = Task { system: &part, known: &known, budget, journal: &Journal::default() };
        known = known.and(&guess.round(&task).invariants?);
        if open_queries(&part, &known, &mut Solver::with_effort(budget, EFFORT)).is_empty() {
            let mut repaired = solution.clone();
            open.iter().for_each(|kappa| repaired.0[kappa.index()] = Term::bool(true));
            let least = minimise(&part, &known, budget).ok()??;
            originals
                .iter()
                .zip(least.0)
                .for_each(|(kappa, formula)| repaired.0[kappa.index()] = formula);
            return Some(repaired);
        }
    }
    None
}
