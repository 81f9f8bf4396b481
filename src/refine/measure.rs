//! The scalars that stand for a value of a recursive data type.
//!
//! Each is a total function of the value, given by an equation for each constructor. The equation
//! is used where a value is built and where one is matched, so the logic needs no recursion.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::data::{children, data_of};
use super::layout::{Part, is_scalar, type_parts};
use super::value::{Closure, Value};
use super::{Contents, Generator};
use crate::anf::{CallLabel, DataForm, Role, Step, Type, TypeVar, Var};
use crate::logic::{Sort, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Tag,
    /// The number of nodes that have children.
    Size,
    Height,
    /// A scalar field of the root, or 0 if another constructor built it.
    Field(usize, usize),
    /// Whether the probe, an arbitrary integer, is among the elements. What holds for it holds for all.
    Member,
    User(Var),
}

pub struct Measures<'p> {
    list: Vec<Measure>,
    /// Where the size tells the constructor: the one that has children.
    branching: usize,
    functions: FxHashMap<Var, Closure<'p>>,
}

impl<'p> Measures<'p> {
    /// `None` if the type has no such measure, or the value's is still being computed.
    pub fn get(&self, value: &Value<'p>, measure: Measure) -> Option<Term> {
        match value.part(0).part(self.list.iter().position(|own| *own == measure)?) {
            Value::Scalar(term) => Some(term.clone()),
            _ => None,
        }
    }

    pub fn size(&self, value: &Value<'p>) -> Term {
        self.get(value, Measure::Size).unwrap_or(Term::int(0))
    }

