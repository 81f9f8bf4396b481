//! How objects are stored, and how they come to be.
//!
//! A single scalar is a reference, and a struct is a tuple of its members' storage. Many objects
//! of one type are stored in the same shape with an array at each leaf, so an array of structs is
//! a tuple of arrays, and an array of arrays is flat.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Lowering;
use super::facts::{Fact, Home, Usage};
use super::place::{Location, Resolved};
use crate::anf::{self, Computed, Contract, InputKind, InputSite, Primitive};
use crate::c::graph::{Operand, Operation};
use crate::c::tree::{Initializer, Variable};
use crate::c::types::{LONG, Length, Member, Signature, Type};
use crate::c::{Fallible, unsupported};

/// What a new object holds.
#[derive(Clone)]
pub enum Start<'s> {
    Zero,
    /// Inputs of this kind and name.
    Any(InputKind, String),
    Given(&'s Initializer),
    Value(Operand),
}

impl Start<'_> {
    pub fn any(variable: &Variable) -> Self {
        Start::Any(InputKind::Uninitialised, variable.name.clone().unwrap_or_default())
    }

    /// For a member that has no value of its own.
    pub fn member(&self, member: &Member) -> Self {
        match self {
            Start::Any(kind, name) => Start::Any(*kind, member.path_from(name)),
            _ => Start::Zero,
        }
    }
}

/// An initialiser whose expressions have been evaluated.
enum Filled {
    Value(Operand),
    Parts(BTreeMap<u64, Filled>),
}

/// The values that hold arrays, by their paths. They are copied in once the object exists.
type Copies = Vec<(Vec<u64>, Operand)>;

