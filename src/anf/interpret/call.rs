//! Calls, returns and exceptions.

use super::code::{APPLY_REST, FunctionId, Operand, Slot};
use super::heap::{CELL, Value};
use super::machine::{Frame, Machine, World};
use super::{Ending, Failure, LeftOut, Observer, Open, Purpose};
use crate::anf::{CallLabel, CheckId, CheckKind, Constant, Literal, Trust, Type, TypeVar};

/// All that decides how a run ends if an exception escapes.
#[derive(Clone, Copy)]
pub(super) struct Blame {
    failure: Failure,
    trusted: bool,
}

impl Machine<'_> {
    /// Makes the running frame wait for a result, and starts an empty one above it.
    #[inline]
    pub(super) fn suspend(&mut self, result: Slot) {
        self.callers.push(Frame { result, ..self.frame });
        self.frame.base = self.frame.top;
    }

    #[inline]
    pub(super) fn give_back(&mut self, value: Value) {
        if let Some(caller) = self.callers.pop() {
            self.frame = caller;
            self.set(caller.result, value);
        }
    }

    /// Applies a function to the operands, in place of the running frame.
    #[inline]
    pub(super) fn apply<O: Observer>(
        &mut self,
        mut callee: Value,
        label: CallLabel,
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        if self.code.users_calls.get(label.index()) == Some(&true) {
            self.frame.call = Some(label);
        }
        while !self.operands.is_empty() {
            callee = match callee {
                Value::Closure { function, captured, types } => {
                    let arity = self.code.routines[function.index()].arity;
                    if self.operands.len() >= arity {
                        if self.operands.len() > arity {
                            self.postpone(arity, label)?;
                        }
                        (self.frame.captured, self.frame.types) = (captured, types);
                        self.enter(function, label)?;
                        world.observer.entered(self, label);
                        return Ok(());
                    }
                    self.operands.insert(0, callee);
                    let partial = Value::Partial(self.heap.allocate(&self.operands));
                    self.operands.clear();
                    partial
                }
                Value::Partial(address) => {
                    self.operands.splice(..0, self.heap.block(address)[1..].iter().copied());
                    self.heap.cell(address, 0)
                }
                Value::Arbitrary { site, result } => {
                    self.operands.remove(0);
                    let ty = self.types[result as usize].clone();
                    let purpose = Purpose::Result(self.frame.call.unwrap_or(label));
                    self.input(site, &ty, None, purpose, world)?
                }
                _ => return Err(Open::Malformed.into()),
            };
        }
        self.give_back(callee);
        Ok(())
    }

    #[inline]
    fn enter(&mut self, function: FunctionId, label: CallLabel) -> Result<(), Open> {
        let routine = &self.code.routines[function.index()];
        let frame = &mut self.frame;
        frame.function = Some(function);
        frame.next = routine.start;
        frame.top = frame.base + routine.frame_size;
        let callee = (routine.function, routine.is_users);
        frame.trust = self.code.trusted.inside(callee, Some(label), frame.trust);
        self.make_room()?;
        for (slot, argument) in
            self.stack[self.frame.base as usize..].iter_mut().zip(&self.operands)
        {
            *slot = *argument;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn make_room(&mut self) -> Result<(), Open> {
        let top = self.frame.top as usize;
        if top > self.stack.len() {
            self.reserve(CELL * (top - self.stack.len()))?;
            self.stack.resize(top + 64, Value::Unit);
        }
        Ok(())
    }

    /// Sets aside the operands past `arity`, in a frame that applies the result to them.
    fn postpone(&mut self, arity: usize, label: CallLabel) -> Result<(), Open> {
        let rest = Value::Tuple(self.heap.allocate(&self.operands[arity..]));
        self.operands.truncate(arity);
        (self.frame.next, self.frame.top) = (APPLY_REST, self.frame.base + 3);
        self.make_room()?;
        self.set(1, rest);
        self.set(2, Value::Int(label.0.into()));
        self.suspend(0);
        Ok(())
    }

    pub(super) fn apply_rest<O: Observer>(&mut self, world: &mut World<O>) -> Result<(), Ending> {
        let [function, Value::Tuple(rest), Value::Int(label)] =
            [0, 1, 2].map(|slot| self.get(Operand::Local(slot)))
        else {
            return Err(Open::Malformed.into());
        };
        self.operands.clear();
        self.operands.extend_from_slice(self.heap.block(rest));
        self.apply(function, CallLabel(label as u32), world)
    }

    pub(super) fn instance(&mut self, of: Value, parameters: &[TypeVar], at: &[Type]) -> Value {
        let Value::Closure { function, captured, types } = of else { return of };
        let mut arguments = self.type_arguments[types as usize].clone();
        arguments.retain(|(parameter, _)| !parameters.contains(parameter));
        arguments.extend(parameters.iter().copied().zip(at.iter().map(|ty| self.close_type(ty))));
        let types = self.type_arguments.insert_full(arguments).0 as u32;
        Value::Closure { function, captured, types }
    }

    /// The type at the running function's type arguments.
    pub(super) fn close_type(&self, ty: &Type) -> Type {
        let arguments = &self.type_arguments[self.frame.types as usize];
        ty.substitute(&|parameter| {
            arguments.iter().find(|(own, _)| *own == parameter).map(|(_, ty)| ty.clone())
        })
    }

    pub(super) fn fail<O: Observer>(
        &mut self,
        check: CheckId,
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        if self.code.program.check(check).kind == CheckKind::Skipped {
            return Err(Open::Skipped(self.failure(check)).into());
        }
        let exception = self.code.program.check(check).exception.as_ref();
        let exception = exception.and_then(|constant| self.constant(constant));
        self.raise(exception, check, world)
    }

    pub(super) fn raise<O: Observer>(
        &mut self,
        exception: Option<Value>,
        check: CheckId,
        world: &mut World<O>,
    ) -> Result<(), Ending> {
        if !world.observer.failing(self, exception) {
            return Err(Open::Stopped.into());
        }
        let blame =
            Blame { failure: self.failure(check), trusted: self.frame.trust != Trust::None };
        match exception {
            Some(exception) => self.throw(exception, blame, world.observer),
            None => Err(self.ending(blame)),
        }
    }

    pub(super) fn failure(&self, id: CheckId) -> Failure {
        let program = self.code.program;
        let check = program.check(id);
        let blames_call =
            check.kind == CheckKind::Precondition || !program.sources.is_users(check.span);
        Failure { check: id, call: self.frame.call.filter(|_| blames_call), step: self.steps }
    }

    pub(super) fn reraise(
        &mut self,
        exception: Value,
        blame: Value,
        observer: &mut impl Observer,
    ) -> Result<(), Ending> {
        self.throw(exception, self.blame_in(blame)?, observer)
    }

    pub(super) fn keep(&mut self, exception: Value, blame: Value) -> Result<(), Open> {
        let (exception, blame) = (self.describe(exception), self.blame_in(blame)?);
        let check = self.code.program.check(blame.failure.check);
        self.spend(self.kept.len() as u64)?;
        // One that was raised on purpose must not hide a fault with the same exception.
        let would_hide = check.deliberate && self.kept.iter().any(|(other, _)| *other == exception);
        if !would_hide && self.settings.checks.contains(check.kind) {
            self.kept.retain(|(other, _)| *other != exception);
            self.kept.push((exception, blame));
        }
        Ok(())
    }

    pub(super) fn raise_kept(
        &mut self,
        exception: Value,
        observer: &mut impl Observer,
    ) -> Result<(), Ending> {
        let raised = self.describe(exception);
        match self.kept.iter().find(|(kept, _)| *kept == raised) {
            Some((_, blame)) => self.throw(exception, *blame, observer),
            None => Ok(()),
        }
    }

    /// Reads what [`Machine::throw`] gave to a handler.
    fn blame_in(&self, blame: Value) -> Result<Blame, Open> {
        let Value::Tuple(blame) = blame else { return Err(Open::Malformed) };
        let &[Value::Int(check), Value::Int(call), Value::Large(step), Value::Bool(trusted)] =
            self.heap.block(blame)
        else {
            return Err(Open::Malformed);
        };
        let call = u32::try_from(call).ok().map(CallLabel);
        let failure = Failure { check: CheckId(check as u32), call, step };
        Ok(Blame { failure, trusted })
    }

    fn throw(
        &mut self,
        exception: Value,
        blame: Blame,
        observer: &mut impl Observer,
    ) -> Result<(), Ending> {
        let Some(handler) = self.handlers.pop() else { return Err(self.ending(blame)) };
        if let Some(frame) = self.callers.get(handler.depth) {
            self.frame = *frame;
            self.callers.truncate(handler.depth);
        }
        self.frame.next = handler.start;
        let Failure { check, call, step } = blame.failure;
        let blame = self.heap.allocate(&[
            Value::Int(check.0.into()),
            Value::Int(call.map_or(-1, |call| call.0.into())),
            Value::Large(step),
            Value::Bool(blame.trusted),
        ]);
        self.set(handler.slot, exception);
        self.set(handler.slot + 1, Value::Tuple(blame));
        observer.unwound(self);
        Ok(())
    }

    fn ending(&self, Blame { failure, trusted }: Blame) -> Ending {
        let check = self.code.program.check(failure.check);
        if check.deliberate && self.may_raise {
            Ending::Finished
        } else if trusted {
            Ending::LeftOut(LeftOut::Trusted(failure))
        } else if self.settings.checks.contains(check.kind) {
            Ending::Failed(failure)
        } else {
            Ending::LeftOut(LeftOut::SwitchedOff(failure))
        }
    }

    /// There is no exception in a program that has no type for them.
    fn constant(&mut self, constant: &Constant) -> Option<Value> {
        let mut block = |parts: &[Constant]| {
            let parts: Option<Vec<_>> = parts.iter().map(|part| self.constant(part)).collect();
            Some(self.heap.allocate(&parts?))
        };
        Some(match constant {
            Constant::Literal(Literal::String(text)) => self.heap.add_string(text.to_vec()),
            Constant::Literal(scalar) => Value::of_scalar(scalar),
            Constant::Tuple(parts) if parts.is_empty() => Value::Unit,
            Constant::Tuple(parts) => Value::Tuple(block(parts)?),
            Constant::Exception(constructor, fields) => Value::Data {
                fields: block(fields)?,
                data: self.code.program.exceptions?,
                constructor: *constructor as u32,
            },
        })
    }
}
