//! Contracts: checking that a value keeps one, or assuming that it does.

use super::Generator;
use super::data::{children, data_of};
use super::memory::length_of;
use super::predicate::Stance;
use super::value::{Reach, Value};
use crate::anf::{Atom, CheckId, Contract, Predicate, Type, TypeVar};
use crate::logic::{Sort, Term};

impl<'p> Generator<'p> {
    /// An assumption about elements gives the variable a stronger type for the rest of its block.
    pub fn conform_atom(
        &mut self,
        atom: &Atom,
        contract: &Contract,
        check: Option<CheckId>,
    ) -> Option<Value<'p>> {
        let (value, ty) = (self.atom(atom), self.type_of_atom(atom));
        let stronger = self.conform(value.clone(), &ty, contract, check)?;
        if let Some(var) = atom.var().filter(|_| !stronger.is(&value)) {
            self.frame.values.insert(var, stronger);
            self.frame.replaced.push((var, value));
        }
        Some(Value::unit())
    }

    pub fn forget_refinements(&mut self, from: usize) {
        for (var, value) in self.frame.replaced.split_off(from).into_iter().rev() {
            self.frame.values.insert(var, value);
        }
    }

    /// With a check, checks the contract; without one, assumes it. Gives the value with what is
    /// then known of it. An assumption that cannot be kept track of is let go, which is sound.
    pub fn conform(
        &mut self,
        value: Value<'p>,
        ty: &Type,
        contract: &Contract,
        check: Option<CheckId>,
    ) -> Option<Value<'p>> {
        match (contract, ty) {
            _ if matches!(value, Value::Absent) => None,
            (Contract::Any, _) => Some(value),
            (Contract::Where(inner, predicate), _) => {
                let value = self.conform(value, ty, inner, check)?;
                let stance = if check.is_some() { Stance::Goal } else { Stance::Fact };
                let holds = self.formula(predicate, (&value, ty), stance)?;
                match check {
                    Some(check) => self.assert(&holds, check),
                    None => self.builder.assume(&holds),
                }?;
                Some(value)
            }
            (Contract::Tuple(contracts), Type::Tuple(types)) => {
                let parts = self.fields(&value, ty, 0)?;
                self.conform_each(&parts, types, contracts, check).map(Value::tuple)
            }
            (Contract::Elements(contracts), Type::Ref(inner)) => {
                let content = self.read(&value, None)?;
                self.conform(content, inner, &contracts[0], check).and(Some(value))
            }
            (Contract::Elements(contracts), Type::Array(inner)) => {
                self.aside(&Term::bool(check.is_some()), |this| {
                    let index = this.any_index(length_of(&value))?;
                    let element = this.read(value.part(1), Some(&index))?;
                    this.conform(element, inner, &contracts[0], check).and(None)
                });
                Some(value)
            }
            (Contract::Elements(contracts), Type::Data(..)) if self.is_recursive(ty) => {
                self.conform_nodes(value, ty, contracts, check)
            }
            (Contract::Elements(contracts), Type::Data(..)) => {
                self.conform_variant(&value, ty, contracts, check)
            }
            _ => unreachable!("a contract has the shape of its type"),
        }
    }

    fn conform_each(
        &mut self,
        values: &[Value<'p>],
        types: &[Type],
        contracts: &[Contract],
        check: Option<CheckId>,
    ) -> Option<Vec<Value<'p>>> {
        let parts = values.iter().zip(types).zip(contracts);
        parts
            .map(|((value, ty), contract)| self.conform(value.clone(), ty, contract, check))
            .collect()
    }

    fn conform_variant(
        &mut self,
        value: &Value<'p>,
        ty: &Type,
        contracts: &[Contract],
        check: Option<CheckId>,
    ) -> Option<Value<'p>> {
        let (tag, count) = (self.tag_of(value, ty), self.constructors(ty));
        let case = |constructor: usize| {
            self.branch(&tag.equals(&Term::int(constructor)), |this| {
                let (fields, types) =
                    (this.fields(value, ty, constructor)?, this.payload_types(ty, constructor));
                let contracts = this.payload_contracts(ty, constructor, contracts);
                let fields = this.conform_each(&fields, &types, &contracts, check)?;
                this.construct(ty, constructor, fields)
            })
        };
        let arrivals = (0..count).filter_map(case).collect();
        self.join(arrivals)
    }

    fn conform_nodes(
        &mut self,
        value: Value<'p>,
        ty: &Type,
        contracts: &[Contract],
        check: Option<CheckId>,
    ) -> Option<Value<'p>> {
        if self.conforming.contains(ty) {
            // A type within itself has nodes without end, so nothing is proved of them.
            let unproved = self.builder.unknown(Sort::Bool);
            return check.map_or(Some(()), |check| self.assert(&unproved, check)).and(Some(value));
        }
        let mut reach = Reach::default();
        reach.add(&value);
        contracts.iter().for_each(|contract| self.mentioned(contract, &mut reach));
        let scope = self.local_scope(reach.symbols);
        let templates = self.deep_templates(ty, &self.scope_of(&scope), Vec::new());
        self.conforming.push(ty.clone());
        self.each_node(&value, ty, &mut |this, constructor, payload| {
            let (types, contracts) = (
                this.payload_types(ty, constructor),
                this.payload_contracts(ty, constructor, contracts),
            );
            if let Some(payload) =
                this.conform_each(payload, &types, &contracts, check).filter(|_| check.is_none())
            {
                this.subtype(&payload, templates[constructor], &scope, None);
            }
        });
        self.conforming.pop();
        Some(match check {
            Some(_) => value,
            None => Value::tuple([
                value.part(0).clone(),
                Value::Refined(Value::refined(templates, scope)),
            ]),
        })
    }

    /// What contracts on a data type's arguments ask of a constructor's payload.
    fn payload_contracts(
        &self,
        ty: &Type,
        constructor: usize,
        contracts: &[Contract],
    ) -> Vec<Contract> {
        let definition = self.program.data_type(data_of(ty).0);
        let fields = children(self.program, ty, constructor)
            .zip(&definition.constructors[constructor].fields);
        let payload = fields.filter(|(is_child, _)| !is_child);
        payload.map(|(_, field)| spread(&field.ty, &definition.parameters, contracts)).collect()
    }

    fn mentioned(&self, contract: &Contract, reach: &mut Reach) {
        contract.each_predicate(&mut |predicate| {
            if let Predicate::Var(var) = predicate {
                reach.add(&self.var(*var));
            }
        });
    }
}

/// The contract on a field of this declared type.
fn spread(declared: &Type, parameters: &[TypeVar], contracts: &[Contract]) -> Contract {
    let parts = || {
        super::layout::type_parts(declared)
            .into_iter()
            .map(|part| spread(part, parameters, contracts))
    };
    match declared {
        Type::Parameter(own) => {
            let position = parameters.iter().position(|parameter| parameter == own);
            position.and_then(|at| contracts.get(at).cloned()).unwrap_or(Contract::Any)
        }
        Type::Arrow(..) => Contract::Any,
        _ if parts().all(|part| part == Contract::Any) => Contract::Any,
        Type::Tuple(_) => Contract::Tuple(parts().collect()),
        _ => Contract::Elements(parts().collect()),
    }
}
