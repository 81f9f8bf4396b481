//! The definitions that use something that lqc does not model.

use crate::source::{Diagnostic, Severity, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Skipped {
    /// With its module path, or `_` if it defines no name.
    pub name: String,
    /// The whole definition.
    pub span: Span,
    /// What in it is not modelled.
    pub cause: Diagnostic,
    pub reach: Reach,
    /// Whether anything that is checked leads to it.
    pub is_used: bool,
}

/// When a run meets a skipped definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// Only if other code of the program uses it.
    ThroughUses,
    /// The program is a library, whose clients may use it.
    ByClients,
    /// Every run computes it, but it can change nothing that the rest of the run sees.
    InPassing,
    /// Every run computes it, and nothing is known of the state after it.
    ForGood,
}

impl Skipped {
    pub fn warning(&self) -> Diagnostic {
        let subject = if self.name == "_" { "this".to_owned() } else { format!("`{}`", self.name) };
        let warning = Diagnostic {
            severity: Severity::Warning,
            code: "skipped".to_owned(),
            message: format!("{subject} is skipped: {}", self.cause.message),
            ..self.cause.clone()
        };
        match self.reach {
            Reach::ThroughUses | Reach::ByClients => warning,
            Reach::InPassing => {
                warning.note("what follows is checked, on the assumption that this returns")
            }
            Reach::ForGood => {
                warning.note("it may change the program's state, so no run is followed past it")
            }
        }
    }
}
