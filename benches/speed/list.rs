//! Programs with known verdicts.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Result, about};

pub struct List {
    pub name: String,
    pub programs: Vec<Program>,
}

pub struct Program {
    pub name: String,
    pub path: PathBuf,
    pub is_safe: bool,
    pub flags: String,
}

impl List {
    /// Where verdicts are not needed, a line may be only a path.
    pub fn read(path: &Path, needs_verdicts: bool) -> Result<List> {
        let text = fs::read_to_string(path).map_err(about(path))?;
        let mut programs = Vec::new();
        for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
            let place = format!("{}:{number}", path.display());
            let mut fields: Vec<&str> = line.split('\t').collect();
            fields.extend((fields.len() == 1 && !needs_verdicts).then_some("safe"));
            let [name, verdict @ ("safe" | "unsafe"), ref flags @ ..] = fields[..] else {
                return Err(format!("{place}: expected a path, a tab, and safe or unsafe").into());
            };
            let path = path.with_file_name(name);
            if !path.is_file() {
                return Err(format!("{place}: there is no file {}", path.display()).into());
            }
            let (name, flags) = (name.to_owned(), flags.join(" "));
            programs.push(Program { name, path, is_safe: verdict == "safe", flags });
        }
        if programs.is_empty() {
            return Err(format!("{} lists no program", path.display()).into());
        }
        Ok(List { name: path.file_stem().unwrap_or_default().to_string_lossy().into(), programs })
    }

    /// An example's name tells its verdict, and a comment its flags.
    pub fn of_examples() -> Result<List> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        let mut programs = Vec::new();
        for entry in walkdir::WalkDir::new(folder).max_depth(1).sort_by_file_name() {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let Some((stem, "ml" | "c")) = name.rsplit_once('.') else { continue };
            let is_safe = !stem.ends_with("_broken") && !stem.ends_with("_strict");
            let text = fs::read_to_string(entry.path())?;
            let flags = text.lines().find_map(|line| line.split_once("flags: "));
            let flags = flags.map_or("", |(_, flags)| flags.trim_end_matches("*)")).to_owned();
            programs.push(Program { name, path: entry.into_path(), is_safe, flags });
        }
        Ok(List { name: "examples".to_owned(), programs })
    }
}
