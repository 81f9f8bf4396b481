//! Model checking of the Boolean program, breadth first, so that an error trace is a shortest one.

use std::collections::VecDeque;

use biodivine_lib_bdd::Bdd;

use super::Allowance;
use super::abstraction::{Abstraction, HEAD, Meanings, concretise, condition, observe};
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::horn::unrolling::{Case, Child, Node, Unrolling};
use crate::logic::{Clause, Term};
use crate::smt::Solver;

/// The nodes of an error trace. Calls make it a tree, whose size can be exponential in its height.
const LARGEST_TRACE: usize = 500;

pub enum Reachability {
    /// No error is reachable. For each location, the states that are; for a function's result,
    /// that is its summary.
    Closed(Vec<Bdd>),
    /// A derivation of `false`, with one case at each node.
    Error(Unrolling),
}

/// Looks for an error at any query but the ignored ones.
pub fn reach(
    abstraction: &mut Abstraction,
    ignored: &[usize],
    allowance: &mut Allowance,
    task: &Task,
) -> Result<Reachability, Stopped> {
    let system = task.system;
    let nothing = abstraction.variables.mk_false();
    let mut checker = Checker {
        solver: Solver::with_effort(task.budget, allowance.effort),
        layers: vec![vec![nothing.clone(); system.kappas.len()]],
        abstraction,
        allowance,
        task,
    };
    let mut order: Vec<usize> = (0..system.clauses.len()).collect();
    order.retain(|position| !ignored.contains(position));
    order.sort_by_key(|position| system.clauses[*position].defined().is_some());
    loop {
        let depth = checker.layers.len() - 1;
        let mut next = checker.layers[depth].clone();
        for &position in &order {
            let clause = &system.clauses[position];
            let grew = |at: usize| checker.layers[depth][at] != checker.layers[depth - 1][at];
            if depth > 0 && !clause.used().any(|location| grew(location.index())) {
                continue;
            }
            if let Some(head) = clause.defined() {
                let states = &mut next[head.kappa.index()];
                *states = checker.successors(position, states)?;
            } else if !checker.successors(position, &nothing)?.is_false() {
                return checker.trace(position).map(Reachability::Error);
            }
        }
        if next == checker.layers[depth] {
            return Ok(Reachability::Closed(next));
        }
        checker.layers.push(next);
    }
}

struct Checker<'a> {
    abstraction: &'a mut Abstraction,
    /// For each depth and location, the states that have a derivation no deeper than that.
    layers: Vec<Vec<Bdd>>,
    solver: Solver,
    allowance: &'a mut Allowance,
    task: &'a Task<'a>,
}

impl Checker<'_> {
    /// Adds to `reached` all the states to which a clause leads from the last layer.
    fn successors(&mut self, position: usize, reached: &Bdd) -> Result<Bdd, Stopped> {
        self.task.budget.check()?;
        let clause = &self.task.system.clauses[position];
        let depth = self.layers.len() - 1;
        let image = (self.enabled(position, depth))
            .exists_trigger(|variable| self.abstraction.slot_of(variable) != HEAD);
        let mut reached = reached.or(&image);

        let abstraction = &mut *self.abstraction;
        let head = clause.defined().map_or(Vec::new(), |head| abstraction.meanings(head, HEAD));
        let mut wanted = vec![concretise(&reached, &head).not()];
        for premise in &clause.body {
            let states = &self.layers[depth][premise.application.kappa.index()];
            let meanings = abstraction.meanings(&premise.application, HEAD);
            wanted.push(premise.guard.implies(&concretise(states, &meanings)));
        }
        let wanted = Term::all(wanted);
        if wanted.is_false() {
            return Ok(reached);
        }
        let premises: Vec<Meanings> = (clause.body.iter().zip(1..))
            .map(|(premise, slot)| abstraction.meanings(&premise.application, slot))
            .collect();
        self.solver.scope(&wanted.and(&condition(clause, self.task)), |solver| {
            while let Some(mut model) = solver.model()? {
                self.allowance.steps = self.allowance.steps.checked_sub(1).ok_or(Stopped)?;
                let mut step = observe(&mut model, &head)?;
                let state = abstraction.set_of(&step);
                for ((premise, meanings), slot) in clause.body.iter().zip(&premises).zip(1..) {
                    let taken = model.holds(&premise.guard)?;
                    step.push((abstraction.taken(slot), taken));
                    if taken {
                        step.extend(observe(&mut model, meanings)?);
                    }
                }
                abstraction.steps[position] =
                    abstraction.steps[position].or(&abstraction.set_of(&step));
                reached = reached.or(&state);
                solver.assert(&concretise(&state, &head).not());
            }
            Ok(reached)
        })
    }

    /// The known steps of a clause whose premises are all in a layer.
    fn enabled(&self, position: usize, depth: usize) -> Bdd {
        let abstraction = &*self.abstraction;
        let mut steps = abstraction.steps[position].clone();
        for (location, slot) in self.task.system.clauses[position].used().zip(1..) {
            if !steps.is_false() {
                let states = &self.layers[depth][location.index()];
                let taken = abstraction.variables.mk_var(abstraction.taken(slot));
                steps = steps.and(&taken.imp(&abstraction.moved(states, location, slot)));
            }
        }
        steps
    }

    /// Walks back from a query, deriving each state from the layer before the first that has it.
    fn trace(&self, query: usize) -> Result<Unrolling, Stopped> {
        let (abstraction, system) = (&*self.abstraction, self.task.system);
        let definitions = system.definitions();
        let mut nodes = Vec::new();
        let mut pending = VecDeque::from([(query, self.enabled(query, self.layers.len() - 1))]);
        while let Some((position, steps)) = pending.pop_front() {
            self.task.budget.check()?;
            let clause: &Clause = &system.clauses[position];
            let step = steps.first_valuation().ok_or(Stopped)?;
            let mut children = Vec::new();
            for (location, slot) in clause.used().zip(1..) {
                if !step.value(abstraction.taken(slot)) {
                    children.push(Child::Diverge);
                    continue;
                }
                let values = abstraction.state(location, slot).map(|variable| step.value(variable));
                let state: Vec<_> = abstraction.state(location, HEAD).zip(values).collect();
                let lacks = |layer: &Vec<Bdd>| layer[location.index()].restrict(&state).is_false();
                let depth = self.layers.partition_point(lacks) - 1;
                let derivation = (definitions[location.index()].iter())
                    .map(|&clause| (clause, self.enabled(clause, depth).select(&state)))
                    .find(|(_, steps)| !steps.is_false());
                pending.push_back(derivation.ok_or(Stopped)?);
                children.push(Child::Node(nodes.len() + pending.len()));
            }
            let kappa = clause.defined().map(|head| head.kappa);
            nodes.push(Node {
                kappa,
                tag: Vec::new(),
                cases: vec![Case { clause: position, children }],
            });
            if nodes.len() > LARGEST_TRACE {
                return Err(Stopped);
            }
        }
        Ok(Unrolling { nodes })
    }
}
