//! Where runs start: `main`, or a library's unused functions, and each checked signature.

use super::function::instance_of;
use super::{Lowerer, just, only};
use crate::anf::*;
use crate::ml::typed::{Binder, Cases, Raises, Refined, RefinedKind, Usage};
use crate::ml::{Outcome, closest};
use crate::source::{Diagnostic, FileId, Span};

impl Lowerer<'_> {
    pub(super) fn entries(&mut self, requested: Option<&str>) -> Outcome<()> {
        let typed = self.typed;
        let wanted = requested.unwrap_or("main");
        let main = typed.exports.iter().find(|(path, _)| path == wanted).map(|(_, binder)| *binder);
        if let (Some(name), None) = (requested, main) {
            let error = Diagnostic::error(
                "entry",
                format!("the file defines no `{name}` at its top level"),
            );
            return Err(Box::new(
                match closest(name, typed.exports.iter().map(|(path, _)| path.as_str())) {
                    Some(similar) => error.help(format!("did you mean `{similar}`?")),
                    None => error,
                },
            ));
        }
        if let (Some(name), Some(info)) = (requested, main.map(|main| typed.binder(main)))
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
        main.into_iter().for_each(|main| self.entry(main, false));
        for binder in typed.definitions.iter().filter(|binder| Some(**binder) != main) {
            let is_entry = match &typed.binder(*binder).signature {
                Some(signature) => !signature.assumed,
                None => main.is_none() && !typed.is_library && self.is_left_to_callers(*binder),
            };
            if is_entry {
                self.entry(*binder, true);
            }
        }
        Ok(())
    }

    /// Whether nothing else in the file uses it, or only a cycle of functions that nothing uses.
    fn is_left_to_callers(&self, binder: Binder) -> bool {
        let info = self.typed.binder(binder);
        let is_cycle = info.group.as_ref().is_some_and(|group| {
            group
                .functions
                .iter()
                .all(|(member, _)| self.typed.binder(*member).usage == Usage::InGroup)
        });
        info.span.file == FileId(0) && (info.usage == Usage::Unused || is_cycle)
    }

    /// Calls a function with arbitrary arguments, through all its arrows.
    fn entry(&mut self, binder: Binder, may_raise: bool) {
        let info = self.typed.binder(binder);
        let (span, signature) = (info.span, info.signature.as_deref());
        let plain = Refined::plain(&self.typed.types, info.ty, span);
        let (parameters, result) =
            signature.map_or(&plain, |signature| &signature.ty).split(usize::MAX);
        if parameters.is_empty() {
            return;
        }
        let layers = self.definition(binder).map(|value| self.layers(value)).unwrap_or_default();
        let instance = vec![Type::INT; info.parameters.len()];
        let call = |this: &mut Self| {
            let mut arguments = Vec::new();
            for (at, (label, refined)) in parameters.into_iter().enumerate() {
                let (name, place) = this
                    .parameter_name(layers.get(at).copied(), label)
                    .unwrap_or((format!("argument {}", at + 1), span));
                let argument = this.arbitrary(InputKind::Argument, &name, refined, place);
                this.values.extend(label.map(|label| (label, argument.clone())));
                arguments.push(argument);
            }
            let ty = this.ty(info.ty, span);
            let function = match this.bodies.get(&binder) {
                Some(body) => instance_of(*body, instance.clone()),
                None => this.variable(binder, instance.clone(), ty.clone(), span),
            };
            let function = this.let_var(function, ty, span);
            let call = this.apply(function, arguments, span);
            match signature.and_then(|signature| signature.raises.as_ref()).filter(|_| may_raise) {
                Some(raises) => this.allow(raises, call, result, span),
                None => call,
            }
        };
        let body = self.at_types(&info.parameters, &instance, |this| this.block(span, call));
        self.program.entries.push(Entry { name: info.name.clone(), body, may_raise });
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
