//! Hindley-Milner inference: from the syntax of the files to one typed program.
//!
//! A file, the user's or the library's, is typed when another first names it. Inference stops at
//! the first error.

mod declaration;
mod definition;
mod expression;
mod format;
mod measure;
mod pattern;
mod placement;
mod predicate;
mod record;
mod scope;
mod signature;
mod structure;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::placement::Placed;
use self::scope::Scope;
use super::syntax::Name;
use super::typed::{Binder, BinderInfo, Program, Statement, Totality, Usage};
use super::types::{Clash, Head, Node, Ty, Types, too_large};
use super::{Outcome, Parsed, error, library};
use crate::anf::Literal;
use crate::source::{Diagnostic, FileId, Span};

pub fn program(files: &[&Parsed]) -> Result<Program, Vec<Diagnostic>> {
    let mut typer = Typer::new(files);
    match typer.first_file() {
        Ok(_) => Ok(typer.program),
        Err(error) => Err(std::iter::once(*error).chain(typer.further_errors).collect()),
    }
}

/// The values and constructors that could be named after the first file, or within a module there.
pub fn names_in_scope(files: &[&Parsed], module: &[Name]) -> Outcome<Vec<String>> {
    let mut typer = Typer::new(files);
    let exports = typer.first_file()?;
    typer.here.scope = typer.initial.clone();
    typer.here.scope.open(&exports);
    let scope = typer.module(module)?;
    let names = scope.values.keys().chain(scope.constructors.keys()).chain(scope.modules.keys());
    let files = library::names().filter(|_| module.is_empty());
    Ok(names.map(|name| name.to_string()).chain(files.map(str::to_owned)).collect())
}

#[derive(Default)]
struct Typer<'a> {
    files: &'a [&'a Parsed],
    program: Program,
    /// What every file starts with: the predefined types and all of `Stdlib`.
    initial: Scope,
    /// The files that have been named, by the name of their source. One being typed has no scope.
    loaded: FxHashMap<String, Option<Rc<Scope>>>,
    /// The variables that were used, in order.
    uses: Vec<Binder>,
    /// For each total function, whether it compares values whose type is a parameter.
    compares_parameters: FxHashMap<Binder, bool>,
    further_errors: Vec<Diagnostic>,
    here: Context,
}

/// The state of the file being typed.
#[derive(Default)]
struct Context {
    scope: Scope,
    level: u32,
    /// The type variables that annotations in this top-level definition have named.
    type_variables: FxHashMap<Arc<str>, Ty>,
    /// The enclosing modules, as `A.B.`.
    prefix: String,
    is_library: bool,
    /// Whether it is the user's own, or else is lowered only as far as it is used.
    is_users: bool,
    is_session: bool,
    /// Whether this is inside the library's `open struct ... end`.
    is_hidden: bool,
    specifications: Placed,
    top: Vec<Statement>,
}

