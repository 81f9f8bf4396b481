//! Writing to the terminal and to files, where either may refuse.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::status::Status;
use crate::report::text;
use crate::source::{Diagnostic, Sources};

/// What stops a command apart from the program that it was given.
pub enum Trouble {
    Usage(String),
    Io(String),
    /// Whoever was reading the output has gone, and needs no message.
    ClosedPipe,
}

impl Trouble {
    pub fn tell(self) -> Status {
        let diagnostic = match self {
            Trouble::Usage(message) => Diagnostic::error("usage", message),
            Trouble::Io(message) => Diagnostic::error("io", message),
            Trouble::ClosedPipe => return Status::Rejected,
        };
        complain(&text::diagnostics(&[diagnostic], &Sources::default()));
        Status::Rejected
    }

    pub fn of_output(error: io::Error) -> Trouble {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Trouble::ClosedPipe,
            _ => Trouble::Io(format!("cannot write the output: {error}")),
        }
    }
}

pub fn print(text: &str) -> Result<(), Trouble> {
    let mut output = anstream::stdout().lock();
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(Trouble::of_output)
}

pub fn complain(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}

pub fn refuse_to_overwrite<'a>(
    path: &Path,
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Result<(), Trouble> {
    // Opening a pipe to compare it would wait for a writer.
    let is_same =
        |input: &Path| input.is_file() && same_file::is_same_file(path, input).unwrap_or(false);
    if path.is_file() && inputs.any(is_same) {
        let path = path.display();
        return Err(Trouble::Usage(format!("{path} is part of the program: name another file")));
    }
    Ok(())
}

/// Afterwards the file holds either all of the text or what it held before.
pub fn write_whole(path: &Path, text: &str) -> Result<(), Trouble> {
    let write = || {
        // A device or a pipe cannot be replaced, and a link must go on pointing to the file.
        if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return fs::write(path, text);
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
        fs::metadata(folder)?;
        let mut file = tempfile::Builder::new()
            .prefix(".lqc")
            .permissions(fs::Permissions::from_mode(0o666))
            .tempfile_in(folder)?;
        file.write_all(text.as_bytes())?;
        file.persist(&path)?;
        Ok(())
    };
    write().map_err(|error| Trouble::Io(format!("cannot write {}: {error}", path.display())))
}
