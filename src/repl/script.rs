//! A session as one program, and the way back from a place in that program to what the user typed.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::anf::interpret::Datum;
use crate::ml::editing::{Item, ItemKind, SESSION, TokenClass, classify, items};
use crate::report::text;
use crate::source::{Diagnostic, FileId, Origin, SourceFile, Sources, Span};
use crate::worker::Target;

/// Ends each piece. A program that is empty would be refused, so it starts the first too.
const SEPARATOR: &str = "\n;;\n";

#[derive(Clone, Default)]
pub struct Script {
    pub pieces: Vec<Piece>,
}

/// A phrase, or a loaded file.
#[derive(Clone, Default)]
pub struct Piece {
    /// What a message calls it.
    pub name: String,
    /// Goes before the text, and is never shown.
    pub preface: String,
    pub text: String,
    pub file: Option<PathBuf>,
    /// The parts of the text that are left out of the program.
    pub hidden: Vec<Range<usize>>,
    /// What its run read, to be given to it again.
    pub inputs: Vec<Datum>,
    /// How many bytes its run printed.
    pub printed: usize,
    /// Whether it has made a value that may hold a mutable cell.
    pub has_state: bool,
    items: OnceCell<Vec<Item>>,
}

impl Piece {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Piece {
        Piece { name: name.into(), text: text.into(), ..Piece::default() }
    }

    /// Makes an expression the value of a variable.
    pub fn bound_to(self, variable: &str) -> Piece {
        Piece { preface: format!("let {variable} =\n"), ..self }
    }

    pub fn items(&self) -> Vec<Item> {
        self.items.get_or_init(|| items(&self.text)).clone()
    }

    fn length(&self) -> usize {
        self.preface.len() + self.text.len() + SEPARATOR.len()
    }

    fn code(&self) -> String {
        let mut text = self.text.clone();
        for range in &self.hidden {
            let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
            let blanks: String = self.text[range.clone()].bytes().map(blank).collect();
            text.replace_range(range.clone(), &blanks);
        }
        format!("{}{text}{SEPARATOR}", self.preface)
    }
}

impl Script {
    pub fn with(&self, piece: Piece) -> Script {
        Script { pieces: self.pieces.iter().cloned().chain([piece]).collect() }
    }

    /// Sibling modules are looked for beside the last file that was loaded.
    pub fn target(&self, entry: Option<&str>) -> Target {
        let file = self.pieces.iter().rev().find_map(|piece| piece.file.as_deref());
        let code = self.pieces.iter().map(Piece::code);
        Target {
            path: file.unwrap_or(Path::new("")).with_file_name(SESSION).into(),
            text: Some(std::iter::once(SEPARATOR.to_owned()).chain(code).collect()),
            entry: entry.map(str::to_owned),
            ..Target::default()
        }
    }

    /// The bytes that it takes, which is where the next piece would start.
    pub fn end(&self) -> u32 {
        (SEPARATOR.len() + self.pieces.iter().map(Piece::length).sum::<usize>()) as u32
    }

    /// Whether this place of the program is in something that the user typed, and not in a file.
    pub fn is_typed(&self, span: Span) -> bool {
        let mut end = SEPARATOR.len();
        let piece = self.pieces.iter().find(|piece| {
            end += piece.length();
            (span.start as usize) < end
        });
        span.file == FileId(0) && piece.is_some_and(|piece| piece.file.is_none())
    }

    /// The place of this word in the last piece, if the user typed that.
    pub fn last_typed(&self, word: &str) -> Option<Span> {
        let last = self.pieces.last().filter(|piece| piece.file.is_none())?;
        let (range, _) = classify(&last.text)
            .into_iter()
            .find(|it| last.text.get(it.0.clone()) == Some(word))?;
        let start = self.end() as usize - SEPARATOR.len() - last.text.len();
        Some(Span::new(FileId(0), start + range.start..start + range.end))
    }

    /// Without the definitions that this text does not need. Every place stays where it was.
    pub fn needed_by(&self, text: &str) -> Script {
        self.without_state(text).unwrap_or_else(|| self.clone())
    }

