//! An incremental solver for formulas.

use std::cell::LazyCell;

use super::session::{RawModel, Session, Setting};
use super::write::Writer;
use crate::budget::{Budget, Stopped};
use crate::logic::{IBig, Kind, Sort, Symbol, Term};

/// Making one costs as much as ten small queries, so keep it and use [`Solver::scope`].
pub struct Solver {
    /// Made on the first use, since many a solver is asked nothing.
    session: LazyCell<Session, Box<dyn FnOnce() -> Session>>,
}

/// Values that satisfy the last query.
pub struct Model<'a> {
    pub(super) raw: RawModel,
    pub(super) writer: &'a mut Writer,
}

impl Solver {
    pub fn new(budget: &Budget) -> Solver {
        let budget = budget.clone();
        Solver { session: LazyCell::new(Box::new(move || Session::new(None, &budget))) }
    }

    /// Gives up on each query after this many of Z3's steps, of which a second has one or two
    /// million. Unlike a time, the count is the same on every run.
    pub fn with_effort(budget: &Budget, steps: u32) -> Solver {
        let budget = budget.clone();
        let start = move || {
            let mut session = Session::new(None, &budget);
            session.configure(&[(c"rlimit", Setting::Number(steps))]);
            session
        };
        Solver { session: LazyCell::new(Box::new(start)) }
    }

    pub fn assert(&mut self, formula: &Term) {
        let formula = self.session.writer.write(formula);
        self.session.assert(formula);
    }

    /// Runs `work` with the formula asserted, and then forgets all that was asserted since.
    pub fn scope<T>(&mut self, formula: &Term, work: impl FnOnce(&mut Solver) -> T) -> T {
        self.session.push();
        self.assert(formula);
        let result = work(self);
        self.session.pop();
        result
    }

    /// Whether what is asserted is satisfiable.
    pub fn check(&mut self) -> Result<bool, Stopped> {
        self.session.check(&[])
    }

    /// A model of what is asserted, if there is one.
    pub fn model(&mut self) -> Result<Option<Model<'_>>, Stopped> {
        if !self.check()? {
            return Ok(None);
        }
        Ok(Some(Model { raw: self.session.model()?, writer: &mut self.session.writer }))
    }

    /// Whether the formula can hold together with what is asserted.
    pub fn allows(&mut self, formula: &Term) -> Result<bool, Stopped> {
        if formula.is_false() { Ok(false) } else { self.scope(formula, Solver::check) }
    }

    /// Whether what is asserted implies the formula.
    pub fn proves(&mut self, formula: &Term) -> Result<bool, Stopped> {
        Ok(!self.allows(&formula.not())?)
    }

    /// The values of the terms in a model of the formula and what is asserted, if there is one.
    pub fn sample(&mut self, formula: &Term, terms: &[Term]) -> Result<Option<Vec<IBig>>, Stopped> {
        if formula.is_false() {
            return Ok(None);
        }
        self.scope(formula, |solver| {
            solver.model()?.map(|mut model| model.values(terms)).transpose()
        })
    }

    /// If the assumptions contradict what is asserted, the positions of some that are enough for it.
    pub fn core(&mut self, assumptions: &[Term]) -> Result<Option<Vec<usize>>, Stopped> {
        let written: Vec<_> =
            assumptions.iter().map(|one| self.session.writer.write(one)).collect();
        if self.session.check(&written)? {
            return Ok(None);
        }
        let core = self.session.core()?;
        Ok(Some((0..written.len()).filter(|at| core.contains(&written[*at])).collect()))
    }
}

impl Model<'_> {
    /// A formula has the value 0 or 1, and an array 0.
    pub fn value(&mut self, term: &Term) -> Result<IBig, Stopped> {
        if term.sort() == Sort::Array {
            return Ok(IBig::ZERO);
        }
        // Z3's evaluator is dear to start, so it gets only what has an array or divides by zero.
        let writer = std::cell::RefCell::new(&mut *self.writer);
        let constant =
            |symbol: Symbol| self.raw.constant(writer.borrow_mut().write(&symbol.term()));
        if let Some(value) = term.evaluate(&constant) {
            return Ok(value);
        }
        let value = self.raw.evaluate(self.writer.write(term), true).ok_or(Stopped)?;
        value.as_number().as_int().cloned().ok_or(Stopped)
    }

    pub fn values(&mut self, terms: &[Term]) -> Result<Vec<IBig>, Stopped> {
        terms.iter().map(|term| self.value(term)).collect()
    }

    pub fn holds(&mut self, formula: &Term) -> Result<bool, Stopped> {
        Ok(self.value(formula)?.is_one())
    }

    /// Literals that hold in this model, and that together imply the formula, which holds in it.
    /// They have no `if` and no `<>` in them, so over the integers they bound a convex region.
    pub fn implicant(&mut self, formula: &Term) -> Result<Vec<Term>, Stopped> {
        let mut literals = Vec::new();
        let mut pending = vec![formula.clone()];
        while let Some(formula) = pending.pop() {
            let (positive, inner) = match formula.kind() {
                Kind::Not(inner) => (false, inner),
                _ => (true, &formula),
            };
            match inner.kind() {
                Kind::Bool(_) => {}
                Kind::And(parts) => pending.extend(parts.iter().rev().cloned()),
                Kind::Or(parts) => {
                    for part in parts {
                        if self.holds(part)? {
                            pending.push(part.clone());
                            break;
                        }
                    }
                }
                Kind::Same(a, b) if a.sort() == Sort::Bool => {
                    let value = self.holds(a)?;
                    pending.extend([a.is(value), b.is(value == positive)]);
                }
                Kind::EveryIndex(_) => literals.push(formula),
                _ if inner.contains(&|term| matches!(term.kind(), Kind::If(..))) => {
                    let decided = self.decide_choices(inner, &mut pending)?;
                    pending.push(decided.is(positive));
                }
                Kind::Zero(difference) if !positive => {
                    let below = difference.less(&Term::int(0));
                    let above = difference.greater(&Term::int(0));
                    literals.push(if self.holds(&below)? { below } else { above });
                }
                _ => literals.push(formula),
            }
        }
        Ok(Term::all(literals).conjuncts().to_vec())
    }

    fn decide_choices(&mut self, term: &Term, tests: &mut Vec<Term>) -> Result<Term, Stopped> {
        let mut outcome = Ok(());
        let decided = term.rewrite(&mut |part| {
            let Kind::If(test, then, otherwise) = part.kind() else { return None };
            let taken = self.holds(test).map_err(|stopped| outcome = Err(stopped)).ok()?;
            tests.push(test.is(taken));
            Some(if taken { then } else { otherwise }.clone())
        });
        outcome.map(|()| decided)
    }
}
