//! What the clients of a library can do: which of its functions they call, and after what.

use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::Client;
use super::{Lowerer, integer, just};
use crate::anf::*;
use crate::ml::typed::{self, Binder, Export, FunctorInstance, Kind, Statement, Usage};
use crate::source::{FileId, Span};

/// A value that clients can use, and how a signature shows it to them.
#[derive(Clone, Copy)]
pub struct Offered<'t> {
    pub binder: Binder,
    pub export: Option<&'t Export>,
}

impl<'t> Lowerer<'t> {
    /// Of these top-level definitions, those that clients use and those that have a signature.
    pub(super) fn offered(
        &self,
        definitions: &[Binder],
        exports: &'t [Export],
    ) -> Vec<Offered<'t>> {
        let (all, mut exports) = (exports, FxHashMap::<Binder, Vec<&Export>>::default());
        for export in all.iter().rev() {
            // Two signatures may show one value at two types.
            let views = exports.entry(export.binder).or_default();
            views.extend((views.is_empty() || export.view.is_some()).then_some(export));
        }
        let mut others: Vec<_> = exports.keys().copied().collect();
        let own: FxHashSet<_> = definitions.iter().collect();
        // An interface may promise a value that lqc does not have.
        others.retain(|it| self.typed.binder(*it).skipped.is_some() && !own.contains(it));
        others.sort();
        let is_offered = |binder: &Binder| match &self.typed.binder(*binder).signature {
            Some(signature) => !signature.assumed,
            None if !self.is_library => false,
            None if self.typed.has_interface => exports.contains_key(binder),
            None => exports.contains_key(binder) && self.is_left_to_callers(*binder),
        };
        let all = definitions.iter().copied().chain(others).filter(is_offered);
        let each_view = |binder| match exports.get(&binder) {
            Some(views) => views.iter().map(|it| Offered { binder, export: Some(it) }).collect(),
            None => vec![Offered { binder, export: None }],
        };
        all.flat_map(each_view).collect()
    }

    /// Whether nothing else in the file uses it, or only a cycle of functions that nothing uses.
    fn is_left_to_callers(&self, binder: Binder) -> bool {
        let info = self.typed.binder(binder);
        let is_cycle = info.group.as_ref().is_some_and(|group| {
            let mut members = group.functions.iter();
            members.all(|(member, _)| self.typed.binder(*member).usage == Usage::InGroup)
        });
        info.span.file == FileId(0) && (info.usage == Usage::Unused || is_cycle)
    }

    /// Makes an entry of each value, after what other calls may have done to the library's state.
    pub(super) fn library_entries(&mut self, offered: &[Offered<'t>]) {
        if self.is_library {
            self.earlier_calls(offered);
        }
        for one in offered {
            match self.typed.binder(one.binder).skipped {
                Some(skipped) => self.skipped_item(skipped, Reach::ByClients),
                None => self.entry(*one, true, None, |_| {}),
            }
        }
    }

    pub(super) fn note_hidden_functions(&mut self) {
        let typed = self.typed;
        let exported: FxHashSet<_> = typed.exports.iter().map(|export| export.binder).collect();
        let is_hidden = |binder: &Binder| {
            typed.types.as_arrow(typed.binder(*binder).ty).is_some()
                && !exported.contains(binder)
                && self.is_left_to_callers(*binder)
        };
        self.program.clients.has_hidden_function =
            self.is_library && typed.definitions.iter().any(is_hidden);
    }

    pub(super) fn note_callable(&mut self) {
        for export in &self.typed.exports {
            let (info, types) = (self.typed.binder(export.binder), &self.typed.types);
            let seen = self.seen_type(Offered { binder: export.binder, export: Some(export) });
            if info.signature.is_none()
                && types.uncurry(seen).0.iter().all(|(_, ty)| self.is_inventable(*ty))
            {
                let var = self.values.get(&export.binder).and_then(Atom::var);
                self.program.clients.callable.extend(var);
            }
        }
    }

    /// Any number of calls, in any order, before the one that an entry makes.
    pub(super) fn earlier_calls(&mut self, offered: &[Offered<'t>]) {
        self.program.clients.earlier_calls = self.any_calls(offered);
    }

    fn any_calls(&mut self, offered: &[Offered<'t>]) -> Option<EarlierCalls> {
        let is_stateful = |one: &&Offered| {
            let info = self.typed.binder(one.binder);
            info.reaches_state && info.skipped.is_none()
        };
        let stateful: Vec<_> = offered.iter().filter(is_stateful).copied().collect();
        let span = self.typed.binder(stateful.first()?.binder).span;
        let (parameter, mut earlier) = (self.temporary(Type::unit(), span), None);
        let calls = self.repeat(Some("clients"), parameter, Atom::UNIT, span, |this, again| {
            let names = stateful.iter().map(|one| this.name_of(*one)).collect();
            let (choice, number) = this.choice("a client calls", names, span);
            let is_done = this.compare(Comparison::Equal, &number, &integer(0), span);
            let more = this.block(span, |this| {
                let calls = (stateful.iter().zip(1..))
                    .filter_map(|(one, own)| this.earlier_call(*one, &number, own));
                earlier = Some(EarlierCalls { choice, calls: calls.collect() });
                this.apply(again, vec![Atom::UNIT], span)
            });
            Expr::If(is_done, just(Atom::UNIT, span), more)
        });
        let step = self.let_var(calls, Type::unit(), span);
        self.program.clients.earlier_steps.push(step);
        earlier
    }

    fn name_of(&self, Offered { binder, export }: Offered) -> String {
        export.map_or(&self.typed.binder(binder).name, |export| &export.path).clone()
    }

    /// Makes the call if `chosen` is `own`. Its failures are found in its own entry, and a client
    /// can go on after any exception.
    fn earlier_call(
        &mut self,
        offered: Offered<'t>,
        chosen: &Atom,
        own: i128,
    ) -> Option<ClientCall> {
        let (span, mut made) = (self.typed.binder(offered.binder).span, None);
        let is_chosen = self.compare(Comparison::Equal, chosen, &integer(own), span);
        self.only_if(is_chosen, span, |this| {
            let body = this.block(span, |this| {
                made = Some(this.call_and_use(offered, false));
                Expr::Atom(Atom::UNIT)
            });
            let call = this.catching(body, Type::unit(), None, |_, _| Expr::Atom(Atom::UNIT));
            this.perform(call, span);
        });
        made
    }

    /// Each entry of a functor applies it anew, and defines only the functions that it needs.
    pub(super) fn functor_entries(
        &mut self,
        instance: &'t FunctorInstance,
        only: Option<&'t Export>,
    ) {
        let mut statements = Vec::new();
        self.statements_of(instance, &mut statements);
        let offered = match only {
            Some(export) => vec![Offered { binder: export.binder, export: Some(export) }],
            None => self.offered(&instance.definitions, &instance.exports),
        };
        let (skipped, offered): (Vec<Offered>, Vec<_>) =
            offered.iter().partition(|one| self.typed.binder(one.binder).skipped.is_some());
        for skipped in skipped.iter().filter_map(|one| self.typed.binder(one.binder).skipped) {
            self.skipped_item(skipped, Reach::ByClients);
        }
        let is_stateful = |one: &&Offered| self.typed.binder(one.binder).reaches_state;
        let stateful: Vec<_> = offered.iter().filter(is_stateful).copied().collect();
        let count = self.program.entries.len();
        for one in &offered {
            self.entry(*one, true, Some(instance), |this| {
                let needed = this.needed(&statements, &mut FxHashSet::from_iter([one.binder]));
                needed.into_iter().for_each(|statement| this.statement(statement));
            });
        }
        // One more entry for what those leave out: the body itself, and calls that follow others.
        let needed = self.needed(&statements, &mut stateful.iter().map(|one| one.binder).collect());
        let work = needed.iter().find_map(|statement| self.place_of_work(statement));
        let first = stateful.first().map(|one| self.typed.binder(one.binder).span);
        let span = first.or(work.filter(|_| self.program.entries.len() == count));
        let Some(span) = span.filter(|_| only.is_none()) else { return };
        let body = self.block(span, |this| {
            needed.into_iter().for_each(|statement| this.statement(statement));
            // A witness cannot make these calls, so no run does.
            this.in_proofs(span, |this| {
                this.any_calls(&stateful);
                for one in &stateful {
                    this.in_proofs(span, |this| _ = this.call_and_use(*one, true));
                }
            });
            Expr::Atom(Atom::UNIT)
        });
        let (name, functor) = (instance.name.clone(), Some(instance.name.clone()));
        self.program.entries.push(Entry {
            name,
            body,
            may_raise: true,
            arguments: Vec::new(),
            functor,
        });
    }

    pub(super) fn call_and_use(&mut self, offered: Offered<'t>, may_raise: bool) -> ClientCall {
        let span = self.typed.binder(offered.binder).span;
        let call = self.client_call(offered, InputKind::Client, may_raise);
        // The library may put an argument in its state.
        self.hand_out_cells(&call.values(), span);
        let expr = self.handing_out_exceptions(call.expr, &call.ty, &[], span);
        let result = self.let_atom(expr, call.ty, span);
        let arguments = call.arguments.into_iter().map(|(label, _, supply)| (label, supply));
        ClientCall {
            name: self.name_of(offered),
            arguments: arguments.collect(),
            result: self.give_to(Client { name: "the client", span }, result, call.seen),
        }
    }

    fn place_of_work(&self, statement: &Statement) -> Option<Span> {
        match statement {
            Statement::Skipped(skipped, _) => Some(self.typed.skipped[*skipped].span),
            Statement::Functions(_) => None,
            _ => (statement.values().into_iter())
                .find_map(|value| (!matches!(value.kind, Kind::Input(_))).then_some(value.span)),
        }
    }

    /// Whether computing it makes no difference to a run.
    fn is_inert(&self, value: &typed::Expr) -> bool {
        match value.uncast().kind {
            Kind::Input(_) => self.typed.types.as_arrow(value.ty).is_some(),
            Kind::Variable(binder, _) => self.typed.binder(binder).skipped.is_none(),
            _ => false,
        }
    }

    pub(super) fn statements_of(
        &self,
        instance: &'t FunctorInstance,
        all: &mut Vec<&'t Statement>,
    ) {
        instance.parent.inspect(|parent| self.statements_of(&self.typed.functors[*parent], all));
        instance.statements.iter().for_each(|statement| self.flatten(statement, all));
    }

    fn flatten(&self, statement: &'t Statement, all: &mut Vec<&'t Statement>) {
        match statement {
            Statement::Slot(slot) => {
                self.typed.slots[*slot].iter().for_each(|it| self.flatten(it, all))
            }
            _ => all.push(statement),
        }
    }

    /// The statements, without the functions that neither the others nor `used` lead to.
    /// Adds to `used` all that they mention.
    pub(super) fn needed(
        &self,
        statements: &[&'t Statement],
        used: &mut FxHashSet<Binder>,
    ) -> Vec<&'t Statement> {
        let mut kept = Vec::new();
        for statement in statements.iter().rev() {
            let defined = match statement {
                Statement::Functions(group) => group.functions.iter().map(|it| it.0).collect(),
                Statement::Value(pattern, value, _)
                    if pattern.is_plain() && self.is_inert(value) =>
                {
                    pattern.binders()
                }
                _ => Vec::new(),
            };
            if !defined.is_empty() && defined.iter().all(|binder| !used.contains(binder)) {
                continue;
            }
            let mut pending: Vec<&typed::Expr> = statement.values();
            while let Some(expr) = pending.pop() {
                match &expr.kind {
                    Kind::Variable(binder, _) => _ = used.insert(*binder),
                    Kind::Block(inner, _) => {
                        let mut hidden = Vec::new();
                        let slots = inner.iter().filter(|it| matches!(it, Statement::Slot(_)));
                        slots.for_each(|slot| self.flatten(slot, &mut hidden));
                        pending.extend(hidden.into_iter().flat_map(Statement::values));
                    }
                    _ => {}
                }
                pending.extend(expr.parts());
            }
            kept.push(*statement);
        }
        kept.reverse();
        kept
    }
}
