//! Definitions and applications of functions.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Generator;
use super::recursion::SharedCopy;
use super::unfold::Unfolding;
use crate::anf::{CallLabel, Function, Group, Role, Type, Var};
use crate::logic::Sort;
use crate::refine::policy::Copies;
use crate::refine::stop::Flow;
use crate::refine::value::{ClosedGroup, Closure, GroupCopy, Refined, Value};

/// What the rules for calls keep from one call to the next.
#[derive(Default)]
pub struct Functions<'p> {
    /// By the variable of the group's first function.
    pub shared: FxHashMap<Var, Vec<SharedCopy<'p>>>,
    pub measures: FxHashMap<Var, Closure<'p>>,
    pub unfolding: Unfolding,
}

/// The ways to check a call that has all its arguments.
/// Each is sound, and they differ in precision and in cost.
enum CallRule<'p> {
    /// A contract's wrapper around a recursive function is checked in place, so that what it
    /// assumes of the result is known exactly and need not be inferred.
    Wrapper,
    /// A call within the group uses the templates that the group's body is being checked against.
    Recursive(Rc<GroupCopy<'p>>),
    /// A recursion that is taken to end soon is checked call by call.
    Unfolded,
    /// One copy of the templates serves all calls: by the policy, or as copies would be too large.
    Shared,
    /// A recursive function gets templates for this call alone.
    Copied,
    /// Tail recursion is a loop, which needs only an invariant.
    Loop,
    /// Any other body is checked in place, and needs no κ.
    Inlined,
}

impl<'p> Generator<'p> {
    /// T-Fun. A function is known by its definition, and nothing is checked until it is called.
    pub fn rule_functions(&mut self, group: &'p Group) {
        let free = &self.facts.group(group).free;
        let captured = free.iter().map(|var| (*var, self.var(*var))).collect();
        self.bind_group(
            &Rc::new(ClosedGroup { group, captured, footprint: OnceCell::new() }),
            None,
        );
    }

    pub fn bind_group(&mut self, closed: &Rc<ClosedGroup<'p>>, copy: Option<&Rc<GroupCopy<'p>>>) {
        for (position, function) in closed.group.functions.iter().enumerate() {
            let (closed, types) = (closed.clone(), self.frame.types.clone());
            let closure =
                Closure { closed, position, types, given: Vec::new(), copy: copy.cloned() };
            self.frame.values.insert(function.var, Value::Closure(Rc::new(closure)));
        }
    }

    /// T-Inst. A polymorphic function is checked at each type at which it is used.
    pub fn rule_instance(&self, var: Var, arguments: &[Type]) -> Value<'p> {
        let Value::Closure(closure) = self.var(var) else {
            unreachable!("only a function is polymorphic")
        };
        let mut types = (*closure.types).clone();
        let parameters = closure.closed.group.type_parameters.iter().copied();
        types.extend(parameters.zip(arguments.iter().map(|ty| self.resolve(ty))));
        Value::Closure(Rc::new(Closure { types: Rc::new(types), ..Closure::clone(&closure) }))
    }

    /// T-App. With too few arguments the function only keeps them, and with too many its result is
    /// applied to the rest.
    pub fn rule_apply(
        &mut self,
        function: &Value<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        if let Value::JoinPoint(point, position) = function {
            return self.rule_jump(*point, *position, arguments, label);
        }
        self.each_choice(function, &mut |this, function| {
            let arity = this.templates.arity(function);
            let (now, later) = arguments.split_at(arity.min(arguments.len()));
            let is_complete = now.len() == arity;
            let mut by_template =
                |refined: &Rc<Refined<'p>>, given: Vec<Value<'p>>| match is_complete {
                    true => {
                        this.call_template(&refined.templates, &refined.scope, given, &[], label)
                    }
                    false => Ok(Value::Partial(refined.clone(), given.into())),
                };
            let result = match function {
                Value::Refined(refined) => by_template(refined, now.to_vec())?,
                Value::Partial(refined, given) => by_template(refined, [given, now].concat())?,
                Value::Closure(closure) => {
                    let given = [&closure.given, now].concat();
                    match (is_complete, closure.function().role) {
                        (false, _) => {
                            Value::Closure(Rc::new(Closure { given, ..Closure::clone(closure) }))
                        }
                        (true, Role::Measure) => this.call_measure(closure, given, label)?,
                        (true, _) => this.call_body(closure, given, label)?,
                    }
                }
                _ => unreachable!("the value is a function"),
            };
            match later {
                [] => Ok(result),
                _ => this.rule_apply(&result, later.to_vec(), label),
            }
        })
    }

    pub fn call_body(
        &mut self,
        closure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        match self.call_rule(closure, &arguments) {
            CallRule::Wrapper => self.in_frame(closure, label, |this| {
                this.bind_group(&closure.closed, closure.copy.as_ref());
                this.body(closure.function(), arguments)
            }),
            CallRule::Recursive(copy) => self.call_copy(&copy, closure.position, arguments, label),
            CallRule::Unfolded => self.unfold_call(closure, arguments, label),
            CallRule::Shared => {
                let copy = self.shared_copy(closure)?;
                self.call_copy(&copy, closure.position, arguments, label)
            }
            CallRule::Copied => {
                let copy = self.rule_recursion(closure, Some(&arguments), label)?;
                self.call_copy(&copy, closure.position, arguments, label)
            }
            CallRule::Loop => {
                self.in_frame(closure, label, |this| this.tail_recursion(closure, arguments, label))
            }
            CallRule::Inlined => {
                self.in_frame(closure, label, |this| this.body(closure.function(), arguments))
            }
        }
    }

    fn call_rule(&self, closure: &Closure<'p>, arguments: &[Value<'p>]) -> CallRule<'p> {
        let (function, group) = (closure.function(), self.facts.group(closure.closed.group));
        let is_shared = match self.policy.copies {
            Copies::None => function.role != Role::Generated,
            Copies::PerCall => {
                self.facts.is_costly(function.var) && arguments.iter().all(is_first_order)
            }
        };
        match &closure.copy {
            _ if group.recursive && group.wrappers[closure.position] => CallRule::Wrapper,
            Some(copy) => CallRule::Recursive(copy.clone()),
            None if group.recursive && self.unfolds(closure.closed.group) => CallRule::Unfolded,
            None if is_shared && !self.builder.in_equation() => CallRule::Shared,
            None if !group.recursive => CallRule::Inlined,
            None if group.iterative && self.policy.loops => CallRule::Loop,
            None => CallRule::Copied,
        }
    }

    /// Checks the function's body on these arguments, in the present frame.
    pub fn body(&mut self, function: &'p Function, arguments: Vec<Value<'p>>) -> Flow<Value<'p>> {
        self.record.note_call(function, &self.builder);
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            self.bind(*parameter, argument)?;
        }
        self.block(&function.body)
    }
}

/// Whether the value is scalars and data, so that a shared template loses little of it.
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
