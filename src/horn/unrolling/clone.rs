//! Cloning: a copy of each clause for each calling context, in which its κs carry that context's tag.

use std::collections::BTreeSet;

use super::unroll::{Child, Unrolling};
use crate::logic::{Head, Kappa, KappaId, System};

/// A recursion-free system. κ number `n` is the clone for node `n`, and only that node's parent
/// uses it. Number 0, the root's, has no parameters and is never used.
#[derive(Default)]
pub struct Clones {
    pub system: System,
    /// For each node, the positions of the clauses that define it.
    pub cases: Vec<Vec<usize>>,
    /// For each node, the κ that it is a clone of.
    pub originals: Vec<Option<KappaId>>,
    /// The clones for arguments, whose paths are the starts of paths above them.
    pub returns: BTreeSet<usize>,
}

pub fn clone(system: &System, unrolling: &Unrolling) -> Clones {
    let mut clones = Clones::default();
    for (number, node) in unrolling.nodes.iter().enumerate() {
        let mut cases = Vec::new();
        for case in &node.cases {
            let mut clause = system.clauses[case.clause].clone();
            for (premise, child) in clause.body.iter_mut().zip(&case.children) {
                match child {
                    Child::Node(child) => {
                        clones
                            .returns
                            .extend(unrolling.is_return(premise, *child).then_some(*child));
                        premise.application.tag = None;
                        premise.application.kappa = KappaId::new(*child);
                    }
                    Child::Diverge => {
                        clause.constraint = clause.constraint.and(&premise.guard.not())
                    }
                    Child::Above => {}
                }
            }
            let mut children = case.children.iter();
            clause.retain_premises(|_| matches!(children.next(), Some(Child::Node(_))));
            if let Head::Kappa(head) = &mut clause.head {
                (head.kappa, head.tag) = (KappaId::new(number), None);
            }
            cases.push(clones.system.clauses.len());
            clones.system.clauses.push(clause);
        }
        let root = Kappa { name: String::new(), parameters: Vec::new(), first_result: 0 };
        let mut kappa = node.kappa.map_or(root, |kappa| system.kappa(kappa).clone());
        kappa.name = unrolling.name(system, number);
        clones.system.kappas.push(kappa);
        clones.cases.push(cases);
        clones.originals.push(node.kappa);
    }
    clones
}
