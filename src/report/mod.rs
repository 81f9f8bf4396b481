//! What lqc found out about one file, as plain data, and the forms in which it is written out.

pub mod explain;
pub mod json;
pub mod outline;
mod places;
pub mod sarif;
pub mod text;
pub mod witness;

use serde::{Deserialize, Serialize};

use self::places::Places;
use crate::anf::{CheckKind, CheckSet, Program};
use crate::certify::{self, Event};
use crate::source::{Diagnostic, Sources, Span};
use crate::verify::Outcome;

/// The answer for one file. It displays as `lqc check` prints it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub(crate) file: String,
    pub(crate) verdict: Verdict,
    pub(crate) engine: Option<String>,
    pub(crate) stage: Option<String>,
    pub(crate) seconds: f64,
    pub(crate) checks_proved: usize,
    pub(crate) assumes_no_overflow: bool,
    pub(crate) assumptions: Vec<String>,
    pub(crate) types: Vec<(String, String, Span)>,
    /// The name, the reason and the place of each definition that is skipped.
    pub(crate) skipped: Vec<(String, String, Span)>,
    /// The entry point of a counterexample, and its inputs as `lqc run` reads them.
    pub(crate) entry: Option<String>,
    pub(crate) inputs: Vec<String>,
    /// The way to the failure, which is the first diagnostic.
    pub(crate) trace: Vec<Event>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) statistics: Vec<(String, String)>,
    pub(crate) sources: Sources,
}

/// In the order in which one outweighs another when several files are checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// No run fails.
    Safe,
    /// Neither a proof nor a failing run was found in the time and memory allowed.
    Unknown,
    /// A run was seen to fail.
    Unsafe,
    /// The file could not be read, or is not a program that lqc accepts.
    Rejected,
    /// A fault in lqc or in Z3.
    Error,
}

impl Verdict {
    /// The exit code of `lqc check`.
    pub fn exit_code(self) -> u8 {
        match self {
            Verdict::Safe => 0,
            Verdict::Unsafe => 1,
            Verdict::Rejected => 2,
            Verdict::Unknown => 3,
            Verdict::Error => 4,
        }
    }
}

impl Report {
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The line that `lqc check --format json` prints.
    pub fn to_json(&self) -> String {
        json::line(self)
    }

    pub(crate) fn new(file: &str, verdict: Verdict, diagnostics: Vec<Diagnostic>) -> Report {
        Report {
            file: file.to_owned(),
            verdict,
            engine: None,
            stage: None,
            seconds: 0.0,
            checks_proved: 0,
            assumes_no_overflow: false,
            assumptions: Vec::new(),
            types: Vec::new(),
            skipped: Vec::new(),
            entry: None,
            inputs: Vec::new(),
            trace: Vec::new(),
            diagnostics,
            statistics: Vec::new(),
            sources: Sources::default(),
        }
    }

    pub(crate) fn of_fault(file: &str, fault: &str) -> Report {
        let diagnostic = Diagnostic::error("internal", fault)
            .note("this is a fault in lqc or in Z3, and says nothing about your program");
        Report::new(file, Verdict::Error, vec![diagnostic])
    }

    pub(crate) fn of_outcome(
        file: &str,
        program: &Program,
        checks: CheckSet,
        outcome: &Outcome,
    ) -> Report {
        let mut report = Report {
            engine: outcome.finder.map(|finder| finder.engine.to_owned()),
            stage: outcome.finder.and_then(|finder| finder.stage).map(str::to_owned),
            statistics: outcome.statistics.clone(),
            skipped: (program.skipped.iter())
                .map(|it| (it.name.clone(), it.cause.message.clone(), it.span))
                .collect(),
            sources: program.sources.clone(),
            ..Report::new(file, Verdict::Unknown, outcome.diagnostics.clone())
        };
        match &outcome.verdict {
            certify::Verdict::Safe(safe) => {
                report.verdict = Verdict::Safe;
                report.checks_proved = outcome.checks_proved;
                report.assumes_no_overflow = !checks.contains(CheckKind::Overflow);
                report.assumptions = safe.assumptions.clone();
                report.types = safe.types.clone();
            }
            certify::Verdict::Unsafe(run) => {
                report.verdict = Verdict::Unsafe;
                report.entry = run.entry(program).map(|entry| entry.name.clone());
                report.inputs = run.input_texts(program);
                report.trace = run.trace().to_vec();
                report.diagnostics.insert(0, run.diagnostic().clone());
            }
            certify::Verdict::Unknown => {}
        }
        report
    }

    fn all_assumptions(&self) -> Vec<&str> {
        let overflow = self.assumes_no_overflow.then_some("no integer overflow");
        overflow.into_iter().chain(self.assumptions.iter().map(String::as_str)).collect()
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}", anstream::adapter::strip_str(&text::report(self)))
    }
}
