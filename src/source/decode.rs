//! From the bytes of a file, however an editor saved it, to text.

use super::{Diagnostic, FileId, Sources, Span};

/// The largest source file that is read, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;

/// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and takes any other text as
/// Latin-1. Every line end becomes `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Box<Diagnostic>> {
    if bytes.len() > MAX_FILE_SIZE {
        let message = format!("it is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
        return Err(Diagnostic::error("limit", message).into());
    }
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(narrow(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes))),
    };
    let text = text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        Diagnostic::error("encoding", "it is a binary file, not source text")
            .help("if it is text, save it as UTF-8")
    })?;
    // A DOS editor may mark the end of a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn narrow(bytes: &[u8]) -> String {
    str::from_utf8(bytes)
        .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), From::from)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(units.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|bytes| char::from_u32(unit(*bytes))).collect()
}

/// A compiler takes the bytes of a string literal as they are, and lqc takes them as UTF-8. Warns
/// at the first place where that may matter. `text` is what `bytes` were decoded to.
pub fn reencoded_literal(bytes: &[u8], text: &str, file: FileId) -> Option<Diagnostic> {
    if str::from_utf8(bytes).is_ok() || bytes.contains(&0) {
        return None;
    }
    let (mut is_quoted, mut is_escaped) = (false, false);
    let (start, found) = text.char_indices().find(|(_, character)| {
        is_quoted = (is_quoted != (*character == '"' && !is_escaped)) && *character != '\n';
        is_escaped = *character == '\\' && !is_escaped;
        is_quoted && !character.is_ascii()
    })?;
    let span = Span::new(file, start..start + found.len_utf8());
    let warning = Diagnostic::warning("encoding", "this string is checked as if it were in UTF-8");
    let label = "one byte in this file, and two in the program that is checked";
    Some(warning.label(span, label).help("save the file as UTF-8"))
}

/// If an error is placed at a character that only looks like ASCII, says which it is.
pub fn name_lookalike(diagnostic: Diagnostic, sources: &Sources) -> Diagnostic {
    let rest = diagnostic.span().and_then(|at| sources.file(at.file).text.get(at.start as usize..));
    let found = rest.and_then(|rest| rest.chars().next()).filter(|_| diagnostic.help.is_none());
    let Some(found) = found else { return diagnostic };
    // The control characters are the same marks in Windows-1252.
    let (name, plain) = match found {
        '\u{201c}' | '\u{201d}' | '\u{201e}' | '\u{93}' | '\u{94}' => ("a curly quote", "`\"`"),
        '\u{2018}' | '\u{2019}' | '\u{91}' | '\u{92}' => ("a curly quote", "`'`"),
        '\u{a0}' | '\u{202f}' => ("a no-break space", "an ordinary space"),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "an ordinary space"),
        '\u{200b}'..='\u{200f}' | '\u{feff}' | '\u{ad}' => ("an invisible character", "nothing"),
        '\u{2010}'..='\u{2015}' | '\u{96}' | '\u{97}' => ("a dash", "`-`"),
        '\u{2212}' => ("a typographic minus sign", "`-`"),
        '\u{2217}' | '\u{d7}' => ("a typographic multiplication sign", "`*`"),
        '\u{2192}' => ("an arrow", "`->`"),
        '\u{2264}' => ("a less-or-equal sign", "`<=`"),
        '\u{2265}' => ("a greater-or-equal sign", "`>=`"),
        '\u{fb00}'..='\u{fb04}' => ("a ligature", "its separate letters"),
        _ => return diagnostic,
    };
    diagnostic.help(format!("this is {name} (U+{:04X}): replace it with {plain}", found as u32))
}
