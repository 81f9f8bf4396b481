//! Functions that are known by templates: checking a body against them, and calling through them.

use std::rc::Rc;

use super::Generator;
use super::parameters::{deep_symbols, varying};
use crate::anf::Trust;
use crate::anf::{CallLabel, Function};
use crate::logic::{Head, Term};
use crate::refine::builder::Purpose;
use crate::refine::environment::{CutPoint, Environment};
use crate::refine::policy::Copies;
use crate::refine::stop::Flow;
use crate::refine::value::{
    ClosedGroup, Closure, Footprint, GroupCopy, Location, Store, TemplateId, TypeArguments, Value,
};

/// A copy that serves all the calls of one closure, at some types and with some trust.
pub struct SharedCopy<'p> {
    closed: Rc<ClosedGroup<'p>>,
    types: TypeArguments,
    trust: Trust,
    copy: Rc<GroupCopy<'p>>,
}

impl<'p> Generator<'p> {
    /// ```text
    /// F = Fresh(τ)    ghosts; f : F ⊢ λx. e <: F
    /// ────────────────────────────────────────── T-Rec
    ///        Γ ⊢ (let rec f = λx. e) : F
    /// ```
    /// With `arguments`, the copy serves only the call that has them.
    pub fn rule_recursion(
        &mut self,
        closure: &Closure<'p>,
        arguments: Option<&[Value<'p>]>,
        label: Option<CallLabel>,
    ) -> Flow<Rc<GroupCopy<'p>>> {
        self.in_frame(closure, label, |this| {
            let copy = Rc::new(this.fresh_copy(closure, arguments)?);
            this.bind_group(&closure.closed, Some(&copy));
            let (outside, cut) = (this.edge(Value::Absent), this.builder.cut.clone());
            let group = this.facts.group(closure.closed.group);
            for (position, function) in closure.closed.group.functions.iter().enumerate() {
                if !(group.recursive && group.wrappers[position]) {
                    let first_constraint = this.builder.constraints.len();
                    this.check_body(function, &copy.templates[position], &copy);
                    if arguments.is_none() && this.policy.copies == Copies::PerCall {
                        this.drop_precondition(&copy.templates[position], first_constraint);
                    }
                }
            }
            this.builder.cut = cut;
            this.resume(outside);
            Ok(copy)
        })
    }

