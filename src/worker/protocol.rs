//! The questions that a worker is asked, and its answers.

use std::ffi::OsString;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::analysis::Stage;
use crate::report::Report;
use crate::report::explain::Form;
use crate::report::outline::Outline;
use crate::source::Diagnostic;
use crate::summary::Inferred;
use crate::verify;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    pub target: Target,
    pub task: Task,
    pub timeout: Duration,
}

/// A program, and how to read it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Target {
    pub path: OsString,
    /// Stands for the file's contents, which may not have been saved.
    pub text: Option<String>,
    pub entry: Option<String>,
    pub include_directories: Vec<OsString>,
    pub definitions: Vec<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Task {
    Check {
        options: verify::Options,
        witness: bool,
    },
    Types(verify::Options),
    /// Of the definitions whose names lie between these two bytes.
    TypesWithin(u32, u32, verify::Options),
    Emit(Stage, verify::Options),
    /// Only reads the program, and lists its names.
    Outline,
    Explain(Form, verify::Options),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    pub report: Report,
    /// The certificate of SAFE, the witness of UNSAFE, the text that was emitted, or the explanation.
    pub document: Option<String>,
    pub types: Vec<Inferred>,
    pub outline: Option<Outline>,
    /// Whether a task that gives no verdict was done in full.
    pub is_complete: bool,
}

impl Task {
    /// Those of a task that may need Z3.
    pub(super) fn options(self) -> Option<verify::Options> {
        match self {
            Task::Check { options, .. }
            | Task::Types(options)
            | Task::TypesWithin(_, _, options)
            | Task::Explain(_, options) => Some(options),
            Task::Emit(..) | Task::Outline => None,
        }
    }
}

impl Target {
    pub fn name(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }
}

impl From<Report> for Answer {
    fn from(report: Report) -> Answer {
        Answer { report, document: None, types: Vec::new(), outline: None, is_complete: false }
    }
}

pub fn out_of_time(timeout: Duration) -> Diagnostic {
    Diagnostic::warning("timeout", format!("no answer within {} s", timeout.as_secs_f64()))
        .help("allow more time with `--timeout`")
}
