//! The scheduler: gives rounds to the lanes by turns, on one thread or several, until the judge has
//! an answer.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::encoding::Encoding;
use super::judge::Finder;
use super::options::{EngineChoice, Options, PolicyName};
use super::rounds::{Rounds, Solving};
use super::schedule::{GROUPS, Lane, Work};
use crate::anf::interpret::Code;
use crate::horn::{EngineKind, Problem};
use crate::logic::Sort;
use crate::refine::Policy;
use crate::search::{self, Finding, Search};
use crate::{refine, smt};

/// The interpreter's steps before any constraint is made. They cost less than starting Z3, and find
/// most shallow bugs.
const FIRST_STEPS: u64 = 20_000;
/// The interpreter's steps in all. A search that has found nothing by then leaves the time to the
/// engines.
const MOST_STEPS: u64 = 400_000_000;
/// So many of the interpreter's steps take as long as one of Z3's.
const STEPS_PER_TICK: u64 = 40;
/// Z3's steps in the first round on a small problem, which is what the lanes' delays are set for.
const SMALL_ROUND: u64 = 40_000;
/// The bytes of stack for each further thread. Only the part that is used costs memory.
pub const STACK: usize = 256 << 20;

pub struct Portfolio<'a> {
    options: &'a Options,
    lanes: &'a [Lane],
    rounds: &'a Rounds<'a>,
    /// Under `auto`, one round may take half the time, so that the other engines get some.
    longest_round: Duration,
    usage: Mutex<Vec<Usage>>,
}

/// What one engine has had, in all its lanes.
#[derive(Clone, Copy)]
pub struct Usage {
    pub engine: &'static str,
    pub rounds: usize,
    pub time: Duration,
}

/// A lane on the thread that runs it.
struct Running {
    lane: Lane,
    clock: u64,
    engine: Option<Solving>,
}

impl Running {
    fn new(lane: &Lane) -> Running {
        Running { lane: *lane, clock: lane.start, engine: None }
    }
}

