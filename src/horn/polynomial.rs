//! Guesses polynomial equalities, such as `2 * sum = i * i - i`, from runs of the clauses.

use dashu_int::ops::Abs;
use indexmap::IndexSet;

use super::domains::hull::AffineHull;
use super::engine::{Engine, Progress, Task};
use super::liquid::{Mined, mine};
use super::simulate::{Point, Simulation};
use crate::logic::{IBig, Kappa, Linear, Solution, Sort, Term};

/// The monomials in one fit. Each needs a point of its own, and the elimination is cubic in them.
const MOST_TERMS: usize = 40;
/// The further points that must satisfy a fit, since some equation fits any few points.
const CONFIRMATIONS: usize = 8;
/// Programs compute with small coefficients, so a fit with a larger one is taken for an accident.
const LARGEST_COEFFICIENT: u32 = 60;
/// The clauses that are fired to gather points: enough for a few hundred at each κ of a small
/// system.
const STEPS: usize = 4_000;
/// The tests of a κ that a fit may be split on. Each pair of their sides costs a fit.
const MOST_GUARDS: usize = 4;

pub struct Polynomial;

impl Engine for Polynomial {
    fn round(&mut self, task: &Task) -> Progress {
        let system = task.system;
        let mut simulation = Simulation::new(system);
        let rules =
            system.clauses.iter().enumerate().filter(|(_, clause)| clause.defined().is_some());
        for (step, (position, clause)) in
            rules.cycle().take(STEPS).enumerate().take_while(|_| !task.budget.is_spent())
        {
            // New runs start seldom, so that those under way get far.
            if !clause.body.is_empty() || step < STEPS / 40 || step % 7 == 0 {
                simulation.step(position, clause);
            }
        }
        let guess = |((kappa, mined), points): ((&Kappa, Mined), &Vec<Point>)| {
            if task.budget.is_spent() {
                Term::bool(true)
            } else {
                equalities(kappa, &mined, points)
            }
        };
        let guesses = Solution(
            system.kappas.iter().zip(mine(system)).zip(&simulation.points).map(guess).collect(),
        );
        task.journal.step("Equalities that fit the runs", || {
            system
                .kappas
                .iter()
                .zip(&guesses.0)
                .map(|(kappa, own)| format!("{}: {}", kappa.name, kappa.show(own)))
                .collect()
        });
        let invariants = guesses.0.iter().any(Term::is_nonlinear).then_some(guesses);
        Progress { invariants, exhausted: true, ..Progress::default() }
    }
}

/// The first of these to give a product: quadratic equalities, quadratic ones on each side of the κ's
/// first tests, and cubic ones. Failing those, the linear equalities.
fn equalities(kappa: &Kappa, mined: &Mined, points: &[Point]) -> Term {
    let tests = mined.atoms.iter().filter(|atom| !atom.is_nonlinear()).take(MOST_GUARDS);
    let sides: Vec<Term> = tests.flat_map(|test| [test.clone(), test.not()]).collect();
    let pairs = sides.iter().enumerate().flat_map(|(at, a)| sides[..at].iter().map(|b| a.and(b)));
    let (everywhere, guards) =
        (vec![Term::bool(true)], sides.iter().cloned().chain(pairs).collect());
    let attempts = [(&everywhere, 2), (&guards, 2), (&everywhere, 3), (&everywhere, 1)];
    let mut fits = attempts.into_iter().map(|(guards, degree): (&Vec<Term>, usize)| {
        (
            Term::all(guards.iter().map(|guard| guard.implies(&fit(kappa, guard, degree, points)))),
            degree,
        )
    });
    fits.find(|(fit, degree)| fit.is_nonlinear() || *degree == 1)
        .map_or(Term::bool(true), |(fit, _)| fit)
}

/// The linear equalities where the guard holds, and those up to this degree in the other variables.
fn fit(kappa: &Kappa, guard: &Term, degree: usize, points: &[Point]) -> Term {
    let points: Vec<&Point> =
        points.iter().filter(|point| guard.holds_at(point) == Some(true)).collect();
    let mut variables: Vec<Term> =
        kappa.symbols().filter(|own| own.sort == Sort::Int).map(|own| own.term()).collect();
    let linear = relations(&variables, &points);
    variables.retain(|variable| {
        linear.iter().all(|relation| relation.terms.last().is_none_or(|(last, _)| last != variable))
    });
    let mut terms: IndexSet<Term> = variables.iter().cloned().collect();
    for _ in 1..degree {
        terms.extend(
            terms
                .clone()
                .iter()
                .flat_map(|term| variables.iter().map(|variable| term.times(variable))),
        );
    }
    let terms = Vec::from_iter(terms);
    let higher = if terms.len() <= MOST_TERMS { relations(&terms, &points) } else { Vec::new() };
    Term::all(linear.into_iter().chain(higher).map(Linear::zero))
}

/// The linear relations between the terms that hold at all the points.
fn relations(terms: &[Term], points: &[&Point]) -> Vec<Linear> {
    let mut hull = AffineHull::new(terms.len());
    let mut confirmations = 0;
    for point in points {
        let values: Vec<IBig> = terms.iter().filter_map(|term| term.value_at(point)).collect();
        confirmations += usize::from(!hull.add(&values));
    }
    let is_plausible = |row: &Vec<IBig>| {
        confirmations >= CONFIRMATIONS
            && row[..terms.len()]
                .iter()
                .all(|entry| entry.clone().abs() <= LARGEST_COEFFICIENT.into())
    };
    let relation = |mut row: Vec<IBig>| {
        let constant = row.pop().unwrap_or_default();
        Linear::sum(terms.iter().cloned().zip(row), constant)
    };
    hull.equalities().into_iter().filter(is_plausible).map(relation).collect()
}
