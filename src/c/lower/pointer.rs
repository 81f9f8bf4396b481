//! Pointers: the storage of their target, and whatever else the program's use of them calls for.
//!
//! A pointer is that storage alone, or a tuple with the further parts that its [`Form`] lists. If
//! it can be null or unknown, it is a data value with that as the content of one constructor.
//!
//! [`Form`]: super::facts::Form

use std::sync::Arc;

use super::Lowering;
use super::facts::{Fact, Usage};
use super::place::{Location, OUT_OF_BOUNDS, Owner, Resolved};
use crate::anf::{self, Arithmetic, CheckKind, Comparison, DataForm, DataId, DataType, Primitive};
use crate::c::graph::{Operand, Operation};
use crate::c::tree::{Duration, FunctionId, Place, Symbol, VariableId};
use crate::c::types::{LONG, Type};
use crate::c::{Fallible, unsupported};

pub const DANGLING: &str = "this can point to a variable that no longer exists";

/// The constructors of a pointer that may have no target.
const NULL: usize = 0;
const VALID: usize = 1;
const UNKNOWN: usize = 2;
const STRAY: usize = 3;

/// A pointer that has a target, taken apart.
#[derive(Clone)]
pub struct Pointer {
    /// Its index may be outside the storage.
    pub target: Location,
    /// The indices that it may reach, if those are not all: the first, and the one past the last.
    pub window: Option<[Operand; 2]>,
}

