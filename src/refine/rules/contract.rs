//! Contracts: checking that a value keeps one, or assuming that it does.

use super::Generator;
use super::predicate::Stance;
use crate::anf::{Atom, CheckId, Contract, Predicate, Type, TypeVar};
use crate::logic::{Sort, Term};
use crate::refine::shape::{children, data_of, type_parts};
use crate::refine::stop::{Flow, Stop};
use crate::refine::value::{Footprint, Value};

/// The recursive types whose nodes are being held to a contract, outermost first.
#[derive(Default)]
pub struct OpenTypes(Vec<Type>);

impl<'p> Generator<'p> {
    /// T-Conform. An assumption about elements gives the variable a stronger type for the rest of
    /// its block.
    pub fn rule_conform(
        &mut self,
        atom: &Atom,
        contract: &Contract,
        check: Option<CheckId>,
    ) -> Flow<Value<'p>> {
        let (value, ty) = (self.atom(atom), self.type_of_atom(atom));
        let stronger = self.conform(value.clone(), &ty, contract, check)?;
        if let Some(var) = atom.var().filter(|_| !stronger.is(&value)) {
            self.frame.strengthen(var, stronger);
        }
        Ok(Value::unit())
    }

    /// With a check, checks the contract; without one, assumes it. Gives the value with what is
    /// then known of it. An assumption about what a cell holds is dropped, which is sound.
    pub fn conform(
        &mut self,
        value: Value<'p>,
        ty: &Type,
        contract: &Contract,
        check: Option<CheckId>,
    ) -> Flow<Value<'p>> {
        match (contract, ty) {
            _ if value.is_absent() => Err(Stop::Unreachable),
            (Contract::Any, _) => Ok(value),
            (Contract::Where(inner, predicate), _) => {
                let value = self.conform(value, ty, inner, check)?;
                let stance = if check.is_some() { Stance::Goal } else { Stance::Fact };
                let holds = self.formula(predicate, (&value, ty), stance)?;
                match check {
                    Some(check) => self.rule_assert(&holds, check),
                    None => self.builder.assume(&holds),
                }?;
                Ok(value)
            }
            (Contract::Tuple(contracts), Type::Tuple(types)) => {
                let parts = self.fields(&value, ty, 0)?;
                self.conform_each(&parts, types, contracts, check).map(Value::tuple)
            }
            (Contract::Elements(contracts), Type::Ref(inner)) => {
                let content = self.rule_read(&value, None)?;
                self.conform(content, inner, &contracts[0], check).and(Ok(value))
            }
            (Contract::Elements(contracts), Type::Array(inner)) => {
                self.side_condition_if(&Term::bool(check.is_some()), |this| {
                    let index = this.any_index(value.array_length())?;
                    let element = this.rule_read(value.content(), Some(&index))?;
                    this.conform(element, inner, &contracts[0], check)
                });
                Ok(value)
            }
            (Contract::Elements(contracts), Type::Data(..)) if self.layouts.is_recursive(ty) => {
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
    ) -> Flow<Vec<Value<'p>>> {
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
    ) -> Flow<Value<'p>> {
        let (tag, count) = (self.layouts.tag_of(value, ty), self.layouts.constructors(ty));
        let case = |constructor: usize| {
            self.branch(&tag.equals(&Term::int(constructor)), |this| {
                let (fields, types) = (
                    this.fields(value, ty, constructor)?,
                    this.layouts.payload_types(ty, constructor),
                );
                let contracts = this.payload_contracts(ty, constructor, contracts);
                let fields = this.conform_each(&fields, &types, &contracts, check)?;
                this.rule_construct(ty, constructor, fields)
            })
        };
        let edges = (0..count).flat_map(case).collect();
        self.join(edges)
    }

    fn conform_nodes(
        &mut self,
        value: Value<'p>,
        ty: &Type,
        contracts: &[Contract],
        check: Option<CheckId>,
    ) -> Flow<Value<'p>> {
        if self.contracts.0.contains(ty) {
            // The nodes of a type within itself, as in `type 'a t = T of 'a * 'a t list`, would be
            // visited without end. So nothing is proved of them.
            let unproved = self.builder.unknown(Sort::Bool);
            return check.map_or(Ok(()), |check| self.rule_assert(&unproved, check)).and(Ok(value));
        }
        let mut footprint = Footprint::of(&value);
        contracts.iter().for_each(|contract| self.mentioned(contract, &mut footprint));
        let stronger = self.fresh_local(ty, footprint);
        self.contracts.0.push(ty.clone());
        self.each_node(&value, ty, &mut |this, constructor, payload| {
            let types = this.layouts.payload_types(ty, constructor);
            let contracts = this.payload_contracts(ty, constructor, contracts);
            if let (Ok(payload), None) =
                (this.conform_each(payload, &types, &contracts, check), check)
            {
                this.subtype(&payload, stronger.templates[constructor], &stronger.scope, None);
            }
        });
        self.contracts.0.pop();
        Ok(match check {
            Some(_) => value,
            None => value.with_content(Value::Refined(stronger.into())),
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

    fn mentioned(&self, contract: &Contract, footprint: &mut Footprint) {
        contract.each_predicate(&mut |predicate| {
            if let Predicate::Var(var) = predicate {
                footprint.add(&self.var(*var));
            }
        });
    }
}

/// The contract on a field of this declared type.
fn spread(declared: &Type, parameters: &[TypeVar], contracts: &[Contract]) -> Contract {
    let parts = || type_parts(declared).into_iter().map(|part| spread(part, parameters, contracts));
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
