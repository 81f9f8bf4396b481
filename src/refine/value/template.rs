//! Templates: types whose refinements are κ-variables.
//!
//! One κ refines all the scalars of some values together, such as the arguments of a function. It
//! is well-formed in a scope, which is its first parameters. A deep part of those values has
//! templates of its own, whose scope takes in the scalars too. So a function argument may depend on
//! an integer argument that comes after it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::layout::{Binding, Layout, Slot};
use super::layouts::Layouts;
use super::{Location, TemplateId, Value};
use crate::anf::{CallLabel, Type};
use crate::logic::{Application, Head, Kappa, Parameter, Premise, Sort, Term};
use crate::refine::builder::{Builder, Purpose};
use crate::refine::environment::Fact;
use crate::refine::shape::leads_to;
use crate::refine::speculation::ArgumentSite;

pub struct Template {
    /// One for each value that it refines.
    pub layouts: Vec<Rc<Layout>>,
    /// For each deep part, the one location that it is, if it is.
    pub must_alias: Vec<Option<MustAlias>>,
    /// Whether it is for values whose types were erased, and so are its deep parts.
    pub is_erased: bool,
    slots: Vec<Slot>,
    /// The templates of each deep part, made when they are first needed.
    deep: Vec<Option<Rc<[TemplateId]>>>,
    /// The data types that this is a part of.
    within: Vec<Type>,
}

/// An argument that is taken to be this location in every call. The location can then stay state,
/// with no template for its content. A pointer that walks an array is the usual case.
#[derive(Clone, Copy)]
pub struct MustAlias {
    pub location: Location,
    pub site: ArgumentSite,
}

/// All the templates of one pass.
pub struct Templates<'p> {
    layouts: Rc<Layouts<'p>>,
    all: Vec<Template>,
    /// What is in the scope of every κ: the Skolem element, if the program uses sets.
    pub global_scope: Rc<[Term]>,
    /// `exn`, if a function's templates have one for its exception, and the name for its origin.
    exception: Option<(Type, &'static str)>,
    /// The function types whose templates take fewer arguments at once than they have arrows.
    pub arities: FxHashMap<Type, usize>,
    shared: FxHashMap<Type, Rc<[TemplateId]>>,
    /// For the values that come from outside the program.
    pub arbitrary: FxHashMap<Type, Rc<[TemplateId]>>,
    /// For the values whose types were erased, and for all that such functions raise.
    pub erased: FxHashMap<Type, Rc<[TemplateId]>>,
    pub erased_exceptions: Option<TemplateId>,
}

