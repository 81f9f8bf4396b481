//! A string is two integers: its length, and a code for its content. Equal strings have equal
//! codes, and the characters are not known.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::logic::{Sort, Term};
use crate::refine::builder::Builder;
use crate::refine::value::Value;

/// The literals that have been met. A literal's code is its position.
#[derive(Default)]
pub struct Literals(IndexSet<Arc<[u8]>>);

impl Literals {
    pub fn value<'p>(&mut self, text: &Arc<[u8]>) -> Value<'p> {
        let code = self.0.insert_full(text.clone()).0;
        Value::tuple([text.len(), code].map(|part| Value::Scalar(Term::int(part))))
    }
}

/// Any string of this length.
pub fn of_length<'p>(builder: &mut Builder, length: Term) -> Value<'p> {
    Value::tuple([length, builder.unknown(Sort::Int)].map(Value::Scalar))
}

pub fn length<'a>(string: &'a Value) -> &'a Term {
    string.part(0).term()
}

pub fn equal(a: &Value, b: &Value) -> Term {
    let same_code = a.part(1).term().equals(b.part(1).term());
    length(a).equals(length(b)).and(&same_code.or(&length(a).equals(&Term::int(0))))
}
