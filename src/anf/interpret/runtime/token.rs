//! How `Scanf` reads one conversion, or one literal character, from a text.

use super::Answer;
use crate::anf::IntKind;
use crate::anf::interpret::format::{float_of_string, quoted};

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// `End_of_file`
    End,
    /// `Scan_failure`
    Mismatch(String),
    /// `Failure`, from a number that does not fit.
    Number(&'static str),
    /// What OCaml does here is not modelled.
    Unknown,
}

#[derive(Clone)]
pub enum Pattern {
    Literal(u8),
    Conversion(Conversion),
}

/// As the front end writes it: `%`, `_`, a width, a precision, a size, a letter, and for a set
/// its 32 bytes of bits. Last may come `@` and the character that ends a string.
#[derive(Clone)]
pub struct Conversion {
    pub letter: u8,
    pub stopper: Option<u8>,
    width: usize,
    precision: usize,
    size: Option<u8>,
    set: Vec<u8>,
}

impl Conversion {
    pub fn parse(text: &[u8]) -> Option<Conversion> {
        let number = |text: &[u8]| {
            let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
            (String::from_utf8_lossy(&text[..digits]).parse().unwrap_or(usize::MAX), digits)
        };
        let text = &text[text.iter().take_while(|byte| b"%_+ #".contains(byte)).count()..];
        let (width, digits) = number(text);
        let (precision, text) = match &text[digits..] {
            [b'.', rest @ ..] => (number(rest).0, &rest[number(rest).1..]),
            rest => (usize::MAX, rest),
        };
        let (size, letter, rest) = match text {
            [size @ (b'l' | b'L' | b'n'), letter] => (Some(*size), *letter, &[][..]),
            _ => (None, *text.first()?, &text[1..]),
        };
        let (set, rest) = rest.split_at_checked(if letter == b'[' { 32 } else { 0 })?;
        let stopper = rest.get(1).copied();
        Some(Conversion { letter, stopper, width, precision, size, set: set.to_vec() })
    }

    /// The kind of its integer, and the name of the function that fails if it does not fit.
    pub fn kind(&self) -> (IntKind, &'static str) {
        let (bits, function) = match self.size {
            Some(b'l') => (32, "Int32.of_string"),
            Some(b'L') => (64, "Int64.of_string"),
            Some(_) => (64, "Nativeint.of_string"),
            None => (63, "int_of_string"),
        };
        (IntKind { bits, signed: true }, function)
    }
}

#[derive(Default)]
pub struct Cursor {
    pub text: Vec<u8>,
    pub at: usize,
    /// How many characters have been looked at, which may be one more than were taken.
    pub seen: usize,
    tokens: usize,
    /// How many more characters the conversion under way may take.
    room: usize,
    token: Vec<u8>,
}

impl Cursor {
    pub fn new(text: Vec<u8>) -> Cursor {
        Cursor { text, ..Cursor::default() }
    }

    pub fn read(&mut self, pattern: &Pattern) -> Result<Answer, Stop> {
        self.room = usize::MAX;
        self.token.clear();
        match pattern {
            Pattern::Literal(b' ') => self.take_while(|next| is_blank(next).then_some(false)),
            Pattern::Literal(expected) => {
                if *expected == b'\n' && self.peek() == Some(b'\r') {
                    self.at += 1;
                }
                self.expect(*expected)?;
            }
            Pattern::Conversion(conversion) => return self.conversion(conversion),
        }
        Ok(Answer::Unit)
    }

    pub fn peek(&mut self) -> Option<u8> {
        self.seen = self.seen.max(self.text.len().min(self.at + 1));
        self.text.get(self.at).copied()
    }

    fn conversion(&mut self, conversion: &Conversion) -> Result<Answer, Stop> {
        let count = |count: usize| Ok(Answer::Int(count as i128));
        self.room = conversion.width;
        match conversion.letter {
            b'n' => return count(self.at),
            b'l' => return count(self.text[..self.seen].iter().filter(|it| **it == b'\n').count()),
            b'N' | b'L' => return count(self.tokens),
            b'c' if self.room == 0 => return count(self.peek().ok_or(Stop::End)?.into()),
            b'c' => {
                self.peek().ok_or(Stop::End)?;
                self.take(true);
            }
            b'C' => self.quoted_character()?,
            b'S' => self.quoted_string()?,
            b's' | b'[' => self.word(conversion)?,
            b'b' | b'B' => self.truth()?,
            b'f' | b'e' | b'E' | b'g' | b'G' => self.float(conversion.precision)?,
            b'F' | b'h' | b'H' => self.float_literal(conversion)?,
            _ => return self.integer(conversion),
        }
        self.tokens += 1;
        let token = std::mem::take(&mut self.token);
        Ok(match (conversion.letter, &token[..]) {
            (b'c' | b'C', &[code]) => Answer::Int(code.into()),
            (b's' | b'S' | b'[', _) => Answer::Text(token),
            (b'b' | b'B', b"true" | b"false") => Answer::Int((token == b"true").into()),
            (b'b' | b'B', _) if token.is_ascii() => {
                return mismatch(format!("invalid boolean '{}'", String::from_utf8_lossy(&token)));
            }
            (b'b' | b'B', _) => return Err(Stop::Unknown),
            _ => {
                let float = float_of_string(&token).map_err(|_| Stop::Unknown)?;
                Answer::Float(float.ok_or(Stop::Number("float_of_string"))?)
            }
        })
    }

