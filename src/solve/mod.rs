//! The engines that look for a proof or a bug, and the order in which they are tried.
//!
//! An engine only proposes. Every verdict comes from [`certify`](crate::certify).

mod accelerate;
mod boolean;
mod candidates;
mod cegar;
mod cells;
mod domains;
pub mod emit;
mod fixpoint;
pub mod infer;
pub mod journal;
mod lanes;
pub mod legend;
mod liquid;
mod method;
mod mine;
mod minimise;
mod polynomial;
mod portfolio;
mod problem;
mod recall;
mod referee;
pub mod search;
mod simulate;
mod spacer;
mod uncalled;
mod unknown;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::anf::{CheckSet, Notation, Program};
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::refine::Policy;
use crate::smt;
use crate::source::Diagnostic;
use journal::{Event, Journal};
pub use lanes::PLANS;
use portfolio::Portfolio;
pub use recall::Memory;
use referee::{Answer, Referee};

/// The time allowed, after the budget, for saying what is unproved.
const TIME_TO_REPORT: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Options {
    pub checks: CheckSet,
    pub engine: Engine,
    /// An engine that `auto` leaves out.
    pub without: Option<Engine>,
    /// The only way of making constraints to try, as a position in [`PLANS`].
    pub policy: Option<usize>,
    /// The most threads that may work at once.
    pub jobs: usize,
    /// Whether SAFE should come with its proof as SMT-LIB.
    pub certificate: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum Engine {
    Auto,
    Liquid,
    Cegar,
    Affine,
    Polyhedra,
    Tree,
    Boolean,
    Cells,
    Spacer,
}

impl Engine {
    pub const ALL: [Engine; 9] = [
        Engine::Auto,
        Engine::Liquid,
        Engine::Cegar,
        Engine::Affine,
        Engine::Polyhedra,
        Engine::Tree,
        Engine::Boolean,
        Engine::Cells,
        Engine::Spacer,
    ];

    /// The word for this engine in `--engine` and in a report.
    pub fn name(self) -> &'static str {
        match self {
            Engine::Auto => "auto",
            Engine::Liquid => "liquid",
            Engine::Cegar => "cegar",
            Engine::Affine => "affine",
            Engine::Polyhedra => "polyhedra",
            Engine::Tree => "tree",
            Engine::Boolean => "boolean",
            Engine::Cells => "cells",
            Engine::Spacer => "spacer",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub verdict: Verdict,
    /// The engine that found the answer.
    pub engine: Option<&'static str>,
    /// Warnings, and what is unproved. A counterexample has a diagnostic of its own.
    pub diagnostics: Vec<Diagnostic>,
    pub statistics: Vec<(String, String)>,
}

pub fn verify(program: &Program, options: &Options, memory: &Memory, budget: &Budget) -> Outcome {
    conclude(Referee::new(program, options, &Journal::default(), memory, budget), |_| {})
}

/// The same, afresh and on one thread, with the story of the search. So that it can be followed, a
/// single engine stays longer with each set of constraints. For OCaml, the CEGAR loop begins with
/// a template for every function, as in the paper, since otherwise only recursion has κs.
///
/// Z3 may not stop when it is told to. Its thread is then left behind, so that the story is not lost.
pub fn narrate(
    program: &Arc<Program>,
    options: &Options,
    budget: &Budget,
) -> (Outcome, Vec<Event>) {
    let (options, journal) = (Options { jobs: 1, ..*options }, Journal::recording());
    let is_cegar_for_ml = options.engine == Engine::Cegar && program.notation == Notation::Ml;
    let prepare = move |portfolio: &mut Portfolio| {
        portfolio.patience = if options.engine == Engine::Auto { 0 } else { 1_000_000 };
        if is_cegar_for_ml && options.policy.is_none() {
            portfolio.policies.rotate_right(1);
            portfolio.policies[0] = Policy::PAPER;
        }
    };
    let (sender, receiver) = mpsc::channel();
    let (program, own, allowed) = (program.clone(), journal.clone(), budget.clone());
    let search = move || {
        let memory = Memory::default();
        _ = sender
            .send(conclude(Referee::new(&program, &options, &own, &memory, &allowed), prepare));
    };
    let thread = std::thread::Builder::new()
        .stack_size(portfolio::STACK)
        .spawn(search)
        .expect("a thread starts");
    let outcome =
        receiver.recv_timeout(budget.remaining() + TIME_TO_REPORT * 3 / 2).unwrap_or_else(|why| {
            if why == RecvTimeoutError::Disconnected {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
            Outcome {
                verdict: Verdict::Unknown,
                engine: None,
                diagnostics: vec![],
                statistics: vec![],
            }
        });
    (outcome, journal.events())
}

fn conclude(referee: Referee, prepare: impl FnOnce(&mut Portfolio)) -> Outcome {
    let (program, queries_before) = (referee.program, smt::queries());
    let mut portfolio = Portfolio::new(&referee);
    prepare(&mut portfolio);
    portfolio.run();
    let mut statistics = portfolio.statistics();
    statistics.push(("Z3 queries".to_owned(), (smt::queries() - queries_before).to_string()));
    let problem = portfolio.into_main_problem();
    let (verdict, engine, diagnostics) = match referee.into_answer() {
        Some(Answer { verdict, engine, uncalled }) => {
            let warnings = uncalled.iter().map(|function| uncalled::warning(program, *function));
            (verdict, Some(engine), warnings.collect())
        }
        None => {
            let unproved =
                |problem| unknown::unproved(program, &problem, &Budget::new(TIME_TO_REPORT));
            (Verdict::Unknown, None, problem.map_or(Vec::new(), unproved))
        }
    };
    Outcome { verdict, engine, diagnostics, statistics }
}
