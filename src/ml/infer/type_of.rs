//! `module type of`

use std::rc::Rc;

use super::Typer;
use super::module::{Content, Module};
use super::module_type::{Provider, Realisation, Refinement, Replacement};
use super::scope::{Names, Scope};
use super::skip::unmodelled;
use super::value::{Source, Value};
use crate::ml::Outcome;
use crate::ml::syntax::Name;
use crate::ml::types::Scheme;
use crate::source::Span;

impl Typer<'_> {
    /// `module type of model`. A module that is matched with it keeps its own types.
    pub(super) fn realise_like(
        &mut self,
        model: &Module,
        how: &Realisation,
        refinements: &[Refinement],
        span: Span,
    ) -> Outcome<Module> {
        let mut scope = match (&model.content, how) {
            (Content::Structure(names), Realisation::Matching { actual, .. })
                if names.unread.is_none() && !actual.is_unread() =>
            {
                restricted(actual.structure(span)?, names)
            }
            (_, Realisation::Matching { actual, .. }) => return Ok(actual.clone()),
            (Content::Structure(names), Realisation::Declaring(provider)) => {
                self.declared_like(names, *provider, span)?
            }
            (Content::Functor(_), _) => Scope::unread(*unmodelled("the type of a functor", span)),
        };
        for Refinement { path, replacement, .. } in refinements.iter().filter(|it| it.substituted) {
            match (&path[..], replacement) {
                ([name], Replacement::Type(_)) => _ = scope.types.remove(&name.text),
                ([name], Replacement::Module(_)) => _ = scope.modules.remove(&name.text),
                _ => {}
            }
        }
        let content = Content::Structure(Rc::new(scope));
        Ok(match how {
            Realisation::Matching { actual, .. } => Module { content, ..*actual },
            Realisation::Declaring(_) => self.module_of(span, content),
        })
    }

    /// A module with the model's names and types, and values of which nothing else is known.
    fn declared_like(&mut self, model: &Scope, provider: Provider, span: Span) -> Outcome<Scope> {
        if provider == Provider::Package {
            return Err(unmodelled("`module type of` in first-class modules", span));
        }
        let mut scope = model.clone();
        for (text, value) in &model.values {
            let scheme = match self.force(value.clone(), &Name { text: text.clone(), span }) {
                Ok(Value::Variable(binder)) => {
                    let info = self.program.binder(binder);
                    Scheme { parameters: info.parameters.clone(), ty: info.ty }
                }
                Ok(Value::View(view)) => view.scheme.clone(),
                Ok(Value::Unmodelled(_, scheme)) => scheme,
                _ => continue,
            };
            let path = format!("{}{text}", self.here.prefix).into();
            let value = match provider {
                Provider::Library => Value::Unmodelled(path, scheme),
                _ => Value::of(Source::Foreign(path), scheme),
            };
            scope.values.insert(text.clone(), value);
        }
        for (text, inner) in &model.modules {
            let (name, how) = (Name { text: text.clone(), span }, Realisation::Declaring(provider));
            let inner =
                self.inside_module(&name, |this| this.realise_like(inner, &how, &[], span))?;
            scope.modules.insert(name.text, inner);
        }
        Ok(scope)
    }
}

/// The names of `actual` that the model has too.
fn restricted(actual: &Scope, model: &Scope) -> Scope {
    fn shared<T: Clone>(own: &Names<T>, model: &Names<T>) -> Names<T> {
        let kept = own.iter().filter(|(name, _)| model.contains_key(*name));
        kept.map(|(name, it)| (name.clone(), it.clone())).collect()
    }
    Scope {
        values: shared(&actual.values, &model.values),
        constructors: shared(&actual.constructors, &model.constructors),
        fields: shared(&actual.fields, &model.fields),
        types: shared(&actual.types, &model.types),
        modules: shared(&actual.modules, &model.modules),
        module_types: shared(&actual.module_types, &model.module_types),
        unread: None,
    }
}
