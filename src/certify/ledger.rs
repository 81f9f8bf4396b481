//! The clauses that have been shown to hold, so that checking a program again asks only what is new.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Clause, IBig, Kind, Solution, Symbol, Term};

/// Past this many entries it starts again, so that a long-lived process stays small.
const MOST_ENTRIES: usize = 200_000;

#[derive(Default)]
pub struct Ledger {
    valid: FxHashSet<Entry>,
}

/// A clause up to the names of its symbols, and the formula for each κ in it.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    shape: Vec<usize>,
    numbers: Vec<IBig>,
    formulas: Vec<Term>,
}

impl Ledger {
    pub(super) fn has(&self, entry: &Entry) -> bool {
        self.valid.contains(entry)
    }

    pub(super) fn add(&mut self, entry: Entry) {
        if self.valid.len() == MOST_ENTRIES {
            self.valid.clear();
        }
        self.valid.insert(entry);
    }
}

impl Entry {
    pub(super) fn new(clause: &Clause, solution: &Solution) -> Entry {
        let mut entry = Entry { shape: vec![clause.body.len()], ..Entry::default() };
        for application in clause.applications() {
            entry.shape.push(application.arguments.len());
            entry.formulas.push(solution.of(application.kappa).clone());
        }
        let mut seen: FxHashMap<Symbol, usize> = FxHashMap::default();
        clause.terms().for_each(|term| term.walk(&mut |part| entry.write(part, &mut seen)));
        entry
    }

    /// Prefix notation, in which each node says how many children follow.
    fn write(&mut self, term: &Term, seen: &mut FxHashMap<Symbol, usize>) {
        let (code, detail) = match term.kind() {
            Kind::Var(Symbol::INDEX) => (19, 0),
            Kind::Var(symbol) => {
                let next = seen.len();
                (symbol.sort as usize, *seen.entry(*symbol).or_insert(next))
            }
            Kind::Bool(value) => (3, usize::from(*value)),
            Kind::Linear(linear) => {
                self.numbers.extend(
                    linear.terms.iter().map(|(_, own)| own).chain([&linear.constant]).cloned(),
                );
                (4, linear.terms.len())
            }
            Kind::And(parts) => (5, parts.len()),
            Kind::Or(parts) => (6, parts.len()),
            Kind::Product(..) => (7, 2),
            Kind::Div(..) => (8, 2),
            Kind::Mod(..) => (9, 2),
            Kind::NonNegative(_) => (10, 1),
            Kind::Zero(_) => (11, 1),
            Kind::Same(..) => (12, 2),
            Kind::Not(_) => (13, 1),
            Kind::If(..) => (14, 3),
            Kind::Select(..) => (15, 2),
            Kind::Store(..) => (16, 3),
            Kind::Filled(_) => (17, 1),
            Kind::EveryIndex(_) => (18, 1),
        };
        self.shape.extend([code, detail]);
    }
}
