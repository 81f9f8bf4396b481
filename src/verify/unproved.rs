//! What to say of each check that is not proved: what it needs, and what is known there.

use std::collections::BTreeSet;

use super::encoding::Encoding;
use crate::anf::Program;
use crate::budget::Budget;
use crate::logic::{Clause, Head, Solution, Term, readable};
use crate::present::types;
use crate::refine::Obligation;
use crate::smt::Solver;
use crate::source::Diagnostic;

/// Z3's steps for one query. It is small, since the time is already up.
const EFFORT: u32 = 100_000;
/// The known facts that still read as one line.
const MOST_FACTS: usize = 6;

pub fn unproved(program: &Program, encoding: &Encoding, budget: &Budget) -> Vec<Diagnostic> {
    let Encoding { constraints, problem, .. } = encoding;
    let known = problem.extend(&problem.state().known, constraints.system());
    let solver = &mut Solver::with_effort(budget, EFFORT);
    let mut places = BTreeSet::new();
    let mut diagnostics = Vec::new();
    for clause in constraints.system().queries() {
        let Head::Fail(goal) = clause.head else { continue };
        let Some(obligation) = constraints.obligation(goal) else { continue };
        let check = program.check(obligation.check);
        if places.contains(&(obligation.span, check.kind))
            || solver.allows(&known.ground_violation(clause)) == Ok(false)
        {
            continue;
        }
        places.insert((obligation.span, check.kind));
        let name =
            |symbol: crate::logic::Symbol| constraints.names.get(symbol.index()).cloned().flatten();
        let say = |fact: &Term| {
            let names: BTreeSet<String> = fact
                .symbols()
                .into_iter()
                .filter_map(name)
                .filter(|own| !own.contains('|'))
                .collect();
            // Two values of one variable cannot be told apart by its name.
            let is_named = names.len() == fact.symbols().len();
            is_named.then(|| {
                readable::formula(fact, types::style(program), &|symbol| {
                    name(symbol).unwrap_or_default()
                })
            })
        };
        let needed = match obligation.needed.as_ref().filter(|needed| needed.as_bool().is_none()) {
            Some(needed) => say(needed)
                .map_or("no proof was found that this holds".to_owned(), |text| {
                    format!("needed: {text}")
                }),
            None => "no proof was found that a run cannot come here".to_owned(),
        };
        let facts = what_is_known(clause, obligation, &known, &|fact| say(fact).is_some(), solver);
        let facts: Vec<String> = facts.iter().filter_map(say).collect();
        let mut diagnostic =
            Diagnostic::warning("unproved", format!("not proved or refuted: {}", check.message))
                .label(obligation.span, needed)
                .note(if facts.is_empty() {
                    "nothing is known of the values here".to_owned()
                } else {
                    format!("known here: {}", facts.join(", "))
                });
        for (span, message) in &check.related {
            diagnostic = diagnostic.label(*span, message);
        }
        diagnostics.push(diagnostic);
    }
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics
}

/// A few facts about the values in the check, none of which follows from the others.
fn what_is_known(
    clause: &Clause,
    obligation: &Obligation,
    known: &Solution,
    can_say: &dyn Fn(&Term) -> bool,
    solver: &mut Solver,
) -> Vec<Term> {
    let failure = obligation.needed.as_ref().map_or(Term::bool(true), Term::not);
    let subjects = failure.symbols();
    let is_relevant = |fact: &Term| subjects.is_empty() || !fact.symbols().is_disjoint(&subjects);
    let mut facts = known.body(clause).conjuncts().to_vec();
    facts.retain(|fact| {
        !failure.conjuncts().contains(fact)
            && !fact.is_quantified()
            && is_relevant(fact)
            && can_say(fact)
    });
    facts.sort_by_key(Term::size);
    let mut kept: Vec<Term> = Vec::new();
    for fact in facts {
        if kept.len() < MOST_FACTS
            && solver.allows(&Term::all(kept.clone()).and(&fact.not())) != Ok(false)
        {
            kept.retain(|weaker| solver.allows(&fact.and(&weaker.not())) != Ok(false));
            kept.push(fact);
        }
    }
    kept
}
