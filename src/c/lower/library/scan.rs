//! The `scanf` family. How many conversions succeed is an input, and so is what each one stores.

use super::bytes::BYTE;
use super::strings::Reach;
use super::{Habit, long, target_of};
use crate::anf::{self, CheckKind, Comparison, Contract, InputKind, IntKind, Operator, Predicate};
use crate::c::graph::Operand;
use crate::c::library::Input;
use crate::c::library::format::{self, Conversion, Piece, Size};
use crate::c::lower::Lowering;
use crate::c::lower::call::between;
use crate::c::lower::place::Resolved;
use crate::c::tree::{Expr, ExprKind, Place, PlaceKind};
use crate::c::types::{CHAR, INT, LONG, Type};
use crate::c::{Fallible, unsupported};

/// A piece of the format, with the object that it stores in.
pub type Directive = (Piece, Option<Target>);

pub struct Target {
    pub name: String,
    pub object: Object,
}

pub enum Object {
    Number(Resolved, Type),
    Characters(Reach),
}

impl Lowering<'_> {
    pub fn scan(&mut self, input: Input, arguments: &[Expr], is_used: bool) -> Fallible<Operand> {
        let position = usize::from(input != Input::Standard);
        let Some(format) = self.constant_text(&arguments[position]) else {
            return unsupported(
                arguments[position].span,
                "a format of `scanf` that is not a constant",
            );
        };
        let Some(directives) = self.directives(&format, &arguments[position + 1..])? else {
            return Ok(Operand::int(0, INT));
        };
        if input == Input::String {
            if self.class(target_of(&arguments[0])) != Type::Int(CHAR) {
                return unsupported(arguments[0].span, "scanning anything but `char`");
            }
            let text = self.value(&arguments[0])?;
            return self.scan_string(&text, &directives);
        }
        let stream = if position == 1 { self.stream(&arguments[0])? } else { None };
        let name = if position == 1 { "fscanf" } else { "scanf" };
        let is_followed = position == 1
            || self.unit.linkage.watches_streams
            || self.unit.linkage.follows_streams()
            || self.has_habit(Habit::ChecksScans);
        let stream = is_followed.then(|| self.stream_or_standard(stream, false)).transpose()?;
        let is_at_end = stream
            .clone()
            .map(|stream| self.call_model("__is_at_end", vec![stream]))
            .transpose()?;

        let all = stored(&directives).count() as i128;
        let is_heeded = self.heeds_reading(is_used);
        if is_heeded {
            self.note_habit(Habit::ChecksScans);
        } else if stored(&directives).any(|(conversion, target)| {
            matches!(target.object, Object::Characters(_)) || width(conversion).is_some()
        }) {
            // Any other number that is not read keeps a value that could have been read.
            self.assume(format!("`{name}` succeeds where its result is not used"));
        }
        let mut count = long(all);
        if self.has_habit(Habit::ChecksScans) {
            let least = if is_heeded && can_end(&directives) { -1 } else { all };
            let taken = self.input(InputKind::Result, name, &Type::INT, between(least, all), false);
            count = self.convert_integer(taken, LONG);
            if all > 0 && !can_mismatch_at_once(&directives) {
                let is_possible = self.compare(Comparison::NotEqual, &count, &long(0));
                self.assume_true(is_possible);
            }
        }
        self.store_any(&directives, &count, None)?;
        if let Some((stream, is_at_end)) = stream.zip(is_at_end) {
            let has_ended = self.less(&count, &long(0));
            if can_end(&directives) {
                let is_possible = self.select(is_at_end, &has_ended, &Operand::bool(true))?;
                self.assume_true(is_possible);
            }
            self.call_model("__has_read", vec![stream, has_ended, Operand::bool(true)])?;
        }
        Ok(self.convert_integer(count, INT))
    }

    /// Evaluates every argument, before any is stored in. There are none if the format is broken.
    fn directives(
        &mut self,
        format: &[u8],
        arguments: &[Expr],
    ) -> Fallible<Option<Vec<Directive>>> {
        let (mut pieces, mut rest) = (Vec::new(), arguments.iter());
        for piece in format::scanned(format) {
            let mut argument = None;
            if let Piece::Conversion(conversion) = &piece {
                if conversion.is_unsupported() || "mp".contains(conversion.letter) {
                    return unsupported(
                        self.frame.span,
                        format!("`{}` in a format", conversion.text),
                    );
                }
                let stores = !conversion.flags.contains('*');
                argument = if stores { rest.next() } else { None };
                let ty = argument.map(|argument| self.class(target_of(argument)));
                if !is_valid(conversion)
                    || (stores && !ty.is_some_and(|ty| is_scanned_by(conversion, ty.innermost())))
                {
                    return self.break_format(conversion, argument).map(|()| None);
                }
            }
            pieces.push((piece, argument));
        }
        rest.rev().try_for_each(|spare| self.discard(spare))?;
        let mut directives = Vec::new();
        for (piece, argument) in pieces.into_iter().rev() {
            let target = match (&piece, argument) {
                (Piece::Conversion(conversion), Some(argument)) => {
                    let object =
                        self.at(argument.span, |this| this.object(conversion, argument))?;
                    Some(Target { name: self.unit.name_behind(argument), object })
                }
                _ => None,
            };
            directives.insert(0, (piece, target));
        }
        Ok(Some(directives))
    }

    fn object(&mut self, conversion: &Conversion, pointer: &Expr) -> Fallible<Object> {
        let (target, span) = (target_of(pointer), pointer.span);
        let ty = self.class(target);
        if "s[".contains(conversion.letter)
            || (conversion.letter == 'c' && width(conversion) > Some(1))
            || ty != *ty.innermost()
        {
            // `&name` is let pass for `name`.
            let value = self.value(pointer)?;
            let mut reach = self.string_at(&value, target)?;
            self.note_usage(ty.innermost(), crate::c::lower::facts::Usage::Measured);
            reach.first.ty = ty.innermost().clone();
            if !reach.first.ty.is_byte() {
                return unsupported(span, "scanning a number into an array as a whole");
            }
            self.permit_writing(&reach.first)?;
            return Ok(Object::Characters(reach));
        }
        // A variable whose address goes only to `scanf` need not be kept in memory.
        let is_writable = |place: &Place| !self.unit.is_read_only(place);
        let kind = match &pointer.kind {
            ExprKind::Address(place) if place.ty == ty && is_writable(place) => place.kind.clone(),
            ExprKind::Offset(parts)
                if let ExprKind::Address(array) = &parts[0].kind
                    && array.ty != ty
                    && is_writable(array) =>
            {
                PlaceKind::Element(array.clone(), parts[1].clone())
            }
            _ => PlaceKind::Target(pointer.clone(), None),
        };
        Ok(Object::Number(self.resolve_for_writing(&Place { kind, ty: ty.clone(), span })?, ty))
    }

    /// Stores inputs in the first `count` targets. No string is longer than `longest`.
    pub fn store_any(
        &mut self,
        directives: &[Directive],
        count: &Operand,
        longest: Option<&Operand>,
    ) -> Fallible<()> {
        let looks_ahead = longest.is_none() && self.follows_lookahead(directives);
        let mut number = 0;
        for directive @ (piece, _) in directives {
            let stores = stored(std::slice::from_ref(directive)).next();
            let is_done = self.less(&long(number - i128::from(stores.is_none())), count);
            self.when(is_done, |this| {
                let looks = looks_ahead.then_some(piece);
                looks.into_iter().try_for_each(|piece| this.start_directive(piece))?;
                stores.into_iter().try_for_each(|(conversion, target)| {
                    this.store_one(conversion, target, longest, looks_ahead)
                })
            })?;
            if looks_ahead {
                let is_tried = self.less(&long(number - 1), count);
                self.when(is_tried, |this| this.end_directive(piece))?;
            }
            number += i128::from(stores.is_some());
        }
        for (piece, target) in directives {
            if let (
                Piece::Conversion(Conversion { letter: 'n', .. }),
                Some(Target { object: Object::Number(place, ty), .. }),
            ) = (piece, target)
            {
                let is_reached = self.unspecified(anf::Type::Bool);
                self.when(is_reached, |this| {
                    let consumed = this.open_between(&long(0), longest.unwrap_or(&long(INT.max())));
                    let consumed = this.convert_number(consumed, &Type::LONG, ty)?;
                    this.store(place, consumed)
                })?;
            }
        }
        Ok(())
    }

    fn store_one(
        &mut self,
        conversion: &Conversion,
        Target { name, object }: &Target,
        longest: Option<&Operand>,
        looks_ahead: bool,
    ) -> Fallible<()> {
        let is_next = looks_ahead && "c[".contains(conversion.letter);
        let to = match object {
            Object::Characters(to) => to,
            Object::Number(place, ty) => {
                let value = self.any_number(conversion, name, ty)?;
                is_next.then(|| self.take_next(value.clone())).transpose()?;
                return self.store(place, value);
            }
        };
        let is_exact = conversion.letter == 'c';
        let most = most_characters(conversion);
        let (label, least) = (format!("the length of {name}"), if is_exact { most } else { 1 });
        let mut length =
            self.input(InputKind::Read, &label, &Type::LONG, between(least, most), false);
        if least > 1 {
            // At the end of the input, glibc takes fewer characters for `%3c`.
            let is_running = self.is_running();
            length = self.choose(is_running, anf::Type::Int(LONG), |this, is_running| {
                Ok(if is_running { length.clone() } else { this.open_between(&long(1), &length) })
            })?;
        }
        if let Some(longest) = longest {
            self.assume_between(&length, &long(0), longest);
        }
        self.store_characters(conversion, to, &length, |this, _| {
            let accepted = membership(&accepted(conversion));
            let byte = this.input(InputKind::Read, name, &Type::Int(BYTE), accepted, false);
            is_next.then(|| this.take_next(byte.clone())).transpose()?;
            Ok(byte)
        })
    }

    fn any_number(&mut self, conversion: &Conversion, name: &str, ty: &Type) -> Fallible<Operand> {
        let value = self.input(InputKind::Read, name, ty, Contract::Any, false);
        // 10 to the 18th is the greatest power that a `long` holds.
        let Some(width) = width(conversion).filter(|_| conversion.letter != 'c') else {
            return Ok(value);
        };
        let (Type::Int(kind), digits) = (ty, width.min(18) as u32) else {
            self.unspecified(anf::Type::Bool);
            return Ok(value);
        };
        let power = |digits| conversion.base().pow(digits) - 1;
        let least = if kind.signed { -power(digits - 1) } else { 0 };
        // An unsigned conversion takes a sign too, `%i` takes any base, and a number may wrap.
        let is_exact =
            conversion.letter == 'd' && kind.signed && kind.contains(power(digits)) && width <= 18;
        let is_bounded = if is_exact { Operand::bool(true) } else { self.is_running() };
        self.when(is_bounded, |this| {
            let [least, most] =
                [least.max(IntKind::min(*kind)), power(digits).min(IntKind::max(*kind))]
                    .map(|it| Operand::int(it, *kind));
            this.assume_between(&value, &least, &most);
            Ok(())
        })?;
        Ok(value)
    }

    /// Stores `length` characters, and a terminator unless the conversion is `%c`.
    pub fn store_characters(
        &mut self,
        conversion: &Conversion,
        to: &Reach,
        length: &Operand,
        mut character: impl FnMut(&mut Self, &Operand) -> Fallible<Operand>,
    ) -> Fallible<()> {
        let Type::Int(kind) = to.first.ty else { return Ok(()) };
        let is_string = conversion.letter != 'c';
        let size = self.plus(length, is_string.into());
        let fits = self.compare(Comparison::LessOrEqual, &size, &to.room);
        let message = format!("what `{}` reads may not fit in its array", conversion.text);
        self.require(CheckKind::Bounds, &message, vec![fits]);
        self.write_each(to, length, |this, first, position| {
            let byte = character(this, &position)?;
            let value = this.convert_integer(byte, kind);
            this.store_at(first, &position, value)
        })?;
        if is_string { self.store_at(&to.first, length, Operand::int(0, kind)) } else { Ok(()) }
    }
}

