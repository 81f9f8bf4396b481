//! The user's measures. The equation of one for a constructor is found by checking its body on a
//! value that the constructor built.

use super::Generator;
use crate::anf::{CallLabel, Step, Type, Var};
use crate::logic::{Sort, Term};
use crate::refine::builder::Mode;
use crate::refine::stop::Flow;
use crate::refine::theory::measures;
use crate::refine::value::measures::Measure;
use crate::refine::value::{Closure, Value};

impl<'p> Generator<'p> {
    /// A value has its measures from the start of a run, wherever they are defined. They mention
    /// only top-level functions, so those are all that must be bound first.
    pub fn define_measures(&mut self) {
        if self.layouts.user_measures().is_empty() {
            return;
        }
        for step in &self.program.top {
            if let Step::Functions(group) = step
                && self
                    .facts
                    .group(group)
                    .free
                    .iter()
                    .all(|var| self.frame.values.contains_key(var))
            {
                self.rule_functions(group);
            }
        }
        for function in self.layouts.user_measures() {
            let Value::Closure(closure) = self.var(function.var) else {
                unreachable!("a measure is a function")
            };
            self.functions.measures.insert(function.var, Closure::clone(&closure));
        }
    }

    /// The user's measure, at the type arguments at which it applies to this type.
    pub fn measure_at(&self, function: Var, ty: &Type) -> Closure<'p> {
        let closure = &self.functions.measures[&function];
        let types = self.layouts.measure_types(closure.function(), ty);
        Closure { types: types.expect("a measure is used at its own type"), ..closure.clone() }
    }

    /// T-Measure. A call of a measure gives the scalar that its argument already has.
    pub fn call_measure(
        &mut self,
        measure: &Closure<'p>,
        arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Flow<Value<'p>> {
        let parameter = &self.program.variable(measure.function().parameters[0]).ty;
        let ty = parameter.substitute(&|parameter| measure.types.get(&parameter).cloned());
        if !self.layouts.is_recursive(&ty) {
            return self.call_body(measure, arguments, label);
        }
        // An equation's integers are mathematical, but those of a real call can overflow.
        if self.checks_overflow() && !self.builder.in_equation() {
            self.call_body(measure, arguments.clone(), label)?;
        }
        self.measure_of(measure, &arguments[0], &ty).map(Value::Scalar)
    }

    pub fn measure_of(
        &mut self,
        measure: &Closure<'p>,
        value: &Value<'p>,
        ty: &Type,
    ) -> Flow<Term> {
        self.record.note_call(measure.function(), &self.builder);
        let own = Measure::User(measure.function().var);
        let known =
            self.layouts.is_recursive(ty).then(|| self.layouts.measures(ty).get(value, own));
        known.flatten().map_or_else(|| self.equation(measure, value.clone()), Ok)
    }

    /// The value with this constructor and these fields. Within an equation, the user's measures of
    /// it are left unknown, so that equations unfold only once.
    pub fn with_measures(
        &mut self,
        ty: &Type,
        constructor: usize,
        fields: Vec<Value<'p>>,
    ) -> Flow<Value<'p>> {
        let measures = self.layouts.measures(ty);
        let value = self.with_built_in_measures(ty, constructor, fields);
        let (mut values, node) = (measures.values(&value), value.content());
        for (position, var) in measures.users() {
            let measure = self.measure_at(var, ty);
            values[position] = Value::Scalar(if self.builder.in_equation() {
                let is_test = measure.function().result == Type::Bool;
                self.builder.unknown(if is_test { Sort::Bool } else { Sort::Int })
            } else {
                self.equation(&measure, Value::measured(values.clone(), node.clone()))?
            });
        }
        Ok(Value::measured(values, node.clone()))
    }

    pub fn with_built_in_measures(
        &mut self,
        ty: &Type,
        constructor: usize,
        fields: Vec<Value<'p>>,
    ) -> Value<'p> {
        let skolem = self.templates.global_scope.first();
        measures::construct(&mut self.builder, &self.layouts, skolem, ty, constructor, fields)
    }

    /// The measure of a value whose root is known, or whose type is not recursive.
    fn equation(&mut self, measure: &Closure<'p>, value: Value<'p>) -> Flow<Term> {
        let outer = std::mem::replace(&mut self.builder.mode, Mode::Equation);
        let result = self.in_frame(measure, None, |this| {
            this.bind_group(&measure.closed, None);
            this.body(measure.function(), vec![value])
        });
        self.builder.mode = outer;
        Ok(self.builder.small(result?.term().clone()))
    }

    /// Each measure was speculated to be at least 0. That is so, by induction, if each of its
    /// equations gives at least 0 from children that have it.
    pub fn confirm_measure_signs(&mut self) {
        // Confirming one type can bring in more.
        for position in 0.. {
            let Some(ty) = self.layouts.nth_measured_type(position) else { break };
            if self.layouts.measures(&ty).users().next().is_some() {
                (0..self.layouts.constructors(&ty)).for_each(|own| self.confirm_signs_at(&ty, own));
            }
        }
    }

    fn confirm_signs_at(&mut self, ty: &Type, constructor: usize) {
        let first_constraint = self.builder.constraints.len();
        let built = self.branch(&Term::bool(true), |this| {
            let types = this.layouts.field_types(ty, constructor);
            let fields = types.iter().map(|ty| this.value_of_unknown_shape(ty)).collect();
            this.with_measures(ty, constructor, fields)
        });
        self.builder.constraints.truncate(first_constraint);
        let measures = self.layouts.measures(ty);
        for (_, var) in measures.users() {
            let term =
                built.as_ref().ok().and_then(|own| measures.get(&own.value, Measure::User(var)));
            let is_natural = |term: Term| {
                term.sort() == Sort::Bool || self.builder.is_within(&term, (Some(0), None))
            };
            if !term.is_some_and(is_natural) && !self.speculation.refuted().negative.contains(&var)
            {
                _ = self.speculation.refute(|refuted| _ = refuted.negative.insert(var));
            }
        }
    }

    /// Nothing flows into its templates, so it serves only a question whose constraints are
    /// dropped.
    fn value_of_unknown_shape(&mut self, ty: &Type) -> Value<'p> {
        self.unknown_value(ty, &mut |this, ty, _| {
            let templates = this.templates.shared(&mut this.builder, ty);
            this.templates.global_value(templates)
        })
    }
}
