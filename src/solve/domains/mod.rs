//! Abstract interpretation of Horn clauses.

pub mod hull;
mod row;
