//! The parser's state: its place in the tokens, and how deep the tree has grown.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::operator::is_infix;
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, MAX_NESTING, Span};

/// The stack that one level of nesting may need, in bytes, with room for a debug build's frames.
const STACK_FOR_A_LEVEL: usize = 256 << 10;
/// How many bytes the stack grows by when less than that is left.
const STACK_SEGMENT: usize = 8 << 20;

pub struct Parser<'s> {
    /// The last is [`Kind::Finish`], which the position never passes.
    pub tokens: &'s [Token<'s>],
    pub position: usize,
    pub in_specification: bool,
    /// Only there can `x <- e` assign to a plain name.
    pub in_object: bool,
    pub modules: FxHashSet<Arc<str>>,
    depth: usize,
    /// The depth of the deepest part of the tree being built.
    deepest: usize,
}

impl<'s> Parser<'s> {
    pub fn new(tokens: &'s [Token<'s>]) -> Parser<'s> {
        Parser {
            tokens,
            position: 0,
            in_specification: false,
            in_object: false,
            modules: FxHashSet::default(),
            depth: 0,
            deepest: 0,
        }
    }

    pub fn token(&self) -> &'s Token<'s> {
        &self.tokens[self.position]
    }

    pub fn token_ahead(&self, distance: usize) -> &'s Token<'s> {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn kind(&self) -> Kind {
        self.token().kind
    }

    pub fn ahead(&self, distance: usize) -> Kind {
        self.token_ahead(distance).kind
    }

    pub fn at(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    pub fn at_pair(&self, first: Kind, second: Kind) -> bool {
        self.at(first) && self.ahead(1) == second
    }

    pub fn at_text(&self, text: &str) -> bool {
        self.token().text == text
    }

    pub fn span(&self) -> Span {
        self.token().span
    }

    /// From the start of `start` to the end of the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        let end = self.tokens[self.position.saturating_sub(1)].span.end;
        Span { end: end.max(start.start), ..start }
    }

    pub fn advance(&mut self) -> &'s Token<'s> {
        let token = self.token();
        self.position += usize::from(token.kind != Kind::Finish);
        token
    }

    /// Moves past tokens that have been looked at, and gives their span.
    pub fn skip(&mut self, count: usize) -> Span {
        let start = self.span();
        self.position = (self.position + count).min(self.tokens.len() - 1);
        self.since(start)
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_text(&mut self, text: &str) -> bool {
        let found = self.at_text(text);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Outcome<&'s Token<'s>> {
        if self.at(kind) { Ok(self.advance()) } else { Err(self.expected(wanted)) }
    }

    /// Takes the token that must answer `opening`.
    pub fn close(&mut self, opening: &Token, closing: &str) -> Outcome<()> {
        if self.eat_text(closing) { Ok(()) } else { Err(self.unclosed(opening, closing)) }
    }

    /// The next token, the rule, and the token that must answer the first.
    pub fn enclosed<T>(
        &mut self,
        closing: &str,
        rule: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let opening = self.advance();
        let inner = rule(self)?;
        self.close(opening, closing)?;
        Ok(inner)
    }

    /// The rule, if this token comes first.
    pub fn after<T>(
        &mut self,
        kind: Kind,
        rule: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        if self.eat(kind) { rule(self).map(Some) } else { Ok(None) }
    }

    /// One or more.
    pub fn separated<T>(
        &mut self,
        separator: Kind,
        mut rule: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut all = vec![rule(self)?];
        while self.eat(separator) {
            all.push(rule(self)?);
        }
        Ok(all)
    }

    /// Any number, each starting as the test says, with `;` between them and perhaps after the last.
    pub fn elements<T>(
        &mut self,
        starts: impl Fn(&Self) -> bool,
        mut rule: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<Vec<T>> {
        let mut all = Vec::new();
        while starts(self) {
            all.push(rule(self)?);
            if !self.eat(Kind::Semicolon) {
                break;
            }
        }
        Ok(all)
    }

    /// Counts the rule as one level of nesting.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth > MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let result = stacker::maybe_grow(STACK_FOR_A_LEVEL, STACK_SEGMENT, || rule(self));
        self.depth -= 1;
        result
    }

    /// Like [`Self::nested`], but `a + (b + c)` is one level around `b + c`, not two.
    pub fn nested_operand<T>(&mut self, rule: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let was_counted = matches!(
            &self.tokens[..self.position],
            [.., before, last] if last.kind == Kind::LeftParen && is_infix(before)
        );
        match was_counted {
            true => stacker::maybe_grow(STACK_FOR_A_LEVEL, STACK_SEGMENT, || rule(self)),
            false => self.nested(rule),
        }
    }

    /// Runs a rule whose tree grows at the top, as `a + b + c` does, and which calls [`Self::link`].
    pub fn chain<T>(&mut self, rule: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let result = rule(self);
        self.deepest = self.deepest.max(outer);
        result
    }

    /// Puts all of the chain so far one level deeper.
    pub fn link(&mut self) -> Outcome<()> {
        self.deepest += 1;
        if self.deepest > MAX_NESTING + 2 { Err(self.too_deep()) } else { Ok(()) }
    }

    #[cold]
    fn too_deep(&self) -> Box<Diagnostic> {
        let message = format!("this is nested more than {MAX_NESTING} deep");
        let error = error("limit", message, self.span(), "lqc's limit is passed here");
        Box::new(error.help("name some of the parts with `let`"))
    }

    #[cold]
    pub fn unclosed(&self, opening: &Token, closing: &str) -> Box<Diagnostic> {
        let error = self.expected(&format!("`{closing}`"));
        Box::new(error.label(opening.span, format!("this `{}` needs it", opening.text)))
    }

    #[cold]
    pub fn expected(&self, wanted: &str) -> Box<Diagnostic> {
        let token = self.token();
        let found = match token.kind {
            Kind::Finish => "the end of the text".to_owned(),
            Kind::String | Kind::QuotedString => "a string".to_owned(),
            Kind::QuotedExtension => "a quoted extension".to_owned(),
            Kind::Attribute => "an attribute that is never closed".to_owned(),
            _ => format!("`{}`", token.text.chars().take(40).collect::<String>()),
        };
        let message = format!("expected {wanted}, found {found}");
        let error = error("syntax", message, token.span, format!("expected {wanted} here"));
        match token.kind {
            Kind::Else => {
                Box::new(error.help("a `;` ends an `if`: put `begin` and `end` around the branch"))
            }
            _ => error,
        }
    }
}
