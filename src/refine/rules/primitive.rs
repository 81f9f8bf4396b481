//! The table of the primitives' types, `ty(c)`.

use std::sync::Arc;

use super::Generator;
use crate::anf::{Atom, Computed, Primitive, Type};
use crate::logic::Term;
use crate::refine::stop::Flow;
use crate::refine::theory::strings;
use crate::refine::value::Value;

impl<'p> Generator<'p> {
    /// T-Prim. A front end has put a check before each primitive that can fail.
    pub fn rule_primitive(&mut self, primitive: &'p Primitive, atoms: &[Atom]) -> Flow<Value<'p>> {
        let values = self.atoms(atoms);
        let (term, value) = (|at: usize| values[at].term(), |at: usize| values[at].clone());
        let ty = |this: &Self, position: usize| this.type_of_atom(&atoms[position]);
        let identity = std::ptr::from_ref(primitive).addr();
        let scalar = Value::Scalar;
        Ok(match primitive {
            &Primitive::Arithmetic(operation, kind, check) => {
                let operands: Vec<Term> = values.iter().map(|value| value.term().clone()).collect();
                scalar(self.rule_arithmetic(operation, kind, check, &operands)?)
            }
            &Primitive::Bits(operation, kind) => {
                scalar(self.rule_bits(operation, kind, term(0), term(1)))
            }
            Primitive::Convert(to) => scalar(self.rule_convert(term(0), &ty(self, 0), *to)),
            Primitive::Chr => value(0),
            Primitive::Not => scalar(term(0).not()),

            &Primitive::Compare(comparison, check) => scalar(self.rule_compare(
                comparison,
                &values[0],
                &values[1],
                &ty(self, 0),
                check,
            )?),
            Primitive::Order(check) => {
                scalar(self.rule_order(&values[0], &values[1], &ty(self, 0), *check)?)
            }
            Primitive::Same => self.rule_same(&values[0], &values[1], &ty(self, 0))?,

            Primitive::RefNew => {
                self.rule_new_reference(&Type::Ref(Arc::new(ty(self, 0))), identity, value(0))
            }
            Primitive::RefGet => self.rule_read(&values[0], None)?,
            Primitive::RefSet => self.rule_write(&values[0], None, value(1))?,
            Primitive::ArrayMake => {
                let ty = Type::Array(Arc::new(ty(self, 1)));
                self.rule_new_array(&ty, identity, term(0).clone(), Some(value(1)))
            }
            Primitive::ArrayOf(element) => {
                let ty = Type::Array(Arc::new(self.resolve(element)));
                let array = self.rule_new_array(&ty, identity, Term::int(values.len()), None);
                for index in 0..values.len() {
                    self.rule_write(array.content(), Some(&Term::int(index)), value(index))?;
                }
                array
            }
            Primitive::ArrayGet => self.rule_read(values[0].content(), Some(term(1)))?,
            Primitive::ArraySet => self.rule_write(values[0].content(), Some(term(1)), value(2))?,
            Primitive::Length if ty(self, 0) == Type::String => {
                scalar(strings::length(&values[0]).clone())
            }
            Primitive::Length => scalar(values[0].array_length().clone()),

            Primitive::StringGet => self.arbitrary(&Type::Char),
            Primitive::StringMake => strings::of_length(&mut self.builder, term(0).clone()),
            Primitive::StringSub => strings::of_length(&mut self.builder, term(2).clone()),
            Primitive::StringAppend => {
                let length = strings::length(&values[0]).plus(strings::length(&values[1]));
                strings::of_length(&mut self.builder, length)
            }

            Primitive::Cast(to) => self.rule_cast(&values[0], &ty(self, 0), &self.resolve(to))?,
            Primitive::Hole(ty) => self.any_erased(&self.resolve(ty)),
            Primitive::Tie => {
                self.erase(&values[1], &ty(self, 1));
                Value::unit()
            }
            Primitive::Computed(Computed::HandOut) => {
                self.rule_hand_out(&values[0], &ty(self, 0));
                Value::unit()
            }
            // Only an entry that may raise tells the user's own `raise` from a fault.
            Primitive::Computed(Computed::Keep)
                if self.program.entries.iter().any(|entry| entry.may_raise) =>
            {
                let origin = atoms[0].var().map(|caught| self.frame.origins[&caught].clone());
                origin.into_iter().for_each(|origin| self.may_escape_later(origin));
                Value::unit()
            }
            Primitive::Computed(Computed::IsRunning) => scalar(Term::bool(false)),
            Primitive::Computed(Computed::IsChecked(kind)) => {
                scalar(Term::bool(self.failures.checks.contains(*kind)))
            }
            Primitive::Computed(computed) => self.arbitrary(&self.resolve(&computed.result())),
        })
    }
}
