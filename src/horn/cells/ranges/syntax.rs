//! What the text of the clauses suggests: counters, constants, and the shapes of conditions.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;
use indexmap::IndexSet;

use crate::logic::{Clause, IBig, KappaId, Kind, Linear, Sort, Substitution, Symbol, System, Term};

/// The variables and elements in a condition that becomes a template. Its fillings grow
/// exponentially with them.
const MOST_HOLES: usize = 3;

#[derive(Default)]
pub struct Hints {
    /// The parameters that are indices, or are compared in a loop.
    pub counters: BTreeSet<(KappaId, usize)>,
    /// The constants at which loops stop.
    pub limits: IndexSet<IBig>,
    /// The steps, above 1, by which counters move or are divided.
    pub strides: IndexSet<IBig>,
    pub constants: BTreeSet<IBig>,
    /// The conditions of the clauses that fail.
    pub checks: IndexSet<Template>,
    /// Those of the other clauses.
    pub tests: IndexSet<Template>,
    /// The conditions that a loop tests on its own scalars.
    pub branches: IndexSet<(KappaId, Term)>,
}

/// A term in which symbol `n` is hole `n`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Template {
    pub term: Term,
    pub holes: Vec<Hole>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Hole {
    Scalar,
    Cell,
}

impl Hints {
    pub fn new(system: &System) -> Hints {
        let mut hints = Hints::default();
        hints.constants.extend([IBig::ZERO, IBig::ONE]);
        let mut counters: Vec<BTreeSet<Symbol>> = vec![BTreeSet::new(); system.clauses.len()];
        for (clause, counters) in system.clauses.iter().zip(&mut counters) {
            for term in clause.terms() {
                term.walk(&mut |part| hints.note_constants(part));
                counters.extend(term.indices().iter().flat_map(summands));
            }
            let shapes =
                if clause.defined().is_some() { &mut hints.tests } else { &mut hints.checks };
            shapes.extend(conditions(clause).iter().filter_map(Template::of));
        }
        for component in system.components() {
            for &number in &component.clauses {
                let clause = &system.clauses[number];
                if clause.used().any(|kappa| component.kappas.contains(&kappa)) {
                    hints.note_loop(clause, &mut counters[number]);
                }
            }
        }
        hints.spread_counters(system, counters);
        hints
    }

    fn note_constants(&mut self, term: &Term) {
        match term.kind() {
            Kind::Linear(sum) if sum.terms.is_empty() => {
                _ = self.constants.insert(sum.constant.clone())
            }
            Kind::Mod(_, modulus) => self.constants.extend(modulus.as_int().map(|one| one - 1)),
            Kind::NonNegative(sum) | Kind::Zero(sum) => {
                // A remainder is a variable between bounds.
                self.constants.insert(Linear::of(sum).constant.abs());
                if let Some(bound) = constant_bound(sum) {
                    self.constants.extend([&bound - 1, &bound + 1, bound]);
                }
            }
            _ => {}
        }
    }

    fn note_loop(&mut self, clause: &Clause, counters: &mut BTreeSet<Symbol>) {
        for condition in conditions(clause) {
            if condition.contains(&|part| part.sort() == Sort::Array) {
                continue;
            }
            if let Kind::Zero(sum) = condition.kind() {
                let factors = Linear::of(sum).terms.into_iter().map(|(_, factor)| factor.abs());
                self.strides.extend(factors.filter(|factor| *factor > IBig::ONE));
            }
            for application in clause.body.iter().map(|premise| &premise.application) {
                let branch = application.about_parameters(&condition);
                self.branches.extend(branch.map(|branch| (application.kappa, branch)));
            }
            if let Kind::NonNegative(sum) = condition.kind() {
                counters.extend(summands(sum));
                let is_upper = Linear::of(sum).terms[0].1 < IBig::ZERO;
                self.limits.extend(constant_bound(sum).filter(|_| is_upper).map(|last| last + 1));
            }
        }
        for argument in clause.defined().iter().flat_map(|head| &head.arguments) {
            if summands(argument).iter().any(|symbol| counters.contains(symbol)) {
                let step = Linear::of(argument).constant.abs();
                self.strides.extend(Some(step).filter(|step| *step > IBig::ONE));
            }
        }
    }

