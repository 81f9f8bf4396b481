//! An exception as `Printexc.to_string` writes it.

use crate::anf::interpret::format::{quoted, string_of_float};
use crate::anf::interpret::{Machine, Open, Value};
use crate::anf::{DataForm, DataLayout, Type};
use crate::source::Origin;

/// The modules of the library that have exceptions, which OCaml names with `Stdlib.` in front.
const LIBRARY: &[&str] = &["Arg", "Fun", "Parsing", "Queue", "Scanf", "Seq", "Stack", "Sys"];

/// Those of `Stdlib` itself, but for `Exit`. OCaml names them without a module.
const PREDEFINED: &str = "Match_failure Assert_failure Invalid_argument Failure Not_found \
    Division_by_zero End_of_file Sys_error Out_of_memory Stack_overflow Sys_blocked_io \
    Undefined_recursive_module";

impl Machine<'_> {
    /// The name of a user's exception depends on how the program is built. One at the top of a
    /// file is named as under `ocaml file.ml`, so the run is no proof. Any other is left open.
    pub(super) fn exception_name(&mut self, exception: Value) -> Result<String, Open> {
        let Value::Data { data, constructor, .. } = exception else { return Err(Open::Malformed) };
        let (earlier, own) =
            self.code.program.data_type(data).constructors.split_at(constructor as usize);
        let name = &own[0].name;
        let is_predefined = name == "Exit" || PREDEFINED.split(' ').any(|it| it == name);
        match name.split_once('.') {
            Some((module, _)) if self.may_define(module) => Err(Open::Unspecified),
            Some(("Lazy" | "CamlinternalLazy", _)) => Ok("CamlinternalLazy.Undefined".to_owned()),
            Some((module, _)) if LIBRARY.contains(&module) => Ok(format!("Stdlib.{name}")),
            Some(_) => Err(Open::Unspecified),
            None if !is_predefined => {
                self.took_input = true;
                Ok(name.clone())
            }
            None if earlier.iter().any(|it| it.name == *name) => Err(Open::Unspecified),
            None if name == "Exit" => Ok("Stdlib.Exit".to_owned()),
            None => Ok(name.clone()),
        }
    }

    /// Whether the user may have a module of this name. The core keeps only an exception's name.
    fn may_define(&self, module: &str) -> bool {
        let mut files = self.code.program.sources.files().filter(|it| it.origin == Origin::User);
        files.any(|file| {
            let stem = std::path::Path::new(&file.name).file_stem().unwrap_or_default();
            let mut before = file.text.match_indices(module).map(|(at, _)| &file.text[..at]);
            let defines = |text: &str| ["module", "rec", "and"].iter().any(|it| text.ends_with(it));
            stem.eq_ignore_ascii_case(module) || before.any(|text| defines(text.trim_end()))
        })
    }

    /// What `Fun.Finally_raised` holds. The library has a printer of its own for that.
    pub(super) fn wrapped_exception(&self, exception: Value) -> Option<Value> {
        let Value::Data { data, constructor, fields } = exception else { return None };
        let name = &self.code.program.data_type(data).constructors[constructor as usize].name;
        let is_wrapper = name == "Fun.Finally_raised" && !self.may_define("Fun");
        self.heap.block(fields).first().copied().filter(|_| is_wrapper)
    }

    pub(super) fn exception_text(&mut self, mut exception: Value) -> Result<Vec<u8>, Open> {
        let mut text = Vec::new();
        while let Some(inner) = self.wrapped_exception(exception) {
            self.spend(1)?;
            self.reserve(text.len())?;
            text.extend(b"Fun.Finally_raised: ");
            exception = inner;
        }
        Ok([text, self.plain_exception_text(exception)?].concat())
    }

    pub(super) fn plain_exception_text(&mut self, exception: Value) -> Result<Vec<u8>, Open> {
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
        // A local exception has one more field, for its identity.
        let fields = fields.iter().zip(declared).filter(|it| it.1.name.as_deref() != Some(""));
        let fields = fields.map(|(value, field)| match (*value, &field.ty) {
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
            // An erased integer may be an `int64`, which OCaml does not show.
            Value::Int(_) if !matches!(ty, Type::Int(_)) => return Err(Open::Unspecified),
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
                    _ if definition.layout != DataLayout::AsDeclared => {
                        return Err(Open::Unspecified);
                    }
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
