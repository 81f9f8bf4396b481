//! lqc proves that an OCaml or C program cannot fail, or shows the input on which it does.

#![allow(dead_code)]

mod budget;
mod source;

mod anf;
mod logic;
mod ml;
mod smt;

mod certify;
mod solve;
