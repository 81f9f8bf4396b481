//! Templates: types whose refinements are κ-variables.
//!
//! One κ refines all the scalars of some values together, such as the arguments of a function. It
//! is well-formed in a scope, which is its first parameters. A deep part of those values has
//! templates of its own, whose scope takes in the scalars too. So a function argument may depend on
//! an integer argument that comes after it.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Generator;
use super::builder::Purpose;
use super::layout::{Layout, Slot, type_parts};
use super::path::Fact;
use super::pin::Pins;
use super::value::Value;
use crate::anf::{CallLabel, Type};
use crate::logic::{Application, Kappa, KappaId, Parameter, Premise, Sort, Term};
use crate::source::index;

index!(
    /// A template. It has the number of its κ.
    TemplateId
);

pub struct Template {
    pub layouts: Vec<Rc<Layout>>,
    pub pins: Pins,
    /// Whether its deep parts are those that all erased values share.
    pub is_erased: bool,
    slots: Vec<Slot>,
    /// The templates of each deep part, made when they are first needed.
    deep: Vec<Option<Rc<[TemplateId]>>>,
    /// The data types that this is a part of.
    within: Vec<Type>,
}

/// What a template is made for: a value's name in the source, and its layout.
pub type Subject = (String, Rc<Layout>);

impl TemplateId {
    pub fn kappa(self) -> KappaId {
        KappaId(self.0)
    }
}

impl<'p> Generator<'p> {
    /// `Fresh(τ)`, with the well-formedness constraint `scope ⊢ κ`.
    pub fn template(
        &mut self,
        scope: &[Parameter],
        subjects: Vec<Subject>,
        purpose: Purpose,
        within: &[Type],
    ) -> TemplateId {
        let mut slots = Vec::new();
        subjects.iter().for_each(|(name, layout)| layout.slots(name, &mut slots));
        let own = slots.iter().map(|slot| Parameter { name: slot.name.clone(), sort: slot.sort });
        let parameters = scope.iter().cloned().chain(own).collect();
        let name = format!("κ{}", self.templates.len() + 1);
        let kappa =
            self.builder.kappa(Kappa { name, parameters, first_result: scope.len() }, purpose);
        let layouts = subjects.into_iter().map(|(_, layout)| layout).collect();
        self.templates.push(Template {
            layouts,
            pins: Vec::new(),
            is_erased: false,
            slots,
            deep: Vec::new(),
            within: within.to_vec(),
        });
        TemplateId(kappa.0)
    }

    pub fn parameters_of(&self, template: TemplateId) -> Vec<Parameter> {
        self.builder.kappas[template.index()].0.parameters.clone()
    }

    /// A scope of these terms, each named as its symbol is.
    pub fn scope_of(&self, terms: &[Term]) -> Vec<Parameter> {
        let parameter = |term: &Term| {
            let name =
                term.as_symbol().and_then(|own| self.builder.symbols[own.index()].name.clone());
            Parameter { name: name.unwrap_or_default(), sort: term.sort() }
        };
        terms.iter().map(parameter).collect()
    }

    /// Binds new values of the template's type: `Γ; x : θ·⟨κ, ℓ⟩`. Also gives the κ's arguments.
    pub fn bind_template(
        &mut self,
        template: TemplateId,
        scope: &[Term],
        label: Option<CallLabel>,
    ) -> (Vec<Value<'p>>, Rc<[Term]>) {
        let mut arguments = scope.to_vec();
        for slot in self.templates[template.index()].slots.clone() {
            arguments.push(self.fresh_scalar(&slot));
        }
        let arguments: Rc<[Term]> = arguments.into();
        self.assume_kappa(template, &arguments, label);
        let mut scalars = arguments[scope.len()..].iter().cloned();
        let mut position = 0;
        let mut values = Vec::new();
        for layout in self.templates[template.index()].layouts.clone() {
            values.push(layout.assemble(&mut scalars, &mut |ty, _| {
                position += 1;
                if let Some((location, _)) = self.pinned(template, position - 1) {
                    return Value::Location(location);
                }
                let (templates, scope) = self.deep_part(template, position - 1, ty, &arguments);
                Value::Refined(Value::refined(templates, scope))
            }));
        }
        (values, arguments)
    }

    pub fn assume_kappa(
        &mut self,
        template: TemplateId,
        arguments: &[Term],
        label: Option<CallLabel>,
    ) {
        let application = application(template, arguments, label);
        self.builder.path.push(Fact::Premise(Premise { guard: Term::bool(true), application }));
    }

    /// The templates of a deep part, and their scope, given the arguments of the owner's κ.
    pub fn deep_part(
        &mut self,
        owner: TemplateId,
        position: usize,
        ty: &Type,
        arguments: &Rc<[Term]>,
    ) -> (Rc<[TemplateId]>, Rc<[Term]>) {
        if self.templates[owner.index()].is_erased {
            return (self.erased_templates(ty), self.root_scope.clone());
        }
        // A type within itself would need templates without end.
        if self.leads_to(ty, &self.templates[owner.index()].within) {
            return (self.shared_templates(ty), self.root_scope.clone());
        }
        let template = &mut self.templates[owner.index()];
        template.deep.resize(template.deep.len().max(position + 1), None);
        let templates = match template.deep[position].clone() {
            Some(known) => known,
            None => {
                let (within, scope) = (template.within.clone(), self.parameters_of(owner));
                let made = self.deep_templates(ty, &scope, within);
                self.templates[owner.index()].deep[position] = Some(made.clone());
                made
            }
        };
        (templates, arguments.clone())
    }

