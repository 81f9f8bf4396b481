//! Partitioning: at each cloned κ, what defines it and what uses it.

use crate::horn::unrolling::{Clones, Trace};
use crate::logic::Term;

/// The two formulas share only the pivot's values, and cannot hold together.
pub struct Partition {
    /// φ⁻: the constraints that flow into the pivot.
    pub definition: Term,
    /// φ⁺: all the others.
    pub uses: Term,
}

/// Pivots are taken last first, so each comes after all that it depends on. `summaries` has the
/// interpolant of each later node, which stands in for that node's definition: interpolants that
/// were found apart from one another need not fit together.
pub fn partition(clones: &Clones, trace: &Trace, pivot: usize, summaries: &[Term]) -> Partition {
    let summaries_below = |parent: usize| {
        let clauses = clones.cases[parent].iter().map(|case| &clones.system.clauses[*case]);
        let children = clauses.flat_map(|clause| clause.used()).map(|child| child.index());
        children.filter(|child| *child > pivot).map(|child| {
            let node = &trace.nodes[child];
            node.reached.implies(&summaries[child].instantiate(&node.values))
        })
    };
    let definition = Term::all(summaries_below(pivot).chain([trace.definition(pivot)]));
    let others = (0..pivot).flat_map(|node| summaries_below(node).chain([trace.conjunct(node)]));
    let uses = Term::all(others.chain([trace.nodes[pivot].reached.clone()]));
    Partition { definition, uses }
}
