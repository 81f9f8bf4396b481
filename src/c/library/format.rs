//! The formats of `printf` and `scanf`.

#[derive(Clone, Debug)]
pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
}

#[derive(Clone, Debug, Default)]
pub struct Conversion {
    /// As it was written.
    pub text: String,
    /// In `scanf`, the `*` that skips a value is a flag.
    pub flags: String,
    pub width: Option<Size>,
    pub precision: Option<Size>,
    /// Such as `ll`.
    pub length: String,
    /// It is `\0` if the format ends first.
    pub letter: char,
    /// The bytes that a `%[` takes.
    pub set: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Fixed(i128),
    /// `*`
    Argument,
}

pub fn printed(format: &[u8]) -> Vec<Piece> {
    pieces(format, false)
}

pub fn scanned(format: &[u8]) -> Vec<Piece> {
    pieces(format, true)
}

fn pieces(format: &[u8], scans: bool) -> Vec<Piece> {
    let mut rest = format.split(|byte| *byte == 0).next().unwrap_or_default();
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        let text = take_while(&mut rest, |byte| byte != b'%');
        pieces.push(match rest {
            _ if !text.is_empty() => Piece::Text(text.to_vec()),
            [_, b'%', after @ ..] => {
                rest = after;
                // In `scanf` it passes over white space first, as a conversion does.
                Piece::Text(if scans { &b" %"[..] } else { b"%" }.to_vec())
            }
            _ => Piece::Conversion(conversion(&mut rest, scans)),
        });
    }
    pieces
}

fn conversion(rest: &mut &[u8], scans: bool) -> Conversion {
    let whole = *rest;
    *rest = &rest[1..];
    let word = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let flags: &[u8] = if scans { b"*'" } else { b"-+ #0'" };
    let flags = word(take_while(rest, |byte| flags.contains(&byte)));
    let width = size(rest);
    let precision = (!scans && take(rest, b'.')).then(|| size(rest).unwrap_or(Size::Fixed(0)));
    let length = word(take_while(rest, |byte| b"hlLqzjt".contains(&byte)));
    let mut letter = rest.split_off_first().map_or('\0', |byte| char::from(*byte));
    let mut set = Vec::new();
    if scans && letter == '[' {
        match scan_set(rest) {
            Some(members) => set = members,
            None => letter = '\0',
        }
    }
    let text = word(&whole[..whole.len() - rest.len()]);
    Conversion { text, flags, width, precision, length, letter, set }
}

fn size(rest: &mut &[u8]) -> Option<Size> {
    if take(rest, b'*') {
        return Some(Size::Argument);
    }
    let digits = take_while(rest, |byte| byte.is_ascii_digit());
    let add = |sum: i128, digit: &u8| (10 * sum + i128::from(digit - b'0')).min(i32::MAX.into());
    (!digits.is_empty()).then(|| Size::Fixed(digits.iter().fold(0, add)))
}

/// Reads what follows `%[`. A `]` that comes first is a member, and so is a `-` that makes no range.
fn scan_set(rest: &mut &[u8]) -> Option<Vec<u8>> {
    let is_inverted = take(rest, b'^');
    let end = 1 + rest.get(1..)?.iter().position(|byte| *byte == b']')?;
    let written = &rest[..end];
    *rest = &rest[end + 1..];
    let has = |byte: u8| {
        (0..end).any(|at| match (at.checked_sub(1), written[at], written.get(at + 1)) {
            (Some(before), b'-', Some(last)) if written[before] <= *last => {
                (written[before]..=*last).contains(&byte)
            }
            (_, member, _) => member == byte,
        })
    };
    Some((0..=u8::MAX).filter(|byte| has(*byte) != is_inverted).collect())
}

fn take(rest: &mut &[u8], wanted: u8) -> bool {
    rest.first() == Some(&wanted) && rest.split_off_first().is_some()
}

fn take_while<'f>(rest: &mut &'f [u8], test: impl Fn(u8) -> bool) -> &'f [u8] {
    let (taken, after) = rest.split_at(rest.iter().take_while(|byte| test(**byte)).count());
    *rest = after;
    taken
}

impl Conversion {
    /// The width of the integer that its length stands for.
    pub fn integer_bits(&self) -> Option<u8> {
        match self.length.as_str() {
            "hh" => Some(8),
            "h" => Some(16),
            "" => Some(32),
            "l" | "ll" | "z" | "j" | "t" | "q" | "L" => Some(64),
            _ => None,
        }
    }

    pub fn is_integer(&self) -> bool {
        "diuoxX".contains(self.letter)
    }

    pub fn is_signed(&self) -> bool {
        "di".contains(self.letter)
    }

    pub fn is_floating(&self) -> bool {
        "aAeEfFgG".contains(self.letter)
    }

    pub fn base(&self) -> i128 {
        match self.letter {
            'o' => 8,
            'x' | 'X' => 16,
            _ => 10,
        }
    }

    /// Whether it is valid with glibc, but about what lqc has no model of: wide characters,
    /// `long double`, numbered arguments or a locale's separators.
    pub fn is_unsupported(&self) -> bool {
        let is_wide =
            "CS".contains(self.letter) || ("cs[".contains(self.letter) && self.length == "l");
        is_wide || "$IbB".contains(self.letter) || (self.is_floating() && self.length == "L")
    }
}

pub fn is_space(byte: u8) -> bool {
    matches!(byte, 9..=13 | b' ')
}
