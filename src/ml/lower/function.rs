//! Functions, groups of them, and the uses of variables.
//!
//! Only functions are polymorphic in the core. A polymorphic value of a function type gets
//! parameters, a constant constructor is made again at each use, and any other takes `()`.

use std::sync::Arc;

use super::contract::Blame;
use super::{Lowerer, atoms};
use crate::anf::*;
use crate::ml::typed::{self, Binder, Cases, Kind, Pattern, Selector, Totality};
use crate::source::Span;

impl<'t> Lowerer<'t> {
    /// A variable at these type arguments, and its type in the core. `wanted` is that of its use.
    pub(super) fn variable(
        &mut self,
        binder: Binder,
        instance: Vec<Type>,
        wanted: Type,
        span: Span,
    ) -> (Expr, Type) {
        let info = self.typed.binder(binder);
        if let Some(skipped) = info.skipped {
            return (self.skipped_value(skipped, &wanted, span), wanted);
        } else if let Some(literal) = &info.constant
            && (self.in_measure || !self.values.contains_key(&binder))
        {
            return (Expr::Atom(Atom::Literal(literal.clone())), literal.ty());
        } else if let Some(slot) = info.slot.filter(|_| !self.values.contains_key(&binder)) {
            self.hoisted(false, |this| {
                this.statement_list(&this.typed.slots[slot]);
                if this.is_library {
                    this.share_library_state(binder);
                }
            });
        }
        info.group.iter().for_each(|group| self.detach(group));
        let instance = if self.generic.contains(&binder) { instance } else { Vec::new() };
        let ty = self.ty_at(info.ty, &info.parameters, &instance, span);
        if let Some(constructor) = self.constants.get(&binder) {
            return (
                Expr::Construct { ty: ty.clone(), constructor: *constructor, fields: Vec::new() },
                ty,
            );
        }
        let unwrapped = self.unwrapped.get(&binder).filter(|_| self.in_measure).copied();
        let var = match unwrapped.map(Atom::Var).or_else(|| self.values.get(&binder).cloned()) {
            Some(Atom::Var(var)) => var,
            Some(literal) => return (Expr::Atom(literal), ty),
            None => unreachable!("`{}` is defined before it is used", info.name),
        };
        if !self.is_thunk(binder) {
            return (instance_of(var, instance), ty);
        }
        let own = Type::function([Type::unit()].into_iter(), ty.clone());
        let thunk = self.let_var(instance_of(var, instance), own, span);
        (self.apply(thunk, vec![Atom::UNIT], span), ty)
    }

