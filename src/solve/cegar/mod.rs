//! Counterexample-guided refinement of qualifiers.

mod analyse;
mod clone;
mod interpolate;
mod partition;
mod trace;
mod unroll;

pub use analyse::{Analysis, analyse, simulate};
pub use unroll::{Case, Child, Node, Unrolling, unroll};
