//! The `lqc` command. Results go to standard output, and all else to standard error.

mod arguments;
mod book;
mod check;
mod output;
mod run;
mod status;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use clap::{ColorChoice, CommandFactory, FromArgMatches};

use crate::analysis::Stage;
use crate::budget::Budget;
use crate::report::explain::Form;
use crate::report::text;
use crate::source::{Diagnostic, Sources};
use crate::worker::load::Language;
use crate::worker::{self, Answer, Question, Task, Worker};
use crate::{lsp, repl, smt};
use arguments::{Arguments, Command, Effort, Meaning, OneFile};
use output::{Trouble, complain, print, refuse_to_overwrite, write_whole};

use status::Status;

pub fn main() -> ExitCode {
    match std::env::args_os().nth(1).as_deref().and_then(OsStr::to_str) {
        Some(worker::COMMAND) => worker::serve(std::env::args_os().nth(2).map(PathBuf::from)),
        Some("check" | "types" | "explain" | "emit" | "repl") => worker::fork_ahead(),
        _ => {}
    }
    let arguments = definition().try_get_matches().and_then(|it| Arguments::from_arg_matches(&it));
    let arguments = arguments.unwrap_or_else(|error| {
        worker::dismiss_unused();
        error.exit()
    });
    match arguments.color {
        ColorChoice::Auto => {}
        ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
        ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
    }
    let status = match std::panic::catch_unwind(|| execute(&arguments.command)) {
        Ok(Ok(status)) => status,
        Ok(Err(trouble)) => trouble.tell(),
        Err(_) => Status::Fault,
    };
    worker::dismiss_unused();
    status.into()
}

fn definition() -> clap::Command {
    let version = format!("{} (Z3 {})", env!("CARGO_PKG_VERSION"), smt::version());
    Arguments::command().version(&*version.leak())
}

fn execute(command: &Command) -> Result<Status, Trouble> {
    match command {
        Command::Check(arguments) => check::check(arguments).map(Status::Verdict),
        Command::Run(arguments) => run::run(arguments),
        Command::Types(file) => {
            warn(&file.effort.ignored_by("types", false));
            let answer = ask(file, Task::Types);
            let (status, Answer { report, mut types, .. }) = (Status::of_inquiry(&answer), answer);
            // What is printed for OCaml can be pasted back, and only the top level has signatures.
            let is_c = matches!(Language::of(&file.file), Some(Language::C));
            types.retain(|own| is_c || !own.is_local);
            complain(&text::diagnostics(&report.diagnostics, &report.sources));
            print(&text::inferred(&types)).map(|()| status)
        }
        Command::Emit { stage, of } => {
            warn(&of.effort.ignored_by(&format!("emit {}", stage.name()), *stage != Stage::Anf));
            let answer = ask(of, |options| Task::Emit(*stage, options));
            complain(&text::diagnostics(&answer.report.diagnostics, &answer.report.sources));
            print(answer.document.as_deref().unwrap_or_default())
                .map(|()| Status::of_inquiry(&answer))
        }
        Command::Explain { of, html } => explain(of, html.as_deref()),
        Command::Lsp { meaning, effort, stdio: _ } => {
            let served = lsp::serve(lsp::Settings {
                target: meaning.target(Path::new("")),
                options: effort.options(meaning),
                timeout: effort.timeout,
                memory: effort.memory_bytes(),
            });
            match served.map_err(|why| Trouble::Io(format!("cannot talk to the editor: {why}")))? {
                true => Ok(Status::Done),
                false => Ok(Status::Failed),
            }
        }
        Command::Book(arguments) => book::book(arguments).map(|()| Status::Done),
        Command::Repl { file, effort } => repl(file.as_deref(), effort),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut definition(), "lqc", &mut script);
            print(&String::from_utf8_lossy(&script)).map(|()| Status::Done)
        }
    }
}

fn explain(of: &OneFile, page: Option<&Path>) -> Result<Status, Trouble> {
    page.map_or(Ok(()), |page| refuse_to_overwrite(page, [of.file.as_path()].into_iter()))?;
    let form = if page.is_some() { Form::Html } else { Form::Text };
    let Answer { report, document, .. } = ask(of, |options| Task::Explain(form, options));
    match (document, page) {
        (Some(html), Some(page)) => {
            refuse_to_overwrite(page, report.sources.files().map(|file| Path::new(&file.name)))?;
            write_whole(page, &html)?;
        }
        (Some(story), None) => print(&story)?,
        (None, _) => {}
    }
    print(&text::report(&report)).map(|()| Status::Verdict(report.verdict))
}

fn repl(file: Option<&Path>, effort: &Effort) -> Result<Status, Trouble> {
    // An error within the file can be mended and the file reloaded, but a wrong name cannot.
    if let Some(Err(rejection)) = file.map(worker::load::read) {
        complain(&text::diagnostics(&rejection.diagnostics, &rejection.sources));
        return Ok(Status::Rejected);
    }
    let settings = repl::Settings {
        options: effort.options(&Meaning::default()),
        timeout: effort.timeout,
        memory: effort.memory_bytes(),
    };
    match worker::on_large_stack(|| repl::run(file, settings)) {
        Ok(ended) => ended.map(|()| Status::Done).map_err(Trouble::of_output),
        Err(_) => Ok(Status::Fault),
    }
}

fn warn(warnings: &[Diagnostic]) {
    complain(&text::diagnostics(warnings, &Sources::default()));
}

fn ask(of: &OneFile, task: impl FnOnce(crate::verify::Options) -> Task) -> Answer {
    let question = Question {
        target: of.meaning.target(&of.file),
        task: task(of.effort.options(&of.meaning)),
        timeout: of.effort.timeout,
    };
    Worker::new(of.effort.memory_bytes()).ask(&question, &Budget::new(Duration::MAX))
}