    pub fn shared_copy(&mut self, closure: &Closure<'p>) -> Flow<Rc<GroupCopy<'p>>> {
        let (key, trust) = (closure.closed.group.functions[0].var, self.frame.trust);
        let known = self.functions.shared.get(&key).into_iter().flatten().find(|own| {
            Rc::ptr_eq(&own.closed, &closure.closed)
                && own.types == closure.types
                && own.trust == trust
        });
        if let Some(known) = known {
            return Ok(known.copy.clone());
        }
        let copy = self.rule_recursion(closure, None, None)?;
        let (closed, types) = (closure.closed.clone(), closure.types.clone());
        let shared = SharedCopy { closed, types, trust, copy: copy.clone() };
        self.functions.shared.entry(key).or_default().push(shared);
        Ok(copy)
    }

    fn fresh_copy(
        &mut self,
        closure: &Closure<'p>,
        arguments: Option<&[Value<'p>]>,
    ) -> Flow<GroupCopy<'p>> {
        let (group, called) = (closure.closed.group, closure.function());
        let (mut footprint, mut fixed, mut must_alias) = (Footprint::default(), vec![], vec![]);
        footprint.add_group(&closure.closed);
        if let Some(arguments) = arguments {
            fixed = self.fixed_arguments(closure, arguments, false);
            fixed.iter().flatten().for_each(|argument| footprint.add(argument));
            must_alias = self.add_must_alias(called, arguments, &fixed, &mut footprint)?;
        }
        let state = self.reachable_state(&mut footprint)?;
        if let Some(arguments) = arguments {
            let flat = self.flatten_arguments(called, arguments, &fixed, &state)?;
            footprint.symbols.extend(deep_symbols(&flat));
        }
        let (ghosts, mut templates) = (footprint.ghosts(), Vec::new());
        for function in &group.functions {
            let before = self.parameter_bindings(function, &fixed, &state);
            let after = state.iter().map(|location| self.memory.binding(*location, "'")).collect();
            let (result, builder) = (self.resolve(&function.result), &mut self.builder);
            let first = self.templates.fresh_precondition(builder, &ghosts, before, Purpose::Call);
            let own = self.templates.for_function(builder, first, &result, after, &[]);
            self.record_binder(function, &own, &ghosts, &fixed, &self.facts.group(group).free);
            templates.push(own);
        }
        self.templates[templates[closure.position][0]].must_alias = must_alias;
        Ok(GroupCopy { templates, ghosts, fixed, state, footprint })
    }

    /// The body knows nothing of its callers but what the template for its arguments says.
    fn check_body(
        &mut self,
        function: &'p Function,
        templates: &[TemplateId],
        copy: &GroupCopy<'p>,
    ) {
        self.builder.env = Environment::default();
        self.builder.cut = CutPoint { length: 0, ghosts: Rc::new(copy.footprint.symbols.clone()) };
        self.memory.store = Store::new();
        let (arguments, scope) =
            self.bind_arguments(templates[0], &copy.ghosts, &copy.fixed, &copy.state);
        self.check_outcomes(templates, &scope, &copy.state, |this| this.body(function, arguments));
    }

    /// Makes the outcomes of a shared copy hold for any arguments. Otherwise `f (f x)` would make
    /// the result's κ depend on the arguments' and that on the result's, a cycle that is not in the
    /// program.
    fn drop_precondition(&mut self, templates: &[TemplateId], first_constraint: usize) {
        let is_outcome = |kappa| templates[1..].iter().any(|template| template.kappa() == kappa);
        for constraint in &mut self.builder.constraints[first_constraint..] {
            if matches!(&constraint.head, Head::Kappa(head) if is_outcome(head.kappa)) {
                // The arguments' κ is the first fact of a body.
                constraint.cut.length = 1;
            }
        }
    }

    /// Checks that what a body returns, and what it raises, is within the templates of its
    /// outcomes.
    pub fn check_outcomes(
        &mut self,
        templates: &[TemplateId],
        scope: &[Term],
        state: &[Location],
        body: impl FnOnce(&mut Self) -> Flow<Value<'p>>,
    ) {
        let outer = std::mem::take(&mut self.failures.handlers);
        let (result, raised) = self.handling(self.facts.caught.clone(), body);
        if let Ok(result) = result
            && let Ok(contents) = self.contents(state)
        {
            self.subtype(&[vec![result], contents].concat(), templates[1], scope, None);
        }
        for edge in raised {
            let raised = self.resume(edge);
            let Ok(contents) = self.contents(state) else { continue };
            let values = [vec![raised.part(0).clone(), raised.part(1).clone()], contents].concat();
            self.subtype(&values, templates[2], scope, None);
        }
        self.failures.handlers = outer;
    }

    pub fn call_copy(
        &mut self,
        copy: &GroupCopy<'p>,
        position: usize,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        let arguments = varying(arguments, &copy.fixed);
        self.call_template(&copy.templates[position], &copy.ghosts, arguments, &copy.state, label)
    }

    /// ```text
    /// Γ ⊢ f : x:T₁ → T₂    Γ ⊢ y <: ⟨T₁, ℓ⟩
    /// ───────────────────────────────────── T-Call
    ///       Γ ⊢ f ℓ y : [y/x]⟨T₂, ℓ⟩
    /// ```
    /// The contents of `state` are further arguments and further results.
    pub fn call_template(
        &mut self,
        templates: &[TemplateId],
        scope: &[Term],
        mut arguments: Vec<Value<'p>>,
        state: &[Location],
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        arguments.extend(self.contents(state)?);
        let scope = self.subtype(&arguments, templates[0], scope, label);
        let outcome = |this: &mut Self, template: TemplateId| {
            let (mut values, _) = this.bind_template(template, &scope, label);
            let contents = values.split_off(values.len() - state.len());
            this.memory.store.extend(state.iter().copied().zip(contents));
            values
        };
        if let Some(&raised) = templates.get(2) {
            self.side_condition(|this| {
                let values = outcome(this, raised);
                this.pass_on(values[0].clone(), values[1].term().clone())
            });
        }
        Ok(outcome(self, templates[1]).swap_remove(0))
    }
}
