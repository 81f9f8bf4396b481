//! Unrolling: a recursion-free part of the system, as a tree of uses of κs.

use std::collections::VecDeque;

use crate::logic::{Clause, KappaId, System};

/// The root is the first node, and a child comes after its parent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unrolling {
    pub nodes: Vec<Node>,
}

/// One use of a κ in one calling context. The root, which stands for `false`, has no κ.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub kappa: Option<KappaId>,
    pub cases: Vec<Case>,
}

/// A clause that may define the node. Only one case is taken in a run, so cases may share children.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub clause: usize,
    /// One for each premise of the clause.
    pub children: Vec<Child>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    Node(usize),
    /// The call diverges: the premise is `false`.
    Diverge,
}

impl Unrolling {
    /// The κs of the nodes, from the deepest to the failure.
    pub fn locations(&self, system: &System) -> String {
        let name = |node: &Node| node.kappa.map_or("error", |kappa| &system.kappa(kappa).name);
        self.nodes.iter().rev().map(name).collect::<Vec<_>>().join(" → ")
    }
}

/// Unrolls each recursion `depth` times below these queries. `None` if that takes more nodes
/// than `most`.
pub fn unroll(system: &System, queries: &[usize], depth: usize, most: usize) -> Option<Unrolling> {
    let definitions = system.definitions();
    let mut component = vec![0; system.kappas.len()];
    for (number, members) in system.components().iter().enumerate() {
        members.kappas.iter().for_each(|kappa| component[kappa.index()] = number);
    }
    let mut nodes = Vec::new();
    let mut pending: VecDeque<(Option<KappaId>, usize)> = VecDeque::from([(None, depth)]);
    while let Some((kappa, fuel)) = pending.pop_front() {
        let is_recursive = |used: KappaId| {
            kappa.is_some_and(|own| component[own.index()] == component[used.index()])
        };
        let clauses = kappa.map_or(queries, |kappa| &definitions[kappa.index()]);
        let mut slots: Vec<((KappaId, usize), usize)> = Vec::new();
        let mut cases = Vec::new();
        for &position in clauses {
            let clause = &system.clauses[position];
            let mut always = clause.body.iter().filter(|premise| premise.guard.is_true());
            if fuel == 0 && always.any(|premise| is_recursive(premise.application.kappa)) {
                continue;
            }
            let child = |slot: (KappaId, usize)| {
                if fuel == 0 && is_recursive(slot.0) {
                    return Child::Diverge;
                }
                if let Some((_, shared)) = slots.iter().find(|(own, _)| *own == slot) {
                    return Child::Node(*shared);
                }
                pending
                    .push_back((Some(slot.0), if is_recursive(slot.0) { fuel - 1 } else { depth }));
                slots.push((slot, nodes.len() + pending.len()));
                Child::Node(nodes.len() + pending.len())
            };
            cases.push(Case { clause: position, children: slots_of(clause).map(child).collect() });
        }
        nodes.push(Node { kappa, cases });
        if nodes.len() + pending.len() > most {
            return None;
        }
    }
    Some(Unrolling { nodes })
}

/// Each premise's κ, and how many earlier premises have it.
fn slots_of(clause: &Clause) -> impl Iterator<Item = (KappaId, usize)> {
    let earlier = |(at, kappa)| (kappa, clause.used().take(at).filter(|own| *own == kappa).count());
    clause.used().enumerate().map(earlier)
}

impl Unrolling {
    /// The tree of calls, one line for each.
    pub fn lines(&self, system: &System) -> Vec<String> {
        let mut lines = Vec::new();
        let mut pending = vec![(Child::Node(0), 0)];
        while let Some((child, depth)) = pending.pop() {
            let indent = "  ".repeat(depth);
            let Child::Node(number) = child else {
                lines.push(format!("{indent}diverge"));
                continue;
            };
            let node = &self.nodes[number];
            let name = node.kappa.map_or("the check", |kappa| &system.kappa(kappa).name);
            let mut children: Vec<Child> = Vec::new();
            for child in node.cases.iter().flat_map(|case| &case.children) {
                children.extend((!children.contains(child)).then_some(*child));
            }
            let all = system
                .clauses
                .iter()
                .filter(|clause| clause.defined().map(|head| head.kappa) == node.kappa);
            if node.kappa.is_some()
                && all.count() > node.cases.len()
                && !children.contains(&Child::Diverge)
            {
                children.push(Child::Diverge);
            }
            lines.push(format!("{indent}{name}"));
            pending.extend(children.into_iter().rev().map(|child| (child, depth + 1)));
        }
        lines
    }
}
