//! Runs the engines by turns, on one thread or several, until one's answer is certified.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::journal::Journal;
use super::lanes::{Lane, POLICIES, Worker, lanes};
use super::method::{Inputs, Method, Progress, Task};
use super::problem::Problem;
use super::search::{self, Finding, Search};
use super::{Engine, Options, cegar};
use crate::anf::interpret::Code;
use crate::anf::{InputId, Program, Var};
use crate::budget::Budget;
use crate::certify::{self, Verdict};
use crate::logic::{Solution, Sort, Term};
use crate::{refine, smt};

/// The interpreter's steps before any constraint is made, and in all.
const FIRST_STEPS: u64 = 20_000;
const MOST_STEPS: u64 = 400_000_000;
/// So many of the interpreter's steps take as long as one of Z3's.
const STEPS_PER_TICK: u64 = 20;
/// The stack of each further thread. Only the part that is used costs memory.
const STACK: usize = 256 << 20;

pub struct Portfolio<'a> {
    program: &'a Program,
    options: &'a Options,
    journal: &'a Journal,
    /// Cancelled by the first answer.
    budget: Budget,
    longest_round: Duration,
    hints: Vec<Term>,
    /// For each policy, unless it gives what an earlier one does, or too much.
    problems: [OnceLock<Option<Problem>>; POLICIES.len()],
    answer: OnceLock<Answer>,
    /// A complete run has no certificate, so if one is wanted, the engines get a while longer.
    fallback: OnceLock<(Answer, Budget)>,
    times: Mutex<Vec<(&'static str, usize, Duration)>>,
}

pub struct Answer {
    pub verdict: Verdict,
    pub engine: &'static str,
    pub uncalled: Vec<Var>,
}

/// A lane on the thread that runs it.
struct Running {
    lane: Lane,
    method: Option<Box<dyn Method>>,
    /// How much was known when the lane last had nothing more to find.
    exhausted_at: Option<usize>,
    restarts: usize,
}

