//! The character at which a conversion of `scanf` stops is the next one to be read. A proof does not
//! use that, but a run must keep to it, or its inputs would be no text that could be typed.

use super::scan::{Directive, accepted, ranges};
use super::{Habit, long};
use crate::c::Fallible;
use crate::c::graph::Operand;
use crate::c::library::format::{self, Piece};
use crate::c::lower::Lowering;

/// Spaces and punctuation, none of which can go on with a number.
const AFTER_NUMBER: (i128, i128) = (0, b'*' as i128);
const AFTER_WORD: (i128, i128) = (b'\t' as i128, b'\r' as i128);
const ANYTHING: (i128, i128) = (0, 255);

impl Lowering<'_> {
    /// Whether the program could notice: numbers and words, with spaces between, can be any.
    pub(super) fn follows_lookahead(&mut self, directives: &[Directive]) -> bool {
        let is_exact = |(piece, _): &Directive| match piece {
            Piece::Conversion(conversion) => "c[".contains(conversion.letter),
            Piece::Text(_) => false,
        };
        let readers = ["fgetc", "getchar", "fgets", "gets"];
        if directives.iter().any(is_exact)
            || readers.iter().any(|name| self.unit.linkage.function(name).is_some())
        {
            self.note_habit(Habit::ReadsCharacters);
        }
        self.has_habit(Habit::ReadsCharacters)
    }

    /// Requires that the directive can match what is known to come next.
    pub(super) fn start_directive(&mut self, piece: &Piece) -> Fallible<()> {
        let text: &[u8] = match piece {
            Piece::Text(text) => text,
            Piece::Conversion(conversion) if "c[n".contains(conversion.letter) => b"",
            // This stands for any number or word, after spaces.
            Piece::Conversion(_) => b" 1",
        };
        text.iter().try_for_each(|byte| match format::is_space(*byte) {
            true => self.in_runs("__skip_spaces", Vec::new()),
            false => self.take_next(long((*byte).into())),
        })
    }

    /// Notes what comes after a conversion, whether or not it has matched.
    pub(super) fn end_directive(&mut self, piece: &Piece) -> Fallible<()> {
        let Piece::Conversion(conversion) = piece else { return Ok(()) };
        let (least, most) = match conversion.letter {
            'n' => return Ok(()),
            'c' => ANYTHING,
            's' => AFTER_WORD,
            '[' => {
                let inside = accepted(conversion);
                let outside: Vec<u8> = (0..=u8::MAX).filter(|it| !inside.contains(it)).collect();
                ranges(&outside).next().unwrap_or((1, 0))
            }
            _ => AFTER_NUMBER,
        };
        self.in_runs("__look_ahead", vec![long(least), long(most)])
    }

    pub(super) fn take_next(&mut self, character: Operand) -> Fallible<()> {
        let byte = self.convert_integer(character, super::bytes::BYTE);
        self.in_runs("__take_next", vec![byte])
    }

    fn in_runs(&mut self, function: &str, arguments: Vec<Operand>) -> Fallible<()> {
        let is_running = self.is_running();
        self.when(is_running, |this| this.call_model(function, arguments.clone()).map(drop))
    }
}
