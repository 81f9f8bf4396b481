//! Numbers and strings as `printf` and OCaml's library write and read them.

use super::Open;
use crate::anf::{IntKind, Notation};

#[derive(Clone, Copy)]
pub(super) enum Argument<'a> {
    /// Also a character or a Boolean.
    Integer(i128, IntKind),
    Float(f64),
    Text(&'a [u8]),
}

/// A width or a precision from here on is left open. Rust writes no more decimals than this.
const MOST_PADDING: usize = 1 << 15;

#[derive(Clone, Copy)]
struct Conversion<'a> {
    flags: &'a str,
    width: usize,
    pads_right: bool,
    precision: Option<usize>,
    letter: char,
}

/// One conversion, such as `%-5d`. Gives nothing where the exact text is not known.
pub(super) fn convert(conversion: &str, argument: Argument, notation: Notation) -> Option<Vec<u8>> {
    if notation == Notation::Ml {
        return convert_as_ocaml(conversion, argument);
    }
    let conversion = Conversion::parse(conversion)?;
    let alternate = conversion.flags.contains('#');
    let text = match (conversion.letter, argument) {
        ('d' | 'i' | 'u', _) if alternate => return None,
        ('d' | 'i' | 'u' | 'x' | 'X' | 'o', Argument::Integer(value, kind)) => {
            return Some(conversion.integer(value, kind));
        }
        ('f' | 'e' | 'E' | 'g' | 'G', Argument::Float(x)) if !alternate => {
            return Some(conversion.float(x));
        }
        ('c', Argument::Integer(code, _)) => vec![code as u8],
        ('s', Argument::Text(text)) => {
            text[..conversion.precision.unwrap_or(text.len()).min(text.len())].to_vec()
        }
        _ => return None,
    };
    Some(conversion.pad("", &text, false))
}

/// OCaml pads a number after C has written it, so the two differ on zero and on infinity.
pub(super) fn convert_as_ocaml(conversion: &str, argument: Argument) -> Option<Vec<u8>> {
    let conversion = Conversion::parse(conversion)?;
    let (flags, letter) = (conversion.flags, conversion.letter);
    let (text, zeros_allowed) = match (letter, argument) {
        ('d' | 'i' | 'u' | 'x' | 'X' | 'o', Argument::Integer(value, kind)) => {
            let bare = Conversion { width: 0, precision: None, ..conversion }.integer(value, kind);
            let mut text = String::from_utf8(bare).ok()?;
            if flags.contains('#') && "diu".contains(letter) {
                let digits = text.bytes().filter(u8::is_ascii_digit).count();
                let end = text.len();
                (3..digits).step_by(3).for_each(|back| text.insert(end - back, '_'));
            }
            let (prefix, digits) = split_prefix(&text);
            let least = conversion.precision.unwrap_or(0);
            let zeros = "0".repeat(least.saturating_sub(digits.len()));
            ([prefix, &zeros, digits].concat(), conversion.precision.is_none())
        }
        (_, Argument::Float(x)) => (conversion.ocaml_float(x)?, true),
        ('c', Argument::Integer(code, _)) => return Some(vec![code as u8]),
        ('C', Argument::Integer(code, _)) => return Some(quoted(&[code as u8], '\'').into()),
        ('b' | 'B', Argument::Integer(truth, _)) => ((truth != 0).to_string(), false),
        ('s', Argument::Text(text)) => return Some(conversion.pad("", text, false)),
        ('S', Argument::Text(text)) => (quoted(text, '"'), false),
        _ => return None,
    };
    let (prefix, rest) = split_prefix(&text);
    Some(conversion.pad(prefix, rest.as_bytes(), zeros_allowed))
}

/// Parts the sign or else the `0x` of a number from the rest. Zeros go between them.
fn split_prefix(number: &str) -> (&str, &str) {
    number.split_at(match number.as_bytes() {
        [b'+' | b'-' | b' ', ..] => 1,
        [b'0', b'x' | b'X', ..] => 2,
        _ => 0,
    })
}