    fn values(&self, value: &Value<'p>) -> Vec<Value<'p>> {
        (0..self.list.len()).map(|position| value.part(0).part(position).clone()).collect()
    }

    pub fn with_size(&self, value: &Value<'p>, size: Term) -> Value<'p> {
        let replaced = |(old, measure): (Value<'p>, &Measure)| {
            if *measure == Measure::Size { Value::Scalar(size.clone()) } else { old }
        };
        Value::tuple([
            Value::tuple(self.values(value).into_iter().zip(&self.list).map(replaced)),
            value.part(1).clone(),
        ])
    }

    pub fn height(&self, value: &Value<'p>) -> Term {
        self.get(value, Measure::Height).unwrap_or_else(|| self.size(value))
    }

    pub fn tag(&self, value: &Value<'p>) -> Term {
        let by_size = || {
            let has_children = self.size(value).greater(&Term::int(0));
            has_children.choose(&Term::int(self.branching), &Term::int(1 - self.branching))
        };
        self.get(value, Measure::Tag).unwrap_or_else(by_size)
    }

    /// What a value shares with itself at other type arguments, where it has the `others`.
    pub fn agree_in_shape(
        &self,
        value: &Value<'p>,
        others: &Measures<'p>,
        cast: &Value<'p>,
    ) -> Term {
        let shape = [Measure::Tag, Measure::Size, Measure::Height];
        Term::all(
            shape
                .into_iter()
                .filter_map(|one| Some(self.get(value, one)?.equals(&others.get(cast, one)?))),
        )
    }

    /// What two structurally equal values share.
    pub fn agree(&self, a: &Value<'p>, b: &Value<'p>) -> Term {
        let built_in = self.list.iter().filter(|measure| !matches!(measure, Measure::User(_)));
        Term::all(built_in.filter_map(|one| Some(self.get(a, *one)?.equals(&self.get(b, *one)?))))
    }
}

impl<'p> Generator<'p> {
    /// A value has its measures from the start of a run, wherever they are defined.
    pub fn define_measures(&mut self) {
        let groups = self.program.top.iter().filter_map(|step| match step {
            Step::Functions(group) => Some(&**group),
            Step::Let { .. } => None,
        });
        let measures =
            groups.clone().flat_map(|group| &group.functions).filter(|f| f.role == Role::Measure);
        let measures: Vec<Var> = measures.map(|function| function.var).collect();
        if measures.is_empty() {
            return;
        }
        for group in groups {
            if self.survey.group(group).free.iter().all(|var| self.frame.values.contains_key(var)) {
                self.define(group);
            }
        }
        for var in measures {
            let Value::Closure(closure) = self.var(var) else {
                unreachable!("a measure is a function")
            };
            self.user_measures.push(Closure::clone(&closure));
        }
    }

    /// The user's measure, at the type arguments at which it applies to this type.
    pub fn measure_at(&self, function: Var, ty: &Type) -> Option<Closure<'p>> {
        let closure = self.user_measures.iter().find(|own| own.function().var == function)?;
        let mut types = FxHashMap::default();
        let parameter = &self.program.variable(closure.function().parameters[0]).ty;
        fits(parameter, ty, &mut types)
            .then(|| Closure { types: Rc::new(types), ..closure.clone() })
    }

    pub fn measures(&mut self, ty: &Type) -> Rc<Measures<'p>> {
        if let Some(known) = self.measures.get(ty) {
            return known.clone();
        }
        let (data, arguments) = data_of(ty);
        let definition = self.program.data_type(data);
        let constructors = 0..definition.constructors.len();
        let count = |constructor| children(self.program, ty, constructor).filter(|is| *is).count();
        let counts: Vec<usize> = constructors.clone().map(count).collect();
        let users = self.user_measures.iter().map(|closure| closure.function().var);
        let users: Vec<(Var, Closure)> =
            users.filter_map(|var| Some((var, self.measure_at(var, ty)?))).collect();
        let size_tells_tag = counts.len() == 2 && (counts[0] == 0) != (counts[1] == 0);
        let mut list = Vec::new();
        list.extend((counts.len() > 1 && !size_tells_tag).then_some(Measure::Tag));
        list.extend(counts.iter().any(|count| *count > 0).then_some(Measure::Size));
        let wants_height = self.survey.uses_heights || self.policy.contents == Contents::Anything;
        list.extend(
            (wants_height && counts.iter().any(|count| *count > 1)).then_some(Measure::Height),
        );
        // Most facts about a list are about all its elements, and its head would only slow them.
        if definition.form != DataForm::List
            || self.policy.contents == Contents::Anything
            || self.survey.uses_fields
            || !users.is_empty()
        {
            for constructor in constructors {
                let types = definition.field_types(constructor, arguments).into_iter().enumerate();
                list.extend(
                    types
                        .filter(|(_, ty)| is_scalar(ty))
                        .map(|(at, _)| Measure::Field(constructor, at)),
                );
            }
        }
        list.extend(self.survey.uses_sets.then_some(Measure::Member));
        list.extend(users.iter().map(|(var, _)| Measure::User(*var)));
        let branching = usize::from(counts.first() == Some(&0));
        let measures =
            Rc::new(Measures { list, branching, functions: users.into_iter().collect() });
        self.measures.insert(ty.clone(), measures.clone());
        measures
    }

    pub fn measure_parts(&mut self, ty: &Type) -> Vec<Part> {
        let (data, arguments) = data_of(ty);
        let definition = self.program.data_type(data);
        let measures = self.measures(ty);
        let is_taken = |word: &str| {
            measures
                .functions
                .keys()
                .any(|var| self.program.variable(*var).name.as_deref() == Some(word))
        };
        let pattern =
            |word: &str| if is_taken(word) { String::new() } else { format!("{word} §") };
        let (size, height) = (
            pattern(if definition.form == DataForm::List { "len" } else { "size" }),
            pattern("height"),
        );
        let forks = (0..definition.constructors.len())
            .any(|own| children(self.program, ty, own).filter(|is| *is).count() > 1);
        let part = |measure: &Measure| match *measure {
            Measure::Tag => self.tag(data),
            // A tree that shares its branches can have more nodes than memory holds.
            Measure::Size if forks => Part::scalar(&size, Sort::Int, (Some(0), None)),
            Measure::Size => self.length(&size),
            Measure::Height => self.length(&height),
            Measure::Member => Part::scalar("", Sort::Bool, (None, None)),
            Measure::Field(constructor, field) => {
                let ty = &definition.field_types(constructor, arguments)[field];
                Part::new(self.field_pattern(data, constructor, field, ty), self.layout(ty))
            }
            Measure::User(var) => {
                let name = self.program.variable(var).name.as_deref().unwrap_or_default();
                let least = (!self.marks.negative.contains(&var)).then_some(0);
                match measures.functions[&var].function().result {
                    Type::Bool => Part::scalar(format!("{name} §"), Sort::Bool, (None, None)),
                    _ => Part::scalar(format!("{name} §"), Sort::Int, (least, None)),
                }
            }
        };
        measures.list.iter().map(part).collect()
    }

