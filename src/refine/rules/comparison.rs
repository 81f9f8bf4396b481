//! Structural and physical comparisons.

use super::Generator;
use crate::anf::{CheckId, Comparison, DataLayout, Type};
use crate::logic::{Sort, Term};
use crate::refine::shape::{data_of, is_scalar};
use crate::refine::stop::Flow;
use crate::refine::theory::arithmetic::compare_terms;
use crate::refine::theory::{equality, strings};
use crate::refine::value::Value;

impl<'p> Generator<'p> {
    /// T-Compare: `=`, `<` and the like.
    pub fn rule_compare(
        &mut self,
        comparison: Comparison,
        a: &Value<'p>,
        b: &Value<'p>,
        ty: &Type,
        check: Option<CheckId>,
    ) -> Flow<Term> {
        self.check_for_functions(ty, check)?;
        Ok(match comparison {
            _ if is_scalar(ty) => compare_terms(comparison, a.term(), b.term()),
            Comparison::Equal | Comparison::NotEqual => {
                self.equal(a, b, ty).is(comparison == Comparison::Equal)
            }
            _ => compare_terms(comparison, &self.order(a, b, ty), &Term::int(0)),
        })
    }

    /// T-Order: OCaml's `compare`.
    pub fn rule_order(
        &mut self,
        a: &Value<'p>,
        b: &Value<'p>,
        ty: &Type,
        check: Option<CheckId>,
    ) -> Flow<Term> {
        self.check_for_functions(ty, check)?;
        Ok(self.order(a, b, ty))
    }

    /// T-Same: OCaml's `==`.
    pub fn rule_same(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Flow<Value<'p>> {
        let unknown = self.builder.unknown(Sort::Bool);
        Ok(Value::Scalar(match ty {
            Type::Int(kind) if kind.suffix(self.program.notation).is_some() => {
                a.term().equals(b.term()).and(&unknown)
            }
            _ if is_scalar(ty) => a.term().equals(b.term()),
            Type::Data(..) => self.same_constant(a, b, ty).unwrap_or(unknown),
            Type::Ref(_) => return self.same_cell(a, b, &Term::bool(false), &unknown),
            Type::Array(_) => {
                // OCaml has only one empty array.
                let if_distinct = a.array_length().equals(&Term::int(0)).and(&unknown);
                return self.same_cell(a.content(), b.content(), &if_distinct, &unknown);
            }
            _ => unknown,
        }))
    }

    fn same_cell(
        &mut self,
        a: &Value<'p>,
        b: &Value<'p>,
        if_distinct: &Term,
        unknown: &Term,
    ) -> Flow<Value<'p>> {
        self.each_choice(a, &mut |this, a| {
            this.each_choice(b, &mut |_, b| {
                Ok(Value::Scalar(match (a, b) {
                    _ if a.is(b) => Term::bool(true),
                    (Value::Location(_), Value::Location(_)) => if_distinct.clone(),
                    _ => unknown.clone(),
                }))
            })
        })
    }

    /// Where a comparison could meet two functions, it is never proved that it does not.
    fn check_for_functions(&mut self, ty: &Type, check: Option<CheckId>) -> Flow<()> {
        match check {
            Some(check) if equality::may_meet_functions(self.program, ty) => {
                let avoids_them = self.builder.unknown(Sort::Bool);
                self.rule_assert(&avoids_them, check)
            }
            _ => Ok(()),
        }
    }

    fn order(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Term {
        if is_scalar(ty) {
            return equality::scalar_order(&mut self.builder, a.term(), b.term());
        }
        let equal = self.equal(a, b, ty);
        equality::unknown_order(&mut self.builder, &equal)
    }

    /// Structural equality, as far as the scalars decide it. A float may differ from itself.
    fn equal(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Term {
        let necessary = match ty {
            _ if a.is_absent() || b.is_absent() => return Term::bool(false),
            _ if is_scalar(ty) => return a.term().equals(b.term()),
            Type::Tuple(types) => return self.equal_parts(a, b, types),
            Type::String if self.facts.lends_bytes => strings::length(a).equals(strings::length(b)),
            Type::String => return strings::equal(a, b),
            Type::Data(data, _) if self.program.data_type(*data).layout == DataLayout::Foreign => {
                Term::bool(true)
            }
            Type::Data(..) if !self.layouts.is_recursive(ty) => {
                return self.equal_variants(a, b, ty);
            }
            Type::Data(..) => match self.same_constant(a, b, ty) {
                Some(decided) => return decided,
                // A cycle is taken as a long finite value, which differs in size from its own tail.
                None if self.facts.has_cycles => Term::bool(true),
                None => self.layouts.measures(ty).agree(a, b),
            },
            Type::Array(_) => a.array_length().equals(b.array_length()),
            _ => Term::bool(true),
        };
        necessary.and(&self.builder.unknown(Sort::Bool))
    }

    fn equal_parts(&mut self, a: &Value<'p>, b: &Value<'p>, types: &[Type]) -> Term {
        Term::all(types.iter().enumerate().map(|(at, ty)| self.equal(a.part(at), b.part(at), ty)))
    }

    fn equal_variants(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Term {
        let constructors = &self.program.data_type(data_of(ty).0).constructors;
        let mut equal_fields = |own: usize, a, b| match constructors[own].is_other_tags() {
            true => self.builder.unknown(Sort::Bool),
            false => self.equal_parts(a, b, &self.layouts.field_types(ty, own)),
        };
        if constructors.len() == 1 {
            return equal_fields(0, a, b);
        }
        let tag = a.part(0).term();
        let cases = (0..constructors.len()).map(|own| {
            tag.equals(&Term::int(own)).implies(&equal_fields(
                own,
                a.part(own + 1),
                b.part(own + 1),
            ))
        });
        Term::all(cases).and(&tag.equals(b.part(0).term()))
    }

    /// If one of two data values is a constructor without fields: whether the other is too.
    fn same_constant(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Option<Term> {
        [a, b].into_iter().for_each(|value| self.note_constants(value, ty));
        let tags = [a, b].map(|value| self.layouts.tag_of(value, ty));
        let is_constant = |tag| equality::is_constant(self.program, ty, tag);
        tags.iter().any(is_constant).then(|| tags[0].equals(&tags[1]))
    }
}
