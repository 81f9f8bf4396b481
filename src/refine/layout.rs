//! How a value of each type is made of scalars, which a κ can speak of, and of deep parts, which
//! need templates of their own.

use std::rc::Rc;

use super::Generator;
use super::builder::Bounds;
use super::value::Value;
use crate::anf::{DataForm, DataId, IntKind, Notation, Type};
use crate::logic::{Sort, Term};

/// No string, array or list that fits in memory is longer.
const LONGEST: i128 = 1 << 57;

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
                    measure.layout.flatten(value.part(0).part(position), exists, flat);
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
                Value::tuple([Value::tuple(measures), content])
            }
            Layout::Scalar(..) => scalars.next().map_or(Value::Absent, Value::Scalar),
            Layout::Deep(ty) => deep(ty, &[]),
        }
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

impl Generator<'_> {
    pub fn layout(&mut self, ty: &Type) -> Rc<Layout> {
        if let Some(known) = self.layouts.get(ty) {
            return known.clone();
        }
        let layout = Rc::new(match ty {
            Type::Int(kind) => Layout::Scalar(Sort::Int, self.bounds_of(*kind)),
            Type::Parameter(_) | Type::Opaque => Layout::Scalar(Sort::Int, (None, None)),
            Type::Bool => Layout::Scalar(Sort::Bool, (None, None)),
            Type::Char => Layout::Scalar(Sort::Int, (Some(0), Some(255))),
            Type::Float => Layout::Parts(Vec::new()),
            Type::String => {
                Layout::Parts(vec![self.length("len §"), Part::scalar("", Sort::Int, (None, None))])
            }
            Type::Tuple(types) => {
                let patterns: &[&str] = match (self.program.notation, &types[..]) {
                    (Notation::Ml, [_, _]) => &["fst §", "snd §"],
                    // A pointer into an array.
                    (Notation::C, [Type::Array(_), Type::Int(_), ..]) => {
                        &["\\base(§)", "\\offset(§)"]
                    }
                    _ => &[],
                };
                let pattern = |position: usize| patterns.get(position).copied().unwrap_or_default();
                let parts = types.iter().enumerate();
                Layout::Parts(
                    parts.map(|(at, ty)| Part::new(pattern(at), self.layout(ty))).collect(),
                )
            }
            Type::Arrow(..) | Type::Ref(_) => Layout::Deep(ty.clone()),
            Type::Array(_) if self.program.notation == Notation::C => {
                Layout::Measured(vec![self.length("len(§)")], ty.clone())
            }
            Type::Array(_) => Layout::Measured(vec![self.length("len §")], ty.clone()),
            Type::Data(data, _) if self.recursive_types[data.index()] => {
                Layout::Measured(self.measure_parts(ty), ty.clone())
            }
            Type::Data(data, arguments) => self.variant_layout(*data, arguments),
        });
        self.layouts.insert(ty.clone(), layout.clone());
        layout
    }

    /// A new symbol for a scalar. Within a measure's equation, a signed integer has no bounds.
    pub fn fresh_scalar(&mut self, slot: &Slot) -> Term {
        let is_mathematical = self.measuring && slot.bounds.0 < Some(0);
        self.builder.fresh(slot.sort, if is_mathematical { (None, None) } else { slot.bounds })
    }

    /// Puts 0 for each bounded scalar where it does not exist. A template takes its bounds for
    /// granted, and a term from a branch that was not taken may be outside them.
    pub fn padded<'v>(&mut self, value: &Value<'v>, layout: &Layout, exists: &Term) -> Value<'v> {
        let mut each = |values: &[Value<'v>], parts: &[Part]| {
            Value::tuple(values.iter().zip(parts).map(|(value, part)| {
                let is_built = part.constructor.map(|own| values[0].term().equals(&Term::int(own)));
                let exists = is_built.map_or(exists.clone(), |is_built| exists.and(&is_built));
                self.padded(value, &part.layout, &exists)
            }))
        };
        match (layout, value) {
            (Layout::Parts(parts), Value::Tuple(values)) => each(values, parts),
            (Layout::Measured(parts, _), _) if let Value::Tuple(measures) = value.part(0) => {
                Value::tuple([each(measures, parts), value.part(1).clone()])
            }
            (Layout::Scalar(Sort::Int, bounds), Value::Scalar(term))
                if !exists.is_true() && !self.is_within(term, *bounds) =>
            {
                Value::Scalar(self.builder.small(exists.choose(term, &Term::int(0))))
            }
            _ => value.clone(),
        }
    }

    fn variant_layout(&mut self, data: DataId, arguments: &[Type]) -> Layout {
        let definition = self.program.data_type(data);
        let mut fields = |constructor: usize| {
            let types = definition.field_types(constructor, arguments);
            let part = |(field, ty)| {
                Part::new(self.field_pattern(data, constructor, field, ty), self.layout(ty))
            };
            Layout::Parts(types.iter().enumerate().map(part).collect())
        };
        if definition.constructors.len() == 1 {
            return fields(0);
        }
        let part = |own| Part { constructor: Some(own), ..Part::new("§", Rc::new(fields(own))) };
        let mut parts: Vec<Part> = (0..definition.constructors.len()).map(part).collect();
        parts.insert(0, self.tag(data));
        Layout::Parts(parts)
    }

    /// The name lists the constructors, so that a formula about the tag can be shown with them.
    pub fn tag(&self, data: DataId) -> Part {
        let constructors = &self.program.data_type(data).constructors;
        let names: Vec<&str> = constructors.iter().map(|one| one.name.as_str()).collect();
        let last = constructors.len() as i128 - 1;
        Part::scalar(format!("§ is {}", names.join("|")), Sort::Int, (Some(0), Some(last)))
    }

    pub fn field_pattern(
        &self,
        data: DataId,
        constructor: usize,
        field: usize,
        ty: &Type,
    ) -> String {
        let definition = self.program.data_type(data);
        let own = &definition.constructors[constructor];
        match &own.fields[field].name {
            _ if definition.form == DataForm::Bytes => "§".to_owned(),
            _ if own.fields[field].is_hidden() => String::new(),
            Some(name) => format!("§.{name}"),
            None if definition.form != DataForm::List && is_scalar(ty) => {
                format!("{}.{} §", own.name, field + 1)
            }
            None => String::new(),
        }
    }

    pub fn length(&self, pattern: &str) -> Part {
        Part::scalar(pattern, Sort::Int, self.length_bounds())
    }

    pub fn length_bounds(&self) -> Bounds {
        (Some(0), self.checks_overflow().then_some(LONGEST))
    }

    /// A signed integer is mathematical, unless overflow is checked, and so does not happen.
    /// OCaml's `int32` and `int64` wrap instead.
    pub fn bounds_of(&self, kind: IntKind) -> Bounds {
        let wraps = kind.suffix(self.program.notation).is_some();
        match kind.signed && kind.bits >= 32 && !wraps && !self.checks_overflow() {
            true => (None, None),
            false => (Some(kind.min()), Some(kind.max())),
        }
    }
}