    /// As [`Script::needed_by`], unless the text can reach mutable state, which any piece may change.
    pub fn without_state(&self, text: &str) -> Option<Script> {
        let texts = self.specifications().into_iter().chain([text]);
        let mut needed: BTreeSet<&str> = texts.flat_map(words).collect();
        let mut script = self.clone();
        for (piece, own) in script.pieces.iter_mut().zip(&self.pieces).rev() {
            // What a piece reads and prints is known only for the whole of it.
            let is_whole = !own.inputs.is_empty() || own.printed > 0;
            let is_needed = |item: &Item, needed: &BTreeSet<&str>| match &item.kind {
                ItemKind::Functions(names) | ItemKind::Values(names) => {
                    // An index operator is used in pieces, as in `a.%(i)`.
                    names.iter().any(|name| needed.contains(&**name) || name.contains('.'))
                }
                ItemKind::Expression => false,
                ItemKind::Declaration | ItemKind::Module => true,
            };
            let items = own.items();
            let is_used = items.iter().any(|item| is_needed(item, &needed));
            if !is_used {
                *piece = Piece {
                    preface: " ".repeat(own.preface.len()),
                    ..Piece::new(&own.name, &own.text)
                };
                piece.file = own.file.clone();
            }
            piece.hidden.clear();
            for item in items.into_iter().rev() {
                let is_kept = is_needed(&item, &needed) || is_used && is_whole;
                if !is_kept || own.hidden.contains(&item.range) {
                    piece.hidden.push(item.range);
                } else if own.has_state
                    && matches!(item.kind, ItemKind::Values(_) | ItemKind::Module)
                {
                    return None;
                } else {
                    needed.extend(words(&own.text[item.range]));
                }
            }
        }
        Some(script)
    }

    /// With the statements of its files that were not run.
    pub fn whole(&self) -> Script {
        let pieces = self.pieces.iter().map(|own| Piece { hidden: Vec::new(), ..own.clone() });
        Script { pieces: pieces.collect() }
    }

    /// The insides of the `(*@ ... *)` comments.
    pub fn specifications(&self) -> Vec<&str> {
        let texts = self.pieces.iter().map(|piece| &*piece.text);
        let inside = |text: &'_ str| -> Vec<Range<usize>> {
            let comments =
                classify(text).into_iter().filter(|it| it.1 == TokenClass::Specification);
            comments.map(|(range, _)| range.start + "(*@".len()..range.end - "*)".len()).collect()
        };
        texts.flat_map(|text| inside(text).into_iter().filter_map(|it| text.get(it))).collect()
    }

    /// Draws diagnostics about the whole program on the pieces that they point into.
    pub fn explain(&self, diagnostics: &[Diagnostic], sources: &Sources) -> String {
        let (mut sources, mut places, mut start) = (sources.clone(), Vec::new(), SEPARATOR.len());
        for piece in &self.pieces {
            let (name, text) = (piece.name.clone(), piece.text.as_str().into());
            let file = sources.add(SourceFile { name, text, origin: Origin::User });
            places.push((start + piece.preface.len(), piece.text.len(), file));
            start += piece.length();
        }
        let place = |span: Span| {
            if span.file != FileId(0) {
                return Some(span);
            }
            let (start, length, file) = places.iter().rfind(|it| it.0 <= span.start as usize)?;
            let (first, last) = (span.start as usize - start, span.end as usize - start);
            // The end of a piece that stops short is found at its separator.
            (first < length + SEPARATOR.len())
                .then(|| Span::new(*file, first.min(*length)..last.min(*length)))
        };
        let mut diagnostics = diagnostics.to_vec();
        for diagnostic in &mut diagnostics {
            diagnostic.labels.retain_mut(|it| place(it.span).map(|span| it.span = span).is_some());
        }
        text::diagnostics(&diagnostics, &sources)
    }
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    classify(text).into_iter().filter_map(|(range, _)| text.get(range))
}
