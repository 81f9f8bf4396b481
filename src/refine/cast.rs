//! Casts, and the values whose types a front end erased.
//!
//! Where a cast cannot follow a value, the value is *erased*: it flows into templates that all
//! erased values of its type share, and whose κs are true. So an erased function is checked on any
//! arguments, and an erased cell holds anything. What comes out of a cast has those same templates,
//! so what it is given is erased in turn. Only exceptions are kept track of, in one κ for all.

use std::rc::Rc;

use super::Generator;
use super::builder::{Purpose, within};
use super::data::data_of;
use super::definition::Origin;
use super::layout::{Flat, Layout};
use super::template::{TemplateId, application};
use super::value::Value;
use crate::anf::{DataForm, Type};
use crate::logic::{Head, Sort, Term};

impl<'p> Generator<'p> {
    pub fn cast(&mut self, value: &Value<'p>, from: &Type, to: &Type) -> Option<Value<'p>> {
        self.spend()?;
        let form = |data| self.program.data_type(data).form;
        match (from, to) {
            _ if matches!(value, Value::Absent) => None,
            _ if from == to => Some(value.clone()),
            (Type::Tuple(from), Type::Tuple(to)) if from.len() == to.len() => {
                let parts: Vec<Value> = (0..from.len()).map(|at| value.part(at).clone()).collect();
                self.cast_each(&parts, from, to).map(Value::tuple)
            }
            (Type::Data(a, _), Type::Data(b, _))
                if form(*a) == DataForm::Tags && form(*b) == DataForm::Tags
                    || a == b && !self.is_recursive(from) =>
            {
                self.cast_by_constructor(value, from, to)
            }
            _ => Some(self.cast_by_erasing(value, from, to)),
        }
    }

    fn cast_each(
        &mut self,
        values: &[Value<'p>],
        from: &[Type],
        to: &[Type],
    ) -> Option<Vec<Value<'p>>> {
        let parts = values.iter().zip(from).zip(to);
        parts.map(|((value, from), to)| self.cast(value, from, to)).collect()
    }

    /// Constructors go by name. An open type's last one may be any that the type does not list.
    fn cast_by_constructor(
        &mut self,
        value: &Value<'p>,
        from: &Type,
        to: &Type,
    ) -> Option<Value<'p>> {
        let [source, target] = [from, to].map(|ty| self.program.data_type(data_of(ty).0));
        let (tag, mut arrivals) = (self.tag_of(value, from), Vec::new());
        for (own, constructor) in source.constructors.iter().enumerate() {
            let is_unlisted = |other: &usize| {
                let other = &target.constructors[*other];
                other.is_other_tags() || source.constructor_named(&other.name).is_none()
            };
            let others: Vec<usize> = match constructor.is_other_tags() {
                _ if data_of(from).0 == data_of(to).0 => vec![own],
                true => (0..target.constructors.len()).filter(is_unlisted).collect(),
                false => target.constructor_for_tag(&constructor.name).into_iter().collect(),
            };
            for other in others {
                arrivals.extend(self.branch(&tag.equals(&Term::int(own)), |this| {
                    this.cast_construction(value, (from, own), (to, other))
                }));
            }
        }
        self.join(arrivals)
    }

