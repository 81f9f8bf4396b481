//! The story of a proof search, which the methods tell as they go, for `lqc explain`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::legend::Legend;

/// Clones share their events. The default journal records nothing, and costs nothing.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    events: Option<Arc<Mutex<Vec<Event>>>>,
    legend: Option<Arc<Legend>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A round of the named engine begins. It has no constraints if it only runs the program.
    Round { engine: &'static str, constraints: Option<Arc<Legend>> },
    /// One step of the round, such as "Trace formula", with what it produced.
    Step { title: String, lines: Vec<String> },
}

impl Journal {
    pub fn recording() -> Journal {
        Journal { events: Some(Arc::default()), legend: None }
    }

    /// Begins a round, and gives the journal for its steps.
    pub fn round(
        &self,
        engine: &'static str,
        constraints: impl FnOnce() -> Option<Arc<Legend>>,
    ) -> Journal {
        let Some(mut events) = self.open() else { return Journal::default() };
        let legend = constraints();
        events.push(Event::Round { engine, constraints: legend.clone() });
        Journal { legend, ..self.clone() }
    }

    pub fn step(&self, title: &str, lines: impl FnOnce() -> Vec<String>) {
        if let Some(mut events) = self.open() {
            events.push(Event::Step { title: title.to_owned(), lines: lines() });
        }
    }

    /// A step that is told in the program's words, and so only in a round that has constraints.
    pub fn step_in_words(&self, title: &str, lines: impl FnOnce(&Legend) -> Vec<String>) {
        if let Some(legend) = &self.legend {
            self.step(title, || lines(legend));
        }
    }

    pub fn events(&self) -> Vec<Event> {
        self.open().map_or(Vec::new(), |events| events.clone())
    }

    fn open(&self) -> Option<MutexGuard<'_, Vec<Event>>> {
        Some(self.events.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
