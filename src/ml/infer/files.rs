//! The modules that are files: the user's, the library's, and the interfaces of other libraries.

use std::cell::Cell;
use std::rc::Rc;

use super::exports::Contents;
use super::module::Module;
use super::module_type::{Provider, Realisation};
use super::placement::{self, Placed};
use super::scope::Scope;
use super::skip::{unmodelled, unreadable_interface};
use super::{Context, Typer};
use crate::ml::syntax::{self, Expr, ExprKind, Name, Path};
use crate::ml::{Outcome, Parsed, error, library};
use crate::source::{FileId, Origin, Span};

/// The name of the file that a toplevel's phrases make. In it a type or a module may be defined
/// again, and a type may be left for a later phrase to fix.
pub const TOPLEVEL_FILE: &str = "(session).ml";

/// What the rules need to know of the file that their text is in.
#[derive(Default)]
pub struct File {
    /// Whether it is part of the standard library, in use or being checked itself.
    pub is_library: bool,
    pub is_users: bool,
    /// Whether it is typed only as far as it is used.
    pub is_lazy: bool,
    pub is_toplevel: bool,
    /// Whether something that lqc does not read, such as a preprocessor, may define names in it.
    pub may_have_more_names: Cell<bool>,
    pub specifications: Placed,
}

pub enum Loading {
    UnderWay,
    Done(Module),
}

impl<'a> Typer<'a> {
    /// Types the whole program, and gives what the first file exports.
    pub(super) fn first_file(&mut self) -> Outcome<Rc<Scope>> {
        let Some(first) = self.files.first() else { return Ok(Rc::default()) };
        let start = self.nowhere();
        self.syntax_errors(first)?;
        self.predefine(start);
        if let Some(stdlib) = self.library_module(&Name::new("Stdlib", start))? {
            self.initial.open(stdlib.structure(start)?);
        }
        let exports = self.load(first, "")?.structure(start)?.clone();
        self.program.is_library = first.is_library();
        self.program.has_interface = self.interface_of(first).is_some();
        self.export(&exports)?;
        self.end_of_run()?;
        self.settle_uses();
        Ok(exports)
    }

    pub(super) fn nowhere(&self) -> Span {
        Span::new(FileId(0), 0..0)
    }

    /// `at_exit` and `Format` leave work for the end of a run.
    fn end_of_run(&mut self) -> Outcome<()> {
        let span = self.nowhere();
        let is_librarys = |span| !self.program.sources.is_users(span);
        if self.program.binders.iter().any(|it| it.name == "exit_handlers" && is_librarys(it.span))
        {
            let function = Expr::variable(Path::bare(Name::new("do_at_exit", span)));
            let unit = Expr::new(ExprKind::Literal(crate::anf::Literal::Unit), span);
            let call = Expr::apply(function, vec![unit], span);
            self.program.at_exit = Some(self.in_library(|this| this.infer(&call))?);
        }
        Ok(())
    }

    fn syntax_errors(&mut self, file: &Parsed) -> Outcome<()> {
        let [first, others @ ..] = &file.errors[..] else { return Ok(()) };
        self.further_errors = others.to_vec();
        Err(Box::new(first.clone()))
    }

