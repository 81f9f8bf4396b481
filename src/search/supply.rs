//! Answers a run's requests for input: from a trial while it lasts, and then from the generator.

use std::collections::VecDeque;

use super::Trial;
use super::generate::{Generator, Habit};
use crate::anf::interpret::{Code, Datum, Oracle, Request};
use crate::anf::{CheckKind, CheckSet, InputId};

/// In one run. A counterexample lists them all, and one with more is of no use to a reader.
const MOST_INPUTS: usize = 1 << 18;
/// The values in one run that may break an assumption and be drawn again, beside four for each
/// input. An assumption may be impossible to meet.
const MOST_RETRIES: u32 = 20;

pub struct Supply<'c> {
    pub generator: Generator<'c>,
    sites: Vec<Site>,
    /// The sites that have something to clear before the next run.
    touched: Vec<InputId>,
    taken: Vec<(InputId, Datum)>,
    retries: u32,
}

#[derive(Clone, Default)]
struct Site {
    planned: VecDeque<Datum>,
    hints: VecDeque<i128>,
    habit: Option<Habit>,
    is_touched: bool,
}

impl<'c> Supply<'c> {
    pub fn new(code: &'c Code<'c>, checks: CheckSet) -> Supply<'c> {
        Supply {
            generator: Generator::new(code, checks.contains(CheckKind::Overflow)),
            sites: vec![Site::default(); code.program.inputs.len()],
            touched: Vec::new(),
            taken: Vec::new(),
            retries: 0,
        }
    }

    /// Gives sites values to take first, in the next run only.
    pub fn hint(&mut self, hints: &[(InputId, i128)]) {
        hints.iter().for_each(|(site, value)| self.site(*site).hints.push_back(*value));
    }

    /// The clauses before and after a loop may both read one input, and only one of them may care
    /// for its value. So where a site has a few hints, this skips to any of them.
    pub fn skip_hints(&mut self) {
        /// The hints of a site that are taken for repeats of one reading. More are a loop's
        /// readings, in order.
        const FEW: usize = 4;
        for site in &self.touched {
            let hints = &mut self.sites[site.index()].hints;
            if (2..=FEW).contains(&hints.len()) {
                hints.drain(..self.generator.random.usize(..hints.len()));
            }
        }
    }

    /// Values grow with `experience`, and are the simplest there are if it is 0.
    pub fn start(&mut self, trial: &Trial, experience: u64) {
        self.generator.start(experience);
        for (site, value) in &trial.inputs {
            self.site(*site).planned.push_back(value.clone());
        }
    }

    /// What the run really took.
    pub fn finish(&mut self, entry: usize) -> Trial {
        for site in self.touched.drain(..) {
            let site = &mut self.sites[site.index()];
            site.planned.clear();
            site.hints.clear();
            (site.habit, site.is_touched) = (None, false);
        }
        self.retries = 0;
        Trial { entry, inputs: std::mem::take(&mut self.taken) }
    }

    fn site(&mut self, id: InputId) -> &mut Site {
        let site = &mut self.sites[id.index()];
        if !std::mem::replace(&mut site.is_touched, true) {
            self.touched.push(id);
        }
        site
    }
}

impl Oracle for Supply<'_> {
    fn input(&mut self, request: &Request) -> Option<Datum> {
        if self.taken.len() == MOST_INPUTS {
            return None;
        }
        let planned = self.site(request.site).planned.pop_front();
        let (site, generator) = (&mut self.sites[request.site.index()], &mut self.generator);
        let value = match planned.and_then(|value| generator.fitted(value, request.ty)) {
            Some(value) => value,
            None => {
                let habit = site.habit.get_or_insert_with(|| generator.habit());
                generator.value(request, habit, &mut site.hints)?
            }
        };
        self.taken.push((request.site, value.clone()));
        Some(value)
    }

    fn retry(&mut self) -> bool {
        let Some((site, _)) = self.taken.pop() else { return false };
        self.sites[site.index()].habit = None;
        self.retries += 1;
        self.retries <= MOST_RETRIES + self.taken.len() as u32 * 4
    }
}
