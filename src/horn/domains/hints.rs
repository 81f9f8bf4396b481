//! What the text of the clauses suggests for each κ: decisions, thresholds and moduli.

use std::collections::BTreeSet;

use dashu_int::ops::Abs;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::implicant::LEAST_WRAP;
use super::row::REMOTE;
use super::rule::is_linear;
use super::view::{Distance, View};
use crate::logic::{
    Application, Clause, IBig, Kappa, KappaId, Kind, Linear, Sort, Symbol, System, Term, gcd,
};

/// Added to the distance of a test that is made before or after the κ's loop.
const OUTSIDE_THE_RECURSION: Distance = 2;
/// Added for a test of a result, since a summary is best split on its arguments.
const ON_A_RESULT: Distance = 3;
/// Added each time that a test is handed on to a neighbouring κ.
const FROM_ANOTHER_KAPPA: Distance = 1;
/// The distance of the test that a variable still has its first value, which the program need not
/// make.
const A_FIRST_VALUE: Distance = 3;

/// The tests that are kept for one κ: as many as the deepest tree has levels.
const MOST_TESTS: usize = 24;
/// The comparisons that are taken from one clause. Each is restated for every κ in it.
const MOST_IN_A_CLAUSE: usize = 96;
/// A larger divisor or step is left out of the common modulus, which would soon be huge.
const LARGEST_MODULUS: u32 = 4096;

type Tests = IndexMap<Term, Distance, FxBuildHasher>;

pub struct Hints {
    /// For each κ, tests of its parameters, the nearest first.
    tests: Vec<Tests>,
    /// For each κ, those of its tests that are made on the way to a failure.
    goals: Vec<FxHashSet<Term>>,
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
            goals: vec![FxHashSet::default(); count],
            remote: vec![BTreeSet::new(); count],
            wraps: BTreeSet::new(),
        };
        let mut component = vec![0; count];
        for (number, members) in system.components().iter().enumerate() {
            members.kappas.iter().for_each(|kappa| component[kappa.index()] = number);
        }
        let plain = |clause: &Clause| clause.map_terms(|term| unwrapped(term, &mut hints.wraps));
        let clauses: Vec<Clause> = system.clauses.iter().map(plain).collect();
        let views: Vec<Vec<View>> = clauses.iter().map(View::all).collect();
        for (clause, views) in clauses.iter().zip(&views) {
            let own = clause.defined().map(|head| component[head.kappa.index()]);
            let recursive = clause.used().any(|kappa| Some(component[kappa.index()]) == own);
            let atoms = atoms(clause);
            for view in views {
                let inside = recursive && own == Some(component[view.application.kappa.index()]);
                let distance = if inside { 0 } else { OUTSIDE_THE_RECURSION };
                atoms.iter().for_each(|atom| hints.offer(system, view, atom, distance));
                if clause.defined().is_none() {
                    let tests = atoms.iter().filter_map(|atom| view.of(atom));
                    let goals = &mut hints.goals[view.application.kappa.index()];
                    goals.extend(tests.flat_map(|(test, _)| splits(&test)));
                }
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

    pub fn goals(&self, id: KappaId) -> Vec<Term> {
        let tests = self.tests[id.index()].keys();
        tests.filter(|test| self.goals[id.index()].contains(test)).cloned().collect()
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
        if Linear::of(sum).constant.abs() >= IBig::from(REMOTE) {
            self.remote[id.index()].insert(sum.at_least(&Term::int(0)));
            return;
        }
        let first_result = system.kappa(id).first_result;
        if first_result > 0 && test.symbols().last().is_some_and(|it| it.index() >= first_result) {
            distance += ON_A_RESULT;
        }
        for test in splits(test) {
            let nearest = self.tests[id.index()].entry(test).or_insert(distance);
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
        gather_steps(&unwrapped(term, &mut BTreeSet::new()), &mut numbers);
    }
    let small = numbers.range(IBig::from(2)..=IBig::from(LARGEST_MODULUS));
    small.fold(IBig::from(2), |multiple, number| {
        let larger = &multiple / gcd(&multiple, number) * number;
        if larger <= IBig::from(u32::MAX) { larger } else { multiple }
    })
}

fn gather_steps(term: &Term, numbers: &mut BTreeSet<IBig>) {
    match term.kind() {
        // The constant in an inequality is a bound, not a stride.
        Kind::NonNegative(sum) => {
            return sum.kind().for_each_child(|child| gather_steps(child, numbers));
        }
        Kind::Linear(linear) => {
            let factors = linear.terms.iter().map(|(_, factor)| factor);
            numbers.extend(factors.chain([&linear.constant]).map(Abs::abs));
        }
        _ => {}
    }
    term.kind().for_each_child(|child| gather_steps(child, numbers));
}

fn integers(kappa: &Kappa) -> impl Iterator<Item = Term> {
    kappa.symbols().filter(|symbol| symbol.sort == Sort::Int).map(Symbol::term)
}

/// The clause's comparisons, but for those that only say that a variable is unsigned.
fn atoms(clause: &Clause) -> Vec<Term> {
    let mut atoms: IndexSet<Term, FxBuildHasher> =
        clause.terms().flat_map(Term::atoms).filter(is_testable).collect();
    for fact in clause.constraint.conjuncts() {
        if let Kind::NonNegative(sum) = fact.kind()
            && let Linear { terms, constant } = Linear::of(sum)
            && let [(variable, _)] = &terms[..]
            && constant >= IBig::from(REMOTE)
        {
            atoms.shift_remove(&variable.at_least(&Term::int(0)));
        }
    }
    atoms.into_iter().take(MOST_IN_A_CLAUSE).collect()
}

fn is_testable(atom: &Term) -> bool {
    is_linear(atom) && !atom.contains(&|part| matches!(part.kind(), Kind::If(..)))
}

/// What the term would be if machine integers did not wrap around. Notes where they do.
fn unwrapped(term: &Term, wraps: &mut BTreeSet<IBig>) -> Term {
    let term = term.map_children(|child| unwrapped(child, wraps));
    let (wrap, one, other) = match term.kind() {
        Kind::Mod(dividend, modulus) => {
            (modulus.clone(), dividend.clone(), dividend.minus(modulus))
        }
        Kind::If(_, then, otherwise) if then.sort() == Sort::Int && then.as_int().is_none() => {
            (then.minus(otherwise), then.clone(), otherwise.clone())
        }
        _ => return term,
    };
    let is_a_wrap =
        |size: &IBig| *size >= IBig::from(LEAST_WRAP) && (size & (size - 1)) == IBig::ZERO;
    let Some(wrap) = wrap.as_int().map(Abs::abs).filter(is_a_wrap) else { return term };
    wraps.insert(wrap);
    std::cmp::min_by_key(one, other, |case| Linear::of(case).constant.abs())
}

/// The decisions that settle a test. An equality needs two, so that each side of it is convex.
fn splits(test: &Term) -> Vec<Term> {
    match test.kind() {
        Kind::Zero(sum) if !sum.contains(&|part| matches!(part.kind(), Kind::Mod(..))) => {
            [0, -1].map(|limit| oriented(sum.greater(&Term::int(limit)))).to_vec()
        }
        _ => vec![oriented(test.clone())],
    }
}

/// The same one of a test and its negation, whichever is given.
fn oriented(test: Term) -> Term {
    test.not().min(test)
}