impl<'p> Templates<'p> {
    pub fn new(
        layouts: Rc<Layouts<'p>>,
        global_scope: Rc<[Term]>,
        exception: Option<(Type, &'static str)>,
        arities: FxHashMap<Type, usize>,
    ) -> Templates<'p> {
        Templates {
            layouts,
            all: Vec::new(),
            global_scope,
            exception,
            arities,
            shared: FxHashMap::default(),
            arbitrary: FxHashMap::default(),
            erased: FxHashMap::default(),
            erased_exceptions: None,
        }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// `Fresh(τ)`, with the well-formedness constraint `scope ⊢ κ`.
    pub fn fresh(
        &mut self,
        builder: &mut Builder,
        scope: &[Parameter],
        bindings: Vec<Binding>,
        purpose: Purpose,
        within: &[Type],
    ) -> TemplateId {
        let mut slots = Vec::new();
        bindings.iter().for_each(|(name, layout)| layout.slots(name, &mut slots));
        let own = slots.iter().map(|slot| Parameter { name: slot.name.clone(), sort: slot.sort });
        let parameters = scope.iter().cloned().chain(own).collect();
        let name = format!("κ{}", self.all.len() + 1);
        let kappa = builder.kappa(Kappa { name, parameters, first_result: scope.len() }, purpose);
        self.all.push(Template {
            layouts: bindings.into_iter().map(|(_, layout)| layout).collect(),
            must_alias: Vec::new(),
            is_erased: false,
            slots,
            deep: Vec::new(),
            within: within.to_vec(),
        });
        TemplateId(kappa.0)
    }

    /// For the arguments of a function or a loop. Its κ refines the ghosts too, since a caller must
    /// say which values they have.
    pub fn fresh_precondition(
        &mut self,
        builder: &mut Builder,
        ghosts: &[Term],
        bindings: Vec<Binding>,
        purpose: Purpose,
    ) -> TemplateId {
        let template = self.fresh(builder, &scope_of(builder, ghosts), bindings, purpose, &[]);
        builder.kappas[template.index()].0.first_result = 0;
        template
    }

    /// A function's templates: its arguments, its result and, if the program catches any, its
    /// exception. `state` follows either outcome.
    pub fn for_function(
        &mut self,
        builder: &mut Builder,
        arguments: TemplateId,
        result: &Type,
        state: Vec<Binding>,
        within: &[Type],
    ) -> Vec<TemplateId> {
        let scope = arguments.parameters(builder);
        let mut outcomes = vec![vec![self.value_binding(result)]];
        outcomes.extend(self.exception_bindings());
        let outcome = |bindings: Vec<Binding>| {
            self.fresh(builder, &scope, [bindings, state.clone()].concat(), Purpose::Call, within)
        };
        std::iter::once(arguments).chain(outcomes.into_iter().map(outcome)).collect()
    }

    /// An exception and the check that raised it, if the program catches any.
    pub fn exception_bindings(&self) -> Option<Vec<Binding>> {
        let (exception, origin) = self.exception.as_ref()?;
        let number = Rc::new(Layout::Scalar(Sort::Int, (None, None)));
        Some(vec![("e".to_owned(), self.layouts.of(exception)), ((*origin).to_owned(), number)])
    }

    /// New templates for a function, a cell or the nodes of a data value, in a scope of these
    /// terms.
    pub fn for_deep(
        &mut self,
        builder: &mut Builder,
        ty: &Type,
        scope: &[Term],
    ) -> Rc<[TemplateId]> {
        self.for_deep_within(builder, ty, &scope_of(builder, scope), Vec::new())
    }

    /// One set of templates for all the values of a type that cannot have their own.
    pub fn shared(&mut self, builder: &mut Builder, ty: &Type) -> Rc<[TemplateId]> {
        if !self.shared.contains_key(ty) {
            let templates = self.for_deep(builder, ty, &self.global_scope.clone());
            self.shared.insert(ty.clone(), templates);
        }
        self.shared[ty].clone()
    }

    /// A deep part that is known by templates in the global scope.
    pub fn global_value(&self, templates: Rc<[TemplateId]>) -> Value<'p> {
        Value::refined(templates, self.global_scope.clone())
    }

    /// The templates of a deep part, and their scope, given the arguments of the owner's κ.
    pub fn deep_part(
        &mut self,
        builder: &mut Builder,
        owner: TemplateId,
        position: usize,
        ty: &Type,
        arguments: &Rc<[Term]>,
    ) -> (Rc<[TemplateId]>, Rc<[Term]>) {
        // A type within itself, as in `type t = Node of t list`, would need templates without end.
        if leads_to(self.layouts.program, ty, &self[owner].within) {
            return (self.shared(builder, ty), self.global_scope.clone());
        }
        let template = &mut self[owner];
        template.deep.resize(template.deep.len().max(position + 1), None);
        let templates = match template.deep[position].clone() {
            Some(known) => known,
            None => {
                let (within, scope) = (template.within.clone(), owner.parameters(builder));
                let made = self.for_deep_within(builder, ty, &scope, within);
                self[owner].deep[position] = Some(made.clone());
                made
            }
        };
        (templates, arguments.clone())
    }

    /// The scope, and then a new symbol for each scalar that the template refines.
    pub fn fresh_arguments(
        &self,
        builder: &mut Builder,
        id: TemplateId,
        scope: &[Term],
    ) -> Rc<[Term]> {
        let own = self[id].slots.iter().map(|slot| builder.fresh_scalar(slot.sort, slot.bounds));
        scope.iter().cloned().chain(own).collect()
    }

    /// The parameters that a template for this function type takes at once, and its result.
    pub fn uncurry(&self, ty: &Type) -> (Vec<Type>, Type) {
        let most = self.arities.get(ty).copied().unwrap_or(usize::MAX);
        let (mut parameters, mut rest) = (Vec::new(), ty);
        while let Type::Arrow(from, to) = rest
            && parameters.len() < most
        {
            parameters.push(Type::clone(from));
            rest = to;
        }
        (parameters, rest.clone())
    }