    /// Whether a value of the type can hold one of these.
    fn leads_to(&self, ty: &Type, targets: &[Type]) -> bool {
        let (mut pending, mut seen) = (vec![ty.clone()], BTreeSet::new());
        while let Some(ty) = pending.pop().filter(|_| !targets.is_empty()) {
            if targets.contains(&ty) {
                return true;
            } else if !seen.insert(ty.clone()) {
                continue;
            }
            pending.extend(type_parts(&ty).into_iter().cloned());
            if let Type::Data(data, arguments) = &ty {
                let definition = self.program.data_type(*data);
                pending.extend(
                    (0..definition.constructors.len())
                        .flat_map(|own| definition.field_types(own, arguments)),
                );
            }
        }
        false
    }

    /// One set of templates for all the values of a type that cannot have their own.
    pub fn shared_templates(&mut self, ty: &Type) -> Rc<[TemplateId]> {
        if !self.shared.contains_key(ty) {
            let scope = self.scope_of(&self.root_scope);
            let templates = self.deep_templates(ty, &scope, Vec::new());
            self.shared.insert(ty.clone(), templates);
        }
        self.shared[ty].clone()
    }

    pub fn deep_templates(
        &mut self,
        ty: &Type,
        scope: &[Parameter],
        mut within: Vec<Type>,
    ) -> Rc<[TemplateId]> {
        match ty {
            Type::Arrow(..) => {
                let (parameters, result) = self.uncurry(ty);
                let subject = |(at, ty)| (format!("x{}", at + 1), self.layout(ty));
                let subjects = parameters.iter().enumerate().map(subject).collect();
                let arguments = self.template(scope, subjects, Purpose::Callback, &within);
                self.call_templates(arguments, &result, Vec::new(), &within).into()
            }
            Type::Ref(content) => {
                let subject = ("v".to_owned(), self.layout(content));
                [self.template(scope, vec![subject], Purpose::Content, &within)].into()
            }
            Type::Array(element) => {
                let index = Parameter { name: "index".to_owned(), sort: Sort::Int };
                let (scope, subject) =
                    ([scope, &[index]].concat(), ("v".to_owned(), self.layout(element)));
                [self.template(&scope, vec![subject], Purpose::Content, &within)].into()
            }
            Type::Data(..) => {
                within.push(ty.clone());
                let constructors = 0..self.constructors(ty);
                let template = |constructor| {
                    let fields = self.payload_types(ty, constructor);
                    let subjects =
                        fields.iter().map(|ty| ("v".to_owned(), self.layout(ty))).collect();
                    self.template(scope, subjects, Purpose::Content, &within)
                };
                constructors.map(template).collect()
            }
            _ => unreachable!("only these types have deep parts"),
        }
    }

    /// A function's templates: its arguments, its result and, if the program catches any, the
    /// exception that it raises and the check that raised it. `state` follows either outcome.
    pub fn call_templates(
        &mut self,
        arguments: TemplateId,
        result: &Type,
        state: Vec<Subject>,
        within: &[Type],
    ) -> Vec<TemplateId> {
        let scope = self.parameters_of(arguments);
        let mut outcomes = vec![vec![("v".to_owned(), self.layout(result))]];
        outcomes.extend(self.exception_subjects());
        let outcome = |subjects: Vec<Subject>| {
            self.template(&scope, [subjects, state.clone()].concat(), Purpose::Call, within)
        };
        std::iter::once(arguments).chain(outcomes.into_iter().map(outcome)).collect()
    }

    /// An exception and the check that raised it, if the program catches any.
    pub fn exception_subjects(&mut self) -> Option<Vec<Subject>> {
        let exception = self.catchable_type()?;
        let origin = Rc::new(Layout::Scalar(Sort::Int, (None, None)));
        let name = self.observer.as_ref().map_or("", |_| super::definition::ORIGIN).to_owned();
        Some(vec![("e".to_owned(), self.layout(&exception)), (name, origin)])
    }

    /// The parameters that a template for this type takes at once, and its result.
    pub fn uncurry(&self, ty: &Type) -> (Vec<Type>, Type) {
        let most = self.marks.arities.get(ty).copied().unwrap_or(usize::MAX);
        let (mut parameters, mut rest) = (Vec::new(), ty);
        while let Type::Arrow(from, to) = rest
            && parameters.len() < most
        {
            parameters.push(Type::clone(from));
            rest = to;
        }
        (parameters, rest.clone())
    }
}

pub fn application(
    template: TemplateId,
    arguments: &[Term],
    label: Option<CallLabel>,
) -> Application {
    Application {
        kappa: template.kappa(),
        arguments: arguments.to_vec(),
        tag: label.map(|label| label.0),
    }
}
