//! Which engines run on which constraints, and how the time is shared between them.

use super::encoding::Encodings;
use super::options::{EngineChoice, Options, PolicyName};
use crate::anf::{Notation, Program};
use crate::horn::EngineKind::{self, *};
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

/// How much of the time one policy gets. Delays and rates order the lanes by how often each finds
/// an answer for what it costs.
struct PolicyShare {
    name: PolicyName,
    /// Before its first round, in thousands of Z3's steps.
    delay: u64,
    /// Multiplies the delay and the rate of each of its engines.
    slowness: u64,
    /// Those that try it under `auto`, unless it is the main policy, which they all try.
    engines: &'static [EngineKind],
}

/// `unroll` is listed where it soon shows that constraints have no solution, so that they are dropped.
#[rustfmt::skip]
const POLICIES: [PolicyShare; 8] = [
    PolicyShare { name: PolicyName::Default, delay: 2, slowness: 1, engines: &[] },
    // The cheapest, and so the first. Most checks need nothing about what containers hold.
    PolicyShare { name: PolicyName::Light, delay: 0, slowness: 1, engines: &[Guess, Spacer, Unroll] },
    // Early, since it exists only for programs with unsigned arithmetic, and is far easier on those.
    PolicyShare { name: PolicyName::NoWrap, delay: 20, slowness: 1, engines: &[Guess, Unroll] },
    // Each of these four proves a few programs, and waits until the default has had its cheap rounds.
    PolicyShare { name: PolicyName::Summaries, delay: 150, slowness: 2, engines: &[Guess, Spacer, Unroll, Polyhedra] },
    PolicyShare { name: PolicyName::Pairs, delay: 100, slowness: 1, engines: &[Guess] },
    PolicyShare { name: PolicyName::Elements, delay: 300, slowness: 2, engines: &[Guess] },
    PolicyShare { name: PolicyName::Unfolded, delay: 250, slowness: 2, engines: &[Guess] },
    // The last resort, for a program that is too large with a copy of a function for each call.
    PolicyShare { name: PolicyName::Shared, delay: 3_000, slowness: 8, engines: &[Guess] },
];

/// How much of a policy's time one engine gets. See [`Lane`] for the rate and the group.
struct EngineShare {
    work: Work,
    /// Before its first round, in thousands of Z3's steps.
    delay: u64,
    rate: u64,
    group: usize,
}

/// The groups of lanes, and so the most threads that one check can use.
pub const GROUPS: usize = 4;

const ENGINES: [EngineShare; 12] = [
    // It proves most programs in one round.
    EngineShare { work: Work::Solve(Guess), delay: 0, rate: 1, group: 0 },
    // It is strong where `guess` is not, but is dear to start.
    EngineShare { work: Work::Solve(Spacer), delay: 40, rate: 2, group: 1 },
    // Its first rounds are nearly free, and its later ones seldom find more.
    EngineShare { work: Work::Solve(Unroll), delay: 1, rate: 6, group: 1 },
    EngineShare { work: Work::Solve(Polyhedra), delay: 30, rate: 3, group: 2 },
    EngineShare { work: Work::Solve(Polynomial), delay: 80, rate: 2, group: 3 },
    EngineShare { work: Work::Solve(Tree), delay: 150, rate: 3, group: 2 },
    // It must be in group 0, whose thread owns the interpreter.
    EngineShare { work: Work::Search, delay: 3, rate: 3, group: 0 },
    // It runs only where a κ has an array, and is then the likeliest to succeed.
    EngineShare { work: Work::Solve(Cells), delay: 25, rate: 1, group: 3 },
    EngineShare { work: Work::Solve(Affine), delay: 60, rate: 3, group: 2 },
    EngineShare { work: Work::Solve(Accelerate), delay: 100, rate: 2, group: 1 },
    // These two find predicates of any shape, at a high price. They start once the others have failed.
    EngineShare { work: Work::Solve(Cegar), delay: 400, rate: 3, group: 3 },
    EngineShare { work: Work::Solve(Boolean), delay: 1_000, rate: 4, group: 3 },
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
    let is_main = policy.name == options.policy.unwrap_or(PolicyName::Default);
    let is_wanted = move |share: &&EngineShare| match share.work {
        Work::Search => is_main,
        Work::Solve(kind) => {
            (is_main || policy.engines.contains(&kind)) && options.without != Some(kind)
        }
    };
    ENGINES.iter().filter(is_wanted).map(|engine| Lane {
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
    engine == Cegar && program.notation == Notation::Ml
        || encodings.get(Policy::DEFAULT).is_some_and(|it| it.problem.system.kappas.is_empty())
}
