//! Where runs start: `main`, or a library's unused functions, and each checked signature.

use super::clients::Offered;
use super::function::instance_of;
use super::{Lowerer, just, only};
use crate::anf::*;
use crate::ml::typed::{Binder, Cases, FunctorInstance, Raises, Refined, RefinedKind};
use crate::ml::types::{Access, Data, Head, Label, Nature, Ty};
use crate::ml::{Outcome, closest};
use crate::source::{Diagnostic, Span};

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

impl<'t> Lowerer<'t> {
    pub(super) fn entries(&mut self, requested: Option<&str>) -> Outcome<()> {
        let typed = self.typed;
        let wanted = requested.unwrap_or("main");
        let main = typed.entry_point(requested);
        let inner =
            |it: &'t FunctorInstance| Some((it, it.exports.iter().find(|own| own.path == wanted)?));
        if let Some((instance, export)) =
            requested.and_then(|_| typed.functors.iter().find_map(inner))
        {
            self.functor_entries(instance, Some(export));
            return Ok(());
        } else if let Some(instance) = typed.functors.iter().find(|it| Some(&*it.name) == requested)
        {
            self.functor_entries(instance, None);
            return Ok(());
        } else if let (Some(name), None) = (requested, main) {
            let error = Diagnostic::error(
                "entry",
                format!("the file defines no `{name}` at its top level"),
            );
            return Err(Box::new(
                match closest(name, typed.exports.iter().map(|export| export.path.as_str())) {
                    Some(similar) => error.help(format!("did you mean `{similar}`?")),
                    None => error,
                },
            ));
        }
        if let (Some(name), Some(info)) = (requested, main.map(|main| typed.binder(main.binder)))
            && info.skipped.is_none()
            && typed.types.as_arrow(info.ty).is_none()
        {
            let message = format!("the entry point `{name}` is not a function");
            let error = Diagnostic::error("entry", message);
            let is_users = typed.sources.is_users(info.span);
            return Err(Box::new(if is_users {
                error.label(info.span, "it is defined here")
            } else {
                error
            }));
        }
        match main {
            Some(main) => {
                self.entry(Offered { binder: main.binder, export: Some(main) }, false, None, |_| {})
            }
            None => typed.at_exit.iter().for_each(|call| _ = self.atom(call)),
        }
        let mut offered = self.offered(&typed.definitions, &typed.exports);
        offered.retain(|one| main.is_none_or(|main| main.binder != one.binder));
        self.library_entries(&offered);
        typed
            .functors
            .iter()
            .filter(|_| main.is_none())
            .for_each(|it| self.functor_entries(it, None));
        Ok(())
    }

    /// A run that does `first`, and then uses the value as a client may.
    pub(super) fn entry(
        &mut self,
        offered: Offered<'t>,
        may_raise: bool,
        functor: Option<&FunctorInstance>,
        first: impl FnOnce(&mut Self),
    ) {
        let info = self.typed.binder(offered.binder);
        let (span, seen) = (info.span, self.seen_type(offered));
        let is_arrow = |head| matches!(head, Head::Arrow(_));
        let (parameters, result) = self.typed.types.uncurry(seen);
        let hands_out = self.is_library && self.typed.types.mentions(result, is_arrow);
        if parameters.is_empty() && !hands_out && info.skipped.is_none() {
            return;
        }
        let mut arguments = Vec::new();
        let body = self.block(span, |this| {
            first(this);
            let call;
            (call, arguments) = this.client_call(offered, InputKind::Argument, may_raise);
            if !hands_out && this.typed.at_exit.is_none() {
                return call.0;
            }
            let result = this.let_atom(call.0, call.1, span);
            if hands_out {
                this.in_proofs(span, |this| this.hand_out(result.clone(), span));
            }
            this.typed.at_exit.iter().for_each(|call| _ = this.atom(call));
            Expr::Atom(result)
        });
        let (name, functor) = (info.name.clone(), functor.map(|it| it.name.clone()));
        self.program.entries.push(Entry { name, body, may_raise, arguments, functor });
    }

    fn seen_type(&self, Offered { binder, export }: Offered) -> Ty {
        let view = export.and_then(|export| export.view.as_ref());
        view.map_or(self.typed.binder(binder).ty, |(ty, _)| *ty)
    }

