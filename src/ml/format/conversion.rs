//! One conversion of a format, such as `%-5d`. As OCaml does, it passes over a flag or a size
//! that the conversion has no use for.

use super::{Format, Piece, Reader};
use crate::anf::directive::{Directive, plain};
use crate::ml::{Outcome, unsupported};

pub(super) struct Conversion<'t> {
    pub takes: Takes<'t>,
    /// What the interpreter is given: only the flags and sizes that count, a set as 32 bytes of
    /// bits, and last the `@c` that ends a scanned string.
    pub text: Vec<u8>,
    /// How many of its sizes are arguments.
    pub stars: usize,
    /// Whether `Scanf` takes it. It refuses `-` and `*`.
    pub is_scannable: bool,
}

pub(super) enum Takes<'t> {
    /// `function` is in `CamlinternalFormat`, and `digest` is how OCaml writes its type.
    Value { function: &'static str, digest: &'static str },
    /// `%{ ... %}`
    Format(Format<'t>),
    /// `%( ... %)`
    Substitute(Format<'t>),
}

/// What stands between the `%` and the letter.
struct Modifiers {
    is_skipped: bool,
    flags: String,
    width: String,
    precision: Option<String>,
}

impl<'t> Reader<'t> {
    pub(super) fn conversion(&mut self) -> Outcome<Piece<'t>> {
        let start = self.at;
        let mut modifiers = self.modifiers()?;
        let letter = self.next()?;
        let mut letters = vec![letter];
        let is_sized = b"lLn".contains(&letter) && self.eat(b"diuxXo").is_some();
        letters.extend(self.text.get(self.at - 1).filter(|_| is_sized));
        let written = String::from_utf8_lossy(&self.text[start..self.at]);
        let (function, digest) = match letter {
            b'l' if is_sized => ("int32", "%li"),
            b'L' if is_sized => ("int64", "%Li"),
            b'n' if is_sized => ("nativeint", "%ni"),
            b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => ("int", "%i"),
            b'l' | b'L' | b'n' | b'N' => ("counter", "%i"),
            b'f' | b'e' | b'E' | b'g' | b'G' | b'F' | b'h' | b'H' => ("float", "%f"),
            b's' | b'S' => ("padded_string", "%s"),
            b'b' | b'B' => ("bool", "%B"),
            b'c' => ("char", "%c"),
            b'C' => ("quoted_char", "%c"),
            b'[' => ("set", "%s"),
            b'a' => ("printer", "%a"),
            b't' => ("action", "%t"),
            b'r' => ("reader", "%r"),
            b'{' | b'(' => return self.inner_format(letter, &modifiers),
            b'%' | b'@' | b'!' | b',' => return Ok(Piece::Text(bare_directive(letter))),
            _ => {
                let label = "write `%%` for a `%`";
                return Err(self.error(format!("`{written}` is not a conversion"), label));
            }
        };
        modifiers.keep_what_counts(function, letters[letters.len() - 1]);
        let stars = modifiers.text().matches('*').count();
        if stars > 0 && (modifiers.is_skipped || b"c[".contains(&letter)) {
            return Err(self.error(format!("`{written}` cannot have a `*`"), "in this format"));
        }
        if modifiers.is_skipped && b"at".contains(&letter) {
            return Err(self.error(format!("`{written}` cannot have a `_`"), "in this format"));
        }
        let mut text = [modifiers.text().as_bytes(), &letters].concat();
        let (function, digest) = match letter {
            b'r' if modifiers.is_skipped => ("skipped_reader", "%_r"),
            _ if modifiers.is_skipped => ("skipped", ""),
            _ if text == b"%s" => ("string", digest),
            _ => (function, digest),
        };
        if letter == b'[' {
            text.extend(self.set()?);
        }
        if b"s[".contains(&letter)
            && let Some((directive, length)) = Directive::read(self.rest())
            && !matches!(directive, Directive::Text(_))
        {
            text.extend(plain(&self.rest()[..length]).into_iter().take(2));
        }
        let is_scannable = stars == 0 && !modifiers.flags.contains('-');
        let takes = Takes::Value { function, digest };
        Ok(Piece::Conversion(Conversion { takes, text, stars, is_scannable }))
    }

    fn modifiers(&mut self) -> Outcome<Modifiers> {
        self.at += 1;
        let is_skipped = self.eat(b"_").is_some();
        let mut flags: String = std::iter::from_fn(|| self.eat(b"-+ #0")).map(char::from).collect();
        let width = self.size()?;
        let mut precision = None;
        if self.eat(b".").is_some() {
            if self.eat(b"+-") == Some(b'-') && width.is_empty() {
                flags.push('-');
            }
            precision =
                Some(self.size()?).map(|size| if size.is_empty() { "0".into() } else { size });
        }
        Ok(Modifiers { is_skipped, flags, width, precision })
    }

    /// Digits, a `*` or nothing.
    fn size(&mut self) -> Outcome<String> {
        if self.eat(b"*").is_some() {
            return Ok("*".to_owned());
        }
        let digits: String =
            std::iter::from_fn(|| self.eat(b"0123456789")).map(char::from).collect();
        if digits.trim_start_matches('0').len() > 17 {
            return Err(self.error(format!("the size {digits} is too large"), "in this format"));
        }
        Ok(digits)
    }

    fn inner_format(&mut self, opener: u8, modifiers: &Modifiers) -> Outcome<Piece<'t>> {
        if modifiers.is_skipped {
            return Err(unsupported("skipping a format with `%_`", self.span));
        }
        let takes = match opener {
            b'{' => Takes::Format(self.format(Some(b'}'))?),
            _ => Takes::Substitute(self.format(Some(b')'))?),
        };
        Ok(Piece::Conversion(Conversion { takes, text: Vec::new(), stars: 0, is_scannable: true }))
    }

    /// What follows `%[`, as one bit for each character. The first member may be `]`.
    fn set(&mut self) -> Outcome<[u8; 32]> {
        let is_complement = self.eat(b"^").is_some();
        let (mut bits, start) = ([0; 32], self.at);
        while self.at == start || self.eat(b"]").is_none() {
            let is_dash = self.at > start && self.rest().starts_with(b"-");
            let first = self.member()?;
            let last = match self.rest() {
                [b'-', next, ..] if *next != b']' && !is_dash => {
                    self.at += 1;
                    self.member()?
                }
                _ => first,
            };
            (first..=last).for_each(|member| bits[usize::from(member / 8)] |= 1 << (member % 8));
        }
        Ok(bits.map(|byte: u8| if is_complement { !byte } else { byte }))
    }

    fn member(&mut self) -> Outcome<u8> {
        match self.next()? {
            b'%' if self.rest().starts_with(b"]") || self.rest().starts_with(b"-") => Ok(b'%'),
            b'%' => self.eat(b"%@").ok_or_else(|| {
                self.error("a set of characters cannot hold a lone `%`", "write `%%` for a `%`")
            }),
            plain => Ok(plain),
        }
    }

    fn next(&mut self) -> Outcome<u8> {
        let next = self.rest().first().copied();
        self.at += usize::from(next.is_some());
        next.ok_or_else(|| {
            self.error("this format ends inside a conversion", "write `%%` for a `%`")
        })
    }

    fn eat(&mut self, choices: &[u8]) -> Option<u8> {
        self.rest().first().copied().filter(|next| choices.contains(next)).inspect(|_| self.at += 1)
    }
}

