//! Reads a program's files, and hands them to the analysis.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::modules::Finder;
use super::protocol::Target;
use crate::analysis::{Analysis, Rejection, Translation};
use crate::budget::Budget;
use crate::c;
use crate::source::{
    Diagnostic, FileId, MAX_FILE_SIZE, Origin, SourceFile, decode, reencoded_literal,
};

#[derive(Clone, Copy)]
pub enum Language {
    Ml,
    C,
}

impl Language {
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "ml" => Some(Language::Ml),
            "c" | "i" => Some(Language::C),
            _ => None,
        }
    }
}

/// Makes the target the subject of the analysis, with this budget for all that follows.
pub fn load(
    analysis: &mut Analysis,
    target: &Target,
    budget: &Budget,
) -> Result<Translation, Rejection> {
    let (path, entry) = (Path::new(&target.path), target.entry.clone());
    let (bytes, text) = match &target.text {
        Some(text) => (Vec::new(), text.clone()),
        None => read(path)?,
    };
    if target.text.is_some() && is_interface(path) {
        analysis.allow(budget);
        return load_interface(analysis, target, source(path, text));
    }
    let warning = reencoded_literal(&bytes, &text, FileId(0));
    let language = Language::of(path).ok_or_else(|| {
        Diagnostic::error("usage", format!("cannot tell the language of {}", path.display()))
            .help("the name of an OCaml file ends in .ml, and that of a C file in .c or .i")
    })?;
    if text.trim().is_empty() {
        return Err(Diagnostic::error("empty", format!("{} is empty", path.display())).into());
    }
    analysis.allow(budget);
    let include_directories = target.include_directories.iter().map(PathBuf::from).collect();
    let mut translation = match language {
        Language::Ml => {
            analysis.load_ml(source(path, text), &mut Finder::new(path, include_directories), entry)
        }
        Language::C => {
            let options =
                c::Options { include_directories, definitions: target.definitions.clone() };
            analysis.load_c(c::preprocess(path, &text, &options, budget)?, entry)
        }
    }?;
    translation.warnings.extend(warning);
    Ok(translation)
}

pub fn is_interface(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "mli")
}

/// An interface that is being edited is read with its implementation, if it has one yet.
fn load_interface(
    analysis: &mut Analysis,
    target: &Target,
    interface: SourceFile,
) -> Result<Translation, Rejection> {
    let path = Path::new(&target.path).with_extension("ml");
    let folders = target.include_directories.iter().map(PathBuf::from).collect();
    let (main, edited) = match path.is_file() {
        true => (source(&path, read(&path)?.1), Some(interface)),
        false => (interface, None),
    };
    analysis.load_ml(main, &mut Finder::new(&path, folders).with_interface(edited), None)
}

fn source(path: &Path, text: String) -> SourceFile {
    let name = path.to_string_lossy().into_owned();
    SourceFile { name, text: text.into(), origin: Origin::User }
}

/// The file's bytes, and its text.
pub fn read(path: &Path) -> Result<(Vec<u8>, String), Rejection> {
    let mut bytes = Vec::new();
    let most = MAX_FILE_SIZE as u64 + 1;
    let cause = match File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)) {
        Ok(_) => match decode(&bytes) {
            Ok(text) => return Ok((bytes, text)),
            Err(cause) => *cause,
        },
        Err(error) => Diagnostic::error(
            "io",
            match error.kind() {
                io::ErrorKind::NotFound => "there is no such file".to_owned(),
                io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
                io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
                _ => error.to_string(),
            },
        ),
    };
    let message = format!("cannot read {}: {}", path.display(), cause.message);
    Err(Diagnostic { message, ..cause }.into())
}
