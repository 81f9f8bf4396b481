//! Terms, linear forms and Horn clauses, with their simplifying and printing. Knows no solver.

mod eliminate;
mod evaluate;
mod guards;
mod horn;
mod instantiate;
mod linear;
#[cfg(test)]
pub mod notation;
mod pair;
pub mod readable;
mod simplify;
pub mod smtlib;
mod subtyping;
mod term;
mod traverse;

pub use dashu_int::IBig;

pub use horn::*;
pub use linear::*;
pub use subtyping::subtyping;
pub use term::*;
