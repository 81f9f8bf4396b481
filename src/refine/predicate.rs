//! The predicates of signatures, as formulas.
//!
//! A set is known by whether it has the probe, one arbitrary integer that every κ is given. A
//! statement about sets is proved by proving it of the probe, and is used by using it of the probe.

use super::Generator;
use super::data::data_of;
use super::measure::Measure;
use super::memory::length_of;
use super::primitive::compare_terms;
use super::value::Value;
use crate::anf::{DataForm, Operator, Predicate, Type};
use crate::logic::{Sort, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stance {
    /// It is being proved, and if it is false, the probe can be the integer that shows so.
    Goal,
    Fact,
}

type Subject<'a, 'p> = (&'a Value<'p>, &'a Type);

impl<'p> Generator<'p> {
    /// A formula or an integer. Of a set, whether it has the probe.
    pub fn formula(
        &mut self,
        predicate: &Predicate,
        subject: Subject<'_, 'p>,
        stance: Stance,
    ) -> Option<Term> {
        let plain = |this: &mut Self, part: &Predicate| this.formula(part, subject, Stance::Fact);
        let term = match predicate {
            Predicate::Int(value) => Term::int(*value),
            Predicate::Bool(value) => Term::bool(*value),
            Predicate::Not(inner) => match &**inner {
                Predicate::Binary(Operator::Member, element, set) if stance == Stance::Goal => {
                    plain(self, element)?
                        .equals(&self.root_scope[0])
                        .implies(&plain(self, set)?.not())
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
                    members.iter().map(|one| plain(self, one)).collect::<Option<_>>()?;
                Term::any(members.iter().map(|member| member.equals(&self.root_scope[0])))
            }
            Predicate::Length(of) | Predicate::Size(of) | Predicate::Height(of) => {
                let (value, ty) = self.operand(of, subject)?;
                match ty {
                    Type::String => value.part(0).term().clone(),
                    Type::Array(_) => length_of(&value).clone(),
                    Type::Data(data, _) if self.program.data_type(data).form == DataForm::Bytes => {
                        length_of(value.part(0)).clone()
                    }
                    _ if !self.is_recursive(&ty) => Term::int(0),
                    _ if matches!(predicate, Predicate::Height(_)) => {
                        self.measures(&ty).height(&value)
                    }
                    _ => self.measures(&ty).size(&value),
                }
            }
            Predicate::Is(of, constructor) => {
                let (value, ty) = self.operand(of, subject)?;
                self.note_constants(&value, &ty);
                self.tag_of(&value, &ty).equals(&Term::int(*constructor))
            }
            Predicate::Measure(function, of) => {
                let (value, ty) = self.operand(of, subject)?;
                let measure = self.measure_at(*function, &ty).expect("a signature is well-sorted");
                self.entered(measure.function());
                let known = self
                    .is_recursive(&ty)
                    .then(|| self.measures(&ty).get(&value, Measure::User(*function)));
                known.flatten().or_else(|| self.unfold(&measure, value))?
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
        Some(term)
    }

    fn operator(&mut self, operator: Operator, a: &Term, b: &Term, stance: Stance) -> Term {
        let zero = Term::int(0);
        let at_probe = match operator {
            Operator::Add => return a.plus(b),
            Operator::Subtract => return a.minus(b),
            Operator::Multiply => return a.times(b),
            Operator::Divide => return b.equals(&zero).choose(&zero, &self.quotient(a, b, true)),
            Operator::Remainder => return b.equals(&zero).choose(a, &self.remainder(a, b, true)),
            Operator::And | Operator::Intersection => return a.and(b),
            Operator::Or | Operator::Union => return a.or(b),
            Operator::Implies => return a.implies(b),
            Operator::Difference => return a.and(&b.not()),
            Operator::Member => a.equals(&self.root_scope[0]).implies(b),
            Operator::Subset => a.implies(b),
            Operator::SameSet => a.equals(b),
        };
        if stance == Stance::Goal {
            return at_probe;
        }
        let holds = self.builder.unknown(Sort::Bool);
        self.builder.note(&holds.implies(&at_probe));
        if operator == Operator::Member {
            self.builder.note(&a.equals(&self.root_scope[0]).and(b).implies(&holds));
        }
        holds
    }

    fn membership(&mut self, value: &Value<'p>, ty: &Type) -> Term {
        if self.is_recursive(ty) {
            return self.measures(ty).get(value, Measure::Member).expect("the program uses sets");
        }
        let tag = self.tag_of(value, ty);
        Term::any((0..self.constructors(ty)).filter_map(|constructor| {
            let fields = self.fields(value, ty, constructor)?;
            Some(tag.equals(&Term::int(constructor)).and(&self.has_probe(ty, constructor, &fields)))
        }))
    }

    /// A predicate that stands for one of the program's values.
    fn operand(
        &mut self,
        predicate: &Predicate,
        subject: Subject<'_, 'p>,
    ) -> Option<(Value<'p>, Type)> {
        match predicate {
            Predicate::Subject => Some((subject.0.clone(), subject.1.clone())),
            Predicate::Var(var) => Some((self.var(*var), self.type_of(*var))),
            Predicate::If(test, a, b) => {
                let test = self.formula(test, subject, Stance::Fact)?;
                let ((a, ty), (b, _)) = (self.operand(a, subject)?, self.operand(b, subject)?);
                Some((self.choose(&test, &a, &b), ty))
            }
            Predicate::Field { of, constructor, field } => {
                let (whole, ty) = self.operand(of, subject)?;
                if let Type::Tuple(types) = &ty {
                    return Some((whole.part(*field).clone(), types[*field].clone()));
                }
                let (data, arguments) = data_of(&ty);
                let own = self
                    .program
                    .data_type(data)
                    .field_types(*constructor, arguments)
                    .swap_remove(*field);
                let is_built = self.tag_of(&whole, &ty).equals(&Term::int(*constructor));
                let value = self.both_ways(&is_built, |this, built| match built {
                    true => Some(this.fields(&whole, &ty, *constructor)?.swap_remove(*field)),
                    false => Some(Value::Scalar(if own == Type::Bool {
                        Term::bool(false)
                    } else {
                        Term::int(0)
                    })),
                })?;
                Some((value, own))
            }
            _ => unreachable!("other predicates are integers, Booleans or sets"),
        }
    }
}
