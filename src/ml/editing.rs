//! What a prompt or an editor needs to know about OCaml text that may be unfinished.

use std::ops::Range;

use super::syntax::Name;
use super::token::{Kind, Token};
use super::{Parsed, infer, lexer};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenClass {
    Keyword,
    Name,
    /// A constructor or a module.
    Capitalised,
    Number,
    /// A string or a character.
    Text,
    Comment,
    Specification,
    Symbol,
}

/// The bytes and the class of each token.
pub fn classify(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let class = |token: &Token| match token.kind {
        Kind::Lower => TokenClass::Name,
        Kind::Upper => TokenClass::Capitalised,
        Kind::Char | Kind::String | Kind::QuotedString => TokenClass::Text,
        Kind::Comment => TokenClass::Comment,
        Kind::Specification => TokenClass::Specification,
        _ if token.text.starts_with(|first: char| first.is_ascii_digit()) => TokenClass::Number,
        _ if token.text.starts_with(char::is_alphabetic) => TokenClass::Keyword,
        _ => TokenClass::Symbol,
    };
    let tokens = tokens(text).into_iter().filter(|token| token.kind != Kind::Finish);
    tokens.map(|token| (token.span.range(), class(&token))).collect()
}

/// Where the first phrase ends: after its `;;`, which is outside any string, comment or `struct`.
pub fn phrase_end(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let end = tokens(text).into_iter().find(|token| {
        match token.kind {
            Kind::Struct => depth += 1,
            Kind::Begin if depth > 0 => depth += 1,
            Kind::End => depth = depth.saturating_sub(1),
            _ => {}
        }
        token.kind == Kind::DoubleSemicolon && depth == 0
    });
    end.map(|token| token.span.end as usize)
}

/// The values, constructors and modules that can follow `files[0]`, in order: those of the module
/// at this path, or, with no path, those that need none. There are none if the file is rejected.
pub fn names_in_scope(files: &[&Parsed], module: &[&str]) -> Vec<String> {
    let path: Vec<_> = module.iter().map(|name| Name::new(name, whole(""))).collect();
    let mut names = infer::names_in_scope(files, &path).unwrap_or_default();
    names.sort();
    names.dedup();
    names
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    lexer::lex(text, whole(text)).0
}

fn whole(text: &str) -> Span {
    Span::new(FileId(0), 0..text.len())
}
