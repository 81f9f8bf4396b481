//! Takes each κ that is not recursive as exactly its definition. Only recursion needs an invariant.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Clause, KappaId, Premise, Reading, Sort, Symbol, System, Term};

/// A κ stays if replacing it would add more than this to the system, or make a larger clause.
const MOST_GROWTH: usize = 6_000;

/// A cut point is a good place for an invariant, so it stays sooner.
const MOST_GROWTH_AT_A_CUT: usize = 300;

impl System {
    /// A system that has a solution exactly when this one has. The κs keep their numbers, and those
    /// that are gone occur in no clause. A κ on a cycle stays if it is a `cut_point`.
    pub fn eliminate(&self, is_cut_point: &dyn Fn(KappaId) -> bool) -> System {
        let mut table =
            Table { clauses: Vec::new(), mentions: vec![BTreeSet::new(); self.kappas.len()] };
        let is_inhabited = self.inhabited();
        for clause in &self.clauses {
            let mut clause = clause.clone();
            let empty = clause
                .body
                .iter()
                .filter(|premise| !is_inhabited[premise.application.kappa.index()]);
            clause.constraint = Term::all(
                empty.map(|premise| premise.guard.not()).chain([clause.constraint.clone()]),
            );
            clause.retain_premises(|premise| is_inhabited[premise.application.kappa.index()]);
            table.add(clause);
        }
        for component in table.system(self).components() {
            for kappa in &component.kappas {
                if !is_cut_point(*kappa) {
                    table.eliminate(*kappa, MOST_GROWTH);
                } else if component.kappas.len() == 1 {
                    table.eliminate(*kappa, MOST_GROWTH_AT_A_CUT);
                }
            }
        }
        table.system(self)
    }

    /// Whether some derivation could define each κ, whatever the constraints.
    fn inhabited(&self) -> Vec<bool> {
        let mut inhabited = vec![false; self.kappas.len()];
        let mut waiting = vec![Vec::new(); self.kappas.len()];
        let mut pending: Vec<&Clause> =
            self.clauses.iter().filter(|one| !one.constraint.is_false()).collect();
        while let Some(clause) = pending.pop() {
            let always = clause.body.iter().filter(|premise| premise.guard.is_true());
            let missing = always
                .map(|premise| premise.application.kappa)
                .find(|kappa| !inhabited[kappa.index()]);
            match (missing, clause.defined()) {
                (Some(kappa), _) => waiting[kappa.index()].push(clause),
                (None, Some(head)) => {
                    inhabited[head.kappa.index()] = true;
                    pending.append(&mut waiting[head.kappa.index()]);
                }
                (None, None) => {}
            }
        }
        inhabited
    }
}

struct Table {
    clauses: Vec<Option<Clause>>,
    /// For each κ, the positions of the clauses that have had it.
    mentions: Vec<BTreeSet<usize>>,
}

impl Table {
    fn add(&mut self, clause: Clause) {
        self.clauses.push(None);
        self.put(self.clauses.len() - 1, clause);
    }

    fn put(&mut self, position: usize, clause: Clause) {
        clause.applications().for_each(|one| _ = self.mentions[one.kappa.index()].insert(position));
        self.clauses[position] = Some(clause).filter(|clause| !clause.constraint.is_false());
    }

    fn system(&self, original: &System) -> System {
        System {
            kappas: original.kappas.clone(),
            clauses: self.clauses.iter().flatten().cloned().collect(),
        }
    }

    fn eliminate(&mut self, kappa: KappaId, most_growth: usize) {
        let (mut definitions, mut users) = (Vec::new(), Vec::new());
        for position in &self.mentions[kappa.index()] {
            let Some(clause) = &self.clauses[*position] else { continue };
            let uses = clause.used().filter(|used| *used == kappa).count();
            match (clause.defined().is_some_and(|head| head.kappa == kappa), uses) {
                (true, 0) => definitions.push((*position, clause.clone())),
                (true, _) => return,
                (false, 0) => {}
                (false, _) => users.push((*position, uses, clause.size())),
            }
        }
        let size: usize = definitions.iter().map(|(_, clause)| clause.size()).sum();
        let uses: usize = users.iter().map(|(_, uses, _)| uses).sum();
        let is_large = |(_, uses, own): &(usize, usize, usize)| uses * size > MOST_GROWTH.max(*own);
        if uses.saturating_sub(1) * size > most_growth || users.iter().any(is_large) {
            return;
        }
        let definitions: Vec<Clause> =
            definitions.into_iter().filter_map(|(at, _)| self.clauses[at].take()).collect();
        for (position, ..) in users {
            let Some(mut clause) = self.clauses[position].take() else { continue };
            if let [only] = &clause.body[..]
                && only.guard.is_true()
                && definitions.len() > 1
                && clause.size() * definitions.len() <= MOST_GROWTH
            {
                definitions.chunks(1).for_each(|one| self.add(resolve(clause.clone(), 0, one)));
                continue;
            }
            while let Some(at) =
                clause.body.iter().position(|premise| premise.application.kappa == kappa)
            {
                clause = resolve(clause, at, &definitions);
            }
            self.put(position, clause);
        }
    }
}

/// Replaces a premise by the disjunction of the bodies of these clauses.
fn resolve(mut clause: Clause, at: usize, definitions: &[Clause]) -> Clause {
    let mut next = clause.first_unused_symbol();
    let mut fresh = |sort: Sort| {
        next += 1;
        Symbol::new(next - 1, sort).term()
    };
    let Premise { guard, application } = clause.body.remove(at);
    let (mut premises, mut readings, mut facts, mut taken) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for definition in definitions {
        let mut renaming: FxHashMap<Symbol, Term> = FxHashMap::default();
        let parameters = definition.defined().into_iter().flat_map(|head| &head.arguments);
        for (parameter, argument) in parameters.zip(&application.arguments) {
            if let Some(symbol) = parameter.as_symbol() {
                renaming.entry(symbol).or_insert_with(|| argument.clone());
            }
        }
        let copy = definition.map_terms(|term| {
            term.rewrite(&mut |part| {
                let symbol = part.as_symbol()?;
                Some(renaming.entry(symbol).or_insert_with(|| fresh(symbol.sort)).clone())
            })
        });
        let parameters = copy.defined().into_iter().flat_map(|head| &head.arguments);
        let bound = Term::all(parameters.zip(&application.arguments).map(|(a, b)| a.equals(b)));
        let holds = copy.constraint.and(&bound);
        let is_plain = copy.body.is_empty() && copy.inputs.is_empty();
        let chosen =
            if definitions.len() == 1 || is_plain { Term::bool(true) } else { fresh(Sort::Bool) };
        if chosen.is_true() {
            taken.push(holds);
        } else {
            facts.push(chosen.implies(&holds));
            taken.push(chosen.clone());
        }
        let active = guard.and(&chosen);
        let first = at + premises.len();
        readings.extend(copy.inputs.into_iter().map(|one| Reading {
            guard: active.and(&one.guard),
            position: first + one.position,
            ..one
        }));
        premises.extend(
            copy.body.into_iter().map(|one| Premise { guard: active.and(&one.guard), ..one }),
        );
    }
    clause.constraint =
        Term::all([guard.implies(&Term::any(taken)), Term::all(facts), clause.constraint]);
    let earlier = clause.inputs.partition_point(|reading| reading.position <= at);
    clause.inputs[earlier..]
        .iter_mut()
        .for_each(|reading| reading.position = reading.position + premises.len() - 1);
    clause.inputs.splice(earlier..earlier, readings);
    clause.body.splice(at..at, premises);
    clause
}
