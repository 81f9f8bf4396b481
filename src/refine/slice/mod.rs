//! Turns constraints into Horn clauses, leaving out what no check depends on.
//!
//! It only ever drops a hypothesis, or a parameter of a κ everywhere. So a solution of what is left
//! is a solution of the whole.

mod links;
mod scan;

use std::collections::{BTreeSet, VecDeque};

use super::Policy;
use super::builder::{Builder, Constraint, Purpose, within};
use super::path::{Fact, Floor, Path};
use crate::budget::{Budget, Stopped};
use crate::logic::{
    Application, Clause, Goal, Head, Kappa, KappaId, Premise, Reading, Symbol, System, Term,
};
use scan::{LONG_PATH, Scan};

/// For each κ, whether each parameter is needed.
pub type Needed = Vec<Vec<bool>>;

pub fn everything(builder: &Builder) -> Needed {
    builder.kappas.iter().map(|(kappa, _)| vec![true; kappa.parameters.len()]).collect()
}

/// A result is needed if a use of the κ looks at it. A parameter from the scope is needed if a
/// definition of the κ says something about it.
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
            let Constraint { path, floor, .. } = &builder.constraints[*other];
            match std::mem::replace(&mut is_pending[*other], true) {
                true => {}
                // A long path meets many κs, so it waits until they have all changed.
                false if path.len() - floor.length > LONG_PATH => pending.push_back(*other),
                false => pending.push_front(*other),
            }
        }
    }
    Ok(needed)
}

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
            false => {
                Some((constraint.path.since(constraint.floor.length), Start::floor(constraint)))
            }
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

/// What the last steps of a path ask of the values, whatever the κs are.
pub fn conditions(builder: &Builder, path: &Path, floor: &Floor) -> Term {
    const MOST_FACTS: usize = 12;
    let is_small = |fact: &&Fact| matches!(fact, Fact::Holds(fact) if fact.size() < 200);
    let facts = path.back_to(floor.length).take(MOST_FACTS).filter(is_small).cloned().collect();
    let start = Start { length: floor.length, ghosts: floor.ghosts.clone() };
    clause(builder, &Vec::new(), &Head::Fail(Goal(0)), facts, &start).constraint
}

fn keep<T: Clone>(all: &[T], needed: &[bool]) -> Vec<T> {
    all.iter().zip(needed).filter(|(_, is)| **is).map(|(one, _)| one.clone()).collect()
}

/// Where on its path a clause begins, and the symbols that it takes as given there.
pub struct Start {
    length: usize,
    ghosts: std::rc::Rc<BTreeSet<Symbol>>,
}

impl Start {
    fn floor(constraint: &Constraint) -> Start {
        Start { length: constraint.floor.length, ghosts: constraint.floor.ghosts.clone() }
    }

    /// A ghost's definition is left behind, unless it relates ghosts alone.
    fn definition<'a>(&self, builder: &'a Builder, symbol: Symbol) -> Option<&'a Term> {
        let is_outside =
            |part: &Term| part.as_symbol().is_some_and(|own| !self.ghosts.contains(&own));
        let definition = builder.symbols[symbol.index()].definition.as_ref()?;
        (!self.ghosts.contains(&symbol) || !definition.contains(&is_outside)).then_some(definition)
    }
}

/// The κ of a container whose content nothing looks at.
fn is_idle(builder: &Builder, needed: &Needed, kappa: KappaId) -> bool {
    let (own, purpose) = &builder.kappas[kappa.index()];
    *purpose == Purpose::Content && !needed[kappa.index()][own.first_result..].contains(&true)
}

fn clause(
    builder: &Builder,
    needed: &Needed,
    head: &Head,
    path: Vec<Fact>,
    start: &Start,
) -> Clause {
    let sliced = |application: &Application| Application {
        arguments: keep(&application.arguments, &needed[application.kappa.index()]),
        ..*application
    };
    let (mut facts, mut body, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
    for fact in path {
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
        let definition = start.definition(builder, symbol);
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
