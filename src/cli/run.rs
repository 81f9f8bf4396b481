//! `lqc run`: one run on the interpreter, with inputs from the command line.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use super::arguments::Run;
use super::output::{Trouble, complain};
use super::status::Status;
use crate::analysis::{Analysis, Rejection, Translation};
use crate::anf::interpret::{
    Code, Datum, Ending, Failure, LeftOut, Machine, Observer, Open, Oracle, Request, Settings,
    Stream,
};
use crate::anf::{InputKind, Program, Reach, Type};
use crate::budget::Budget;
use crate::certify::{self, Candidate};
use crate::report::text;
use crate::source::{Diagnostic, Span};
use crate::worker::load::load;
use crate::worker::{Target, on_large_stack};

const MEMORY: usize = 2 << 30;

pub fn run(arguments: &Run) -> Result<Status, Trouble> {
    let budget = Budget::new(arguments.timeout.unwrap_or(Duration::MAX));
    let target = arguments.meaning.target(&arguments.file);
    let work = || match translate(&target, &arguments.inputs, &budget) {
        Ok(Translation { program, warnings, .. }) => {
            let entry = choose_entry(&program, target.entry.as_deref())?;
            let (status, diagnostics) = interpret(&program, entry, arguments, &budget)?;
            let skipped = warnings.into_iter().filter(|warning| warning.code == "skipped");
            let diagnostics: Vec<_> = skipped.chain(diagnostics).collect();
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

/// With `--entry` the file is a program, which has no client. If the inputs hold a client's moves,
/// it is a library after all, and the flag chooses among its entry points.
fn translate(
    target: &Target,
    inputs: &[String],
    budget: &Budget,
) -> Result<Translation, Rejection> {
    let mut analysis = Analysis::default();
    if let Some(entry) = &target.entry
        && inputs.iter().any(|input| input.starts_with(':'))
        && let Ok(library) = load(&mut analysis, &Target { entry: None, ..target.clone() }, budget)
        && library.program.entries.iter().any(|it| it.name == *entry)
        && inputs.iter().any(|input| library.program.clients.is_move(input))
    {
        return Ok(library);
    }
    load(&mut analysis, target, budget)
}

/// A library is run only as far as its top level, unless its entry point is obvious.
fn choose_entry(program: &Program, asked: Option<&str>) -> Result<usize, Trouble> {
    let names: Vec<&str> = program.entries.iter().map(|entry| entry.name.as_str()).collect();
    match names.iter().position(|name| *name == asked.unwrap_or("main")) {
        Some(position) => Ok(position),
        None if asked.is_none() && !program.has_obvious_entry() => Ok(names.len()),
        None if names.len() <= 1 => Ok(0),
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
    let mut inputs = Inputs {
        program,
        given: arguments.inputs.iter(),
        ahead: None,
        taken: Vec::new(),
        values: 0,
        problem: None,
        lacks_first_argument: false,
    };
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
    let is_before_the_call =
        machine.reached_entry() && machine.function().is_none() && inputs.values == 0;
    // The one function that a script never uses is not what its reader meant to run.
    let is_unasked = arguments.meaning.entry.is_none()
        && program.entries.get(entry).is_some_and(|entry| entry.may_raise)
        && (inputs.lacks_first_argument
            || ending == Open::Unspecified.into() && is_before_the_call);
    let (status, last) = match (ending, inputs.problem) {
        _ if is_unasked => (Status::Done, unused(program, program.entries.len(), 0)),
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
    if matches!(status, Status::Done)
        && program.skipped.iter().any(|it| it.reach == Reach::InPassing)
    {
        diagnostics.push(Diagnostic::warning("run", "the run left out what is skipped"));
        return Ok((Status::Unfinished, diagnostics));
    }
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
        Open::Skipped(_) => "it has reached a definition that is skipped",
        Open::NoInput => "it has no input of the type that it needs",
        Open::Fuel | Open::Stopped | Open::Malformed => "its time is up",
    };
    Diagnostic::warning("run", "the run was cut short").label(here, reason)
}

struct Inputs<'a> {
    program: &'a Program,
    given: std::slice::Iter<'a, String>,
    /// The next input, if it has been looked at and not taken.
    ahead: Option<String>,
    taken: Vec<Datum>,
    /// How many inputs the run has asked for, apart from a client's moves.
    values: usize,
    problem: Option<Diagnostic>,
    lacks_first_argument: bool,
}

impl Inputs<'_> {
    fn next_text(&mut self, wanted: impl FnOnce() -> String) -> Option<String> {
        self.ahead.take().or_else(|| self.given.next().cloned()).or_else(|| {
            if io::stdin().is_terminal() {
                _ = io::stdout().flush();
                complain(&format!("{}? ", wanted()));
            }
            io::stdin().lines().next()?.ok()
        })
    }

    /// Whether a read fails, if that is what is asked. A counterexample says `true` or `false`.
    /// Otherwise it fails as it would for real: at the end of the inputs, or on what is no number.
    fn read_fails(&mut self, name: &str) -> Option<bool> {
        let (function, exception) = name.split_once(" raises ")?;
        let number = match function {
            "read_int" => Some(Type::INT),
            "read_float" => Some(Type::Float),
            "read_int_opt" | "read_float_opt" | "read_line" => None,
            "reading" | "scanning" | "the system" => None,
            _ => return None,
        };
        let is_argument = self.ahead.is_none() && self.given.len() > 0;
        let Some(text) = self.next_text(|| function.to_owned()) else {
            return Some(exception == "End_of_file");
        };
        let is_junk =
            |ty| exception == "Failure" && Datum::parse(&text, &ty, self.program).is_err();
        Some(match text.parse() {
            Ok(fails) if is_argument => fails,
            _ if number.is_some_and(is_junk) => true,
            _ => {
                self.ahead = Some(text);
                false
            }
        })
    }
}

impl Oracle for Inputs<'_> {
    fn input(&mut self, request: &Request) -> Option<Datum> {
        let (program, number) = (self.program, self.values + 1);
        let name = &program.input(request.site).name;
        if program.clients.moves.contains_key(&request.site) {
            let given = self.given.as_slice().first().filter(|_| self.ahead.is_none());
            let named = given.and_then(|text| program.clients.move_named(request.site, text));
            // A client does nothing that the inputs do not ask for.
            let number = named.inspect(|_| _ = self.given.next()).unwrap_or(0);
            self.taken.push(Datum::Int(number));
            return Some(Datum::Int(number));
        }
        self.values += 1;
        if let Some(fails) = self.read_fails(name) {
            self.taken.push(Datum::Bool(fails));
            return Some(Datum::Bool(fails));
        }
        let wanted = || format!("{name} : {}", program.type_text(request.ty));
        let text = self.next_text(wanted);
        let is_argument = program.input(request.site).kind == InputKind::Argument;
        self.lacks_first_argument = text.is_none() && is_argument && self.values == 1;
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
