//! `let` and `let rec`.

use super::pattern::Bound;
use super::{Typer, distinct};
use crate::ml::syntax::{self, Binding, Definitions, ExprKind, PatternKind as Written, TypeKind};
use crate::ml::typed::*;
use crate::ml::types::{Nature, Scheme, Ty};
use crate::ml::{Outcome, error};
use crate::source::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// An item of a structure that is evaluated once, at the top level.
    Top,
    /// An item of any other structure.
    Item,
    Block,
}

/// A binding whose pattern has been typed.
struct Head<'b> {
    binding: &'b Binding,
    pattern: Pattern,
    explicit: Option<Explicit<'b>>,
}

/// The annotation of `let f : 'a. t = ...` or of `let f : type a. t = ...`.
struct Explicit<'b> {
    /// The names that are types in the definition.
    names: &'b [syntax::Name],
    /// What stands for each variable there.
    inside: Vec<Ty>,
    ty: Ty,
}

impl Typer<'_> {
    /// Types the definitions, adds their statements to the output, and brings their names into scope.
    pub(super) fn definitions(
        &mut self,
        definitions: &Definitions,
        place: Place,
    ) -> Outcome<Bound> {
        let Definitions { recursive, bindings, .. } = definitions;
        distinct("variable", definitions.variables())?;
        let mut bound = Bound::default();
        let typed = self.deeper(|this| {
            let typed = this.locally(|this| this.bindings(*recursive, bindings, &mut bound))?;
            this.bind_all(&bound);
            if place == Place::Top {
                let named =
                    typed.iter().filter_map(|it| Some((it.pattern.as_variable()?, &it.value)));
                this.check_measures(&bound.variables, &named.collect::<Vec<_>>())?;
            }
            if place != Place::Block {
                this.attach_signatures(&bound.variables)?;
            }
            Ok(typed)
        })?;
        self.generalise(*recursive, typed, place)?;
        Ok(bound)
    }

    fn bindings(
        &mut self,
        recursive: bool,
        bindings: &[Binding],
        bound: &mut Bound,
    ) -> Outcome<Vec<Typed>> {
        let mut heads = Vec::new();
        for binding in bindings {
            if recursive && binding.pattern.as_variable().is_none() {
                let message = "`let rec` can define only variables";
                return Err(error("type", message, binding.pattern.span, "this is a pattern"));
            }
            heads.push(self.head(binding, bound)?);
        }
        if recursive {
            self.bind_all(bound);
            for head in heads.iter().filter(|head| head.explicit.is_none() && bindings.len() > 1) {
                self.approximate(&head.binding.value, head.pattern.ty)?;
            }
        }
        for head in heads.iter().filter(|head| head.binding.value.is_function()) {
            let is_marked = self.is_tail_mod_cons(head.binding);
            self.tail_mod_cons.extend(head.pattern.as_variable().filter(|_| is_marked));
        }
        let (mut all, mut polymorphic) = (Vec::new(), Vec::new());
        for Head { binding, pattern, explicit } in heads {
            let start = self.uses.len();
            let value = match &explicit {
                Some(explicit) => self.check_explicit(&binding.value, explicit),
                None => self.check(&binding.value, pattern.ty),
            };
            let mut value = value.map_err(|error| self.suggest_rec(error, binding))?;
            let own = pattern.as_variable();
            if own.is_some_and(|own| self.tail_mod_cons.contains(&own)) {
                self.reorder_tail(&mut value, &self.tail_mod_cons.clone());
            }
            polymorphic.extend(own.zip(explicit.map(|explicit| explicit.inside)));
            let mut recurs = false;
            if recursive {
                let mut uses = self.uses.split_off(start);
                recurs = uses.iter().any(|used| bound.variables.iter().any(|(_, it)| it == used));
                uses.retain(|used| Some(*used) != own);
                uses.sort();
                uses.dedup();
                self.uses.append(&mut uses);
            }
            if recurs
                && is_computed(&binding.value)
                && !matches!(value.kind, Kind::Function(_) | Kind::Block(..))
            {
                let message = "`let rec` cannot compute a value from itself";
                return Err(error("type", message, value.span, "this needs what is being defined"));
            }
            all.push(Typed { pattern, value, recurs, is_function: binding.value.is_function() });
        }
        polymorphic.iter().for_each(|(binder, inside)| self.erase_if_it_varies(*binder, inside));
        Ok(all)
    }

    fn head<'b>(&mut self, binding: &'b Binding, bound: &mut Bound) -> Outcome<Head<'b>> {
        let Written::Annotated(
            inner,
            syntax::Type { kind: TypeKind::Polymorphic { variables, is_abstract, body }, .. },
        ) = &binding.pattern.kind
        else {
            let ty = self.pattern_type(binding)?;
            let pattern = self.pattern(&binding.pattern, ty, bound)?;
            self.close_rows(&[&pattern], false)?;
            return Ok(Head { binding, pattern, explicit: None });
        };
        let (outside, span) = (self.unknowns(variables.len()), body.span);
        let nature = Nature::Local { level: self.here.level + 1 };
        let mut inside = Vec::new();
        for (name, outside) in variables.iter().zip(&outside) {
            let shown =
                if *is_abstract { name.text.to_string() } else { format!("'{}", name.text) };
            inside.push(self.abstract_type(&shown, nature.clone(), Some(*outside), name.span));
        }
        let names = if *is_abstract { &variables[..] } else { &[] };
        let ty = self.scoped(|this| {
            this.name_types(names, &outside);
            this.annotation_with(variables, &outside, body)
        })?;
        let pattern = self.pattern(inner, ty, bound)?;
        if let Some(binder) = pattern.as_variable() {
            self.binder_mut(binder).parameters = outside[..].into();
            self.watch_recursion(binder);
        }
        let ty = self.types().substitute(ty, &outside, &inside, span);
        Ok(Head { binding, pattern, explicit: Some(Explicit { names, inside, ty }) })
    }

    /// A pattern that takes a first-class module apart needs the value's type first.
    fn pattern_type(&mut self, binding: &Binding) -> Outcome<Ty> {
        if !binding.pattern.binds_a_module()
            || matches!(binding.pattern.kind, Written::Annotated(..))
        {
            return Ok(self.unknown());
        }
        Ok(self.apart(|this| this.infer(&binding.value))?.0.ty)
    }

    fn name_types(&mut self, names: &[syntax::Name], types: &[Ty]) {
        for (name, ty) in names.iter().zip(types) {
            self.here
                .scope
                .types
                .insert(name.text.clone(), Scheme { parameters: [].into(), ty: *ty });
        }
    }

    fn check_explicit(&mut self, value: &syntax::Expr, explicit: &Explicit) -> Outcome<Expr> {
        self.scoped(|this| {
            this.name_types(explicit.names, &explicit.inside);
            this.deeper(|this| this.check(value, explicit.ty))
        })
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
}

/// A binding whose value has been typed too.
pub struct Typed {
    pub pattern: Pattern,
    pub value: Expr,
    /// Whether the value mentions a variable of its own `let rec`.
    pub recurs: bool,
    pub is_function: bool,
}

/// Whether the value is the result of a call or a test, and not built from its parts.
fn is_computed(value: &syntax::Expr) -> bool {
    match &value.kind {
        ExprKind::Apply(function, _) => {
            !matches!(&function.kind, ExprKind::Variable(path) if &*path.name.text == "ref")
        }
        ExprKind::Annotated(inner, _) => is_computed(inner),
        kind => matches!(
            kind,
            ExprKind::Variable(_) | ExprKind::Field(..) | ExprKind::If(..) | ExprKind::Match(..)
        ),
    }
}
