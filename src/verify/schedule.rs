//! Which engines run on which constraints, and how the time is shared between them.

use super::options::{EngineChoice, Options, PolicyName};
use crate::anf::{Notation, Program};
use crate::horn::EngineKind;
use crate::refine::Policy;
use crate::search;

pub struct Schedule {
    /// The ways of making constraints that are tried. Reports speak of the first.
    pub policies: Vec<Policy>,
    pub lanes: Vec<Lane>,
}

/// One engine on the constraints of one policy. Each lane has a clock that counts Z3's steps, and
/// the next round goes to the lane whose clock is earliest. So the order is the same on every run.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    pub work: Work,
    pub policy: Policy,
    /// Its clock before its first round.
    pub start: u64,
    /// How far its clock moves for each step. A lane of rate 2 gets half the time of one of rate 1.
    pub rate: u64,
    /// Lanes of one group share a thread.
    pub group: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    /// Runs the program, and so needs no constraints.
    Search,
    Solve(EngineKind),
}

impl Work {
    pub fn name(self) -> &'static str {
        match self {
            Work::Search => search::NAME,
            Work::Solve(engine) => engine.name(),
        }
    }
}

struct PolicyShare {
    name: PolicyName,
    /// In thousands of Z3's steps.
    delay: u64,
    slowness: u64,
    /// How many of [`ENGINES`] try it.
    engines: usize,
}

const POLICIES: [PolicyShare; 8] = [
    PolicyShare { name: PolicyName::Default, delay: 2, slowness: 1, engines: ENGINES.len() },
    PolicyShare { name: PolicyName::Light, delay: 0, slowness: 1, engines: 3 },
    PolicyShare { name: PolicyName::NoWrap, delay: 20, slowness: 1, engines: 5 },
    PolicyShare { name: PolicyName::Summaries, delay: 150, slowness: 2, engines: 6 },
    PolicyShare { name: PolicyName::Pairs, delay: 100, slowness: 1, engines: 2 },
    PolicyShare { name: PolicyName::Elements, delay: 300, slowness: 2, engines: 4 },
    PolicyShare { name: PolicyName::Unfolded, delay: 250, slowness: 2, engines: 2 },
    PolicyShare { name: PolicyName::Shared, delay: 3_000, slowness: 8, engines: 2 },
];

struct EngineShare {
    work: Work,
    /// In thousands of Z3's steps.
    delay: u64,
    rate: u64,
    group: usize,
}

const ENGINES: [EngineShare; 12] = [
    EngineShare { work: Work::Solve(EngineKind::Guess), delay: 0, rate: 1, group: 0 },
    EngineShare { work: Work::Solve(EngineKind::Spacer), delay: 40, rate: 2, group: 1 },
    EngineShare { work: Work::Solve(EngineKind::Unroll), delay: 1, rate: 6, group: 1 },
    EngineShare { work: Work::Solve(EngineKind::Polyhedra), delay: 30, rate: 3, group: 2 },
    EngineShare { work: Work::Solve(EngineKind::Polynomial), delay: 80, rate: 2, group: 3 },
    EngineShare { work: Work::Solve(EngineKind::Tree), delay: 150, rate: 3, group: 2 },
    EngineShare { work: Work::Search, delay: 3, rate: 3, group: 0 },
    EngineShare { work: Work::Solve(EngineKind::Cells), delay: 25, rate: 1, group: 3 },
    EngineShare { work: Work::Solve(EngineKind::Affine), delay: 60, rate: 3, group: 2 },
    EngineShare { work: Work::Solve(EngineKind::Accelerate), delay: 100, rate: 2, group: 1 },
    EngineShare { work: Work::Solve(EngineKind::Cegar), delay: 400, rate: 3, group: 3 },
    EngineShare { work: Work::Solve(EngineKind::Boolean), delay: 1_000, rate: 4, group: 3 },
];

impl Schedule {
    pub fn new(program: &Program, options: &Options) -> Schedule {
        let mut schedule = Schedule { policies: Vec::new(), lanes: Vec::new() };
        for share in &POLICIES {
            let policy = share.name.policy();
            if !options.policy.map_or_else(|| policy.suits(program), |only| only == share.name) {
                continue;
            }
            let engines = match (options.engine, options.policy) {
                (EngineChoice::Auto, Some(_)) => &ENGINES[..],
                (EngineChoice::Auto, None) => &ENGINES[..share.engines],
                // An engine that is asked for by name must find the invariants itself.
                (EngineChoice::Only(_), None) if policy.unfolds => continue,
                (EngineChoice::Only(engine), _) => {
                    &[EngineShare { work: Work::Solve(engine), delay: 0, rate: 1, group: 0 }]
                }
            };
            schedule.policies.push(policy);
            for &EngineShare { work, delay, rate, group } in engines {
                if Some(work) != options.without.map(Work::Solve) {
                    let start = (share.delay + delay * share.slowness) * 1_000;
                    schedule.lanes.push(Lane {
                        work,
                        policy,
                        start,
                        rate: rate * share.slowness,
                        group,
                    });
                }
            }
        }
        schedule
    }

    /// So that it can be followed, a single engine stays longer with each set of constraints. For
    /// OCaml, the CEGAR loop begins with a template for every function, as in the paper.
    pub fn for_explaining(program: &Program, options: &Options) -> Schedule {
        const PATIENCE: u64 = 1_000_000;
        let mut schedule = Schedule::new(program, options);
        let EngineChoice::Only(engine) = options.engine else { return schedule };
        if engine == EngineKind::Cegar
            && program.notation == Notation::Ml
            && options.policy.is_none()
            && let Some(first) = schedule.lanes.first()
        {
            schedule.lanes.insert(0, Lane { policy: Policy::PAPER, ..*first });
            schedule.policies.insert(0, Policy::PAPER);
        }
        schedule
            .lanes
            .iter_mut()
            .zip(0..)
            .for_each(|(lane, position)| lane.start += PATIENCE * position);
        schedule
    }
}
