//! The types of expressions. The expected type flows inwards, so that an error is found at the
//! smallest part that is wrong.

use super::pattern::wrong_arity;
use super::scope::{Scheme, Value};
use super::{Site, Typer, count};
use crate::anf::Literal;
use crate::ml::intrinsic::{Intrinsic, Operation};
use crate::ml::syntax::{self, ExprKind, Name, Path};
use crate::ml::typed::*;
use crate::ml::types::{Data, Head, Ty};
use crate::ml::{Outcome, error, unsupported};
use crate::source::Span;

impl Typer<'_> {
    pub(super) fn infer(&mut self, expr: &syntax::Expr) -> Outcome<Expr> {
        self.check(expr, self.unknown())
    }

    pub(super) fn check(&mut self, expr: &syntax::Expr, ty: Ty) -> Outcome<Expr> {
        let span = expr.span;
        let site = Site::Expression(span);
        let kind = match &expr.kind {
            ExprKind::Literal(literal) => {
                self.agree(self.literal_type(literal, span), ty, site)?;
                Kind::Literal(literal.clone())
            }
            ExprKind::Variable(path) => return self.call(path, &[], ty, span),
            ExprKind::Apply(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().collect();
                if let ExprKind::Variable(path) = &function.kind {
                    return self.call(path, &arguments, ty, span);
                }
                let function = self.infer(function)?;
                return self.apply(function, &arguments, ty, span);
            }
            ExprKind::Index(module, of, index) => {
                let get =
                    Path { modules: vec![Name::new(module, span)], name: Name::new("get", span) };
                return self.call(&get, &[of, index], ty, span);
            }
            ExprKind::Construct(path, argument) => {
                self.construct(path, argument.as_deref(), ty, span)?
            }
            ExprKind::Function(cases) => {
                let types = self.shaped(Head::Arrow, 2, ty, site)?;
                let cases =
                    cases.iter().map(|case| self.case(case, &case.pattern, types[0], types[1]));
                Kind::Function(Cases { cases: cases.collect::<Outcome<_>>()?, place: expr.outer })
            }
            ExprKind::Block(statements, last) => {
                self.scoped(|this| this.block(statements, last, ty))?
            }
            ExprKind::If(test, yes, no) => self.conditional(test, yes, no.as_deref(), ty, span)?,
            ExprKind::Match(examined, cases) => self.examine(examined, cases, ty, expr.outer)?,
            ExprKind::Try(body, cases) => {
                let body = self.check(body, ty)?;
                let exception = self.base(Head::Data(Data::EXN), span);
                let handlers =
                    cases.iter().map(|case| self.case(case, &case.pattern, exception, ty));
                let handlers = handlers.collect::<Outcome<_>>()?;
                Kind::Match(Box::new(body), Cases { cases: Vec::new(), place: span }, handlers)
            }
            ExprKind::Tuple(parts) => {
                let types = self.shaped(Head::Tuple, parts.len(), ty, site)?;
                Kind::Tuple(
                    self.check_each(parts.iter().zip(types.iter().copied()))?,
                    Order::RightToLeft,
                )
            }
            ExprKind::List(items) => {
                Kind::List(self.elements(Head::Data(Data::LIST), items, ty, site)?)
            }
            ExprKind::Array(items) => Kind::Array(self.elements(Head::Array, items, ty, site)?),
            ExprKind::Record(base, fields) => self.record(base.as_deref(), fields, ty, span)?,
            ExprKind::Field(record, path) => {
                let record = self.infer(record)?;
                let (at, field, _) = self.field(record.ty, record.span, path)?;
                self.agree(field, ty, site)?;
                Kind::Field(Box::new(record), at)
            }
            ExprKind::SetField(record, path, value) => {
                self.set_field(record, path, value, ty, site)?
            }
            ExprKind::While(test, body) => {
                let parts = [self.check_base(test, Head::Bool)?, self.infer(body)?];
                self.shaped(Head::Tuple, 0, ty, site)?;
                Kind::While(Box::new(parts))
            }
            ExprKind::For(parts) => {
                self.shaped(Head::Tuple, 0, ty, site)?;
                self.scoped(|this| this.for_loop(parts))?
            }
            ExprKind::Assert(test) => {
                let test = self.check_base(test, Head::Bool)?;
                if !matches!(test.kind, Kind::Literal(Literal::Bool(false))) {
                    self.shaped(Head::Tuple, 0, ty, site)?;
                }
                Kind::Assert(Box::new(test), expr.outer)
            }
            ExprKind::Annotated(inner, written) => {
                let annotated = self.annotation(written)?;
                let inner = self.check(inner, annotated)?;
                self.agree(annotated, ty, site)?;
                return Ok(inner);
            }
            ExprKind::Is(..) | ExprKind::Projection(..) | ExprKind::Wildcard => {
                return Err(error(
                    "syntax",
                    "this is not an expression",
                    span,
                    "only a specification may say this",
                ));
            }
        };
        Ok(Expr { kind, ty, span })
    }

    fn check_base(&mut self, expr: &syntax::Expr, head: Head) -> Outcome<Expr> {
        self.check(expr, self.base(head, expr.span))
    }

    fn check_each<'e>(
        &mut self,
        all: impl Iterator<Item = (&'e syntax::Expr, Ty)>,
    ) -> Outcome<Vec<Expr>> {
        all.map(|(expr, ty)| self.check(expr, ty)).collect()
    }

    fn elements(
        &mut self,
        head: Head,
        items: &[syntax::Expr],
        ty: Ty,
        site: Site,
    ) -> Outcome<Vec<Expr>> {
        let element = self.shaped(head, 1, ty, site)?[0];
        self.check_each(items.iter().map(|item| (item, element)))
    }

    /// A named value, applied to any number of arguments.
    fn call(
        &mut self,
        path: &Path,
        arguments: &[&syntax::Expr],
        ty: Ty,
        span: Span,
    ) -> Outcome<Expr> {
        let place = path.span();
        let instantiate = |this: &Self, parameters: &[Ty], ty| {
            let instance: Vec<_> = parameters.iter().map(|_| this.unknown()).collect();
            (this.types().substitute(ty, parameters, &instance, place), instance)
        };
        let (kind, own) = match self.lookup("value", path, |scope| &scope.values)? {
            Value::Variable(binder) => {
                self.uses.push(binder);
                let info = self.program.binder(binder);
                let (own, instance) =
                    match info.parameters.is_empty() && info.span.file == place.file {
                        true => (info.ty, Vec::new()),
                        false => instantiate(self, &info.parameters, info.ty),
                    };
                (Kind::Variable(binder, instance), own)
            }
            Value::Intrinsic(Intrinsic { operation: Operation::Printf(output), name, .. }, _) => {
                let [
                    syntax::Expr {
                        kind: ExprKind::Literal(Literal::String(text)),
                        span: format,
                        ..
                    },
                    rest @ ..,
                ] = arguments
                else {
                    return Err(unsupported("formats that are not string literals", span));
                };
                let function = self.format(name, text, output, *format)?;
                return self.apply(function, rest, ty, span);
            }
            Value::Intrinsic(intrinsic, Scheme { parameters, ty }) => {
                (Kind::Intrinsic(intrinsic), instantiate(self, &parameters, ty).0)
            }
        };
        self.apply(Expr { kind, ty: own, span: place }, arguments, ty, span)
    }

    fn apply(
        &mut self,
        function: Expr,
        arguments: &[&syntax::Expr],
        ty: Ty,
        span: Span,
    ) -> Outcome<Expr> {
        let (mut result, mut parameters) = (function.ty, Vec::new());
        for argument in arguments {
            if self.types().head(result).is_some_and(|head| head != Head::Arrow) {
                let [shown] = self.types().show([function.ty]);
                let message = match parameters.len() {
                    0 => "this is not a function, so it cannot be applied".to_owned(),
                    taken => format!(
                        "this function takes {}, but is given {}",
                        count(taken, "argument"),
                        arguments.len()
                    ),
                };
                let error = error("type", message, function.span, format!("this is `{shown}`"));
                let error = error.label(argument.outer, "this argument is one too many");
                return Err(Box::new(
                    error.help("a `;`, an operator or parentheses may be missing"),
                ));
            }
            let types = self.shaped(Head::Arrow, 2, result, Site::Expression(span))?;
            parameters.push(types[0]);
            result = types[1];
        }
        let arguments = self.check_each(arguments.iter().copied().zip(parameters))?;
        self.agree(result, ty, Site::Expression(span))?;
        if arguments.is_empty() {
            return Ok(function);
        }
        Ok(Expr { kind: Kind::Apply(Box::new(function), arguments), ty, span })
    }

    fn construct(
        &mut self,
        path: &Path,
        argument: Option<&syntax::Expr>,
        ty: Ty,
        span: Span,
    ) -> Outcome<Kind> {
        let (_, at, types) = self.constructor_fields(path, ty, Site::Expression(span))?;
        let arguments = constructor_arguments(path, argument, types.len(), span)?;
        Ok(Kind::Construct(at, self.check_each(arguments.into_iter().zip(types))?))
    }

    fn case(
        &mut self,
        case: &syntax::Case,
        pattern: &syntax::Pattern,
        from: Ty,
        to: Ty,
    ) -> Outcome<Case> {
        self.scoped(|this| {
            let pattern = this.binding_pattern(pattern, from)?;
            let guard =
                case.guard.as_ref().map(|guard| this.check_base(guard, Head::Bool)).transpose()?;
            Ok(Case { pattern, guard, body: this.check(&case.body, to)? })
        })
    }

    fn examine(
        &mut self,
        examined: &syntax::Expr,
        written: &[syntax::Case],
        ty: Ty,
        place: Span,
    ) -> Outcome<Kind> {
        let mut examined = self.infer(examined)?;
        let (mut cases, mut handlers) = (Vec::new(), Vec::new());
        for case in written {
            match &case.pattern.kind {
                syntax::PatternKind::Exception(pattern) => {
                    let exception = self.base(Head::Data(Data::EXN), case.pattern.span);
                    handlers.push(self.case(case, pattern, exception, ty)?);
                }
                _ => cases.push(self.case(case, &case.pattern, examined.ty, ty)?),
            }
        }
        if cases.is_empty() {
            return Err(error(
                "type",
                "this `match` has no case for a value",
                place,
                "use `try` instead",
            ));
        }
        if handlers.is_empty() {
            make_subject(&mut examined);
        }
        Ok(Kind::Match(Box::new(examined), Cases { cases, place }, handlers))
    }

    fn block(
        &mut self,
        written: &[syntax::Statement],
        last: &syntax::Expr,
        ty: Ty,
    ) -> Outcome<Kind> {
        let mut statements = Vec::new();
        for statement in written {
            match statement {
                syntax::Statement::Let(definitions) => {
                    // Only the top level is at level 0, so that only its variables get signatures.
                    let level = self.here.level;
                    self.here.level = level.max(1);
                    self.definitions(definitions, &mut statements)?;
                    self.here.level = level;
                    if let ([binding], Some(Statement::Value(_, value, place))) =
                        (&definitions.bindings[..], statements.last_mut())
                        && binding.pattern.has_constructor()
                    {
                        // OCaml reads this as a `match`, which shows in its order and its failure.
                        *place = definitions.span;
                        make_subject(value);
                    }
                }
                syntax::Statement::Open(path) => {
                    let module = self.module(path)?;
                    self.here.scope.open(&module);
                }
                syntax::Statement::Do(expr) => statements.push(self.effect(expr)?),
            }
        }
        Ok(Kind::Block(statements, Box::new(self.check(last, ty)?)))
    }

    /// An expression whose value, of any type, is dropped.
    pub(super) fn effect(&mut self, expr: &syntax::Expr) -> Outcome<Statement> {
        let value = self.infer(expr)?;
        Ok(Statement::Value(
            Pattern { kind: PatternKind::Any, ty: value.ty, span: expr.span },
            value,
            expr.span,
        ))
    }

    fn conditional(
        &mut self,
        test: &syntax::Expr,
        yes: &syntax::Expr,
        no: Option<&syntax::Expr>,
        ty: Ty,
        span: Span,
    ) -> Outcome<Kind> {
        let test = self.check_base(test, Head::Bool)?;
        if let Some(no) = no {
            return Ok(Kind::If(Box::new([test, self.check(yes, ty)?, self.check(no, ty)?])));
        }
        let unit = self.base(Head::Tuple, span);
        let yes = self.check(yes, unit).map_err(|error| {
            match error.span() == Some(yes.span) && error.code == "type" {
                true => Box::new(error.note("an `if` without `else` has type `unit`")),
                false => error,
            }
        })?;
        self.agree(unit, ty, Site::Expression(span))?;
        Ok(Kind::If(Box::new([test, yes, Expr { kind: Kind::Literal(Literal::Unit), ty, span }])))
    }

    fn set_field(
        &mut self,
        record: &syntax::Expr,
        path: &Path,
        value: &syntax::Expr,
        ty: Ty,
        site: Site,
    ) -> Outcome<Kind> {
        let record = self.infer(record)?;
        let (at, field, mutable) = self.field(record.ty, record.span, path)?;
        if !mutable {
            let message = format!("the field `{path}` is not mutable");
            return Err(error("type", message, site.span(), "it is assigned here"));
        }
        let value = self.check(value, field)?;
        self.shaped(Head::Tuple, 0, ty, site)?;
        Ok(Kind::SetField(Box::new(record), at, Box::new(value)))
    }

    fn for_loop(&mut self, parts: &syntax::For) -> Outcome<Kind> {
        let syntax::For { counter, first, upward, last, body } = parts;
        if !matches!(counter.kind, syntax::PatternKind::Any | syntax::PatternKind::Variable(_)) {
            return Err(error(
                "syntax",
                "a loop's counter is a name or `_`",
                counter.span,
                "this is a pattern",
            ));
        }
        let (first, last) = (self.check_base(first, Head::Int)?, self.check_base(last, Head::Int)?);
        let counter = self.binding_pattern(counter, self.base(Head::Int, counter.span))?;
        Ok(Kind::For {
            counter,
            upward: *upward,
            parts: Box::new([first, last, self.infer(body)?]),
        })
    }
}

/// One expression for each of a constructor's fields.
pub fn constructor_arguments<'e>(
    path: &Path,
    argument: Option<&'e syntax::Expr>,
    fields: usize,
    span: Span,
) -> Outcome<Vec<&'e syntax::Expr>> {
    let arguments: Vec<_> = match argument.map(|argument| &argument.kind) {
        Some(ExprKind::Tuple(parts)) if fields != 1 => parts.iter().collect(),
        _ => argument.into_iter().collect(),
    };
    if arguments.len() == fields {
        Ok(arguments)
    } else {
        Err(wrong_arity(path, fields, arguments.len(), span))
    }
}

fn make_subject(examined: &mut Expr) {
    if let Kind::Tuple(_, order) = &mut examined.kind {
        *order = Order::LeftToRight;
    }
}
