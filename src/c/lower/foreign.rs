//! Calls of functions that have no body, and of which the model knows nothing.

use super::Lowering;
use super::facts::Fact;
use super::place::{Location, Resolved};
use super::storage::Start;
use crate::anf::{self, Arithmetic, Computed, InputKind};
use crate::c::graph::{End, Operand, Stop};
use crate::c::library::names;
use crate::c::tree::{Duration, Expr, ExprKind, FunctionId, VariableId};
use crate::c::types::Type;
use crate::c::{Fallible, unsupported};

/// What some call gives a function with no body.
#[derive(Default)]
pub struct ForeignCalls {
    pub has_arguments: bool,
    /// To an object that can be written.
    pub has_pointers: bool,
}

/// What an argument lets a function with no body write.
enum Exposed {
    Place(Box<Resolved>),
    Pointer(Operand),
}

impl Lowering<'_> {
    /// A function with no body may write through its pointers, and gives any value.
    pub(super) fn foreign_call(
        &mut self,
        id: FunctionId,
        arguments: &[Expr],
        is_used: bool,
    ) -> Fallible<Operand> {
        let function = self.unit.function(id);
        let mut exposed = Vec::new();
        for argument in arguments.iter().rev() {
            exposed.extend(
                self.at(argument.span, |this| this.expose(argument))?
                    .map(|exposed| (exposed, argument)),
            );
        }
        if !exposed.is_empty() && self.unit.structs.contains_pointer(&function.signature.result) {
            self.note(Fact::Leaked);
        }
        let calls = self.library.foreign_calls.entry(id).or_default();
        calls.has_arguments |= !arguments.is_empty();
        calls.has_pointers |= !exposed.is_empty();
        // What a function of the system gives or does is not just anything, so a run cannot make it up.
        let gives_number = is_used && function.signature.result.target().is_none();
        let is_of_system = self.unit.linkage.system.contains(&function.name)
            || names::header(&function.name).is_some();
        let is_unseen = function.never_returns || names::leaves_no_trace(&function.name);
        if is_of_system && (gives_number || !exposed.is_empty() || !is_unseen) {
            self.unspecified(anf::Type::Bool);
        }
        self.may_set_errno()?;
        for (exposed, argument) in exposed.into_iter().rev() {
            self.at(argument.span, |this| this.overwrite(exposed, argument))?;
        }
        if function.never_returns {
            self.end(End::Stop(Stop(None, self.frame.span)));
        }
        match &function.signature.result {
            Type::Void => Ok(Operand::UNIT),
            result => {
                self.first_value(result, &Start::Any(InputKind::Result, function.name.clone()))
            }
        }
    }

    /// A variable of the system, such as `optind`, does not hold just anything either.
    pub(super) fn stop_runs_if_of_system(&mut self, id: VariableId) {
        let variable = self.unit.variable(id);
        if matches!(variable.duration, Duration::Elsewhere)
            && variable.name.as_ref().is_some_and(|name| self.unit.linkage.system.contains(name))
        {
            self.unspecified(anf::Type::Bool);
        }
    }

    /// Evaluates an argument, and gives what a function with no body can reach through it.
    fn expose(&mut self, argument: &Expr) -> Fallible<Option<Exposed>> {
        let structs = &self.unit.structs;
        if self.unit.linkage.is_stream(&argument.ty) {
            let stream = self.value(argument)?;
            if self.unit.linkage.follows_streams() {
                let may_read = self.computed(Computed::Unexplored, Vec::new());
                self.when(may_read, |this| {
                    this.overwrite(Exposed::Pointer(stream.clone()), argument)
                })?;
            }
            return Ok(None);
        }
        let target = argument.ty.target().map(|target| self.class(target));
        let is_writable = target.as_ref().is_some_and(|target| structs.obstacle(target).is_none());
        if !matches!(argument.kind, ExprKind::Null)
            && structs.contains_pointer(target.as_ref().unwrap_or(&argument.ty))
        {
            return unsupported(
                argument.span,
                "giving a function with no body a pointer to a function or to another pointer",
            );
        }
        match &argument.kind {
            ExprKind::Address(place) if self.unit.is_read_only(place) => {}
            ExprKind::Address(place) if is_writable => {
                return self.resolve(place).map(|place| Some(Exposed::Place(Box::new(place))));
            }
            ExprKind::Null => return Ok(None),
            _ if is_writable => {
                return self.value(argument).map(|pointer| Some(Exposed::Pointer(pointer)));
            }
            _ => {}
        }
        self.discard(argument).map(|()| None)
    }

    fn overwrite(&mut self, exposed: Exposed, argument: &Expr) -> Fallible<()> {
        let name = self.unit.name_behind(argument);
        match exposed {
            Exposed::Place(place) => match *place {
                Resolved::Slots(slots, ty) => {
                    self.start_slots(&slots, &ty, &Start::Any(InputKind::Uninitialised, name))
                }
                Resolved::Memory(location) => {
                    let count =
                        (!location.is_whole).then(|| self.count(&location.ty)).transpose()?;
                    self.overwrite_if_writable(&location, count, &name)
                }
            },
            Exposed::Pointer(pointer) => {
                let target = argument.ty.target().unwrap_or(&Type::Void);
                if self.knows(Fact::Leaked) {
                    self.require_known(&pointer, target)?;
                }
                let has_target = self.has_target(&pointer, target);
                self.when(has_target, |this| {
                    let pointer = this.unpack(&pointer, target, None)?;
                    let Some([low, high]) = pointer.window else {
                        return this.overwrite_if_writable(&pointer.target, None, &name);
                    };
                    let count = this.on_positions(Arithmetic::Subtract, high, low.clone());
                    this.overwrite_if_writable(
                        &Location { index: Some(low), ..pointer.target },
                        Some(count),
                        &name,
                    )
                })
            }
        }
    }

    fn overwrite_if_writable(
        &mut self,
        first: &Location,
        count: Option<Operand>,
        name: &str,
    ) -> Fallible<()> {
        self.note_write(first);
        let writable = first.writable.clone().unwrap_or(Operand::bool(true));
        self.when(writable, |this| this.scramble(first, count.as_ref(), name))
    }
}
