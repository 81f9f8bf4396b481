//! References and arrays.
//!
//! An allocation starts out as a location, whose content is state that flows along the path and
//! through calls. If it escapes into a template, that is noted, and on the next pass it gets an
//! invariant type instead: a template for all that it ever holds.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Generator;
use super::builder::within;
use super::layout::{Layout, is_scalar};
use super::template::Subject;
use super::value::{Location, Reach, Refined, Value};
use crate::anf::{Notation, Type, Var};
use crate::logic::{Sort, Symbol, Term};

/// The most variables in scope that the content of a cell may be related to.
const MOST_NEIGHBOURS: usize = 8;

/// The calls that lead to an allocation, and which allocation it is. The same on every pass.
pub type Site = (u64, usize);

pub struct Allocation {
    site: Site,
    ty: Type,
    name: Option<String>,
}

impl<'p> Generator<'p> {
    /// A cell for a reference or an array, with nothing in it yet. `related` are values that its
    /// content may depend on.
    pub fn allocate(&mut self, ty: &Type, identity: usize, related: &[Value<'p>]) -> Value<'p> {
        if let Some(observer) = self.observer.as_mut().filter(|observer| observer.forgets_cells) {
            observer.forgot_functions |=
                self.program.has_part(ty, |own| matches!(own, Type::Arrow(..)));
            return self.arbitrary_part(ty);
        }
        let site = (self.frame.context, identity);
        if self.entry.is_none() {
            self.may_alias.insert(ty.clone());
        }
        if self.is_aliased(ty) {
            return Value::Refined(Value::refined(
                self.shared_templates(ty),
                self.root_scope.clone(),
            ));
        }
        let can_track = match ty {
            Type::Array(element) => self.policy.cells && is_scalar(element),
            _ => true,
        };
        if can_track && !self.marks.escaping.contains(&site) {
            self.allocations.push(Allocation { site, ty: ty.clone(), name: None });
            return Value::Location(Location::new(self.allocations.len() - 1));
        }
        self.invariant_cell(ty, related)
    }

    /// A run has one entry, so its aliases concern only itself and the top level.
    pub fn is_aliased(&self, ty: &Type) -> bool {
        let concerns_this =
            |entry: Option<usize>| entry.zip(self.entry).is_none_or(|(a, b)| a == b);
        self.marks.aliased.iter().any(|(own, entry)| own == ty && concerns_this(*entry))
    }

    pub fn invariant_cell(&mut self, ty: &Type, related: &[Value<'p>]) -> Value<'p> {
        let mut reach = Reach::default();
        related.iter().for_each(|value| reach.add(value));
        let scope = self.local_scope(reach.symbols);
        Value::Refined(Value::refined(
            self.deep_templates(ty, &self.scope_of(&scope), Vec::new()),
            scope,
        ))
    }

    /// These symbols, and those of the latest variables in scope.
    pub fn local_scope(&self, mut symbols: BTreeSet<Symbol>) -> Rc<[Term]> {
        let mut neighbours = Reach::default();
        for (var, value) in &self.frame.values {
            if let (Some(_), Value::Scalar(term)) = (&self.program.variable(*var).name, value) {
                neighbours.add_term(term);
            }
        }
        symbols.extend(neighbours.symbols.into_iter().rev().take(MOST_NEIGHBOURS));
        symbols.extend(self.root_scope.iter().filter_map(Term::as_symbol));
        symbols.into_iter().filter(|symbol| symbol.sort != Sort::Array).map(Symbol::term).collect()
    }

    /// The location is needed where it is not state, so this pass is void.
    pub fn escape(&mut self, location: Location) -> Option<Value<'p>> {
        let site = self.allocations[location.index()].site;
        self.revise(|marks| _ = marks.escaping.insert(site));
        None
    }

    pub fn content(&mut self, location: Location) -> Option<Value<'p>> {
        self.store.get(&location).cloned().or_else(|| self.escape(location))
    }

    /// Looks at them all, so that one pass finds all that escape.
    pub fn contents(&mut self, locations: &[Location]) -> Option<Vec<Value<'p>>> {
        let contents: Vec<_> = locations.iter().map(|location| self.content(*location)).collect();
        contents.into_iter().collect()
    }

    pub fn set_content(&mut self, location: Location, content: Value<'p>) {
        if let Value::Scalar(term) = &content {
            let name = self.state_subject(location, "").0;
            if !name.is_empty() {
                self.builder.name(term, || name);
            }
        }
        self.store.insert(location, content);
    }

    pub fn name_location(&mut self, location: Location, var: Var) {
        let name = &mut self.allocations[location.index()].name;
        *name = name.take().or_else(|| self.program.variable(var).name.clone());
    }

    /// The location's content as the user writes it, and its layout.
    pub fn state_subject(&mut self, location: Location, suffix: &str) -> Subject {
        let Allocation { ty, name, .. } = &self.allocations[location.index()];
        let is_read = matches!(ty, Type::Ref(_)) && self.program.notation == Notation::Ml;
        let name =
            name.as_ref().map(|name| format!("{}{name}{suffix}", if is_read { "!" } else { "" }));
        let layout = match ty.clone() {
            Type::Ref(content) => self.layout(&content),
            _ => Rc::new(Layout::Scalar(Sort::Array, (None, None))),
        };
        (name.unwrap_or_default(), layout)
    }

    pub fn read_cell(&mut self, cell: &Refined<'p>, index: Option<&Term>) -> Value<'p> {
        let scope: Vec<Term> = cell.scope.iter().chain(index).cloned().collect();
        self.bind_template(cell.templates[0], &scope, None).0.swap_remove(0)
    }

    pub fn write_cell(&mut self, cell: &Refined<'p>, index: Option<&Term>, content: Value<'p>) {
        let scope: Vec<Term> = cell.scope.iter().chain(index).cloned().collect();
        self.subtype(&[content], cell.templates[0], &scope, None);
    }

    /// Binds an index into an array of this length.
    pub fn any_index(&mut self, length: &Term) -> Option<Term> {
        let index = self.builder.fresh(Sort::Int, (Some(0), None));
        self.builder.assume(&index.less(length))?;
        Some(index)
    }

    pub fn new_reference(&mut self, ty: &Type, identity: usize, content: Value<'p>) -> Value<'p> {
        let cell = self.allocate(ty, identity, std::slice::from_ref(&content));
        match &cell {
            Value::Location(location) => self.set_content(*location, content),
            _ => _ = self.write(&cell, None, content),
        }
        cell
    }

    /// An array that has `element` at each index.
    pub fn new_array(
        &mut self,
        ty: &Type,
        identity: usize,
        length: Term,
        element: Option<Value<'p>>,
    ) -> Value<'p> {
        let related: Vec<Value> =
            element.iter().cloned().chain([Value::Scalar(length.clone())]).collect();
        let cell = self.allocate(ty, identity, &related);
        match (&cell, element) {
            (Value::Location(location), element) => {
                let element = element.map_or(Term::int(0), |element| element.term().as_number());
                let filled = self.builder.abbreviate(&Term::filled(&element));
                self.set_content(*location, Value::Scalar(filled));
            }
            (_, Some(element)) => self.fill(&cell, &length, |_| Some(element)),
            (_, None) => {}
        }
        array(length, cell)
    }

    /// Writes to an arbitrary index of an array with an invariant type.
    pub fn fill(
        &mut self,
        cell: &Value<'p>,
        length: &Term,
        element: impl FnOnce(&mut Self) -> Option<Value<'p>>,
    ) {
        self.aside(&Term::bool(true), |this| {
            let (index, element) = (this.any_index(length)?, element(this)?);
            this.write(cell, Some(&index), element).and(None)
        });
    }

    /// The content of a reference, or an element of an array, given its cell.
    pub fn read(&mut self, cell: &Value<'p>, index: Option<&Term>) -> Option<Value<'p>> {
        self.each_choice(cell, &mut |this, cell| match (cell, index) {
            (Value::Refined(refined), _) => Some(this.read_cell(refined, index)),
            (Value::Location(location), None) => this.content(*location),
            (Value::Location(location), Some(index)) => {
                let element = this.content(*location)?.term().select(index);
                let Type::Array(ty) = this.allocations[location.index()].ty.clone() else {
                    unreachable!("only an array has an index")
                };
                let Layout::Scalar(sort, bounds) = *this.layout(&ty) else {
                    unreachable!("a tracked array holds scalars")
                };
                let element = this.builder.abbreviate(&element);
                this.builder.note(&within(&element, bounds));
                Some(Value::Scalar(if sort == Sort::Bool {
                    element.greater(&Term::int(0))
                } else {
                    element
                }))
            }
            _ => unreachable!("the value is a cell"),
        })
    }

    pub fn write(
        &mut self,
        cell: &Value<'p>,
        index: Option<&Term>,
        content: Value<'p>,
    ) -> Option<Value<'p>> {
        self.each_choice(cell, &mut |this, cell| {
            match cell {
                Value::Refined(refined) => this.write_cell(refined, index, content.clone()),
                Value::Location(location) => {
                    let before = this.content(*location)?;
                    let stored =
                        index.map(|index| before.term().store(index, &content.term().as_number()));
                    let after =
                        stored.map(|stored| Value::Scalar(this.builder.abbreviate(&stored)));
                    this.set_content(*location, after.unwrap_or_else(|| content.clone()));
                }
                _ => unreachable!("the value is a cell"),
            }
            Some(Value::unit())
        })
    }

    pub fn scramble(&mut self, var: Var) -> Option<Value<'p>> {
        let (value, Type::Array(element)) = (self.var(var), self.type_of(var)) else {
            unreachable!("only an array is scrambled")
        };
        self.each_choice(value.part(1), &mut |this, cell| {
            if let Value::Location(location) = cell {
                this.content(*location)?;
                let unknown = this.builder.unknown(Sort::Array);
                this.set_content(*location, Value::Scalar(unknown));
            } else {
                this.fill(cell, length_of(&value), |this| Some(this.arbitrary(&element)));
            }
            Some(Value::unit())
        })
    }
}

pub fn array<'p>(length: Term, cell: Value<'p>) -> Value<'p> {
    Value::tuple([Value::tuple([Value::Scalar(length)]), cell])
}

pub fn length_of<'a>(array: &'a Value) -> &'a Term {
    array.part(0).part(0).term()
}
