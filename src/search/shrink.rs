//! Makes a failing trial small: fewer inputs, shorter data, integers nearer to zero.

use super::supply::Supply;
use super::{COST_OF_A_RUN, SHORT_FUEL, Trial};
use crate::anf::interpret::{Datum, Ending, Failure, Machine};
use crate::budget::Budget;

/// The interpreter's steps for shrinking, beside four runs' worth. The user is waiting for a bug
/// that is already found.
const MOST_STEPS: u64 = 1 << 22;
/// The first inputs, of which each pair is moved together. The pairs grow as the square of this.
const MOST_PAIRED: usize = 12;

/// The result fails at the same place, in at most a few times the steps.
pub fn shrink(
    machine: &mut Machine,
    supply: &mut Supply,
    trial: Trial,
    failure: Failure,
    budget: &Budget,
) -> Trial {
    machine.settings.fuel = 2 * machine.steps() + SHORT_FUEL;
    // Some of the time must be left for the replay.
    let budget = budget.part(budget.remaining() / 4);
    let weight = weigh(&trial);
    let mut shrinker = Shrinker { machine, supply, failure, best: trial, weight, steps: 0, budget };
    loop {
        let before = shrinker.weight;
        shrinker.drop_inputs();
        shrinker.simplify_inputs();
        shrinker.move_together();
        if shrinker.weight == before {
            return shrinker.best;
        }
    }
}

struct Shrinker<'a, 'm, 's> {
    machine: &'a mut Machine<'m>,
    supply: &'a mut Supply<'s>,
    failure: Failure,
    best: Trial,
    weight: Weight,
    steps: u64,
    budget: Budget,
}

/// The number of parts, and then the size of the scalars.
type Weight = (usize, u128);

impl Shrinker<'_, '_, '_> {
    fn drop_inputs(&mut self) {
        let mut length = self.best.inputs.len();
        while length > 0 {
            let mut start = 0;
            while start + length <= self.best.inputs.len() && !self.is_spent() {
                if !self.improves(|trial| _ = trial.inputs.drain(start..start + length)) {
                    start += length;
                }
            }
            length = if length > 4 { length / 2 } else { length - 1 };
        }
    }

    fn simplify_inputs(&mut self) {
        // A long trial usually comes from a loop, so all the values of one site are changed at once first.
        let mut sites: Vec<_> = self.best.inputs.iter().map(|(site, _)| *site).collect();
        sites.sort_unstable();
        for same in sites.chunk_by(PartialEq::eq).filter(|same| same.len() > 2) {
            self.improves(|trial| {
                for (site, value) in &mut trial.inputs {
                    if let (true, Datum::Int(integer)) = (*site == same[0], value) {
                        *integer = (*integer != 0).into();
                    }
                }
            });
        }
        let mut position = 0;
        while position < self.best.inputs.len() && !self.is_spent() {
            self.simplify(position, &mut Vec::new());
            position += 1;
        }
    }

    /// Simplifies the part of an input that `path` leads to, and then its own parts.
    fn simplify(&mut self, position: usize, path: &mut Vec<usize>) {
        while let Some(part) = part_at(&mut self.best, position, path)
            && simpler(part).into_iter().any(|value| {
                self.improves(|trial| {
                    part_at(trial, position, path).into_iter().for_each(|it| *it = value.clone());
                })
            })
        {}
        let count = part_at(&mut self.best, position, path).map_or(0, |part| part.parts().len());
        for index in 0..count {
            if !self.is_spent() {
                path.push(index);
                self.simplify(position, path);
                path.pop();
            }
        }
    }

    fn move_together(&mut self) {
        let count = self.best.inputs.len();
        let pairs = (0..count).flat_map(|a| (0..a).map(move |b| vec![a, b]));
        let pairs = pairs.take(MOST_PAIRED * MOST_PAIRED / 2);
        for group in [(0..count).collect()].into_iter().chain(pairs) {
            let size = |position: &usize| match self.best.inputs.get(*position) {
                Some((_, Datum::Int(integer))) if *integer != 0 => Some(integer.abs()),
                _ => None,
            };
            let mut by = group.iter().filter_map(size).min().unwrap_or(0);
            while by > 0 && !self.is_spent() {
                let moved = self.improves(|trial| {
                    for position in &group {
                        if let Some((_, Datum::Int(integer))) = trial.inputs.get_mut(*position) {
                            *integer -= by * integer.signum();
                        }
                    }
                });
                by = if moved { by } else { by / 2 };
            }
        }
    }

    fn improves(&mut self, change: impl FnOnce(&mut Trial)) -> bool {
        if self.is_spent() {
            return false;
        }
        let mut trial = self.best.clone();
        change(&mut trial);
        self.supply.start(&trial, 0);
        let ending = self.machine.run(trial.entry, self.supply, &mut ());
        let taken = self.supply.finish(trial.entry);
        self.steps += self.machine.steps() + COST_OF_A_RUN + 8 * self.weight.0 as u64;
        let (program, weight) = (self.machine.code.program, weigh(&taken));
        let is_better = weight < self.weight
            && matches!(ending, Ending::Failed(it) if it.span(program) == self.failure.span(program));
        if is_better {
            (self.best, self.weight) = (taken, weight);
        }
        is_better
    }

    fn is_spent(&self) -> bool {
        self.steps > MOST_STEPS + 4 * self.machine.settings.fuel || self.budget.is_spent()
    }
}

