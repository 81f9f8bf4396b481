//! What a pass notes of the user's functions, and the end of a pass.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::anf::{Function, Var};
use crate::budget::{Budget, Stopped};
use crate::logic::{KappaId, Term};
use crate::refine::builder::{Builder, Purpose};
use crate::refine::constraints::{Binder, Constraints, Obligation};
use crate::refine::environment::{CutPoint, Environment};
use crate::refine::facts::ProgramFacts;
use crate::refine::policy::Policy;
use crate::refine::slice;

/// In calls. A function with more is taken to be called: the answer only decides a warning, and
/// each call makes its formula longer.
const MOST_CALLS_KEPT: usize = 6;

#[derive(Default)]
pub struct Record {
    pub binders: Vec<Binder>,
    /// For each function, the environments of its first few calls.
    calls: FxHashMap<Var, Vec<(Environment, CutPoint)>>,
}

impl Record {
    pub fn note_call(&mut self, function: &Function, builder: &Builder) {
        let calls = self.calls.entry(function.var).or_default();
        if calls.len() <= MOST_CALLS_KEPT {
            calls.push((builder.env.clone(), builder.cut.clone()));
        }
    }

    pub fn into_constraints(
        self,
        builder: Builder,
        obligations: Vec<Obligation>,
        facts: &ProgramFacts,
        policy: Policy,
        budget: &Budget,
    ) -> Result<Constraints, Stopped> {
        let needed = match policy.sliced {
            true => slice::needed(&builder, policy, budget)?,
            false => slice::everything(&builder),
        };
        let calls =
            facts.written.iter().map(|var| (*var, self.when_called(*var, &builder))).collect();
        let mut system = slice::system(&builder, needed.clone(), policy, budget)?;
        if policy.sliced {
            // What the user wrote keeps its κs, so that the proof can be shown as its type.
            let outcomes: FxHashSet<KappaId> =
                self.binders.iter().filter_map(|binder| binder.outcome).collect();
            system = system.eliminate(&|kappa| {
                let (own, purpose) = &builder.kappas[kappa.index()];
                let is_precondition = matches!(purpose, Purpose::Call | Purpose::Loop { .. })
                    && own.first_result == 0;
                is_precondition || outcomes.contains(&kappa)
            });
        }
        Ok(Constraints {
            system: if policy.pairs { system.with_pairs() } else { system },
            obligations,
            binders: self.binders,
            unsliced: builder.kappas.into_iter().map(|(kappa, _)| kappa).zip(needed).collect(),
            names: builder.symbols.into_iter().map(|symbol| symbol.name).collect(),
            calls,
        })
    }

    fn when_called(&self, function: Var, builder: &Builder) -> Term {
        match self.calls.get(&function).map_or(&[][..], Vec::as_slice) {
            calls if calls.len() > MOST_CALLS_KEPT => Term::bool(true),
            calls => Term::any(calls.iter().map(|(env, cut)| slice::conditions(builder, env, cut))),
        }
    }
}
