//! The answering side: a question a line on standard input, an answer a line on standard output.

use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use rustix::process::{Signal, getpgrp, getpid, kill_current_process_group};

use super::answer::{Analyst, on_large_stack};
use super::family;
use super::protocol::Question;

/// The command, not meant for people, that makes `lqc` a worker.
pub const COMMAND: &str = "--worker";
/// Starts the name of the temporary folder that follows [`COMMAND`].
pub const SCRATCH_PREFIX: &str = "lqc-worker-";

/// Ends when standard input does, even in the midst of a question. So however the asking process
/// dies, nothing is left behind.
pub fn serve(scratch: Option<PathBuf>) -> ! {
    use_huge_pages(true);
    let is_ours = |folder: &PathBuf| {
        folder.file_name().is_some_and(|it| it.to_string_lossy().starts_with(SCRATCH_PREFIX))
    };
    let scratch = scratch.filter(is_ours);
    _ = scratch.as_deref().map(tempfile::env::override_temp_dir);
    let leave = move || leave(scratch.as_deref());
    let leave_at_once = leave.clone();
    let (sender, questions) = mpsc::channel::<Question>();
    std::thread::spawn(move || {
        for line in io::stdin().lock().lines().map_while(Result::ok) {
            let Ok(question) = serde_json::from_str(&line) else { break };
            _ = sender.send(question);
        }
        leave_at_once()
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

/// They speed up Z3, but a process that only waits would spend most of its time clearing them.
pub fn use_huge_pages(_are_wanted: bool) {
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(!_are_wanted);
}

fn leave(scratch: Option<&Path>) -> ! {
    family::kill_descendants(getpid());
    _ = scratch.map(std::fs::remove_dir_all);
    // Unlike an exit, this waits for no library's destructors while other threads run.
    if getpgrp() == getpid() {
        _ = kill_current_process_group(Signal::KILL);
    }
    std::process::exit(0)
}
