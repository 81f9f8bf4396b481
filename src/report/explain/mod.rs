//! `lqc explain`: the journal of a proof search, as text or a page.

mod escape;
mod glossary;
mod graph;
mod html;
mod listing;
mod story;
mod text;

use serde::{Deserialize, Serialize};

use super::Report;
use crate::anf::{CheckSet, Program};
use crate::verify;
use story::Story;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Form {
    /// The rounds alone, with colour codes. The report belongs after them.
    Text,
    Html,
}

pub fn document(
    form: Form,
    program: &Program,
    checks: CheckSet,
    rounds: &[verify::Round],
    report: &Report,
) -> String {
    match form {
        Form::Text => text::story(&Story::new(rounds, text::ROOM)),
        Form::Html => html::page(&Story::new(rounds, html::ROOM), program, checks, report),
    }
}
