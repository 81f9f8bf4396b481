//! The story of a proof search, which the methods tell as they go, for `lqc explain`.

use std::sync::{Arc, Mutex, PoisonError};

/// Clones share their events. The default journal records nothing, and costs nothing.
#[derive(Clone, Debug, Default)]
pub struct Journal(Option<Arc<Mutex<Vec<Event>>>>);

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Event {
    /// A round of the named engine begins.
    Round(String),
    /// One step of the round, such as "Trace formula", with what it produced.
    Step { title: String, lines: Vec<String> },
}

impl Journal {
    pub fn recording() -> Journal {
        Journal(Some(Arc::default()))
    }

    pub fn round(&self, engine: &str) {
        self.record(|| Event::Round(engine.to_owned()));
    }

    pub fn step(&self, title: &str, lines: impl FnOnce() -> Vec<String>) {
        self.record(|| Event::Step { title: title.to_owned(), lines: lines() });
    }

    pub fn events(&self) -> Vec<Event> {
        let events =
            self.0.as_ref().map(|events| events.lock().unwrap_or_else(PoisonError::into_inner));
        events.map_or(Vec::new(), |events| events.clone())
    }

    fn record(&self, event: impl FnOnce() -> Event) {
        if let Some(events) = &self.0 {
            let event = event();
            events.lock().unwrap_or_else(PoisonError::into_inner).push(event);
        }
    }
}
