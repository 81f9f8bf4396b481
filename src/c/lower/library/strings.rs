//! Strings: where they end, and how much room there is for them.
//!
//! A proof that an array holds a zero has to say where. So each array of characters that is used as
//! a string has a hint: the index at which a zero was last stored or found. A hint is only tried,
//! never believed, so a stale one costs a proof and nothing else.

use super::long;
use crate::anf::{self, Atom, CheckKind, Comparison, Literal, Primitive, Step};
use crate::c::Fallible;
use crate::c::graph::{Operand, Operation};
use crate::c::lower::Lowering;
use crate::c::lower::facts::{Home, Usage};
use crate::c::lower::place::Location;
use crate::c::lower::pointer::Pointer;
use crate::c::tree::VariableId;
use crate::c::types::{LONG, SIZE, Type};

/// What a valid pointer leads to.
#[derive(Clone)]
pub struct Reach {
    pub first: Location,
    /// How many elements there are from `first` on. It is zero if that is outside its array.
    pub room: Operand,
}

impl Reach {
    pub fn start(&self) -> Operand {
        self.first.index.clone().unwrap_or(long(0))
    }
}

impl Lowering<'_> {
    /// Checks that the pointer is neither null nor dangling.
    pub fn reach_of(&mut self, pointer: &Operand, target: &Type) -> Fallible<Reach> {
        self.note_usage(target, Usage::Indexed);
        let pointer = self.unpack_alive(pointer, target)?;
        self.reach_within(&pointer)
    }

    pub fn reach_within(&mut self, pointer: &Pointer) -> Fallible<Reach> {
        let first = pointer.target.clone();
        let Some(start) = first.index.clone() else { return Ok(Reach { first, room: long(1) }) };
        let [low, high] = self.window(pointer);
        let mut room = self.difference(&high, &start);
        if start.as_int() != Some(0) {
            let inside =
                vec![self.compare(Comparison::LessOrEqual, &low, &start), self.less(&start, &high)];
            let is_inside = self.all(inside)?;
            room = self.select(is_inside, &room, &long(0))?;
        }
        Ok(Reach { first, room })
    }

    /// As [`Self::reach_of`], for a pointer that is used as a string.
    pub fn string_at(&mut self, pointer: &Operand, target: &Type) -> Fallible<Reach> {
        // With this a pointer says whether it is to a constant.
        self.note_usage(target, Usage::WrittenThrough);
        self.note_usage(target, Usage::Measured);
        self.reach_of(pointer, target)
    }

    /// `strlen`, or `strnlen` if there is a `size_t` for the most. The result is a `long`.
    pub fn string_length(&mut self, string: &Reach, most: Option<&Operand>) -> Fallible<Operand> {
        let bound = self.bound_on_length(string)?;
        self.measure(string, &bound, most)
    }

    /// The checks of `strlen`, which need no loop if a zero is in sight.
    pub fn require_terminator(&mut self, string: &Reach) -> Fallible<()> {
        let bound = self.bound_on_length(string)?;
        let must_search = self.compare(Comparison::GreaterOrEqual, &bound, &string.room);
        self.when(must_search, |this| this.measure(string, &bound, None).map(drop))
    }

    fn measure(
        &mut self,
        string: &Reach,
        bound: &Operand,
        most: Option<&Operand>,
    ) -> Fallible<Operand> {
        let most = most.map(|most| self.as_length(most)).transpose()?;
        let limit = most.as_ref().map_or(Ok(bound.clone()), |most| self.lesser_of(bound, most))?;
        let is_exact = self.is_constant_that(&string.first, |all| all.end_at_their_first_zero);
        let is_proving = self.is_proving();
        let is_known = self.all(vec![is_exact, is_proving])?;
        let start = self.select(is_known, &limit, &long(0))?;
        let length = self.count_while(start, &limit, |this, position| {
            let is_zero = this.is_zero_at(&string.first, position)?;
            Ok(this.not(is_zero))
        })?;
        let mut has_ended = self.less(&length, &string.room);
        match &most {
            Some(most) => {
                let has_enough = self.compare(Comparison::Equal, &length, most);
                has_ended = self.select(has_ended, &Operand::bool(true), &has_enough)?;
            }
            None => {
                let end = self.further(&string.first, length.clone());
                self.hint_end(&end);
            }
        }
        self.require(CheckKind::Bounds, "this string can lack its terminator", vec![has_ended]);
        Ok(length)
    }

    /// A `size_t` as a `long`. One too great for that is still more than any array's length.
    pub fn as_length(&mut self, size: &Operand) -> Fallible<Operand> {
        let modest = self.lesser_of(size, &Operand::int(LONG.max() / 4, SIZE))?;
        Ok(self.convert_integer(modest, LONG))
    }

    /// The distance to some zero, or else the room. A run does not look, as that would take inputs.
    fn bound_on_length(&mut self, string: &Reach) -> Fallible<Operand> {
        let Reach { first, room } = string;
        let conditions = vec![self.is_proving(), self.less(&long(0), room)];
        let looks = self.all(conditions)?;
        self.choose(looks, anf::Type::Int(LONG), |this, looks| {
            if !looks {
                return Ok(room.clone());
            }
            let last = this.plus(room, -1);
            let is_constant = this.is_constant_that(first, |all| all.end_with_zero);
            this.choose(is_constant, anf::Type::Int(LONG), |this, is_constant| {
                if is_constant {
                    return Ok(last.clone());
                }
                let ends_with_zero = this.is_zero_at(first, &last)?;
                let otherwise = this.select(ends_with_zero, &last, room)?;
                let Some(hinted) = this.hinted_distance(string) else { return Ok(otherwise) };
                let inside = this.in_range(&hinted, room);
                let is_inside = this.all(inside)?;
                let is_right = this.and_then(is_inside, |this| this.is_zero_at(first, &hinted))?;
                this.select(is_right, &hinted, &otherwise)
            })
        })
    }

    pub fn hinted_distance(&mut self, string: &Reach) -> Option<Operand> {
        let hint = self.end_hint(&string.first)?;
        let index = self.primitive(Primitive::RefGet, vec![hint], anf::Type::Int(LONG));
        Some(self.difference(&index, &string.start()))
    }

    pub fn is_zero_at(&mut self, first: &Location, distance: &Operand) -> Fallible<Operand> {
        let (element, zero) = (self.load_at(first, distance)?, self.zero(&first.ty));
        Ok(self.compare(Comparison::Equal, &element, &zero))
    }

    /// Makes the last element of what a new pointer leads to a zero.
    pub fn terminate(&mut self, pointer: &Operand, target: &Type) -> Fallible<()> {
        let string = self.reach_of(pointer, target)?;
        let (last, zero) = (self.plus(&string.room, -1), self.zero(target));
        self.store_at(&string.first, &last, zero)
    }

    /// The reference that holds the hint for an array, if it has one.
    pub fn end_hint(&mut self, array: &Location) -> Option<Operand> {
        let has_one = array.home.is_some() && self.form(array.ty.innermost()).has_end;
        array.end.clone().or_else(|| has_one.then(|| self.hint_of(array.home)))
    }

    /// All the objects of one declaration share a hint.
    pub fn hint_of(&mut self, mut home: Option<Home>) -> Operand {
        let mut start = 0;
        if let Some(Home::Variable(id)) = home {
            start = self.initial_text(id).map_or(0, |text| text.len() as i128);
            home = home.filter(|_| self.unit.variable(id).name.is_some());
        }
        let var = *self.library.end_hints.entry(home).or_insert_with(|| {
            let (ty, span) = (anf::Type::Ref(anf::Type::Int(LONG).into()), self.frame.span);
            let var = self.program.add_variable(None, ty, span);
            let start = vec![Atom::Literal(Literal::Int(start, LONG))];
            self.program.top.push(Step::Let {
                var,
                value: anf::Expr::Primitive(Primitive::RefNew, start),
                span,
            });
            var
        });
        Operand::Atom(Atom::Var(var))
    }

    /// A local array starts anew each time that its declaration is reached.
    pub fn hint_initial_end(&mut self, id: VariableId) {
        if self.form(self.unit.variable(id).ty.innermost()).has_end
            && let Some(text) = self.initial_text(id)
        {
            let operands = vec![self.hint_of(Some(Home::Variable(id))), long(text.len() as i128)];
            self.effect(Operation::Primitive(Primitive::RefSet), operands);
        }
    }

    /// Says that there is a zero here.
    pub fn hint_end(&mut self, element: &Location) {
        if let (Some(hint), Some(index)) = (element.end.clone(), element.index.clone()) {
            let index = self.convert_integer(index, LONG);
            self.effect(Operation::Primitive(Primitive::RefSet), vec![hint, index]);
        }
    }
}