pub fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Int(_) | Type::Bool | Type::Char | Type::Parameter(_))
}

/// For each data type, whether its definition leads back to itself.
pub fn recursive_types(program: &crate::anf::Program) -> Vec<bool> {
    let mut graph = petgraph::graphmap::DiGraphMap::<usize, ()>::new();
    for (own, definition) in program.data.iter().enumerate() {
        let mut pending: Vec<&Type> =
            definition.constructors.iter().flat_map(|c| &c.fields).map(|f| &f.ty).collect();
        while let Some(ty) = pending.pop() {
            if let Type::Data(used, _) = ty {
                graph.add_edge(own, used.index(), ());
            }
            pending.extend(type_parts(ty));
        }
    }
    let mut recursive = vec![false; program.data.len()];
    for component in petgraph::algo::kosaraju_scc(&graph) {
        for own in &component {
            recursive[*own] = component.len() > 1 || graph.contains_edge(*own, *own);
        }
    }
    recursive
}

/// The types that a type is written with.
pub fn type_parts(ty: &Type) -> Vec<&Type> {
    match ty {
        Type::Tuple(parts) | Type::Data(_, parts) => parts.iter().collect(),
        Type::Arrow(from, to) => vec![from, to],
        Type::Ref(inner) | Type::Array(inner) => vec![inner],
        _ => Vec::new(),
    }
}
