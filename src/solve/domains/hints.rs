//! What the text of the clauses suggests for each κ: decisions, thresholds and moduli.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::path::LEAST_WRAP;
use super::rule::is_linear;
use crate::logic::{
    Application, Clause, IBig, Kappa, KappaId, Kind, Linear, Sort, Substitution, Symbol, System,
    Term, gcd,
};

/// How far a test is from a branch condition of the κ's own loop or function. Distances add up.
type Distance = u32;
const OUTSIDE_THE_RECURSION: Distance = 2;
const AFTER_A_STEP: Distance = 1;
const BEFORE_A_CALL: Distance = 4;
const ON_A_RESULT: Distance = 3;
const FROM_ANOTHER_KAPPA: Distance = 1;
const A_FIRST_VALUE: Distance = 3;

/// How many tests are kept for each κ, and taken from each clause.
const MOST_TESTS: usize = 24;
const MOST_IN_A_CLAUSE: usize = 96;
const LARGEST_MODULUS: u32 = 4096;

type Tests = IndexMap<Term, Distance, FxBuildHasher>;

pub struct Hints {
    /// For each κ, tests of its parameters, the nearest first.
    tests: Vec<Tests>,
    /// For each κ, the comparisons of its parameters with very large numbers.
    remote: Vec<BTreeSet<Term>>,
    /// The numbers at which machine integers wrap around.
    wraps: BTreeSet<IBig>,
}

impl Hints {
    pub fn new(system: &System) -> Hints {
        let count = system.kappas.len();
        let mut hints = Hints {
            tests: vec![Tests::default(); count],
            remote: vec![BTreeSet::new(); count],
            wraps: BTreeSet::new(),
        };
        let mut component = vec![0; count];
        for (number, members) in system.components().iter().enumerate() {
            members.kappas.iter().for_each(|kappa| component[kappa.index()] = number);
        }
        let views: Vec<Vec<View>> = system.clauses.iter().map(View::all).collect();
        for (clause, views) in system.clauses.iter().zip(&views) {
            let own = clause.defined().map(|head| component[head.kappa.index()]);
            let recursive = clause.used().any(|kappa| Some(component[kappa.index()]) == own);
            let atoms = hints.read(clause);
            for view in views {
                let inside = recursive && own == Some(component[view.application.kappa.index()]);
                let distance = if inside { 0 } else { OUTSIDE_THE_RECURSION };
                atoms.iter().for_each(|atom| hints.offer(system, view, atom, distance));
            }
            if let Some(head) = clause.defined() {
                hints.offer_first_values(system, head);
            }
        }
        hints.rank();
        views.iter().chain(views.iter().rev()).for_each(|views| hints.spread(system, views));
        hints.rank();
        hints
    }

    /// The Boolean parameters, and then the nearest tests.
    pub fn decisions(&self, system: &System, id: KappaId) -> Vec<Term> {
        let flags = system.kappa(id).symbols().filter(|symbol| symbol.sort == Sort::Bool);
        flags.map(Symbol::term).chain(self.tests[id.index()].keys().cloned()).collect()
    }

    /// Each test and its negation, as they are and as they are one step after they last held.
    pub fn thresholds(&self, system: &System, id: KappaId) -> Vec<Term> {
        let mut thresholds = Vec::new();
        for test in self.tests[id.index()].keys().chain(&self.remote[id.index()]) {
            for side in [test.clone(), test.not()] {
                if let Kind::NonNegative(sum) = side.kind() {
                    thresholds.extend([sum.at_least(&Term::int(-1)), side.clone()]);
                }
            }
        }
        for wrap in &self.wraps {
            let limit = Term::int(wrap.clone());
            thresholds.extend(integers(system.kappa(id)).map(|it| it.less(&limit)));
        }
        thresholds
    }

    /// The clause's comparisons. Notes its wrap-arounds on the way.
    fn read(&mut self, clause: &Clause) -> Vec<Term> {
        let mut atoms = Tests::default();
        for term in clause.terms() {
            term.walk(&mut |part| match part.kind() {
                Kind::NonNegative(_) | Kind::Zero(_) if is_testable(part) => {
                    atoms.insert(part.clone(), 0);
                }
                _ => self.wraps.extend(wrap_of(part).cloned()),
            });
        }
        atoms.into_keys().take(MOST_IN_A_CLAUSE).collect()
    }

