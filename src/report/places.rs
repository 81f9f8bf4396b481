//! Lines and columns, found in time that does not grow with the file.

use rustc_hash::FxHashMap;

use crate::source::{FileId, Sources, Span};

pub struct Places<'s> {
    pub sources: &'s Sources,
    line_starts: FxHashMap<FileId, Vec<usize>>,
}

/// Both count from 1, and the column counts characters.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

impl<'s> Places<'s> {
    pub fn new(sources: &'s Sources) -> Places<'s> {
        Places { sources, line_starts: FxHashMap::default() }
    }

    /// The span's first character, and the one after its last.
    pub fn of(&mut self, span: Span) -> [Place; 2] {
        let text = &self.sources.file(span.file).text;
        let starts = self.line_starts(span.file);
        [span.start, span.end].map(|offset| {
            let offset = text.floor_char_boundary(offset as usize);
            let line = starts.partition_point(|start| *start <= offset);
            Place { line, column: text[starts[line - 1]..offset].chars().count() + 1 }
        })
    }

    pub fn line(&mut self, span: Span) -> usize {
        self.line_starts(span.file).partition_point(|start| *start <= span.start as usize)
    }

    pub fn file(&self, span: Span) -> &'s str {
        &self.sources.file(span.file).name
    }

    fn line_starts(&mut self, file: FileId) -> &[usize] {
        let newlines = self.sources.file(file).text.match_indices('\n');
        let find = || [0].into_iter().chain(newlines.map(|(at, _)| at + 1)).collect();
        self.line_starts.entry(file).or_insert_with(find)
    }
}
