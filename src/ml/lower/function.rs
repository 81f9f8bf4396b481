//! Functions, groups of them, and the uses of variables.
//!
//! Only functions are polymorphic in the core. A polymorphic value of a function type gets
//! parameters, a constant constructor is made again at each use, and any other takes `()`.

use std::sync::Arc;

use super::contract::Blame;
use super::{Lowerer, atoms};
use crate::anf::*;
use crate::ml::typed::{self, Binder, Cases, Kind, Pattern, PatternKind, Totality};
use crate::source::Span;

impl<'t> Lowerer<'t> {
    pub(super) fn variable(
        &mut self,
        binder: Binder,
        instance: Vec<Type>,
        ty: Type,
        span: Span,
    ) -> Expr {
        let info = self.typed.binder(binder);
        if let Some(literal) = &info.constant
            && (self.in_measure || !self.values.contains_key(&binder))
        {
            return Expr::Atom(Atom::Literal(literal.clone()));
        }
        if let Some(group) = &info.group {
            self.detach(group);
        }
        let unwrapped =
            self.unwrapped.get(&binder).filter(|_| self.in_measure).map(|var| Atom::Var(*var));
        let var = match (
            unwrapped.or_else(|| self.values.get(&binder).cloned()),
            self.constants.get(&binder),
        ) {
            (_, Some(constructor)) => {
                return Expr::Construct { ty, constructor: *constructor, fields: Vec::new() };
            }
            (Some(Atom::Var(var)), _) => var,
            (value, _) => return value.map_or(Expr::Exit, Expr::Atom),
        };
        if !self.is_thunk(binder) {
            return instance_of(var, instance);
        }
        let ty = Type::function([Type::unit()].into_iter(), ty);
        let thunk = self.let_var(instance_of(var, instance), ty, span);
        self.apply(thunk, vec![Atom::UNIT], span)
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
        let info = self.typed.binder(first);
        let outer = std::mem::take(&mut self.steps);
        let in_measure =
            std::mem::replace(&mut self.in_measure, info.totality != Totality::Unknown);
        self.at_types(&[], &[], |this| this.functions(group, false));
        self.in_measure = in_measure;
        for (binder, value) in &group.functions {
            self.unwrapped
                .extend(self.values.get(binder).and_then(Atom::var).map(|var| (*binder, var)));
            if !self.typed.sources.is_users(info.span) {
                self.assume_library_signature(*binder, self.arity(value));
            }
        }
        let mut steps = std::mem::replace(&mut self.steps, outer);
        self.detached.append(&mut steps);
    }

    pub(super) fn group(&mut self, group: &'t typed::Group) {
        if !self.is_detached(group) {
            return self.functions(group, true);
        }
        self.detach(group);
        for (binder, value) in &group.functions {
            self.enforce_signature(*binder, self.arity(value));
        }
    }

    fn functions(&mut self, group: &'t typed::Group, with_signatures: bool) {
        let type_parameters = self.type_parameters(&group.parameters);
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
            Kind::Construct(constructor, fields) if fields.is_empty() => {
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
            parameters.push(match pattern.and_then(Pattern::as_variable) {
                Some(binder) => self.named(binder),
                None => {
                    let ty = self.ty(ty, span);
                    self.temporary(ty, pattern.map_or(span, |pattern| pattern.span))
                }
            });
        }
        let inner = |this: &mut Self, mut arguments: Vec<Atom>| {
            let (Some((last, outer)), Some(subject)) =
                (layers.split_last(), arguments.last().cloned())
            else {
                return this.call(value, &[], arguments, value.span);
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
        let role = if layers.is_empty() { Role::Generated } else { Role::Written };
        Function { var, parameters, result: self.ty(result, span), body, role, span }
    }

    /// The nested `fun`s that make one function, since nothing can be seen to happen between them.
    pub(super) fn layers(&self, mut value: &'t typed::Expr) -> Vec<&'t Cases> {
        let reads_state = |pattern: &Pattern| matches!(&pattern.kind, PatternKind::Product(parts) if (0..parts.len()).any(|at| self.is_mutable(pattern.ty, at)));
        let mut layers = Vec::new();
        while let Kind::Function(layer) = &value.kind {
            layers.push(layer);
            match &layer.cases[..] {
                [case]
                    if case.guard.is_none()
                        && case.pattern.is_plain()
                        && !case.pattern.contains(&reads_state) =>
                {
                    value = &case.body
                }
                _ => break,
            }
        }
        layers
    }

    /// How many arguments a function is known to take before it does anything.
    fn arity(&self, mut value: &'t typed::Expr) -> usize {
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
