//! From the text of a file to its preprocessed tokens, each with the place where it was written.
//!
//! This is the only part of the C front end that does I/O.

mod align;
mod annotation;
mod assertion;
mod attribute;
mod link;
mod process;
mod respell;
mod token;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use annotation::ASSERT;
pub use attribute::Attribute;
pub use link::{Linked, link, model_as_text};

use self::align::Original;
use self::process::{Failure, Workspace};
use self::token::Class;
use super::escape::unescape;
use super::{Fallible, Rejection};
use crate::budget::Budget;
use crate::source::{Diagnostic, FileId, Origin, SourceFile, Sources, Span};

/// Preprocesses `text`, which is the content of `path`. The file itself need not exist: its name
/// says where `#include "..."` looks, and, if it ends in `.i`, that the text is preprocessed.
pub fn preprocess(
    path: &Path,
    text: &str,
    options: &Options,
    budget: &Budget,
) -> Result<Preprocessed, Rejection> {
    let mut sources = Sources::default();
    let name = path.display().to_string();
    let main = sources.add(SourceFile { name, text: text.into(), origin: Origin::User });
    let mut warnings = Vec::new();
    let tokens = annotation::rewrite(text, main, &mut warnings).and_then(|rewritten| {
        let mut reader = Reader::new(&mut sources, main);
        let unnumbered = annotation::without_line_directives(&rewritten);
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("i")) {
            return reader.read_preprocessed(&unnumbered);
        }
        let placed = reader.read_source(path, &unnumbered, options, budget)?;
        if unnumbered == rewritten {
            return Ok(placed);
        }
        // The first reading says where each token is, and this one what `__LINE__` stands for.
        placed.spelled_as(&reader.read_source(path, &rewritten, options, budget)?)
    });
    match tokens.and_then(|tokens| assertion::settle(respell::respell(&tokens))) {
        Ok(tokens) => Ok(Preprocessed { sources, tokens, warnings }),
        Err(diagnostic) => Err(Rejection { sources, diagnostics: vec![*diagnostic] }),
    }
}

/// What `-I` and `-D` give.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Options {
    pub include_directories: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub definitions: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Preprocessed {
    pub(super) sources: Sources,
    pub(super) tokens: Tokens,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Preprocessed {
    pub fn tokens(&self) -> impl Iterator<Item = (&str, Span)> {
        self.tokens.iter()
    }

    /// The same tokens, each placed where it stands in the preprocessed text. It keeps its file,
    /// and every file has that text.
    pub(super) fn placed_in_its_own_text(&self) -> Preprocessed {
        let (mut sources, mut tokens) = (Sources::default(), self.tokens.clone());
        let text: std::sync::Arc<str> = tokens.text.as_str().into();
        for file in self.sources.files() {
            sources.add(SourceFile { text: text.clone(), ..file.clone() });
        }
        for ((start, span), (word, _)) in tokens.places.iter_mut().zip(self.tokens()) {
            (span.start, span.end) = (*start, *start + word.len() as u32);
        }
        Preprocessed { sources, tokens, warnings: Vec::new() }
    }
}

/// A translation unit, as text for the parser.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Tokens {
    /// The tokens, set apart by single spaces.
    pub text: String,
    /// Where each token starts in `text`, and where it was written.
    places: Vec<(u32, Span)>,
    /// Whether some struct is packed, in a way that does not say which.
    pub packs_structs: bool,
    /// The first words of the pragmas that are not known to be harmless.
    pub unknown_pragmas: BTreeSet<String>,
    /// Where the assertions start that were written as annotations.
    pub annotations: BTreeSet<Span>,
}

/// How the pragmas start that only ask for messages or give hints.
const HARMLESS_PRAGMAS: [&str; 16] = [
    "GCC diagnostic",
    "GCC system_header",
    "GCC unroll",
    "GCC visibility",
    "GCC warning",
    "clang diagnostic",
    "STDC FP_CONTRACT",
    "endregion",
    "mark",
    "message",
    "once",
    "pop_macro",
    "push_macro",
    "region",
    "unroll",
    "warning",
];

