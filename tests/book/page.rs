//! What the blocks of code on a page mean.
//!
//! - An `ocaml` or `c` block after "`NAME`:" is saved as that file. If there is one of that name
//!   in `examples/`, the block shows it. Any other block must be a program that lqc accepts,
//!   unless it is marked `c,fragment` or `ocaml,fragment`.
//! - A `console` block is a [transcript](crate::transcript), run beside those files.

use std::fs;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::harness::Folder;
use crate::{ROOT, files, transcript};

/// The page as it should be.
pub fn refreshed(page: &str) -> String {
    let mut folder = Folder::new();
    for path in files("examples") {
        let name = path.strip_prefix(ROOT).unwrap().to_str().unwrap();
        folder = folder.with(name, fs::read(&path).unwrap());
    }
    let (mut result, mut copied) = (String::new(), 0);
    for (event, block) in Parser::new(page).into_offset_iter() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) = event else { continue };
        let start = block.start + page[block.clone()].find('\n').unwrap() + 1;
        let end = block.start + page[block.clone()].rfind("```").unwrap();
        let mut body = page[start..end].to_owned();
        match (&*language, caption(&page[..block.start])) {
            ("console", _) => body = transcript::replay(&body, &folder),
            _ if body.starts_with("{{#include") => {}
            ("ocaml" | "c", Some(name)) if name.starts_with("examples/") => {
                body = fs::read_to_string(Path::new(ROOT).join(name)).unwrap();
            }
            ("ocaml" | "c", name) => {
                let unnamed = if &*language == "c" { "unnamed.c" } else { "unnamed.ml" };
                folder = folder.with(name.unwrap_or(unnamed), &body);
                if name.is_none() {
                    let read = folder.lqc(&["emit", "anf", unnamed]);
                    assert_eq!(read.code, Some(0), "{body}{}", read.stderr);
                }
            }
            _ => {}
        }
        result += &page[copied..start];
        result += &body;
        copied = end;
    }
    result + &page[copied..]
}

fn caption(before: &str) -> Option<&str> {
    let (_, name) = before.trim_end().strip_suffix("`:")?.rsplit_once('`')?;
    (name.ends_with(".ml") || name.ends_with(".c")).then_some(name)
}
