//! What is still claimed of one location: for each region of its states, a hull and some facts.

use indexmap::IndexMap;

use crate::horn::domains::hull::AffineHull;
use crate::logic::{IBig, Kind, Linear, Symbol, Term};

/// Guards and facts are written over the columns: symbol `n` stands for column `n`.
pub struct Location {
    /// Terms about the κ: its scalars and some cells, and then the index and the cells at it.
    pub columns: Vec<Term>,
    /// The columns that are indices, or bounds on them.
    pub counters: Vec<usize>,
    /// The first has every state, and no index.
    pub regions: Vec<Region>,
}

pub struct Region {
    pub guard: Term,
    /// Its facts are about this many of the first columns.
    pub width: usize,
    guesses: Vec<Term>,
    hull: AffineHull,
    /// The points that span the hull.
    basis: Vec<Vec<IBig>>,
    /// Z3 could not decide these.
    forgotten: Vec<Term>,
    /// The equalities of the hull, and the strongest guesses.
    facts: Vec<Term>,
}

pub struct Claim {
    region: usize,
    guard: Term,
    fact: Term,
}

impl Claim {
    pub fn formula(&self) -> Term {
        self.guard.implies(&self.fact)
    }
}

impl Location {
    /// The symbol that stands for a column.
    pub fn symbol(&self, column: usize) -> Term {
        Symbol::new(column, self.columns[column].sort()).term()
    }

    /// Gives up whatever is false at a point, which has a value for each column.
    pub fn admit(&mut self, point: &[IBig]) {
        let symbols: Vec<Term> = (0..point.len()).map(|at| self.symbol(at).as_number()).collect();
        for region in self.regions.iter_mut().filter(|region| region.contains(point)) {
            let before = region.guesses.len();
            region.guesses.retain(|guess| guess.holds_at(point) == Some(true));
            let grew = region.hull.add(&point[..region.width]);
            region.basis.extend(grew.then(|| point.to_vec()));
            if grew || region.guesses.len() < before {
                region.update(&symbols);
            }
        }
    }

    pub fn forget(&mut self, claim: &Claim) {
        let region = &mut self.regions[claim.region];
        region.facts.retain(|fact| *fact != claim.fact);
        region.forgotten.push(claim.fact.clone());
    }

    /// Those of earlier regions come first.
    pub fn claims(&self) -> Vec<Claim> {
        let of_region = |region: usize| {
            let guard = &self.regions[region].guard;
            self.own_facts(region).map(move |fact| Claim { region, guard: guard.clone(), fact })
        };
        (0..self.regions.len()).flat_map(of_region).collect()
    }

    /// All the claims, over the columns.
    pub fn conjunction(&self) -> Term {
        let regions = self.regions.iter().enumerate();
        Term::all(regions.map(|(at, region)| region.guard.implies(&Term::all(self.own_facts(at)))))
    }

    /// All the claims, about the κ.
    pub fn formula(&self) -> Term {
        let all = self.conjunction().instantiate(&self.columns);
        let (indexed, ground): (Vec<Term>, Vec<Term>) =
            all.conjuncts().iter().cloned().partition(|one| one.mentions(Symbol::INDEX));
        Term::all(ground).and(&Term::all(indexed).at_every_index())
    }

    fn own_facts(&self, region: usize) -> impl Iterator<Item = Term> {
        let facts = self.regions[region].facts.iter();
        facts.filter(move |fact| region == 0 || !self.regions[0].facts.contains(fact)).cloned()
    }
}

impl Region {
    /// It is claimed to be empty, until it has a point.
    pub fn new(guard: Term, width: usize, guesses: Vec<Term>) -> Region {
        let (hull, facts) = (AffineHull::new(width), vec![Term::bool(false)]);
        Region { guard, width, guesses, hull, basis: Vec::new(), forgotten: Vec::new(), facts }
    }

    pub fn contains(&self, point: &[IBig]) -> bool {
        self.guard.holds_at(point) != Some(false)
    }

    /// Puts equalities in place of the linear guesses about what they define, as Z3 does badly
    /// with the two together. Only before the region has a point.
    pub fn define(&mut self, equalities: Vec<Term>, counters: &[usize]) {
        let is_defined = |symbol: &Symbol| {
            !counters.contains(&symbol.index())
                && equalities.iter().any(|one| one.mentions(*symbol))
        };
        self.guesses.retain(|guess| !guess.symbols().iter().any(is_defined));
        self.guesses.extend(equalities);
    }

    fn update(&mut self, symbols: &[Term]) {
        let rows = self.hull.equalities();
        self.facts = rows.iter().map(|row| equation(row, symbols)).collect();
        self.facts.extend(self.strongest_guesses());
        self.facts.retain(|fact| !self.forgotten.contains(fact));
    }

    /// Those that do not follow from the hull and one other guess.
    fn strongest_guesses(&self) -> Vec<Term> {
        let guesses = self.guesses.iter().filter(|guess| !self.forgotten.contains(guess));
        let mut bounds: IndexMap<Vec<IBig>, (IBig, &Term)> = IndexMap::new();
        let mut others = Vec::new();
        for guess in guesses {
            match guess.kind() {
                Kind::Zero(sum) if self.on_hull(sum).is_some() => {}
                Kind::NonNegative(sum) if let Some((slopes, value)) = self.on_hull(sum) => {
                    if bounds.get(&slopes).is_none_or(|(least, _)| value < *least) {
                        bounds.insert(slopes, (value, guess));
                    }
                }
                _ => others.push(guess),
            }
        }
        let is_flat = |slopes: &[IBig]| slopes.iter().all(IBig::is_zero);
        let is_positive = |sum: &Term| {
            self.on_hull(sum).is_some_and(|(slopes, value)| {
                is_flat(&slopes) || bounds.get(&slopes).is_some_and(|(least, _)| *least < value)
            })
        };
        others.retain(|guess| match guess.not().kind() {
            Kind::Zero(sum) => !is_positive(sum) && !is_positive(&sum.scaled(-1)),
            _ => true,
        });
        let sloped = bounds.iter().filter(|(slopes, _)| !is_flat(slopes));
        sloped.map(|(_, (_, guess))| *guess).chain(others).cloned().collect()
    }

    /// How a linear sum changes from the first point of the basis to each, and its value there.
    fn on_hull(&self, sum: &Term) -> Option<(Vec<IBig>, IBig)> {
        Linear::of(sum).terms.iter().try_for_each(|(term, _)| term.as_symbol().map(drop))?;
        let first = sum.value_at(self.basis.first()?)?;
        let slopes = self.basis.iter().map(|point| Some(sum.value_at(point)? - &first));
        Some((slopes.collect::<Option<_>>()?, first))
    }
}

/// `row · (terms, 1) = 0`
pub fn equation(row: &[IBig], terms: &[Term]) -> Term {
    let (coefficients, constant) = row.split_at(row.len() - 1);
    Linear::sum(terms.iter().cloned().zip(coefficients.iter().cloned()), constant[0].clone()).zero()
}
