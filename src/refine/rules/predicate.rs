//! The predicates of signatures, as formulas.

use super::Generator;
use crate::anf::{DataForm, Operator, Predicate, Type};
use crate::logic::Term;
use crate::refine::stop::Flow;
use crate::refine::theory::arithmetic::compare_terms;
use crate::refine::theory::measures::missing_field;
use crate::refine::theory::{sets, strings};
use crate::refine::value::Value;
use crate::refine::value::measures::Measure;

/// How a formula is used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stance {
    /// It is being proved. If a statement about sets is false, the Skolem element can be the
    /// integer that shows so, and it is enough to prove it of that one.
    Goal,
    /// It is being assumed, or it is under a negation.
    Fact,
}

/// What `v` stands for.
type Subject<'a, 'p> = (&'a Value<'p>, &'a Type);

impl<'p> Generator<'p> {
    /// A formula or an integer. Of a set, whether it has the [Skolem element](sets).
    pub fn formula(
        &mut self,
        predicate: &Predicate,
        subject: Subject<'_, 'p>,
        stance: Stance,
    ) -> Flow<Term> {
        let plain = |this: &mut Self, part: &Predicate| this.formula(part, subject, Stance::Fact);
        let term = match predicate {
            Predicate::Int(value) => Term::int(*value),
            Predicate::Bool(value) => Term::bool(*value),
            Predicate::Not(inner) => match &**inner {
                Predicate::Binary(Operator::Member, element, set) if stance == Stance::Goal => {
                    plain(self, element)?.equals(&self.skolem()).implies(&plain(self, set)?.not())
                }
                _ => plain(self, inner)?.not(),
            },
            Predicate::Binary(operator, a, b) => {
                let keeps_stance =
                    matches!(operator, Operator::And | Operator::Or | Operator::Implies);
                let a = self.formula(
                    a,
                    subject,
                    if *operator == Operator::And { stance } else { Stance::Fact },
                )?;
                let b =
                    self.formula(b, subject, if keeps_stance { stance } else { Stance::Fact })?;
                self.operator(*operator, &a, &b, stance)
            }
            Predicate::Compare(comparison, a, b) => {
                compare_terms(*comparison, &plain(self, a)?, &plain(self, b)?)
            }
            Predicate::If(test, a, b) => plain(self, test)?
                .choose(&self.formula(a, subject, stance)?, &self.formula(b, subject, stance)?),
            Predicate::Set(members) => {
                let members: Vec<Term> =
                    members.iter().map(|one| plain(self, one)).collect::<Flow<_>>()?;
                Term::any(members.iter().map(|member| member.equals(&self.skolem())))
            }
            Predicate::Length(of) | Predicate::Size(of) | Predicate::Height(of) => {
                let (value, ty) = self.operand(of, subject)?;
                match ty {
                    Type::String => strings::length(&value).clone(),
                    Type::Array(_) => value.array_length().clone(),
                    Type::Data(data, _) if self.program.data_type(data).form == DataForm::Bytes => {
                        value.part(0).array_length().clone()
                    }
                    _ if !self.layouts.is_recursive(&ty) => Term::int(0),
                    _ if matches!(predicate, Predicate::Height(_)) => {
                        self.layouts.measures(&ty).height(&value)
                    }
                    _ => self.layouts.measures(&ty).size(&value),
                }
            }
            Predicate::Is(of, constructor) => {
                let (value, ty) = self.operand(of, subject)?;
                self.note_constants(&value, &ty);
                self.layouts.tag_of(&value, &ty).equals(&Term::int(*constructor))
            }
            Predicate::Measure(function, of) => {
                let (value, ty) = self.operand(of, subject)?;
                self.measure_of(&self.measure_at(*function, &ty), &value, &ty)?
            }
            Predicate::Elements(of) => {
                let (value, ty) = self.operand(of, subject)?;
                self.membership(&value, &ty)
            }
            Predicate::Subject | Predicate::Var(_) | Predicate::Field { .. } => {
                self.operand(predicate, subject)?.0.term().clone()
            }
            Predicate::Wildcard(_) => unreachable!("only a qualifier has a wildcard"),
        };
        Ok(term)
    }

    fn operator(&mut self, operator: Operator, a: &Term, b: &Term, stance: Stance) -> Term {
        let zero = Term::int(0);
        let of_skolem = match operator {
            Operator::Add => return a.plus(b),
            Operator::Subtract => return a.minus(b),
            Operator::Multiply => return a.times(b),
            Operator::Divide => {
                return b.equals(&zero).choose(&zero, &self.integers().quotient(a, b, true));
            }
            Operator::Remainder => {
                return b.equals(&zero).choose(a, &self.integers().remainder(a, b, true));
            }
            Operator::And | Operator::Intersection => return a.and(b),
            Operator::Or | Operator::Union => return a.or(b),
            Operator::Implies => return a.implies(b),
            Operator::Difference => return a.and(&b.not()),
            Operator::Member => a.equals(&self.skolem()).implies(b),
            Operator::Subset => a.implies(b),
            Operator::SameSet => a.equals(b),
        };
        if stance == Stance::Goal {
            return of_skolem;
        }
        let holds = sets::for_all(&mut self.builder, &of_skolem);
        if operator == Operator::Member {
            self.builder.note(&a.equals(&self.skolem()).and(b).implies(&holds));
        }
        holds
    }

    fn membership(&mut self, value: &Value<'p>, ty: &Type) -> Term {
        if self.layouts.is_recursive(ty) {
            return self
                .layouts
                .measures(ty)
                .get(value, Measure::Member)
                .expect("the program uses sets");
        }
        let tag = self.layouts.tag_of(value, ty);
        Term::any((0..self.layouts.constructors(ty)).filter_map(|constructor| {
            let fields = self.fields(value, ty, constructor).ok()?;
            let has_it = sets::is_in_fields(&self.skolem(), self.program, ty, constructor, &fields);
            Some(tag.equals(&Term::int(constructor)).and(&has_it))
        }))
    }

    /// A predicate that stands for one of the program's values.
    fn operand(
        &mut self,
        predicate: &Predicate,
        subject: Subject<'_, 'p>,
    ) -> Flow<(Value<'p>, Type)> {
        match predicate {
            Predicate::Subject => Ok((subject.0.clone(), subject.1.clone())),
            Predicate::Var(var) => Ok((self.var(*var), self.type_of(*var))),
            Predicate::If(test, a, b) => {
                let test = self.formula(test, subject, Stance::Fact)?;
                let ((a, ty), (b, _)) = (self.operand(a, subject)?, self.operand(b, subject)?);
                Ok((self.choose(&test, &a, &b), ty))
            }
            Predicate::Field { of, constructor, field } => {
                let (whole, ty) = self.operand(of, subject)?;
                if let Type::Tuple(types) = &ty {
                    return Ok((whole.part(*field).clone(), types[*field].clone()));
                }
                let own = self.layouts.field_types(&ty, *constructor).swap_remove(*field);
                let is_built = self.layouts.tag_of(&whole, &ty).equals(&Term::int(*constructor));
                let value = self.both_ways(&is_built, |this, built| match built {
                    true => Ok(this.fields(&whole, &ty, *constructor)?.swap_remove(*field)),
                    false => Ok(Value::Scalar(missing_field(&own))),
                })?;
                Ok((value, own))
            }
            _ => unreachable!("other predicates are integers, Booleans or sets"),
        }
    }
}
