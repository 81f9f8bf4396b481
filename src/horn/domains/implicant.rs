//! One path through a formula: the linear constraints of the case in which a given model lies.

use dashu_int::ops::Abs;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cone::Cone;
use super::project::{Projection, project};
use super::row::{self, Row};
use crate::logic::{IBig, Kind, Sort, Symbol, Term, euclidean_division};

/// The range of a `char`. A remainder by this much or more is taken for the wrap-around of a
/// machine integer.
pub const LEAST_WRAP: u32 = 256;
/// Each number of wraps up to this, in either direction, is a case of its own. A sum of a few
/// integers wraps no further.
const MOST_WRAPS: i32 = 2;

pub type Values = FxHashMap<Symbol, IBig>;

/// Of a linear term, all of whose symbols have values.
pub fn value(term: &Term, values: &Values) -> IBig {
    term.evaluate(&|symbol| values.get(&symbol).cloned()).expect("a rule is linear")
}

pub fn holds(formula: &Term, values: &Values) -> bool {
    value(formula, values).is_one()
}

pub struct Implicant {
    /// The first columns are the coordinates of the derived point.
    dimension: usize,
    /// The other columns: symbols, and quotients.
    locals: Vec<Term>,
    constraints: Cone,
}

impl Implicant {
    /// The formula holds for the values.
    pub fn through(formula: &Term, coordinates: &[Term], values: &Values) -> Implicant {
        let dimension = coordinates.len();
        let (equalities, inequalities) = (Vec::new(), Vec::new());
        let mut walk =
            Walk { values, dimension, locals: IndexSet::default(), equalities, inequalities };
        for (column, coordinate) in coordinates.iter().enumerate() {
            let mut definition = match coordinate.kind() {
                // A Boolean that is only handed on needs no bounds, which would double the vertices.
                Kind::If(test, then, otherwise)
                    if test.as_symbol().is_some()
                        && (then, otherwise) == (&Term::int(1), &Term::int(0)) =>
                {
                    walk.sum(test)
                }
                _ => walk.sum(coordinate),
            };
            definition.parts.push((column, IBig::NEG_ONE));
            walk.equalities.push(definition);
        }
        walk.follow(formula, true);
        let width = dimension + walk.locals.len();
        let rows = |sums: Vec<Sum>| sums.into_iter().map(|sum| sum.row(width)).collect();
        let constraints = Cone { lines: rows(walk.equalities), rays: rows(walk.inequalities) };
        Implicant { dimension, locals: walk.locals.into_iter().collect(), constraints }
    }

    /// Holds the derived point of every integer solution.
    pub fn image(self) -> Projection {
        let columns = self.dimension + self.locals.len();
        project(self.constraints, columns, self.dimension).expect("the model is on its own path")
    }

    /// Changes to the symbols that keep the equalities true and move the derived point.
    pub fn steps(self) -> Vec<Vec<(Symbol, IBig)>> {
        let columns = self.dimension + self.locals.len();
        let lines =
            self.constraints.lines.iter().map(|it| row::coefficients(it).to_vec()).collect();
        let mut directions = Cone { lines, rays: Vec::new() }.convert(columns).dual.lines;
        directions.retain(|direction| direction[..self.dimension].iter().any(|it| !it.is_zero()));
        let step = |direction: Row| {
            let changes = self.locals.iter().zip(direction.into_iter().skip(self.dimension));
            let changes = changes.filter(|(_, change)| !change.is_zero());
            changes.filter_map(|(local, change)| Some((local.as_symbol()?, change))).collect()
        };
        directions.into_iter().map(step).collect()
    }
}

struct Walk<'a> {
    values: &'a Values,
    dimension: usize,
    locals: IndexSet<Term, FxBuildHasher>,
    equalities: Vec<Sum>,
    inequalities: Vec<Sum>,
}

/// Multiples of columns, which may repeat, and a constant.
#[derive(Clone, Default)]
struct Sum {
    parts: Vec<(usize, IBig)>,
    constant: IBig,
}

impl Sum {
    /// `sign · self + offset`
    fn mapped(&self, sign: i32, offset: impl Into<IBig>) -> Sum {
        let parts = self.parts.iter().map(|(column, factor)| (*column, factor * sign)).collect();
        Sum { parts, constant: &self.constant * sign + offset.into() }
    }

    fn row(self, width: usize) -> Row {
        let mut row = vec![IBig::ZERO; width];
        self.parts.into_iter().for_each(|(column, factor)| row[column] += factor);
        row.push(self.constant);
        row
    }
}

