//! Proves an edited program by mending the proof of its last version, around what has changed.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::fixpoint::{conjunction, open_queries};
use super::journal::Journal;
use super::liquid::Liquid;
use super::method::{Method, Task};
use super::minimise::minimise;
use crate::anf::Program;
use crate::budget::Budget;
use crate::certify::Ledger;
use crate::logic::{Clause, Goal, Head, KappaId, Parameter, Solution, System, Term};
use crate::refine::Constraints;
use crate::smt::Solver;

/// How many times the part that is solved afresh takes in its neighbours.
const MOST_WIDENINGS: usize = 3;
const ROUNDS: usize = 3;
const EFFORT: u32 = 1_000_000;

/// What one check leaves for the next. It changes how long an answer takes, and never its truth.
#[derive(Default)]
pub struct Memory {
    ledger: Mutex<Ledger>,
    last: Mutex<Option<Proof>>,
}

struct Proof {
    file: String,
    policy: usize,
    engine: &'static str,
    formulas: FxHashMap<Key, Term>,
}

/// What names a κ across edits: the latest function to have had a template, how many of that name
/// came before, how far past that function's first κ it is, and its parameters.
type Key = (String, usize, usize, Vec<Parameter>);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn file(program: &Program) -> &str {
    program.sources.files().next().map_or("", |file| &file.name)
}

impl Memory {
    pub(super) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        lock(&self.ledger)
    }

    pub(super) fn keep(
        &self,
        program: &Program,
        policy: usize,
        engine: &'static str,
        constraints: &Constraints,
        solution: &Solution,
    ) {
        let formulas = keys(program, constraints).zip(solution.0.iter().cloned()).collect();
        *lock(&self.last) =
            Some(Proof { file: file(program).to_owned(), policy, engine, formulas });
    }

    /// The policy and the engine of the last proof, if it was of this file.
    pub(super) fn last(&self, program: &Program) -> Option<(usize, &'static str)> {
        let last = lock(&self.last);
        last.as_ref()
            .filter(|last| last.file == file(program))
            .map(|last| (last.policy, last.engine))
    }

    /// The last proof's formula for each κ that it had, and `true` for the others.
    pub(super) fn solution(&self, program: &Program, constraints: &Constraints) -> Solution {
        let last = lock(&self.last);
        let formula = |key: Key| last.as_ref().and_then(|last| last.formulas.get(&key).cloned());
        Solution(
            keys(program, constraints)
                .map(|key| formula(key).unwrap_or(Term::bool(true)))
                .collect(),
        )
    }
}

fn keys<'a>(program: &'a Program, constraints: &'a Constraints) -> impl Iterator<Item = Key> + 'a {
    let mut binders = constraints.binders.iter().peekable();
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let mut latest = ("", 0, 0);
    constraints.system().kappas.iter().enumerate().map(move |(number, kappa)| {
        while let Some(binder) = binders.next_if(|binder| binder.arguments.index() <= number) {
            let name = program.variable(binder.function).name.as_deref().unwrap_or_default();
            latest =
                (name, *counts.entry(name).and_modify(|count| *count += 1).or_default(), number);
        }
        (latest.0.to_owned(), latest.1, number - latest.2, kappa.parameters.clone())
    })
}

/// A solution that differs from this one only near the clauses that it breaks.
pub fn mend(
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
        if let Some(mended) = solve_within(system, &clauses, &open, solution, hints, budget) {
            return Some(mended);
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
        known = conjunction(&known, &guess.round(&task).invariants?);
        if open_queries(&part, &known, &mut Solver::with_effort(budget, EFFORT)).is_empty() {
            let mut mended = solution.clone();
            open.iter().for_each(|kappa| mended.0[kappa.index()] = Term::bool(true));
            let least = minimise(&part, &known, budget).ok()??;
            originals
                .iter()
                .zip(least.0)
                .for_each(|(kappa, formula)| mended.0[kappa.index()] = formula);
            return Some(mended);
        }
    }
    None
}
