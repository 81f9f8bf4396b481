//! Values that come from outside the program.

use std::rc::Rc;

use super::Generator;
use super::builder::within;
use super::layout::Flat;
use super::path::{Fact, Floor, Path};
use super::template::TemplateId;
use super::value::Value;
use crate::anf::{Contract, InputId, InputKind, Type};
use crate::logic::{Sort, Term};

impl<'p> Generator<'p> {
    pub fn input(&mut self, site: InputId, contract: &'p Contract) -> Option<Value<'p>> {
        let ty = self.resolve(&self.program.input(site).ty);
        let is_argument = self.program.input(site).kind == InputKind::Argument;
        let value = self.unknown_value(&ty, &mut |this, part, measures| match part {
            // The only argument of its type can be an alias of nothing else.
            Type::Ref(_) | Type::Array(_)
                if is_argument && !this.is_aliased(part) && this.may_alias.insert(part.clone()) =>
            {
                let elements = element_contract(contract).filter(|_| *part == ty);
                this.own_cell(part, site.index(), measures, elements)
            }
            _ => this.arbitrary_part(part),
        });
        let mut flat = Flat::default();
        self.layout(&ty).flatten(&value, &Term::bool(true), &mut flat);
        if let (&Type::Int(kind), true) = (&ty, self.survey.meets_limits) {
            self.builder.note(&within(value.term(), (Some(kind.min()), Some(kind.max()))));
        }
        if let Some(first) = flat.scalars.first().filter(|_| !matches!(ty, Type::Tuple(_))) {
            self.builder.path.push(Fact::Reads {
                site: site.0,
                guard: Term::bool(true),
                value: first.clone(),
            });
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
        let (layout, mut slots) = (self.layout(ty), Vec::new());
        layout.slots("", &mut slots);
        let scalars: Vec<Term> = slots.iter().map(|slot| self.fresh_scalar(slot)).collect();
        layout.assemble(&mut scalars.into_iter(), &mut |ty, measures| deep(self, ty, measures))
    }

    pub fn arbitrary_part(&mut self, ty: &Type) -> Value<'p> {
        Value::Refined(Value::refined(self.arbitrary_templates(ty), self.root_scope.clone()))
    }

    /// Templates that admit every value of the type.
    fn arbitrary_templates(&mut self, ty: &Type) -> Rc<[TemplateId]> {
        if let Some(known) = self.arbitrary.get(ty) {
            return known.clone();
        }
        let scope = self.root_scope.clone();
        let templates = if matches!(ty, Type::Ref(_) | Type::Array(_)) {
            // It may be any cell of its type that the program has, so they all share one type.
            let mark = (ty.clone(), self.entry);
            if !self.marks.aliased.contains(&mark) {
                self.revise(|marks| _ = marks.aliased.insert(mark));
            }
            self.shared_templates(ty)
        } else {
            self.deep_templates(ty, &self.scope_of(&scope), Vec::new())
        };
        self.arbitrary.insert(ty.clone(), templates.clone());
        let outside =
            (std::mem::take(&mut self.builder.path), std::mem::take(&mut self.builder.floor));
        match ty {
            Type::Arrow(..) => {
                let (_, arguments) = self.bind_template(templates[0], &scope, None);
                let result = self.arbitrary(&self.uncurry(ty).1);
                self.subtype(&[result], templates[1], &arguments, None);
            }
            Type::Ref(content) | Type::Array(content) => {
                let index = matches!(ty, Type::Array(_)).then(|| self.builder.unknown(Sort::Int));
                let content = self.arbitrary(content);
                self.write_cell(&Value::refined(templates.clone(), scope), index.as_ref(), content);
            }
            _ => {
                for (constructor, template) in templates.iter().enumerate() {
                    (self.builder.path, self.builder.floor) = (Path::default(), Floor::default());
                    let types = self.payload_types(ty, constructor);
                    let payload: Vec<Value> = types.iter().map(|ty| self.arbitrary(ty)).collect();
                    self.subtype(&payload, *template, &scope, None);
                }
            }
        }
        (self.builder.path, self.builder.floor) = outside;
        templates
    }

    /// A cell that nothing else refers to, with any content that keeps the contract.
    fn own_cell(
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
            return self.new_reference(ty, identity, content);
        };
        let cell = match elements {
            Some(_) => self.invariant_cell(ty, measures),
            None => self.allocate(ty, identity, measures),
        };
        if let Value::Location(location) = cell {
            let unknown = self.builder.unknown(Sort::Array);
            self.set_content(location, Value::Scalar(unknown));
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
