//! Definitions and applications of functions.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::recursion::Instance;
use super::template::TemplateId;
use super::value::{Closure, Definition, Location, Refined, TypeArguments, Value};
use super::{Copies, Generator};
use crate::anf::{CallLabel, Function, Group, Role, Var};
use crate::logic::{Sort, Term};
use crate::source::Span;

/// The body of a function, as it is being checked for one call or one template.
#[derive(Default)]
pub struct Frame<'p> {
    pub values: FxHashMap<Var, Value<'p>>,
    pub types: TypeArguments,
    /// For each exception that a handler binds, the number of the check that raised it.
    pub origins: FxHashMap<Var, Term>,
    /// Variables whose types an assumption has strengthened for now, with their former types.
    pub replaced: Vec<(Var, Value<'p>)>,
    /// A hash of the labels of the calls that lead here.
    pub context: u64,
    /// The innermost of those calls that is in the user's code.
    pub call: Option<Span>,
    pub trust: Trust,
}

/// Runs that fail in a trusted function are left out.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Trust {
    #[default]
    None,
    /// A function of the library does not vouch for the user's callbacks.
    Library,
    User,
}

impl<'p> Closure<'p> {
    pub fn function(&self) -> &'p Function {
        &self.definition.group.functions[self.position]
    }
}

impl<'p> Generator<'p> {
    pub fn define(&mut self, group: &'p Group) {
        let captured =
            self.survey.group(group).free.iter().map(|var| (*var, self.var(*var))).collect();
        let definition = Rc::new(Definition { group, captured, reach: OnceCell::new() });
        self.bind_group(&definition, None);
    }

    pub fn bind_group(
        &mut self,
        definition: &Rc<Definition<'p>>,
        instance: Option<&Rc<Instance<'p>>>,
    ) {
        for (position, function) in definition.group.functions.iter().enumerate() {
            let (definition, types) = (definition.clone(), self.frame.types.clone());
            let closure = Closure {
                definition,
                position,
                types,
                given: Vec::new(),
                instance: instance.cloned(),
            };
            self.frame.values.insert(function.var, Value::Closure(Rc::new(closure)));
        }
    }

    /// How many more arguments the function waits for before it runs.
    pub fn arity(&self, function: &Value<'p>) -> usize {
        let of = |refined: &Refined| self.templates[refined.templates[0].index()].layouts.len();
        match function {
            Value::Closure(closure) => closure.function().parameters.len() - closure.given.len(),
            Value::Refined(refined) => of(refined),
            Value::Partial(refined, given) => of(refined) - given.len(),
            _ => unreachable!("the value is a function"),
        }
    }

    pub fn apply(
        &mut self,
        function: &Value<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        if let Value::Label(label_number, position) = function {
            return self.jump(*label_number, *position, arguments, label);
        }
        self.each_choice(function, &mut |this, function| {
            let arity = this.arity(function);
            let (now, later) = arguments.split_at(arity.min(arguments.len()));
            let result = match function {
                Value::Closure(closure) => {
                    let given = [&closure.given, now].concat();
                    if now.len() < arity {
                        return Some(Value::Closure(Rc::new(Closure {
                            given,
                            ..Closure::clone(closure)
                        })));
                    }
                    this.call(closure, given, label)?
                }
                Value::Refined(refined) | Value::Partial(refined, _) => {
                    let given = match function {
                        Value::Partial(_, given) => [given, now].concat(),
                        _ => now.to_vec(),
                    };
                    if now.len() < arity {
                        return Some(Value::Partial(refined.clone(), given.into()));
                    }
                    this.call_template(&refined.templates, &refined.scope, given, &[], label)?
                }
                _ => unreachable!("the value is a function"),
            };
            if later.is_empty() { Some(result) } else { this.apply(&result, later.to_vec(), label) }
        })
    }

    fn call(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let function = closure.function();
        match function.role {
            Role::Measure => self.call_measure(closure, arguments, label),
            _ => self.call_body(closure, arguments, label),
        }
    }

