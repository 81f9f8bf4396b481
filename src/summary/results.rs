//! What is worth saying of a definition's result.

use super::cover::{cases, essential, ranges, shadow, sharpened};
use super::invariants::Invariants;
use super::{Inference, LONGEST_CONDITION};
use crate::budget::Stopped;
use crate::horn::liquid::instances;
use crate::logic::{IBig, Kind, Linear, Sort, Symbol, Term};
use crate::present::signature::{Fact, Refinement};
use crate::refine::definition::{Behaviour, Place, Scalar};

/// The facts about one value that still read as one line.
const MOST_FACTS: usize = 5;
/// The constructors for which to say when each is the result's. More would not read as one line.
const MOST_CASES: usize = 4;

impl Inference<'_> {
    /// One refinement for each place.
    pub(super) fn results(
        &mut self,
        behaviour: &Behaviour,
        invariants: &Invariants,
        requires: &Term,
        is_function: bool,
    ) -> Result<Vec<Refinement>, Stopped> {
        let mut all = Vec::new();
        for place in &behaviour.places {
            let scalars = [&behaviour.scope[..], &place.scalars].concat();
            let known = ranges(&scalars).and(requires);
            let mut facts = self.relations(place, &scalars, invariants, &known);
            if place.path.is_empty() && is_function {
                let known = known.and(&Term::all(facts.iter().map(Fact::term)));
                facts.extend(self.choices(place, &scalars, invariants, &known).unwrap_or_default());
            }
            all.push(Refinement {
                path: place.path.clone(),
                scalars: place.scalars.clone(),
                facts,
            });
        }
        self.budget.check().map(|()| all)
    }

    /// The qualifiers that hold, and that mention the result.
    fn relations(
        &mut self,
        place: &Place,
        scalars: &[Scalar],
        invariants: &Invariants,
        known: &Term,
    ) -> Vec<Fact> {
        let (solution, kappa, mined) = invariants.of(place.kappa);
        let hints: Vec<Term> = self.hints.iter().flat_map(|hint| instances(hint, kappa)).collect();
        let first_own = scalars.len() - place.scalars.len();
        let is_worth_saying = |fact: &&Term| {
            let symbols = fact.symbols();
            let is_number = |own: &Symbol| {
                own.sort == Sort::Int && scalars[own.index()].constructors().is_none()
            };
            // A value of a type variable is compared, and never added.
            let variable = |own: &Symbol| scalars[own.index()].variable;
            let is_well_typed = symbols.iter().all(|own| variable(own).is_none())
                || compared(fact).is_some_and(|(a, b)| variable(&a) == variable(&b));
            symbols.last().is_some_and(|last| last.index() >= first_own)
                && is_well_typed
                && (symbols.len() == 1 || symbols.iter().all(is_number))
                && (hints.contains(fact) || is_plain(fact))
        };
        // The fixpoint keeps to linear qualifiers, so an equation with a product is tried here.
        let products =
            mined.atoms.iter().filter(|atom| atom.is_nonlinear()).filter(is_worth_saying);
        let products = products.filter(|fact| {
            let results = invariants.definition(place.kappa, scalars.len());
            self.solver.allows(&results.and(&fact.not())) == Ok(false)
        });
        let facts = solution.conjuncts().iter().filter(is_worth_saying).chain(products);
        let facts = facts.cloned().collect();
        let source = |fact: &Term| match fact.kind() {
            _ if hints.contains(fact) => "one of your qualifiers",
            Kind::Zero(_) => "an equation that all results satisfy",
            _ if mined.atoms.contains(fact) || mined.atoms.contains(&fact.not()) => {
                "mined from the program's tests"
            }
            _ if fact.symbols().len() == 1 => "a built-in qualifier: a bound by a constant",
            _ if compared(fact).is_some() => "a built-in qualifier: a comparison of two values",
            _ => "a built-in qualifier: a bound by a sum or a difference",
        };
        let all = essential(&mut self.solver, known, facts);
        let is_extra = |fact: &Term| {
            let bounded = bounded(fact, first_own);
            let is_rival = |other: &Term| {
                (other.symbols().len() < 3 || matches!(other.kind(), Kind::Zero(_)))
                    && bounded.iter().any(|own| self::bounded(other, first_own).contains(own))
            };
            let is_sum = fact.symbols().len() >= 3 && matches!(fact.kind(), Kind::NonNegative(_));
            is_sum && !hints.contains(fact) && all.iter().any(is_rival)
        };
        let facts = all.iter().filter(|fact| !is_extra(fact)).take(MOST_FACTS);
        facts.map(|fact| Fact::new(sharpened(fact, scalars), source(fact))).collect()
    }

    /// For a Boolean or a constructor, what each value of it says of the arguments.
    fn choices(
        &mut self,
        place: &Place,
        scalars: &[Scalar],
        invariants: &Invariants,
        known: &Term,
    ) -> Result<Vec<Fact>, Stopped> {
        const SOURCE: &str = "the tests on the paths that give this result";
        let count = scalars.len() - place.scalars.len();
        let Some(own) = place.scalars.first() else { return Ok(Vec::new()) };
        let result = Symbol::new(count, own.sort).term();
        let guards: Vec<Term> = match own.constructors() {
            Some(all @ ..=MOST_CASES) => (0..all).map(|at| result.equals(&Term::int(at))).collect(),
            _ if own.sort == Sort::Bool => vec![result.clone(), result.not()],
            _ => return Ok(Vec::new()),
        };
        let (solver, returns) = (&mut self.solver, invariants.definition(place.kappa, count));
        let conditions: Vec<Term> =
            guards.iter().map(|guard| shadow(solver, &returns.and(guard), count)).collect();
        let context = known.and(&Term::any(conditions.iter().cloned()));
        let mut facts = Vec::new();
        for (guard, condition) in guards.into_iter().zip(&conditions) {
            let found = cases(solver, &context, std::slice::from_ref(condition))?;
            let holds = sharpened(&Term::any(found.into_iter().map(|(_, case)| case)), scalars);
            let is_well_typed = holds.atoms().iter().all(|atom| {
                atom.symbols().iter().all(|own| scalars[own.index()].variable.is_none())
                    || compared(atom).is_some()
            });
            let fact = Fact { guard, holds, source: SOURCE.to_owned() };
            if fact.holds.atoms().len() <= LONGEST_CONDITION
                && is_well_typed
                && solver.allows(&known.and(&fact.term().not()))?
            {
                facts.push(fact);
            }
        }
        if let [yes, no] = &facts[..]
            && own.sort == Sort::Bool
            && !solver.allows(&known.and(&yes.holds.equals(&no.holds)))?
        {
            let shorter =
                [yes.holds.clone(), no.holds.not()].into_iter().min_by_key(|it| it.atoms().len());
            return Ok(shorter
                .map(|it| Fact::new(result.equals(&it), SOURCE))
                .into_iter()
                .collect());
        }
        // A long condition that is not exact is a list of the first few cases of a recursion.
        facts.retain(|fact| fact.holds.disjuncts().len() == 1);
        Ok(facts)
    }
}