    /// Spreads counters along calls, both from an argument to its parameter and back.
    fn spread_counters(&mut self, system: &System, mut own: Vec<BTreeSet<Symbol>>) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (clause, own) in system.clauses.iter().zip(&mut own) {
                for application in clause.applications() {
                    for (position, argument) in application.arguments.iter().enumerate() {
                        let [symbol] = summands(argument)[..] else { continue };
                        let parameter = (application.kappa, position);
                        if own.contains(&symbol) || self.counters.contains(&parameter) {
                            changed |= own.insert(symbol) | self.counters.insert(parameter);
                        }
                    }
                }
            }
        }
    }
}

impl Template {
    /// With a hole for each variable and each element of an array.
    fn of(term: &Term) -> Option<Template> {
        let mut leaves = IndexSet::new();
        let term = term.rewrite(&mut |part| {
            let is_leaf = matches!(part.kind(), Kind::Var(_) | Kind::Select(..));
            is_leaf.then(|| Symbol::new(leaves.insert_full(part.clone()).0, part.sort()).term())
        });
        let hole = |leaf: &Term| if leaf.as_symbol().is_some() { Hole::Scalar } else { Hole::Cell };
        (leaves.len() <= MOST_HOLES && leaves.iter().all(|leaf| leaf.sort() == Sort::Int))
            .then(|| Template { term, holes: leaves.iter().map(hole).collect() })
    }

    /// Each way to fill the holes with distinct terms.
    pub fn fillings(&self, scalars: &[Term], cells: &[Term]) -> Vec<Term> {
        let mut fillings = vec![Vec::new()];
        for hole in &self.holes {
            let choices = if *hole == Hole::Cell { cells } else { scalars };
            let extend = |before: &Vec<Term>| {
                let unused = choices.iter().filter(|choice| !before.contains(choice));
                unused
                    .map(|one| [&before[..], std::slice::from_ref(one)].concat())
                    .collect::<Vec<_>>()
            };
            fillings = fillings.iter().flat_map(extend).collect();
        }
        fillings.iter().map(|filling| self.term.instantiate(filling)).collect()
    }
}

/// The comparisons in a clause, apart from those that only say what fits in a machine integer.
fn conditions(clause: &Clause) -> Vec<Term> {
    let matters = |atom: &Term| match atom.kind() {
        Kind::NonNegative(sum) => Linear::of(sum).constant.abs() < IBig::from(i32::MAX - 1),
        _ => true,
    };
    let reads: Substitution =
        clause.constraint.conjuncts().iter().filter_map(named_element).collect();
    let atoms = clause.terms().flat_map(Term::atoms).filter(matters);
    atoms.map(|atom| atom.substitute(&reads)).filter(|atom| atom.as_bool().is_none()).collect()
}

/// The two sides of `x = a[i]`.
fn named_element(fact: &Term) -> Option<(Symbol, Term)> {
    let Kind::Zero(sum) = fact.kind() else { return None };
    let [symbol] = summands(sum)[..] else { return None };
    let element = Linear::of(sum).solve_for(symbol)?;
    matches!(element.kind(), Kind::Select(..)).then_some((symbol, element))
}

/// The variables that are added up in an integer term.
fn summands(term: &Term) -> Vec<Symbol> {
    let sum = Linear::of(term);
    sum.terms
        .iter()
        .filter_map(|(one, _)| one.as_symbol())
        .filter(|s| s.sort == Sort::Int)
        .collect()
}

/// The value at which a sum with a single term is zero.
fn constant_bound(sum: &Term) -> Option<IBig> {
    let sum = Linear::of(sum);
    let [(_, coefficient)] = &sum.terms[..] else { return None };
    Some(-&sum.constant / coefficient)
}
