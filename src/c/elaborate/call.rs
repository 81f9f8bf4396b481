//! Calls, and the functions whose meaning lqc knows by their names.

use lang_c::ast;
use lang_c::span::Node;

use super::{Binding, Elaborator};
use crate::anf::IntKind;
use crate::c::library::names;
use crate::c::read::ASSERT;
use crate::c::tree::{Builtin, Expr, ExprKind, Statement, Symbol};
use crate::c::types::{INT, Signature, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

pub type Arguments = [Node<ast::Expression>];

impl Elaborator<'_> {
    pub(super) fn call(&mut self, syntax: &ast::CallExpression, span: Span) -> Fallible<Expr> {
        self.refuse_in_constant(span)?;
        let mut is_bodiless = false;
        if let Some(name) = called_name(&syntax.callee.node) {
            if self.binding(name).is_none() {
                self.declare_implicitly(name, syntax.arguments.len(), self.span(&syntax.callee))?;
            }
            if let Some(Binding::Symbol(Symbol::Function(id))) = self.binding(name) {
                let function = self.unit.function(*id);
                let signature = function.signature.clone();
                is_bodiless = !self.defined.contains(name) && function.body.is_none();
                let is_annotation = self.tokens.annotations.contains(&self.span(&syntax.callee));
                if function.is_error() {
                    return Ok(builtin(
                        Builtin::Fail("this error can be reached"),
                        Vec::new(),
                        span,
                    ));
                }
                if is_bodiless
                    && let Some(known) =
                        self.known_call(name, &syntax.arguments, &signature, span)?
                {
                    self.unit.annotations.extend(is_annotation.then_some(span));
                    return Ok(known);
                }
            }
        }
        let callee = self.value(&syntax.callee)?;
        let Some(Type::Function(signature)) = callee.ty.target().cloned() else {
            return invalid(
                callee.span,
                format!("expected a function, but this is `{}`", self.show(&callee.ty)),
            );
        };
        let (given, wanted) = (syntax.arguments.len(), signature.parameters.len());
        if given < wanted || (given > wanted && !signature.open) {
            let plural = if wanted == 1 { "" } else { "s" };
            return invalid(
                span,
                format!("this function takes {wanted} argument{plural}, not {given}"),
            );
        }
        if let Some(what) =
            self.unit.structs.obstacle(&signature.result).filter(|_| signature.result != Type::Void)
        {
            return unsupported(span, what);
        }
        let mut arguments = Vec::new();
        for (position, argument) in syntax.arguments.iter().enumerate() {
            let value = if is_bodiless { self.uncast(argument)? } else { self.value(argument)? };
            arguments.push(match signature.parameters.get(position) {
                // What a function with no body does to an object depends on the object's own type.
                _ if is_bodiless && value.ty.target().is_some() => value,
                Some(ty) => self.convert(value, ty)?,
                None => self.promote_argument(value)?,
            });
        }
        Ok(Expr::new(ExprKind::Call(Box::new(callee), arguments), signature.result.clone(), span))
    }

    pub(super) fn promote_argument(&self, value: Expr) -> Fallible<Expr> {
        let ty = if value.ty == Type::Float { Type::Double } else { value.ty.promoted() };
        self.convert(value, &ty)
    }

    /// A value, without the casts from one pointer type to another that are around it.
    pub(super) fn uncast(&mut self, syntax: &Node<ast::Expression>) -> Fallible<Expr> {
        let ast::Expression::Cast(cast) = &syntax.node else { return self.value(syntax) };
        let ty = self.type_name(&cast.node.type_name)?.ty;
        match self.uncast(&cast.node.expression)? {
            inner if inner.ty.target().is_some() && ty.target().is_some() => Ok(inner),
            inner => self.convert(inner, &ty),
        }
    }

    /// The meaning of a call of a function with no body, if its name gives it one.
    fn known_call(
        &mut self,
        name: &str,
        arguments: &Arguments,
        signature: &Signature,
        span: Span,
    ) -> Fallible<Option<Expr>> {
        let plain = name.strip_prefix("__builtin_").unwrap_or(name);
        let (is_builtin, result) = (plain != name, &signature.result);
        if let Some(what) = names::refusal(plain) {
            return unsupported(span, format!("{what} (`{name}`)"));
        }
        let input = |range| {
            Expr::new(
                ExprKind::Builtin(Builtin::Input(name.to_owned(), range), Vec::new()),
                result.clone(),
                span,
            )
        };
        let is_wide = matches!(result, Type::Int(IntKind { bits: 32.., signed: true }));
        Ok(Some(match (plain, arguments) {
            (ASSERT | "assert" | "__VERIFIER_assert", [condition]) => {
                builtin(Builtin::Assert, vec![self.condition(condition)?], span)
            }
            ("assume" | "__VERIFIER_assume" | "assume_abort_if_not", [condition]) => {
                builtin(Builtin::Assume, vec![self.condition(condition)?], span)
            }
            (ASSERT | "assert" | "__VERIFIER_assert" | "__VERIFIER_assume", _) => {
                return invalid(span, "this takes one condition");
            }
            ("__assert_fail" | "__assert" | "__assert_rtn" | "__assert_func", _) => {
                builtin(Builtin::Fail(Builtin::ASSERTION), Vec::new(), span)
            }
            ("exit" | "_Exit" | "_exit" | "quick_exit" | "abort", _) => {
                builtin(Builtin::Exit, Vec::new(), span).after(self.effects(arguments)?)
            }
            ("trap", []) if is_builtin => builtin(Builtin::Exit, Vec::new(), span),
            ("unreachable", []) if is_builtin => {
                let never = vec![Expr::int(0, Type::Bool, span)];
                builtin(Builtin::Defined("`__builtin_unreachable` can be reached"), never, span)
            }
            ("expect", [value, hint]) if is_builtin => {
                let value = self.value(value)?;
                self.convert(value, &Type::LONG)?.after(self.effects(std::slice::from_ref(hint))?)
            }
            ("__VERIFIER_nondet_bool", []) if matches!(result, Type::Int(_)) => input(Some((0, 1))),
            ("rand" | "random", []) if is_wide => input(Some((0, INT.max()))),
            _ => match self.library_call(name, arguments, signature, span)? {
                None if is_builtin => return unsupported(span, format!("`{name}`")),
                other => return Ok(other),
            },
        }))
    }

    fn effects(&mut self, arguments: &Arguments) -> Fallible<Vec<Statement>> {
        arguments
            .iter()
            .rev()
            .map(|argument| self.uncast(argument).map(Statement::Evaluate))
            .collect()
    }
}

/// For a function `f`, `(*f)(x)` and `(&f)(x)` are both `f(x)`.
fn called_name(callee: &ast::Expression) -> Option<&str> {
    use ast::UnaryOperator::{Address, Indirection};
    match callee {
        ast::Expression::Identifier(name) => Some(&name.node.name),
        ast::Expression::UnaryOperator(unary)
            if matches!(unary.node.operator.node, Address | Indirection) =>
        {
            called_name(&unary.node.operand.node)
        }
        _ => None,
    }
}

fn builtin(builtin: Builtin, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Builtin(builtin, arguments), Type::Void, span)
}
