//! What the first file offers its clients: its values, and its functors at an arbitrary argument.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::module::{Content, Module};
use super::scope::Scope;
use super::skip::is_skip;
use super::value::{Source, Value};
use super::{Context, Typer};
use crate::anf::Reach;
use crate::ml::typed::{Export, FunctorInstance, Statement};
use crate::ml::{Outcome, error};

/// The values and the functors of a structure and of those inside it.
#[derive(Default)]
pub struct Contents {
    pub values: Vec<Export>,
    functors: Vec<(String, Module)>,
    /// The paths of the values that are no variable, such as primitives.
    others: Vec<String>,
    constructors: FxHashSet<Arc<str>>,
    /// Aliases can give a module exponentially many paths, so each is visited under one.
    seen: FxHashSet<*const Scope>,
}

impl Contents {
    pub fn of(scope: &Scope, prefix: &str) -> Contents {
        let mut contents = Contents::default();
        contents.add(scope, prefix);
        contents.values.sort_by(|one, other| one.path.cmp(&other.path));
        contents
    }

    fn add(&mut self, scope: &Scope, prefix: &str) {
        for (name, value) in &scope.values {
            let view = match value {
                Value::View(view) if let Source::Variable(_, instance) = &view.source => {
                    Some((view.scheme.ty, instance.clone()))
                }
                _ => None,
            };
            let export = |binder| Export { path: format!("{prefix}{name}"), binder, view };
            self.values.extend(value.binder().map(export));
            self.others.extend(value.binder().is_none().then(|| format!("{prefix}{name}")));
        }
        self.constructors.extend(scope.constructors.keys().cloned());
        for (name, module) in &scope.modules {
            match &module.content {
                Content::Structure(inner) if self.seen.insert(Rc::as_ptr(inner)) => {
                    self.add(inner, &format!("{prefix}{name}."))
                }
                Content::Structure(_) => {}
                Content::Functor(_) => {
                    self.functors.push((format!("{prefix}{name}"), module.clone()))
                }
            }
        }
    }
}

impl Typer<'_> {
    pub(super) fn export(&mut self, exports: &Scope) -> Outcome<()> {
        let Contents { values, functors, others, constructors, .. } = Contents::of(exports, "");
        let is_borrowed = |export: &&Export| {
            let info = self.program.binder(export.binder);
            let is_function = self.types().as_arrow(info.ty).is_some();
            is_function && info.skipped.is_none() && !self.program.sources.is_users(info.span)
        };
        let paths = values.iter().filter(is_borrowed).map(|export| &export.path).chain(&others);
        let module_or_name = |path: &String| match path.rsplit_once('.') {
            Some((module, _)) if path.starts_with(char::is_uppercase) => module.to_owned(),
            _ => path.clone(),
        };
        self.program.passed_on = paths.map(module_or_name).collect();
        self.program.hides_an_exception =
            self.declared_exceptions.iter().any(|name| !constructors.contains(name));
        self.program.exports = values;
        let is_library = !self.program.is_library && self.program.entry_point(None).is_none();
        if is_library { self.instantiate_functors(functors, None) } else { Ok(()) }
    }

    fn instantiate_functors(
        &mut self,
        functors: Vec<(String, Module)>,
        parent: Option<usize>,
    ) -> Outcome<()> {
        for (name, module) in functors {
            let Content::Functor(functor) = &module.content else { continue };
            let Some((span, is_applied)) = functor.definition() else { continue };
            if span.file.index() != 0 {
                continue;
            } else if is_applied && !self.program.has_interface {
                self.program.applied_functors.push((name, span));
                continue;
            }
            let prefix = format!("{name}.");
            let context = Context { prefix: prefix.as_str().into(), ..Context::default() };
            let typed = self
                .within(context, |this| this.apart(|this| this.apply_to_any(&module, span, true)));
            let (result, output) = match typed {
                Err(cause) if is_skip(&cause) => {
                    let skipped = self.record_skip(name, span, *cause);
                    let reach = Reach::ByClients;
                    self.program.top.push(Statement::Skipped(skipped, reach));
                    continue;
                }
                typed => typed?,
            };
            let Contents { values, functors, .. } = Contents::of(result.structure(span)?, &prefix);
            self.program.functors.push(FunctorInstance {
                name,
                parent,
                statements: output.statements,
                definitions: output.definitions,
                exports: values,
            });
            self.instantiate_functors(functors, Some(self.program.functors.len() - 1))?;
        }
        Ok(())
    }

    /// `ocamlc` refuses to export a value whose type is still waiting for its first use.
    pub(super) fn refuse_weak_types(&self, exports: &Scope) -> Outcome<()> {
        let types = self.types();
        let mut exports = Contents::of(exports, "").values;
        exports.sort_by_key(|export| export.binder);
        for info in exports.iter().map(|export| self.program.binder(export.binder)) {
            let is_weak = |unknown| !types.is_deeper(unknown, 0);
            // A skipped definition may be the use that fixes it.
            if self.program.skipped.is_empty()
                && info.span.file.index() < self.files.len()
                && info.group.is_none()
                && types.unknowns(&[info.ty]).into_iter().flatten().any(is_weak)
            {
                let [ty] = types.show([info.ty]);
                let message = format!("the type of `{}` cannot be generalised", info.name);
                let error = error("type", message, info.span, format!("this is `{ty}`"));
                return Err(Box::new(
                    error.help("annotate it, or give a function all its parameters"),
                ));
            }
        }
        Ok(())
    }
}
