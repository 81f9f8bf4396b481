//! Why a typing rule may give no type, and the limits on the work of one pass.

use crate::anf::Program;
use crate::budget::Budget;

/// What a typing rule gives: its result, or the reason why nothing follows it.
pub type Flow<T> = Result<T, Stop>;

/// Each ends only the branch that is being checked. The last two also spoil the whole pass, which
/// [`Speculation`](super::speculation::Speculation) and [`Fuel`] remember, so a rule that checks a
/// side condition may drop the reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Stop {
    /// No run gets past this point: it fails, raises, jumps or is left out.
    Unreachable,
    /// A speculation proved false. The pass goes on, to find any others, and is then made again.
    Refuted,
    /// The fuel or the time is spent.
    Exhausted,
}

/// In steps. A pass of this length takes seconds, and no engine could use its clauses.
const MOST_STEPS: usize = 4_000_000;
/// In constraints. Slicing more would use up a file's default time by itself.
const MOST_CONSTRAINTS: usize = 200_000;
/// In steps. Reading the clock costs about as much as a step, so it is done seldom.
const STEPS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 1024;

/// The work that a pass may still do. A step is one expression, or one case of a value.
#[derive(Clone, Copy)]
pub struct Fuel<'p> {
    budget: &'p Budget,
    steps: usize,
    most_templates: usize,
}

impl<'p> Fuel<'p> {
    pub fn full(budget: &'p Budget) -> Fuel<'p> {
        Fuel::steps(MOST_STEPS, budget)
    }

    pub fn steps(steps: usize, budget: &'p Budget) -> Fuel<'p> {
        Fuel { budget, steps, most_templates: usize::MAX }
    }

    /// Enough for any small program, and for copies that stay linear in the size of a large one.
    pub fn in_proportion(program: &Program, budget: &'p Budget) -> Fuel<'p> {
        const BASE_STEPS: usize = 200_000;
        const STEPS_PER_VARIABLE: usize = 30;
        const BASE_TEMPLATES: usize = 400;
        /// A call's copy has one for its arguments, its result and its exception.
        const TEMPLATES_PER_CALL: usize = 3;
        Fuel {
            budget,
            steps: BASE_STEPS + STEPS_PER_VARIABLE * program.variables.len(),
            most_templates: BASE_TEMPLATES + TEMPLATES_PER_CALL * program.calls.len(),
        }
    }

    pub fn budget(&self) -> &'p Budget {
        self.budget
    }

    pub fn is_spent(&self) -> bool {
        self.steps == 0
    }

    /// Takes one step, in a pass that has made so many templates and constraints.
    pub fn spend(&mut self, templates: usize, constraints: usize) -> Flow<()> {
        self.steps = self.steps.saturating_sub(1);
        if templates > self.most_templates
            || constraints > MOST_CONSTRAINTS
            || self.steps.is_multiple_of(STEPS_BETWEEN_LOOKS_AT_THE_CLOCK) && self.budget.is_spent()
        {
            self.steps = 0;
        }
        if self.is_spent() { Err(Stop::Exhausted) } else { Ok(()) }
    }

    /// Gives up if a formula has so many nodes that no solver could take it.
    pub fn admit_formula(&mut self, size: usize) {
        if size > MOST_STEPS {
            self.steps = 0;
        }
    }
}

/// Runs `work` with enough stack: the rules nest as deeply as the program's calls do.
pub fn grow<T>(work: impl FnOnce() -> T) -> T {
    /// In bytes: more than the frames between two calls of `grow` take, and a new segment's size.
    const RED_ZONE: usize = 256 << 10;
    const SEGMENT: usize = 8 << 20;
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}
