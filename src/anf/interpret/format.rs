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

struct Conversion<'a> {
    flags: &'a str,
    width: usize,
    precision: Option<usize>,
    letter: char,
}

/// One conversion, such as `%-5d`. Gives nothing where the exact text is not known.
pub(super) fn convert(conversion: &str, argument: Argument, notation: Notation) -> Option<Vec<u8>> {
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
        ('F', Argument::Float(x))
            if notation == Notation::Ml && conversion.flags.is_empty() && x.is_finite() =>
        {
            with_point(general(x, conversion.precision.unwrap_or(12))).into_bytes()
        }
        ('c' | 'C', _) if notation == Notation::Ml && conversion.width > 0 => return None,
        ('c', Argument::Integer(code, _)) => vec![code as u8],
        ('C', Argument::Integer(code, _)) => quoted(&[code as u8], '\'').into_bytes(),
        ('b' | 'B', Argument::Integer(truth, _)) => (truth != 0).to_string().into_bytes(),
        ('s', Argument::Text(text)) => match conversion.precision {
            Some(most) if notation == Notation::C => text[..most.min(text.len())].to_vec(),
            _ => text.to_vec(),
        },
        ('S', Argument::Text(text)) => quoted(text, '"').into_bytes(),
        _ => return None,
    };
    Some(conversion.pad("", &text, false))
}

impl Conversion<'_> {
    fn parse(text: &str) -> Option<Conversion<'_>> {
        let text = text.strip_prefix('%')?;
        let letter = text.chars().next_back()?;
        let text = text.strip_suffix(letter)?.trim_end_matches(['l', 'L', 'z', 'j', 't']);
        let sizes = text.trim_start_matches(['-', '+', ' ', '#', '0']);
        let size = |digits: &str| match digits {
            "" => Some(0),
            digits => digits.parse::<u16>().ok().filter(|size| *size < 1 << 15).map(usize::from),
        };
        let (width, precision) = match sizes.split_once('.') {
            Some((width, precision)) => (size(width)?, Some(size(precision)?)),
            None => (size(sizes)?, None),
        };
        Some(Conversion { flags: &text[..text.len() - sizes.len()], width, precision, letter })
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
        if self.flags.contains('-') {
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

/// Hexadecimal floats and the payloads of `nan` are left open.
pub(super) fn float_of_string(text: &[u8]) -> Result<Option<f64>, Open> {
    let text = String::from_utf8_lossy(text).replace('_', "").to_ascii_lowercase();
    let text = text.trim_start_matches([' ', '\t', '\n', '\x0b', '\x0c', '\r']);
    let unsigned = text.trim_start_matches(['+', '-']);
    if unsigned.starts_with("0x") || unsigned.starts_with("nan(") {
        return Err(Open::Unspecified);
    }
    Ok(text.parse().ok())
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
