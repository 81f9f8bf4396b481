//! What signatures say about values, in a form that the interpreter and the prover both read.
//!
//! A contract speaks of first-order values only. A front end turns the signature of a function
//! into a wrapper that checks its arguments and its result.

use super::{Comparison, Var};

#[derive(Clone, Debug, PartialEq)]
pub enum Contract {
    Any,
    /// The value keeps the inner contract, and satisfies the predicate as [`Predicate::Subject`].
    Where(Box<Contract>, Predicate),
    /// One contract for each component.
    Tuple(Vec<Contract>),
    /// One contract for each type argument of a data type, array or reference. It is kept by every
    /// value of that argument that the container holds now.
    Elements(Vec<Contract>),
}

/// A well-sorted, total expression over mathematical integers, Booleans, finite sets of integers
/// and the program's values.
#[derive(Clone, Debug, PartialEq)]
pub enum Predicate {
    /// The `v` of the nearest [`Contract::Where`].
    Subject,
    Var(Var),
    /// In a qualifier: any integer in scope, or, under [`Predicate::Length`], any length.
    /// Copies of one `_`, as in the expansion of `max 0 _`, have the same number.
    Wildcard(u32),
    /// Also a character's code.
    Int(i128),
    Bool(bool),
    Not(Box<Predicate>),
    Binary(Operator, Box<Predicate>, Box<Predicate>),
    /// Both sides are integers or Booleans. Sets have [`Operator::SameSet`].
    Compare(Comparison, Box<Predicate>, Box<Predicate>),
    If(Box<Predicate>, Box<Predicate>, Box<Predicate>),
    /// Of a list, an array or a string.
    Length(Box<Predicate>),
    /// The number of constructors with a recursive field in a recursive data value.
    Size(Box<Predicate>),
    /// The longest chain of those.
    Height(Box<Predicate>),
    /// A component of a tuple, or an immutable field of a data value if it was built by that
    /// constructor (0 for a tuple or a record). Of a value built by another, it is 0 or `false`,
    /// so a type with several constructors offers only its integer and Boolean fields.
    Field {
        of: Box<Predicate>,
        constructor: usize,
        field: usize,
    },
    /// Whether a data value was built by this constructor.
    Is(Box<Predicate>, usize),
    /// A function with [`Role::Measure`](super::Role::Measure), applied.
    Measure(Var, Box<Predicate>),
    /// The set of the integers in the fields of a data value and of its recursive parts. Where the
    /// type has parameters, only the fields whose type is its first parameter count.
    Elements(Box<Predicate>),
    /// The set of these integers.
    Set(Vec<Predicate>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Truncates. Division by zero gives 0.
    Divide,
    /// Has the sign of the dividend, and is the dividend if the divisor is zero.
    Remainder,
    And,
    Or,
    Implies,
    Union,
    Intersection,
    Difference,
    Member,
    Subset,
    SameSet,
}

impl Contract {
    /// Visits each predicate in the contract, and each part of those.
    pub fn each_predicate(&self, visit: &mut impl FnMut(&Predicate)) {
        match self {
            Contract::Any => {}
            Contract::Where(inner, predicate) => {
                inner.each_predicate(visit);
                predicate.walk(visit);
            }
            Contract::Tuple(parts) | Contract::Elements(parts) => {
                parts.iter().for_each(|part| part.each_predicate(visit));
            }
        }
    }
}

impl Predicate {
    fn walk(&self, visit: &mut impl FnMut(&Predicate)) {
        use Predicate::*;
        visit(self);
        let parts: Vec<&Predicate> = match self {
            Var(_) | Subject | Wildcard(_) | Int(_) | Bool(_) => Vec::new(),
            Not(a) | Length(a) | Size(a) | Height(a) | Is(a, _) | Measure(_, a) | Elements(a) => {
                vec![a]
            }
            Field { of, .. } => vec![of],
            Binary(_, a, b) | Compare(_, a, b) => vec![a, b],
            If(a, b, c) => vec![a, b, c],
            Set(members) => members.iter().collect(),
        };
        parts.into_iter().for_each(|part| part.walk(visit));
    }
}