    fn offer(&mut self, system: &System, view: &View, atom: &Term, distance: Distance) {
        if let Some((test, further)) = view.of(atom) {
            self.add(system, view.application.kappa, &test, distance + further);
        }
    }

    fn offer_first_values(&mut self, system: &System, head: &Application) {
        for (symbol, argument) in system.kappa(head.kappa).symbols().zip(&head.arguments) {
            if argument.as_int().is_some() {
                self.add(system, head.kappa, &symbol.term().equals(argument), A_FIRST_VALUE);
            }
        }
    }

    fn add(&mut self, system: &System, id: KappaId, test: &Term, mut distance: Distance) {
        let (Kind::NonNegative(sum) | Kind::Zero(sum)) = test.kind() else { return };
        let (linear, zero) = (Linear::of(sum), Term::int(0));
        if (&linear.constant).abs() >= IBig::from(1u32 << 30) {
            self.remote[id.index()].insert(sum.at_least(&zero));
            return;
        }
        let first_result = system.kappa(id).first_result;
        if first_result > 0 && test.symbols().last().is_some_and(|it| it.index() >= first_result) {
            distance += ON_A_RESULT;
        }
        let is_plain = linear.terms.iter().all(|(term, _)| term.as_symbol().is_some());
        // An equality has two sides, and each is convex.
        let tests = match test.kind() {
            Kind::Zero(_) if is_plain => vec![sum.greater(&zero), sum.at_least(&zero)],
            _ => vec![test.clone()],
        };
        for test in tests {
            let nearest = self.tests[id.index()].entry(oriented(test)).or_insert(distance);
            *nearest = distance.min(*nearest);
        }
    }

    /// Hands the tests of each κ in a clause to the others.
    fn spread(&mut self, system: &System, views: &[View]) {
        if views.iter().all(|view| view.application.kappa == views[0].application.kappa) {
            return;
        }
        let mut pool = Vec::new();
        for View { application, .. } in views {
            for (test, distance) in self.tests[application.kappa.index()].iter().take(MOST_TESTS) {
                pool.push((*distance, application.kappa, test.instantiate(&application.arguments)));
            }
        }
        pool.retain(|(_, _, atom)| is_testable(atom));
        pool.sort_by_key(|(distance, ..)| *distance);
        for (distance, origin, atom) in pool.iter().take(MOST_IN_A_CLAUSE) {
            for view in views.iter().filter(|view| view.application.kappa != *origin) {
                self.offer(system, view, atom, distance + FROM_ANOTHER_KAPPA);
            }
        }
    }

    fn rank(&mut self) {
        for tests in &mut self.tests {
            tests.sort_by(|_, a, _, b| a.cmp(b));
            tests.truncate(MOST_TESTS);
        }
    }
}

/// Tests that the program need not make: the sign of each input, and the order of each two.
pub fn comparisons(kappa: &Kappa) -> Vec<Term> {
    let inputs: Vec<Term> = integers(kappa).collect();
    let zero = Term::int(0);
    let mut tests: Vec<Term> = inputs.iter().map(|input| input.greater(&zero)).collect();
    for (at, later) in inputs.iter().enumerate() {
        tests.extend(inputs[..at].iter().map(|earlier| later.at_least(earlier)));
    }
    tests.into_iter().map(oriented).collect()
}

pub fn parities(kappa: &Kappa) -> Vec<Term> {
    integers(kappa).map(|integer| integer.divisible_by(2)).collect()
}

/// A common multiple of 2, and of the small divisors, factors and steps in the clauses.
pub fn modulus<'a>(clauses: impl Iterator<Item = &'a Clause>) -> IBig {
    let mut numbers = BTreeSet::new();
    for term in clauses.flat_map(Clause::terms) {
        gather_steps(term, &mut numbers);
    }
    let small = numbers.range(IBig::from(2)..=IBig::from(LARGEST_MODULUS));
    small.fold(IBig::from(2), |multiple, number| {
        let larger = &multiple / gcd(&multiple, number) * number;
        if larger <= IBig::from(u32::MAX) { larger } else { multiple }
    })
}

