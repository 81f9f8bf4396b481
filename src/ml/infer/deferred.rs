//! Definitions of the library, each typed when a program first uses it.

use std::cell::RefCell;
use std::rc::Rc;

use super::scope::Scope;
use super::skip::{is_skip, unmodelled};
use super::value::Value;
use super::{Context, Typer};
use crate::ml::syntax::{Item, ItemKind, Name};
use crate::ml::typed::Statement;
use crate::ml::{Outcome, error};

pub struct Deferred {
    /// The path of its module.
    prefix: Rc<str>,
    state: RefCell<State>,
}

enum State {
    Waiting(Box<(Item, Context)>),
    BeingTyped,
    Typed(Scope),
    /// It needs something that lqc does not model.
    Unmodelled,
}

impl Deferred {
    pub fn has_prefix(&self, prefix: &str) -> bool {
        *self.prefix == *prefix
    }
}

impl Typer<'_> {
    /// Binds the names of a `let`, a `val` or an `external` without typing it. Says whether it did.
    pub(super) fn defer(&mut self, item: &Item, new: &mut Scope) -> bool {
        let names: Vec<&Name> = match &item.kind {
            ItemKind::Let(definitions) => definitions.variables().collect(),
            ItemKind::External(external) => vec![&external.name],
            _ => return false,
        };
        // A file of the library is checked against its signatures, which nothing else would use.
        let file = &self.here.file;
        let is_specified = |name: &&Name| {
            let specifications = &file.specifications;
            specifications.signatures.contains_key(&name.span)
                || specifications.measures.contains(&name.span)
        };
        if file.is_users && names.iter().any(is_specified) {
            return false;
        }
        let state = State::Waiting(Box::new((item.clone(), self.here.clone())));
        let deferred =
            Rc::new(Deferred { prefix: self.here.prefix.clone(), state: RefCell::new(state) });
        for name in names {
            new.values.insert(name.text.clone(), Value::Deferred(deferred.clone()));
        }
        true
    }

    /// The value of this name, typed if it has not been.
    pub(super) fn force(&mut self, value: Value, name: &Name) -> Outcome<Value> {
        let Value::Deferred(deferred) = value else { return Ok(value) };
        let state = match deferred.state.replace(State::BeingTyped) {
            State::Waiting(waiting) => {
                let (item, context) = *waiting;
                match self.type_deferred(&item, context) {
                    Ok(defined) => State::Typed(defined),
                    Err(error) if is_skip(&error) => State::Unmodelled,
                    Err(error) => return Err(error),
                }
            }
            state => state,
        };
        let value = match &state {
            State::Typed(defined) => Ok(defined.values[&name.text].clone()),
            State::Unmodelled => {
                Err(unmodelled(&format!("`{}{}`", deferred.prefix, name.text), name.span))
            }
            _ => {
                let message = format!("`{}` depends on itself", name.text);
                Err(error("type", message, name.span, "through this use"))
            }
        };
        deferred.state.replace(state);
        value
    }

    fn type_deferred(&mut self, item: &Item, context: Context) -> Outcome<Scope> {
        let (slot, mut defined) = (context.slot, Scope::default());
        // The definition that happens to use it first has no bearing on it.
        let equations = std::mem::take(&mut self.program.types.equations);
        let (uses, is_guessing) = (self.uses.len(), self.is_guessing);
        let typed = self.within(context, |this| this.apart(|this| this.item(item, &mut defined)));
        self.uses.truncate(uses);
        (self.program.types.equations, self.is_guessing) = (equations, is_guessing);
        let statements = typed?.1.statements;
        if let Some(slot) = slot {
            self.program.slots[slot].extend(statements);
        } else if !statements.iter().all(|it| matches!(it, Statement::Functions(_))) {
            let slot = self.program.slots.len();
            self.program.slots.push(statements);
            for binder in defined.values.values().filter_map(Value::binder) {
                self.binder_mut(binder).slot = Some(slot);
            }
        }
        Ok(defined)
    }
}
