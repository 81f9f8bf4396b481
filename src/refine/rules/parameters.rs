//! What the template of a function or a loop takes, besides and instead of its own parameters.
//!
//! - *Ghosts* are the symbols that its free variables and its function arguments mention. They let a
//!   refinement depend on values that the function is never given.
//! - *Fixed* arguments are passed on unchanged by each recursive call, and need no refinement.
//! - *State* is the locations that it can reach. Their contents are further arguments and results.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Generator;
use crate::anf::{Function, Type, Var};
use crate::logic::{Symbol, Term};
use crate::refine::constraints::Binder;
use crate::refine::speculation::ArgumentSite;
use crate::refine::stop::Flow;
use crate::refine::value::layout::{Binding, Flat, Layout};
use crate::refine::value::template::MustAlias;
use crate::refine::value::{Closure, Footprint, Location, TemplateId, Value};

/// For each parameter, its value if it is fixed. Those past the end vary.
pub type Fixed<'p> = [Option<Value<'p>>];

impl<'p> Generator<'p> {
    /// Unless `scalars_too`, only arguments with deep parts are fixed, so that the refinement of a
    /// result speaks of the parameters.
    pub fn fixed_arguments(
        &self,
        closure: &Closure<'p>,
        arguments: &[Value<'p>],
        scalars_too: bool,
    ) -> Vec<Option<Value<'p>>> {
        let unchanged = &self.facts.group(closure.closed.group).unchanged;
        let parameters = closure.function().parameters.iter().zip(arguments).zip(unchanged);
        let fixed = |((parameter, argument), unchanged): ((&Var, &Value<'p>), &bool)| {
            let is_deep = || !self.layouts.of(&self.type_of(*parameter)).is_shallow();
            (*unchanged && (scalars_too || is_deep())).then(|| argument.clone())
        };
        parameters.map(fixed).collect()
    }

    /// Adds to the footprint all the locations that its own lead to, which are the state, and the
    /// global scope.
    pub fn reachable_state(&mut self, footprint: &mut Footprint) -> Flow<Vec<Location>> {
        self.templates.global_scope.iter().for_each(|term| footprint.add_term(term));
        let mut pending: Vec<Location> = footprint.locations.iter().copied().collect();
        while let Some(location) = pending.pop() {
            let inner = Footprint::of(&self.content(location)?).locations;
            pending.extend(inner.into_iter().filter(|found| footprint.locations.insert(*found)));
        }
        Ok(footprint.locations.iter().copied().collect())
    }

    /// The varying parameters, and then the state.
    pub fn parameter_bindings(
        &self,
        function: &Function,
        fixed: &Fixed<'p>,
        state: &[Location],
    ) -> Vec<Binding> {
        let binding = |parameter: Var| {
            let name = self.program.variable(parameter).name.clone().unwrap_or_default();
            (name, self.layouts.of(&self.type_of(parameter)))
        };
        let parameters = varying(function.parameters.clone(), fixed).into_iter().map(binding);
        parameters.chain(state.iter().map(|location| self.memory.binding(*location, ""))).collect()
    }

    /// The varying arguments and the state, taken apart.
    pub fn flatten_arguments(
        &mut self,
        function: &Function,
        arguments: &[Value<'p>],
        fixed: &Fixed<'p>,
        state: &[Location],
    ) -> Flow<Flat<'p>> {
        let values = [varying(arguments.to_vec(), fixed), self.contents(state)?].concat();
        let mut flat = Flat::default();
        for (value, (_, layout)) in
            values.iter().zip(self.parameter_bindings(function, fixed, state))
        {
            layout.flatten(value, &Term::bool(true), &mut flat);
        }
        Ok(flat)
    }

    /// Speculates that each location among the first call's arguments is there in every later call.
    pub fn must_alias(&self, function: &Function, first: &Flat<'p>) -> Vec<Option<MustAlias>> {
        let varying = &self.speculation.refuted().varying_cells;
        let alias = |(position, (_, value, ty)): (usize, &(_, Value<'p>, Type))| {
            let site = ArgumentSite { calls: self.frame.calls, function: function.var, position };
            let location = location_of(value, ty).filter(|_| !varying.contains(&site))?;
            Some(MustAlias { location, site })
        };
        first.deep.iter().enumerate().map(alias).collect()
    }

    /// The same, and those locations become part of the footprint.
    pub fn add_must_alias(
        &mut self,
        function: &Function,
        arguments: &[Value<'p>],
        fixed: &Fixed<'p>,
        footprint: &mut Footprint,
    ) -> Flow<Vec<Option<MustAlias>>> {
        let flat = self.flatten_arguments(function, arguments, fixed, &[])?;
        let aliases = self.must_alias(function, &flat);
        footprint.locations.extend(aliases.iter().flatten().map(|alias| alias.location));
        Ok(aliases)
    }

    pub fn confirm_must_alias(&mut self, alias: MustAlias, argument: &Value<'p>, ty: &Type) {
        if location_of(argument, ty) != Some(alias.location) {
            _ = self.speculation.refute(|refuted| _ = refuted.varying_cells.insert(alias.site));
        }
    }

    /// Binds all of a function's arguments, and its state. Also gives the κ's arguments.
    pub fn bind_arguments(
        &mut self,
        template: TemplateId,
        ghosts: &[Term],
        fixed: &Fixed<'p>,
        state: &[Location],
    ) -> (Vec<Value<'p>>, Rc<[Term]>) {
        let (mut arguments, scope) = self.bind_template(template, ghosts, None);
        let contents = arguments.split_off(arguments.len() - state.len());
        for (location, content) in state.iter().zip(contents) {
            self.memory.set(&mut self.builder, *location, content);
        }
        for (position, argument) in fixed.iter().enumerate() {
            argument.iter().for_each(|argument| arguments.insert(position, argument.clone()));
        }
        (arguments, scope)
    }

    /// Keeps what is needed to show a solution of these templates as a type.
    pub fn record_binder(
        &mut self,
        function: &'p Function,
        templates: &[TemplateId],
        ghosts: &[Term],
        fixed: &Fixed<'p>,
        free: &[Var],
    ) {
        if !self.program.sources.is_users(function.span) {
            return;
        }
        let fixed = function.parameters.iter().zip(fixed);
        let fixed = fixed.filter_map(|(var, value)| Some((*var, value.as_ref()?)));
        let free = free.iter().rev().filter_map(|var| Some((*var, self.frame.values.get(var)?)));
        let mut visible = Vec::new();
        for (var, value) in fixed.chain(free) {
            let Some(name) = &self.program.variable(var).name else { continue };
            let layout = self.layouts.of(&self.type_of(var));
            if !matches!((&*layout, value), (Layout::Deep(_), _) | (_, Value::JoinPoint(..))) {
                visible.extend(layout.named_scalars(value, name));
            }
        }
        self.record.binders.push(Binder {
            function: function.var,
            role: function.role,
            span: function.span,
            parameters: function.parameters.clone(),
            result: function.result.clone(),
            arguments: templates[0].kappa(),
            outcome: templates.get(1).map(|template| template.kappa()),
            ghosts: ghosts.iter().filter_map(Term::as_symbol).collect(),
            visible,
        });
    }
}

/// The symbols that the deep parts of some values mention, apart from their measures.
pub fn deep_symbols(flat: &Flat) -> BTreeSet<Symbol> {
    let mut footprint = Footprint::default();
    for (_, value, _) in &flat.deep {
        footprint.add(if matches!(value, Value::Tuple(_)) { value.content() } else { value });
    }
    footprint.symbols
}

pub fn varying<T>(arguments: Vec<T>, fixed: &Fixed) -> Vec<T> {
    let is_varying = |(at, _): &(usize, T)| fixed.get(*at).is_none_or(Option::is_none);
    arguments.into_iter().enumerate().filter(is_varying).map(|(_, one)| one).collect()
}

fn location_of(value: &Value, ty: &Type) -> Option<Location> {
    match if matches!(ty, Type::Array(_)) { value.content() } else { value } {
        Value::Location(location) => Some(*location),
        _ => None,
    }
}
