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
        ExitCode::from(match status {
            Status::Done => 0,
            Status::Failed => 1,
            Status::Rejected => 2,
            Status::Unfinished => 3,
            Status::Fault => 4,
            Status::Verdict(verdict) => verdict.exit_code(),
        })
    }
}
