//! One backward pass over a constraint, which finds the facts and the parameters that it needs.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::links::Links;
use crate::logic::{Application, Head, KappaId, Premise, Symbol, Term};
use crate::refine::builder::{Builder, Constraint, Purpose};
use crate::refine::environment::{CutPoint, Fact};
use crate::refine::policy::{Contents, Policy};

/// In facts, and in premises. Dropping a fact can lose a proof, so it is done only in an
/// environment longer than that of a function written by hand, where the clauses would grow as its
/// square.
pub const LONG_ENVIRONMENT: usize = 100;
const MOST_PREMISES: usize = 16;
/// In facts. The latest are the guards of the check itself, so they are kept in any case.
const RECENT_FACTS: usize = 4;
/// In facts. Links are found again for each premise, which past this would be quadratic work.
const MOST_FACTS_LINKED: usize = 200;

/// For each κ, whether each parameter is needed.
pub type Needed = Vec<Vec<bool>>;

pub struct Scan<'a> {
    builder: &'a Builder,
    policy: Policy,
    needed: &'a mut Needed,
    /// The symbols that the head, or a later fact, mentions.
    live: FxHashSet<Symbol>,
    /// Live symbols whose definitions have not been followed yet.
    pending: BTreeSet<Symbol>,
    /// The κs that the constraint mentions.
    pub met: Vec<KappaId>,
    /// The κs of which one more parameter was found to be needed.
    pub changed: Vec<KappaId>,
}

