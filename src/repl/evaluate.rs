//! Runs a session's last piece. The pieces that it needs are run again first, silently, on the inputs
//! that they had, which rebuilds their state.

use std::io::{self, Write};

use super::console::{Console, Line};
use super::script::{Piece, Script};
use crate::anf::interpret::{
    Code, Datum, Ending, LeftOut, Machine, Observer, Open, Oracle, Request, Settings, Stream,
};
use crate::anf::{CheckSet, Program, Type, Var};
use crate::certify::{self, Candidate};
use crate::source::Diagnostic;

const MEMORY: usize = 1 << 30;
/// The most parts of one value that are shown.
const PARTS_SHOWN: usize = 300;

pub enum Ran {
    /// With each value that was asked for.
    Finished(Vec<Option<Datum>>),
    Failed(Box<Diagnostic>),
    Interrupted,
    Exited,
}

/// `piece` has the inputs to try first, and is left with those that were taken. If it is `quiet`,
/// what it prints is dropped.
pub fn evaluate(
    program: &Program,
    (before, piece): (&Script, &mut Piece),
    (checks, wanted): (CheckSet, &[Var]),
    console: &mut Console,
    quiet: bool,
) -> Ran {
    let (code, budget) = (Code::new(program), console.budget());
    let settings = Settings { checks, fuel: u64::MAX, memory: MEMORY, wraps: true };
    let earlier: Vec<Datum> = before.pieces.iter().flat_map(|own| own.inputs.clone()).collect();
    let seen: usize = before.pieces.iter().map(|own| own.printed).sum();
    let console = &std::cell::RefCell::new(console);
    let known = [&earlier[..], &piece.inputs].concat();
    let mut inputs = Inputs { program, console, known, taken: 0, problem: None };
    let mut output = Output { console, skipped: if quiet { usize::MAX } else { seen }, printed: 0 };
    let mut machine = Machine::new(&code, settings, &budget);
    let ending = machine.run(usize::MAX, &mut inputs, &mut output);
    inputs.known.truncate(inputs.taken);
    piece.inputs = inputs.known.iter().skip(earlier.len()).cloned().collect();
    piece.printed = output.printed.saturating_sub(seen);
    let stopped = |reason: &str| Diagnostic::error("run", reason);
    Ran::Failed(Box::new(match (ending, inputs.problem) {
        _ if budget.is_spent() => return Ran::Interrupted,
        (Ending::Finished, _) if !machine.reached_entry() => return Ran::Exited,
        (Ending::Finished, _) => {
            let value = |var: &Var| {
                Some(machine.describe_within(machine.variable(*var)?, &mut { PARTS_SHOWN }))
            };
            return Ran::Finished(wanted.iter().map(value).collect());
        }
        (_, Some(problem)) => Diagnostic::error("input", problem),
        (Ending::Failed(failure), _) => {
            let candidate = Candidate { entry: usize::MAX, inputs: inputs.known };
            let check = program.check(failure.check);
            let bare = Diagnostic::error(check.kind.code(), &check.message)
                .label(failure.span(program), "the run fails here");
            let told = certify::replay(&code, settings, &candidate, &budget);
            told.map_or(bare, |run| run.diagnostic().clone())
        }
        (Ending::LeftOut(LeftOut::Trusted(failure) | LeftOut::SwitchedOff(failure)), _) => {
            stopped("the run fails").label(failure.span(program), "here")
        }
        (Ending::LeftOut(_), _) => stopped("a value is outside what is assumed of it"),
        (Ending::Open(Open::Memory), _) => stopped("the run has used up its memory"),
        (Ending::Open(Open::Unspecified), _) => stopped("OCaml does not say what this run does"),
        (Ending::Open(Open::Skipped(_)), _) => stopped("the run reaches a skipped definition"),
        (Ending::Open(_), _) => stopped("the run was cut short"),
    }))
}

type Shared<'a, 'c> = &'a std::cell::RefCell<&'c mut Console>;

struct Inputs<'a, 'c> {
    program: &'a Program,
    console: Shared<'a, 'c>,
    known: Vec<Datum>,
    taken: usize,
    problem: Option<String>,
}

impl Inputs<'_, '_> {
    /// Random values are the same in every session. Any other input is the next line.
    fn fresh(&self, request: &Request) -> Result<Datum, String> {
        let name = &self.program.input(request.site).name;
        let (mut random, bounds) = (fastrand::Rng::with_seed(self.taken as u64), request.bounds);
        let range = bounds.least.zip(bounds.most).filter(|(least, most)| least <= most);
        match (name.starts_with("Random."), request.ty, range) {
            (true, Type::Int(_), Some((least, most))) => Ok(Datum::Int(random.i128(least..=most))),
            (true, Type::Bool, _) => Ok(Datum::Bool(random.bool())),
            _ => {
                let wanted = format!("{name} : {}", self.program.type_text(request.ty));
                match self.console.borrow_mut().read(&format!("{wanted}? ")) {
                    Line::Text(text) => Datum::parse(&text, request.ty, self.program)
                        .map_err(|why| format!("the input is `{text}`, but lqc {why}")),
                    Line::Interrupted | Line::End => Err(format!("the run needs `{wanted}`")),
                }
            }
        }
    }
}

impl Oracle for Inputs<'_, '_> {
    fn input(&mut self, request: &Request) -> Option<Datum> {
        // The user is the session's only client.
        if self.program.clients.moves.contains_key(&request.site) {
            return Some(Datum::Int(0));
        }
        if self.taken == self.known.len() {
            let value = self.fresh(request).map_err(|why| self.problem = Some(why)).ok()?;
            self.known.push(value);
        }
        self.taken += 1;
        self.known.get(self.taken - 1).cloned()
    }
}

struct Output<'a, 'c> {
    console: Shared<'a, 'c>,
    skipped: usize,
    printed: usize,
}

impl Observer for Output<'_, '_> {
    fn printed(&mut self, stream: Stream, text: &[u8]) -> bool {
        let new = text.get(self.skipped.saturating_sub(self.printed)..).unwrap_or_default();
        self.printed += text.len();
        match stream {
            Stream::Output => self.console.borrow_mut().pass_on(new),
            Stream::Error => _ = io::stdout().flush().and_then(|()| io::stderr().write_all(new)),
        }
        self.console.borrow().is_open()
    }
}
