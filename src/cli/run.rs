//! `lqc run`: one run on the interpreter, with inputs from the command line.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use super::arguments::Run;
use super::output::{Trouble, complain};
use super::status::Status;
use crate::analysis::{Analysis, Translation};
use crate::anf::Program;
use crate::anf::interpret::{
    Code, Datum, Ending, Failure, LeftOut, Machine, Observer, Open, Oracle, Request, Settings,
    Stream,
};
use crate::budget::Budget;
use crate::certify::{self, Candidate};
use crate::report::text;
use crate::source::{Diagnostic, Span};
use crate::worker::load::load;
use crate::worker::on_large_stack;

const MEMORY: usize = 2 << 30;

pub fn run(arguments: &Run) -> Result<Status, Trouble> {
    let budget = Budget::new(arguments.timeout.unwrap_or(Duration::MAX));
    let target = arguments.meaning.target(&arguments.file);
    let work = || match load(&mut Analysis::default(), &target, &budget) {
        Ok(Translation { program, .. }) => {
            let entry = choose_entry(&program, target.entry.as_deref())?;
            let (status, diagnostics) = interpret(&program, entry, arguments, &budget)?;
            complain(&text::diagnostics(&diagnostics, &program.sources));
            Ok(status)
        }
        Err(rejection) => {
            complain(&text::diagnostics(&rejection.diagnostics, &rejection.sources));
            Ok(Status::Rejected)
        }
    };
    on_large_stack(work).unwrap_or(Ok(Status::Fault))
}

/// A library is run only as far as its top level, unless it has a single entry point.
fn choose_entry(program: &Program, asked: Option<&str>) -> Result<usize, Trouble> {
    let names: Vec<&str> = program.entries.iter().map(|entry| entry.name.as_str()).collect();
    match names.iter().position(|name| *name == asked.unwrap_or("main")) {
        Some(position) => Ok(position),
        None if names.len() <= 1 => Ok(0),
        None if asked.is_none() => Ok(names.len()),
        None => Err(Trouble::Usage(format!("`--entry` must be one of {}", names.join(", ")))),
    }
}

fn interpret(
    program: &Program,
    entry: usize,
    arguments: &Run,
    budget: &Budget,
) -> Result<(Status, Vec<Diagnostic>), Trouble> {
    let code = Code::new(program);
    let settings = Settings {
        checks: arguments.meaning.checks(),
        fuel: u64::MAX,
        memory: MEMORY,
        wraps: true,
    };
    let mut machine = Machine::new(&code, settings, budget);
    let mut inputs =
        Inputs { program, given: arguments.inputs.iter(), taken: Vec::new(), problem: None };
    let mut console = Console { output: io::stdout(), error: None, wrapped: None };
    let ending = machine.run(entry, &mut inputs, &mut console);
    console.error.map_or_else(|| console.output.flush(), Err).map_err(Trouble::of_output)?;

    let own = code.span(machine.point());
    let call = machine.users_call().filter(|_| !program.sources.is_users(own));
    let here = call.map_or(own, |call| program.calls[call.index()]);
    let mut diagnostics = Vec::from_iter(console.wrapped.map(|overflow| {
        Diagnostic::warning("overflow", "an integer overflowed, and the run went on")
            .label(overflow.span(program), "this wrapped around")
    }));
    let (status, last) = match (ending, inputs.problem) {
        (_, Some(problem)) => (Status::Rejected, Some(problem.label(here, "it is needed here"))),
        (Ending::Finished, _) => (Status::Done, unused(program, entry, inputs.given.len())),
        (Ending::Failed(failure), _) => {
            let candidate = Candidate { entry, inputs: inputs.taken };
            let told = certify::replay(&code, settings, &candidate, budget);
            let check = program.check(failure.check);
            let bare = Diagnostic::error(check.kind.code(), &check.message)
                .label(failure.span(program), "the run fails here");
            (Status::Failed, Some(told.map_or(bare, |run| run.diagnostic().clone())))
        }
        (Ending::Open(Open::Malformed), _) => {
            let fault = Diagnostic::error("internal", "lqc translated the program wrongly");
            (Status::Fault, Some(fault.label(here, "the run stops here")))
        }
        (Ending::LeftOut(why), _) => (Status::Unfinished, Some(left_out(program, why, here))),
        (Ending::Open(why), _) => (Status::Unfinished, Some(open(why, here))),
    };
    diagnostics.extend(last);
    Ok((status, diagnostics))
}

