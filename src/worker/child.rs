//! A worker's process, from its start to its death.

use std::io::{self, PipeReader, PipeWriter};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::sync::{Mutex, PoisonError};

use fork::Fork;
use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitOptions, kill_process_group, setpgid, waitpid};
use tempfile::TempDir;

use super::family;
use super::serve::{COMMAND, SCRATCH_PREFIX, serve, use_huge_pages};

/// It leads a process group, so it is spared the terminal's Ctrl-C, and lives to tidy up.
pub struct Child {
    /// Until it has been waited for. After that, the number may belong to another process.
    id: Option<Pid>,
    pub input: PipeWriter,
    /// Holds its temporary files, which it cannot remove when it is killed.
    _scratch: Option<TempDir>,
}

static FORKED: Mutex<Option<(Child, PipeReader)>> = Mutex::new(None);

/// Starts the first worker as a copy of this process, which saves loading Z3 a second time. A copy
/// has only the thread that made it, so this must come before any other is started.
pub fn fork_ahead() {
    let (Ok((questions, input)), Ok((output, answers))) = (io::pipe(), io::pipe()) else { return };
    let scratch = scratch();
    match fork::fork() {
        Ok(Fork::Parent(id)) => {
            let id = Pid::from_raw(id);
            // Both sides set the group, so that it exists whichever runs first.
            _ = setpgid(id, id);
            let child = Child { id, input, _scratch: scratch };
            *FORKED.lock().unwrap_or_else(PoisonError::into_inner) = Some((child, output));
            use_huge_pages(false);
        }
        Ok(Fork::Child) => {
            let is_ready = setpgid(None, None)
                .and_then(|()| rustix::stdio::dup2_stdin(&questions))
                .and_then(|()| rustix::stdio::dup2_stdout(&answers));
            drop((questions, input, output, answers));
            match is_ready {
                Ok(()) => serve(scratch.map(TempDir::keep)),
                Err(_) => std::process::exit(1),
            }
        }
        Err(_) => {}
    }
}

/// Ends the worker that was started ahead, if nothing was asked of it.
pub fn dismiss_unused() {
    drop(take_forked());
}

fn take_forked() -> Option<(Child, PipeReader)> {
    FORKED.lock().unwrap_or_else(PoisonError::into_inner).take()
}

fn scratch() -> Option<TempDir> {
    tempfile::Builder::new().prefix(SCRATCH_PREFIX).tempdir().ok()
}

impl Child {
    /// A worker, and what it prints.
    pub fn start() -> io::Result<(Child, PipeReader)> {
        if let Some(forked) = take_forked() {
            return Ok(forked);
        }
        let ((questions, input), (output, answers)) = (io::pipe()?, io::pipe()?);
        let scratch = scratch();
        let process = Command::new(std::env::current_exe()?)
            .arg(COMMAND)
            .args(scratch.as_ref().map(TempDir::path))
            .stdin(questions)
            .stdout(answers)
            .process_group(0)
            .spawn()?;
        Ok((Child { id: Some(Pid::from_child(&process)), input, _scratch: scratch }, output))
    }

    pub fn resident_bytes(&self) -> u64 {
        self.id.map_or(0, family::resident_bytes)
    }

    pub fn cause_of_death(&mut self) -> String {
        match self.end() {
            Some(status) => format!("the process that checks this file died ({status})"),
            None => "the process that checks this file is lost".to_owned(),
        }
    }

    fn end(&mut self) -> Option<ExitStatus> {
        let id = self.id.take()?;
        // Stopped, it starts no process while they are being counted.
        _ = kill_process_group(id, Signal::STOP);
        family::kill_descendants(id);
        _ = kill_process_group(id, Signal::KILL);
        let (_, status) = retry_on_intr(|| waitpid(Some(id), WaitOptions::empty())).ok()??;
        Some(ExitStatus::from_raw(status.as_raw()))
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.end();
    }
}
