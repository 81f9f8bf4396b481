//! Code that lqc does not have: skipped definitions, and the functions of other libraries.

use std::sync::Arc;

use super::assumptions::Need;
use super::{Lowerer, just};
use crate::anf::*;
use crate::ml::types::Data;
use crate::source::Span;

impl Lowerer<'_> {
    /// The check that no run gets to a skipped definition from this place.
    fn skipped_check(&mut self, skipped: usize, span: Span) -> CheckId {
        let Skipped { name, span: definition, .. } = &self.typed.skipped[skipped];
        self.program.skipped[skipped].is_used = true;
        let (message, span) = match name.as_str() {
            "_" => {
                ("a run may reach this, which is skipped".to_owned(), self.first_line(*definition))
            }
            _ if span == *definition => {
                (format!("a run may reach `{name}`, which is skipped"), self.first_line(span))
            }
            _ => (format!("a run may reach `{name}`, which is skipped"), span),
        };
        self.add_check(CheckKind::Skipped, message, None, span)
    }

    /// A use of a skipped variable. A function may be passed around, as long as it is not called.
    pub(super) fn skipped_value(&mut self, skipped: usize, ty: &Type, span: Span) -> Expr {
        let stop = Expr::Fail(self.skipped_check(skipped, span));
        let Type::Arrow(from, to) = ty else { return stop };
        let parameter = self.temporary(Type::clone(from), span);
        let function = self.generated(vec![parameter], Type::clone(to), span, |_, _| stop);
        Expr::Atom(Atom::Var(self.push_function(function)))
    }

    pub(super) fn skipped_item(&mut self, skipped: usize, reach: Reach) {
        let span = self.typed.skipped[skipped].span;
        match reach {
            Reach::ThroughUses => return,
            Reach::ByClients if !self.is_library => return,
            Reach::ForGood => {
                let stop = Expr::Fail(self.skipped_check(skipped, span));
                self.perform(stop, span);
            }
            // No proof gets past this, but a run does, and may find a failure further on.
            Reach::ByClients | Reach::InPassing => {
                let (check, unexplored) =
                    (self.skipped_check(skipped, span), self.unexplored(span));
                let passes = self.primitive(Primitive::Not, &[unexplored], Type::Bool, span);
                self.perform(Expr::Assert(passes, check), span);
            }
        }
        // Of the ways in which it is reached, the one that says most.
        let known = &mut self.program.skipped[skipped].reach;
        *known = reach.max(*known);
    }

    /// False in a run, and either in a proof.
    pub(super) fn unexplored(&mut self, span: Span) -> Atom {
        self.primitive(Primitive::Computed(Computed::Unexplored), &[], Type::Bool, span)
    }

    /// Does something in proofs, but in no run.
    pub(super) fn in_proofs(&mut self, span: Span, inside: impl FnOnce(&mut Self)) {
        let test = self.unexplored(span);
        self.only_if(test, span, inside);
    }

    /// Any value, for a proof. A run that needs it is left open.
    pub(super) fn unspecified(&mut self, ty: Type, span: Span) -> Atom {
        self.primitive(Primitive::Computed(Computed::Unspecified(ty.clone())), &[], ty, span)
    }

    /// A value that unknown code has made.
    fn made_outside(&mut self, ty: &Type, span: Span) -> Atom {
        let value = self.unspecified(Type::Opaque, span);
        self.cast(value, ty, span)
    }

    /// A value of another library, applied to any number of arguments.
    pub(super) fn foreign(
        &mut self,
        name: &str,
        arguments: Vec<Atom>,
        ty: &Type,
        span: Span,
    ) -> Expr {
        if !arguments.is_empty() {
            arguments.into_iter().for_each(|argument| self.hand_out(argument, span));
            // Where the program handles its exceptions, those runs are checked.
            let raises = self.unspecified(Type::Bool, span);
            if let Atom::Var(call) = raises {
                self.assume(Need::Variable(call), format!("`{name}` does not fail"));
            }
            let raised = self.block(span, |this| {
                let exn = Type::Data(this.data(Data::EXN, span), Arc::default());
                let check =
                    this.add_check(CheckKind::Assumed, format!("`{name}` can raise"), None, span);
                Expr::Raise(this.made_outside(&exn, span), check)
            });
            self.perform(Expr::If(raises, raised, just(Atom::UNIT, span)), span);
        }
        let Type::Arrow(from, to) = ty else { return Expr::Atom(self.made_outside(ty, span)) };
        let parameter = self.temporary(Type::clone(from), span);
        let function = self.generated(vec![parameter], Type::clone(to), span, |this, _| {
            this.foreign(name, vec![Atom::Var(parameter)], to, span)
        });
        Expr::Atom(Atom::Var(self.push_function(function)))
    }
}
