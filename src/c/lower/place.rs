//! Places: finds the slots or the memory that an lvalue names, and reads and writes them.

use std::sync::Arc;

use super::Lowering;
use super::facts::{Fact, Home, Usage};
use super::storage::Start;
use crate::anf::{self, CheckKind, Primitive};
use crate::c::Fallible;
use crate::c::graph::{Operand, Operation, Slot};
use crate::c::tree::{Duration, Place, PlaceKind, Symbol, VariableId};
use crate::c::types::{LONG, Type};

pub const OUT_OF_BOUNDS: &str = "this index can be outside its array";

/// How a local variable is kept.
#[derive(Clone)]
pub enum Local {
    Slots(Slots),
    Memory { storage: Slot, alive: Option<Slot> },
}

/// A variable whose address is not taken has a slot for each of its scalars.
#[derive(Clone)]
pub enum Slots {
    One(Slot),
    Members(Vec<Slots>),
}

#[derive(Clone)]
pub enum Resolved {
    Slots(Slots, Type),
    Memory(Location),
}

/// An object in memory.
#[derive(Clone)]
pub struct Location {
    pub ty: Type,
    pub storage: Operand,
    /// Present if the storage is made of arrays: where the object starts, counted in elements that
    /// are not arrays themselves.
    pub index: Option<Operand>,
    /// Whether the storage holds this object and nothing else.
    pub is_whole: bool,
    /// A reference to whether the object still exists, if it may not.
    pub alive: Option<Operand>,
    /// Whether the object may be written, if it may not.
    pub writable: Option<Operand>,
    /// A reference to the index at which its array may hold a zero. See `library/strings.rs`.
    pub end: Option<Operand>,
    pub owner: Owner,
    pub home: Option<Home>,
}

/// What an object is, or is a part of.
#[derive(Clone)]
pub enum Owner {
    Variable(VariableId),
    /// The target, of this type, of a pointer.
    Target(Type),
    /// An object that no C expression names.
    Nobody,
}

