//! What is known of a value: its refinement type, in the form that the typing rules work with.
//!
//! A base value has the singleton type `{ν = term}`. A function is known either by its definition,
//! in which case it is checked where it is applied, or by a template.

pub mod layout;
pub mod layouts;
pub mod measures;
pub mod template;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::environment::Environment;
use super::stop::grow;
use crate::anf::{Function, Group, Type, TypeVar, Var};
use crate::logic::{KappaId, Symbol, Term};
use crate::source::index;

index!(
    /// One allocation whose content is passed along as state.
    Location
);

index!(
    /// A [`Template`](template::Template). It has the number of its κ.
    TemplateId
);

impl TemplateId {
    pub fn kappa(self) -> KappaId {
        KappaId(self.0)
    }
}

/// The content of each location. That of an array is a logical array.
pub type Store<'p> = imbl::OrdMap<Location, Value<'p>>;

pub type TypeArguments = Rc<FxHashMap<TypeVar, Type>>;

/// How the parts of a tuple stand for strings, variants, arrays and data is told by
/// [`Layout`](layout::Layout).
#[derive(Clone)]
pub enum Value<'p> {
    /// The fields of a constructor that did not build the value. No run reads them.
    Absent,
    Scalar(Term),
    Tuple(Rc<[Value<'p>]>),
    /// The root of a recursive data value that was built here: its constructor and fields, and its
    /// [weight](Value::weight).
    Node(Rc<(usize, Vec<Value<'p>>)>, usize),
    Closure(Rc<Closure<'p>>),
    Location(Location),
    /// A function, the nodes of a data value, or a mutable cell, known by its templates.
    Refined(Rc<Refined<'p>>),
    /// A function known by its templates, and some of its arguments.
    Partial(Rc<Refined<'p>>, Rc<[Value<'p>]>),
    /// The first value if the condition holds, and otherwise the second.
    Either(Rc<(Term, Value<'p>, Value<'p>)>, usize),
    /// The number of an open join point or loop, and which function of its group.
    JoinPoint(usize, usize),
}

/// Templates with a pending substitution of these terms for their scope.
pub struct Refined<'p> {
    /// For a function, its arguments, result and exception. For data, the fields of each
    /// constructor. For a cell, its content.
    pub templates: Rc<[TemplateId]>,
    pub scope: Rc<[Term]>,
    /// For data, the root's fields under each constructor, so that each match sees the same ones.
    pub roots: RefCell<FxHashMap<usize, Rc<Opened<'p>>>>,
}

/// The root of a data value that is known by templates, supposing that a certain constructor built
/// it.
pub struct Opened<'p> {
    pub fields: Vec<Value<'p>>,
    /// The arguments of the payload's κ, if the payload has symbols of its own.
    pub premise: Option<Rc<[Term]>>,
    /// So that a second match on the value need not add the same facts to Γ.
    pub last: RefCell<Option<Opening<'p>>>,
}

/// One time at which the facts about a root were added to Γ.
pub struct Opening<'p> {
    /// The measures of the whole value that were equated with those of its fields.
    pub measures: Value<'p>,
    pub has_user_measures: bool,
    /// The length of Γ before, and Γ after.
    pub before: usize,
    pub after: Environment,
}

#[derive(Clone)]
pub struct Closure<'p> {
    pub closed: Rc<ClosedGroup<'p>>,
    /// Which function of the group it is.
    pub position: usize,
    pub types: TypeArguments,
    /// The arguments that it has so far.
    pub given: Vec<Value<'p>>,
    /// Within the group's own bodies: the templates that its recursive calls use.
    pub copy: Option<Rc<GroupCopy<'p>>>,
}

/// A group of functions, with the values of its free variables.
pub struct ClosedGroup<'p> {
    pub group: &'p Group,
    pub captured: Vec<(Var, Value<'p>)>,
    pub footprint: OnceCell<Footprint>,
}

