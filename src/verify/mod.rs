//! The driver: from a program to a verdict.
//!
//! The [`schedule`] lists lanes, each an engine on one [`encoding`] of the program as Horn clauses.
//! The [`portfolio`] gives them [`rounds`] by turns. An engine only proposes: the [`judge`] takes
//! each proposal to [`certify`](crate::certify), which every verdict comes from.

mod count;
mod describe;
pub mod emit;
mod encoding;
mod judge;
mod options;
mod portfolio;
mod reuse;
mod rounds;
mod schedule;
mod skipped;
mod story;
#[cfg(test)]
mod tests;
mod uncalled;
mod unproved;
mod unreturning;
mod untried;
mod wrapping;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::anf::Program;
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::refine::{self, Policy};
use crate::smt;
use crate::source::Diagnostic;
pub use describe::Description;
use encoding::{Encoding, Encodings};
pub use judge::Finder;
use judge::{Answer, Judge};
pub use options::{EngineChoice, Options, PolicyName};
use portfolio::{Portfolio, Usage};
pub use reuse::ProofCache;
use rounds::Rounds;
use story::Recorder;
pub use story::Round;

/// The time allowed, after the budget, for saying what is unproved.
const TIME_TO_REPORT: Duration = Duration::from_millis(200);

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub verdict: Verdict,
    pub finder: Option<Finder>,
    /// The user's checks that a SAFE is about.
    pub checks_proved: usize,
    /// Warnings, and what is unproved. A counterexample has a diagnostic of its own.
    pub diagnostics: Vec<Diagnostic>,
    pub statistics: Vec<(String, String)>,
}

impl Outcome {
    fn unknown(diagnostics: Vec<Diagnostic>, statistics: Vec<(String, String)>) -> Outcome {
        Outcome {
            verdict: Verdict::Unknown,
            finder: None,
            checks_proved: 0,
            diagnostics,
            statistics,
        }
    }
}

pub fn verify(
    program: &Program,
    options: &Options,
    proofs: &ProofCache,
    budget: &Budget,
) -> Outcome {
    run(program, options, proofs, &Recorder::default(), budget)
}

/// The same, afresh and on one thread, with the story of the search.
///
/// Z3 may not stop when it is told to. Its thread is then left behind, so that the story is not lost.
pub fn narrate(
    program: &Arc<Program>,
    options: &Options,
    budget: &Budget,
) -> (Outcome, Vec<Round>) {
    let (options, recorder) = (Options { jobs: 1, ..*options }, Recorder::recording());
    let (sender, receiver) = mpsc::channel();
    let (program, own, allowed) = (program.clone(), recorder.clone(), budget.clone());
    let work = move || {
        _ = sender.send(run(&program, &options, &ProofCache::default(), &own, &allowed));
    };
    let thread = std::thread::Builder::new()
        .stack_size(portfolio::STACK)
        .spawn(work)
        .expect("a thread starts");
    let outcome =
        receiver.recv_timeout(budget.remaining() + TIME_TO_REPORT * 3 / 2).unwrap_or_else(|why| {
            if why == RecvTimeoutError::Disconnected {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
            Outcome::unknown(Vec::new(), Vec::new())
        });
    (outcome, recorder.rounds())
}

fn run(
    program: &Program,
    options: &Options,
    proofs: &ProofCache,
    recorder: &Recorder,
    budget: &Budget,
) -> Outcome {
    let race = |options: &Options| run_portfolio(program, options, proofs, recorder, budget);
    let mut outcome = skipped::around_skipped(program, options, budget, race);
    if let Verdict::Safe(_) = outcome.verdict {
        let is_safe = |program: &Program, options: &Options, budget: &Budget| {
            let (proofs, recorder) = Default::default();
            let outcome = run_portfolio(program, options, &proofs, &recorder, budget);
            matches!(outcome.verdict, Verdict::Safe(_))
        };
        outcome.diagnostics.extend(wrapping::warning(program, options.checks, budget));
        outcome.diagnostics.extend(untried::warnings(program, options.checks, budget));
        outcome.diagnostics.extend(unreturning::warnings(program, options, budget, is_safe));
    }
    outcome
}

fn run_portfolio(
    program: &Program,
    options: &Options,
    proofs: &ProofCache,
    recorder: &Recorder,
    budget: &Budget,
) -> Outcome {
    // The judge cancels this part when it has an answer, and leaves the caller's budget alone.
    let (budget, queries_before) = (&budget.part(Duration::MAX), smt::queries());
    let mut encodings = Encodings::new(program, options.checks, budget);
    let lanes = schedule::lanes(program, options, &mut encodings);
    let rounds = Rounds {
        program,
        checks: options.checks,
        hints: refine::hints(program),
        encodings,
        judge: Judge::new(options.certificate, budget),
        proofs,
        recorder,
        budget,
    };
    let usage = Portfolio::new(options, &lanes, &rounds).run();
    let first = lanes.first().and_then(|lane| rounds.encodings.made(lane.policy));
    let statistics = statistics(first, &usage, smt::queries() - queries_before);
    match rounds.judge.into_answer() {
        Some(Answer { verdict, finder, uncalled }) => {
            let warnings = uncalled.iter().map(|function| uncalled::warning(program, *function));
            let checks_proved = match verdict {
                Verdict::Safe(_) => count::proved_checks(program, options.checks, &uncalled),
                _ => 0,
            };
            let diagnostics = warnings.collect();
            Outcome { verdict, finder: Some(finder), checks_proved, diagnostics, statistics }
        }
        None => {
            // One template for all of a function's calls would leave more checks open than need be.
            let best = rounds.encodings.made(Policy::DEFAULT).or(first);
            let unproved = |best| unproved::unproved(program, best, &Budget::new(TIME_TO_REPORT));
            let diagnostics = best.map_or(Vec::new(), unproved);
            Outcome::unknown(diagnostics, statistics)
        }
    }
}

/// The size of the problem, each engine's rounds and time, and the work that Z3 was given.
fn statistics(encoding: Option<&Encoding>, usage: &[Usage], queries: u64) -> Vec<(String, String)> {
    let mut statistics = Vec::new();
    if let Some(system) = encoding.map(|encoding| &encoding.problem.system) {
        statistics.push(("invariants sought".to_owned(), system.kappas.len().to_string()));
        statistics.push(("clauses".to_owned(), system.clauses.len().to_string()));
    }
    for Usage { engine, rounds, time } in usage {
        let spent = format!("{rounds} in {:.1} ms", time.as_secs_f64() * 1e3);
        statistics.push((format!("{engine} rounds"), spent));
    }
    statistics.push(("Z3 queries".to_owned(), queries.to_string()));
    statistics
}
