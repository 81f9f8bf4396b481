//! `lqc book`: the table of contents, one chapter, or the exercises as files.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::arguments::Book;
use super::output::{Trouble, print};
use crate::book;

const WIDEST_PAGE: usize = 100;

pub fn book(arguments: &Book) -> Result<(), Trouble> {
    match (&arguments.exercises, &arguments.chapter) {
        (Some(folder), _) => write_exercises(folder),
        (None, Some(words)) => show(words),
        (None, None) => print(&contents()),
    }
}

fn contents() -> String {
    let mut text = String::new();
    for part in book::chapters().chunk_by(|a, b| a.part == b.part) {
        if !part[0].part.is_empty() {
            text += &format!("\n{}\n", part[0].part);
        }
        text.extend(part.iter().map(|one| format!("  {:<16} {}\n", one.name(), one.title)));
    }
    text + "\nRead one with `lqc book NAME`. Get the exercises with `lqc book --exercises FOLDER`.\n"
}

fn show(words: &str) -> Result<(), Trouble> {
    let columns = console::Term::stdout().size_checked().map(|(_, columns)| usize::from(columns));
    match &book::find(words)[..] {
        [chapter] => print(&chapter.render(columns.map_or(WIDEST_PAGE, |it| it.min(WIDEST_PAGE)))),
        [] => Err(Trouble::Usage(format!("no chapter is called `{words}`: `lqc book` lists them"))),
        several => {
            let names: Vec<&str> = several.iter().map(book::Chapter::name).collect();
            Err(Trouble::Usage(format!("`{words}` fits several chapters: {}", names.join(", "))))
        }
    }
}

fn write_exercises(folder: &Path) -> Result<(), Trouble> {
    let (mut written, mut kept) = (0, 0);
    for (name, contents) in book::exercises() {
        let path = folder.join(name);
        let is_new = create(&path, contents)
            .map_err(|error| Trouble::Io(format!("cannot write {}: {error}", path.display())))?;
        *if is_new { &mut written } else { &mut kept } += 1;
    }
    print(&format!("{}: {written} written, {kept} already there and kept\n", folder.display()))
}

/// Says whether the file is new. Half a file is not left, since the next try would keep it.
fn create(path: &Path, contents: &[u8]) -> io::Result<bool> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    match File::create_new(path) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
        file => file?.write_all(contents).map(|()| true).inspect_err(|_| _ = fs::remove_file(path)),
    }
}
