//! The κs that a definition's outcomes flow into, over the scalars that a signature can name.

use crate::anf::{DataType, Type, TypeVar};
use crate::logic::{KappaId, Sort, Term};
use crate::refine::builder::{Bounds, Purpose, within};
use crate::refine::rules::Generator;
use crate::refine::rules::failure::ORIGIN;
use crate::refine::rules::join::Edge;
use crate::refine::shape::{children, type_parts};
use crate::refine::stop::Flow;
use crate::refine::value::layout::{Layout, Part};
use crate::refine::value::layouts::Layouts;
use crate::refine::value::{TemplateId, Value};

/// In levels of the result's type. Each place costs a κ, and a deeper refinement is hard to read.
const DEEPEST_PLACE: usize = 3;

#[derive(Clone, Debug)]
pub struct Scalar {
    /// As a signature writes it, such as `len xs`.
    pub name: String,
    pub sort: Sort,
    bounds: Bounds,
    /// The position of the parameter that it is a part of.
    pub parameter: Option<usize>,
    /// The type variable that it is a value of, which is being taken as `int`.
    pub variable: Option<TypeVar>,
}

/// A part of the result's type that can have a refinement.
#[derive(Clone, Debug)]
pub struct Place {
    /// The components and type arguments that lead to it.
    pub path: Vec<usize>,
    pub kappa: KappaId,
    /// The parameters of the κ that follow the scope.
    pub scalars: Vec<Scalar>,
}

impl Scalar {
    /// What its type says of it.
    pub fn range(&self, term: &Term) -> Term {
        within(term, self.bounds)
    }

    /// How many constructors there are, if it tells which one built a value.
    pub fn constructors(&self) -> Option<usize> {
        Some(self.name.rsplit_once(" is ")?.1.split('|').count())
    }
}

pub fn instantiated(ty: &Type, variables: &[(TypeVar, Type)]) -> Type {
    ty.substitute(&|own| Some(variables.iter().find(|(variable, _)| *variable == own)?.1.clone()))
}

/// Makes a κ for each place of a definition's result, and one for its exceptions.
#[derive(Default)]
pub struct Observer {
    /// What every such κ may speak of, with the term for each.
    pub scope: Vec<(Scalar, Term)>,
    pub places: Vec<Place>,
    /// The types that stand for the definition's type variables.
    pub variables: Vec<(TypeVar, Type)>,
}