impl Tokens {
    /// Where a range of `text` was written.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let containing = |offset: usize| {
            let after = self.places.partition_point(|(start, _)| *start as usize <= offset);
            self.places.get(after.saturating_sub(1)).map(|(_, span)| *span)
        };
        match (containing(start), containing(end.saturating_sub(1).max(start))) {
            (Some(first), Some(last)) if first.file == last.file => first.to(last),
            (first, _) => first.unwrap_or(Span::new(FileId(0), 0..0)),
        }
    }

    /// The token that starts at this offset of `text`.
    pub fn spelling(&self, offset: usize) -> &str {
        token::tokens(self.text.get(offset..).unwrap_or_default())
            .next()
            .map_or("", |token| token.text)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Span)> {
        let ends = self.places.iter().skip(1).map(|(start, _)| *start as usize);
        let ends = ends.chain([self.text.len()]);
        (self.places.iter().zip(ends))
            .map(|((start, span), end)| (self.text[*start as usize..end].trim_end(), *span))
    }

    /// With what the pragmas say, and no tokens.
    fn emptied(&self) -> Tokens {
        let (packs_structs, unknown_pragmas) = (self.packs_structs, self.unknown_pragmas.clone());
        Tokens {
            packs_structs,
            unknown_pragmas,
            annotations: self.annotations.clone(),
            ..Tokens::default()
        }
    }

    /// These places, with the words of another reading of the same file.
    fn spelled_as(&self, other: &Tokens) -> Fallible<Tokens> {
        let mut tokens = other.emptied();
        if self.places.len() != other.places.len() {
            let mut pairs = self.iter().zip(other.iter());
            let differing = pairs.find(|(own, other)| own.0 != other.0).map(|(own, _)| own.1);
            let span = differing.unwrap_or(self.span(self.text.len(), self.text.len()));
            return super::unsupported(span, "code that is there or not depending on `#line`");
        }
        self.iter().zip(other.iter()).for_each(|((_, span), (word, _))| tokens.push(word, span));
        Ok(tokens)
    }

    fn push(&mut self, spelling: &str, span: Span) {
        // The parser takes the `((` and `))` of an attribute as single tokens.
        if (spelling == "(" && self.text.ends_with("( "))
            || (spelling == ")" && self.text.ends_with(") "))
        {
            self.text.pop();
        }
        self.places.push((self.text.len() as u32, span));
        self.text.push_str(spelling);
        self.text.push(' ');
    }
}

/// Collects tokens, and the files that they come from.
struct Reader<'a> {
    sources: &'a mut Sources,
    main: FileId,
    /// By the name that the preprocessor uses.
    included: BTreeMap<String, FileId>,
    originals: BTreeMap<FileId, Original>,
    tokens: Tokens,
}

