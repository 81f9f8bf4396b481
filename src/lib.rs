//! lqc proves that an OCaml or C program cannot fail, or shows the input on which it does.

mod budget;
mod source;

mod anf;
mod c;
mod logic;
mod ml;
mod smt;

mod present;
mod refine;

mod certify;
mod horn;
mod search;
mod summary;
mod verify;

mod analysis;
mod report;
mod worker;

mod api;
mod book;
mod cli;
mod lsp;
mod repl;

pub use api::{Options, check};
#[doc(hidden)]
pub use cli::main;
pub use report::{Report, Verdict};