impl Walk<'_> {
    /// Records why the formula has the truth value that it has.
    fn follow(&mut self, formula: &Term, truth: bool) {
        let values = self.values;
        match formula.kind() {
            Kind::Not(inner) => self.follow(inner, !truth),
            Kind::And(parts) | Kind::Or(parts) => {
                if matches!(formula.kind(), Kind::And(_)) == truth {
                    parts.iter().for_each(|part| self.follow(part, truth));
                } else if let Some(part) = parts.iter().find(|part| holds(part, values) == truth) {
                    self.follow(part, truth);
                }
            }
            Kind::If(test, then, otherwise) => {
                let taken = if self.decide(test) { then } else { otherwise };
                self.follow(taken, truth);
            }
            Kind::Same(left, right) => _ = (self.decide(left), self.decide(right)),
            Kind::Var(_) => {
                let sum = self.sum(formula).mapped(1, -i32::from(truth));
                self.equalities.push(sum);
            }
            Kind::NonNegative(term) => {
                let sum = self.sum(term);
                self.inequalities.push(if truth { sum } else { sum.mapped(-1, -1) });
            }
            Kind::Zero(term) => {
                let sum = self.sum(term);
                if truth {
                    self.equalities.push(sum);
                } else {
                    let sign = if value(term, values) > IBig::ZERO { 1 } else { -1 };
                    self.inequalities.push(sum.mapped(sign, -1));
                }
            }
            _ => {}
        }
    }

    fn decide(&mut self, test: &Term) -> bool {
        let truth = holds(test, self.values);
        self.follow(test, truth);
        truth
    }

    fn sum(&mut self, term: &Term) -> Sum {
        let mut sum = Sum::default();
        self.add(&mut sum, term, &IBig::ONE);
        sum
    }

    fn add(&mut self, sum: &mut Sum, term: &Term, factor: &IBig) {
        match term.kind() {
            Kind::Linear(linear) => {
                sum.constant += &linear.constant * factor;
                linear.terms.iter().for_each(|(part, own)| self.add(sum, part, &(own * factor)));
            }
            Kind::If(test, then, otherwise) => {
                match (test.kind(), then.as_int(), otherwise.as_int()) {
                    (Kind::Var(Symbol { sort: Sort::Bool, .. }), Some(then), Some(otherwise)) => {
                        let bit = self.sum(test);
                        self.inequalities.extend([bit.mapped(-1, 1), bit]);
                        self.add(sum, test, &((then - otherwise) * factor));
                        sum.constant += otherwise * factor;
                    }
                    _ => {
                        let taken = if self.decide(test) { then } else { otherwise };
                        self.add(sum, taken, factor);
                    }
                }
            }
            Kind::Div(dividend, divisor) => {
                sum.parts.push((self.quotient(dividend, divisor), factor.clone()));
            }
            Kind::Mod(dividend, divisor) => {
                self.add(sum, dividend, factor);
                let multiple = -value(divisor, self.values) * factor;
                sum.parts.push((self.quotient(dividend, divisor), multiple));
            }
            _ => sum.parts.push((self.column(term.clone()).0, factor.clone())),
        }
    }

    /// And whether it is new.
    fn column(&mut self, local: Term) -> (usize, bool) {
        let (position, is_new) = self.locals.insert_full(local);
        (self.dimension + position, is_new)
    }

    fn quotient(&mut self, dividend: &Term, divisor: &Term) -> usize {
        let (column, is_new) = self.column(dividend.div(divisor));
        if !is_new {
            return column;
        }
        let divisor = value(divisor, self.values);
        let mut remainder = self.sum(dividend);
        remainder.parts.push((column, -&divisor));
        self.inequalities.extend([remainder.mapped(-1, (&divisor).abs() - 1), remainder]);
        if divisor >= IBig::from(LEAST_WRAP) {
            let quotient = Sum { parts: vec![(column, IBig::ONE)], constant: IBig::ZERO };
            let wraps = euclidean_division(&value(dividend, self.values), &divisor).0;
            if (&wraps).abs() <= IBig::from(MOST_WRAPS) {
                self.equalities.push(quotient.mapped(1, -wraps));
            } else {
                let sign = if wraps > IBig::ZERO { 1 } else { -1 };
                self.inequalities.push(quotient.mapped(sign, -MOST_WRAPS - 1));
            }
        }
        column
    }
}