impl Modifiers {
    fn keep_what_counts(&mut self, function: &str, letter: u8) {
        let has_sign = self.flags.contains(['+', ' ']);
        let flags = match (function, letter) {
            ("float", b'F') => "-+ #0",
            ("float", _) => "-+ 0",
            ("int" | "int32" | "int64" | "nativeint", b'd' | b'i') if has_sign => "-+ 0",
            ("int" | "int32" | "int64" | "nativeint", _) if has_sign && letter == b'u' => "-0",
            ("int" | "int32" | "int64" | "nativeint", _) => "-#0",
            ("padded_string" | "bool", _) => {
                // A precision stands in for a width.
                let precision = self.precision.take().filter(|_| !self.flags.contains('0'));
                self.width =
                    precision.filter(|_| self.width.is_empty()).unwrap_or(self.width.clone());
                "-0"
            }
            ("char" | "set", _) => {
                self.precision = None;
                "0"
            }
            _ => {
                (self.width, self.precision) = (String::new(), None);
                ""
            }
        };
        if self.is_skipped && function != "float" {
            self.precision = None;
        }
        let is_padded = !self.width.is_empty() && !self.is_skipped;
        let is_left = self.flags.contains('-');
        let counts = |flag| match flag {
            '-' => is_padded,
            '0' => !is_left,
            _ => true,
        };
        self.flags = flags.chars().filter(|it| self.flags.contains(*it) && counts(*it)).collect();
    }

    fn text(&self) -> String {
        let Modifiers { is_skipped, flags, width, precision } = self;
        let precision = precision.as_ref().map_or(String::new(), |digits| format!(".{digits}"));
        format!("%{}{flags}{width}{precision}", if *is_skipped { "_" } else { "" })
    }
}

fn bare_directive(sign: u8) -> &'static [u8] {
    match sign {
        b'%' => b"%%",
        b'@' => b"%@",
        b'!' => b"%!",
        _ => b"%,",
    }
}
