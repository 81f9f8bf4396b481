//! The stages between the core and a verdict, as text.

use crate::anf::{CheckSet, Program};
use crate::budget::{Budget, Stopped};
use crate::horn::{Journal, Problem, Task, boolean};
use crate::logic::smtlib;
use crate::refine::{self, Policy};

/// With one template for each function.
pub fn constraints(
    program: &Program,
    checks: CheckSet,
    budget: &Budget,
) -> Result<String, Stopped> {
    Ok(refine::print::constraints(
        program,
        &refine::generate(program, checks, Policy::PAPER, budget)?,
    ))
}

/// The clauses that are tried first, before any is sliced or simplified.
pub fn horn(program: &Program, checks: CheckSet, budget: &Budget) -> Result<String, Stopped> {
    Ok(smtlib::horn(
        refine::generate(program, checks, Policy { sliced: false, ..Policy::DEFAULT }, budget)?
            .system(),
    ))
}

pub fn boolean(program: &Program, checks: CheckSet, budget: &Budget) -> Result<String, Stopped> {
    let problem =
        Problem::new(refine::generate(program, checks, Policy::DEFAULT, budget)?.system());
    let known = problem.state().known.clone();
    Ok(boolean::program(&Task {
        system: &problem.system,
        known: &known,
        budget,
        journal: &Journal::default(),
    }))
}