impl Lowering<'_> {
    pub(super) fn pointer_type(&mut self, target: &Type) -> anf::Type {
        let class = self.class(target);
        match self.pointer_types.get(&class) {
            Some(Some(ty)) => return ty.clone(),
            Some(None) => {
                // Only a data type can be recursive.
                self.note_usage(target, Usage::Null);
                return anf::Type::unit();
            }
            None => {}
        }
        let data = DataId::new(self.program.data.len());
        let optional = self.form(target).is_optional.then(|| anf::Type::Data(data, Arc::default()));
        self.pointer_types.insert(class.clone(), optional.clone());
        if optional.is_some() {
            let name = self.unit.structs.show(&class.clone().pointer());
            self.program.data.push(DataType {
                name,
                parameters: Vec::new(),
                constructors: Vec::new(),
                form: DataForm::Variant,
                layout: anf::DataLayout::AsDeclared,
                internal: Vec::new(),
            });
        }
        let content = self.content_type(&class);
        if optional.is_some() {
            let field = anf::Field { name: None, ty: content.clone(), mutable: false };
            let all =
                [("NULL", vec![]), ("Address", vec![field]), ("?", vec![]), ("NULL + n", vec![])];
            let last = match [Usage::Stray, Usage::Unknown].map(|it| self.is_used(target, it)) {
                [true, _] => STRAY,
                [_, true] => UNKNOWN,
                _ => VALID,
            };
            let used = all.into_iter().take(last + 1);
            self.program.data[data.index()].constructors =
                used.map(|(name, fields)| anf::Constructor { name: name.into(), fields }).collect();
        }
        let ty = optional.unwrap_or(content);
        self.pointer_types.insert(class, Some(ty.clone()));
        ty
    }

    fn content_type(&mut self, class: &Type) -> anf::Type {
        let form = self.form(class);
        let storage = self.storage_type(class, form.is_many);
        let positions = usize::from(form.has_index) + 2 * usize::from(form.has_window);
        let mut parts = vec![storage];
        parts.extend(std::iter::repeat_n(anf::Type::Int(LONG), positions));
        parts.extend(form.has_alive.then(|| anf::Type::Ref(Arc::new(anf::Type::Bool))));
        parts.extend(form.has_writable.then_some(anf::Type::Bool));
        parts.extend(form.has_end.then(|| anf::Type::Ref(Arc::new(anf::Type::Int(LONG)))));
        if parts.len() == 1 { parts.remove(0) } else { anf::Type::Tuple(parts.into()) }
    }

    /// Puts a pointer together. Whatever its form needs and it lacks is that of a plain object.
    pub(super) fn pack(&mut self, pointer: Pointer, target: &Type) -> Operand {
        let (form, zero) = (self.form(target), Operand::int(0, LONG));
        let mut positions = Vec::new();
        if form.has_index {
            positions.push(pointer.target.index.clone().unwrap_or(zero));
        }
        if form.has_window {
            positions.extend(self.window(&pointer));
        }
        let end = form
            .has_end
            .then(|| self.end_hint(&pointer.target).unwrap_or_else(|| self.hint_of(None)));
        let mut parts = vec![pointer.target.storage];
        parts.extend(positions.into_iter().map(|position| self.convert_integer(position, LONG)));
        if form.has_alive {
            parts.push(pointer.target.alive.unwrap_or_else(|| self.reference(Operand::bool(true))));
        }
        if form.has_writable {
            parts.push(pointer.target.writable.unwrap_or(Operand::bool(true)));
        }
        parts.extend(end);
        let content = if parts.len() == 1 { parts.remove(0) } else { self.tuple(parts) };
        let ty = self.pointer_type(target);
        if form.is_optional {
            self.emit(Operation::Construct(VALID), vec![content], ty)
        } else {
            content
        }
    }

    /// Takes apart a pointer. If it is null, the run fails with this message, or, if there is
    /// none, is known not to get here.
    pub(super) fn unpack(
        &mut self,
        pointer: &Operand,
        target: &Type,
        if_null: Option<&str>,
    ) -> Fallible<Pointer> {
        let (form, class) = (self.form(target), self.class(target));
        let mut content = pointer.clone();
        self.probe(pointer);
        if form.is_optional {
            if if_null.is_some() {
                self.require_known(pointer, target)?;
            }
            let check = if_null
                .filter(|_| self.is_used(target, Usage::Null))
                .map(|message| self.check(CheckKind::Bounds, message));
            let ty = self.content_type(&class);
            content = self.emit(Operation::Content(VALID, check), vec![content], ty);
        }
        let mut positions = 0..;
        let mut next =
            |present: bool| present.then(|| self.field(&content, positions.next().unwrap_or(0)));
        let storage = next(form.is_tuple()).unwrap_or(content.clone());
        let (index, low, high) =
            (next(form.has_index), next(form.has_window), next(form.has_window));
        let (alive, writable, end) =
            (next(form.has_alive), next(form.has_writable), next(form.has_end));
        let plain = Location::new(
            if *target == Type::Void { &class } else { target },
            storage,
            form.is_many,
        );
        let (index, owner) = (index.or(plain.index.clone()), Owner::Target(target.clone()));
        let target =
            Location { index, is_whole: !form.is_many, alive, writable, end, owner, ..plain };
        Ok(Pointer { target, window: low.zip(high).map(Into::into) })
    }

    /// The null pointer, or the unknown one.
    pub(super) fn special_pointer(&mut self, target: &Type, which: Usage) -> Operand {
        self.note_usage(target, which);
        let ty = self.pointer_type(target);
        self.emit(
            Operation::Construct(if which == Usage::Null { NULL } else { UNKNOWN }),
            Vec::new(),
            ty,
        )
    }

    /// The unknown pointer, which costs its type nothing unless it turns out to be needed.
    pub(super) fn unset_pointer(&mut self, target: &Type) -> Operand {
        let ty = self.pointer_type(target);
        let slot = self.temporary(ty);
        self.assign(slot, Operation::Construct(UNKNOWN), Vec::new());
        self.frame.unset_pointers.push((slot, target.clone()));
        Operand::Slot(slot)
    }

    /// Makes a pointer needed. A cheap representation may answer a question about a pointer without
    /// reading it, which would hide that it is unset. The last attempt is made without probes.
    fn probe(&mut self, pointer: &Operand) {
        if self.probes {
            self.has_probed = true;
            self.effect(Operation::Assume, vec![pointer.clone()]);
        }
    }

    pub(super) fn function_pointer(&mut self, id: FunctionId, target: &Type) -> Fallible<Operand> {
        let function = self.unit.function(id);
        if function.body.is_none() || function.is_error() {
            return unsupported(
                self.frame.span,
                format!("pointers to `{}`, which has no body of its own", function.name),
            );
        }
        if Type::Function(function.signature.clone()).shape() != target.shape() {
            return unsupported(
                self.frame.span,
                "pointers to a function whose parameters are not yet declared",
            );
        }
        self.note(Fact::ResultUsed(id));
        let code = Location::new(target, self.symbol(Symbol::Function(id)), false);
        // Its number tells it from other functions.
        let code = Location { index: Some(Operand::int(id.0.into(), LONG)), ..code };
        Ok(self.pack(Pointer { target: code, window: None }, target))
    }

    /// A pointer to a place, or to its first element.
    pub(super) fn address(&mut self, place: &Place, target: &Type) -> Fallible<Operand> {
        if let Some(root) = place.root() {
            self.note(Fact::Addressed(root));
        }
        if let Some(what) = self.unit.structs.obstacle(target) {
            return unsupported(place.span, what);
        }
        let (Resolved::Memory(mut location), conditions) = self.resolve_row(place)? else {
            return Ok(Operand::UNIT);
        };
        match location.owner.clone() {
            Owner::Variable(id) => {
                self.note_lifetime(id, target)?;
                if self.unit.variable(id).read_only {
                    self.note_usage(target, Usage::ToReadOnly);
                    location.writable = Some(Operand::bool(false));
                }
            }
            Owner::Target(whole) => {
                self.pass_on(&whole, target, &[Usage::ToFrame, Usage::ToBlock, Usage::ToReadOnly]);
                self.pass_on(
                    target,
                    &whole,
                    &[Usage::Reassigned, Usage::Escapes, Usage::WrittenThrough],
                );
            }
            Owner::Nobody => {}
        }
        let mut window = None;
        match (location.index.clone(), location.home) {
            (Some(index), _) => {
                self.note_usage(target, Usage::Indexed);
                if index.as_int() != Some(0) {
                    self.note_usage(target, Usage::Moved);
                }
                if !location.is_whole || !conditions.is_empty() {
                    self.note_usage(target, Usage::Windowed);
                    // Nothing can be reached through a row that does not exist.
                    let (exists, count) = (self.all(conditions)?, self.count(&location.ty)?);
                    let count = self.select(exists, &count, &Operand::int(0, LONG))?;
                    window = Some([index.clone(), self.sum(index, count)]);
                }
            }
            (None, Some(home)) if self.form(target).is_many => self.note(Fact::Boxed(home)),
            (None, _) => {}
        }
        Ok(self.pack(Pointer { target: location, window }, target))
    }

    fn pass_on(&mut self, from: &Type, to: &Type, usages: &[Usage]) {
        for usage in usages {
            if self.is_used(from, *usage) {
                self.note_usage(to, *usage);
            }
        }
    }

    fn note_lifetime(&mut self, id: VariableId, target: &Type) -> Fallible<()> {
        let variable = self.unit.variable(id);
        let Duration::Automatic { outermost, .. } = variable.duration else { return Ok(()) };
        if outermost && self.frame.function.is_some_and(|function| self.unit.runs_once(function)) {
            return Ok(());
        }
        self.note_usage(target, if outermost { Usage::ToFrame } else { Usage::ToBlock });
        match (self.form(target).has_alive, &variable.name) {
            (true, None) => {
                return unsupported(variable.span, "keeping the address of a compound literal");
            }
            (true, Some(_)) => self.note(Fact::Watched(id)),
            (false, _) => {}
        }
        Ok(())
    }

    /// `*pointer`, or `pointer[index]`.
    pub(super) fn follow(
        &mut self,
        pointer: Operand,
        index: Option<Operand>,
        target: &Type,
    ) -> Fallible<Location> {
        let (location, conditions) = self.locate(pointer, index, target)?;
        self.require(CheckKind::Bounds, OUT_OF_BOUNDS, conditions);
        Ok(location)
    }

    /// As [`Self::follow`], with the conditions on the index left to the caller.
    pub(super) fn locate(
        &mut self,
        pointer: Operand,
        index: Option<Operand>,
        target: &Type,
    ) -> Fallible<(Location, Vec<Operand>)> {
        if index.is_some() {
            self.note_usage(target, Usage::Indexed);
        }
        let pointer = self.unpack_alive(&pointer, target)?;
        let mut location = pointer.target.clone();
        if let Some(index) = index {
            let distance = self.scaled(index, target)?;
            location = Location { ty: target.clone(), ..self.further(&location, distance) };
        }
        let count = self.count(target)?;
        let conditions = self.has_room(&pointer, &location, count);
        Ok((location, conditions))
    }

    pub(super) fn unpack_alive(&mut self, pointer: &Operand, target: &Type) -> Fallible<Pointer> {
        self.note_usage(target, Usage::Followed);
        let pointer = self.unpack(pointer, target, Some("this pointer can be null"))?;
        let is_alive = self.is_alive(&pointer);
        self.require(CheckKind::Bounds, DANGLING, vec![is_alive]);
        Ok(pointer)
    }

    /// The conditions for `count` innermost elements from `first` to be within a pointer's reach.
    fn has_room(&mut self, pointer: &Pointer, first: &Location, count: Operand) -> Vec<Operand> {
        let Some(index) = first.index.clone() else { return Vec::new() };
        let [low, high] = self.window(pointer);
        if low.as_int() == Some(0) && count.as_int() == Some(1) {
            self.in_range(&index, &high)
        } else {
            let index = self.convert_integer(index, LONG);
            let end = self.sum(index.clone(), count);
            vec![
                self.compare(Comparison::GreaterOrEqual, &index, &low),
                self.compare(Comparison::LessOrEqual, &end, &high),
            ]
        }
    }

    pub(super) fn window(&mut self, pointer: &Pointer) -> [Operand; 2] {
        pointer.window.clone().unwrap_or_else(|| {
            let (leaf, each) = self.first_leaf(&pointer.target.storage, &pointer.target.ty);
            let length = self.primitive(Primitive::Length, vec![leaf], anf::Type::INT);
            [
                Operand::int(0, LONG),
                self.on_positions(Arithmetic::Divide, length, Operand::int(each.into(), LONG)),
            ]
        })
    }

    pub(super) fn require_known(&mut self, pointer: &Operand, target: &Type) -> Fallible<()> {
        let is_unknown = self.is_unknown(pointer, target);
        let is_known = self.not(is_unknown);
        self.require_defined(is_known, "it is not known where this pointer points")
    }

    pub(super) fn is_alive(&mut self, pointer: &Pointer) -> Operand {
        let flag = pointer.target.alive.clone();
        flag.map_or(Operand::bool(true), |flag| {
            self.primitive(Primitive::RefGet, vec![flag], anf::Type::Bool)
        })
    }

    pub(super) fn is_unknown(&mut self, pointer: &Operand, target: &Type) -> Operand {
        self.probe(pointer);
        match self.is_used(target, Usage::Unknown) {
            true => self.emit(Operation::Is(UNKNOWN), vec![pointer.clone()], anf::Type::Bool),
            false => Operand::bool(false),
        }
    }

    /// Whether nothing can be said of the pointer's value.
    pub(super) fn is_open(&mut self, pointer: &Operand, target: &Type) -> Fallible<Operand> {
        let is_unknown = self.is_unknown(pointer, target);
        if !self.is_used(target, Usage::Stray) {
            return Ok(is_unknown);
        }
        let is_running = self.is_running();
        let is_stray = self.emit(Operation::Is(STRAY), vec![pointer.clone()], anf::Type::Bool);
        let is_stray = self.all(vec![is_running, is_stray])?;
        self.select(is_stray, &Operand::bool(true), &is_unknown)
    }

    pub(super) fn has_target(&mut self, pointer: &Operand, target: &Type) -> Operand {
        self.probe(pointer);
        match self.form(target).is_optional {
            true => self.emit(Operation::Is(VALID), vec![pointer.clone()], anf::Type::Bool),
            false => Operand::bool(true),
        }
    }

    pub(super) fn offset(
        &mut self,
        pointer: Operand,
        count: Operand,
        target: &Type,
    ) -> Fallible<Operand> {
        self.note_usage(target, Usage::Indexed);
        self.note_usage(target, Usage::Moved);
        self.require_known(&pointer, target)?;
        let has_target = match self.is_used(target, Usage::Null) {
            true => self.has_target(&pointer, target),
            false => Operand::bool(true),
        };
        let ty = self.pointer_type(target);
        self.choose(has_target, ty, |this, has_target| {
            if !has_target {
                return this.move_null(&pointer, &count, target);
            }
            let mut pointer = this.unpack(&pointer, target, None)?;
            let distance = this.scaled(count.clone(), target)?;
            pointer.target = this.further(&pointer.target, distance);
            Ok(this.pack(pointer, target))
        })
    }

    /// Adding zero leaves it null. Any other sum is undefined, which stops a proof. A run goes on,
    /// since the failure that a user would see comes when the sum is followed.
    fn move_null(&mut self, null: &Operand, count: &Operand, target: &Type) -> Fallible<Operand> {
        self.note_usage(target, Usage::Stray);
        let (count, ty) = (self.convert_integer(count.clone(), LONG), self.pointer_type(target));
        let stays = self.compare(Comparison::Equal, &count, &Operand::int(0, LONG));
        self.choose(stays, ty.clone(), |this, stays| {
            if stays {
                return Ok(null.clone());
            }
            // One run that gets here is no proof.
            this.computed(anf::Computed::Unexplored, Vec::new());
            let is_running = this.is_running();
            this.require_defined(is_running, "this can move a null pointer")?;
            Ok(this.emit(Operation::Construct(STRAY), Vec::new(), ty.clone()))
        })
    }
}