impl Conversion<'_> {
    fn parse(text: &str) -> Option<Conversion<'_>> {
        let text = text.strip_prefix('%')?;
        let letter = text.chars().next_back()?;
        let text = text.strip_suffix(letter)?.trim_end_matches(['l', 'L', 'n', 'z', 'j', 't']);
        let sizes = text.trim_start_matches(['-', '+', ' ', '#', '0']);
        let flags = &text[..text.len() - sizes.len()];
        // What took the place of a `*` is in parentheses, and may be negative.
        let size = |digits: &str| match digits.trim_matches(['(', ')', '-']) {
            "" => Some(0),
            digits => digits.parse().ok().filter(|size| *size < MOST_PADDING),
        };
        let (width, precision) = sizes.split_once('.').unzip();
        let is_hexadecimal = "hH".contains(letter) || (letter == 'F' && flags.contains('#'));
        Some(Conversion {
            flags,
            width: size(width.unwrap_or(sizes))?,
            pads_right: flags.contains('-') || sizes.starts_with("(-"),
            precision: match precision {
                Some(digits) if digits.starts_with("(-") && is_hexadecimal => None,
                Some(digits) => Some(size(digits)?),
                None => None,
            },
            letter,
        })
    }

    /// Without its padding.
    fn ocaml_float(&self, x: f64) -> Option<String> {
        let sign = self.sign(x.is_sign_negative());
        Some(match self.letter {
            'F' if x.is_nan() => "nan".to_owned(),
            'F' if x.is_infinite() => if x < 0.0 { "neg_infinity" } else { "infinity" }.to_owned(),
            'F' if !self.flags.contains('#') => {
                sign.to_owned() + &with_point(general(x.abs(), self.precision.unwrap_or(12)))
            }
            'F' | 'h' => sign.to_owned() + &hexadecimal(x, self.precision),
            'H' => sign.to_owned() + &hexadecimal(x, self.precision).to_ascii_uppercase(),
            'f' | 'e' | 'E' | 'g' | 'G' => {
                String::from_utf8(Conversion { width: 0, ..*self }.float(x)).ok()?
            }
            _ => return None,
        })
    }

    fn integer(&self, value: i128, kind: IntKind) -> Vec<u8> {
        let signed = matches!(self.letter, 'd' | 'i');
        let value = IntKind { signed, bits: kind.bits.max(32) }.wrap(value);
        let digits = match self.letter {
            _ if value == 0 && self.precision == Some(0) => String::new(),
            'x' => format!("{value:x}"),
            'X' => format!("{value:X}"),
            'o' => format!("{value:o}"),
            _ => value.unsigned_abs().to_string(),
        };
        let digits = format!("{digits:0>0$}", self.precision.unwrap_or(0));
        let prefix = match self.letter {
            _ if signed => self.sign(value < 0),
            _ if !self.flags.contains('#') => "",
            'x' if value != 0 => "0x",
            'X' if value != 0 => "0X",
            'o' if !digits.starts_with('0') => "0",
            _ => "",
        };
        self.pad(prefix, digits.as_bytes(), self.precision.is_none())
    }

    fn float(&self, x: f64) -> Vec<u8> {
        let precision = self.precision.unwrap_or(6);
        let mut digits = match self.letter {
            'f' if x.is_finite() => format!("{:.precision$}", x.abs()),
            'e' | 'E' if x.is_finite() => {
                let (mantissa, exponent) = scientific(x.abs(), precision);
                format!("{mantissa}e{exponent:+03}")
            }
            _ => general(x.abs(), precision),
        };
        if self.letter.is_ascii_uppercase() {
            digits.make_ascii_uppercase();
        }
        self.pad(self.sign(x.is_sign_negative()), digits.as_bytes(), x.is_finite())
    }

    fn sign(&self, negative: bool) -> &'static str {
        let asked = ["+", " "].into_iter().find(|sign| self.flags.contains(sign));
        if negative { "-" } else { asked.unwrap_or("") }
    }

    fn pad(&self, prefix: &str, body: &[u8], zeros_allowed: bool) -> Vec<u8> {
        let missing = self.width.saturating_sub(prefix.len() + body.len());
        let prefix = prefix.as_bytes();
        if self.pads_right {
            [prefix, body, &vec![b' '; missing]].concat()
        } else if zeros_allowed && self.flags.contains('0') {
            [prefix, &vec![b'0'; missing], body].concat()
        } else {
            [&vec![b' '; missing], prefix, body].concat()
        }
    }
}

