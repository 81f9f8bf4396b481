//! From text to tokens, as OCaml's own lexer divides it.

use std::borrow::Cow;

use logos::Logos;

use super::token::{Kind, Token};
use crate::source::{Diagnostic, Span};

/// After this many errors in one stage, the rest are likely to be echoes.
pub const MAX_ERRORS: usize = 20;

/// Every token of `text[within]`, comments included, and then [`Kind::Finish`].
pub fn lex(text: &str, within: Span) -> (Vec<Token<'_>>, Vec<Diagnostic>) {
    let offset = within.start as usize;
    let source = &text[within.range()];
    let mut lexer = Kind::lexer(source);
    let (mut tokens, mut errors) = (Vec::with_capacity(source.len() / 6), Vec::new());
    let mut previous_end = 0;
    while let Some(kind) = lexer.next() {
        let start = lexer.span().start;
        let span_to = |end: usize| Span::new(within.file, offset + start..offset + end);
        let Ok(mut kind) = kind else {
            let character = source[start..].chars().next().unwrap_or_default();
            let end = start + character.len_utf8();
            lexer.bump(end.saturating_sub(lexer.span().end));
            if errors.len() < MAX_ERRORS {
                errors.push(stray_character(character, span_to(end)));
            }
            continue;
        };
        let rest = lexer.remainder();
        let (length, what) = match kind {
            Kind::String => (string_end(rest.as_bytes()), "string"),
            Kind::QuotedString | Kind::QuotedExtension => {
                (quoted_end(lexer.slice(), rest), "string")
            }
            Kind::Hash | Kind::HashOperator if is_directive(text, offset + start) => {
                kind = Kind::Comment;
                (Some(rest.find('\n').unwrap_or(rest.len())), "")
            }
            Kind::Comment => (comment_end(rest), "comment"),
            _ => (Some(0), ""),
        };
        if length.is_none() {
            let error = Diagnostic::error("syntax", format!("this {what} is never closed"))
                .label(span_to(lexer.span().end), "it starts here");
            errors.push(match kind {
                Kind::Comment if rest.starts_with(')') => {
                    error.help("write the operator as `( * )`")
                }
                Kind::Comment if rest.contains("*)") => {
                    error.note("comments nest, and a `\"` inside one starts a string")
                }
                _ => error,
            });
        }
        lexer.bump(length.unwrap_or(rest.len()));
        let inside = &rest[..length.unwrap_or(rest.len())];
        if what == "comment" && inside.strip_prefix('@').is_some_and(may_be_specification) {
            kind = Kind::Specification;
        }
        let gap = &source[previous_end..start];
        let line_start = gap.bytes().rposition(|byte| byte == b'\n').map(|at| at + 1);
        let line_start = line_start.or((previous_end == 0).then_some(0));
        let indent = line_start.map(|at| (gap.len() - at) as u32);
        previous_end = lexer.span().end;
        let (text, span) = (lexer.slice(), span_to(previous_end));
        tokens.push(Token { kind, text, span, indent, follows_attribute: false });
    }
    let span = Span::new(within.file, offset + previous_end..offset + previous_end);
    tokens.push(Token {
        kind: Kind::Finish,
        text: "",
        span,
        indent: Some(0),
        follows_attribute: false,
    });
    (tokens, errors)
}

/// Whether the text after `(*@` is meant for a tool. A banner such as `(*@@@ Title @@@*)` is not.
fn may_be_specification(text: &str) -> bool {
    let mut text = text.trim_start();
    while let Some(inner) = text.strip_prefix("(*") {
        text = inner[comment_end(inner).unwrap_or(inner.len())..].trim_start();
    }
    let has_in_order = |marks: &[&str]| {
        marks.iter().try_fold(text, |rest, mark| Some(rest.split_once(mark)?.1)).is_some()
    };
    text.starts_with(|c: char| c.is_ascii_lowercase())
        || has_in_order(&["{", ":", "|", "}"])
        || has_in_order(&["val ", ":", " raises "])
}

/// Drops comments and attributes. An attribute that is never closed stays, for the parser to report.
pub fn significant<'s>(tokens: &[Token<'s>]) -> Vec<Token<'s>> {
    let mut kept = Vec::with_capacity(tokens.len());
    let mut attribute = None;
    let mut depth = 0;
    for token in tokens {
        match token.kind {
            Kind::Comment | Kind::Specification => {}
            Kind::Finish => {
                kept.extend(attribute.filter(|_| depth > 0).into_iter().chain([*token]))
            }
            Kind::Attribute if depth == 0 => (attribute, depth) = (Some(*token), 1),
            _ if depth == 0 => {
                kept.push(Token { follows_attribute: attribute.take().is_some(), ..*token })
            }
            kind if kind.closes_bracket() => depth -= 1,
            kind if kind.opens_bracket() => depth += 1,
            _ => {}
        }
    }
    kept
}

/// Whether a value's name can be written without parentheses.
pub fn is_identifier(name: &str) -> bool {
    Kind::lexer(name).next() == Some(Ok(Kind::Lower))
}

