//! Runs clauses forwards on concrete points, with no solver. A point found so rules out the same
//! qualifiers as a countermodel does, and costs no query.

use crate::logic::{
    Application, Clause, IBig, Kind, Linear, Sort, Symbol, System, Term, euclidean_division,
};

/// How far from a bound, or from zero, a free value is chosen. Small values meet equations, and
/// larger ones refute bounds.
const SPREADS: [i64; 4] = [1, 3, 9, 40];

/// A value for each parameter of a κ. An array's is 0.
pub type Point = Vec<IBig>;

/// One attempt at a point for the clause's head, from points of the κs in its body. What the clause
/// says of arrays is taken to hold.
fn fire(
    clause: &Clause,
    symbols: &[Symbol],
    points: &[Vec<Point>],
    random: &mut fastrand::Rng,
) -> Option<Point> {
    let count = symbols.last().map_or(0, |last| last.index() + 1);
    let mut run = Run {
        values: vec![None; count],
        bounds: vec![(None, None); count],
        open: clause.constraint.conjuncts().iter().collect(),
    };
    // Taken in order, the first premise fixes the arguments of a call, whose result may not be known
    // yet. So half the time a known result is chosen first, and the arguments follow from it.
    if clause.body.len() > 1 && random.bool() {
        let first = &clause.body[random.usize(1..clause.body.len())].application;
        run.take(first, &points[first.kappa.index()], random)?;
    }
    for premise in &clause.body {
        if !premise.guard.is_true() {
            run.settle(premise.guard.symbols(), random)?;
        }
        if run.value(&premise.guard)?.is_one() {
            run.take(&premise.application, &points[premise.application.kappa.index()], random)?;
        }
    }
    run.settle(symbols.iter().copied(), random)?;
    let value = |argument: &Term| {
        if argument.sort() == Sort::Array { Some(IBig::ZERO) } else { run.value(argument) }
    };
    clause.defined()?.arguments.iter().map(value).collect()
}

struct Run<'a> {
    values: Vec<Option<IBig>>,
    bounds: Vec<(Option<IBig>, Option<IBig>)>,
    /// The facts that are not yet known to hold.
    open: Vec<&'a Term>,
}

impl<'a> Run<'a> {
    fn value(&self, term: &Term) -> Option<IBig> {
        term.evaluate(&|symbol| self.values.get(symbol.index())?.clone())
    }

    /// Binds the arguments to one of the points that agree with what is known, the newest likeliest.
    fn take(
        &mut self,
        application: &Application,
        points: &[Point],
        random: &mut fastrand::Rng,
    ) -> Option<()> {
        if self.values.iter().any(Option::is_some) {
            self.propagate()?;
        }
        let known: Vec<Option<IBig>> =
            application.arguments.iter().map(|argument| self.value(argument)).collect();
        let agrees = |point: &&Point| {
            known
                .iter()
                .zip(*point)
                .all(|(known, own)| known.as_ref().is_none_or(|known| known == own))
        };
        let fitting: Vec<&Point> = points.iter().filter(agrees).collect();
        let point = if random.bool() { *fitting.last()? } else { random.choice(fitting)? };
        for (argument, value) in
            application.arguments.iter().zip(point).filter(|(own, _)| own.sort() != Sort::Array)
        {
            match (self.value(argument), argument.as_symbol()) {
                (Some(known), _) => (known == *value).then_some(())?,
                (None, Some(symbol)) => self.values[symbol.index()] = Some(value.clone()),
                (None, None) => {
                    let (symbol, coefficient, rest) = self.single_unknown(argument)?;
                    self.solve(symbol, &coefficient, &(rest - value))?;
                }
            }
        }
        Some(())
    }

    /// Gives each of these symbols a value: the one that the facts force, or else any that they allow.
    fn settle(
        &mut self,
        symbols: impl IntoIterator<Item = Symbol>,
        random: &mut fastrand::Rng,
    ) -> Option<()> {
        self.propagate()?;
        for symbol in symbols.into_iter().filter(|symbol| symbol.sort != Sort::Array) {
            if self.values[symbol.index()].is_some() {
                continue;
            }
            let spread = SPREADS[random.usize(..SPREADS.len())];
            let (low, high) = &self.bounds[symbol.index()];
            let mut value = IBig::from(if symbol.sort == Sort::Bool {
                random.i64(0..=1)
            } else {
                random.i64(-spread..=spread)
            });
            if let Some(low) = low.as_ref().filter(|low| value < **low) {
                value = low + random.i64(0..=spread);
            }
            if let Some(high) = high.as_ref().filter(|high| value > **high) {
                value = (high - random.i64(0..=spread)).max(low.clone().unwrap_or(high - spread));
            }
            self.values[symbol.index()] = Some(value);
            self.propagate()?;
        }
        Some(())
    }

