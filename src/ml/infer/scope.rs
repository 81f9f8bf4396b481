//! What names mean: scopes, module paths, and the message for a name that means nothing.

use std::rc::Rc;
use std::sync::Arc;

use super::Typer;
use crate::ml::intrinsic::Intrinsic;
use crate::ml::syntax::{Name, Path};
use crate::ml::typed::Binder;
use crate::ml::types::{Data, Ty};
use crate::ml::{Outcome, closest, error, library, unsupported};
use crate::source::Diagnostic;

pub type Names<T> = imbl::OrdMap<Arc<str>, T>;

/// The names that can be used at some place, or those that a module exports.
#[derive(Clone, Default)]
pub struct Scope {
    pub values: Names<Value>,
    pub constructors: Names<(Data, usize)>,
    /// The records that have a field of this name, the latest last.
    pub fields: Names<Vec<Data>>,
    pub types: Names<Scheme>,
    pub modules: Names<Rc<Scope>>,
}

#[derive(Clone)]
pub enum Value {
    Variable(Binder),
    Intrinsic(Intrinsic, Scheme),
}

#[derive(Clone)]
pub struct Scheme {
    pub parameters: Rc<[Ty]>,
    pub ty: Ty,
}

impl Scope {
    /// Adds the other's names, which hide those already here.
    pub fn open(&mut self, other: &Scope) {
        self.values.extend(other.values.clone());
        self.constructors.extend(other.constructors.clone());
        self.types.extend(other.types.clone());
        self.modules.extend(other.modules.clone());
        for (name, records) in &other.fields {
            let own = self.fields.entry(name.clone()).or_default();
            own.retain(|record| !records.contains(record));
            own.extend(records);
        }
    }

    pub fn collect_variables(&self, prefix: &str, all: &mut Vec<(String, Binder)>) {
        self.collect_once(prefix, all, &mut Vec::new());
    }

    /// Aliases can give a module exponentially many paths, so each is visited under one.
    fn collect_once(
        &self,
        prefix: &str,
        all: &mut Vec<(String, Binder)>,
        seen: &mut Vec<Rc<Scope>>,
    ) {
        for (name, value) in &self.values {
            if let Value::Variable(binder) = value {
                all.push((format!("{prefix}{name}"), *binder));
            }
        }
        for (name, module) in &self.modules {
            if !seen.iter().any(|other| Rc::ptr_eq(other, module)) {
                seen.push(module.clone());
                module.collect_once(&format!("{prefix}{name}."), all, seen);
            }
        }
    }
}

impl Typer<'_> {
    pub(super) fn module(&mut self, path: &[Name]) -> Outcome<Rc<Scope>> {
        let Some((name, outer)) = path.split_last() else {
            return Ok(Rc::new(self.here.scope.clone()));
        };
        let mut scope = self.module(&[])?;
        for (at, name) in outer.iter().chain([name]).enumerate() {
            let found = match scope.modules.get(&name.text) {
                Some(module) => Some(module.clone()),
                None if at == 0 => self.file_module(name)?,
                None if at == 1 && &*path[0].text == "Stdlib" => self.library_module(name)?,
                None => None,
            };
            scope = found.ok_or_else(|| {
                if library::ABSENT.split(' ').any(|absent| absent == &*name.text) {
                    let absent = unsupported(&format!("the module `{}`", name.text), name.span);
                    return Box::new(absent.help("`lqc book stdlib` lists those that it does"));
                }
                let known = scope.modules.keys().map(|name| &**name);
                unbound("module", name, known.chain(library::names().map(|name| name as &str)))
            })?;
        }
        Ok(scope)
    }

    /// What a path means among one kind of names.
    pub(super) fn lookup<T: Clone>(
        &mut self,
        what: &str,
        path: &Path,
        names: fn(&Scope) -> &Names<T>,
    ) -> Outcome<T> {
        let module = (!path.modules.is_empty()).then(|| self.module(&path.modules)).transpose()?;
        let names = names(module.as_deref().unwrap_or(&self.here.scope));
        names.get(&path.name.text).cloned().ok_or_else(|| {
            let error = unbound(what, &path.name, names.keys().map(|name| &**name));
            match path.modules.last() {
                Some(module) if library::names().any(|name| name == &*module.text) => {
                    Box::new(error.note(format!(
                        "lqc has the commonly used part of OCaml's `{}`",
                        module.text
                    )))
                }
                _ => error,
            }
        })
    }

    /// A constructor. As in OCaml, one of the expected type wins over a later one of its name.
    pub(super) fn constructor(&mut self, path: &Path, expected: Ty) -> Outcome<(Data, usize)> {
        if let Some(data) = self.types().as_data(expected)
            && data != Data::EXN
            && path.modules.is_empty()
            && self.here.scope.constructors.get(&path.name.text).is_none_or(|(own, _)| *own != data)
            && let declaration = self.types().data(data)
            && !declaration.hidden
            && let Some(at) =
                declaration.constructors.iter().position(|c| c.name == *path.name.text)
        {
            return Ok((data, at));
        }
        self.lookup("constructor", path, |scope| &scope.constructors)
    }

    pub(super) fn bind(&mut self, name: &Name, binder: Binder) {
        self.here.scope.values.insert(name.text.clone(), Value::Variable(binder));
    }
}

pub fn unbound<'a>(
    what: &str,
    name: &Name,
    known: impl Iterator<Item = &'a str>,
) -> Box<Diagnostic> {
    let message = format!("the {what} `{}` is not defined", name.text);
    let error = error("name", message, name.span, "not found");
    match closest(&name.text, known) {
        Some(similar) => Box::new(error.help(format!("did you mean `{similar}`?"))),
        None => error,
    }
}
