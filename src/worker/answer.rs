//! Answers one question, in this process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use super::load::load;
use super::protocol::{Answer, Question, Target, Task, out_of_time};
use crate::analysis::{Analysis, Rejection, Translation};
use crate::anf::{CheckKind, CheckSet, Program};
use crate::budget::Budget;
use crate::report::outline::Outline;
use crate::report::{Report, Verdict, explain, witness};
use crate::source::Diagnostic;
use crate::verify::{Options, Outcome};
use crate::{certify, smt};

/// Only the part that is used takes memory.
const STACK_BYTES: usize = 1 << 30;
const SMALL_STACK_BYTES: usize = 64 << 20;
/// A command to replay a counterexample is given only if it is as short as this.
const LONGEST_COMMAND: usize = 400;

/// Runs work whose recursion is bounded only by the limits on its input.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::thread::Result<T> {
    let work = std::sync::Mutex::new(Some(work));
    let run = || work.lock().ok().and_then(|mut work| work.take()).map(|work| work());
    std::thread::scope(|scope| {
        let spawn = |bytes| std::thread::Builder::new().stack_size(bytes).spawn_scoped(scope, run);
        // A limit on address space may refuse the large one.
        match spawn(STACK_BYTES).or_else(|_| spawn(SMALL_STACK_BYTES)) {
            Ok(thread) => thread.join()?.ok_or_else(|| Box::new("the work was lost") as _),
            Err(error) => Err(Box::new(error.to_string()) as _),
        }
    })
}

/// Keeps what it has worked out from one question to the next.
#[derive(Default)]
pub struct Analyst {
    analysis: Analysis,
}

impl Analyst {
    pub fn answer(&mut self, question: &Question) -> Answer {
        let (start, file) = (Instant::now(), question.target.name());
        let attempt = catch_unwind(AssertUnwindSafe(|| self.attempt(question)));
        let mut answer = attempt.unwrap_or_else(|panic| {
            *self = Analyst::default();
            let message = panic.downcast_ref::<String>().map(String::as_str);
            let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Report::of_fault(&file, message).into()
        });
        answer.report.seconds = start.elapsed().as_secs_f64();
        answer
    }

    fn attempt(&mut self, question: &Question) -> Answer {
        let (budget, file) = (Budget::new(question.timeout), question.target.name());
        if question.task.options().is_some_and(|options| options.jobs > 1) {
            smt::prepare();
        }
        let Translation { program, warnings, missing_modules } =
            match load(&mut self.analysis, &question.target, &budget) {
                Ok(translation) => translation,
                Err(_) if budget.is_spent() => {
                    let diagnostics = vec![out_of_time(question.timeout)];
                    return Report::new(&file, Verdict::Unknown, diagnostics).into();
                }
                Err(Rejection { sources, diagnostics }) => {
                    return Report {
                        sources,
                        ..Report::new(&file, Verdict::Rejected, diagnostics)
                    }
                    .into();
                }
            };
        let mut story = None;
        let unjudged = || {
            let report = Report::new(&file, Verdict::Unknown, Vec::new());
            Answer::from(Report { sources: program.sources.clone(), ..report })
        };
        let mut answer = match question.task {
            Task::Check { options, witness } => {
                self.check(question, &program, &missing_modules, options, witness)
            }
            Task::Types(options) | Task::TypesWithin(_, _, options) => {
                let within = match question.task {
                    Task::TypesWithin(start, end, _) => start..end,
                    _ => 0..u32::MAX,
                };
                let types = self.analysis.types(options, within).unwrap_or_default();
                Answer { types, is_complete: !budget.is_spent(), ..unjudged() }
            }
            Task::Outline => {
                Answer { outline: Some(Outline::of(&program)), is_complete: true, ..unjudged() }
            }
            Task::Explain(form, options) => {
                let (outcome, rounds) = self.analysis.story(options).expect("it has been accepted");
                story = Some((form, options.checks, rounds));
                report_of(&question.target, &program, options.checks, outcome).into()
            }
            Task::Emit(stage, options) => {
                let document = self.analysis.emit(stage, options);
                Answer { is_complete: document.is_some(), document, ..unjudged() }
            }
        };
        let report = &mut answer.report;
        if report.verdict == Verdict::Unknown && !answer.is_complete {
            if budget.is_spent() {
                report.diagnostics.push(out_of_time(question.timeout));
            } else if report.diagnostics.is_empty() {
                let message = "neither a proof nor a failing run was found";
                report.diagnostics.push(Diagnostic::warning("unproved", message));
            }
        }
        report.diagnostics.extend(warnings);
        if let Some((form, checks, rounds)) = story {
            answer.document = Some(explain::document(form, &program, checks, rounds, report));
        }
        answer
    }