    /// `None` if a fact is false.
    fn propagate(&mut self) -> Option<()> {
        loop {
            let assigned = self.values.iter().flatten().count();
            let mut pending = std::mem::take(&mut self.open);
            pending.reverse();
            while let Some(fact) = pending.pop() {
                match (self.value(fact), fact.kind()) {
                    (Some(truth), _) => truth.is_one().then_some(())?,
                    (None, Kind::And(parts)) => pending.extend(parts.iter().rev()),
                    (None, Kind::Or(parts)) => {
                        let mut possible = parts.iter().filter(|part| self.value(part).is_none());
                        match (possible.next(), possible.next()) {
                            (Some(only), None) => pending.push(only),
                            _ => self.open.push(fact),
                        }
                    }
                    (None, _) => {
                        self.learn(fact)?;
                        self.open.push(fact);
                    }
                }
            }
            if self.values.iter().flatten().count() == assigned {
                return Some(());
            }
        }
    }

    /// What a literal with one unknown says of it.
    fn learn(&mut self, fact: &Term) -> Option<()> {
        match fact.kind() {
            Kind::Var(symbol) => self.values[symbol.index()] = Some(IBig::ONE),
            Kind::Not(inner) => inner
                .as_symbol()
                .into_iter()
                .for_each(|own| self.values[own.index()] = Some(IBig::ZERO)),
            Kind::Same(a, b) if a.sort() == Sort::Bool => {
                for (symbol, other) in
                    [(a, b), (b, a)].into_iter().filter_map(|(a, b)| Some((a.as_symbol()?, b)))
                {
                    self.values[symbol.index()] =
                        self.values[symbol.index()].take().or_else(|| self.value(other));
                }
            }
            Kind::Zero(term) => {
                if let Some((symbol, coefficient, rest)) = self.single_unknown(term) {
                    self.solve(symbol, &coefficient, &rest)?;
                }
            }
            Kind::NonNegative(term) => {
                let Some((symbol, coefficient, rest)) = self.single_unknown(term) else {
                    return Some(());
                };
                let (low, high) = &mut self.bounds[symbol.index()];
                if coefficient > IBig::ZERO {
                    *low = low.take().max(Some(-euclidean_division(&rest, &coefficient).0));
                } else {
                    *high = high
                        .take()
                        .into_iter()
                        .chain([euclidean_division(&rest, &-coefficient).0])
                        .min();
                }
                if low.is_some() && low == high {
                    self.values[symbol.index()] = low.clone();
                }
            }
            _ => {}
        }
        Some(())
    }

    /// `coefficient · symbol + rest = 0`
    fn solve(&mut self, symbol: Symbol, coefficient: &IBig, rest: &IBig) -> Option<()> {
        (rest % coefficient)
            .is_zero()
            .then(|| self.values[symbol.index()] = Some(-rest / coefficient))
    }

    /// The term as `coefficient · symbol + rest`, if just one symbol in it has no value.
    fn single_unknown(&self, term: &Term) -> Option<(Symbol, IBig, IBig)> {
        let Kind::Linear(Linear { terms, constant }) = term.kind() else {
            return Some((term.as_symbol()?, IBig::ONE, IBig::ZERO));
        };
        let (mut unknown, mut rest) = (None, constant.clone());
        for (part, coefficient) in terms {
            match self.value(part) {
                Some(value) => rest += value * coefficient,
                None if unknown.is_none() => {
                    unknown = Some((part.as_symbol()?, coefficient.clone()))
                }
                None => return None,
            }
        }
        unknown.map(|(symbol, coefficient)| (symbol, coefficient, rest))
    }
}

/// The points found so far for each κ.
pub struct Simulation {
    pub points: Vec<Vec<Point>>,
    /// Of each clause.
    symbols: Vec<Vec<Symbol>>,
    random: fastrand::Rng,
}

impl Simulation {
    pub fn new(system: &System) -> Simulation {
        let symbols =
            system.clauses.iter().map(|clause| clause.symbols().into_iter().collect()).collect();
        Simulation {
            points: vec![Vec::new(); system.kappas.len()],
            symbols,
            random: fastrand::Rng::with_seed(1),
        }
    }

    /// Fires the clause at this position once, and gives its head's point if that is new.
    pub fn step(&mut self, position: usize, clause: &Clause) -> Option<&Point> {
        /// A loop that multiplies would otherwise make numbers too long to compute with.
        const LARGEST_BITS: usize = 96;
        let point = fire(clause, &self.symbols[position], &self.points, &mut self.random)?;
        let points = &mut self.points[clause.defined()?.kappa.index()];
        let is_small = |value: &IBig| dashu_int::ops::BitTest::bit_len(value) <= LARGEST_BITS;
        if points.contains(&point) || !point.iter().all(is_small) {
            return None;
        }
        points.push(point);
        points.last()
    }
}
