//! An exception as `Printexc.to_string` writes it.

use crate::anf::interpret::format::{quoted, string_of_float};
use crate::anf::interpret::{Machine, Open, Value};
use crate::anf::{DataForm, Type};

/// The modules of the library that have exceptions, which OCaml names with `Stdlib.` in front.
const LIBRARY: &[&str] = &["Arg", "Fun", "Parsing", "Queue", "Scanf", "Seq", "Stack", "Sys"];

impl Machine<'_> {
    pub(super) fn exception_name(&self, exception: Value) -> Result<String, Open> {
        let Value::Data { data, constructor, .. } = exception else { return Err(Open::Malformed) };
        let name = &self.code.program.data_type(data).constructors[constructor as usize].name;
        let is_in_stdlib = match name.split_once('.') {
            Some(("Lazy", _)) => return Ok("CamlinternalLazy.Undefined".to_owned()),
            Some((module, _)) => LIBRARY.contains(&module),
            None => name == "Exit",
        };
        Ok(if is_in_stdlib { format!("Stdlib.{name}") } else { name.clone() })
    }

    pub(super) fn exception_text(&self, exception: Value) -> Result<Vec<u8>, Open> {
        let Value::Data { data, constructor, fields } = exception else {
            return Err(Open::Malformed);
        };
        let (name, fields) = (self.exception_name(exception)?, self.heap.block(fields));
        let declared = &self.code.program.data_type(data).constructors[constructor as usize].fields;
        let located = match &*name {
            "Out_of_memory" => return Ok(b"Out of memory".into()),
            "Stack_overflow" => return Ok(b"Stack overflow".into()),
            "Match_failure" => Some((5, "Pattern matching failed")),
            "Assert_failure" => Some((6, "Assertion failed")),
            "Undefined_recursive_module" => Some((6, "Undefined recursive module")),
            _ => None,
        };
        if let (Some((width, what)), &[Value::Tuple(place)]) = (located, fields)
            && let &[Value::String(file), Value::Int(line), Value::Int(start)] =
                self.heap.block(place)
        {
            let end = start + width;
            let rest = format!("\", line {line}, characters {start}-{end}: {what}");
            return Ok([b"File \"", self.heap.string(file), rest.as_bytes()].concat());
        }
        let fields = fields.iter().zip(declared).map(|(value, field)| match (*value, &field.ty) {
            (Value::Ref(cell), Type::Ref(ty)) if field.mutable => {
                self.field_text(self.heap.cell(cell, 0), ty)
            }
            (value, ty) => self.field_text(value, ty),
        });
        Ok(match &fields.collect::<Result<Vec<_>, _>>()?[..] {
            [] => name.into(),
            fields => format!("{name}({})", fields.join(", ")).into(),
        })
    }

    /// OCaml sees only how a value is laid out, so a constant constructor shows as its number.
    fn field_text(&self, value: Value, ty: &Type) -> Result<String, Open> {
        Ok(match value {
            _ if matches!(ty, Type::Int(_)) && *ty != Type::INT => "_".to_owned(),
            _ if let Some(integer) = value.integer() => integer.to_string(),
            Value::Unit => "0".to_owned(),
            Value::Float(x) => string_of_float(x),
            Value::String(text) => quoted(self.heap.string(text), '"'),
            Value::Data { data, constructor, .. } => {
                let definition = self.code.program.data_type(data);
                let (earlier, own) = definition.constructors.split_at(constructor as usize);
                let number = earlier.iter().filter(|it| it.fields.is_empty()).count();
                let is_plain = !own[0].name.starts_with('`');
                match definition.form {
                    DataForm::Variant | DataForm::List if own[0].fields.is_empty() && is_plain => {
                        number.to_string()
                    }
                    DataForm::Variant if !own[0].fields.is_empty() => "_".to_owned(),
                    DataForm::List | DataForm::Record | DataForm::Exception => "_".to_owned(),
                    _ => return Err(Open::Unspecified),
                }
            }
            _ => "_".to_owned(),
        })
    }
}
