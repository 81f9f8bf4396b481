//! How a value is made of scalars, which a κ can speak of, and of deep parts, which need templates
//! of their own. A value of `int * int list` has two scalars, the integer and the length, and one
//! deep part, the list's nodes.

use std::rc::Rc;

use super::Value;
use crate::anf::Type;
use crate::logic::{Sort, Term};
use crate::refine::builder::{Bounds, Builder};

pub enum Layout {
    Scalar(Sort, Bounds),
    /// A tuple, a record, a float (no parts), a string (its length, and a code for its content), or
    /// a variant that is not recursive (its constructor, then a tuple of fields for each).
    Parts(Vec<Part>),
    /// A function or a reference.
    Deep(Type),
    /// An array or a recursive data value: a tuple of its measures, and then its content.
    Measured(Vec<Part>, Type),
}

pub struct Part {
    /// What the user would call it, with `§` for the whole. Empty if the user has no word for it.
    pub pattern: String,
    pub layout: Rc<Layout>,
    /// The constructor that it belongs to, in a variant.
    pub constructor: Option<usize>,
}

/// One scalar of a value.
#[derive(Clone)]
pub struct Slot {
    pub name: String,
    pub sort: Sort,
    pub bounds: Bounds,
}

/// What a template or a location holds: its name in the source, and its layout.
pub type Binding = (String, Rc<Layout>);

/// Values taken apart.
#[derive(Default)]
pub struct Flat<'p> {
    pub scalars: Vec<Term>,
    /// Each with the condition under which it exists.
    pub deep: Vec<(Term, Value<'p>, Type)>,
}

impl Part {
    pub fn new(pattern: impl Into<String>, layout: Rc<Layout>) -> Part {
        Part { pattern: pattern.into(), layout, constructor: None }
    }

    pub fn scalar(pattern: impl Into<String>, sort: Sort, bounds: Bounds) -> Part {
        Part::new(pattern, Rc::new(Layout::Scalar(sort, bounds)))
    }

    pub fn name(&self, whole: &str) -> String {
        match whole {
            _ if whole.is_empty() => String::new(),
            _ if whole.contains(' ') && self.pattern != "§" => {
                self.pattern.replace('§', &format!("({whole})"))
            }
            _ => self.pattern.replace('§', whole),
        }
    }
}

impl Layout {
    /// Adds the scalars of a value that has this name.
    pub fn slots(&self, name: &str, slots: &mut Vec<Slot>) {
        match self {
            Layout::Scalar(sort, bounds) => {
                slots.push(Slot { name: name.to_owned(), sort: *sort, bounds: *bounds })
            }
            Layout::Parts(parts) | Layout::Measured(parts, _) => {
                parts.iter().for_each(|part| part.layout.slots(&part.name(name), slots));
            }
            Layout::Deep(_) => {}
        }
    }

    /// Takes apart a value that is there if `exists` holds.
    pub fn flatten<'p>(&self, value: &Value<'p>, exists: &Term, flat: &mut Flat<'p>) {
        match self {
            Layout::Scalar(sort, _) => flat.scalars.push(match (value, sort) {
                (Value::Absent, Sort::Bool) => Term::bool(false),
                (Value::Absent, _) => Term::int(0),
                _ => value.term().clone(),
            }),
            Layout::Parts(parts) => {
                for (position, part) in parts.iter().enumerate() {
                    let exists = match (part.constructor, value) {
                        (Some(own), Value::Tuple(all)) => {
                            exists.and(&all[0].term().equals(&Term::int(own)))
                        }
                        _ => exists.clone(),
                    };
                    part.layout.flatten(value.part(position), &exists, flat);
                }
            }
            Layout::Deep(ty) => flat.deep.push((exists.clone(), value.clone(), ty.clone())),
            Layout::Measured(measures, ty) => {
                for (position, measure) in measures.iter().enumerate() {
                    measure.layout.flatten(value.measures().part(position), exists, flat);
                }
                flat.deep.push((exists.clone(), value.clone(), ty.clone()));
            }
        }
    }

    /// The inverse of [`Layout::flatten`]. `deep` makes each deep part, given the measures if any.
    pub fn assemble<'p>(
        &self,
        scalars: &mut impl Iterator<Item = Term>,
        deep: &mut dyn FnMut(&Type, &[Value<'p>]) -> Value<'p>,
    ) -> Value<'p> {
        let mut each = |parts: &[Part]| -> Vec<Value<'p>> {
            parts.iter().map(|part| part.layout.assemble(scalars, deep)).collect()
        };
        match self {
            Layout::Parts(parts) => Value::tuple(each(parts)),
            Layout::Measured(measures, ty) => {
                let measures = each(measures);
                let content = deep(ty, &measures);
                Value::measured(measures, content)
            }
            Layout::Scalar(..) => scalars.next().map_or(Value::Absent, Value::Scalar),
            Layout::Deep(ty) => deep(ty, &[]),
        }
    }

    /// Puts 0 for each bounded scalar where it does not exist. A template takes its bounds for
    /// granted, and a term from a branch that was not taken may be outside them.
    pub fn padded<'p>(&self, value: &Value<'p>, exists: &Term, builder: &mut Builder) -> Value<'p> {
        let mut each = |values: &[Value<'p>], parts: &[Part]| {
            Value::tuple(values.iter().zip(parts).map(|(value, part)| {
                let is_built = part.constructor.map(|own| values[0].term().equals(&Term::int(own)));
                let exists = is_built.map_or(exists.clone(), |is_built| exists.and(&is_built));
                part.layout.padded(value, &exists, builder)
            }))
        };
        match (self, value) {
            (Layout::Parts(parts), Value::Tuple(values)) => each(values, parts),
            (Layout::Measured(parts, _), _) if let Value::Tuple(measures) = value.measures() => {
                Value::tuple([each(measures, parts), value.content().clone()])
            }
            (Layout::Scalar(Sort::Int, bounds), Value::Scalar(term))
                if !exists.is_true() && !builder.is_within(term, *bounds) =>
            {
                Value::Scalar(builder.small(exists.choose(term, &Term::int(0))))
            }
            _ => value.clone(),
        }
    }

    pub fn flattened<'p>(&self, value: &Value<'p>) -> Flat<'p> {
        let mut flat = Flat::default();
        self.flatten(value, &Term::bool(true), &mut flat);
        flat
    }

    /// The scalars of a value for which the user has a name, given that of the whole.
    pub fn named_scalars(&self, value: &Value, name: &str) -> Vec<(String, Term)> {
        let mut slots = Vec::new();
        self.slots(name, &mut slots);
        let pairs = slots.into_iter().map(|slot| slot.name).zip(self.flattened(value).scalars);
        pairs.filter(|(name, _)| !name.is_empty()).collect()
    }

    /// Whether its scalars say all that there is to know of a value.
    pub fn is_shallow(&self) -> bool {
        match self {
            Layout::Scalar(..) => true,
            Layout::Parts(parts) => parts.iter().all(|part| part.layout.is_shallow()),
            Layout::Deep(_) | Layout::Measured(..) => false,
        }
    }
}
