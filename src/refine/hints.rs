//! The user's `qualif` hints, as formulas.

use indexmap::IndexSet;

use super::theory::arithmetic::compare_terms;
use crate::anf::{Operator, Predicate, Program};
use crate::logic::{Sort, Symbol, Term};

/// In each, symbol 0 is `v`, and each later symbol is one `_`.
pub fn hints(program: &Program) -> Vec<Term> {
    program
        .qualifiers
        .iter()
        .filter_map(|hint| formula(hint, &mut IndexSet::new()))
        .filter(|term| term.sort() == Sort::Bool)
        .collect()
}

/// A measure of a value is one more scalar of it, so it stands for any integer too.
fn formula(predicate: &Predicate, wildcards: &mut IndexSet<u32>) -> Option<Term> {
    let mut integer =
        |part: &Predicate| formula(part, wildcards).filter(|term| term.sort() == Sort::Int);
    Some(match predicate {
        Predicate::Subject => Symbol::new(0, Sort::Int).term(),
        Predicate::Wildcard(place) => {
            Symbol::new(wildcards.insert_full(*place).0 + 1, Sort::Int).term()
        }
        Predicate::Int(value) => Term::int(*value),
        Predicate::Bool(value) => Term::bool(*value),
        Predicate::Length(of)
        | Predicate::Size(of)
        | Predicate::Height(of)
        | Predicate::Measure(_, of)
        | Predicate::Field { of, .. } => integer(of)?,
        Predicate::Compare(comparison, a, b) => {
            compare_terms(*comparison, &integer(a)?, &integer(b)?)
        }
        Predicate::Binary(Operator::Add, a, b) => integer(a)?.plus(&integer(b)?),
        Predicate::Binary(Operator::Subtract, a, b) => integer(a)?.minus(&integer(b)?),
        Predicate::Binary(Operator::Multiply, a, b) => integer(a)?.times(&integer(b)?),
        Predicate::Binary(Operator::Divide, a, b) => integer(a)?.div(&integer(b)?),
        Predicate::Binary(Operator::Remainder, a, b) => integer(a)?.modulo(&integer(b)?),
        Predicate::If(test, a, b) => {
            let [test, a, b] = [test, a, b].map(|part| formula(part, wildcards));
            let (test, a, b) = (test?, a?, b?);
            (test.sort() == Sort::Bool && a.sort() == b.sort()).then(|| test.choose(&a, &b))?
        }
        _ => {
            let mut test = |part: &Predicate| {
                formula(part, wildcards).filter(|term| term.sort() == Sort::Bool)
            };
            match predicate {
                Predicate::Not(inner) => test(inner)?.not(),
                Predicate::Binary(Operator::And, a, b) => test(a)?.and(&test(b)?),
                Predicate::Binary(Operator::Or, a, b) => test(a)?.or(&test(b)?),
                Predicate::Binary(Operator::Implies, a, b) => test(a)?.implies(&test(b)?),
                _ => return None,
            }
        }
    })
}
