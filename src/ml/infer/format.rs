//! The types of `Printf`'s formats.

use std::rc::Rc;

use super::Typer;
use crate::anf::Computed;
use crate::ml::intrinsic::{Intrinsic, Operation, Piece};
use crate::ml::typed::{Expr, Kind};
use crate::ml::types::Head;
use crate::ml::{Outcome, error, unsupported};
use crate::source::Span;

impl Typer<'_> {
    /// The function that a format stands for: it takes one argument for each conversion.
    pub(super) fn format(
        &self,
        name: Rc<str>,
        mut text: &[u8],
        output: Option<Computed>,
        span: Span,
    ) -> Outcome<Expr> {
        let (mut pieces, mut parameters) = (Vec::new(), Vec::new());
        while let Some(start) = text.iter().position(|byte| *byte == b'%') {
            pieces.push(Piece::Text(text[..start].to_vec()));
            let rest = &text[start..];
            let length =
                2 + rest[1..].iter().take_while(|byte| b"-+ 0123456789.".contains(byte)).count();
            let conversion = rest.get(..length).map(String::from_utf8_lossy);
            let conversion = conversion.ok_or_else(|| {
                error("type", "this format ends inside a conversion", span, "write `%%` for a `%`")
            })?;
            match &*conversion {
                "%%" => pieces.push(Piece::Text(b"%".to_vec())),
                "%!" => {}
                _ => {
                    let head = argument(&conversion).ok_or_else(|| {
                        unsupported(&format!("the conversion `{conversion}`"), span)
                    })?;
                    parameters.push(self.base(head, span));
                    pieces.push(Piece::Conversion(conversion.into_owned()));
                }
            }
            text = &rest[length..];
        }
        pieces.push(Piece::Text(text.to_vec()));
        pieces.retain(|piece| *piece != Piece::Text(Vec::new()));
        let result = self.base(if output.is_some() { Head::Tuple } else { Head::String }, span);
        let ty = parameters
            .iter()
            .rfold(result, |to, from| self.types().known(Head::Arrow, &[*from, to], span));
        let operation = Operation::Format(pieces.into(), output);
        Ok(Expr {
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