impl<'a> Scan<'a> {
    pub fn new(builder: &'a Builder, policy: Policy, needed: &'a mut Needed) -> Scan<'a> {
        Scan {
            builder,
            policy,
            needed,
            live: FxHashSet::default(),
            pending: BTreeSet::new(),
            met: vec![],
            changed: vec![],
        }
    }

    /// The facts to keep. `None` if the constraint is of no use.
    pub fn constraint(&mut self, constraint: &Constraint) -> Option<(Vec<Fact>, CutPoint)> {
        let head = if let Head::Kappa(head) = &constraint.head { Some(head) } else { None };
        if let Some(head) = head {
            self.met.push(head.kappa);
            if is_idle(self.builder, self.needed, head.kappa) {
                return None;
            }
            self.use_needed(head);
        }
        let mut start = constraint.cut.clone();
        let mut kept = Vec::new();
        let premises = constraint.env.back_to(start.length).filter(|fact| match fact {
            Fact::Premise(premise) => {
                self.builder.kappas[premise.application.kappa.index()].1 != Purpose::Content
            }
            _ => false,
        });
        let is_long = self.policy.forgets
            && (constraint.env.len() - start.length > LONG_ENVIRONMENT
                || premises.count() > MOST_PREMISES);
        for (back, fact) in constraint.env.back_to(start.length).enumerate() {
            if is_long && back >= RECENT_FACTS && !self.is_wanted(fact, &start) {
                continue;
            }
            kept.push(fact.clone());
            match fact {
                Fact::Holds(fact) => self.use_term(fact),
                Fact::Reads { .. } => {}
                Fact::Premise(premise) => {
                    let earlier = constraint.env.back_to(start.length).skip(back + 1);
                    if let Some(ghosts) = self.premise(premise, earlier, &start) {
                        start = CutPoint {
                            length: constraint.env.len() - back - 1,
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
        kept.reverse();
        Some((kept, start))
    }

    /// Whether the fact is about a live value. A fact is taken to be about its newest symbol.
    fn is_wanted(&mut self, fact: &Fact, start: &CutPoint) -> bool {
        self.follow_definitions(0, start);
        let is_live = |term: &Term| {
            let mut newest = None;
            term.for_each_symbol(&mut |symbol| newest = newest.max(Some(symbol)));
            newest.is_some_and(|symbol| self.live.contains(&symbol))
        };
        match fact {
            Fact::Holds(fact) => fact.conjuncts().iter().any(is_live),
            Fact::Reads { value, .. } => is_live(value),
            Fact::Premise(Premise { application, .. }) => {
                let (kappa, purpose) = &self.builder.kappas[application.kappa.index()];
                let first = if let Purpose::Loop { ghosts, .. } = purpose {
                    *ghosts
                } else {
                    kappa.first_result
                };
                application.arguments[first..].iter().any(is_live)
            }
        }
    }

    /// The parameters from its scope that this definition of a κ says something about.
    fn scope(&mut self, head: &Application, constraint: &Constraint, start: &CutPoint) {
        let (kappa, purpose) = &self.builder.kappas[head.kappa.index()];
        let (scope, results) = head.arguments.split_at(kappa.first_result);
        let is_narrow = *purpose == Purpose::Content && self.policy.contents != Contents::Anything;
        let links = is_narrow
            .then(|| self.links(constraint.env.back_to(start.length), start, None))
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

    /// Which symbols these facts relate, or `None` if they are too many. A κ with no scope, such as
    /// a precondition, is taken to relate its arguments only when the question is about a loop's
    /// `ghosts`.
    fn links<'f>(
        &self,
        facts: impl Iterator<Item = &'f Fact>,
        start: &CutPoint,
        ghosts: Option<&[Symbol]>,
    ) -> Option<Links> {
        let facts: Vec<&Fact> = facts.take(MOST_FACTS_LINKED + 1).collect();
        if facts.len() > MOST_FACTS_LINKED {
            return None;
        }
        let (mut links, mut pending) = (
            Links::default(),
            Vec::from_iter(self.live.iter().chain(ghosts.unwrap_or_default()).copied()),
        );
        for fact in facts {
            match fact {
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
                    } else if ghosts.is_some() || own.first_result > 0 {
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
                self.builder.definition_after(start, symbol).filter(|_| seen.insert(symbol))
            {
                links.relate([definition]);
                pending.extend(definition.symbols());
            }
        }
        Some(links)
    }

    /// Marks the parameters of the premise that are live. If it is a loop's invariant, and all the
    /// live symbols from before the loop are its ghosts, the clause can start here: gives those
    /// ghosts.
    fn premise<'f>(
        &mut self,
        premise: &Premise,
        earlier: impl Iterator<Item = &'f Fact>,
        start: &CutPoint,
    ) -> Option<BTreeSet<Symbol>> {
        let Application { kappa, arguments, .. } = &premise.application;
        let (own, purpose) = &self.builder.kappas[kappa.index()];
        self.met.push(*kappa);
        if *purpose == Purpose::Content && self.policy.contents == Contents::Nothing {
            return None;
        }
        let mut sufficient = None;
        if let Purpose::Loop { ghosts, first_symbol } = *purpose {
            self.follow_definitions(first_symbol, start);
            let given: Vec<Symbol> =
                arguments[..ghosts].iter().filter_map(Term::as_symbol).collect();
            let outside = || {
                let earlier = self.live.iter().copied().filter(|own| own.index() < first_symbol);
                earlier
                    .chain(premise.guard.symbols())
                    .filter(|own| given.binary_search(own).is_err())
            };
            if outside().next().is_none() && premise.guard.is_true() {
                sufficient = Some(given.into_iter().collect());
            } else if self.needed[kappa.index()][..given.len()].contains(&false) {
                // The invariant reaches a value from outside only through a ghost related to it.
                let links = self.links(earlier, start, Some(&given));
                let is_related = |position: &usize| {
                    let ghost = given[*position];
                    links
                        .as_ref()
                        .is_none_or(|links| outside().any(|own| links.are_related(own, ghost)))
                };
                let related: Vec<usize> = (0..given.len()).filter(is_related).collect();
                related.into_iter().for_each(|position| self.need(*kappa, position));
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

    fn follow_definitions(&mut self, down_to: usize, start: &CutPoint) {
        while let Some(symbol) = self.pending.last().copied().filter(|last| last.index() >= down_to)
        {
            self.pending.remove(&symbol);
            self.builder
                .definition_after(start, symbol)
                .inspect(|definition| self.use_term(definition));
        }
    }
}

/// The κ of a container whose content nothing looks at.
pub fn is_idle(builder: &Builder, needed: &Needed, kappa: KappaId) -> bool {
    let (own, purpose) = &builder.kappas[kappa.index()];
    *purpose == Purpose::Content && !needed[kappa.index()][own.first_result..].contains(&true)
}

pub fn keep<T: Clone>(all: &[T], needed: &[bool]) -> Vec<T> {
    all.iter().zip(needed).filter(|(_, is)| **is).map(|(one, _)| one.clone()).collect()
}
