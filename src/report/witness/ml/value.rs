//! An input as an OCaml expression.

use super::super::library;
use crate::anf::interpret::Datum;
use crate::anf::{DataForm, DataId, DataLayout, Program, Type};
use crate::ml::editing::{TokenClass, classify};
use crate::source::Origin;

pub struct Values<'a> {
    program: &'a Program,
    /// Whether the user's files speak of `nativeint` and of `int64`, which the core takes as one.
    has_native: bool,
    has_int64: bool,
}

impl<'a> Values<'a> {
    pub fn new(program: &'a Program) -> Values<'a> {
        let has = |name: &str, suffix: char| {
            program.sources.files().filter(|it| it.origin == Origin::User).any(|file| {
                classify(&file.text).into_iter().any(|(range, class)| {
                    let word = &file.text[range];
                    word.eq_ignore_ascii_case(name)
                        || class == TokenClass::Number && word.ends_with(suffix)
                })
            })
        };
        Values { program, has_native: has("nativeint", 'n'), has_int64: has("int64", 'L') }
    }

    /// A function that is not in the program. It fits any labels.
    pub fn function(ty: &Type) -> String {
        format!("Obj.magic ({})", answer(ty))
    }

    /// As the user would write it, if that is possible.
    pub fn readable(&self, value: &Datum, ty: &Type) -> Result<String, String> {
        let has_no_text = |part: &Datum| match part {
            Datum::Data { data, .. } if self.is_package(*data) => true,
            Datum::Data { data, .. } if library::container(self.program, *data).is_some() => true,
            _ => self.is_special(part) || library::value(self.program, part).is_some(),
        };
        match holds(value, &has_no_text) {
            true => self.nameless(value, ty),
            false => Ok(value.typed_text(ty, self.program)),
        }
    }

    /// Whether the text that `lqc run` reads may not be OCaml's.
    fn is_special(&self, value: &Datum) -> bool {
        *value == Datum::Function || self.has_native && matches!(value, Datum::Int(_))
    }

    /// A first-class module is a record that is named after its module type.
    fn is_package(&self, data: DataId) -> bool {
        let definition = self.program.data_type(data);
        let name = definition.name.rsplit('.').next().unwrap_or_default();
        definition.layout == DataLayout::Foreign && name.starts_with(char::is_uppercase)
    }

    /// Without the names of the user's types, which may not be in scope.
    pub fn nameless(&self, value: &Datum, ty: &Type) -> Result<String, String> {
        let program = self.program;
        if let Some(real) = library::value(program, value) {
            return Ok(real.to_owned());
        }
        let needs_care = |part: &Datum| match part {
            _ if self.is_special(part) => true,
            Datum::Data { data, .. } => {
                let definition = program.data_type(*data);
                definition.name != "option"
                    && !matches!(definition.form, DataForm::Tags | DataForm::Bytes)
            }
            _ => false,
        };
        if !holds(value, &needs_care) {
            return Ok(value.typed_text(ty, program));
        }
        let each = |types: &[Type], separator: &str| {
            let parts = value.parts().iter().zip(types.iter().cycle());
            let parts = parts.map(|(part, ty)| Ok(format!("({})", self.nameless(part, ty)?)));
            parts.collect::<Result<Vec<_>, String>>().map(|parts| parts.join(separator))
        };
        Ok(match (value, ty) {
            (Datum::Int(_), Type::Int(kind)) if kind.bits == 64 && self.has_int64 => {
                return Err("lqc cannot tell if an input is an `int64` or a `nativeint`".to_owned());
            }
            (Datum::Int(_), _) => value.typed_text(ty, program).replace('L', "n"),
            (Datum::List(_), Type::Data(_, element)) => format!("[{}]", each(element, "; ")?),
            (Datum::Data { constructor, fields, .. }, Type::Data(data, arguments)) => {
                self.block(*data, *constructor, arguments, fields)?
            }
            (_, Type::Tuple(types)) => each(types, ", ")?,
            (_, Type::Array(ty)) => format!("[|{}|]", each(std::slice::from_ref(ty), "; ")?),
            (_, Type::Ref(ty)) => format!("ref {}", each(std::slice::from_ref(ty), "")?),
            _ => Values::function(ty),
        })
    }

    /// A value of a data type, as OCaml lays it out.
    fn block(
        &self,
        data: DataId,
        constructor: usize,
        arguments: &[Type],
        values: &[Datum],
    ) -> Result<String, String> {
        let definition = self.program.data_type(data);
        if let Some((position, make)) = library::container(self.program, data) {
            let ty = &definition.field_types(constructor, arguments)[position];
            if let (Datum::Ref(content), Type::Ref(ty)) = (&values[position], ty) {
                return Ok(format!("({make}) ({})", self.nameless(content, ty)?));
            }
        }
        if definition.form == DataForm::Exception {
            return Err("one of the inputs is an exception".to_owned());
        } else if self.is_package(data) {
            return Err("one of the inputs is a first-class module".to_owned());
        } else if !matches!(definition.layout, DataLayout::AsDeclared | DataLayout::Inline) {
            return Err(format!("one of the inputs is of the abstract type `{}`", definition.name));
        }
        let (own, earlier) =
            (&definition.constructors[constructor], &definition.constructors[..constructor]);
        let tag = earlier.iter().filter(|it| it.fields.is_empty() == own.fields.is_empty()).count();
        let is_float = |ty: &Type| *ty == Type::Float;
        let is_flat = definition.form == DataForm::Record
            && own.fields.iter().all(|field| match &field.ty {
                Type::Ref(content) if field.mutable => is_float(content),
                ty => is_float(ty),
            });
        Ok(match self.fields(data, constructor, arguments, values)?.join("; ") {
            field if definition.form == DataForm::Tags => {
                format!("Obj.magic ({} ({field}))", own.name)
            }
            fields if fields.is_empty() => format!("Obj.magic {tag}"),
            fields if is_flat => format!("Obj.magic (Array.of_list [{fields}])"),
            fields => format!("Lqc.block {tag} [{fields}]"),
        })
    }

    /// A constructor holds the fields of its inline record itself.
    fn fields(
        &self,
        data: DataId,
        constructor: usize,
        arguments: &[Type],
        values: &[Datum],
    ) -> Result<Vec<String>, String> {
        let definition = self.program.data_type(data);
        let declared = definition.constructors[constructor].fields.iter();
        let types = definition.field_types(constructor, arguments);
        let mut fields = Vec::new();
        for ((field, value), ty) in declared.zip(values).zip(&types) {
            let (value, ty) = match (value, ty) {
                (Datum::Data { data, fields, .. }, Type::Data(_, arguments))
                    if self.program.data_type(*data).layout == DataLayout::Inline =>
                {
                    return self.fields(*data, 0, arguments, fields);
                }
                (Datum::Ref(value), Type::Ref(ty)) if field.mutable => (&**value, &**ty),
                both => both,
            };
            fields.push(format!("Obj.repr ({})", self.nameless(value, ty)?));
        }
        Ok(fields)
    }
}

/// What code that is not in the program gives at this type.
pub fn answer(ty: &Type) -> String {
    match ty {
        Type::Arrow(_, result) => format!("fun _ -> {}", answer(result)),
        _ if *ty == Type::unit() => "()".to_owned(),
        _ => "Lqc.next ()".to_owned(),
    }
}

fn holds(value: &Datum, is_sought: &impl Fn(&Datum) -> bool) -> bool {
    is_sought(value) || value.parts().iter().any(|part| holds(part, is_sought))
}
