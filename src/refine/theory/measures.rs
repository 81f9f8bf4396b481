//! The equations of the built-in measures.
//!
//! A measure is a total function of a value, given by an equation for each constructor, such as
//! `len (x :: xs) = 1 + len xs`. The equation is used where a value is built and where one is
//! matched, so the logic needs no recursion.

use super::sets;
use crate::anf::Type;
use crate::logic::Term;
use crate::refine::builder::Builder;
use crate::refine::shape::children;
use crate::refine::value::Value;
use crate::refine::value::layouts::Layouts;
use crate::refine::value::measures::Measure;

/// The value with this constructor and these fields. The user's measures of it are absent.
pub fn construct<'p>(
    builder: &mut Builder,
    layouts: &Layouts,
    skolem: Option<&Term>,
    ty: &Type,
    constructor: usize,
    fields: Vec<Value<'p>>,
) -> Value<'p> {
    let measures = layouts.measures(ty);
    let subtrees = children(layouts.program, ty, constructor).zip(&fields);
    let subtrees: Vec<&Value> =
        subtrees.filter_map(|(is_child, field)| is_child.then_some(field)).collect();
    let own = u8::from(!subtrees.is_empty());
    let equation = |measure: &Measure| {
        let term = match *measure {
            Measure::User(_) => return Value::Absent,
            Measure::Tag => Term::int(constructor),
            Measure::Size => {
                subtrees.iter().fold(Term::int(own), |sum, tree| sum.plus(&measures.size(tree)))
            }
            Measure::Height => {
                let higher = |a: Term, b: Term| builder.small(a.at_least(&b).choose(&a, &b));
                let heights = subtrees.iter().map(|tree| measures.height(tree));
                heights.reduce(higher).unwrap_or(Term::int(0)).offset(own)
            }
            Measure::Field(own, field) if own == constructor => fields[field].term().clone(),
            Measure::Field(own, field) => missing_field(&layouts.field_types(ty, own)[field]),
            Measure::Member => {
                let below = subtrees.iter().filter_map(|tree| measures.get(tree, Measure::Member));
                let here = skolem
                    .map(|own| sets::is_in_fields(own, layouts.program, ty, constructor, &fields));
                Term::any(below.chain(here))
            }
        };
        Value::Scalar(builder.small(term))
    };
    let values: Vec<Value> = measures.list.iter().map(equation).collect();
    Value::measured(values, Value::node(constructor, fields))
}

/// What a field of this type is, in a value that another constructor built.
pub fn missing_field(ty: &Type) -> Term {
    if *ty == Type::Bool { Term::bool(false) } else { Term::int(0) }
}

/// That each measure which both values have is the same.
pub fn same(a: &Value, b: &Value) -> Term {
    let (Value::Tuple(a), Value::Tuple(b)) = (a.measures(), b.measures()) else {
        return Term::bool(false);
    };
    Term::all(a.iter().zip(b.iter()).filter_map(|pair| match pair {
        (Value::Scalar(a), Value::Scalar(b)) => Some(a.equals(b)),
        _ => None,
    }))
}
