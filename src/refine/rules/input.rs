//! Values that come from outside the program.

use std::rc::Rc;

use super::Generator;
use crate::anf::{Contract, InputId, InputKind, Type};
use crate::logic::{Sort, Term};
use crate::refine::builder::within;
use crate::refine::environment::Fact;
use crate::refine::stop::Flow;
use crate::refine::theory::arithmetic::range;
use crate::refine::value::{Refined, TemplateId, Value};

impl<'p> Generator<'p> {
    /// T-Input. Any value of the site's type, which is assumed to keep the contract.
    pub fn rule_input(&mut self, site: InputId, contract: &'p Contract) -> Flow<Value<'p>> {
        let ty = self.resolve(&self.program.input(site).ty);
        let is_argument = self.program.input(site).kind == InputKind::Argument;
        let value = self.unknown_value(&ty, &mut |this, part, measures| match part {
            // The only cell of its type that the entry can reach is an alias of nothing else.
            Type::Ref(_) | Type::Array(_)
                if is_argument
                    && !this.is_aliased(part)
                    && this.memory.reachable_types.insert(part.clone()) =>
            {
                let elements = element_contract(contract).filter(|_| *part == ty);
                this.unaliased_cell(part, site.index(), measures, elements)
            }
            _ => this.arbitrary_part(part),
        });
        if let (&Type::Int(kind), true) = (&ty, self.facts.meets_limits) {
            self.builder.note(&within(value.term(), range(kind)));
        }
        // A failing derivation gives the first scalar, such as a length, to the search as a hint.
        let first = self.layouts.of(&ty).flattened(&value).scalars.into_iter().next();
        if let Some(value) = first.filter(|_| !matches!(ty, Type::Tuple(_))) {
            self.builder.env.push(Fact::Reads { site: site.0, guard: Term::bool(true), value });
        }
        self.conform(value, &ty, contract, None)
    }

    /// Any value of the type.
    pub fn arbitrary(&mut self, ty: &Type) -> Value<'p> {
        self.unknown_value(ty, &mut |this, part, _| this.arbitrary_part(part))
    }

    /// A value with new symbols for its scalars. `deep` makes each deep part, given its measures.
    pub fn unknown_value(
        &mut self,
        ty: &Type,
        deep: &mut dyn FnMut(&mut Self, &Type, &[Value<'p>]) -> Value<'p>,
    ) -> Value<'p> {
        let (layout, mut slots) = (self.layouts.of(ty), Vec::new());
        layout.slots("", &mut slots);
        let scalars: Vec<Term> =
            slots.iter().map(|slot| self.builder.fresh_scalar(slot.sort, slot.bounds)).collect();
        layout.assemble(&mut scalars.into_iter(), &mut |ty, measures| deep(self, ty, measures))
    }

    pub fn arbitrary_part(&mut self, ty: &Type) -> Value<'p> {
        let templates = self.arbitrary_templates(ty);
        self.templates.global_value(templates)
    }

    fn arbitrary_templates(&mut self, ty: &Type) -> Rc<[TemplateId]> {
        if let Some(known) = self.templates.arbitrary.get(ty) {
            return known.clone();
        }
        let scope = self.templates.global_scope.clone();
        let templates = if matches!(ty, Type::Ref(_) | Type::Array(_)) {
            // It may be any cell of its type that the program has, so they all share one invariant.
            let alias = (ty.clone(), self.memory.entry);
            if !self.speculation.refuted().aliased.contains(&alias) {
                _ = self.speculation.refute(|refuted| _ = refuted.aliased.insert(alias));
            }
            self.templates.shared(&mut self.builder, ty)
        } else {
            self.templates.for_deep(&mut self.builder, ty, &scope)
        };
        self.templates.arbitrary.insert(ty.clone(), templates.clone());
        self.admit_everything(ty, &Refined::new(templates.clone(), scope));
        templates
    }

    /// Makes any result flow into the templates of a function, and any content into those of a
    /// container.
    fn admit_everything(&mut self, ty: &Type, target: &Refined<'p>) {
        let Refined { templates, scope, .. } = target;
        match ty {
            Type::Arrow(..) => self.globally(|this| this.admit_any_function(ty, target)),
            Type::Ref(content) | Type::Array(content) => self.globally(|this| {
                let index = matches!(ty, Type::Array(_)).then(|| this.builder.unknown(Sort::Int));
                let content = this.arbitrary(content);
                this.write_invariant(target, index.as_ref(), content);
            }),
            _ => {
                for (constructor, template) in templates.iter().enumerate() {
                    self.globally(|this| {
                        let types = this.layouts.payload_types(ty, constructor);
                        let payload: Vec<Value> =
                            types.iter().map(|ty| this.arbitrary(ty)).collect();
                        this.subtype(&payload, *template, scope, None);
                    });
                }
            }
        }
    }

    /// It returns anything, and its arguments are handed out.
    fn admit_any_function(&mut self, ty: &Type, Refined { templates, scope, .. }: &Refined<'p>) {
        let (parameters, result) = self.templates.uncurry(ty);
        let active = parameters.iter().position(|ty| self.program.has_part(ty, Type::is_active));
        if let Some(arity) = active.map(|at| at + 1).filter(|arity| *arity < parameters.len()) {
            // It may use that argument without waiting for the rest.
            _ = self.refute_arity(ty, arity);
            return;
        }
        let (arguments, scope) = self.bind_template(templates[0], scope, None);
        self.check_outcomes(templates, &scope, &[], |this| {
            arguments.iter().zip(&parameters).for_each(|(value, ty)| this.rule_hand_out(value, ty));
            Ok(this.arbitrary(&result))
        });
    }

    /// A cell that nothing else refers to, with any content that keeps the contract.
    fn unaliased_cell(
        &mut self,
        ty: &Type,
        identity: usize,
        measures: &[Value<'p>],
        elements: Option<&'p Contract>,
    ) -> Value<'p> {
        let (Type::Ref(inner) | Type::Array(inner)) = ty else {
            unreachable!("the type is a cell's")
        };
        let Some(length) = measures.first() else {
            let content = self.arbitrary(inner);
            return self.rule_new_reference(ty, identity, content);
        };
        let cell = match elements {
            Some(_) => self.invariant_cell(ty, measures),
            None => self.allocate(ty, identity, measures),
        };
        if let Value::Location(location) = cell {
            self.memory.havoc(&mut self.builder, location);
        } else {
            self.fill(&cell, length.term(), |this| {
                let element = this.arbitrary(inner);
                this.conform(element, inner, elements.unwrap_or(&Contract::Any), None)
            });
        }
        cell
    }
}

fn element_contract(contract: &Contract) -> Option<&Contract> {
    match contract {
        Contract::Where(inner, _) => element_contract(inner),
        Contract::Elements(elements) => elements.first().filter(|own| **own != Contract::Any),
        _ => None,
    }
}
