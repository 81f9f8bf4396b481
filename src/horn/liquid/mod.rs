//! The liquid engine, with built-in and mined qualifiers, and the guessing engine, which adds to
//! them all affine equations, and qualifiers that hold only where a guard does.

mod candidates;
mod fixpoint;
mod mine;

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::engine::{Engine, Progress, Task};
use crate::logic::{IBig, Kappa, Kind, Linear, Sort, Symbol, Term};
pub use candidates::{Candidates, Qualifiers};
pub use fixpoint::fixpoint;
pub use mine::{Mined, mine};

/// Z3's steps for one query in the first round. Each round doubles them, as its candidates grow.
const EFFORT: u32 = 400_000;

pub struct Liquid {
    hints: Vec<Term>,
    /// Whether to go past plain qualifiers.
    guesses: bool,
    mined: Vec<Mined>,
    /// The round. Later ones have more qualifiers, or more guards.
    level: usize,
}

impl Liquid {
    pub fn new(hints: Vec<Term>, guesses: bool) -> Liquid {
        Liquid { hints, guesses, mined: Vec::new(), level: 0 }
    }

    fn candidates(&self, kappa: &Kappa, mined: &Mined) -> Candidates {
        let is_wide = self.level == usize::from(self.guesses) + 1 || self.level >= 3;
        let mut qualifiers = qualifiers(kappa, mined, is_wide, !self.guesses);
        self.hints
            .iter()
            .flat_map(|hint| instances(hint, kappa))
            .for_each(|hint| _ = qualifiers.add(&hint));
        let mut candidates = Candidates::new(kappa, qualifiers.clone(), self.guesses);
        let mut within =
            if self.level == 3 { self::qualifiers(kappa, mined, false, false) } else { qualifiers };
        add_congruences(&mut within, &of_sort(kappa, Sort::Int), mined);
        for guard in guards(kappa, mined, if self.guesses { self.level } else { 0 }) {
            candidates.add_region(guard, within.clone(), true);
        }
        candidates
    }
}

impl Engine for Liquid {
    fn round(&mut self, task: &Task) -> Progress {
        if self.level == 0 {
            self.mined = mine(task.system);
        }
        let kappas = task.system.kappas.iter().zip(&self.mined);
        task.journal.step("Mined from the program", || {
            let shown = |kappa: &Kappa, mined: &Mined| {
                mined.atoms.iter().map(|atom| kappa.show(atom)).collect::<Vec<_>>().join(", ")
            };
            kappas
                .clone()
                .map(|(kappa, mined)| format!("{}: {}", kappa.name, shown(kappa, mined)))
                .collect()
        });
        let candidates = kappas.map(|(kappa, mined)| self.candidates(kappa, mined)).collect();
        let invariants = fixpoint(task, candidates, EFFORT << self.level).ok();
        self.level += 1;
        Progress {
            invariants,
            exhausted: self.level >= if self.guesses { 5 } else { 2 },
            ..Progress::default()
        }
    }
}

fn of_sort(kappa: &Kappa, sort: Sort) -> Vec<Term> {
    kappa.symbols().filter(|symbol| symbol.sort == sort).map(Symbol::term).collect()
}

/// Comparisons of parameters with constants and with one another, and the mined atoms. A form over
/// two or three parameters is left out for a κ with so many that its instances would swamp the rest.
pub fn qualifiers(kappa: &Kappa, mined: &Mined, is_wide: bool, with_equations: bool) -> Qualifiers {
    let integers = of_sort(kappa, Sort::Int);
    let near = |constant: &IBig| [constant - 1, constant.clone(), constant + 1];
    let units: BTreeSet<IBig> = near(&IBig::ZERO).into();
    let mut constants = units.clone();
    constants.extend(
        mined
            .constants
            .iter()
            .flat_map(|own| if is_wide { near(own).to_vec() } else { vec![own.clone()] }),
    );
    let mut qualifiers = Qualifiers::default();
    for (position, x) in integers.iter().enumerate() {
        qualifiers.add_bounds(x, &constants);
        for (second, y) in integers[..position]
            .iter()
            .enumerate()
            .filter(|_| integers.len() <= if is_wide { 20 } else { 10 })
        {
            qualifiers.add_bounds(&x.minus(y), if is_wide { &constants } else { &units });
            if is_wide && integers.len() <= 10 {
                qualifiers.add_bounds(&x.plus(y), &constants);
            }
            if is_wide && integers.len() <= 6 {
                [x.minus(&y.scaled(2)), y.minus(&x.scaled(2))]
                    .iter()
                    .for_each(|form| qualifiers.add_bounds(form, &units));
            }
            for z in integers[..second]
                .iter()
                .filter(|_| (is_wide || with_equations) && integers.len() <= 7)
            {
                for (a, b, c) in [(x, y, z), (y, x, z), (z, x, y)] {
                    qualifiers.add_bounds(&a.minus(b).minus(c), &units);
                }
            }
        }
    }
    for atom in &mined.atoms {
        if let Kind::NonNegative(term) | Kind::Zero(term) = atom.kind()
            && !term.contains(&|part| matches!(part.kind(), Kind::Mod(..)))
        {
            let linear = Linear::of(term);
            let offsets =
                near(&-&linear.constant).into_iter().chain([-&linear.constant - 2]).collect();
            qualifiers.add_bounds(&Linear { constant: IBig::ZERO, ..linear }.term(), &offsets);
        } else {
            qualifiers.add(atom);
        }
        qualifiers.add(&atom.not());
    }
    mined.goals.iter().flat_map(Term::conjuncts).for_each(|goal| _ = qualifiers.add(goal));
    for flag in of_sort(kappa, Sort::Bool) {
        for flag in [flag.not(), flag] {
            qualifiers.add(&flag);
            for other in of_sort(kappa, Sort::Bool) {
                qualifiers.add(&flag.implies(&other));
            }
            let atoms = mined.atoms.iter().take(if is_wide { 24 } else { 8 });
            atoms
                .flat_map(|atom| [atom.clone(), atom.not()])
                .for_each(|atom| _ = qualifiers.add(&flag.implies(&atom)));
        }
    }
    if is_wide {
        add_congruences(&mut qualifiers, &integers, mined);
    }
    qualifiers
}

