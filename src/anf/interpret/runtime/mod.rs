//! The parts of OCaml's library that are written in Rust, so that a proof need not look into them.
//! The library names one as `external f : t = "%runtime name"`. None touches the machine.

mod exception;
mod formatter;
mod layout;
mod md5;
mod path;
mod scanner;
mod token;

use rustc_hash::FxHashMap;

use self::formatter::Formatter;
use self::scanner::Scanner;
use super::{Ending, LeftOut, Machine, Open, Stream, Value, format};
use crate::anf::{Atom, IntKind, Type};

/// The most bytes that one operation may write. A wider padding ends the run.
const MOST_BYTES: usize = 1 << 27;
/// Handles count up from here, far from the small numbers that an input is likely to hold.
const FIRST_HANDLE: i128 = 0x51ab_0000_0000;
/// How a run ends whose inputs no real machine could give.
const IMPOSSIBLE: Ending = Ending::LeftOut(LeftOut::Contract);

/// What one run has set up. A handle that was never given out stands for a fresh value, so that
/// every formatter that is an input of the run is a valid one.
#[derive(Default)]
pub(super) struct Runtime {
    handles: i128,
    formatters: FxHashMap<i128, Formatter>,
    scanners: FxHashMap<i128, Scanner>,
    /// What the run has learnt about the world outside it, or done to it, by topic and name.
    facts: FxHashMap<(Vec<u8>, Vec<u8>), Vec<u8>>,
}

#[derive(Clone, Copy)]
enum Argument<'a> {
    /// Also a character or a Boolean.
    Int(i128),
    Float(f64),
    Text(&'a [u8]),
}

#[derive(Debug, PartialEq)]
enum Answer {
    Unit,
    /// Also a character or a Boolean.
    Int(i128),
    Float(f64),
    Text(Vec<u8>),
}

impl Machine<'_> {
    pub(super) fn call_runtime(
        &mut self,
        name: &str,
        result: &Type,
        atoms: &[Atom],
    ) -> Result<Value, Ending> {
        let answer = match (name, &self.operands[..]) {
            ("exception_text", &[exception]) => Answer::Text(self.exception_text(exception)?),
            ("plain_exception_text", &[exception]) => {
                Answer::Text(self.plain_exception_text(exception)?)
            }
            ("open_if_wrapper", &[exception]) => match self.wrapped_exception(exception) {
                Some(_) => return Err(Open::Unspecified.into()),
                None => Answer::Unit,
            },
            ("lend" | "start_sort" | "end_sort", &[Value::Array(array)]) => {
                self.heap.set_lent(array, name != "end_sort");
                Answer::Unit
            }
            ("exception_name", &[exception]) => {
                Answer::Text(self.exception_name(exception)?.into())
            }
            ("all_without", &[Value::Char(code), Value::Array(array)]) => {
                let array = self.heap.array(array);
                let holds_it = |at| matches!(array.get(at), Value::String(text) if self.heap.string(text).contains(&code));
                possible(!(0..array.length).any(holds_it))?
            }
            (_, operands) => {
                let arguments = operands.iter().filter_map(|operand| match *operand {
                    Value::Float(x) => Some(Argument::Float(x)),
                    Value::String(text) => Some(Argument::Text(self.heap.string(text))),
                    other => other.integer().map(Argument::Int),
                });
                let kind = atoms.last().map_or(IntKind::WORD, |last| self.kind_of(last));
                self.runtime.perform(name, &arguments.collect::<Vec<_>>(), kind)?
            }
        };
        Ok(match (answer, result) {
            (Answer::Unit, _) => Value::Unit,
            (Answer::Int(truth), Type::Bool) => Value::Bool(truth != 0),
            (Answer::Int(code), Type::Char) => Value::Char(code as u8),
            (Answer::Int(integer), _) => Value::of_integer(integer),
            (Answer::Float(x), _) => Value::Float(x),
            (Answer::Text(text), _) => {
                self.reserve(text.len())?;
                self.string(text)?
            }
        })
    }
}

