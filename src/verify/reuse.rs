//! The proof of a file's last version, from which that of its next can start.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::judge::Finder;
use crate::anf::Program;
use crate::certify::Ledger;
use crate::logic::{Parameter, Solution, Term};
use crate::refine::{Constraints, Policy};

/// What one check leaves for the next. It changes how long an answer takes, and never its truth.
#[derive(Default)]
pub struct ProofCache {
    ledger: Mutex<Ledger>,
    last: Mutex<Option<Proof>>,
}

struct Proof {
    file: String,
    policy: Policy,
    finder: Finder,
    formulas: FxHashMap<Key, Term>,
}

/// Names a κ in a way that survives an edit elsewhere in the file, as its number does not.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    /// The last function to get a template before this κ was made.
    function: String,
    /// How many earlier templates were for a function of that name.
    copy: usize,
    /// How many κs lie between that template's first and this one.
    offset: usize,
    parameters: Vec<Parameter>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn file(program: &Program) -> &str {
    program.sources.files().next().map_or("", |file| &file.name)
}

impl ProofCache {
    pub(super) fn ledger(&self) -> MutexGuard<'_, Ledger> {
        lock(&self.ledger)
    }

    pub(super) fn keep(
        &self,
        program: &Program,
        policy: Policy,
        finder: Finder,
        constraints: &Constraints,
        solution: &Solution,
    ) {
        let formulas = keys(program, constraints).zip(solution.0.iter().cloned()).collect();
        *lock(&self.last) =
            Some(Proof { file: file(program).to_owned(), policy, finder, formulas });
    }

    /// The policy and the finder of the last proof, if it was of this file.
    pub(super) fn last(&self, program: &Program) -> Option<(Policy, Finder)> {
        let last = lock(&self.last);
        last.as_ref()
            .filter(|last| last.file == file(program))
            .map(|last| (last.policy, last.finder))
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
        let (function, copy, first) = latest;
        Key {
            function: function.to_owned(),
            copy,
            offset: number - first,
            parameters: kappa.parameters.clone(),
        }
    })
}
