//! A format literal as an expression that builds it, from `stdlib/camlinternalFormat.ml`.
//!
//! `"x = %d"` becomes `literal "x = %d" (text "x = " "x = " (int "%d" (finish ())))`. The types of
//! those functions give the literal the type that OCaml gives it.

mod conversion;

use self::conversion::{Conversion, Takes};
use super::syntax::{Expr, ExprKind, Label, Name, Path};
use super::{Outcome, error, unsupported};
use crate::anf::Literal;
use crate::anf::directive::{Directive, described_box, plain};
use crate::source::{Diagnostic, Span};

/// Each piece nests the expression one deeper, and the passes after this one recurse on that.
const MOST_PIECES: usize = 400;

pub fn expand(text: &[u8], span: Span) -> Outcome<Expr> {
    let mut reader = Reader { text, at: 0, span, pieces: 0 };
    let format = reader.format(None)?;
    Ok(Builder { span }.format(&format))
}

struct Format<'t> {
    text: &'t [u8],
    pieces: Vec<Piece<'t>>,
}

enum Piece<'t> {
    /// Text and directives, as they are written.
    Text(&'t [u8]),
    Conversion(Conversion<'t>),
}

struct Reader<'t> {
    text: &'t [u8],
    at: usize,
    span: Span,
    pieces: usize,
}

impl<'t> Reader<'t> {
    /// Reads to the end, or through the `%)` or `%}` that has this `closer`.
    fn format(&mut self, closer: Option<u8>) -> Outcome<Format<'t>> {
        let (start, mut pieces) = (self.at, Vec::new());
        loop {
            self.pieces += 1;
            if self.pieces > MOST_PIECES {
                let what = format!("formats of more than {MOST_PIECES} parts");
                return Err(unsupported(&what, self.span));
            }
            let text = &self.text[start..self.at];
            match (self.rest(), closer) {
                ([], None) => return Ok(Format { text, pieces }),
                ([], Some(closer)) => {
                    let label = format!("it needs a `%{}`", char::from(closer));
                    return Err(self.error("this format ends inside another", label));
                }
                ([b'%', next, ..], Some(closer)) if *next == closer => {
                    self.at += 2;
                    return Ok(Format { text, pieces });
                }
                (rest, _) if Directive::read(rest).is_some() => pieces.push(self.directives()?),
                _ => pieces.push(self.conversion()?),
            }
        }
    }

    fn directives(&mut self) -> Outcome<Piece<'t>> {
        let start = self.at;
        while let Some((directive, length)) = Directive::read(self.rest()) {
            self.at += length;
            match (directive, self.rest()) {
                (Directive::OpenBox { described: true }, _) => self.check_description(true)?,
                (Directive::OpenTag { described: true }, _) => self.check_description(false)?,
                (Directive::Width(_), [] | [b'%', b'a' | b't' | b'(', ..]) => {
                    return Err(unsupported("`@<n>` before anything but text", self.span));
                }
                _ => {}
            }
        }
        Ok(Piece::Text(&self.text[start..self.at]))
    }

    /// The interpreter takes all that is printed up to the next `>` as the description. That is
    /// right only if no directive or function comes first, and a box's must be a valid one.
    fn check_description(&self, is_box: bool) -> Outcome<()> {
        let rest = self.rest();
        let description = rest.iter().position(|byte| *byte == b'>').map(|end| &rest[..end]);
        let is_modelled =
            description.map(String::from_utf8_lossy).is_some_and(|text| match is_box {
                true => {
                    described_box(text.replace("%d", "-1").replace("%i", "-1").as_bytes()).is_some()
                }
                false => !["@", "%a", "%t", "%!", "%(", "%{"].iter().any(|it| text.contains(it)),
            });
        let what = if is_box { "this description of a box" } else { "this name of a tag" };
        if is_modelled { Ok(()) } else { Err(unsupported(what, self.span)) }
    }

    fn rest(&self) -> &'t [u8] {
        &self.text[self.at..]
    }

    fn error(&self, message: impl Into<String>, label: impl Into<String>) -> Box<Diagnostic> {
        error("type", message, self.span, label)
    }
}

impl Format<'_> {
    /// What `%{ ... %}` prints for a format of this type.
    fn digest(&self) -> String {
        let conversions = self.pieces.iter().filter_map(|piece| match piece {
            Piece::Conversion(conversion) => Some(conversion),
            Piece::Text(_) => None,
        });
        let digest = |conversion: &Conversion| match &conversion.takes {
            Takes::Value { digest, .. } => "%i".repeat(conversion.stars) + digest,
            Takes::Format(inner) => format!("%{{{}%}}", inner.digest()),
            Takes::Substitute(inner) => format!("%({}%)", inner.digest()),
        };
        conversions.map(digest).collect()
    }
}

struct Builder {
    span: Span,
}

impl Builder {
    fn format(&self, format: &Format) -> Expr {
        let end = self.call("finish", vec![self.node(ExprKind::Literal(Literal::Unit))]);
        let body = format.pieces.iter().rfold(end, |rest, piece| match piece {
            Piece::Text(text) => {
                self.call("text", vec![self.string(&plain(text)), self.string(text), rest])
            }
            Piece::Conversion(conversion) => self.conversion(conversion, rest),
        });
        self.call("literal", vec![self.string(format.text), body])
    }

    fn conversion(&self, conversion: &Conversion, rest: Expr) -> Expr {
        let whole = match &conversion.takes {
            Takes::Value { function, .. } => {
                let starred = |inner, _| self.call("star", vec![inner]);
                let function = (0..conversion.stars).fold(self.name(function), starred);
                self.apply(function, vec![self.string(&conversion.text), rest])
            }
            Takes::Format(inner) => {
                let digest = self.string(inner.digest().as_bytes());
                self.call("format", vec![digest, self.format(inner), rest])
            }
            Takes::Substitute(inner) => self.call("substitute", vec![self.format(inner), rest]),
        };
        if conversion.is_scannable { whole } else { self.call("unscannable", vec![whole]) }
    }

    fn call(&self, function: &str, arguments: Vec<Expr>) -> Expr {
        self.apply(self.name(function), arguments)
    }

    fn apply(&self, function: Expr, arguments: Vec<Expr>) -> Expr {
        let arguments = arguments.into_iter().map(|argument| (Label::Positional, argument));
        self.node(ExprKind::Apply(Box::new(function), arguments.collect()))
    }

    fn name(&self, function: &str) -> Expr {
        let name = |text: &str| Name { text: text.into(), span: self.span };
        let path = Path { modules: vec![name("CamlinternalFormat")], name: name(function) };
        self.node(ExprKind::Variable(path))
    }

    fn string(&self, text: &[u8]) -> Expr {
        self.node(ExprKind::Literal(Literal::String(text.into())))
    }

    fn node(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span, outer: self.span }
    }
}
