//! `fun` and `function`, as nested functions of one parameter each.
//!
//! OCaml matches no pattern and computes no default until all the arguments are there. So a
//! parameter for which that could be seen gets a plain variable, and is taken apart in the body.

use super::{Site, Typer};
use crate::ml::Outcome;
use crate::ml::syntax::{self, ExprKind, FunctionBody, FunctionParameter, Name, Path};
use crate::ml::typed::*;
use crate::ml::types::{Head, Label, Nature, Scheme, Ty};
use crate::source::Span;

/// The part of a function from some parameter on.
struct Rest<'f> {
    parameters: &'f [FunctionParameter],
    body: &'f FunctionBody,
    /// What the parameters before it leave for the body to do.
    delayed: Vec<Statement>,
    span: Span,
}

impl Typer<'_> {
    pub(super) fn function(
        &mut self,
        function: &syntax::Function,
        ty: Ty,
        whole: &syntax::Expr,
    ) -> Outcome<Expr> {
        let syntax::Function { parameters, body } = function;
        if let ([], FunctionBody::Cases(cases, place)) = (&parameters[..], body) {
            return self.last_parameter(cases, Vec::new(), ty, whole.span, *place);
        }
        let rest = Rest { parameters, body, delayed: Vec::new(), span: whole.span };
        self.scoped(|this| this.rest_of_function(rest, ty))
    }

    fn rest_of_function(&mut self, rest: Rest, ty: Ty) -> Outcome<Expr> {
        let Rest { parameters, body, delayed, span } = rest;
        if let ([], FunctionBody::Expr(body)) = (parameters, body) {
            return Ok(after(delayed, self.check(body, ty)?));
        }
        let own = self.exposed(ty);
        let function = match (parameters.split_first(), body) {
            (Some((FunctionParameter::Type(name), parameters)), _) => {
                self.abstract_over(name, Rest { parameters, body, delayed, span }, own)?
            }
            (Some((first, parameters)), _) => {
                self.parameter(first, Rest { parameters, body, delayed, span }, own)?
            }
            (None, FunctionBody::Cases(cases, place)) => {
                self.last_parameter(cases, delayed, own, *place, *place)?
            }
            (None, FunctionBody::Expr(_)) => unreachable!("that was seen to above"),
        };
        Ok(if own == ty { function } else { function.cast(ty) })
    }

    fn parameter(&mut self, written: &FunctionParameter, mut rest: Rest, ty: Ty) -> Outcome<Expr> {
        let FunctionParameter::Value { label, pattern, default, span: place } = written else {
            unreachable!("a type is no parameter")
        };
        let (span, label) = (rest.span, self.label(label));
        let types = self.shaped(Head::Arrow(label), 2, ty, Site::Expression(span))?;
        let mut from = types[0];
        if label.is_optional() {
            let given = self.unknown();
            self.agree(self.option(given, *place), from, Site::Pattern(*place))?;
            from = if default.is_some() { given } else { from };
        }
        let default = default.as_ref().map(|default| self.check(default, from)).transpose()?;
        let mut pattern = self.binding_pattern(pattern, from)?;
        let is_last = rest.parameters.is_empty() && matches!(rest.body, FunctionBody::Expr(_));
        let is_unseen = pattern.is_plain() && !pattern.reads_state(self.types());
        let is_in_time = is_unseen || is_last && rest.delayed.is_empty();
        if default.is_some() || !is_in_time {
            let name = match label.word() {
                Some(word) => self.types().spelling(word),
                None => "argument".into(),
            };
            let (variable, mut value) = self.temporary(&name, types[0], *place);
            if let Some(default) = default {
                value = self.or_else(value, default);
            }
            let written = std::mem::replace(&mut pattern, variable);
            rest.delayed.push(Statement::Value(written, value, *place));
        }
        rest.span = match (rest.parameters.first(), rest.body) {
            (Some(FunctionParameter::Value { span: next, .. }), _) => {
                Span { start: next.start, ..span }
            }
            _ => span,
        };
        let case = Case { pattern, guard: None, body: self.rest_of_function(rest, types[1])? };
        Ok(Expr { kind: Kind::Function(Cases { cases: vec![case], place: *place }), ty, span })
    }

    fn last_parameter(
        &mut self,
        written: &[syntax::Case],
        delayed: Vec<Statement>,
        ty: Ty,
        span: Span,
        place: Span,
    ) -> Outcome<Expr> {
        let types = self.shaped(Head::Arrow(Label::Positional), 2, ty, Site::Expression(span))?;
        let mut cases = self.cases(written, types[0], types[1])?;
        if !delayed.is_empty() || cases.is_empty() {
            let (pattern, value) = self.temporary("argument", types[0], span);
            let kind = Kind::Match(Box::new(value), Cases { cases, place }, Vec::new());
            let body = after(delayed, Expr { kind, ty: types[1], span });
            cases = vec![Case { pattern, guard: None, body }];
        }
        Ok(Expr { kind: Kind::Function(Cases { cases, place }), ty, span })
    }

    /// `fun (type a) -> ...`. Inside, `a` is abstract. Outside, it is any type.
    fn abstract_over(&mut self, name: &Name, rest: Rest, ty: Ty) -> Outcome<Expr> {
        let (outside, span) = (self.unknown(), rest.span);
        let nature = Nature::Local { level: self.here.level + 1 };
        let inside = self.abstract_type(&name.text, nature, Some(outside), name.span);
        self.here
            .scope
            .types
            .insert(name.text.clone(), Scheme { parameters: [].into(), ty: inside });
        let function = self.deeper(|this| this.rest_of_function(rest, this.unknown()))?;
        let types = self.types();
        let is_it = |part: &Ty| types.head(*part) == types.head(inside);
        let uses: Vec<_> =
            types.parts(&[function.ty]).into_iter().flatten().filter(is_it).collect();
        let own = types.substitute(function.ty, &uses, &vec![outside; uses.len()], span);
        self.convert(Expr { ty: own, ..function }, ty, span)
    }

    /// A new variable that the source cannot name, as a pattern and as an expression.
    pub(super) fn temporary(&mut self, name: &str, ty: Ty, span: Span) -> (Pattern, Expr) {
        let binder = self.new_binder(&Name::new(name, span), ty);
        (
            Pattern::variable(binder, ty, span),
            Expr { kind: Kind::Variable(binder, Vec::new()), ty, span },
        )
    }

    /// `match option with Some given -> given | None -> default`
    fn or_else(&mut self, option: Expr, default: Expr) -> Expr {
        let (ty, span) = (default.ty, option.span);
        let name = self.program.sources.text(span).trim_start_matches(['?', '(', ' ']).to_owned();
        let name =
            name.split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or_default();
        let (given, value) = self.temporary(name, ty, span);
        let case = |at, parts, body| {
            let kind = PatternKind::Construct(Selector::At(at), parts);
            Case { pattern: Pattern { kind, ty: option.ty, span }, guard: None, body }
        };
        let cases = vec![case(1, vec![given], value), case(0, Vec::new(), default)];
        Expr {
            kind: Kind::Match(Box::new(option), Cases { cases, place: span }, Vec::new()),
            ty,
            span,
        }
    }

    /// `let* p = e and* q = f in body` is `( let* ) (( and* ) e f) (fun (p, q) -> body)`.
    pub(super) fn bind_by_operators(
        &mut self,
        bindings: &[(Name, syntax::Binding)],
        body: &syntax::Expr,
        ty: Ty,
        whole: &syntax::Expr,
    ) -> Outcome<Kind> {
        let span = whole.span;
        let positional = |this: &Self, from, to| {
            this.types().known(Head::Arrow(Label::Positional), &[from, to], span)
        };
        let operator = |this: &mut Self, name: &Name, [left, right, result]: [Ty; 3]| {
            let own = positional(this, left, positional(this, right, result));
            this.argument(&syntax::Expr::variable(Path::bare(name.clone())), own).map(Box::new)
        };
        let (from, to) = (self.unknown(), self.unknown());
        let (mut all, continuation) = (self.unknown(), positional(self, from, to));
        let bind = operator(self, &bindings[0].0, [all, continuation, ty])?;
        let mut joins = Vec::new();
        for (name, binding) in bindings[1..].iter().rev() {
            let (left, right) = (self.unknown(), self.unknown());
            joins.push((operator(self, name, [left, right, all])?, binding, right, all));
            all = left;
        }
        let first = &bindings[0].1;
        let (mut value, mut pattern) = (self.check(&first.value, all)?, first.pattern.clone());
        for (join, binding, right, ty) in joins.into_iter().rev() {
            // The operands are computed from left to right.
            let (variable, left) = self.temporary("left", value.ty, value.span);
            let kind = Kind::Apply(join, vec![left, self.check(&binding.value, right)?]);
            value = after(vec![Statement::Value(variable, value, span)], Expr { kind, ty, span });
            let span = pattern.span.to(binding.pattern.span);
            let kind = syntax::PatternKind::Tuple(vec![pattern, binding.pattern.clone()]);
            pattern = syntax::Pattern { kind, span };
        }
        let case = self.scoped(|this| {
            let pattern = this.binding_pattern(&pattern, from)?;
            Ok(Case { pattern, guard: None, body: this.check(body, to)? })
        })?;
        let kind = Kind::Function(Cases { cases: vec![case], place: body.outer });
        Ok(Kind::Apply(
            bind,
            vec![value, Expr { kind, ty: continuation, span: bindings[0].0.span }],
        ))
    }

    /// Gives a recursive function the arrows and annotations that its text shows, before any use.
    pub(super) fn approximate(&mut self, value: &syntax::Expr, mut ty: Ty) -> Outcome<()> {
        let site = Site::Expression(value.span);
        let function = match &value.kind {
            ExprKind::Annotated(_, written) => {
                let annotated = self.annotation(written)?;
                return self.agree(annotated, ty, site);
            }
            ExprKind::Function(function) => function,
            _ => return Ok(()),
        };
        for parameter in &function.parameters {
            let FunctionParameter::Value { label, .. } = parameter else { return Ok(()) };
            ty = self.types().refined(ty);
            let label = self.label(label);
            let types = self.shaped(Head::Arrow(label), 2, ty, site)?;
            if label.is_optional() {
                self.agree(self.option(self.unknown(), value.span), types[0], site)?;
            }
            ty = types[1];
        }
        let has_plain_parameters = function.parameters.iter().all(|parameter| {
            matches!(parameter, FunctionParameter::Value { pattern, .. } if !pattern.binds_a_module())
        });
        match &function.body {
            FunctionBody::Expr(body) if has_plain_parameters => self.approximate(body, ty),
            _ => Ok(()),
        }
    }
}

/// `statements; last`
pub fn after(statements: Vec<Statement>, last: Expr) -> Expr {
    match statements.is_empty() {
        true => last,
        false => {
            Expr { ty: last.ty, span: last.span, kind: Kind::Block(statements, Box::new(last)) }
        }
    }
}