/// The symbols from `first` on that the fact bounds, each with whether it does so from below.
fn bounded(fact: &Term, first: usize) -> Vec<(Symbol, bool)> {
    let own = fact.symbols().into_iter().filter(|own| own.index() >= first);
    match fact.kind() {
        Kind::NonNegative(term) => {
            own.map(|own| (own, Linear::of(term).coefficient(own) > IBig::ZERO)).collect()
        }
        _ => own.flat_map(|own| [(own, true), (own, false)]).collect(),
    }
}

/// It has no cases, and no product unless it is an equation.
fn is_plain(fact: &Term) -> bool {
    !fact.contains(&|part| matches!(part.kind(), Kind::Or(_) | Kind::If(..)))
        && (!fact.is_nonlinear() || matches!(fact.kind(), Kind::Zero(_)))
}

/// The two symbols of `a = b`, `a <> b`, `a < b` or `a <= b`.
fn compared(fact: &Term) -> Option<(Symbol, Symbol)> {
    let [a, b] = Vec::from_iter(fact.symbols())[..] else { return None };
    let (x, y) = (a.term(), b.term());
    let is_integer = a.sort == Sort::Int && b.sort == Sort::Int;
    let forms = || [x.equals(&y), x.less(&y), y.less(&x)].map(|form| [form.not(), form]);
    (is_integer && forms().as_flattened().contains(fact)).then_some((a, b))
}
