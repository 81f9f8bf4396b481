//! Runs the engines by turns, on one thread or several, until one's answer is certified.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::Engine;
use super::cegar::Direct;
use super::lanes::{LIGHT, Lane, PLANS, Worker, lanes};
use super::legend::{Legend, assignment};
use super::method::{Method, Task};
use super::problem::Problem;
use super::referee::Referee;
use super::search::{self, Finding, Search};
use crate::anf::interpret::Code;
use crate::logic::{Solution, Sort, Term};
use crate::refine::Policy;
use crate::{refine, smt};

/// The interpreter's steps before any constraint is made, and in all.
const FIRST_STEPS: u64 = 20_000;
const MOST_STEPS: u64 = 400_000_000;
/// And for a run on inputs that an engine suggests.
const SUSPECT_STEPS: u64 = 1 << 24;
/// So many of the interpreter's steps take as long as one of Z3's.
const STEPS_PER_TICK: u64 = 40;
/// The first round on a small problem, in Z3's steps.
const SMALL_ROUND: u64 = 40_000;
const MOST_THREADS: usize = 4;
/// The stack of each further thread. Only the part that is used costs memory.
pub const STACK: usize = 256 << 20;

pub struct Portfolio<'a> {
    referee: &'a Referee<'a>,
    is_auto: bool,
    longest_round: Duration,
    hints: Vec<Term>,
    /// The further steps of Z3's that each policy waits after the one before it.
    pub patience: u64,
    pub policies: [Policy; PLANS.len()],
    legends: [OnceLock<Arc<Legend>>; PLANS.len()],
    /// For each policy, unless it gives what an earlier one does, or too much.
    problems: [OnceLock<Option<Problem>>; PLANS.len()],
    /// For each worker that has run, its rounds and its time.
    times: Mutex<Vec<(Worker, usize, Duration)>>,
}

/// A lane on the thread that runs it.
struct Running {
    lane: Lane,
    method: Option<Box<dyn Method>>,
    /// How much was known when the lane last had nothing more to find.
    exhausted_at: Option<usize>,
    has_restarted: bool,
}