impl Location {
    /// All of some storage.
    pub fn new(ty: &Type, storage: Operand, is_many: bool) -> Location {
        let index = (is_many || matches!(ty, Type::Array(..))).then(|| Operand::int(0, LONG));
        let (alive, writable, home) = (None, None, None);
        Location {
            ty: ty.clone(),
            storage,
            index,
            is_whole: true,
            alive,
            writable,
            end: None,
            owner: Owner::Nobody,
            home,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn read(&mut self, place: &Place) -> Fallible<Operand> {
        match place.kind {
            PlaceKind::Variable(id) if self.is_constant(id) => self.constant(id),
            _ => self.resolve(place).and_then(|place| self.load(&place)),
        }
    }

    pub(super) fn resolve(&mut self, place: &Place) -> Fallible<Resolved> {
        self.stop_runs_if_unordered(place.span);
        self.at(place.span, |this| match &place.kind {
            PlaceKind::Variable(id) => Ok(this.variable(*id)),
            PlaceKind::Literal(id, initializer) => {
                this.declare(*id, Start::Given(initializer))?;
                Ok(this.variable(*id))
            }
            PlaceKind::Member(whole, position) => {
                this.resolve(whole).map(|whole| this.member(&whole, *position))
            }
            PlaceKind::Element(array, index) => {
                let (array, index) = (this.resolve(array)?, this.value(index)?);
                let Resolved::Memory(array @ Location { ty: Type::Array(_, length), .. }) = &array
                else {
                    return Ok(array);
                };
                let length = this.length(*length)?;
                let conditions = this.in_range(&index, &length);
                this.require(CheckKind::Bounds, OUT_OF_BOUNDS, conditions);
                this.element(array, index).map(Resolved::Memory)
            }
            PlaceKind::Target(pointer, index) => {
                let pointer = this.value(pointer)?;
                let index = index.as_ref().map(|index| this.value(index)).transpose()?;
                this.follow(pointer, index, &place.ty).map(Resolved::Memory)
            }
        })
    }

    /// An array whose address alone is wanted. It may be a row that does not exist, as in the
    /// `m[2]` that ends `int m[2][3]`, so this also gives the conditions under which it does.
    pub(super) fn resolve_row(&mut self, place: &Place) -> Fallible<(Resolved, Vec<Operand>)> {
        if !matches!(place.ty, Type::Array(..)) {
            return Ok((self.resolve(place)?, Vec::new()));
        }
        self.stop_runs_if_unordered(place.span);
        self.at(place.span, |this| match &place.kind {
            PlaceKind::Element(array, index) => {
                let ((array, mut conditions), index) =
                    (this.resolve_row(array)?, this.value(index)?);
                let Resolved::Memory(array @ Location { ty: Type::Array(_, length), .. }) = &array
                else {
                    return Ok((array, conditions));
                };
                let length = this.length(*length)?;
                conditions.extend(this.in_range(&index, &length));
                Ok((Resolved::Memory(this.element(array, index)?), conditions))
            }
            PlaceKind::Target(pointer, index) => {
                let pointer = this.value(pointer)?;
                let index = index.as_ref().map(|index| this.value(index)).transpose()?;
                let (row, conditions) = this.locate(pointer, index, &place.ty)?;
                Ok((Resolved::Memory(row), conditions))
            }
            _ => Ok((this.resolve(place)?, Vec::new())),
        })
    }

    pub(super) fn resolve_for_writing(&mut self, place: &Place) -> Fallible<Resolved> {
        let resolved = self.resolve(place)?;
        if let Resolved::Memory(location) = &resolved {
            self.permit_writing(location)?;
        }
        Ok(resolved)
    }

    pub(super) fn permit_writing(&mut self, location: &Location) -> Fallible<()> {
        self.note_write(location);
        match location.writable.clone() {
            Some(writable) => {
                self.require_defined(writable, "this can write to a string literal or a constant")
            }
            None => Ok(()),
        }
    }

    pub(super) fn note_write(&mut self, location: &Location) {
        match &location.owner {
            Owner::Variable(id)
                if matches!(self.unit.variable(*id).duration, Duration::Automatic { .. }) => {}
            Owner::Variable(id) => self.note(Fact::Written(*id)),
            Owner::Target(target) => self.note_usage(target, Usage::WrittenThrough),
            Owner::Nobody => {}
        }
    }

    pub(super) fn variable(&mut self, id: VariableId) -> Resolved {
        let variable = self.unit.variable(id);
        let (storage, alive) = match variable.duration {
            Duration::Automatic { .. } => match self.local(id) {
                Local::Slots(slots) => return Resolved::Slots(slots, variable.ty.clone()),
                Local::Memory { storage, alive } => {
                    (Operand::Slot(storage), alive.map(Operand::Slot))
                }
            },
            _ => (self.symbol(Symbol::Variable(id)), None),
        };
        let whole = Location::new(&variable.ty, storage, self.is_boxed(id));
        Resolved::Memory(Location {
            alive,
            owner: Owner::Variable(id),
            home: Some(Home::Variable(id)),
            ..whole
        })
    }

    pub(super) fn is_boxed(&self, id: VariableId) -> bool {
        self.knows(Fact::Boxed(Home::Variable(id)))
    }

    pub(super) fn local(&mut self, id: VariableId) -> Local {
        if let Some(local) = self.frame.locals.get(&id) {
            return local.clone();
        }
        let variable = self.unit.variable(id);
        let has_array = self.unit.structs.contains_array(&variable.ty);
        let local = if has_array || self.knows(Fact::Addressed(id)) {
            let ty = self.storage_type(&variable.ty, self.is_boxed(id));
            let storage = self.frame.graph.add_slot(variable.name.clone(), ty, variable.span);
            self.note_view(variable.name.as_deref(), variable.span, &variable.ty, true);
            let flag = anf::Type::Ref(Arc::new(anf::Type::Bool));
            Local::Memory {
                storage,
                alive: self.knows(Fact::Watched(id)).then(|| self.temporary(flag)),
            }
        } else {
            Local::Slots(
                self.at(variable.span, |this| this.slots(variable.name.clone(), &variable.ty)),
            )
        };
        self.frame.locals.insert(id, local.clone());
        local
    }

    fn slots(&mut self, name: Option<String>, ty: &Type) -> Slots {
        let Type::Struct(id) = ty else {
            self.note_view(name.as_deref(), self.frame.span, ty, false);
            let ty = self.value_type(ty);
            return Slots::One(self.frame.graph.add_slot(name, ty, self.frame.span));
        };
        let members = self.unit.structs.members(*id).iter();
        Slots::Members(
            members
                .map(|member| {
                    self.slots(name.as_deref().map(|name| member.path_from(name)), &member.ty)
                })
                .collect(),
        )
    }

    /// Gives slots their first values.
    pub(super) fn start_slots(&mut self, slots: &Slots, ty: &Type, start: &Start) -> Fallible<()> {
        let value = match (slots, ty, start) {
            // Each member is an input only if it may be read.
            (Slots::Members(members), Type::Struct(id), Start::Any(..)) => {
                let mut members = members.iter().zip(self.unit.structs.members(*id));
                return members.try_for_each(|(slots, member)| {
                    self.start_slots(slots, &member.ty, &start.member(member))
                });
            }
            _ => self.first_value(ty, start)?,
        };
        self.set_slots(slots, value);
        Ok(())
    }

    fn set_slots(&mut self, slots: &Slots, value: Operand) {
        match slots {
            Slots::One(slot) => self.set(*slot, value),
            Slots::Members(members) => {
                for (position, member) in members.iter().enumerate() {
                    let part = self.field(&value, position);
                    self.set_slots(member, part);
                }
            }
        }
    }

    fn get_slots(&mut self, slots: &Slots) -> Operand {
        match slots {
            Slots::One(slot) => self.get(*slot),
            Slots::Members(members) => {
                let parts = members.iter().map(|member| self.get_slots(member)).collect();
                self.tuple(parts)
            }
        }
    }

    pub(super) fn member(&mut self, whole: &Resolved, position: usize) -> Resolved {
        match whole {
            Resolved::Slots(Slots::Members(members), Type::Struct(id)) => Resolved::Slots(
                members[position].clone(),
                self.unit.structs.members(*id)[position].ty.clone(),
            ),
            Resolved::Memory(whole) => Resolved::Memory(self.member_location(whole, position)),
            Resolved::Slots(..) => whole.clone(),
        }
    }

    pub(super) fn member_location(&mut self, whole: &Location, position: usize) -> Location {
        let Type::Struct(id) = whole.ty else { return whole.clone() };
        let (ty, home) = (&self.unit.structs.members(id)[position].ty, Home::Member(id, position));
        let storage = self.field(&whole.storage, position);
        let own = Location::new(ty, storage, self.knows(Fact::Boxed(home)));
        let index =
            match &whole.index {
                Some(index) if ty.fixed_count() == Some(1) => Some(index.clone()),
                Some(index) => Some(self.product(
                    index.clone(),
                    Operand::int(ty.fixed_count().unwrap_or(1).into(), LONG),
                )),
                None => own.index,
            };
        Location { ty: own.ty, storage: own.storage, index, home: Some(home), ..whole.clone() }
    }

    /// The element of an array at an index that is known to be in range.
    pub(super) fn element(&mut self, array: &Location, index: Operand) -> Fallible<Location> {
        let Type::Array(element, _) = &array.ty else { return Ok(array.clone()) };
        let start = self.scaled(index, element)?;
        Ok(Location { ty: Type::clone(element), ..self.further(array, start) })
    }

    /// The object that lies this many innermost elements into `first`, or after it.
    pub(super) fn further(&mut self, first: &Location, distance: Operand) -> Location {
        let index = match &first.index {
            Some(start) if start.as_int() == Some(0) => Some(distance),
            start => start.clone().map(|start| self.sum(start, distance)),
        };
        Location {
            ty: first.ty.innermost().clone(),
            index,
            is_whole: false,
            end: self.end_hint(first),
            home: None,
            ..first.clone()
        }
    }

    /// The value of a struct is a tuple, in which an array is a copy of its storage.
    pub(super) fn load(&mut self, place: &Resolved) -> Fallible<Operand> {
        let location = match place {
            Resolved::Slots(slots, _) => return Ok(self.get_slots(slots)),
            Resolved::Memory(location) => location,
        };
        match &location.ty {
            Type::Struct(id) => {
                let parts = (0..self.unit.structs.members(*id).len()).map(|position| {
                    let member = self.member(place, position);
                    self.load(&member)
                });
                let parts = parts.collect::<Fallible<_>>()?;
                Ok(self.tuple(parts))
            }
            Type::Array(..) => {
                let (copy, count) = (
                    self.allocate(None, &location.ty, true, &Start::Zero)?,
                    self.count(&location.ty)?,
                );
                self.copy(&Location::new(&location.ty, copy.clone(), true), location, &count)?;
                Ok(copy)
            }
            _ if let Some(argument) = self.load_if_argument(location)? => Ok(argument),
            scalar => {
                let primitive =
                    if location.index.is_some() { Primitive::ArrayGet } else { Primitive::RefGet };
                let operands = [location.storage.clone()].into_iter().chain(location.index.clone());
                let ty = self.value_type(scalar);
                let value = self.primitive(primitive, operands.collect(), ty);
                match (scalar, &location.index) {
                    // An element that is an input may be any `double`.
                    (Type::Float, Some(_)) => self.convert_number(value, &Type::Double, scalar),
                    _ => Ok(value),
                }
            }
        }
    }

    pub(super) fn store(&mut self, place: &Resolved, value: Operand) -> Fallible<()> {
        let location = match place {
            Resolved::Slots(slots, ty) => {
                self.note_within(ty, Usage::Reassigned);
                self.set_slots(slots, value);
                return Ok(());
            }
            Resolved::Memory(location) => location,
        };
        match &location.ty {
            Type::Struct(id) => {
                (0..self.unit.structs.members(*id).len()).try_for_each(|position| {
                    let (member, part) =
                        (self.member(place, position), self.field(&value, position));
                    self.store(&member, part)
                })
            }
            Type::Array(..) => {
                let count = self.count(&location.ty)?;
                self.copy(location, &Location::new(&location.ty, value, true), &count)
            }
            scalar => {
                self.note_within(scalar, Usage::Escapes);
                if value.as_int() == Some(0) {
                    self.hint_end(location);
                }
                let primitive =
                    if location.index.is_some() { Primitive::ArraySet } else { Primitive::RefSet };
                let operands = [location.storage.clone()].into_iter().chain(location.index.clone());
                self.effect(Operation::Primitive(primitive), operands.chain([value]).collect());
                Ok(())
            }
        }
    }

    /// Copies this many innermost elements.
    pub(super) fn copy(&mut self, to: &Location, from: &Location, count: &Operand) -> Fallible<()> {
        self.repeat(count, |this, position| {
            let [to, from] =
                [to, from].map(|first| Resolved::Memory(this.further(first, position.clone())));
            let value = this.load(&from)?;
            this.store(&to, value)
        })
    }
}
