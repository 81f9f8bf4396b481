//! What is known of a value: its refinement type, in the form that the typing rules work with.
//!
//! A base value has the singleton type `{ν = term}`. A function is known either by its definition,
//! in which case it is checked where it is applied, or by a template.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::recursion::Instance;
use super::template::TemplateId;
use crate::anf::{Group, Type, TypeVar, Var};
use crate::logic::{Symbol, Term};
use crate::source::index;

index!(
    /// One allocation whose content is passed along as state.
    Location
);

/// The content of each location. That of an array is a logical array.
pub type Store<'p> = imbl::OrdMap<Location, Value<'p>>;

pub type TypeArguments = Rc<FxHashMap<TypeVar, Type>>;

/// How the parts of a tuple stand for strings, variants, arrays and data is told by
/// [`Layout`](super::layout::Layout).
#[derive(Clone)]
pub enum Value<'p> {
    /// The fields of a constructor that did not build the value. No run reads them.
    Absent,
    Scalar(Term),
    Tuple(Rc<[Value<'p>]>),
    /// The root of a recursive data value that was built here: its constructor and fields.
    Node(Rc<(usize, Vec<Value<'p>>)>, usize),
    Closure(Rc<Closure<'p>>),
    Location(Location),
    /// A function, the nodes of a data value, or a mutable cell, known by its templates.
    Refined(Rc<Refined<'p>>),
    /// A function known by its templates, and some of its arguments.
    Partial(Rc<Refined<'p>>, Rc<[Value<'p>]>),
    /// The first value if the condition holds, and otherwise the second.
    Either(Rc<(Term, Value<'p>, Value<'p>)>, usize),
    /// A join point or a loop head, and which function of its group.
    Label(usize, usize),
}

/// Templates with a pending substitution of these terms for their scope.
pub struct Refined<'p> {
    /// For a function, its arguments, result and exception. For data, the fields of each
    /// constructor. For a cell, its content.
    pub templates: Rc<[TemplateId]>,
    pub scope: Rc<[Term]>,
    /// For data, the root's fields under each constructor, so that each match sees the same ones.
    pub roots: std::cell::RefCell<FxHashMap<usize, Rc<super::data::Opened<'p>>>>,
}

#[derive(Clone)]
pub struct Closure<'p> {
    pub definition: Rc<Definition<'p>>,
    pub position: usize,
    pub types: TypeArguments,
    pub given: Vec<Value<'p>>,
    /// Within the group's own bodies: the templates that its recursive calls use.
    pub instance: Option<Rc<Instance<'p>>>,
}

/// A group of functions, with the values of its free variables.
pub struct Definition<'p> {
    pub group: &'p Group,
    pub captured: Vec<(Var, Value<'p>)>,
    pub reach: OnceCell<Reach>,
}

/// The symbols and locations that some values mention.
#[derive(Clone, Default)]
pub struct Reach {
    pub symbols: BTreeSet<Symbol>,
    pub locations: BTreeSet<Location>,
}

impl<'p> Value<'p> {
    pub fn unit() -> Value<'p> {
        Value::Tuple(Rc::default())
    }

    pub fn tuple(parts: impl IntoIterator<Item = Value<'p>>) -> Value<'p> {
        Value::Tuple(parts.into_iter().collect())
    }

    pub fn node(constructor: usize, fields: Vec<Value<'p>>) -> Value<'p> {
        let weight = 1 + fields.iter().map(Value::weight).sum::<usize>();
        Value::Node(Rc::new((constructor, fields)), weight)
    }

    pub fn either(test: &Term, first: Value<'p>, second: Value<'p>) -> Value<'p> {
        let weight = first.weight().saturating_add(second.weight()).saturating_add(1);
        Value::Either(Rc::new((test.clone(), first, second)), weight)
    }

    pub fn refined(templates: Rc<[TemplateId]>, scope: Rc<[Term]>) -> Rc<Refined<'p>> {
        Rc::new(Refined { templates, scope, roots: Default::default() })
    }

    /// How many nodes and choices a walk over the value meets.
    pub fn weight(&self) -> usize {
        match self {
            Value::Node(_, weight) | Value::Either(_, weight) => *weight,
            Value::Tuple(parts) => parts.iter().map(Value::weight).fold(0, usize::saturating_add),
            _ => 0,
        }
    }

    pub fn part(&self, position: usize) -> &Value<'p> {
        match self {
            Value::Tuple(parts) => &parts[position],
            Value::Absent => self,
            _ => unreachable!("the value's type has parts"),
        }
    }

    pub fn term(&self) -> &Term {
        match self {
            Value::Scalar(term) => term,
            _ => unreachable!("the value's type is a base type"),
        }
    }

    /// Whether the two are the very same value, as far as a quick look shows.
    pub fn is(&self, other: &Value<'p>) -> bool {
        match (self, other) {
            (Value::Scalar(a), Value::Scalar(b)) => a == b,
            (Value::Tuple(a), Value::Tuple(b)) => Rc::ptr_eq(a, b) || a.is_empty(),
            (Value::Node(a, _), Value::Node(b, _)) => {
                Rc::ptr_eq(a, b) || a.0 == b.0 && a.1.is_empty()
            }
            (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(a, b),
            (Value::Location(a), Value::Location(b)) => a == b,
            (Value::Refined(a), Value::Refined(b)) => Rc::ptr_eq(a, b),
            (Value::Either(a, _), Value::Either(b, _)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl Reach {
    pub fn add_term(&mut self, term: &Term) {
        term.for_each_symbol(&mut |symbol| _ = self.symbols.insert(symbol));
    }

    pub fn add(&mut self, value: &Value) {
        self.visit(value, &mut FxHashSet::default());
    }

    pub fn add_definition(&mut self, definition: &Definition) {
        let own = definition.reach.get_or_init(|| {
            let mut own = Reach::default();
            definition.captured.iter().for_each(|(_, value)| own.add(value));
            own
        });
        self.extend(own);
    }

    fn extend(&mut self, other: &Reach) {
        self.symbols.extend(&other.symbols);
        self.locations.extend(&other.locations);
    }

    fn visit(&mut self, value: &Value, seen: &mut FxHashSet<*const ()>) {
        super::grow(|| match value {
            Value::Absent | Value::Label(..) => {}
            Value::Scalar(term) => self.add_term(term),
            Value::Tuple(parts) => parts.iter().for_each(|part| self.visit(part, seen)),
            Value::Node(node, _) if seen.insert(Rc::as_ptr(node).cast()) => {
                node.1.iter().for_each(|field| self.visit(field, seen));
            }
            Value::Closure(closure) if seen.insert(Rc::as_ptr(closure).cast()) => {
                self.add_definition(&closure.definition);
                closure.given.iter().for_each(|argument| self.visit(argument, seen));
                closure.instance.iter().for_each(|instance| self.extend(&instance.reach));
            }
            Value::Either(choice, _) if seen.insert(Rc::as_ptr(choice).cast()) => {
                self.add_term(&choice.0);
                self.visit(&choice.1, seen);
                self.visit(&choice.2, seen);
            }
            Value::Node(..) | Value::Closure(_) | Value::Either(..) => {}
            Value::Location(location) => _ = self.locations.insert(*location),
            Value::Refined(refined) => refined.scope.iter().for_each(|term| self.add_term(term)),
            Value::Partial(refined, given) => {
                refined.scope.iter().for_each(|term| self.add_term(term));
                given.iter().for_each(|argument| self.visit(argument, seen));
            }
        });
    }
}
