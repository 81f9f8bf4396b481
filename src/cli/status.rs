//! How a command ends. Only `check` and `explain` end with a verdict, but all share its exit codes.

use std::process::ExitCode;

use crate::report::Verdict;
use crate::worker::Answer;

#[derive(Clone, Copy)]
pub enum Status {
    Done,
    /// A run failed, or an editor left without saying so.
    Failed,
    Unfinished,
    Rejected,
    Fault,
    Verdict(Verdict),
}

impl Status {
    /// Of a question that asks for no verdict.
    pub fn of_inquiry(answer: &Answer) -> Status {
        if answer.is_complete { Status::Done } else { Status::Verdict(answer.report.verdict) }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        let verdict = match status {
            Status::Done => Verdict::Safe,
            Status::Failed => Verdict::Unsafe,
            Status::Rejected => Verdict::Rejected,
            Status::Unfinished => Verdict::Unknown,
            Status::Fault => Verdict::Error,
            Status::Verdict(verdict) => verdict,
        };
        ExitCode::from(verdict.exit_code())
    }
}
