//! The book and its exercises, embedded in the binary. Does no I/O.

mod terminal;

use std::path::Path;

use include_dir::{Dir, include_dir};
use pulldown_cmark::{Event, Parser, Tag, TagEnd};

static PAGES: Dir = include_dir!("$CARGO_MANIFEST_DIR/book/src");
static EXERCISES: Dir = include_dir!("$CARGO_MANIFEST_DIR/book/exercises");

pub struct Chapter {
    /// The heading above it in the table of contents, if any.
    pub part: String,
    pub title: String,
    path: String,
}

/// In the order of `SUMMARY.md`.
pub fn chapters() -> Vec<Chapter> {
    let (mut chapters, mut part, mut words) = (Vec::new(), String::new(), String::new());
    let mut path = String::new();
    for event in Parser::new(embedded(&PAGES, "SUMMARY.md")) {
        match event {
            Event::Start(Tag::Heading { .. }) => words.clear(),
            Event::Start(Tag::Link { dest_url, .. }) => {
                words.clear();
                path = dest_url.to_string();
            }
            Event::Text(text) | Event::Code(text) => words.push_str(&text),
            // The first heading is that of the table itself.
            Event::End(TagEnd::Heading(_)) if !chapters.is_empty() => part = words.clone(),
            Event::End(TagEnd::Link) => chapters.push(Chapter {
                part: part.clone(),
                title: words.clone(),
                path: path.clone(),
            }),
            _ => {}
        }
    }
    chapters
}

/// The chapter of this name, or else all those whose name or title holds these words.
pub fn find(words: &str) -> Vec<Chapter> {
    let words = words.to_lowercase();
    let (exact, mut others): (Vec<Chapter>, _) =
        chapters().into_iter().partition(|chapter| chapter.name() == name_of(&words));
    others.retain(|one| one.name().contains(&words) || one.title.to_lowercase().contains(&words));
    if exact.is_empty() { others } else { exact }
}

/// Each exercise and each solution, with its path inside the folder of exercises.
pub fn exercises() -> impl Iterator<Item = (&'static Path, &'static [u8])> {
    let files = EXERCISES.files().chain(EXERCISES.dirs().flat_map(Dir::files));
    files.map(|file| (file.path(), file.contents()))
}

impl Chapter {
    pub fn name(&self) -> &str {
        name_of(&self.path)
    }

    /// Styled text, whose prose fits in `width` columns.
    pub fn render(&self, width: usize) -> String {
        let lines = embedded(&PAGES, &self.path).lines().map(|line| {
            let included = line.strip_prefix("{{#include ").and_then(|it| it.strip_suffix("}}"));
            let exercise = included.and_then(|path| path.split_once("exercises/"));
            exercise.map_or(line, |(_, path)| embedded(&EXERCISES, path).trim_end())
        });
        terminal::render(&lines.collect::<Vec<_>>().join("\n"), width)
    }
}

fn name_of(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path).trim_end_matches(".md")
}

fn embedded(folder: &'static Dir, path: &str) -> &'static str {
    let text = folder.get_file(path).and_then(|file| file.contents_utf8());
    text.unwrap_or_else(|| panic!("the book names {path}, which is not in it"))
}
