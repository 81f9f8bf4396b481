//! What a prompt or an editor needs to know about OCaml text that may be unfinished.

use std::ops::Range;

pub use super::infer::TOPLEVEL_FILE as SESSION;
use super::intrinsic::Operation;
pub use super::lower::EVERY_STATE;
use super::syntax::{self, Name};
use super::token::{Kind, Token};
use super::typed::{self, Binder};
use super::types::Ty;
use super::value_text::Printer;
use super::{Parsed, infer, lexer};
use crate::anf::Program;
use crate::anf::interpret::Datum;
use crate::source::{FileId, Origin, SourceFile, Span};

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
    /// Of a type, an exception or a module type.
    Declaration,
    Module,
}

/// A top-level definition, with its type as OCaml has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typed {
    pub name: String,
    pub span: Span,
    pub ty: String,
    /// Whether a signature gives it another type than its definition has.
    pub is_sealed: bool,
}

/// The definition of a functor.
pub struct Functor {
    pub name: String,
    /// Each with the text of its module type. `()` has neither.
    pub parameters: Vec<Option<(String, String)>>,
    /// The offset just after the definition.
    pub end: usize,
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
        Kind::Lower | Kind::Label | Kind::OptionalLabel => TokenClass::Name,
        Kind::Upper => TokenClass::Capitalised,
        Kind::Char | Kind::String | Kind::QuotedString | Kind::QuotedExtension => TokenClass::Text,
        Kind::Comment => TokenClass::Comment,
        Kind::Specification => TokenClass::Specification,
        _ if token.text.starts_with(|first: char| first.is_ascii_digit()) => TokenClass::Number,
        _ if token.text.starts_with(char::is_alphabetic) => TokenClass::Keyword,
        _ => TokenClass::Symbol,
    };
    let tokens = tokens(text).into_iter().filter(|token| token.kind != Kind::Finish);
    tokens.map(|token| (token.span.range(), class(&token))).collect()
}

/// Where the first phrase ends: after its `;;`, which is outside any string, comment or module.
pub fn phrase_end(text: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let end = tokens(text).into_iter().find(|token| {
        match token.kind {
            Kind::Struct | Kind::Sig => depth += 1,
            Kind::Begin | Kind::Object if depth > 0 => depth += 1,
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
        syntax::ItemKind::Types { .. }
        | syntax::ItemKind::ModuleType { .. }
        | syntax::ItemKind::Exception(_)
        | syntax::ItemKind::Extension { .. } => ItemKind::Declaration,
        _ => ItemKind::Module,
    };
    let items = super::parse(FileId(0), source).items;
    items.iter().map(|item| Item { range: item.span.range(), kind: kind(item) }).collect()
}

/// Those of `files[0]` that no signature hides, in order. There are none if it is rejected.
pub fn plain_types(files: &[&Parsed]) -> Vec<Typed> {
    let Ok(program) = infer::program(files) else { return Vec::new() };
    let typed = visible(&program).into_iter().map(|(binder, seen)| {
        let info = program.binder(binder);
        let [ty, own] = [seen, info.ty].map(|ty| program.types.show_in_full(ty));
        Typed { name: info.name.clone(), span: info.span, is_sealed: ty != own, ty }
    });
    typed.collect()
}

/// The values of these definitions in a run of `core`, as a toplevel shows them.
pub fn value_texts(files: &[&Parsed], core: &Program, values: &[(&Typed, Datum)]) -> Vec<String> {
    let program = infer::program(files).unwrap_or_default();
    let all = visible(&program);
    let text = |(name, value): &(&Typed, Datum)| {
        let found = all.iter().rfind(|(binder, _)| {
            let info = program.binder(*binder);
            info.span == name.span && info.name == name.name
        });
        let printer = Printer { types: &program.types, program: core, place: name.span };
        found.map_or_else(|| value.text(core), |(_, ty)| printer.text(value, *ty))
    };
    values.iter().map(text).collect()
}

/// The first file's definitions, each with the type that the rest of the file sees.
fn visible(program: &typed::Program) -> Vec<(Binder, Ty)> {
    let own = program.definitions.iter().filter_map(|binder| {
        let info = program.binder(*binder);
        if info.span.file != FileId(0) || info.skipped.is_some() {
            return None;
        } else if !info.name.starts_with(char::is_uppercase) {
            return Some((*binder, info.ty));
        }
        let exports = || program.exports.iter().filter(|it| it.binder == *binder);
        let export = exports().find(|it| it.path == info.name).or(exports().next())?;
        Some((*binder, export.view.as_ref().map_or(info.ty, |(ty, _)| *ty)))
    });
    own.collect()
}

/// The functors on the way to the one at this path, and that one, if the file spells them all out.
pub fn functors_along(source: &SourceFile, path: &str) -> Option<Vec<Functor>> {
    let parsed = super::parse(FileId(0), source.clone());
    let (mut items, mut functors, mut is_functor) = (&parsed.items[..], Vec::new(), false);
    for name in path.split('.') {
        let (mut module, end) = items.iter().rev().find_map(|item| match &item.kind {
            syntax::ItemKind::Module(own, module) if &*own.text == name => {
                Some((module, item.span.range().end))
            }
            _ => None,
        })?;
        let mut parameters = Vec::new();
        items = loop {
            module = match &*module.kind {
                syntax::ModuleKind::Constrained(inner, _) => inner,
                syntax::ModuleKind::Functor(parameter, body) => {
                    parameters.push(parameter.as_ref().map(|(name, ty)| {
                        (name.text.to_string(), source.text[ty.span.range()].to_owned())
                    }));
                    body
                }
                syntax::ModuleKind::Structure(inner) => break &inner[..],
                _ => break &[],
            };
        };
        is_functor = !parameters.is_empty();
        functors.extend(is_functor.then(|| Functor { name: name.to_owned(), parameters, end }));
    }
    is_functor.then_some(functors)
}

/// The library's function that lqc takes one of the compiler's primitives to be.
pub fn meaning_of_primitive(primitive: &str) -> Option<&'static str> {
    Operation::of_compiler(primitive)
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    lexer::lex(text, whole(text)).0
}

fn whole(text: &str) -> Span {
    Span::new(FileId(0), 0..text.len())
}