impl<'a> Reader<'a> {
    fn new(sources: &'a mut Sources, main: FileId) -> Reader<'a> {
        let (included, originals, tokens) = Default::default();
        Reader { sources, main, included, originals, tokens }
    }

    fn read_source(
        &mut self,
        path: &Path,
        text: &str,
        options: &Options,
        budget: &Budget,
    ) -> Fallible<Tokens> {
        let workspace = Workspace::new(path, text, options)?;
        let output = match workspace.run(budget) {
            Ok(output) => output,
            Err(Failure::Other(diagnostic)) => return Err(diagnostic),
            Err(Failure::At { file, line, message }) => {
                let file = self.file(&workspace, &file);
                let span = self.original(file).line_span(line);
                return super::error("preprocessor", span, message);
            }
        };
        // A macro of a system header splits its line, with markers that go back to that line.
        let (mut next, mut current) = ((self.main, 1), (self.main, 1));
        let mut pending = Vec::new();
        for text in output.lines() {
            if let Some((line, name)) = line_marker(text) {
                next = (self.file(&workspace, &name), line);
                continue;
            }
            if next != current {
                self.align(current.0, current.1, &std::mem::take(&mut pending));
                current = next;
            }
            for token in token::tokens(text) {
                match token.class {
                    Class::Directive => self.directive(token.text, current.0, current.1)?,
                    _ => pending.push(token.text),
                }
            }
            next.1 += 1;
        }
        self.align(current.0, current.1, &pending);
        for file in self.included.values().filter(|file| **file != self.main) {
            let included = self.sources.file(*file);
            if let Some(range) = annotation::first(&included.text) {
                let what = "`//@ assert` in an included file: use `assert` there";
                return super::unsupported(Span::new(*file, range), what);
            }
        }
        Ok(std::mem::take(&mut self.tokens))
    }

    /// Places stay in the `.i` file itself: the files that it was made from may be gone.
    fn read_preprocessed(&mut self, text: &str) -> Fallible<Tokens> {
        let (mut line, mut counted) = (1, 0);
        let mut pending = Vec::new();
        for token in token::tokens(text).filter(|token| token.class != Class::Comment) {
            let newlines = text[counted..token.start].matches('\n').count();
            counted = token.start;
            if newlines > 0 {
                self.align(self.main, line, &std::mem::take(&mut pending));
                line += newlines;
            }
            if token.class == Class::Directive {
                self.directive(token.text, self.main, line)?;
            } else {
                pending.push(token.text);
            }
        }
        self.align(self.main, line, &pending);
        Ok(std::mem::take(&mut self.tokens))
    }

    /// Takes note of a directive that is left after preprocessing.
    fn directive(&mut self, directive: &str, file: FileId, line: usize) -> Fallible<()> {
        let words: Vec<&str> = token::tokens(&directive[1..]).map(|token| token.text).collect();
        match words[..] {
            ["pragma", "pack", ..] => self.tokens.packs_structs = true,
            ["pragma", name @ ("weak" | "redefine_extname"), ..] => {
                let span = self.original(file).line_span(line);
                return super::unsupported(span, format!("`#pragma {name}`"));
            }
            ["pragma", first, ref rest @ ..] => {
                let name = match (first, rest.first()) {
                    ("GCC" | "clang" | "STDC", Some(second)) => format!("{first} {second}"),
                    _ => first.to_owned(),
                };
                if !HARMLESS_PRAGMAS.contains(&name.as_str()) {
                    self.tokens.unknown_pragmas.insert(name);
                }
            }
            [] | ["pragma" | "ident" | "define" | "undef", ..] => {}
            [other, ..] => {
                let message = format!("a preprocessed file cannot contain `#{other}`");
                return super::error("preprocessor", self.original(file).line_span(line), message);
            }
        }
        Ok(())
    }

    fn align(&mut self, file: FileId, line: usize, expanded: &[&str]) {
        if !expanded.is_empty() {
            let spans = self.original(file).align(line, expanded);
            for (token, span) in expanded.iter().zip(spans) {
                self.tokens.push(token, span);
            }
        }
    }

    fn original(&mut self, file: FileId) -> &Original {
        self.originals
            .entry(file)
            .or_insert_with(|| Original::new(file, &self.sources.file(file).text))
    }

    fn file(&mut self, workspace: &Workspace, name: &str) -> FileId {
        if let Some(file) = self.included.get(name) {
            return *file;
        }
        let file = workspace.included(name).map_or(self.main, |file| self.sources.add(file));
        self.included.insert(name.to_owned(), file);
        file
    }
}

/// Reads `# 12 "name" flags`.
fn line_marker(line: &str) -> Option<(usize, String)> {
    let mut parts = token::tokens(line.strip_prefix("# ")?);
    let number = parts.next()?.text.parse().ok()?;
    let name = unescape(parts.next()?.text)?;
    Some((number, String::from_utf8_lossy(&name).into_owned()))
}
