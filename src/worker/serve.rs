//! The answering side: a question a line on standard input, an answer a line on standard output.

use std::io::{self, BufRead, Write};
use std::path::PathBuf;
use std::sync::mpsc;

use rustix::process::{Signal, getpgrp, getpid, kill_current_process_group};

use super::{Analyst, Question, SCRATCH_PREFIX, family, on_large_stack};

/// Ends when standard input does, even in the midst of a question. So however the asking process
/// dies, nothing is left behind.
pub fn serve() -> ! {
    let (sender, questions) = mpsc::channel::<Question>();
    std::thread::spawn(move || {
        for line in io::stdin().lock().lines().map_while(Result::ok) {
            let Ok(question) = serde_json::from_str(&line) else { break };
            _ = sender.send(question);
        }
        leave()
    });
    _ = on_large_stack(move || {
        let mut analyst = Analyst::default();
        for question in questions {
            let answer = serde_json::to_string(&analyst.answer(&question))?;
            io::stdout().write_all(format!("\n{answer}\n").as_bytes())?;
        }
        io::Result::Ok(())
    });
    leave()
}

fn leave() -> ! {
    family::kill_descendants(getpid());
    if let Some(scratch) = std::env::args_os().nth(2).map(PathBuf::from)
        && scratch.file_name().is_some_and(|it| it.to_string_lossy().starts_with(SCRATCH_PREFIX))
    {
        _ = std::fs::remove_dir_all(scratch);
    }
    // Unlike an exit, this waits for no library's destructors while other threads run.
    if getpgrp() == getpid() {
        _ = kill_current_process_group(Signal::KILL);
    }
    std::process::exit(0)
}
