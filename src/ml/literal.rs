//! The values of literal tokens.

use super::token::{Kind, Token};
use super::{Outcome, unsupported};
use crate::anf::{IntKind, Literal};
use crate::source::Diagnostic;

pub fn integer(value: i128) -> Literal {
    Literal::Int(value, IntKind::WORD)
}

pub fn value(token: &Token) -> Outcome<Literal> {
    let text = token.text;
    let invalid = |message: &str, label: &str| {
        Box::new(Diagnostic::error("syntax", message).label(token.span, label))
    };
    let contents = || {
        unescape(&text.as_bytes()[1..text.len() - 1], token.kind == Kind::String)
            .ok_or_else(|| invalid("this escape sequence is not valid", "in this literal"))
    };
    let not_a_number = || invalid("this is not a number", "a space may be missing");
    Ok(match token.kind {
        Kind::True => Literal::Bool(true),
        Kind::False => Literal::Bool(false),
        Kind::Int => integer(integer_value(text).ok_or_else(|| {
            invalid("this number does not fit in `int`", "the largest is 4611686018427387903")
        })?),
        Kind::Float => Literal::Float(text.replace('_', "").parse().map_err(|_| not_a_number())?),
        Kind::Char => Literal::Char(contents()?.first().copied().unwrap_or_default()),
        Kind::String => Literal::String(contents()?.into()),
        Kind::QuotedString => {
            let delimiter = text.find('|').unwrap_or_default() + 1;
            Literal::String(text.as_bytes()[delimiter..text.len() - delimiter].into())
        }
        Kind::BoxedInt => return Err(unsupported("`int32`, `int64` and `nativeint`", token.span)),
        Kind::HexFloat => return Err(unsupported("hexadecimal floats", token.span)),
        _ => return Err(not_a_number()),
    })
}

/// The literal with a sign (`-`, `-.`, `+` or `+.`) before it, if OCaml reads the two as one.
pub fn signed(sign: &str, literal: &Literal) -> Option<Literal> {
    match (sign, literal) {
        ("-", Literal::Int(value, kind)) => Some(integer(kind.wrap(-value))),
        ("-" | "-.", Literal::Float(value)) => Some(Literal::Float(-value)),
        ("+", Literal::Int(..)) | ("+" | "+.", Literal::Float(_)) => Some(literal.clone()),
        _ => None,
    }
}

/// A decimal may be one past `max_int`, and another base may use the sign bit. Both wrap.
fn integer_value(text: &str) -> Option<i128> {
    let digits = text.replace('_', "").to_ascii_lowercase();
    let (digits, radix, largest) = match digits.split_at_checked(2) {
        Some(("0x", rest)) => (rest, 16, i64::MAX),
        Some(("0o", rest)) => (rest, 8, i64::MAX),
        Some(("0b", rest)) => (rest, 2, i64::MAX),
        _ => (digits.as_str(), 10, 1 << 62),
    };
    let value = i64::from_str_radix(digits, radix).ok().filter(|value| *value <= largest)?;
    Some(IntKind::WORD.wrap(value.into()))
}

fn unescape(mut rest: &[u8], in_string: bool) -> Option<Vec<u8>> {
    let number =
        |digits: &[u8], radix| u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    let all = |digits: &[u8], radix| digits.iter().all(|digit| (*digit as char).is_digit(radix));
    let byte = |digits: &[u8], radix| u8::try_from(number(digits, radix)?).ok();
    let mut bytes = Vec::new();
    while let [first, after @ ..] = rest {
        let (value, length) = match after {
            _ if *first != b'\\' => (*first, 0),
            [same @ (b'\\' | b'"' | b'\'' | b' '), ..] => (*same, 1),
            [b'n', ..] => (b'\n', 1),
            [b't', ..] => (b'\t', 1),
            [b'b', ..] => (8, 1),
            [b'r', ..] => (b'\r', 1),
            [a, b, c, ..] if all(&[*a, *b, *c], 10) => (byte(&after[..3], 10)?, 3),
            [b'o', a, b, c, ..] if all(&[*a, *b, *c], 8) => (byte(&after[1..4], 8)?, 4),
            [b'x', a, b, ..] if all(&[*a, *b], 16) => (byte(&after[1..3], 16)?, 3),
            [b'\n', line @ ..] => {
                rest = &line[line.iter().take_while(|b| matches!(b, b' ' | b'\t')).count()..];
                continue;
            }
            [b'u', b'{', digits @ ..] => {
                let length = digits.iter().position(|b| *b == b'}').filter(|n| *n <= 6)?;
                let character = char::from_u32(number(&digits[..length], 16)?)?;
                bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
                rest = &digits[length + 1..];
                continue;
            }
            _ if in_string => (b'\\', 0),
            _ => return None,
        };
        bytes.push(value);
        rest = &after[length..];
    }
    Some(bytes)
}
