//! An open file and what is known of it, and the editor's ways of naming files and places.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};

use lsp_types::{Position, Range, TextDocumentItem, Uri};
use percent_encoding::percent_decode_str;

use crate::present::types::Shown;
use crate::report::outline::Outline;
use crate::source::Span;
use crate::summary::Inferred;
use crate::worker::load::{Language, is_interface};

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub language: Language,
    /// The editor's number for the text.
    pub version: i32,
    /// Ours, which also changes when a file that it uses does.
    pub revision: u64,
    /// With `\n` as the only line end, and every character at the position that the editor has.
    pub text: String,
    /// Each of these is missing until its worker has answered.
    pub outline: Option<Outline>,
    pub types: Option<Vec<Inferred>>,
    /// The types in the proof of the whole program.
    pub proof: Vec<Shown>,
    /// What the front end last said: whether it refused the program, and the files that it read.
    pub is_rejected: bool,
    pub files: Vec<String>,
    /// The token of the progress that the editor is showing.
    pub progress: Option<String>,
}

impl Document {
    /// `None` if it is neither a program nor an OCaml interface.
    pub fn open(item: TextDocumentItem) -> Option<Document> {
        let unsaved = match item.language_id.as_str() {
            "ocaml" => Some("untitled.ml".into()),
            "c" => Some("untitled.c".into()),
            _ => None,
        };
        let path =
            path_of(item.uri.as_str()).filter(|path| path.extension().is_some()).or(unsaved)?;
        let mut document = Document {
            language: if is_interface(&path) { Language::Ml } else { Language::of(&path)? },
            uri: item.uri,
            path,
            version: 0,
            revision: 0,
            text: String::new(),
            outline: None,
            types: None,
            proof: Vec::new(),
            is_rejected: false,
            files: Vec::new(),
            progress: None,
        };
        document.replace(item.version, &item.text);
        Some(document)
    }

    pub fn replace(&mut self, version: i32, text: &str) {
        let text = text.strip_prefix('\u{feff}').map_or(text.to_owned(), |rest| format!(" {rest}"));
        (self.version, self.text) = (version, text.replace("\r\n", "\n").replace('\r', "\n"));
    }

    pub fn forget(&mut self, revision: u64) {
        (self.revision, self.outline, self.types, self.proof) = (revision, None, None, Vec::new());
    }

    /// A program that is rejected may be waiting for that very file.
    pub fn may_use(&self, path: &Path) -> bool {
        let is_same = |name: &String| Path::new(name).file_name() == path.file_name();
        let is_other_half = self.path.with_extension("") == path.with_extension("");
        self.is_rejected || is_other_half || self.files.iter().any(is_same)
    }
}

pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let path = match rest.strip_prefix("//") {
        Some(with_host) => &with_host[with_host.find('/')?..],
        None => rest,
    };
    Some(OsString::from_vec(percent_decode_str(path).collect()).into())
}

/// Turns offsets into positions, whose columns count UTF-16 code units, and back.
pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    pub fn of(text: &'t str) -> Lines<'t> {
        let later = text.match_indices('\n').map(|(at, _)| at + 1);
        Lines { text, starts: [0].into_iter().chain(later).collect() }
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|start| *start <= offset) - 1;
        let column = self.text[self.starts[line]..offset].encode_utf16().count();
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start as usize), self.position(span.end as usize))
    }

    /// A position past the end of its line stands for that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() };
        let mut units = 0;
        let is_past = |character: char| {
            units += character.len_utf16();
            character == '\n' || units > position.character as usize
        };
        self.text[start..].find(is_past).map_or(self.text.len(), |length| start + length)
    }
}