fn part_at<'t>(trial: &'t mut Trial, position: usize, path: &[usize]) -> Option<&'t mut Datum> {
    let (_, whole) = trial.inputs.get_mut(position)?;
    path.iter().try_fold(whole, |part, index| part.parts_mut().get_mut(*index))
}

/// Values to try in place of this one, the boldest first.
fn simpler(value: &Datum) -> Vec<Datum> {
    match value {
        &Datum::Int(integer) => {
            let nearer = (0..64).map(|halvings| integer / (1 << halvings));
            let nearer = nearer.take_while(|by| *by != 0).map(|by| integer - by);
            let small = [0, 1, -1, -integer, integer - 2 * integer.signum()];
            let lighter = |other: &i128| integer_weight(*other) < integer_weight(integer);
            let [zero, one, minus_one, opposite, same_parity] = small;
            let all = [zero, one, minus_one, opposite].into_iter().chain(nearer);
            all.chain([same_parity]).filter(lighter).map(Datum::Int).collect()
        }
        Datum::Bool(true) => vec![Datum::Bool(false)],
        Datum::Char(code) if *code != b'a' => vec![Datum::Char(b'a')],
        Datum::Float(float) => [0.0, 1.0, float.trunc()].map(Datum::Float).into(),
        Datum::String(text) => {
            shorter(text).chain([vec![b'a'; text.len()]]).map(Datum::String).collect()
        }
        Datum::List(parts) => shorter(parts).map(Datum::List).collect(),
        Datum::Array(parts) => shorter(parts).map(Datum::Array).collect(),
        Datum::Data { data, fields, .. } => (fields.iter())
            .filter(|field| matches!(field, Datum::Data { data: own, .. } if own == data))
            .cloned()
            .collect(),
        _ => Vec::new(),
    }
}

fn shorter<T: Clone>(parts: &[T]) -> impl Iterator<Item = Vec<T>> {
    /// The places at which a piece of one length is cut out. Each costs a run.
    const MOST_CUTS: usize = 8;
    let lengths = std::iter::successors(Some(parts.len()), |length| Some(length / 2));
    lengths.take_while(|length| *length > 0).flat_map(move |length| {
        let starts = (0..=parts.len() - length).step_by(length).take(MOST_CUTS);
        starts.map(move |start| [&parts[..start], &parts[start + length..]].concat())
    })
}

fn integer_weight(integer: i128) -> u128 {
    2 * integer.unsigned_abs() + u128::from(integer < 0)
}

fn weigh(trial: &Trial) -> Weight {
    let mut pending: Vec<&Datum> = trial.inputs.iter().map(|(_, value)| value).collect();
    let (mut parts, mut size) = (0, 0);
    while let Some(value) = pending.pop() {
        parts += 1;
        size += match value {
            Datum::Int(integer) => integer_weight(*integer),
            Datum::Bool(truth) => (*truth).into(),
            Datum::Char(code) => (*code != b'a').into(),
            Datum::Float(float) => format!("{float:?}").len() as u128 + u128::from(*float != 0.0),
            Datum::String(text) => text.iter().map(|code| 1 + u128::from(*code != b'a')).sum(),
            _ => 0,
        };
        pending.extend(value.parts());
    }
    (parts, size)
}
