//! Reads an input of a known type from the text that a person, or a counterexample, gives for it.

use super::Datum;
use crate::anf::{DataForm, DataId, IntKind, Notation, Program, Type};
use crate::source::MAX_NESTING;

impl Datum {
    /// A string that does not start with a quote stands for itself. An error says what was expected.
    pub fn parse(text: &str, ty: &Type, program: &Program) -> Result<Datum, String> {
        match (ty, text.as_bytes()) {
            (Type::String, bytes) if !text.starts_with('"') => {
                return Ok(Datum::String(bytes.to_vec()));
            }
            (&Type::Data(data, _), bytes)
                if program.data_type(data).form == DataForm::Bytes
                    && !text.trim_start_matches('(').starts_with("Bytes.of_string")
                    && !text.starts_with('"') =>
            {
                return Ok(bytes_datum(data, bytes));
            }
            (Type::Char, &[code]) => return Ok(Datum::Char(code)),
            _ => {}
        }
        let mut reader = Reader { rest: text, program, depth: 0 };
        let datum = reader.datum(ty)?;
        match reader.rest.trim() {
            "" => Ok(datum),
            extra => Err(format!("expected nothing more, but found `{extra}`")),
        }
    }
}

fn bytes_datum(data: DataId, text: &[u8]) -> Datum {
    let characters = text.iter().copied().map(Datum::Char).collect();
    Datum::Data { data, constructor: 0, fields: vec![Datum::Array(characters)] }
}

