//! Short runs of the clauses on small inputs, and the quadratic equalities that hold in them.

use std::collections::VecDeque;

use dashu_int::ops::Abs;
use indexmap::IndexMap;

use super::EFFORT;
use super::location::{Location, equation};
use crate::budget::Stopped;
use crate::horn::domains::hull::AffineHull;
use crate::horn::engine::Task;
use crate::logic::{Clause, IBig, Kappa, KappaId, Kind, Sort, Symbol, Term};
use crate::smt::Solver;

/// There are this many runs, and inputs go from 1 up to it. It is prime, so that no two of a run's
/// first inputs move together.
const SIZES: usize = 7;

/// The elements of each array that a state has: enough for the largest input, and two to spare.
const WINDOW: usize = SIZES + 2;

/// The steps of one run, at a query each. Two nested loops over the largest input fit.
const LONGEST_RUN: usize = 200;

/// The latest states from which a premise other than the last may choose. More would make each
/// query larger.
const RECENT: usize = 2;

/// Programs compute with small coefficients, so a fit with a larger one is taken for an accident.
const LARGEST_COEFFICIENT: u32 = 200;

/// The values of a κ's scalars, and of its arrays' first elements.
type State = IndexMap<Term, IBig>;

/// Adds the equalities to the guesses, and admits the runs' states. Whether there was any equality.
pub fn conjecture(locations: &mut [Location], task: &Task) -> Result<bool, Stopped> {
    let solver = &mut Solver::with_effort(task.budget, EFFORT);
    let mut points = vec![Vec::new(); locations.len()];
    for number in 0..SIZES {
        for (at, states) in run(number, solver, task)?.iter().enumerate() {
            points[at].extend(states.iter().flat_map(|state| points_of(state, &locations[at])));
        }
    }
    let mut found = false;
    for (location, points) in locations.iter_mut().zip(&points) {
        for region in 0..location.regions.len() {
            task.budget.check()?;
            let equalities = quadratic_equalities(location, region, points);
            found |= !equalities.is_empty();
            location.regions[region].define(equalities, &location.counters);
        }
    }
    for (location, points) in locations.iter_mut().zip(&points).filter(|_| found) {
        task.budget.check()?;
        points.iter().for_each(|point| location.admit(point));
    }
    Ok(found)
}

/// Each column that is not a counter, as a polynomial in the counters where the points allow it.
fn quadratic_equalities(location: &Location, region: usize, points: &[Vec<IBig>]) -> Vec<Term> {
    let region = &location.regions[region];
    let (counters, targets): (Vec<usize>, Vec<usize>) =
        (0..region.width).partition(|column| location.counters.contains(column));
    let mut terms: Vec<Term> = counters.iter().map(|at| location.symbol(*at)).collect();
    for first in 0..counters.len() {
        for second in 0..=first {
            terms.push(terms[first].times(&terms[second]));
        }
    }
    let first_target = terms.len();
    terms.extend(targets.iter().map(|at| location.symbol(*at).as_number()));
    let mut hull = AffineHull::new(terms.len());
    let mut confirmed = false;
    let mut seen = rustc_hash::FxHashSet::default();
    for point in
        points.iter().filter(|one| region.contains(one) && seen.insert(&one[..region.width]))
    {
        let values: Option<Vec<IBig>> = terms.iter().map(|term| term.value_at(point)).collect();
        confirmed |= values.is_some_and(|values| !hull.add(&values));
    }
    let is_plausible = |row: &&Vec<IBig>| {
        confirmed
            && row[first_target..terms.len()].iter().any(|entry| !entry.is_zero())
            && row.iter().all(|entry| entry.clone().abs() <= IBig::from(LARGEST_COEFFICIENT))
    };
    let rows = hull.equalities();
    rows.iter()
        .filter(is_plausible)
        .map(|row| equation(row, &terms))
        .filter(Term::is_nonlinear)
        .collect()
}

/// The values of the columns, for each index at which the state has them all.
fn points_of(state: &State, location: &Location) -> Vec<Vec<IBig>> {
    let value = |column: &Term| {
        let scalar = |symbol: Symbol| state.get(&symbol.term()).cloned();
        match column.kind() {
            Kind::Select(array, index) => {
                state.get(&array.select(&Term::int(index.evaluate(&scalar)?))).cloned()
            }
            _ => column.evaluate(&scalar),
        }
    };
    let point = |index: usize| {
        location.columns.iter().map(|one| value(&one.at_index(&Term::int(index)))).collect()
    };
    let mut points: Vec<Vec<IBig>> = (0..WINDOW).filter_map(point).collect();
    points.dedup();
    points
}