    fn cast_construction(
        &mut self,
        value: &Value<'p>,
        (from, own): (&Type, usize),
        (to, other): (&Type, usize),
    ) -> Option<Value<'p>> {
        let [old, new] = [(from, own), (to, other)].map(|(ty, constructor)| {
            let (data, arguments) = data_of(ty);
            self.program.data_type(data).field_types(constructor, arguments)
        });
        let fields = self.fields(value, from, own)?;
        // Two recursive types could be followed without end.
        let is_endless = self.is_recursive(from) && self.is_recursive(to) && old != new;
        let fields = if old.len() == new.len() && !is_endless {
            self.cast_each(&fields, &old, &new)?
        } else {
            fields.iter().zip(&old).for_each(|(field, ty)| self.erase(field, ty));
            new.iter().map(|ty| self.any_erased(ty)).collect()
        };
        self.construct(to, other, fields)
    }

    /// Keeps only a number, or the shape of a recursive value.
    fn cast_by_erasing(&mut self, value: &Value<'p>, from: &Type, to: &Type) -> Value<'p> {
        self.erase(value, from);
        let number = self.number_of(value, from);
        if let (Some(number), Layout::Scalar(Sort::Int, (None, None))) =
            (&number, &*self.layout(to))
            && (*from == Type::Opaque || *to == Type::Opaque)
        {
            return Value::Scalar(number.clone());
        }
        let result = self.any_erased(to);
        match (from, to) {
            (Type::Opaque, _) => {
                if let Some((given, own)) = number.zip(self.number_of(&result, to)) {
                    let fits = within(&given, self.builder.bounds(&own));
                    self.builder.note(&fits.implies(&own.equals(&given)));
                }
            }
            (Type::Data(a, _), Type::Data(b, _)) if a == b => {
                let (old, new) = (self.measures(from), self.measures(to));
                self.builder.note(&old.agree_in_shape(value, &new, &result));
            }
            _ => {}
        }
        result
    }

    /// The one integer that stands for the value at the type `Opaque`, if the type decides it.
    fn number_of(&mut self, value: &Value<'p>, ty: &Type) -> Option<Term> {
        Some(match ty {
            Type::Int(_) | Type::Char | Type::Bool | Type::Opaque => value.term().as_number(),
            Type::String => value.part(0).term().clone(),
            Type::Array(_) => super::memory::length_of(value).clone(),
            Type::Data(data, _) if self.program.data_type(*data).form == DataForm::List => {
                self.measures(ty).size(value)
            }
            _ => return None,
        })
    }

    /// From here on, code that is not followed may use the value in any way.
    pub fn erase(&mut self, value: &Value<'p>, ty: &Type) {
        let mut flat = Flat::default();
        self.layout(ty).flatten(value, &Term::bool(true), &mut flat);
        for (exists, part, ty) in flat.deep.iter().filter(|own| !matches!(own.1, Value::Absent)) {
            let target = Value::refined(self.erased_templates(ty), self.root_scope.clone());
            self.aside(exists, |this| super::grow(|| this.subtype_deep(part, ty, &target)));
        }
    }

    /// Any value of the type, which may be or hold one that was erased.
    pub fn any_erased(&mut self, ty: &Type) -> Value<'p> {
        self.unknown_value(ty, &mut |this, part, _| {
            Value::Refined(Value::refined(this.erased_templates(part), this.root_scope.clone()))
        })
    }

    pub fn erased_templates(&mut self, ty: &Type) -> Rc<[TemplateId]> {
        if let Some(known) = self.erased.get(ty) {
            return known.clone();
        }
        let scope = self.scope_of(&self.root_scope);
        let templates: Rc<[TemplateId]> = match ty {
            // It may do its work at any argument, so it takes them one at a time.
            Type::Arrow(parameter, result) => {
                let subjects = vec![("x1".to_owned(), self.layout(parameter))];
                let arguments = self.template(&scope, subjects, Purpose::Callback, &[]);
                self.call_templates(arguments, result, Vec::new(), &[]).into()
            }
            _ => self.deep_templates(ty, &scope, Vec::new()),
        };
        templates.iter().for_each(|own| self.templates[own.index()].is_erased = true);
        self.erased.insert(ty.clone(), templates.clone());
        let outside =
            (std::mem::take(&mut self.builder.path), std::mem::take(&mut self.builder.floor));
        let raised = templates.get(2).filter(|_| matches!(ty, Type::Arrow(..)));
        for template in templates.iter().filter(|own| Some(*own) != raised) {
            let arguments = self.any_arguments(*template);
            self.builder.emit(Head::Kappa(application(*template, &arguments, None)));
        }
        raised.inspect(|raised| self.share_exceptions(templates[0], **raised));
        match (ty, &mut self.observer) {
            (Type::Arrow(..), Some(observer)) => observer.forgot_functions = true,
            // An input may hide any cell that the program has.
            (Type::Ref(_) | Type::Array(_), _) if self.survey.takes_erased => {
                let cell = self.arbitrary(ty);
                self.erase(&cell, ty);
            }
            _ => {}
        }
        (self.builder.path, self.builder.floor) = outside;
        templates
    }

    fn any_arguments(&mut self, template: TemplateId) -> Vec<Term> {
        let own = self.parameters_of(template).split_off(self.root_scope.len());
        let own = own.iter().map(|parameter| self.builder.unknown(parameter.sort));
        self.root_scope.iter().cloned().chain(own).collect()
    }

    /// An erased function may be any other, so each raises what any of them does.
    fn share_exceptions(&mut self, arguments: TemplateId, raised: TemplateId) {
        let Some(all) = self.erased_exceptions() else { return };
        let (root, scope) = (self.root_scope.to_vec(), self.any_arguments(arguments));
        for (from, to) in [((raised, &scope), (all, &root)), ((all, &root), (raised, &scope))] {
            self.aside(&Term::bool(true), |this| {
                let (values, _) = this.bind_template(from.0, from.1, None);
                this.subtype(&values, to.0, to.1, None);
                None
            });
        }
    }

    fn erased_exceptions(&mut self) -> Option<TemplateId> {
        if self.erased_exceptions.is_none() {
            let (subjects, scope) = (self.exception_subjects()?, self.root_scope.clone());
            let all = self.template(&self.scope_of(&scope), subjects, Purpose::Call, &[]);
            self.templates[all.index()].is_erased = true;
            self.erased_exceptions = Some(all);
            // A definition that is taken by itself does not see what the others erase.
            if self.observer.is_some() {
                let exception = self.any_erased(&self.catchable_type()?);
                self.subtype(
                    &[exception, Value::Scalar(Origin::Foreign.term())],
                    all,
                    &scope,
                    None,
                );
            }
        }
        self.erased_exceptions
    }
}
