//! Turns guarded premises into plain ones, for methods that want textbook Horn clauses.

use rustc_hash::FxHashMap;

use super::{Application, Clause, Head, KappaId, Parameter, Premise, Sort, System, Term};

/// A clause with more distinct guards than this would split into too many.
const MOST_GUARDS_SPLIT: usize = 3;

impl System {
    /// An equivalent system in which every guard is `true`. The κs keep their numbers, and any new
    /// ones come after them.
    pub fn without_guards(&self) -> System {
        let mut plain = System { kappas: self.kappas.clone(), clauses: Vec::new() };
        let mut optional = FxHashMap::default();
        for clause in &self.clauses {
            let mut guards: Vec<&Term> = clause.body.iter().map(|premise| &premise.guard).collect();
            guards.retain(|guard| !guard.is_true());
            guards.sort();
            guards.dedup();
            if guards.len() <= MOST_GUARDS_SPLIT {
                split(clause.clone(), &mut plain.clauses);
                continue;
            }
            let mut clause = clause.clone();
            for premise in clause.body.iter_mut().filter(|premise| !premise.guard.is_true()) {
                let kappa = &mut premise.application.kappa;
                *kappa = *optional.entry(*kappa).or_insert_with(|| plain.add_optional(*kappa));
                let guard = std::mem::replace(&mut premise.guard, Term::bool(true));
                premise.application.arguments.push(guard);
            }
            plain.clauses.push(clause);
        }
        plain
    }

    /// Adds `κ?(x, taken)`, which means `taken ⇒ κ(x)`.
    fn add_optional(&mut self, kappa: KappaId) -> KappaId {
        let mut optional = self.kappa(kappa).clone();
        let arguments: Vec<Term> = optional.symbols().map(|symbol| symbol.term()).collect();
        optional.name.push('?');
        optional.parameters.push(Parameter { name: "taken".to_owned(), sort: Sort::Bool });
        self.kappas.push(optional);
        let id = KappaId::new(self.kappas.len() - 1);
        let application = Application { kappa, arguments: arguments.clone(), tag: None };
        for (taken, body) in
            [(false, vec![]), (true, vec![Premise { guard: Term::bool(true), application }])]
        {
            let arguments = arguments.iter().cloned().chain([Term::bool(taken)]).collect();
            let head = Head::Kappa(Application { kappa: id, arguments, tag: None });
            self.clauses.push(Clause { constraint: Term::bool(true), body, head, inputs: vec![] });
        }
        id
    }
}

fn split(clause: Clause, into: &mut Vec<Clause>) {
    if clause.constraint.is_false() {
        return;
    }
    let Some(guard) = clause.body.iter().map(|premise| &premise.guard).find(|g| !g.is_true())
    else {
        return into.push(clause);
    };
    for taken in [true, false] {
        let mut case = clause.clone();
        case.constraint = case.constraint.and(&guard.is(taken));
        case.retain_premises(|premise| premise.guard != guard.is(!taken));
        for premise in case.body.iter_mut().filter(|premise| premise.guard == guard.is(taken)) {
            premise.guard = Term::bool(true);
        }
        split(case, into);
    }
}
