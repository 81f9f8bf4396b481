//! Casts, and the values whose types a front end erased.
//!
//! Where a cast cannot follow a value, the value is *erased*: it flows into templates that all
//! erased values of its type share, and whose κs are true. So an erased function is checked on any
//! arguments, and an erased cell holds anything. What comes out of a cast has those same templates,
//! so what it is given is erased in turn. Only exceptions are kept track of, in one κ for all.

use std::rc::Rc;

use super::Generator;
use super::failure::Origin;
use crate::anf::{DataForm, Type};
use crate::logic::{Sort, Term};
use crate::refine::builder::{Purpose, within};
use crate::refine::shape::data_of;
use crate::refine::stop::{Flow, Stop};
use crate::refine::theory::strings;
use crate::refine::value::layout::Layout;
use crate::refine::value::template::scope_of;
use crate::refine::value::{Refined, TemplateId, Value};

impl<'p> Generator<'p> {
    /// T-Cast. Follows the value as far as the two types have the same shape.
    pub fn rule_cast(&mut self, value: &Value<'p>, from: &Type, to: &Type) -> Flow<Value<'p>> {
        self.spend()?;
        let form = |data| self.program.data_type(data).form;
        match (from, to) {
            _ if value.is_absent() => Err(Stop::Unreachable),
            _ if from == to => Ok(value.clone()),
            (Type::Tuple(from), Type::Tuple(to)) if from.len() == to.len() => {
                let parts: Vec<Value> = (0..from.len()).map(|at| value.part(at).clone()).collect();
                self.cast_each(&parts, from, to).map(Value::tuple)
            }
            (Type::Data(a, _), Type::Data(b, _))
                if form(*a) == DataForm::Tags && form(*b) == DataForm::Tags
                    || a == b && !self.layouts.is_recursive(from) =>
            {
                self.cast_by_constructor(value, from, to)
            }
            _ => Ok(self.cast_by_erasing(value, from, to)),
        }
    }

    fn cast_each(
        &mut self,
        values: &[Value<'p>],
        from: &[Type],
        to: &[Type],
    ) -> Flow<Vec<Value<'p>>> {
        let parts = values.iter().zip(from).zip(to);
        parts.map(|((value, from), to)| self.rule_cast(value, from, to)).collect()
    }

    /// Constructors go by name. An open type's last one may be any that the type does not list.
    fn cast_by_constructor(
        &mut self,
        value: &Value<'p>,
        from: &Type,
        to: &Type,
    ) -> Flow<Value<'p>> {
        let [source, target] = [from, to].map(|ty| self.program.data_type(data_of(ty).0));
        let (tag, mut edges) = (self.layouts.tag_of(value, from), Vec::new());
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
                edges.extend(self.branch(&tag.equals(&Term::int(own)), |this| {
                    this.cast_construction(value, (from, own), (to, other))
                }));
            }
        }
        self.join(edges)
    }

    fn cast_construction(
        &mut self,
        value: &Value<'p>,
        (from, own): (&Type, usize),
        (to, other): (&Type, usize),
    ) -> Flow<Value<'p>> {
        let (old, new) = (self.layouts.field_types(from, own), self.layouts.field_types(to, other));
        let fields = self.fields(value, from, own)?;
        // Two recursive types could be followed without end.
        let is_endless =
            self.layouts.is_recursive(from) && self.layouts.is_recursive(to) && old != new;
        let fields = if old.len() == new.len() && !is_endless {
            self.cast_each(&fields, &old, &new)?
        } else {
            fields.iter().zip(&old).for_each(|(field, ty)| self.erase(field, ty));
            new.iter().map(|ty| self.any_erased(ty)).collect()
        };
        self.rule_construct(to, other, fields)
    }

    /// Keeps only a number, or the shape of a recursive value.
    fn cast_by_erasing(&mut self, value: &Value<'p>, from: &Type, to: &Type) -> Value<'p> {
        self.erase(value, from);
        let number = self.number_of(value, from);
        if let (Some(number), Layout::Scalar(Sort::Int, (None, None))) =
            (&number, &*self.layouts.of(to))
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
                let (old, new) = (self.layouts.measures(from), self.layouts.measures(to));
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
            Type::String => strings::length(value).clone(),
            Type::Array(_) => value.array_length().clone(),
            Type::Data(data, _) if self.program.data_type(*data).form == DataForm::List => {
                self.layouts.measures(ty).size(value)
            }
            _ => return None,
        })
    }

    /// T-Erase. From here on, code that is not followed may use the value in any way.
    pub fn erase(&mut self, value: &Value<'p>, ty: &Type) {
        for (exists, part, ty) in self.layouts.of(ty).flattened(value).deep {
            if !part.is_absent() {
                let scope = self.templates.global_scope.clone();
                let target = Refined::new(self.erased_templates(&ty), scope);
                self.subtype_deep(&exists, &part, &ty, &target);
            }
        }
    }

    /// T-HandOut. Unknown code has the value, and may call its functions now or at any later time.
    pub fn rule_hand_out(&mut self, value: &Value<'p>, ty: &Type) {
        if !self.program.has_part(ty, Type::is_active) {
            return;
        }
        self.erase(value, ty);
        let has_code = |part: &Type| matches!(part, Type::Arrow(..) | Type::Opaque);
        if self.program.has_part(ty, has_code)
            && let Some(raised) = self.erased_exceptions()
        {
            self.side_condition(|this| {
                let (values, _) =
                    this.bind_template(raised, &this.templates.global_scope.clone(), None);
                this.may_escape_later(values[1].term().clone());
                this.pass_on(values[0].clone(), values[1].term().clone())
            });
        }
    }

    /// Any value of the type, which may be or hold one that was erased.
    pub fn any_erased(&mut self, ty: &Type) -> Value<'p> {
        self.unknown_value(ty, &mut |this, part, _| {
            let templates = this.erased_templates(part);
            this.templates.global_value(templates)
        })
    }

    pub fn erased_templates(&mut self, ty: &Type) -> Rc<[TemplateId]> {
        if let Some(known) = self.templates.erased.get(ty) {
            return known.clone();
        }
        let (builder, scope) = (&mut self.builder, self.templates.global_scope.clone());
        let templates: Rc<[TemplateId]> = match ty {
            // It may do its work at any argument, so it takes them one at a time.
            Type::Arrow(parameter, result) => {
                let bindings = vec![("x1".to_owned(), self.layouts.of(parameter))];
                let scope = scope_of(builder, &scope);
                let first = self.templates.fresh(builder, &scope, bindings, Purpose::Callback, &[]);
                self.templates.for_function(builder, first, result, Vec::new(), &[]).into()
            }
            _ => self.templates.for_deep(builder, ty, &scope),
        };
        templates.iter().for_each(|own| self.templates[*own].is_erased = true);
        self.templates.erased.insert(ty.clone(), templates.clone());
        self.globally(|this| this.constrain_erased(ty, &templates));
        templates
    }

    fn constrain_erased(&mut self, ty: &Type, templates: &[TemplateId]) {
        let raised = templates.get(2).filter(|_| matches!(ty, Type::Arrow(..)));
        for template in templates.iter().filter(|own| Some(*own) != raised) {
            let arguments = self.any_arguments(*template);
            template.require(&mut self.builder, &arguments, None);
        }
        raised.inspect(|raised| self.share_exceptions(templates[0], **raised));
        match (ty, &mut self.failures.isolation) {
            (Type::Arrow(..), Some(isolation)) => isolation.calls_unknown_code = true,
            // An input may hide any cell that the program has.
            (Type::Ref(_) | Type::Array(_), _) if self.facts.takes_erased => {
                let cell = self.arbitrary(ty);
                self.erase(&cell, ty);
            }
            _ => {}
        }
    }

    fn any_arguments(&mut self, template: TemplateId) -> Vec<Term> {
        let scope = &self.templates.global_scope;
        let own = template.parameters(&self.builder).split_off(scope.len());
        let own = own.iter().map(|parameter| self.builder.unknown(parameter.sort));
        scope.iter().cloned().chain(own).collect()
    }

    /// An erased function may be any other, so each raises what any of them does.
    fn share_exceptions(&mut self, arguments: TemplateId, raised: TemplateId) {
        let Some(all) = self.erased_exceptions() else { return };
        let (global, own) = (self.templates.global_scope.to_vec(), self.any_arguments(arguments));
        for (from, to) in [((raised, &own), (all, &global)), ((all, &global), (raised, &own))] {
            self.side_condition(|this| {
                let (values, _) = this.bind_template(from.0, from.1, None);
                this.subtype(&values, to.0, to.1, None);
            });
        }
    }

    fn erased_exceptions(&mut self) -> Option<TemplateId> {
        if self.templates.erased_exceptions.is_none() {
            let (bindings, scope) =
                (self.templates.exception_bindings()?, self.templates.global_scope.clone());
            let parameters = scope_of(&self.builder, &scope);
            let all =
                self.templates.fresh(&mut self.builder, &parameters, bindings, Purpose::Call, &[]);
            self.templates[all].is_erased = true;
            self.templates.erased_exceptions = Some(all);
            // A definition that is taken by itself does not see what the others erase.
            if self.failures.isolation.is_some() {
                let exception = self.any_erased(&self.catchable_type()?);
                let values = [exception, Value::Scalar(Origin::Foreign.term())];
                self.subtype(&values, all, &scope, None);
            }
        }
        self.templates.erased_exceptions
    }
}
