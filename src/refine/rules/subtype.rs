//! The two uses of a template: binding a value of its type, and subtyping, which is split into
//! constraints on κs alone.

use std::rc::Rc;

use super::Generator;
use crate::anf::{CallLabel, Type};
use crate::logic::Term;
use crate::refine::stop::{Flow, Stop, grow};
use crate::refine::value::layout::Flat;
use crate::refine::value::{Footprint, Refined, Store, TemplateId, Value};

impl<'p> Generator<'p> {
    /// Binds new values of the template's type: `Γ; x : θ·⟨κ, ℓ⟩`. Also gives the κ's arguments.
    pub fn bind_template(
        &mut self,
        template: TemplateId,
        scope: &[Term],
        label: Option<CallLabel>,
    ) -> (Vec<Value<'p>>, Rc<[Term]>) {
        let arguments = self.templates.fresh_arguments(&mut self.builder, template, scope);
        template.assume(&mut self.builder, &arguments, label);
        let mut scalars = arguments[scope.len()..].iter().cloned();
        let (mut values, mut deep_parts) = (Vec::new(), 0);
        for layout in self.templates[template].layouts.clone() {
            values.push(layout.assemble(&mut scalars, &mut |ty, _| {
                let position = deep_parts;
                deep_parts += 1;
                match self.templates[template].must_alias_at(position) {
                    Some(alias) => Value::Location(alias.location),
                    None => {
                        Value::Refined(self.deep_part(template, position, ty, &arguments).into())
                    }
                }
            }));
        }
        (values, arguments)
    }

