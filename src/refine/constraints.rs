//! The result: Horn clauses, and what their κs and queries stand for in the program.

use crate::anf::{CheckId, Role, Type, Var};
use crate::logic::{Goal, Kappa, KappaId, Symbol, System, Term};
use crate::source::Span;

/// Only `refine` makes these, so a solution of their system is a proof about the program.
#[derive(Debug)]
pub struct Constraints {
    pub(super) system: System,
    pub(super) obligations: Vec<Obligation>,
    pub binders: Vec<Binder>,
    /// The κs before slicing, and whether each of their parameters was kept.
    pub unsliced: Vec<(Kappa, Vec<bool>)>,
    /// What the user calls each symbol of the clauses.
    pub names: Vec<Option<String>>,
    /// Each function that the user wrote, and a formula that is satisfiable if a run calls it.
    pub calls: Vec<(Var, Term)>,
}

/// A check at one place.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub check: CheckId,
    /// In the user's code, if any of that leads to the check.
    pub span: Span,
    /// The condition that must hold, unless the place must be unreachable.
    pub needed: Option<Term>,
}

/// A function or a loop of the user's that has templates.
#[derive(Clone, Debug)]
pub struct Binder {
    pub function: Var,
    pub role: Role,
    pub span: Span,
    pub parameters: Vec<Var>,
    pub result: Type,
    pub arguments: KappaId,
    /// A loop has none.
    pub outcome: Option<KappaId>,
    /// The symbols that the first parameters of those κs stand for.
    pub ghosts: Vec<Symbol>,
    /// The variables from outside that the body uses, with their values.
    pub visible: Vec<(String, Term)>,
}

impl Constraints {
    pub fn system(&self) -> &System {
        &self.system
    }

    /// `None` for a goal that is no check of the program's, but a condition of the policy.
    pub fn obligation(&self, goal: Goal) -> Option<&Obligation> {
        self.obligations.get(goal.index())
    }
}