impl<'a> Portfolio<'a> {
    pub fn new(
        program: &'a Program,
        options: &'a Options,
        journal: &'a Journal,
        budget: &Budget,
    ) -> Portfolio<'a> {
        Portfolio {
            program,
            options,
            journal,
            budget: budget.part(Duration::MAX),
            longest_round: if options.engine == Engine::Auto {
                budget.remaining() / 4
            } else {
                Duration::MAX
            },
            hints: refine::hints(program),
            problems: Default::default(),
            answer: OnceLock::new(),
            fallback: OnceLock::new(),
            times: Mutex::default(),
        }
    }

    /// The cheap first steps are taken alone, since a thread costs more than most programs do.
    pub fn run(&mut self) -> Option<Answer> {
        let code = Code::new(self.program);
        let mut search = Search::new(&code, self.options.checks, &self.budget);
        let lanes = lanes(self.options.engine, self.options.without);
        let mut running: Vec<Running> = lanes.iter().map(|lane| Running::new(*lane)).collect();
        if self.options.engine == Engine::Auto {
            self.search(&mut search, FIRST_STEPS);
        }
        self.step(&mut running, Some(&mut search));
        let threads =
            if self.options.engine == Engine::Auto { self.options.jobs.clamp(1, 4) } else { 1 };
        if !self.budget.is_spent() {
            let this = &*self;
            running.retain(|own| own.lane.group % threads == 0);
            std::thread::scope(|scope| {
                for thread in 1..threads {
                    let own = lanes.iter().filter(move |lane| lane.group % threads == thread);
                    let work =
                        move || this.steps(own.map(|lane| Running::new(*lane)).collect(), None);
                    std::thread::Builder::new()
                        .stack_size(STACK)
                        .spawn_scoped(scope, work)
                        .expect("a thread starts");
                }
                this.steps(running, Some(&mut search));
            });
        }
        self.answer.take().or(self.fallback.take().map(|(answer, _)| answer))
    }

    /// The problem of the default policy, or the first if that is the same or was not made.
    pub fn main_problem(&self) -> Option<&Problem> {
        self.problems[..2].iter().rev().find_map(|problem| problem.get()?.as_ref())
    }

    /// The size of the first problem, and each engine's rounds and time.
    pub fn statistics(&self) -> Vec<(String, String)> {
        let mut statistics = Vec::new();
        if let Some(Problem { system, .. }) = self.main_problem() {
            statistics.push(("invariants sought".to_owned(), system.kappas.len().to_string()));
            statistics.push(("clauses".to_owned(), system.clauses.len().to_string()));
        }
        for (engine, rounds, time) in
            self.times.lock().unwrap_or_else(PoisonError::into_inner).iter()
        {
            statistics.push((
                format!("{engine} rounds"),
                format!("{rounds} in {:.1} ms", time.as_secs_f64() * 1e3),
            ));
        }
        statistics
    }

    fn steps(&self, mut running: Vec<Running>, mut search: Option<&mut Search>) {
        while self.step(&mut running, search.as_deref_mut()) {}
    }

    /// Gives one round to one lane. Says whether there was one to give.
    fn step(&self, running: &mut Vec<Running>, search: Option<&mut Search>) -> bool {
        let is_over = self.fallback.get().map_or(&self.budget, |(_, grace)| grace).is_spent();
        let ready = running.iter().enumerate().filter(|(_, own)| self.is_ready(own));
        let Some((position, _)) = ready.min_by_key(|(_, own)| own.lane.clock).filter(|_| !is_over)
        else {
            return false;
        };
        let (own, started, ticks) = (&mut running[position], Instant::now(), smt::ticks());
        let worker = own.lane.worker;
        let goes_on = match (worker, search) {
            (Worker::Search, Some(search)) => {
                let steps =
                    (own.lane.clock * STEPS_PER_TICK / own.lane.rate / 4).max(FIRST_STEPS * 4);
                own.lane.clock += steps / STEPS_PER_TICK * own.lane.rate;
                self.search(search, steps);
                !search.is_exhausted()
                    && self.fallback.get().is_none()
                    && own.lane.clock * STEPS_PER_TICK / own.lane.rate < MOST_STEPS
            }
            _ => self.problem(own.lane.policy).is_some_and(|problem| self.round(own, problem)),
        };
        own.lane.clock += (smt::ticks() - ticks + 1) * own.lane.rate;
        if std::env::var_os("LQC_TRACE").is_some() {
            eprintln!(
                "{:>9} policy {} {:>8} ticks {:?}",
                worker.name(),
                own.lane.policy,
                smt::ticks() - ticks,
                started.elapsed()
            );
        }
        if !goes_on {
            running.remove(position);
        }
        let mut times = self.times.lock().unwrap_or_else(PoisonError::into_inner);
        match times.iter_mut().find(|(name, ..)| *name == worker.name()) {
            Some((_, rounds, time)) => (*rounds, *time) = (*rounds + 1, *time + started.elapsed()),
            None => times.push((worker.name(), 1, started.elapsed())),
        }
        true
    }

    /// A lane that had nothing more to find may have, once another has proved more.
    fn is_ready(&self, own: &Running) -> bool {
        let problem = self.problems[own.lane.policy].get().and_then(Option::as_ref);
        own.exhausted_at
            .is_none_or(|then| problem.is_some_and(|problem| problem.state().version > then))
    }

    fn problem(&self, policy: usize) -> Option<&Problem> {
        let make = || {
            let constraints = refine::generate(
                self.program,
                self.options.checks,
                POLICIES[policy].0,
                &self.budget,
            );
            let problem = Problem::new(constraints.ok()?);
            if std::env::var_os("LQC_DUMP").is_some() {
                eprintln!("policy {policy}");
                for clause in &problem.system.clauses {
                    let names = clause.parameter_names(&problem.system);
                    eprintln!(
                        "  {}",
                        crate::logic::readable::clause(&problem.system, clause, &|s| names[&s]
                            .clone())
                    );
                }
            }
            (0..policy)
                .filter_map(|earlier| self.problem(earlier))
                .all(|earlier| !problem.is_like(earlier))
                .then_some(problem)
        };
        self.problems[policy].get_or_init(make).as_ref()
    }

    /// Says whether the lane is of any more use.
    fn round(&self, own: &mut Running, problem: &Problem) -> bool {
        const MOST_RESTARTS: usize = 1;
        let (state, worker) = (problem.state().clone(), own.lane.worker);
        let mut parameters = problem.system.kappas.iter().flat_map(|kappa| &kappa.parameters);
        let needs_arrays =
            worker == Worker::Engine(Engine::Cells) && self.options.engine == Engine::Auto;
        if state.is_refuted || needs_arrays && !parameters.any(|one| one.sort == Sort::Array) {
            return false;
        }
        if own.exhausted_at.take().is_some() {
            (own.method, own.restarts) = (None, own.restarts + 1);
        }
        own.method = own.method.take().or_else(|| worker.method(&self.hints));
        let Some(method) = &mut own.method else { return false };
        self.journal.round(worker.name());
        let budget = self.budget.part(self.longest_round);
        let task = Task {
            system: &problem.system,
            known: &state.known,
            budget: &budget,
            journal: self.journal,
        };
        let progress = if problem.system.kappas.is_empty() {
            without_recursion(problem, &task)
        } else {
            method.round(&task)
        };
        if let Some(invariants) = &progress.invariants
            && let Ok(Some(solution)) = problem.propose(invariants, &self.budget)
        {
            self.certify(problem, &solution, worker.name());
        }
        if let Some(inputs) = &progress.suspect {
            problem.state().is_refuted = true;
            self.follow(inputs, worker.name());
        }
        own.exhausted_at = progress.exhausted.then(|| problem.state().version);
        !progress.exhausted
            || own.restarts < MOST_RESTARTS
                && self.options.engine == Engine::Auto
                && worker != Worker::Unroll
    }

    fn certify(&self, problem: &Problem, solution: &Solution, engine: &'static str) {
        self.journal.step("Solution", || {
            problem
                .system
                .kappas
                .iter()
                .zip(&solution.0)
                .map(|(kappa, own)| format!("{}: {}", kappa.name, kappa.show(own)))
                .collect()
        });
        let Options { checks, certificate, .. } = *self.options;
        let solution = problem.for_constraints(solution);
        if let Some(safe) = certify::proof(
            self.program,
            checks,
            &problem.constraints,
            &solution,
            certificate,
            &self.budget,
        ) {
            self.finish(Verdict::Safe(safe), engine, problem.constraints.uncalled.clone());
        }
    }

    fn follow(&self, inputs: &Inputs, engine: &'static str) {
        let hint = |(site, value): &(u32, _)| Some((InputId(*site), i128::try_from(value).ok()?));
        let hints: Vec<(InputId, i128)> = inputs.iter().filter_map(hint).collect();
        self.journal.step("Inputs to try", || {
            hints
                .iter()
                .map(|(site, value)| format!("{} = {value}", self.program.input(*site).name))
                .collect()
        });
        if let Some(bug) = search::follow(self.program, self.options.checks, &hints, &self.budget) {
            self.finish(Verdict::Unsafe(bug), engine, Vec::new());
        }
    }

    fn search(&self, search: &mut Search, steps: u64) {
        match search.advance(steps) {
            Some(Finding::Bug(bug)) => self.finish(Verdict::Unsafe(bug), search::NAME, Vec::new()),
            Some(Finding::Proof(run)) if self.options.certificate => {
                let answer = Answer {
                    verdict: Verdict::Safe(run.safe),
                    engine: search::NAME,
                    uncalled: run.uncalled,
                };
                _ = self.fallback.set((answer, self.budget.part(self.longest_round)));
            }
            Some(Finding::Proof(run)) => {
                self.finish(Verdict::Safe(run.safe), search::NAME, run.uncalled)
            }
            None => {}
        }
    }

    fn finish(&self, verdict: Verdict, engine: &'static str, uncalled: Vec<Var>) {
        _ = self.answer.set(Answer { verdict, engine, uncalled });
        self.budget.cancel();
    }
}

/// With no κ left there is nothing to infer: each query is decided as it stands.
fn without_recursion(problem: &Problem, task: &Task) -> Progress {
    let suspect = problem
        .system
        .queries()
        .next()
        .and_then(|_| cegar::Deepening::default().round(task).suspect);
    Progress { invariants: suspect.is_none().then(Solution::default), suspect, exhausted: true }
}

impl Running {
    fn new(lane: Lane) -> Running {
        Running { lane, method: None, exhausted_at: None, restarts: 0 }
    }
}
