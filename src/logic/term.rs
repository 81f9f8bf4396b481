//! Formulas and integer terms. Each constructor simplifies, so equal meanings often look equal.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::{IBig, Linear, euclidean_division};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sort {
    Int,
    Bool,
    /// From integers to integers.
    Array,
}

/// A logical variable. In a formula about a κ, the number is the position of a parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol {
    pub number: u32,
    pub sort: Sort,
}

#[derive(Clone)]
pub struct Term(Arc<Node>);

struct Node {
    kind: Kind,
    hash: u64,
    size: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Bool(bool),
    Var(Symbol),
    /// An integer constant, or any sum that is more than one bare term.
    Linear(Linear),
    /// Neither factor is a constant.
    Product(Term, Term),
    /// Euclidean, as in SMT-LIB.
    Div(Term, Term),
    /// Euclidean, so never negative.
    Mod(Term, Term),
    /// `term >= 0`
    NonNegative(Term),
    /// `term = 0`
    Zero(Term),
    /// Of two formulas or two arrays.
    Same(Term, Term),
    Not(Term),
    And(Vec<Term>),
    Or(Vec<Term>),
    If(Term, Term, Term),
    Select(Term, Term),
    Store(Term, Term, Term),
    /// The array that has this element everywhere.
    Filled(Term),
    /// Binds [`Symbol::INDEX`].
    EveryIndex(Term),
}

pub type Substitution = FxHashMap<Symbol, Term>;

impl Symbol {
    /// The one variable that is ever quantified. It is never free in a clause.
    pub const INDEX: Symbol = Symbol { number: (1 << 28) - 1, sort: Sort::Int };

    pub fn new(number: usize, sort: Sort) -> Symbol {
        Symbol { number: number as u32, sort }
    }

    pub fn index(self) -> usize {
        self.number as usize
    }

    pub fn term(self) -> Term {
        Term::new(Kind::Var(self))
    }
}

