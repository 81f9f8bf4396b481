//! `let` and `let rec`, and which of their types are generalised.

use std::rc::Rc;

use super::pattern::Bound;
use super::{Typer, distinct};
use crate::ml::syntax::{Binding, Definitions};
use crate::ml::typed::*;
use crate::ml::types::Ty;
use crate::ml::{Outcome, error, unsupported};
use crate::source::{Diagnostic, Span};

impl Typer<'_> {
    /// Types the definitions, and brings their variables into scope.
    pub(super) fn definitions(
        &mut self,
        definitions: &Definitions,
        statements: &mut Vec<Statement>,
    ) -> Outcome<Bound> {
        let Definitions { recursive, bindings, .. } = definitions;
        distinct("variable", bindings.iter().flat_map(|binding| binding.pattern.variables()))?;
        self.here.level += 1;
        let mut bound = Bound::new();
        let mut patterns = Vec::new();
        for Binding { pattern, .. } in bindings {
            if *recursive && pattern.as_variable().is_none() {
                return Err(error(
                    "type",
                    "`let rec` can define only variables",
                    pattern.span,
                    "this is a pattern",
                ));
            }
            patterns.push(self.pattern(pattern, self.unknown(), &mut bound)?);
        }
        if *recursive {
            self.bind_all(&bound);
        }
        let (mut values, mut functions, mut is_cyclic) = (Vec::new(), Vec::new(), false);
        for (pattern, binding) in patterns.into_iter().zip(bindings) {
            let start = self.uses.len();
            let value = self
                .check(&binding.value, pattern.ty)
                .map_err(|error| self.suggest_rec(error, binding))?;
            let own = pattern.as_variable();
            let mut recurs = false;
            if *recursive {
                let mut uses = self.uses.split_off(start);
                recurs = uses.iter().any(|used| bound.iter().any(|(_, binder)| binder == used));
                uses.retain(|used| Some(*used) != own);
                uses.sort();
                uses.dedup();
                self.uses.append(&mut uses);
            }
            is_cyclic |= recurs;
            match own {
                Some(binder) if *recursive && binding.value.is_function() => {
                    functions.push((binder, value))
                }
                _ if recurs => {
                    return Err(unsupported("recursive values that are not functions", value.span));
                }
                _ => values.push((pattern, value)),
            }
        }
        self.bind_all(&bound);
        if self.here.level == 1 {
            let mut all: Vec<_> =
                functions.iter().map(|(binder, value)| (*binder, value)).collect();
            all.extend(
                values.iter().filter_map(|(pattern, value)| Some((pattern.as_variable()?, value))),
            );
            self.check_measures(&bound, &all)?;
            self.attach_signatures(&bound)?;
        }
        self.here.level -= 1;
        // A function of the group may use a value at one type only.
        let may_generalise = functions.is_empty();
        let is_general = |this: &Self, pattern: &Pattern, value: &Expr| {
            may_generalise && pattern.as_variable().is_some() && this.is_pure(value)
        };
        for (pattern, value) in &values {
            if !is_general(self, pattern, value) {
                self.types()
                    .keep_at(self.here.level, &self.generalisable(&[pattern.ty], pattern.span)?);
            }
        }
        for (pattern, value) in values {
            let is_polymorphic = !self.generalisable(&[pattern.ty], pattern.span)?.is_empty();
            // The library's top level is pure, and only what is used of it is computed.
            let is_lazy = !self.here.is_users && self.here.level == 0;
            statements.push(match pattern.as_variable() {
                Some(binder)
                    if is_polymorphic
                        || matches!(value.kind, Kind::Function(_))
                        || (is_lazy && !matches!(value.kind, Kind::Literal(_))) =>
                {
                    self.generalise(false, vec![(binder, value)], pattern.span)?
                }
                _ => {
                    let place = pattern.span;
                    Statement::Value(pattern, value, place)
                }
            });
        }
        if !functions.is_empty() {
            statements.push(self.generalise(is_cyclic, functions, bindings[0].pattern.span)?);
        }
        Ok(bound)
    }

    fn suggest_rec(&self, error: Box<Diagnostic>, binding: &Binding) -> Box<Diagnostic> {
        let unknown = error
            .span()
            .filter(|_| error.code == "name")
            .map(|span| self.program.sources.text(span));
        match binding.pattern.as_variable() {
            Some(name) if unknown == Some(&name.text) && binding.value.is_function() => {
                Box::new(error.help("a function that calls itself needs `let rec`"))
            }
            _ => error,
        }
    }

    pub(super) fn bind_all(&mut self, bound: &Bound) {
        bound.iter().for_each(|(name, binder)| self.bind(name, *binder));
    }

    fn generalisable(&self, types: &[Ty], place: Span) -> Outcome<Vec<Ty>> {
        self.types().generalisable(types, self.here.level, place)
    }

    fn generalise(
        &mut self,
        recursive: bool,
        functions: Vec<(Binder, Expr)>,
        place: Span,
    ) -> Outcome<Statement> {
        let types: Vec<_> = functions.iter().map(|(_, value)| value.ty).collect();
        let parameters: Rc<[Ty]> = self.generalisable(&types, place)?.into();
        for (binder, _) in &functions {
            self.binder_mut(*binder).parameters = parameters.clone();
        }
        Ok(Statement::Functions(Rc::new(Group { recursive, parameters, functions })))
    }

    /// Whether computing it again at each use would make no difference.
    fn is_pure(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::Literal(_) | Kind::Variable(..) | Kind::Function(_) => true,
            Kind::Intrinsic(intrinsic) => intrinsic.arity > 0,
            Kind::Tuple(parts, _) | Kind::Construct(_, parts) | Kind::List(parts) => {
                parts.iter().all(|part| self.is_pure(part))
            }
            Kind::Array(parts) => parts.is_empty(),
            Kind::Record(None, fields) => {
                !self.has_mutable_field(expr.ty)
                    && fields.iter().flatten().all(|field| self.is_pure(field))
            }
            Kind::If(parts) => parts.iter().all(|part| self.is_pure(part)),
            Kind::Block(statements, last) => {
                self.is_pure(last)
                    && statements.iter().all(|statement| match statement {
                        Statement::Functions(_) => true,
                        Statement::Value(pattern, value, _) => {
                            pattern.as_variable().is_some() && self.is_pure(value)
                        }
                    })
            }
            _ => false,
        }
    }

    /// Whether OCaml's value restriction applies to it.
    pub(super) fn is_expansive(&self, expr: &Expr) -> bool {
        match &expr.kind {
            Kind::If(parts) => parts[1..].iter().any(|branch| self.is_expansive(branch)),
            _ => !self.is_pure(expr),
        }
    }

    fn has_mutable_field(&self, ty: Ty) -> bool {
        let data = self.types().as_data(ty);
        data.is_some_and(|data| self.types().data(data).fields().any(|field| field.mutable))
    }
}
