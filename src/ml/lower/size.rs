//! Sizes that are too large for the machine. A run that asks for one is left out, unless a handler
//! of the user's may catch what OCaml raises then.

use super::assumptions::Need;
use super::world::string;
use super::{Lowerer, integer};
use crate::anf::*;
use crate::ml::typed::{Case, Pattern, PatternKind, Selector};
use crate::ml::types::Data;
use crate::ml::world::Operation;
use crate::source::Span;

/// `Sys.max_array_length` and `Sys.max_string_length`.
const LONGEST_ARRAY: i128 = (1 << 54) - 1;
const LONGEST_STRING: i128 = (1 << 57) - 9;
/// In bytes: all that a process can address. So many elements never fit in memory.
const ADDRESS_SPACE: i128 = 1 << 47;

impl Lowerer<'_> {
    /// `function` is the one that OCaml's `Invalid_argument` names.
    pub(super) fn refuse_if_too_large(&mut self, size: &Atom, function: &str, span: Span) {
        let is_small = matches!(size, Atom::Literal(Literal::Int(..ADDRESS_SPACE, _)));
        if is_small || !self.has_handler.get_or_init(|| self.typed.has_handler()) {
            return;
        }
        let longest = if function == "Bytes.create" { LONGEST_STRING } else { LONGEST_ARRAY };
        self.if_handled("Invalid_argument", span, |this| {
            let is_beyond = this.compare(Comparison::Greater, size, &integer(longest), span);
            this.only_if(is_beyond, span, |this| {
                let (name, text) = ("Invalid_argument", string(function));
                let raise = this.raise_with(name, text, CheckKind::Assumed, span);
                this.perform(raise, span);
            });
        });
        self.if_handled("Out_of_memory", span, |this| {
            let (least, most) = (integer(ADDRESS_SPACE), integer(longest));
            let is_beyond = this.between(&least, size, Comparison::LessOrEqual, &most, span);
            this.only_if(is_beyond, span, |this| this.run_out_of_memory(span));
        });
    }

    fn if_handled(&mut self, exception: &str, span: Span, inside: impl FnOnce(&mut Self)) {
        let is_handled = self.question(Operation::Handled(exception.into()), span);
        self.only_if(Atom::Var(is_handled), span, inside);
    }

    fn run_out_of_memory(&mut self, span: Span) {
        let ty = Type::Data(self.data(Data::EXN, span), Default::default());
        let constructor = self.predefined("Out_of_memory");
        let exception = Expr::Construct { ty: ty.clone(), constructor, fields: Vec::new() };
        let exception = self.let_atom(exception, ty, span);
        let raise = self.raise(exception, Some("Out_of_memory".into()), CheckKind::Assumed, span);
        self.perform(raise, span);
    }

    /// A handler that names these exceptions expects runs that no verdict covers.
    pub(super) fn assume_enough_memory(&mut self, exception: Var, handlers: &[Case]) {
        let exhausted = ["Out_of_memory", "Stack_overflow"].map(|name| self.predefined(name));
        let names_one = |pattern: &Pattern| {
            self.typed.types.as_data(pattern.ty) == Some(Data::EXN)
                && matches!(&pattern.kind, PatternKind::Construct(Selector::At(at), _) if exhausted.contains(at))
        };
        let is_users = |case: &&Case| self.typed.sources.is_users(case.pattern.span);
        if handlers.iter().filter(is_users).any(|case| case.pattern.contains(&names_one)) {
            self.assume(Need::Variable(exception), "the memory and the stack do not run out");
        }
    }
}
