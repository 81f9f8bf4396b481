//! The value of a term at a point, where `false` is 0 and `true` is 1.

use super::{IBig, Kind, Sort, Symbol, Term, euclidean_division};

impl Term {
    /// Whether a formula about a κ holds at a point, which has a value for each parameter.
    /// `None` if that depends on an array.
    pub fn holds_at(&self, point: &[IBig]) -> Option<bool> {
        self.value_at(point).map(|value| value.is_one())
    }

    pub fn value_at(&self, point: &[IBig]) -> Option<IBig> {
        self.evaluate(&|symbol| point.get(symbol.index()).cloned())
    }

    /// `None` if it depends on an array, a division by zero, or a symbol that has no value.
    pub fn evaluate(&self, value_of: &impl Fn(Symbol) -> Option<IBig>) -> Option<IBig> {
        let value = |term: &Term| term.evaluate(value_of);
        let truth = |holds: bool| Some(IBig::from(u8::from(holds)));
        let divide = |a: &Term, b: &Term| {
            Some(euclidean_division(&value(a)?, &value(b).filter(|divisor| !divisor.is_zero())?))
        };
        let search = |parts: &[Term], decisive: bool| {
            let mut known = true;
            for part in parts {
                match value(part) {
                    Some(found) if found.is_one() == decisive => return truth(decisive),
                    found => known &= found.is_some(),
                }
            }
            if known { truth(!decisive) } else { None }
        };
        match self.kind() {
            Kind::Bool(holds) => truth(*holds),
            Kind::Var(symbol) if symbol.sort != Sort::Array => value_of(*symbol),
            Kind::Linear(linear) => {
                let mut sum = linear.constant.clone();
                for (term, coefficient) in &linear.terms {
                    sum += value(term)? * coefficient;
                }
                Some(sum)
            }
            Kind::Product(a, b) => Some(value(a)? * value(b)?),
            Kind::Div(a, b) => divide(a, b).map(|(quotient, _)| quotient),
            Kind::Mod(a, b) => divide(a, b).map(|(_, remainder)| remainder),
            Kind::NonNegative(a) => truth(value(a)? >= IBig::ZERO),
            Kind::Zero(a) | Kind::Not(a) => truth(value(a)?.is_zero()),
            Kind::Same(a, b) => truth(value(a)? == value(b)?),
            Kind::And(parts) => search(parts, false),
            Kind::Or(parts) => search(parts, true),
            Kind::If(test, a, b) => value(if value(test)?.is_one() { a } else { b }),
            Kind::Var(_)
            | Kind::Select(..)
            | Kind::Store(..)
            | Kind::Filled(_)
            | Kind::EveryIndex(_) => None,
        }
    }
}
