//! How each kind of value is said in the logic. A theory makes terms, and checks no code.

pub mod arithmetic;
pub mod equality;
pub mod measures;
pub mod memory;
pub mod sets;
pub mod strings;
