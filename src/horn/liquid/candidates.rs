//! The qualifiers that may still hold of one κ, given the points that it is known to admit.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};

use crate::horn::domains::hull::AffineHull;
use crate::logic::{IBig, Kappa, Kind, Linear, Sort, Substitution, Term};

/// A set of qualifiers ℚ, instantiated for one κ.
#[derive(Clone, Debug, Default)]
pub struct Qualifiers {
    /// `form >= constant`. Of those with one form, only the strongest need be said.
    bounds: IndexMap<Term, BTreeSet<IBig>>,
    others: IndexSet<Term>,
}

impl Qualifiers {
    /// Says whether the qualifier is new.
    pub fn add(&mut self, qualifier: &Term) -> bool {
        match qualifier.kind() {
            Kind::Bool(_) => false,
            Kind::NonNegative(term) => {
                let (form, least) = bound(term);
                self.bounds.entry(form).or_default().insert(least)
            }
            _ => self.others.insert(qualifier.clone()),
        }
    }

    /// `form >= c` and `form <= c` for each constant. The form has no constant and no common factor.
    pub fn add_bounds(&mut self, form: &Term, constants: &BTreeSet<IBig>) {
        self.bounds.entry(form.clone()).or_default().extend(constants.iter().cloned());
        self.bounds
            .entry(form.scaled(-1))
            .or_default()
            .extend(constants.iter().map(|constant| -constant));
    }
}

/// `term >= 0` as `form >= least`.
fn bound(term: &Term) -> (Term, IBig) {
    let linear = Linear::of(term);
    (Linear { constant: IBig::ZERO, terms: linear.terms }.term(), -linear.constant)
}

/// A conjunction of implications, one for each region.
pub struct Candidates {
    regions: Vec<Region>,
    /// The κ's parameters, with Booleans as 0 or 1 and arrays as 0.
    coordinates: Vec<Term>,
}

/// What holds of the points that satisfy a guard. It is `false` until there is one.
struct Region {
    guard: Term,
    is_reached: bool,
    qualifiers: Qualifiers,
    hull: Option<AffineHull>,
    /// The conjuncts, once they have been worked out.
    facts: Option<Vec<Term>>,
}

impl Candidates {
    pub fn new(kappa: &Kappa, qualifiers: Qualifiers, with_equalities: bool) -> Candidates {
        let coordinate = |symbol: crate::logic::Symbol| {
            if symbol.sort == Sort::Array { Term::int(0) } else { symbol.term().as_number() }
        };
        let mut candidates = Candidates {
            regions: Vec::new(),
            coordinates: kappa.symbols().map(coordinate).collect(),
        };
        candidates.add_region(Term::bool(true), qualifiers, with_equalities);
        candidates
    }

    /// With equalities, the affine hull of the points stands for all qualifiers that are equations.
    pub fn add_region(&mut self, guard: Term, qualifiers: Qualifiers, with_equalities: bool) {
        let hull = with_equalities.then(|| AffineHull::new(self.coordinates.len()));
        self.regions.push(Region { guard, is_reached: false, qualifiers, hull, facts: None });
    }

    /// Says whether that ruled anything out.
    pub fn admit(&mut self, point: &[IBig]) -> bool {
        let mut any = false;
        for region in
            self.regions.iter_mut().filter(|region| region.guard.holds_at(point) != Some(false))
        {
            let mut has_changed = !std::mem::replace(&mut region.is_reached, true);
            has_changed |= region.hull.as_mut().is_some_and(|hull| hull.add(point));
            region.qualifiers.bounds.retain(|form, constants| {
                let before = constants.len();
                match form.value_at(point) {
                    Some(value) => _ = constants.split_off(&(value + 1)),
                    None => constants.clear(),
                }
                has_changed |= constants.len() < before;
                !constants.is_empty()
            });
            let before = region.qualifiers.others.len();
            region.qualifiers.others.retain(|qualifier| qualifier.holds_at(point) == Some(true));
            if has_changed || region.qualifiers.others.len() < before {
                region.facts = None;
                any = true;
            }
        }
        any
    }

    /// Drops what is likeliest to have made a query too hard, and in the end everything.
    pub fn give_up(&mut self) {
        match &mut self.regions[..] {
            [whole] if !whole.qualifiers.others.is_empty() => {
                (whole.qualifiers.others, whole.facts) = (IndexSet::new(), None)
            }
            [_] | [] => self.regions.clear(),
            _ => self.regions.truncate(1),
        }
    }

    pub fn formula(&mut self) -> Term {
        let coordinates = &self.coordinates;
        let mut conjuncts: IndexSet<Term> = IndexSet::new();
        for region in &mut self.regions {
            if region.facts.is_none() {
                region.facts = Some(region.work_out(coordinates));
            }
            let new = region.facts.iter().flatten().filter(|fact| !conjuncts.contains(*fact));
            let implications: Vec<Term> = new.map(|fact| region.guard.implies(fact)).collect();
            conjuncts.extend(implications);
        }
        Term::all(conjuncts)
    }
}

impl Region {
    /// Leaves out the bounds that, given the equalities, repeat others.
    fn work_out(&self, coordinates: &[Term]) -> Vec<Term> {
        if !self.is_reached {
            return vec![Term::bool(false)];
        }
        let mut facts = Vec::new();
        let mut solved = Substitution::default();
        for mut row in self.hull.iter().flat_map(AffineHull::equalities) {
            let constant = row.pop().unwrap_or_default();
            let linear = Linear::sum(coordinates.iter().cloned().zip(row), constant);
            let last = linear.terms.iter().filter_map(|(term, _)| term.as_symbol()).next_back();
            solved.extend(last.and_then(|symbol| Some((symbol, linear.solve_for(symbol)?))));
            facts.push(linear.zero());
        }
        let mut strongest: IndexMap<Term, (IBig, Term)> = IndexMap::new();
        for (form, constants) in &self.qualifiers.bounds {
            let Some(least) = constants.last() else { continue };
            let fact = form.at_least(&Term::int(least.clone()));
            if let Kind::NonNegative(reduced) = fact.substitute(&solved).kind() {
                let (form, least) = bound(reduced);
                let best = strongest.entry(form).or_insert((least.clone(), fact.clone()));
                if least > best.0 {
                    *best = (least, fact);
                }
            }
        }
        let is_implied = |form: &Term, least: &IBig| {
            let Linear { terms, .. } = Linear::of(form);
            let part = |(term, coefficient): &(Term, IBig)| {
                let (least, _) = strongest.get(&term.scaled(coefficient.signum()))?;
                Some(least * coefficient * coefficient.signum())
            };
            terms.len() > 1
                && terms.iter().map(part).sum::<Option<IBig>>().is_some_and(|sum| sum >= *least)
        };
        let own = strongest.iter().filter(|(form, (least, _))| !is_implied(form, least));
        facts.extend(own.map(|(_, (_, fact))| fact.clone()));
        facts.extend(
            self.qualifiers
                .others
                .iter()
                .filter(|fact| !fact.substitute(&solved).is_true())
                .cloned(),
        );
        facts
    }
}
