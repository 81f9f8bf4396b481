//! The types of expressions. The expected type flows inwards, so that an error is found at the
//! smallest part that is wrong.

use super::cases::make_subject;
use super::constructor::wrong_arity;
use super::definition::Place;
use super::pattern::native_literal;
use super::record::Quantified;
use super::scope::Scope;
use super::skip::unmodelled;
use super::{Site, Typer};
use crate::anf::Literal;
use crate::ml::syntax::{self, ExprKind, Label, Name, Path};
use crate::ml::typed::*;
use crate::ml::types::{Data, Head, Ty};
use crate::ml::{Outcome, error};
use crate::source::Span;

impl Typer<'_> {
    pub(super) fn infer(&mut self, expr: &syntax::Expr) -> Outcome<Expr> {
        self.check(expr, self.unknown())
    }

    /// An expression that is to be taken apart.
    pub(super) fn infer_exposed(&mut self, expr: &syntax::Expr) -> Outcome<Expr> {
        let value = self.infer(expr)?;
        let ty = self.exposed(value.ty);
        Ok(if ty == value.ty { value } else { value.cast(ty) })
    }

    pub(super) fn check(&mut self, expr: &syntax::Expr, ty: Ty) -> Outcome<Expr> {
        use ExprKind::*;
        let only_passes_on = matches!(
            expr.kind,
            Variable(_)
                | Apply(..)
                | Block(..)
                | If(_, _, Some(_))
                | Match(..)
                | Try(..)
                | Field(..)
        );
        let own = if only_passes_on { ty } else { self.exposed(ty) };
        let value = self.check_at(expr, own)?;
        Ok(if own == ty { value } else { value.cast(ty) })
    }

    fn check_at(&mut self, expr: &syntax::Expr, ty: Ty) -> Outcome<Expr> {
        let span = expr.span;
        let site = Site::Expression(span);
        let kind = match &expr.kind {
            ExprKind::Literal(Literal::String(text)) if self.is_format(ty) => {
                self.format_value(text, ty, span)?
            }
            ExprKind::Literal(literal) => {
                self.agree(self.literal_type(literal, span), ty, site)?;
                Kind::Literal(literal.clone())
            }
            ExprKind::NativeInt(value) => {
                self.shaped(Head::NativeInt, 0, ty, site)?;
                Kind::Literal(native_literal(*value))
            }
            ExprKind::Variable(path) => {
                let value = self.variable(path)?;
                return self.convert(value, ty, span);
            }
            ExprKind::Apply(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|(label, it)| (label, it)).collect();
                return self.call(function, &arguments, ty, span);
            }
            ExprKind::Index(module, of, index) => {
                let get =
                    Path { modules: vec![Name::new(module, span)], name: Name::new("get", span) };
                let arguments = [(&Label::Positional, &**of), (&Label::Positional, index)];
                return self.call(&syntax::Expr::variable(get), &arguments, ty, span);
            }
            ExprKind::Construct(path, argument) => {
                self.construct(path, argument.as_deref(), ty, span)?
            }
            ExprKind::Tag(name, payload) => {
                let (types, own) = (self.types(), payload.as_ref().map(|_| self.unknown()));
                let tag = types.tag(types.word(&name.text), types.presence(true, span), own, span);
                self.agree(self.open_variant(vec![tag], span), ty, site)?;
                let payload = self.arguments(payload.as_deref().zip(own).into_iter())?;
                Kind::Construct(Selector::Tag(tag.name), payload)
            }
            ExprKind::Function(function) => return self.function(function, ty, expr),
            ExprKind::Block(statements, last) => {
                let (last, output) = self.scoped(|this| {
                    this.apart(|this| {
                        statements.iter().try_for_each(|it| this.statement(it))?;
                        this.check(last, ty)
                    })
                })?;
                Kind::Block(output.statements, Box::new(last))
            }
            ExprKind::Bind(bindings, body) => self.bind_by_operators(bindings, body, ty, expr)?,
            ExprKind::If(test, yes, no) => self.conditional(test, yes, no.as_deref(), ty, span)?,
            ExprKind::Match(examined, cases) => self.examine(examined, cases, ty, expr.outer)?,
            ExprKind::Try(body, cases) => {
                let body = self.check(body, ty)?;
                let handlers = self.cases(cases, self.base(Head::Data(Data::EXN), span), ty)?;
                Kind::Match(Box::new(body), Cases { cases: Vec::new(), place: span }, handlers)
            }
            ExprKind::Tuple(parts) => {
                let types = self.shaped(Head::Tuple, parts.len(), ty, site)?;
                let parts = self.check_each(parts.iter().zip(types.iter().copied()))?;
                Kind::Tuple(parts, Order::RightToLeft)
            }
            ExprKind::List(items) if self.is_list_redefined(ty) => {
                return self.check(&written_out(items, span), ty);
            }
            ExprKind::List(items) => {
                let element = self.shaped(Head::Data(Data::LIST), 1, ty, site)?[0];
                Kind::List(self.arguments(items.iter().map(|item| (item, element)))?)
            }
            ExprKind::Array(items) => {
                let element = self.shaped(Head::Array, 1, ty, site)?[0];
                Kind::Array(self.check_each(items.iter().map(|item| (item, element)))?)
            }
            ExprKind::Record(base, fields) => self.record(base.as_deref(), fields, ty, span)?,
            ExprKind::Field(record, path) => {
                let record = self.infer_exposed(record)?;
                let (at, field, _) =
                    self.field(record.ty, record.span, path, Quantified::Instantiated)?;
                self.agree(field, ty, site)?;
                Kind::Field(Box::new(record), at)
            }
            ExprKind::SetField(record, path, value) => {
                self.set_field(record, path, value, ty, site)?
            }
            ExprKind::While(test, body) => {
                let parts = [self.check_base(test, Head::Bool)?, self.infer(body)?];
                // `while true` never ends, so it has every type.
                if matches!(parts[0].kind, Kind::Literal(Literal::Bool(true))) {
                    let (kind, unit) = (Kind::While(Box::new(parts)), self.base(Head::Tuple, span));
                    let endless = Statement::Value(
                        Pattern::any(unit, span),
                        Expr { kind, ty: unit, span },
                        span,
                    );
                    Kind::Block(vec![endless], Box::new(Expr { kind: Kind::Unreachable, ty, span }))
                } else {
                    self.shaped(Head::Tuple, 0, ty, site)?;
                    Kind::While(Box::new(parts))
                }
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
                // OCaml names the `begin` around an assertion, but not a parenthesis.
                let is_in_begin = self.program.sources.text(expr.outer).starts_with("begin");
                Kind::Assert(Box::new(test), if is_in_begin { expr.outer } else { span })
            }
            ExprKind::Lazy(body) => return self.suspend(body, ty, span),
            ExprKind::Annotated(inner, written) => {
                let annotated = self.annotation(written)?;
                let inner = self.argument(inner, annotated)?;
                return self.convert(inner, ty, span);
            }
            ExprKind::Coerced(inner, written) => {
                let (inner, target) = (self.infer(inner)?, self.annotation(written)?);
                self.subtype(inner.ty, target, &mut Vec::new(), span)?;
                self.agree(target, ty, site)?;
                Kind::Cast(Box::new(inner))
            }
            ExprKind::Pack(module) => self.pack(module, ty, span)?,
            ExprKind::Unmodelled(construct) => {
                return Err(unmodelled(&construct.what, construct.span));
            }
            ExprKind::Refuted
            | ExprKind::Is(..)
            | ExprKind::Projection(..)
            | ExprKind::Wildcard => {
                let label = "only a specification may say this";
                return Err(error("syntax", "this is not an expression", span, label));
            }
        };
        Ok(Expr { kind, ty, span })
    }

    /// Requires a value to have this type, and casts it if the two are equal only by a detour.
    pub(super) fn convert(&self, value: Expr, ty: Ty, span: Span) -> Outcome<Expr> {
        let detours = self.types().detours();
        self.agree(value.ty, ty, Site::Expression(span))?;
        Ok(if self.types().detours() == detours { value } else { value.cast(ty) })
    }

    pub(super) fn check_base(&mut self, expr: &syntax::Expr, head: Head) -> Outcome<Expr> {
        self.check(expr, self.base(head, expr.span))
    }

    fn check_each<'e>(
        &mut self,
        all: impl Iterator<Item = (&'e syntax::Expr, Ty)>,
    ) -> Outcome<Vec<Expr>> {
        all.map(|(expr, ty)| self.check(expr, ty)).collect()
    }

    fn arguments<'e>(
        &mut self,
        all: impl Iterator<Item = (&'e syntax::Expr, Ty)>,
    ) -> Outcome<Vec<Expr>> {
        all.map(|(expr, ty)| self.argument(expr, ty)).collect()
    }

    fn construct(
        &mut self,
        path: &Path,
        argument: Option<&syntax::Expr>,
        ty: Ty,
        span: Span,
    ) -> Outcome<Kind> {
        if let Some(packed) = self.packed_constructor(path) {
            return self.make_packed(&packed, argument, ty, span);
        }
        let chosen = self.constructor(path, ty)?;
        self.refuse_private(chosen.data, span)?;
        let types = self.fields_of(&chosen, ty, Site::Expression(span))?;
        let arguments = constructor_arguments(path, argument, types.len(), span)?;
        let mut fields = self.arguments(arguments.into_iter().zip(types))?;
        let int = self.base(Head::Int, span);
        fields.extend(chosen.instance.map(|it| Expr {
            kind: Kind::Variable(it, Vec::new()),
            ty: int,
            span,
        }));
        Ok(Kind::Construct(Selector::At(chosen.position), fields))
    }

    /// `lazy e` is `make (fun () -> e)`, unless there is nothing to compute.
    fn suspend(&mut self, body: &syntax::Expr, ty: Ty, span: Span) -> Outcome<Expr> {
        use ExprKind::*;
        if let Literal(_) | Variable(_) | Function(_) | Construct(_, None) = body.kind {
            let known = self.library_value("CamlinternalLazy.known", span)?;
            let known = self.use_value(&known, span)?;
            let types = self.types().arguments(known.ty);
            self.agree(types[1], ty, Site::Expression(span))?;
            return Ok(Expr {
                kind: Kind::Apply(Box::new(known), vec![self.check(body, types[0])?]),
                ty,
                span,
            });
        }
        let make = self.library_value("CamlinternalLazy.make", span)?;
        let make = self.use_value(&make, span)?;
        let types = self.types().arguments(make.ty);
        self.agree(types[1], ty, Site::Expression(span))?;
        let own = self.types().arguments(types[0]);
        let case = Case {
            pattern: Pattern::any(own[0], span),
            guard: None,
            body: self.check(body, own[1])?,
        };
        let kind = Kind::Function(Cases { cases: vec![case], place: span });
        let thunk = Expr { kind, ty: types[0], span };
        Ok(Expr { kind: Kind::Apply(Box::new(make), vec![thunk]), ty, span })
    }

    fn statement(&mut self, statement: &syntax::Statement) -> Outcome<()> {
        match statement {
            syntax::Statement::Let(definitions) => {
                self.definitions(definitions, Place::Block)?;
                let has_attribute = has_attribute(
                    &self.program.sources.file(definitions.span.file).text,
                    definitions.span,
                );
                if let ([binding], Some(Statement::Value(_, value, place))) =
                    (&definitions.bindings[..], self.output.statements.last_mut())
                    && binding.pattern.has_constructor()
                    && !has_attribute
                {
                    // OCaml reads this as a `match`, which shows in its order and its failure.
                    *place = definitions.span;
                    make_subject(value);
                }
            }
            syntax::Statement::Item(item) => {
                let mut new = Scope::default();
                self.item(item, &mut new)?;
                self.here.scope.open(&new);
            }
            syntax::Statement::Do(expr) => {
                let effect = self.effect(expr)?;
                self.output.statements.push(effect);
            }
        }
        Ok(())
    }

    /// An expression whose value, of any type, is dropped.
    pub(super) fn effect(&mut self, expr: &syntax::Expr) -> Outcome<Statement> {
        let value = self.infer(expr)?;
        Ok(Statement::Value(Pattern::any(value.ty, expr.span), value, expr.span))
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

/// Whether the `let` at this place has an attribute, which the parser has dropped.
fn has_attribute(text: &str, place: Span) -> bool {
    let (own, after) = (&text[place.range()], &text[place.end as usize..]);
    own.trim_start_matches("let").trim_start().starts_with("[@")
        || after.trim_start().starts_with("[@@")
}

/// `[a; b]` as `a :: b :: []`.
fn written_out(items: &[syntax::Expr], span: Span) -> syntax::Expr {
    let node = |kind| syntax::Expr::new(kind, span);
    let construct =
        |name, argument| node(ExprKind::Construct(Path::bare(Name::new(name, span)), argument));
    items.iter().rfold(construct("[]", None), |tail, head| {
        construct("::", Some(Box::new(node(ExprKind::Tuple(vec![head.clone(), tail])))))
    })
}
