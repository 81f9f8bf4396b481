//! The worklist iteration that every domain shares: up with widening, then down with narrowing,
//! one strongly connected component at a time.

use std::collections::BTreeSet;

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use super::domain::Domain;
use super::rule::Rule;
use super::transfer::{Oracle, transfer};
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::logic::{Component, KappaId, Solution, Term};
use crate::smt::Solver;

#[derive(Clone, Copy)]
pub struct Effort {
    /// Z3's steps for one query.
    pub steps: u32,
    /// The queries for a component, for each of its clauses.
    pub queries: usize,
    pub narrowings: usize,
}

/// A formula for each κ. They are inductive together with what is known, but for those κs on which
/// the iteration gave up: no other formula relies on theirs, of which some part may still hold.
pub fn analyse<D: Domain>(
    task: &Task,
    effort: Effort,
    domain: impl Fn(KappaId, &Component) -> D,
) -> Solution {
    let solver = Solver::with_effort(task.budget, effort.steps);
    let mut oracle = Oracle { solver, queries_left: 0 };
    let mut assumed = Solution::constant(task.system, false);
    let mut proposed = Solution::constant(task.system, true);
    for component in task.system.components() {
        if task.budget.is_spent() {
            break;
        }
        let nodes = nodes(task, &component, &domain);
        let mut iteration = Iteration { task, oracle: &mut oracle, assumed: &mut assumed, nodes };
        let allowance = effort.queries * component.clauses.len();
        iteration.oracle.queries_left = allowance;
        if iteration.ascend() {
            iteration.oracle.queries_left = allowance;
            iteration.descend(effort.narrowings);
        }
        for node in iteration.nodes.iter().filter(|node| !node.abandoned || node.value.is_some()) {
            proposed.0[node.kappa.index()] = node.formula();
        }
    }
    proposed
}

struct Iteration<'a, D: Domain> {
    task: &'a Task<'a>,
    oracle: &'a mut Oracle,
    /// What the premises are taken to mean.
    assumed: &'a mut Solution,
    nodes: Vec<Node<D>>,
}

struct Node<D: Domain> {
    kappa: KappaId,
    domain: D,
    rules: Vec<Rule>,
    /// The rules that have it as a premise, by node and position.
    users: Vec<(usize, usize)>,
    /// The rules that may derive something that the value lacks.
    pending: BTreeSet<usize>,
    /// Every cycle passes through a node that widens.
    widens: bool,
    value: Option<D::Element>,
    abandoned: bool,
}

impl<D: Domain> Node<D> {
    fn formula(&self) -> Term {
        self.value.as_ref().map_or(Term::bool(false), |value| self.domain.formula(value))
    }
}

