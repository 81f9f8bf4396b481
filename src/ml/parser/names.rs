//! The grammar of names and paths.

use super::Parser;
use crate::ml::syntax::{Name, Path};
use crate::ml::token::{Kind, Token};
use crate::ml::{Outcome, lexer};
use crate::source::Span;

pub fn name_of(token: &Token) -> Name {
    Name::new(&lexer::canonical(token.text), token.span)
}

/// The `x` of `~x:` or `?x:`.
pub fn label_of(token: &Token) -> Name {
    let span = Span { start: token.span.start + 1, end: token.span.end - 1, ..token.span };
    Name::new(&lexer::canonical(&token.text[1..token.text.len() - 1]), span)
}

/// The text that answers the bracket of an index.
pub fn closing_of(opening: Kind) -> Option<&'static str> {
    match opening {
        Kind::LeftParen => Some(")"),
        Kind::LeftBracket => Some("]"),
        Kind::LeftBrace => Some("}"),
        _ => None,
    }
}

impl Parser<'_> {
    pub fn lower(&mut self) -> Outcome<Name> {
        self.expect(Kind::Lower, "a name").map(name_of)
    }

    pub fn upper(&mut self) -> Outcome<Name> {
        self.expect(Kind::Upper, "a capitalised name").map(name_of)
    }

    /// A name of either case.
    pub fn identifier(&mut self) -> Outcome<Name> {
        if self.at(Kind::Upper) { self.upper() } else { self.lower() }
    }

    /// `M` or `_`.
    pub fn module_name(&mut self) -> Outcome<Name> {
        if self.at(Kind::Underscore) { Ok(name_of(self.advance())) } else { self.upper() }
    }

    /// `` `A ``, without its backquote.
    pub fn tag(&mut self) -> Outcome<Name> {
        let start = self.expect(Kind::Backquote, "a tag")?.span;
        Ok(Name { text: self.identifier()?.text, span: self.since(start) })
    }

    /// One or more.
    pub fn lowers(&mut self) -> Outcome<Vec<Name>> {
        let mut names = vec![self.lower()?];
        while self.at(Kind::Lower) {
            names.push(self.lower()?);
        }
        Ok(names)
    }

    /// `x`, `( + )` or `( .%()<- )`.
    pub fn value_name(&mut self) -> Outcome<Name> {
        match self.value_name_length() {
            Some(length @ 3..) => {
                let inside = &self.tokens[self.position + 1..self.position + length - 1];
                let text: String = inside.iter().map(|token| token.text).collect();
                Ok(Name::new(&text, self.skip(length)))
            }
            _ => self.lower(),
        }
    }

    /// The number of tokens in the value's name that starts here, if one does.
    pub fn value_name_length(&self) -> Option<usize> {
        use Kind::*;
        let last = match (self.kind(), self.ahead(1)) {
            (Lower, _) => return Some(1),
            (LeftParen, Infix | Prefix | Sign | Star | Equal) => 2,
            (LeftParen, HashOperator | LetOperator | AndOperator) => 2,
            (LeftParen, DotOperator) => {
                let is_many = self.ahead(3) == Semicolon && self.ahead(4) == DotDot;
                let closing = if is_many { 5 } else { 3 };
                if self.token_ahead(closing).text != closing_of(self.ahead(2))? {
                    return None;
                }
                closing + 1 + usize::from(self.ahead(closing + 1) == LeftArrow)
            }
            _ => return None,
        };
        (self.ahead(last) == RightParen).then_some(last + 1)
    }

    /// Whether `A` or `( :: )` is next.
    pub fn at_constructor(&self) -> bool {
        self.at(Kind::Upper)
            || (self.at_pair(Kind::LeftParen, Kind::Cons) && self.ahead(2) == Kind::RightParen)
    }

    /// Any name that a declaration can give to a constructor.
    pub fn constructor_name(&mut self) -> Outcome<Name> {
        let (text, length) = match (self.kind(), self.ahead(1)) {
            (Kind::True | Kind::False, _) => (self.token().text, 1),
            (Kind::LeftBracket, Kind::RightBracket) => ("[]", 2),
            (Kind::LeftParen, Kind::RightParen) => ("()", 2),
            (Kind::LeftParen, _) if self.at_constructor() => ("::", 3),
            _ => return self.upper(),
        };
        Ok(Name::new(text, self.skip(length)))
    }

    /// `A.B.`, or nothing.
    pub fn qualifiers(&mut self) -> Vec<Name> {
        let mut modules = Vec::new();
        while self.at_pair(Kind::Upper, Kind::Dot) {
            modules.push(name_of(self.token()));
            self.skip(2);
        }
        // In `Node.1`, the last name is a constructor's.
        if modules.len() > usize::from(self.at(Kind::Int)) {
            self.note_module(&modules[0]);
        }
        modules
    }

    /// How many tokens [`Self::qualifiers`] would take.
    pub fn qualifiers_length(&self) -> usize {
        let mut length = 0;
        while self.ahead(length) == Kind::Upper && self.ahead(length + 1) == Kind::Dot {
            length += 2;
        }
        length
    }

    pub fn path(&mut self, last: impl FnOnce(&mut Self) -> Outcome<Name>) -> Outcome<Path> {
        Ok(Path { modules: self.qualifiers(), name: last(self)? })
    }

    /// `A.B`
    pub fn module_path(&mut self) -> Outcome<Vec<Name>> {
        let mut names = vec![self.upper()?];
        self.note_module(&names[0]);
        while self.at_pair(Kind::Dot, Kind::Upper) {
            self.advance();
            names.push(self.upper()?);
        }
        Ok(names)
    }

    pub fn note_module(&mut self, name: &Name) {
        if !self.modules.contains(&name.text) {
            self.modules.insert(name.text.clone());
        }
    }

    /// Moves past a token that is not parsed, but may name a module.
    pub fn pass_over(&mut self) {
        let previous = self.tokens[self.position.saturating_sub(1)].kind;
        let is_module = matches!(previous, Kind::Open | Kind::Include | Kind::Module)
            || self.ahead(1) == Kind::Dot;
        let token = self.advance();
        if token.kind == Kind::Upper && is_module {
            self.note_module(&name_of(token));
        }
    }
}
