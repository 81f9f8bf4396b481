//! The liquid fixpoint: start each κ at the conjunction of all its qualifiers, and weaken until
//! every constraint that defines a κ holds.
//!
//! One countermodel removes every qualifier that it falsifies, so a step needs one query.

use std::collections::{BTreeMap, BTreeSet};

use super::candidates::Candidates;
use super::method::Task;
use super::simulate::Simulation;
use crate::budget::Stopped;
use crate::certify::violation;
use crate::logic::{Clause, Component, KappaId, Solution, System, Term};
use crate::smt::Solver;

/// How many fruitless tries to give a clause before the first query, and between queries.
const FIRST_PATIENCE: usize = 8;
const PATIENCE: usize = 2;

/// The strongest solution that can be made of the candidates, given what is known.
pub fn fixpoint(
    task: &Task,
    candidates: Vec<Candidates>,
    effort: u32,
) -> Result<Solution, Stopped> {
    let system = task.system;
    let known = linear_part(task.known);
    let mut state = Weakening {
        system,
        candidates,
        solution: Solution::constant(system, false),
        simulation: Simulation::new(system),
    };
    let solver = &mut Solver::with_effort(task.budget, effort);
    for component in system.components() {
        let mut pending = Pending::new(system, &component);
        state.explore(&mut pending, &component.clauses, FIRST_PATIENCE);
        while let Some(clause) = pending.next() {
            let Some(head) = clause.defined() else { continue };
            let violation = known.body(clause).and(&state.solution.violation(clause));
            let own = &mut state.candidates[head.kappa.index()];
            match solver.sample(&violation, &head.arguments) {
                Ok(None) => continue,
                Ok(Some(point)) if own.admit(&point) => {
                    state.simulation.points[head.kappa.index()].push(point)
                }
                _ => task.budget.check().map(|()| own.give_up())?,
            }
            state.solution.0[head.kappa.index()] = own.formula();
            pending.again(head.kappa);
            let users = pending.users(head.kappa).to_vec();
            state.explore(&mut pending, &users, PATIENCE);
        }
    }
    Ok(state.solution)
}

struct Weakening<'a> {
    system: &'a System,
    candidates: Vec<Candidates>,
    solution: Solution,
    simulation: Simulation,
}

impl Weakening<'_> {
    /// Simulates these clauses, and those that use a κ that is weakened thereby, until each has had
    /// so many tries in a row that ruled nothing out.
    fn explore(&mut self, pending: &mut Pending, from: &[usize], patience: usize) {
        let mut tries: BTreeMap<usize, usize> =
            from.iter().map(|position| (*position, patience)).collect();
        let (mut next, mut weakened) = (0, BTreeSet::new());
        while let Some((&position, &left)) = tries.range(next..).next().or(tries.first_key_value())
        {
            next = position + 1;
            if left > 1 {
                tries.insert(position, left - 1)
            } else {
                tries.remove(&position)
            };
            let clause = &self.system.clauses[position];
            if let (Some(point), Some(head)) =
                (self.simulation.step(position, clause), clause.defined())
                && self.candidates[head.kappa.index()].admit(point)
            {
                tries.extend(
                    pending
                        .users(head.kappa)
                        .iter()
                        .chain([&position])
                        .map(|user| (*user, patience)),
                );
                weakened.insert(head.kappa);
            }
        }
        for kappa in weakened {
            self.solution.0[kappa.index()] = self.candidates[kappa.index()].formula();
            pending.changed(kappa);
        }
    }
}

