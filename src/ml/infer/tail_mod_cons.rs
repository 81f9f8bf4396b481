//! `[@tail_mod_cons]` changes the order of evaluation: in `f x :: map f rest`, the other fields of
//! the constructor are computed before the recursive call, and not from right to left.

use super::Typer;
use super::function::after;
use crate::ml::syntax::Binding;
use crate::ml::typed::{Binder, Expr, Kind, Statement};
use crate::source::Span;

impl Typer<'_> {
    /// The parser drops attributes, so this one is looked for between the keyword and the name.
    pub(super) fn is_tail_mod_cons(&self, binding: &Binding) -> bool {
        let name = binding.pattern.span;
        let before = self.program.sources.text(Span { start: 0, end: name.start, ..name });
        let before = before.trim_end().trim_end_matches("rec").trim_end();
        before.strip_suffix(']').is_some_and(|it| it.trim_end().ends_with("tail_mod_cons"))
    }

    /// Reorders the constructors in tail position. Says whether it ends in a call of `marked`.
    pub(super) fn reorder_tail(&mut self, expr: &mut Expr, marked: &[Binder]) -> bool {
        let tails: Vec<&mut Expr> = match &mut expr.kind {
            Kind::Apply(function, _) => {
                return matches!(function.uncast().kind, Kind::Variable(it, _) if marked.contains(&it));
            }
            Kind::Construct(_, fields) | Kind::Tuple(fields, _) => {
                let mut positions = (0..fields.len()).rev();
                let Some(call) = positions.find(|at| self.reorder_tail(&mut fields[*at], marked))
                else {
                    return false;
                };
                let mut statements = Vec::new();
                for (_, field) in fields.iter_mut().enumerate().rev().filter(|(at, _)| *at != call)
                {
                    let (pattern, variable) = self.temporary("field", field.ty, field.span);
                    let (span, value) = (field.span, std::mem::replace(field, variable));
                    statements.push(Statement::Value(pattern, value, span));
                }
                let built = std::mem::replace(expr, Expr { kind: Kind::Unreachable, ..*expr });
                *expr = after(statements, built);
                return true;
            }
            Kind::Cast(last) | Kind::Block(_, last) => vec![last],
            Kind::If(parts) => parts[1..].iter_mut().collect(),
            Kind::Function(own) => own.cases.iter_mut().map(|case| &mut case.body).collect(),
            Kind::Match(_, own, handlers) => {
                own.cases.iter_mut().chain(handlers).map(|case| &mut case.body).collect()
            }
            _ => Vec::new(),
        };
        tails.into_iter().filter_map(|tail| self.reorder_tail(tail, marked).then_some(())).count()
            > 0
    }
}
