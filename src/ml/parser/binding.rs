//! The grammar of `let`'s bindings, of functions and of their parameters.

use super::Parser;
use super::names::label_of;
use super::pattern::{annotated, variable};
use crate::ml::Outcome;
use crate::ml::syntax::*;
use crate::ml::token::Kind;

/// `: t`, `:> u`, both or neither.
#[derive(Default)]
pub struct Annotation {
    pub ty: Option<Type>,
    pub coercion: Option<Type>,
}

impl Annotation {
    fn is_empty(&self) -> bool {
        self.ty.is_none() && self.coercion.is_none()
    }

    pub fn around(self, mut value: Expr) -> Expr {
        let (span, outer) = (value.span, value.outer);
        if let Some(ty) = self.ty {
            value = Expr { kind: ExprKind::Annotated(Box::new(value), ty), span, outer };
        }
        if let Some(ty) = self.coercion {
            value = Expr { kind: ExprKind::Coerced(Box::new(value), ty), span, outer };
        }
        value
    }
}

impl Parser<'_> {
    pub fn annotation(&mut self) -> Outcome<Annotation> {
        let ty = self.after(Kind::Colon, Self::ty)?;
        Ok(Annotation { ty, coercion: self.after(Kind::Coerce, Self::ty)? })
    }

    /// `let ... and ...`, without `in`.
    pub fn definitions(&mut self) -> Outcome<Definitions> {
        let start = self.span();
        let may_pun = self.keyword().is_some();
        let recursive = self.eat(Kind::Rec);
        let bindings = self.separated(Kind::And, |parser| parser.binding(may_pun))?;
        Ok(Definitions { recursive, bindings, span: self.since(start) })
    }

    /// `let* ... and* ... in ...`
    pub fn bind(&mut self) -> Outcome<Expr> {
        let first = self.token();
        let mut bindings = Vec::new();
        while bindings.is_empty() || self.at(Kind::AndOperator) {
            let operator = self.advance();
            bindings.push((Name::new(operator.text, operator.span), self.binding(true)?));
        }
        self.close(first, "in")?;
        let body = Box::new(self.sequence()?);
        Ok(Expr::new(ExprKind::Bind(bindings, body), self.since(first.span)))
    }

    /// With `may_pun`, `x` alone stands for `x = x`.
    fn binding(&mut self, may_pun: bool) -> Outcome<Binding> {
        if let Some(length) = self.value_name_length()
            && self.starts_parameter(length)
        {
            let pattern = variable(self.value_name()?);
            return Ok(Binding { pattern, value: self.defined_function()? });
        }
        let mut pattern = self.pattern()?;
        if let PatternKind::Variable(name) = &pattern.kind
            && may_pun
            && !matches!(self.kind(), Kind::Equal | Kind::Colon | Kind::Coerce)
        {
            let value = Expr::variable(Path::bare(name.clone()));
            return Ok(Binding { pattern, value });
        }
        let ty = self.after(Kind::Colon, Self::binding_type)?;
        let mut annotation = Annotation { ty, coercion: self.after(Kind::Coerce, Self::ty)? };
        if annotation.coercion.is_none() {
            let span = pattern.span;
            pattern = annotated(pattern, annotation.ty.take(), span);
        }
        self.expect(Kind::Equal, "`=`")?;
        Ok(Binding { pattern, value: annotation.around(self.sequence()?) })
    }

    /// What follows a function's name: `x y : t = e`.
    pub fn defined_function(&mut self) -> Outcome<Expr> {
        let start = self.span();
        let parameters = self.parameters()?;
        let result = self.annotation()?;
        self.expect(Kind::Equal, "`=`")?;
        Ok(Expr::new(self.function(parameters, result)?, self.since(start)))
    }

    /// What follows `fun`.
    pub fn lambda(&mut self) -> Outcome<ExprKind> {
        let parameters = self.parameters()?;
        let ty = self.after(Kind::Colon, Self::type_factor)?;
        self.expect(Kind::Arrow, "`->`")?;
        self.function(parameters, Annotation { ty, coercion: None })
    }

    fn function(
        &mut self,
        parameters: Vec<FunctionParameter>,
        result: Annotation,
    ) -> Outcome<ExprKind> {
        let takes_cases =
            self.at(Kind::Function) && result.is_empty() && self.attached_extension(1).is_none();
        let body = self.chain(|parser| {
            let body = if takes_cases {
                let start = parser.advance().span;
                FunctionBody::Cases(parser.nested(Self::cases)?, parser.since(start))
            } else {
                FunctionBody::Expr(result.around(parser.sequence()?))
            };
            // Later stages curry, so each parameter is a level.
            parameters.iter().skip(1).try_for_each(|_| parser.link())?;
            Ok(body)
        })?;
        Ok(ExprKind::Function(Box::new(Function { parameters, body })))
    }

    pub fn starts_parameter(&self, distance: usize) -> bool {
        use Kind::*;
        matches!(self.ahead(distance), Label | OptionalLabel | Tilde | Question)
            || self.starts_simple_pattern(distance)
    }

    /// One or more.
    pub fn parameters(&mut self) -> Outcome<Vec<FunctionParameter>> {
        let mut parameters = Vec::new();
        while self.starts_parameter(0) {
            match self.at_pair(Kind::LeftParen, Kind::Type) {
                true => {
                    let names = self.abstract_types()?;
                    parameters.extend(names.into_iter().map(FunctionParameter::Type));
                }
                false => parameters.push(self.parameter()?),
            }
        }
        if parameters.is_empty() { Err(self.expected("a parameter")) } else { Ok(parameters) }
    }

    /// `(type a b)`
    pub fn abstract_types(&mut self) -> Outcome<Vec<Name>> {
        self.enclosed(")", |parser| {
            parser.advance();
            parser.lowers()
        })
    }

    fn parameter(&mut self) -> Outcome<FunctionParameter> {
        let mark = self.token();
        if self.at_label() {
            self.advance();
        }
        let (label, (pattern, default)) = match mark.kind {
            Kind::Label => (Label::Named(label_of(mark)), (self.simple_pattern()?, None)),
            Kind::OptionalLabel => {
                let inside = match self.at(Kind::LeftParen) {
                    true => self.enclosed(")", |parser| {
                        let pattern = parser.pattern()?;
                        parser.type_and_default(pattern, true)
                    })?,
                    false => (self.simple_pattern()?, None),
                };
                (Label::Optional(label_of(mark)), inside)
            }
            Kind::Tilde | Kind::Question => {
                let is_optional = mark.kind == Kind::Question;
                let (name, inside) = match self.at(Kind::LeftParen) {
                    true => self.enclosed(")", |parser| {
                        let name = parser.lower()?;
                        Ok((name.clone(), parser.type_and_default(variable(name), is_optional)?))
                    })?,
                    false => self.lower().map(|name| (name.clone(), (variable(name), None)))?,
                };
                (if is_optional { Label::Optional(name) } else { Label::Named(name) }, inside)
            }
            _ => (Label::Positional, (self.simple_pattern()?, None)),
        };
        let default = default.map(Box::new);
        Ok(FunctionParameter::Value { label, pattern, default, span: self.since(mark.span) })
    }

    /// The `: t = e` of `?(x : t = e)`.
    fn type_and_default(
        &mut self,
        pattern: Pattern,
        is_optional: bool,
    ) -> Outcome<(Pattern, Option<Expr>)> {
        let ty = self.after(Kind::Colon, Self::ty)?;
        let span = self.since(pattern.span);
        let default = if is_optional { self.after(Kind::Equal, Self::sequence)? } else { None };
        Ok((annotated(pattern, ty, span), default))
    }
}
