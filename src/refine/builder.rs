//! The one place where symbols, κs and constraints are made.

use super::environment::{CutPoint, Environment, Fact};
use super::stop::{Flow, Stop};
use crate::logic::{Head, IBig, Kappa, KappaId, Kind, Linear, Sort, Symbol, Term};

/// In nodes. A larger term is given a symbol, so that no term grows with the program, while the
/// conditions that people write stay whole.
const LARGEST_TERM: usize = 32;

#[derive(Default)]
pub struct Builder {
    pub symbols: Vec<SymbolFacts>,
    pub kappas: Vec<(Kappa, Purpose)>,
    pub constraints: Vec<Constraint>,
    /// The environment at the point that is being checked.
    pub env: Environment,
    pub cut: CutPoint,
    pub mode: Mode,
}

/// What the code that is being checked stands for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Run,
    /// The equation of a measure, where integers are mathematical and nothing fails.
    Equation,
}

#[derive(Clone, Default)]
pub struct SymbolFacts {
    /// What the user calls its value.
    pub name: Option<String>,
    pub bounds: Bounds,
    /// Holds in every environment, so it must be true of a total function of older symbols.
    pub definition: Option<Term>,
    /// The term that it stands for, if that is its definition.
    meaning: Option<Term>,
}

/// The least and the greatest value, where there is one.
pub type Bounds = (Option<i128>, Option<i128>);

/// What a κ refines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The arguments or an outcome of a function.
    Call,
    /// The arguments of a function that is itself a value.
    Callback,
    /// The head of a loop, with this many ghosts. The symbols before `first_symbol` are from
    /// outside.
    Loop { ghosts: usize, first_symbol: usize },
    /// What a container holds. Slicing drops it if nothing looks at the content.
    Content,
}

/// A split subtyping constraint, `Γ ⊢ head`.
pub struct Constraint {
    pub env: Environment,
    pub cut: CutPoint,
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

    /// A new symbol for a scalar of the program. In an equation, a signed integer has no bounds.
    pub fn fresh_scalar(&mut self, sort: Sort, bounds: Bounds) -> Term {
        let is_mathematical = self.in_equation() && bounds.0 < Some(0);
        self.fresh(sort, if is_mathematical { (None, None) } else { bounds })
    }

    pub fn in_equation(&self) -> bool {
        self.mode == Mode::Equation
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

    /// The term that [`Builder::abbreviate`] made the symbol for.
    pub fn abbreviated(&self, symbol: Symbol) -> Option<Term> {
        self.symbols[symbol.index()].meaning.clone()
    }

    /// The symbol's definition, for a clause that starts at the cut point. That of a ghost is left
    /// behind with the facts from before, unless it mentions only ghosts.
    pub fn definition_after(&self, cut: &CutPoint, symbol: Symbol) -> Option<&Term> {
        let is_outside =
            |part: &Term| part.as_symbol().is_some_and(|own| !cut.ghosts.contains(&own));
        let definition = self.symbols[symbol.index()].definition.as_ref()?;
        (!cut.ghosts.contains(&symbol) || !definition.contains(&is_outside)).then_some(definition)
    }

    /// The term, or a symbol for it if it is large.
    pub fn small(&mut self, term: Term) -> Term {
        if term.size() > LARGEST_TERM { self.abbreviate(&term) } else { term }
    }

    /// Names a term that is a bare symbol, unless it has a name.
    pub fn name(&mut self, term: &Term, name: impl FnOnce() -> String) {
        if let Some(symbol) = term.as_symbol() {
            self.symbols[symbol.index()].name.get_or_insert_with(name);
        }
    }

    /// What the bounds of its symbols say of an integer term, in any environment.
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

    /// Whether the bounds of its symbols show that the term is within these.
    pub fn is_within(&self, term: &Term, bounds: Bounds) -> bool {
        is_inside(self.bounds(term), bounds)
    }

    pub fn kappa(&mut self, kappa: Kappa, purpose: Purpose) -> KappaId {
        self.kappas.push((kappa, purpose));
        KappaId::new(self.kappas.len() - 1)
    }

    /// Extends Γ with a guard. The branch ends if that is plainly false.
    pub fn assume(&mut self, guard: &Term) -> Flow<()> {
        if guard.as_bool().is_none() {
            self.note(guard);
        }
        if guard.is_false() { Err(Stop::Unreachable) } else { Ok(()) }
    }

    /// Extends Γ with a fact that holds of every run that comes here.
    pub fn note(&mut self, fact: &Term) {
        if !fact.is_true() {
            self.env.push(Fact::Holds(fact.clone()));
        }
    }

    /// `Γ ⊢ head`
    pub fn emit(&mut self, head: Head) {
        self.constraints.push(Constraint { env: self.env.clone(), cut: self.cut.clone(), head });
    }
}

/// The formula that says that a term is within its bounds.
pub fn within(term: &Term, (low, high): Bounds) -> Term {
    let low = low.map(|low| term.at_least(&Term::int(low)));
    Term::all(low.into_iter().chain(high.map(|high| term.at_most(&Term::int(high)))))
}

pub fn is_inside(inner: Bounds, outer: Bounds) -> bool {
    inner.0 >= outer.0 && outer.1.is_none_or(|most| inner.1.is_some_and(|own| own <= most))
}
