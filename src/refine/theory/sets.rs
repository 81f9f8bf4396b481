//! Sets of integers, without quantifiers.
//!
//! `a ⊆ b` says that each integer in `a` is in `b`. So take one arbitrary integer, the Skolem
//! element, put it in the scope of every κ, and know a set only by whether it has that element.
//! What is proved of the Skolem element is proved of all integers.

use crate::anf::{Program, Type};
use crate::logic::{Sort, Term};
use crate::refine::builder::Builder;
use crate::refine::shape::data_of;
use crate::refine::value::Value;

/// A Boolean for a statement about all integers, given what it says of the Skolem element. Only one
/// direction is known: the statement may be false for another integer.
pub fn for_all(builder: &mut Builder, of_skolem: &Term) -> Term {
    let holds = builder.unknown(Sort::Bool);
    builder.note(&holds.implies(of_skolem));
    holds
}

/// Whether the Skolem element is one of the elements in the constructor's own fields.
pub fn is_in_fields(
    skolem: &Term,
    program: &Program,
    ty: &Type,
    constructor: usize,
    fields: &[Value],
) -> Term {
    let definition = program.data_type(data_of(ty).0);
    let is_element = |ty: &Type| match definition.parameters.first() {
        Some(first) => *ty == Type::Parameter(*first),
        None => matches!(ty, Type::Int(_)),
    };
    let elements = definition.constructors[constructor].fields.iter().zip(fields);
    Term::any(elements.filter_map(|(field, value)| match value {
        Value::Scalar(element) if is_element(&field.ty) => Some(element.as_number().equals(skolem)),
        _ => None,
    }))
}
