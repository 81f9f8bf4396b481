//! Turns constraints into Horn clauses, leaving out what no check depends on.
//!
//! It only ever drops a hypothesis, or a parameter of a κ everywhere. So a solution of what is left
//! is a solution of the whole.

mod links;
mod scan;

use std::collections::{BTreeSet, VecDeque};

use super::builder::{Builder, Constraint, Purpose, within};
use super::environment::{CutPoint, Environment, Fact};
use super::policy::Policy;
use crate::budget::{Budget, Stopped};
use crate::logic::{Application, Clause, Goal, Head, Kappa, Premise, Reading, System, Term};
use scan::{LONG_ENVIRONMENT, Needed, Scan, is_idle, keep};

pub fn everything(builder: &Builder) -> Needed {
    builder.kappas.iter().map(|(kappa, _)| vec![true; kappa.parameters.len()]).collect()
}

/// A worklist fixpoint, like liveness. A result of a κ is needed if a clause that assumes the κ
/// looks at it. A parameter from its scope is needed if a clause that concludes the κ constrains
/// it.
pub fn needed(builder: &Builder, policy: Policy, budget: &Budget) -> Result<Needed, Stopped> {
    let mut needed: Needed =
        everything(builder).into_iter().map(|all| vec![false; all.len()]).collect();
    let mut mentions = vec![BTreeSet::new(); builder.kappas.len()];
    let mut pending: VecDeque<usize> = (0..builder.constraints.len()).rev().collect();
    let mut is_pending = vec![true; pending.len()];
    while let Some(position) = pending.pop_front() {
        budget.check()?;
        is_pending[position] = false;
        let mut scan = Scan::new(builder, policy, &mut needed);
        scan.constraint(&builder.constraints[position]);
        scan.met.iter().for_each(|kappa| _ = mentions[kappa.index()].insert(position));
        for other in scan.changed.iter().flat_map(|kappa| mentions[kappa.index()].iter().rev()) {
            let Constraint { env, cut, .. } = &builder.constraints[*other];
            match std::mem::replace(&mut is_pending[*other], true) {
                true => {}
                // A long environment has many κs, so it is scanned last, once they have settled.
                false if env.len() - cut.length > LONG_ENVIRONMENT => pending.push_back(*other),
                false => pending.push_front(*other),
            }
        }
    }
    Ok(needed)
}

/// The clauses, with only the needed parameters of each κ.
pub fn system(
    builder: &Builder,
    needed: Needed,
    policy: Policy,
    budget: &Budget,
) -> Result<System, Stopped> {
    // A scan may still find a use for a parameter, but all clauses must agree on those of a κ.
    let (mut clauses, mut scanned) = (Vec::new(), needed.clone());
    for constraint in &builder.constraints {
        budget.check()?;
        let kept = match policy.sliced {
            true => Scan::new(builder, policy, &mut scanned).constraint(constraint),
            false => Some((constraint.env.since(constraint.cut.length), constraint.cut.clone())),
        };
        clauses.extend(
            kept.map(|(facts, start)| clause(builder, &needed, &constraint.head, facts, &start)),
        );
    }
    let kappa = |((kappa, _), needed): (&(Kappa, Purpose), &Vec<bool>)| Kappa {
        name: kappa.name.clone(),
        parameters: keep(&kappa.parameters, needed),
        first_result: needed[..kappa.first_result].iter().filter(|is| **is).count(),
    };
    Ok(System { kappas: builder.kappas.iter().zip(&needed).map(kappa).collect(), clauses })
}

/// A formula that the latest facts of the environment imply, whatever the κs are.
pub fn conditions(builder: &Builder, env: &Environment, cut: &CutPoint) -> Term {
    /// In facts, and in nodes of one. The result only decides a warning, so it must be cheap to
    /// test.
    const MOST_FACTS: usize = 12;
    const LARGEST_FACT: usize = 200;
    let is_small = |fact: &&Fact| matches!(fact, Fact::Holds(fact) if fact.size() < LARGEST_FACT);
    let facts = env.back_to(cut.length).take(MOST_FACTS).filter(is_small).cloned().collect();
    clause(builder, &Vec::new(), &Head::Fail(Goal(0)), facts, cut).constraint
}

fn clause(
    builder: &Builder,
    needed: &Needed,
    head: &Head,
    kept: Vec<Fact>,
    start: &CutPoint,
) -> Clause {
    let sliced = |application: &Application| Application {
        arguments: keep(&application.arguments, &needed[application.kappa.index()]),
        ..*application
    };
    let (mut facts, mut body, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
    for fact in kept {
        match fact {
            Fact::Holds(fact) => facts.push(fact),
            Fact::Premise(premise) if is_idle(builder, needed, premise.application.kappa) => {}
            Fact::Premise(Premise { guard, application }) => {
                body.push(Premise { guard, application: sliced(&application) })
            }
            Fact::Reads { site, guard, value } => {
                inputs.push(Reading::once(site, guard, value, body.len()))
            }
        }
    }
    let head = match head {
        Head::Kappa(head) => Head::Kappa(sliced(head)),
        Head::Fail(goal) => Head::Fail(*goal),
    };
    let mut clause = Clause { constraint: Term::all(facts), body, head, inputs };
    let mut seen = clause.symbols();
    let mut pending = seen.clone();
    let mut definitions = Vec::new();
    while let Some(symbol) = pending.pop_last() {
        let definition = builder.definition_after(start, symbol);
        if definition.is_none() || builder.abbreviated(symbol).is_none() {
            definitions.push(within(&symbol.term(), builder.symbols[symbol.index()].bounds));
        }
        if let Some(definition) = definition {
            definition
                .for_each_symbol(&mut |used| pending.extend(seen.insert(used).then_some(used)));
            definitions.push(definition.clone());
        }
    }
    clause.constraint = Term::all(definitions.into_iter().rev().chain([clause.constraint]));
    clause
}