/// The conversions that the result counts.
pub fn stored(directives: &[Directive]) -> impl Iterator<Item = (&Conversion, &Target)> {
    directives.iter().filter_map(|directive| match directive {
        (Piece::Conversion(conversion), Some(target)) if conversion.letter != 'n' => {
            Some((conversion, target))
        }
        _ => None,
    })
}

pub fn most_characters(conversion: &Conversion) -> i128 {
    width(conversion).unwrap_or(if conversion.letter == 'c' { 1 } else { INT.max() })
}

fn width(conversion: &Conversion) -> Option<i128> {
    match conversion.width {
        Some(Size::Fixed(width @ 1..)) => Some(width),
        _ => None,
    }
}

/// The bytes that a conversion of characters takes, in order.
pub fn accepted(conversion: &Conversion) -> Vec<u8> {
    match conversion.letter {
        '[' => conversion.set.clone(),
        letter => (0..=u8::MAX).filter(|byte| letter == 'c' || !format::is_space(*byte)).collect(),
    }
}

/// The runs of bytes that follow each other.
pub fn ranges(bytes: &[u8]) -> impl Iterator<Item = (i128, i128)> {
    let runs = bytes.chunk_by(|this, next| next - this == 1);
    runs.map(|run| (run[0].into(), run[run.len() - 1].into()))
}

