//! The `printf` family.

use super::strings::Reach;
use super::{Habit, long, target_of};
use crate::anf::{self, CheckKind, Comparison, Computed, IntKind, Literal, Primitive};
use crate::c::graph::Operand;
use crate::c::library::Output;
use crate::c::library::format::{self, Conversion, Piece, Size};
use crate::c::lower::Lowering;
use crate::c::lower::facts::Fact;
use crate::c::lower::place::{Location, Resolved};
use crate::c::tree::{Expr, ExprKind, PlaceKind};
use crate::c::types::{CHAR, INT, LONG, SIZE, Type};
use crate::c::{Fallible, unsupported};

/// An argument after the format, with its value if a conversion may need that.
type Argument<'e> = (&'e Expr, Option<Operand>);

/// A stretch of the output, and its length as a `long`.
type Part = (Text, Operand);

enum Text {
    /// A string of the core.
    Whole(Operand),
    Characters(Box<Location>),
    Spaces,
}

enum Destination {
    /// An `int`.
    Descriptor(Operand),
    /// An array, and the `long` that `snprintf` is given.
    Array(Operand, Type, Option<Operand>),
}

impl Lowering<'_> {
    pub fn print(
        &mut self,
        output: Output,
        arguments: &[Expr],
        is_used: bool,
    ) -> Fallible<Operand> {
        let position = match output {
            Output::Standard => 0,
            Output::SizedArray => 2,
            _ => 1,
        };
        let (fixed, format, rest) =
            (&arguments[..position], &arguments[position], &arguments[position + 1..]);
        let mut formats = Vec::new();
        let is_known = self.list_formats(format, &mut formats).is_some();
        let stores = formats
            .iter()
            .flat_map(|own| format::printed(own))
            .any(|piece| matches!(piece, Piece::Conversion(own) if own.letter == 'n'));
        let mut values = Vec::new();
        for argument in rest.iter().rev() {
            let is_string =
                self.class(target_of(argument)).is_byte() && self.constant_text(argument).is_none();
            let is_needed = argument.ty.is_arithmetic()
                || is_string
                || (stores && target_of(argument).is_integer());
            let value = match is_needed {
                true => Some(self.value(argument)?),
                false => self.discard(argument).map(|()| None)?,
            };
            values.insert(0, (argument, value));
        }
        let chosen = if is_known { self.choose_format(format, 0)? } else { self.value(format)? };

        let is_array = matches!(output, Output::Array | Output::SizedArray);
        if is_used && !is_array {
            self.note_habit(Habit::ChecksOutput);
        }
        let is_watched = self.checks_output() || self.unit.linkage.watches_streams;
        let (destination, stream) = self.destination(output, fixed, is_watched)?;
        let total = self.temporary(anf::Type::Int(LONG));
        self.set(total, long(0));
        for (number, text) in (0..).zip(&formats).filter(|_| is_known) {
            let is_chosen = self.compare(Comparison::Equal, &chosen, &long(number));
            self.when(is_chosen, |this| {
                let parts = this.parts(text, &values, is_used || is_array)?;
                let length = this.put(&destination, &parts)?;
                this.set(total, length);
                Ok(())
            })?;
        }
        if !is_known {
            let parts = self.unknown_parts(format, &chosen, &values, is_used || is_array)?;
            let length = self.put(&destination, &parts)?;
            self.set(total, length);
        }
        self.may_set_errno()?;
        let mut total = Operand::Slot(total);
        if is_used {
            let is_too_long = self.less(&long(INT.max()), &total);
            total = self.select(is_too_long, &long(-1), &total)?;
        }
        let total = self.convert_integer(total, INT);
        match stream.filter(|_| is_watched) {
            Some(stream) => self.call_model("__has_written", vec![stream, total]),
            None => Ok(total),
        }
    }

    /// Succeeds if the expression is a constant, or a choice between such.
    fn list_formats(&self, format: &Expr, formats: &mut Vec<Vec<u8>>) -> Option<()> {
        match &format.kind {
            ExprKind::Choose(parts) => {
                parts[1..].iter().try_for_each(|arm| self.list_formats(arm, formats))
            }
            _ => self.constant_text(format).map(|text| formats.push(text)),
        }
    }

    /// The position of the format in that list, if the expression's own come from `first` on.
    fn choose_format(&mut self, format: &Expr, first: i128) -> Fallible<Operand> {
        let ExprKind::Choose(parts) = &format.kind else { return Ok(long(first)) };
        let (condition, mut earlier) = (self.value(&parts[0])?, Vec::new());
        self.list_formats(&parts[1], &mut earlier);
        self.choose(condition, anf::Type::Int(LONG), |this, truth| match truth {
            true => this.choose_format(&parts[1], first),
            false => this.choose_format(&parts[2], first + earlier.len() as i128),
        })
    }

    /// Also gives the stream, unless it is a standard one that need not be followed.
    fn destination(
        &mut self,
        output: Output,
        fixed: &[Expr],
        is_watched: bool,
    ) -> Fallible<(Destination, Option<Operand>)> {
        let is_standard = |name: &str, given: Option<&Expr>| {
            let id = self.unit.linkage.variable(name);
            let is_named = given.map_or(name == "stdout", |given| {
                matches!(&given.kind, ExprKind::Load(place) if matches!(place.kind, PlaceKind::Variable(own) if Some(own) == id))
            });
            is_named
                && !is_watched
                && id.is_some_and(|id| {
                    !self.knows(Fact::Written(id)) && !self.knows(Fact::Addressed(id))
                })
        };
        let descriptor = |number| Destination::Descriptor(Operand::int(number, INT));
        Ok(match output {
            Output::Standard | Output::Stream if is_standard("stdout", fixed.first()) => {
                (descriptor(1), None)
            }
            Output::Stream if is_standard("stderr", fixed.first()) => (descriptor(2), None),
            Output::Standard | Output::Stream => {
                let given = fixed.first().map(|stream| self.stream(stream)).transpose()?;
                let stream = self.stream_or_standard(given.flatten(), true)?;
                let descriptor = self.call_model("__descriptor", vec![stream.clone()])?;
                (Destination::Descriptor(descriptor), Some(stream))
            }
            Output::Descriptor => {
                let destination = Destination::Descriptor(self.value(&fixed[0])?);
                (destination, is_watched.then(|| self.stream_or_standard(None, true)).transpose()?)
            }
            Output::Array | Output::SizedArray => {
                let (values, target) = (self.right_to_left(fixed)?, target_of(&fixed[0]));
                if !self.class(target).is_byte() {
                    return unsupported(fixed[0].span, "printing into anything but characters");
                }
                let size = values.get(1).map(|size| self.as_length(size)).transpose()?;
                (Destination::Array(values[0].clone(), target.clone(), size), None)
            }
        })
    }

    /// Checks the arguments against a format. Lengths are worked out only if they are `counted`.
    fn parts(
        &mut self,
        format: &[u8],
        arguments: &[Argument],
        mut counted: bool,
    ) -> Fallible<Vec<Part>> {
        let (pieces, mut parts, mut arguments) =
            (format::printed(format), Vec::new(), arguments.iter());
        counted |=
            pieces.iter().any(|piece| matches!(piece, Piece::Conversion(own) if own.letter == 'n'));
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
    fn unknown_parts(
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

    fn total_length(&mut self, parts: &[Part]) -> Operand {
        parts.iter().fold(long(0), |total, (_, length)| self.sum(total, length.clone()))
    }

    /// Gives the length of the whole text.
    fn put(&mut self, destination: &Destination, parts: &[Part]) -> Fallible<Operand> {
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

/// Before the point: the greatest `double` is about 1.8e308.
const DIGITS_OF_A_DOUBLE: i128 = 309;
/// The interpreter pads a number to no more characters than this.
const MOST_PADDING: i128 = 9999;

fn literal(text: &[u8]) -> Part {
    (Text::Whole(Operand::literal(Literal::String(text.into()))), long(text.len() as i128))
}
