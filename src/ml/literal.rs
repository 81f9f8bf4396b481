//! The values of literal tokens.

use super::Outcome;
use super::token::{Kind, Token};
use crate::anf::{IntKind, Literal};
use crate::source::Diagnostic;

const INT32: IntKind = IntKind { bits: 32, signed: true };
const INT64: IntKind = IntKind { bits: 64, signed: true };

pub fn integer(value: i128) -> Literal {
    Literal::Int(value, IntKind::WORD)
}

/// A `nativeint` is given as an `int64`: see [`is_native`].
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
        Kind::Int | Kind::BoxedInt => {
            let (digits, name, kind) = match text.split_at(text.len() - 1) {
                (digits, "l") => (digits, "int32", INT32),
                (digits, "L") => (digits, "int64", INT64),
                (digits, "n") => (digits, "nativeint", INT64),
                _ => (text, "int", IntKind::WORD),
            };
            let value = integer_value(digits, kind).ok_or_else(|| {
                let message = format!("this number does not fit in `{name}`");
                invalid(&message, &format!("the largest is {}", kind.max()))
            })?;
            Literal::Int(value, kind)
        }
        Kind::Float => Literal::Float(text.replace('_', "").parse().map_err(|_| not_a_number())?),
        Kind::Char => Literal::Char(contents()?.first().copied().unwrap_or_default()),
        Kind::String => Literal::String(contents()?.into()),
        Kind::QuotedString => {
            let delimiter = text.find('|').unwrap_or_default() + 1;
            Literal::String(text.as_bytes()[delimiter..text.len() - delimiter].into())
        }
        Kind::HexFloat => Literal::Float(hexadecimal_float(&text[2..])),
        _ => return Err(not_a_number()),
    })
}

pub fn is_native(token: &Token) -> bool {
    token.kind == Kind::BoxedInt && token.text.ends_with('n')
}

/// The literal with a sign (`-`, `-.`, `+` or `+.`) before it, if OCaml reads the two as one.
pub fn signed(sign: &str, literal: &Literal) -> Option<Literal> {
    match (sign, literal) {
        ("-", Literal::Int(value, kind)) => Some(Literal::Int(kind.wrap(-value), *kind)),
        ("-" | "-.", Literal::Float(value)) => Some(Literal::Float(-value)),
        ("+", Literal::Int(..)) | ("+" | "+.", Literal::Float(_)) => Some(literal.clone()),
        _ => None,
    }
}

/// A decimal may be one past `max_int`, and another base may use the sign bit. Both wrap.
fn integer_value(text: &str, kind: IntKind) -> Option<i128> {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x" | "0X", rest)) => (rest, 16),
        Some(("0o" | "0O", rest)) => (rest, 8),
        Some(("0b" | "0B", rest)) => (rest, 2),
        _ => (text, 10),
    };
    let largest = if radix == 10 { kind.max() + 1 } else { 2 * kind.max() + 1 };
    let value = digits.chars().filter_map(|c| c.to_digit(radix)).try_fold(0, |value, digit| {
        Some(value * i128::from(radix) + i128::from(digit)).filter(|value| *value <= largest)
    })?;
    Some(kind.wrap(value))
}

/// The float nearest to what follows `0x`. As in OCaml, a subnormal number is rounded twice: to
/// 53 bits, and then to the bits that it has.
fn hexadecimal_float(text: &str) -> f64 {
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let size = power.chars().filter_map(|c| c.to_digit(10));
    let size = size.fold(0, |size: i64, digit| (size * 10 + i64::from(digit)).min(1 << 40));
    // The value is `mantissa * 2^exponent`.
    let (mut mantissa, mut exponent) = (0_u128, if power.starts_with('-') { -size } else { size });
    let mut is_fraction = false;
    for character in digits.chars() {
        is_fraction |= character == '.';
        let Some(digit) = character.to_digit(16) else { continue };
        if mantissa < 1 << 64 {
            mantissa = mantissa * 16 + u128::from(digit);
        } else {
            // A digit this far down can only break a tie.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
        exponent -= if is_fraction { 4 } else { 0 };
    }
    let Some(top) = mantissa.checked_ilog2() else { return 0.0 };
    let precise = exponent + i64::from(top) - 52;
    // The exponent of the last bit that a float of this size has.
    let last = precise.max(-1074);
    let rounded = without_bits(without_bits(mantissa, precise - exponent), last - precise);
    // The leading bit is added into the exponent's field, so a carry out of rounding is too.
    let bits = (((last + 1074) as u128) << 52) + rounded;
    f64::from_bits(bits.min(f64::INFINITY.to_bits().into()) as u64)
}

/// `value / 2^count`, rounded to the nearest integer, or to the even one of two that are as near.
fn without_bits(value: u128, count: i64) -> u128 {
    match count {
        ..=0 => value << -count,
        1..100 => (value + (1 << (count - 1)) - 1 + ((value >> count) & 1)) >> count,
        _ => 0,
    }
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