fn scientific(x: f64, decimals: usize) -> (String, i32) {
    let text = format!("{x:.decimals$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// `%g`, to this many significant digits.
fn general(x: f64, digits: usize) -> String {
    if !x.is_finite() {
        let sign = if x.is_sign_negative() { "-" } else { "" };
        return format!("{sign}{}", if x.is_nan() { "nan" } else { "inf" });
    }
    let trimmed = |text: &str| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    let decimals = digits.max(1) - 1;
    let (mantissa, exponent) = scientific(x, decimals);
    if (-4..=decimals as i32).contains(&exponent) {
        trimmed(&format!("{x:.0$}", (decimals as i32 - exponent) as usize))
    } else {
        format!("{}e{exponent:+03}", trimmed(&mantissa))
    }
}

fn with_point(text: String) -> String {
    if text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') { text + "." } else { text }
}

pub(super) fn string_of_float(x: f64) -> String {
    with_point(general(x, 12))
}

/// `%h`, without a sign.
fn hexadecimal(x: f64, precision: Option<usize>) -> String {
    if !x.is_finite() {
        return if x.is_nan() { "nan" } else { "infinity" }.to_owned();
    }
    let (biased, fraction) = ((x.to_bits() >> 52 & 0x7ff) as i32, x.to_bits() & ((1 << 52) - 1));
    let exponent = if x == 0.0 { 0 } else { biased.max(1) - 1023 };
    let mut mantissa = u64::from(biased != 0) << 52 | fraction;
    if let Some(kept @ ..13) = precision {
        let dropped = 4 * (13 - kept as u32);
        mantissa = shift_to_nearest(mantissa.into(), dropped) << dropped;
    }
    let digits = format!("{mantissa:014x}");
    let (whole, fraction) = digits.split_at(1);
    let fraction = match precision {
        Some(kept) => format!("{fraction:0<kept$.kept$}"),
        None => fraction.trim_end_matches('0').to_owned(),
    };
    format!("0x{whole}{}{fraction}p{exponent:+}", if fraction.is_empty() { "" } else { "." })
}

/// Drops from 1 to 127 bits, with ties going to the even result, which must fit.
fn shift_to_nearest(bits: u128, dropped: u32) -> u64 {
    let (kept, rest, half) = (bits >> dropped, bits & ((1 << dropped) - 1), 1 << (dropped - 1));
    (kept + u128::from(rest > half || rest == half && kept & 1 == 1)) as u64
}

/// The payloads of `nan` are left open.
pub(super) fn float_of_string(text: &[u8]) -> Result<Option<f64>, Open> {
    let whole = String::from_utf8_lossy(text).replace('_', "").to_ascii_lowercase();
    let text = whole.trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    match unsigned.strip_prefix("0x") {
        Some(digits) => {
            Ok(read_hexadecimal(digits).map(|x| if text.starts_with('-') { -x } else { x }))
        }
        None if unsigned.starts_with("nan(") => Err(Open::Unspecified),
        None => Ok(text.parse().ok()),
    }
}

/// What follows `0x`.
fn read_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once('p').unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    let is_number = !unsigned.is_empty() && unsigned.bytes().all(|byte| byte.is_ascii_digit());
    if !is_number || whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut exponent = exponent.parse::<f64>().ok()?.clamp(-1e12, 1e12) as i64;
    exponent -= 4 * fraction.len() as i64;
    let mut mantissa: u64 = 0;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Of a digit this far down, rounding only needs to know whether it is zero.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    let Some(length) = mantissa.checked_ilog2().map(i64::from) else { return Some(0.0) };
    // The weight of the last bit that a float of this size has.
    let last = (exponent + length - 52).max(-1074);
    let rounded =
        shift_to_nearest(u128::from(mantissa) << 60, (last - exponent + 60).min(127) as u32);
    Some(match last {
        972.. => f64::INFINITY,
        _ => f64::from_bits((((last + 1074) as u64) << 52) + rounded),
    })
}

/// A string or a character as OCaml writes it, all in ASCII.
pub(super) fn quoted(text: &[u8], quote: char) -> String {
    let mut written = String::from(quote);
    for &byte in text {
        match char::from(byte) {
            '\n' => written.push_str("\\n"),
            '\t' => written.push_str("\\t"),
            '\r' => written.push_str("\\r"),
            '\x08' => written.push_str("\\b"),
            special if special == '\\' || special == quote => written.extend(['\\', special]),
            plain @ ' '..='~' => written.push(plain),
            _ => written.push_str(&format!("\\{byte:03}")),
        }
    }
    written.push(quote);
    written
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conversions_are_those_of_printf() {
        let int = |value| Argument::Integer(value, IntKind::WORD);
        for (conversion, argument, expected) in [
            ("%5d", int(-42), "  -42"),
            ("%-5d", int(42), "42   "),
            ("%+05d", int(42), "+0042"),
            ("%.3d", int(7), "007"),
            ("%x", int(-1), "7fffffffffffffff"),
            ("%#X", int(255), "0XFF"),
            ("%.2f", Argument::Float(2.675), "2.67"),
            ("%08.1f", Argument::Float(-1.25), "-00001.2"),
            ("%e", Argument::Float(1500.0), "1.500000e+03"),
            ("%g", Argument::Float(0.00001), "1e-05"),
            ("%g", Argument::Float(100000.0), "100000"),
            ("%F", Argument::Float(3.0), "3."),
            ("%S", Argument::Text(b"a\"\n\xff"), "\"a\\\"\\n\\255\""),
            ("%B", int(1), "true"),
        ] {
            let text = convert(conversion, argument, Notation::Ml).unwrap();
            assert_eq!(String::from_utf8_lossy(&text), expected, "{conversion}");
        }
    }

    #[test]
    fn floats_are_written_and_read_as_ocaml_does() {
        assert_eq!([0.1, -2.0, 1e21].map(string_of_float), ["0.1", "-2.", "1e+21"]);
        assert_eq!(float_of_string(b" 1_0.5"), Ok(Some(10.5)));
        assert_eq!(float_of_string(b"1 "), Ok(None));
        assert_eq!(float_of_string(b""), Ok(None));
    }
}