impl<'a> Portfolio<'a> {
    pub fn new(options: &'a Options, lanes: &'a [Lane], rounds: &'a Rounds<'a>) -> Portfolio<'a> {
        let longest_round = match options.engine {
            EngineChoice::Auto => rounds.budget.remaining() / 2,
            EngineChoice::Only(_) => Duration::MAX,
        };
        Portfolio { options, lanes, rounds, longest_round, usage: Mutex::default() }
    }

    /// The cheap first steps are taken on this thread, since a new one costs more than most
    /// programs do.
    pub fn run(&self) -> Vec<Usage> {
        let code = Code::new(self.rounds.program);
        let mut search = Search::new(&code, self.options.checks, self.rounds.budget);
        if self.is_auto() {
            self.advance(&mut search, FIRST_STEPS);
        }
        if self.is_auto() && !self.is_over() {
            self.rounds.reuse_last_proof(self.options.policy.map(PolicyName::policy));
        }
        let mut running: Vec<Running> = self.lanes.iter().map(Running::new).collect();
        let ticks = smt::ticks();
        while self.step(&mut running, Some(&mut search)) && self.is_first_round() {}
        // On a large problem every round is dear, so the dearer engines wait in proportion.
        let size = ((smt::ticks() - ticks) / SMALL_ROUND).max(1);
        let delayed = move |mut own: Running| {
            if self.is_auto() && own.lane.work != Work::Search {
                own.clock = own.clock.max(own.lane.start * size);
            }
            own
        };
        let threads = match self.is_auto() && !self.is_over() {
            true => self.options.jobs.clamp(1, GROUPS),
            false => 1,
        };
        running.retain(|own| own.lane.group % threads == 0);
        std::thread::scope(|scope| {
            for thread in 1..threads {
                let own = self.lanes.iter().filter(move |lane| lane.group % threads == thread);
                let work = move || self.steps(own.map(Running::new).map(delayed).collect(), None);
                std::thread::Builder::new()
                    .stack_size(STACK)
                    .spawn_scoped(scope, work)
                    .expect("a thread starts");
            }
            self.steps(running.into_iter().map(delayed).collect(), Some(&mut search));
        });
        self.usage().clone()
    }

    fn is_auto(&self) -> bool {
        self.options.engine == EngineChoice::Auto
    }

    fn is_over(&self) -> bool {
        self.rounds.judge.is_over()
    }

    fn usage(&self) -> MutexGuard<'_, Vec<Usage>> {
        self.usage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_first_round(&self) -> bool {
        self.usage().is_empty()
    }

    fn steps(&self, mut running: Vec<Running>, mut search: Option<&mut Search>) {
        while self.step(&mut running, search.as_deref_mut()) {}
    }

    /// Gives a round to the earliest lane, or drops it if it is of no use. Says whether there was one.
    fn step(&self, running: &mut Vec<Running>, search: Option<&mut Search>) -> bool {
        let earliest = running.iter().enumerate().min_by_key(|(_, own)| own.clock);
        let Some((position, _)) = earliest.filter(|_| !self.is_over()) else { return false };
        let own = &mut running[position];
        let Lane { work, policy, rate, .. } = own.lane;
        let encoding = if work == Work::Search { None } else { self.rounds.encodings.get(policy) };
        let (started, ticks) = (Instant::now(), smt::ticks());
        let (name, goes_on) = match (work, encoding, search) {
            (Work::Solve(kind), Some(encoding), _) if self.suits(kind, &encoding.problem) => {
                let kind = in_place_of(kind, &encoding.problem);
                (kind.name(), self.solve(own, kind, encoding))
            }
            (Work::Search, _, Some(search)) => (search::NAME, self.search(own, search)),
            _ => {
                running.remove(position);
                return true;
            }
        };
        own.clock += (smt::ticks() - ticks + 1) * rate * self.handicap(policy);
        if !goes_on {
            running.remove(position);
        }
        self.charge(name, started.elapsed());
        true
    }

    /// The `light` constraints are much the cheapest. While they may have a solution, the lanes of
    /// other policies get a third of their share.
    fn handicap(&self, policy: Policy) -> u64 {
        let light = self.rounds.encodings.made(PolicyName::Light.policy());
        match light {
            Some(light) if light.policy != policy && !light.problem.state().is_refuted => 3,
            _ => 1,
        }
    }

    fn charge(&self, engine: &'static str, time: Duration) {
        let mut usage = self.usage();
        match usage.iter_mut().find(|own| own.engine == engine) {
            Some(own) => (own.rounds, own.time) = (own.rounds + 1, own.time + time),
            None => usage.push(Usage { engine, rounds: 1, time }),
        }
    }

    fn suits(&self, kind: EngineKind, problem: &Problem) -> bool {
        let mut parameters = problem.system.kappas.iter().flat_map(|kappa| &kappa.parameters);
        let needs_arrays = self.is_auto() && kind == EngineKind::Cells;
        // With no κ, every lane would run `direct`, and one is enough.
        let is_repeat =
            self.is_auto() && problem.system.kappas.is_empty() && kind != EngineKind::Guess;
        !problem.state().is_refuted
            && !is_repeat
            && (!needs_arrays || parameters.any(|one| one.sort == Sort::Array))
    }

    /// A round of an engine. Says whether its lane is of any more use.
    fn solve(&self, own: &mut Running, kind: EngineKind, encoding: &Encoding) -> bool {
        let engine = own.engine.get_or_insert_with(|| self.rounds.start(kind));
        // The first round is the cheapest there is, so nothing is gained by cutting it short.
        let longest = if self.is_first_round() { Duration::MAX } else { self.longest_round };
        !self.rounds.solve(engine, encoding, longest)
    }

    /// A round of the search, a quarter as long as all before it. Says whether more are of any use.
    fn search(&self, own: &mut Running, search: &mut Search) -> bool {
        let so_far = own.clock / own.lane.rate * STEPS_PER_TICK;
        let steps = (so_far / 4).max(FIRST_STEPS * 4);
        own.clock += steps / STEPS_PER_TICK * own.lane.rate;
        !self.advance(search, steps) && !search.is_exhausted() && so_far < MOST_STEPS
    }

    /// Says whether the search has found an answer.
    fn advance(&self, search: &mut Search, steps: u64) -> bool {
        let Some(finding) = self.rounds.search(search, steps) else { return false };
        if matches!(finding, Finding::Proof(_)) && self.is_first_round() {
            self.try_for_invariants();
        }
        self.rounds.judge.finding(finding, Finder::engine(search::NAME));
        true
    }

    /// A proof by one complete run has no invariants to show the user. So a small program with a
    /// loop first gets two cheap rounds of `guess`.
    fn try_for_invariants(&self) {
        /// The variables of a program on which those rounds add little to the wait.
        const MOST_VARIABLES: usize = 300;
        let (program, guess) = (self.rounds.program, EngineKind::Guess);
        if program.variables.len() <= MOST_VARIABLES
            && refine::has_loop(program)
            && let Some(lane) = self.lanes.iter().find(|lane| lane.work == Work::Solve(guess))
            && let Some(encoding) = self.rounds.encodings.get(lane.policy)
        {
            let (mut own, kind) = (Running::new(lane), in_place_of(guess, &encoding.problem));
            _ = (0..2)
                .all(|_| !self.rounds.budget.is_spent() && self.solve(&mut own, kind, encoding));
        }
    }
}

/// With no κ there is nothing for an engine to infer, so `direct` runs, under its own name.
fn in_place_of(kind: EngineKind, problem: &Problem) -> EngineKind {
    if problem.system.kappas.is_empty() { EngineKind::Direct } else { kind }
}
