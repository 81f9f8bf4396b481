//! Splits C text into preprocessing tokens. It accepts any text, and leaves errors to the parser.

use std::ops::Range;

pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let (mut position, mut starts_line) = (0, true);
    std::iter::from_fn(move || {
        loop {
            match text.as_bytes()[position..] {
                [b'\n', ..] => (position, starts_line) = (position + 1, true),
                [b'\\', b'\n', ..] => position += 2,
                [b' ' | b'\t' | b'\r' | 0x0b | 0x0c, ..] => position += 1,
                [] => return None,
                _ => break,
            }
        }
        let (class, length) = match text.as_bytes()[position] {
            b'#' if starts_line => (Class::Directive, directive_length(&text[position..])),
            _ => first_token(&text[position..]),
        };
        let token = Token { class, text: &text[position..position + length], start: position };
        position += length;
        starts_line &= class == Class::Comment;
        Some(token)
    })
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
    pub start: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// An identifier or a keyword.
    Word,
    Comment,
    /// A whole directive, up to any `//` comment that ends its line.
    Directive,
    Other,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_code(&self) -> bool {
        matches!(self.class, Class::Word | Class::Other)
    }
}

/// Longest first.
const OPERATORS: [&str; 27] = [
    "...", "<<=", ">>=", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "*=",
    "/=", "%=", "+=", "-=", "&=", "^=", "|=", "##", "<:", ":>", "<%", "%>",
];

/// The class and the length of the token with which `text` starts.
fn first_token(text: &str) -> (Class, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'/', b'*', ..] => (Class::Comment, text[2..].find("*/").map_or(text.len(), |at| at + 4)),
        [b'/', b'/', ..] => {
            let end = (2..bytes.len()).find(|&at| bytes[at] == b'\n' && bytes[at - 1] != b'\\');
            (Class::Comment, end.unwrap_or(text.len()))
        }
        [b'"' | b'\'', ..] => (Class::Other, quoted_length(bytes)),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => (Class::Other, 1 + quoted_length(&bytes[1..])),
        [b'u', b'8', b'"', ..] => (Class::Other, 2 + quoted_length(&bytes[2..])),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let continues = |at: usize| match bytes[at] {
                b'+' | b'-' => b"eEpP".contains(&bytes[at - 1]),
                byte => byte == b'.' || is_in_word(byte),
            };
            (Class::Other, (1..bytes.len()).find(|&at| !continues(at)).unwrap_or(bytes.len()))
        }
        [first, ..] if is_in_word(*first) => {
            (Class::Word, bytes.iter().take_while(|byte| is_in_word(**byte)).count())
        }
        _ => {
            let operator = OPERATORS.iter().find(|operator| text.starts_with(**operator));
            (Class::Other, operator.map_or(1, |operator| operator.len()))
        }
    }
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}

/// A literal that is not closed ends with its line.
fn quoted_length(bytes: &[u8]) -> usize {
    let mut length = 1;
    while let Some(byte) = bytes.get(length) {
        match byte {
            b'\n' => return length,
            b'\\' => length += 2,
            _ if *byte == bytes[0] => return length + 1,
            _ => length += 1,
        }
    }
    bytes.len()
}

fn directive_length(text: &str) -> usize {
    let mut length = 1;
    loop {
        match text.as_bytes()[length..] {
            [] | [b'\n', ..] | [b'/', b'/', ..] => return length,
            [b'\\', b'\n', ..] => length += 2,
            _ => length += first_token(&text[length..]).1,
        }
    }
}
