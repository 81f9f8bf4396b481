//! The clauses of a component that may not hold yet, taken round in order.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::{Clause, Component, KappaId, System};

pub struct Worklist<'a> {
    system: &'a System,
    /// For each κ, the component's clauses that use it.
    users: BTreeMap<KappaId, Vec<usize>>,
    positions: BTreeSet<usize>,
    last: usize,
}

impl<'a> Worklist<'a> {
    pub fn new(system: &'a System, component: &Component) -> Worklist<'a> {
        let mut users: BTreeMap<KappaId, Vec<usize>> = BTreeMap::new();
        for position in &component.clauses {
            system.clauses[*position]
                .used()
                .for_each(|kappa| users.entry(kappa).or_default().push(*position));
        }
        Worklist { system, users, positions: component.clauses.iter().copied().collect(), last: 0 }
    }

    pub fn users(&self, kappa: KappaId) -> &[usize] {
        self.users.get(&kappa).map_or(&[], Vec::as_slice)
    }

    pub fn next(&mut self) -> Option<&'a Clause> {
        self.last = *self.positions.range(self.last..).next().or(self.positions.first())?;
        self.positions.remove(&self.last);
        Some(&self.system.clauses[self.last])
    }

    pub fn changed(&mut self, kappa: KappaId) {
        self.positions.extend(self.users.get(&kappa).into_iter().flatten());
    }

    /// The last clause did not hold, and its head has been weakened.
    pub fn again(&mut self, head: KappaId) {
        self.positions.insert(self.last);
        self.changed(head);
    }
}