    fn take(&mut self, is_kept: bool) {
        self.token.extend(self.text.get(self.at).filter(|_| is_kept));
        self.at += 1;
        self.room = self.room.saturating_sub(1);
    }

    /// The next character, if there is one and room for it.
    fn next(&mut self) -> Option<u8> {
        if self.room == 0 { None } else { self.peek() }
    }

    fn take_one_of(&mut self, choices: &[u8]) -> bool {
        self.next().filter(|next| choices.contains(next)).inspect(|_| self.take(true)).is_some()
    }

    /// `is_kept` says whether a character belongs in the token, or nothing if it ends it.
    fn take_while(&mut self, is_kept: impl Fn(u8) -> Option<bool>) {
        while let Some(is_kept) = self.next().and_then(&is_kept) {
            self.take(is_kept);
        }
    }

    fn expect(&mut self, expected: u8) -> Result<(), Stop> {
        match self.peek().ok_or(Stop::End)? {
            found if found == expected => {
                self.take(false);
                Ok(())
            }
            found => mismatch(format!("looking for {}, found {}", shown(expected), shown(found))),
        }
    }

    fn word(&mut self, Conversion { letter, stopper, set, .. }: &Conversion) -> Result<(), Stop> {
        let belongs = |next: u8| match letter {
            b'[' => set[usize::from(next / 8)] >> (next % 8) & 1 == 1,
            _ => stopper.is_some() || !is_blank(next),
        };
        self.take_while(|next| (belongs(next) && Some(next) != *stopper).then_some(true));
        if *letter == b'[' {
            self.room = 1;
            self.peek();
        }
        match stopper {
            Some(stopper) if self.next().is_some() => self.expect(*stopper),
            _ => Ok(()),
        }
    }

    fn truth(&mut self) -> Result<(), Stop> {
        self.room = match self.peek().ok_or(Stop::End)? {
            b't' => 4,
            b'f' => 5,
            other => {
                return mismatch(format!("the character {} cannot start a boolean", shown(other)));
            }
        };
        self.take_while(|next| (!is_blank(next)).then_some(true));
        Ok(())
    }

    fn sign(&mut self) -> Result<(), Stop> {
        if let b'+' | b'-' = self.peek().ok_or(Stop::End)? {
            self.take(true);
        }
        Ok(())
    }

    fn digits(&mut self, radix: u32) {
        self.take_while(|next| (next == b'_' || is_digit(next, radix)).then_some(next != b'_'));
    }

    fn at_least_one_digit(&mut self, radix: u32) -> Result<(), Stop> {
        let (plural, singular) = match radix {
            2 => ("digits", "valid binary"),
            8 => ("digits", "valid octal"),
            16 => ("digits", "valid hexadecimal"),
            _ => ("decimal digits", "decimal"),
        };
        if self.room == 0 {
            return too_short(plural);
        }
        match self.peek().ok_or(Stop::End)? {
            first if is_digit(first, radix) => self.digits(radix),
            other => {
                return mismatch(format!("character {} is not a {singular} digit", shown(other)));
            }
        }
        Ok(())
    }

    fn integer(&mut self, conversion: &Conversion) -> Result<Answer, Stop> {
        let is_signed = matches!(conversion.letter, b'd' | b'i');
        if is_signed {
            self.sign()?;
        }
        let is_negative = std::mem::take(&mut self.token) == b"-";
        let mut radix = match conversion.letter {
            b'x' | b'X' => 16,
            b'o' => 8,
            _ => 10,
        };
        if conversion.letter == b'i' && self.peek().ok_or(Stop::End)? == b'0' {
            self.take(true);
            radix = match self.next() {
                Some(b'x' | b'X') => 16,
                Some(b'o') => 8,
                Some(b'b') => 2,
                _ => 10,
            };
            if radix == 10 {
                self.digits(radix);
            } else {
                self.take(false);
                self.at_least_one_digit(radix)?;
            }
        } else {
            self.at_least_one_digit(radix)?;
        }
        self.tokens += 1;
        let (kind, function) = conversion.kind();
        let size = i128::from_str_radix(&String::from_utf8_lossy(&self.token), radix).ok();
        let value = size.map(|size| if is_negative { -size } else { size });
        // Other notations than the signed decimal one may fill the sign bit.
        let fits = |value: &i128| match is_signed && radix == 10 {
            true => kind.contains(*value),
            false => value.abs() >> kind.bits == 0,
        };
        Ok(Answer::Int(kind.wrap(value.filter(fits).ok_or(Stop::Number(function))?)))
    }

