//! Completion and highlighting at the prompt.

use std::borrow::Cow;

use ariadne::{Color, Fmt};
use rustyline::Context;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};

use crate::ml::editing::{TokenClass, classify, names_in_scope};
use crate::ml::{self, Parsed};
use crate::source::{FileId, Origin, SourceFile};
use crate::verify::EngineChoice;

#[derive(Default)]
pub struct Assistant {
    /// The words that may follow a colon.
    pub commands: Vec<&'static str>,
    /// The session so far, and then the siblings that it uses.
    pub files: Vec<Parsed>,
}

impl Assistant {
    /// Where the last word starts, and the ways of finishing it.
    fn words(&self, before: &str) -> (usize, Vec<String>) {
        let is_in_path = |own: char| own.is_alphanumeric() || "_'.".contains(own);
        let path = &before[before.trim_end_matches(is_in_path).len()..];
        let mut modules: Vec<&str> = path.split('.').collect();
        let word = modules.pop().unwrap_or_default();
        let start = before.len() - word.len();
        let mut all: Vec<String> = match before[..start].trim() {
            ":" => self.commands.iter().map(|name| (*name).to_owned()).collect(),
            ":engine" => EngineChoice::ALL.map(|engine| engine.name().to_owned()).into(),
            _ if self.files.is_empty() => {
                let empty =
                    SourceFile { name: String::new(), text: "".into(), origin: Origin::User };
                names_in_scope(&[&ml::parse(FileId(0), empty)], &modules)
            }
            _ => names_in_scope(&Vec::from_iter(&self.files), &modules),
        };
        all.retain(|name| name.starts_with(word) && name.starts_with(char::is_alphabetic));
        (start, all)
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if line[..at].trim_start().starts_with(":load ") {
            return FilenameCompleter::new().complete_path(line, at);
        }
        let (start, words) = self.words(&line[..at]);
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        Ok((start, words.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        let (mut text, mut done) = (String::new(), 0);
        for (range, class) in classify(line) {
            let color = match class {
                TokenClass::Keyword => Color::Magenta,
                TokenClass::Capitalised => Color::Blue,
                TokenClass::Number => Color::Cyan,
                TokenClass::Text => Color::Green,
                TokenClass::Comment => Color::BrightBlack,
                TokenClass::Specification => Color::Yellow,
                TokenClass::Name | TokenClass::Symbol => continue,
            };
            if let (Some(between), Some(token)) =
                (line.get(done..range.start), line.get(range.clone()))
            {
                text += &format!("{between}{}", token.fg(color));
                done = range.end;
            }
        }
        Cow::Owned(text + &line[done..])
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::Helper for Assistant {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_completed_from_what_may_stand_there() {
        let text = "let total = 1\nlet twice x = 2 * x".into();
        let source = SourceFile { name: "a.ml".to_owned(), text, origin: Origin::User };
        let commands = vec!["quals", "help", "qualif", "quit"];
        let assistant = Assistant { commands, files: vec![ml::parse(FileId(0), source)] };
        let lines = ["1 + tw", ":type tot", "é (List.fold_l", ":qu", ":engine ce", "Nothing.x"];
        let found = lines.map(|line| format!("{:?}\n", assistant.words(line)));
        expect_test::expect![[r#"
            (4, ["twice"])
            (6, ["total"])
            (9, ["fold_left", "fold_left2", "fold_left_map"])
            (1, ["quals", "qualif", "quit"])
            (8, ["cegar", "cells"])
            (8, [])
        "#]]
        .assert_eq(&found.concat());
        assert_eq!(Assistant::default().words("print_endl").1, ["print_endline"]);
    }
}