impl<'a> Portfolio<'a> {
    pub fn new(referee: &'a Referee<'a>) -> Portfolio<'a> {
        let is_auto = referee.options.engine == Engine::Auto;
        Portfolio {
            referee,
            is_auto,
            longest_round: if is_auto { referee.budget.remaining() / 2 } else { Duration::MAX },
            hints: refine::hints(referee.program),
            patience: 0,
            policies: PLANS.map(|plan| plan.policy),
            legends: Default::default(),
            problems: Default::default(),
            times: Mutex::default(),
        }
    }

    /// The cheap first steps are taken alone, since a thread costs more than most programs do.
    pub fn run(&self) {
        let Referee { program, options, budget, .. } = self.referee;
        let code = Code::new(program);
        let mut search = Search::new(&code, options.checks, budget);
        if self.is_auto {
            self.advance(&mut search, FIRST_STEPS);
        }
        if self.is_auto && !self.referee.is_over() {
            self.referee.recall(&self.hints);
        }
        let mut lanes = lanes(options);
        lanes.retain(|lane| !self.referee.is_over() && self.is_tried(lane.policy));
        let start = |lane: &Lane| Running {
            lane: Lane { clock: lane.clock + self.patience * lane.policy as u64, ..*lane },
            method: None,
            exhausted_at: None,
            has_restarted: false,
        };
        let mut running: Vec<Running> = lanes.iter().map(start).collect();
        let ticks = smt::ticks();
        while self.step(&mut running, Some(&mut search)) && self.times().is_empty() {}
        // On a large problem every round is dear, so the dearer engines wait in proportion.
        let size = ((smt::ticks() - ticks) / SMALL_ROUND).max(1);
        let late = running.iter_mut().map(|own| &mut own.lane).chain(&mut lanes);
        late.filter(|lane| lane.worker != Worker::Search)
            .for_each(|lane| lane.clock = lane.clock.max(lane.start * size));
        let threads = if self.is_auto && !self.referee.is_over() {
            options.jobs.clamp(1, MOST_THREADS)
        } else {
            1
        };
        running.retain(|own| own.lane.group % threads == 0);
        std::thread::scope(|scope| {
            for thread in 1..threads {
                let own = lanes.iter().filter(move |lane| lane.group % threads == thread);
                let work = move || self.steps(own.map(start).collect(), None);
                std::thread::Builder::new()
                    .stack_size(STACK)
                    .spawn_scoped(scope, work)
                    .expect("a thread starts");
            }
            self.steps(running, Some(&mut search));
        });
    }

    fn main_policy(&self) -> usize {
        self.referee.options.policy.unwrap_or_default()
    }

    pub fn into_main_problem(self) -> Option<Problem> {
        let main = self.main_policy();
        self.problems.into_iter().nth(main)?.into_inner()?
    }

    /// The size of that problem, and each engine's rounds and time.
    pub fn statistics(&self) -> Vec<(String, String)> {
        let mut statistics = Vec::new();
        if let Some(Some(Problem { system, .. })) = self.problems[self.main_policy()].get() {
            statistics.push(("invariants sought".to_owned(), system.kappas.len().to_string()));
            statistics.push(("clauses".to_owned(), system.clauses.len().to_string()));
        }
        for (worker, rounds, time) in self.times().iter() {
            statistics.push((
                format!("{} rounds", worker.name()),
                format!("{rounds} in {:.1} ms", time.as_secs_f64() * 1e3),
            ));
        }
        statistics
    }

    fn times(&self) -> MutexGuard<'_, Vec<(Worker, usize, Duration)>> {
        self.times.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn steps(&self, mut running: Vec<Running>, mut search: Option<&mut Search>) {
        while self.step(&mut running, search.as_deref_mut()) {}
    }

    /// Gives one round to one lane. Says whether there was one to give.
    fn step(&self, running: &mut Vec<Running>, search: Option<&mut Search>) -> bool {
        let ready = running.iter().enumerate().filter(|(_, own)| self.is_ready(own));
        let earliest =
            ready.min_by_key(|(_, own)| own.lane.clock).filter(|_| !self.referee.is_over());
        let Some((position, _)) = earliest else { return false };
        let own = &mut running[position];
        let Lane { worker, policy, .. } = own.lane;
        let problem = if worker == Worker::Search { None } else { self.problem(policy) };
        let (started, ticks) = (Instant::now(), smt::ticks());
        let goes_on = match (problem, search) {
            (Some(problem), _) if self.suits(worker, problem) => self.round(own, problem),
            (None, Some(search)) if worker == Worker::Search => self.search(&mut own.lane, search),
            _ => {
                running.remove(position);
                return true;
            }
        };
        let light = self.policies.iter().position(|it| *it == LIGHT).filter(|it| *it != policy);
        let light = light.and_then(|light| self.problems[light].get()?.as_ref());
        let deference = if light.is_some_and(|light| !light.state().is_refuted) { 3 } else { 1 };
        own.lane.clock += (smt::ticks() - ticks + 1) * own.lane.rate * deference;
        if !goes_on {
            running.remove(position);
        }
        let mut times = self.times();
        match times.iter_mut().find(|(own, ..)| *own == worker) {
            Some((_, rounds, time)) => (*rounds, *time) = (*rounds + 1, *time + started.elapsed()),
            None => times.push((worker, 1, started.elapsed())),
        }
        true
    }

    /// A lane that had nothing more to find may have, once another has proved more.
    fn is_ready(&self, own: &Running) -> bool {
        let problem = self.problems[own.lane.policy].get().and_then(Option::as_ref);
        own.exhausted_at
            .is_none_or(|then| problem.is_some_and(|problem| problem.state().version > then))
    }

    fn suits(&self, worker: Worker, problem: &Problem) -> bool {
        let mut parameters = problem.system.kappas.iter().flat_map(|kappa| &kappa.parameters);
        let needs_arrays = self.is_auto && worker == Worker::Engine(Engine::Cells);
        // With no κ, every engine would do the same.
        let is_repeat = self.is_auto && problem.system.kappas.is_empty() && worker != Worker::Guess;
        !problem.state().is_refuted
            && !is_repeat
            && (!needs_arrays || parameters.any(|one| one.sort == Sort::Array))
    }

    fn is_tried(&self, policy: usize) -> bool {
        let Referee { program, options, .. } = self.referee;
        options.policy.map_or_else(|| self.policies[policy].suits(program), |only| only == policy)
    }

    fn problem(&self, policy: usize) -> Option<&Problem> {
        let Referee { program, options, budget, .. } = self.referee;
        let make = || {
            let constraints =
                refine::generate(program, options.checks, self.policies[policy], budget).ok()?;
            let problem = Problem::new(constraints).without_plain_queries(budget);
            let earlier = (0..policy).filter(|earlier| self.is_tried(*earlier));
            earlier
                .filter_map(|earlier| self.problem(earlier))
                .all(|earlier| !problem.is_like(earlier))
                .then_some(problem)
        };
        self.problems[policy].get_or_init(make).as_ref()
    }

    /// Says whether the search is of any more use.
    fn search(&self, lane: &mut Lane, search: &mut Search) -> bool {
        let so_far = lane.clock / lane.rate * STEPS_PER_TICK;
        let steps = (so_far / 4).max(FIRST_STEPS * 4);
        lane.clock += steps / STEPS_PER_TICK * lane.rate;
        !self.advance(search, steps) && !search.is_exhausted() && so_far < MOST_STEPS
    }

    /// Says whether the search has found an answer.
    fn advance(&self, search: &mut Search, steps: u64) -> bool {
        let finding = search.advance(steps);
        self.referee.journal.round(search::NAME, || None).step("Runs", || {
            let result = match finding {
                Some(Finding::Bug(_)) => "one fails",
                Some(Finding::Proof(_)) => "the program's only run ends well",
                None => "none fails",
            };
            vec![format!("in up to {steps} steps of the interpreter, {result}")]
        });
        if matches!(finding, Some(Finding::Proof(_))) && self.times().is_empty() {
            self.try_for_invariants();
        }
        finding.map(|finding| self.referee.accept(finding)).is_some()
    }

    /// A complete run shows nothing of a program's loops, so a small one gets two cheap rounds too.
    fn try_for_invariants(&self) -> Option<()> {
        const MOST_VARIABLES: usize = 300;
        let program = self.referee.program;
        let is_small = program.variables.len() <= MOST_VARIABLES;
        let lanes = lanes(self.referee.options);
        let lane = lanes.into_iter().find(|lane| lane.worker == Worker::Guess)?;
        let problem =
            (is_small && refine::has_loop(program)).then(|| self.problem(lane.policy))??;
        let mut own = Running { lane, method: None, exhausted_at: None, has_restarted: false };
        (0..2)
            .all(|_| !self.referee.budget.is_spent() && self.round(&mut own, problem))
            .then_some(())
    }

    /// Says whether the lane is of any more use.
    fn round(&self, own: &mut Running, problem: &Problem) -> bool {
        let Referee { program, journal, budget, .. } = self.referee;
        let Lane { worker, policy, .. } = own.lane;
        if own.exhausted_at.take().is_some() {
            (own.method, own.has_restarted) = (None, true);
        }
        let is_plain = problem.system.kappas.is_empty();
        let start = || match is_plain {
            true => Some(Box::new(Direct::default()) as _),
            false => worker.method(&self.hints),
        };
        own.method = own.method.take().or_else(start);
        let Some(method) = &mut own.method else { return false };
        let legend = || Arc::new(Legend::new(program, problem, self.policies[policy]));
        let journal = &journal
            .round(worker.name(), || Some(self.legends[policy].get_or_init(legend).clone()));
        // The first round is the cheapest there is, so nothing is gained by cutting it short.
        let longest = if self.times().is_empty() { Duration::MAX } else { self.longest_round };
        let known = problem.state().known.clone();
        let task =
            Task { system: &problem.system, known: &known, budget: &budget.part(longest), journal };
        let progress = method.round(&task);
        let tell = |title, solution: &Solution| match solution.0[..] {
            [] => {
                journal.step("No κ is left", || vec!["each check holds as it stands".to_owned()])
            }
            _ => journal.step(title, || assignment(&problem.system, solution)),
        };
        progress
            .invariants
            .iter()
            .filter(|it| !it.0.is_empty())
            .for_each(|it| tell("Inferred", it));
        if let Some(invariants) = &progress.invariants
            && let Ok(Some(solution)) = problem.propose(invariants, budget)
        {
            tell("Solution", &solution);
            self.referee.judge_solution(
                policy,
                &problem.constraints,
                &problem.for_constraints(&solution),
                worker.name(),
            );
        }
        if let Some(inputs) = &progress.suspect {
            problem.state().is_refuted |= method.is_exact();
            let fuel =
                if worker == Worker::Accelerate { 16 * SUSPECT_STEPS } else { SUSPECT_STEPS };
            self.referee.judge_inputs(inputs, fuel, worker.name());
        }
        own.exhausted_at = progress.exhausted.then(|| problem.state().version);
        !progress.exhausted || self.is_auto && !own.has_restarted && !worker.only_seeks_bugs()
    }
}
