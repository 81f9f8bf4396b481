//! Reading one file: its items, its specifications and the modules that it needs.

use std::sync::Arc;

use super::syntax::{Item, Specification};
use super::token::Kind;
use super::{lexer, library, parser};
use crate::source::{Diagnostic, FileId, Origin, SourceFile, Span};

/// One file's syntax, as far as it could be read.
#[derive(Clone, Debug, PartialEq)]
pub struct Parsed {
    pub source: SourceFile,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// The modules that the file may refer to and that a sibling could define, in order. `B` is the
    /// sibling `b.ml`.
    pub modules_used: Vec<String>,
    pub(super) items: Arc<[Item]>,
    pub(super) specifications: Vec<Specification>,
}

/// A file whose name ends in `.mli` is read as a signature.
pub fn parse(file: FileId, source: SourceFile) -> Parsed {
    let text = source.text.clone();
    let (all, errors) = lexer::lex(&text, Span::new(file, 0..text.len()));
    let mut parsed = Parsed {
        source,
        errors,
        warnings: Vec::new(),
        modules_used: Vec::new(),
        items: Arc::default(),
        specifications: Vec::new(),
    };
    if !parsed.errors.is_empty() {
        return parsed;
    }
    let mut findings = parser::Findings::default();
    let tokens = lexer::significant(&all);
    parsed.items = parser::items(&tokens, parsed.is_interface(), &mut findings).into();
    let comments = all.iter().filter(|token| token.kind == Kind::Specification);
    let comments: Vec<_> = comments.map(|token| token.span).collect();
    parsed.specifications = parser::specifications(&text, &comments, &mut findings);
    (parsed.errors, parsed.warnings) = (findings.errors, findings.warnings);
    parsed.errors.sort_by_key(Diagnostic::span);
    let own = parsed.module_name();
    let is_outside = |name: &&str| *name != own && !library::is_never_hidden(name);
    let modules = findings.modules.iter().map(|name| &**name);
    parsed.modules_used = modules.filter(is_outside).map(str::to_owned).collect();
    parsed
}

impl Parsed {
    pub fn module_name(&self) -> String {
        let stem = std::path::Path::new(&self.source.name).file_stem().unwrap_or_default();
        let stem = stem.to_string_lossy();
        let mut letters = stem.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
    }

    pub fn is_interface(&self) -> bool {
        self.source.name.ends_with(".mli")
    }

    /// Whether this is a file of the standard library, in use or being checked itself.
    pub(super) fn is_library(&self) -> bool {
        self.source.origin == Origin::Library || library::contains(&self.source.text)
    }
}
