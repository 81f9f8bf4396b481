//! Walks over terms: their symbols, their atoms, and substitution.

use std::collections::BTreeSet;

use super::{Kind, Linear, Sort, Substitution, Symbol, Term};

impl Kind {
    pub fn for_each_child(&self, mut visit: impl FnMut(&Term)) {
        match self {
            Kind::Bool(_) | Kind::Var(_) => {}
            Kind::Linear(linear) => linear.terms.iter().for_each(|(term, _)| visit(term)),
            Kind::And(parts) | Kind::Or(parts) => parts.iter().for_each(visit),
            Kind::NonNegative(a)
            | Kind::Zero(a)
            | Kind::Not(a)
            | Kind::Filled(a)
            | Kind::EveryIndex(a) => visit(a),
            Kind::Product(a, b)
            | Kind::Div(a, b)
            | Kind::Mod(a, b)
            | Kind::Same(a, b)
            | Kind::Select(a, b) => [a, b].into_iter().for_each(visit),
            Kind::If(a, b, c) | Kind::Store(a, b, c) => [a, b, c].into_iter().for_each(visit),
        }
    }
}

impl Term {
    /// Visits the term and everything in it, outermost first.
    pub fn walk(&self, visit: &mut impl FnMut(&Term)) {
        visit(self);
        self.kind().for_each_child(|child| child.walk(visit));
    }

    pub fn contains(&self, test: &impl Fn(&Term) -> bool) -> bool {
        let mut found = test(self);
        self.kind().for_each_child(|child| found = found || child.contains(test));
        found
    }

    pub fn mentions(&self, symbol: Symbol) -> bool {
        self.contains(&|term| term.as_symbol() == Some(symbol))
    }

    /// Visits each occurrence of a free symbol.
    pub fn for_each_symbol(&self, visit: &mut impl FnMut(Symbol)) {
        self.walk(&mut |term| match term.as_symbol() {
            Some(symbol) if symbol != Symbol::INDEX => visit(symbol),
            _ => {}
        });
    }

    pub fn symbols(&self) -> BTreeSet<Symbol> {
        let mut symbols = BTreeSet::new();
        self.for_each_symbol(&mut |symbol| _ = symbols.insert(symbol));
        symbols
    }

    /// The comparisons and Boolean variables in a term, with repeats.
    pub fn atoms(&self) -> Vec<Term> {
        let mut atoms = Vec::new();
        self.walk(&mut |term| match term.kind() {
            Kind::NonNegative(_) | Kind::Zero(_) | Kind::Var(Symbol { sort: Sort::Bool, .. }) => {
                atoms.push(term.clone())
            }
            _ => {}
        });
        atoms
    }

    pub fn is_nonlinear(&self) -> bool {
        self.contains(&|term| match term.kind() {
            Kind::Product(..) => true,
            Kind::Div(_, divisor) | Kind::Mod(_, divisor) => divisor.as_int().is_none(),
            _ => false,
        })
    }

    /// Replaces, all at once, each outermost subterm for which `replace` has a term.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        replace(self).unwrap_or_else(|| self.map_children(|child| child.rewrite(replace)))
    }

    pub fn substitute(&self, substitution: &Substitution) -> Term {
        self.rewrite(&mut |term| substitution.get(&term.as_symbol()?).cloned())
    }

    /// Puts arguments in place of the parameters in a formula about a κ.
    pub fn instantiate(&self, arguments: &[Term]) -> Term {
        self.rewrite(&mut |term| arguments.get(term.as_symbol()?.index()).cloned())
    }

    /// Rebuilds the term, simplifying, with each child mapped.
    pub fn map_children(&self, mut map: impl FnMut(&Term) -> Term) -> Term {
        let mut new = Vec::new();
        let mut changed = false;
        self.kind().for_each_child(|child| {
            let mapped = map(child);
            changed |= mapped != *child;
            new.push(mapped);
        });
        if !changed {
            return self.clone();
        }
        match self.kind() {
            Kind::Bool(_) | Kind::Var(_) => self.clone(),
            Kind::Linear(linear) => {
                let coefficients = linear.terms.iter().map(|(_, coefficient)| coefficient.clone());
                Linear::sum(new.into_iter().zip(coefficients), linear.constant.clone()).term()
            }
            Kind::Product(..) => new[0].times(&new[1]),
            Kind::Div(..) => new[0].div(&new[1]),
            Kind::Mod(..) => new[0].modulo(&new[1]),
            Kind::NonNegative(_) => Linear::of(&new[0]).non_negative(),
            Kind::Zero(_) => Linear::of(&new[0]).zero(),
            Kind::Same(..) => new[0].equals(&new[1]),
            Kind::Not(_) => new[0].not(),
            Kind::And(_) => Term::all(new),
            Kind::Or(_) => Term::any(new),
            Kind::If(..) => new[0].choose(&new[1], &new[2]),
            Kind::Select(..) => new[0].select(&new[1]),
            Kind::Store(..) => new[0].store(&new[1], &new[2]),
            Kind::Filled(_) => Term::filled(&new[0]),
            Kind::EveryIndex(_) => new[0].at_every_index(),
        }
    }
}
