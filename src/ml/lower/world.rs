//! The operations through which the library meets the world outside a run.

use super::assumptions::Need;
use super::{Lowerer, contract, integer};
use crate::anf::*;
use crate::ml::intrinsic::Intrinsic;
use crate::ml::world::{Operation, Place};
use crate::source::Span;

const WORKING_INPUT: &str = "input and output do not fail, unless the program handles that";

/// What is settled only once the whole program is lowered, by [`Lowerer::settle`].
#[derive(Default)]
pub(super) struct Unsettled {
    /// The variables that stand for a `%handled` or a `%uses`.
    pub questions: Vec<(Var, Operation)>,
    /// The sites of `read_int` and its kin, each with the parser whose failure it may raise.
    pub reads: Vec<(InputId, Option<std::rc::Rc<str>>)>,
    /// The exception variables of the handlers that the user wrote.
    pub handlers: Vec<Var>,
}

impl Lowerer<'_> {
    pub(super) fn world(
        &mut self,
        operation: &Operation,
        intrinsic: &Intrinsic,
        arguments: Vec<Atom>,
        result: Type,
        span: Span,
    ) -> Expr {
        match operation {
            Operation::Runtime(name) => runtime(name, arguments, result),
            Operation::Input(name) => {
                let contract = match &arguments[..] {
                    [least, most] => between(least, most),
                    _ => Contract::Any,
                };
                self.input(InputKind::Result, name, result, contract, span)
            }
            Operation::Read { parser } => {
                let name = &intrinsic.name;
                self.assume(self.next_input(), WORKING_INPUT);
                let input =
                    self.input(InputKind::Result, name, result.clone(), Contract::Any, span);
                self.unsettled
                    .reads
                    .push((InputId::new(self.program.inputs.len() - 1), parser.clone()));
                if result != Type::String {
                    return input;
                }
                let line = self.let_atom(input, result, span);
                let arguments = vec![Atom::Literal(Literal::Char(b'\n')), line.clone()];
                self.perform(runtime("without", arguments, Type::unit()), span);
                Expr::Atom(line)
            }
            Operation::Handled(_) => {
                let answer = self.question(operation.clone(), span);
                self.assume(Need::Variable(answer), WORKING_INPUT);
                Expr::Atom(Atom::Var(answer))
            }
            Operation::Uses(_) => Expr::Atom(Atom::Var(self.question(operation.clone(), span))),
            Operation::RaiseAssumed => {
                self.raise(arguments[0].clone(), None, CheckKind::Assumed, span)
            }
            Operation::Place(form) => {
                match (self.source_place(*form, span), &arguments[..], result) {
                    (place, [argument], Type::Tuple(types)) => Expr::Tuple(vec![
                        self.let_atom(place, types[0].clone(), span),
                        argument.clone(),
                    ]),
                    (place, ..) => place,
                }
            }
        }
    }

    /// Until it is settled, the answer is open.
    pub(super) fn question(&mut self, question: Operation, span: Span) -> Var {
        let open = Primitive::Computed(Computed::Unspecified(Type::Bool));
        let answer = self.let_var(Expr::Primitive(open, Vec::new()), Type::Bool, span);
        self.unsettled.questions.push((answer, question));
        answer
    }

    fn source_place(&self, form: Place, span: Span) -> Expr {
        let file = self.typed.sources.file(span.file);
        let (mut before, mut after) =
            (&file.text[..span.range().start], &file.text[span.range().end..]);
        // OCaml counts the parentheses around an expression.
        while let Some(left) = before.trim_end().strip_suffix('(')
            && let Some(right) = after.trim_start().strip_prefix(')')
        {
            (before, after) = (left, right);
        }
        let line = 1 + before.matches('\n').count() as i128;
        let start = (before.len() - before.rfind('\n').map_or(0, |at| at + 1)) as i128;
        let end = start + (file.text.len() - before.len() - after.len()) as i128;
        let name = &file.name;
        Expr::Atom(match form {
            Place::Text => string(&format!("File {name:?}, line {line}, characters {start}-{end}")),
            Place::File => string(name),
            Place::Line => integer(line),
            Place::Module => {
                let stem = std::path::Path::new(name).file_stem().unwrap_or_default();
                let mut module = stem.to_string_lossy().into_owned();
                module.get_mut(..1).map(str::make_ascii_uppercase);
                string(&module)
            }
            Place::Position => {
                return Expr::Tuple(vec![
                    string(name),
                    integer(line),
                    integer(start),
                    integer(end),
                ]);
            }
        })
    }
}

pub(super) fn runtime(name: &str, arguments: Vec<Atom>, result: Type) -> Expr {
    Expr::Primitive(Primitive::Computed(Computed::Runtime(name.to_owned(), result)), arguments)
}

pub(super) fn string(text: &str) -> Atom {
    Atom::Literal(Literal::String(text.as_bytes().into()))
}

pub(super) fn between(least: &Atom, most: &Atom) -> Contract {
    let bound = |by, other| {
        let (subject, other) = (Box::new(Predicate::Subject), Box::new(contract::term(other)));
        Box::new(Predicate::Compare(by, subject, other))
    };
    let (above, below) =
        (bound(Comparison::GreaterOrEqual, least), bound(Comparison::LessOrEqual, most));
    Contract::Where(Box::new(Contract::Any), Predicate::Binary(Operator::And, above, below))
}
