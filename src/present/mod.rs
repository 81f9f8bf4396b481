//! Constraints and their solutions as the user reads them.

pub mod constraints;
pub mod signature;
pub mod types;