    fn statement_list(&mut self, statements: &'t [typed::Statement]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    /// Puts the steps that `inside` makes at the start of the program.
    fn hoisted(&mut self, in_measure: bool, inside: impl FnOnce(&mut Self)) {
        let outer = (std::mem::take(&mut self.steps), self.in_measure);
        self.in_measure = in_measure;
        self.at_types(&[], &[], inside);
        self.detached.append(&mut self.steps);
        (self.steps, self.in_measure) = outer;
    }

    pub(super) fn is_thunk(&self, binder: Binder) -> bool {
        self.thunks.contains(&binder)
    }

    fn is_detached(&self, group: &typed::Group) -> bool {
        group.functions.iter().map(|(binder, _)| self.typed.binder(*binder)).any(|info| {
            info.totality != Totality::Unknown
                || (info.group.is_some() && !self.typed.sources.is_users(info.span))
        })
    }

    /// Lowers a group of the library's, or one that a measure needs, when it is first used.
    pub(super) fn detach(&mut self, group: &'t typed::Group) {
        let first = group.functions[0].0;
        if self.values.contains_key(&first) || self.is_thunk(first) || !self.is_detached(group) {
            return;
        }
        let in_measure = self.typed.binder(first).totality != Totality::Unknown;
        self.hoisted(in_measure, |this| {
            this.functions(group, false);
            this.in_measure = false;
            for (binder, _) in &group.functions {
                this.unwrapped
                    .extend(this.values.get(binder).and_then(Atom::var).map(|var| (*binder, var)));
            }
            this.assume_library_signatures(group);
        });
    }

    fn is_librarys(&self, group: &typed::Group) -> bool {
        !self.typed.sources.is_users(self.typed.binder(group.functions[0].0).span)
    }

    fn assume_library_signatures(&mut self, group: &'t typed::Group) {
        for (binder, value) in group.functions.iter() {
            if self.is_librarys(group) {
                self.assume_library_signature(*binder, self.arity(value));
            }
        }
    }

    pub(super) fn group(&mut self, group: &'t typed::Group) {
        if !self.is_detached(group) {
            self.functions(group, !self.is_librarys(group));
            return self.assume_library_signatures(group);
        }
        self.detach(group);
        for (binder, value) in &group.functions {
            self.enforce_signature(*binder, self.arity(value));
        }
    }

    fn functions(&mut self, group: &'t typed::Group, with_signatures: bool) {
        let type_parameters = self.type_parameters(&group.parameters);
        if !type_parameters.is_empty() {
            self.generic.extend(group.functions.iter().map(|(binder, _)| *binder));
        }
        if let [(binder, value)] = &group.functions[..]
            && self.typed.types.as_arrow(value.ty).is_none()
        {
            return self.thunk(*binder, value, type_parameters);
        }
        let signature = |binder: Binder| {
            self.typed.binder(binder).signature.as_deref().filter(|_| with_signatures)
        };
        let signatures: Vec<_> =
            group.functions.iter().map(|(binder, _)| signature(*binder)).collect();
        let (mut vars, mut functions) = (Vec::new(), Vec::new());
        for ((binder, value), signature) in group.functions.iter().zip(&signatures) {
            let var = self.named(*binder);
            vars.push(var);
            self.values.insert(*binder, Atom::Var(var));
            if let Some(signature) = signature {
                self.bodies.insert(*binder, var);
                if group.recursive {
                    // Recursion goes through the wrapper, so that a call can rely on the signature.
                    functions.push(self.wrapper(
                        *binder,
                        signature,
                        Blame::CALLER,
                        self.arity(value),
                        Vec::new(),
                    ));
                }
            }
        }
        for (((binder, value), signature), var) in group.functions.iter().zip(&signatures).zip(vars)
        {
            let info = self.typed.binder(*binder);
            let mut function = self.function(var, value, signature.map(|_| *binder), info.span);
            if signature.is_some_and(|signature| signature.assumed) && !info.external {
                function.role = Role::Trusted;
            } else if info.totality == Totality::Measure {
                function.role = Role::Measure;
            }
            functions.push(function);
        }
        self.push_group(group.recursive, type_parameters, functions);
        if !group.recursive {
            for ((binder, value), signature) in group.functions.iter().zip(signatures) {
                signature.into_iter().for_each(|signature| {
                    self.wrap(*binder, signature, Blame::CALLER, self.arity(value))
                });
            }
        }
    }

    fn thunk(&mut self, binder: Binder, value: &'t typed::Expr, type_parameters: Vec<TypeVar>) {
        self.thunks.insert(binder);
        let info = self.typed.binder(binder);
        match &value.kind {
            Kind::Construct(Selector::At(constructor), fields) if fields.is_empty() => {
                self.constants.extend([(binder, *constructor)])
            }
            Kind::List(items) if items.is_empty() => self.constants.extend([(binder, 0)]),
            _ => {
                let result = self.ty(value.ty, info.span);
                let parameters = vec![self.temporary(Type::unit(), info.span)];
                let function =
                    self.generated(parameters, result, value.span, |this, _| this.expr(value));
                self.program.variables[function.var.index()].name = Some(info.name.clone());
                self.values.insert(binder, Atom::Var(function.var));
                self.push_group(false, type_parameters, vec![function]);
            }
        }
        self.value_signature(binder);
    }

    pub(super) fn anonymous(&mut self, value: &'t typed::Expr) -> Expr {
        let ty = self.ty(value.ty, value.span);
        let var = self.temporary(ty, value.span);
        let text = self.typed.sources.text(value.span);
        let keyword = ["function", "fun"].into_iter().find(|keyword| text.starts_with(keyword));
        let span = keyword.map_or(value.span, |keyword| Span {
            end: value.span.start + keyword.len() as u32,
            ..value.span
        });
        let function = self.function(var, value, None, span);
        self.push_group(false, Vec::new(), vec![function]);
        Expr::Atom(Atom::Var(var))
    }

    /// `signed` is the variable whose signature the body must keep.
    fn function(
        &mut self,
        var: Var,
        value: &'t typed::Expr,
        signed: Option<Binder>,
        span: Span,
    ) -> Function {
        let layers = self.layers(value);
        let (types, result) = self.split_arrows(value.ty, self.arity(value));
        let mut parameters = Vec::new();
        for (at, ty) in types.into_iter().enumerate() {
            let pattern = layers.get(at).map(|layer| &layer.cases[0].pattern);
            let ty = self.ty(ty, span);
            let variable = pattern.and_then(Pattern::as_variable);
            parameters.push(
                match variable.filter(|it| self.ty(self.typed.binder(*it).ty, span) == ty) {
                    Some(binder) => self.named(binder),
                    None => self.temporary(ty, pattern.map_or(span, |pattern| pattern.span)),
                },
            );
        }
        let inner = |this: &mut Self, mut arguments: Vec<Atom>| {
            let (Some((last, outer)), Some(subject)) =
                (layers.split_last(), arguments.last().cloned())
            else {
                return this.call(value, &[], arguments, result, value.span);
            };
            for (layer, argument) in outer.iter().zip(arguments.drain(..)) {
                this.take_apart(&layer.cases[0].pattern, argument, layer.cases[0].pattern.span);
            }
            this.select(subject, last)
        };
        let end = layers.last().map_or(value.span, |last| last.cases[0].body.span);
        let body = self.block(end, |this| match signed {
            Some(binder) => this.checked_body(binder, &parameters, inner),
            None => inner(this, atoms(&parameters)),
        });
        let is_generated = layers.first().is_none_or(|first| first.place.range().is_empty());
        let role = if is_generated { Role::Generated } else { Role::Written };
        Function { var, parameters, result: self.ty(result, span), body, role, span }
    }

    /// The nested `fun`s that make one function, since nothing can be seen to happen between them.
    pub(super) fn layers(&self, mut value: &'t typed::Expr) -> Vec<&'t Cases> {
        let mut layers = Vec::new();
        while let Kind::Function(layer) = &value.kind {
            layers.push(layer);
            match &layer.cases[..] {
                [case]
                    if case.guard.is_none()
                        && case.pattern.is_plain()
                        && !case.pattern.reads_state(&self.typed.types) =>
                {
                    value = &case.body
                }
                _ => break,
            }
        }
        layers
    }

    /// How many arguments a function is known to take before it does anything.
    pub(super) fn arity(&self, mut value: &'t typed::Expr) -> usize {
        const ALIASES_FOLLOWED: usize = 8;
        for _ in 0..=ALIASES_FOLLOWED {
            value = match &value.kind {
                Kind::Function(_) => return self.layers(value).len(),
                Kind::Intrinsic(intrinsic) => return intrinsic.arity,
                Kind::Variable(binder, _) if let Some(alias) = self.definition(*binder) => alias,
                _ => break,
            };
        }
        1
    }

    /// The value of a top-level function.
    pub(super) fn definition(&self, binder: Binder) -> Option<&'t typed::Expr> {
        let group = self.typed.binder(binder).group.as_ref()?;
        group.functions.iter().find(|(own, _)| *own == binder).map(|(_, value)| value)
    }

    /// A function that the source does not have, in a new variable.
    pub(super) fn generated(
        &mut self,
        parameters: Vec<Var>,
        result: Type,
        span: Span,
        body: impl FnOnce(&mut Self, &[Var]) -> Expr,
    ) -> Function {
        let types: Vec<_> =
            parameters.iter().map(|var| self.program.variable(*var).ty.clone()).collect();
        let var = self.temporary(Type::function(types.into_iter(), result.clone()), span);
        let body = self.block(span, |this| body(this, &parameters));
        Function { var, parameters, result, body, role: Role::Generated, span }
    }

    /// Defines one function that is neither recursive nor polymorphic.
    pub(super) fn push_function(&mut self, function: Function) -> Var {
        let var = function.var;
        self.push_group(false, Vec::new(), vec![function]);
        var
    }

    pub(super) fn push_group(
        &mut self,
        recursive: bool,
        type_parameters: Vec<TypeVar>,
        functions: Vec<Function>,
    ) {
        self.steps.push(Step::Functions(Arc::new(Group { recursive, type_parameters, functions })));
    }
}

pub fn instance_of(function: Var, types: Vec<Type>) -> Expr {
    if types.is_empty() { Expr::Atom(Atom::Var(function)) } else { Expr::Instance(function, types) }
}
