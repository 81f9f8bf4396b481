//! Skips the definitions that use what lqc does not model, so that the rest can be checked.
//!
//! A rule that meets such a construct fails with the code `skipped`. The item of the user's around
//! it then binds its names to variables that fit every type, and that no run gets past.

use std::rc::Rc;

use super::Typer;
use super::footprint::Footprint;
use super::scope::Scope;
use super::value::Value;
use crate::anf::{Reach, Skipped};
use crate::ml::syntax::{Binding, ExprKind, Extension, Item, ItemKind, Name};
use crate::ml::typed::{Binder, Statement, Usage};
use crate::ml::types::{Head, Scheme};
use crate::ml::{Outcome, error};
use crate::source::{Diagnostic, Span};

const SKIPPED: &str = "skipped";

/// `what` names a construct in the plural, or a value.
pub fn unmodelled(what: &str, span: Span) -> Box<Diagnostic> {
    error(SKIPPED, format!("lqc does not model {what}"), span, "used here")
}

pub fn missing_module(name: &Name, similar: Option<String>) -> Diagnostic {
    let mut file = format!("{}.mli", name.text);
    file.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
    let guess =
        similar.map_or(String::new(), |similar| format!("did you mean `{similar}`? If not, "));
    Diagnostic::error(SKIPPED, format!("the module `{}` was not found", name.text))
        .label(name.span, "it is named here")
        .help(format!(
            "{guess}give the folder of {file} with `-I`, or install its library for `ocamlfind`"
        ))
}

pub fn unreadable_interface(name: &Name, file: &str, cause: &Diagnostic) -> Diagnostic {
    Diagnostic::error(SKIPPED, format!("the interface of `{}` could not be read", name.text))
        .label(name.span, "it is named here")
        .note(format!("in {file}, {}", cause.message))
}

const IMPOSSIBLE: &str =
    "lqc does not model a pattern that this application of a functor rules out";

/// A GADT's constructor fits a functor's parameter, but not the argument that it is given.
pub fn impossible(span: Span) -> Box<Diagnostic> {
    error(SKIPPED, IMPOSSIBLE, span, "used here")
}

/// Nothing, in place of a pattern that is [`impossible`].
pub fn if_possible<T>(pattern: Outcome<T>) -> Outcome<Option<T>> {
    match pattern {
        Err(error) if error.message == IMPOSSIBLE => Ok(None),
        pattern => pattern.map(Some),
    }
}

pub fn is_skip(error: &Diagnostic) -> bool {
    error.code == SKIPPED
}

/// The error for a construct that is met where nothing can be skipped.
pub fn as_rejection(error: Diagnostic) -> Diagnostic {
    if is_skip(&error) { Diagnostic { code: "unsupported".to_owned(), ..error } } else { error }
}