fn membership(bytes: &[u8]) -> Contract {
    let range = |(least, most)| match between(least, most) {
        Contract::Where(_, predicate) => predicate,
        _ => Predicate::Bool(true),
    };
    let either = |this, that| Predicate::Binary(Operator::Or, Box::new(this), Box::new(that));
    let hull = bytes
        .first()
        .zip(bytes.last())
        .map_or(Contract::Any, |(a, b)| between((*a).into(), (*b).into()));
    Contract::Where(
        Box::new(hull),
        ranges(bytes).map(range).reduce(either).unwrap_or(Predicate::Bool(false)),
    )
}

fn is_valid(conversion: &Conversion) -> bool {
    let is_known =
        conversion.is_integer() || conversion.is_floating() || "cs[n".contains(conversion.letter);
    is_known && conversion.width != Some(Size::Argument)
}

fn is_scanned_by(conversion: &Conversion, ty: &Type) -> bool {
    match (ty, conversion.length.as_str()) {
        (Type::Float, "") | (Type::Double, "l") => conversion.is_floating(),
        (Type::Int(kind), _) if conversion.is_integer() || conversion.letter == 'n' => {
            Some(kind.bits) == conversion.integer_bits()
        }
        (_, length) => ty.is_byte() && length.is_empty() && "cs[".contains(conversion.letter),
    }
}

/// Whether the format needs a character, and so can give `EOF`.
fn can_end(directives: &[Directive]) -> bool {
    directives.iter().any(|(piece, _)| match piece {
        Piece::Text(text) => !text.iter().copied().all(format::is_space),
        Piece::Conversion(conversion) => conversion.letter != 'n',
    })
}

/// `%c` and `%s` take whatever comes, so a format that starts with one never gives 0.
fn can_mismatch_at_once(directives: &[Directive]) -> bool {
    for (piece, target) in directives {
        match piece {
            Piece::Text(text) if text.iter().copied().all(format::is_space) => {}
            Piece::Conversion(Conversion { letter: 'c' | 's', .. }) if target.is_some() => {
                return false;
            }
            Piece::Conversion(Conversion { letter: 'c' | 's' | 'n', .. }) => {}
            _ => return true,
        }
    }
    false
}
