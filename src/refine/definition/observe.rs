//! The κs that a definition's outcomes flow into, over the scalars that a signature can name.

use super::super::Generator;
use super::super::builder::{Bounds, Purpose, within};
use super::super::data::children;
use super::super::expression::named_scalars;
use super::super::join::Arrival;
use super::super::layout::{Layout, Part, type_parts};
use super::super::memory::length_of;
use super::super::value::Value;
use super::ORIGIN;
use crate::anf::{DataType, Type, TypeVar};
use crate::logic::{Head, KappaId, Sort, Term};
use crate::refine::template::application;

/// How deep in a result's type a refinement may stand.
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

impl<'p> Generator<'p> {
    pub fn bring_into_scope(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        name: &str,
        parameter: Option<usize>,
        variables: &[(TypeVar, Type)],
    ) {
        for (scalar, term) in self.scalars(value, ty, name, variables) {
            // A constant whose value is known is shown as that value.
            if term.symbols().is_empty() || parameter.is_none() && is_field(&scalar.name) {
                continue;
            }
            self.builder.name(&term, || scalar.name.clone());
            self.builder.note(&scalar.range(&term));
            let entry = (Scalar { parameter, ..scalar }, term);
            self.observer.iter_mut().for_each(|observer| observer.scope.push(entry.clone()));
        }
    }

    fn scalars(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        name: &str,
        variables: &[(TypeVar, Type)],
    ) -> Vec<(Scalar, Term)> {
        let slots_at = |this: &mut Self, variables: &[(TypeVar, Type)]| {
            let mut slots = Vec::new();
            this.layout(&instantiated(ty, variables)).slots(name, &mut slots);
            slots.retain(|slot| !slot.name.is_empty());
            slots
        };
        let mut owners = Vec::new();
        for position in 0..variables.len() {
            let mut without = variables.to_vec();
            without[position].1 = Type::Float;
            owners.push((variables[position].0, slots_at(self, &without)));
        }
        let terms = named_scalars(value, &self.layout(&instantiated(ty, variables)), name);
        let scalars = slots_at(self, variables).into_iter().map(|mut slot| {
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

    pub fn observe_result(&mut self, value: &Value<'p>, ty: &Type, variables: &[(TypeVar, Type)]) {
        self.observe_place(value, ty, &[], variables);
    }

    fn observe_place(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        path: &[usize],
        variables: &[(TypeVar, Type)],
    ) -> Option<()> {
        let mut own = self.scalars(value, ty, "v", variables);
        own.retain(|(scalar, _)| !is_field(&scalar.name));
        if path.is_empty() || !own.is_empty() {
            let (scalars, terms): (Vec<Scalar>, Vec<Term>) = own.into_iter().unzip();
            let known = self.observer.as_ref()?.places.iter().find(|place| place.path == path);
            let kappa = match known.map(|place| place.kappa) {
                Some(kappa) => kappa,
                None => {
                    let own = scalars.iter().map(|scalar| (scalar.name.clone(), scalar.sort));
                    let kappa = self.observed_kappa(own.collect())?;
                    let place = Place { path: path.to_vec(), kappa, scalars };
                    self.observer.as_mut()?.places.push(place);
                    kappa
                }
            };
            self.flow_into(kappa, terms);
        }
        self.observe_parts(value, ty, path, variables)
    }

    fn observe_parts(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        path: &[usize],
        variables: &[(TypeVar, Type)],
    ) -> Option<()> {
        if path.len() == DEEPEST_PLACE || matches!(value, Value::Absent) {
            return None;
        }
        let (actual, parts) = (instantiated(ty, variables), type_parts(ty));
        let inner = |this: &mut Self, position: usize, part: &Value<'p>| {
            let path = [path, &[position]].concat();
            match ty {
                // `fst` and `snd` have already said what there is to say of the two together.
                Type::Tuple(pair) if pair.len() == 2 => {
                    this.observe_parts(part, parts[position], &path, variables)
                }
                _ => this.observe_place(part, parts[position], &path, variables),
            };
        };
        match ty {
            Type::Tuple(_) => (0..parts.len()).for_each(|at| inner(self, at, value.part(at))),
            Type::Array(_) => self.aside(&Term::bool(true), |this| {
                let index = this.any_index(length_of(value))?;
                let element = this.read(value.part(1), Some(&index))?;
                inner(this, 0, &element);
                None
            }),
            Type::Data(data, arguments) if !arguments.is_empty() => {
                let program = self.program;
                let definition = program.data_type(*data);
                let mut visit = |this: &mut Self, constructor: usize, payload: &[Value<'p>]| {
                    let fields = &definition.constructors[constructor].fields;
                    let fields = children(program, ty, constructor).zip(fields);
                    for ((_, field), part) in fields.filter(|(is_child, _)| !is_child).zip(payload)
                    {
                        let is_it = |own: &TypeVar| field.ty == Type::Parameter(*own);
                        let position = definition.parameters.iter().position(is_it);
                        position.inspect(|position| inner(this, *position, part));
                    }
                };
                if !holds_its_arguments_directly(definition, ty) {
                } else if self.is_recursive(ty) {
                    self.each_node(value, &actual, &mut visit);
                } else {
                    for constructor in 0..definition.constructors.len() {
                        let is_built = self.tag_of(value, &actual).equals(&Term::int(constructor));
                        self.aside(&is_built, |this| {
                            let fields = this.fields(value, &actual, constructor)?;
                            visit(this, constructor, &fields);
                            None
                        });
                    }
                }
            }
            _ => {}
        }
        None
    }

    pub fn observe_exceptions(&mut self, raised: Vec<Arrival<'p>>) -> Option<KappaId> {
        let own = ["exception", ORIGIN].map(|name| (name.to_owned(), Sort::Int));
        let (kappa, exception) = (self.observed_kappa(own.into())?, self.catchable_type()?);
        for arrival in raised {
            let raised = self.resume(arrival);
            let constructor = self.tag_of(raised.part(0), &exception);
            self.flow_into(kappa, vec![constructor, raised.part(1).term().clone()]);
        }
        Some(kappa)
    }

    /// It is defined in terms of itself too, by a clause that looks at all its parameters. So
    /// slicing and elimination leave it whole.
    fn observed_kappa(&mut self, own: Vec<(String, Sort)>) -> Option<KappaId> {
        let scope = self.observer.as_ref()?.scope.iter().map(|(it, _)| (it.name.clone(), it.sort));
        let subjects =
            scope.chain(own).map(|(name, sort)| (name, Layout::Scalar(sort, (None, None)).into()));
        let template = self.template(&[], subjects.collect(), Purpose::Call, &[]);
        let outside = std::mem::take(&mut self.builder.path);
        let (_, arguments) = self.bind_template(template, &[], None);
        arguments.iter().for_each(|one| self.builder.note(&one.as_number().greater(&Term::int(0))));
        self.builder.emit(Head::Kappa(application(template, &arguments, None)));
        self.builder.path = outside;
        Some(template.kappa())
    }

    fn flow_into(&mut self, kappa: KappaId, own: Vec<Term>) {
        let scope = self.observer.iter().flat_map(|it| &it.scope).map(|(_, term)| term.clone());
        let arguments = scope.chain(own).collect();
        self.builder.emit(Head::Kappa(crate::logic::Application { kappa, arguments, tag: None }));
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
