//! Type inference: from the syntax of the files to one typed program, in which no modules are left.
//!
//! A file is typed when another first names it, and a definition of the library when it is first
//! used. A functor's body is typed again for each application. A definition that uses something
//! that lqc does not model is skipped, and any other error ends inference.

mod abbreviation;
mod annotation;
mod application;
mod cases;
mod coercion;
mod constructor;
mod declaration;
mod deferred;
mod definition;
mod exports;
mod expression;
mod external;
mod files;
mod footprint;
mod format;
mod function;
mod generalise;
mod measure;
mod mismatch;
mod module;
mod module_type;
mod package;
mod packed_exception;
mod pattern;
mod placement;
mod predefined;
mod predicate;
mod record;
mod scope;
mod sealing;
mod signature;
mod skip;
mod structure;
mod tail_mod_cons;
mod type_of;
mod value;
mod value_item;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::files::TOPLEVEL_FILE;
use self::files::{File, Loading};
use self::mismatch::Site;
use self::module::{Applications, Identity};
use self::scope::Scope;
use super::syntax::Name;
use super::typed::{Binder, BinderInfo, Program, Statement, Totality, Usage};
use super::types::{Data, Declaration, Head, Nature, Ty, Types};
use super::{Outcome, Parsed, error, library};
use crate::anf::Literal;
use crate::source::{Diagnostic, FileId, Span};

pub fn program(files: &[&Parsed]) -> Result<Program, Vec<Diagnostic>> {
    let mut typer = Typer::new(files);
    match typer.first_file() {
        Ok(_) => Ok(typer.program),
        Err(error) => {
            Err(std::iter::once(skip::as_rejection(*error)).chain(typer.further_errors).collect())
        }
    }
}

/// The values and constructors that could be named after the first file, or within a module there.
pub fn names_in_scope(files: &[&Parsed], module: &[Name]) -> Outcome<Vec<String>> {
    let mut typer = Typer::new(files);
    let exports = typer.first_file()?;
    typer.here.scope = typer.initial.clone();
    typer.here.scope.open(&exports);
    let scope = typer.structure_at(module)?;
    let names = scope.values.keys().chain(scope.constructors.keys()).chain(scope.modules.keys());
    let names = names.filter(|name| !matches!(&***name, "[]" | "::"));
    let files = library::names().filter(|_| module.is_empty());
    Ok(names.map(|name| name.to_string()).chain(files).collect())
}

#[derive(Default)]
struct Typer<'a> {
    files: &'a [&'a Parsed],
    program: Program,
    /// What every file starts with: the predefined types and all of `Stdlib`.
    initial: Scope,
    /// The files that have been named, by the name of their source.
    loaded: FxHashMap<String, Loading>,
    here: Context,
    output: Output,
    /// The variables that were used, in order.
    uses: Vec<Binder>,
    /// The user's top-level variables, by their names without a module path.
    defined: FxHashMap<Arc<str>, Vec<Binder>>,
    /// Whether the definition being typed rests on the type of one that was skipped.
    is_guessing: bool,
    /// The position of each skipped item in the program's list.
    skipped_places: FxHashMap<Span, usize>,
    /// The unknowns that stand for recursive abbreviations while those are being defined.
    being_defined: Vec<Ty>,
    /// Whether any type is [`Head::Unmodelled`].
    has_unmodelled_types: bool,
    /// The variables whose uses decide how the core types them, with the type arguments of each use.
    watched: FxHashMap<Binder, generalise::Uses>,
    /// The functions that are marked `[@tail_mod_cons]`.
    tail_mod_cons: Vec<Binder>,
    tail_marks: FxHashMap<FileId, Vec<tail_mod_cons::Mark>>,
    /// The names of the exceptions that the user's files declare, in any scope.
    declared_exceptions: Vec<Arc<str>>,
    applications: Applications,
    packages: package::Packages,
    /// For each total function, whether it compares values whose type is a parameter.
    compares_parameters: FxHashMap<Binder, bool>,
    further_errors: Vec<Diagnostic>,
}

/// Where the text being typed stands.
#[derive(Clone, Default)]
struct Context {
    scope: Scope,
    level: u32,
    /// The type variables that annotations in this item have named, and the level that they have.
    type_variables: FxHashMap<Arc<str>, Ty>,
    variable_level: u32,
    /// The enclosing modules, as `A.B.`.
    prefix: Rc<str>,
    file: Rc<File>,
    /// Whether this is inside an expression, which may be evaluated many times.
    is_local: bool,
    /// Whether this is inside the library's `open struct ... end`.
    is_hidden: bool,
    /// Whether this declares the argument that an unknown client gives to a functor.
    is_from_client: bool,
    /// Where a definition of the library goes when it is used, if not at the start of the program.
    slot: Option<usize>,
    /// The application of a functor whose body this is.
    application: Identity,
}

