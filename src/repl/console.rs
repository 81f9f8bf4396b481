//! The session's input and output: a line editor on a terminal, and plain lines otherwise.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};
use signal_hook::consts::SIGINT;

use super::editor::Assistant;
use crate::budget::Budget;
use crate::ml::Parsed;
use crate::report::text;
use crate::source::{Diagnostic, Sources};

const LONGEST_HISTORY: usize = 1_000;

pub struct Console {
    editor: Option<Editor<Assistant, FileHistory>>,
    /// The rest of some lines that were pasted at once.
    queued: VecDeque<String>,
    is_interrupted: Arc<AtomicBool>,
    /// While it waits on a pipe there is no work to stop, so Ctrl-C ends the process.
    is_waiting: Arc<AtomicBool>,
    is_at_line_start: bool,
    /// Why the session is over, if it is.
    ending: Option<io::Result<()>>,
}

pub enum Line {
    Text(String),
    Interrupted,
    End,
}

impl Console {
    /// `commands` are the words to complete after a colon.
    pub fn open(commands: Vec<&'static str>) -> io::Result<Console> {
        let [is_interrupted, is_waiting] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        signal_hook::flag::register_conditional_default(SIGINT, is_waiting.clone())?;
        signal_hook::flag::register(SIGINT, is_interrupted.clone())?;
        let editor = io::stdin()
            .is_terminal()
            .then(|| editor(commands))
            .transpose()
            .map_err(io::Error::other)?;
        Ok(Console {
            editor,
            queued: VecDeque::new(),
            is_interrupted,
            is_waiting,
            is_at_line_start: true,
            ending: None,
        })
    }

    pub fn greet(&mut self) {
        if self.editor.is_some() {
            let version = env!("CARGO_PKG_VERSION");
            self.say(&format!(
                "lqc {version}. End a phrase with ;; or type :help. Ctrl-D leaves.\n"
            ));
        }
    }

    pub fn read(&mut self, prompt: &str) -> Line {
        if let Some(line) = self.queued.pop_front() {
            return Line::Text(line);
        }
        self.say("");
        let read = match &mut self.editor {
            Some(editor) => editor.readline(prompt),
            None => {
                let mut bytes = Vec::new();
                self.is_waiting.store(true, Ordering::Relaxed);
                let count = io::stdin().lock().read_until(b'\n', &mut bytes);
                self.is_waiting.store(false, Ordering::Relaxed);
                match count {
                    Ok(0) => Err(ReadlineError::Eof),
                    Ok(_) => Ok(String::from_utf8_lossy(&bytes).into_owned()),
                    Err(error) => Err(error.into()),
                }
            }
        };
        match read {
            Ok(text) => {
                self.queued.extend(text.trim_start_matches('\u{feff}').lines().map(str::to_owned));
                Line::Text(self.queued.pop_front().unwrap_or_default())
            }
            Err(ReadlineError::Interrupted) => {
                self.is_interrupted.store(true, Ordering::Relaxed);
                Line::Interrupted
            }
            Err(ReadlineError::Eof) => Line::End,
            // What is not UTF-8 loses its line only.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Line::Interrupted
            }
            Err(error) => {
                self.ending.get_or_insert(Err(io::Error::other(error)));
                Line::End
            }
        }
    }

    /// The history is a convenience, so a folder that cannot be written is no error.
    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor
            && let (Ok(true), Some(path)) = (editor.add_history_entry(entry), history_path())
        {
            _ = path.parent().map(std::fs::create_dir_all);
            _ = editor.append_history(&path);
        }
    }

    pub fn completes(&self) -> bool {
        self.editor.is_some()
    }

    /// Names are completed as they stand after these files.
    pub fn offer(&mut self, files: Vec<Parsed>) {
        if let Some(assistant) = self.editor.as_mut().and_then(Editor::helper_mut) {
            assistant.files = files;
        }
    }

    /// Forgets an earlier Ctrl-C.
    pub fn begin(&self) {
        self.is_interrupted.store(false, Ordering::Relaxed);
    }

    /// Lasts until Ctrl-C.
    pub fn budget(&self) -> Budget {
        Budget::until(self.is_interrupted.clone())
    }

    /// Says so if Ctrl-C has been pressed.
    pub fn was_interrupted(&mut self) -> bool {
        let is_interrupted = self.budget().is_spent();
        if is_interrupted {
            // The terminal has echoed the key.
            self.is_at_line_start &= self.editor.is_none();
            self.queued.clear();
            self.say("Interrupted.\n");
        }
        is_interrupted
    }

    /// On a line of its own, whatever the program has printed.
    pub fn say(&mut self, text: &str) {
        let start = if std::mem::replace(&mut self.is_at_line_start, true) { "" } else { "\n" };
        let mut output = anstream::stdout().lock();
        self.note(write!(output, "{start}{text}").and_then(|()| output.flush()));
    }

    pub fn tell(&mut self, diagnostic: Diagnostic) {
        self.say(&text::diagnostics(&[diagnostic], &Sources::default()));
    }

    /// What the user's program prints.
    pub fn pass_on(&mut self, bytes: &[u8]) {
        self.is_at_line_start = bytes.last().map_or(self.is_at_line_start, |last| *last == b'\n');
        self.note(io::stdout().write_all(bytes));
    }

    fn note(&mut self, outcome: io::Result<()>) {
        if outcome.is_err() {
            self.ending.get_or_insert(outcome);
        }
    }

    pub fn leave(&mut self) {
        self.ending.get_or_insert(Ok(()));
    }

    pub fn is_open(&self) -> bool {
        self.ending.is_none()
    }

    pub fn close(mut self) -> io::Result<()> {
        self.say("");
        self.ending.unwrap_or(Ok(()))
    }
}

fn editor(commands: Vec<&'static str>) -> rustyline::Result<Editor<Assistant, FileHistory>> {
    let is_plain = anstream::AutoStream::choice(&io::stdout()) == anstream::ColorChoice::Never;
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(if is_plain { ColorMode::Disabled } else { ColorMode::Enabled })
        .max_history_size(LONGEST_HISTORY)?;
    let mut editor = Editor::with_config(config.build())?;
    editor.set_helper(Some(Assistant { commands, files: Vec::new() }));
    _ = history_path().map(|path| editor.load_history(&path));
    Ok(editor)
}

fn history_path() -> Option<PathBuf> {
    let named = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let data = named("XDG_DATA_HOME").or_else(|| Some(named("HOME")?.join(".local/share")))?;
    Some(data.join("lqc/history"))
}
