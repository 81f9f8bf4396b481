//! Turns constraints into Horn clauses, leaving out what no check depends on.
//!
//! It only ever drops a hypothesis, or a parameter of a κ everywhere. So a solution of what is left
//! is a solution of the whole.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::builder::{Builder, Constraint, Purpose, within};
use super::links::Links;
use super::path::Fact;
use super::{Contents, Policy};
use crate::budget::{Budget, Stopped};
use crate::logic::{
    Application, Clause, Head, Kappa, KappaId, Premise, Reading, Symbol, System, Term,
};

/// For each κ, whether each parameter is needed.
pub type Needed = Vec<Vec<bool>>;

pub fn everything(builder: &Builder) -> Needed {
    builder.kappas.iter().map(|(kappa, _)| vec![true; kappa.parameters.len()]).collect()
}

/// A result is needed if a use of the κ looks at it. A parameter from the scope is needed if a
/// definition of the κ says something about it.
pub fn needed(builder: &Builder, contents: Contents, budget: &Budget) -> Result<Needed, Stopped> {
    let mut needed: Needed =
        everything(builder).into_iter().map(|all| vec![false; all.len()]).collect();
    let mut mentions = vec![BTreeSet::new(); builder.kappas.len()];
    let mut pending: VecDeque<usize> = (0..builder.constraints.len()).rev().collect();
    let mut is_pending = vec![true; pending.len()];
    while let Some(position) = pending.pop_front() {
        budget.check()?;
        is_pending[position] = false;
        let mut scan = Scan::new(builder, contents, &mut needed);
        scan.constraint(&builder.constraints[position]);
        scan.met.iter().for_each(|kappa| _ = mentions[kappa.index()].insert(position));
        for other in scan.changed.iter().flat_map(|kappa| mentions[kappa.index()].iter().rev()) {
            if !std::mem::replace(&mut is_pending[*other], true) {
                pending.push_front(*other);
            }
        }
    }
    Ok(needed)
}

pub fn system(
    builder: &Builder,
    mut needed: Needed,
    policy: Policy,
    budget: &Budget,
) -> Result<System, Stopped> {
    let mut clauses = Vec::new();
    for constraint in &builder.constraints {
        budget.check()?;
        let start = match policy.sliced {
            true => Scan::new(builder, policy.contents, &mut needed).constraint(constraint),
            false => Some(Start::floor(constraint)),
        };
        clauses.extend(start.map(|start| clause(builder, &needed, constraint, &start)));
    }
    let kappa = |((kappa, _), needed): (&(Kappa, Purpose), &Vec<bool>)| Kappa {
        name: kappa.name.clone(),
        parameters: keep(&kappa.parameters, needed),
        first_result: needed[..kappa.first_result].iter().filter(|is| **is).count(),
    };
    Ok(System { kappas: builder.kappas.iter().zip(&needed).map(kappa).collect(), clauses })
}

fn keep<T: Clone>(all: &[T], needed: &[bool]) -> Vec<T> {
    all.iter().zip(needed).filter(|(_, is)| **is).map(|(one, _)| one.clone()).collect()
}

