//! Parses preprocessed tokens with lang-c, once they are known not to nest too deeply for it.

use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};

use super::read::Tokens;
use super::{Fallible, error, unsupported};
use crate::source::MAX_NESTING;

pub fn parse(tokens: &Tokens) -> Fallible<TranslationUnit> {
    check_nesting(tokens)?;
    match parse_preprocessed(&Config::with_gcc(), tokens.text.clone()) {
        Ok(parsed) => Ok(parsed.unit),
        Err(failure) => syntax_error(tokens, &failure),
    }
}

fn syntax_error<T>(tokens: &Tokens, failure: &SyntaxError) -> Fallible<T> {
    let rest = tokens.text.get(failure.offset..).unwrap_or_default().trim_start();
    let offset = tokens.text.len() - rest.len();
    let span = tokens.span(offset, offset + 1);
    let found = tokens.spelling(offset);
    if found == ":" && tokens.text[..offset].ends_with("? ") {
        return unsupported(span, "`?:` with no middle operand");
    }
    if let Some(character) = foreign_character(rest) {
        let code = character as u32;
        let message = format!("the character `{character}` (U+{code:04X}) cannot stand in C code");
        return error("syntax", span, message);
    }
    let message = match [";", ")", "]", "}"].iter().find(|end| failure.expected.contains(**end)) {
        _ if found.is_empty() => "the file ends in the middle of a definition".to_owned(),
        Some(end) => format!("expected `{end}` before `{found}`"),
        None => format!("`{found}` cannot stand here"),
    };
    error("syntax", span, message)
}

/// The character outside ASCII with which `text` starts. The preprocessor may have escaped it.
fn foreign_character(text: &str) -> Option<char> {
    match text.strip_prefix("\\ U") {
        Some(digits) => char::from_u32(u32::from_str_radix(digits.get(..8)?, 16).ok()?),
        None => text.chars().next().filter(|first| !first.is_ascii()),
    }
}

/// What is open between one pair of brackets.
#[derive(Default)]
struct Level {
    /// The depth of the bracket itself.
    base: usize,
    /// Heads of statements and labels that the current statement lies under.
    statements: usize,
    /// Operators so far in the current expression.
    operators: usize,
    /// The height of the tallest bracketed part of the current expression.
    tallest_part: usize,
    /// The greatest height seen at this level.
    height: usize,
}

impl Level {
    /// A statement and its braces are one level, and so are an operator and its brackets.
    fn own_height(&self, is_brace: bool) -> usize {
        usize::from(if is_brace { self.statements == 0 } else { self.operators == 0 })
    }
}

/// Bounds the depth of the syntax tree from the tokens alone. A chain of operators or of `else if`
/// nests, as brackets do.
fn check_nesting(tokens: &Tokens) -> Fallible<()> {
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    let mut tokens = tokens.iter().peekable();
    let mut previous = "";
    while let Some((token, span)) = tokens.next() {
        match token {
            "(" | "[" | "{" => {
                level.operators += usize::from(token != "{" && matches!(previous, ")" | "]"));
                let own = level.own_height(token == "{");
                let base = level.base + level.statements + level.operators + own;
                outer.push(std::mem::replace(&mut level, Level { base, ..Level::default() }));
            }
            ")" | "]" | "}" => {
                let inner = std::mem::replace(&mut level, outer.pop().unwrap_or_default());
                let own = level.own_height(token == "}");
                level.tallest_part = level.tallest_part.max(inner.height + own);
            }
            "," | "else" => (level.operators, level.tallest_part) = (0, 0),
            "if" | "for" | "while" | "do" | "switch" | "case" | "default" => {
                level.statements += 1;
                (level.operators, level.tallest_part) = (0, 0);
            }
            ":" if level.operators == 0
                && !matches!(previous.as_bytes(), [b'0'..=b'9' | b'\'', ..]) =>
            {
                level.statements += 1;
            }
            "sizeof" => level.operators += 1,
            _ if token.starts_with(|first| "+-*/%<>=!&|^~?.".contains(first)) => {
                level.operators += 1
            }
            _ => {}
        }
        let height = level.statements + level.operators + level.tallest_part;
        level.height = level.height.max(height);
        if level.base + height > MAX_NESTING {
            let message =
                format!("this is nested more than {MAX_NESTING} deep, which is the limit");
            return error("limit", span, message);
        }
        let goes_on = matches!(tokens.peek(), Some(("else", _)));
        if matches!(token, ";" | "}") && !goes_on {
            level = Level { base: level.base, height: level.height, ..Level::default() };
        }
        previous = token;
    }
    Ok(())
}
