//! The caller's words for the κs, clauses and tags of a system. Engines only copy them to the journal.

use std::collections::{BTreeMap, BTreeSet};

use crate::logic::{Symbol, Term};

/// Its κs and clauses are in the order of the system's.
#[derive(Debug, PartialEq, Eq)]
pub struct Labels {
    pub kappas: Vec<KappaLabel>,
    pub clauses: Vec<ClauseLabel>,
    /// The call that each tag stands for.
    pub tags: BTreeMap<u32, String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct KappaLabel {
    pub name: String,
    pub parameters: Vec<String>,
    /// Such as "the result of sum".
    pub role: String,
}

#[derive(Debug, PartialEq, Eq)]
pub struct ClauseLabel {
    /// As a subtyping constraint.
    pub text: String,
    /// The positions of the κs on its left, and of the one on its right.
    pub uses: BTreeSet<usize>,
    pub defines: Option<usize>,
    /// A query without this is a side condition, such as that a sum does not wrap.
    pub check: Option<CheckLabel>,
    /// What the user calls each symbol.
    pub names: BTreeMap<Symbol, String>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct CheckLabel {
    /// Such as "assert, line 7".
    pub place: String,
    /// Such as "assert (c > 0)".
    pub source: String,
    /// What must hold, in the clause's symbols.
    pub needed: Term,
}

impl Labels {
    /// With its number, and the place of its check.
    pub fn clause(&self, position: usize) -> String {
        let ClauseLabel { text, check, defines, .. } = &self.clauses[position];
        let place = match (check, defines) {
            (Some(check), _) => format!("    [{}]", check.place),
            (None, None) => "    [a side condition]".to_owned(),
            (None, Some(_)) => String::new(),
        };
        format!("({}) {text}{place}", position + 1)
    }
}
