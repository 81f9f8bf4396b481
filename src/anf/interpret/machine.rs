//! The state of a run, and the loop that takes its steps.

use indexmap::IndexSet;

use super::call::Blame;
use super::code::{Code, FunctionId, HALT, Instruction, Operand, Point, Slot, TOP};
use super::heap::{Address, CELL, EMPTY, Heap, Value};
use super::runtime::Runtime;
use super::{Datum, Ending, LeftOut, Observer, Open, Oracle, Purpose, Settings};
use crate::anf::{CallLabel, DataId, Trust, Type, TypeVar, Var};
use crate::budget::Budget;

const STEPS_BETWEEN_LOOKS_AT_THE_CLOCK: u64 = 1 << 15;
const FIRST_COLLECTION: usize = 1 << 20;

pub struct Machine<'c> {
    pub code: &'c Code<'c>,
    pub settings: Settings,
    budget: Budget,
    pub(super) heap: Heap,
    pub(super) stack: Vec<Value>,
    pub(super) frame: Frame,
    pub(super) callers: Vec<Frame>,
    pub(super) handlers: Vec<Handler>,
    /// The faults that a handler caught, and that the program may raise again.
    pub(super) kept: Vec<(Datum, Blame)>,
    /// The operands of the instruction under way.
    pub(super) operands: Vec<Value>,
    /// The types of arbitrary functions' results, and the type arguments of closures.
    pub(super) types: IndexSet<Type>,
    pub(super) type_arguments: IndexSet<Vec<(TypeVar, Type)>>,
    pub(super) steps: u64,
    next_pause: u64,
    next_collection: usize,
    /// While a measure runs, values are held where the collector does not look.
    pub(super) measuring: bool,
    reached_entry: bool,
    pub(super) may_raise: bool,
    pub(super) took_input: bool,
    pub(super) runtime: Runtime,
    /// How many holes and fresh integers the run has made.
    pub(super) identities: u64,
    pub(super) untied_holes: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub function: Option<FunctionId>,
    pub next: u32,
    /// The frame's slots are `base..top` of the stack.
    pub base: u32,
    pub top: u32,
    pub captured: Address,
    pub types: u32,
    /// Where the call under way puts its result.
    pub result: Slot,
    /// The innermost call in the user's code.
    pub call: Option<CallLabel>,
    pub trust: Trust,
}

#[derive(Clone, Copy)]
pub(super) struct Handler {
    pub depth: usize,
    pub start: u32,
    pub slot: Slot,
}

const BOTTOM: Frame = Frame {
    function: None,
    next: TOP,
    base: 0,
    top: 0,
    captured: EMPTY,
    types: 0,
    result: 0,
    call: None,
    trust: Trust::None,
};

/// Where a run's inputs come from, and who watches it.
pub(super) struct World<'w, O> {
    pub oracle: &'w mut dyn Oracle,
    pub observer: &'w mut O,
}

