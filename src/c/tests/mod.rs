//! Tests of the C front end, from source text to printed output.

mod diagnostics;
#[path = "../../../tests/generate/c.rs"]
mod generate;
mod reading;
mod runs;
mod translation;
mod well_formed;

use std::path::Path;
use std::time::Duration;

use super::{Options, Rejection, Translation, preprocess, translate};
use crate::anf::Program;
use crate::budget::Budget;
use crate::source::{Diagnostic, Sources, Span};

fn budget() -> Budget {
    Budget::new(Duration::MAX)
}

fn read_as(path: &Path, text: &str, options: &Options) -> Result<Translation, Rejection> {
    let translation = translate(&preprocess(path, text, options, &budget())?, None)?;
    well_formed::check(&translation.program);
    Ok(translation)
}

fn read(text: &str) -> Result<Translation, Rejection> {
    read_as(Path::new("test.c"), text, &Options::default())
}

fn program(text: &str) -> Program {
    match read(text) {
        Ok(translation) => translation.program,
        rejected => panic!("{}", messages(&rejected)),
    }
}

/// A line for each error, warning and assumption.
fn messages(outcome: &Result<Translation, Rejection>) -> String {
    let (sources, diagnostics, assumptions) = match outcome {
        Ok(Translation { program, warnings }) => {
            (&program.sources, warnings, &program.assumptions[..])
        }
        Err(Rejection { sources, diagnostics }) => (sources, diagnostics, &[][..]),
    };
    let line = |diagnostic: &Diagnostic| {
        let place =
            diagnostic.span().map_or(String::new(), |span| format!(" {}", place(sources, span)));
        let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
        format!("{}{place}: {}{help}\n", diagnostic.code, diagnostic.message)
    };
    let assumptions = assumptions.iter().map(|assumption| format!("assuming {assumption}\n"));
    let lines: String = diagnostics.iter().map(line).chain(assumptions).collect();
    if lines.is_empty() { "accepted\n".to_owned() } else { lines }
}

fn place(sources: &Sources, span: Span) -> String {
    let (line, column) = sources.line_and_column(span);
    format!("{line}:{column} `{}`", sources.text(span).replace('\n', " "))
}
