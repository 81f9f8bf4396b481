//! Where runs start: `main`, or a library's unused functions, and each checked signature.

use super::clients::Offered;
use super::function::instance_of;
use super::retained::Awaited;
use super::usage::Client;
use super::{EVERY_STATE, Lowerer, only};
use crate::anf::*;
use crate::ml::typed::{Binder, Cases, FunctorInstance, Raises, Refined};
use crate::ml::types::{Head, Label, Ty};
use crate::ml::{Outcome, closest};
use crate::source::{Diagnostic, Span};

/// A client's call, which is yet to be made.
pub struct Call {
    pub expr: Expr,
    pub ty: Type,
    /// The type of its result to the client.
    pub seen: Ty,
    /// Each after its label, such as `~x:`.
    pub arguments: Vec<(String, Atom, Supply)>,
}

impl Call {
    pub fn values(&self) -> Vec<Atom> {
        self.arguments.iter().map(|(_, value, _)| value.clone()).collect()
    }
}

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
        if requested == Some(EVERY_STATE) {
            let all =
                typed.exports.iter().map(|it| Offered { binder: it.binder, export: Some(it) });
            self.earlier_calls(&all.collect::<Vec<_>>());
        }
        match main.filter(|main| !self.is_run_by_top_level(main)) {
            Some(main) => {
                self.entry(Offered { binder: main.binder, export: Some(main) }, false, None, |_| {})
            }
            None => typed.at_exit.iter().for_each(|call| _ = self.atom(call)),
        }
        let mut offered = self.offered(&typed.definitions, &typed.exports);
        offered.retain(|one| main.is_none_or(|main| main.binder != one.binder));
        typed.functors.iter().filter(|_| main.is_none()).for_each(|it| self.hand_out_functor(it));
        self.library_entries(&offered);
        self.note_hidden_functions();
        self.note_callable();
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
        let (parameters, result) = self.split_arrows(seen, self.arguments_taken(offered));
        let hands_out = self.is_library && self.typed.types.mentions(result, is_arrow);
        let position = self.program.entries.len();
        if parameters.is_empty() && !hands_out && info.skipped.is_none() {
            return;
        }
        let mut arguments = Vec::new();
        let body = self.block(span, |this| {
            first(this);
            let call = this.client_call(offered, InputKind::Argument, may_raise);
            let given = call.values();
            arguments.extend(call.arguments.into_iter().map(|(label, value, _)| (label, value)));
            let expr = this.handing_out_exceptions(call.expr, &call.ty, &given, span);
            if !hands_out && this.typed.at_exit.is_none() {
                return expr;
            }
            let result = this.let_atom(expr, call.ty, span);
            if hands_out {
                this.hand_out_cells(&given, span);
                let client = Client { name: "the client", span };
                let usage = this.give_to(client, result.clone(), call.seen);
                this.program.clients.results.insert(position, usage);
            }
            this.typed.at_exit.iter().for_each(|call| _ = this.atom(call));
            Expr::Atom(result)
        });
        let (name, functor) = (info.name.clone(), functor.map(|it| it.name.clone()));
        self.program.entries.push(Entry { name, body, may_raise, arguments, functor });
    }

    pub(super) fn seen_type(&self, Offered { binder, export }: Offered) -> Ty {
        let view = export.and_then(|export| export.view.as_ref());
        view.map_or(self.typed.binder(binder).ty, |(ty, _)| *ty)
    }

    /// Calls a function with arbitrary arguments.
    pub(super) fn client_call(
        &mut self,
        offered: Offered<'t>,
        kind: InputKind,
        may_raise: bool,
    ) -> Call {
        let (binder, types) = (offered.binder, &self.typed.types);
        let info = self.typed.binder(binder);
        let (span, signature) = (info.span, info.signature.as_deref());
        let (mut seen, _) = types.uncurry(self.seen_type(offered));
        seen.truncate(self.arguments_taken(offered));
        let (_, seen_result) = self.split_arrows(self.seen_type(offered), seen.len());
        let plain = Refined::plain(types, info.ty, span);
        let (parameters, result) = signature.map_or(&plain, |it| &it.ty).split(seen.len());
        let layers = self.definition(binder).map(|value| self.layers(value)).unwrap_or_default();
        let instance = match offered.export.and_then(|export| export.view.as_ref()) {
            Some((_, instance)) => instance.iter().map(|ty| self.ty(*ty, span)).collect(),
            None => vec![Type::INT; info.parameters.len()],
        };
        self.has_polymorphic_entry |= !info.parameters.is_empty();
        let raises = signature.and_then(|it| it.raises.as_ref()).filter(|_| may_raise);
        // `main` is called once, and no one else gets to see a part of that call.
        let is_once = !may_raise && kind == InputKind::Argument;
        let arity = self.definition(binder).map_or(1, |value| self.arity(value)).max(1);
        let is_staged = arity < seen.len() && !is_once && (self.is_library || signature.is_some());
        let later = parameters.iter().zip(&seen).skip(arity);
        let later: Vec<_> = later.map(|((label, own), (_, seen))| (*label, *own, *seen)).collect();
        seen.iter().for_each(|(_, ty)| self.stop_unless_inventable(*ty, span));
        self.at_types(&info.parameters, &instance, |this| {
            let (mut arguments, mut supplies) = (Vec::new(), Vec::new());
            for (at, (label, mut refined)) in parameters.into_iter().enumerate() {
                // An interface may allow fewer tags than the definition does.
                let narrow = Refined::plain(types, seen[at].1, span);
                if signature.is_none() && types.mentions(seen[at].1, |head| head == Head::Tags) {
                    refined = &narrow;
                }
                let (name, place) = this
                    .parameter_name(layers.get(at).copied(), label)
                    .unwrap_or((format!("argument {}", at + 1), span));
                let (argument, supply) = this.passed_in(kind, &name, (refined, seen[at].1), place);
                this.values.extend(label.map(|label| (label, argument.clone())));
                arguments.push(argument);
                supplies.push(supply);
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
            if is_staged {
                let awaited = Awaited { parameters: &later, raises, span };
                this.keep_partial_application(function, &arguments, &awaited);
            }
            let call = this.apply_at(function, arguments.clone(), &ty, span);
            let expr = match raises {
                Some(raises) => this.allow(raises, call, ty.clone(), span),
                None => call,
            };
            let labels = seen.iter().map(|(label, _)| match *label {
                Label::Positional => String::new(),
                Label::Named(word) => format!("~{}:", types.spelling(word)),
                Label::Optional(word) => format!("?{}:", types.spelling(word)),
            });
            let arguments = labels.zip(arguments).zip(supplies);
            let arguments = arguments.map(|((label, value), supply)| (label, value, supply));
            Call { expr, ty, seen: seen_result, arguments: arguments.collect() }
        })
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
    pub(super) fn allow(&mut self, raises: &Raises, call: Expr, ty: Type, span: Span) -> Expr {
        let body = only(call, span);
        let mut listed: Vec<_> = raises.iter().map(|(constructor, _)| *constructor).collect();
        listed.sort_unstable();
        listed.dedup();
        self.catching(body, ty, Some(listed.clone()), |this, exception| {
            let arm = |constructor: usize| {
                let types = this
                    .program
                    .exceptions
                    .map(|exn| this.program.data_type(exn).field_types(constructor, &[]));
                let fields =
                    types.into_iter().flatten().map(|ty| this.temporary(ty, span)).collect();
                Arm { constructor, fields, body: only(Expr::Exit, span) }
            };
            let arms = listed.into_iter().map(arm).collect();
            Expr::Match {
                scrutinee: exception,
                arms,
                default: Some(only(Expr::Reraise(exception), span)),
            }
        })
    }
}
