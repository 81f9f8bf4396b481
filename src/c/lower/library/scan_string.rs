//! `sscanf`. A run reads the string, and a proof takes it to hold anything.

use super::bytes::BYTE;
use super::long;
use super::scan::{Directive, Object, Target, accepted, most_characters, ranges, stored};
use super::strings::Reach;
use crate::anf::{self, Comparison};
use crate::c::Fallible;
use crate::c::graph::{Operand, Slot};
use crate::c::library::format::{self, Conversion, Piece};
use crate::c::lower::Lowering;
use crate::c::types::{CHAR, INT, LONG, Type};

/// How far a run has read.
struct Cursor<'t> {
    pointer: &'t Operand,
    string: Reach,
    length: Operand,
    position: Slot,
    /// The result so far.
    count: Slot,
    goes_on: Slot,
}

impl Lowering<'_> {
    pub fn scan_string(
        &mut self,
        pointer: &Operand,
        directives: &[Directive],
    ) -> Fallible<Operand> {
        let string = self.string_at(pointer, &Type::Int(CHAR))?;
        let length = self.string_length(&string, None)?;
        let [position, count] = [(); 2].map(|()| self.temporary(anf::Type::Int(LONG)));
        let cursor = Cursor {
            pointer,
            string,
            length,
            position,
            count,
            goes_on: self.temporary(anf::Type::Bool),
        };
        self.may_set_errno()?;
        let is_running = self.is_running();
        let count = self.choose(is_running, anf::Type::Int(LONG), |this, is_running| {
            if !is_running {
                let count = this.open_between(&long(-1), &long(stored(directives).count() as i128));
                return this.store_any(directives, &count, Some(&cursor.length)).map(|()| count);
            }
            this.set(position, long(0));
            this.set(count, long(0));
            this.set(cursor.goes_on, Operand::bool(true));
            for (piece, target) in directives {
                match piece {
                    Piece::Text(text) => text.iter().try_for_each(|byte| {
                        this.step(&cursor, |this| this.match_byte(&cursor, *byte))
                    })?,
                    Piece::Conversion(conversion) => this.step(&cursor, |this| {
                        this.convert_text(&cursor, conversion, target.as_ref())
                    })?,
                }
            }
            Ok(this.get(count))
        })?;
        Ok(self.convert_integer(count, INT))
    }

    fn step(
        &mut self,
        cursor: &Cursor,
        work: impl FnMut(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let goes_on = self.get(cursor.goes_on);
        self.when(goes_on, work)
    }

    fn match_byte(&mut self, cursor: &Cursor, byte: u8) -> Fallible<()> {
        if format::is_space(byte) {
            return self.skip_space(cursor);
        }
        self.stop_at_end(cursor)?;
        self.step(cursor, |this| {
            let start = this.get(cursor.position);
            let limit = this.plus(&start, 1);
            let end = this.end_of_members(cursor, &start, &limit, &[byte])?;
            this.advance(cursor, &start, end);
            Ok(())
        })
    }

    fn skip_space(&mut self, cursor: &Cursor) -> Fallible<()> {
        let start = self.get(cursor.position);
        let end = self.call_model("__after_space", vec![cursor.pointer.clone(), start])?;
        self.set(cursor.position, end);
        Ok(())
    }

    /// The result is `EOF` if the string ends before anything is stored.
    fn stop_at_end(&mut self, cursor: &Cursor) -> Fallible<()> {
        let (position, count) = (self.get(cursor.position), self.get(cursor.count));
        let has_more = self.less(&position, &cursor.length);
        let has_stored = self.less(&long(0), &count);
        let keeps_count = self.select(has_more.clone(), &Operand::bool(true), &has_stored)?;
        let count = self.select(keeps_count, &count, &long(-1))?;
        self.set(cursor.count, count);
        self.set(cursor.goes_on, has_more);
        Ok(())
    }

    /// Goes on from `end`, or stops if that is no further than `start`.
    fn advance(&mut self, cursor: &Cursor, start: &Operand, end: Operand) {
        let has_matched = self.less(start, &end);
        self.set(cursor.goes_on, has_matched);
        self.set(cursor.position, end);
    }

    fn end_of_members(
        &mut self,
        cursor: &Cursor,
        start: &Operand,
        limit: &Operand,
        members: &[u8],
    ) -> Fallible<Operand> {
        self.count_while(start.clone(), limit, |this, position| {
            let character = this.load_at(&cursor.string.first, position)?;
            let byte = this.convert_integer(character, BYTE);
            ranges(members).try_fold(Operand::bool(false), |is_earlier, (least, most)| {
                let within = vec![
                    this.compare(Comparison::GreaterOrEqual, &byte, &Operand::int(least, BYTE)),
                    this.compare(Comparison::LessOrEqual, &byte, &Operand::int(most, BYTE)),
                ];
                let is_within = this.all(within)?;
                this.select(is_earlier, &Operand::bool(true), &is_within)
            })
        })
    }

    fn convert_text(
        &mut self,
        cursor: &Cursor,
        conversion: &Conversion,
        target: Option<&Target>,
    ) -> Fallible<()> {
        if conversion.letter == 'n' {
            let Some(Target { object: Object::Number(place, ty), .. }) = target else {
                return Ok(());
            };
            let position = self.get(cursor.position);
            let position = self.convert_number(position, &Type::LONG, ty)?;
            return self.store(place, position);
        }
        if !"c[".contains(conversion.letter) {
            self.skip_space(cursor)?;
        }
        self.stop_at_end(cursor)?;
        self.step(cursor, |this| {
            let start = this.get(cursor.position);
            let limit = this.plus(&start, most_characters(conversion));
            let limit = this.lesser_of(&limit, &cursor.length)?;
            let mut operands = vec![cursor.pointer.clone(), start.clone(), limit.clone()];
            let end = if conversion.is_integer() {
                operands.push(long(if conversion.letter == 'i' { 0 } else { conversion.base() }));
                this.call_model("__scan_integer", operands)?
            } else if conversion.is_floating() {
                this.call_model("__scan_float", operands)?
            } else {
                this.end_of_members(cursor, &start, &limit, &accepted(conversion))?
            };
            this.advance(cursor, &start, end.clone());
            let Some(target) = target else { return Ok(()) };
            this.step(cursor, |this| {
                let count = this.plus(&Operand::Slot(cursor.count), 1);
                this.set(cursor.count, count);
                this.store_text(cursor, conversion, &target.object, [&start, &end])
            })
        })
    }

    fn store_text(
        &mut self,
        cursor: &Cursor,
        conversion: &Conversion,
        object: &Object,
        [start, end]: [&Operand; 2],
    ) -> Fallible<()> {
        let (place, ty) = match object {
            Object::Number(place, ty) => (place, ty),
            Object::Characters(to) => {
                let (from, length) = (
                    self.further(&cursor.string.first, start.clone()),
                    self.difference(end, start),
                );
                return self.store_characters(conversion, to, &length, |this, position| {
                    this.load_at(&from, position)
                });
            }
        };
        let (value, own) = match ty {
            Type::Int(_) if conversion.letter == 'c' => {
                (self.load_at(&cursor.string.first, start)?, Type::Int(CHAR))
            }
            Type::Int(kind) => {
                let operands = vec![long(kind.bits.into()), Operand::bool(conversion.is_signed())];
                (self.call_model("__scanned_integer", operands)?, Type::LONG)
            }
            _ => (
                self.call_model("__scanned_float", vec![Operand::bool(*ty == Type::Float)])?,
                Type::Double,
            ),
        };
        let value = self.convert_number(value, &own, ty)?;
        self.store(place, value)
    }
}
