//! Module expressions. A functor is applied by typing its body again, with its argument in scope.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::exports::Contents;
use super::module_type::{Provider, Realisation};
use super::scope::Scope;
use super::skip::unmodelled;
use super::{Context, Typer};
use crate::ml::syntax::{self, ModuleKind, Name};
use crate::ml::typed::{Statement, Usage};
use crate::ml::types::Data;
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

/// Functors that apply each other can need exponentially many copies of their bodies.
const MOST_APPLICATIONS: usize = 5_000;

#[derive(Clone)]
pub struct Module {
    pub identity: Identity,
    pub content: Content,
}

/// Two applications of one functor to modules of one identity have the same types.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Identity(u32);

#[derive(Clone)]
pub enum Content {
    Structure(Rc<Scope>),
    Functor(Rc<Functor>),
}

pub struct Functor {
    pub parameter: Option<(Name, syntax::ModuleType)>,
    pub body: Body,
    /// Where it was defined.
    pub context: Context,
}

pub enum Body {
    /// With whether the program has applied it.
    Written(syntax::Module, Cell<bool>),
    /// The type of its result, and how that is given values. A module to match is another functor.
    Declared(syntax::ModuleType, Realisation),
}

#[derive(Default)]
pub struct Applications {
    identities: u32,
    count: usize,
    /// The identity of each application, by those of the functor and the argument.
    by_operands: FxHashMap<(Identity, Identity), Identity>,
    /// What the text at some place became when it was first typed within an application.
    modules: FxHashMap<(Identity, Span), Identity>,
    pub types: FxHashMap<(Identity, Span), Data>,
    /// The functors and module types whose own text has been checked.
    pub checked: FxHashSet<Span>,
}

impl Applications {
    fn fresh(&mut self) -> Identity {
        self.identities += 1;
        Identity(self.identities)
    }
}

impl Module {
    pub fn structure(&self, place: Span) -> Outcome<&Rc<Scope>> {
        match &self.content {
            Content::Structure(scope) => Ok(scope),
            Content::Functor(_) => {
                Err(error("type", "a functor is not expected here", place, "apply it to a module"))
            }
        }
    }

    pub fn is_unread(&self) -> bool {
        matches!(&self.content, Content::Structure(scope) if scope.unread.is_some())
    }
}

impl Functor {
    /// The place of its body, and whether the program applies it, unless it is only declared.
    pub fn definition(&self) -> Option<(Span, bool)> {
        match &self.body {
            Body::Written(body, is_applied) => Some((body.span, is_applied.get())),
            Body::Declared(_, Realisation::Matching { actual, .. }) => match &actual.content {
                Content::Functor(inner) => inner.definition(),
                Content::Structure(_) => None,
            },
            Body::Declared(..) => None,
        }
    }
}

