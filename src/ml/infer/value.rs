//! What the name of a value stands for, and the expression that a use of it is.

use std::rc::Rc;

use super::Typer;
use super::deferred::Deferred;
use super::skip::unmodelled;
use crate::ml::intrinsic::Intrinsic;
use crate::ml::syntax::{Name, Path};
use crate::ml::typed::{Binder, Expr, Kind};
use crate::ml::types::{Head, Scheme, Ty};
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

#[derive(Clone)]
pub enum Value {
    Variable(Binder),
    View(Rc<View>),
    Deferred(Rc<Deferred>),
    /// A name of the library, with its path and its type, that lqc does not model.
    Unmodelled(Rc<str>, Scheme),
    /// An item of a signature that the module does not fit. That is no error if a later one hides it.
    Misfit(Rc<Diagnostic>),
}

/// A value at the type that a signature or an `external` gives it.
pub struct View {
    pub scheme: Scheme,
    pub source: Source,
    /// The type that the source has, in terms of the scheme's parameters, if it is another.
    pub actual: Option<Ty>,
}

#[derive(Clone)]
pub enum Source {
    Variable(Binder, Vec<Ty>),
    Intrinsic(Intrinsic),
    Foreign(Rc<str>),
}

impl Value {
    pub fn of(source: Source, scheme: Scheme) -> Value {
        Value::View(Rc::new(View { scheme, source, actual: None }))
    }

    pub fn binder(&self) -> Option<Binder> {
        match self {
            Value::Variable(binder) => Some(*binder),
            Value::View(view) if let Source::Variable(binder, _) = view.source => Some(binder),
            _ => None,
        }
    }
}

impl View {
    /// The value, at the scheme's own parameters.
    pub fn expr(&self, span: Span) -> Expr {
        let kind = match self.source.clone() {
            Source::Variable(binder, instance) => Kind::Variable(binder, instance),
            Source::Intrinsic(intrinsic) => Kind::Intrinsic(intrinsic),
            Source::Foreign(name) => Kind::Foreign(name),
        };
        match self.actual {
            Some(actual) => Expr { kind, ty: actual, span }.cast(self.scheme.ty),
            None => Expr { kind, ty: self.scheme.ty, span },
        }
    }
}

impl Typer<'_> {
    pub(super) fn value(&mut self, path: &Path) -> Outcome<Value> {
        let value = self.lookup("value", path, |scope| &scope.values)?;
        self.force(value, &path.name)
    }

    /// A use of a named value.
    pub(super) fn variable(&mut self, path: &Path) -> Outcome<Expr> {
        let value = self.value(path)?;
        self.use_value(&value, path.span())
    }

    /// A use of one of the library's values, whatever the program has called by its name.
    pub(super) fn library_value(&mut self, path: &str, span: Span) -> Outcome<Value> {
        let mut modules: Vec<_> = path.split('.').map(|name| Name::new(name, span)).collect();
        let name = modules.pop().ok_or_else(|| error("name", path, span, "not found"))?;
        self.in_library(|this| this.value(&Path { modules, name }))
    }

    pub(super) fn use_value(&mut self, value: &Value, place: Span) -> Outcome<Expr> {
        let expr = self.instantiate(value, place)?;
        if let Some(binder) = value.binder() {
            self.uses.push(binder);
            self.is_guessing |= self.program.binder(binder).is_guessed;
        }
        if self.has_unmodelled_types && !self.is_guessing {
            let parts = self.types().parts(&[expr.ty]).unwrap_or_default();
            self.is_guessing =
                parts.iter().any(|it| self.types().head(*it) == Some(Head::Unmodelled));
        }
        Ok(expr)
    }

    /// The value at new unknowns for its parameters.
    pub(super) fn instantiate(&mut self, value: &Value, place: Span) -> Outcome<Expr> {
        let view = match value {
            Value::Variable(binder) => return Ok(self.instantiate_variable(*binder, place)),
            Value::View(view) => view,
            Value::Unmodelled(name, _) => return Err(unmodelled(&format!("`{name}`"), place)),
            Value::Misfit(error) => return Err(Box::new(Diagnostic::clone(error))),
            Value::Deferred(_) => unreachable!("a value is forced when it is looked up"),
        };
        let Scheme { parameters, ty } = &view.scheme;
        let mut types = vec![*ty, view.actual.unwrap_or(*ty)];
        if let Source::Variable(_, instance) = &view.source {
            types.extend(instance);
        }
        let fresh = self.unknowns(parameters.len());
        let types = self.types().substitute_each(&types, parameters, &fresh, place);
        let source = match &view.source {
            Source::Variable(binder, _) => {
                self.note_use(*binder, &types[2..]);
                Source::Variable(*binder, types[2..].to_vec())
            }
            other => other.clone(),
        };
        let scheme = Scheme { parameters: Rc::default(), ty: types[0] };
        Ok(View { scheme, source, actual: view.actual.map(|_| types[1]) }.expr(place))
    }

    fn instantiate_variable(&mut self, binder: Binder, span: Span) -> Expr {
        let info = self.program.binder(binder);
        if info.parameters.is_empty() && info.span.file == span.file {
            return Expr { kind: Kind::Variable(binder, Vec::new()), ty: info.ty, span };
        }
        let mut instance = self.unknowns(info.parameters.len());
        let ty = self.types().substitute(info.ty, &info.parameters, &instance, span);
        if self.note_use(binder, &instance) {
            instance.clear();
        }
        Expr { kind: Kind::Variable(binder, instance), ty, span }
    }
}