fn add_congruences(qualifiers: &mut Qualifiers, integers: &[Term], mined: &Mined) {
    /// The remainders that are tried for one modulus, which may be as large as 2³².
    const LARGEST: usize = 16;
    for modulus in mined.moduli.iter().filter_map(|modulus| usize::try_from(modulus).ok()).take(4) {
        for (position, x) in integers.iter().enumerate().take(10) {
            (0..modulus.min(LARGEST)).for_each(|rest| {
                _ = qualifiers.add(&x.minus(&Term::int(rest)).divisible_by(modulus))
            });
            integers[..position]
                .iter()
                .for_each(|y| _ = qualifiers.add(&x.minus(y).divisible_by(modulus)));
        }
    }
}

/// The conditions that a disjunctive invariant may split on: none in rounds 0 and 2, the first mined
/// tests in round 1, those with signs and orders in round 3, and pairs of tests in round 4.
fn guards(kappa: &Kappa, mined: &Mined, level: usize) -> Vec<Term> {
    let zero = Term::int(0);
    let mut tests: IndexSet<Term> = of_sort(kappa, Sort::Bool).into_iter().collect();
    for atom in &mined.atoms {
        match atom.kind() {
            Kind::Zero(term) if !matches!(Linear::of(term).terms[0].0.kind(), Kind::Mod(..)) => {
                tests.extend([term.greater(&zero), term.less(&zero), atom.clone()]);
            }
            _ => _ = tests.insert(atom.clone()),
        }
    }
    let (most, integers) = ([0, 10, 0, 24, 6][level.min(4)], of_sort(kappa, Sort::Int));
    if level == 3 {
        tests.truncate(most * 2 / 3);
        tests.extend(integers.iter().flat_map(|x| [x.greater(&zero), x.less(&zero)]));
        tests.extend(
            integers
                .iter()
                .flat_map(|x| integers.iter().filter(move |y| x != *y).map(|y| x.greater(y))),
        );
    }
    let mut guards: IndexSet<Term> =
        tests.iter().take(most).flat_map(|test| [test.clone(), test.not()]).collect();
    if level == 4 {
        let pairs: Vec<Term> = guards
            .iter()
            .enumerate()
            .flat_map(|(at, a)| guards.iter().take(at).map(|b| a.and(b)))
            .collect();
        guards.extend(pairs.into_iter().filter(|guard| !guard.is_false()));
    }
    guards.into_iter().collect()
}

/// A hint, with distinct integer parameters in place of `v` and of each `_`.
pub fn instances(hint: &Term, kappa: &Kappa) -> Vec<Term> {
    /// The instances of one hint. They grow exponentially with its `_`s.
    const MOST: usize = 2_000;
    let integers = of_sort(kappa, Sort::Int);
    let mut choices: Vec<Vec<Term>> = vec![Vec::new()];
    for _ in 0..hint.symbols().last().map_or(0, |last| last.index() + 1) {
        let extend = |chosen: Vec<Term>| {
            let unused: Vec<&Term> = integers.iter().filter(|one| !chosen.contains(one)).collect();
            unused.into_iter().map(move |one| [&chosen[..], std::slice::from_ref(one)].concat())
        };
        choices = choices.into_iter().flat_map(extend).take(MOST).collect();
    }
    choices.iter().map(|chosen| hint.instantiate(chosen)).collect()
}
