//! What the user may choose about a check.

use serde::{Deserialize, Serialize};

use crate::anf::CheckSet;
use crate::horn::EngineKind;
use crate::refine::{Contents, Copies, Policy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Options {
    pub checks: CheckSet,
    pub engine: EngineChoice,
    /// An engine that `auto` leaves out.
    pub without: Option<EngineKind>,
    /// The only way of making constraints to try.
    pub policy: Option<PolicyName>,
    /// The most threads that may work at once.
    pub jobs: usize,
    /// Whether SAFE should come with its proof as SMT-LIB.
    pub certificate: bool,
}

impl Options {
    /// The values of `--without`.
    pub const DISPENSABLE: [EngineKind; 7] = [
        EngineKind::Cegar,
        EngineKind::Affine,
        EngineKind::Polyhedra,
        EngineKind::Tree,
        EngineKind::Boolean,
        EngineKind::Cells,
        EngineKind::Spacer,
    ];
}

/// A value of `--engine`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum EngineChoice {
    Auto,
    Only(EngineKind),
}

impl EngineChoice {
    pub const ALL: [EngineChoice; 9] = [
        EngineChoice::Auto,
        EngineChoice::Only(EngineKind::Liquid),
        EngineChoice::Only(EngineKind::Cegar),
        EngineChoice::Only(EngineKind::Affine),
        EngineChoice::Only(EngineKind::Polyhedra),
        EngineChoice::Only(EngineKind::Tree),
        EngineChoice::Only(EngineKind::Boolean),
        EngineChoice::Only(EngineKind::Cells),
        EngineChoice::Only(EngineKind::Spacer),
    ];

    pub fn name(self) -> &'static str {
        match self {
            EngineChoice::Auto => "auto",
            EngineChoice::Only(engine) => engine.name(),
        }
    }
}

/// A value of `--policy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum PolicyName {
    Default,
    Light,
    NoWrap,
    Summaries,
    Pairs,
    Elements,
    Unfolded,
    Shared,
}

impl PolicyName {
    pub const ALL: [PolicyName; 8] = [
        PolicyName::Default,
        PolicyName::Light,
        PolicyName::NoWrap,
        PolicyName::Summaries,
        PolicyName::Pairs,
        PolicyName::Elements,
        PolicyName::Unfolded,
        PolicyName::Shared,
    ];

    pub fn name(self) -> &'static str {
        match self {
            PolicyName::Default => "default",
            PolicyName::Light => "light",
            PolicyName::NoWrap => "no-wrap",
            PolicyName::Summaries => "summaries",
            PolicyName::Pairs => "pairs",
            PolicyName::Elements => "elements",
            PolicyName::Unfolded => "unfolded",
            PolicyName::Shared => "shared",
        }
    }

    pub fn policy(self) -> Policy {
        let default = Policy::DEFAULT;
        let summaries = Policy { loops: false, cells: false, forgets: false, ..default };
        match self {
            PolicyName::Default => default,
            PolicyName::Light => Policy { contents: Contents::Nothing, cells: false, ..default },
            PolicyName::NoWrap => Policy { wraps: false, ..default },
            PolicyName::Summaries => summaries,
            PolicyName::Pairs => Policy { pairs: true, ..summaries },
            PolicyName::Elements => {
                Policy { contents: Contents::Anything, cells: false, ..default }
            }
            PolicyName::Unfolded => Policy { unfolds: true, forgets: false, ..default },
            PolicyName::Shared => Policy { copies: Copies::None, ..summaries },
        }
    }
}
