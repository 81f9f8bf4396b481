//! Measures one process: from start to end, or a question at a time.

use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};
use wait4::Wait4;

use crate::{Result, about};

/// How long past its own limit lqc may take to stop.
pub const GRACE: Duration = Duration::from_secs(3);

pub struct Measurement {
    pub ending: Ending,
    pub output: String,
    pub time: Duration,
    pub processor_time: Duration,
    /// The largest resident size of the process or of any that it reaped, such as lqc's worker.
    pub peak_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Exit(i32),
    Signal,
    OutOfTime,
}

pub fn measure(command: &mut Command, limit: Duration) -> Result<Measurement> {
    let mut file = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(Stdio::null());
    let start = Instant::now();
    let child = spawn(command)?;
    let id = Pid::from_child(&child);
    let (alive, ended) = mpsc::channel::<()>();
    let watch = thread::spawn(move || {
        ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)
            && kill_process(id, Signal::KILL).is_ok()
    });
    // It is reaped only once the watch is over, so that its number cannot pass to another process.
    waitid(WaitId::Pid(id), WaitIdOptions::EXITED | WaitIdOptions::NOWAIT)?;
    let time = start.elapsed();
    drop(alive);
    let was_killed = watch.join().unwrap_or(false);
    let used = child.wait4()?;
    let mut output = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut output)?;
    Ok(Measurement {
        ending: match used.status.code() {
            Some(code) => Ending::Exit(code),
            None if was_killed => Ending::OutOfTime,
            None => Ending::Signal,
        },
        output: String::from_utf8_lossy(&output).into_owned(),
        time,
        processor_time: used.rusage.utime + used.rusage.stime,
        peak_bytes: used.rusage.maxrss,
    })
}

pub fn version(program: &Path, flag: &str) -> Result<String> {
    let run = measure(Command::new(program).arg(flag), Duration::from_secs(30))?;
    match run.ending {
        Ending::Exit(0) => Ok(run.output.trim().to_owned()),
        ending => Err(format!("{} {flag} failed: {ending:?}", program.display()).into()),
    }
}

fn spawn(command: &mut Command) -> Result<Child> {
    Ok(command.spawn().map_err(about(Path::new(command.get_program())))?)
}

/// A process that answers on standard output what it is asked on standard input.
pub struct Dialogue {
    child: Child,
    lines: Receiver<String>,
}

impl Dialogue {
    pub fn start(command: &mut Command) -> Result<Dialogue> {
        let mut child = spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let output = BufReader::new(child.stdout.take().ok_or("no pipe from the process")?);
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            output.lines().map_while(io::Result::ok).try_for_each(|it| sender.send(it))
        });
        Ok(Dialogue { child, lines })
    }

    /// The lines up to the one that `is_last`, and the time until that one came.
    pub fn ask(
        &mut self,
        question: &str,
        limit: Duration,
        is_last: impl Fn(&str) -> bool,
    ) -> Result<(Vec<String>, Duration)> {
        let start = Instant::now();
        let input = self.child.stdin.as_mut().ok_or("no pipe to the process")?;
        input.write_all(format!("{question}\n").as_bytes())?;
        let mut answer: Vec<String> = Vec::new();
        while !answer.last().is_some_and(|line| is_last(line)) {
            answer.push(self.lines.recv_timeout(limit.saturating_sub(start.elapsed())).map_err(
                |cause| match cause {
                    RecvTimeoutError::Timeout => "lqc gave no answer in time",
                    RecvTimeoutError::Disconnected => "lqc ended without an answer",
                },
            )?);
        }
        Ok((answer, start.elapsed()))
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
