//! Turns constraints into Horn clauses, leaving out what no check depends on.
//!
//! It only ever drops a hypothesis, or a parameter of a κ everywhere. So a solution of what is left
//! is a solution of the whole.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashSet;

use super::builder::{Builder, Constraint, Purpose, within};
use super::path::Fact;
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
pub fn needed(builder: &Builder, budget: &Budget) -> Result<Needed, Stopped> {
    let mut needed: Needed =
        everything(builder).into_iter().map(|all| vec![false; all.len()]).collect();
    let mut mentions = vec![BTreeSet::new(); builder.kappas.len()];
    let mut pending: VecDeque<usize> = (0..builder.constraints.len()).rev().collect();
    let mut is_pending = vec![true; pending.len()];
    while let Some(position) = pending.pop_front() {
        budget.check()?;
        is_pending[position] = false;
        let mut scan = Scan::new(builder, &mut needed);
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
    is_sliced: bool,
    budget: &Budget,
) -> Result<System, Stopped> {
    let mut clauses = Vec::new();
    for constraint in &builder.constraints {
        budget.check()?;
        let start = match is_sliced {
            true => Scan::new(builder, &mut needed).constraint(constraint),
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
    needed: &'a mut Needed,
    live: FxHashSet<Symbol>,
    /// Live symbols whose definitions have not been followed yet.
    pending: BTreeSet<Symbol>,
    met: Vec<KappaId>,
    changed: Vec<KappaId>,
}

impl<'a> Scan<'a> {
    fn new(builder: &'a Builder, needed: &'a mut Needed) -> Scan<'a> {
        Scan {
            builder,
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
                    if let Some(ghosts) = self.premise(premise, &start) {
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
            let scope = &head.arguments[..self.builder.kappas[head.kappa.index()].0.first_result];
            for (position, argument) in scope.iter().enumerate() {
                if argument.as_symbol().is_none_or(|symbol| self.live.contains(&symbol)) {
                    self.need(head.kappa, position);
                }
            }
        }
        Some(start)
    }

    /// If the premise is a loop's invariant that can say all that is needed of what came before
    /// it, gives the loop's ghosts.
    fn premise(&mut self, premise: &Premise, start: &Start) -> Option<BTreeSet<Symbol>> {
        let Application { kappa, arguments, .. } = &premise.application;
        let (own, purpose) = &self.builder.kappas[kappa.index()];
        self.met.push(*kappa);
        let mut sufficient = None;
        let mut needs_ghosts = 0;
        if let Purpose::Loop { ghosts, first_symbol } = *purpose {
            self.follow_definitions(first_symbol, start);
            let given: BTreeSet<Symbol> =
                arguments[..ghosts].iter().filter_map(Term::as_symbol).collect();
            let is_covered =
                |symbol: &Symbol| symbol.index() >= first_symbol || given.contains(symbol);
            match self.live.iter().all(is_covered) && premise.guard.is_true() {
                true => sufficient = Some(given),
                false => needs_ghosts = ghosts,
            }
        } else {
            let results = arguments[own.first_result..].iter().filter_map(Term::as_symbol);
            self.follow_definitions(results.map(Symbol::index).min().unwrap_or(usize::MAX), start);
        }
        let first = if *purpose == Purpose::Callback { 0 } else { own.first_result };
        for (position, argument) in arguments.iter().enumerate().skip(first) {
            let is_live =
                |part: &Term| part.as_symbol().is_some_and(|symbol| self.live.contains(&symbol));
            if position < needs_ghosts || argument.contains(&is_live) {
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
