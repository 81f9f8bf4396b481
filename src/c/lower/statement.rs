//! Functions, their jumps, and the beginning and the end of each variable's lifetime.

use super::facts::{Fact, Usage};
use super::place::{Local, Resolved};
use super::storage::Start;
use super::{Lowered, Lowering};
use crate::anf::{self, InputKind, Primitive};
use crate::c::graph::{BlockId, End, Operand, Operation};
use crate::c::tree::{Duration, FunctionId, Initializer, LabelId, Moment, Statement, VariableId};
use crate::c::types::Type;
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

impl Lowering<'_> {
    pub(super) fn function(&mut self, id: FunctionId) -> Fallible<Lowered> {
        let function = self.unit.function(id);
        let body = match &function.body {
            Some(body) => body.as_ref().map_err(Clone::clone)?,
            None => return unsupported(function.span, "pointers to functions that have no body"),
        };
        let result = self.value_type(&function.signature.result);
        self.graph(result, function.span, |this| {
            this.frame.function = Some(id);
            for parameter in &body.parameters {
                let variable = this.unit.variable(parameter.variable);
                let ty = this.value_type(&variable.ty);
                let slot = this.frame.graph.add_slot(variable.name.clone(), ty, variable.span);
                this.frame.graph.parameters.push(slot);
                this.note_view(variable.name.as_deref(), variable.span, &variable.ty, false);
                this.declare(parameter.variable, Start::Value(Operand::Slot(slot)))?;
            }
            if body.parameters.is_empty() {
                let unit = this.temporary(anf::Type::unit());
                this.frame.graph.parameters.push(unit);
            }
            this.statements(&body.statements)?;
            this.frame.span = body.end;
            body.parameters.iter().for_each(|parameter| this.bury(parameter.variable));
            this.permit_returning()?;
            this.missing_result()
        })
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) -> Fallible<()> {
        statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &Statement) -> Fallible<()> {
        match statement {
            Statement::Evaluate(expr) => self.discard(expr)?,
            Statement::Declare(id, initializer) => {
                self.declare(*id, self.start(*id, initializer.as_ref()))?
            }
            Statement::Reserve(id) => {
                if matches!(self.local(*id), Local::Memory { .. }) {
                    self.declare(*id, Start::Zero)?;
                }
            }
            Statement::Initialise(id, initializer) => self.initialise(*id, initializer.as_ref())?,
            Statement::Leave(variables) => variables.iter().for_each(|id| self.bury(*id)),
            Statement::Label(label) => {
                let block = self.block(*label);
                self.enter(block);
            }
            Statement::Goto(label, from, span) => {
                let to = self.unit.labels[label.index()].at;
                self.at(*span, |this| this.travel(*from, Some(to)))?;
                self.jump(*label);
            }
            Statement::Jump(label) => self.jump(*label),
            Statement::Branch(condition, yes, no) => {
                let end = End::Branch(
                    self.value(condition)?,
                    [self.block(*yes), self.block(*no)],
                    condition.span,
                );
                self.end(end);
            }
            Statement::Return(value, from, span) => {
                let result = match value {
                    Some(value) => {
                        self.note_within(&value.ty, Usage::Escapes);
                        self.value(value)?
                    }
                    None => self.at(*span, Self::missing_result)?,
                };
                self.at(*span, Self::permit_returning)?;
                self.travel(*from, None)?;
                self.end(End::Return(result, *span));
            }
        }
        Ok(())
    }

    fn permit_returning(&mut self) -> Fallible<()> {
        match self.frame.function.is_some_and(|id| self.unit.function(id).never_returns) {
            true => self.require_defined(Operand::bool(false), "a `noreturn` function can return"),
            false => Ok(()),
        }
    }

    /// What a function gives if it returns with no value. That matters only to a caller that uses it.
    fn missing_result(&mut self) -> Fallible<Operand> {
        let Some(id) = self.frame.function else { return Ok(Operand::UNIT) };
        let function = self.unit.function(id);
        let ty = &function.signature.result;
        match ty {
            Type::Void => Ok(Operand::UNIT),
            _ if ty.is_arithmetic()
                && (function.name == "main" || !self.knows(Fact::ResultUsed(id))) =>
            {
                Ok(self.zero(ty))
            }
            _ => self.first_value(ty, &Start::Any(InputKind::Uninitialised, function.name.clone())),
        }
    }

    fn jump(&mut self, label: LabelId) {
        let block = self.block(label);
        self.end(End::Jump(block));
    }

    fn block(&mut self, label: LabelId) -> BlockId {
        let (graph, unit) = (&mut self.frame.graph, self.unit);
        *self.frame.labels.entry(label).or_insert_with(|| {
            let block = graph.add_block();
            graph.blocks[block.index()].head = unit.labels[label.index()].head.clone();
            block
        })
    }

    /// Ends and begins the lifetimes that a jump crosses. A return goes to no moment.
    fn travel(&mut self, from: Moment, to: Option<Moment>) -> Fallible<()> {
        let function = self.frame.function.map(|id| self.unit.function(id));
        let Some(Ok(body)) = function.and_then(|function| function.body.as_ref()) else {
            return Ok(());
        };
        for id in &body.locals {
            let variable = self.unit.variable(*id);
            let Duration::Automatic { alive, .. } = &variable.duration else { continue };
            match (alive.contains(&from), to.is_some_and(|to| alive.contains(&to))) {
                (true, false) => self.bury(*id),
                (false, true) if variable.ty.has_variable_length() => {
                    return invalid(
                        variable.span,
                        "a jump goes past the declaration of this variable-length array",
                    );
                }
                (false, true) => self.declare_at(self.frame.span, *id, Start::any(variable))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn start<'s>(&self, id: VariableId, initializer: Option<&'s Initializer>) -> Start<'s> {
        initializer.map_or_else(|| Start::any(self.unit.variable(id)), Start::Given)
    }

    /// Begins a local variable's lifetime.
    pub(super) fn declare(&mut self, id: VariableId, start: Start) -> Fallible<()> {
        self.declare_at(self.unit.variable(id).span, id, start)
    }

    fn declare_at(&mut self, span: Span, id: VariableId, start: Start) -> Fallible<()> {
        let variable = self.unit.variable(id);
        self.at(span, |this| {
            match this.local(id) {
                Local::Slots(slots) => {
                    if variable.name.is_none() {
                        this.note_within(&variable.ty, Usage::Reassigned);
                    }
                    this.start_slots(&slots, &variable.ty, &start)?;
                }
                Local::Memory { storage, alive } => {
                    let allocated = this.allocate(
                        variable.name.as_deref(),
                        &variable.ty,
                        this.is_boxed(id),
                        &start,
                    )?;
                    this.set(storage, allocated);
                    this.hint_initial_end(id);
                    if let Some(alive) = alive {
                        this.assign(
                            alive,
                            Operation::Primitive(Primitive::RefNew),
                            vec![Operand::bool(true)],
                        );
                    }
                }
            }
            Ok(())
        })
    }

    /// Gives a variable that exists already its first value.
    pub(super) fn initialise(
        &mut self,
        id: VariableId,
        initializer: Option<&Initializer>,
    ) -> Fallible<()> {
        let (variable, start) = (self.unit.variable(id), self.start(id, initializer));
        self.at(variable.span, |this| match this.variable(id) {
            Resolved::Slots(slots, ty) => this.start_slots(&slots, &ty, &start),
            Resolved::Memory(whole)
                if initializer.is_none() && !this.unit.structs.contains_pointer(&whole.ty) =>
            {
                this.scramble(&whole, None, variable.name.as_deref().unwrap_or_default())
            }
            place => {
                let value = this.first_value(&variable.ty, &start)?;
                this.store(&place, value)
            }
        })
    }

    /// Ends a local variable's lifetime.
    fn bury(&mut self, id: VariableId) {
        if self.knows(Fact::Watched(id))
            && let Local::Memory { alive: Some(alive), .. } = self.local(id)
        {
            self.effect(
                Operation::Primitive(Primitive::RefSet),
                vec![Operand::Slot(alive), Operand::bool(false)],
            );
        }
    }
}