fn unused(program: &Program, entry: usize, inputs: usize) -> Option<Diagnostic> {
    if entry > 0 && entry == program.entries.len() {
        let names: Vec<&str> = program.entries.iter().map(|entry| entry.name.as_str()).collect();
        let warning = Diagnostic::warning("run", "there is no `main`, so only the top level ran");
        return Some(warning.help(format!("call one of {} with `--entry`", names.join(", "))));
    }
    let message = format!("the run finished without reading {inputs} of its inputs");
    (inputs > 0).then(|| Diagnostic::warning("run", message))
}

fn left_out(program: &Program, why: LeftOut, here: Span) -> Diagnostic {
    let (place, reason) = match why {
        LeftOut::Assumption => (here, "this assumption is false".to_owned()),
        LeftOut::Contract => (here, "a value is outside what is assumed of it".to_owned()),
        LeftOut::Trusted(failure) => (failure.span(program), "trusted code fails".to_owned()),
        LeftOut::SwitchedOff(failure) => {
            let kind = program.check(failure.check).kind.code();
            (failure.span(program), format!("this fails, but `--checks` leaves out `{kind}`"))
        }
    };
    Diagnostic::warning("run", "this run does not count").label(place, reason)
}

fn open(why: Open, here: Span) -> Diagnostic {
    let reason = match why {
        Open::Memory => "it has used up its memory",
        Open::Unspecified => "the language does not say what happens here",
        Open::NoInput => "it has no input of the type that it needs",
        Open::Fuel | Open::Stopped | Open::Malformed => "its time is up",
    };
    Diagnostic::warning("run", "the run was cut short").label(here, reason)
}

struct Inputs<'a> {
    program: &'a Program,
    given: std::slice::Iter<'a, String>,
    taken: Vec<Datum>,
    problem: Option<Diagnostic>,
}

impl Oracle for Inputs<'_> {
    fn input(&mut self, request: &Request) -> Option<Datum> {
        let (program, number) = (self.program, self.taken.len() + 1);
        let wanted =
            || format!("{} : {}", program.input(request.site).name, program.type_text(request.ty));
        let text = self.given.next().cloned().or_else(|| {
            if io::stdin().is_terminal() {
                _ = io::stdout().flush();
                complain(&format!("{}? ", wanted()));
            }
            io::stdin().lines().next()?.ok()
        });
        let value = match text {
            Some(text) => Datum::parse(&text, request.ty, program)
                .map_err(|why| format!("input {number} is `{text}`, but lqc {why}")),
            None => Err(format!("input {number} is missing: the run needs `{}`", wanted())),
        };
        let value = value.map_err(|why| self.problem = Some(Diagnostic::error("input", why))).ok();
        self.taken.extend(value.clone());
        value
    }
}

struct Console {
    output: io::Stdout,
    error: Option<io::Error>,
    wrapped: Option<Failure>,
}

impl Observer for Console {
    fn printed(&mut self, stream: Stream, text: &[u8]) -> bool {
        let written = match stream {
            Stream::Output => self.output.write_all(text),
            Stream::Error => self.output.flush().and_then(|()| io::stderr().write_all(text)),
        };
        self.error = written.err();
        self.error.is_none()
    }

    fn wrapped(&mut self, overflow: Failure) {
        self.wrapped.get_or_insert(overflow);
    }
}
