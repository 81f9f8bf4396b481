//! Generated programs with assertions that are nearly true, and their runs under the real compilers.

mod features;
mod ocaml;
mod ocaml_exports;
mod ocaml_forms;
pub mod real;
pub mod sketch;
mod small_c;
