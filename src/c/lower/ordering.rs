//! Expressions whose value may depend on the order of evaluation, which C leaves to the compiler.

use super::Lowering;
use super::facts::Fact;
use crate::anf::{self, Comparison};
use crate::c::Fallible;
use crate::c::graph::Operand;
use crate::c::order::{self, Order, is_plain_read};
use crate::c::tree::{Expr, Symbol};
use crate::source::{Sources, Span};

impl Lowering<'_> {
    /// Notes each such expression in the functions that are reached, and what a proof assumes.
    pub(super) fn survey_orders(&mut self, sources: &Sources) -> Fallible<()> {
        let functions = self.symbols.keys().filter_map(|symbol| match symbol {
            Symbol::Function(id) => Some(*id),
            Symbol::Variable(_) => None,
        });
        let mut found = order::survey(self.unit, &functions.collect::<Vec<_>>())?;
        found.retain(|(span, _)| sources.is_users(*span));
        if let Some((span, _)) = found.iter().find(|(_, order)| *order != Order::Either) {
            let (line, _) = sources.line_and_column(*span);
            self.assume(format!(
                "operands are evaluated from left to right and arguments from right to left, as \
                 line {line} depends on it"
            ));
        }
        found.retain(|(_, order)| *order != Order::Compilers);
        found.into_iter().for_each(|(span, order)| self.note(Fact::Order(span, order)));
        Ok(())
    }

    /// A counterexample must not rest on an order that the compiler may not use.
    pub(super) fn stop_runs_if_unordered(&mut self, span: Span) {
        if self.knows(Fact::Order(span, Order::Unknown)) {
            self.unspecified(anf::Type::Bool);
        }
    }

    /// The operands of `g + f()`, if this is such an expression and `f` may change `g`. Where it
    /// does, a proof takes `g` to be either value, and a run goes no further.
    pub(super) fn in_either_order(&mut self, operands: &[Expr]) -> Fallible<Option<Vec<Operand>>> {
        let is_such = self.knows(Fact::Order(self.frame.span, Order::Either));
        let (true, [_, _], Some(plain)) =
            (is_such, operands, operands.iter().position(is_plain_read))
        else {
            return Ok(None);
        };
        let before = self.value(&operands[plain])?;
        let other = self.value(&operands[1 - plain])?;
        let after = self.value(&operands[plain])?;
        let is_same = self.compare(Comparison::Equal, &before, &after);
        let read = self.choose(is_same, self.type_of(&before), |this, is_same| {
            let is_first =
                if is_same { Operand::bool(true) } else { this.unspecified(anf::Type::Bool) };
            this.select(is_first, &before, &after)
        })?;
        Ok(Some(if plain == 0 { vec![read, other] } else { vec![other, read] }))
    }
}
