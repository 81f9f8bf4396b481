//! A source of `Scanf`, as `stdlib/scanf.ml` drives it.
//!
//! A string is scanned. On a channel each value is an input of the run instead, and the run is
//! left out unless some text gives those values: `%d%c` never reads `1` and then `'2'`.

use super::token::{Conversion, Cursor, Pattern, Stop};
use super::{Answer, Argument, IMPOSSIBLE, possible};
use crate::anf::IntKind;
use crate::anf::directive::{Directive, plain};
use crate::anf::interpret::format::quoted;
use crate::anf::interpret::{Ending, Open};

#[derive(Default)]
pub struct Scanner {
    cursor: Cursor,
    value: Option<Answer>,
    complaint: String,
    /// The last conversion took the `@c` with which the next literal text starts.
    took_stopper: bool,
    /// On a channel: what was read last, with its text. The next text must not continue any of it.
    recent: Vec<(Pattern, Vec<u8>)>,
    /// On a channel: whether it is at its end, if the program has found out.
    is_at_end: Option<bool>,
}

impl Scanner {
    pub fn perform(&mut self, operation: &str, arguments: &[Argument]) -> Result<Answer, Ending> {
        use Argument::{Int, Text};
        match (operation, arguments) {
            ("load", [Text(text)]) => self.cursor = Cursor::new(text.to_vec()),
            ("scan", [Text(piece)]) => return self.scan(piece),
            ("value", []) => return Ok(self.value.take().ok_or(Open::Malformed)?),
            ("complaint", []) => return Ok(Answer::Text(self.complaint.clone().into())),
            ("position", []) => return Ok(Answer::Int(self.cursor.at as i128)),
            ("at_end", []) => return Ok(Answer::Int(self.cursor.peek().is_none().into())),
            ("at_start", []) => return Ok(Answer::Int((self.cursor.seen == 0).into())),
            ("accept", [Text(piece)]) => self.accept(piece, None)?,
            ("accept", [Text(piece), value]) => self.accept(piece, Some(value))?,
            ("accept_end", &[Int(is_at_end)]) => self.accept_end(is_at_end == 1)?,
            ("accept_failure", &[Text(format), Int(is_end)]) => {
                possible(self.is_at_end != Some(is_end == 0) && can_fail(format, is_end == 1))?;
                (self.is_at_end, self.took_stopper) = (Some(is_end == 1), false);
            }
            _ => return Err(Open::Malformed.into()),
        }
        Ok(Answer::Unit)
    }

    /// The patterns of a conversion, or of a stretch of literal text. `%!` is `None`.
    fn patterns(&mut self, mut piece: &[u8]) -> Result<Vec<Option<Pattern>>, Open> {
        if Directive::read(piece).is_none() {
            let conversion = Conversion::parse(piece).ok_or(Open::Malformed)?;
            self.took_stopper = conversion.stopper.is_some();
            return Ok(vec![Some(Pattern::Conversion(conversion))]);
        }
        let mut patterns = Vec::new();
        while let Some((directive, length)) = Directive::read(piece) {
            let literal = plain(&piece[..length]).into_iter().map(Pattern::Literal);
            patterns.extend(literal.map(Some).chain((directive == Directive::End).then_some(None)));
            piece = &piece[length..];
        }
        let taken = if std::mem::take(&mut self.took_stopper) { 2 } else { 0 };
        Ok(patterns.split_off(taken.min(patterns.len())))
    }

    /// Gives the first letter of the exception to raise, or `-`.
    fn scan(&mut self, piece: &[u8]) -> Result<Answer, Ending> {
        for pattern in self.patterns(piece)? {
            let read = match pattern {
                Some(pattern) => self.cursor.read(&pattern),
                None if self.cursor.peek().is_none() => Ok(Answer::Unit),
                None => Err(Stop::Mismatch("end of input not found".to_owned())),
            };
            let (letter, complaint) = match read {
                Ok(value) => {
                    self.value = Some(value);
                    continue;
                }
                Err(Stop::End) => (b'E', String::new()),
                Err(Stop::Mismatch(complaint)) => (b'S', complaint),
                Err(Stop::Number(function)) => (b'F', function.to_owned()),
                Err(Stop::Unknown) => return Err(Open::Unspecified.into()),
            };
            (self.complaint, self.took_stopper) = (complaint, false);
            return Ok(Answer::Int(letter.into()));
        }
        Ok(Answer::Int(b'-'.into()))
    }

