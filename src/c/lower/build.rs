//! Adds instructions and blocks to the graph that is being built.

use std::collections::{BTreeMap, BTreeSet};

use super::Lowering;
use super::place::{Local, Resolved};
use crate::anf::{self, Atom, Check, CheckKind, Comparison, Computed, Primitive};
use crate::c::Fallible;
use crate::c::graph::{Action, BlockId, End, Graph, Instruction, Operand, Operation, Slot};
use crate::c::tree::{FunctionId, LabelId, Symbol, VariableId};
use crate::c::types::{LONG, Type};
use crate::source::Span;

/// The state of one graph under construction.
pub struct Frame {
    pub graph: Graph,
    block: BlockId,
    /// The source text that new instructions compute.
    pub span: Span,
    pub function: Option<FunctionId>,
    pub locals: BTreeMap<VariableId, Local>,
    pub labels: BTreeMap<LabelId, BlockId>,
    /// The places of the assignments whose values are being computed.
    pub assigning: Vec<Resolved>,
    pub uses: BTreeSet<Symbol>,
    /// Pointers, by their target's type, that are unknown only if their first value is needed.
    pub unset_pointers: Vec<(Slot, Type)>,
}

impl Frame {
    pub fn new(result: anf::Type, span: Span) -> Frame {
        Frame {
            graph: Graph::new(result, span),
            block: BlockId(0),
            span,
            function: None,
            locals: BTreeMap::new(),
            labels: BTreeMap::new(),
            assigning: Vec::new(),
            uses: BTreeSet::new(),
            unset_pointers: Vec::new(),
        }
    }
}

