//! Subtyping, and its splitting into constraints on κs alone.

use std::rc::Rc;

use super::Generator;
use super::layout::Flat;
use super::template::{TemplateId, application};
use super::value::{Reach, Refined, Store, Value};
use crate::anf::{CallLabel, Type};
use crate::logic::{Head, Term};

impl<'p> Generator<'p> {
    /// `Γ ⊢ values <: θ·⟨κ, ℓ⟩`. Gives the κ's arguments.
    ///
    /// ```text
    /// Γ ⇒ κ(scope, scalars)    Γ ⊢ part <: its template, for each deep part
    /// ─────────────────────────────────────────────────────────────────────
    ///                     Γ ⊢ values <: template
    /// ```
    pub fn subtype(
        &mut self,
        values: &[Value<'p>],
        template: TemplateId,
        scope: &[Term],
        label: Option<CallLabel>,
    ) -> Rc<[Term]> {
        let mut flat = Flat { scalars: scope.to_vec(), deep: Vec::new() };
        for (value, layout) in values.iter().zip(self.templates[template.index()].layouts.clone()) {
            let value = self.padded(value, &layout, &Term::bool(true));
            layout.flatten(&value, &Term::bool(true), &mut flat);
        }
        let arguments: Rc<[Term]> = flat.scalars.into();
        self.builder.emit(Head::Kappa(application(template, &arguments, label)));
        for (position, (exists, value, ty)) in flat.deep.iter().enumerate() {
            if let Some(pin) = self.pinned(template, position) {
                self.check_pin(pin, value, ty);
            } else if !matches!(value, Value::Absent) {
                let (templates, scope) = self.deep_part(template, position, ty, &arguments);
                let target = Value::refined(templates, scope);
                self.aside(exists, |this| super::grow(|| this.subtype_deep(value, ty, &target)));
            }
        }
        arguments
    }

    pub fn subtype_deep(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        target: &Refined<'p>,
    ) -> Option<()> {
        self.spend()?;
        let content =
            if matches!(ty, Type::Data(..) | Type::Array(_)) { value.part(1) } else { value };
        if matches!(content, Value::Refined(own) if own.is(target)) {
            return None;
        }
        match ty {
            Type::Data(..) => self.each_node(value, ty, &mut |this, constructor, payload| {
                if !payload.is_empty() {
                    this.subtype(payload, target.templates[constructor], &target.scope, None);
                }
            }),
            Type::Arrow(..) => {
                self.each_choice(value, &mut |this, function| {
                    this.subtype_function(function, ty, target)
                });
            }
            _ => {
                let length = matches!(ty, Type::Array(_)).then(|| value.part(0).part(0).term());
                self.each_choice(content, &mut |this, cell| {
                    this.subtype_cell(cell, length, target)
                });
            }
        }
        None
    }

    /// ```text
    /// Γ; x : T₁ ⊢ f x <: T₂
    /// ─────────────────────
    /// Γ ⊢ f <: x:T₁ → T₂
    /// ```
    /// The function runs at some later time, so it can count on no state and no handler.
    fn subtype_function(
        &mut self,
        function: &Value<'p>,
        ty: &Type,
        target: &Refined<'p>,
    ) -> Option<Value<'p>> {
        let arity = self.templates[target.templates[0].index()].layouts.len();
        let own_arity = self.arity(function);
        if own_arity < arity {
            // It does its work before it has all the arguments that the template waits for.
            self.revise(|marks| {
                let least = marks.arities.entry(ty.clone()).or_insert(own_arity);
                *least = own_arity.min(*least);
            });
            return None;
        }
        self.store = Store::new();
        let trust = std::mem::take(&mut self.frame.trust);
        let (arguments, scope) = self.bind_template(target.templates[0], &target.scope, None);
        self.check_outcomes(&target.templates, &scope, &[], |this| {
            this.apply(function, arguments, None)
        });
        self.frame.trust = trust;
        None
    }

    /// What can be read from either side can be written to the other, so a cell is invariant.
    fn subtype_cell(
        &mut self,
        cell: &Value<'p>,
        length: Option<&Term>,
        target: &Refined<'p>,
    ) -> Option<Value<'p>> {
        let own = match cell {
            Value::Refined(own) if own.is(target) => return None,
            Value::Refined(own) => own,
            Value::Location(location) => return self.escape(*location),
            _ => unreachable!("the value is a reference or an array"),
        };
        let index = match length {
            Some(length) => Some(self.any_index(length)?),
            None => None,
        };
        for (from, to) in [(&**own, target), (target, &**own)] {
            self.aside(&Term::bool(true), |this| {
                let content = this.read_cell(from, index.as_ref());
                this.write_cell(to, index.as_ref(), content);
                None
            });
        }
        None
    }

    /// Replaces a value that has grown large by one of a new template's type.
    pub fn summarise(&mut self, value: &Value<'p>, ty: &Type) -> Value<'p> {
        let mut reach = Reach::default();
        reach.add(value);
        let scope = self.local_scope(reach.symbols);
        let templates = self.deep_templates(ty, &self.scope_of(&scope), Vec::new());
        let target = Value::refined(templates, scope);
        self.aside(&Term::bool(true), |this| this.subtype_deep(value, ty, &target));
        Value::tuple([value.part(0).clone(), Value::Refined(target)])
    }
}

impl Refined<'_> {
    fn is(&self, other: &Refined) -> bool {
        self.templates == other.templates && self.scope == other.scope
    }
}
