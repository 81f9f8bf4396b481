//! `lqc repl`: a toplevel that answers with refinement types.
//!
//! A session is the text of its phrases, taken as one program. Typing and running are done here,
//! and all that needs Z3 is asked of a worker, so that a fault there costs one answer.

mod commands;
mod console;
mod editor;
mod evaluate;
mod phrase;
mod script;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::analysis::Analysis;
use crate::ml::editing::{TokenClass, classify, phrase_end};
use crate::source::Diagnostic;
use crate::verify::Options;
use crate::worker::Worker;
use console::{Console, Line};
use script::Script;

const PROMPT: &str = "# ";
const CONTINUATION: &str = "  ";

pub struct Settings {
    pub options: Options,
    /// For each answer of the prover.
    pub timeout: Duration,
    pub memory: u64,
}

struct Session {
    settings: Settings,
    console: Console,
    analysis: Analysis,
    worker: Worker,
    script: Script,
    /// How many phrases have been typed, which gives each its name in a message.
    phrases: usize,
    /// The last file that was asked for and could not be loaded, which `:reload` tries again.
    broken_file: Option<PathBuf>,
}

/// Reads phrases and commands until the input ends. Needs a large stack.
pub fn run(file: Option<&Path>, settings: Settings) -> io::Result<()> {
    let mut session = Session {
        console: Console::open(commands::names())?,
        analysis: Analysis::default(),
        worker: Worker::new(settings.memory),
        script: Script::default(),
        phrases: 0,
        broken_file: None,
        settings,
    };
    session.console.greet();
    if let Some(file) = file {
        session.guarded(|session| session.load(file));
    }
    session.converse();
    session.console.close()
}

impl Session {
    fn converse(&mut self) {
        let mut pending = String::new();
        while self.console.is_open() {
            let prompt = if pending.trim().is_empty() { PROMPT } else { CONTINUATION };
            let line = match self.console.read(prompt) {
                Line::Text(line) => line,
                Line::Interrupted => {
                    pending.clear();
                    continue;
                }
                Line::End if is_blank(&pending) => break,
                Line::End => return self.guarded(|session| session.phrase(pending.trim())),
            };
            pending += &line;
            pending.push('\n');
            self.take_finished(&mut pending);
        }
    }

    /// Answers each phrase that has its `;;`. A command ends with its line.
    fn take_finished(&mut self, pending: &mut String) {
        while self.console.is_open() {
            if let Some(command) = pending.trim_start().strip_prefix(':') {
                let command = command.trim_end().to_owned();
                pending.clear();
                self.console.remember(&format!(":{command}"));
                self.guarded(|session| session.command(command.trim_end_matches(";;")));
            } else if let Some(end) = phrase_end(pending) {
                let phrase: String = pending.drain(..end).collect();
                self.console.remember(phrase.trim());
                self.guarded(|session| session.phrase(phrase.trim()));
            } else {
                if is_blank(pending) {
                    pending.clear();
                }
                return;
            }
        }
    }

    /// A fault in lqc leaves the session as it was.
    fn guarded(&mut self, work: impl FnOnce(&mut Session)) {
        let before = self.script.clone();
        self.console.begin();
        if catch_unwind(AssertUnwindSafe(|| work(self))).is_err() {
            (self.script, self.analysis) = (before, Analysis::default());
            self.console
                .tell(Diagnostic::error("internal", "lqc failed, and has undone this step"));
        }
        if self.console.completes() {
            let files = self.compile(&self.script.clone()).map(|_| self.analysis.parsed());
            self.console.offer(files.unwrap_or_default());
        }
    }
}

/// It has nothing but finished comments, none of them a specification.
fn is_blank(text: &str) -> bool {
    let comments = classify(text).into_iter().filter(|(_, class)| *class == TokenClass::Comment);
    let mut rest = text.to_owned();
    comments.rev().for_each(|(range, _)| rest.replace_range(range, ""));
    // The end of a phrase shows only outside a comment.
    rest.trim().is_empty() && phrase_end(&format!("{text};;")).is_some()
}
