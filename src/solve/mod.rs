//! The engines that look for a proof or a bug, and the order in which they are tried.
//!
//! An engine only proposes. Every verdict comes from [`certify`](crate::certify).

mod boolean;
mod cegar;
mod cells;
mod domains;
pub mod journal;
mod method;
pub mod search;

use std::sync::Arc;

use crate::anf::interpret::Code;
use crate::anf::{CheckSet, Program, Var};
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::source::Diagnostic;
use search::{Finding, Search};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Options {
    pub checks: CheckSet,
    pub engine: Engine,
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

pub fn verify(program: &Arc<Program>, options: &Options, budget: &Budget) -> Outcome {
    const SLICE: u64 = 1 << 20;
    let code = Code::new(program);
    let mut search = Search::new(&code, options.checks, budget);
    let mut finding = None;
    while finding.is_none() && !search.is_exhausted() && !budget.is_spent() {
        finding = search.advance(SLICE);
    }
    let engine = finding.as_ref().map(|_| search::NAME);
    let (verdict, diagnostics) = match finding {
        Some(Finding::Bug(counterexample)) => (Verdict::Unsafe(counterexample), Vec::new()),
        Some(Finding::Proof(run)) => {
            let warnings = run.uncalled.iter().map(|function| never_called(program, *function));
            (Verdict::Safe(run.safe), warnings.collect())
        }
        None => (Verdict::Unknown, Vec::new()),
    };
    Outcome { verdict, engine, diagnostics, statistics: search.statistics() }
}

/// The warning that goes with SAFE for a function that no run calls.
fn never_called(program: &Program, function: Var) -> Diagnostic {
    let variable = program.variable(function);
    let name = variable.name.as_ref().map_or("this function".to_owned(), |it| format!("`{it}`"));
    Diagnostic::warning("unchecked", format!("{name} was not checked"))
        .label(variable.span, "no run calls it")
}