    /// The value with this constructor and these fields. Within a measure's own equation, the
    /// user's measures are left unknown, so that equations unfold only once.
    pub fn measured(
        &mut self,
        ty: &Type,
        constructor: usize,
        fields: Vec<Value<'p>>,
    ) -> Option<Value<'p>> {
        let (measures, value) =
            (self.measures(ty), self.with_built_in_measures(ty, constructor, fields));
        let (mut values, node) = (measures.values(&value), value.part(1).clone());
        for (position, measure) in measures.list.iter().enumerate() {
            let Measure::User(var) = measure else { continue };
            let function = &measures.functions[var];
            values[position] = if self.measuring {
                let is_test = function.function().result == Type::Bool;
                Value::Scalar(self.builder.unknown(if is_test { Sort::Bool } else { Sort::Int }))
            } else {
                let so_far = Value::tuple([Value::tuple(values.clone()), node.clone()]);
                Value::Scalar(self.unfold(function, so_far)?)
            };
        }
        Some(Value::tuple([Value::tuple(values), node]))
    }

    pub fn with_built_in_measures(
        &mut self,
        ty: &Type,
        constructor: usize,
        fields: Vec<Value<'p>>,
    ) -> Value<'p> {
        let measures = self.measures(ty);
        let built_in =
            |measure: &Measure| self.built_in(*measure, &measures, ty, constructor, &fields);
        Value::tuple([
            Value::tuple(measures.list.iter().map(built_in)),
            Value::node(constructor, fields),
        ])
    }

    fn built_in(
        &mut self,
        measure: Measure,
        measures: &Measures<'p>,
        ty: &Type,
        constructor: usize,
        fields: &[Value<'p>],
    ) -> Value<'p> {
        let (data, arguments) = data_of(ty);
        let definition = self.program.data_type(data);
        let kids = children(self.program, ty, constructor).zip(fields);
        let kids: Vec<&Value> =
            kids.filter_map(|(is_child, field)| is_child.then_some(field)).collect();
        let own = u8::from(!kids.is_empty());
        let term = match measure {
            Measure::User(_) => return Value::Absent,
            Measure::Tag => Term::int(constructor),
            Measure::Size => {
                kids.iter().fold(Term::int(own), |sum, kid| sum.plus(&measures.size(kid)))
            }
            Measure::Height => {
                let higher = |a: Term, b: Term| self.builder.small(a.at_least(&b).choose(&a, &b));
                kids.iter()
                    .map(|kid| measures.height(kid))
                    .reduce(higher)
                    .unwrap_or(Term::int(0))
                    .offset(own)
            }
            Measure::Field(own, field) if own == constructor => fields[field].term().clone(),
            Measure::Field(own, field) => match definition.field_types(own, arguments)[field] {
                Type::Bool => Term::bool(false),
                _ => Term::int(0),
            },
            Measure::Member => {
                let here = self.has_probe(ty, constructor, fields);
                Term::any(kids.iter().filter_map(|kid| measures.get(kid, measure)).chain([here]))
            }
        };
        Value::Scalar(self.builder.small(term))
    }

    /// Whether one of the constructor's own elements is the probe.
    pub fn has_probe(&self, ty: &Type, constructor: usize, fields: &[Value<'p>]) -> Term {
        let definition = self.program.data_type(data_of(ty).0);
        let counts = |ty: &Type| match definition.parameters.first() {
            Some(first) => *ty == Type::Parameter(*first),
            None => matches!(ty, Type::Int(_)),
        };
        let elements = definition.constructors[constructor].fields.iter().zip(fields);
        Term::any(elements.filter_map(|(field, value)| match value {
            Value::Scalar(element) if counts(&field.ty) => {
                Some(element.as_number().equals(&self.root_scope[0]))
            }
            _ => None,
        }))
    }

    /// The measure's equation for a value whose root is known, or whose type is not recursive.
    pub fn unfold(&mut self, measure: &Closure<'p>, value: Value<'p>) -> Option<Term> {
        let was_measuring = std::mem::replace(&mut self.measuring, true);
        let result = self.in_frame(measure, None, |this| {
            this.bind_group(&measure.definition, None);
            this.body(measure.function(), vec![value])
        });
        self.measuring = was_measuring;
        Some(self.builder.small(result?.term().clone()))
    }

    pub fn call_measure(
        &mut self,
        measure: &Closure<'p>,
        mut arguments: Vec<Value<'p>>,
        label: Option<CallLabel>,
    ) -> Option<Value<'p>> {
        let function = measure.function();
        let parameter = &self.program.variable(function.parameters[0]).ty;
        let ty = parameter.substitute(&|parameter| measure.types.get(&parameter).cloned());
        if !self.is_recursive(&ty) {
            return self.call_body(measure, arguments, label);
        }
        if self.checks_overflow() && !self.measuring {
            self.call_body(measure, arguments.clone(), label)?;
        }
        self.entered(function);
        let value = arguments.pop()?;
        let known = self.measures(&ty).get(&value, Measure::User(function.var));
        known.or_else(|| self.unfold(measure, value)).map(Value::Scalar)
    }

    /// Each measure was taken to be at least 0. That is so, by induction, if each of its equations
    /// gives at least 0 from children that have it. If one may not, the guess is withdrawn.
    pub fn confirm_measure_signs(&mut self) {
        let mut position = 0;
        while let Some((ty, measures)) =
            self.measures.get_index(position).map(|(a, b)| (a.clone(), b.clone()))
        {
            position += 1;
            for constructor in
                (0..self.constructors(&ty)).filter(|_| !measures.functions.is_empty())
            {
                let (data, arguments) = data_of(&ty);
                let types = self.program.data_type(data).field_types(constructor, arguments);
                let first_constraint = self.builder.constraints.len();
                let value = self.branch(&Term::bool(true), |this| {
                    let fields = types.iter().map(|ty| this.shapeless(ty)).collect();
                    this.measured(&ty, constructor, fields)
                });
                self.builder.constraints.truncate(first_constraint);
                for var in measures.functions.keys() {
                    let term = value
                        .as_ref()
                        .and_then(|arrival| measures.get(&arrival.value, Measure::User(*var)));
                    let is_natural = |term: Term| {
                        term.sort() == Sort::Bool || self.is_within(&term, (Some(0), None))
                    };
                    if !term.is_some_and(is_natural) && !self.marks.negative.contains(var) {
                        self.revise(|marks| _ = marks.negative.insert(*var));
                    }
                }
            }
        }
    }

    /// A value of which only the type is known, for a question that makes no constraint.
    fn shapeless(&mut self, ty: &Type) -> Value<'p> {
        self.unknown_value(ty, &mut |this, ty, _| {
            Value::Refined(Value::refined(this.shared_templates(ty), this.root_scope.clone()))
        })
    }
}

pub fn same_measures(a: &Value, b: &Value) -> Term {
    let (Value::Tuple(a), Value::Tuple(b)) = (a.part(0), b.part(0)) else {
        return Term::bool(false);
    };
    Term::all(a.iter().zip(b.iter()).filter_map(|pair| match pair {
        (Value::Scalar(a), Value::Scalar(b)) => Some(a.equals(b)),
        _ => None,
    }))
}

/// Whether the type is an instance of the pattern, whose parameters are then in `types`.
fn fits(pattern: &Type, ty: &Type, types: &mut FxHashMap<TypeVar, Type>) -> bool {
    let same_head = match (pattern, ty) {
        (Type::Parameter(parameter), _) => {
            return types.entry(*parameter).or_insert(ty.clone()) == ty;
        }
        (Type::Data(a, _), Type::Data(b, _)) => a == b,
        (Type::Tuple(a), Type::Tuple(b)) => a.len() == b.len(),
        (Type::Int(a), Type::Int(b)) => a == b,
        _ => std::mem::discriminant(pattern) == std::mem::discriminant(ty),
    };
    same_head && type_parts(pattern).into_iter().zip(type_parts(ty)).all(|(a, b)| fits(a, b, types))
}