/// For each κ, the states that one run reaches.
fn run(number: usize, solver: &mut Solver, task: &Task) -> Result<Vec<Vec<State>>, Stopped> {
    let system = task.system;
    let mut states: Vec<Vec<State>> = vec![Vec::new(); system.kappas.len()];
    let mut inputs = (0..).map(|nth: usize| 1 + (number * (1 + nth % (SIZES - 1)) + nth) % SIZES);
    // A clause, and the newest state of one of its premises, which it has to use.
    let mut pending: VecDeque<(&Clause, Option<(usize, usize)>)> = (system.clauses.iter())
        .filter(|clause| clause.body.iter().all(|premise| !premise.guard.is_true()))
        .map(|clause| (clause, None))
        .collect();
    let mut length = 0;
    while let Some((clause, newest)) = pending.pop_front().filter(|_| length < LONGEST_RUN) {
        let Some(head) = clause.defined() else { continue };
        let premises = clause.body.iter().enumerate().map(|(position, premise)| {
            let own = &states[premise.application.kappa.index()];
            let holds = |state: &State| describe(state).instantiate(&premise.application.arguments);
            match newest {
                Some((at, state)) if at == position => premise.guard.and(&holds(&own[state])),
                _ => premise.guard.implies(&Term::any(own.iter().rev().take(RECENT).map(holds))),
            }
        });
        let body = Term::all(premises.chain([clause.constraint.clone()]));
        let probes = probes(system.kappa(head.kappa));
        let wanted: Vec<Term> = probes.iter().map(|one| one.instantiate(&head.arguments)).collect();
        let values = solver.scope(&body, |solver| step(clause, &wanted, &mut inputs, solver));
        task.budget.check()?;
        let Ok(Some(values)) = values else { continue };
        let (state, own) =
            (probes.into_iter().zip(values).collect(), &mut states[head.kappa.index()]);
        if !own.contains(&state) {
            length += 1;
            pending.extend(uses(task, head.kappa).map(|(user, at)| (user, Some((at, own.len())))));
            own.push(state);
        }
    }
    Ok(states)
}

/// The values of the terms in a model, in which the clause's own variables are inputs if they can be.
fn step(
    clause: &Clause,
    wanted: &[Term],
    inputs: &mut impl Iterator<Item = usize>,
    solver: &mut Solver,
) -> Result<Option<Vec<IBig>>, Stopped> {
    let is_given = |symbol: Symbol| {
        let mut arguments = clause.body.iter().flat_map(|premise| &premise.application.arguments);
        arguments.any(|argument| argument.mentions(symbol))
    };
    let free = clause.symbols().into_iter().filter(|one| one.sort == Sort::Int && !is_given(*one));
    let mut wishes: Vec<Term> =
        free.zip(inputs).map(|(symbol, value)| symbol.term().equals(&Term::int(value))).collect();
    while let Some(core) = solver.core(&wishes)? {
        let Some(last) = core.last() else { return Ok(None) };
        wishes.remove(*last);
    }
    solver.sample(&Term::all(wishes), wanted)
}

/// Each clause and premise at which a state of the κ may be the last that a run meets.
fn uses<'a>(task: &Task<'a>, kappa: KappaId) -> impl Iterator<Item = (&'a Clause, usize)> {
    task.system.clauses.iter().flat_map(move |clause| {
        let first = clause.body.iter().rposition(|premise| premise.guard.is_true()).unwrap_or(0);
        let premises =
            clause.used().enumerate().skip(first).filter(move |(_, used)| *used == kappa);
        premises.map(move |(position, _)| (clause, position))
    })
}

fn probes(kappa: &Kappa) -> Vec<Term> {
    let probes = |symbol: Symbol| match symbol.sort {
        Sort::Array => (0..WINDOW).map(|index| symbol.term().select(&Term::int(index))).collect(),
        _ => vec![symbol.term()],
    };
    kappa.symbols().flat_map(probes).collect()
}

fn describe(state: &State) -> Term {
    Term::all(
        state.iter().map(|(probe, value)| probe.as_number().equals(&Term::int(value.clone()))),
    )
}
