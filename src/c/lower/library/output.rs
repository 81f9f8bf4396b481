//! Puts text in an array, or shows it under `lqc run`.

use super::conversions::{Part, Text};
use super::long;
use super::strings::Reach;
use crate::anf::{self, CheckKind, Comparison, Computed, IntKind, Literal, Primitive};
use crate::c::Fallible;
use crate::c::graph::Operand;
use crate::c::lower::Lowering;
use crate::c::lower::place::Location;
use crate::c::types::{INT, Type};

pub enum Destination {
    /// An `int`.
    Descriptor(Operand),
    /// An array, and the `long` that `snprintf` is given.
    Array(Operand, Type, Option<Operand>),
}

impl Lowering<'_> {
    /// Gives the length of the whole text.
    pub fn put(&mut self, destination: &Destination, parts: &[Part]) -> Fallible<Operand> {
        let total = self.total_length(parts);
        match destination {
            Destination::Descriptor(descriptor) => {
                for (text, length) in parts {
                    match text {
                        Text::Whole(whole) => self.show(descriptor, whole)?,
                        Text::Characters(first) => {
                            self.show_characters(descriptor, first, length)?
                        }
                        Text::Spaces => {
                            let spaces =
                                vec![length.clone(), Operand::literal(Literal::Char(b' '))];
                            let spaces =
                                self.primitive(Primitive::StringMake, spaces, anf::Type::String);
                            self.show(descriptor, &spaces)?;
                        }
                    }
                }
            }
            Destination::Array(pointer, target, size) => {
                let has_size =
                    size.as_ref().map_or(Operand::bool(true), |size| self.less(&long(0), size));
                self.when(has_size, |this| {
                    let most = size.as_ref().map(|size| this.plus(size, -1));
                    let length =
                        most.map_or(Ok(total.clone()), |most| this.lesser_of(&total, &most))?;
                    let to = this.string_at(pointer, target)?;
                    this.put_in_array(&to, parts, &length)
                })?;
            }
        }
        Ok(total)
    }

    /// Stores the first `length` characters, and a terminator. A proof takes them to be any.
    fn put_in_array(&mut self, to: &Reach, parts: &[Part], length: &Operand) -> Fallible<()> {
        let (fits, size) = (self.less(length, &to.room), self.plus(length, 1));
        self.require(CheckKind::Bounds, "this text may not fit in its array", vec![fits]);
        for (text, own) in parts {
            if let Text::Characters(first) = text {
                self.require_apart([(&to.first, &size), (first, own)])?;
            }
        }
        let Type::Int(kind) = to.first.ty else { return Ok(()) };
        let is_running = self.is_running();
        self.write_each(to, length, |this, first, position| {
            let character =
                this.choose(is_running.clone(), anf::Type::Int(kind), |this, is_running| {
                    match is_running {
                        true => this.character_at(parts, &position, kind),
                        false => Ok(this.unspecified(anf::Type::Int(kind))),
                    }
                })?;
            this.store_at(first, &position, character)
        })?;
        self.store_at(&to.first, length, Operand::int(0, kind))
    }

    fn character_at(
        &mut self,
        parts: &[Part],
        position: &Operand,
        kind: IntKind,
    ) -> Fallible<Operand> {
        let Some(((text, length), rest)) = parts.split_first() else {
            return Ok(Operand::int(0, kind));
        };
        let is_here = self.less(position, length);
        self.choose(is_here, anf::Type::Int(kind), |this, is_here| {
            let character = match text {
                _ if !is_here => {
                    let later = this.difference(position, length);
                    return this.character_at(rest, &later, kind);
                }
                Text::Whole(whole) => this.primitive(
                    Primitive::StringGet,
                    vec![whole.clone(), position.clone()],
                    anf::Type::Char,
                ),
                Text::Characters(first) => this.load_at(first, position)?,
                Text::Spaces => long(b' '.into()),
            };
            Ok(this.convert_integer(character, kind))
        })
    }

    /// Output has no bearing on a verdict, but `lqc run` shows what goes to descriptors 1 and 2.
    fn show(&mut self, descriptor: &Operand, text: &Operand) -> Fallible<()> {
        for (number, print) in [(1, Computed::Print), (2, Computed::PrintError)] {
            let is_there = self.compare(Comparison::Equal, descriptor, &Operand::int(number, INT));
            self.when(is_there, |this| {
                this.computed(print.clone(), vec![text.clone()]);
                Ok(())
            })?;
        }
        Ok(())
    }

    pub fn show_character(&mut self, descriptor: &Operand, character: Operand) -> Fallible<()> {
        let text = self.computed(Computed::Format("%c".to_owned()), vec![character]);
        self.show(descriptor, &text)
    }

    pub fn show_characters(
        &mut self,
        descriptor: &Operand,
        first: &Location,
        count: &Operand,
    ) -> Fallible<()> {
        let is_running = self.is_running();
        self.when(is_running, |this| {
            this.repeat(count, |this, position| {
                let character = this.load_at(first, &position)?;
                this.show_character(descriptor, character)
            })
        })
    }
}
