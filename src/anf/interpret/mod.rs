//! The interpreter: the meaning of the core language.
//!
//! A program is compiled once to [`Code`], and a [`Machine`] runs it any number of times. Inputs
//! come from an [`Oracle`], and effects go to an [`Observer`], so that a run touches nothing else.
//! Nothing here recurses on the depth of a run's calls or data.

mod call;
mod code;
mod compare;
mod compile;
mod contract;
mod datum;
mod format;
mod hash;
mod heap;
mod input;
mod machine;
mod number;
mod parse;
mod primitive;
mod runtime;

pub use code::{Code, FunctionId, Point};
pub use datum::Datum;
pub use heap::Value;
pub use machine::Machine;

use super::{CallLabel, CheckId, CheckSet, InputId, Type};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub checks: CheckSet,
    /// The most steps that a run may take.
    pub fuel: u64,
    /// The most bytes that its stack and its data may take.
    pub memory: usize,
    /// Whether an overflow that is not checked wraps, instead of leaving the run out.
    pub wraps: bool,
}

impl Settings {
    pub fn new(checks: CheckSet, fuel: u64) -> Settings {
        Settings { checks, fuel, memory: 256 << 20, wraps: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Failed(Failure),
    /// The run does not count.
    LeftOut(LeftOut),
    /// How the run would end is not known.
    Open(Open),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    pub check: CheckId,
    /// The call in the user's code that is blamed, if the check's own place is not.
    pub call: Option<CallLabel>,
    /// The step at which the check failed. Its exception may have escaped later.
    pub step: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeftOut {
    Assumption,
    /// An input, or a value that is taken on trust, broke its contract.
    Contract,
    SwitchedOff(Failure),
    Trusted(Failure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Open {
    Fuel,
    Memory,
    /// The budget ran out, or the observer had seen enough.
    Stopped,
    /// The language does not say what the next value is.
    Unspecified,
    /// The oracle had no value of the type that was asked for.
    NoInput,
    /// It has reached a skipped definition.
    Skipped(Failure),
    /// The program breaks a rule of the core language, which is a fault in a front end.
    Malformed,
}

impl Failure {
    /// Where a report places this failure.
    pub fn span(&self, program: &super::Program) -> Span {
        self.call.map_or(program.check(self.check).span, |call| program.calls[call.index()])
    }
}

impl From<Open> for Ending {
    fn from(open: Open) -> Ending {
        Ending::Open(open)
    }
}

/// Supplies a run's inputs. It is not asked for `unit`, nor for a function, but for each result of one.
pub trait Oracle {
    fn input(&mut self, request: &Request) -> Option<Datum>;

    /// The last input broke its contract. Says whether to ask again in its place.
    fn retry(&mut self) -> bool {
        false
    }
}

pub struct Request<'a> {
    pub site: InputId,
    pub ty: &'a Type,
    pub bounds: &'a Bounds,
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// The site's own value.
    Whole,
    /// The element at this index of an array that the site scrambled.
    Element(u64),
    /// The result of a function that was itself an input, at this call.
    Result(CallLabel),
}

/// What is evident from a contract. A value within the bounds may still break it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// On an integer, or on a length.
    pub least: Option<i128>,
    pub most: Option<i128>,
    /// On the components of a tuple, or on the values of each type argument.
    pub parts: Vec<Bounds>,
}

/// Inputs that are known in advance, in order.
impl Oracle for std::slice::Iter<'_, Datum> {
    fn input(&mut self, _: &Request) -> Option<Datum> {
        self.next().cloned()
    }
}

/// Watches a run. A [`Value`] is good only until the method returns.
pub trait Observer {
    /// A function has all its arguments, and its body is about to run.
    fn entered(&mut self, _machine: &Machine, _call: CallLabel) {}

    /// The running function returns, and so do those that reached it by tail calls.
    fn returning(&mut self, _machine: &Machine, _result: Value) {}

    /// A condition was false (0) or true (1), or a match met this constructor.
    fn branched(&mut self, _machine: &Machine, _point: Point, _way: usize) {}

    fn compared(&mut self, _point: Point, _left: i128, _right: i128) {}

    fn took(&mut self, _machine: &Machine, _request: &Request, _value: &Datum) {}

    /// The elements of an array will be inputs when they are read.
    fn scrambled(&mut self, _site: InputId) {}

    /// A check fails, though its exception may yet be caught. Says whether the run goes on.
    fn failing(&mut self, _machine: &Machine, _exception: Option<Value>) -> bool {
        true
    }

    /// A handler has been given an exception, and the calls above it are gone.
    fn unwound(&mut self, _machine: &Machine) {}

    /// Says whether the run goes on.
    fn printed(&mut self, _stream: Stream, _text: &[u8]) -> bool {
        true
    }

    fn wrapped(&mut self, _overflow: Failure) {}
}

impl Observer for () {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}