impl<'a> Typer<'a> {
    fn new(files: &'a [&'a Parsed]) -> Typer<'a> {
        let mut typer = Typer { files, ..Typer::default() };
        for file in files {
            typer.program.sources.add(file.source.clone());
        }
        typer
    }

    fn first_file(&mut self) -> Outcome<Scope> {
        let Some(first) = self.files.first() else { return Ok(Scope::default()) };
        let start = Span::new(FileId(0), 0..0);
        self.syntax_errors(first)?;
        self.predefine(start);
        if let Some(stdlib) = self.library_module(&Name::new("Stdlib", start))? {
            self.initial.open(&stdlib);
        }
        self.loaded.insert(first.source.name.clone(), None);
        let exports = self.file(first, String::new())?;
        self.program.is_library = first.is_library();
        exports.collect_variables("", &mut self.program.exports);
        self.program.exports.sort();
        Ok(exports)
    }

    fn syntax_errors(&mut self, file: &Parsed) -> Outcome<()> {
        let [first, others @ ..] = &file.errors[..] else { return Ok(()) };
        self.further_errors = others.to_vec();
        Err(Box::new(first.clone()))
    }

    /// The library's module of this name, or else the sibling file. A folder of separate programs
    /// may well hold a `list.ml` that the others do not mean.
    fn file_module(&mut self, name: &Name) -> Outcome<Option<Rc<Scope>>> {
        if let Some(module) = self.library_module(name)? {
            return Ok(Some(module));
        }
        let mut siblings = self.files.iter().enumerate();
        let sibling = siblings
            .find(|(at, file)| *at != name.span.file.index() && file.module_name() == *name.text);
        let Some((_, file)) = sibling else { return Ok(None) };
        match self.loaded.get(&file.source.name) {
            Some(Some(scope)) => Ok(Some(scope.clone())),
            Some(None) => {
                let message = format!("the module `{}` depends on itself", name.text);
                Err(error("type", message, name.span, "it uses this file, which uses it here"))
            }
            None => self.load(file.source.name.clone(), file, format!("{}.", name.text)).map(Some),
        }
    }

    fn library_module(&mut self, name: &Name) -> Outcome<Option<Rc<Scope>>> {
        if let Some(scope) = self.loaded.get(&*name.text) {
            return Ok(scope.clone());
        }
        let Some(source) = library::source(&name.text) else { return Ok(None) };
        let file = super::parse(self.program.sources.add(source.clone()), source);
        let prefix =
            if &*name.text == "Stdlib" { String::new() } else { format!("{}.", name.text) };
        self.load(name.text.to_string(), &file, prefix).map(Some)
    }

    fn load(&mut self, key: String, file: &Parsed, prefix: String) -> Outcome<Rc<Scope>> {
        self.loaded.insert(key.clone(), None);
        // What another file uses is no use by the definition that happened to name it first.
        let uses = std::mem::take(&mut self.uses);
        let scope = Rc::new(self.file(file, prefix)?);
        self.uses = uses;
        self.loaded.insert(key, Some(scope.clone()));
        Ok(scope)
    }

    fn types(&self) -> &Types {
        &self.program.types
    }

    fn unknown(&self) -> Ty {
        self.types().unknown(self.here.level)
    }

    fn base(&self, head: Head, origin: Span) -> Ty {
        self.types().known(head, &[], origin)
    }

    fn literal_type(&self, literal: &Literal, origin: Span) -> Ty {
        let head = match literal {
            Literal::Unit => Head::Tuple,
            Literal::Bool(_) => Head::Bool,
            Literal::Int(..) => Head::Int,
            Literal::Char(_) => Head::Char,
            Literal::Float(_) => Head::Float,
            Literal::String(_) => Head::String,
        };
        self.base(head, origin)
    }

    /// Requires `expected` to have this head, and gives its arguments.
    fn shaped(&self, head: Head, arity: usize, expected: Ty, site: Site) -> Outcome<Rc<[Ty]>> {
        let arguments = self.types().arguments(expected);
        if self.types().head(expected) == Some(head) && arguments.len() == arity {
            return Ok(arguments);
        }
        let arguments: Rc<[Ty]> = (0..arity).map(|_| self.unknown()).collect();
        self.agree(self.types().known(head, &arguments, site.span()), expected, site)?;
        Ok(arguments)
    }

    fn new_binder(&mut self, name: &Name, ty: Ty) -> Binder {
        self.program.binders.push(BinderInfo {
            name: name.text.to_string(),
            span: name.span,
            ty,
            parameters: Rc::default(),
            group: None,
            constant: None,
            signature: None,
            totality: Totality::Unknown,
            external: false,
            usage: Usage::Unused,
        });
        Binder::new(self.program.binders.len() - 1)
    }

    fn binder_mut(&mut self, binder: Binder) -> &mut BinderInfo {
        &mut self.program.binders[binder.index()]
    }

    /// Runs `inside`, and then forgets the names that it bound.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = self.here.scope.clone();
        let result = inside(self);
        self.here.scope = outer;
        result
    }

    /// Unifies the type found at a site with the one expected there.
    fn agree(&self, found: Ty, expected: Ty, site: Site) -> Outcome<()> {
        let Err(clash) = self.types().unify(found, expected) else { return Ok(()) };
        let [has, wanted] = self.types().show([found, expected]);
        let message = match site {
            Site::Expression(_) => format!("this has type `{has}`, but `{wanted}` is expected"),
            Site::Pattern(_) => {
                format!("this pattern matches `{has}`, but the value is `{wanted}`")
            }
            Site::Signature(_) => {
                format!("this signature says `{has}`, but the definition is `{wanted}`")
            }
        };
        let mut error =
            Diagnostic::error("type", message).label(site.span(), format!("this is `{has}`"));
        let (one, other) = match clash {
            Clash::TooLarge => return Err(too_large(site.span())),
            Clash::Cyclic => {
                return Err(Box::new(error.note("the type would have to contain itself")));
            }
            Clash::Different(one, other) => (one, other),
        };
        let [_, _, one_shown, other_shown] = self.types().show([found, expected, one, other]);
        let reasons = [
            (one, one_shown, "comes from here"),
            (other, other_shown, "is expected because of this"),
        ];
        for (part, shown, reason) in reasons {
            if let Node::Known { origin, .. } = self.types().node(part)
                && origin.file == site.span().file
                && !origin.range().is_empty()
                && error.labels.iter().all(|label| label.span != origin)
            {
                error = error.label(origin, format!("`{shown}` {reason}"));
            }
        }
        Err(Box::new(match (self.types().head(one), self.types().head(other)) {
            (Some(Head::Int), Some(Head::Float)) | (Some(Head::Float), Some(Head::Int)) => error
                .help("floats have their own operators, such as `+.`, and `float_of_int` converts"),
            (Some(Head::Arrow), _) if matches!(site, Site::Expression(_)) => {
                error.help("an argument may be missing")
            }
            _ => error,
        }))
    }
}

/// Where two types meet.
#[derive(Clone, Copy)]
enum Site {
    Expression(Span),
    Pattern(Span),
    Signature(Span),
}

impl Site {
    fn span(self) -> Span {
        let (Site::Expression(span) | Site::Pattern(span) | Site::Signature(span)) = self;
        span
    }
}

/// Rejects a name that occurs twice among these.
fn distinct<'n>(what: &str, names: impl IntoIterator<Item = &'n Name>) -> Outcome<()> {
    let mut seen = FxHashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.text, name.span) {
            let message = format!("the {what} `{}` occurs twice", name.text);
            let error = error("type", message, name.span, "this is the second");
            return Err(Box::new(error.label(first, "this is the first")));
        }
    }
    Ok(())
}

/// "1 field", "2 fields".
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
