//! The OCaml front end: from source text to the core language. It does no I/O.
//!
//! [`parse`] reads one file, [`Parsed::modules_used`] says which sibling files to look for, and
//! [`compile`] types and lowers them all. Each recurses as deep as the source is nested.

pub mod editing;
mod format;
mod infer;
mod intrinsic;
mod lexer;
mod library;
mod literal;
mod lower;
mod parsed;
mod parser;
mod syntax;
#[cfg(test)]
mod tests;
mod token;
mod typed;
mod types;
mod value_text;
mod world;

pub use self::lexer::{lex, significant};
pub use self::parsed::{Parsed, parse};
pub use self::token::{Kind, Token};
use crate::anf::{Program, Skipped};
use crate::source::{Diagnostic, FileId, Origin, Span};

type Outcome<T> = Result<T, Box<Diagnostic>>;

/// Types and lowers `files[0]`, with those of its siblings that it uses. `files[n]` must have been
/// parsed as `FileId(n)`. The program's sources are these files and then the library's.
pub fn compile(files: &[&Parsed], entry: Option<&str>) -> Result<Compiled, Vec<Diagnostic>> {
    let typed = infer::program(files)?;
    let program = lower::program(&typed, entry).map_err(|error| vec![*error])?;
    let own = files.iter().filter(|file| file.source.origin == Origin::User);
    let warnings = own.flat_map(|file| file.warnings.iter().cloned());
    let skipped = program.skipped.iter().filter(|it| it.span.file == FileId(0) || it.is_used);
    let warnings = warnings.chain(skipped.map(Skipped::warning));
    let warnings = warnings.chain(unchecked_signatures(&typed, entry.is_none())).collect();
    Ok(Compiled { program, warnings, missing_modules: typed.missing_modules.into_iter().collect() })
}

/// A warning for each signature whose definition is not part of the lowered program.
fn unchecked_signatures(typed: &typed::Program, with_functors: bool) -> Vec<Diagnostic> {
    let functors = typed.functors.iter().filter(|_| with_functors);
    let all = typed.definitions.iter().chain(functors.flat_map(|it| &it.definitions));
    let signed = all.map(|binder| typed.binder(*binder)).filter(|it| it.signature.is_some());
    let signed: std::collections::BTreeSet<Span> = signed.map(|it| it.span).collect();
    let warning = |(name, comment): &(Span, Span)| {
        let is_skipped = typed.skipped.iter().any(|it| it.span.covers(*name));
        let reason = match is_skipped {
            true => "its definition is skipped",
            false if typed.externals.contains(name) => "lqc has its own model of this primitive",
            false => "its definition is in a functor that the program does not apply",
        };
        Diagnostic::warning("signature", "this signature is not checked").label(*comment, reason)
    };
    typed.signatures.iter().filter(|(name, _)| !signed.contains(name)).map(warning).collect()
}

pub struct Compiled {
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
    /// The modules that the files name, and that none of them defines.
    pub missing_modules: Vec<String>,
}

/// For the tests of later stages.
#[cfg(test)]
pub fn compile_snippet(text: &str) -> Program {
    use crate::source::SourceFile;
    let file = SourceFile { name: "a.ml".to_owned(), text: text.into(), origin: Origin::User };
    compile(&[&parse(FileId(0), file)], None).unwrap().program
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
