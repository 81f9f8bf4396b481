//! The scalars that stand for a value of a recursive data type.

use super::Value;
use crate::anf::Var;
use crate::logic::Term;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// The number of the root's constructor.
    Tag,
    /// The number of nodes that have children.
    Size,
    Height,
    /// A scalar field of the root, or 0 if another constructor built it.
    Field(usize, usize),
    /// Whether the Skolem element is among the elements: see [`sets`](crate::refine::theory::sets).
    Member,
    User(Var),
}

/// The measures of one type, in the order in which a value has them.
pub struct Measures {
    pub list: Vec<Measure>,
    /// For a type like `list`, whose size tells the constructor: the one that has children.
    pub branching: usize,
}

impl Measures {
    /// `None` if the type has no such measure, or the value's is still being computed.
    pub fn get(&self, value: &Value, measure: Measure) -> Option<Term> {
        match value.measures().part(self.list.iter().position(|own| *own == measure)?) {
            Value::Scalar(term) => Some(term.clone()),
            _ => None,
        }
    }

    /// The user's measures, each with its position.
    pub fn users(&self) -> impl Iterator<Item = (usize, Var)> {
        self.list.iter().enumerate().filter_map(|(position, measure)| match measure {
            Measure::User(function) => Some((position, *function)),
            _ => None,
        })
    }

    pub fn size(&self, value: &Value) -> Term {
        self.get(value, Measure::Size).unwrap_or(Term::int(0))
    }

    pub fn values<'p>(&self, value: &Value<'p>) -> Vec<Value<'p>> {
        (0..self.list.len()).map(|position| value.measures().part(position).clone()).collect()
    }

    pub fn with_size<'p>(&self, value: &Value<'p>, size: Term) -> Value<'p> {
        let replaced = |(old, measure): (Value<'p>, &Measure)| {
            if *measure == Measure::Size { Value::Scalar(size.clone()) } else { old }
        };
        Value::measured(
            self.values(value).into_iter().zip(&self.list).map(replaced),
            value.content().clone(),
        )
    }

    pub fn height(&self, value: &Value) -> Term {
        self.get(value, Measure::Height).unwrap_or_else(|| self.size(value))
    }

    pub fn tag(&self, value: &Value) -> Term {
        let by_size = || {
            let has_children = self.size(value).greater(&Term::int(0));
            has_children.choose(&Term::int(self.branching), &Term::int(1 - self.branching))
        };
        self.get(value, Measure::Tag).unwrap_or_else(by_size)
    }

    /// What a value shares with itself at other type arguments, where it has the `others`.
    pub fn agree_in_shape(&self, value: &Value, others: &Measures, cast: &Value) -> Term {
        let shape = [Measure::Tag, Measure::Size, Measure::Height];
        Term::all(
            shape
                .into_iter()
                .filter_map(|one| Some(self.get(value, one)?.equals(&others.get(cast, one)?))),
        )
    }

    /// What two structurally equal values share.
    pub fn agree(&self, a: &Value, b: &Value) -> Term {
        let built_in = self.list.iter().filter(|measure| !matches!(measure, Measure::User(_)));
        Term::all(built_in.filter_map(|one| Some(self.get(a, *one)?.equals(&self.get(b, *one)?))))
    }
}
