//! Takes a value from the type that the core has for it to the one at which the source uses it.
//!
//! The two differ where the core erases a type, as for a GADT or polymorphic recursion, and between
//! two polymorphic variants. A function is not cast as a whole, which would tell the prover that it
//! can be called on anything: its arguments and its result are.

use super::Lowerer;
use crate::anf::*;
use crate::source::Span;

impl Lowerer<'_> {
    pub(super) fn cast(&mut self, value: Atom, to: &Type, span: Span) -> Atom {
        match (self.type_of(&value), to, value.var()) {
            (from, ..) if from == *to => value,
            (Type::Arrow(..), Type::Arrow(parameter, result), Some(function)) => {
                let (parameter, result) =
                    (self.temporary(Type::clone(parameter), span), Type::clone(result));
                let wrapper = self.generated(vec![parameter], result.clone(), span, |this, _| {
                    this.apply_at(function, vec![Atom::Var(parameter)], &result, span)
                });
                Atom::Var(self.push_function(wrapper))
            }
            _ => self.primitive(Primitive::Cast(to.clone()), &[value], to.clone(), span),
        }
    }

    /// The value of an expression of type `from`, at type `to`.
    pub(super) fn cast_result(&mut self, value: Expr, from: Type, to: &Type, span: Span) -> Expr {
        if from == *to {
            return value;
        }
        let value = self.let_atom(value, from, span);
        Expr::Atom(self.cast(value, to, span))
    }

    /// Applies a function to arguments of whatever types, for a result of this one.
    pub(super) fn apply_at(
        &mut self,
        function: Var,
        arguments: Vec<Atom>,
        result: &Type,
        span: Span,
    ) -> Expr {
        let (mut rest, mut now) = (self.type_of(&Atom::Var(function)), Vec::new());
        let mut later = arguments.into_iter();
        while let Type::Arrow(from, to) = rest.clone()
            && let Some(argument) = later.next()
        {
            now.push(self.cast(argument, &from, span));
            rest = Type::clone(&to);
        }
        let later: Vec<_> = later.collect();
        let value = match now.is_empty() {
            true => Expr::Atom(Atom::Var(function)),
            false => self.apply(function, now, span),
        };
        if later.is_empty() {
            return self.cast_result(value, rest, result, span);
        }
        // The function's own type does not show that its result is a function.
        let types: Vec<_> = later.iter().map(|argument| self.type_of(argument)).collect();
        let wanted = Type::function(types.into_iter(), result.clone());
        let value = self.cast_result(value, rest, &wanted, span);
        let function = self.let_var(value, wanted, span);
        self.apply(function, later, span)
    }
}
