//! Makes a system smaller without changing its solutions.

use std::collections::BTreeSet;

use super::{
    Clause, Head, KappaId, Kind, Linear, Reading, Sort, Substitution, Symbol, System, Term,
};

impl System {
    /// These queries and the clauses that they depend on, with the κs numbered afresh. Also gives
    /// each κ's former number.
    pub fn cone(&self, queries: &[usize]) -> (System, Vec<KappaId>) {
        let definitions = self.definitions();
        let mut clauses: BTreeSet<usize> = queries.iter().copied().collect();
        let (mut pending, mut kappas) = (queries.to_vec(), BTreeSet::new());
        while let Some(position) = pending.pop() {
            for kappa in self.clauses[position].used().filter(|kappa| kappas.insert(*kappa)) {
                clauses.extend(&definitions[kappa.index()]);
                pending.extend(&definitions[kappa.index()]);
            }
        }
        let former: Vec<KappaId> = kappas.into_iter().collect();
        let renumber = |position: usize| {
            let mut clause = self.clauses[position].clone();
            let head = if let Head::Kappa(head) = &mut clause.head { Some(head) } else { None };
            for application in
                clause.body.iter_mut().map(|premise| &mut premise.application).chain(head)
            {
                application.kappa =
                    KappaId::new(former.partition_point(|own| *own < application.kappa));
            }
            clause
        };
        let kappas = former.iter().map(|kappa| self.kappa(*kappa).clone()).collect();
        (System { kappas, clauses: clauses.into_iter().map(renumber).collect() }, former)
    }
}

impl Clause {
    /// Substitutes away the symbols that equations define. An argument of a premise stays a symbol,
    /// so that the atoms of the clause speak of the κ's parameters.
    pub fn simplified(&self) -> Clause {
        const MOST_PASSES: usize = 12;
        let mut clause = self.clone();
        for _ in 0..MOST_PASSES {
            let arguments = clause.body.iter().flat_map(|premise| &premise.application.arguments);
            let pinned: BTreeSet<Symbol> = arguments.filter_map(Term::as_symbol).collect();
            let mut substitution = Substitution::default();
            let mut used = BTreeSet::new();
            for fact in clause.constraint.conjuncts() {
                let Some((symbol, value)) =
                    definition(&fact.substitute(&substitution), &pinned, &used)
                else {
                    continue;
                };
                value.for_each_symbol(&mut |own| _ = used.insert(own));
                substitution.insert(symbol, value);
            }
            if substitution.is_empty() {
                break;
            }
            clause = clause.map_terms(|term| term.substitute(&substitution));
        }
        clause.retain_premises(|premise| !premise.guard.is_false());
        let mut seen = rustc_hash::FxHashSet::default();
        clause.retain_premises(|one| {
            seen.insert((
                one.guard.clone(),
                one.application.kappa,
                one.application.arguments.clone(),
            ))
        });
        clause.numbered_afresh()
    }

    /// Keeps the order of the symbols, so that the same clause looks the same wherever it comes from.
    fn numbered_afresh(&self) -> Clause {
        let mut symbols = self.symbols();
        symbols.extend(self.inputs.iter().flat_map(Reading::terms).flat_map(Term::symbols));
        let renumbered =
            |(number, old): (usize, Symbol)| (old, Symbol::new(number, old.sort).term());
        let substitution: Substitution = symbols.into_iter().enumerate().map(renumbered).collect();
        self.map_terms(|term| term.substitute(&substitution))
    }
}

/// A symbol that the fact defines, other than those in `taken`, and its value.
fn definition(
    fact: &Term,
    pinned: &BTreeSet<Symbol>,
    taken: &BTreeSet<Symbol>,
) -> Option<(Symbol, Term)> {
    let is_simple = |value: &Term| match value.kind() {
        Kind::Linear(linear) => {
            linear.terms.iter().all(|(term, _)| term.as_symbol().is_some()) && value.size() <= 16
        }
        Kind::Var(_) | Kind::Bool(_) => true,
        _ => false,
    };
    let candidates: Vec<(Symbol, Term)> = match fact.kind() {
        Kind::Var(symbol) => vec![(*symbol, Term::bool(true))],
        Kind::Not(inner) => {
            inner.as_symbol().map(|symbol| (symbol, Term::bool(false))).into_iter().collect()
        }
        Kind::Same(a, b) => [(b, a), (a, b)]
            .into_iter()
            .filter_map(|(a, b)| Some((a.as_symbol()?, b.clone())))
            .collect(),
        Kind::Zero(difference) => {
            let linear = Linear::of(difference);
            let symbols = linear.terms.iter().rev().filter_map(|(term, _)| term.as_symbol());
            symbols.filter_map(|symbol| Some((symbol, linear.solve_for(symbol)?))).collect()
        }
        _ => Vec::new(),
    };
    candidates.into_iter().find(|(symbol, value)| {
        let is_test = symbol.sort == Sort::Bool && value.size() <= 8 && !value.mentions(*symbol);
        !pinned.contains(symbol) && !taken.contains(symbol) && (is_simple(value) || is_test)
    })
}
