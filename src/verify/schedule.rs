//! Which engines run on which constraints, and how the time is shared between them.

use super::encoding::Encodings;
use super::options::{EngineChoice, Options, PolicyName};
use crate::anf::{Notation, Program};
use crate::horn::EngineKind;
use crate::refine::Policy;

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

/// Z3's steps for which an engine that is asked for by name has only its first constraints. A story
/// that turns from one set to another at every round cannot be followed.
const HEAD_START: u64 = 1_000_000;

/// Adds the lanes' policies to the encodings.
pub fn lanes(program: &Program, options: &Options, encodings: &mut Encodings) -> Vec<Lane> {
    let is_tried = |share: &&PolicyShare| match options.policy {
        Some(only) => only == share.name,
        None => share.name.policy().suits(program),
    };
    let mut shares: Vec<&PolicyShare> = POLICIES.iter().filter(is_tried).collect();
    let EngineChoice::Only(engine) = options.engine else {
        shares.iter().for_each(|share| encodings.add_last(share.name.policy()));
        return shares.into_iter().flat_map(|share| every_engine(share, options)).collect();
    };
    // Written out in full, a loop would leave the engine no invariant to find.
    shares.retain(|share| options.policy.is_some() || !share.name.policy().unfolds);
    shares.iter().for_each(|share| encodings.add_last(share.name.policy()));
    let lane =
        |policy, start, rate| Lane { work: Work::Solve(engine), policy, start, rate, group: 0 };
    let later = |share: &PolicyShare| {
        lane(share.name.policy(), HEAD_START + share.delay * 1_000, share.slowness)
    };
    let mut lanes: Vec<Lane> = shares.into_iter().map(later).collect();
    if options.policy.is_none() && starts_as_in_the_paper(engine, program, encodings) {
        encodings.add_first(Policy::PAPER);
        lanes.insert(0, lane(Policy::PAPER, 0, 1));
    } else if let Some(first) = lanes.first_mut() {
        first.start = 0;
    }
    lanes
}

fn every_engine(policy: &PolicyShare, options: &Options) -> impl Iterator<Item = Lane> {
    let count = if options.policy.is_some() { ENGINES.len() } else { policy.engines };
    let wanted = |engine: &&EngineShare| Some(engine.work) != options.without.map(Work::Solve);
    ENGINES[..count].iter().filter(wanted).map(|engine| Lane {
        work: engine.work,
        policy: policy.name.policy(),
        start: (policy.delay + engine.delay * policy.slowness) * 1_000,
        rate: engine.rate * policy.slowness,
        group: engine.group,
    })
}

/// Whether the engine's first constraints have a template for every function. By default only
/// recursion has κs, so a program without any would leave the engine nothing to do. On OCaml,
/// `cegar` always starts so, since its steps are then those of the paper.
fn starts_as_in_the_paper(engine: EngineKind, program: &Program, encodings: &Encodings) -> bool {
    engine == EngineKind::Cegar && program.notation == Notation::Ml
        || encodings.get(Policy::DEFAULT).is_some_and(|it| it.problem.system.kappas.is_empty())
}
