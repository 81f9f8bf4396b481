//! String literals as formats.

use std::rc::Rc;

use super::Typer;
use super::skip::unmodelled;
use super::value::Value;
use crate::anf::Computed;
use crate::ml::intrinsic::{Intrinsic, Operation, Piece};
use crate::ml::syntax::Path;
use crate::ml::typed::{Expr, Kind};
use crate::ml::types::{Head, Label, Ty};
use crate::ml::{Outcome, format};
use crate::source::Span;

impl Typer<'_> {
    pub(super) fn is_format(&self, ty: Ty) -> bool {
        let format = self.initial.types.get("format6").and_then(|it| self.types().as_data(it.ty));
        format.is_some() && self.types().as_data(ty) == format
    }

    pub(super) fn format_value(&mut self, text: &[u8], ty: Ty, span: Span) -> Outcome<Kind> {
        let calls = format::expand(text, span).map_err(|error| match error.code.as_str() {
            "unsupported" => unmodelled("this format", span),
            _ => error,
        })?;
        // Typed alone first, so that an error shows the format's whole type.
        let value = self.in_library(|this| this.infer(&calls))?;
        Ok(Kind::Format(Box::new(self.convert(value, ty, span)?)))
    }

    /// `Printf.printf`, `eprintf` or `sprintf` on a format that needs nothing of the library.
    pub(super) fn simple_printer(&mut self, path: &Path, text: &[u8], span: Span) -> Option<Expr> {
        let output = match &*path.name.text {
            "printf" => Some(Computed::Print),
            "eprintf" => Some(Computed::PrintError),
            "sprintf" => None,
            _ => return None,
        };
        let Ok(Value::Deferred(meant)) = self.lookup("value", path, |scope| &scope.values) else {
            return None;
        };
        let name = format!("Printf.{}", path.name.text);
        meant.has_prefix("Printf.").then(|| self.simple_format(name.into(), text, output, span))?
    }

    /// The function that a format stands for: it takes one argument for each conversion.
    fn simple_format(
        &self,
        name: Rc<str>,
        mut text: &[u8],
        output: Option<Computed>,
        span: Span,
    ) -> Option<Expr> {
        // `@%` is not a conversion, even for `Printf`.
        if text.windows(2).any(|pair| pair == b"@%") {
            return None;
        }
        let (mut pieces, mut parameters) = (Vec::new(), Vec::new());
        while let Some(start) = text.iter().position(|byte| *byte == b'%') {
            pieces.push(Piece::Text(text[..start].to_vec()));
            let rest = &text[start..];
            let length =
                2 + rest[1..].iter().take_while(|byte| b"-+ 0123456789.".contains(byte)).count();
            let conversion = rest.get(..length).map(String::from_utf8_lossy)?;
            match &*conversion {
                "%%" => pieces.push(Piece::Text(b"%".to_vec())),
                "%!" => {}
                _ => {
                    let head = argument(&conversion)?;
                    parameters.push(self.base(head, span));
                    pieces.push(Piece::Conversion(conversion.into_owned()));
                }
            }
            text = &rest[length..];
        }
        pieces.push(Piece::Text(text.to_vec()));
        pieces.retain(|piece| *piece != Piece::Text(Vec::new()));
        let result = self.base(if output.is_some() { Head::Tuple } else { Head::String }, span);
        let ty = parameters.iter().rfold(result, |to, from| {
            self.types().known(Head::Arrow(Label::Positional), &[*from, to], span)
        });
        let operation = Operation::Format(pieces.into(), output);
        Some(Expr {
            kind: Kind::Intrinsic(Intrinsic { operation, name, arity: parameters.len() }),
            ty,
            span,
        })
    }
}

/// The type that a conversion takes, if it has only flags that mean the same in OCaml and in C.
fn argument(conversion: &str) -> Option<Head> {
    let (modifiers, letter) = conversion[1..].split_at_checked(conversion.len() - 2)?;
    let sizes = modifiers.trim_start_matches(['-', '+', ' ', '0']);
    let flags = &modifiers[..modifiers.len() - sizes.len()];
    let (width, precision) = sizes.split_once('.').unwrap_or((sizes, ""));
    let is_size =
        |digits: &str| digits.len() <= 4 && digits.bytes().all(|byte| byte.is_ascii_digit());
    let is_padded_only = matches!(flags, "" | "-") && width == sizes;
    let head = match letter {
        "d" | "i" | "u" | "x" | "X" | "o" => Head::Int,
        "f" | "e" | "E" | "g" | "G" => Head::Float,
        "s" if is_padded_only => Head::String,
        "b" | "B" if is_padded_only => Head::Bool,
        "c" if modifiers.is_empty() => Head::Char,
        _ => return None,
    };
    (is_size(width) && is_size(precision)).then_some(head)
}