    /// Runs `inside` where every name means what the library makes it mean.
    pub(super) fn in_library<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let file = Rc::new(File { is_library: true, is_lazy: true, ..File::default() });
        let Context { level, variable_level, is_local, .. } = self.here;
        let scope = self.initial.clone();
        let context =
            Context { scope, file, level, variable_level, is_local, ..Context::default() };
        self.within(context, inside)
    }

    /// The module that a file of this name defines.
    pub(super) fn file_module(&mut self, name: &Name) -> Outcome<Option<Module>> {
        // OCaml's own modules of such names are other than these.
        if name.text.starts_with("Camlinternal") && !self.here.file.is_library {
            let reason = unmodelled(&format!("`{}`", name.text), name.span);
            return Ok(Some(self.new_module(Scope::unread(*reason))));
        }
        let own = self.files.get(name.span.file.index()).map(|file| file.module_name());
        let may_be_sibling = !self.here.file.is_library
            && !library::is_never_hidden(&name.text)
            && own.is_none_or(|own| own != *name.text);
        let siblings =
            self.files.iter().filter(|it| may_be_sibling && it.module_name() == *name.text);
        let Some(file) = siblings.min_by_key(|file| file.is_interface()) else {
            return self.library_module(name);
        };
        match self.loaded.get(&file.source.name) {
            Some(Loading::Done(module)) => Ok(Some(module.clone())),
            Some(Loading::UnderWay) if library::has(&name.text) => self.library_module(name),
            Some(Loading::UnderWay) => {
                let message = format!("the module `{}` depends on itself", name.text);
                Err(error("type", message, name.span, "it uses this file, which uses it here"))
            }
            None => match self.load(file, &format!("{}.", name.text)) {
                Err(cause) if file.source.origin == Origin::Library => {
                    self.further_errors.clear();
                    let reason = unreadable_interface(name, &file.source.name, &cause);
                    let module = self.new_module(Scope::unread(reason));
                    self.loaded.insert(file.source.name.clone(), Loading::Done(module.clone()));
                    Ok(Some(module))
                }
                module => module.map(Some),
            },
        }
    }

    pub(super) fn library_module(&mut self, name: &Name) -> Outcome<Option<Module>> {
        match self.loaded.get(&*name.text) {
            Some(Loading::Done(module)) => return Ok(Some(module.clone())),
            Some(Loading::UnderWay) => return Ok(None),
            None => {}
        }
        let Some(source) = library::source(&name.text) else { return Ok(None) };
        let file = crate::ml::parse(self.program.sources.add(source.clone()), source);
        let prefix =
            if &*name.text == "Stdlib" { String::new() } else { format!("{}.", name.text) };
        self.load_as(&name.text, &file, &prefix, Provider::Library).map(Some)
    }

    fn interface_of(&self, file: &Parsed) -> Option<&'a Parsed> {
        let name = format!("{}i", file.source.name);
        self.files.iter().copied().find(|other| other.source.name == name)
    }

    fn load(&mut self, file: &Parsed, prefix: &str) -> Outcome<Module> {
        self.load_as(&file.source.name, file, prefix, Provider::Foreign)
    }

    /// `provider` is for a file that is only an interface.
    fn load_as(
        &mut self,
        key: &str,
        file: &Parsed,
        prefix: &str,
        provider: Provider,
    ) -> Outcome<Module> {
        self.loaded.insert(key.to_owned(), Loading::UnderWay);
        let interface = self.interface_of(file).filter(|_| file.source.origin == Origin::User);
        [file].into_iter().chain(interface).try_for_each(|own| self.syntax_errors(own))?;
        let is_foreign = file.is_interface() && provider == Provider::Foreign;
        let is_library = file.is_library() && !is_foreign;
        let is_users = file.source.origin == Origin::User;
        let is_stdlib = || library::source("Stdlib").is_some_and(|it| it.text == file.source.text);
        let about = File {
            is_library,
            is_users,
            // A copy of `Stdlib` has its own channel types, which the other modules do not take.
            is_lazy: is_library && (!is_users || is_stdlib()),
            is_toplevel: file.source.name.ends_with(TOPLEVEL_FILE),
            may_have_more_names: Cell::new(file.source.text.contains("[@@deriving")),
            specifications: placement::place(file, interface)?,
        };
        let signatures = about.specifications.signatures.iter().filter(|_| about.is_users);
        self.program.signatures.extend(signatures.map(|(name, (_, whole))| (*name, *whole)));
        let (scope, file_context) = (self.initial.clone(), Rc::new(about));
        let context =
            Context { scope, prefix: prefix.into(), file: file_context, ..Context::default() };
        // The definition that happens to name it first has no bearing on it.
        let equations = std::mem::take(&mut self.program.types.equations);
        let (uses, is_guessing) = (std::mem::take(&mut self.uses), self.is_guessing);
        let typed = self.within(context, |this| {
            this.apart(|this| match file.is_interface() {
                true => {
                    this.realise(&this.signature_of(file), &Realisation::Declaring(provider), &[])
                }
                false => this.implementation(file, interface),
            })
        });
        (self.uses, self.is_guessing, self.program.types.equations) =
            (uses, is_guessing, equations);
        let (module, mut output) = typed?;
        self.program.top.append(&mut output.statements);
        self.program.definitions.append(&mut output.definitions);
        self.loaded.insert(key.to_owned(), Loading::Done(module.clone()));
        Ok(module)
    }

    fn implementation(&mut self, file: &Parsed, interface: Option<&Parsed>) -> Outcome<Module> {
        let exports = self.scoped(|this| {
            let exports = this.structure(&file.items)?;
            this.qualifiers()?;
            Ok(exports)
        })?;
        let is_compiled = self.here.file.is_users && !self.here.file.is_toplevel;
        if is_compiled && interface.is_none() {
            self.refuse_weak_types(&exports)?;
        }
        if interface.is_some() && self.here.prefix.is_empty() {
            self.program.behind_interface = Contents::of(&exports, "").values;
        }
        let actual = self.new_module(exports);
        match interface {
            Some(interface) => self.seal(actual, &self.signature_of(interface), true),
            None => Ok(actual),
        }
    }

    fn signature_of(&self, file: &Parsed) -> syntax::ModuleType {
        let span = file.items.first().map_or(self.nowhere(), |item| item.span);
        syntax::ModuleType {
            kind: syntax::ModuleTypeKind::Signature(file.items.to_vec()).into(),
            span,
        }
    }
}
