//! Checking a file from Rust.

use std::path::Path;
use std::time::Duration;

use crate::anf::{CheckKind, CheckSet};
use crate::report::Report;
use crate::verify::{self, EngineChoice};
use crate::worker::{Analyst, Question, Target, Task, on_large_stack};

/// Checks an OCaml or C file, as `lqc check` does.
///
/// It works in the calling process, so there is no cap on memory, and the time limit may be
/// overstepped. Run the `lqc` command where those must hold.
///
/// ```
/// let report = lqc::check("examples/sum_strict.ml", &lqc::Options::default());
/// assert_eq!(report.verdict(), lqc::Verdict::Unsafe);
/// ```
pub fn check(path: impl AsRef<Path>, options: &Options) -> Report {
    let target =
        Target { path: path.as_ref().into(), entry: options.entry.clone(), ..Target::default() };
    let checks = if options.overflow {
        CheckSet::DEFAULT.with(CheckKind::Overflow)
    } else {
        CheckSet::DEFAULT
    };
    let solving = verify::Options {
        checks,
        engine: EngineChoice::Auto,
        without: None,
        policy: None,
        jobs: 1,
        certificate: false,
    };
    let task = Task::Check { options: solving, witness: false };
    let question = Question { target, task, timeout: options.timeout };
    on_large_stack(|| Analyst::default().answer(&question).report)
        .unwrap_or_else(|_| Report::of_fault(&question.target.name(), "cannot start a thread"))
}

/// How to check. Start from the default, which is that of the command line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub timeout: Duration,
    /// The function to call with arbitrary arguments, in place of `main`.
    pub entry: Option<String>,
    /// Whether signed overflow is a failure, and not assumed away.
    pub overflow: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { timeout: Duration::from_secs(30), entry: None, overflow: false }
    }
}
