//! Answers questions about files in a process of its own, so that a hang, a crash or a want of
//! memory costs one answer and nothing more. This is where files are read.

mod answer;
mod child;
mod family;
pub mod load;
mod modules;
mod process;
mod protocol;
mod serve;

pub use answer::{Analyst, on_large_stack};
pub use child::{dismiss_unused, fork_ahead};
pub use process::Worker;
pub use protocol::{Answer, Question, Target, Task};
pub use serve::{COMMAND, serve};