    fn check(
        &self,
        question: &Question,
        program: &Program,
        missing_modules: &[String],
        options: Options,
        wants_witness: bool,
    ) -> Answer {
        let outcome = self.analysis.outcome(options).expect("the program has been accepted");
        let mut report = report_of(&question.target, program, options.checks, outcome);
        let document = match &outcome.verdict {
            certify::Verdict::Safe(safe) if options.certificate => {
                let reason = "the proof is the program's one complete run, which `lqc run` repeats";
                Some(safe.certificate.clone().ok_or(("certificate", reason.to_owned())))
            }
            certify::Verdict::Unsafe(run) => {
                let write = || match self.analysis.preprocessed() {
                    Some(file) => witness::c(program, file, question.target.entry.as_deref(), run),
                    None => witness::ml(program, missing_modules, run),
                };
                wants_witness.then(|| write().map_err(|why| ("witness", why)))
            }
            _ => None,
        };
        if let Some(Err((kind, reason))) = &document {
            let message = format!("no {kind} was written");
            report.diagnostics.push(Diagnostic::warning("output", message).note(reason));
        }
        Answer { document: document.and_then(Result::ok), ..report.into() }
    }
}

fn report_of(target: &Target, program: &Program, checks: CheckSet, outcome: &Outcome) -> Report {
    let mut report = Report::of_outcome(&target.name(), program, checks, outcome);
    if report.verdict == Verdict::Unsafe {
        report.diagnostics[0].help = Some(replay_help(target, program, checks, &report));
    }
    report
}

fn replay_help(target: &Target, program: &Program, checks: CheckSet, report: &Report) -> String {
    let mut words = vec!["lqc".to_owned(), "run".to_owned()];
    let is_plain_from_the_file = |name: &&String| {
        program.has_obvious_entry() || **name == program.entries[0].name && *name == "main"
    };
    let entry = target.entry.as_ref().map(|given| report.entry.as_ref().unwrap_or(given));
    if let Some(entry) = entry.or(report.entry.as_ref().filter(|it| !is_plain_from_the_file(it))) {
        words.push(format!("--entry={entry}"));
    }
    if checks.contains(CheckKind::Overflow) && report.diagnostics[0].code == "overflow" {
        words.push("--checks=overflow".to_owned());
    }
    words.extend(target.include_directories.iter().map(|it| format!("-I{}", it.display())));
    words.extend(target.definitions.iter().map(|definition| format!("-D{definition}")));
    let looks_like_a_flag = |word: &String| word.starts_with('-') && word.parse::<i128>().is_err();
    if [&report.file].into_iter().chain(&report.inputs).any(looks_like_a_flag) {
        words.push("--".to_owned());
    }
    words.extend([&report.file].into_iter().chain(&report.inputs).cloned());
    let command = words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ");
    if command.len() - report.file.len() <= LONGEST_COMMAND {
        format!("replay it with `{command}`")
    } else {
        "the inputs are too long to show: `--format json` lists them for `lqc run`".to_owned()
    }
}

/// As a shell would need it.
fn quoted(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "-_=./,+".contains(character);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}
