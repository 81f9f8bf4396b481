//! The rounds of a search for a proof, recorded for `lqc explain`.

use std::sync::{Arc, Mutex, PoisonError};

use super::describe::Description;
use crate::horn::{Journal, Step};

/// One round of one engine. `Steps` is a [`Journal`] while the round may still be under way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Round<Steps = Vec<Step>> {
    pub engine: &'static str,
    /// There are none if the engine only runs the program.
    pub constraints: Option<Arc<Description>>,
    pub steps: Steps,
}

/// Clones share their rounds. The default recorder keeps nothing, and costs nothing.
#[derive(Clone, Default)]
pub struct Recorder(Option<Arc<Mutex<Vec<Round<Journal>>>>>);

impl Recorder {
    pub fn recording() -> Recorder {
        Recorder(Some(Arc::default()))
    }

    /// Begins a round, and gives the journal for its steps.
    pub fn begin(
        &self,
        engine: &'static str,
        constraints: impl FnOnce() -> Option<Arc<Description>>,
    ) -> Journal {
        let Some(rounds) = &self.0 else { return Journal::default() };
        let constraints = constraints();
        let journal = Journal::recording(constraints.as_ref().map(|it| it.labels.clone()));
        let round = Round { engine, constraints, steps: journal.clone() };
        rounds.lock().unwrap_or_else(PoisonError::into_inner).push(round);
        journal
    }

    pub fn rounds(&self) -> Vec<Round> {
        let Some(rounds) = &self.0 else { return Vec::new() };
        let finished = |round: &Round<Journal>| Round {
            engine: round.engine,
            constraints: round.constraints.clone(),
            steps: round.steps.steps(),
        };
        rounds.lock().unwrap_or_else(PoisonError::into_inner).iter().map(finished).collect()
    }
}