impl Typer<'_> {
    pub(super) fn new_module(&mut self, scope: Scope) -> Module {
        Module { identity: self.applications.fresh(), content: Content::Structure(Rc::new(scope)) }
    }

    /// The module that the text at this place makes, in the current application.
    pub(super) fn module_of(&mut self, place: Span, content: Content) -> Module {
        let (key, fresh) = ((self.here.application, place), self.applications.fresh());
        Module { identity: *self.applications.modules.entry(key).or_insert(fresh), content }
    }

    pub(super) fn module(&mut self, written: &syntax::Module) -> Outcome<Module> {
        let span = written.span;
        match &*written.kind {
            ModuleKind::Structure(items) => {
                let scope = self.scoped(|this| this.structure(items))?;
                Ok(self.module_of(span, Content::Structure(Rc::new(scope))))
            }
            ModuleKind::Path(path) => self.module_at(path),
            ModuleKind::Part(whole, name) => {
                let whole = self.module(whole)?;
                self.submodule(&whole, name)
            }
            ModuleKind::Functor(parameter, body) => {
                let (parameter, context) = (parameter.clone(), self.here.clone());
                let body = Body::Written(body.clone(), Cell::new(false));
                let functor = Rc::new(Functor { parameter, body, context });
                let module = self.module_of(span, Content::Functor(functor));
                self.check_functor(&module, span)?;
                Ok(module)
            }
            ModuleKind::Apply(functor, argument) => {
                let place = argument.as_ref().map_or(span, |argument| argument.span);
                let first = self.output.definitions.len();
                let argument = argument.as_ref().map(|it| self.module(it)).transpose()?;
                // No client can name what an argument defines.
                for binder in &self.output.definitions[first..] {
                    let info = &mut self.program.binders[binder.index()];
                    info.usage = Usage::Outside;
                    self.program.in_functors.insert(info.span);
                }
                // As in a call, the argument is evaluated first.
                let functor = self.module(functor)?;
                self.apply_functor(&functor, argument, place, true)
            }
            ModuleKind::Constrained(inner, ty) => {
                let first = self.output.definitions.len();
                let actual = self.module(inner)?;
                let sealed = self.seal(actual, ty, true)?;
                self.leave_to_clients(first, &sealed);
                Ok(sealed)
            }
            ModuleKind::Unpack(package) => self.unpack(package),
            ModuleKind::Unmodelled(construct) => Err(unmodelled(&construct.what, construct.span)),
        }
    }

    /// A module that is named only for its types. What it would compute is dropped.
    pub(super) fn module_for_types(&mut self, written: &syntax::Module) -> Outcome<Module> {
        let prefix = format!("{}.", self.program.sources.text(written.span)).into();
        let context = Context { prefix, ..self.here.clone() };
        Ok(self.within(context, |this| this.apart(|this| this.module(written)))?.0)
    }

    /// Of the definitions from `first` on, a signature's clients can call exactly what it exports.
    fn leave_to_clients(&mut self, first: usize, sealed: &Module) {
        let Content::Structure(scope) = &sealed.content else { return };
        let exported: FxHashSet<_> =
            Contents::of(scope, "").values.iter().map(|export| export.binder).collect();
        for binder in &self.output.definitions[first..] {
            self.program.binders[binder.index()].usage =
                if exported.contains(binder) { Usage::Unused } else { Usage::Outside };
        }
    }

    /// Finds the errors and the skipped items in a functor of the user's, applied or not.
    fn check_functor(&mut self, functor: &Module, span: Span) -> Outcome<()> {
        if self.here.file.is_users && self.applications.checked.insert(span) {
            self.apart(|this| this.apply_to_any(functor, span, false))?;
        }
        Ok(())
    }

    /// Applies a functor to arbitrary arguments, until it gives a structure.
    pub(super) fn apply_to_any(
        &mut self,
        module: &Module,
        span: Span,
        is_from_client: bool,
    ) -> Outcome<Module> {
        let Content::Functor(functor) = &module.content else { return Ok(module.clone()) };
        let argument = functor.parameter.as_ref().map(|(name, ty)| {
            let context =
                Context { prefix: format!("{}.", name.text).into(), ..self.moved_to(functor) };
            let context =
                Context { application: self.applications.fresh(), is_from_client, ..context };
            let any = Realisation::Declaring(Provider::Argument);
            self.within(context, |this| this.realise(ty, &any, &[]))
        });
        let result = self.apply_functor(module, argument.transpose()?, span, false)?;
        self.apply_to_any(&result, span, is_from_client)
    }

    /// The current place, with the names and the file of the functor's definition.
    fn moved_to(&self, functor: &Functor) -> Context {
        let Context { scope, file, is_hidden, .. } = functor.context.clone();
        Context { scope, file, is_hidden, ..self.here.clone() }
    }

    /// `is_real` is false for an application that only checks the functor.
    fn apply_functor(
        &mut self,
        module: &Module,
        argument: Option<Module>,
        span: Span,
        is_real: bool,
    ) -> Outcome<Module> {
        let functor = match &module.content {
            Content::Functor(functor) => functor,
            Content::Structure(scope) => {
                let message = "this module is given to one that is not a functor";
                return Err(scope
                    .excuse(span)
                    .unwrap_or_else(|| error("type", message, span, "here")));
            }
        };
        self.applications.count += 1;
        if self.applications.count > MOST_APPLICATIONS {
            let message = format!("functors are applied more than {MOST_APPLICATIONS} times");
            return Err(error("limit", message, span, "lqc's limit is passed here"));
        }
        let mut context = self.moved_to(functor);
        context.application = self.applications.fresh();
        let argument = match (&functor.parameter, argument) {
            (Some((name, ty)), argument) => {
                let actual = argument.unwrap_or_else(|| self.new_module(Scope::default()));
                let known = self.applications.by_operands.entry((module.identity, actual.identity));
                context.application = *known.or_insert(context.application);
                let seen = self
                    .within(context.clone(), |this| this.seal(actual, ty, false))
                    .map_err(|error| blame_argument(*error, span))?;
                if let Content::Structure(scope) = &seen.content {
                    for export in Contents::of(scope, "").values {
                        self.binder_mut(export.binder).usage = Usage::Outside;
                    }
                }
                context.scope.modules.insert(name.text.clone(), seen.clone());
                Some(seen)
            }
            (None, _) => None,
        };
        // One that the library applies within another shares its slot, which keeps them in order.
        let needs_a_place = self.here.file.is_users || self.here.is_local;
        let is_new = !context.file.is_users && needs_a_place && context.slot.is_none();
        let slot = is_new.then_some(self.program.slots.len());
        self.program.slots.extend(slot.map(|_| Vec::new()));
        context.slot = slot.or(context.slot);
        let result = self.within(context, |this| match &functor.body {
            Body::Written(body, is_applied) => {
                is_applied.set(is_applied.get() || is_real);
                this.module(body)
            }
            Body::Declared(result, Realisation::Matching { actual, is_opaque }) => {
                let first = this.output.definitions.len();
                let actual = this.apply_functor(actual, argument, span, is_real)?;
                let sealed = this.seal(actual, result, *is_opaque)?;
                this.leave_to_clients(first, &sealed);
                Ok(sealed)
            }
            Body::Declared(result, declaring) => this.realise(result, declaring, &[]),
        });
        self.output.statements.extend(slot.map(Statement::Slot));
        result
    }
}

/// Puts a mismatch with a functor's parameter at the argument.
fn blame_argument(mut error: Diagnostic, argument: Span) -> Box<Diagnostic> {
    if error.code != "type" {
        return Box::new(error);
    }
    let labels = std::mem::take(&mut error.labels);
    let mut error = error.label(argument, "this does not fit the functor's parameter");
    error.labels.extend(labels.into_iter().filter(|label| label.span.file == argument.file));
    Box::new(error)
}
