//! The front end, tested from source text to its diagnostics, its core program and its runs.

mod agreement;
mod editing;
mod limits;
mod lowering;
mod modules;
mod rejections;
mod signatures;
mod skips;

use std::fmt::Write;
use std::time::Duration;

use expect_test::Expect;

use super::{Parsed, parse};
use crate::anf::interpret::{Code, Datum, Ending, Machine, Open, Settings};
use crate::anf::{CheckSet, Program};
use crate::budget::Budget;
use crate::source::{Diagnostic, FileId, Origin, SourceFile};

fn parse_all(files: &[(&str, &str)]) -> Vec<Parsed> {
    let file = |(at, (name, text)): (usize, &(&str, &str))| {
        let source =
            SourceFile { name: (*name).into(), text: (*text).into(), origin: Origin::User };
        parse(FileId::new(at), source)
    };
    files.iter().enumerate().map(file).collect()
}

/// The program, or what is said against it.
fn compile_all(files: &[(&str, &str)], entry: Option<&str>) -> Result<Program, String> {
    let parsed = parse_all(files);
    let show = |error: &Diagnostic| {
        let mut shown = format!("{}: {}\n", error.code, error.message);
        for label in &error.labels {
            // As in a report, a label in the library is left out.
            let Some((_, text)) = files.get(label.span.file.index()) else { continue };
            let text = &text[label.span.range()];
            writeln!(shown, "  «{text:.50}» {}", label.message).unwrap();
        }
        error.notes.iter().chain(&error.help).for_each(|line| writeln!(shown, "  {line}").unwrap());
        shown
    };
    super::compile(&parsed.iter().collect::<Vec<_>>(), entry)
        .map(|compiled| compiled.program)
        .map_err(|errors| errors.iter().map(show).collect())
}

fn compile(text: &str) -> Result<Program, String> {
    compile_all(&[("test.ml", text)], None)
}

/// Each text must be rejected.
fn check_rejected(texts: &[&str], expected: Expect) {
    let shown =
        texts.iter().map(|text| format!("> {text}\n{}", compile(text).map(|_| text).unwrap_err()));
    expected.assert_eq(&shown.collect::<String>());
}

/// How the named entry ends on each list of integer inputs.
fn check_runs(text: &str, runs: &[(&str, &[i128])], expected: Expect) {
    let program = compile(text).unwrap();
    let shown = runs
        .iter()
        .map(|(entry, inputs)| format!("{entry} {inputs:?}: {}\n", run(&program, entry, inputs)));
    expected.assert_eq(&shown.collect::<String>());
}

fn run(program: &Program, entry: &str, inputs: &[i128]) -> String {
    let entry = program.entries.iter().position(|own| own.name == entry).unwrap();
    let inputs: Vec<_> = inputs.iter().copied().map(Datum::Int).collect();
    let (code, budget) = (Code::new(program), Budget::new(Duration::from_secs(600)));
    let mut machine = Machine::new(&code, Settings::new(CheckSet::ALL, 1 << 24), &budget);
    match machine.run(entry, &mut inputs.iter(), &mut ()) {
        Ending::Failed(failure) => {
            let (check, place) =
                (program.check(failure.check), program.sources.text(failure.span(program)));
            format!("{} at «{place}»: {}", check.kind.code(), check.message)
        }
        Ending::LeftOut(_) => "left out".to_owned(),
        Ending::Open(Open::Skipped(place)) => {
            format!("skipped at «{}»", program.sources.text(place.span(program)))
        }
        ending => format!("{ending:?}").to_lowercase(),
    }
}