/// The name that an identifier stands for: `\#let` is `let`, and a letter with a combining accent is
/// the accented letter.
pub fn canonical(identifier: &str) -> Cow<'_, str> {
    const ACCENTS: [(char, &str, &str); 8] = [
        ('\u{300}', "AEIOUaeiou", "ÀÈÌÒÙàèìòù"),
        ('\u{301}', "AEIOUYaeiouy", "ÁÉÍÓÚÝáéíóúý"),
        ('\u{302}', "AEIOUaeiou", "ÂÊÎÔÛâêîôû"),
        ('\u{303}', "ANOano", "ÃÑÕãñõ"),
        ('\u{308}', "AEIOUYaeiouy", "ÄËÏÖÜŸäëïöüÿ"),
        ('\u{30a}', "Aa", "Åå"),
        ('\u{30c}', "SZsz", "ŠŽšž"),
        ('\u{327}', "Cc", "Çç"),
    ];
    let identifier = identifier.strip_prefix("\\#").unwrap_or(identifier);
    if identifier.is_ascii() {
        return identifier.into();
    }
    let mut name = String::new();
    for character in identifier.chars() {
        let accent = ACCENTS.iter().find(|(accent, ..)| *accent == character);
        let composed = accent.and_then(|(_, plain, accented)| {
            accented.chars().nth(plain.find(name.chars().next_back()?)?)
        });
        if composed.is_some() {
            name.pop();
        }
        name.push(composed.unwrap_or(character));
    }
    name.into()
}

/// Whether the `#` at this place starts `#!` at the top of the file, or a line such as `# 7 "a.ml"`.
fn is_directive(text: &str, at: usize) -> bool {
    let (before, after) = (&text[..at], &text[at + 1..]);
    if !before.is_empty() && !before.ends_with('\n') {
        return false;
    }
    let number = after.trim_start_matches([' ', '\t']);
    let name = number.trim_start_matches(|c: char| c.is_ascii_digit());
    (at == 0 && after.starts_with('!'))
        || (name.len() < number.len() && name.trim_start_matches([' ', '\t']).starts_with('"'))
}

/// The length of the rest of a string, with its closing quote.
fn string_end(rest: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        match rest.get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

fn quoted_end(opening: &str, rest: &str) -> Option<usize> {
    let inside = &opening[1..opening.len() - 1];
    let delimiter = match inside.starts_with('%') {
        true => inside.split_ascii_whitespace().nth(1).unwrap_or_default(),
        false => inside,
    };
    let closing = format!("|{delimiter}}}");
    Some(rest.find(&closing)? + closing.len())
}

fn comment_end(rest: &str) -> Option<usize> {
    let bytes = rest.as_bytes();
    let run =
        |from: usize, test: fn(&u8) -> bool| bytes[from..].iter().take_while(|b| test(b)).count();
    let (mut at, mut depth) = (0, 1);
    while depth > 0 {
        at += match bytes.get(at..)? {
            [] => return None,
            [b'(', b'*', ..] => {
                depth += 1;
                2
            }
            [b'*', b')', ..] => {
                depth -= 1;
                2
            }
            [b'"', after @ ..] => 1 + string_end(after)?,
            [b'\'', b'\'', ..] => 2,
            [b'\'', b'\\', b'\\' | b'"' | b'\'' | b'n' | b't' | b'b' | b'r' | b' ', b'\'', ..] => 4,
            [b'\'', inner, b'\'', ..] if *inner != b'\\' => 3,
            [b'{', ..] => {
                let mut inner = Kind::lexer(&rest[at..]);
                match inner.next() {
                    Some(Ok(Kind::QuotedString | Kind::QuotedExtension)) => {
                        inner.slice().len() + quoted_end(inner.slice(), inner.remainder())?
                    }
                    _ => 1,
                }
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                run(at, |b| b.is_ascii_alphanumeric() || matches!(b, b'_' | b'\''))
            }
            _ => 1,
        };
    }
    Some(at)
}

fn stray_character(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", character as u32);
    let (name, instead) = match character {
        '\u{201c}' | '\u{201d}' | '\u{201e}' => ("a curly double quote", "a straight `\"`"),
        '\u{2018}' | '\u{2019}' => ("a curly single quote", "a straight `'`"),
        '\u{a0}' | '\u{202f}' => ("a no-break space", "an ordinary space"),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "an ordinary space"),
        '\u{200b}'..='\u{200d}' | '\u{feff}' => ("a zero-width character", "nothing"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "`-`"),
        '\u{2192}' => ("an arrow", "`->`"),
        '\u{2264}' => ("a less-or-equal sign", "`<=`"),
        '\u{2265}' => ("a greater-or-equal sign", "`>=`"),
        '\u{2260}' => ("a not-equal sign", "`<>`"),
        '\u{d7}' | '\u{2217}' => ("a multiplication sign", "`*`"),
        _ => {
            let shown =
                if character.is_control() { code } else { format!("`{character}` ({code})") };
            return Diagnostic::error("syntax", format!("the character {shown} is not OCaml"))
                .label(span, "only a string or a comment may hold this");
        }
    };
    Diagnostic::error("syntax", format!("{name} ({code}) is not OCaml"))
        .label(span, "this often comes from copying out of a PDF or a web page")
        .help(format!("replace it with {instead}"))
}
