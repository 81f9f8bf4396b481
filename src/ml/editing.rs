//! What a prompt or an editor needs to know about OCaml text that may be unfinished.

use std::ops::Range;

use super::syntax::{self, Name};
use super::token::{Kind, Token};
use super::{Parsed, infer, lexer};
use crate::source::{FileId, Origin, SourceFile, Span};

/// The name of the file that a toplevel's phrases make. In it a type or a module may be defined
/// again, and a type may be left for a later phrase to fix.
pub const SESSION: &str = "(session).ml";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub range: Range<usize>,
    pub kind: ItemKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// A `let` that computes nothing, with the names that it defines.
    Functions(Vec<String>),
    Values(Vec<String>),
    Expression,
    /// Of a type or an exception.
    Declaration,
    Module,
}

/// A top-level definition, with its type as OCaml has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typed {
    pub name: String,
    pub span: Span,
    pub ty: String,
}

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

/// The top-level items, as far as they can be read.
pub fn items(text: &str) -> Vec<Item> {
    let source = SourceFile { name: SESSION.to_owned(), text: text.into(), origin: Origin::User };
    let kind = |item: &syntax::Item| match &item.kind {
        syntax::ItemKind::Let(all) => {
            let names = all.bindings.iter().flat_map(|binding| binding.pattern.variables());
            let names = names.map(|name| name.text.to_string()).collect();
            let is_function =
                |own: &syntax::Binding| matches!(own.value.kind, syntax::ExprKind::Function(_));
            match all.bindings.iter().all(is_function) {
                true => ItemKind::Functions(names),
                false => ItemKind::Values(names),
            }
        }
        syntax::ItemKind::External(own) => ItemKind::Functions(vec![own.name.text.to_string()]),
        syntax::ItemKind::Expression(_) => ItemKind::Expression,
        syntax::ItemKind::Types { .. } | syntax::ItemKind::Exception(_) => ItemKind::Declaration,
        _ => ItemKind::Module,
    };
    let items = super::parse(FileId(0), source).items;
    items.iter().map(|item| Item { range: item.span.range(), kind: kind(item) }).collect()
}

/// Those of `files[0]`, in order. There are none if it is rejected.
pub fn plain_types(files: &[&Parsed]) -> Vec<Typed> {
    let Ok(program) = infer::program(files) else { return Vec::new() };
    let binders = program.definitions.iter().map(|binder| program.binder(*binder));
    let typed = binders.filter(|info| info.span.file == FileId(0)).map(|info| {
        let [ty] = program.types.show([info.ty]);
        Typed { name: info.name.clone(), span: info.span, ty }
    });
    typed.collect()
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    lexer::lex(text, whole(text)).0
}

fn whole(text: &str) -> Span {
    Span::new(FileId(0), 0..text.len())
}
