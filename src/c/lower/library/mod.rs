//! The calls of the C library that cannot be written in C, in `stdlib/c`.

mod bytes;
mod command_line;
mod constants;
mod conversions;
mod intrinsic;
mod lookahead;
mod output;
mod print;
mod scan;
mod scan_string;
mod strings;
mod transfer;

use std::collections::BTreeMap;

use super::Lowering;
use super::facts::{Fact, Habit, Home};
use super::foreign::ForeignCalls;
use super::place::{Location, Resolved};
use crate::anf::{self, Arithmetic, Comparison, Computed, Var};
use crate::c::graph::{End, Operand, Operation};
use crate::c::library::Call;
use crate::c::tree::{Expr, FunctionId, Symbol};
use crate::c::types::{LONG, Type};
use crate::c::{Fallible, invalid};

/// The functions of the model whose result says whether a write has failed.
const WRITERS: [&str; 6] = ["fputc", "putc", "putchar", "fputs", "puts", "fflush"];

#[derive(Default)]
pub struct State {
    pub foreign_calls: BTreeMap<FunctionId, ForeignCalls>,
    /// See [`Lowering::end_hint`].
    end_hints: BTreeMap<Option<Home>, Var>,
    constants: BTreeMap<Type, constants::Constants>,
}

impl Lowering<'_> {
    pub fn library_call(
        &mut self,
        call: &Call,
        arguments: &[Expr],
        ty: &Type,
        is_used: bool,
    ) -> Fallible<Operand> {
        match call {
            Call::Print(output) => self.print(*output, arguments, is_used),
            Call::Scan(input) => self.scan(*input, arguments, is_used),
            Call::Fill => self.fill_bytes(arguments),
            Call::Copy => self.copy_bytes(arguments, false),
            Call::Move => self.copy_bytes(arguments, true),
            Call::Compare => self.compare_bytes(arguments),
            Call::Read => self.read_bytes(arguments),
            Call::Write => self.write_bytes(arguments, is_used),
            Call::Mathematical(name) => {
                let operands = self.right_to_left(arguments)?;
                let result = self.computed(Computed::Float(name), operands);
                if self.unit.linkage.function("__has_computed").is_some() {
                    self.call_model("__has_computed", vec![result.clone()])?;
                }
                Ok(result)
            }
            Call::Intrinsic(name, text) => self.intrinsic(name, text, arguments, ty),
        }
    }

    /// Takes note of whether the program heeds the result of a function of the model.
    pub fn after_call(&mut self, id: FunctionId, result: &Operand, is_used: bool) {
        let is_of_model =
            |id: FunctionId| self.unit.linkage.function(&self.unit.function(id).name) == Some(id);
        if !is_of_model(id) || self.frame.function.is_none_or(is_of_model) {
            return;
        }
        let function = self.unit.function(id);
        match (function.name.as_str(), function.signature.result.target()) {
            (name, _) if is_used && WRITERS.contains(&name) => self.note_habit(Habit::ChecksOutput),
            (name @ ("fgets" | "gets"), Some(target)) if !self.heeds_reading(is_used) => {
                let has_read = self.has_target(result, target);
                self.assume_true(has_read);
                self.assume(format!("`{name}` succeeds where its result is not used"));
            }
            _ => {}
        }
    }

    /// Whether the program can tell that this read has failed. If not, it is taken to succeed.
    fn heeds_reading(&self, is_used: bool) -> bool {
        is_used || self.unit.linkage.asks_about_streams
    }

    fn checks_output(&self) -> bool {
        let linkage = &self.unit.linkage;
        let mut writers = WRITERS.iter().filter_map(|name| linkage.function(name));
        self.has_habit(Habit::ChecksOutput)
            || writers.any(|id| linkage.survey.pointed_to.contains(&id))
    }

    pub fn may_set_errno(&mut self) -> Fallible<()> {
        if self.unit.linkage.function("__may_set_errno").is_some() {
            self.call_model("__may_set_errno", Vec::new())?;
        }
        Ok(())
    }

    /// Integers are converted to the types of the parameters.
    fn call_model(&mut self, name: &str, mut operands: Vec<Operand>) -> Fallible<Operand> {
        let Some(id) = self.unit.linkage.function(name) else {
            return invalid(self.frame.span, "this function of the C library cannot be used here");
        };
        let signature = &self.unit.function(id).signature;
        for (operand, parameter) in operands.iter_mut().zip(&signature.parameters) {
            if let Type::Int(kind) = parameter {
                *operand = self.convert_integer(operand.clone(), *kind);
            }
        }
        let code = self.symbol(Symbol::Function(id));
        Ok(self.apply(code, operands, signature))
    }

    /// A `FILE *`, or nothing if the program has a `FILE` of its own.
    fn stream(&mut self, argument: &Expr) -> Fallible<Option<Operand>> {
        match self.unit.linkage.is_stream(&argument.ty) {
            true => self.value(argument).map(Some),
            false if matches!(argument.kind, crate::c::tree::ExprKind::Null) => {
                let ty = self.unit.linkage.stream.clone();
                Ok(ty.map(|ty| self.zero(&ty.pointer())))
            }
            false => {
                self.assume("each stream is valid".to_owned());
                self.discard(argument).map(|()| None)
            }
        }
    }

    fn stream_or_standard(
        &mut self,
        stream: Option<Operand>,
        is_output: bool,
    ) -> Fallible<Operand> {
        stream.map_or_else(
            || self.call_model("__standard_stream", vec![Operand::bool(is_output)]),
            Ok,
        )
    }

    fn note_habit(&mut self, habit: Habit) {
        self.note(Fact::Library(habit));
    }

    fn has_habit(&self, habit: Habit) -> bool {
        self.knows(Fact::Library(habit))
    }

    fn is_proving(&mut self) -> Operand {
        let is_running = self.is_running();
        self.not(is_running)
    }

    fn assume_true(&mut self, truth: Operand) {
        if truth.as_bool() != Some(true) {
            self.effect(Operation::Assume, vec![truth]);
        }
    }

    /// Any `long` of the range in a proof. A run goes no further.
    fn open_between(&mut self, least: &Operand, most: &Operand) -> Operand {
        let value = self.unspecified(anf::Type::Int(LONG));
        self.assume_between(&value, least, most);
        value
    }

    fn assume_between(&mut self, value: &Operand, least: &Operand, most: &Operand) {
        for (low, high) in [(least, value), (value, most)] {
            let holds = self.compare(Comparison::LessOrEqual, low, high);
            self.assume_true(holds);
        }
    }

    fn less(&mut self, left: &Operand, right: &Operand) -> Operand {
        self.compare(Comparison::Less, left, right)
    }

    fn difference(&mut self, left: &Operand, right: &Operand) -> Operand {
        self.on_positions(Arithmetic::Subtract, left.clone(), right.clone())
    }

    fn plus(&mut self, left: &Operand, right: i128) -> Operand {
        self.sum(left.clone(), long(right))
    }

    fn greater_of(&mut self, left: &Operand, right: &Operand) -> Fallible<Operand> {
        let is_less = self.less(left, right);
        self.select(is_less, right, left)
    }

    fn lesser_of(&mut self, left: &Operand, right: &Operand) -> Fallible<Operand> {
        let is_less = self.less(left, right);
        self.select(is_less, left, right)
    }

    /// `first && second()`
    fn and_then(
        &mut self,
        first: Operand,
        mut second: impl FnMut(&mut Self) -> Fallible<Operand>,
    ) -> Fallible<Operand> {
        self.choose(first, anf::Type::Bool, |this, truth| {
            if truth { second(this) } else { Ok(Operand::bool(false)) }
        })
    }

    /// The first `long` from `start` that is `limit` or fails the test. `start` is at most `limit`.
    fn count_while(
        &mut self,
        start: Operand,
        limit: &Operand,
        mut test: impl FnMut(&mut Self, &Operand) -> Fallible<Operand>,
    ) -> Fallible<Operand> {
        let [head, look, step, done] = [(); 4].map(|()| self.frame.graph.add_block());
        self.frame.graph.blocks[head.index()].head =
            Some((anf::IMPLICIT_LOOP.to_owned(), self.frame.span));
        let counter = self.temporary(anf::Type::Int(LONG));
        let position = Operand::Slot(counter);
        self.set(counter, start.clone());
        self.enter(head);
        let has_more = self.less(&position, limit);
        self.end(End::Branch(has_more, [look, done], self.frame.span));
        self.enter(look);
        let goes_on = test(self, &position)?;
        self.end(End::Branch(goes_on, [step, done], self.frame.span));
        self.enter(step);
        let next = self.plus(&position, 1);
        self.set(counter, next);
        self.end(End::Jump(head));
        self.enter(done);
        // It is true, and saves a proof from finding it out.
        self.assume_between(&position, &start, limit);
        Ok(self.get(counter))
    }

    fn load_at(&mut self, first: &Location, distance: &Operand) -> Fallible<Operand> {
        let element = Resolved::Memory(self.further(first, distance.clone()));
        self.load(&element)
    }

    fn store_at(&mut self, first: &Location, distance: &Operand, value: Operand) -> Fallible<()> {
        let element = Resolved::Memory(self.further(first, distance.clone()));
        self.store(&element, value)
    }
}

fn long(value: i128) -> Operand {
    Operand::int(value, LONG)
}

fn target_of(pointer: &Expr) -> &Type {
    pointer.ty.target().unwrap_or(&Type::Void)
}
