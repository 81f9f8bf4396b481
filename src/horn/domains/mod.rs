//! Abstract interpretation of Horn clauses: the engines `affine`, `polyhedra` and `tree`.
//!
//! Each is a list of attempts, from cheap to dear, for the one iteration in [`iterate`]. Z3 only finds
//! points. Hulls, projections and widenings are worked out here, in exact arithmetic.

mod affine;
mod cone;
mod congruences;
mod domain;
mod hints;
pub mod hull;
mod implicant;
mod iterate;
mod polyhedra;
mod polyhedron;
mod project;
mod row;
mod rule;
mod space;
#[cfg(test)]
mod tests;
mod transfer;
mod tree;
mod view;
mod witness;

use std::cell::OnceCell;

use super::engine::{Engine, Progress, Task};
use crate::logic::{Component, IBig, KappaId, Solution, Term};
use affine::Affine;
use domain::Domain;
use hints::Hints;
use iterate::{Effort, analyse};
use polyhedra::Polyhedra;
use space::Space;
use tree::Trees;

/// Affine equalities, and then congruences too.
pub fn affine() -> impl Engine {
    Analyser::new(vec![
        Attempt { leaf: Leaf::Equalities, split: None, effort: LIGHT },
        Attempt { leaf: Leaf::Congruences, split: None, effort: MEDIUM },
    ])
}

/// Linear inequalities.
pub fn polyhedra() -> impl Engine {
    Analyser::new(vec![
        Attempt { leaf: Leaf::Polyhedra { delay: 0 }, split: None, effort: LIGHT },
        Attempt { leaf: Leaf::Both { delay: 3 }, split: None, effort: MEDIUM },
    ])
}

/// Decision trees, with the other two domains at their leaves.
pub fn tree() -> impl Engine {
    let attempt = |leaf, source, depth, leaves, effort| Attempt {
        leaf,
        split: Some(Split { source, depth, leaves }),
        effort,
    };
    Analyser::new(vec![
        attempt(Leaf::Polyhedra { delay: 0 }, Source::Branches, 4, 6, LIGHT),
        attempt(Leaf::Polyhedra { delay: 0 }, Source::Goals, 5, 8, LIGHT),
        attempt(Leaf::Polyhedra { delay: 1 }, Source::Branches, 10, 12, MEDIUM),
        attempt(Leaf::Congruences, Source::Branches, 6, 12, MEDIUM),
        attempt(Leaf::Both { delay: 1 }, Source::Parities, 6, 16, MEDIUM),
        attempt(Leaf::Polyhedra { delay: 1 }, Source::Comparisons, 10, 24, HEAVY),
        attempt(Leaf::Both { delay: 4 }, Source::Branches, 24, 48, HEAVY),
    ])
}

/// For first attempts, which should fail fast. Each later level allows about three times as much.
const LIGHT: Effort = Effort { steps: 50_000, queries: 60, narrowings: 1 };
const MEDIUM: Effort = Effort { steps: 200_000, queries: 200, narrowings: 2 };
const HEAVY: Effort = Effort { steps: 500_000, queries: 600, narrowings: 2 };

/// An engine that makes one attempt in each round.
struct Analyser {
    attempts: Vec<Attempt>,
    rounds: usize,
    hints: OnceCell<Hints>,
}

/// What one round does.
#[derive(Clone, Copy)]
struct Attempt {
    leaf: Leaf,
    split: Option<Split>,
    effort: Effort,
}

#[derive(Clone, Copy)]
enum Leaf {
    Equalities,
    Congruences,
    Polyhedra { delay: usize },
    Both { delay: usize },
}

#[derive(Clone, Copy)]
struct Split {
    source: Source,
    depth: usize,
    leaves: usize,
}

/// Where decisions come from. Branch conditions fill any places that are left.
#[derive(Clone, Copy)]
enum Source {
    Branches,
    Goals,
    Parities,
    Comparisons,
}

impl Engine for Analyser {
    /// Makes the next attempt. After the last comes the first again, since more may be known by then.
    fn round(&mut self, task: &Task) -> Progress {
        let attempt = self.attempts[self.rounds % self.attempts.len()];
        self.rounds += 1;
        let mut invariants = self.follow(task, attempt);
        for formula in &mut invariants.0 {
            *formula = tree::distributed(formula);
        }
        let exhausted = self.rounds >= self.attempts.len();
        Progress { invariants: Some(invariants), exhausted, ..Progress::default() }
    }
}

impl Analyser {
    fn new(attempts: Vec<Attempt>) -> Analyser {
        Analyser { attempts, rounds: 0, hints: OnceCell::new() }
    }

    fn hints(&self, task: &Task) -> &Hints {
        self.hints.get_or_init(|| Hints::new(task.system))
    }

    fn follow(&self, task: &Task, attempt: Attempt) -> Solution {
        let system = task.system;
        let space = |id| Space::of(system.kappa(id));
        let congruences = |id, component: &Component| {
            let clauses = component.clauses.iter().map(|at| &system.clauses[*at]);
            Affine { space: space(id), modulus: hints::modulus(clauses) }
        };
        let polyhedra =
            |id, delay| Polyhedra::new(space(id), &self.hints(task).thresholds(system, id), delay);
        match attempt.leaf {
            Leaf::Equalities => {
                self.run(task, attempt, |id, _| Affine { space: space(id), modulus: IBig::ONE })
            }
            Leaf::Congruences => self.run(task, attempt, congruences),
            Leaf::Polyhedra { delay } => self.run(task, attempt, |id, _| polyhedra(id, delay)),
            Leaf::Both { delay } => self.run(task, attempt, |id, component| {
                (polyhedra(id, delay), congruences(id, component))
            }),
        }
    }

    fn run<D: Domain>(
        &self,
        task: &Task,
        attempt: Attempt,
        leaf: impl Fn(KappaId, &Component) -> D,
    ) -> Solution {
        let Some(split) = attempt.split else { return analyse(task, attempt.effort, leaf) };
        analyse(task, attempt.effort, |id, component| Trees {
            space: Space::of(task.system.kappa(id)),
            leaf: leaf(id, component),
            decisions: self.decisions(task, id, split),
            most_leaves: split.leaves,
        })
    }

    fn decisions(&self, task: &Task, id: KappaId, split: Split) -> Vec<Term> {
        let kappa = task.system.kappa(id);
        let mut candidates = self.hints(task).decisions(task.system, id);
        let best = candidates.len().min(split.depth / 3);
        let (place, preferred) = match split.source {
            Source::Branches => (0, Vec::new()),
            Source::Goals => (0, self.hints(task).goals(id)),
            Source::Parities => (best, hints::parities(kappa)),
            Source::Comparisons => (best, hints::comparisons(kappa)),
        };
        candidates.splice(place..place, preferred);
        let known = task.known.of(id).conjuncts();
        let mut decisions = Vec::new();
        for test in candidates {
            let is_settled = known.contains(&test) || known.contains(&test.not());
            if decisions.len() < split.depth && !is_settled && !decisions.contains(&test) {
                decisions.push(test);
            }
        }
        task.journal.step(&format!("Decisions for {}", kappa.name), || {
            decisions.iter().map(|decision| kappa.show(decision)).collect()
        });
        decisions
    }
}
