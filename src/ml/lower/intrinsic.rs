//! The library's built-in operations, as the core's primitives with their checks.

use super::{Lowerer, boolean, integer, just, only};
use crate::anf::*;
use crate::ml::intrinsic::{Intrinsic, Operation, Piece};
use crate::ml::types::{Data, Head, Ty};
use crate::ml::unsupported;
use crate::source::Span;

impl Lowerer<'_> {
    /// An operation on as many arguments as it takes, which have these `types`.
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: &Intrinsic,
        arguments: Vec<Atom>,
        types: &[Ty],
        result: Type,
        span: Span,
    ) -> Expr {
        let argument = |at: usize| arguments[at].clone();
        match &intrinsic.operation {
            Operation::Total(primitive) => Expr::Primitive(primitive.clone(), arguments),
            Operation::Arithmetic(operator) => self.arithmetic(*operator, arguments, span),
            Operation::Step(operator) => {
                self.arithmetic(*operator, vec![argument(0), integer(1)], span)
            }
            Operation::Update(operator) => {
                let old = self.primitive(Primitive::RefGet, &arguments, Type::INT, span);
                let new = self.arithmetic(*operator, vec![old, integer(1)], span);
                Expr::Primitive(
                    Primitive::RefSet,
                    vec![argument(0), self.let_atom(new, Type::INT, span)],
                )
            }
            Operation::Shift(bits) => self.shift(*bits, arguments, span),
            Operation::Compare(by) => {
                Expr::Primitive(Primitive::Compare(*by, self.comparable(types[0], span)), arguments)
            }
            Operation::Order => {
                Expr::Primitive(Primitive::Order(self.comparable(types[0], span)), arguments)
            }
            Operation::NotSame => Expr::Primitive(
                Primitive::Not,
                vec![self.primitive(Primitive::Same, &arguments, Type::Bool, span)],
            ),
            Operation::And => {
                Expr::If(argument(0), just(argument(1), span), just(boolean(false), span))
            }
            Operation::Or => {
                Expr::If(argument(0), just(boolean(true), span), just(argument(1), span))
            }
            Operation::Identity => Expr::Atom(argument(0)),
            Operation::Ignore => Expr::Atom(Atom::UNIT),
            Operation::Component(at) => Expr::Field(argument(0), *at),
            Operation::Apply | Operation::Pipe => {
                let at = usize::from(intrinsic.operation == Operation::Pipe);
                argument(at).var().map_or(Expr::Exit, |function| {
                    self.apply(function, vec![argument(1 - at)], span)
                })
            }
            Operation::Indexed(primitive) => {
                let length = self.primitive(Primitive::Length, &arguments[..1], Type::INT, span);
                let holds =
                    self.between(&integer(0), &arguments[1], Comparison::Less, &length, span);
                let check = self.invalid_argument(
                    CheckKind::Bounds,
                    "this index can be out of bounds",
                    "index out of bounds",
                    span,
                );
                self.perform(Expr::Assert(holds, check), span);
                Expr::Primitive(primitive.clone(), arguments)
            }
            Operation::Sized(primitive, complaint) => {
                let holds =
                    self.compare(Comparison::GreaterOrEqual, &arguments[0], &integer(0), span);
                let check = self.invalid_argument(
                    CheckKind::Bounds,
                    "this size can be negative",
                    complaint,
                    span,
                );
                self.perform(Expr::Assert(holds, check), span);
                Expr::Primitive(primitive.clone(), arguments)
            }
            Operation::Raise => {
                let constructor = arguments[0].var().and_then(|var| self.exceptions.get(&var));
                let all = &self.typed.types.data(Data::EXN).constructors;
                self.raise(
                    argument(0),
                    constructor.map(|at| all[*at].name.clone()),
                    CheckKind::Exception,
                    span,
                )
            }
            Operation::RaiseWith(name) => {
                self.raise_with(name, argument(0), CheckKind::Exception, span)
            }
            Operation::OutOfBounds => {
                self.raise_with("Invalid_argument", argument(0), CheckKind::Bounds, span)
            }
            Operation::Input => {
                self.input(InputKind::Result, &intrinsic.name, result, Contract::Any, span)
            }
            Operation::RandomInt => self.random_below(argument(0), span),
            Operation::Unspecified => {
                Expr::Primitive(Primitive::Computed(Computed::Unspecified(result)), Vec::new())
            }
            Operation::Format(pieces, output) => {
                self.format(pieces, arguments, output.clone(), span)
            }
            // Inference has replaced each `Printf` by a `Format`.
            Operation::Exit | Operation::Printf(_) => Expr::Exit,
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: Arithmetic,
        operands: Vec<Atom>,
        span: Span,
    ) -> Expr {
        if let (Arithmetic::Divide | Arithmetic::Remainder, [_, divisor]) =
            (operator, &operands[..])
            && !matches!(divisor, Atom::Literal(Literal::Int(..=-1 | 1.., _)))
        {
            let holds = self.compare(Comparison::NotEqual, divisor, &integer(0), span);
            let exception = Constant::Exception(self.predefined("Division_by_zero"), Vec::new());
            let check = self.add_check(
                CheckKind::Division,
                "this can divide by zero",
                Some(exception),
                span,
            );
            self.perform(Expr::Assert(holds, check), span);
        }
        let overflow = self.add_check(CheckKind::Overflow, "this can overflow", None, span);
        Expr::Primitive(Primitive::Arithmetic(operator, IntKind::WORD, Some(overflow)), operands)
    }

    pub(super) fn input(
        &mut self,
        kind: InputKind,
        name: &str,
        ty: Type,
        contract: Contract,
        span: Span,
    ) -> Expr {
        Expr::Input(
            self.program.add_input(InputSite { kind, name: name.to_owned(), ty, span }),
            contract,
        )
    }

    fn shift(&mut self, bits: Bits, arguments: Vec<Atom>, span: Span) -> Expr {
        let (distance, width) = (arguments[1].clone(), IntKind::WORD.bits.into());
        let shifted = Expr::Primitive(Primitive::Bits(bits, IntKind::WORD), arguments);
        if matches!(distance, Atom::Literal(Literal::Int(distance, _)) if (0..width).contains(&distance))
        {
            return shifted;
        }
        let is_defined =
            self.between(&integer(0), &distance, Comparison::Less, &integer(width), span);
        let open =
            Expr::Primitive(Primitive::Computed(Computed::Unspecified(Type::INT)), Vec::new());
        Expr::If(is_defined, only(shifted, span), only(open, span))
    }

    /// The check that a comparison at this type meets no function, if it could.
    fn comparable(&mut self, ty: Ty, span: Span) -> Option<CheckId> {
        let types = &self.typed.types;
        let is_table = |head| matches!(head, Head::Data(data) if types.data(data).hidden);
        if self.typed.sources.is_users(span)
            && !self.typed.is_library
            && types.mentions(ty, is_table)
        {
            self.reject(unsupported("comparisons of the library's abstract types", span));
        }
        let is_polymorphic =
            types.unknowns(&[ty]).into_iter().flatten().any(|ty| self.ty(ty, span) != Type::INT);
        (is_polymorphic || types.mentions(ty, |head| head == Head::Arrow)).then(|| {
            self.invalid_argument(
                CheckKind::Exception,
                "this can compare two functions",
                "compare: functional value",
                span,
            )
        })
    }

    fn raise_with(&mut self, name: &str, text: Atom, kind: CheckKind, span: Span) -> Expr {
        let shown = match &text {
            Atom::Literal(Literal::String(text)) if text.len() <= 60 => {
                format!("{name} {:?}", String::from_utf8_lossy(text))
            }
            _ => name.to_owned(),
        };
        let ty = Type::Data(self.data(Data::EXN, span), Default::default());
        let exception = Expr::Construct {
            ty: ty.clone(),
            constructor: self.predefined(name),
            fields: vec![text],
        };
        let exception = self.let_atom(exception, ty, span);
        self.raise(exception, Some(shown), kind, span)
    }

    fn random_below(&mut self, bound: Atom, span: Span) -> Expr {
        let holds = self.between(&integer(1), &bound, Comparison::Less, &integer(1 << 30), span);
        let message = "the bound of `Random.int` can be outside 1 to 2^30 - 1";
        let check = self.invalid_argument(CheckKind::Exception, message, "Random.int", span);
        self.perform(Expr::Assert(holds, check), span);
        let bound = super::contract::term(&bound);
        let subject = |by, other| {
            Box::new(Predicate::Compare(by, Box::new(Predicate::Subject), Box::new(other)))
        };
        let range = Predicate::Binary(
            Operator::And,
            subject(Comparison::GreaterOrEqual, Predicate::Int(0)),
            subject(Comparison::Less, bound),
        );
        self.input(
            InputKind::Result,
            "Random.int",
            Type::INT,
            Contract::Where(Box::new(Contract::Any), range),
            span,
        )
    }

    fn format(
        &mut self,
        pieces: &[Piece],
        arguments: Vec<Atom>,
        output: Option<Computed>,
        span: Span,
    ) -> Expr {
        let string = |text: &[u8]| Atom::Literal(Literal::String(text.into()));
        let (mut arguments, mut whole) = (arguments.into_iter(), None);
        for piece in pieces {
            let text = match piece {
                Piece::Text(text) => string(text),
                Piece::Conversion(conversion) => {
                    self.convert(conversion, arguments.next().unwrap_or(Atom::UNIT), span)
                }
            };
            whole = Some(match whole {
                Some(before) => {
                    self.primitive(Primitive::StringAppend, &[before, text], Type::String, span)
                }
                None => text,
            });
        }
        let whole = whole.unwrap_or_else(|| string(b""));
        match output {
            Some(output) => Expr::Primitive(Primitive::Computed(output), vec![whole]),
            None => Expr::Atom(whole),
        }
    }

    fn convert(&mut self, conversion: &str, value: Atom, span: Span) -> Atom {
        if let Some(modifiers) = conversion.strip_suffix(['b', 'B']) {
            let word =
                |text: &str| just(Atom::Literal(Literal::String(text.as_bytes().into())), span);
            let text =
                self.let_atom(Expr::If(value, word("true"), word("false")), Type::String, span);
            return self.convert(&format!("{modifiers}s"), text, span);
        }
        match conversion {
            "%s" => value,
            "%c" => self.primitive(Primitive::StringMake, &[integer(1), value], Type::String, span),
            _ => self.primitive(
                Primitive::Computed(Computed::Format(conversion.to_owned())),
                &[value],
                Type::String,
                span,
            ),
        }
    }
}
