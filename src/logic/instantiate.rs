//! Removes the quantifiers over array indices from a formula, so that Z3 need not search for
//! instances.

use indexmap::IndexSet;

use super::{Kind, Linear, Sort, Symbol, Term};

/// Of one quantifier.
const MOST_INSTANCES: usize = 64;

impl Term {
    pub fn is_quantified(&self) -> bool {
        self.contains(&|term| matches!(term.kind(), Kind::EveryIndex(_)))
    }

    /// A formula that is satisfiable if this one is: a denied quantifier gets a witness, and an
    /// asserted one is taken only at the indices that are read or written. The witnesses are
    /// numbered from `first_unused`, or from after the formula's own symbols if that is later.
    pub fn instantiate_indices(&self, first_unused: usize) -> Term {
        if !self.is_quantified() {
            return self.clone();
        }
        let first = first_unused.max(self.symbols().last().map_or(0, |last| last.index() + 1));
        let mut next = first;
        let formula = self.skolemise(&mut next);
        let witnesses = (first..next).map(|number| Symbol::new(number, Sort::Int).term());
        formula.instantiate_at(witnesses)
    }

    /// Takes each asserted quantifier at these indices, and at those that are read or written.
    pub fn instantiate_at(&self, indices: impl IntoIterator<Item = Term>) -> Term {
        let mut indices: IndexSet<Term> = indices.into_iter().collect();
        indices.extend(self.indices().into_iter().filter(|index| !index.mentions(Symbol::INDEX)));
        self.instances(&indices)
    }

    /// Where the term reads or writes any array.
    pub fn indices(&self) -> IndexSet<Term> {
        let mut indices = IndexSet::new();
        self.walk(&mut |term| {
            if let Kind::Select(_, index) | Kind::Store(_, index, _) = term.kind() {
                indices.insert(index.clone());
            }
        });
        indices
    }

    /// Puts an index in place of [`Symbol::INDEX`], where that is free.
    pub fn at_index(&self, index: &Term) -> Term {
        self.rewrite(&mut |term| match term.kind() {
            Kind::EveryIndex(_) => Some(term.clone()),
            Kind::Var(Symbol::INDEX) => Some(index.clone()),
            _ => None,
        })
    }

    fn skolemise(&self, next: &mut usize) -> Term {
        match self.kind() {
            Kind::And(_) => self.map_children(|part| part.skolemise(next)),
            // Only one disjunct has to hold, so they can share their witnesses.
            Kind::Or(_) => {
                let first = *next;
                self.map_children(|part| {
                    let mut own = first;
                    let part = part.skolemise(&mut own);
                    *next = own.max(*next);
                    part
                })
            }
            Kind::Not(inner) => match inner.kind() {
                Kind::EveryIndex(body) => {
                    let witness = Symbol::new(*next, Sort::Int).term();
                    *next += 1;
                    body.at_index(&witness).not().skolemise(next)
                }
                _ => self.clone(),
            },
            _ => self.clone(),
        }
    }

    fn instances(&self, indices: &IndexSet<Term>) -> Term {
        match self.kind() {
            Kind::And(_) | Kind::Or(_) => self.map_children(|part| part.instances(indices)),
            Kind::EveryIndex(body) => {
                let mut values = indices.clone();
                // A read of `a[i - 1]` meets the index `j` where `i` is `j + 1`.
                for pattern in body.indices() {
                    let meeting =
                        |index| Linear::of(&pattern.minus(index)).solve_for(Symbol::INDEX);
                    values.extend(indices.iter().filter_map(meeting));
                }
                Term::all(values.iter().take(MOST_INSTANCES).map(|value| body.at_index(value)))
            }
            _ => self.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::logic::notation::formula;
    use crate::logic::{Symbol, Term};

    fn every(text: &str) -> Term {
        let parameters = [Symbol::INDEX.term(), formula("@a", &["@a"])];
        formula(text, &["k", "@a"]).instantiate(&parameters).at_every_index()
    }

    #[test]
    fn a_quantifier_is_taken_where_its_reads_meet_the_witness() {
        let violation = every("@a[k + 1] > 0").and(&every("@a[k] >= 0").not());
        expect!["x0.(x1 + 1) > 0 && x0.(x1) > 0 && x0.(x1) < 0"]
            .assert_eq(&format!("{:?}", violation.instantiate_indices(0)));
    }

    #[test]
    fn only_disjuncts_share_a_witness() {
        let (a, b) = (every("@a[k] > 0").not(), every("@a[k] < 0").not());
        let [either, both] = [a.or(&b), a.and(&b)].map(|one| one.instantiate_indices(5));
        expect!["x0.(x5) <= 0 || x0.(x5) >= 0; x0.(x5) <= 0 && x0.(x6) >= 0"]
            .assert_eq(&format!("{either:?}; {both:?}"));
    }
}
