//! References and arrays, which together are cells.
//!
//! An allocation starts out as a location, whose content is state: a write replaces it, and it
//! flows through branches and calls. If it escapes into a template, the next pass gives it an
//! invariant instead, a template for all that it ever holds.

use super::Generator;
use crate::anf::{Type, Var};
use crate::logic::{Sort, Term};
use crate::refine::shape::is_scalar;
use crate::refine::speculation::AllocationSite;
use crate::refine::stop::{Flow, Stop};
use crate::refine::value::{Footprint, Location, Refined, Value};

impl<'p> Generator<'p> {
    /// T-Ref. `identity` tells this allocation from the others in the function.
    pub fn rule_new_reference(
        &mut self,
        ty: &Type,
        identity: usize,
        content: Value<'p>,
    ) -> Value<'p> {
        let cell = self.allocate(ty, identity, std::slice::from_ref(&content));
        match &cell {
            Value::Location(location) => self.memory.set(&mut self.builder, *location, content),
            _ => _ = self.rule_write(&cell, None, content),
        }
        cell
    }

    /// T-Array. It has `element` at each index. With none, the caller writes each.
    pub fn rule_new_array(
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
                self.memory.set(&mut self.builder, *location, Value::Scalar(filled));
            }
            (_, Some(element)) => self.fill(&cell, &length, |_| Ok(element)),
            (_, None) => {}
        }
        Value::measured([Value::Scalar(length)], cell)
    }

    /// T-Read. The content of a reference, or an element of an array, given its cell.
    pub fn rule_read(&mut self, cell: &Value<'p>, index: Option<&Term>) -> Flow<Value<'p>> {
        self.each_choice(cell, &mut |this, cell| match (cell, index) {
            (Value::Refined(refined), _) => Ok(this.read_invariant(refined, index)),
            (&Value::Location(location), None) => this.content(location),
            (&Value::Location(location), Some(index)) => {
                let all = this.content(location)?;
                Ok(Value::Scalar(this.memory.select(
                    &mut this.builder,
                    location,
                    all.term(),
                    index,
                )))
            }
            _ => unreachable!("the value is a cell"),
        })
    }

    /// T-Write: a strong update of a location, and a weak one of any other cell.
    pub fn rule_write(
        &mut self,
        cell: &Value<'p>,
        index: Option<&Term>,
        content: Value<'p>,
    ) -> Flow<Value<'p>> {
        self.each_choice(cell, &mut |this, cell| {
            match cell {
                Value::Refined(refined) => this.write_invariant(refined, index, content.clone()),
                Value::Location(location) => {
                    let before = this.content(*location)?;
                    let after = index.map_or(content.clone(), |index| {
                        let stored = before.term().store(index, &content.term().as_number());
                        Value::Scalar(this.builder.abbreviate(&stored))
                    });
                    this.memory.set(&mut this.builder, *location, after);
                }
                _ => unreachable!("the value is a cell"),
            }
            Ok(Value::unit())
        })
    }

    /// T-Scramble. Each element of the array may now be anything.
    pub fn rule_scramble(&mut self, var: Var) -> Flow<Value<'p>> {
        let (array, Type::Array(element)) = (self.var(var), self.type_of(var)) else {
            unreachable!("only an array is scrambled")
        };
        self.each_choice(array.content(), &mut |this, cell| {
            if let Value::Location(location) = cell {
                this.content(*location)?;
                this.memory.havoc(&mut this.builder, *location);
            } else {
                this.fill(cell, array.array_length(), |this| Ok(this.arbitrary(&element)));
            }
            Ok(Value::unit())
        })
    }

    /// A cell with nothing in it yet. `related` are values that its content may depend on.
    pub fn allocate(&mut self, ty: &Type, identity: usize, related: &[Value<'p>]) -> Value<'p> {
        if let Some(isolation) =
            self.failures.isolation.as_mut().filter(|own| own.cells_outlive_call)
        {
            isolation.calls_unknown_code |=
                self.program.has_part(ty, |own| matches!(own, Type::Arrow(..)));
            return self.arbitrary_part(ty);
        }
        if self.memory.entry.is_none() {
            self.memory.reachable_types.insert(ty.clone());
        }
        if self.is_aliased(ty) {
            let templates = self.templates.shared(&mut self.builder, ty);
            return self.templates.global_value(templates);
        }
        let can_be_state = match ty {
            Type::Array(element) => self.policy.cells && is_scalar(element),
            _ => true,
        };
        let site = AllocationSite { calls: self.frame.calls, identity };
        match can_be_state && !self.speculation.refuted().escaping.contains(&site) {
            true => Value::Location(self.memory.allocate(site, ty)),
            false => self.invariant_cell(ty, related),
        }
    }

    pub fn is_aliased(&self, ty: &Type) -> bool {
        self.memory.is_aliased(ty, self.speculation.refuted())
    }

    pub fn invariant_cell(&mut self, ty: &Type, related: &[Value<'p>]) -> Value<'p> {
        let mut footprint = Footprint::default();
        related.iter().for_each(|value| footprint.add(value));
        Value::Refined(self.fresh_local(ty, footprint).into())
    }

    /// The location is needed where its content cannot be followed.
    pub fn escape(&mut self, location: Location) -> Stop {
        let site = self.memory.site(location);
        self.speculation.refute(|refuted| _ = refuted.escaping.insert(site))
    }

    /// A location is missing from the store in a function that was passed to a template.
    pub fn content(&mut self, location: Location) -> Flow<Value<'p>> {
        self.memory.store.get(&location).cloned().ok_or_else(|| self.escape(location))
    }

    /// Looks at them all before it stops, so that one pass finds all that escape.
    pub fn contents(&mut self, locations: &[Location]) -> Flow<Vec<Value<'p>>> {
        let contents: Vec<_> = locations.iter().map(|location| self.content(*location)).collect();
        contents.into_iter().collect()
    }

    pub fn read_invariant(&mut self, cell: &Refined<'p>, index: Option<&Term>) -> Value<'p> {
        let scope: Vec<Term> = cell.scope.iter().chain(index).cloned().collect();
        self.bind_template(cell.templates[0], &scope, None).0.swap_remove(0)
    }

    pub fn write_invariant(
        &mut self,
        cell: &Refined<'p>,
        index: Option<&Term>,
        content: Value<'p>,
    ) {
        let scope: Vec<Term> = cell.scope.iter().chain(index).cloned().collect();
        self.subtype(&[content], cell.templates[0], &scope, None);
    }

    /// Binds an index into an array of this length.
    pub fn any_index(&mut self, length: &Term) -> Flow<Term> {
        let index = self.builder.fresh(Sort::Int, (Some(0), None));
        self.builder.assume(&index.less(length))?;
        Ok(index)
    }

    /// Writes to every index of an array that has an invariant.
    pub fn fill(
        &mut self,
        cell: &Value<'p>,
        length: &Term,
        element: impl FnOnce(&mut Self) -> Flow<Value<'p>>,
    ) {
        self.side_condition(|this| {
            let (index, element) = (this.any_index(length)?, element(this)?);
            this.rule_write(cell, Some(&index), element)
        });
    }
}