struct Reader<'a> {
    rest: &'a str,
    program: &'a Program,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn datum(&mut self, ty: &Type) -> Result<Datum, String> {
        if self.depth == MAX_NESTING {
            return Err(format!("it is nested more than {MAX_NESTING} deep"));
        }
        self.depth += 1;
        let datum = if !matches!(ty, Type::Tuple(_)) && self.eat("(") {
            self.datum(ty).and_then(|datum| self.expect(")").map(|()| datum))
        } else {
            self.bare(ty)
        };
        self.depth -= 1;
        datum
    }

    fn bare(&mut self, ty: &Type) -> Result<Datum, String> {
        let is_c = self.program.notation == Notation::C;
        Ok(match ty {
            Type::Int(kind) => Datum::Int(self.integer(*kind)?),
            Type::Bool => match self.word() {
                "true" | "1" => Datum::Bool(true),
                "false" | "0" => Datum::Bool(false),
                _ => return Err("expected `true` or `false`".to_owned()),
            },
            Type::Char => match self.quoted('\'')?[..] {
                [code] => Datum::Char(code),
                _ => return Err("expected one character, such as 'a'".to_owned()),
            },
            Type::Float => Datum::Float(match self.word() {
                "neg_infinity" => f64::NEG_INFINITY,
                word => {
                    word.replace('_', "").parse().map_err(|_| "expected a float, such as 1.5")?
                }
            }),
            Type::String => Datum::String(self.quoted('"')?),
            Type::Tuple(types) if is_c => Datum::Tuple(self.components("{", types, "}")?),
            Type::Tuple(types) => Datum::Tuple(self.components("(", types, ")")?),
            Type::Array(element) if is_c => Datum::Array(self.elements(["{", ",", "}"], element)?),
            Type::Array(element) => Datum::Array(self.elements(["[|", ";", "|]"], element)?),
            Type::Ref(content) => {
                self.expect(if is_c { "&" } else { "ref" })?;
                Datum::Ref(Box::new(self.datum(content)?))
            }
            Type::Arrow(..) if self.eat("_") => Datum::Function,
            Type::Arrow(..) => self.expect("<fun>").map(|()| Datum::Function)?,
            Type::Data(data, arguments) => match (self.program.data_type(*data).form, &**arguments)
            {
                (DataForm::List, [element]) => {
                    Datum::List(self.elements(["[", ";", "]"], element)?)
                }
                (DataForm::Record, _) => self.record(*data, arguments)?,
                (DataForm::Bytes, _) => {
                    self.eat("Bytes.of_string");
                    bytes_datum(*data, &self.quoted('"')?)
                }
                _ => self.variant(*data, arguments)?,
            },
            Type::Parameter(_) | Type::Opaque => return Err("its type is not known".to_owned()),
        })
    }

    fn integer(&mut self, kind: IntKind) -> Result<i128, String> {
        let (word, suffix) = (self.word(), kind.suffix(self.program.notation));
        let word =
            suffix.and_then(|own| word.strip_suffix(own)).unwrap_or(word).to_ascii_lowercase();
        let (sign, digits) = match word.strip_prefix('-') {
            Some(digits) => (-1, digits),
            None => (1, word.strip_prefix('+').unwrap_or(&word)),
        };
        let (radix, digits) = [(16, "0x"), (8, "0o"), (2, "0b")]
            .into_iter()
            .find_map(|(radix, prefix)| Some((radix, digits.strip_prefix(prefix)?)))
            .unwrap_or((10, digits));
        let value = match word.as_str() {
            "max_int" => Some(kind.max()),
            "min_int" => Some(kind.min()),
            _ if !digits.starts_with(|c: char| c.is_digit(radix)) => {
                return Err("expected an integer".to_owned());
            }
            _ => i128::from_str_radix(&digits.replace('_', ""), radix).ok().map(|n| sign * n),
        };
        value
            .filter(|value| kind.contains(*value))
            .ok_or_else(|| format!("expected an integer from {} to {}", kind.min(), kind.max()))
    }

    fn variant(&mut self, data: DataId, arguments: &[Type]) -> Result<Datum, String> {
        let definition = self.program.data_type(data);
        let constructor = definition.constructor_named(self.word());
        let constructor = constructor.filter(|own| definition.can_be_input(*own));
        let constructor = constructor.ok_or_else(|| {
            let inputs =
                (0..definition.constructors.len()).filter(|own| definition.can_be_input(*own));
            let inputs = inputs.map(|own| &definition.constructors[own]);
            let names: Vec<&str> = inputs.map(|own| own.name.as_str()).collect();
            format!("expected one of {}", names.join(", "))
        })?;
        let fields = match &definition.field_types(constructor, arguments)[..] {
            [] => Vec::new(),
            [only] => vec![self.datum(only)?],
            types => self.components("(", types, ")")?,
        };
        Ok(Datum::Data { data, constructor, fields })
    }

    fn record(&mut self, data: DataId, arguments: &[Type]) -> Result<Datum, String> {
        let definition = self.program.data_type(data);
        let (declared, types) =
            (&definition.constructors[0].fields, definition.field_types(0, arguments));
        let mut fields = vec![None; types.len()];
        self.expect("{")?;
        while !self.eat("}") {
            let name = self.word().trim_start_matches('.');
            let position = declared.iter().position(|field| field.name.as_deref() == Some(name));
            let position =
                position.ok_or_else(|| format!("expected a field of {}", definition.name))?;
            self.expect("=")?;
            fields[position] = Some(match &types[position] {
                Type::Ref(content) if declared[position].mutable => {
                    Datum::Ref(Box::new(self.datum(content)?))
                }
                ty => self.datum(ty)?,
            });
            _ = self.eat(";") || self.eat(",");
        }
        let fields = fields.into_iter().zip(declared).map(|(value, field)| {
            value.ok_or_else(|| {
                format!("expected the field {}", field.name.as_deref().unwrap_or(""))
            })
        });
        Ok(Datum::Data { data, constructor: 0, fields: fields.collect::<Result<_, _>>()? })
    }

    fn components(
        &mut self,
        open: &str,
        types: &[Type],
        close: &str,
    ) -> Result<Vec<Datum>, String> {
        self.expect(open)?;
        let mut parts = Vec::new();
        for ty in types {
            if !parts.is_empty() {
                self.expect(",")?;
            }
            parts.push(self.datum(ty)?);
        }
        self.expect(close).map(|()| parts)
    }

    fn elements(&mut self, marks: [&str; 3], ty: &Type) -> Result<Vec<Datum>, String> {
        let [open, separator, close] = marks;
        self.expect(open)?;
        let mut elements = Vec::new();
        while !self.eat(close) {
            elements.push(self.datum(ty)?);
            if !self.eat(separator) && !self.rest.starts_with(close) {
                return Err(format!("expected `{separator}` or `{close}`"));
            }
        }
        Ok(elements)
    }

    fn quoted(&mut self, quote: char) -> Result<Vec<u8>, String> {
        self.expect(&quote.to_string())?;
        let mut text = Vec::new();
        loop {
            let next = self.rest.chars().next().ok_or(format!("expected a closing {quote}"))?;
            self.rest = &self.rest[next.len_utf8()..];
            match next {
                '\\' => text.push(self.escape().ok_or("expected an escape, such as \\n or \\065")?),
                _ if next == quote => return Ok(text),
                _ => text.extend(next.to_string().bytes()),
            }
        }
    }

    fn escape(&mut self) -> Option<u8> {
        let (code, length) = match *self.rest.as_bytes().first()? {
            b'n' => (b'\n', 1),
            b't' => (b'\t', 1),
            b'r' => (b'\r', 1),
            b'b' => (8, 1),
            b'x' => (u8::from_str_radix(self.rest.get(1..3)?, 16).ok()?, 3),
            b'0'..=b'9' => (self.rest.get(..3)?.parse().ok()?, 3),
            plain @ (b'\\' | b'"' | b'\'' | b' ') => (plain, 1),
            _ => return None,
        };
        self.rest = &self.rest[length..];
        Some(code)
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        self.rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || "_.+-'`".contains(c));
        &text[..text.len() - self.rest.len()]
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: &str) -> Result<(), String> {
        if self.eat(mark) { Ok(()) } else { Err(format!("expected `{mark}`")) }
    }
}
