//! Templates for recursive functions: a copy for each call site, with ghost parameters.
//!
//! The ghosts are the symbols that the function's free variables and its function arguments
//! mention. They let a refinement depend on values that the function is never given.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::builder::Purpose;
use super::call::Trust;
use super::expression::named_scalars;
use super::layout::{Flat, Layout};
use super::path::{Floor, Path};
use super::pin::Pins;
use super::template::{Subject, TemplateId};
use super::value::{Closure, Definition, Location, Reach, Store, TypeArguments, Value};
use super::{Binder, Copies, Generator};
use crate::anf::{CallLabel, Function, Var};
use crate::logic::{Head, Symbol, Term};

/// One copy of a group of functions.
pub struct Instance<'p> {
    /// For each function, as [`Generator::call_templates`] gives them.
    templates: Vec<Vec<TemplateId>>,
    ghosts: Vec<Term>,
    /// The arguments that every call has, which are known better than a template could know them.
    fixed: Vec<Option<Value<'p>>>,
    state: Vec<Location>,
    pub reach: Reach,
}

/// An instance that serves all calls of one definition, at some types.
pub type SharedInstance<'p> = (Rc<Definition<'p>>, TypeArguments, Trust, Rc<Instance<'p>>);

impl<'p> Generator<'p> {
    pub fn call_shared(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let (key, trust) = (closure.definition.group.functions[0].var, self.frame.trust);
        let known =
            self.instances.get(&key).into_iter().flatten().find(|(definition, types, own, _)| {
                Rc::ptr_eq(definition, &closure.definition)
                    && *types == closure.types
                    && *own == trust
            });
        let instance = match known {
            Some((.., instance)) => instance.clone(),
            None => {
                let instance = self.instance(closure, None, None)?;
                let shared =
                    (closure.definition.clone(), closure.types.clone(), trust, instance.clone());
                self.instances.entry(key).or_default().push(shared);
                instance
            }
        };
        self.call_instance(&instance, closure.position, arguments, label)
    }

    pub fn call_instance(
        &mut self,
        instance: &Instance<'p>,
        position: usize,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let arguments = varying(arguments, &instance.fixed);
        self.call_template(
            &instance.templates[position],
            &instance.ghosts,
            arguments,
            &instance.state,
            label,
        )
    }