/// One copy of the templates of a group of functions.
pub struct GroupCopy<'p> {
    /// For each function: its arguments, its result and, if the program catches any, its exception.
    pub templates: Vec<Vec<TemplateId>>,
    pub ghosts: Vec<Term>,
    /// The arguments that every call has, which are known better than a template could know them.
    pub fixed: Vec<Option<Value<'p>>>,
    /// The locations whose contents are further arguments and further results.
    pub state: Vec<Location>,
    pub footprint: Footprint,
}

/// The symbols and locations that some values mention.
#[derive(Clone, Default)]
pub struct Footprint {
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

    pub fn refined(templates: Rc<[TemplateId]>, scope: Rc<[Term]>) -> Value<'p> {
        Value::Refined(Rc::new(Refined::new(templates, scope)))
    }

    /// An array or a recursive data value.
    pub fn measured(
        measures: impl IntoIterator<Item = Value<'p>>,
        content: Value<'p>,
    ) -> Value<'p> {
        Value::tuple([Value::tuple(measures), content])
    }

    /// Of an array or a recursive data value: the tuple of its measures.
    pub fn measures(&self) -> &Value<'p> {
        self.part(0)
    }

    /// Of an array, its cell. Of a recursive data value, its nodes.
    pub fn content(&self) -> &Value<'p> {
        self.part(1)
    }

    /// An array or a recursive data value with the same measures.
    pub fn with_content(&self, content: Value<'p>) -> Value<'p> {
        Value::tuple([self.measures().clone(), content])
    }

    pub fn array_length(&self) -> &Term {
        self.measures().part(0).term()
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Value::Absent)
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

/// Lets two stores be compared, skipping what they share.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
    }
}

impl<'p> Refined<'p> {
    pub fn new(templates: Rc<[TemplateId]>, scope: Rc<[Term]>) -> Refined<'p> {
        Refined { templates, scope, roots: Default::default() }
    }

    pub fn is(&self, other: &Refined) -> bool {
        self.templates == other.templates && self.scope == other.scope
    }
}

impl<'p> Closure<'p> {
    pub fn function(&self) -> &'p Function {
        &self.closed.group.functions[self.position]
    }
}

impl Footprint {
    pub fn of(value: &Value) -> Footprint {
        let mut footprint = Footprint::default();
        footprint.add(value);
        footprint
    }

    /// The symbols, as the ghost parameters of a template.
    pub fn ghosts(&self) -> Vec<Term> {
        self.symbols.iter().map(|symbol| symbol.term()).collect()
    }

    pub fn add_term(&mut self, term: &Term) {
        term.for_each_symbol(&mut |symbol| _ = self.symbols.insert(symbol));
    }

    pub fn add(&mut self, value: &Value) {
        self.visit(value, &mut FxHashSet::default());
    }

    pub fn add_group(&mut self, closed: &ClosedGroup) {
        let own = closed.footprint.get_or_init(|| {
            let mut own = Footprint::default();
            closed.captured.iter().for_each(|(_, value)| own.add(value));
            own
        });
        self.extend(own);
    }

    fn extend(&mut self, other: &Footprint) {
        self.symbols.extend(&other.symbols);
        self.locations.extend(&other.locations);
    }

    fn visit(&mut self, value: &Value, seen: &mut FxHashSet<*const ()>) {
        grow(|| match value {
            Value::Absent | Value::JoinPoint(..) => {}
            Value::Scalar(term) => self.add_term(term),
            Value::Tuple(parts) => parts.iter().for_each(|part| self.visit(part, seen)),
            Value::Node(node, _) if seen.insert(Rc::as_ptr(node).cast()) => {
                node.1.iter().for_each(|field| self.visit(field, seen));
            }
            Value::Closure(closure) if seen.insert(Rc::as_ptr(closure).cast()) => {
                self.add_group(&closure.closed);
                closure.given.iter().for_each(|argument| self.visit(argument, seen));
                closure.copy.iter().for_each(|copy| self.extend(&copy.footprint));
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
