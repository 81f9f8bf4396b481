//! The items of a structure.

use std::rc::Rc;

use super::definition::Place;
use super::module_type::ModuleType;
use super::scope::Scope;
use super::skip::unmodelled;
use super::value::Value;
use super::{Context, Typer, distinct};
use crate::ml::syntax::{self, Extension, Item, ItemKind, Name};
use crate::ml::typed::*;
use crate::ml::types::{Head, Ty};
use crate::ml::{Outcome, lexer};

impl Typer<'_> {
    /// Types the items, brings their names into scope, and gives those that they export.
    pub(super) fn structure(&mut self, items: &[Item]) -> Outcome<Scope> {
        let mut exports = Scope::default();
        let has_a_place = !self.here.is_local || self.here.slot.is_some();
        let is_lazy = self.here.file.is_lazy && has_a_place;
        let outer = (std::mem::take(&mut self.here.type_variables), self.here.variable_level);
        self.here.variable_level = self.here.level + 1;
        for item in items {
            self.here.type_variables.clear();
            let mut new = Scope::default();
            if !(is_lazy && self.defer(item, &mut new)) {
                self.item_or_skip(item, &mut new)?;
            }
            self.here.scope.open(&new);
            exports.open(&new);
        }
        (self.here.type_variables, self.here.variable_level) = outer;
        if !self.here.file.is_toplevel {
            refuse_repeated_names(items)?;
        }
        Ok(exports)
    }

    /// Adds the names that the item defines to `new`.
    pub(super) fn item(&mut self, item: &Item, new: &mut Scope) -> Outcome<()> {
        match &item.kind {
            ItemKind::Let(definitions) => self.item_definitions(definitions, new)?,
            ItemKind::Expression(expr) => {
                let start = self.uses.len();
                let statement = self.deeper(|this| this.locally(|this| this.effect(expr)))?;
                self.output.statements.push(statement);
                self.mark_used(start, &[]);
            }
            ItemKind::Types { recursive, declarations, .. } => {
                self.declare_types(*recursive, declarations, None, new)?;
            }
            ItemKind::Extension { parameters, path, constructors } => {
                let data = self.extensible(path)?;
                for constructor in constructors {
                    self.extend(data, parameters, constructor, new)?;
                }
            }
            ItemKind::Exception(exception) => self.declare_exception(exception, new)?,
            ItemKind::External(external) => {
                new.values.insert(external.name.text.clone(), self.external(external)?);
            }
            ItemKind::Module(name, module) => {
                let module = self.inside_module(name, |this| this.module(module))?;
                new.modules.extend((&*name.text != "_").then(|| (name.text.clone(), module)));
            }
            ItemKind::ModuleType { name, definition, .. } => {
                let ty = ModuleType::new(name, definition.as_ref(), &self.here);
                self.check_module_type(&ty)?;
                new.module_types.insert(name.text.clone(), Rc::new(ty));
            }
            ItemKind::Open(module) => {
                let is_hidden = self.here.is_hidden || self.here.file.is_library;
                let context = Context { is_hidden, ..self.here.clone() };
                let opened = self.within(context, |this| this.module(module))?;
                self.here.scope.open(opened.structure(module.span)?);
            }
            ItemKind::Include(module) => new.open(self.module(module)?.structure(module.span)?),
            ItemKind::RecursiveModules(_) => {
                return Err(unmodelled("recursive modules", item.span));
            }
            ItemKind::Classes(names, _) if self.is_class_type(item) => {
                self.declare_classes(names, new)
            }
            ItemKind::Classes(_, construct) | ItemKind::Unmodelled(construct) => {
                return Err(unmodelled(&construct.what, construct.span));
            }
            ItemKind::Value(..) | ItemKind::DeclaredModule { .. } | ItemKind::IncludeType(_) => {
                unreachable!("the parser makes these only in a signature")
            }
        }
        Ok(())
    }

    fn is_class_type(&self, item: &Item) -> bool {
        self.program.sources.text(item.span).split_whitespace().nth(1) == Some("type")
    }

    pub(super) fn inside_module<T>(
        &mut self,
        name: &Name,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let inner = format!("{}{}.", self.here.prefix, name.text).into();
        let outer = std::mem::replace(&mut self.here.prefix, inner);
        let result = inside(self);
        self.here.prefix = outer;
        result
    }

    /// Runs `inside` as part of an expression.
    pub(super) fn locally<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.here.is_local, true), self.here.slot.take());
        let result = inside(self);
        (self.here.is_local, self.here.slot) = outer;
        result
    }

    fn item_definitions(&mut self, written: &syntax::Definitions, new: &mut Scope) -> Outcome<()> {
        let (start, first) = (self.uses.len(), self.output.statements.len());
        let is_top = !self.here.is_local && (self.here.file.is_users || self.here.slot.is_none());
        let bound = self.definitions(written, if is_top { Place::Top } else { Place::Item })?;
        bound.export(new);
        if is_top {
            self.note_top_values(first);
        }
        let reaches_state =
            self.uses[start..].iter().any(|used| self.program.binder(*used).reaches_state);
        let mut values = self.output.statements[first..].iter().flat_map(Statement::values);
        let is_computed = !values.all(|value| self.is_value(value, true));
        for (name, binder) in &bound.variables {
            let info = self.program.binder(*binder);
            let is_state = is_computed && self.may_hold_state(info.ty);
            let is_users = self.here.file.is_users;
            self.binder_mut(*binder).reaches_state = reaches_state || is_users && is_state;
            self.binder_mut(*binder).is_guessed = self.is_guessing;
            self.define(name, *binder);
            new.values.insert(name.text.clone(), Value::Variable(*binder));
        }
        self.mark_used(start, &bound.variables);
        Ok(())
    }

    /// Tells the variables of the statements from this one on what they are defined as.
    fn note_top_values(&mut self, first: usize) {
        for statement in &self.output.statements[first..] {
            match statement {
                Statement::Functions(group) => {
                    for (binder, _) in &group.functions {
                        self.program.binders[binder.index()].group = Some(group.clone());
                    }
                }
                Statement::Value(pattern, Expr { kind: Kind::Literal(literal), .. }, _) => {
                    if let Some(binder) = pattern.as_variable() {
                        self.program.binders[binder.index()].constant = Some(literal.clone());
                    }
                }
                _ => {}
            }
        }
    }

    /// Whether a value of the type can change, or can hide something that does.
    pub(super) fn may_hold_state(&self, ty: Ty) -> bool {
        self.types().mentions(ty, |head| match head {
            Head::Data(data) => {
                let declaration = self.types().data(data);
                declaration.fields().any(|field| field.mutable)
                    || declaration.is_abstract() && declaration.representation.is_none()
            }
            _ => matches!(head, Head::Array | Head::Arrow(_) | Head::Unmodelled),
        })
    }

    /// Takes the uses from `start` on as those of a top-level item, which defines `group`.
    pub(super) fn mark_used(&mut self, start: usize, group: &[(Name, Binder)]) {
        if self.here.is_local {
            return;
        }
        for binder in self.uses.split_off(start) {
            let is_own = group.iter().any(|(_, own)| *own == binder);
            self.binder_mut(binder).usage = if is_own { Usage::InGroup } else { Usage::Outside };
        }
    }

    /// Makes the variable one of a structure's, which its path names.
    pub(super) fn define(&mut self, name: &Name, binder: Binder) {
        let (prefix, text) = (self.here.prefix.clone(), &name.text);
        self.binder_mut(binder).name = match lexer::is_identifier(text) {
            true => format!("{prefix}{text}"),
            false => format!("{prefix}( {text} )"),
        };
        if self.here.file.is_users && !self.here.is_local {
            self.output.definitions.push(binder);
            self.defined.entry(text.clone()).or_default().push(binder);
        }
    }
}

fn refuse_repeated_names(items: &[Item]) -> Outcome<()> {
    let (mut types, mut exceptions, mut modules) = (Vec::new(), Vec::new(), Vec::new());
    for item in items {
        match &item.kind {
            ItemKind::Types { declarations, .. } => {
                types.extend(declarations.iter().map(|declaration| &declaration.name))
            }
            ItemKind::Exception(exception) => exceptions.push(exception.name()),
            ItemKind::Extension { constructors, .. } => {
                exceptions.extend(constructors.iter().map(Extension::name))
            }
            ItemKind::Module(name, _) => modules.push(name),
            _ => {}
        }
    }
    distinct("type", types)?;
    let extends = items.iter().any(|item| matches!(item.kind, ItemKind::Extension { .. }));
    distinct(if extends { "constructor" } else { "exception" }, exceptions)?;
    distinct("module", modules)
}
