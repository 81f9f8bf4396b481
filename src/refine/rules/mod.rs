//! The typing rules. Each is a method of [`Generator`], under its name, and `expression.rs` has the
//! table that takes each form of the core to its rule.
//!
//! A rule gives the type of a value, and leaves in the generator the environment that follows it.
//! If nothing follows, it gives the reason, a [`Stop`].

mod arithmetic;
mod call;
mod cast;
mod cell;
mod comparison;
mod contract;
mod data;
mod expression;
pub mod failure;
mod frame;
mod input;
pub mod join;
mod loops;
mod measure;
mod parameters;
mod predicate;
mod primitive;
mod record;
mod recursion;
mod subtype;
mod unfold;

use std::rc::Rc;

use super::builder::Builder;
use super::constraints::Constraints;
use super::facts::ProgramFacts;
use super::policy::Policy;
use super::speculation::Speculation;
use super::stop::{Flow, Fuel, Stop};
use super::theory::arithmetic::{Integers, Operations};
use super::theory::memory::Memory;
use super::theory::strings::Literals;
use super::value::layouts::Layouts;
use super::value::template::Templates;
use crate::anf::{CheckKind, CheckSet, Program, Type};
use crate::budget::Stopped;
use crate::logic::{Sort, Term};
use failure::{Failures, ORIGIN};

/// What is the same in every pass.
#[derive(Clone, Copy)]
pub struct Setting<'p> {
    pub program: &'p Program,
    pub facts: &'p ProgramFacts,
    pub checks: CheckSet,
    pub policy: Policy,
    /// Whether one definition is taken by itself: see [`Isolation`](failure::Isolation).
    pub is_isolated: bool,
}

/// One pass over a program.
pub struct Generator<'p> {
    pub program: &'p Program,
    facts: &'p ProgramFacts,
    policy: Policy,
    fuel: Fuel<'p>,
    speculation: Speculation,

    // What the rules are built on. None of these knows a rule.
    pub builder: Builder,
    pub layouts: Rc<Layouts<'p>>,
    pub templates: Templates<'p>,
    memory: Memory<'p>,
    operations: Operations,
    strings: Literals,

    // What the rules themselves keep. Each is declared beside the rules that use it.
    frame: frame::Frame<'p>,
    functions: call::Functions<'p>,
    join_points: Vec<loops::JoinPoint<'p>>,
    contracts: contract::OpenTypes,
    pub failures: Failures<'p>,
    record: record::Record,
}

impl<'p> Generator<'p> {
    /// Makes passes until one refutes no speculation, and gives that one. Each has the same fuel.
    pub fn passes<T>(
        setting: Setting<'p>,
        fuel: Fuel<'p>,
        mut pass: impl FnMut(&mut Generator<'p>) -> T,
    ) -> Result<(Generator<'p>, T), Stopped> {
        let mut speculation = Speculation::default();
        loop {
            let mut generator = Generator::new(setting, fuel, speculation);
            let result = pass(&mut generator);
            match generator.soundness() {
                Ok(()) => return Ok((generator, result)),
                Err(Stop::Exhausted) => return Err(Stopped),
                Err(_) => speculation = generator.speculation.for_next_pass(),
            }
        }
    }

    fn new(setting: Setting<'p>, fuel: Fuel<'p>, speculation: Speculation) -> Generator<'p> {
        let Setting { program, facts, checks, policy, is_isolated } = setting;
        let (mut builder, refuted) = (Builder::default(), speculation.refuted());
        let overflow = checks.contains(CheckKind::Overflow);
        let negative = refuted.negative.clone();
        let layouts = Rc::new(Layouts::new(program, facts, policy.contents, overflow, negative));
        let skolem = facts.uses_sets.then(|| builder.unknown(Sort::Int)).into_iter().collect();
        let origin = if is_isolated { ORIGIN } else { "" };
        let exception = facts.catchable_type(program).map(|ty| (ty, origin));
        Generator {
            program,
            facts,
            policy,
            fuel,
            builder,
            templates: Templates::new(layouts.clone(), skolem, exception, refuted.arities.clone()),
            memory: Memory::new(layouts.clone()),
            layouts,
            speculation,
            operations: Operations::default(),
            strings: Literals::default(),
            frame: Default::default(),
            functions: Default::default(),
            join_points: Vec::new(),
            contracts: Default::default(),
            failures: Failures::new(checks, is_isolated),
            record: Default::default(),
        }
    }

    /// T-Program. A run does the top level, and then any one entry.
    pub fn whole_program(&mut self) {
        self.define_measures();
        if self.steps(&self.program.top).is_ok() {
            let global_cells = self.memory.reachable_types.clone();
            for (number, entry) in self.program.entries.iter().enumerate() {
                self.memory.entry = Some(number);
                self.memory.reachable_types = global_cells.clone();
                self.templates.arbitrary.clear();
                self.templates.erased.clear();
                // A shared copy was checked under the last entry's rules for exceptions and
                // aliases.
                let may_raise = std::mem::replace(&mut self.failures.may_raise, entry.may_raise);
                if may_raise != entry.may_raise || !self.speculation.refuted().aliased.is_empty() {
                    self.functions.shared.clear();
                }
                self.side_condition(|this| this.block(&entry.body));
            }
        }
        self.blame_uncaught();
        self.confirm_measure_signs();
    }

    pub fn finish(self) -> Result<Constraints, Stopped> {
        let Generator { builder, facts, policy, fuel, failures, record, .. } = self;
        record.into_constraints(builder, failures.obligations, facts, policy, fuel.budget())
    }

    /// Whether the constraints so far cover every run, and if not, why.
    fn soundness(&self) -> Flow<()> {
        if self.fuel.is_spent() {
            Err(Stop::Exhausted)
        } else if self.speculation.has_failed() {
            Err(Stop::Refuted)
        } else {
            Ok(())
        }
    }

    fn spend(&mut self) -> Flow<()> {
        self.fuel.spend(self.templates.count(), self.builder.constraints.len())
    }

    fn integers(&mut self) -> Integers<'_> {
        Integers { builder: &mut self.builder, operations: &mut self.operations }
    }

    /// The element that [sets](super::theory::sets) are known by. The program must use sets.
    fn skolem(&self) -> Term {
        self.templates.global_scope[0].clone()
    }

    /// `exn`, if the program has a handler.
    pub fn catchable_type(&self) -> Option<Type> {
        self.facts.catchable_type(self.program)
    }
}
