//! Parameters that only repeat another one, and so are not worth a guess.

use crate::logic::{
    Application, Clause, Kappa, KappaId, Solution, Substitution, Symbol, System, Term,
};

/// For each κ and parameter, the last parameter that is always equal to it.
pub struct Copies(Vec<Vec<usize>>);

impl Copies {
    /// Takes all parameters of a sort to be equal, and parts those that a clause gives different terms.
    pub fn new(system: &System) -> Copies {
        let by_sort = system.kappas.iter().map(|kappa| {
            last_of_each(&kappa.parameters.iter().map(|one| one.sort).collect::<Vec<_>>())
        });
        let mut copies = Copies(by_sort.collect());
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for clause in &system.clauses {
                let Some(head) = clause.defined() else { continue };
                let arguments = copies.canonical(clause, &head.arguments);
                let own = &mut copies.0[head.kappa.index()];
                let parted = last_of_each(&own.iter().zip(arguments).collect::<Vec<_>>());
                changed |= std::mem::replace(own, parted) != *own;
            }
        }
        copies
    }

    pub fn original(&self, kappa: KappaId, position: usize) -> usize {
        self.0[kappa.index()][position]
    }

    pub fn is_copy(&self, kappa: KappaId, parameter: Symbol) -> bool {
        self.original(kappa, parameter.index()) != parameter.index()
    }

    /// That each parameter equals its original. These equalities are inductive.
    pub fn equalities(&self, system: &System) -> Solution {
        let of = |(kappa, originals): (&Kappa, &Vec<usize>)| {
            let originals = originals.iter().map(|position| kappa.symbol(*position).term());
            Term::all(
                kappa
                    .symbols()
                    .zip(originals)
                    .map(|(copy, original)| copy.term().equals(&original)),
            )
        };
        Solution(system.kappas.iter().zip(&self.0).map(of).collect())
    }

    /// The terms, with one variable for all those that the premises make equal.
    fn canonical(&self, clause: &Clause, terms: &[Term]) -> Vec<Term> {
        let mut renaming = Substitution::default();
        for premise in clause.body.iter().filter(|premise| premise.guard.is_true()) {
            let Application { kappa, arguments, .. } = &premise.application;
            for (copy, original) in arguments.iter().zip(&self.0[kappa.index()]) {
                let [copy, original] =
                    [copy, &arguments[*original]].map(|one| one.substitute(&renaming));
                if let (Some(symbol), Some(_)) = (copy.as_symbol(), original.as_symbol()) {
                    renaming
                        .values_mut()
                        .filter(|one| **one == copy)
                        .for_each(|one| *one = original.clone());
                    renaming.insert(symbol, original);
                }
            }
        }
        terms.iter().map(|term| term.substitute(&renaming)).collect()
    }
}

/// Whether the parameter only remembers the value that a later one had when the loop was entered.
pub fn is_entry_value(system: &System, kappa: KappaId, parameter: Symbol) -> bool {
    let position = parameter.index();
    system.clauses.iter().all(|clause| {
        let Some(head) = clause.defined().filter(|head| head.kappa == kappa) else { return true };
        let value = &head.arguments[position];
        match clause.body.iter().find(|premise| premise.application.kappa == kappa) {
            Some(before) => before.application.arguments[position] == *value,
            None => head.arguments[position + 1..].contains(value),
        }
    })
}

/// For each item, the last position that has an equal one.
fn last_of_each<T: PartialEq>(items: &[T]) -> Vec<usize> {
    items.iter().filter_map(|item| items.iter().rposition(|other| other == item)).collect()
}