impl Term {
    pub(super) fn new(kind: Kind) -> Term {
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let mut size = 1usize;
        kind.for_each_child(|child| size = size.saturating_add(child.size()));
        Term(Arc::new(Node { kind, hash: hasher.finish(), size }))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// The number of nodes, as a tree.
    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn sort(&self) -> Sort {
        match self.kind() {
            Kind::Var(symbol) => symbol.sort,
            Kind::If(_, then, _) => then.sort(),
            Kind::Store(..) | Kind::Filled(_) => Sort::Array,
            Kind::Linear(_)
            | Kind::Product(..)
            | Kind::Div(..)
            | Kind::Mod(..)
            | Kind::Select(..) => Sort::Int,
            _ => Sort::Bool,
        }
    }

    pub fn bool(value: bool) -> Term {
        Term::new(Kind::Bool(value))
    }

    pub fn int(value: impl Into<IBig>) -> Term {
        Linear::constant(value).term()
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Kind::Bool(value) = self.kind() { Some(*value) } else { None }
    }

    pub fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn is_false(&self) -> bool {
        self.as_bool() == Some(false)
    }

    pub fn as_int(&self) -> Option<&IBig> {
        match self.kind() {
            Kind::Linear(linear) if linear.terms.is_empty() => Some(&linear.constant),
            _ => None,
        }
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        if let Kind::Var(symbol) = self.kind() { Some(*symbol) } else { None }
    }

    pub fn plus(&self, other: &Term) -> Term {
        Linear::of(self).plus(&Linear::of(other), &IBig::ONE).term()
    }

    pub fn minus(&self, other: &Term) -> Term {
        Linear::of(self).plus(&Linear::of(other), &IBig::NEG_ONE).term()
    }

    pub fn offset(&self, by: impl Into<IBig>) -> Term {
        let mut sum = Linear::of(self);
        sum.constant += by.into();
        sum.term()
    }

    pub fn scaled(&self, factor: impl Into<IBig>) -> Term {
        Linear::of(self).scaled(&factor.into()).term()
    }

    /// Multiplies out, unless that makes a long sum.
    pub fn times(&self, other: &Term) -> Term {
        let product = |a: &Term, b: &Term| {
            let mut factors = [a.factors(), b.factors()].concat();
            factors.sort();
            let last = factors.pop().unwrap_or_else(|| Term::int(1));
            factors.into_iter().rfold(last, |rest, factor| Term::new(Kind::Product(factor, rest)))
        };
        let (left, right) = (Linear::of(self), Linear::of(other));
        if left.terms.len() * right.terms.len() > 16 {
            return Term::new(Kind::Product(self.min(other).clone(), self.max(other).clone()));
        }
        let mut sum = right.scaled(&left.constant);
        for (a, coefficient) in &left.terms {
            sum = sum.plus(&Linear::of(a), &(coefficient * &right.constant));
            for (b, other_coefficient) in &right.terms {
                sum = sum.plus(&Linear::of(&product(a, b)), &(coefficient * other_coefficient));
            }
        }
        sum.term()
    }

    fn factors(&self) -> Vec<Term> {
        match self.kind() {
            Kind::Product(a, b) => [a.factors(), b.factors()].concat(),
            _ => vec![self.clone()],
        }
    }

    pub fn div(&self, divisor: &Term) -> Term {
        match (self.as_int(), divisor.as_int()) {
            (_, Some(one)) if one.is_one() => self.clone(),
            (Some(a), Some(b)) if !b.is_zero() => Term::int(euclidean_division(a, b).0),
            _ => Term::new(Kind::Div(self.clone(), divisor.clone())),
        }
    }

    pub fn modulo(&self, divisor: &Term) -> Term {
        let Some(modulus) = divisor.as_int().filter(|modulus| !modulus.is_zero()) else {
            return Term::new(Kind::Mod(self.clone(), divisor.clone()));
        };
        let mut rest = Linear::of(self);
        rest.terms.retain(|(_, coefficient)| !(coefficient % modulus).is_zero());
        rest.constant = euclidean_division(&rest.constant, modulus).1;
        if rest.terms.is_empty() {
            return rest.term();
        }
        Term::new(Kind::Mod(rest.term(), divisor.clone()))
    }

    pub fn divisible_by(&self, modulus: impl Into<IBig>) -> Term {
        self.modulo(&Term::int(modulus)).equals(&Term::int(0))
    }

    pub fn at_least(&self, other: &Term) -> Term {
        Linear::of(self).plus(&Linear::of(other), &IBig::NEG_ONE).non_negative()
    }

    pub fn at_most(&self, other: &Term) -> Term {
        other.at_least(self)
    }

    pub fn greater(&self, other: &Term) -> Term {
        self.at_least(&other.offset(1))
    }

    pub fn less(&self, other: &Term) -> Term {
        other.greater(self)
    }

    pub fn between(&self, low: impl Into<IBig>, high: impl Into<IBig>) -> Term {
        self.at_least(&Term::int(low)).and(&self.at_most(&Term::int(high)))
    }

    /// Of two terms of any one sort.
    pub fn equals(&self, other: &Term) -> Term {
        if self == other {
            return Term::bool(true);
        }
        if self.sort() == Sort::Int {
            return Linear::of(self).plus(&Linear::of(other), &IBig::NEG_ONE).zero();
        }
        match (self.as_bool(), other.as_bool()) {
            (Some(value), _) => other.is(value),
            (_, Some(value)) => self.is(value),
            _ => Term::new(Kind::Same(self.min(other).clone(), self.max(other).clone())),
        }
    }

    /// The formula, or its negation.
    pub fn is(&self, value: bool) -> Term {
        if value { self.clone() } else { self.not() }
    }

    /// Pushes the negation inwards.
    pub fn not(&self) -> Term {
        match self.kind() {
            Kind::Bool(value) => Term::bool(!value),
            Kind::Not(inner) => inner.clone(),
            Kind::NonNegative(term) => term.less(&Term::int(0)),
            Kind::And(parts) => Term::any(parts.iter().map(Term::not)),
            Kind::Or(parts) => Term::all(parts.iter().map(Term::not)),
            _ => Term::new(Kind::Not(self.clone())),
        }
    }

    pub fn and(&self, other: &Term) -> Term {
        Term::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Term) -> Term {
        Term::any([self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Term) -> Term {
        self.not().or(other)
    }

    pub fn all(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::connect(parts, true)
    }

    pub fn any(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::connect(parts, false)
    }

    fn connect(parts: impl IntoIterator<Item = Term>, unit: bool) -> Term {
        let mut kept = Vec::new();
        let mut seen = FxHashSet::default();
        for part in parts {
            for part in if unit { part.conjuncts() } else { part.disjuncts() } {
                if part.as_bool() == Some(!unit) {
                    return Term::bool(!unit);
                }
                if seen.insert(part.clone()) {
                    kept.push(part.clone());
                }
            }
        }
        let clashes = |part: &Term| match part.kind() {
            Kind::Not(inner) => seen.contains(inner),
            Kind::NonNegative(_) if kept.len() <= 8 => seen.contains(&part.not()),
            _ => false,
        };
        match &kept[..] {
            [] => Term::bool(unit),
            [only] => only.clone(),
            _ if kept.iter().any(clashes) => Term::bool(!unit),
            _ => Term::new(if unit { Kind::And(kept) } else { Kind::Or(kept) }),
        }
    }

    pub fn conjuncts(&self) -> &[Term] {
        match self.kind() {
            Kind::And(parts) => parts,
            Kind::Bool(true) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn disjuncts(&self) -> &[Term] {
        match self.kind() {
            Kind::Or(parts) => parts,
            Kind::Bool(false) => &[],
            _ => std::slice::from_ref(self),
        }
    }

    /// `if self then .. else ..`, of any sort.
    pub fn choose(&self, then: &Term, otherwise: &Term) -> Term {
        match (self.kind(), then.as_bool(), otherwise.as_bool()) {
            (Kind::Bool(value), ..) => (if *value { then } else { otherwise }).clone(),
            _ if then == otherwise => then.clone(),
            (_, Some(true), _) => self.or(otherwise),
            (_, Some(false), _) => self.not().and(otherwise),
            (_, _, Some(true)) => self.implies(then),
            (_, _, Some(false)) => self.and(then),
            (Kind::Not(inner), ..) => inner.choose(otherwise, then),
            _ => Term::new(Kind::If(self.clone(), then.clone(), otherwise.clone())),
        }
    }

    /// A formula as 0 or 1. An integer is left as it is.
    pub fn as_number(&self) -> Term {
        match self.sort() {
            Sort::Bool => self.choose(&Term::int(1), &Term::int(0)),
            _ => self.clone(),
        }
    }

    pub fn select(&self, index: &Term) -> Term {
        match self.kind() {
            Kind::Filled(element) => element.clone(),
            Kind::Store(array, at, element) => match at.equals(index).as_bool() {
                Some(true) => element.clone(),
                Some(false) => array.select(index),
                None => Term::new(Kind::Select(self.clone(), index.clone())),
            },
            _ => Term::new(Kind::Select(self.clone(), index.clone())),
        }
    }

    pub fn store(&self, index: &Term, element: &Term) -> Term {
        Term::new(Kind::Store(self.clone(), index.clone(), element.clone()))
    }

    pub fn filled(element: &Term) -> Term {
        Term::new(Kind::Filled(element.clone()))
    }

    /// The formula holds for every value of [`Symbol::INDEX`].
    pub fn at_every_index(&self) -> Term {
        if self.mentions(Symbol::INDEX) {
            Term::new(Kind::EveryIndex(self.clone()))
        } else {
            self.clone()
        }
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.hash == other.0.hash && self.kind() == other.kind()
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.hash);
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Term) -> std::cmp::Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return std::cmp::Ordering::Equal;
        }
        self.kind().cmp(other.kind())
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = |symbol: Symbol| format!("x{}", symbol.number);
        formatter.write_str(&super::readable::formula(self, super::readable::Style::Ml, &name))
    }
}
