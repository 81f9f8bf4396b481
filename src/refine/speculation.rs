//! What a pass assumes of the program without having seen all of it.
//!
//! Take `let r = ref 0 in loop (fun () -> incr r)`. At `ref 0` the pass assumes that it can follow
//! the content of `r`. If the closure then flows into a template, that is refuted. The pass is made
//! again, and this time gives `r` an invariant. Refutations only accumulate, so the passes end, and
//! only a pass that refutes nothing gives constraints.

use rustc_hash::{FxHashMap, FxHashSet};

use super::stop::Stop;
use crate::anf::{Type, Var};

#[derive(Default)]
pub struct Speculation {
    refuted: Refuted,
    has_failed: bool,
}

/// The exceptions, found so far, to each thing that a pass assumes.
#[derive(Default)]
pub struct Refuted {
    /// Assumed: an allocation's content can be followed as state. These escape into a template.
    pub escaping: FxHashSet<AllocationSite>,
    /// Assumed: two allocations are different cells. In this entry (`None` is the top level), a
    /// cell of this type comes from outside, and may be any of them.
    pub aliased: FxHashSet<(Type, Option<usize>)>,
    /// Assumed: a function waits for all the arguments that its type has. A function of this type
    /// runs after this many.
    pub arities: FxHashMap<Type, usize>,
    /// Assumed: a cell that a loop or a recursion is given is the same in every turn. These vary.
    pub varying_cells: FxHashSet<ArgumentSite>,
    /// Assumed, when unfolding: a group of functions ends within a few turns. These do not.
    pub unbounded: FxHashSet<Var>,
    /// Assumed: a measure is at least 0. These may be negative.
    pub negative: FxHashSet<Var>,
}

/// A hash of the labels of the calls that lead to a point. It is the same in every pass.
pub type CallString = u64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct AllocationSite {
    pub calls: CallString,
    /// The address of the primitive that allocates, or the number of the input.
    pub identity: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ArgumentSite {
    pub calls: CallString,
    pub function: Var,
    /// Among the deep parts of its arguments.
    pub position: usize,
}

impl Speculation {
    pub fn refuted(&self) -> &Refuted {
        &self.refuted
    }

    pub fn refute(&mut self, record: impl FnOnce(&mut Refuted)) -> Stop {
        record(&mut self.refuted);
        self.has_failed = true;
        Stop::Refuted
    }

    /// Whether this pass has refuted something, so that its constraints are of no use.
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    pub fn for_next_pass(self) -> Speculation {
        Speculation { has_failed: false, ..self }
    }
}
