//! Runs the system's preprocessor, within limits on its time, memory and output.

use std::ffi::OsString;
use std::io::{ErrorKind, Read};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use rustix::process::{Pid, Signal};
use tempfile::TempDir;

use super::Options;
use crate::budget::Budget;
use crate::c::Fallible;
use crate::source::{Diagnostic, Origin, SourceFile};

const MAX_SECONDS: u64 = 10;
const MAX_OUTPUT_MIB: u64 = 32;
/// Tried in turn.
const COMPILERS: [&str; 3] = ["cc", "gcc", "clang"];

/// The one header that is not the system's, so that a message can quote an assertion.
const ASSERT_HEADER: &str = include_str!("../../../stdlib/c/assert.h");

/// A temporary folder with the text to preprocess and lqc's header. The user's file name is never
/// an argument, and every folder is named by its absolute path, so none is taken for a flag.
pub struct Workspace {
    folder: TempDir,
    /// The folders that hold the user's headers: each as an absolute path, and as the user gave it.
    /// The first is that of the file itself.
    user_folders: Vec<(PathBuf, PathBuf)>,
    definitions: Vec<String>,
    /// What the preprocessor calls the file itself, and so the value of `__FILE__`.
    own_name: String,
}

pub enum Failure {
    /// The preprocessor's own complaint.
    At {
        file: String,
        line: usize,
        message: String,
    },
    Other(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Failure {
    fn from(diagnostic: Box<Diagnostic>) -> Failure {
        Failure::Other(diagnostic)
    }
}

impl Workspace {
    pub fn new(path: &Path, text: &str, options: &Options) -> Fallible<Workspace> {
        let starts_name = |first: char| first.is_ascii_alphabetic() || first == '_';
        if let Some(bad) = options.definitions.iter().find(|text| !text.starts_with(starts_name)) {
            let message = format!("`-D {bad}` does not start with the name of a macro");
            return Err(Box::new(Diagnostic::error("usage", message)));
        }
        Workspace::create(path, text, options).map_err(io_error)
    }

    fn create(path: &Path, text: &str, options: &Options) -> std::io::Result<Workspace> {
        let own_folder = path.parent().unwrap_or(Path::new(""));
        let mut user_folders = Vec::new();
        for given in
            [own_folder].into_iter().chain(options.include_directories.iter().map(AsRef::as_ref))
        {
            user_folders.push((std::path::absolute(Path::new(".").join(given))?, given.to_owned()));
        }
        let folder = tempfile::Builder::new().prefix("lqc").tempdir()?;
        let (definitions, own_name) = (options.definitions.clone(), path.display().to_string());
        let escaped: String = own_name.bytes().map(|byte| format!("\\{byte:03o}")).collect();
        let workspace = Workspace { folder, user_folders, definitions, own_name };
        let text = format!("#line 1 \"{escaped}\"\n{text}");
        std::fs::create_dir(workspace.headers())?;
        std::fs::write(workspace.headers().join("assert.h"), ASSERT_HEADER)?;
        std::fs::write(workspace.folder.path().join("input"), text)?;
        Ok(workspace)
    }

    /// The preprocessed text, with line markers.
    pub fn run(&self, budget: &Budget) -> Result<String, Failure> {
        let errors = self.folder.path().join("errors");
        let mut child = self.start(&errors)?;
        let output = collect(&mut child, budget);
        if output.is_err() {
            // The group holds the compiler's own children. It may be gone already.
            let _ = rustix::process::kill_process_group(Pid::from_child(&child), Signal::KILL);
        }
        let status = child.wait().map_err(io_error)?;
        let output = output?;
        if status.success() {
            return Ok(String::from_utf8_lossy(&output).into_owned());
        }
        let errors = read_text(&errors).unwrap_or_default();
        Err(errors.lines().find_map(complaint).unwrap_or_else(|| {
            let reason =
                errors.lines().rfind(|line| !line.is_empty()).unwrap_or("it gave no reason");
            let message = format!("the C preprocessor failed: {reason}");
            Failure::Other(Box::new(Diagnostic::error("preprocessor", message)))
        }))
    }

    /// The file that the preprocessor calls `name`, unless that is the main file or no file at all.
    pub fn included(&self, name: &str) -> Option<SourceFile> {
        let path = Path::new(name);
        if !path.is_absolute() || name == self.own_name {
            return None;
        }
        let text = read_text(path).unwrap_or_default().into();
        let users = (self.user_folders.iter())
            .find_map(|(absolute, given)| Some(given.join(path.strip_prefix(absolute).ok()?)));
        let (name, origin) = match (path.strip_prefix(self.headers()), users) {
            (Ok(header), _) => (format!("<{}>", header.display()), Origin::Library),
            _ if path.starts_with("/usr/include") || path.starts_with("/usr/lib") => {
                (name.to_owned(), Origin::Library)
            }
            (_, Some(given)) => (given.display().to_string(), Origin::User),
            (_, None) => (name.to_owned(), Origin::User),
        };
        Some(SourceFile { name, text, origin })
    }

    fn headers(&self) -> PathBuf {
        self.folder.path().join("lqc-headers")
    }

    fn arguments(&self) -> Vec<OsString> {
        let flags =
            ["-E", "-x", "c", "-std=gnu11", "-w", "-Wfatal-errors", "-fdiagnostics-color=never"];
        let mut arguments = Vec::from(flags.map(OsString::from));
        for (position, (folder, _)) in self.user_folders.iter().enumerate() {
            arguments.extend([if position == 0 { "-iquote" } else { "-I" }.into(), folder.into()]);
        }
        arguments.extend(["-isystem".into(), self.headers().into()]);
        // With this, glibc's ctype.h declares functions, and not macros that index its tables.
        arguments.push("-D__NO_CTYPE".into());
        arguments.extend(self.definitions.iter().map(|text| format!("-D{text}").into()));
        arguments.push("-".into());
        arguments
    }

    fn start(&self, errors: &Path) -> Fallible<Child> {
        // `#include "x"` looks in the working folder first, so that has to be empty and so does
        // what `..` leads to.
        let empty = self.folder.path().join("empty/empty/empty/empty");
        std::fs::create_dir_all(&empty).map_err(io_error)?;
        for compiler in COMPILERS {
            let input = std::fs::File::open(self.folder.path().join("input")).map_err(io_error)?;
            let started = Command::new(compiler)
                .args(self.arguments())
                .current_dir(&empty)
                .env("LC_ALL", "C")
                .env("SOURCE_DATE_EPOCH", "0")
                .process_group(0)
                .stdin(input)
                .stdout(Stdio::piped())
                .stderr(std::fs::File::create(errors).map_err(io_error)?)
                .spawn();
            match started {
                Ok(child) => {
                    #[cfg(target_os = "linux")]
                    confine(&child);
                    return Ok(child);
                }
                Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                Err(cause) => return Err(io_error(cause)),
            }
        }
        let missing =
            "C files need a preprocessor, and none of `cc`, `gcc` and `clang` is on the PATH";
        let advice = "install one (on Debian or Ubuntu: `apt install gcc`), or pass a preprocessed `.i` file";
        Err(Box::new(Diagnostic::error("preprocessor", missing).help(advice)))
    }
}

/// Has the kernel bound the preprocessor too, in case lqc is killed while it runs.
#[cfg(target_os = "linux")]
fn confine(child: &Child) {
    use rustix::process::{Resource, Rlimit, prlimit};
    for (resource, most) in [(Resource::As, 2 << 30), (Resource::Cpu, 2 * MAX_SECONDS)] {
        let limit = Rlimit { current: Some(most), maximum: Some(most) };
        // It fails only if the process has ended, or already has a tighter limit.
        let _ = prlimit(Some(Pid::from_child(child)), resource, limit);
    }
}

/// All that the child writes, unless it passes a limit first.
fn collect(child: &mut Child, budget: &Budget) -> Fallible<Vec<u8>> {
    let past_limit = |message: String| Err(Box::new(Diagnostic::error("limit", message)));
    let (sender, receiver) = mpsc::channel();
    let pipe = child.stdout.take();
    let reader = move || {
        let mut output = Vec::new();
        let read = pipe.map(|pipe| pipe.take((MAX_OUTPUT_MIB << 20) + 1).read_to_end(&mut output));
        // Nobody listens once the time is up.
        let _ = sender.send(read.transpose().map(|_| output));
    };
    std::thread::Builder::new().spawn(reader).map_err(io_error)?;
    let allowed = budget.part(Duration::from_secs(MAX_SECONDS));
    let output = loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(output) => break output.map_err(io_error)?,
            Err(_) if budget.is_spent() => {
                return past_limit("the time ran out while the file was being preprocessed".into());
            }
            Err(_) if allowed.is_spent() => {
                return past_limit(format!("preprocessing takes more than {MAX_SECONDS} seconds"));
            }
            Err(_) => {}
        }
    };
    if output.len() as u64 > MAX_OUTPUT_MIB << 20 {
        return past_limit(format!("this file expands to more than {MAX_OUTPUT_MIB} MiB"));
    }
    Ok(output)
}

