//! A value apart from any run, and how the source language writes it.

use super::format::quoted;
use crate::anf::{Constructor, DataForm, DataId, Field, Literal, Notation, Program, Type};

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
        self.typed_text(&Type::Opaque, program)
    }

    /// The text, in parentheses if an argument of a function needs them.
    pub fn argument_text(&self, program: &Program) -> String {
        self.typed_argument_text(&Type::Opaque, program)
    }

    /// The text, with the suffixes that the type asks for, as in `1l`.
    pub fn typed_text(&self, ty: &Type, program: &Program) -> String {
        let is_c = program.notation == Notation::C;
        let part_type = |position: usize| {
            match ty {
                Type::Tuple(types) => types.get(position),
                Type::Data(_, arguments) => arguments.first(),
                Type::Array(inner) | Type::Ref(inner) => Some(&**inner),
                _ => None,
            }
            .unwrap_or(&Type::Opaque)
        };
        let list = |open: &str, separator: &str, close: &str| {
            let parts = self.parts().iter().enumerate();
            let parts = parts.map(|(at, part)| part.typed_text(part_type(at), program));
            format!("{open}{}{close}", parts.collect::<Vec<_>>().join(separator))
        };
        match self {
            Datum::Int(integer) => match ty {
                Type::Int(kind) if let Some(suffix) = kind.suffix(program.notation) => {
                    format!("{integer}{suffix}")
                }
                _ => integer.to_string(),
            },
            Datum::Bool(truth) if is_c => u8::from(*truth).to_string(),
            Datum::Bool(truth) => truth.to_string(),
            Datum::Char(code) => quoted(&[*code], '\''),
            Datum::Float(float) => float_text(*float, program.notation),
            Datum::String(text) => quoted(text, '"'),
            Datum::Tuple(_) | Datum::Array(_) if is_c => list("{", ", ", "}"),
            Datum::Tuple(_) => list("(", ", ", ")"),
            Datum::List(_) => list("[", "; ", "]"),
            Datum::Array(_) => list("[|", "; ", "|]"),
            Datum::Ref(content) if is_c => format!("&{}", content.text(program)),
            Datum::Ref(content) => {
                format!("ref {}", content.typed_argument_text(part_type(0), program))
            }
            Datum::Data { data, constructor, fields } => {
                let arguments = match ty {
                    Type::Data(own, arguments) if own == data => &arguments[..],
                    _ => &[],
                };
                construction_text(program, *data, arguments, *constructor, fields)
            }
            Datum::Function => "<fun>".to_owned(),
            Datum::Unread => "?".to_owned(),
            Datum::Elided => "...".to_owned(),
        }
    }

    fn typed_argument_text(&self, ty: &Type, program: &Program) -> String {
        let text = self.typed_text(ty, program);
        let is_application = match self {
            Datum::Ref(_) => true,
            Datum::Data { .. } => text.contains(' ') && !text.starts_with('{'),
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

fn construction_text(
    program: &Program,
    data: DataId,
    arguments: &[Type],
    constructor: usize,
    values: &[Datum],
) -> String {
    let definition = program.data_type(data);
    let types = definition.field_types(constructor, arguments);
    let Constructor { name, fields } = &definition.constructors[constructor];
    let shown =
        fields.iter().zip(values.iter().zip(&types)).filter(|(field, _)| !field.is_hidden());
    let shown: Vec<(&Field, &Datum, &Type)> = shown
        .map(|(field, value)| match value {
            (Datum::Ref(content), Type::Ref(ty)) if field.mutable => (field, &**content, &**ty),
            (value, ty) => (field, value, ty),
        })
        .collect();
    let each = |text: &dyn Fn(&Field, String) -> String, separator: &str| {
        let texts =
            shown.iter().map(|(field, value, ty)| text(field, value.typed_text(ty, program)));
        texts.collect::<Vec<_>>().join(separator)
    };
    match (definition.form, &shown[..]) {
        (DataForm::Record, _) => {
            let is_c = program.notation == Notation::C;
            let (dot, separator) = if is_c { (".", ", ") } else { ("", "; ") };
            let named = |field: &Field, value| {
                format!("{dot}{} = {value}", field.name.as_deref().unwrap_or("_"))
            };
            format!("{{{}}}", each(&named, separator))
        }
        (DataForm::Bytes, [(_, Datum::Array(characters), _)]) => {
            let codes = characters.iter().flat_map(|character| match character {
                Datum::Char(code) => std::slice::from_ref(code),
                _ => b"...",
            });
            format!("Bytes.of_string {}", quoted(&codes.copied().collect::<Vec<_>>(), '"'))
        }
        (DataForm::Bytes, _) => "...".to_owned(),
        (_, []) => name.clone(),
        (_, [(_, only, ty)]) => format!("{name} {}", only.typed_argument_text(ty, program)),
        _ => format!("{name} ({})", each(&|_, value| value, ", ")),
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
