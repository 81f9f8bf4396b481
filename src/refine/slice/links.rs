//! Which symbols the facts of an environment relate to one another, directly or through others.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::logic::{Kind, Symbol, Term};

#[derive(Default)]
pub struct Links {
    numbers: FxHashMap<Symbol, usize>,
    classes: UnionFind<usize>,
}

impl Links {
    /// Each atom relates its own symbols. The atoms of a disjunction are taken apart too, since a
    /// branch's condition is seldom what its other facts are about.
    pub fn add_fact(&mut self, fact: &Term) {
        match fact.kind() {
            Kind::And(parts) | Kind::Or(parts) => parts.iter().for_each(|part| self.add_fact(part)),
            _ => self.relate([fact]),
        }
    }

    pub fn relate<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) {
        let mut first = None;
        for term in terms {
            term.for_each_symbol(&mut |symbol| {
                let own = *self.numbers.entry(symbol).or_insert_with(|| self.classes.new_set());
                self.classes.union(*first.get_or_insert(own), own);
            });
        }
    }

    pub fn are_related(&self, a: Symbol, b: Symbol) -> bool {
        a == b
            || self
                .numbers
                .get(&a)
                .zip(self.numbers.get(&b))
                .is_some_and(|(a, b)| self.classes.equiv(*a, *b))
    }
}
