//! The library's built-in operations, as the core's primitives with their checks.

use super::{Lowerer, boolean, integer, just, only};
use crate::anf::*;
use crate::ml::intrinsic::{Intrinsic, Operation, Piece};
use crate::ml::types::{Data, Ty};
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
            Operation::Wrapping(operator, kind) => {
                self.check_divisor(*operator, *kind, &arguments, span);
                Expr::Primitive(Primitive::Arithmetic(*operator, *kind, None), arguments)
            }
            Operation::Unsigned(operator, kind) => self.unsigned(*operator, *kind, arguments, span),
            Operation::Shift(bits, kind) => self.shift(*bits, *kind, arguments, span),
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
                let holds = self.is_index(&arguments, span);
                let check = self.invalid_argument(
                    CheckKind::Bounds,
                    "this index can be out of bounds",
                    "index out of bounds",
                    span,
                );
                self.perform(Expr::Assert(holds, check), span);
                Expr::Primitive(primitive.clone(), arguments)
            }
            Operation::UncheckedIndex(primitive) => {
                let holds = self.is_index(&arguments, span);
                let check = self.unchecked_access(span);
                self.perform(Expr::Assert(holds, check), span);
                Expr::Primitive(primitive.clone(), arguments)
            }
            Operation::UncheckedBounds => Expr::Assert(argument(0), self.unchecked_access(span)),
            Operation::Assume => Expr::Assume(argument(0)),
            Operation::Scramble => match (argument(0), self.type_of(&arguments[0])) {
                (Atom::Var(array), Type::Array(element)) => {
                    let (kind, name) = (InputKind::Uninitialised, intrinsic.name.to_string());
                    let site = InputSite { kind, name, ty: Type::clone(&element), span };
                    Expr::Scramble(self.program.add_input(site), array)
                }
                _ => Expr::Atom(Atom::UNIT),
            },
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
                self.refuse_if_too_large(&arguments[0], complaint, span);
                Expr::Primitive(primitive.clone(), arguments)
            }
            Operation::Raise => {
                let constructor = arguments[0].var().and_then(|var| self.exceptions.get(&var));
                let all = &self.typed.types.data(Data::EXN).constructors;
                let shown = constructor.map(|at| all[*at].name.clone());
                let is_passed_on = shown.is_none();
                let raise = self.raise(argument(0), shown, CheckKind::Exception, span);
                if let (Expr::Raise(_, check), true) = (&raise, is_passed_on) {
                    self.passed_on.insert(*check);
                }
                raise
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
            Operation::External => {
                arguments.into_iter().for_each(|argument| self.hand_out(argument, span));
                self.assume(self.next_input(), format!("`{}` does not fail", intrinsic.name));
                self.input(InputKind::Result, &intrinsic.name, result, Contract::Any, span)
            }
            Operation::World(operation) => {
                self.world(operation, intrinsic, arguments, result, span)
            }
            Operation::RandomInt => self.random_below(argument(0), span),
            Operation::Unspecified => unspecified(result),
            Operation::Undefined => {
                let holds = self.let_atom(unspecified(Type::Bool), Type::Bool, span);
                let message = "this call can do what OCaml leaves undefined";
                let check = self.add_check(CheckKind::Undefined, message, None, span);
                self.perform(Expr::Assert(holds, check), span);
                Expr::Exit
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
        self.check_divisor(operator, IntKind::WORD, &operands, span);
        let overflow = self.add_check(CheckKind::Overflow, "this can overflow", None, span);
        Expr::Primitive(Primitive::Arithmetic(operator, IntKind::WORD, Some(overflow)), operands)
    }

    fn unsigned(
        &mut self,
        operator: Arithmetic,
        kind: IntKind,
        signed: Vec<Atom>,
        span: Span,
    ) -> Expr {
        self.check_divisor(operator, kind, &signed, span);
        let unsigned = IntKind { signed: false, ..kind };
        let ty = Type::Int(unsigned);
        let convert =
            |atom| self.primitive(Primitive::Convert(unsigned), &[atom], ty.clone(), span);
        let operands: Vec<Atom> = signed.into_iter().map(convert).collect();
        let operation = Primitive::Arithmetic(operator, unsigned, None);
        let result = self.primitive(operation, &operands, ty, span);
        Expr::Primitive(Primitive::Convert(kind), vec![result])
    }

    fn check_divisor(
        &mut self,
        operator: Arithmetic,
        kind: IntKind,
        operands: &[Atom],
        span: Span,
    ) {
        if let (Arithmetic::Divide | Arithmetic::Remainder, [_, divisor]) = (operator, operands)
            && !matches!(divisor, Atom::Literal(Literal::Int(..=-1 | 1.., _)))
        {
            let zero = Atom::Literal(Literal::Int(0, kind));
            let holds = self.compare(Comparison::NotEqual, divisor, &zero, span);
            let exception = Constant::Exception(self.predefined("Division_by_zero"), Vec::new());
            let check = self.add_check(
                CheckKind::Division,
                "this can divide by zero",
                Some(exception),
                span,
            );
            self.perform(Expr::Assert(holds, check), span);
        }
    }

    /// Whether the second argument is an index into the first.
    fn is_index(&mut self, arguments: &[Atom], span: Span) -> Atom {
        let length = self.primitive(Primitive::Length, &arguments[..1], Type::INT, span);
        self.between(&integer(0), &arguments[1], Comparison::Less, &length, span)
    }

    fn unchecked_access(&mut self, span: Span) -> CheckId {
        self.add_check(CheckKind::Bounds, UNCHECKED_ACCESS, None, span)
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

    fn shift(&mut self, bits: Bits, kind: IntKind, arguments: Vec<Atom>, span: Span) -> Expr {
        let value = arguments[0].clone();
        let (distance, width) = (arguments[1].clone(), kind.bits.into());
        let shifted = Expr::Primitive(Primitive::Bits(bits, kind), arguments);
        if matches!(distance, Atom::Literal(Literal::Int(distance, _)) if (0..width).contains(&distance))
        {
            return shifted;
        }
        let is_defined =
            self.between(&integer(0), &distance, Comparison::Less, &integer(width), span);
        let beyond = self.block(span, |this| {
            let open = unspecified(Type::Int(kind));
            if kind != IntKind::WORD {
                return open;
            }
            // An `int` may be shifted by its whole width, which leaves only its sign.
            let is_whole = this.compare(Comparison::Equal, &distance, &integer(width), span);
            let emptied = match bits {
                Bits::ShiftRight => {
                    Expr::Primitive(Primitive::Bits(bits, kind), vec![value, integer(width - 1)])
                }
                _ => Expr::Atom(integer(0)),
            };
            Expr::If(is_whole, only(emptied, span), only(open, span))
        });
        Expr::If(is_defined, only(shifted, span), beyond)
    }

    /// The check that a comparison at this type meets no function, if it could.
    fn comparable(&mut self, ty: Ty, span: Span) -> Option<CheckId> {
        let ty = self.ty(ty, span);
        let may_be_function = |part: &Type| match part {
            Type::Data(data, _) => {
                self.program.data_type(*data).constructors.iter().any(Constructor::is_other_tags)
            }
            _ => matches!(part, Type::Arrow(..) | Type::Opaque),
        };
        let is_polymorphic = ty.substitute(&|_| Some(Type::INT)) != ty;
        (is_polymorphic || self.program.has_part(&ty, may_be_function)).then(|| {
            self.invalid_argument(
                CheckKind::Exception,
                "this can compare two functions",
                "compare: functional value",
                span,
            )
        })
    }

    pub(super) fn raise_with(
        &mut self,
        name: &str,
        text: Atom,
        kind: CheckKind,
        span: Span,
    ) -> Expr {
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
            // OCaml makes a new string, which `==` can tell from the argument.
            None if matches!(pieces, [Piece::Conversion(only)] if only == "%s") => {
                Expr::Primitive(Primitive::StringAppend, vec![whole, string(b"")])
            }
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

fn unspecified(ty: Type) -> Expr {
    Expr::Primitive(Primitive::Computed(Computed::Unspecified(ty)), Vec::new())
}