    /// ```text
    /// F = Fresh(τ)    ghosts; f : F ⊢ λx. e <: F
    /// ──────────────────────────────────────────
    ///        Γ ⊢ (let rec f = λx. e) : F
    /// ```
    /// With `arguments`, the instance serves only the call that has them.
    pub fn instance(
        &mut self,
        closure: &Closure<'p>,
        arguments: Option<&[Value<'p>]>,
        label: Option<CallLabel>,
    ) -> Option<Rc<Instance<'p>>> {
        self.in_frame(closure, label, |this| {
            let group = closure.definition.group;
            let fixed = arguments
                .map_or(Vec::new(), |arguments| this.fixed_arguments(closure, arguments, false));
            let mut reach = Reach::default();
            reach.add_definition(&closure.definition);
            fixed.iter().flatten().for_each(|argument| reach.add(argument));
            let mut pins = Vec::new();
            if let Some(arguments) = arguments {
                pins = this.pin_arguments(closure.function(), arguments, &fixed, &mut reach)?;
            }
            let state = this.close_reach(&mut reach)?;
            if let Some(arguments) = arguments {
                let flat = this.flatten_arguments(closure.function(), arguments, &fixed, &state)?;
                reach.symbols.extend(deep_symbols(&flat));
            }
            let ghosts: Vec<Term> = reach.symbols.iter().map(|symbol| symbol.term()).collect();
            let templates = |function: &'p Function| {
                let subjects = this.subjects(function, &fixed, &state);
                let arguments =
                    this.template(&this.scope_of(&ghosts), subjects, Purpose::Call, &[]);
                this.builder.kappas[arguments.index()].0.first_result = 0;
                let after =
                    state.iter().map(|location| this.state_subject(*location, "'")).collect();
                let templates =
                    this.call_templates(arguments, &this.resolve(&function.result), after, &[]);
                this.describe(
                    function,
                    &templates,
                    &ghosts,
                    &fixed,
                    &this.survey.group(group).free,
                );
                templates
            };
            let templates: Vec<Vec<TemplateId>> = group.functions.iter().map(templates).collect();
            this.templates[templates[closure.position][0].index()].pins = pins;
            let instance = Rc::new(Instance { templates, ghosts, fixed, state, reach });
            this.bind_group(&closure.definition, Some(&instance));
            let (outside, floor) = (this.arrival(Value::Absent), this.builder.floor.clone());
            let facts = this.survey.group(group);
            for (position, function) in group.functions.iter().enumerate() {
                if !(facts.recursive && facts.wrappers[position]) {
                    this.check_body(
                        function,
                        &instance.templates[position],
                        &instance,
                        arguments.is_none(),
                    );
                }
            }
            this.builder.floor = floor;
            this.resume(outside);
            Some(instance)
        })
    }

    fn check_body(
        &mut self,
        function: &'p Function,
        templates: &[TemplateId],
        instance: &Instance<'p>,
        is_shared: bool,
    ) {
        self.builder.path = Path::default();
        self.builder.floor = Floor { length: 0, ghosts: Rc::new(instance.reach.symbols.clone()) };
        self.store = Store::new();
        let (arguments, scope) =
            self.bind_arguments(templates[0], &instance.ghosts, &instance.fixed, &instance.state);
        let first = self.builder.constraints.len();
        self.check_outcomes(templates, &scope, &instance.state, |this| {
            this.body(function, arguments)
        });
        // A shared outcome that waited for the arguments' κ would make a cycle of two calls in a row.
        if is_shared && self.policy.copies == Copies::PerCall {
            let is_outcome =
                |kappa| templates[1..].iter().any(|template| template.kappa() == kappa);
            for constraint in &mut self.builder.constraints[first..] {
                if matches!(&constraint.head, Head::Kappa(head) if is_outcome(head.kappa)) {
                    constraint.floor.length = 1;
                }
            }
        }
    }

    /// All of a function's arguments, from a template for the varying ones and the state.
    pub fn bind_arguments(
        &mut self,
        template: TemplateId,
        ghosts: &[Term],
        fixed: &[Option<Value<'p>>],
        state: &[Location],
    ) -> (Vec<Value<'p>>, Rc<[Term]>) {
        let (mut arguments, scope) = self.bind_template(template, ghosts, None);
        let contents = arguments.split_off(arguments.len() - state.len());
        for (location, content) in state.iter().zip(contents) {
            self.set_content(*location, content);
        }
        for (position, argument) in fixed.iter().enumerate() {
            argument.iter().for_each(|argument| arguments.insert(position, argument.clone()));
        }
        (arguments, scope)
    }

    /// The arguments that each recursive call passes on unchanged. Unless `all`, only those with
    /// deep parts, so that a result's refinement speaks of the parameters.
    pub fn fixed_arguments(
        &mut self,
        closure: &Closure<'p>,
        arguments: &[Value<'p>],
        all: bool,
    ) -> Vec<Option<Value<'p>>> {
        let unchanged = &self.survey.group(closure.definition.group).unchanged;
        let parameters = closure.function().parameters.iter().zip(arguments).zip(unchanged);
        let fixed = |((parameter, argument), unchanged): ((&Var, &Value<'p>), &bool)| {
            (*unchanged && (all || !self.layout(&self.type_of(*parameter)).is_shallow()))
                .then(|| argument.clone())
        };
        parameters.map(fixed).collect()
    }

    /// The locations that can be reached, which are the state. The sets' probe is always a ghost.
    pub fn close_reach(&mut self, reach: &mut Reach) -> Option<Vec<Location>> {
        self.root_scope.iter().for_each(|term| reach.add_term(term));
        let mut pending: Vec<Location> = reach.locations.iter().copied().collect();
        while let Some(location) = pending.pop() {
            let mut inner = Reach::default();
            inner.add(&self.content(location)?);
            pending
                .extend(inner.locations.into_iter().filter(|found| reach.locations.insert(*found)));
        }
        Some(reach.locations.iter().copied().collect())
    }

    pub fn subjects(
        &mut self,
        function: &Function,
        fixed: &[Option<Value<'p>>],
        state: &[Location],
    ) -> Vec<Subject> {
        let subject = |parameter: Var| {
            let name = self.program.variable(parameter).name.clone().unwrap_or_default();
            (name, self.layout(&self.type_of(parameter)))
        };
        let mut subjects: Vec<Subject> =
            varying(function.parameters.clone(), fixed).into_iter().map(subject).collect();
        subjects.extend(state.iter().map(|location| self.state_subject(*location, "")));
        subjects
    }

    /// A pinned location is state.
    pub fn pin_arguments(
        &mut self,
        function: &Function,
        arguments: &[Value<'p>],
        fixed: &[Option<Value<'p>>],
        reach: &mut Reach,
    ) -> Option<Pins> {
        let flat = self.flatten_arguments(function, arguments, fixed, &[])?;
        let pins = self.pins(function, &flat);
        reach.locations.extend(pins.iter().flatten().map(|(location, _)| *location));
        Some(pins)
    }

    pub fn flatten_arguments(
        &mut self,
        function: &Function,
        arguments: &[Value<'p>],
        fixed: &[Option<Value<'p>>],
        state: &[Location],
    ) -> Option<Flat<'p>> {
        let values = [varying(arguments.to_vec(), fixed), self.contents(state)?].concat();
        let mut flat = Flat::default();
        for (value, (_, layout)) in values.iter().zip(self.subjects(function, fixed, state)) {
            layout.flatten(value, &Term::bool(true), &mut flat);
        }
        Some(flat)
    }

    /// Keeps what is needed to show a solution of these templates as a type.
    pub fn describe(
        &mut self,
        function: &'p Function,
        templates: &[TemplateId],
        ghosts: &[Term],
        fixed: &[Option<Value<'p>>],
        free: &[Var],
    ) {
        if !self.program.sources.is_users(function.span) {
            return;
        }
        let fixed_values = function
            .parameters
            .iter()
            .zip(fixed)
            .filter_map(|(var, value)| Some((*var, value.clone()?)));
        let free_values =
            free.iter().rev().filter_map(|var| Some((*var, self.frame.values.get(var)?.clone())));
        let mut visible = Vec::new();
        for (var, value) in fixed_values.chain(free_values).collect::<Vec<_>>() {
            let Some(name) = &self.program.variable(var).name else { continue };
            let layout = self.layout(&self.type_of(var));
            if !matches!((&*layout, &value), (Layout::Deep(_), _) | (_, Value::Label(..))) {
                visible.extend(named_scalars(&value, &layout, name));
            }
        }
        self.binders.push(Binder {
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
    let mut reach = Reach::default();
    for (_, value, _) in &flat.deep {
        reach.add(if matches!(value, Value::Tuple(_)) { value.part(1) } else { value });
    }
    reach.symbols
}

pub fn varying<T>(arguments: Vec<T>, fixed: &[Option<Value>]) -> Vec<T> {
    let is_varying = |position: usize| fixed.get(position).is_none_or(Option::is_none);
    arguments
        .into_iter()
        .enumerate()
        .filter(|(at, _)| is_varying(*at))
        .map(|(_, one)| one)
        .collect()
}