impl Lowering<'_> {
    pub(super) fn value_type(&mut self, ty: &Type) -> anf::Type {
        match ty {
            Type::Bool => anf::Type::Bool,
            Type::Int(kind) => anf::Type::Int(*kind),
            Type::Float | Type::Double => anf::Type::Float,
            Type::Pointer(target) => self.pointer_type(target),
            Type::Array(..) => self.storage_type(ty, true),
            Type::Struct(id) if self.unit.structs.obstacle(ty).is_none() => anf::Type::Tuple(
                self.unit
                    .structs
                    .members(*id)
                    .iter()
                    .map(|member| self.value_type(&member.ty))
                    .collect(),
            ),
            _ => anf::Type::unit(),
        }
    }

    pub(super) fn storage_type(&mut self, ty: &Type, is_many: bool) -> anf::Type {
        match ty {
            Type::Function(signature) => self.function_type(signature),
            Type::Array(element, _) => self.storage_type(element, true),
            Type::Struct(id) if self.unit.structs.obstacle(ty).is_none() => {
                let members =
                    self.unit.structs.members(*id).iter().enumerate().map(|(position, member)| {
                        self.storage_type(
                            &member.ty,
                            is_many || self.knows(Fact::Boxed(Home::Member(*id, position))),
                        )
                    });
                anf::Type::Tuple(members.collect())
            }
            _ if is_many => anf::Type::Array(Arc::new(self.value_type(ty))),
            _ => anf::Type::Ref(Arc::new(self.value_type(ty))),
        }
    }

    pub(super) fn function_type(&mut self, signature: &Signature) -> anf::Type {
        let mut parameters: Vec<anf::Type> =
            signature.parameters.iter().map(|ty| self.value_type(ty)).collect();
        parameters.resize(parameters.len().max(1), anf::Type::unit());
        anf::Type::function(parameters.into_iter(), self.value_type(&signature.result))
    }

    pub(super) fn length(&mut self, length: Length) -> Fallible<Operand> {
        match length {
            Length::Fixed(length) => Ok(Operand::int(length.into(), LONG)),
            Length::Variable(holder) => {
                let holder = self.variable(holder);
                self.load(&holder)
            }
            Length::Unknown => unsupported(self.frame.span, "arrays of unknown length"),
        }
    }

    /// How many innermost elements an object of this type has.
    pub(super) fn count(&mut self, ty: &Type) -> Fallible<Operand> {
        self.scaled(Operand::int(1, LONG), ty)
    }

    /// How many innermost elements this many objects of a type have.
    pub(super) fn scaled(&mut self, number: Operand, ty: &Type) -> Fallible<Operand> {
        let Type::Array(element, length) = ty else { return Ok(number) };
        let length = self.length(*length)?;
        let count = self.scaled(length, element)?;
        Ok(self.product(number, count))
    }

    /// The value with which an object of this type starts.
    pub(super) fn first_value(&mut self, ty: &Type, start: &Start) -> Fallible<Operand> {
        if let Some(what) = self.unit.structs.obstacle(ty) {
            return unsupported(self.frame.span, what);
        }
        match (ty, start) {
            (_, Start::Value(value)) => Ok(value.clone()),
            (_, Start::Given(Initializer::Value(value))) => self.value(value),
            (Type::Array(..), _) => self.allocate(None, ty, true, start),
            (Type::Struct(id), _) => {
                let parts = (0..).zip(self.unit.structs.members(*id)).map(|(position, member)| {
                    let given = match start {
                        Start::Given(Initializer::Parts(parts)) => parts.get(&position),
                        _ => None,
                    };
                    self.first_value(
                        &member.ty,
                        &given.map_or_else(|| start.member(member), Start::Given),
                    )
                });
                let parts = parts.collect::<Fallible<_>>()?;
                Ok(self.tuple(parts))
            }
            (Type::Pointer(target), Start::Any(..)) => Ok(self.unset_pointer(target)),
            (_, Start::Any(kind, name)) => {
                Ok(self.input(*kind, name, ty, Contract::Any, *kind == InputKind::Uninitialised))
            }
            _ => Ok(self.zero(ty)),
        }
    }

    /// Any number of an arithmetic type that keeps the contract.
    pub(super) fn input(
        &mut self,
        kind: InputKind,
        name: &str,
        ty: &Type,
        contract: Contract,
        optional: bool,
    ) -> Operand {
        let site = self.site(kind, name, ty);
        let core = site.ty.clone();
        let value = self.emit(
            Operation::Input { site, contract: Box::new(contract), optional },
            Vec::new(),
            core,
        );
        if *ty == Type::Float {
            self.computed(Computed::Float("single"), vec![value])
        } else {
            value
        }
    }

    pub(super) fn site(&mut self, kind: InputKind, name: &str, ty: &Type) -> Box<InputSite> {
        Box::new(InputSite {
            kind,
            name: name.to_owned(),
            ty: self.value_type(ty),
            span: self.frame.span,
        })
    }

    /// New storage for one object. Its members are named after it, if it has a name.
    pub(super) fn allocate(
        &mut self,
        name: Option<&str>,
        ty: &Type,
        is_boxed: bool,
        start: &Start,
    ) -> Fallible<Operand> {
        if let Some(what) = self.unit.structs.obstacle(ty) {
            return unsupported(self.frame.span, what);
        }
        let mut copies = Copies::new();
        let filled = match start {
            Start::Given(initializer) => {
                Some(self.fill(initializer, &mut Vec::new(), &mut copies)?)
            }
            Start::Value(value) => Some(self.filled_with(value.clone(), ty, &[], &mut copies)),
            Start::Zero | Start::Any(..) => None,
        };
        let blank = if filled.is_some() { &Start::Zero } else { start };
        let count = is_boxed.then(|| Operand::int(1, LONG));
        let storage = self.allocate_each(
            name,
            ty,
            count,
            filled.map(|filled| (0, filled)).into_iter().collect(),
            blank,
        )?;
        for (path, value) in copies {
            let mut location = Location::new(ty, storage.clone(), is_boxed);
            for step in path {
                location = match location.ty {
                    Type::Struct(_) => self.member_location(&location, step as usize),
                    _ => self.element(&location, Operand::int(step.into(), LONG))?,
                };
            }
            self.store(&Resolved::Memory(location), value)?;
        }
        Ok(storage)
    }

    fn fill(
        &mut self,
        initializer: &Initializer,
        path: &mut Vec<u64>,
        copies: &mut Copies,
    ) -> Fallible<Filled> {
        let parts = match initializer {
            Initializer::Value(expr) => {
                return self
                    .value(expr)
                    .map(|value| self.filled_with(value, &expr.ty, path, copies));
            }
            Initializer::Parts(parts) => parts,
        };
        let mut filled = BTreeMap::new();
        for (position, part) in parts {
            path.push(*position);
            filled.insert(*position, self.fill(part, path, copies)?);
            path.pop();
        }
        Ok(Filled::Parts(filled))
    }

    fn filled_with(&self, value: Operand, ty: &Type, path: &[u64], copies: &mut Copies) -> Filled {
        if self.unit.structs.contains_array(ty) {
            copies.push((path.to_vec(), value));
            return Filled::Parts(BTreeMap::new());
        }
        Filled::Value(value)
    }

    /// Storage for `count` objects, or for a single one.
    pub(super) fn allocate_blank(
        &mut self,
        ty: &Type,
        count: Option<Operand>,
        blank: &Start,
    ) -> Fallible<Operand> {
        self.allocate_each(None, ty, count, Vec::new(), blank)
    }

    /// The objects that `given` lacks start as `blank`.
    fn allocate_each(
        &mut self,
        name: Option<&str>,
        ty: &Type,
        count: Option<Operand>,
        mut given: Vec<(u64, Filled)>,
        blank: &Start,
    ) -> Fallible<Operand> {
        match ty {
            Type::Array(element, length) => {
                let length = self.length(*length)?;
                let stride = length.as_int().unwrap_or(0) as u64;
                let count = self.product(count.unwrap_or(Operand::int(1, LONG)), length);
                let elements = given.into_iter().flat_map(|(outer, filled)| {
                    let parts =
                        if let Filled::Parts(parts) = filled { parts } else { BTreeMap::new() };
                    parts.into_iter().map(move |(inner, part)| {
                        (outer.wrapping_mul(stride).wrapping_add(inner), part)
                    })
                });
                self.allocate_each(name, element, Some(count), elements.collect(), blank)
            }
            Type::Struct(id) if self.unit.structs.obstacle(ty).is_none() => {
                let mut parts = Vec::new();
                for (position, member) in self.unit.structs.members(*id).iter().enumerate() {
                    let own = given.iter_mut().filter_map(|(index, filled)| match filled {
                        Filled::Parts(parts) => Some((*index, parts.remove(&(position as u64))?)),
                        Filled::Value(whole) => {
                            Some((*index, Filled::Value(self.field(whole, position))))
                        }
                    });
                    let own = own.collect();
                    let is_boxed = self.knows(Fact::Boxed(Home::Member(*id, position)));
                    let count = count.clone().or_else(|| is_boxed.then(|| Operand::int(1, LONG)));
                    let name = name.map(|name| member.path_from(name));
                    let part = self.allocate_each(
                        name.as_deref(),
                        &member.ty,
                        count,
                        own,
                        &blank.member(member),
                    )?;
                    if let Operand::Slot(slot) = part {
                        self.frame.graph.slots[slot.index()].name = name;
                    }
                    parts.push(part);
                }
                Ok(self.tuple(parts))
            }
            _ => {
                let values = given.into_iter().filter_map(|(index, filled)| match filled {
                    Filled::Value(value) => Some((index, value)),
                    Filled::Parts(_) => None,
                });
                self.allocate_scalars(ty, count, values.collect(), blank)
            }
        }
    }

    fn allocate_scalars(
        &mut self,
        ty: &Type,
        count: Option<Operand>,
        mut given: Vec<(u64, Operand)>,
        blank: &Start,
    ) -> Fallible<Operand> {
        let Some(count) = count else {
            let value = match given.pop() {
                Some((_, value)) => value,
                None if self.unit.structs.obstacle(ty).is_some() => Operand::UNIT,
                None => self.first_value(ty, blank)?,
            };
            return Ok(self.reference(value));
        };
        let (element, array_type) = (self.value_type(ty), self.storage_type(ty, true));
        if count.as_int() == Some(given.len() as i128) && !given.is_empty() {
            let values = given.into_iter().map(|(_, value)| value).collect();
            return Ok(self.primitive(Primitive::ArrayOf(element), values, array_type));
        }
        let filler = match (ty, blank) {
            (Type::Pointer(target), Start::Any(..)) => self.special_pointer(target, Usage::Unknown),
            _ => self.zero(ty),
        };
        let array = self.primitive(Primitive::ArrayMake, vec![count, filler.clone()], array_type);
        if let (Start::Any(kind, name), true) = (blank, ty.is_arithmetic()) {
            let site = self.site(*kind, name, ty);
            self.effect(Operation::Scramble(site), vec![array.clone()]);
        }
        for (index, value) in
            given.into_iter().filter(|(_, value)| value.as_int().is_none() || *value != filler)
        {
            let operands = vec![array.clone(), Operand::int(index.into(), LONG), value];
            self.effect(Operation::Primitive(Primitive::ArraySet), operands);
        }
        Ok(array)
    }

    /// Gives any value to each scalar of `count` innermost elements, or of all the storage.
    pub(super) fn scramble(
        &mut self,
        first: &Location,
        count: Option<&Operand>,
        name: &str,
    ) -> Fallible<()> {
        let ty = first.ty.innermost();
        if let Some(count) = count {
            return self.repeat(count, |this, position| {
                let value =
                    this.first_value(ty, &Start::Any(InputKind::Uninitialised, name.to_owned()))?;
                let element = this.further(first, position);
                this.store(&Resolved::Memory(element), value)
            });
        }
        match ty {
            Type::Struct(id) => self.unit.structs.members(*id).iter().enumerate().try_for_each(
                |(position, member)| {
                    let part = self
                        .member_location(&Location { ty: ty.clone(), ..first.clone() }, position);
                    self.scramble(&part, None, &member.path_from(name))
                },
            ),
            _ if first.index.is_none() => self.scramble(first, Some(&Operand::int(1, LONG)), name),
            _ => {
                let site = self.site(InputKind::Uninitialised, name, ty);
                self.effect(Operation::Scramble(site), vec![first.storage.clone()]);
                Ok(())
            }
        }
    }

    /// The first reference or array in the storage of a type, and how many scalars of each
    /// innermost element it holds.
    pub(super) fn first_leaf(&mut self, storage: &Operand, ty: &Type) -> (Operand, u64) {
        match ty.innermost() {
            inner @ Type::Struct(id) if self.unit.structs.obstacle(inner).is_none() => {
                let (member, part) =
                    (&self.unit.structs.members(*id)[0].ty, self.field(storage, 0));
                let (leaf, count) = self.first_leaf(&part, member);
                (leaf, count.saturating_mul(member.fixed_count().unwrap_or(1)))
            }
            _ => (storage.clone(), 1),
        }
    }

    pub(super) fn unspecified(&mut self, ty: anf::Type) -> Operand {
        self.computed(Computed::Unspecified(ty), Vec::new())
    }
}
