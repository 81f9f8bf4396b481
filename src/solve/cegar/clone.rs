//! Cloning: a copy of each clause for each calling context, in which its κs carry that context's tag.

use super::unroll::{Child, Unrolling};
use crate::logic::{Head, Kappa, KappaId, System};

/// A recursion-free system. κ number `n` is the clone for node `n`, and only that node's parent
/// uses it. Number 0, the root's, has no parameters and is never used.
pub struct Clones {
    pub system: System,
    /// For each node, the positions of the clauses that define it.
    pub cases: Vec<Vec<usize>>,
    /// For each node, the κ that it is a clone of.
    pub originals: Vec<Option<KappaId>>,
}

/// A tag is the labels of the applications that lead to a node, innermost first, as in `⟨κ4,0·1⟩`.
pub fn clone(system: &System, unrolling: &Unrolling) -> Clones {
    const LONGEST_TAG: usize = 8;
    let mut tags: Vec<Vec<u32>> = vec![Vec::new(); unrolling.nodes.len()];
    let mut clones = Clones { system: System::default(), cases: Vec::new(), originals: Vec::new() };
    for (number, node) in unrolling.nodes.iter().enumerate() {
        let mut cases = Vec::new();
        for case in &node.cases {
            let mut clause = system.clauses[case.clause].clone();
            for (premise, child) in clause.body.iter_mut().zip(&case.children) {
                match child {
                    Child::Node(child) => {
                        let tag = premise.application.tag.take().into_iter();
                        tags[*child] =
                            tag.chain(tags[number].clone()).take(LONGEST_TAG + 1).collect();
                        premise.application.kappa = KappaId::new(*child);
                    }
                    Child::Diverge => {
                        clause.constraint = clause.constraint.and(&premise.guard.not())
                    }
                }
            }
            let mut children = case.children.iter();
            clause.retain_premises(|_| children.next() != Some(&Child::Diverge));
            if let Head::Kappa(head) = &mut clause.head {
                (head.kappa, head.tag) = (KappaId::new(number), None);
            }
            cases.push(clones.system.clauses.len());
            clones.system.clauses.push(clause);
        }
        let root = Kappa { name: "false".to_owned(), parameters: Vec::new(), first_result: 0 };
        let mut kappa = node.kappa.map_or(root, |kappa| system.kappa(kappa).clone());
        let tag: Vec<String> = tags[number].iter().map(u32::to_string).collect();
        let is_new = |name: &String| clones.system.kappas.iter().all(|other| other.name != *name);
        kappa.name = Some(format!("⟨{},{}⟩", kappa.name, tag.join("·")))
            .filter(|name| (1..=LONGEST_TAG).contains(&tag.len()) && number < 200 && is_new(name))
            .unwrap_or_else(|| format!("⟨{},#{number}⟩", kappa.name));
        clones.system.kappas.push(kappa);
        clones.cases.push(cases);
        clones.originals.push(node.kappa);
    }
    clones
}