impl<D: Domain> Iteration<'_, D> {
    /// Reaches a post-fixpoint. Whether widening went beyond a join on the way.
    fn ascend(&mut self) -> bool {
        let mut extrapolated = false;
        while self.nodes.iter().any(|node| !node.abandoned && !node.pending.is_empty()) {
            for at in 0..self.nodes.len() {
                extrapolated |= self.grow(at);
            }
        }
        extrapolated
    }

    fn grow(&mut self, at: usize) -> bool {
        let pending = std::mem::take(&mut self.nodes[at].pending);
        if pending.is_empty() || self.nodes[at].abandoned {
            return false;
        }
        let image = self.image(at, pending, self.nodes[at].value.clone());
        let node = &mut self.nodes[at];
        let Ok(mut value) = image else {
            let may_retry = self.oracle.queries_left > 0;
            if may_retry && node.rules.iter_mut().fold(false, |any, rule| rule.coarsen() | any) {
                node.pending.extend(0..node.rules.len());
                return false;
            }
            node.abandoned = true;
            self.publish(at, "Give up");
            return false;
        };
        if value == node.value {
            return false;
        }
        let mut extrapolated = false;
        if let (true, Some(old), Some(joined)) = (node.widens, &node.value, &value) {
            let widened = node.domain.widen(old, joined, &[]);
            extrapolated = widened != *joined;
            value = Some(widened);
        }
        node.value = value;
        self.publish(at, if extrapolated { "Widen" } else { "Join" });
        extrapolated
    }

    /// Each step keeps the values inductive, so it can stop anywhere.
    fn descend(&mut self, passes: usize) {
        self.nodes.iter_mut().for_each(|node| node.pending.extend(0..node.rules.len()));
        for at in (0..self.nodes.len()).cycle().take(passes * self.nodes.len()) {
            let node = &mut self.nodes[at];
            if std::mem::take(&mut node.pending).is_empty() || node.abandoned {
                continue;
            }
            let Ok(image) = self.image(at, 0..self.nodes[at].rules.len(), None) else { return };
            let node = &mut self.nodes[at];
            let both = node.value.as_ref().zip(image.as_ref());
            let narrowed = both.and_then(|(old, image)| node.domain.narrow(old, image));
            if narrowed != node.value {
                node.value = narrowed;
                self.publish(at, "Narrow");
            }
        }
    }

    /// The value, joined with all that these rules of the node derive.
    fn image(
        &mut self,
        at: usize,
        rules: impl IntoIterator<Item = usize>,
        mut value: Option<D::Element>,
    ) -> Result<Option<D::Element>, Stopped> {
        let node = &self.nodes[at];
        for rule in rules {
            self.task.budget.check()?;
            transfer(self.oracle, &node.rules[rule], self.assumed, &node.domain, &mut value)?;
        }
        Ok(value)
    }

    /// Lets the rules that use a node see its new value.
    fn publish(&mut self, at: usize, step: &str) {
        let node = &self.nodes[at];
        let formula = if node.abandoned { Term::bool(true) } else { node.formula() };
        let kappa = self.task.system.kappa(node.kappa);
        self.task
            .journal
            .step(step, || vec![format!("{} := {}", kappa.name, kappa.show(&formula))]);
        self.assumed.0[node.kappa.index()] = formula;
        for (user, rule) in node.users.clone() {
            self.nodes[user].pending.insert(rule);
        }
    }
}

/// In reverse postorder from the entries, so that only the edges that close a cycle point back.
fn nodes<D: Domain>(
    task: &Task,
    component: &Component,
    domain: impl Fn(KappaId, &Component) -> D,
) -> Vec<Node<D>> {
    let clauses = component.clauses.iter().map(|at| &task.system.clauses[*at]);
    let rules: Vec<Rule> =
        clauses.filter_map(|it| Rule::new(task.system, it, task.known)).collect();
    let inner = |rule: &Rule| -> Vec<KappaId> {
        let used = rule.premises.iter().map(|premise| premise.application.kappa);
        used.filter(|kappa| component.kappas.binary_search(kappa).is_ok()).collect()
    };
    let mut graph = DiGraphMap::<KappaId, ()>::new();
    for rule in &rules {
        inner(rule).into_iter().for_each(|used| _ = graph.add_edge(used, rule.head.kappa, ()));
    }
    let entry = rules.iter().min_by_key(|rule| inner(rule).len());
    let entry = graph.add_node(entry.map_or(component.kappas[0], |rule| rule.head.kappa));
    let mut search = DfsPostOrder::new(&graph, entry);
    let mut order: Vec<KappaId> = std::iter::from_fn(|| search.next(&graph)).collect();
    order.reverse();
    let position: FxHashMap<KappaId, usize> = order.iter().copied().zip(0..).collect();
    let node = |kappa: KappaId| Node {
        kappa,
        domain: domain(kappa, component),
        rules: Vec::new(),
        users: Vec::new(),
        pending: BTreeSet::new(),
        widens: false,
        value: None,
        abandoned: false,
    };
    let mut nodes: Vec<Node<D>> = order.into_iter().map(node).collect();
    for rule in rules {
        let at = position[&rule.head.kappa];
        let number = nodes[at].rules.len();
        for used in inner(&rule) {
            nodes[position[&used]].users.push((at, number));
            nodes[at].widens |= position[&used] >= at;
        }
        nodes[at].pending.insert(number);
        nodes[at].rules.push(rule);
    }
    nodes
}
