//! The escape sequences of characters, strings and the file names in line markers.

/// The bytes of a quoted character or string, unless it is a wide one.
pub fn unescape(literal: &str) -> Option<Vec<u8>> {
    let literal = literal.strip_prefix("u8").unwrap_or(literal);
    let inside = literal.strip_prefix(['"', '\''])?.strip_suffix(['"', '\''])?;
    let mut characters = inside.chars().peekable();
    let mut bytes = Vec::new();
    while let Some(character) = characters.next() {
        let escape = if character == '\\' { characters.next() } else { None };
        let mut number = |first: u32, radix: u32, most: usize| {
            std::iter::from_fn(|| characters.next_if(|next| next.is_digit(radix))?.to_digit(radix))
                .take(most)
                .fold(first, |sum, digit| sum.wrapping_mul(radix).wrapping_add(digit))
        };
        let character = match escape {
            Some(first @ '0'..='7') => {
                bytes.push(number(first.to_digit(8)?, 8, 2) as u8);
                continue;
            }
            Some('x') => {
                bytes.push(number(0, 16, usize::MAX) as u8);
                continue;
            }
            Some('u') => char::from_u32(number(0, 16, 4))?,
            Some('U') => char::from_u32(number(0, 16, 8))?,
            Some('a') => '\x07',
            Some('b') => '\x08',
            Some('e') => '\x1b',
            Some('f') => '\x0c',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('v') => '\x0b',
            other => other.unwrap_or(character),
        };
        bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    Some(bytes)
}
