//! Relates two recursive calls, by a κ for both together whose recursion takes both a step at once.

use std::collections::BTreeSet;

use super::{Application, Clause, Head, Kappa, KappaId, Premise, Symbol, System, Term};

/// More pairs of clauses than this would make too large a system.
const MOST_PAIRS: usize = 16;

impl System {
    /// Each query on the outcomes of two calls on related arguments gets a further premise `both(x, y)`.
    ///
    /// The new clauses derive `both(x, y)` from any derivations of `κ₁(x)` and `κ₂(y)`, by induction
    /// on their total height. So the premise holds wherever those two do, and excuses no failure.
    pub fn with_pairs(&self) -> System {
        let definitions = self.definitions();
        let mut system = self.clone();
        let mut pairs: Vec<((KappaId, KappaId), KappaId)> = Vec::new();
        for (position, query) in
            self.clauses.iter().enumerate().filter(|(_, one)| one.defined().is_none())
        {
            let is_outcome =
                |premise: &&Premise| self.kappa(premise.application.kappa).first_result > 0;
            let outcomes: Vec<&Premise> = query.body.iter().filter(is_outcome).collect();
            let [.., first, second] = outcomes[..] else { continue };
            let key = (first.application.kappa, second.application.kappa);
            let sides = [key.0, key.1].map(|kappa| &definitions[kappa.index()]);
            let [(a, a_result), (b, _)] = [first, second].map(|premise| {
                let (given, result) = premise
                    .application
                    .arguments
                    .split_at(self.kappa(premise.application.kappa).first_result);
                let symbols =
                    |terms: &[Term]| terms.iter().flat_map(Term::symbols).collect::<BTreeSet<_>>();
                (symbols(given), symbols(result))
            });
            let are_side_by_side = !a.is_disjoint(&b) && a_result.is_disjoint(&b);
            if !are_side_by_side || sides[0].len() * sides[1].len() > MOST_PAIRS {
                continue;
            }
            let both = pairs
                .iter()
                .find(|(own, _)| *own == key)
                .map(|(_, both)| *both)
                .unwrap_or_else(|| {
                    let both = KappaId::new(system.kappas.len());
                    let (a, b) = (self.kappa(key.0), self.kappa(key.1));
                    let parameters = [&a.parameters[..], &b.parameters[..]].concat();
                    system.kappas.push(Kappa {
                        name: format!("{}×{}", a.name, b.name),
                        parameters,
                        first_result: 0,
                    });
                    for (a, b) in sides[0].iter().flat_map(|a| sides[1].iter().map(move |b| (a, b)))
                    {
                        system.clauses.extend(product(&self.clauses[*a], &self.clauses[*b], both));
                    }
                    pairs.push((key, both));
                    both
                });
            system.clauses[position].body.push(together(first, second, both));
        }
        system
    }
}

fn together(first: &Premise, second: &Premise, both: KappaId) -> Premise {
    let arguments = [&first.application.arguments[..], &second.application.arguments[..]].concat();
    Premise {
        guard: first.guard.and(&second.guard),
        application: Application { kappa: both, arguments, tag: None },
    }
}

fn product(first: &Clause, second: &Clause, both: KappaId) -> Option<Clause> {
    let shift = first.first_unused_symbol();
    let second = second.map_terms(|term| {
        term.rewrite(&mut |part| {
            part.as_symbol().map(|own| Symbol::new(own.index() + shift, own.sort).term())
        })
    });
    let own = |clause: &Clause| {
        let head = Premise { guard: Term::bool(true), application: clause.defined()?.clone() };
        let calls =
            clause.body.iter().filter(|one| one.application.kappa == head.application.kappa);
        Some((calls.cloned().collect::<Vec<_>>(), head))
    };
    let ((first_calls, first_head), (second_calls, second_head)) = (own(first)?, own(&second)?);
    let mut body = [&first.body[..], &second.body[..]].concat();
    body.extend(first_calls.iter().flat_map(|a| second_calls.iter().map(|b| together(a, b, both))));
    let head = Head::Kappa(together(&first_head, &second_head, both).application);
    Some(Clause {
        constraint: first.constraint.and(&second.constraint),
        body,
        head,
        inputs: Vec::new(),
    })
}
