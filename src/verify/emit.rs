//! The stages between the core and a verdict, as text.

use super::options::{Options, PolicyName};
use crate::anf::Program;
use crate::budget::{Budget, Stopped};
use crate::horn::{Journal, Problem, Task, boolean};
use crate::logic::smtlib;
use crate::present;
use crate::refine::{self, Constraints, Policy};

/// By default, with one template for each function.
pub fn constraints(
    program: &Program,
    options: &Options,
    budget: &Budget,
) -> Result<String, Stopped> {
    Ok(present::constraints::text(program, &generate(program, options, Policy::PAPER, budget)?))
}

/// By default, the clauses that are tried first, before any is sliced or simplified.
pub fn horn(program: &Program, options: &Options, budget: &Budget) -> Result<String, Stopped> {
    Ok(smtlib::horn(
        generate(program, options, Policy { sliced: false, ..Policy::DEFAULT }, budget)?.system(),
    ))
}

pub fn boolean(program: &Program, options: &Options, budget: &Budget) -> Result<String, Stopped> {
    let problem = Problem::new(generate(program, options, Policy::DEFAULT, budget)?.system());
    let known = problem.state().known.clone();
    Ok(boolean::program(&Task {
        system: &problem.system,
        known: &known,
        budget,
        journal: &Journal::default(),
    }))
}

/// Under `--policy`, exactly the constraints that a check would solve.
fn generate(
    program: &Program,
    options: &Options,
    default: Policy,
    budget: &Budget,
) -> Result<Constraints, Stopped> {
    let policy = options.policy.map_or(default, PolicyName::policy);
    refine::generate(program, options.checks, policy, budget)
}