impl<'c> Machine<'c> {
    pub fn new(code: &'c Code<'c>, settings: Settings, budget: &Budget) -> Machine<'c> {
        Machine {
            code,
            settings,
            budget: budget.clone(),
            heap: Heap::new(code.strings[..].into()),
            stack: Vec::new(),
            frame: BOTTOM,
            callers: Vec::new(),
            handlers: Vec::new(),
            kept: Vec::new(),
            operands: Vec::new(),
            types: IndexSet::new(),
            type_arguments: IndexSet::from([Vec::new()]),
            steps: 0,
            next_pause: 0,
            next_collection: 0,
            measuring: false,
            reached_entry: false,
            may_raise: false,
            took_input: false,
            runtime: Runtime::default(),
            identities: 0,
            untied_holes: 0,
        }
    }

    /// Runs the top level and then the entry of this number, if the program has one.
    pub fn run(
        &mut self,
        entry: usize,
        oracle: &mut dyn Oracle,
        observer: &mut impl Observer,
    ) -> Ending {
        self.heap.clear();
        self.stack.clear();
        self.stack.resize(self.code.globals as usize, Value::Unit);
        self.callers.clear();
        self.handlers.clear();
        self.kept.clear();
        self.runtime = Runtime::default();
        self.frame = Frame { top: self.code.globals, ..BOTTOM };
        self.steps = 0;
        self.next_pause = self.settings.fuel.min(STEPS_BETWEEN_LOOKS_AT_THE_CLOCK);
        self.next_collection = FIRST_COLLECTION;
        (self.measuring, self.may_raise, self.took_input) = (false, false, false);
        (self.identities, self.untied_holes) = (0, 0);
        let world = &mut World { oracle, observer };
        let mut ending = self.execute(world);
        self.reached_entry = ending.is_ok();
        if let (Ok(()), Some(start)) = (ending, self.code.entries.get(entry)) {
            self.frame.next = *start;
            self.may_raise = self.code.program.entries[entry].may_raise;
            ending = self.execute(world);
        }
        match ending {
            Ok(()) => Ending::Finished,
            // An instruction that is given a hole finds a value of the wrong kind.
            Err(Ending::Open(Open::Malformed)) if self.untied_holes > 0 => Open::Unspecified.into(),
            Err(ending) => ending,
        }
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Whether the last run got past the top level.
    pub fn reached_entry(&self) -> bool {
        self.reached_entry
    }

    /// Whether the run might have gone another way: with another oracle, or where a way was left
    /// unexplored.
    pub fn took_input(&self) -> bool {
        self.took_input
    }

    /// The number of calls that have yet to return. A tail call adds none.
    pub fn depth(&self) -> usize {
        self.callers.len()
    }

    /// The running function. There is none at the top level or in an entry.
    pub fn function(&self) -> Option<FunctionId> {
        self.frame.function
    }

    /// The innermost call in the user's code.
    pub fn users_call(&self) -> Option<CallLabel> {
        self.frame.call
    }

    /// The instruction under way, or the last one of a run that has ended.
    pub fn point(&self) -> Point {
        Point(self.frame.next.saturating_sub(1))
    }

    /// The value of a variable that has been bound, if the running function can reach it.
    pub fn variable(&self, var: Var) -> Option<Value> {
        let home = self.code.homes[var.index()]?;
        let operand = match home.owner {
            None => Operand::Global(home.slot),
            owner if owner == self.frame.function => Operand::Local(home.slot),
            Some(_) => {
                let group = self.code.routines[self.frame.function?.index()].group;
                let position = self.code.captures[group].iter().position(|n| *n == var.index())?;
                Operand::Captured(position as u32)
            }
        };
        Some(self.get(operand))
    }

    /// Takes steps until [`HALT`].
    pub(super) fn execute<O: Observer>(&mut self, world: &mut World<O>) -> Result<(), Ending> {
        let code = self.code;
        loop {
            let point = Point(self.frame.next);
            self.frame.next += 1;
            self.steps += 1;
            match &code.instructions[point.index()] {
                Instruction::Halt => return Ok(()),
                Instruction::ApplyRest => self.apply_rest(world)?,
                &Instruction::Move(slot, value) => self.set(slot, self.get(value)),
                &Instruction::Jump(target) => self.frame.next = target,
                &Instruction::Return(value) => {
                    let value = self.get(value);
                    world.observer.returning(self, value);
                    self.give_back(value);
                }
                &Instruction::Arithmetic(slot, operation, kind, check, a, b) => {
                    self.arithmetic(slot, (operation, kind, check), [a, b], world)?;
                }
                &Instruction::Compare(slot, comparison, check, a, b) => {
                    let (a, b) = (self.get(a), self.get(b));
                    if let (Some(a), Some(b)) = (a.integer(), b.integer()) {
                        world.observer.compared(point, a, b);
                        self.set(slot, Value::Bool(comparison.holds(a.cmp(&b))));
                    } else {
                        self.compare(slot, Some(comparison), check, [a, b], world)?;
                    }
                }
                Instruction::Primitive(slot, primitive, operands, atoms) => {
                    self.gather(operands);
                    self.primitive(*slot, primitive, atoms, world)?;
                }
                Instruction::Apply(slot, function, arguments, label) => {
                    // Every loop passes through here, with all its values in their slots.
                    self.spend(0)?;
                    if self.heap.bytes() > self.next_collection {
                        self.collect()?;
                    }
                    self.gather(arguments);
                    let function = self.get(*function);
                    if let Some(slot) = slot {
                        self.suspend(*slot);
                    }
                    self.apply(function, *label, world)?;
                }
                Instruction::Close { slot, first, count, captured } => {
                    let (captured, types) = (self.block_of(captured), self.frame.types);
                    for member in 0..*count {
                        let function = FunctionId(first.0 + member);
                        self.set(slot + member, Value::Closure { function, captured, types });
                    }
                }
                &Instruction::Instance(slot, function, parameters, arguments) => {
                    let instance = self.instance(self.get(function), parameters, arguments);
                    self.set(slot, instance);
                }
                Instruction::Tuple(slot, parts) => {
                    let tuple = Value::Tuple(self.block_of(parts));
                    self.set(*slot, tuple);
                }
                &Instruction::Construct(slot, data, constructor, ref fields) => {
                    let fields = self.block_of(fields);
                    self.set(slot, Value::Data { data, constructor, fields });
                }
                &Instruction::Field(slot, of, position) => match self.get(of) {
                    Value::Tuple(fields) | Value::Data { fields, .. } => {
                        self.set(
                            slot,
                            *self.heap.block(fields).get(position).ok_or(Open::Malformed)?,
                        );
                    }
                    _ => return Err(Open::Malformed.into()),
                },
                &Instruction::If { condition, otherwise, .. } => {
                    if !self.test(condition, point, world)? {
                        self.frame.next = otherwise;
                    }
                }
                Instruction::Match { scrutinee, tags, starts, otherwise } => {
                    let constructor = self.constructor(self.get(*scrutinee), *tags)?;
                    world.observer.branched(self, point, constructor);
                    self.frame.next = *starts.get(constructor).unwrap_or(otherwise);
                }
                &Instruction::Assert(condition, check, _) => {
                    if !self.test(condition, point, world)? {
                        self.fail(check, world)?;
                    }
                }
                &Instruction::Fail(check) => self.fail(check, world)?,
                &Instruction::Raise(exception, check) => {
                    self.raise(Some(self.get(exception)), check, world)?;
                }
                &Instruction::Try { handler, slot } => {
                    self.handlers.push(Handler { depth: self.callers.len(), start: handler, slot });
                }
                Instruction::EndTry => _ = self.handlers.pop(),
                &Instruction::Reraise { exception, blame } => {
                    self.reraise(self.get(exception), self.get(blame), world.observer)?;
                }
                &Instruction::Assume(condition) => {
                    if !self.test(condition, point, world)? {
                        return Err(Ending::LeftOut(LeftOut::Assumption));
                    }
                }
                Instruction::Exit => return Err(Ending::Finished),
                Instruction::Input(slot, site, terms) => {
                    let value = self.input_at(*site, Some(terms), Purpose::Whole, world)?;
                    self.set(*slot, value);
                }
                &Instruction::Scramble(site, array) => match self.get(array) {
                    Value::Array(array) => {
                        self.heap.fill_array(array, Value::Unread(site));
                        world.observer.scrambled(site);
                    }
                    _ => return Err(Open::Malformed.into()),
                },
                Instruction::Conform(value, terms, check, _) => {
                    let keeps = self.keeps(self.get(*value), terms)?;
                    world.observer.branched(self, point, keeps.into());
                    match check {
                        _ if keeps => {}
                        Some(check) => self.fail(*check, world)?,
                        None => return Err(Ending::LeftOut(LeftOut::Contract)),
                    }
                }
            }
        }
    }

    /// The number of the value's constructor. A cast does nothing, so a tag that was built as
    /// another type than `tags` is found by its name, and is past the last if it is not there.
    #[inline]
    fn constructor(&self, value: Value, tags: Option<DataId>) -> Result<usize, Open> {
        let Value::Data { data, constructor, .. } = value else { return Err(Open::Malformed) };
        let Some(tags) = tags.filter(|tags| *tags != data) else { return Ok(constructor as usize) };
        let [built, matched] = [data, tags].map(|data| self.code.program.data_type(data));
        let name = &built.constructors[constructor as usize].name;
        Ok(matched.constructor_for_tag(name).unwrap_or(matched.constructors.len()))
    }

    #[inline(always)]
    pub(super) fn get(&self, operand: Operand) -> Value {
        match operand {
            Operand::Local(slot) => self.stack[(self.frame.base + slot) as usize],
            Operand::Global(slot) => self.stack[slot as usize],
            Operand::Captured(position) => self.heap.cell(self.frame.captured, position as usize),
            Operand::Constant(number) => self.code.constants[number as usize],
            Operand::Sibling(function) => {
                Value::Closure { function, captured: self.frame.captured, types: self.frame.types }
            }
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: Slot, value: Value) {
        self.stack[(self.frame.base + slot) as usize] = value;
    }

    #[inline]
    fn gather(&mut self, operands: &[Operand]) {
        self.operands.clear();
        for operand in operands {
            self.operands.push(self.get(*operand));
        }
    }

    fn block_of(&mut self, operands: &[Operand]) -> Address {
        self.gather(operands);
        self.heap.allocate(&self.operands)
    }

    #[inline]
    fn test<O: Observer>(
        &self,
        condition: Operand,
        point: Point,
        world: &mut World<O>,
    ) -> Result<bool, Open> {
        let Value::Bool(truth) = self.get(condition) else { return Err(Open::Malformed) };
        world.observer.branched(self, point, truth.into());
        Ok(truth)
    }

    /// Accounts for work beyond one step, and stops a run that is out of fuel or time.
    #[inline]
    pub(super) fn spend(&mut self, steps: u64) -> Result<(), Open> {
        self.steps += steps;
        if self.steps < self.next_pause { Ok(()) } else { self.pause() }
    }

    #[cold]
    fn pause(&mut self) -> Result<(), Open> {
        if self.steps >= self.settings.fuel {
            return Err(Open::Fuel);
        }
        self.next_pause = self.settings.fuel.min(self.steps + STEPS_BETWEEN_LOOKS_AT_THE_CLOCK);
        self.budget.check().map_err(|_| Open::Stopped)
    }

    /// Stops a run that cannot have this many bytes more.
    pub(super) fn reserve(&self, bytes: usize) -> Result<(), Open> {
        let stack = CELL * self.stack.len() + size_of::<Frame>() * self.callers.len();
        // Addresses and slots have 32 bits.
        let most = self.settings.memory.min((CELL << 30).saturating_sub(1));
        let needed = bytes.saturating_add(stack + self.heap.bytes());
        if needed <= most { Ok(()) } else { Err(Open::Memory) }
    }

    #[cold]
    fn collect(&mut self) -> Result<(), Open> {
        if !self.measuring {
            // Slots are not cleared on entry, so none may be left pointing into the old heap.
            self.stack.truncate(self.frame.top as usize);
            self.heap.collect(|collector| {
                self.stack.iter_mut().for_each(|value| collector.keep(value));
                for frame in self.callers.iter_mut().chain([&mut self.frame]) {
                    collector.keep_block(&mut frame.captured);
                }
            });
        }
        let live = self.heap.bytes();
        self.next_collection = 2 * live + CELL * self.stack.len() + FIRST_COLLECTION;
        self.reserve(live)
    }

    /// Calls a measure, in the midst of another instruction.
    pub(super) fn measure(&mut self, function: Value, argument: Value) -> Result<Value, Ending> {
        let (frame, measuring) = (self.frame, std::mem::replace(&mut self.measuring, true));
        let mut no_inputs = <&[Datum]>::default().iter();
        let world = &mut World { oracle: &mut no_inputs, observer: &mut () };
        self.frame = Frame { next: HALT, base: frame.top, top: frame.top + 1, ..frame };
        self.make_room()?;
        self.suspend(0);
        self.operands.clear();
        self.operands.push(argument);
        self.apply(function, CallLabel(u32::MAX), world)?;
        // A measure is total, so only the limits of the machine can stop it.
        self.execute(world).map_err(|ending| match ending {
            Ending::Open(open) => open,
            _ => Open::Unspecified,
        })?;
        let result = self.get(Operand::Local(0));
        (self.frame, self.measuring) = (frame, measuring);
        Ok(result)
    }
}
