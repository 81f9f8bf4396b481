//! Tests that need only the parser. A tree is checked against that of a plainer text.

mod errors;
mod literals;
mod specifications;
mod structure;

use crate::ml::{Parsed, parse};
use crate::source::{FileId, Origin, SourceFile};

fn read(name: &str, text: &str) -> Parsed {
    parse(FileId(0), SourceFile { name: name.to_owned(), text: text.into(), origin: Origin::User })
}

fn accepted(name: &str, text: &str) -> Parsed {
    let parsed = read(name, text);
    assert_eq!(parsed.errors, [], "{text}");
    parsed
}

fn without_spans(tree: impl std::fmt::Debug) -> String {
    let shown = format!("{tree:?}");
    let mut pieces = shown.split("Span {");
    let first = pieces.next().unwrap().to_owned();
    pieces.fold(first, |all, piece| all + piece.split_once('}').unwrap().1)
}

fn shape(name: &str, text: &str) -> String {
    without_spans(accepted(name, text).items)
}

/// Each line is `text ≡ plainer` or `text ≢ other`.
fn check_shapes(name: &str, before: &str, lines: &str) {
    for line in lines.lines().filter(|line| !line.trim().is_empty()) {
        let (left, right) = line.split_once(['≡', '≢']).unwrap();
        let [left, right] = [left, right].map(|text| shape(name, &format!("{before} {text}")));
        assert_eq!(left == right, line.contains('≡'), "{line}\n{left}\n{right}");
    }
}

/// Each error's message, and the text at its place.
fn errors(name: &str, text: &str) -> Vec<String> {
    let errors = read(name, text).errors;
    errors
        .iter()
        .map(|it| format!("{} «{}»", it.message, &text[it.labels[0].span.range()]))
        .collect()
}