impl Typer<'_> {
    pub(super) fn item_or_skip(&mut self, item: &Item, new: &mut Scope) -> Outcome<()> {
        let file = &self.here.file;
        if self.here.is_local || !file.is_users {
            return self.item(item, new);
        }
        let context = self.here.clone();
        let output = (self.output.statements.len(), self.output.definitions.len());
        let (uses, equations) = (self.uses.len(), self.types().equations.len());
        let was_guessing = std::mem::take(&mut self.is_guessing);
        let result = self.item(item, new);
        let is_guessing = self.is_guessing;
        self.is_guessing |= was_guessing;
        let Err(error) = result else { return Ok(()) };
        let is_own = error.span().is_some_and(|span| item.span.covers(span));
        let cause = match error.code.as_str() {
            SKIPPED => *error,
            "name" if is_own && context.file.may_have_more_names.get() => {
                error.note("a preprocessor may define it")
            }
            "type" | "name" if is_own && is_guessing => Diagnostic {
                message: "its type depends on something that lqc does not model".to_owned(),
                notes: vec![error.message.clone()],
                help: None,
                ..*error
            },
            _ => return Err(error),
        };
        self.here = context;
        self.output.statements.truncate(output.0);
        self.output.definitions.truncate(output.1);
        self.uses.truncate(uses);
        self.program.types.equations.truncate(equations);
        *new = Scope::default();
        self.skip(item, cause, new);
        Ok(())
    }

    fn skip(&mut self, item: &Item, cause: Diagnostic, new: &mut Scope) {
        let names = names_of(item);
        let listed: Vec<_> =
            names.iter().map(|it| format!("{}{}", self.here.prefix, it.text)).collect();
        let name = if listed.is_empty() { "_".to_owned() } else { listed.join(", ") };
        let skipped = self.record_skip(name, item.span, cause);
        let Footprint { variables: mentioned, touches_state } = self.footprint(item.span);
        let text = self.program.sources.text(item.span);
        let computed = if touches_state { Reach::ForGood } else { Reach::InPassing };
        let may_compute = text.split_whitespace().skip(1).any(|word| word == "let");
        mentioned.iter().for_each(|binder| self.binder_mut(*binder).usage = Usage::Outside);
        let unread = |this: &Self| {
            let message = format!("`{}` is skipped", this.program.skipped[skipped].name);
            Scope::unread(*error(SKIPPED, message, item.span, "it is defined here"))
        };
        let reach = match &item.kind {
            ItemKind::Let(_) | ItemKind::External(_) => {
                for name in &names {
                    let binder = self.skipped_variable(name, skipped);
                    self.binder_mut(binder).reaches_state = touches_state;
                    self.define(name, binder);
                    new.values.insert(name.text.clone(), Value::Variable(binder));
                }
                let is_function = |binding: &Binding| {
                    binding.pattern.as_variable().is_some()
                        && (binding.value.is_function()
                            || matches!(binding.value.kind, ExprKind::Lazy(_)))
                };
                match &item.kind {
                    ItemKind::Let(all) if !all.bindings.iter().all(is_function) => Some(computed),
                    _ => None,
                }
            }
            ItemKind::Types { declarations, .. } => {
                for declaration in declarations {
                    let scheme = self.unmodelled_scheme(declaration.parameters.len(), item.span);
                    new.types.insert(declaration.name.text.clone(), scheme);
                }
                self.here.file.may_have_more_names.set(true);
                None
            }
            ItemKind::Classes(names, _) => {
                self.declare_classes(names, new);
                Some(if may_compute { computed } else { Reach::ByClients })
            }
            ItemKind::Module(..) | ItemKind::RecursiveModules(_) => {
                for name in &names {
                    let module = self.new_module(unread(self));
                    new.modules.insert(name.text.clone(), module);
                }
                Some(computed)
            }
            ItemKind::Open(_) => {
                self.here.scope = unread(self);
                Some(computed)
            }
            ItemKind::Include(_) => {
                *new = unread(self);
                Some(computed)
            }
            ItemKind::Expression(_) => Some(computed),
            _ => {
                self.here.file.may_have_more_names.set(true);
                Some(computed)
            }
        };
        self.output.statements.extend(reach.map(|reach| Statement::Skipped(skipped, reach)));
    }

    /// A functor's body is typed for each application, but each item of it is listed once.
    pub(super) fn record_skip(&mut self, name: String, span: Span, cause: Diagnostic) -> usize {
        let all = &mut self.program.skipped;
        *self.skipped_places.entry(span).or_insert_with(|| {
            all.push(Skipped { name, span, cause, reach: Reach::ThroughUses, is_used: false });
            all.len() - 1
        })
    }

    pub(super) fn skipped_variable(&mut self, name: &Name, skipped: usize) -> Binder {
        let ty = self.types().unknown(u32::MAX);
        let binder = self.new_binder(name, ty);
        let info = self.binder_mut(binder);
        (info.parameters, info.skipped, info.is_guessed) = (Rc::new([ty]), Some(skipped), true);
        binder
    }

    /// The name of a class is that of a type too.
    pub(super) fn declare_classes(&mut self, names: &[Name], new: &mut Scope) {
        for name in names {
            new.types.insert(name.text.clone(), self.unmodelled_scheme(0, name.span));
        }
    }

    pub(super) fn unmodelled_scheme(&mut self, arity: usize, origin: Span) -> Scheme {
        self.has_unmodelled_types = true;
        Scheme { parameters: self.unknowns(arity).into(), ty: self.base(Head::Unmodelled, origin) }
    }
}

fn names_of(item: &Item) -> Vec<&Name> {
    match &item.kind {
        ItemKind::Let(definitions) => definitions.variables().collect(),
        ItemKind::External(external) => vec![&external.name],
        ItemKind::Types { declarations, .. } => declarations.iter().map(|it| &it.name).collect(),
        ItemKind::Module(name, _) | ItemKind::ModuleType { name, .. } => vec![name],
        ItemKind::RecursiveModules(all) => all.iter().map(|(name, ..)| name).collect(),
        ItemKind::Classes(names, _) => names.iter().collect(),
        ItemKind::Exception(Extension::Alias(name, _)) => vec![name],
        _ => Vec::new(),
    }
}
