//! A signature's `val`: matched with the module's own value, or declaring a new one.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Typer;
use super::module::{Content, Module};
use super::module_type::Provider;
use super::scope::Scope;
use super::skip::{is_skip, unmodelled};
use super::value::{Source, Value, View};
use crate::ml::syntax::{Name, Type};
use crate::ml::typed::{Expr, Kind, Pattern, Statement};
use crate::ml::types::{Mode, Scheme};
use crate::ml::{Outcome, error};
use crate::source::Diagnostic;

impl Typer<'_> {
    /// The module's value of this name, at the type that a signature gives it.
    pub(super) fn match_value(
        &mut self,
        name: &Name,
        written: &Type,
        actual: &Scope,
        is_external: bool,
    ) -> Outcome<Value> {
        let (Scheme { ty, parameters }, variables) = self.scheme(written)?;
        let found = actual.values.get(&name.text).cloned();
        let value = match found.map(|value| self.force(value, name)) {
            Some(Ok(Value::Unmodelled(path, _))) => {
                return Ok(Value::Unmodelled(path, Scheme { ty, parameters }));
            }
            Some(Ok(value)) => value,
            Some(Err(error)) if !is_skip(&error) => return Err(error),
            Some(Err(cause)) => self.stand_in(name, *cause),
            None => match actual.excuse(name.span) {
                Some(cause) => self.stand_in(name, *cause),
                None if self.here.file.may_have_more_names.get() => {
                    self.stand_in(name, *unmodelled("what a preprocessor defines", name.span))
                }
                None => return Err(lacking("value", name)),
            },
        };
        let own = self.deeper(|this| this.instantiate(&value, name.span))?;
        let ([declared], [defined]) = (self.types().show([ty]), self.types().show([own.ty]));
        let detours = self.types().detours();
        // A library may give labels to another module's functions, by compiling with `-nolabels`.
        let is_included = matches!(value, Value::View(_))
            || value
                .binder()
                .is_some_and(|it| !self.program.sources.is_users(self.program.binder(it).span));
        let mode = if is_included { Mode::Unlabelled } else { Mode::Unsealed };
        let fits = self.types().unify(ty, own.ty, mode).is_ok() && {
            let roots = variables.iter().map(|variable| self.types().root(*variable));
            let is_free = |ty: &_| {
                self.types().head(*ty).is_none() && self.types().is_deeper(*ty, self.here.level)
            };
            roots.filter(is_free).collect::<FxHashSet<_>>().len() == variables.len()
        };
        if !fits {
            let message =
                format!("the signature says `{} : {declared}`, but it is `{defined}`", name.text);
            let mut error =
                *error("type", message, written.span, "the definition does not fit this");
            let Some(info) = value.binder().map(|binder| self.program.binder(binder)) else {
                return Err(Box::new(error));
            };
            error = error.label(info.span, format!("this is `{defined}`"));
            if declared == defined && info.parameters.is_empty() {
                error = error.note("its type variables cannot be generalised, as it is computed");
            }
            if !info.is_guessed {
                return Err(Box::new(error));
            }
            error.message = "its type depends on something that lqc does not model".to_owned();
            let scope = &mut Scope::default();
            scope.values.insert(name.text.clone(), self.stand_in(name, error));
            return self.match_value(name, written, scope, is_external);
        }
        // The cast of a primitive makes it an ordinary function, as `val` does.
        let is_cast = matches!(own.kind, Kind::Cast(_))
            || matches!(own.kind, Kind::Intrinsic(_)) && !is_external;
        let is_same = self.types().detours() == detours && !is_cast;
        let source = match &own.uncast().kind {
            Kind::Variable(binder, instance) => Source::Variable(*binder, instance.clone()),
            Kind::Intrinsic(intrinsic) => Source::Intrinsic(intrinsic.clone()),
            Kind::Foreign(path) => Source::Foreign(path.clone()),
            _ => unreachable!("a name stands for one of these"),
        };
        let parameters = self.types().generalisable(&[ty], self.here.level, written.span)?.into();
        let actual = (!is_same).then(|| own.uncast().ty);
        Ok(Value::View(Rc::new(View { scheme: Scheme { parameters, ty }, source, actual })))
    }

    /// A skipped variable, for a value that a signature promises and lqc does not have.
    fn stand_in(&mut self, name: &Name, cause: Diagnostic) -> Value {
        let path = format!("{}{}", self.here.prefix, name.text);
        let skipped = self.record_skip(path.clone(), name.span, cause);
        let binder = self.skipped_variable(name, skipped);
        self.binder_mut(binder).name = path;
        Value::Variable(binder)
    }

    pub(super) fn declare_value(
        &mut self,
        name: &Name,
        written: &Type,
        provider: Provider,
    ) -> Outcome<Value> {
        let (scheme, _) = self.scheme(written)?;
        let path: Rc<str> = format!("{}{}", self.here.prefix, name.text).into();
        let (ty, span) = (scheme.ty, name.span);
        // An input stands for a function that does nothing with its arguments.
        let is_input = scheme.parameters.is_empty()
            && self.types().uncurry(ty).0.iter().all(|(_, own)| !self.may_hold_state(*own));
        Ok(match provider {
            Provider::Library => Value::Unmodelled(path, scheme),
            Provider::Argument if is_input => {
                let binder = self.new_binder(&Name::new(&path, span), ty);
                let input = Expr { kind: Kind::Input(path), ty, span };
                let pattern = Pattern::variable(binder, ty, span);
                self.output.statements.push(Statement::Value(pattern, input, span));
                Value::Variable(binder)
            }
            Provider::Foreign | Provider::Argument => Value::of(Source::Foreign(path), scheme),
            Provider::Package => {
                let binder = self.new_binder(&Name::new(&path, span), ty);
                self.erase(&scheme.parameters);
                self.binder_mut(binder).parameters = scheme.parameters;
                Value::Variable(binder)
            }
        })
    }
}

/// The first value that does not fit, once it is known that no later item hides it.
pub fn refuse_misfits(module: Module) -> Outcome<Module> {
    let Content::Structure(scope) = &module.content else { return Ok(module) };
    let misfits = scope.values.values().filter_map(|value| match value {
        Value::Misfit(error) => Some(error),
        _ => None,
    });
    match misfits.min_by_key(|error| error.span()) {
        Some(error) => Err(Box::new(Diagnostic::clone(error))),
        None => Ok(module),
    }
}

pub fn lacking(what: &str, name: &Name) -> Box<Diagnostic> {
    let message = format!("the module lacks the {what} `{}`", name.text);
    error("type", message, name.span, "its signature requires it")
}