    fn deep_part(
        &mut self,
        owner: TemplateId,
        position: usize,
        ty: &Type,
        arguments: &Rc<[Term]>,
    ) -> Refined<'p> {
        let (templates, scope) = match self.templates[owner].is_erased {
            true => (self.erased_templates(ty), self.templates.global_scope.clone()),
            false => self.templates.deep_part(&mut self.builder, owner, position, ty, arguments),
        };
        Refined::new(templates, scope)
    }

    /// ```text
    /// Γ ⇒ κ(scope, scalars)    Γ ⊢ part <: its template, for each deep part
    /// ───────────────────────────────────────────────────────────────────── S-Base
    ///                       Γ ⊢ values <: θ·⟨κ, ℓ⟩
    /// ```
    /// Gives the κ's arguments.
    pub fn subtype(
        &mut self,
        values: &[Value<'p>],
        template: TemplateId,
        scope: &[Term],
        label: Option<CallLabel>,
    ) -> Rc<[Term]> {
        let mut flat = Flat { scalars: scope.to_vec(), deep: Vec::new() };
        for (value, layout) in values.iter().zip(&self.templates[template].layouts) {
            let value = layout.padded(value, &Term::bool(true), &mut self.builder);
            layout.flatten(&value, &Term::bool(true), &mut flat);
        }
        let arguments: Rc<[Term]> = flat.scalars.into();
        template.require(&mut self.builder, &arguments, label);
        for (position, (exists, value, ty)) in flat.deep.iter().enumerate() {
            if let Some(alias) = self.templates[template].must_alias_at(position) {
                self.confirm_must_alias(alias, value, ty);
            } else if !value.is_absent() {
                let target = self.deep_part(template, position, ty, &arguments);
                self.subtype_deep(exists, value, ty, &target);
            }
        }
        arguments
    }

    /// `Γ; exists ⊢ value <: target`, for a data value, a function or a cell.
    pub fn subtype_deep(
        &mut self,
        exists: &Term,
        value: &Value<'p>,
        ty: &Type,
        target: &Refined<'p>,
    ) {
        let is_measured = matches!(ty, Type::Data(..) | Type::Array(_));
        let content = if is_measured { value.content() } else { value };
        self.side_condition_if(exists, |this| -> Flow<()> {
            this.spend()?;
            grow(|| match ty {
                _ if matches!(content, Value::Refined(own) if own.is(target)) => {}
                Type::Data(..) => this.subtype_data(value, ty, target),
                Type::Arrow(..) => {
                    this.for_each_choice(value, |this, one| this.subtype_function(one, ty, target))
                }
                _ => {
                    let length = is_measured.then(|| value.array_length());
                    this.for_each_choice(content, |this, one| {
                        this.subtype_cell(one, length, target)
                    })
                }
            });
            Ok(())
        });
    }

    /// S-Data. The payload of each node is within the template for its constructor.
    fn subtype_data(&mut self, value: &Value<'p>, ty: &Type, target: &Refined<'p>) {
        self.each_node(value, ty, &mut |this, constructor, payload| {
            if !payload.is_empty() {
                this.subtype(payload, target.templates[constructor], &target.scope, None);
            }
        });
    }

    /// ```text
    /// Γ; x : T₁ ⊢ f x <: T₂
    /// ───────────────────── S-Fun
    ///  Γ ⊢ f <: x:T₁ → T₂
    /// ```
    /// The function runs at some later time, so it can count on no state and no handler.
    fn subtype_function(
        &mut self,
        function: &Value<'p>,
        ty: &Type,
        target: &Refined<'p>,
    ) -> Flow<()> {
        let arity = self.templates.arity(function);
        if arity < self.templates[target.templates[0]].layouts.len() {
            // It does its work before it has all the arguments that the template waits for.
            return Err(self.refute_arity(ty, arity));
        }
        self.memory.store = Store::new();
        self.without_trust(|this| {
            let (arguments, scope) = this.bind_template(target.templates[0], &target.scope, None);
            this.check_outcomes(&target.templates, &scope, &[], |this| {
                this.rule_apply(function, arguments, None)
            });
        });
        Ok(())
    }

    /// In the next pass, the templates for this type wait for no more arguments than this.
    pub fn refute_arity(&mut self, ty: &Type, arity: usize) -> Stop {
        let least = self.templates.arities.entry(ty.clone()).or_insert(arity);
        *least = arity.min(*least);
        let arities = &self.templates.arities;
        self.speculation.refute(|refuted| refuted.arities.clone_from(arities))
    }

    /// ```text
    /// Γ ⊢ T₁ <: T₂    Γ ⊢ T₂ <: T₁
    /// ──────────────────────────── S-Cell
    ///    Γ ⊢ T₁ ref <: T₂ ref
    /// ```
    /// An array has a `length`, and the rule holds at each index.
    fn subtype_cell(
        &mut self,
        cell: &Value<'p>,
        length: Option<&Term>,
        target: &Refined<'p>,
    ) -> Flow<()> {
        let own = match cell {
            Value::Refined(own) if own.is(target) => return Ok(()),
            Value::Refined(own) => own,
            Value::Location(location) => return Err(self.escape(*location)),
            _ => unreachable!("the value is a reference or an array"),
        };
        let index = length.map(|length| self.any_index(length)).transpose()?;
        for (from, to) in [(&**own, target), (target, &**own)] {
            self.side_condition(|this| {
                let content = this.read_invariant(from, index.as_ref());
                this.write_invariant(to, index.as_ref(), content);
            });
        }
        Ok(())
    }

    /// T-Sub. Replaces a data value that has grown large by one of a new template's type.
    pub fn summarise(&mut self, value: &Value<'p>, ty: &Type) -> Value<'p> {
        let target = self.fresh_local(ty, Footprint::of(value));
        self.subtype_deep(&Term::bool(true), value, ty, &target);
        value.with_content(Value::Refined(target.into()))
    }

    /// New templates for a deep part, which may depend on the footprint and on the latest
    /// variables.
    pub fn fresh_local(&mut self, ty: &Type, related: Footprint) -> Refined<'p> {
        let scope = self.local_scope(related.symbols);
        Refined::new(self.templates.for_deep(&mut self.builder, ty, &scope), scope)
    }
}
