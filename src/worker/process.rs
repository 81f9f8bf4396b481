//! The asking side: starts a worker, watches its time and memory, and replaces it when it is lost.

use std::io::{self, BufRead, BufReader, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::child::Child;
use super::protocol::{Answer, Question, out_of_time};
use crate::budget::Budget;
use crate::report::{Report, Verdict};
use crate::source::Diagnostic;

/// How long past its time a worker may take to say what it has.
const GRACE: Duration = Duration::from_millis(700);
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

/// The process starts with the first question, and keeps what it has worked out for the next.
pub struct Worker {
    /// The most bytes that the process and its children may hold.
    memory: u64,
    process: Option<Process>,
}

struct Process {
    child: Child,
    answers: Receiver<Answer>,
}

enum Loss {
    Time,
    Memory,
    Fault(String),
}

impl Worker {
    pub fn new(memory: u64) -> Worker {
        Worker { memory, process: None }
    }

    /// Answers within the question's time and a little more, or at once when `stop` is spent.
    pub fn ask(&mut self, question: &Question, stop: &Budget) -> Answer {
        let (start, file) = (Instant::now(), question.target.name());
        let mut answer = self.converse(question, stop).unwrap_or_else(|loss| {
            let unknown = |diagnostic| Report::new(&file, Verdict::Unknown, vec![diagnostic]);
            Answer::from(match loss {
                Loss::Time => unknown(out_of_time(question.timeout)),
                Loss::Memory => unknown(
                    Diagnostic::warning(
                        "memory",
                        format!("no answer within {} MiB of memory", self.memory >> 20),
                    )
                    .help("allow more with `--memory`"),
                ),
                Loss::Fault(fault) => Report::of_fault(&file, &fault),
            })
        });
        answer.report.seconds = start.elapsed().as_secs_f64();
        answer
    }

    fn converse(&mut self, question: &Question, stop: &Budget) -> Result<Answer, Loss> {
        let limit = stop.part(question.timeout.saturating_add(GRACE));
        let on_time = Budget::new(question.timeout);
        let fault = |error: io::Error| Loss::Fault(format!("cannot start a worker: {error}"));
        let idle = self.process.take().and_then(|mut idle| idle.send(question).ok().map(|()| idle));
        let mut process = match idle {
            Some(process) => process,
            None => Process::start(question).map_err(fault)?,
        };
        loop {
            match process.answers.recv_timeout(BETWEEN_LOOKS) {
                Ok(answer) => {
                    // What one file leaves behind must not count against the next, and a late
                    // answer may leave a thread that is still in Z3.
                    let is_fit = answer.report.verdict != Verdict::Error
                        && !on_time.is_spent()
                        && process.child.resident_bytes() < self.memory / 8;
                    self.process = is_fit.then_some(process);
                    return Ok(answer);
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Loss::Fault(process.child.cause_of_death()));
                }
                Err(RecvTimeoutError::Timeout) if limit.is_spent() => return Err(Loss::Time),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if process.child.resident_bytes() > self.memory {
                return Err(Loss::Memory);
            }
        }
    }
}

impl Process {
    fn start(question: &Question) -> io::Result<Process> {
        let (child, output) = Child::start()?;
        let output = BufReader::new(output);
        let (sender, answers) = mpsc::channel();
        let mut process = Process { child, answers };
        std::thread::Builder::new().spawn(move || {
            for line in output.split(b'\n').map_while(Result::ok).filter(|line| !line.is_empty()) {
                match serde_json::from_slice(&line) {
                    Ok(answer) => _ = sender.send(answer),
                    // A library may print on its own account.
                    Err(_) => _ = writeln!(io::stderr(), "{}", String::from_utf8_lossy(&line)),
                }
            }
        })?;
        process.send(question)?;
        Ok(process)
    }

    fn send(&mut self, question: &Question) -> io::Result<()> {
        self.child.input.write_all((serde_json::to_string(question)? + "\n").as_bytes())
    }
}
