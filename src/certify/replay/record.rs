//! Watches a failing run twice: once to find the moments that matter, and once to read the values
//! at those moments. So a long run costs little more to explain than to run.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::reason::{self, Reason};
use super::{Candidate, Input};
use crate::anf::interpret::{
    Datum, Ending, Failure, FunctionId, Machine, Observer, Point, Purpose, Request, Value,
};
use crate::anf::{CallLabel, Comparison, InputId, Role, Var};
use crate::source::Span;

const OUTER_CALLS_KEPT: usize = 3;
const INNER_CALLS_KEPT: usize = 5;
/// A handler may raise and catch other exceptions before it passes on the one that escapes.
const FAILURES_KEPT: usize = 32;
/// A chain of tail calls keeps its first calls and its last.
const LONGEST_CHAIN: usize = 8;

pub struct Run {
    pub failure: Failure,
    pub reached_entry: bool,
    /// Each with the step at which it was taken.
    pub inputs: Vec<(u64, Input)>,
    /// The calls and loops under way at the failure, the outermost first.
    pub calls: Vec<Call>,
    pub reason: Option<Reason>,
    pub exception: Option<Datum>,
    pub visits: u64,
    pub refuted: Option<(Comparison, i128, i128)>,
}

pub struct Call {
    pub step: u64,
    pub label: CallLabel,
    pub function: Var,
    /// The head of the loop, if the function is one.
    pub loop_head: Option<Span>,
    pub arguments: Vec<(Var, Datum)>,
    /// Whether calls between the one before and this one are left out.
    pub follows_gap: bool,
}

pub fn failing_run(machine: &mut Machine, candidate: &Candidate) -> Option<Run> {
    let mut scout = Scout { visits: vec![0; machine.code.points()], ..Scout::default() };
    let ending = machine.run(candidate.entry, &mut candidate.inputs.iter(), &mut scout);
    let Ending::Failed(failure) = ending else { return None };
    let moment = scout.failures.into_iter().rfind(|moment| moment.step == failure.step);
    let mut reader = Reader {
        moment: moment.unwrap_or_default(),
        run: Run {
            failure,
            reached_entry: machine.reached_entry(),
            inputs: scout.inputs,
            calls: Vec::new(),
            reason: None,
            exception: None,
            visits: scout.visits.get(machine.point().index()).copied().unwrap_or(0),
            refuted: None,
        },
    };
    // The verdict is settled. If time runs out here, only some of the story is lost.
    machine.run(candidate.entry, &mut candidate.inputs.iter(), &mut reader);
    Some(reader.run)
}

#[derive(Clone, Copy)]
struct Entered {
    step: u64,
    depth: usize,
    function: FunctionId,
    follows_gap: bool,
}

#[derive(Default)]
struct Moment {
    step: u64,
    calls: VecDeque<Entered>,
    /// The last `if` that the failing function tested.
    test: Option<Point>,
}

#[derive(Default)]
struct Scout {
    inputs: Vec<(u64, Input)>,
    rounds: FxHashMap<InputId, usize>,
    /// How many times each condition has been tested, by its point.
    visits: Vec<u64>,
    stack: Vec<Entered>,
    test: Option<Point>,
    failures: VecDeque<Moment>,
}

impl Scout {
    fn leave(&mut self, depth: usize) {
        while self.stack.pop_if(|call| call.depth >= depth).is_some() {}
        self.test = None;
    }
}

impl Observer for Scout {
    fn entered(&mut self, machine: &Machine, label: CallLabel) {
        self.test = None;
        let (program, depth) = (machine.code.program, machine.depth());
        let Some(function) = machine.function() else { return };
        let definition = machine.code.function(function);
        let is_shown = match definition.role {
            Role::Generated => false,
            Role::Loop => program.sources.is_users(definition.span),
            _ => program.sources.is_users(definition.span) || machine.users_call() == Some(label),
        };
        if !is_shown {
            return;
        }
        let chain = self.stack.iter().rev().take_while(|call| call.depth == depth).count();
        let chain_start = self.stack.len() - chain;
        let mut follows_gap = false;
        if definition.role == Role::Loop {
            let earlier = self.stack[chain_start..].iter().position(|c| c.function == function);
            self.stack.truncate(chain_start + earlier.unwrap_or(chain));
        }
        if self.stack.len() - chain_start >= LONGEST_CHAIN {
            self.stack.pop();
            follows_gap = true;
        }
        self.stack.push(Entered { step: machine.steps(), depth, function, follows_gap });
    }

    fn returning(&mut self, machine: &Machine, _: Value) {
        self.leave(machine.depth());
    }

    fn unwound(&mut self, machine: &Machine) {
        self.leave(machine.depth() + 1);
    }

    fn branched(&mut self, machine: &Machine, point: Point, _: usize) {
        self.visits[point.index()] += 1;
        self.test = machine.code.condition(point).map(|_| point);
    }

    fn scrambled(&mut self, site: InputId) {
        *self.rounds.entry(site).or_default() += 1;
    }

    fn took(&mut self, machine: &Machine, request: &Request, value: &Datum) {
        let Request { site, purpose, .. } = *request;
        let program = machine.code.program;
        let own = program.input(site).span;
        // A function with no body takes its result at its own declaration.
        let is_declaration =
            machine.function().is_some_and(|id| machine.code.function(id).span == own);
        let at = match purpose {
            Purpose::Result(call) => Some(call),
            _ => machine.users_call().filter(|_| is_declaration || !program.sources.is_users(own)),
        };
        let span = at.map_or(own, |label| program.calls[label.index()]);
        let round = self.rounds.get(&site).copied().unwrap_or(0);
        let input =
            Input { site, span, purpose, round, ty: request.ty.clone(), value: value.clone() };
        self.inputs.push((machine.steps(), input));
    }

    fn failing(&mut self, machine: &Machine, _: Option<Value>) -> bool {
        let (outer, rest) = self.stack.split_at(OUTER_CALLS_KEPT.min(self.stack.len()));
        let (skipped, inner) = rest.split_at(rest.len().saturating_sub(INNER_CALLS_KEPT));
        let mut calls: VecDeque<Entered> = outer.iter().chain(inner).copied().collect();
        if !skipped.is_empty() {
            calls[outer.len()].follows_gap = true;
        }
        if self.failures.len() == FAILURES_KEPT {
            self.failures.pop_front();
        }
        self.failures.push_back(Moment { step: machine.steps(), calls, test: self.test });
        true
    }
}

struct Reader {
    moment: Moment,
    run: Run,
}

impl Observer for Reader {
    fn entered(&mut self, machine: &Machine, label: CallLabel) {
        let is_now = |call: &mut Entered| call.step == machine.steps();
        let Some(call) = self.moment.calls.pop_front_if(is_now) else { return };
        let function = machine.code.function(call.function);
        let argument = |var: &Var| Some((*var, machine.describe(machine.variable(*var)?)));
        self.run.calls.push(Call {
            step: call.step,
            label: machine.users_call().unwrap_or(label),
            function: function.var,
            loop_head: (function.role == Role::Loop).then_some(function.span),
            arguments: function.parameters.iter().filter_map(argument).collect(),
            follows_gap: call.follows_gap,
        });
    }

    fn failing(&mut self, machine: &Machine, exception: Option<Value>) -> bool {
        if machine.steps() != self.run.failure.step {
            return true;
        }
        self.run.exception = exception.map(|exception| machine.describe(exception));
        self.run.refuted = reason::refuted(machine, &self.run);
        self.run.reason = reason::reason(machine, &self.run, self.moment.test);
        false
    }
}