impl Lowering<'_> {
    /// Runs `work` with this as the place of the instructions that it emits.
    pub(super) fn at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.frame.span, span);
        let result = work(self);
        self.frame.span = outer;
        result
    }

    pub(super) fn temporary(&mut self, ty: anf::Type) -> Slot {
        self.frame.graph.add_slot(None, ty, self.frame.span)
    }

    pub(super) fn assign(&mut self, target: Slot, operation: Operation, operands: Vec<Operand>) {
        let action = Action::Assign(target, operation, operands);
        let instruction = Instruction { action, span: self.frame.span, needed: true };
        self.frame.graph.blocks[self.frame.block.index()].instructions.push_back(instruction);
    }

    pub(super) fn set(&mut self, target: Slot, value: Operand) {
        self.assign(target, Operation::Copy, vec![value]);
    }

    /// What a slot holds now, whatever is assigned to it later.
    pub(super) fn get(&mut self, slot: Slot) -> Operand {
        let operand = Operand::Slot(slot);
        self.emit(Operation::Copy, vec![operand.clone()], self.type_of(&operand))
    }

    pub(super) fn emit(
        &mut self,
        operation: Operation,
        operands: Vec<Operand>,
        ty: anf::Type,
    ) -> Operand {
        let target = self.temporary(ty);
        self.assign(target, operation, operands);
        Operand::Slot(target)
    }

    pub(super) fn effect(&mut self, operation: Operation, operands: Vec<Operand>) {
        self.emit(operation, operands, anf::Type::unit());
    }

    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        operands: Vec<Operand>,
        ty: anf::Type,
    ) -> Operand {
        self.emit(Operation::Primitive(primitive), operands, ty)
    }

    pub(super) fn computed(&mut self, computed: Computed, operands: Vec<Operand>) -> Operand {
        let ty = computed.result();
        self.primitive(Primitive::Computed(computed), operands, ty)
    }

    pub(super) fn is_running(&mut self) -> Operand {
        self.computed(Computed::IsRunning, Vec::new())
    }

    pub(super) fn type_of(&self, operand: &Operand) -> anf::Type {
        match operand {
            Operand::Slot(slot) => self.frame.graph.slots[slot.index()].ty.clone(),
            Operand::Atom(Atom::Var(var)) => self.program.variable(*var).ty.clone(),
            Operand::Atom(Atom::Literal(literal)) => literal.ty(),
        }
    }

    pub(super) fn tuple(&mut self, parts: Vec<Operand>) -> Operand {
        let ty = anf::Type::Tuple(parts.iter().map(|part| self.type_of(part)).collect());
        self.emit(Operation::Tuple, parts, ty)
    }

    pub(super) fn field(&mut self, tuple: &Operand, position: usize) -> Operand {
        match self.type_of(tuple) {
            anf::Type::Tuple(types) if position < types.len() => {
                self.emit(Operation::Field(position), vec![tuple.clone()], types[position].clone())
            }
            // Only in an attempt that has met a new fact, and will be thrown away.
            _ => Operand::UNIT,
        }
    }

    pub(super) fn reference(&mut self, content: Operand) -> Operand {
        let ty = anf::Type::Ref(self.type_of(&content).into());
        self.primitive(Primitive::RefNew, vec![content], ty)
    }

    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Operand,
        right: &Operand,
    ) -> Operand {
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return Operand::bool(crate::c::elaborate::holds(comparison, left, right));
        }
        self.primitive(
            Primitive::Compare(comparison, None),
            vec![left.clone(), right.clone()],
            anf::Type::Bool,
        )
    }

    pub(super) fn not(&mut self, truth: Operand) -> Operand {
        match truth.as_bool() {
            Some(truth) => Operand::bool(!truth),
            None => self.primitive(Primitive::Not, vec![truth], anf::Type::Bool),
        }
    }

    pub(super) fn check(&self, kind: CheckKind, message: &str) -> Box<Check> {
        let (span, message) = (self.frame.span, message.to_owned());
        Box::new(Check {
            kind,
            span,
            message,
            exception: None,
            deliberate: false,
            related: Vec::new(),
        })
    }

    /// A check of all the conditions, unless they evidently hold.
    pub(super) fn require(&mut self, kind: CheckKind, message: &str, mut conditions: Vec<Operand>) {
        conditions.retain(|condition| condition.as_bool() != Some(true));
        if !conditions.is_empty() {
            self.effect(Operation::Assert(self.check(kind, message)), conditions);
        }
    }

    /// A run in which the condition is false is neither safe nor a counterexample.
    pub(super) fn require_defined(&mut self, condition: Operand, message: &str) -> Fallible<()> {
        let is_undefined = self.not(condition);
        self.when(is_undefined, |this| {
            let open = this.computed(Computed::Unspecified(anf::Type::Bool), Vec::new());
            this.require(CheckKind::Undefined, message, vec![open]);
            this.end(End::Stop(crate::c::graph::Stop(None, this.frame.span)));
            Ok(())
        })
    }

    /// Ends the current block. What follows cannot be reached, until a block is entered.
    pub(super) fn end(&mut self, end: End) {
        let end = match &end {
            End::Branch(condition, targets, _) => condition
                .as_bool()
                .map_or(end.clone(), |truth| End::Jump(targets[usize::from(!truth)])),
            _ => end,
        };
        self.frame.graph.blocks[self.frame.block.index()].end = end;
        self.frame.block = self.frame.graph.add_block();
    }

    /// Goes on to a block, and builds there.
    pub(super) fn enter(&mut self, block: BlockId) {
        self.frame.graph.blocks[self.frame.block.index()].end = End::Jump(block);
        self.frame.block = block;
    }

    /// `if condition then arm(true) else arm(false)`
    pub(super) fn choose(
        &mut self,
        condition: Operand,
        ty: anf::Type,
        mut arm: impl FnMut(&mut Self, bool) -> Fallible<Operand>,
    ) -> Fallible<Operand> {
        if let Some(truth) = condition.as_bool() {
            return arm(self, truth);
        }
        let [yes, no, join] = [(); 3].map(|()| self.frame.graph.add_block());
        let result = self.temporary(ty);
        self.end(End::Branch(condition, [yes, no], self.frame.span));
        for (block, truth) in [(yes, true), (no, false)] {
            self.enter(block);
            let value = arm(self, truth)?;
            self.set(result, value);
            self.end(End::Jump(join));
        }
        self.enter(join);
        Ok(Operand::Slot(result))
    }

    pub(super) fn select(
        &mut self,
        condition: Operand,
        yes: &Operand,
        no: &Operand,
    ) -> Fallible<Operand> {
        self.choose(condition, self.type_of(yes), |_, truth| {
            Ok(if truth { yes } else { no }.clone())
        })
    }

    pub(super) fn when(
        &mut self,
        condition: Operand,
        mut work: impl FnMut(&mut Self) -> Fallible<()>,
    ) -> Fallible<()> {
        let arm = |this: &mut Self, truth| {
            if truth { work(this) } else { Ok(()) }.map(|()| Operand::UNIT)
        };
        self.choose(condition, anf::Type::unit(), arm).map(drop)
    }

    pub(super) fn all(&mut self, conditions: Vec<Operand>) -> Fallible<Operand> {
        conditions.into_iter().try_fold(Operand::bool(true), |before, next| {
            self.choose(before, anf::Type::Bool, |_, truth| {
                Ok(if truth { next.clone() } else { Operand::bool(false) })
            })
        })
    }

    /// Runs `work` for each `long` from 0 up to, and not including, `count`.
    pub(super) fn repeat(
        &mut self,
        count: &Operand,
        mut work: impl FnMut(&mut Self, Operand) -> Fallible<()>,
    ) -> Fallible<()> {
        if count.as_int() == Some(1) {
            return work(self, Operand::int(0, LONG));
        }
        let [head, body, done] = [(); 3].map(|()| self.frame.graph.add_block());
        self.frame.graph.blocks[head.index()].head =
            Some((anf::IMPLICIT_LOOP.to_owned(), self.frame.span));
        let counter = self.temporary(anf::Type::Int(LONG));
        self.set(counter, Operand::int(0, LONG));
        self.enter(head);
        let goes_on = self.compare(Comparison::Less, &Operand::Slot(counter), count);
        self.end(End::Branch(goes_on, [body, done], self.frame.span));
        self.enter(body);
        work(self, Operand::Slot(counter))?;
        let next = self.sum(Operand::Slot(counter), Operand::int(1, LONG));
        self.set(counter, next);
        self.end(End::Jump(head));
        self.enter(done);
        Ok(())
    }
}
