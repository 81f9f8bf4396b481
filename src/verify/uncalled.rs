//! The warning that goes with SAFE for each function that no run calls.

use crate::anf::{Program, Var};
use crate::budget::Budget;
use crate::refine::Constraints;
use crate::smt::Solver;
use crate::source::Diagnostic;

/// Z3's steps for asking whether one function is called. The verdict is waiting, and giving up only
/// costs a warning.
const EFFORT: u32 = 20_000;
/// The functions that Z3 is asked about, for the same reason.
const MOST_ASKED: usize = 100;

/// Those that nothing mentions, and those that are called only under conditions that cannot hold.
pub fn uncalled(constraints: &Constraints, budget: &Budget) -> Vec<Var> {
    let mut solver = Solver::with_effort(budget, EFFORT);
    let (plain, guarded): (Vec<_>, Vec<_>) =
        constraints.calls.iter().partition(|(_, when)| when.as_bool().is_some());
    let never = plain.into_iter().filter(|(_, when)| when.is_false());
    let impossible =
        guarded.into_iter().take(MOST_ASKED).filter(|(_, when)| solver.allows(when) == Ok(false));
    never.chain(impossible).map(|(function, _)| *function).collect()
}

pub fn warning(program: &Program, function: Var) -> Diagnostic {
    let variable = program.variable(function);
    let name = variable.name.as_ref().map_or("this function".to_owned(), |it| format!("`{it}`"));
    Diagnostic::warning("unchecked", format!("{name} was not checked"))
        .label(variable.span, "no run calls it")
}
