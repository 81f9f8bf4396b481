//! Reads a program's files, and hands them to the analysis.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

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
    let warning = reencoded_literal(&bytes, &text, FileId(0));
    let language = Language::of(path).ok_or_else(|| {
        Diagnostic::error("usage", format!("cannot tell the language of {}", path.display()))
            .help("the name of an OCaml file ends in .ml, and that of a C file in .c or .i")
    })?;
    if text.trim().is_empty() {
        return Err(Diagnostic::error("empty", format!("{} is empty", path.display())).into());
    }
    analysis.allow(budget);
    let mut translation = match language {
        Language::Ml => analysis.load_ml(source(path, text), |module| sibling(path, module), entry),
        Language::C => {
            let options = c::Options {
                include_directories: target.include_directories.iter().map(PathBuf::from).collect(),
                definitions: target.definitions.clone(),
            };
            analysis.load_c(c::preprocess(path, &text, &options, budget)?, entry)
        }
    }?;
    translation.warnings.extend(warning);
    Ok(translation)
}

/// The module `B` is the file `b.ml` or `B.ml` beside the main one.
fn sibling(main: &Path, module: &str) -> Result<Option<SourceFile>, Rejection> {
    let mut lower = module.to_owned();
    lower.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
    let paths = [&lower, module].map(|stem| main.with_file_name(format!("{stem}.ml")));
    let path = paths.iter().find(|path| path.is_file());
    path.map(|path| Ok(source(path, read(path)?.1))).transpose()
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
