//! Finds GNU attributes and assembler names among the tokens. They may stand almost anywhere in a
//! declaration, so a search of the syntax tree could miss one.

use std::ops::Range;

use super::Tokens;
use super::token::tokens;
use crate::source::Span;

pub struct Attribute<'t> {
    /// Without the underscores that may stand around it. An `asm("name")` is called `asm`.
    pub name: &'t str,
    /// The content of the string literals that its arguments start with.
    pub text: String,
    /// Where its name starts in [`Tokens::text`].
    pub offset: usize,
    pub span: Span,
}

impl Tokens {
    /// The attributes in a range of the text.
    pub fn attributes(&self, range: Range<usize>) -> Vec<Attribute<'_>> {
        let text = &self.text[range.clone()];
        if !text.contains("__attribute") && !text.contains("__asm") {
            return Vec::new();
        }
        let (words, starts): (Vec<&str>, Vec<usize>) =
            tokens(text).map(|token| (token.text, range.start + token.start)).unzip();
        let found = |name, position: usize| {
            let arguments = words.iter().skip(position + 2);
            let literals = arguments.map_while(|word| word.strip_prefix('"')?.strip_suffix('"'));
            let offset = starts[position];
            Attribute {
                name,
                text: literals.collect(),
                offset,
                span: self.span(offset, offset + 1),
            }
        };
        let mut all = Vec::new();
        for position in 0..words.len() {
            match words[position..] {
                ["__asm__" | "__asm", "(", ..] => all.push(found("asm", position)),
                ["__attribute__" | "__attribute", "(", "(", ..] => {
                    let names = list_items(&words, position + 3).into_iter();
                    all.extend(names.map(|name| found(words[name].trim_matches('_'), name)));
                }
                _ => {}
            }
        }
        all
    }
}

/// Where each item starts, of the list that runs from `start` to its closing bracket.
fn list_items(words: &[&str], start: usize) -> Vec<usize> {
    let (mut items, mut depth) = (Vec::new(), 0usize);
    for position in start..words.len() {
        match (words[position], depth) {
            (")", 0) => break,
            (")", _) => depth -= 1,
            ("(", _) => depth += 1,
            (",", _) => {}
            (_, 0) if position == start || words[position - 1] == "," => items.push(position),
            _ => {}
        }
    }
    items
}
