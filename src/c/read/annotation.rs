//! Turns `//@ assert e;` into code before preprocessing, so that `e` may use macros.

use std::ops::Range;

use super::token::{Class, Token, tokens};
use crate::c::{Fallible, error};
use crate::source::{Diagnostic, FileId, Span};

/// The built-in function that the `assert` macro calls, and in the end an annotation too.
pub const ASSERT: &str = "__lqc_assert";
/// What an annotation calls until its macros are expanded.
pub const ANNOTATION: &str = "__lqc_annotation";

/// The text with its annotations as statements. Every line keeps its number.
pub fn rewrite(text: &str, file: FileId, warnings: &mut Vec<Diagnostic>) -> Fallible<String> {
    let all: Vec<Token> = tokens(text).collect();
    let mut rewritten = String::with_capacity(text.len());
    let mut copied = 0;
    for (position, token) in all.iter().enumerate() {
        let span = Span::new(file, token.range());
        let replacement = match keyword(token) {
            Some(("assert", rest)) => {
                let before = position.checked_sub(1).map(|before| all[before]);
                if before.is_some_and(|before| ends_directive(before, token, text)) {
                    return error("syntax", span, "an annotation cannot follow a directive");
                }
                assertions(rest, span)?
            }
            Some((word, _)) if OTHER_ANNOTATIONS.contains(&word) => {
                let warning = Diagnostic::warning("annotation", "this annotation is ignored");
                warnings.push(warning.label(span, "lqc reads only `//@ assert`"));
                continue;
            }
            Some((_, rest)) if words(rest).any(|word| word.text == "assert") => {
                let warning = Diagnostic::warning("annotation", "this annotation is ignored");
                warnings.push(warning.label(span, "lqc reads only those that start with `assert`"));
                continue;
            }
            _ => continue,
        };
        rewritten.push_str(&text[copied..token.start]);
        rewritten.push_str(&replacement);
        copied = token.range().end;
    }
    Ok(rewritten + &text[copied..])
}

/// The text without its `#line` directives, which hide where the user wrote things.
pub fn without_line_directives(text: &str) -> String {
    let (mut kept, mut copied) = (String::new(), 0);
    for token in tokens(text).filter(is_line_directive) {
        kept.push_str(&text[copied..token.start]);
        kept.extend(token.text.matches('\n'));
        copied = token.range().end;
    }
    kept + &text[copied..]
}

/// Where the first `//@ assert` is.
pub fn first(text: &str) -> Option<Range<usize>> {
    tokens(text).find(is_assertion).map(|token| token.range())
}

/// The code of a file, with the tokens inside its assertions.
pub fn code_and_assertions(text: &str) -> Vec<Token<'_>> {
    let mut code = Vec::new();
    for token in tokens(text) {
        if is_assertion(&token) {
            let start = token.start + OPENING;
            let inside = words(content(&token).unwrap_or_default());
            code.extend(inside.map(|inner| Token { start: start + inner.start, ..inner }));
        } else if token.is_code() {
            code.push(token);
        }
    }
    code
}

/// The length of `//@` and of `/*@`.
const OPENING: usize = 3;

const OTHER_ANNOTATIONS: [&str; 10] = [
    "admit",
    "assigns",
    "assume",
    "check",
    "ensures",
    "ghost",
    "invariant",
    "lemma",
    "loop",
    "requires",
];

fn content<'a>(token: &Token<'a>) -> Option<&'a str> {
    token.text.strip_prefix("//@").or_else(|| token.text.strip_prefix("/*@")?.strip_suffix("*/"))
}

/// An annotation's first word, and its whole content.
fn keyword<'a>(token: &Token<'a>) -> Option<(&'a str, &'a str)> {
    let content = content(token)?;
    Some((words(content).next()?.text, content))
}

/// ACSL takes `@` for a space, so that each line may have one as its margin.
fn words(content: &str) -> impl Iterator<Item = Token<'_>> {
    tokens(content).filter(|token| token.is_code() && token.text != "@")
}

fn is_assertion(token: &Token) -> bool {
    matches!(keyword(token), Some(("assert", _)))
}

fn ends_directive(before: Token, comment: &Token, text: &str) -> bool {
    before.class == Class::Directive && !text[before.range().end..comment.start].contains('\n')
}

fn is_line_directive(token: &Token) -> bool {
    let name = (token.class == Class::Directive).then(|| tokens(&token.text[1..]).next()).flatten();
    name.is_some_and(|name| name.text == "line" || name.text.parse::<u64>().is_ok())
}

/// The code for `assert e; assert f; ...`.
fn assertions(content: &str, span: Span) -> Fallible<String> {
    if content.contains("==>") {
        return crate::c::unsupported(span, "`==>` in an annotation: write `!a || b`");
    }
    let mut code = String::new();
    let (mut inside, mut copied) = (false, 0);
    let mut words = words(content).peekable();
    while let Some(word) = words.next() {
        code.extend(content[copied..word.start].matches('\n'));
        copied = word.start;
        match (inside, word.text) {
            (false, "assert") => code += &format!(" {ANNOTATION}("),
            (false, _) => return error("syntax", span, "expected `assert` after `;`"),
            (true, ";") => code += "); ",
            (true, "\\") => match words.next_if(|name| matches!(name.text, "true" | "false")) {
                Some(name) => code += if name.text == "true" { " 1" } else { " 0" },
                None => {
                    let name = words.peek().map_or("", |name| name.text);
                    return crate::c::unsupported(span, format!("`\\{name}` in an annotation"));
                }
            },
            (true, other) => code += &format!(" {other}"),
        }
        inside = word.text != ";";
    }
    if inside {
        return error("syntax", span, "this annotation must end with `;`");
    }
    code.extend(content[copied..].matches('\n'));
    Ok(code)
}
