//! The C front end.
//!
//! [`preprocess`] does all the I/O. [`translate`] is pure, and goes through these stages:
//! `parse` (syntax), `elaborate` (names and types, giving `tree`), `lower` (memory and operators,
//! giving a control-flow graph for each function) and `graph` (from jumps to local functions).

mod elaborate;
mod escape;
mod expanded;
mod graph;
mod library;
mod lower;
mod order;
mod parse;
mod read;
mod tree;
mod types;

#[cfg(test)]
mod tests;

pub use expanded::{Access, Expanded, Home, Landmarks, Operation, Shape, expand};
pub use library::names::{format_position, is_mathematical, is_spelled_out};
pub use lower::{DANGLING, OUT_OF_BOUNDS};
pub use read::{Options, Preprocessed, model_as_text, preprocess};

use crate::anf::Program;
use crate::source::{Diagnostic, Sources, Span};

/// Translates a file to the core. `entry` names the function to call in place of `main`.
pub fn translate(file: &Preprocessed, entry: Option<&str>) -> Result<Translation, Rejection> {
    translate_and_inspect(file, entry, |_| ()).map(|(translation, ())| translation)
}

/// Also gives what `inspect` finds in the typed tree, which does not outlive the translation.
fn translate_and_inspect<T: Send>(
    file: &Preprocessed,
    entry: Option<&str>,
    inspect: impl FnOnce(&tree::Unit) -> T + Send,
) -> Result<(Translation, T), Rejection> {
    let mut sources = file.sources.clone();
    let linked = read::link(&file.tokens, &mut sources);
    let translated = with_deep_stack(|| {
        let unit = elaborate::elaborate(&linked)?;
        Ok((lower::lower(&unit, entry, &sources)?, inspect(&unit)))
    });
    match translated {
        Ok((mut translation, found)) => {
            translation.program.sources = sources;
            translation.warnings.extend(file.warnings.iter().cloned());
            translation.warnings.sort_by_key(Diagnostic::span);
            Ok((translation, found))
        }
        Err(diagnostic) => Err(Rejection { sources, diagnostics: vec![*diagnostic] }),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Translation {
    pub program: Program,
    pub warnings: Vec<Diagnostic>,
}

/// Why a file is not checked, with the files that the diagnostics point into.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Rejection {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// Boxed, because every frame of the recursive passes holds several of these.
type Fallible<T> = Result<T, Box<Diagnostic>>;

fn error<T>(code: &str, span: Span, message: impl Into<String>) -> Fallible<T> {
    Err(Box::new(Diagnostic::error(code, message).label(span, "here")))
}

/// Rejects valid C that lqc does not read. `what` is a noun phrase.
fn unsupported<T>(span: Span, what: impl std::fmt::Display) -> Fallible<T> {
    error("unsupported", span, format!("lqc does not support {what}"))
}

/// Rejects a program that is not valid C.
fn invalid<T>(span: Span, message: impl Into<String>) -> Fallible<T> {
    error("type", span, message)
}

/// Runs the recursive passes on a stack that holds the deepest nesting that is read.
fn with_deep_stack<T: Send>(work: impl FnOnce() -> Fallible<T> + Send) -> Fallible<T> {
    const STACK_BYTES: usize = 256 << 20;
    std::thread::scope(|scope| {
        match std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work) {
            Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(cause) => {
                Err(Box::new(Diagnostic::error("io", format!("cannot start a thread: {cause}"))))
            }
        }
    })
}