/// Reads `FILE:LINE:COLUMN: error: MESSAGE`, where the column may be missing.
fn complaint(line: &str) -> Option<Failure> {
    let (place, message) = line.split_once(": fatal error: ").or(line.split_once(": error: "))?;
    let number = |text: &'_ str| -> Option<(String, usize)> {
        let (before, digits) = text.rsplit_once(':')?;
        Some((before.to_owned(), digits.parse().ok()?))
    };
    let last = number(place)?;
    let (file, line) = number(&last.0).unwrap_or(last);
    let message = if message.starts_with("#include nested") {
        "includes are nested more than 200 deep: a file probably includes itself"
    } else {
        message
    };
    Some(Failure::At { file, line, message: message.to_owned() })
}

/// The text of an ordinary file. What is not UTF-8 only has to keep its place.
fn read_text(path: &Path) -> Option<String> {
    path.metadata().ok().filter(|metadata| metadata.is_file())?;
    let mut bytes = Vec::new();
    std::fs::File::open(path).ok()?.take(MAX_OUTPUT_MIB << 20).read_to_end(&mut bytes).ok()?;
    let text = String::from_utf8_lossy(&bytes);
    Some(text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n"))
}

fn io_error(cause: std::io::Error) -> Box<Diagnostic> {
    Box::new(Diagnostic::error("io", format!("cannot run the C preprocessor: {cause}")))
}
