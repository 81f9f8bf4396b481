//! The values that code outside the program makes, such as the arguments of an entry point.

use super::Lowerer;
use super::assumptions::Need;
use super::usage::Client;
use crate::anf::*;
use crate::ml::typed::{Refined, RefinedKind};
use crate::ml::types::{Access, Data, Head, Nature, Ty};
use crate::source::Span;

/// The library's abstract types of which every value is one that a program could make.
const INVENTABLE: &[&str] = &[
    "in_channel",
    "out_channel",
    "file",
    "Format.formatter",
    "Random.State.t",
    "Buffer.t",
    "Hashtbl.t",
    "Queue.t",
    "Stack.t",
];

const CHANNELS: [&str; 2] = ["in_channel", "out_channel"];
const OPEN_CHANNELS: &str = "a channel that is passed in is open";
const HARMLESS_CALLBACKS: &str =
    "a function that is passed in does not fail, and uses only what it is given";

impl Lowerer<'_> {
    /// An arbitrary value from a client, with what is assumed of the functions in it.
    pub(super) fn passed_in(
        &mut self,
        kind: InputKind,
        name: &str,
        ty: (&Refined, Ty),
        span: Span,
    ) -> (Atom, Supply) {
        let (value, supply) = self.arbitrary(kind, name, ty, span);
        let has_function = self.program.has_part(supply.ty(), |it| matches!(it, Type::Arrow(..)));
        let is_channel = |ty: &Type| {
            matches!(ty, Type::Data(data, _)
                if CHANNELS.contains(&&*self.program.data_type(*data).name))
        };
        if let (Atom::Var(var), true) = (&value, has_function) {
            // The model of a channel holds a function too.
            let needs = [
                (self.program.has_part(supply.ty(), is_channel), OPEN_CHANNELS),
                (!is_channel(supply.ty()), HARMLESS_CALLBACKS),
            ];
            for (_, assumption) in needs.into_iter().filter(|(is_needed, _)| *is_needed) {
                self.assume(Need::Variable(*var), assumption);
            }
            self.program.clients.callbacks.insert(*var, (name.to_owned(), supply.clone()));
        }
        (value, supply)
    }

    /// Any value that keeps the refinements of its type, which its maker sees as `seen`. A function
    /// may use its arguments in any way, returns anything, and does not fail.
    pub(super) fn arbitrary(
        &mut self,
        kind: InputKind,
        name: &str,
        (refined, seen): (&Refined, Ty),
        span: Span,
    ) -> (Atom, Supply) {
        let ty = self.ty(refined.ty, span);
        let contract = match &refined.kind {
            RefinedKind::Value(_) if self.takes_active(&ty) && self.is_arrow(refined.ty) => {
                let whole = Refined::plain(&self.typed.types, refined.ty, span);
                return self.any_function(kind, name, (&whole, seen), span);
            }
            RefinedKind::Value(contract) => self.contract(contract),
            RefinedKind::Arrow(..) if refined.is_trivial() && !self.takes_active(&ty) => {
                Contract::Any
            }
            RefinedKind::Arrow(..) => return self.any_function(kind, name, (refined, seen), span),
        };
        let input = self.input(kind, name, ty.clone(), contract, span);
        (self.let_atom(input, ty.clone(), span), Supply::Input(ty))
    }

    fn is_arrow(&self, ty: Ty) -> bool {
        self.typed.types.as_arrow(ty).is_some()
    }

    fn takes_active(&self, ty: &Type) -> bool {
        matches!(ty, Type::Arrow(from, to) if self.is_active(from) || self.takes_active(to))
    }

    fn any_function(
        &mut self,
        kind: InputKind,
        name: &str,
        (refined, seen): (&Refined, Ty),
        span: Span,
    ) -> (Atom, Supply) {
        let ty = self.ty(refined.ty, span);
        // It may use an argument without waiting for the rest.
        let arity = if self.takes_active(&ty) { 1 } else { usize::MAX };
        let (parameters, result) = self.parameters_of(refined, arity);
        let (seen, seen_result) = self.split_arrows(seen, parameters.len());
        let (result_type, mut supply) = (self.ty(result.ty, span), Supply::Input(ty.clone()));
        let function = self.generated(parameters, result_type, span, |this, parameters| {
            let (argument, client) = (Atom::Var(parameters[0]), &format!("`{name}`"));
            let usage = match seen.first() {
                // Only a client's moves can be written in a witness.
                Some(seen) if kind != InputKind::Result => {
                    this.give_to(Client { name: client, span }, argument, *seen)
                }
                _ => {
                    this.hand_out(argument, span);
                    Usage::Nothing
                }
            };
            let is_function = matches!(result.kind, RefinedKind::Arrow(..));
            let kind = if is_function && kind != InputKind::Result {
                InputKind::Client
            } else {
                InputKind::Result
            };
            let (value, rest) = this.arbitrary(kind, name, (result, seen_result), span);
            if usage != Usage::Nothing || matches!(rest, Supply::Function(..)) {
                supply = Supply::Function(ty, Box::new(usage), Box::new(rest));
            }
            Expr::Atom(value)
        });
        (Atom::Var(self.push_function(function)), supply)
    }

    /// Not every value of the core's type is one that OCaml code could make: a value of an abstract
    /// type comes from its own module, and one of a GADT has the right index. A proof may cover the
    /// others too, but no run may go on with one.
    pub(super) fn stop_unless_inventable(&mut self, ty: Ty, span: Span) {
        if !self.is_inventable(ty) {
            self.unspecified(Type::unit(), span);
        }
    }

    pub(super) fn is_inventable(&self, ty: Ty) -> bool {
        let types = &self.typed.types;
        let is_restricted = |head| match head {
            Head::Data(Data::EXN) => self.typed.hides_an_exception,
            Head::Data(data) if data != Data::BYTES => {
                let own = types.data(data);
                let is_free = own.access == Access::Hidden && INVENTABLE.contains(&&*own.name);
                own.access != Access::Public && !is_free
                    || own.is_indexed()
                    || own.is_extensible()
                    || own.nature == Nature::Sealed && own.is_abstract()
            }
            _ => false,
        };
        !types.mentions(types.uncurry(ty).1, is_restricted)
    }
}