impl Runtime {
    /// `kind` is that of the last argument, if it is an integer.
    fn perform(
        &mut self,
        name: &str,
        arguments: &[Argument],
        kind: IntKind,
    ) -> Result<Answer, Ending> {
        use Argument::{Int, Text};
        let text = |text: &[u8]| Answer::Text(text.to_vec());
        Ok(match (name, arguments) {
            (_, [Int(handle), rest @ ..]) if let Some(name) = name.strip_prefix("formatter ") => {
                self.formatters.entry(*handle).or_default().perform(name, rest)?
            }
            (_, [Int(handle), rest @ ..]) if let Some(name) = name.strip_prefix("scanner ") => {
                self.scanners.entry(*handle).or_default().perform(name, rest)?
            }
            ("new_handle", []) => {
                self.handles += 1;
                Answer::Int(FIRST_HANDLE + self.handles)
            }
            ("release", [Int(handle)]) => {
                self.formatters.remove(handle);
                self.scanners.remove(handle);
                Answer::Unit
            }
            ("convert", &[Text(conversion), value]) => {
                let value = match value {
                    Int(integer) => format::Argument::Integer(integer, kind),
                    Argument::Float(x) => format::Argument::Float(x),
                    Text(text) => format::Argument::Text(text),
                };
                // What follows `@` is for `Scanf`.
                let conversion = conversion.split(|byte| *byte == b'@').next().unwrap_or_default();
                let text = format::convert_as_ocaml(&String::from_utf8_lossy(conversion), value);
                Answer::Text(text.ok_or(Open::Unspecified)?)
            }
            ("fill_star", &[Text(conversion), Int(size)]) => {
                let star =
                    conversion.iter().position(|byte| *byte == b'*').ok_or(Open::Malformed)?;
                let size = format!("({size})");
                text(&[&conversion[..star], size.as_bytes(), &conversion[star + 1..]].concat())
            }
            ("remember", &[Text(topic), Text(name), Text(fact)]) => {
                self.facts.insert((topic.into(), name.into()), fact.into());
                Answer::Unit
            }
            ("recall", &[Text(topic), Text(name)]) => {
                text(self.facts.get(&(topic.into(), name.into())).map_or(b"", |fact| fact))
            }
            ("forget", &[Text(topic)]) => {
                self.facts.retain(|(own, _), _| own != topic);
                Answer::Unit
            }
            ("open_if", &[Text(topic), Text(name), Text(fact)]) => {
                match self.facts.get(&(topic.into(), name.into())) {
                    Some(known) if known == fact => return Err(Open::Unspecified.into()),
                    _ => Answer::Unit,
                }
            }
            ("stays", &[Text(topic), Text(name), Text(fact)]) => possible(
                self.facts.entry((topic.into(), name.into())).or_insert(fact.into()) == fact,
            )?,
            ("without", &[Int(code), Text(text)]) => possible(!text.contains(&(code as u8)))?,
            ("identity", [value]) => value.to_answer(),
            ("basename", [Text(name)]) => text(path::basename(name)),
            ("dirname", [Text(name)]) => text(path::dirname(name)),
            ("extension", [Text(name)]) => text(path::extension(name)),
            ("quote", [Text(name)]) => Answer::Text(path::quote(name)),
            ("md5", [Text(message)]) => Answer::Text(md5::digest(message)),
            ("hexadecimal", [Text(bytes)]) => Answer::Text(
                bytes.iter().flat_map(|byte| format!("{byte:02x}").into_bytes()).collect(),
            ),
            _ => return Err(Open::Malformed.into()),
        })
    }

    /// Whether the program has closed standard output or standard error.
    pub(super) fn has_closed(&self, stream: Stream) -> bool {
        let name = if stream == Stream::Output { "stdout" } else { "stderr" };
        !self.facts.is_empty() && self.facts.contains_key(&(b"closed".into(), name.into()))
    }
}

impl Argument<'_> {
    fn to_answer(self) -> Answer {
        match self {
            Argument::Int(integer) => Answer::Int(integer),
            Argument::Float(x) => Answer::Float(x),
            Argument::Text(text) => Answer::Text(text.to_vec()),
        }
    }
}

fn possible(holds: bool) -> Result<Answer, Ending> {
    if holds { Ok(Answer::Unit) } else { Err(IMPOSSIBLE) }
}