/// The conjuncts of a proposal that are inductive, given what is known. They may be any formulas.
pub fn inductive_part(task: &Task, proposal: &Solution, effort: u32) -> Result<Solution, Stopped> {
    let is_new = |(known, proposed): (&Term, &Term)| {
        Term::all(
            proposed.conjuncts().iter().filter(|fact| !known.conjuncts().contains(fact)).cloned(),
        )
    };
    let mut new = Solution(task.known.0.iter().zip(&proposal.0).map(is_new).collect());
    let mut both = conjunction(task.known, &new);
    let solver = &mut Solver::with_effort(task.budget, effort);
    for component in task.system.components() {
        let mut pending = Pending::new(task.system, &component);
        while let Some(clause) = pending.next() {
            let Some(head) = clause.defined() else { continue };
            let facts = new.of(head.kappa).conjuncts();
            let goals: Vec<Term> =
                facts.iter().map(|fact| fact.instantiate(&head.arguments)).collect();
            let kept = surviving(solver, &both.body(clause), &goals, clause);
            task.budget.check()?;
            if kept.contains(&false) {
                let rest = Term::all(
                    facts.iter().zip(kept).filter(|(_, kept)| *kept).map(|(fact, _)| fact.clone()),
                );
                both.0[head.kappa.index()] = task.known.of(head.kappa).and(&rest);
                new.0[head.kappa.index()] = rest;
                pending.again(head.kappa);
            }
        }
    }
    Ok(new)
}

/// For each goal, whether it is still unrefuted after one look.
fn surviving(solver: &mut Solver, body: &Term, goals: &[Term], clause: &Clause) -> Vec<bool> {
    let all = body.and(&Term::all(goals.iter().cloned()).not());
    if !all.is_quantified() {
        match solver.sample(&all, goals) {
            Ok(None) => return vec![true; goals.len()],
            Ok(Some(values)) if values.iter().any(|value| value.is_zero()) => {
                return values.iter().map(|value| value.is_one()).collect();
            }
            _ => {}
        }
    }
    let first_unused = clause.first_unused_symbol();
    goals
        .iter()
        .map(|goal| {
            solver.allows(&body.and(&goal.not()).instantiate_indices(first_unused)) == Ok(false)
        })
        .collect()
}

/// The clauses of a component that may not hold, taken round in order.
struct Pending<'a> {
    system: &'a System,
    /// For each κ, the component's clauses that use it.
    users: BTreeMap<KappaId, Vec<usize>>,
    positions: BTreeSet<usize>,
    last: usize,
}

impl<'a> Pending<'a> {
    fn new(system: &'a System, component: &Component) -> Pending<'a> {
        let mut users: BTreeMap<KappaId, Vec<usize>> = BTreeMap::new();
        for position in &component.clauses {
            system.clauses[*position]
                .used()
                .for_each(|kappa| users.entry(kappa).or_default().push(*position));
        }
        Pending { system, users, positions: component.clauses.iter().copied().collect(), last: 0 }
    }

    fn users(&self, kappa: KappaId) -> &[usize] {
        self.users.get(&kappa).map_or(&[], Vec::as_slice)
    }

    fn next(&mut self) -> Option<&'a Clause> {
        self.last = *self.positions.range(self.last..).next().or(self.positions.first())?;
        self.positions.remove(&self.last);
        Some(&self.system.clauses[self.last])
    }

    fn changed(&mut self, kappa: KappaId) {
        self.positions.extend(self.users.get(&kappa).into_iter().flatten());
    }

    /// The last clause did not hold, and its head has been weakened.
    fn again(&mut self, head: KappaId) {
        self.positions.insert(self.last);
        self.changed(head);
    }
}

/// The positions of the queries that the solution is not shown to satisfy.
pub fn open_queries(system: &System, solution: &Solution, solver: &mut Solver) -> Vec<usize> {
    let clauses = system.clauses.iter().enumerate();
    let open = clauses.filter(|(_, clause)| {
        clause.defined().is_none() && solver.allows(&violation(solution, clause)) != Ok(false)
    });
    open.map(|(position, _)| position).collect()
}

pub fn conjunction(a: &Solution, b: &Solution) -> Solution {
    Solution(a.0.iter().zip(&b.0).map(|(a, b)| a.and(b)).collect())
}

/// What a solver for linear arithmetic can use.
pub fn linear_part(solution: &Solution) -> Solution {
    let is_linear = |fact: &&Term| !fact.is_quantified() && !fact.is_nonlinear();
    let plain = |formula: &Term| Term::all(formula.conjuncts().iter().filter(is_linear).cloned());
    Solution(solution.0.iter().map(plain).collect())
}
