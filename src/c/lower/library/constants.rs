//! The strings that are known from a program's text.

use crate::c::graph::Operand;
use crate::c::lower::Lowering;
use crate::c::lower::facts::Fact;
use crate::c::lower::place::Location;
use crate::c::tree::{Duration, Expr, ExprKind, Initializer, PlaceKind, Symbol, VariableId};
use crate::c::types::{Length, Type};

/// What is true of all the constant arrays, of one type of character, that a pointer may lead to. A
/// proof then needs nothing of a string but that it is a constant.
#[derive(Clone, Copy)]
pub struct Constants {
    pub end_with_zero: bool,
    pub end_at_their_first_zero: bool,
    pub are_plain_formats: bool,
}

const NOTHING_KNOWN: Constants =
    Constants { end_with_zero: false, end_at_their_first_zero: false, are_plain_formats: false };

/// `char *p = p;` leads nowhere, and no real chain of variables is longer than this.
const LONGEST_CHAIN: usize = 8;

impl Lowering<'_> {
    /// Whether this is in a constant, and the test is true of all those.
    pub fn is_constant_that(&mut self, first: &Location, test: fn(Constants) -> bool) -> Operand {
        let all = self.library.constants.get(&first.ty).copied();
        let all = all.unwrap_or_else(|| self.constants_of(&first.ty));
        self.library.constants.insert(first.ty.clone(), all);
        match first.writable.clone().filter(|_| test(all)) {
            Some(is_writable) => self.not(is_writable),
            None => Operand::bool(false),
        }
    }

    fn constants_of(&self, character: &Type) -> Constants {
        let are_plain_formats = !self.has_habit(super::Habit::HasOutsideStrings);
        let mut all =
            Constants { end_with_zero: true, end_at_their_first_zero: true, are_plain_formats };
        for fact in self.known {
            if let Fact::Addressed(id) = fact
                && let variable = self.unit.variable(*id)
                && variable.read_only
            {
                let start = self.unit.linkage.survey.initializers.get(id);
                let is_given = start.is_some() || matches!(variable.duration, Duration::Static(_));
                self.take_in(&variable.ty, is_given.then_some(start), character, &mut all);
            }
        }
        all
    }

    /// `start` is `Some(None)` for an object that is all zero.
    fn take_in(
        &self,
        ty: &Type,
        start: Option<Option<&Initializer>>,
        character: &Type,
        all: &mut Constants,
    ) {
        let part = |position: u64| match start? {
            Some(Initializer::Parts(parts)) => Some(parts.get(&position)),
            Some(Initializer::Value(_)) => None,
            None => Some(None),
        };
        match ty {
            Type::Array(element, length) if **element == *character => {
                let text = start.and_then(|start| text_of(start, *length));
                let (Some(text), Length::Fixed(length)) = (text, *length) else {
                    return *all = NOTHING_KNOWN;
                };
                let ends_with_zero =
                    matches!(part(length - 1), Some(last) if byte(last) == Some(0));
                all.end_with_zero &= ends_with_zero;
                all.end_at_their_first_zero &= text.len() as u64 + 1 == length;
                all.are_plain_formats &= text.len() as u64 + 1 == length && !text.contains(&b'%');
            }
            Type::Array(element, length) => {
                let given = match start {
                    Some(Some(Initializer::Parts(parts))) => parts.values().collect(),
                    _ => Vec::new(),
                };
                if *length != Length::Fixed(given.len() as u64) {
                    self.take_in(element, part(u64::MAX), character, all);
                }
                given
                    .into_iter()
                    .for_each(|own| self.take_in(element, Some(Some(own)), character, all));
            }
            Type::Struct(id) => {
                for (position, member) in (0..).zip(self.unit.structs.members(*id)) {
                    self.take_in(&member.ty, part(position), character, all);
                }
            }
            _ if ty == character => *all = NOTHING_KNOWN,
            _ => {}
        }
    }

    /// The string that an array starts as.
    pub fn initial_text(&self, id: VariableId) -> Option<Vec<u8>> {
        match &self.unit.variable(id).ty {
            Type::Array(element, length) if element.is_byte() => {
                text_of(Some(self.unit.linkage.survey.initializers.get(&id)?), *length)
            }
            _ => None,
        }
    }

    /// The string that an expression always gives, if it does nothing else.
    pub fn constant_text(&self, expr: &Expr) -> Option<Vec<u8>> {
        let linkage = &self.unit.linkage;
        let mut held = None;
        for _ in 0..LONGEST_CHAIN {
            match &held.unwrap_or(expr).kind {
                ExprKind::Address(place) if let PlaceKind::Variable(id) = place.kind => {
                    return self.initial_text(id).filter(|_| self.unit.variable(id).read_only);
                }
                ExprKind::Load(place) if let PlaceKind::Variable(id) = place.kind => {
                    let is_shared = linkage.exported.contains(&Symbol::Variable(id));
                    let can_change = is_shared || linkage.survey.changed.contains(&id);
                    match linkage.survey.initializers.get(&id)? {
                        Initializer::Value(value)
                            if self.unit.variable(id).read_only || !can_change =>
                        {
                            held = Some(value)
                        }
                        _ => return None,
                    }
                }
                _ => return None,
            }
        }
        None
    }
}

/// The bytes before the first zero of an array, if they are constants and there is a zero.
fn text_of(start: Option<&Initializer>, length: Length) -> Option<Vec<u8>> {
    let Length::Fixed(length) = length else { return None };
    let mut text = Vec::new();
    for position in 0..length {
        let part = match start {
            Some(Initializer::Parts(parts)) => parts.get(&position),
            other => other,
        };
        match byte(part)? {
            0 => return Some(text),
            other => text.push(other),
        }
    }
    None
}

/// An element that has no initialiser is zero.
fn byte(start: Option<&Initializer>) -> Option<u8> {
    match start {
        Some(Initializer::Value(value)) => value.as_int().map(|value| value as u8),
        Some(Initializer::Parts(_)) => None,
        None => Some(0),
    }
}
