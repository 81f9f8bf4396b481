//! A value apart from any run, and how the source language writes it.

use super::format::quoted;
use crate::anf::{DataForm, DataId, Literal, Notation, Program};

#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Int(i128),
    Bool(bool),
    Char(u8),
    Float(f64),
    String(Vec<u8>),
    Tuple(Vec<Datum>),
    List(Vec<Datum>),
    Array(Vec<Datum>),
    Ref(Box<Datum>),
    Data {
        data: DataId,
        constructor: usize,
        fields: Vec<Datum>,
    },
    /// As an input, a function that takes a further input for each result.
    Function,
    /// Never an input: an element of an array that has no value yet.
    Unread,
    /// Never an input: the rest of a value that is too large to show.
    Elided,
}

impl Datum {
    /// The text that [`Datum::parse`] reads.
    pub fn text(&self, program: &Program) -> String {
        let is_c = program.notation == Notation::C;
        let list = |open: &str, parts: &[Datum], separator: &str, close: &str| {
            let parts: Vec<String> = parts.iter().map(|part| part.text(program)).collect();
            format!("{open}{}{close}", parts.join(separator))
        };
        match self {
            Datum::Int(integer) => integer.to_string(),
            Datum::Bool(truth) if is_c => u8::from(*truth).to_string(),
            Datum::Bool(truth) => truth.to_string(),
            Datum::Char(code) => quoted(&[*code], '\''),
            Datum::Float(float) => float_text(*float, program.notation),
            Datum::String(text) => quoted(text, '"'),
            Datum::Tuple(parts) | Datum::Array(parts) if is_c => list("{", parts, ", ", "}"),
            Datum::Tuple(parts) => list("(", parts, ", ", ")"),
            Datum::List(elements) => list("[", elements, "; ", "]"),
            Datum::Array(elements) => list("[|", elements, "; ", "|]"),
            Datum::Ref(content) if is_c => format!("&{}", content.text(program)),
            Datum::Ref(content) => format!("ref {}", content.argument_text(program)),
            Datum::Data { data, constructor, fields } => {
                let definition = program.data_type(*data);
                let constructor = &definition.constructors[*constructor];
                let shown =
                    constructor.fields.iter().zip(fields).map(|(field, value)| match value {
                        Datum::Ref(content) if field.mutable => (field, &**content),
                        value => (field, value),
                    });
                match &fields[..] {
                    _ if definition.form == DataForm::Record => {
                        let (dot, separator) = if is_c { (".", ", ") } else { ("", "; ") };
                        let fields = shown.map(|(field, value)| {
                            let name = field.name.as_deref().unwrap_or("_");
                            format!("{dot}{name} = {}", value.text(program))
                        });
                        format!("{{{}}}", fields.collect::<Vec<_>>().join(separator))
                    }
                    [] => constructor.name.clone(),
                    [only] => format!("{} {}", constructor.name, only.argument_text(program)),
                    _ => list(&format!("{} (", constructor.name), fields, ", ", ")"),
                }
            }
            Datum::Function => "<fun>".to_owned(),
            Datum::Unread => "?".to_owned(),
            Datum::Elided => "...".to_owned(),
        }
    }

    /// The text, in parentheses if an argument of a function needs them.
    pub fn argument_text(&self, program: &Program) -> String {
        let text = self.text(program);
        let is_application = match self {
            Datum::Ref(_) => true,
            Datum::Data { fields, .. } => !fields.is_empty() && !text.starts_with('{'),
            _ => text.starts_with('-'),
        };
        if is_application && program.notation == Notation::Ml { format!("({text})") } else { text }
    }

    pub fn parts(&self) -> &[Datum] {
        match self {
            Datum::Tuple(parts)
            | Datum::List(parts)
            | Datum::Array(parts)
            | Datum::Data { fields: parts, .. } => parts,
            Datum::Ref(content) => std::slice::from_ref(content),
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Datum] {
        match self {
            Datum::Tuple(parts)
            | Datum::List(parts)
            | Datum::Array(parts)
            | Datum::Data { fields: parts, .. } => parts,
            Datum::Ref(content) => std::slice::from_mut(content),
            _ => &mut [],
        }
    }
}

impl From<&Literal> for Datum {
    fn from(literal: &Literal) -> Datum {
        match literal {
            Literal::Unit => Datum::Tuple(Vec::new()),
            Literal::Bool(truth) => Datum::Bool(*truth),
            Literal::Int(integer, _) => Datum::Int(*integer),
            Literal::Char(code) => Datum::Char(*code),
            Literal::Float(float) => Datum::Float(*float),
            Literal::String(text) => Datum::String(text.to_vec()),
        }
    }
}

/// The shortest text that reads back as the same float.
fn float_text(float: f64, notation: Notation) -> String {
    match (float, notation) {
        _ if float.is_nan() => "nan".to_owned(),
        (f64::INFINITY, Notation::Ml) => "infinity".to_owned(),
        (f64::NEG_INFINITY, Notation::Ml) => "neg_infinity".to_owned(),
        _ => format!("{float:?}"),
    }
}
