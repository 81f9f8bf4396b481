//! What a client keeps beside the result of a call, and may use at any later time: the cells that
//! it passed in, a partial application, the content of an exception, and a functor.

use super::assumptions::Need;
use super::clients::Offered;
use super::{Lowerer, only};
use crate::anf::*;
use crate::ml::typed::{Binder, FunctorInstance, Raises, Refined};
use crate::ml::types::{Data, Head, Ty};
use crate::source::Span;

/// The parameters that a partial application still waits for, each with its type to the client.
pub struct Awaited<'a> {
    pub parameters: &'a [(Option<Binder>, &'a Refined, Ty)],
    pub raises: Option<&'a Raises>,
    pub span: Span,
}

impl<'t> Lowerer<'t> {
    /// How many arguments a client's call gives. A function that does some work and then returns
    /// another is given only its own, and what it returns is handed out.
    pub(super) fn arguments_taken(&self, offered: Offered) -> usize {
        let all = self.typed.types.uncurry(self.seen_type(offered)).0.len();
        let is_plain = self.is_library && self.typed.binder(offered.binder).signature.is_none();
        let own = self.definition(offered.binder).map(|value| self.layers(value).len());
        own.filter(|own| is_plain && *own > 0).map_or(all, |own| own.min(all))
    }

    /// For proofs: the client gives the first of these arguments, and keeps what it gets.
    pub(super) fn keep_partial_application(
        &mut self,
        function: Var,
        arguments: &[Atom],
        awaited: &Awaited,
    ) {
        let (first, later) = arguments.split_at(arguments.len() - awaited.parameters.len());
        let (span, whole) = (awaited.span, self.type_of(&Atom::Var(function)));
        let mut ty = &whole;
        for _ in first {
            if let Type::Arrow(_, rest) = ty {
                ty = rest;
            }
        }
        self.in_proofs(span, |this| {
            let mut call = this.apply_at(function, first.to_vec(), ty, span);
            if let Some(raises) = awaited.raises {
                call = this.allow(raises, call, ty.clone(), span);
            }
            let partial = this.let_atom(call, ty.clone(), span);
            this.hand_out_cells(first, span);
            this.hand_out_partial(partial, awaited);
        });
        let labels = awaited.parameters.iter().zip(later);
        self.values.extend(labels.filter_map(|((label, ..), own)| Some(((*label)?, own.clone()))));
    }

    /// Hands out a function that gives `partial` any next argument that its signature allows.
    fn hand_out_partial(&mut self, partial: Atom, awaited: &Awaited) {
        let Awaited { parameters, raises, span } = *awaited;
        let (Some(((label, refined, seen), later)), Some(function), Type::Arrow(_, result)) =
            (parameters.split_first(), partial.var(), self.type_of(&partial))
        else {
            return self.hand_out(partial, span);
        };
        self.at_any_time(span, |this| {
            let (argument, _) = this.passed_in(InputKind::Client, "it", (refined, *seen), span);
            this.values.extend(label.map(|label| (label, argument.clone())));
            this.hand_out_cells(std::slice::from_ref(&argument), span);
            let mut call = this.apply_at(function, vec![argument], &result, span);
            if let Some(raises) = raises {
                call = this.allow(raises, call, Type::clone(&result), span);
            }
            let rest = this.let_atom(call, Type::clone(&result), span);
            this.hand_out_partial(rest, &Awaited { parameters: later, raises, span });
        });
    }

    /// For proofs: a client does this as often as it likes, from now on.
    fn at_any_time(&mut self, span: Span, inside: impl FnOnce(&mut Self)) {
        let parameter = self.temporary(Type::unit(), span);
        let deed = self.generated(vec![parameter], Type::unit(), span, |this, _| {
            inside(this);
            Expr::Atom(Atom::UNIT)
        });
        let deed = self.push_function(deed);
        self.hand_out(Atom::Var(deed), span);
    }

    /// The client still has what it passed in, and may write to it.
    pub(super) fn hand_out_cells(&mut self, values: &[Atom], span: Span) {
        let is_cell = |part: &Type| matches!(part, Type::Ref(_) | Type::Array(_) | Type::Opaque);
        for value in values {
            let ty = self.type_of(value);
            if !matches!(ty, Type::Arrow(..)) && self.program.has_part(&ty, is_cell) {
                self.hand_out(value.clone(), span);
            }
        }
    }

    /// The call, with any exception that it raises handed out on its way to the client.
    pub(super) fn handing_out_exceptions(
        &mut self,
        call: Expr,
        ty: &Type,
        arguments: &[Atom],
        span: Span,
    ) -> Expr {
        let exceptions = Type::Data(self.data(Data::EXN, span), Default::default());
        let constructors = self.typed.types.data(Data::EXN).constructors.iter();
        let has_content = constructors.flat_map(|it| &it.fields).any(|it| self.is_shared(it.ty));
        if !self.is_library || !has_content || !self.is_active(&exceptions) {
            return call;
        }
        self.catching(only(call, span), ty.clone(), None, |this, exception| {
            this.hand_out_cells(arguments, span);
            this.hand_out(Atom::Var(exception), span);
            Expr::Reraise(exception)
        })
    }

    /// Whether whoever has a value of this type can run or change a part of it.
    fn is_shared(&self, ty: Ty) -> bool {
        self.typed.types.mentions(ty, |head| match head {
            Head::Data(data) => self.typed.types.data(data).fields().any(|field| field.mutable),
            _ => matches!(head, Head::Array | Head::Arrow(_)),
        })
    }

    /// A functor that uses the file's state may be applied, and its results called, at any time.
    pub(super) fn hand_out_functor(&mut self, instance: &'t FunctorInstance) {
        let mut statements = Vec::new();
        self.statements_of(instance, &mut statements);
        let mut offered = self.offered(&instance.definitions, &instance.exports);
        offered.retain(|one| {
            let info = self.typed.binder(one.binder);
            info.reaches_state && info.skipped.is_none()
        });
        let mut used = offered.iter().map(|one| one.binder).collect();
        let needed = self.needed(&statements, &mut used);
        let is_shared = |it: &&Binder| used.contains(it) && self.typed.binder(**it).reaches_state;
        let Some(shared) = self.typed.definitions.iter().find(is_shared) else { return };
        let span = self.typed.binder(*shared).span;
        self.at_any_time(span, |this| {
            needed.into_iter().for_each(|statement| this.statement(statement));
            for one in offered {
                this.at_any_time(span, |this| _ = this.call_and_use(one, true));
            }
        });
    }

    /// Clients share the standard library's state, and earlier calls may have changed it.
    pub(super) fn share_library_state(&mut self, binder: Binder) {
        let info = self.typed.binder(binder);
        let Some(var) = self.values.get(&binder).and_then(Atom::var) else { return };
        let ty = self.program.variable(var).ty.clone();
        let has_code = |part: &Type| matches!(part, Type::Arrow(..) | Type::Opaque);
        if !self.program.has_part(&ty, has_code) {
            self.hand_out(Atom::Var(var), info.span);
        } else if let Some((module, _)) = info.name.split_once('.')
            && !matches!(ty, Type::Arrow(..))
        {
            // A proof could say nothing of a formatter or a printer that might be any.
            let module = if module.starts_with("CamlinternalFormat") { "Format" } else { module };
            self.assume(Need::Variable(var), format!("each call finds `{module}` as it starts"));
        }
    }
}
