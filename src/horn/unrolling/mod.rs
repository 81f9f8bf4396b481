//! From a system to a formula: unroll its recursion, clone its clauses for each calling context, and
//! write their trace formula. Every engine that looks for a failing run does it this way.

mod clone;
mod trace;
mod unroll;

pub use clone::{Clones, clone};
pub use trace::{Trace, TraceNode};
pub use unroll::{Case, Child, Node, Unrolling, unroll};

use super::engine::{Inputs, Task};
use crate::budget::Stopped;

/// The inputs on which the unrolling derives `false`, if there are any. Z3 gets `effort` steps.
pub fn find_failure(
    unrolling: &Unrolling,
    effort: u32,
    task: &Task,
) -> Result<Option<Inputs>, Stopped> {
    Trace::new(&clone(task.system, unrolling)).satisfy(effort, task.budget)
}
