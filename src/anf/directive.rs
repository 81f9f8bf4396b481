//! What stands between the conversions of an OCaml format: text, and directives such as `@[`.
//!
//! The front end reads it to type a format. The interpreter reads it again to lay text out.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive<'t> {
    Text(&'t [u8]),
    /// `@@` or `@%%`, with the sign that `Format` prints.
    Escaped(u8),
    /// `@` before a character that means nothing to `Format`.
    Indication(u8),
    /// `@[`, or `@[<` if a description follows, which ends at the next `>`.
    OpenBox {
        described: bool,
    },
    /// `@{` or `@{<`.
    OpenTag {
        described: bool,
    },
    CloseBox,
    CloseTag,
    Break {
        spaces: i64,
        offset: i64,
    },
    /// `@\n`
    ForceNewline,
    /// `@.`
    Newline,
    /// `@?`
    Flush,
    /// `@<n>`: the width to count for the next text.
    Width(i64),
    /// `%!`, which flushes when printing, and matches the end of the input when scanning.
    End,
    /// `%,`
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoxKind {
    /// `h`: never breaks.
    Horizontal,
    /// `v`: always breaks.
    Vertical,
    /// `hv`: breaks everywhere, unless all of it fits.
    Consistent,
    /// `hov`: breaks where the next part does not fit.
    Filling,
    /// `b`: also breaks where that moves the text to the left.
    Structural,
}

impl<'t> Directive<'t> {
    /// The first one, and its length. There is none at a conversion or at the end.
    pub fn read(text: &'t [u8]) -> Option<(Directive<'t>, usize)> {
        let space = Directive::Break { spaces: 1, offset: 0 };
        Some(match text {
            [b'%', b'%' | b'@', ..] => (Directive::Text(&text[1..2]), 2),
            [b'%', b'!', ..] => (Directive::End, 2),
            [b'%', b',', ..] => (Directive::Nothing, 2),
            [] | [b'%', ..] => return None,
            [b'@', b'%', b'%', ..] => (Directive::Escaped(b'%'), 3),
            [b'@'] | [b'@', b'%', ..] => (Directive::Text(&text[..1]), 1),
            [b'@', b'[', b'<', ..] => (Directive::OpenBox { described: true }, 3),
            [b'@', b'{', b'<', ..] => (Directive::OpenTag { described: true }, 3),
            [b'@', b';', b'<', rest @ ..] => match numbers(rest) {
                Some((sizes, length)) if sizes.len() <= 2 => {
                    let offset = sizes.get(1).copied().unwrap_or(0);
                    (Directive::Break { spaces: sizes[0], offset }, 3 + length)
                }
                _ => (space, 2),
            },
            [b'@', b'<', rest @ ..] => match numbers(rest) {
                Some((sizes, length)) if sizes.len() == 1 => {
                    (Directive::Width(sizes[0]), 2 + length)
                }
                _ => (Directive::Indication(b'<'), 2),
            },
            [b'@', sign, ..] => {
                let directive = match sign {
                    b'[' => Directive::OpenBox { described: false },
                    b'{' => Directive::OpenTag { described: false },
                    b']' => Directive::CloseBox,
                    b'}' => Directive::CloseTag,
                    b',' => Directive::Break { spaces: 0, offset: 0 },
                    b' ' | b';' => space,
                    b'\n' => Directive::ForceNewline,
                    b'.' => Directive::Newline,
                    b'?' => Directive::Flush,
                    b'@' => Directive::Escaped(b'@'),
                    other => Directive::Indication(*other),
                };
                (directive, 2)
            }
            _ => {
                let length = text.iter().take_while(|byte| !b"%@".contains(byte)).count();
                (Directive::Text(&text[..length]), length)
            }
        })
    }
}

/// What `Printf` prints, and `Scanf` matches, for the directives at the start of the text.
pub fn plain(mut text: &[u8]) -> Vec<u8> {
    let mut printed = Vec::new();
    while let Some((directive, length)) = Directive::read(text) {
        match directive {
            Directive::Text(text) => printed.extend(text),
            Directive::Escaped(sign) => printed.extend([b'@', sign]),
            Directive::End | Directive::Nothing => {}
            _ => printed.extend(&text[..length]),
        }
        text = &text[length..];
    }
    printed
}

/// The kind and the indentation that a description such as `hov 2` gives a box.
pub fn described_box(description: &[u8]) -> Option<(BoxKind, i64)> {
    let blank = [' ', '\t'];
    let description = std::str::from_utf8(description).ok()?.trim_matches(blank);
    let indent = description.trim_start_matches(|letter: char| letter.is_ascii_lowercase());
    let kind = match &description[..description.len() - indent.len()] {
        "h" => BoxKind::Horizontal,
        "v" => BoxKind::Vertical,
        "hv" => BoxKind::Consistent,
        "hov" => BoxKind::Filling,
        "b" | "" => BoxKind::Structural,
        _ => return None,
    };
    match indent.trim_start_matches(blank) {
        "" => Some((kind, 0)),
        digits => Some((kind, number(digits)?)),
    }
}

/// One or more numbers up to a `>`, and how far it is to the end of that.
fn numbers(text: &[u8]) -> Option<(Vec<i64>, usize)> {
    let length = text.iter().take_while(|byte| b" -0123456789".contains(byte)).count();
    let spaced = std::str::from_utf8(&text[..length]).ok()?.replace('-', " -");
    let numbers: Vec<i64> = spaced.split_whitespace().map(number).collect::<Option<_>>()?;
    (text.get(length) == Some(&b'>') && !numbers.is_empty()).then_some((numbers, length + 1))
}

fn number(digits: &str) -> Option<i64> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}
