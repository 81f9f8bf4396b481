//! The program as Horn clauses, under each policy that is tried. Each is made when it is first needed.

use std::sync::{Arc, OnceLock};

use super::describe::Description;
use crate::anf::{CheckSet, Program};
use crate::budget::Budget;
use crate::horn::Problem;
use crate::refine::{self, Constraints, Policy};

pub struct Encoding {
    pub policy: Policy,
    /// What a proof is certified against.
    pub constraints: Constraints,
    /// The part of them that the engines work on.
    pub problem: Problem,
    description: OnceLock<Arc<Description>>,
}

impl Encoding {
    pub fn description(&self, program: &Program) -> Arc<Description> {
        let describe =
            || Description::new(program, self.policy, &self.constraints, &self.problem.system);
        self.description.get_or_init(|| Arc::new(describe())).clone()
    }
}

pub struct Encodings<'a> {
    program: &'a Program,
    checks: CheckSet,
    budget: &'a Budget,
    slots: Vec<(Policy, OnceLock<Option<Encoding>>)>,
}

impl<'a> Encodings<'a> {
    pub fn new(program: &'a Program, checks: CheckSet, budget: &'a Budget) -> Encodings<'a> {
        Encodings { program, checks, budget, slots: Vec::new() }
    }

    pub fn add_first(&mut self, policy: Policy) {
        self.slots.insert(0, (policy, OnceLock::new()));
    }

    pub fn add_last(&mut self, policy: Policy) {
        self.slots.push((policy, OnceLock::new()));
    }

    /// `None` if the constraints are too large, or are those of a policy earlier in the list.
    pub fn get(&self, policy: Policy) -> Option<&Encoding> {
        let position = self.slots.iter().position(|(own, _)| *own == policy)?;
        let make = || {
            let constraints =
                refine::generate(self.program, self.checks, policy, self.budget).ok()?;
            let problem = Problem::new(constraints.system()).without_trivial_queries(self.budget);
            let mut earlier = self.slots[..position].iter().filter_map(|(own, _)| self.get(*own));
            let is_new = earlier.all(|earlier| !problem.is_same_as(&earlier.problem));
            is_new.then_some(Encoding {
                policy,
                constraints,
                problem,
                description: OnceLock::new(),
            })
        };
        self.slots[position].1.get_or_init(make).as_ref()
    }

    /// The same, but only if it has been made already.
    pub fn made(&self, policy: Policy) -> Option<&Encoding> {
        self.slots.iter().find(|(own, _)| *own == policy)?.1.get()?.as_ref()
    }
}
