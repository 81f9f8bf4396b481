//! The list of engines: each one's name, and how to start it.

use super::accelerate::Accelerate;
use super::bmc::{Bmc, Direct};
use super::boolean::Boolean;
use super::cegar::Cegar;
use super::cells::Cells;
use super::domains;
use super::engine::Engine;
use super::liquid::Liquid;
use super::polynomial::Polynomial;
use super::spacer::Spacer;
use crate::logic::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub enum EngineKind {
    Direct,
    Liquid,
    Guess,
    Polynomial,
    Cegar,
    Unroll,
    Accelerate,
    Affine,
    Polyhedra,
    Tree,
    Boolean,
    Cells,
    Spacer,
}

impl EngineKind {
    /// The word for it on the command line and in a report.
    pub fn name(self) -> &'static str {
        match self {
            EngineKind::Direct => "direct",
            EngineKind::Liquid => "liquid",
            EngineKind::Guess => "guess",
            EngineKind::Polynomial => "polynomial",
            EngineKind::Cegar => "cegar",
            EngineKind::Unroll => "unroll",
            EngineKind::Accelerate => "accelerate",
            EngineKind::Affine => "affine",
            EngineKind::Polyhedra => "polyhedra",
            EngineKind::Tree => "tree",
            EngineKind::Boolean => "boolean",
            EngineKind::Cells => "cells",
            EngineKind::Spacer => "spacer",
        }
    }

    /// `hints` are the user's own qualifiers.
    pub fn start(self, hints: &[Term]) -> Box<dyn Engine> {
        match self {
            EngineKind::Direct => Box::new(Direct::default()),
            EngineKind::Liquid => Box::new(Liquid::new(hints.to_vec(), false)),
            EngineKind::Guess => Box::new(Liquid::new(hints.to_vec(), true)),
            EngineKind::Polynomial => Box::new(Polynomial),
            EngineKind::Cegar => Box::new(Cegar::default()),
            EngineKind::Unroll => Box::new(Bmc::default()),
            EngineKind::Accelerate => Box::new(Accelerate::default()),
            EngineKind::Affine => Box::new(domains::affine()),
            EngineKind::Polyhedra => Box::new(domains::polyhedra()),
            EngineKind::Tree => Box::new(domains::tree()),
            EngineKind::Boolean => Box::new(Boolean::default()),
            EngineKind::Cells => Box::new(Cells::default()),
            EngineKind::Spacer => Box::new(Spacer::default()),
        }
    }
}