/// What the file, functor or block being typed has defined so far.
#[derive(Default)]
struct Output {
    statements: Vec<Statement>,
    definitions: Vec<Binder>,
}

impl<'a> Typer<'a> {
    fn new(files: &'a [&'a Parsed]) -> Typer<'a> {
        let mut typer = Typer { files, ..Typer::default() };
        for file in files {
            typer.program.sources.add(file.source.clone());
        }
        typer
    }

    fn types(&self) -> &Types {
        &self.program.types
    }

    fn unknown(&self) -> Ty {
        self.types().unknown(self.here.level)
    }

    fn unknowns(&self, count: usize) -> Vec<Ty> {
        (0..count).map(|_| self.unknown()).collect()
    }

    fn base(&self, head: Head, origin: Span) -> Ty {
        self.types().known(head, &[], origin)
    }

    fn option(&self, of: Ty, origin: Span) -> Ty {
        self.types().known(Head::Data(Data::OPTION), &[of], origin)
    }

    /// A new type of which nothing is known.
    fn abstract_type(&mut self, name: &str, nature: Nature, is: Option<Ty>, origin: Span) -> Ty {
        let declaration = Declaration::new(name.to_owned(), Vec::new(), nature);
        let data = self.program.types.declare(Declaration { representation: is, ..declaration });
        self.base(Head::Data(data), origin)
    }

    fn literal_type(&self, literal: &Literal, origin: Span) -> Ty {
        let head = match literal {
            Literal::Unit => Head::Tuple,
            Literal::Bool(_) => Head::Bool,
            Literal::Int(_, kind) if kind.bits == 32 => Head::Int32,
            Literal::Int(_, kind) if kind.bits == 64 => Head::Int64,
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
        let arguments: Rc<[Ty]> = self.unknowns(arity).into();
        self.agree(self.types().known(head, &arguments, site.span()), expected, site)?;
        Ok(arguments)
    }

    /// The type at which to build or take apart a value that is expected to have type `ty`.
    fn exposed(&mut self, ty: Ty) -> Ty {
        let ty = self.types().refined(ty);
        if self.types().head(ty) != Some(Head::Unmodelled) {
            return ty;
        }
        self.is_guessing = true;
        self.unknown()
    }

    fn new_binder(&mut self, name: &Name, ty: Ty) -> Binder {
        self.program.binders.push(BinderInfo {
            name: name.text.to_string(),
            span: name.span,
            ty,
            parameters: Rc::default(),
            group: None,
            constant: None,
            slot: None,
            skipped: None,
            signature: None,
            totality: Totality::Unknown,
            external: false,
            usage: Usage::Unused,
            reaches_state: false,
            is_guessed: false,
        });
        Binder::new(self.program.binders.len() - 1)
    }

    fn binder_mut(&mut self, binder: Binder) -> &mut BinderInfo {
        &mut self.program.binders[binder.index()]
    }

    /// Runs `inside`, and then forgets the names that it bound and the equations that it found.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let (outer, known) = (self.here.scope.clone(), self.types().equations.len());
        let result = inside(self);
        self.here.scope = outer;
        self.program.types.equations.truncate(known);
        result
    }

    /// Runs `inside` one level deeper, so that the unknowns that it makes can be generalised.
    fn deeper<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.here.level += 1;
        let result = inside(self);
        self.here.level -= 1;
        result
    }

    /// Runs `inside` at another place in the program.
    fn within<T>(&mut self, context: Context, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.here, context);
        let result = inside(self);
        self.here = outer;
        result
    }

    /// Runs `inside`, and also gives what it defines, which is not added to the current output.
    fn apart<T>(&mut self, inside: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<(T, Output)> {
        let outer = std::mem::take(&mut self.output);
        let result = inside(self);
        let own = std::mem::replace(&mut self.output, outer);
        Ok((result?, own))
    }
}

/// Rejects a name that occurs twice among these.
fn distinct<'n>(what: &str, names: impl IntoIterator<Item = &'n Name>) -> Outcome<()> {
    let mut seen = FxHashMap::default();
    for name in names.into_iter().filter(|name| &*name.text != "_") {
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
