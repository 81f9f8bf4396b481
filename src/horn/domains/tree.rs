//! The binary decision tree functor: a set of the leaf domain for each outcome of some decisions.
//!
//! Level n of a tree tests decision n. A branch that no point takes is not stored.

use std::collections::BTreeMap;

use super::domain::Domain;
use super::row::Row;
use super::space::Space;
use super::witness::Witness;
use crate::logic::{Kind, Term};

pub struct Trees<Leaf> {
    pub space: Space,
    pub leaf: Leaf,
    /// The most useful first. Their number bounds the depth.
    pub decisions: Vec<Term>,
    /// A tree with more leaves than this loses its deepest level.
    pub most_leaves: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tree<Element> {
    depth: usize,
    /// By the outcomes of the first `depth` decisions.
    leaves: BTreeMap<Vec<bool>, Element>,
}

impl<Leaf: Domain> Domain for Trees<Leaf> {
    type Element = Tree<Leaf::Element>;

    fn formula(&self, tree: &Self::Element) -> Term {
        let leaves = tree.leaves.iter().map(|(path, leaf)| (&path[..], self.leaf.formula(leaf)));
        self.subtree(&leaves.collect::<Vec<_>>(), 0)
    }

    /// Reconstruction of leaves: what a clause derives from one leaf may belong in several. The
    /// part on the witness's side of each decision goes in now, and other witnesses bring the rest.
    fn absorb(&self, tree: Option<Self::Element>, witness: &Witness) -> Self::Element {
        let mut tree =
            tree.unwrap_or(Tree { depth: self.decisions.len(), leaves: BTreeMap::new() });
        let path: Vec<bool> =
            self.decisions[..tree.depth].iter().map(|test| witness.satisfies(test)).collect();
        let witness = witness.within(self.conditions(&path));
        let leaf = self.leaf.absorb(tree.leaves.remove(&path), &witness);
        tree.leaves.insert(path, leaf);
        self.pruned(tree)
    }

    fn join(&self, left: &Self::Element, right: &Self::Element) -> Self::Element {
        self.pruned(self.merged(&[left, right], left.depth.min(right.depth)))
    }

    fn widen(&self, old: &Self::Element, larger: &Self::Element, bounds: &[Row]) -> Self::Element {
        let mut widened = larger.clone();
        if old.depth != larger.depth {
            return widened;
        }
        for (path, leaf) in &mut widened.leaves {
            if let Some(before) = old.leaves.get(path).filter(|before| *before != leaf) {
                let own = self.conditions(path).filter_map(|it| self.space.inequality(&it));
                let bounds: Vec<Row> = own.chain(bounds.iter().cloned()).collect();
                *leaf = self.leaf.widen(before, leaf, &bounds);
            }
        }
        widened
    }

    fn narrow(&self, old: &Self::Element, image: &Self::Element) -> Option<Self::Element> {
        let image = self.merged(&[image], old.depth.min(image.depth));
        let narrow = |(path, leaf): (&Vec<bool>, _)| {
            Some((path.clone(), self.leaf.narrow(leaf, image.leaves.get(&path[..image.depth])?)?))
        };
        let leaves: BTreeMap<_, _> = old.leaves.iter().filter_map(narrow).collect();
        (!leaves.is_empty()).then_some(Tree { depth: old.depth, leaves })
    }
}

impl<Leaf: Domain> Trees<Leaf> {
    fn conditions(&self, path: &[bool]) -> impl Iterator<Item = Term> {
        self.decisions.iter().zip(path).map(|(decision, outcome)| decision.is(*outcome))
    }

    fn pruned(&self, mut tree: Tree<Leaf::Element>) -> Tree<Leaf::Element> {
        while tree.leaves.len() > self.most_leaves {
            tree = self.merged(&[&tree], tree.depth - 1);
        }
        tree
    }

    /// Joins the leaves that agree on the first `depth` decisions.
    fn merged(&self, trees: &[&Tree<Leaf::Element>], depth: usize) -> Tree<Leaf::Element> {
        let mut leaves = BTreeMap::new();
        for (path, leaf) in trees.iter().flat_map(|tree| &tree.leaves) {
            (leaves.entry(path[..depth].to_vec()))
                .and_modify(|other| *other = self.leaf.join(other, leaf))
                .or_insert_with(|| leaf.clone());
        }
        Tree { depth, leaves }
    }

    /// The formula for leaves that agree above this level. What both sides say is said once.
    fn subtree(&self, leaves: &[(&[bool], Term)], level: usize) -> Term {
        let Some((path, formula)) = leaves.first() else { return Term::bool(false) };
        if level == path.len() {
            return formula.clone();
        }
        let (failing, passing) = leaves.split_at(leaves.partition_point(|(path, _)| !path[level]));
        let sides = [passing, failing].map(|side| self.subtree(side, level + 1));
        let [first, second] = sides.each_ref().map(Term::conjuncts);
        let mut parts: Vec<Term> = first.iter().filter(|it| second.contains(it)).cloned().collect();
        let shared = parts.len();
        for (outcome, side, other) in [(true, first, &sides[1]), (false, second, &sides[0])] {
            let condition = self.decisions[level].is(outcome);
            let own = side.iter().filter(|it| **it != condition && !parts[..shared].contains(it));
            let own = Term::all(own.cloned());
            parts.push(if other.is_false() { own } else { condition.implies(&own) });
        }
        Term::all(parts)
    }
}

/// `a ⇒ b ∧ c` as `(a ⇒ b) ∧ (a ⇒ c)`, so that each part can be kept or dropped by itself.
pub fn distributed(formula: &Term) -> Term {
    match formula.kind() {
        Kind::And(parts) => Term::all(parts.iter().map(distributed)),
        Kind::Or(parts) => {
            let Some((last, others)) = parts.split_last() else { return formula.clone() };
            let unless = Term::any(others.iter().cloned());
            Term::all(distributed(last).conjuncts().iter().map(|part| shortened(&unless.or(part))))
        }
        _ => formula.clone(),
    }
}

/// A disjunction without the bounds that imply another, or `true` if two of them cover everything.
fn shortened(disjunction: &Term) -> Term {
    let implies = |stronger: &Term, weaker: &Term| match (stronger.kind(), weaker.kind()) {
        (Kind::NonNegative(a), Kind::NonNegative(b)) => b.at_least(a).is_true(),
        _ => false,
    };
    let cases = disjunction.disjuncts();
    if cases.iter().any(|case| cases.iter().any(|other| implies(&case.not(), other))) {
        return Term::bool(true);
    }
    let is_needed =
        |case: &&Term| !cases.iter().any(|other| other != *case && implies(case, other));
    Term::any(cases.iter().filter(is_needed).cloned())
}
