//! The guesses for each location: which cells to look at, in which ranges, and what may hold there.

use dashu_int::ops::Abs;
use indexmap::IndexSet;

use super::Vocabulary;
use super::copies::{Copies, is_entry_value};
use super::location::{Location, Region};
use super::syntax::{Hints, Hole};
use crate::horn::cells::arrays::{ArrayId, Arrays};
use crate::logic::{Clause, IBig, KappaId, Kind, Sort, Substitution, Symbol, System, Term};

/// The counters that may bound a range. Ranges grow as the square of this.
const MOST_COUNTERS: usize = 4;
/// At fixed indices, and again at moving ones. Each is compared with all the others.
const MOST_CELLS_OF_AN_ARRAY: usize = 5;
/// The conditions that a range may be split on. Each adds a copy of every range.
const MOST_SPLITS: usize = 6;
/// For one region. Every countermodel is tested against them all.
const MOST_GUESSES: usize = 800;

pub fn locations(
    system: &System,
    arrays: &Arrays,
    copies: &Copies,
    vocabulary: Vocabulary,
) -> Vec<Location> {
    let guesser = Guesser { system, arrays, copies, vocabulary, hints: Hints::new(system) };
    system.ids().map(|kappa| guesser.location(kappa)).collect()
}

struct Guesser<'a> {
    system: &'a System,
    arrays: &'a Arrays,
    copies: &'a Copies,
    vocabulary: Vocabulary,
    hints: Hints,
}

