//! A clause made ready for the transfer function: linear, free of arrays, and with what is known.

use dashu_int::ops::Abs;
use rustc_hash::FxHashMap;

use super::space::Space;
use crate::logic::{Application, Clause, Kind, Premise, Solution, Sort, Symbol, System, Term};

/// It derives all that its clause does, and perhaps more.
pub struct Rule {
    pub constraint: Term,
    /// Known disjunctions. They rule out models, but are not worth a split into cases.
    pub background: Term,
    pub premises: Vec<Premise>,
    pub head: Application,
    /// Those of the point that it derives.
    pub coordinates: Vec<Term>,
    pub symbols: Vec<Symbol>,
}

impl Rule {
    /// `None` for a clause with no κ at its head.
    pub fn new(system: &System, clause: &Clause, known: &Solution) -> Option<Rule> {
        let mut relaxation = Relaxation {
            next_symbol: clause.first_unused_symbol(),
            names: FxHashMap::default(),
            facts: Vec::new(),
        };
        let mut clause = clause.map_terms(|term| relaxation.relax(term));
        let (mut facts, mut background) = (relaxation.facts, Vec::new());
        for Premise { guard, application } in &clause.body {
            for fact in known.of(application.kappa).conjuncts().iter().filter(|it| is_linear(it)) {
                let list = if fact.disjuncts().len() > 1 { &mut background } else { &mut facts };
                list.push(guard.implies(&fact.instantiate(&application.arguments)));
            }
        }
        clause.constraint = clause.constraint.and(&Term::all(facts));
        let head = clause.defined()?.clone();
        let space = Space::of(system.kappa(head.kappa));
        Some(Rule {
            symbols: clause.symbols().into_iter().filter(|it| it.sort != Sort::Array).collect(),
            coordinates: space
                .coordinates
                .iter()
                .map(|it| it.instantiate(&head.arguments))
                .collect(),
            constraint: clause.constraint,
            background: Term::all(background),
            premises: clause.body,
            head,
        })
    }

    /// Drops what makes a query hard: disjunctive knowledge, and what is said of multiples and
    /// remainders outside definitions. Whether there was any.
    pub fn coarsen(&mut self) -> bool {
        let needs_rounding = |part: &Term| match part.kind() {
            Kind::Linear(sum) => sum.terms.iter().any(|(_, factor)| !factor.abs().is_one()),
            kind => matches!(kind, Kind::Mod(..) | Kind::Div(..)),
        };
        let is_easy = |fact: &&Term| match fact.kind() {
            Kind::Zero(sum) if !matches!(sum.kind(), Kind::Mod(..)) => true,
            _ => !fact.contains(&needs_rounding),
        };
        let easy = Term::all(self.constraint.conjuncts().iter().filter(is_easy).cloned());
        let changed = easy != self.constraint || !self.background.is_true();
        (self.constraint, self.background) = (easy, Term::bool(true));
        changed
    }
}

/// Whether it is in linear integer arithmetic, with division by constants.
pub fn is_linear(term: &Term) -> bool {
    !term.contains(&is_opaque)
}

fn is_opaque(term: &Term) -> bool {
    match term.kind() {
        Kind::Product(..) | Kind::Select(..) | Kind::EveryIndex(_) => true,
        Kind::Div(_, divisor) | Kind::Mod(_, divisor) => {
            divisor.as_int().is_none_or(|divisor| divisor.is_zero())
        }
        Kind::Same(array, _) => array.sort() == Sort::Array,
        _ => false,
    }
}

/// Puts a fresh symbol in place of each opaque term, and gathers linear facts about it.
struct Relaxation {
    next_symbol: usize,
    names: FxHashMap<Term, Term>,
    facts: Vec<Term>,
}

impl Relaxation {
    fn relax(&mut self, term: &Term) -> Term {
        term.rewrite(&mut |part| is_opaque(part).then(|| self.name(part)))
    }

    fn name(&mut self, term: &Term) -> Term {
        if let Some(name) = self.names.get(term) {
            return name.clone();
        }
        let name = Symbol::new(self.next_symbol, term.sort()).term();
        self.next_symbol += 1;
        self.names.insert(term.clone(), name.clone());
        if let Kind::Product(a, b) | Kind::Div(a, b) | Kind::Mod(a, b) = term.kind() {
            let (a, b, zero) = (self.relax(a), self.relax(b), Term::int(0));
            let natural = a.at_least(&zero).implies(&name.at_least(&zero).and(&name.at_most(&a)));
            self.facts.push(match term.kind() {
                Kind::Product(..) => product_bounds(&a, &b, &name),
                Kind::Div(..) => b.greater(&zero).implies(&natural),
                _ => (b.greater(&zero)).implies(&Term::all([
                    name.at_least(&zero),
                    name.less(&b),
                    natural,
                ])),
            });
        }
        name
    }
}

/// A factor is zero, or `(|a| - 1) · (|b| - 1) >= 0`.
fn product_bounds(a: &Term, b: &Term, product: &Term) -> Term {
    let zero = Term::int(0);
    let vanishes = a.equals(&zero).or(&b.equals(&zero)).and(&product.equals(&zero));
    let quadrants = [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(|(sign_a, sign_b)| {
        let (a, b, product) = (a.scaled(sign_a), b.scaled(sign_b), product.scaled(sign_a * sign_b));
        Term::all([a.greater(&zero), b.greater(&zero), product.at_least(&a.plus(&b).offset(-1))])
    });
    Term::any(quadrants).or(&vanishes)
}
