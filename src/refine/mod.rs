//! Liquid types: templates with κ-variables, and the constraints that a program puts on them. Knows
//! no solver, and no source language but for its notation.
//!
//! A proof rests on this module: if its clauses have a solution, no run fails. ARCHITECTURE.md has
//! the map of its rooms.

mod builder;
mod constraints;
pub mod definition;
mod environment;
mod facts;
mod hints;
mod policy;
mod rules;
pub mod shape;
mod slice;
mod speculation;
mod stop;
#[cfg(test)]
mod tests;
mod theory;
mod value;

pub use constraints::{Binder, Constraints, Obligation};
pub use hints::hints;
pub use policy::{Contents, Copies, Policy};

use crate::anf::{CheckSet, Program};
use crate::budget::{Budget, Stopped};
use facts::{LARGEST_COPY, ProgramFacts};
use rules::{Generator, Setting};
use stop::Fuel;

/// `Cons(∅, program)`, split into Horn clauses. Stops if they would be too large.
pub fn generate(
    program: &Program,
    checks: CheckSet,
    policy: Policy,
    budget: &Budget,
) -> Result<Constraints, Stopped> {
    // Copies of functions are more precise. If they outgrow the program, as few as can be are made.
    let attempts = [(LARGEST_COPY, Fuel::in_proportion(program, budget)), (0, Fuel::full(budget))];
    for (largest_copy, fuel) in attempts {
        let facts = &ProgramFacts::of(program, largest_copy);
        let setting = Setting { program, facts, checks, policy, is_isolated: false };
        if let Ok((generator, ())) = Generator::passes(setting, fuel, Generator::whole_program) {
            return generator.finish();
        }
    }
    Err(Stopped)
}

/// Whether the user wrote a loop.
pub fn has_loop(program: &Program) -> bool {
    ProgramFacts::of(program, 0).has_loop
}