    fn accept(&mut self, piece: &[u8], value: Option<&Argument>) -> Result<(), Ending> {
        for pattern in self.patterns(piece)? {
            let Some(pattern) = pattern else {
                self.accept_end(true)?;
                continue;
            };
            let texts = spellings(&pattern, value)?;
            let text = texts.into_iter().find(|text| self.gives(&pattern, text, value));
            let text = text.ok_or(IMPOSSIBLE)?;
            if !text.is_empty() {
                self.recent.clear();
                self.is_at_end = None;
            }
            self.recent.push((pattern, text));
        }
        Ok(())
    }

    fn accept_end(&mut self, is_at_end: bool) -> Result<(), Ending> {
        let continues = |next: u8| self.may_follow(&[next]);
        let agrees = self.is_at_end != Some(!is_at_end);
        possible(agrees && (is_at_end || (0..=u8::MAX).any(continues)))?;
        self.is_at_end = Some(is_at_end);
        Ok(())
    }

    /// Whether the text may come next, and is then read in full as this value.
    fn gives(&self, pattern: &Pattern, text: &[u8], value: Option<&Argument>) -> bool {
        let mut cursor = Cursor::new(text.to_vec());
        let is_value = |read: Answer| value.is_none_or(|value| read == value.to_answer());
        cursor.read(pattern).is_ok_and(is_value)
            && cursor.at == text.len()
            && (text.is_empty() || self.is_at_end != Some(true) && self.may_follow(text))
    }

    fn may_follow(&self, next: &[u8]) -> bool {
        self.recent.iter().all(|(pattern, text)| {
            let mut cursor = Cursor::new([text, next].concat());
            cursor.read(pattern).is_ok() && cursor.at == text.len()
        })
    }
}

/// Texts that the pattern might read as the value, or as any value if none is given.
fn spellings(pattern: &Pattern, value: Option<&Argument>) -> Result<Vec<Vec<u8>>, Open> {
    let conversion = match pattern {
        Pattern::Literal(character) => return Ok(vec![vec![*character], Vec::new()]),
        Pattern::Conversion(conversion) => conversion,
    };
    let bits = |value| IntKind { signed: false, ..conversion.kind().0 }.wrap(value);
    let texts: Vec<Vec<u8>> = match (conversion.letter, value) {
        (b'n' | b'l' | b'N' | b'L', _) => return Err(Open::Unspecified),
        (_, None) => {
            let longer = ["", "0.", "true", "\"\"", "'a'"].map(Vec::from);
            (b' '..=b'~').map(|character| vec![character]).chain(longer).collect()
        }
        (b'c', Some(&Argument::Int(code))) => vec![vec![code as u8]],
        (b'C', Some(&Argument::Int(code))) => vec![quoted(&[code as u8], '\'').into()],
        (b'b' | b'B', Some(Argument::Int(truth))) => vec![(*truth == 1).to_string().into()],
        (b'x' | b'X', Some(&Argument::Int(value))) => vec![format!("{:x}", bits(value)).into()],
        (b'o', Some(&Argument::Int(value))) => vec![format!("{:o}", bits(value)).into()],
        (b'u', Some(&Argument::Int(value))) => vec![bits(value).to_string().into()],
        (_, Some(Argument::Int(value))) => {
            vec![value.to_string().into(), format!("{value:+}").into()]
        }
        (_, Some(Argument::Float(x))) => vec![format!("{x:?}").into(), x.to_string().into()],
        (b'S', Some(Argument::Text(text))) => vec![quoted(text, '"').into()],
        (_, Some(Argument::Text(text))) => vec![text.to_vec()],
    };
    let stopped = |text: &Vec<u8>| Some([&text[..], &[conversion.stopper?]].concat());
    Ok(texts.iter().filter_map(stopped).chain(texts.iter().cloned()).collect())
}

/// Whether the format has a part that can meet the end, or else one that can meet junk. Strings
/// and blanks can do neither.
fn can_fail(mut format: &[u8], at_end: bool) -> bool {
    loop {
        let length = match Directive::read(format) {
            Some((Directive::Text(text), _)) if text.iter().any(|it| *it != b' ') => return true,
            Some((Directive::End, _)) if !at_end => return true,
            Some((_, length)) => length,
            None => {
                let flags = format.iter().take_while(|it| b"%_.0123456789".contains(it)).count();
                match &format[flags..] {
                    [] => return false,
                    [b'c', ..] if !at_end => flags + 1,
                    [b's' | b'r', ..] => flags + 1,
                    [b'[', set @ ..] => {
                        let first = if set.starts_with(b"^") { 2 } else { 1 };
                        let more = set.iter().skip(first).take_while(|it| **it != b']').count();
                        flags + first + more + 2
                    }
                    _ => return true,
                }
            }
        };
        format = format.get(length..).unwrap_or_default();
    }
}
