//! `memset`, `memcpy`, `memmove` and `memcmp`, on whole elements of one type.

use super::strings::Reach;
use super::{long, target_of};
use crate::anf::{self, Arithmetic, Bits, CheckKind, Comparison, IntKind, Primitive};
use crate::c::graph::Operand;
use crate::c::library::Origin;
use crate::c::lower::Lowering;
use crate::c::lower::facts::Usage;
use crate::c::lower::place::Location;
use crate::c::lower::storage::Start;
use crate::c::tree::{Expr, ExprKind, PlaceKind};
use crate::c::types::{INT, LONG, SIZE, Type};
use crate::c::{Fallible, unsupported};

pub const BYTE: IntKind = IntKind { bits: 8, signed: false };

impl Lowering<'_> {
    pub fn fill_bytes(&mut self, arguments: &[Expr]) -> Fallible<Operand> {
        let values = self.right_to_left(arguments)?;
        let element = self.element_behind(&arguments[0])?;
        let count = self.element_count(&values[2], &element)?;
        let to = self.elements_behind(&arguments[0], &values[0], &count)?;
        let is_zero = arguments[1].as_int() == Some(0);
        let start = if is_zero { Start::Zero } else { Start::Value(values[1].clone()) };
        self.write_each(&to, &count, |this, first, position| {
            let value = this.first_value(&element, &start)?;
            this.store_at(first, &position, value)
        })?;
        if is_zero && self.form(&element).has_end {
            let (last, zero) = (self.plus(&count, -1), self.zero(&element));
            let has_last = self.less(&long(0), &count);
            self.when(has_last, |this| this.store_at(&to.first, &last, zero.clone()))?;
        }
        Ok(values[0].clone())
    }

    pub fn copy_bytes(&mut self, arguments: &[Expr], may_overlap: bool) -> Fallible<Operand> {
        let name = if may_overlap { "memmove" } else { "memcpy" };
        let values = self.right_to_left(arguments)?;
        let (count, [to, from]) = self.two_sides(name, arguments, &values)?;
        let last = self.plus(&count, -1);
        let goes_up = match may_overlap {
            true => self.compare(Comparison::LessOrEqual, &to.start(), &from.start()),
            false => {
                self.require_apart([(&to.first, &count), (&from.first, &count)])?;
                Operand::bool(true)
            }
        };
        // A proof loses track of elements in a loop. Those that may end a string are copied again.
        let mut ends = Vec::new();
        if self.form(&to.first.ty).has_end {
            for position in [Some(last.clone()), self.hinted_distance(&from)].into_iter().flatten()
            {
                let mut conditions = self.in_range(&position, &count);
                conditions.push(self.is_proving());
                let is_copied = self.all(conditions)?;
                let is_end = self.and_then(is_copied, |this| {
                    let is_last = this.plus(&from.room, -1);
                    let is_last = this.compare(Comparison::Equal, &position, &is_last);
                    let is_constant = this.is_constant_that(&from.first, |all| all.end_with_zero);
                    let (is_known, is_zero) = (
                        this.all(vec![is_last, is_constant])?,
                        this.is_zero_at(&from.first, &position)?,
                    );
                    this.select(is_known, &Operand::bool(true), &is_zero)
                })?;
                ends.push((position, is_end));
            }
        }
        self.write_each(&to, &count, |this, first, step| {
            let position =
                this.choose(goes_up.clone(), anf::Type::Int(LONG), |this, goes_up| {
                    Ok(if goes_up { step.clone() } else { this.difference(&last, &step) })
                })?;
            let value = this.load_at(&from.first, &position)?;
            this.store_at(first, &position, value)
        })?;
        for (position, is_end) in ends {
            let zero = self.zero(&to.first.ty);
            self.when(is_end, |this| this.store_at(&to.first, &position, zero.clone()))?;
        }
        Ok(values[0].clone())
    }

    pub fn compare_bytes(&mut self, arguments: &[Expr]) -> Fallible<Operand> {
        let values = self.right_to_left(arguments)?;
        let (count, sides) = self.two_sides("memcmp", arguments, &values)?;
        let Type::Int(kind) = *sides[0].first.ty.innermost() else {
            return unsupported(self.frame.span, "`memcmp` of anything but integers");
        };
        let load = |this: &mut Self, position: &Operand| -> Fallible<[Operand; 2]> {
            Ok([this.load_at(&sides[0].first, position)?, this.load_at(&sides[1].first, position)?])
        };
        let same = self.count_while(long(0), &count, |this, position| {
            load(this, position).map(|[left, right]| this.compare(Comparison::Equal, &left, &right))
        })?;
        let differ = self.less(&same, &count);
        let order = self.choose(differ, anf::Type::Int(INT), |this, differ| {
            let mut order = Operand::int(0, INT);
            if differ {
                let elements = load(this, &same)?;
                // The least byte comes first in memory, and so has the last word.
                for shift in (0..kind.bits).step_by(8).rev() {
                    let mut bytes = Vec::new();
                    for element in &elements {
                        let shifted = match shift {
                            0 => element.clone(),
                            _ => {
                                this.bits(Bits::ShiftRight, element.clone(), long(shift.into()))?
                            }
                        };
                        let byte = this.convert_integer(shifted, BYTE);
                        bytes.push(this.convert_integer(byte, INT));
                    }
                    let is_equal = this.compare(Comparison::Equal, &bytes[0], &bytes[1]);
                    let own = this.arithmetic(Arithmetic::Subtract, bytes, &Type::INT)?;
                    order = this.select(is_equal, &order, &own)?;
                }
            }
            Ok(order)
        })?;
        self.with_open_magnitude(&order, Origin::MemoryComparison)
    }

    /// The number of elements, and the elements, of a call `f(left, right, size)`.
    fn two_sides(
        &mut self,
        name: &str,
        arguments: &[Expr],
        values: &[Operand],
    ) -> Fallible<(Operand, [Reach; 2])> {
        let element = self.element_behind(&arguments[0])?;
        if element != self.element_behind(&arguments[1])? {
            return unsupported(
                self.frame.span,
                format!("`{name}` between objects of different types"),
            );
        }
        let count = self.element_count(&values[2], &element)?;
        let left = self.elements_behind(&arguments[0], &values[0], &count)?;
        let right = self.elements_behind(&arguments[1], &values[1], &count)?;
        Ok((count, [left, right]))
    }

    /// The type of the innermost elements that a pointer leads to.
    pub fn element_behind(&self, pointer: &Expr) -> Fallible<Type> {
        let (element, structs) = (target_of(pointer).innermost(), &self.unit.structs);
        match structs.layout(element) {
            Some(_) => Ok(element.clone()),
            None => unsupported(
                pointer.span,
                structs
                    .obstacle(element)
                    .unwrap_or("the size of a type that is packed, aligned or incomplete"),
            ),
        }
    }

    pub fn size_of(&self, ty: &Type) -> i128 {
        self.unit.structs.layout(ty).map_or(1, |layout| layout.size.into())
    }

    /// How many elements a `size_t` of bytes is.
    pub fn element_count(&mut self, size: &Operand, element: &Type) -> Fallible<Operand> {
        let each = self.size_of(element);
        let count = match size.as_int() {
            _ if each == 1 => size.clone(),
            Some(size) if size % each == 0 => Operand::int(size / each, SIZE),
            _ => {
                let operands = vec![size.clone(), Operand::int(each, SIZE)];
                let rest =
                    self.arithmetic(Arithmetic::Remainder, operands.clone(), &Type::Int(SIZE))?;
                let is_whole = self.compare(Comparison::Equal, &rest, &Operand::int(0, SIZE));
                let message = "this size may not be that of a whole number of elements";
                self.require_defined(is_whole, message)?;
                self.arithmetic(Arithmetic::Divide, operands, &Type::Int(SIZE))?
            }
        };
        self.as_length(&count)
    }

    /// Checks that a pointer has room for `count` innermost elements. The rows of an array lie side
    /// by side, so a function that works on bytes may go on from one to the next.
    pub fn elements_behind(
        &mut self,
        argument: &Expr,
        pointer: &Operand,
        count: &Operand,
    ) -> Fallible<Reach> {
        const MESSAGE: &str = "this size can be greater than its array";
        let target = target_of(argument);
        if count.as_int() != Some(1) {
            self.note_usage(target, Usage::Indexed);
        }
        let mut pointer = self.unpack_alive(pointer, target)?;
        pointer.target.ty = target.innermost().clone();
        let row = pointer.window.take_if(|_| is_in_one_array(argument));
        let mut reach = self.reach_within(&pointer)?;
        let fits = self.compare(Comparison::LessOrEqual, count, &reach.room);
        if row.is_none() && pointer.window.is_some() && self.has_rows_of(target.innermost()) {
            // The pointer is into a row or else into a member, and does not say which.
            pointer.window = None;
            reach = self.reach_within(&pointer)?;
            let fits_in_all = self.compare(Comparison::LessOrEqual, count, &reach.room);
            self.require(CheckKind::Bounds, MESSAGE, vec![fits_in_all]);
            if self.has_members_of(target.innermost()) {
                self.require_defined(fits, MESSAGE)?;
            }
        } else {
            self.require(CheckKind::Bounds, MESSAGE, vec![fits]);
        }
        Ok(reach)
    }

    fn has_rows_of(&self, element: &Type) -> bool {
        let members = self.unit.structs.0.iter().flat_map(|own| own.members.iter().flatten());
        let mut types =
            self.unit.variables.iter().map(|own| &own.ty).chain(members.map(|own| &own.ty));
        types.any(|ty| {
            matches!(ty, Type::Array(row, _) | Type::Pointer(row) if matches!(**row, Type::Array(..)) && row.innermost() == element)
        })
    }

    /// Whether some variable holds, or points to, a struct with such elements.
    fn has_members_of(&self, element: &Type) -> bool {
        let is_model = |ty: &Type| self.unit.linkage.stream.as_ref() == Some(ty);
        let mut pending: Vec<&Type> = self.unit.variables.iter().map(|own| &own.ty).collect();
        let mut seen = std::collections::BTreeSet::new();
        while let Some(ty) = pending.pop() {
            match ty.innermost() {
                Type::Pointer(target) => pending.push(target),
                whole @ Type::Struct(id) if !is_model(whole) && seen.insert(*id) => {
                    let members = self.unit.structs.members(*id);
                    if members.iter().any(|member| member.ty.innermost() == element) {
                        return true;
                    }
                    pending.extend(members.iter().map(|member| &member.ty));
                }
                _ => {}
            }
        }
        false
    }

    /// Runs `write` on the first element and each position below `count`.
    pub fn write_each(
        &mut self,
        to: &Reach,
        count: &Operand,
        mut write: impl FnMut(&mut Self, &Location, Operand) -> Fallible<()>,
    ) -> Fallible<()> {
        self.permit_writing(&to.first)?;
        // A proof loses track of elements in a loop. Zeros beyond it are stored again.
        let mut kept = Vec::new();
        if self.form(&to.first.ty).has_end {
            for position in
                [Some(self.plus(&to.room, -1)), self.hinted_distance(to)].into_iter().flatten()
            {
                let conditions = vec![
                    self.is_proving(),
                    self.compare(Comparison::LessOrEqual, count, &position),
                    self.less(&position, &to.room),
                ];
                let is_beyond = self.all(conditions)?;
                let is_zero =
                    self.and_then(is_beyond, |this| this.is_zero_at(&to.first, &position))?;
                kept.push((position, is_zero));
            }
        }
        let unhinted = Location { end: None, home: None, ..to.first.clone() };
        self.repeat(count, |this, position| write(this, &unhinted, position))?;
        for (position, is_zero) in kept {
            let zero = self.zero(&to.first.ty);
            self.when(is_zero, |this| this.store_at(&unhinted, &position, zero.clone()))?;
        }
        Ok(())
    }

    /// Each side is its first element and their number. The first side is written.
    pub fn require_apart(&mut self, sides: [(&Location, &Operand); 2]) -> Fallible<()> {
        let [Some(this), Some(that)] = sides.map(|(first, _)| first.index.clone()) else {
            return Ok(());
        };
        if sides[0].0.ty != sides[1].0.ty {
            return Ok(());
        }
        let leaves = sides.map(|(first, _)| self.first_leaf(&first.storage, &first.ty).0);
        // A proof may not know which array is which, but still tell two apart by these.
        let lengths = leaves
            .clone()
            .map(|leaf| self.primitive(Primitive::Length, vec![leaf], anf::Type::INT));
        let mut conditions = vec![self.compare(Comparison::Equal, &lengths[0], &lengths[1])];
        conditions.extend(sides[1].0.writable.clone());
        conditions.push(self.primitive(Primitive::Same, leaves.into(), anf::Type::Bool));
        for (start, count, other) in [(&this, sides[0].1, &that), (&that, sides[1].1, &this)] {
            let end = self.sum(start.clone(), count.clone());
            conditions.extend([self.less(&long(0), count), self.less(other, &end)]);
        }
        let overlap = self.all(conditions)?;
        let are_apart = self.not(overlap);
        self.require(CheckKind::Bounds, "the two sides of this copy can overlap", vec![are_apart]);
        Ok(())
    }
}

/// Whether a pointer is evidently into an array, nested or not, that has its storage to itself.
fn is_in_one_array(pointer: &Expr) -> bool {
    let mut place = match &pointer.kind {
        ExprKind::Offset(operands) => return is_in_one_array(&operands[0]),
        ExprKind::Address(place) => place,
        _ => return false,
    };
    while let PlaceKind::Element(array, _) = &place.kind {
        place = array;
    }
    while let PlaceKind::Member(whole, _) = &place.kind {
        place = whole;
    }
    place.is_variable()
}
