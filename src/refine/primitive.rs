//! The types of the primitives, `ty(c)`.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Generator;
use super::data::data_of;
use super::layout::{is_scalar, type_parts};
use super::memory::length_of;
use super::survey::hides_values;
use super::value::Value;
use crate::anf::{Atom, CheckId, Comparison, IntKind, Primitive, Type};
use crate::logic::{Sort, Term};

impl<'p> Generator<'p> {
    pub fn primitive(&mut self, primitive: &'p Primitive, atoms: &[Atom]) -> Option<Value<'p>> {
        let values = self.atoms(atoms);
        let term = |position: usize| values[position].term();
        let ty = |this: &Self, position: usize| this.type_of_atom(&atoms[position]);
        let identity = std::ptr::from_ref(primitive).addr();
        let scalar = match primitive {
            Primitive::Arithmetic(operation, kind, check) => {
                let operands: Vec<Term> = values.iter().map(|value| value.term().clone()).collect();
                self.arithmetic(*operation, *kind, *check, &operands)?
            }
            Primitive::Bits(operation, kind) => {
                let result = self.bits(*operation, *kind, term(0), term(1));
                if kind.suffix(self.program.notation).is_some() {
                    self.note_range(&result, *kind);
                }
                result
            }
            Primitive::Convert(to) => {
                let from = match ty(self, 0) {
                    Type::Int(kind) => kind,
                    Type::Bool => IntKind { bits: 1, signed: false },
                    _ => IntKind { bits: 8, signed: false },
                };
                self.convert(&term(0).as_number(), from, *to)
            }
            Primitive::Chr => term(0).clone(),
            Primitive::Not => term(0).not(),
            Primitive::Compare(comparison, check) => {
                self.compare(*comparison, &values, &ty(self, 0), *check)?
            }
            Primitive::Order(check) => {
                self.may_meet_functions(&ty(self, 0), *check)?;
                self.order(&values[0], &values[1], &ty(self, 0))
            }
            Primitive::Same => return self.same(&values[0], &values[1], &ty(self, 0)),
            Primitive::RefNew => {
                return Some(self.new_reference(
                    &Type::Ref(Arc::new(ty(self, 0))),
                    identity,
                    values[0].clone(),
                ));
            }
            Primitive::RefGet => return self.read(&values[0], None),
            Primitive::RefSet => return self.write(&values[0], None, values[1].clone()),
            Primitive::ArrayMake => {
                let ty = Type::Array(Arc::new(ty(self, 1)));
                return Some(self.new_array(
                    &ty,
                    identity,
                    term(0).clone(),
                    Some(values[1].clone()),
                ));
            }
            Primitive::ArrayOf(element) => {
                let ty = Type::Array(Arc::new(self.resolve(element)));
                let array = self.new_array(&ty, identity, Term::int(values.len()), None);
                for (index, element) in values.iter().enumerate() {
                    self.write(array.part(1), Some(&Term::int(index)), element.clone())?;
                }
                return Some(array);
            }
            Primitive::Length if ty(self, 0) == Type::String => values[0].part(0).term().clone(),
            Primitive::Length => length_of(&values[0]).clone(),
            Primitive::ArrayGet => return self.read(values[0].part(1), Some(term(1))),
            Primitive::ArraySet => {
                return self.write(values[0].part(1), Some(term(1)), values[2].clone());
            }
            Primitive::StringGet => return Some(self.arbitrary(&Type::Char)),
            Primitive::StringMake => return Some(self.string(term(0).clone())),
            Primitive::StringSub => return Some(self.string(term(2).clone())),
            Primitive::StringAppend => {
                return Some(self.string(values[0].part(0).term().plus(values[1].part(0).term())));
            }
            Primitive::Cast(to) => return self.cast(&values[0], &ty(self, 0), &self.resolve(to)),
            Primitive::Hole(ty) => return Some(self.any_erased(&self.resolve(ty))),
            Primitive::Tie => {
                self.erase(&values[1], &ty(self, 1));
                return Some(Value::unit());
            }
            Primitive::Computed(computed) => {
                return Some(self.arbitrary(&self.resolve(&computed.result())));
            }
        };
        Some(Value::Scalar(scalar))
    }

    fn string(&mut self, length: Term) -> Value<'p> {
        Value::tuple([length, self.builder.unknown(Sort::Int)].map(Value::Scalar))
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        values: &[Value<'p>],
        ty: &Type,
        check: Option<CheckId>,
    ) -> Option<Term> {
        self.may_meet_functions(ty, check)?;
        let (a, b) = (&values[0], &values[1]);
        Some(match comparison {
            _ if is_scalar(ty) => compare_terms(comparison, a.term(), b.term()),
            Comparison::Equal | Comparison::NotEqual => {
                self.equal(a, b, ty).is(comparison == Comparison::Equal)
            }
            _ => compare_terms(comparison, &self.order(a, b, ty), &Term::int(0)),
        })
    }

    fn may_meet_functions(&mut self, ty: &Type, check: Option<CheckId>) -> Option<()> {
        let Some(check) = check else { return Some(()) };
        let (mut pending, mut seen) = (vec![ty], BTreeSet::new());
        while let Some(ty) = pending.pop() {
            if matches!(ty, Type::Arrow(..)) || hides_values(self.program, ty) {
                let avoids_them = self.builder.unknown(Sort::Bool);
                return self.assert(&avoids_them, check);
            } else if let Type::Data(data, _) = ty
                && seen.insert(*data)
            {
                let constructors = &self.program.data_type(*data).constructors;
                pending
                    .extend(constructors.iter().flat_map(|one| &one.fields).map(|field| &field.ty));
            }
            pending.extend(type_parts(ty));
        }
        Some(())
    }

    fn order(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Term {
        let [below, same, above] = [-1, 0, 1].map(Term::int);
        if is_scalar(ty) {
            let (a, b) = (a.term().as_number(), b.term().as_number());
            return self
                .builder
                .abbreviate(&a.less(&b).choose(&below, &a.equals(&b).choose(&same, &above)));
        }
        let (equal, less) = (self.equal(a, b, ty), self.builder.unknown(Sort::Bool));
        self.builder.abbreviate(&equal.choose(&same, &less.choose(&below, &above)))
    }

    /// Structural equality, as far as the scalars decide it. A float may differ from itself.
    fn equal(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Term {
        let parts = |this: &mut Self, a: &Value<'p>, b: &Value<'p>, types: &[Type]| {
            Term::all(
                types.iter().enumerate().map(|(at, ty)| this.equal(a.part(at), b.part(at), ty)),
            )
        };
        let necessary = match ty {
            _ if matches!(a, Value::Absent) || matches!(b, Value::Absent) => {
                return Term::bool(false);
            }
            _ if is_scalar(ty) => return a.term().equals(b.term()),
            Type::Tuple(types) => return parts(self, a, b, types),
            Type::String => {
                let same = |at: usize| a.part(at).term().equals(b.part(at).term());
                return same(0).and(&same(1).or(&a.part(0).term().equals(&Term::int(0))));
            }
            Type::Data(data, arguments) if !self.is_recursive(ty) => {
                let definition = self.program.data_type(*data);
                if let [only] = &definition.constructors[..] {
                    if only.is_other_tags() {
                        return self.builder.unknown(Sort::Bool);
                    }
                    return parts(self, a, b, &definition.field_types(0, arguments));
                }
                let tag = a.part(0).term();
                let same_fields = (0..definition.constructors.len()).map(|own| {
                    let types = definition.field_types(own, arguments);
                    let same = match definition.constructors[own].is_other_tags() {
                        true => self.builder.unknown(Sort::Bool),
                        false => parts(self, a.part(own + 1), b.part(own + 1), &types),
                    };
                    tag.equals(&Term::int(own)).implies(&same)
                });
                return Term::all(same_fields).and(&tag.equals(b.part(0).term()));
            }
            Type::Data(..) => match self.same_constant(a, b, ty) {
                Some(decided) => return decided,
                // A cycle is taken as a long finite value, which differs in size from its own tail.
                None if self.survey.has_cycles => Term::bool(true),
                None => self.measures(ty).agree(a, b),
            },
            Type::Array(_) => length_of(a).equals(length_of(b)),
            _ => Term::bool(true),
        };
        necessary.and(&self.builder.unknown(Sort::Bool))
    }

    /// If one of two data values is a constructor without fields: whether the other is too.
    fn same_constant(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Option<Term> {
        [a, b].into_iter().for_each(|value| self.note_constants(value, ty));
        let tags = [self.tag_of(a, ty), self.tag_of(b, ty)];
        let constructors = &self.program.data_type(data_of(ty).0).constructors;
        let is_constant = |tag: &Term| {
            let own = tag.as_int().and_then(|own| constructors.get(usize::try_from(own).ok()?));
            own.is_some_and(|constructor| {
                constructor.fields.is_empty() && !constructor.is_other_tags()
            })
        };
        tags.iter().any(is_constant).then(|| tags[0].equals(&tags[1]))
    }

    /// Physical equality.
    fn same(&mut self, a: &Value<'p>, b: &Value<'p>, ty: &Type) -> Option<Value<'p>> {
        let unknown = self.builder.unknown(Sort::Bool);
        let (a, b, if_distinct) = match ty {
            Type::Int(kind) if kind.suffix(self.program.notation).is_some() => {
                return Some(Value::Scalar(a.term().equals(b.term()).and(&unknown)));
            }
            _ if is_scalar(ty) => return Some(Value::Scalar(a.term().equals(b.term()))),
            Type::Data(..) => {
                return Some(Value::Scalar(self.same_constant(a, b, ty).unwrap_or(unknown)));
            }
            Type::Ref(_) => (a, b, Term::bool(false)),
            // OCaml has only one empty array.
            Type::Array(_) => {
                (a.part(1), b.part(1), length_of(a).equals(&Term::int(0)).and(&unknown))
            }
            _ => return Some(Value::Scalar(unknown)),
        };
        self.each_choice(a, &mut |this, a| {
            this.each_choice(b, &mut |_, b| {
                Some(Value::Scalar(match (a, b) {
                    _ if a.is(b) => Term::bool(true),
                    (Value::Location(_), Value::Location(_)) => if_distinct.clone(),
                    _ => unknown.clone(),
                }))
            })
        })
    }
}

pub fn compare_terms(comparison: Comparison, a: &Term, b: &Term) -> Term {
    match comparison {
        Comparison::Equal => a.equals(b),
        Comparison::NotEqual => a.equals(b).not(),
        Comparison::Less => a.as_number().less(&b.as_number()),
        Comparison::LessOrEqual => a.as_number().at_most(&b.as_number()),
        Comparison::Greater => a.as_number().greater(&b.as_number()),
        Comparison::GreaterOrEqual => a.as_number().at_least(&b.as_number()),
    }
}