    /// A function that is not recursive needs no template if each call has its own copy of it.
    pub fn call_body(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let (function, facts) = (closure.function(), self.survey.group(closure.definition.group));
        // What a wrapper assumes of a result is then known exactly, and need not be inferred.
        if facts.recursive && facts.wrappers[closure.position] {
            return self.in_frame(closure, label, |this| {
                this.bind_group(&closure.definition, closure.instance.as_ref());
                this.body(function, arguments)
            });
        }
        if let Some(instance) = &closure.instance {
            return self.call_instance(instance, closure.position, arguments, label);
        }
        if facts.recursive && self.unfolds(closure.definition.group) {
            return self.unfold_call(closure, arguments, label);
        }
        let is_shared = match self.policy.copies {
            Copies::None => function.role != Role::Generated,
            Copies::PerCall => {
                self.survey.is_costly(function.var) && arguments.iter().all(is_first_order)
            }
        };
        if is_shared && !self.measuring {
            return self.call_shared(closure, arguments, label);
        }
        if facts.recursive && !(facts.iterative && self.policy.loops) {
            let instance = self.instance(closure, Some(&arguments), label)?;
            return self.call_instance(&instance, closure.position, arguments, label);
        }
        self.in_frame(closure, label, |this| {
            if facts.recursive {
                return this.tail_recursion(closure, arguments, label);
            }
            this.body(function, arguments)
        })
    }

    /// Checks something in a new frame, which has the closure's free variables.
    pub fn in_frame<T>(
        &mut self,
        closure: &Closure<'p>,
        label: Option<CallLabel>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let function = closure.function();
        let span = label.map(|label| self.program.calls[label.index()]);
        let trust =
            match (function.role, self.program.sources.is_users(function.span), self.frame.trust) {
                (Role::Trusted, true, _) | (_, _, Trust::User) => Trust::User,
                (Role::Trusted, false, _) | (_, false, Trust::Library) => Trust::Library,
                _ => Trust::None,
            };
        let frame = Frame {
            values: closure.definition.captured.iter().cloned().collect(),
            types: closure.types.clone(),
            context: self
                .frame
                .context
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                .wrapping_add(label.map_or(0, |l| l.0 as u64 + 1)),
            call: span.filter(|span| self.program.sources.is_users(*span)).or(self.frame.call),
            trust,
            ..Frame::default()
        };
        let outer = std::mem::replace(&mut self.frame, frame);
        let result = check(self);
        self.frame = outer;
        result
    }

    pub fn body(&mut self, function: &'p Function, arguments: Vec<Value<'p>>) -> Option<Value<'p>> {
        self.entered(function);
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.bind(*parameter, argument)?;
        }
        self.block(&function.body)
    }

    /// ```text
    /// Γ ⊢ f : x:T₁ → T₂    Γ ⊢ y <: ⟨T₁, ℓ⟩
    /// ─────────────────────────────────────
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
    ) -> Option<Value<'p>> {
        arguments.extend(self.contents(state)?);
        let scope = self.subtype(&arguments, templates[0], scope, label);
        let outcome = |this: &mut Self, template: TemplateId| {
            let (mut values, _) = this.bind_template(template, &scope, label);
            let contents = values.split_off(values.len() - state.len());
            this.store.extend(state.iter().copied().zip(contents));
            values
        };
        if let Some(raised) = templates.get(2) {
            self.aside(&Term::bool(true), |this| {
                let values = outcome(this, *raised);
                let trust = this.frame.trust;
                // An erased function may be the user's, whoever calls it.
                if this.templates[raised.index()].is_erased {
                    this.frame.trust = Trust::None;
                }
                this.raise(values[0].clone(), values[1].term().clone());
                this.frame.trust = trust;
                None
            });
        }
        outcome(self, templates[1]).pop()
    }

    /// Checks a function's body against the templates of its outcomes.
    pub fn check_outcomes(
        &mut self,
        templates: &[TemplateId],
        scope: &[Term],
        state: &[Location],
        body: impl FnOnce(&mut Self) -> Option<Value<'p>>,
    ) {
        let outer = std::mem::take(&mut self.handlers);
        let (result, raised) = self.handling(self.survey.caught.clone(), body);
        if let Some((result, contents)) =
            result.and_then(|result| Some((result, self.contents(state)?)))
        {
            self.subtype(&[vec![result], contents].concat(), templates[1], scope, None);
        }
        for arrival in raised {
            let raised = self.resume(arrival);
            let Some(contents) = self.contents(state) else { continue };
            let values = [vec![raised.part(0).clone(), raised.part(1).clone()], contents].concat();
            self.subtype(&values, templates[2], scope, None);
        }
        self.handlers = outer;
    }
}

fn is_first_order(value: &Value) -> bool {
    match value {
        Value::Scalar(term) => term.sort() != Sort::Array,
        Value::Tuple(parts) => match &parts[..] {
            [Value::Tuple(_), Value::Refined(_) | Value::Node(..)] => true,
            parts => parts.iter().all(is_first_order),
        },
        Value::Absent => true,
        _ => false,
    }
}