fn gather_steps(term: &Term, numbers: &mut BTreeSet<IBig>) {
    match term.kind() {
        // A bound says nothing of a step.
        Kind::NonNegative(sum) => {
            return sum.kind().for_each_child(|child| gather_steps(child, numbers));
        }
        Kind::Linear(linear) => {
            let factors = linear.terms.iter().map(|(_, factor)| factor);
            numbers.extend(factors.chain([&linear.constant]).map(Abs::abs));
        }
        Kind::Mod(dividend, _) => {
            // A subtraction that wraps around shows as the addition of nearly the modulus.
            let step = Linear::of(dividend).constant;
            numbers.extend(wrap_of(term).map(|wrap| wrap - step));
        }
        _ => {}
    }
    term.kind().for_each_child(|child| gather_steps(child, numbers));
}

fn integers(kappa: &Kappa) -> impl Iterator<Item = Term> {
    kappa.symbols().filter(|symbol| symbol.sort == Sort::Int).map(Symbol::term)
}

fn wrap_of(term: &Term) -> Option<&IBig> {
    let Kind::Mod(_, modulus) = term.kind() else { return None };
    modulus.as_int().filter(|modulus| **modulus >= IBig::from(LEAST_WRAP))
}

fn is_testable(atom: &Term) -> bool {
    is_linear(atom)
        && !atom.contains(&|part| matches!(part.kind(), Kind::If(..)) || wrap_of(part).is_some())
}

/// The same one of a test and its negation, whichever is given.
fn oriented(test: Term) -> Term {
    test.not().min(test)
}

/// How the symbols of a clause look from one application in it.
struct View<'a> {
    application: &'a Application,
    /// Symbols in terms of the κ's parameters.
    meanings: Substitution,
    /// The symbols that are not simply an argument, and the distance that this adds.
    derived: Vec<Symbol>,
    detour: Distance,
}

impl<'a> View<'a> {
    fn all(clause: &'a Clause) -> Vec<View<'a>> {
        let premises = clause.body.iter().map(|premise| (&premise.application, BEFORE_A_CALL));
        let uses = premises.chain(clause.defined().map(|head| (head, AFTER_A_STEP)));
        uses.map(|(application, detour)| View::new(clause, application, detour)).collect()
    }

    fn new(clause: &Clause, application: &'a Application, detour: Distance) -> View<'a> {
        let mut view =
            View { application, meanings: Substitution::default(), derived: Vec::new(), detour };
        let mut equations = Vec::new();
        for (position, argument) in application.arguments.iter().enumerate() {
            let parameter = Symbol::new(position, argument.sort()).term();
            match argument.kind() {
                Kind::Var(symbol) => _ = view.meanings.entry(*symbol).or_insert(parameter),
                Kind::Linear(sum) => equations.push((sum.clone(), parameter)),
                _ => {}
            }
        }
        for fact in clause.constraint.conjuncts() {
            if let Kind::Zero(sum) = fact.kind() {
                equations.push((Linear::of(sum), Term::int(0)));
            }
        }
        for (sum, total) in equations.iter().chain(&equations) {
            view.solve(sum, total);
        }
        view
    }

    /// Learns the meaning of a symbol from `sum = total`, if it is the only one there without one.
    fn solve(&mut self, sum: &Linear, total: &Term) {
        let meaning = |term: &Term| self.meanings.get(&term.as_symbol()?);
        let mut unknown = sum.terms.iter().filter(|(term, _)| meaning(term).is_none());
        let (Some((term, factor)), None) = (unknown.next(), unknown.next()) else { return };
        let Some(symbol) = term.as_symbol().filter(|_| factor.abs().is_one()) else { return };
        let rest =
            sum.terms.iter().filter_map(|(it, own)| Some((meaning(it)?.clone(), own.clone())));
        let rest = Linear::sum(rest, sum.constant.clone()).term();
        self.meanings.insert(symbol, total.minus(&rest).scaled(factor.clone()));
        self.derived.push(symbol);
    }

    /// The atom as a test of the parameters, and how much further from them that makes it.
    fn of(&self, atom: &Term) -> Option<(Term, Distance)> {
        let (mut visible, mut distance) = (true, 0);
        atom.for_each_symbol(&mut |symbol| {
            visible &= self.meanings.contains_key(&symbol);
            if self.derived.contains(&symbol) {
                distance = self.detour;
            }
        });
        visible.then(|| (atom.substitute(&self.meanings), distance))
    }
}
