//! A value as OCaml's toplevel shows it: by its type, so that what is abstract stays hidden.

use super::types::{Data, Head, Nature, Ty, Types};
use crate::anf::interpret::Datum;
use crate::anf::{DataForm, Program};
use crate::source::Span;

pub struct Printer<'a> {
    pub types: &'a Types,
    pub program: &'a Program,
    pub place: Span,
}

impl Printer<'_> {
    pub fn text(&self, value: &Datum, ty: Ty) -> String {
        let arguments = self.types.arguments(ty);
        let each = |separator: &str| {
            let parts = value.parts().iter().zip(arguments.iter().cycle());
            parts.map(|(part, ty)| self.text(part, *ty)).collect::<Vec<_>>().join(separator)
        };
        match (self.types.head(ty), value) {
            (Some(Head::Int32), Datum::Int(number)) => format!("{number}l"),
            (Some(Head::Int64), Datum::Int(number)) => format!("{number}L"),
            (Some(Head::NativeInt), Datum::Int(number)) => format!("{number}n"),
            (Some(Head::Tuple), Datum::Tuple(_)) => format!("({})", each(", ")),
            (Some(Head::Array), Datum::Array(_)) => format!("[|{}|]", each("; ")),
            (Some(Head::Data(Data::LIST)), Datum::List(_)) => format!("[{}]", each("; ")),
            (Some(Head::Data(Data::REF)), Datum::Ref(content)) => {
                format!("ref {}", self.argument(content, arguments[0]))
            }
            (_, Datum::Elided) | (Some(Head::Data(Data::BYTES | Data::EXN)), _) => {
                value.text(self.program)
            }
            (Some(Head::Data(data)), _) => self.declared(value, data, ty),
            (Some(Head::Tags), _) => self.tagged(value, ty).unwrap_or(value.text(self.program)),
            _ => value.text(self.program),
        }
    }

    fn argument(&self, value: &Datum, ty: Ty) -> String {
        let text = self.text(value, ty);
        let is_closed = text.starts_with(['(', '[', '{', '"', '\'']);
        let is_loose = text.starts_with('-') || text.contains(' ') && !is_closed;
        if is_loose { format!("({text})") } else { text }
    }

    fn constructor<'d>(&self, value: &'d Datum) -> Option<(&str, &'d [Datum])> {
        let Datum::Data { data, constructor, fields } = value else { return None };
        Some((&self.program.data_type(*data).constructors[*constructor].name, fields))
    }

    fn tagged(&self, value: &Datum, ty: Ty) -> Option<String> {
        let ((name, fields), row) = (self.constructor(value)?, self.types.row(ty)?);
        let tag =
            row.tags.iter().find(|tag| Some(&*self.types.spelling(tag.name)) == name.get(1..));
        Some(format!("{name} {}", self.argument(fields.first()?, self.types.payload(*tag?)?)))
    }

    fn suspension(&self, value: &Datum, ty: Ty) -> Option<String> {
        let (name, fields) = self.constructor(value.parts().first()?.parts().first()?)?;
        let known = fields.first().filter(|_| name == "Known")?;
        Some(format!("lazy {}", self.argument(known, *self.types.arguments(ty).first()?)))
    }

    fn declared(&self, value: &Datum, data: Data, ty: Ty) -> String {
        let declaration = self.types.data(data);
        let (constructor, values) = match value {
            _ if declaration.name == "CamlinternalLazy.t" => {
                return self.suspension(value, ty).unwrap_or("<lazy>".to_owned());
            }
            _ if matches!(declaration.nature, Nature::Package(_)) => return "<module>".to_owned(),
            _ if declaration.is_hidden() || declaration.is_abstract() => {
                return "<abstr>".to_owned();
            }
            Datum::Data { constructor, fields, .. }
                if !declaration.is_extensible()
                    && *constructor < declaration.constructors.len() =>
            {
                (*constructor, fields)
            }
            _ => return value.text(self.program),
        };
        let own = &declaration.constructors[constructor];
        let types = self.types.field_types(ty, constructor, self.place);
        let fields = own.fields.iter().zip(values).zip(types).map(|((field, value), ty)| {
            let content = value.parts().first().filter(|_| field.mutable);
            (field.name.as_deref().unwrap_or("_"), content.unwrap_or(value), ty)
        });
        let fields: Vec<_> = fields.collect();
        let texts = fields.iter().map(|(name, value, ty)| match declaration.form {
            DataForm::Record => format!("{name} = {}", self.text(value, *ty)),
            _ => self.text(value, *ty),
        });
        match fields[..] {
            _ if declaration.form == DataForm::Record => {
                format!("{{{}}}", texts.collect::<Vec<_>>().join("; "))
            }
            [] => own.name.clone(),
            [(_, only, ty)] => format!("{} {}", own.name, self.argument(only, ty)),
            _ => format!("{} ({})", own.name, texts.collect::<Vec<_>>().join(", ")),
        }
    }
}
