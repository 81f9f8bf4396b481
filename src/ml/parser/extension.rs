//! Extension nodes, whose meaning only a preprocessor knows.

use super::Parser;
use crate::ml::Outcome;
use crate::ml::syntax::Unmodelled;
use crate::ml::token::Kind;
use crate::source::Span;

impl Parser<'_> {
    /// Whether `[%name` or `{%name|` is next.
    pub fn at_extension(&self) -> bool {
        self.at(Kind::LeftExtension)
            || (self.at(Kind::QuotedExtension) && !self.at_item_extension())
    }

    /// Whether `[%%name` or `{%%name|` is next.
    pub fn at_item_extension(&self) -> bool {
        self.at(Kind::LeftItemExtension)
            || (self.at(Kind::QuotedExtension) && self.token().text.starts_with("{%%"))
    }

    /// An extension of either kind. Its payload only has to balance its brackets.
    pub fn extension(&mut self) -> Outcome<Unmodelled> {
        let opening = self.advance();
        if opening.kind == Kind::QuotedExtension {
            let name = opening.text.trim_start_matches(['{', '%']).split(['|', ' ', '\t']).next();
            return Ok(self.extended(name.unwrap_or_default(), opening.span));
        }
        let (name, length) = self.extension_name(0).ok_or_else(|| self.expected("a name"))?;
        self.skip(length);
        let mut depth = 1;
        while depth > 0 {
            match self.kind() {
                Kind::Finish => return Err(self.unclosed(opening, "]")),
                kind if kind.opens_bracket() => depth += 1,
                kind if kind.closes_bracket() => depth -= 1,
                _ => {}
            }
            self.pass_over();
        }
        Ok(self.extended(&name, opening.span))
    }

    /// Moves past a keyword and any `%name` after it, and gives that name.
    pub fn keyword(&mut self) -> Option<String> {
        let attached = self.attached_extension(1);
        self.skip(1 + attached.as_ref().map_or(0, |(_, length)| *length));
        attached.map(|(name, _)| name)
    }

    /// The name in a `%name` at this distance, and the number of tokens in all of it.
    pub fn attached_extension(&self, distance: usize) -> Option<(String, usize)> {
        if self.token_ahead(distance).text != "%" {
            return None;
        }
        self.extension_name(distance + 1).map(|(name, length)| (name, length + 1))
    }

    /// Words with dots between them. A keyword is a word here.
    fn extension_name(&self, distance: usize) -> Option<(String, usize)> {
        let word = |at: usize| {
            let text = self.token_ahead(distance + at).text;
            text.starts_with(|first: char| first.is_alphabetic() || first == '_').then_some(text)
        };
        let (mut name, mut length) = (word(0)?.to_owned(), 1);
        while self.ahead(distance + length) == Kind::Dot
            && let Some(next) = word(length + 1)
        {
            name.extend([".", next]);
            length += 2;
        }
        Some((name, length))
    }

    /// All that was read since `start`, as the extension of this name.
    pub fn extended(&self, name: &str, start: Span) -> Unmodelled {
        self.unmodelled(&format!("the extension `%{name}`"), start)
    }

    pub fn unmodelled(&self, what: &str, start: Span) -> Unmodelled {
        Unmodelled { what: what.to_owned(), span: self.since(start) }
    }
}