    /// How many more arguments the function waits for before it runs.
    pub fn arity(&self, function: &Value) -> usize {
        match function {
            Value::Closure(closure) => closure.function().parameters.len() - closure.given.len(),
            Value::Refined(refined) => self[refined.templates[0]].layouts.len(),
            Value::Partial(refined, given) => {
                self[refined.templates[0]].layouts.len() - given.len()
            }
            _ => unreachable!("the value is a function"),
        }
    }

    fn for_deep_within(
        &mut self,
        builder: &mut Builder,
        ty: &Type,
        scope: &[Parameter],
        mut within: Vec<Type>,
    ) -> Rc<[TemplateId]> {
        match ty {
            Type::Arrow(..) => {
                let (parameters, result) = self.uncurry(ty);
                let binding = |(at, ty)| (format!("x{}", at + 1), self.layouts.of(ty));
                let bindings = parameters.iter().enumerate().map(binding).collect();
                let arguments = self.fresh(builder, scope, bindings, Purpose::Callback, &within);
                self.for_function(builder, arguments, &result, Vec::new(), &within).into()
            }
            Type::Ref(content) | Type::Array(content) => {
                let index = Parameter { name: "index".to_owned(), sort: Sort::Int };
                let index = matches!(ty, Type::Array(_)).then_some(index);
                let scope: Vec<Parameter> = scope.iter().cloned().chain(index).collect();
                let bindings = vec![self.value_binding(content)];
                [self.fresh(builder, &scope, bindings, Purpose::Content, &within)].into()
            }
            Type::Data(..) => {
                within.push(ty.clone());
                let constructors = 0..self.layouts.constructors(ty);
                let template = |constructor| {
                    let fields = self.layouts.payload_types(ty, constructor);
                    let bindings = fields.iter().map(|ty| self.value_binding(ty)).collect();
                    self.fresh(builder, scope, bindings, Purpose::Content, &within)
                };
                constructors.map(template).collect()
            }
            _ => unreachable!("only these types have deep parts"),
        }
    }

    fn value_binding(&self, ty: &Type) -> Binding {
        ("v".to_owned(), self.layouts.of(ty))
    }
}

impl std::ops::Index<TemplateId> for Templates<'_> {
    type Output = Template;

    fn index(&self, id: TemplateId) -> &Template {
        &self.all[id.index()]
    }
}

impl std::ops::IndexMut<TemplateId> for Templates<'_> {
    fn index_mut(&mut self, id: TemplateId) -> &mut Template {
        &mut self.all[id.index()]
    }
}

impl Template {
    pub fn must_alias_at(&self, position: usize) -> Option<MustAlias> {
        *self.must_alias.get(position)?
    }
}

impl TemplateId {
    pub fn parameters(self, builder: &Builder) -> Vec<Parameter> {
        builder.kappas[self.index()].0.parameters.clone()
    }

    /// Extends Γ with `⟨κ, ℓ⟩(arguments)`.
    pub fn assume(self, builder: &mut Builder, arguments: &[Term], label: Option<CallLabel>) {
        let application = self.applied(arguments, label);
        builder.env.push(Fact::Premise(Premise { guard: Term::bool(true), application }));
    }

    /// `Γ ⊢ ⟨κ, ℓ⟩(arguments)`
    pub fn require(self, builder: &mut Builder, arguments: &[Term], label: Option<CallLabel>) {
        builder.emit(Head::Kappa(self.applied(arguments, label)));
    }

    fn applied(self, arguments: &[Term], label: Option<CallLabel>) -> Application {
        let tag = label.map(|label| label.0);
        Application { kappa: self.kappa(), arguments: arguments.to_vec(), tag }
    }
}

/// A scope of these terms, each named as its symbol is.
pub fn scope_of(builder: &Builder, terms: &[Term]) -> Vec<Parameter> {
    let parameter = |term: &Term| {
        let name = term.as_symbol().and_then(|own| builder.symbols[own.index()].name.clone());
        Parameter { name: name.unwrap_or_default(), sort: term.sort() }
    };
    terms.iter().map(parameter).collect()
}
