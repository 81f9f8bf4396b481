//! Verdicts that rest on the interpreter alone: a run that fails, and the only run that there is.

mod client;
mod narrate;
mod reason;
mod record;

pub use client::{EarlierCall, earlier_calls};

use super::Safe;
use crate::anf::interpret::{Code, Datum, Ending, Machine, Observer, Open, Purpose, Settings};
use crate::anf::{
    CallLabel, CheckId, CheckSet, Comparison, Entry, InputId, Program, Role, Type, Var,
};
use crate::budget::Budget;
use crate::source::{Diagnostic, Span};

/// Inputs that an engine believes to make a run fail.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Candidate {
    /// An index into the program's entries, if it has any.
    pub entry: usize,
    pub inputs: Vec<Datum>,
}

/// A run that the interpreter saw fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Counterexample {
    entry: Option<usize>,
    check: CheckId,
    visits: u64,
    refuted: Option<(Comparison, i128, i128)>,
    inputs: Vec<Input>,
    trace: Vec<Event>,
    diagnostic: Diagnostic,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Input {
    pub site: InputId,
    /// Where the user's code takes it.
    pub span: Span,
    pub purpose: Purpose,
    /// For an element, how many times its site had scrambled an array.
    pub round: usize,
    pub ty: Type,
    pub value: Datum,
}

/// A step on the way to a failure.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Event {
    pub span: Span,
    pub message: String,
    /// How many of the calls in the trace are under way.
    pub depth: usize,
}

/// Runs the candidate, and gives a counterexample only if the run fails.
pub fn replay(
    code: &Code,
    settings: Settings,
    candidate: &Candidate,
    budget: &Budget,
) -> Option<Counterexample> {
    let mut machine = Machine::new(code, settings, budget);
    let run = record::failing_run(&mut machine, candidate)?;
    let entry = code.program.entries.get(candidate.entry).filter(|_| run.reached_entry);
    let (diagnostic, trace) = narrate::narrate(code.program, &run, entry.map(|it| &*it.name));
    let entry = entry.map(|_| candidate.entry);
    let inputs = run.inputs.into_iter().map(|(_, input)| input).collect();
    let (check, visits, refuted) = (run.failure.check, run.visits, run.refuted);
    Some(Counterexample { entry, check, visits, refuted, inputs, trace, diagnostic })
}

impl Counterexample {
    /// The entry point that was called. There is none if the top level failed.
    pub fn entry<'p>(&self, program: &'p Program) -> Option<&'p Entry> {
        program.entries.get(self.entry?)
    }

    pub fn check(&self) -> CheckId {
        self.check
    }

    /// How many times the run tested the condition that failed, the last time included.
    pub fn visits(&self) -> u64 {
        self.visits
    }

    /// That condition and its operands, if it compares two integers.
    pub fn refuted(&self) -> Option<(Comparison, i128, i128)> {
        self.refuted
    }

    /// In the order in which the run took them.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// The inputs as `lqc run` takes them.
    pub fn input_texts(&self, program: &Program) -> Vec<String> {
        client::input_texts(program, &self.inputs)
    }

    /// The inputs, the calls under way and the failure, in the order in which they happened.
    pub fn trace(&self) -> &[Event] {
        &self.trace
    }

    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

/// A proof for a program that takes no input: each of its runs was seen to finish.
pub struct CompleteRun {
    pub safe: Safe,
    /// The functions that the user wrote and that no run calls.
    pub uncalled: Vec<Var>,
}

/// Otherwise gives the first entry whose run does not finish without input, and how it ended.
pub fn complete_run(
    code: &Code,
    checks: CheckSet,
    fuel: u64,
    budget: &Budget,
) -> Result<CompleteRun, (usize, Ending)> {
    let program = code.program;
    let mut machine = Machine::new(code, Settings::new(checks, fuel), budget);
    let mut called = Called(vec![false; code.functions().len()]);
    for entry in 0..program.entries.len().max(1) {
        let ending = machine.run(entry, &mut [].iter(), &mut called);
        if machine.took_input() {
            return Err((entry, Open::NoInput.into()));
        } else if ending != Ending::Finished {
            return Err((entry, ending));
        }
    }
    let uncalled = code.functions().zip(called.0).filter(|(function, called)| {
        !called && function.role == Role::Written && program.sources.is_users(function.span)
    });
    let uncalled = uncalled.map(|(function, _)| function.var).collect();
    Ok(CompleteRun { safe: Safe::new(program), uncalled })
}

struct Called(Vec<bool>);

impl Observer for Called {
    fn entered(&mut self, machine: &Machine, _: CallLabel) {
        if let Some(function) = machine.function() {
            self.0[function.index()] = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::ml::compile_snippet as compile;

    #[test]
    fn only_inputs_that_fail_make_a_counterexample() {
        let program = compile("let () = let n = Random.int 5 in assert (n < 4 && n + max_int > 0)");
        let fails = |inputs: &[Datum]| {
            let (candidate, budget) =
                (Candidate { entry: 0, inputs: inputs.to_vec() }, Budget::new(Duration::MAX));
            let settings = Settings::new(CheckSet::DEFAULT, 1_000);
            replay(&Code::new(&program), settings, &candidate, &budget).is_some()
        };
        assert!(fails(&[Datum::Int(4)]));
        assert!(!fails(&[Datum::Int(0)]), "the run finishes");
        assert!(!fails(&[Datum::Int(1)]), "the run overflows first");
        assert!(!fails(&[Datum::Int(5)]), "the input is out of range");
        assert!(!fails(&[Datum::Bool(true)]) && !fails(&[]));
    }

    #[test]
    fn only_a_run_that_finishes_without_input_is_a_proof() {
        let proves = |text: &str| {
            let budget = Budget::new(Duration::MAX);
            complete_run(&Code::new(&compile(text)), CheckSet::DEFAULT, 1_000, &budget).is_ok()
        };
        assert!(proves("let main () = assert (1 < 2)"));
        assert!(!proves("let main n = ignore (n + 1)"));
        assert!(!proves("let main () = while true do () done"));
        assert!(!proves("let main () = assert (max_int + 1 < 0)"));
        assert!(!proves("let one () = ()\nlet two () = assert false"));
    }
}
