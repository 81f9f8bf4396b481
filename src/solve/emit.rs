//! The stages between the core and a verdict, as text.

use super::boolean;
use super::journal::Journal;
use super::method::Task;
use super::problem::Problem;
use crate::anf::{CheckSet, Program};
use crate::budget::{Budget, Stopped};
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
    let problem = Problem::new(refine::generate(program, checks, Policy::DEFAULT, budget)?);
    let known = problem.state().known.clone();
    Ok(boolean::program(&Task {
        system: &problem.system,
        known: &known,
        budget,
        journal: &Journal::default(),
    }))
}
