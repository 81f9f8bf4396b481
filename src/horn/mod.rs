//! The engines that solve Horn clauses, or show that they have no solution.
//!
//! They know clauses and Z3, and nothing of what the clauses were made from. An [`Engine`] only
//! proposes: a [`Problem`] keeps the part of a proposal that is inductive, for the others to build on.

mod engine;
mod journal;
mod kinds;
mod labels;
mod problem;

// The engines.
mod accelerate;
mod bmc;
pub mod boolean;
mod cegar;
mod cells;
mod domains;
pub mod liquid;
mod polynomial;
mod spacer;

// What they share.
mod inductive;
mod minimise;
mod repair;
mod simulate;
mod unrolling;
mod worklist;

pub use engine::{Engine, Inputs, Progress, Task};
pub use inductive::{inductive_part, open_queries};
pub use journal::{Journal, Step};
pub use kinds::EngineKind;
pub use labels::{CheckLabel, ClauseLabel, KappaLabel, Labels};
pub use problem::Problem;
pub use repair::repair;
