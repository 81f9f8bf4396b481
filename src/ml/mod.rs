//! The OCaml front end: from source text to the core language. It does no I/O.
//!
//! [`parse`] reads one file, [`Parsed::modules_used`] says which sibling files to look for, and
//! [`compile`] types and lowers them all. Each recurses as deep as the source is nested.

pub mod editing;
mod infer;
mod intrinsic;
mod lexer;
mod library;
mod literal;
mod lower;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod token;
mod typed;
mod types;

use std::collections::BTreeSet;

pub use self::lexer::{lex, significant};
pub use self::token::Kind;
use self::token::Token;
use crate::anf::Program;
use crate::source::{Diagnostic, FileId, Origin, SourceFile, Span};

type Outcome<T> = Result<T, Box<Diagnostic>>;

/// One file's syntax, as far as it could be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Parsed {
    pub source: SourceFile,
    pub errors: Vec<Diagnostic>,
    /// The modules outside the library that the file may refer to. `B` is the sibling `b.ml`.
    pub modules_used: Vec<String>,
    items: Vec<syntax::Item>,
    specifications: Vec<syntax::Specification>,
}

pub fn parse(file: FileId, source: SourceFile) -> Parsed {
    let text = source.text.clone();
    let (all, errors) = lexer::lex(&text, Span::new(file, 0..text.len()));
    let mut parsed = Parsed {
        source,
        errors,
        modules_used: Vec::new(),
        items: Vec::new(),
        specifications: Vec::new(),
    };
    if !parsed.errors.is_empty() {
        return parsed;
    }
    let tokens = lexer::significant(&all);
    (parsed.items, parsed.errors) = parser::items(&tokens);
    let comments = all.iter().filter(|token| token.kind == Kind::Specification);
    let comments: Vec<_> = comments.map(|token| token.span).collect();
    let (specifications, errors) = parser::specifications(&text, &comments);
    parsed.specifications = specifications;
    parsed.errors.extend(errors);
    parsed.errors.sort_by_key(Diagnostic::span);
    parsed.modules_used = modules_used(&tokens, &parsed.module_name());
    parsed
}

/// Types and lowers `files[0]`, with those of its siblings that it uses. `files[n]` must have been
/// parsed as `FileId(n)`. The program's sources are these files and then the library's.
pub fn compile(files: &[&Parsed], entry: Option<&str>) -> Result<Program, Vec<Diagnostic>> {
    let typed = infer::program(files)?;
    lower::program(&typed, entry).map_err(|error| vec![*error])
}

/// For the tests of later stages.
#[cfg(test)]
pub fn compile_snippet(text: &str) -> Program {
    let file = SourceFile { name: "a.ml".to_owned(), text: text.into(), origin: Origin::User };
    compile(&[&parse(FileId(0), file)], None).unwrap()
}

impl Parsed {
    pub fn module_name(&self) -> String {
        let stem = std::path::Path::new(&self.source.name).file_stem().unwrap_or_default();
        let mut name = stem.to_string_lossy().into_owned();
        name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        name
    }

    /// Whether this is a file of the standard library, in use or being checked itself.
    fn is_library(&self) -> bool {
        self.source.origin == Origin::Library || library::contains(&self.source.text)
    }
}

fn modules_used(tokens: &[Token], own: &str) -> Vec<String> {
    let mut names = BTreeSet::new();
    for (at, token) in tokens.iter().enumerate() {
        let before = |distance| at.checked_sub(distance).map(|at: usize| tokens[at].kind);
        let is_module = tokens.get(at + 1).is_some_and(|next| next.kind == Kind::Dot)
            || matches!(before(1), Some(Kind::Open | Kind::Include))
            || before(2) == Some(Kind::Open)
            || before(3) == Some(Kind::Module);
        if token.kind == Kind::Upper && is_module && token.text != own {
            names.insert(token.text);
        }
    }
    names.retain(|name| library::names().all(|own| own != *name));
    names.into_iter().map(str::to_owned).collect()
}

/// Rejects a construct, named in the plural.
fn unsupported(what: &str, span: Span) -> Box<Diagnostic> {
    error("unsupported", format!("lqc does not support {what}"), span, "used here")
}

fn error(
    code: &str,
    message: impl Into<String>,
    span: Span,
    label: impl Into<String>,
) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(code, message).label(span, label))
}

/// The candidate that `name` is most likely a misspelling of.
fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = (name.len() / 3).min(3);
    let near = candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed);
    let scored = near.filter(|candidate| candidate.len() < 100);
    let best = scored.map(|candidate| (strsim::osa_distance(name, candidate), candidate)).min();
    best.filter(|(distance, _)| *distance <= allowed).map(|(_, candidate)| candidate)
}
