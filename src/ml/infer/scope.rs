//! What names mean: scopes, module paths, and the message for a name that means nothing.

use std::rc::Rc;
use std::sync::Arc;

use super::Typer;
use super::constructor::Added;
use super::module::{Content, Module};
use super::module_type::ModuleType;
use super::packed_exception::Packed;
use super::skip::missing_module;
use super::value::Value;
use crate::ml::syntax::{Name, Path};
use crate::ml::typed::Binder;
use crate::ml::types::{Data, Scheme};
use crate::ml::{Outcome, closest, error, library};
use crate::source::{Diagnostic, Span};

pub type Names<T> = imbl::OrdMap<Arc<str>, T>;

/// The names that can be used at some place, or those that a module exports.
#[derive(Clone, Default)]
pub struct Scope {
    pub values: Names<Value>,
    pub constructors: Names<ConstructorName>,
    /// The records that have a field of this name, the latest last.
    pub fields: Names<Vec<Data>>,
    pub types: Names<Scheme>,
    pub modules: Names<Module>,
    pub module_types: Names<Rc<ModuleType>>,
    /// If any other name may be defined too, by a module that lqc could not read: why it could not.
    pub unread: Option<Rc<Diagnostic>>,
}

#[derive(Clone)]
pub enum ConstructorName {
    Own(Data, usize),
    Added(Rc<Added>),
    Packed(Rc<Packed>),
}

impl Scope {
    pub fn unread(reason: Diagnostic) -> Scope {
        Scope { unread: Some(Rc::new(reason)), ..Scope::default() }
    }

    /// Adds the other's names, which hide those already here. An unread module may hide them all.
    pub fn open(&mut self, other: &Scope) {
        fn extend<T: Clone>(own: &mut Names<T>, other: &Names<T>) {
            match own.is_empty() {
                true => *own = other.clone(),
                false => own.extend(other.iter().map(|(name, it)| (name.clone(), it.clone()))),
            }
        }
        if other.unread.is_some() {
            *self = other.clone();
            return;
        }
        extend(&mut self.values, &other.values);
        extend(&mut self.constructors, &other.constructors);
        extend(&mut self.types, &other.types);
        extend(&mut self.modules, &other.modules);
        extend(&mut self.module_types, &other.module_types);
        for (name, records) in &other.fields {
            let own = self.fields.entry(name.clone()).or_default();
            own.retain(|record| !records.contains(record));
            own.extend(records);
        }
    }

    /// Why a name that is not here may yet be defined, as an error at its use.
    pub fn excuse(&self, place: Span) -> Option<Box<Diagnostic>> {
        let mut reason = Diagnostic::clone(self.unread.as_ref()?);
        let origin =
            reason.labels.pop().filter(|it| !it.span.covers(place) && !place.covers(it.span));
        reason.labels.clear();
        reason = reason.label(place, "this may come from it");
        reason.labels.extend(origin.filter(|origin| origin.span.file == place.file));
        Some(Box::new(reason))
    }
}

impl Typer<'_> {
    /// The module at a path. One that cannot be found is unread, and that is no error yet.
    pub(super) fn module_at(&mut self, path: &[Name]) -> Outcome<Module> {
        let Some((first, inner)) = path.split_first() else {
            return Ok(self.new_module(self.here.scope.clone()));
        };
        let mut module = match self.here.scope.modules.get(&first.text) {
            Some(module) => module.clone(),
            None => match self.here.scope.excuse(first.span) {
                Some(reason) => self.new_module(Scope::unread(*reason)),
                None => match self.file_module(first)? {
                    Some(module) => module,
                    None => self.absent_module(first)?,
                },
            },
        };
        for (at, name) in inner.iter().enumerate() {
            let is_stdlib = at == 0 && &*first.text == "Stdlib";
            module = match is_stdlib.then(|| self.library_module(name)).transpose()?.flatten() {
                Some(module) => module,
                None => self.submodule(&module, name)?,
            };
        }
        Ok(module)
    }

    pub(super) fn submodule(&self, module: &Module, name: &Name) -> Outcome<Module> {
        let scope = module.structure(name.span)?;
        match scope.modules.get(&name.text) {
            Some(inner) => Ok(inner.clone()),
            None if scope.unread.is_some() => Ok(module.clone()),
            None => Err(unbound("module", name, scope.modules.keys().map(|name| &**name))),
        }
    }

    fn absent_module(&mut self, name: &Name) -> Outcome<Module> {
        let similar = self.similar_module(name);
        self.program.missing_modules.insert(name.text.to_string());
        if self.here.file.is_library {
            return Err(unbound("module", name, similar.iter().map(String::as_str)));
        }
        Ok(self.new_module(Scope::unread(missing_module(name, similar))))
    }

    fn similar_module(&self, name: &Name) -> Option<String> {
        let library: Vec<_> = library::names().collect();
        let own = self.here.scope.modules.keys().map(|name| &**name);
        closest(&name.text, own.chain(library.iter().map(String::as_str))).map(str::to_owned)
    }

    pub(super) fn structure_at(&mut self, path: &[Name]) -> Outcome<Rc<Scope>> {
        let module = self.module_at(path)?;
        let place = path.last().map_or(self.nowhere(), |name| name.span);
        module.structure(place).cloned()
    }

    /// What a path means among one kind of names.
    pub(super) fn lookup<T: Clone>(
        &mut self,
        what: &str,
        path: &Path,
        names: fn(&Scope) -> &Names<T>,
    ) -> Outcome<T> {
        let is_qualified = !path.modules.is_empty();
        let module = is_qualified.then(|| self.structure_at(&path.modules)).transpose()?;
        let scope = module.as_deref().unwrap_or(&self.here.scope);
        if let Some(found) = names(scope).get(&path.name.text) {
            return Ok(found.clone());
        }
        let Some(excuse) = scope.excuse(path.span()) else {
            return Err(unbound(what, &path.name, names(scope).keys().map(|name| &**name)));
        };
        // `Lisst.map` is a slip, and no module of another library.
        if let [module] = &path.modules[..]
            && self.here.scope.unread.is_none()
            && !self.here.scope.modules.contains_key(&module.text)
            && let Some(similar) = self.similar_module(module)
            && let Ok(Module { content: Content::Structure(meant), .. }) =
                self.module_at(&[Name::new(&similar, module.span)])
            && names(&meant).contains_key(&path.name.text)
        {
            return Err(unbound("module", module, [similar.as_str()].into_iter()));
        }
        Err(excuse)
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