impl<'p> Observer {
    pub fn bring_into_scope(
        &mut self,
        generator: &mut Generator<'p>,
        value: &Value<'p>,
        ty: &Type,
        name: &str,
        parameter: Option<usize>,
    ) {
        for (scalar, term) in self.scalars(&generator.layouts, value, ty, name) {
            // A constant whose value is known is shown as that value.
            if term.symbols().is_empty() || parameter.is_none() && is_field(&scalar.name) {
                continue;
            }
            generator.builder.name(&term, || scalar.name.clone());
            generator.builder.note(&scalar.range(&term));
            self.scope.push((Scalar { parameter, ..scalar }, term));
        }
    }

    /// The scalars of the value that a signature can name.
    fn scalars(
        &self,
        layouts: &Layouts,
        value: &Value,
        ty: &Type,
        name: &str,
    ) -> Vec<(Scalar, Term)> {
        let slots_at = |variables: &[(TypeVar, Type)]| {
            let mut slots = Vec::new();
            layouts.of(&instantiated(ty, variables)).slots(name, &mut slots);
            slots.retain(|slot| !slot.name.is_empty());
            slots
        };
        // A scalar is a value of a type variable if it goes when that variable is `float`, which
        // has none.
        let mut owners = Vec::new();
        for (position, (variable, _)) in self.variables.iter().enumerate() {
            let mut without = self.variables.clone();
            without[position].1 = Type::Float;
            owners.push((*variable, slots_at(&without)));
        }
        let terms = layouts.of(&instantiated(ty, &self.variables)).named_scalars(value, name);
        let scalars = slots_at(&self.variables).into_iter().map(|mut slot| {
            let owner = owners.iter().find(|(_, rest)| rest.iter().all(|it| it.name != slot.name));
            let variable = owner.map(|(variable, _)| *variable);
            // A predicate compares a character with a number only by its code.
            let is_character = slot.bounds == (Some(0), Some(255)) && !slot.name.contains(" is ");
            if is_character {
                slot.name = Part::scalar("Char.code §", slot.sort, slot.bounds).name(&slot.name);
            }
            Scalar {
                name: slot.name,
                sort: slot.sort,
                bounds: slot.bounds,
                parameter: None,
                variable,
            }
        });
        scalars.zip(terms.into_iter().map(|(_, term)| term)).collect()
    }

    /// `path` leads from the result to the value.
    pub fn observe_place(
        &mut self,
        generator: &mut Generator<'p>,
        value: &Value<'p>,
        ty: &Type,
        path: &[usize],
    ) {
        let mut own = self.scalars(&generator.layouts, value, ty, "v");
        own.retain(|(scalar, _)| !is_field(&scalar.name));
        if path.is_empty() || !own.is_empty() {
            let (scalars, terms): (Vec<Scalar>, Vec<Term>) = own.into_iter().unzip();
            let known =
                self.places.iter().find(|place| place.path == path).map(|place| place.kappa);
            let kappa = known.unwrap_or_else(|| {
                let own = scalars.iter().map(|scalar| (scalar.name.clone(), scalar.sort));
                let kappa = self.fresh_kappa(generator, own.collect());
                self.places.push(Place { path: path.to_vec(), kappa, scalars });
                kappa
            });
            self.flow_into(generator, kappa, terms);
        }
        self.observe_parts(generator, value, ty, path);
    }

    fn observe_parts(
        &mut self,
        generator: &mut Generator<'p>,
        value: &Value<'p>,
        ty: &Type,
        path: &[usize],
    ) {
        if path.len() == DEEPEST_PLACE || value.is_absent() {
            return;
        }
        let (program, actual, parts) =
            (generator.program, instantiated(ty, &self.variables), type_parts(ty));
        let mut inner = |generator: &mut Generator<'p>, position: usize, part: &Value<'p>| {
            let path = [path, &[position]].concat();
            match ty {
                // `fst` and `snd` have already said what there is to say of the two together.
                Type::Tuple(pair) if pair.len() == 2 => {
                    self.observe_parts(generator, part, parts[position], &path)
                }
                _ => self.observe_place(generator, part, parts[position], &path),
            }
        };
        match ty {
            Type::Tuple(_) => (0..parts.len()).for_each(|at| inner(generator, at, value.part(at))),
            Type::Array(_) => generator.side_condition(|generator| -> Flow<()> {
                let index = generator.any_index(value.array_length())?;
                let element = generator.rule_read(value.content(), Some(&index))?;
                inner(generator, 0, &element);
                Ok(())
            }),
            Type::Data(data, arguments)
                if !arguments.is_empty()
                    && holds_its_arguments_directly(program.data_type(*data), ty) =>
            {
                let definition = program.data_type(*data);
                each_payload(generator, value, &actual, &mut |generator, constructor, payload| {
                    let fields = &definition.constructors[constructor].fields;
                    let fields = children(program, ty, constructor).zip(fields);
                    for ((_, field), part) in fields.filter(|(is_child, _)| !is_child).zip(payload)
                    {
                        let is_it = |own: &TypeVar| field.ty == Type::Parameter(*own);
                        if let Some(position) = definition.parameters.iter().position(is_it) {
                            inner(generator, position, part);
                        }
                    }
                });
            }
            _ => {}
        }
    }

    pub fn observe_exceptions(
        &self,
        generator: &mut Generator<'p>,
        raised: Vec<Edge<'p>>,
    ) -> Option<KappaId> {
        let own = ["exception", ORIGIN].map(|name| (name.to_owned(), Sort::Int));
        let (kappa, exception) =
            (self.fresh_kappa(generator, own.into()), generator.catchable_type()?);
        for edge in raised {
            let raised = generator.resume(edge);
            let constructor = generator.layouts.tag_of(raised.part(0), &exception);
            self.flow_into(generator, kappa, vec![constructor, raised.part(1).term().clone()]);
        }
        Some(kappa)
    }

    /// No query uses it, so slicing and elimination would remove it. To keep it whole, it gets a
    /// recursive clause that looks at all its parameters, which is taken out at the end.
    fn fresh_kappa(&self, generator: &mut Generator<'p>, own: Vec<(String, Sort)>) -> KappaId {
        let scope = self.scope.iter().map(|(scalar, _)| (scalar.name.clone(), scalar.sort));
        let binding = |(name, sort)| (name, Layout::Scalar(sort, (None, None)).into());
        let bindings = scope.chain(own).map(binding).collect();
        let template =
            generator.templates.fresh(&mut generator.builder, &[], bindings, Purpose::Call, &[]);
        generator.globally(|generator| {
            let (_, arguments) = generator.bind_template(template, &[], None);
            for argument in arguments.iter() {
                generator.builder.note(&argument.as_number().greater(&Term::int(0)));
            }
            template.require(&mut generator.builder, &arguments, None);
        });
        template.kappa()
    }

    fn flow_into(&self, generator: &mut Generator<'p>, kappa: KappaId, own: Vec<Term>) {
        let arguments: Vec<Term> =
            self.scope.iter().map(|(_, term)| term.clone()).chain(own).collect();
        TemplateId(kappa.0).require(&mut generator.builder, &arguments, None);
    }
}

/// Visits each node of a data value, whether or not its type is recursive.
fn each_payload<'p>(
    generator: &mut Generator<'p>,
    value: &Value<'p>,
    ty: &Type,
    visit: &mut dyn FnMut(&mut Generator<'p>, usize, &[Value<'p>]),
) {
    if generator.layouts.is_recursive(ty) {
        return generator.each_node(value, ty, visit);
    }
    for constructor in 0..generator.layouts.constructors(ty) {
        let is_built = generator.layouts.tag_of(value, ty).equals(&Term::int(constructor));
        generator.side_condition_if(&is_built, |generator| {
            let fields = generator.fields(value, ty, constructor);
            fields.map(|fields| visit(generator, constructor, &fields))
        });
    }
}

/// Such as `Some.1 v`, which means nothing where another constructor built the value.
fn is_field(name: &str) -> bool {
    name.split('.').skip(1).any(|after| after.starts_with(|first: char| first.is_ascii_digit()))
}

/// Whether each value of a type argument is a whole field of some node.
fn holds_its_arguments_directly(definition: &DataType, ty: &Type) -> bool {
    fn is_closed(ty: &Type) -> bool {
        !matches!(ty, Type::Parameter(_)) && type_parts(ty).into_iter().all(is_closed)
    }
    let mut fields = definition.constructors.iter().flat_map(|constructor| &constructor.fields);
    fields.all(|field| match (&field.ty, ty) {
        (Type::Parameter(_), _) => true,
        (Type::Data(own, _), Type::Data(whole, _)) if own == whole => true,
        (other, _) => is_closed(other),
    })
}