impl Guesser<'_> {
    fn location(&self, kappa: KappaId) -> Location {
        let scalars = self
            .system
            .kappa(kappa)
            .symbols()
            .filter(|one| one.sort != Sort::Array && !self.copies.is_copy(kappa, *one));
        let counters = self.hints.counters.iter().filter(|counter| counter.0 == kappa);
        let counters: Vec<usize> =
            counters.map(|(_, at)| self.copies.original(kappa, *at)).collect();
        let is_counter = |symbol: &Symbol| counters.contains(&symbol.index());
        let (counters, others): (Vec<Symbol>, Vec<Symbol>) = scalars.partition(is_counter);
        let mut columns: Vec<Term> = counters.iter().chain(&others).map(|one| one.term()).collect();
        let counters = counters.len().min(MOST_COUNTERS);

        let (mut fixed, mut indexed) = (Vec::new(), Vec::new());
        for (parameter, array) in self.arrays.parameters(self.system, kappa) {
            if self.copies.is_copy(kappa, parameter)
                || self.vocabulary < Vocabulary::Shifted
                    && is_entry_value(self.system, kappa, parameter)
            {
                continue;
            }
            for index in self.indices(kappa, array) {
                let cells = if index.mentions(Symbol::INDEX) { &mut indexed } else { &mut fixed };
                cells.push(parameter.term().select(&index));
            }
        }
        columns.extend(fixed);
        let ground = columns.len();
        if !indexed.is_empty() {
            columns.extend([Symbol::INDEX.term()].into_iter().chain(indexed));
        }
        let mut location = Location { columns, counters: (0..counters).collect(), regions: vec![] };

        let guesses = self.guesses(&location, 0..ground);
        for guard in self.cases(kappa, &location) {
            location.regions.push(Region::new(guard, ground, guesses.clone()));
        }
        let width = location.columns.len();
        if width > ground {
            let guesses = self.guesses(&location, ground + 1..width);
            for guard in self.ranges(&location, ground) {
                location.regions.push(Region::new(guard, width, guesses.clone()));
            }
            location.counters.push(ground);
        }
        location
    }

    /// Those of the array's cells that are worth a column.
    fn indices(&self, kappa: KappaId, array: ArrayId) -> IndexSet<Term> {
        let accesses = self.arrays.accesses_of(array);
        let constants = accesses.clone().map(|access| access.index.clone());
        let mut fixed: IndexSet<Term> = constants.filter(|one| one.as_int().is_some()).collect();
        let index = Symbol::INDEX.term();
        let mut moving = IndexSet::new();
        moving.extend(self.arrays.has_variable_index(array).then(|| index.clone()));
        for access in accesses.clone().filter(|_| self.vocabulary >= Vocabulary::Shifted) {
            let clause = &self.system.clauses[access.clause];
            fixed.extend(self.translate(&access.index, clause, kappa, None));
            for other in accesses.clone().filter(|other| other.clause == access.clause) {
                let distance = access.index.minus(&other.index);
                let is_near = |by: &IBig| *by == IBig::ONE && access.index.as_int().is_none();
                moving.extend(distance.as_int().filter(|by| is_near(by)).map(|_| index.offset(-1)));
            }
            // Facts about `a[k]` cover an access at `i + 1`, but one at `n - i` needs `a[n - k]`.
            let mut symbols = access.index.symbols().into_iter();
            let counter = symbols.find(|one| clause.defined().is_some() && !is_kept(clause, *one));
            let shape =
                counter.and_then(|one| self.translate(&access.index, clause, kappa, Some(one)));
            moving.extend(shape.filter(|shape| shape.minus(&index).as_int().is_none()));
        }
        fixed.truncate(MOST_CELLS_OF_AN_ARRAY);
        fixed.extend(moving.into_iter().take(MOST_CELLS_OF_AN_ARRAY));
        fixed
    }

    /// A term of a clause as one about any κ with parameters of the same names. The counter, if
    /// there is one, becomes the symbolic index.
    fn translate(
        &self,
        term: &Term,
        clause: &Clause,
        kappa: KappaId,
        counter: Option<Symbol>,
    ) -> Option<Term> {
        let mut renaming = Substitution::default();
        renaming.extend(counter.map(|counter| (counter, Symbol::INDEX.term())));
        for symbol in term.symbols().into_iter().filter(|one| Some(*one) != counter) {
            let parameter = clause.applications().find_map(|application| {
                let position = application.about_parameters(&symbol.term())?.as_symbol()?.index();
                Some(&self.system.kappa(application.kappa).parameters[position])
            })?;
            let position =
                self.system.kappa(kappa).parameters.iter().position(|one| one == parameter)?;
            renaming.insert(
                symbol,
                Symbol::new(self.copies.original(kappa, position), symbol.sort).term(),
            );
        }
        (!term.contains(&|part| part.sort() == Sort::Array)).then(|| term.substitute(&renaming))
    }

    /// `true`, and each side of the loop's own branches.
    fn cases(&self, kappa: KappaId, location: &Location) -> IndexSet<Term> {
        let in_columns = |branch: &Term| {
            branch.rewrite(&mut |part| {
                let original = self.copies.original(kappa, part.as_symbol()?.index());
                let is_original =
                    |one: &Term| one.as_symbol().is_some_and(|one| one.index() == original);
                Some(location.symbol(location.columns.iter().position(is_original)?))
            })
        };
        let own = self.hints.branches.iter().filter(|one| one.0 == kappa && !one.1.is_nonlinear());
        let own: IndexSet<Term> = own.map(|(_, branch)| in_columns(branch)).collect();
        let sides = own.into_iter().flat_map(|one| [one.not(), one]);
        [Term::bool(true)].into_iter().chain(sides.filter(|side| !side.is_false())).collect()
    }

    /// Conditions on the index, which has this column.
    fn ranges(&self, location: &Location, column: usize) -> IndexSet<Term> {
        let index = location.symbol(column);
        let counters: Vec<Term> = location.counters.iter().map(|at| location.symbol(*at)).collect();
        let limits = self.hints.limits.iter().cloned().map(Term::int);
        let mut lows = [vec![Term::int(0)], counters.clone()].concat();
        let mut highs: Vec<Term> = counters.iter().cloned().chain(limits).collect();
        let between = |lows: &[Term], highs: &[Term]| {
            let pairs = lows.iter().flat_map(|low| highs.iter().map(move |high| (low, high)));
            (pairs.filter(|(low, high)| !low.at_least(high).is_true()))
                .map(|(low, high)| index.at_least(low).and(&index.less(high)))
                .collect::<IndexSet<Term>>()
        };
        let mut ranges = between(&lows, &highs);
        ranges.insert_before(0, Term::bool(true));
        if self.vocabulary >= Vocabulary::Split {
            let splits = self.splits(location, column);
            let split = |range: &Term| splits.iter().map(|one| range.and(one)).collect::<Vec<_>>();
            ranges.extend(ranges.iter().flat_map(split).collect::<Vec<_>>());
        }
        if self.vocabulary >= Vocabulary::Shifted {
            lows.extend(lows.iter().map(|low| low.offset(1)).collect::<Vec<_>>());
            highs.extend(counters.iter().map(|counter| counter.offset(1)));
            ranges.extend(between(&lows, &highs));
        }
        ranges
    }

    /// Residues of the index, and each side of the program's tests of an index or of elements.
    fn splits(&self, location: &Location, column: usize) -> Vec<Term> {
        let index = location.symbol(column);
        let mut splits = IndexSet::new();
        for stride in &self.hints.strides {
            splits.extend([0, 1].map(|first| index.offset(-first).divisible_by(stride.clone())));
        }
        let is_plain = |at: &usize| location.columns[*at].indices().contains(&Symbol::INDEX.term());
        let cells = (column..location.columns.len()).filter(is_plain);
        let cells: Vec<Term> = cells.map(|at| location.symbol(at)).collect();
        for test in self.hints.tests.iter().filter(|test| !test.term.is_nonlinear()) {
            if test.holes.contains(&Hole::Cell) || has_remainder(&test.term) {
                let filled = test.fillings(std::slice::from_ref(&index), &cells);
                splits.extend(filled.into_iter().flat_map(|one| [one.not(), one]));
            }
        }
        splits.into_iter().take(MOST_SPLITS).collect()
    }

    /// Facts that are about one of the subjects, and may mention any column up to the last of them.
    fn guesses(&self, location: &Location, subjects: std::ops::Range<usize>) -> Vec<Term> {
        let integers = (0..subjects.end).filter(|at| location.columns[*at].sort() == Sort::Int);
        let is_cell = |at: &usize| location.columns[*at].as_symbol().is_none();
        let symbols = |at: Vec<usize>| at.iter().map(|at| location.symbol(*at)).collect::<Vec<_>>();
        let (cells, scalars) = integers.clone().partition(is_cell);
        let (cells, scalars) = (symbols(cells), symbols(scalars));

        let mut guesses = IndexSet::new();
        let is_wide = self.vocabulary >= Vocabulary::Shifted;
        let tests =
            self.hints.tests.iter().filter(|test| is_wide || test.holes.contains(&Hole::Cell));
        for template in self.hints.checks.iter().chain(tests) {
            for condition in template.fillings(&scalars, &cells) {
                let is_subject = |symbol: &Symbol| subjects.contains(&symbol.index());
                // Products make Z3 slow, so one is guessed only if runs suggest it, in `runs`.
                if condition.symbols().iter().any(is_subject) && !condition.is_nonlinear() {
                    guesses.extend(variants(&condition));
                }
            }
        }
        guesses.truncate(MOST_GUESSES / 2);
        let mut constants: Vec<&IBig> = self.hints.constants.iter().collect();
        constants.sort_by_key(|constant| (*constant).clone().abs());
        for column in integers.clone().filter(|at| subjects.contains(at)) {
            let subject = location.symbol(column);
            for constant in &constants {
                let bound = Term::int((*constant).clone());
                guesses.extend([subject.at_least(&bound), subject.at_most(&bound)]);
            }
            for other in integers.clone().take_while(|other| *other < column) {
                guesses.extend(variants(&subject.at_least(&location.symbol(other))));
            }
            if !is_cell(&column) {
                let residues =
                    self.hints.strides.iter().flat_map(|stride| [(stride, 0), (stride, 1)]);
                guesses.extend(
                    residues.map(|(by, rest)| subject.offset(-rest).divisible_by(by.clone())),
                );
            }
        }
        guesses.into_iter().take(MOST_GUESSES).collect()
    }
}

/// Whether the clause passes the variable on as it is.
fn is_kept(clause: &Clause, symbol: Symbol) -> bool {
    clause.defined().is_some_and(|head| head.arguments.contains(&symbol.term()))
}

fn has_remainder(term: &Term) -> bool {
    term.contains(&|part| matches!(part.kind(), Kind::Mod(..)))
}

/// A comparison, its negation, and the other orderings of its two sides.
fn variants(condition: &Term) -> Vec<Term> {
    let mut variants = vec![condition.clone(), condition.not()];
    if let Kind::NonNegative(sum) | Kind::Zero(sum) = condition.kind()
        && !has_remainder(sum)
    {
        let zero = Term::int(0);
        variants.extend([sum.at_least(&zero), sum.at_most(&zero), sum.greater(&zero)]);
    }
    variants
}