    /// Calls a function with arbitrary arguments, through all its arrows. Gives the call with its
    /// type, and the arguments with their labels.
    pub(super) fn client_call(
        &mut self,
        offered: Offered<'t>,
        kind: InputKind,
        may_raise: bool,
    ) -> ((Expr, Type), Vec<(String, Atom)>) {
        let (binder, types) = (offered.binder, &self.typed.types);
        let info = self.typed.binder(binder);
        let (span, signature) = (info.span, info.signature.as_deref());
        let (seen, _) = types.uncurry(self.seen_type(offered));
        let plain = Refined::plain(types, info.ty, span);
        let (parameters, result) = signature.map_or(&plain, |it| &it.ty).split(seen.len());
        let layers = self.definition(binder).map(|value| self.layers(value)).unwrap_or_default();
        let instance = match offered.export.and_then(|export| export.view.as_ref()) {
            Some((_, instance)) => instance.iter().map(|ty| self.ty(*ty, span)).collect(),
            None => vec![Type::INT; info.parameters.len()],
        };
        seen.iter().for_each(|(_, ty)| self.stop_unless_inventable(*ty, span));
        self.at_types(&info.parameters, &instance, |this| {
            let mut arguments = Vec::new();
            for (at, (label, refined)) in parameters.into_iter().enumerate() {
                let (name, place) = this
                    .parameter_name(layers.get(at).copied(), label)
                    .unwrap_or((format!("argument {}", at + 1), span));
                let argument = this.arbitrary(kind, &name, refined, place);
                this.values.extend(label.map(|label| (label, argument.clone())));
                arguments.push(argument);
            }
            let ty = this.ty(info.ty, span);
            let (function, ty) = match this.bodies.get(&binder) {
                Some(body) if this.generic.contains(&binder) => {
                    (instance_of(*body, instance.clone()), ty)
                }
                Some(body) => (Expr::Atom(Atom::Var(*body)), ty),
                None => this.variable(binder, instance.clone(), ty, span),
            };
            let (function, ty) = (this.let_var(function, ty, span), this.ty(result.ty, span));
            let call = this.apply_at(function, arguments.clone(), &ty, span);
            let call = match signature.and_then(|it| it.raises.as_ref()).filter(|_| may_raise) {
                Some(raises) => (this.allow(raises, call, result, span), Type::unit()),
                None => (call, ty),
            };
            let labels = seen.iter().map(|(label, _)| match *label {
                Label::Positional => String::new(),
                Label::Named(word) => format!("~{}:", types.spelling(word)),
                Label::Optional(word) => format!("?{}:", types.spelling(word)),
            });
            (call, labels.zip(arguments).collect())
        })
    }

    /// Not every value of the core's type is one that OCaml code could make: a value of an abstract
    /// type comes from its own module, and one of a GADT has the right index. A proof may cover the
    /// others too, but no run may go on with one.
    pub(super) fn stop_unless_inventable(&mut self, ty: Ty, span: Span) {
        let types = &self.typed.types;
        let is_restricted = |head| match head {
            Head::Data(data) if data != Data::BYTES && data != Data::EXN => {
                let own = types.data(data);
                let is_free = own.access == Access::Hidden && INVENTABLE.contains(&&*own.name);
                own.access != Access::Public && !is_free
                    || own.is_indexed()
                    || own.is_extensible()
                    || own.nature == Nature::Sealed && own.is_abstract()
            }
            _ => false,
        };
        if types.mentions(types.uncurry(ty).1, is_restricted) {
            self.unspecified(Type::unit(), span);
        }
    }

    fn parameter_name(
        &self,
        layer: Option<&Cases>,
        label: Option<Binder>,
    ) -> Option<(String, Span)> {
        let pattern =
            layer.filter(|layer| layer.cases.len() == 1).map(|layer| &layer.cases[0].pattern);
        let named = pattern
            .and_then(|pattern| pattern.as_variable())
            .or(label)
            .map(|binder| self.typed.binder(binder));
        let written = pattern.map(|pattern| (self.typed.sources.text(pattern.span), pattern.span));
        let written = written.filter(|(text, _)| text.len() <= 30 && !text.contains('\n'));
        named
            .map(|info| (info.name.as_str(), info.span))
            .or(written)
            .map(|(name, span)| (name.to_owned(), span))
    }

    /// The exceptions that a signature lists end a run without failing it, whatever raised them.
    fn allow(&mut self, raises: &Raises, call: Expr, result: &Refined, span: Span) -> Expr {
        let body = self.block(span, |this| {
            this.let_typed(call, result.ty, span);
            Expr::Atom(Atom::UNIT)
        });
        let mut listed: Vec<_> = raises.iter().map(|(constructor, _)| *constructor).collect();
        listed.sort_unstable();
        listed.dedup();
        self.catching(body, Type::unit(), Some(listed.clone()), |this, exception| {
            let arm = |constructor: usize| {
                let types = this
                    .program
                    .exceptions
                    .map(|exn| this.program.data_type(exn).field_types(constructor, &[]));
                let fields =
                    types.into_iter().flatten().map(|ty| this.temporary(ty, span)).collect();
                Arm { constructor, fields, body: just(Atom::UNIT, span) }
            };
            let arms = listed.into_iter().map(arm).collect();
            Expr::Match {
                scrutinee: exception,
                arms,
                default: Some(only(Expr::Reraise(exception), span)),
            }
        })
    }

    /// Any value that keeps its type's refinements. A function returns anything, and does not fail.
    pub(super) fn arbitrary(
        &mut self,
        kind: InputKind,
        name: &str,
        refined: &Refined,
        span: Span,
    ) -> Atom {
        let contract = match &refined.kind {
            RefinedKind::Value(contract) => self.contract(contract),
            RefinedKind::Arrow(..) if refined.is_trivial() => Contract::Any,
            RefinedKind::Arrow(..) => {
                let (parameters, result) = self.parameters_of(refined, usize::MAX);
                let ty = self.ty(result.ty, span);
                let function = self.generated(parameters, ty, span, |this, _| {
                    Expr::Atom(this.arbitrary(InputKind::Result, name, result, span))
                });
                return Atom::Var(self.push_function(function));
            }
        };
        let ty = self.ty(refined.ty, span);
        let input = self.input(kind, name, ty.clone(), contract, span);
        self.let_atom(input, ty, span)
    }
}
