//! The one place where symbols, κs and constraints are made.

use super::path::{Fact, Floor, Path};
use crate::logic::{Head, IBig, Kappa, KappaId, Kind, Linear, Sort, Symbol, Term};

/// Past this size a term is given a symbol, so that no term grows with the program.
const LARGEST_TERM: usize = 32;

#[derive(Default)]
pub struct Builder {
    pub symbols: Vec<SymbolFacts>,
    pub kappas: Vec<(Kappa, Purpose)>,
    pub constraints: Vec<Constraint>,
    /// The environment at the point that is being checked.
    pub path: Path,
    pub floor: Floor,
}

#[derive(Clone, Default)]
pub struct SymbolFacts {
    /// What the user calls its value.
    pub name: Option<String>,
    pub bounds: Bounds,
    /// Holds on every path, so it must be true of a total function of older symbols.
    pub definition: Option<Term>,
    /// The term that it stands for, if that is its definition.
    meaning: Option<Term>,
}

/// The least and the greatest value, where there is one.
pub type Bounds = (Option<i128>, Option<i128>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The arguments or an outcome of a function.
    Call,
    /// The arguments of a function that is itself a value.
    Callback,
    /// The head of a loop, with this many ghosts. The symbols before `first_symbol` are from outside.
    Loop { ghosts: usize, first_symbol: usize },
    /// What a container holds. Without a use for the content, such a κ says nothing of value.
    Content,
}

/// A split subtyping constraint, `Γ ⊢ head`.
pub struct Constraint {
    pub path: Path,
    pub floor: Floor,
    pub head: Head,
}

impl Builder {
    pub fn fresh(&mut self, sort: Sort, bounds: Bounds) -> Term {
        self.symbols.push(SymbolFacts { bounds, ..SymbolFacts::default() });
        Symbol::new(self.symbols.len() - 1, sort).term()
    }

    pub fn unknown(&mut self, sort: Sort) -> Term {
        self.fresh(sort, (None, None))
    }

    /// A new symbol, of which `definition` holds.
    pub fn define(&mut self, sort: Sort, definition: impl FnOnce(&Term) -> Term) -> Term {
        let symbol = self.unknown(sort);
        let last = self.symbols.len() - 1;
        self.symbols[last].definition = Some(definition(&symbol));
        symbol
    }

    /// A symbol that is equal to the term.
    pub fn abbreviate(&mut self, term: &Term) -> Term {
        let bounds = self.bounds(term);
        let symbol = self.define(term.sort(), |symbol| symbol.equals(term));
        let last = self.symbols.len() - 1;
        self.symbols[last].bounds = bounds;
        self.symbols[last].meaning = Some(term.clone());
        symbol
    }

    pub fn abbreviated(&self, symbol: Symbol) -> Option<Term> {
        self.symbols[symbol.index()].meaning.clone()
    }

    pub fn small(&mut self, term: Term) -> Term {
        if term.size() > LARGEST_TERM { self.abbreviate(&term) } else { term }
    }

    /// Names a term that is a bare symbol, unless it has a name.
    pub fn name(&mut self, term: &Term, name: impl FnOnce() -> String) {
        if let Some(symbol) = term.as_symbol() {
            self.symbols[symbol.index()].name.get_or_insert_with(name);
        }
    }

    /// What the bounds of its symbols say of an integer term, on any path.
    pub fn bounds(&self, term: &Term) -> Bounds {
        let small = |value: &IBig| i128::try_from(value).ok();
        match term.kind() {
            Kind::Var(symbol) => self.symbols[symbol.index()].bounds,
            Kind::If(_, a, b) => {
                let (a, b) = (self.bounds(a), self.bounds(b));
                (a.0.zip(b.0).map(|(a, b)| a.min(b)), a.1.zip(b.1).map(|(a, b)| a.max(b)))
            }
            Kind::Linear(Linear { terms, constant }) => {
                let mut sum = (small(constant), small(constant));
                for (term, coefficient) in terms {
                    let (low, high) = self.bounds(term);
                    let (low, high) =
                        if *coefficient > IBig::ZERO { (low, high) } else { (high, low) };
                    let add = |sum: Option<i128>, bound: Option<i128>| {
                        sum?.checked_add(bound?.checked_mul(small(coefficient)?)?)
                    };
                    sum = (add(sum.0, low), add(sum.1, high));
                }
                sum
            }
            _ => (None, None),
        }
    }

    pub fn kappa(&mut self, kappa: Kappa, purpose: Purpose) -> KappaId {
        self.kappas.push((kappa, purpose));
        KappaId::new(self.kappas.len() - 1)
    }

    /// Extends Γ with a guard. `None` if it is plainly false, so that the path ends.
    #[must_use]
    pub fn assume(&mut self, guard: &Term) -> Option<()> {
        if guard.as_bool().is_none() {
            self.note(guard);
        }
        (!guard.is_false()).then_some(())
    }

    /// Extends Γ with a fact that holds of every run that comes here.
    pub fn note(&mut self, fact: &Term) {
        if !fact.is_true() {
            self.path.push(Fact::Holds(fact.clone()));
        }
    }

    /// `Γ ⊢ head`
    pub fn emit(&mut self, head: Head) {
        self.constraints.push(Constraint {
            path: self.path.clone(),
            floor: self.floor.clone(),
            head,
        });
    }
}

/// The formula that says that a term is within its bounds.
pub fn within(term: &Term, (low, high): Bounds) -> Term {
    let low = low.map(|low| term.at_least(&Term::int(low)));
    Term::all(low.into_iter().chain(high.map(|high| term.at_most(&Term::int(high)))))
}
