//! The operations through which the library meets the world outside a run, and lqc's runtime.

use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    /// `%runtime name`: an operation of `anf::interpret::runtime`.
    Runtime(Rc<str>),
    /// `%input name`: an input that reports show under this name. With two arguments, it is an
    /// integer from the first to the second.
    Input(Rc<str>),
    /// `%read` or `%read parser`: a line of standard input, or what is parsed from it. Where the
    /// program handles that, it may raise `End_of_file`, or `Failure parser`.
    Read { parser: Option<Rc<str>> },
    /// `%handled Name`: whether a handler of the user's may catch this exception here.
    Handled(Rc<str>),
    /// `%uses name`: whether the program uses the library's value of this name.
    Uses(Rc<str>),
    /// `%raise_assumed`: raises an exception whose escape leaves the run out.
    RaiseAssumed,
    /// `%place form`: where it stands in the source, paired with its argument if it has one.
    Place(Place),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    Text,
    File,
    Line,
    Module,
    Position,
}

impl Operation {
    /// The name is without its `%`.
    pub fn named(name: &str) -> Option<Operation> {
        Some(match name.split_once(' ').unwrap_or((name, "")) {
            ("runtime", name) => Operation::Runtime(name.into()),
            ("input", name) if !name.is_empty() => Operation::Input(name.into()),
            ("read", "") => Operation::Read { parser: None },
            ("read", parser) => Operation::Read { parser: Some(parser.into()) },
            ("handled", exception) => Operation::Handled(exception.into()),
            ("uses", value) => Operation::Uses(value.into()),
            ("raise_assumed", "") => Operation::RaiseAssumed,
            ("place", "text") => Operation::Place(Place::Text),
            ("place", "file") => Operation::Place(Place::File),
            ("place", "line") => Operation::Place(Place::Line),
            ("place", "module") => Operation::Place(Place::Module),
            ("place", "position") => Operation::Place(Place::Position),
            _ => return None,
        })
    }
}