    fn float(&mut self, precision: usize) -> Result<(), Stop> {
        self.sign()?;
        self.digits(10);
        if self.take_one_of(b".") {
            let held_back = self.room.saturating_sub(precision);
            self.room -= held_back;
            if self.next().is_some_and(|next| is_digit(next, 10)) {
                self.digits(10);
            }
            self.room += held_back;
        }
        if self.take_one_of(b"eE") {
            self.sign()?;
            self.at_least_one_digit(10)?;
        }
        Ok(())
    }

    /// `%F` and `%h`, on a well-formed number with no limit on its width.
    fn float_literal(&mut self, conversion: &Conversion) -> Result<(), Stop> {
        self.take_one_of(b"+-");
        let is_hexadecimal = matches!(self.text[self.at..], [b'0', b'x' | b'X', ..]);
        let (radix, exponent) = if is_hexadecimal { (16, b"pP") } else { (10, b"eE") };
        if is_hexadecimal {
            self.take(true);
            self.take(true);
        }
        let mut is_float = is_hexadecimal && conversion.letter != b'F';
        self.at_least_one_digit(radix).map_err(|_| Stop::Unknown)?;
        if self.take_one_of(b".") {
            is_float = true;
            if self.next().is_some_and(|next| is_digit(next, radix)) {
                self.digits(radix);
            }
        }
        if self.take_one_of(exponent) {
            is_float = true;
            self.take_one_of(b"+-");
            self.at_least_one_digit(10).map_err(|_| Stop::Unknown)?;
        }
        let is_unlimited = conversion.width.min(conversion.precision) == usize::MAX;
        let is_allowed = is_hexadecimal || conversion.letter == b'F';
        if is_float && is_unlimited && is_allowed { Ok(()) } else { Err(Stop::Unknown) }
    }

    /// The next character, which `what` cannot do without.
    fn needed(&mut self, what: &str) -> Result<u8, Stop> {
        let early = "premature end of file occurred before end of token";
        match self.next() {
            Some(next) => Ok(next),
            None if self.room == 0 => too_short(what),
            None => mismatch(format!("scanning of {what} failed: {early}")),
        }
    }

    fn quoted_character(&mut self) -> Result<(), Stop> {
        self.expect(b'\'')?;
        let is_escape = self.needed("a Char")? == b'\\';
        self.take(!is_escape);
        if is_escape {
            self.escape()?;
        }
        self.needed("a Char")?;
        self.expect(b'\'')
    }

    fn quoted_string(&mut self) -> Result<(), Stop> {
        self.expect(b'"')?;
        loop {
            let next = self.needed("a String")?;
            self.take(!b"\"\\".contains(&next));
            match next {
                b'"' => return Ok(()),
                b'\\' => match self.needed("a String")? {
                    b'\n' => {
                        self.take(false);
                        self.take_while(|next| (next == b' ').then_some(false));
                    }
                    b'\r' => return Err(Stop::Unknown),
                    _ => self.escape()?,
                },
                _ => {}
            }
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<(), Stop> {
        let number = |start: usize, length: usize, radix: u32| {
            let digits = self.text.get(start..start + length)?;
            let digits = digits.iter().all(|it| is_digit(*it, radix)).then_some(digits)?;
            u8::from_str_radix(&String::from_utf8_lossy(digits), radix).ok()
        };
        let (decimal, hexadecimal) = (number(self.at, 3, 10), number(self.at + 1, 2, 16));
        let (code, length) = match self.needed("a Char")? {
            b'n' => (b'\n', 1),
            b't' => (b'\t', 1),
            b'b' => (8, 1),
            b'r' => (b'\r', 1),
            plain @ (b'\\' | b'\'' | b'"') => (plain, 1),
            b'0'..=b'9' if self.room > 1 << 32 => (decimal.ok_or(Stop::Unknown)?, 3),
            b'x' if self.room > 1 << 32 => (hexadecimal.ok_or(Stop::Unknown)?, 3),
            b'0'..=b'9' | b'x' => return Err(Stop::Unknown),
            other => return mismatch(format!("illegal escape character {}", shown(other))),
        };
        (0..length).for_each(|_| self.take(false));
        self.token.push(code);
        Ok(())
    }
}

fn is_blank(character: u8) -> bool {
    b" \t\n\r".contains(&character)
}

fn is_digit(character: u8, radix: u32) -> bool {
    char::from(character).is_digit(radix)
}

fn shown(character: u8) -> String {
    quoted(&[character], '\'')
}

fn mismatch<T>(message: String) -> Result<T, Stop> {
    Err(Stop::Mismatch(message))
}

fn too_short<T>(what: &str) -> Result<T, Stop> {
    mismatch(format!("scanning of {what} failed: the specified length was too short for token"))
}