/// Where on its path a clause begins, and the symbols that it takes as given there.
struct Start {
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

fn clause(builder: &Builder, needed: &Needed, constraint: &Constraint, start: &Start) -> Clause {
    let sliced = |application: &Application| Application {
        arguments: keep(&application.arguments, &needed[application.kappa.index()]),
        ..*application
    };
    let (mut facts, mut body, mut inputs) = (Vec::new(), Vec::new(), Vec::new());
    for fact in constraint.path.since(start.length) {
        match fact {
            Fact::Holds(fact) => facts.push(fact),
            Fact::Premise(premise) if is_idle(builder, needed, premise.application.kappa) => {}
            Fact::Premise(Premise { guard, application }) => {
                body.push(Premise { guard, application: sliced(&application) })
            }
            Fact::Reads { site, guard, value } => {
                inputs.push(Reading { site, guard, value, position: body.len() })
            }
        }
    }
    let head = match &constraint.head {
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

/// One backward pass over a constraint.
struct Scan<'a> {
    builder: &'a Builder,
    contents: Contents,
    needed: &'a mut Needed,
    live: FxHashSet<Symbol>,
    /// Live symbols whose definitions have not been followed yet.
    pending: BTreeSet<Symbol>,
    met: Vec<KappaId>,
    changed: Vec<KappaId>,
}

impl<'a> Scan<'a> {
    fn new(builder: &'a Builder, contents: Contents, needed: &'a mut Needed) -> Scan<'a> {
        Scan {
            builder,
            contents,
            needed,
            live: FxHashSet::default(),
            pending: BTreeSet::new(),
            met: vec![],
            changed: vec![],
        }
    }

    /// `None` if the constraint is of no use.
    fn constraint(&mut self, constraint: &Constraint) -> Option<Start> {
        let head = if let Head::Kappa(head) = &constraint.head { Some(head) } else { None };
        if let Some(head) = head {
            self.met.push(head.kappa);
            if is_idle(self.builder, self.needed, head.kappa) {
                return None;
            }
            self.use_needed(head);
        }
        let mut start = Start::floor(constraint);
        for (back, fact) in constraint.path.back_to(start.length).enumerate() {
            match fact {
                Fact::Holds(fact) => self.use_term(fact),
                Fact::Reads { .. } => {}
                Fact::Premise(premise) => {
                    let earlier = constraint.path.back_to(start.length).skip(back + 1);
                    if let Some(ghosts) = self.premise(premise, earlier, &start) {
                        start = Start {
                            length: constraint.path.len() - back - 1,
                            ghosts: ghosts.into(),
                        };
                        break;
                    }
                }
            }
        }
        self.follow_definitions(0, &start);
        if let Some(head) = head {
            self.scope(head, constraint, &start);
        }
        Some(start)
    }

    /// The parameters from its scope that this definition of a κ says something about.
    fn scope(&mut self, head: &Application, constraint: &Constraint, start: &Start) {
        let (kappa, purpose) = &self.builder.kappas[head.kappa.index()];
        let (scope, results) = head.arguments.split_at(kappa.first_result);
        let is_narrow = *purpose == Purpose::Content && self.contents != Contents::Anything;
        let links = is_narrow
            .then(|| self.links(constraint.path.back_to(start.length), start, false))
            .flatten();
        let results = keep(results, &self.needed[head.kappa.index()][scope.len()..]);
        let subjects: BTreeSet<Symbol> = results.iter().flat_map(Term::symbols).collect();
        for (position, argument) in scope.iter().enumerate() {
            let is_needed = match &links {
                Some(links) => argument
                    .symbols()
                    .iter()
                    .any(|own| subjects.iter().any(|subject| links.are_related(*own, *subject))),
                None => argument.as_symbol().is_none_or(|symbol| self.live.contains(&symbol)),
            };
            if is_needed {
                self.need(head.kappa, position);
            }
        }
    }

    /// What these facts relate, unless they are too many to look through each time. What an
    /// invariant of arguments relates counts only `with_invariants`.
    fn links<'f>(
        &self,
        facts: impl Iterator<Item = &'f Fact>,
        start: &Start,
        with_invariants: bool,
    ) -> Option<Links> {
        const MOST_FACTS: usize = 200;
        let (mut links, mut pending) =
            (Links::default(), Vec::from_iter(self.live.iter().copied()));
        for (count, fact) in facts.enumerate() {
            match fact {
                _ if count == MOST_FACTS => return None,
                Fact::Holds(fact) => {
                    links.add_fact(fact);
                    pending.extend(fact.symbols());
                }
                Fact::Premise(Premise {
                    application: Application { kappa, arguments, .. },
                    ..
                }) => {
                    let (own, purpose) = &self.builder.kappas[kappa.index()];
                    if *purpose == Purpose::Content {
                        links.relate(&keep(arguments, &self.needed[kappa.index()]));
                    } else if with_invariants || own.first_result > 0 {
                        links.relate(arguments);
                    }
                    pending.extend(arguments.iter().flat_map(Term::symbols));
                }
                Fact::Reads { .. } => {}
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(symbol) = pending.pop() {
            if let Some(definition) =
                start.definition(self.builder, symbol).filter(|_| seen.insert(symbol))
            {
                links.relate([definition]);
                pending.extend(definition.symbols());
            }
        }
        Some(links)
    }

    /// If the premise is a loop's invariant that can say all that is needed of what came before
    /// it, gives the loop's ghosts.
    fn premise<'f>(
        &mut self,
        premise: &Premise,
        earlier: impl Iterator<Item = &'f Fact>,
        start: &Start,
    ) -> Option<BTreeSet<Symbol>> {
        let Application { kappa, arguments, .. } = &premise.application;
        let (own, purpose) = &self.builder.kappas[kappa.index()];
        self.met.push(*kappa);
        if *purpose == Purpose::Content && self.contents == Contents::Nothing {
            return None;
        }
        let mut sufficient = None;
        if let Purpose::Loop { ghosts, first_symbol } = *purpose {
            self.follow_definitions(first_symbol, start);
            let given: Vec<Symbol> =
                arguments[..ghosts].iter().filter_map(Term::as_symbol).collect();
            let mut outside: Vec<Symbol> =
                self.live.iter().copied().filter(|own| own.index() < first_symbol).collect();
            outside.extend(premise.guard.symbols());
            outside.retain(|own| given.binary_search(own).is_err());
            if outside.is_empty() && premise.guard.is_true() {
                sufficient = Some(given.into_iter().collect());
            } else {
                // The invariant reaches a value from outside only through a ghost related to it.
                let links = self.links(earlier, start, true);
                for (position, ghost) in given.iter().enumerate() {
                    if links.as_ref().is_none_or(|links| {
                        outside.iter().any(|own| links.are_related(*own, *ghost))
                    }) {
                        self.need(*kappa, position);
                    }
                }
            }
        } else {
            let results = arguments[own.first_result..].iter().filter_map(Term::as_symbol);
            self.follow_definitions(results.map(Symbol::index).min().unwrap_or(usize::MAX), start);
        }
        let first = if *purpose == Purpose::Callback { 0 } else { own.first_result };
        for (position, argument) in arguments.iter().enumerate().skip(first) {
            if argument
                .contains(&|part| part.as_symbol().is_some_and(|own| self.live.contains(&own)))
            {
                self.need(*kappa, position);
            }
        }
        if !is_idle(self.builder, self.needed, *kappa) {
            self.use_needed(&premise.application);
            self.use_term(&premise.guard);
        }
        sufficient
    }

    fn need(&mut self, kappa: KappaId, position: usize) {
        if !std::mem::replace(&mut self.needed[kappa.index()][position], true) {
            self.changed.push(kappa);
        }
    }

    fn use_needed(&mut self, application: &Application) {
        for argument in keep(&application.arguments, &self.needed[application.kappa.index()]) {
            self.use_term(&argument);
        }
    }

    fn use_term(&mut self, term: &Term) {
        term.for_each_symbol(&mut |symbol| {
            self.pending.extend(self.live.insert(symbol).then_some(symbol))
        });
    }

    fn follow_definitions(&mut self, down_to: usize, start: &Start) {
        while let Some(symbol) = self.pending.last().copied().filter(|last| last.index() >= down_to)
        {
            self.pending.remove(&symbol);
            start.definition(self.builder, symbol).inspect(|definition| self.use_term(definition));
        }
    }
}
