//! The text that a format of `printf` makes of its arguments, and the checks that they match it.

use super::{long, target_of};
use crate::anf::{self, CheckKind, Comparison, Computed, IntKind, Literal, Primitive};
use crate::c::graph::Operand;
use crate::c::library::format::{self, Conversion, Piece, Size};
use crate::c::lower::Lowering;
use crate::c::lower::place::{Location, Resolved};
use crate::c::tree::Expr;
use crate::c::types::{CHAR, INT, LONG, SIZE, Type};
use crate::c::{Fallible, unsupported};

/// An argument after the format, with its value if a conversion may need that.
pub type Argument<'e> = (&'e Expr, Option<Operand>);

/// A stretch of the output, and its length as a `long`.
pub type Part = (Text, Operand);

pub enum Text {
    /// A string of the core.
    Whole(Operand),
    Characters(Box<Location>),
    Spaces,
}

impl Lowering<'_> {
    /// Checks the arguments against a format. Lengths are worked out only if they are `counted`.
    pub fn parts(
        &mut self,
        format: &[u8],
        arguments: &[Argument],
        mut counted: bool,
    ) -> Fallible<Vec<Part>> {
        let (pieces, mut parts, mut arguments) =
            (format::printed(format), Vec::new(), arguments.iter());
        counted |= stores_count(&pieces);
        for piece in pieces {
            let conversion = match piece {
                Piece::Text(text) => {
                    parts.push(literal(&text));
                    continue;
                }
                Piece::Conversion(conversion) => conversion,
            };
            let has_star = |size| size == Some(Size::Argument);
            let is_string = conversion.letter == 's';
            let pads_with_zeros = has_star(conversion.width) && conversion.flags.contains('0');
            let is_computed = is_string || !(pads_with_zeros || has_star(conversion.precision));
            if conversion.is_unsupported() {
                return unsupported(self.frame.span, format!("`{}` in a format", conversion.text));
            }
            if conversion.letter == 'm' {
                parts.push(self.unknown_text(&conversion, counted));
                continue;
            }
            let mut sizes = [None, None];
            for (value, size) in sizes.iter_mut().zip([conversion.width, conversion.precision]) {
                *value = match (size, has_star(size).then(|| arguments.next())) {
                    (Some(Size::Fixed(size)), _) => Some(long(size)),
                    (
                        _,
                        Some(Some((
                            Expr { ty: Type::Int(IntKind { bits: 32, .. }), .. },
                            Some(value),
                        ))),
                    ) => {
                        let value = self.convert_integer(value.clone(), INT);
                        Some(self.convert_integer(value, LONG))
                    }
                    (_, Some(other)) => {
                        return self
                            .break_format(&conversion, other.map(|it| it.0))
                            .map(|()| Vec::new());
                    }
                    (_, None) => None,
                };
            }
            let argument = arguments.next();
            let Some(argument) =
                argument.filter(|argument| self.is_printed_by(&conversion, argument.0))
            else {
                return self
                    .break_format(&conversion, argument.map(|it| it.0))
                    .map(|()| Vec::new());
            };
            let [width, precision] = sizes;
            let part = match (conversion.letter, &argument.1) {
                ('n', Some(pointer)) => {
                    self.store_count(&parts, pointer, target_of(argument.0))?;
                    continue;
                }
                ('s', _) => self.string_part(argument, precision, counted || width.is_some())?,
                (_, Some(value)) if is_computed && conversion.letter != 'p' => {
                    self.number_part(&conversion, value, counted || has_star(conversion.width))?
                }
                _ => self.unknown_text(&conversion, counted),
            };
            match width.filter(|_| is_string || (is_computed && has_star(conversion.width))) {
                Some(width) => {
                    self.pad(part, &width, conversion.flags.contains('-'), &mut parts)?
                }
                None => parts.push(part),
            }
        }
        Ok(parts)
    }

    /// Signed and unsigned are let pass for each other.
    fn is_printed_by(&self, conversion: &Conversion, argument: &Expr) -> bool {
        let has_bits = |ty: &Type, bits| matches!(ty, Type::Int(kind) if Some(kind.bits) == bits);
        let is_plain = conversion.length.is_empty();
        match conversion.letter {
            'c' => is_plain && has_bits(&argument.ty, Some(32)),
            's' => is_plain && self.class(target_of(argument)).is_byte(),
            'p' => is_plain && argument.ty.target().is_some(),
            'n' => has_bits(target_of(argument), conversion.integer_bits()),
            _ if conversion.is_integer() => {
                has_bits(&argument.ty, conversion.integer_bits().map(|bits| bits.max(32)))
            }
            _ => {
                conversion.is_floating()
                    && (is_plain || conversion.length == "l")
                    && argument.ty == Type::Double
            }
        }
    }

    /// Fails, as a conversion does not take this argument.
    pub fn break_format(
        &mut self,
        conversion: &Conversion,
        argument: Option<&Expr>,
    ) -> Fallible<()> {
        let text = &conversion.text;
        let message = match argument {
            Some(pointer)
                if pointer.ty.target().is_some_and(|target| self.class(target) == Type::Void) =>
            {
                return unsupported(
                    pointer.span,
                    format!("`{text}` with a `void *` that stands for no type"),
                );
            }
            _ if !(conversion.is_integer()
                || conversion.is_floating()
                || "cspn[".contains(conversion.letter)) =>
            {
                format!("this format has `{text}`, which is no conversion")
            }
            Some(given) => format!(
                "this format has `{text}` for an argument of type `{}`",
                self.unit.structs.show(&given.ty)
            ),
            None => format!("this format has no argument for `{text}`"),
        };
        self.require(CheckKind::Bounds, &message, vec![Operand::bool(false)]);
        Ok(())
    }

    fn store_count(&mut self, parts: &[Part], pointer: &Operand, target: &Type) -> Fallible<()> {
        let (count, place) =
            (self.total_length(parts), self.follow(pointer.clone(), None, target)?);
        self.permit_writing(&place)?;
        let count = self.convert_number(count, &Type::LONG, target)?;
        self.store(&Resolved::Memory(place), count)
    }

    fn string_part(
        &mut self,
        (argument, pointer): &Argument,
        precision: Option<Operand>,
        counted: bool,
    ) -> Fallible<Part> {
        // A negative precision counts as none, and is as good as none once it is unsigned.
        let most = precision.map(|precision| self.convert_integer(precision, SIZE));
        let Some(pointer) = pointer else {
            let (text, length) = literal(&self.constant_text(argument).unwrap_or_default());
            let (Text::Whole(whole), Some(most)) = (&text, most) else { return Ok((text, length)) };
            let most = self.as_length(&most)?;
            let length = self.lesser_of(&length, &most)?;
            let start = self.primitive(
                Primitive::StringSub,
                vec![whole.clone(), long(0), length.clone()],
                anf::Type::String,
            );
            return Ok((Text::Whole(start), length));
        };
        let string = self.string_at(pointer, target_of(argument))?;
        let measures =
            if counted || most.is_some() { Operand::bool(true) } else { self.is_running() };
        let length =
            self.choose(measures, anf::Type::Int(LONG), |this, measures| match measures {
                true => this.string_length(&string, most.as_ref()),
                false => this.require_terminator(&string).map(|()| long(0)),
            })?;
        Ok((Text::Characters(Box::new(string.first)), length))
    }

    fn number_part(
        &mut self,
        conversion: &Conversion,
        value: &Operand,
        counted: bool,
    ) -> Fallible<Part> {
        let Conversion { flags, letter, .. } = conversion;
        let [width, precision] = [conversion.width, conversion.precision].map(|size| match size {
            Some(Size::Fixed(size)) => Some(size),
            _ => None,
        });
        let is_alternate = flags.contains('#');
        if "aAF".contains(*letter)
            || (is_alternate && !"oxX".contains(*letter))
            || width.max(precision) > Some(MOST_PADDING)
        {
            return Ok(self.unknown_text(conversion, counted));
        }
        let mut value = value.clone();
        let kind = conversion.integer_bits().filter(|_| conversion.is_integer());
        let kind = kind.map(|bits| IntKind { bits, signed: conversion.is_signed() });
        if let Some(kind) = kind {
            value = self.convert_integer(value, kind);
        }
        let width_text = width.map(|width| width.to_string()).unwrap_or_default();
        let precision_text = precision.map(|precision| format!(".{precision}")).unwrap_or_default();
        let written = format!("%{}{width_text}{precision_text}{letter}", flags.replace('\'', ""));
        let text = self.computed(Computed::Format(written), vec![value.clone()]);
        let (width, least_digits) = (long(width.unwrap_or(0)), precision.unwrap_or(1));
        let length = match kind {
            _ if !counted => long(0),
            Some(kind) if !is_alternate && least_digits > 0 => {
                let digits = self.digit_count(&value, kind, conversion.base());
                let digits = self.greater_of(&digits, &long(least_digits))?;
                let has_sign = match kind.signed && flags.contains(['+', ' ']) {
                    true => Operand::bool(true),
                    false => self.less(&value, &Operand::int(0, kind)),
                };
                let sign = self.select(has_sign, &long(1), &long(0))?;
                let bare = self.sum(digits, sign);
                self.greater_of(&bare, &width)?
            }
            _ if *letter == 'c' => self.greater_of(&long(1), &width)?,
            _ => {
                // Beside its digits a number has at most a sign, a point and an exponent, or `0x`.
                let digits = if *letter == 'f' {
                    DIGITS_OF_A_DOUBLE
                } else if kind.is_some() {
                    22
                } else {
                    1
                };
                let most = self.greater_of(&long(digits + precision.unwrap_or(6) + 7), &width)?;
                let length = self.primitive(Primitive::Length, vec![text.clone()], anf::Type::INT);
                let length = self.convert_integer(length, LONG);
                self.assume_between(&length, &width, &most);
                length
            }
        };
        Ok((Text::Whole(text), length))
    }

    fn digit_count(&mut self, value: &Operand, kind: IntKind, base: i128) -> Operand {
        let powers = std::iter::successors(Some(base), |power| Some(power * base));
        let limits = powers.take_while(|power| kind.contains(*power));
        let limits = limits.flat_map(|power| {
            [(Comparison::GreaterOrEqual, power), (Comparison::LessOrEqual, -power)]
        });
        limits.filter(|(_, limit)| kind.contains(*limit)).fold(
            long(1),
            |count, (comparison, limit)| {
                let is_beyond = self.compare(comparison, value, &Operand::int(limit, kind));
                self.sum(count, is_beyond)
            },
        )
    }

    /// `lqc run` shows a conversion that it does not compute as it was written.
    fn unknown_text(&mut self, conversion: &Conversion, counted: bool) -> Part {
        let (text, length) = literal(conversion.text.as_bytes());
        (text, if counted { self.open_between(&long(0), &long(INT.max())) } else { length })
    }

    /// A negative width pads on the right.
    fn pad(
        &mut self,
        part: Part,
        width: &Operand,
        pads_right: bool,
        parts: &mut Vec<Part>,
    ) -> Fallible<()> {
        let opposite = self.difference(&long(0), width);
        let [before, after] = match pads_right {
            true => [long(0), self.greater_of(width, &opposite)?],
            false => [width.clone(), opposite],
        };
        let mut spaces = |width: Operand| -> Fallible<Option<Part>> {
            if width.as_int().is_some_and(|width| width <= 0) {
                return Ok(None);
            }
            let missing = self.difference(&width, &part.1);
            Ok(Some((Text::Spaces, self.greater_of(&missing, &long(0))?)))
        };
        let (before, after) = (spaces(before)?, spaces(after)?);
        parts.extend(before.into_iter().chain([part]).chain(after));
        Ok(())
    }

    /// A format that only a run knows is matched to the arguments by the model, and shown as it is.
    pub fn unknown_parts(
        &mut self,
        format: &Expr,
        pointer: &Operand,
        arguments: &[Argument],
        counted: bool,
    ) -> Fallible<Vec<Part>> {
        if self.class(target_of(format)) != Type::Int(CHAR) {
            return unsupported(format.span, "a format that is not made of `char`");
        }
        self.call_model("__start_format", vec![pointer.clone()])?;
        for (argument, value) in arguments {
            let kind = match &argument.ty {
                Type::Int(kind) => {
                    if kind.bits == 64 {
                        b'l'
                    } else {
                        b'i'
                    }
                }
                Type::Double => b'f',
                Type::Pointer(target) => {
                    if self.class(target).is_byte() {
                        b's'
                    } else {
                        b'p'
                    }
                }
                _ => b'?',
            };
            let is_string =
                self.call_model("__match_argument", vec![pointer.clone(), long(kind.into())])?;
            if let (b's', Some(value)) = (kind, value) {
                self.when(is_string, |this| {
                    let string = this.string_at(value, target_of(argument))?;
                    this.require_terminator(&string)
                })?;
            }
        }
        self.call_model("__end_format", vec![pointer.clone()])?;
        let string = self.string_at(pointer, target_of(format))?;
        let mut length = self.string_length(&string, None)?;
        if counted {
            let plain = self.count_while(long(0), &length, |this, position| {
                let character = this.load_at(&string.first, position)?;
                Ok(this.compare(Comparison::NotEqual, &character, &Operand::int(b'%'.into(), CHAR)))
            })?;
            let is_plain = self.compare(Comparison::Equal, &plain, &length);
            let is_constant = self.is_constant_that(&string.first, |all| all.are_plain_formats);
            let is_plain = self.select(is_constant, &Operand::bool(true), &is_plain)?;
            length = self.choose(is_plain, anf::Type::Int(LONG), |this, is_plain| {
                Ok(if is_plain {
                    length.clone()
                } else {
                    this.open_between(&long(0), &long(INT.max()))
                })
            })?;
        }
        Ok(vec![(Text::Characters(Box::new(string.first)), length)])
    }

    pub fn total_length(&mut self, parts: &[Part]) -> Operand {
        parts.iter().fold(long(0), |total, (_, length)| self.sum(total, length.clone()))
    }
}

/// Before the point: the greatest `double` is about 1.8e308.
const DIGITS_OF_A_DOUBLE: i128 = 309;
/// The interpreter pads a number to no more characters than this.
const MOST_PADDING: i128 = 9999;

fn literal(text: &[u8]) -> Part {
    (Text::Whole(Operand::literal(Literal::String(text.into()))), long(text.len() as i128))
}

/// Whether a format has a `%n`.
pub fn stores_count(pieces: &[Piece]) -> bool {
    pieces.iter().any(|piece| matches!(piece, Piece::Conversion(own) if own.letter == 'n'))
}
