//! The cells whose contents are followed as state, with strong updates. The content of an array is
//! a logical array of integers.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::anf::{Notation, Type};
use crate::logic::{Sort, Term};
use crate::refine::builder::{Builder, within};
use crate::refine::speculation::{AllocationSite, Refuted};
use crate::refine::value::layout::{Binding, Layout};
use crate::refine::value::layouts::Layouts;
use crate::refine::value::{Location, Store, Value};

pub struct Memory<'p> {
    layouts: Rc<Layouts<'p>>,
    allocations: Vec<Allocation>,
    /// The contents at the point that is being checked.
    pub store: Store<'p>,
    /// The entry that is being checked. `None` is the top level.
    pub entry: Option<usize>,
    /// The types of the cells that the entry's next argument could be: those that the top level
    /// made, and those of its earlier arguments.
    pub reachable_types: FxHashSet<Type>,
}

struct Allocation {
    site: AllocationSite,
    ty: Type,
    name: Option<String>,
}

impl<'p> Memory<'p> {
    pub fn new(layouts: Rc<Layouts<'p>>) -> Memory<'p> {
        Memory {
            layouts,
            allocations: Vec::new(),
            store: Store::new(),
            entry: None,
            reachable_types: FxHashSet::default(),
        }
    }

    /// It has no content yet.
    pub fn allocate(&mut self, site: AllocationSite, ty: &Type) -> Location {
        self.allocations.push(Allocation { site, ty: ty.clone(), name: None });
        Location::new(self.allocations.len() - 1)
    }

    pub fn site(&self, location: Location) -> AllocationSite {
        self.allocations[location.index()].site
    }

    /// Whether any two cells of the type may be the same. A run does the top level and one entry,
    /// so what another entry is given does not count.
    pub fn is_aliased(&self, ty: &Type, refuted: &Refuted) -> bool {
        let counts = |entry: Option<usize>| entry.zip(self.entry).is_none_or(|(a, b)| a == b);
        refuted.aliased.iter().any(|(own, entry)| own == ty && counts(*entry))
    }

    /// A location keeps the first name that it is given.
    pub fn name(&mut self, location: Location, name: Option<&String>) {
        let own = &mut self.allocations[location.index()].name;
        *own = own.take().or_else(|| name.cloned());
    }

    /// The location's content as the user writes it, with a suffix such as `'`, and its layout.
    pub fn binding(&self, location: Location, suffix: &str) -> Binding {
        let Allocation { ty, name, .. } = &self.allocations[location.index()];
        let is_read = matches!(ty, Type::Ref(_)) && self.layouts.program.notation == Notation::Ml;
        let name =
            name.as_ref().map(|name| format!("{}{name}{suffix}", if is_read { "!" } else { "" }));
        let layout = match ty {
            Type::Ref(content) => self.layouts.of(content),
            _ => Rc::new(Layout::Scalar(Sort::Array, (None, None))),
        };
        (name.unwrap_or_default(), layout)
    }

    pub fn set(&mut self, builder: &mut Builder, location: Location, content: Value<'p>) {
        if let Value::Scalar(term) = &content {
            let name = self.binding(location, "").0;
            if !name.is_empty() {
                builder.name(term, || name);
            }
        }
        self.store.insert(location, content);
    }

    /// Gives each element of the array any value.
    pub fn havoc(&mut self, builder: &mut Builder, array: Location) {
        let unknown = builder.unknown(Sort::Array);
        self.set(builder, array, Value::Scalar(unknown));
    }

    /// An element of the array at this location, whose content is `elements`.
    pub fn select(
        &self,
        builder: &mut Builder,
        array: Location,
        elements: &Term,
        index: &Term,
    ) -> Term {
        let Type::Array(ty) = &self.allocations[array.index()].ty else {
            unreachable!("only an array has an index")
        };
        let Layout::Scalar(sort, bounds) = *self.layouts.of(ty) else {
            unreachable!("an array that is state holds scalars")
        };
        let element = builder.abbreviate(&elements.select(index));
        builder.note(&within(&element, bounds));
        if sort == Sort::Bool { element.greater(&Term::int(0)) } else { element }
    }
}
