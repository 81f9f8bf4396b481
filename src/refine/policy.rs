//! The choices in making constraints.

use crate::anf::{Program, Type};

/// In variables of the program. Each loop that turns out not to unfold costs one more pass, which a
/// larger program cannot afford.
const MOST_VARIABLES_UNFOLDED: usize = 3_000;

/// Each policy is sound. They differ in what they can prove, and in how hard that is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub copies: Copies,
    /// Whether tail recursion gets an invariant, and not a precondition and a postcondition.
    pub loops: bool,
    /// Whether a loop or a recursion that constants bound is checked turn by turn, with no κ.
    pub unfolds: bool,
    /// Whether an array of scalars is a logical array, and not a type for all its elements.
    pub cells: bool,
    pub contents: Contents,
    /// Whether unsigned arithmetic may wrap. If not, that it does not is one more thing to prove.
    pub wraps: bool,
    /// Whether two calls that one check depends on get a κ for both together.
    pub pairs: bool,
    /// Whether a long environment keeps only the facts about values that are looked at later. If
    /// not, the clauses of a long sequence take space that grows as its square.
    pub forgets: bool,
    /// Whether to leave out what no check depends on, and to eliminate the κs that are not
    /// recursive.
    pub sliced: bool,
}

/// What a proof may say of the elements of data, and of what arrays and shared references hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Nothing,
    /// How they relate to the values that they are computed from or compared with.
    Related,
    /// How they relate to anything in scope, and what the head of a list is.
    Anything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Copies {
    /// One template for each function, as in the paper.
    None,
    /// One for each call site, as far as size allows.
    PerCall,
}

impl Policy {
    /// Whether the program has what this policy treats differently from the default.
    pub fn suits(self, program: &Program) -> bool {
        let has =
            |test: fn(&Type) -> bool| program.variables.iter().any(|variable| test(&variable.ty));
        (!self.unfolds || program.variables.len() <= MOST_VARIABLES_UNFOLDED)
            && (self.wraps || has(|ty| matches!(ty, Type::Int(kind) if !kind.signed)))
            && (self.contents == Contents::Related
                || has(|ty| matches!(ty, Type::Data(..) | Type::Array(_) | Type::Ref(_))))
    }

    pub const DEFAULT: Policy = Policy {
        copies: Copies::PerCall,
        loops: true,
        unfolds: false,
        cells: true,
        contents: Contents::Related,
        wraps: true,
        pairs: false,
        forgets: true,
        sliced: true,
    };
    /// As in Jhala and Majumdar's paper.
    pub const PAPER: Policy =
        Policy { copies: Copies::None, loops: false, sliced: false, ..Policy::DEFAULT };
}
