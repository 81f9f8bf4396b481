//! Which engines run on which constraints, and how the time is shared between them.

use super::cegar::{Cegar, Deepening};
use super::liquid::Liquid;
use super::method::Method;
use super::polynomial::Polynomial;
use super::spacer::Spacer;
use super::{Engine, boolean, cells, domains};
use crate::logic::Term;
use crate::refine::{Contents, Copies, Policy};

const SUMMARIES: Policy = Policy { loops: false, cells: false, forgets: false, ..Policy::DEFAULT };

/// The ways of making constraints. Each has a delay in thousands of steps, a slowness, and how many
/// of [`WORKERS`] try it.
pub const POLICIES: [(Policy, u64, u64, usize); 7] = [
    (Policy::DEFAULT, 2, 1, WORKERS.len()),
    (Policy { contents: Contents::Nothing, cells: false, ..Policy::DEFAULT }, 0, 1, 3),
    (Policy { wraps: false, ..Policy::DEFAULT }, 20, 1, 5),
    (SUMMARIES, 150, 2, 6),
    (Policy { pairs: true, ..SUMMARIES }, 100, 1, 2),
    (Policy { cells: false, contents: Contents::Anything, ..Policy::DEFAULT }, 300, 2, 4),
    (Policy { copies: Copies::None, ..SUMMARIES }, 3_000, 8, 2),
];

/// The policy that says nothing of contents. While it may be enough, the others are slower.
pub const LIGHT: usize = 1;

/// Each worker, when it starts in thousands of steps, its rate, and its group.
const WORKERS: [(Worker, u64, u64, usize); 11] = [
    (Worker::Guess, 0, 1, 0),
    (Worker::Engine(Engine::Spacer), 40, 2, 1),
    (Worker::Unroll, 1, 6, 1),
    (Worker::Engine(Engine::Polyhedra), 30, 3, 2),
    (Worker::Polynomial, 80, 2, 3),
    (Worker::Engine(Engine::Tree), 150, 3, 2),
    (Worker::Search, 3, 3, 0),
    (Worker::Engine(Engine::Cells), 25, 1, 3),
    (Worker::Engine(Engine::Affine), 60, 3, 2),
    (Worker::Engine(Engine::Cegar), 400, 3, 3),
    (Worker::Engine(Engine::Boolean), 1_000, 4, 3),
];

/// What works in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Worker {
    /// Runs the program.
    Search,
    /// Unrolls ever deeper, for a failing run only.
    Unroll,
    Guess,
    Polynomial,
    Engine(Engine),
}

/// The next round goes to the lane whose clock is earliest. A clock counts Z3's steps, so the
/// order is the same on every run.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    pub worker: Worker,
    /// An index into [`POLICIES`].
    pub policy: usize,
    /// Its clock before its first round.
    pub start: u64,
    pub clock: u64,
    /// How fast its clock runs.
    pub rate: u64,
    /// Lanes of one group share a thread.
    pub group: usize,
}

pub fn lanes(engine: Engine, without: Option<Engine>) -> Vec<Lane> {
    let alone = [(Worker::Engine(engine), 0, 1, 0)];
    let mut lanes = Vec::new();
    for (policy, (_, delay, slowness, count)) in POLICIES.into_iter().enumerate() {
        for &(worker, start, rate, group) in
            if engine == Engine::Auto { &WORKERS[..count] } else { &alone[..] }
        {
            if Some(worker) != without.map(Worker::Engine) {
                let start = (delay + start * slowness) * 1_000;
                lanes.push(Lane {
                    worker,
                    policy,
                    start,
                    clock: start,
                    rate: rate * slowness,
                    group,
                });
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
            Worker::Guess => "guess",
            Worker::Polynomial => "polynomial",
            Worker::Engine(engine) => engine.name(),
        }
    }

    /// The search is no method, since it works on the program itself.
    pub fn method(self, hints: &[Term]) -> Option<Box<dyn Method>> {
        Some(match self {
            Worker::Search | Worker::Engine(Engine::Auto) => return None,
            Worker::Unroll => Box::new(Deepening::default()),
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
