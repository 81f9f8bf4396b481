//! Projection onto the scalars that a signature can name, and short ways of saying the result.

use crate::budget::Stopped;
use crate::logic::{Kind, Symbol, Term};
use crate::refine::definition::Scalar;
use crate::smt::{self, Solver};

/// The disjuncts of a projection, at a query each. One with more could not be shown anyway.
const MOST_CASES: usize = 24;

/// What their types say of some scalars, which are the first symbols.
pub fn ranges<'s>(scalars: impl IntoIterator<Item = &'s Scalar>) -> Term {
    let symbols = scalars.into_iter().enumerate();
    Term::all(symbols.map(|(at, scalar)| scalar.range(&Symbol::new(at, scalar.sort).term())))
}

/// A formula about the first symbols that follows from this one. At worst it is `true`.
pub fn shadow(solver: &mut Solver, formula: &Term, symbols: usize) -> Term {
    let projected = smt::project(solver, formula, &|own| own.index() < symbols, MOST_CASES);
    projected.ok().flatten().unwrap_or(Term::bool(true))
}

/// Few and short conjunctions whose disjunction is the formula, wherever `known` holds. Each comes
/// with the position of the part that it grew from.
pub fn cases(
    solver: &mut Solver,
    known: &Term,
    parts: &[Term],
) -> Result<Vec<(usize, Term)>, Stopped> {
    let whole = Term::any(parts.iter().cloned());
    let mut found: Vec<(usize, Vec<Term>)> = Vec::new();
    let any =
        |cases: &[(usize, Vec<Term>)]| Term::any(cases.iter().map(|own| Term::all(own.1.clone())));
    for (position, part) in parts.iter().enumerate() {
        for case in part.disjuncts() {
            if solver.allows(&known.and(case).and(&any(&found).not()))? {
                let widened = solver.scope(&known.and(&whole.not()), |it| widest(it, case));
                found.push((position, widened));
            }
        }
    }
    for position in (0..found.len()).rev() {
        let case = found.remove(position);
        if solver.allows(&known.and(&Term::all(case.1.clone())).and(&any(&found).not()))? {
            found.insert(position, case);
        }
    }
    join_inequalities(&mut found);
    Ok(found.into_iter().map(|(position, case)| (position, Term::all(equations(case)))).collect())
}

/// Drops the literals of a case without which it still contradicts what is asserted.
fn widest(solver: &mut Solver, case: &Term) -> Vec<Term> {
    let zero = Term::int(0);
    let halves = |literal: &Term| match literal.kind() {
        Kind::Zero(own) if !own.contains(&|part| matches!(part.kind(), Kind::Mod(..))) => {
            vec![own.at_least(&zero), own.at_most(&zero)]
        }
        _ => vec![literal.clone()],
    };
    let mut literals: Vec<Term> = case.conjuncts().iter().flat_map(halves).collect();
    literals.sort_by_key(complexity);
    for position in (0..literals.len()).rev() {
        let literal = literals.remove(position);
        if solver.allows(&Term::all(literals.clone())) != Ok(false) {
            literals.insert(position, literal);
        }
    }
    literals
}

/// Two cases that differ only in `t < 0` and `t > 0` are one, with `t <> 0`.
fn join_inequalities(cases: &mut Vec<(usize, Vec<Term>)>) {
    let mut position = 0;
    while position < cases.len() {
        for at in 0..cases[position].1.len() {
            let Kind::NonNegative(term) = cases[position].1[at].kind() else { continue };
            let (middle, zero) = (term.offset(1), Term::int(0));
            let mut twin = cases[position].1.clone();
            twin[at] = middle.less(&zero);
            let is_twin = |(_, other): &(usize, Vec<Term>)| {
                other.len() == twin.len() && twin.iter().all(|own| other.contains(own))
            };
            if let Some(after) = cases[position + 1..].iter().position(is_twin) {
                cases.remove(position + 1 + after);
                cases[position].1[at] = middle.equals(&zero).not();
            }
        }
        position += 1;
    }
}

fn equations(facts: Vec<Term>) -> Vec<Term> {
    crate::present::types::tidy(facts)
}

/// The facts that the others do not imply, simplest first.
pub fn essential(solver: &mut Solver, known: &Term, facts: Vec<Term>) -> Vec<Term> {
    let mut facts = equations(facts);
    facts.sort_by_key(complexity);
    solver.scope(known, |solver| {
        for position in (0..facts.len()).rev() {
            let fact = facts.remove(position);
            if solver.allows(&Term::all(facts.clone()).and(&fact.not())) != Ok(false) {
                facts.insert(position, fact);
            }
        }
    });
    facts
}

/// An equation says more than a bound does, and is no harder to read.
fn complexity(fact: &Term) -> (bool, usize, usize) {
    (!matches!(fact.kind(), Kind::Zero(_)), fact.symbols().len(), fact.size())
}

/// Writes `len xs <= 0` as `len xs = 0`.
pub fn sharpened(formula: &Term, scalars: &[Scalar]) -> Term {
    formula.rewrite(&mut |atom| {
        let Kind::NonNegative(term) = atom.kind() else { return None };
        let symbol = term.scaled(-1).as_symbol()?;
        let range = scalars.get(symbol.index())?.range(&symbol.term());
        (range == symbol.term().at_least(&Term::int(0))).then(|| term.equals(&Term::int(0)))
    })
}
