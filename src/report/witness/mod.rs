//! A counterexample as a program of its own, which fails under the language's real compiler.

mod ml;

use std::ops::Range;

pub use ml::ml;

/// Replaces a range of the text. Those of one text do not overlap.
type Edit = (Range<usize>, String);

/// A file's name, fit to stand in a line directive.
fn directive_name(name: &str) -> String {
    name.replace(|character: char| character.is_control() || "\"\\".contains(character), "_")
}

fn edited(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| range.start);
    let (mut result, mut copied) = (String::new(), 0);
    for (range, replacement) in edits {
        result.extend([&text[copied..range.start], &replacement]);
        copied = range.end;
    }
    result + &text[copied..]
}
