//! Which engines run on which constraints, and how the time is shared between them.

use super::accelerate::Accelerate;
use super::cegar::{Cegar, Deepening};
use super::liquid::Liquid;
use super::method::Method;
use super::polynomial::Polynomial;
use super::spacer::Spacer;
use super::{Engine, Options, boolean, cells, domains};
use crate::logic::Term;
use crate::refine::{Contents, Copies, Policy};

const SUMMARIES: Policy = Policy { loops: false, cells: false, forgets: false, ..Policy::DEFAULT };

/// A way of making constraints, and its share of the time.
pub struct Plan {
    /// The word for it in `--policy`.
    pub name: &'static str,
    pub policy: Policy,
    /// In thousands of steps.
    delay: u64,
    slowness: u64,
    /// How many of [`SHARES`] try it.
    workers: usize,
}

/// A policy that says nothing of contents. While it may be enough, the others are slower.
pub const LIGHT: Policy = Policy { contents: Contents::Nothing, cells: false, ..Policy::DEFAULT };
const NO_WRAP: Policy = Policy { wraps: false, ..Policy::DEFAULT };
const UNFOLDED: Policy = Policy { unfolds: true, forgets: false, ..Policy::DEFAULT };
const PAIRS: Policy = Policy { pairs: true, ..SUMMARIES };
const ELEMENTS: Policy = Policy { cells: false, contents: Contents::Anything, ..Policy::DEFAULT };
const SHARED: Policy = Policy { copies: Copies::None, ..SUMMARIES };

pub const PLANS: [Plan; 8] = [
    Plan { name: "default", policy: Policy::DEFAULT, delay: 2, slowness: 1, workers: SHARES.len() },
    Plan { name: "light", policy: LIGHT, delay: 0, slowness: 1, workers: 3 },
    Plan { name: "no-wrap", policy: NO_WRAP, delay: 20, slowness: 1, workers: 5 },
    Plan { name: "summaries", policy: SUMMARIES, delay: 150, slowness: 2, workers: 6 },
    Plan { name: "pairs", policy: PAIRS, delay: 100, slowness: 1, workers: 2 },
    Plan { name: "elements", policy: ELEMENTS, delay: 300, slowness: 2, workers: 4 },
    Plan { name: "unfolded", policy: UNFOLDED, delay: 250, slowness: 2, workers: 2 },
    Plan { name: "shared", policy: SHARED, delay: 3_000, slowness: 8, workers: 2 },
];

struct Share {
    worker: Worker,
    /// In thousands of steps.
    delay: u64,
    rate: u64,
    group: usize,
}

const SHARES: [Share; 12] = [
    Share { worker: Worker::Guess, delay: 0, rate: 1, group: 0 },
    Share { worker: Worker::Engine(Engine::Spacer), delay: 40, rate: 2, group: 1 },
    Share { worker: Worker::Unroll, delay: 1, rate: 6, group: 1 },
    Share { worker: Worker::Engine(Engine::Polyhedra), delay: 30, rate: 3, group: 2 },
    Share { worker: Worker::Polynomial, delay: 80, rate: 2, group: 3 },
    Share { worker: Worker::Engine(Engine::Tree), delay: 150, rate: 3, group: 2 },
    Share { worker: Worker::Search, delay: 3, rate: 3, group: 0 },
    Share { worker: Worker::Engine(Engine::Cells), delay: 25, rate: 1, group: 3 },
    Share { worker: Worker::Engine(Engine::Affine), delay: 60, rate: 3, group: 2 },
    Share { worker: Worker::Accelerate, delay: 100, rate: 2, group: 1 },
    Share { worker: Worker::Engine(Engine::Cegar), delay: 400, rate: 3, group: 3 },
    Share { worker: Worker::Engine(Engine::Boolean), delay: 1_000, rate: 4, group: 3 },
];

/// What works in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worker {
    /// Runs the program.
    Search,
    /// Unrolls ever deeper, for a failing run only.
    Unroll,
    /// The same, with many turns of a loop in one step.
    Accelerate,
    Guess,
    Polynomial,
    Engine(Engine),
}

/// The next round goes to the lane whose clock is earliest. A clock counts Z3's steps, so the
/// order is the same on every run.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    pub worker: Worker,
    /// An index into [`PLANS`].
    pub policy: usize,
    /// Its clock before its first round.
    pub start: u64,
    pub clock: u64,
    /// How fast its clock runs.
    pub rate: u64,
    /// Lanes of one group share a thread.
    pub group: usize,
}

pub fn lanes(options: &Options) -> Vec<Lane> {
    let alone = [Share { worker: Worker::Engine(options.engine), delay: 0, rate: 1, group: 0 }];
    let mut lanes = Vec::new();
    for (policy, plan) in PLANS.iter().enumerate() {
        let shares = match (options.engine, options.policy) {
            // An engine that is asked for by name must find the invariants itself.
            (engine, None) if engine != Engine::Auto && plan.policy.unfolds => &[],
            (_, Some(chosen)) if chosen != policy => &[],
            (Engine::Auto, Some(_)) => &SHARES[..],
            (Engine::Auto, None) => &SHARES[..plan.workers],
            _ => &alone[..],
        };
        for &Share { worker, delay, rate, group } in shares {
            if Some(worker) != options.without.map(Worker::Engine) {
                let start = (plan.delay + delay * plan.slowness) * 1_000;
                let rate = rate * plan.slowness;
                lanes.push(Lane { worker, policy, start, clock: start, rate, group });
            }
        }
    }
    lanes
}

impl Worker {
    pub fn name(self) -> &'static str {
        match self {
            Worker::Search => super::search::NAME,
            Worker::Unroll => "unroll",
            Worker::Accelerate => "accelerate",
            Worker::Guess => "guess",
            Worker::Polynomial => "polynomial",
            Worker::Engine(engine) => engine.name(),
        }
    }

    pub fn only_seeks_bugs(self) -> bool {
        matches!(self, Worker::Search | Worker::Unroll | Worker::Accelerate)
    }

    /// The search is no method, since it works on the program itself.
    pub fn method(self, hints: &[Term]) -> Option<Box<dyn Method>> {
        Some(match self {
            Worker::Search | Worker::Engine(Engine::Auto) => return None,
            Worker::Unroll => Box::new(Deepening::default()),
            Worker::Accelerate => Box::new(Accelerate::default()),
            Worker::Guess => Box::new(Liquid::new(hints.to_vec(), true)),
            Worker::Polynomial => Box::new(Polynomial),
            Worker::Engine(Engine::Liquid) => Box::new(Liquid::new(hints.to_vec(), false)),
            Worker::Engine(Engine::Cegar) => Box::new(Cegar::default()),
            Worker::Engine(Engine::Affine) => Box::new(domains::affine()),
            Worker::Engine(Engine::Polyhedra) => Box::new(domains::polyhedra()),
            Worker::Engine(Engine::Tree) => Box::new(domains::tree()),
            Worker::Engine(Engine::Boolean) => boolean::method(),
            Worker::Engine(Engine::Cells) => cells::method(),
            Worker::Engine(Engine::Spacer) => Box::new(Spacer::default()),
        })
    }
}
