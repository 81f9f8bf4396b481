//! The steps of one round, which an engine records as it goes, for `lqc explain`.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::labels::Labels;

/// Clones share their steps. The default journal records nothing, and costs nothing.
#[derive(Clone, Debug, Default)]
pub struct Journal {
    steps: Option<Arc<Mutex<Vec<Step>>>>,
    labels: Option<Arc<Labels>>,
}

/// Such as "Trace formula", with what it produced.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub title: String,
    pub lines: Vec<String>,
}

impl Journal {
    pub fn recording(labels: Option<Arc<Labels>>) -> Journal {
        Journal { steps: Some(Arc::default()), labels }
    }

    pub fn step(&self, title: &str, lines: impl FnOnce() -> Vec<String>) {
        if let Some(mut steps) = self.open() {
            steps.push(Step { title: title.to_owned(), lines: lines() });
        }
    }

    /// A step that is told with the caller's labels. It is left out if there are none.
    pub fn labelled_step(&self, title: &str, lines: impl FnOnce(&Labels) -> Vec<String>) {
        if let Some(labels) = &self.labels {
            self.step(title, || lines(labels));
        }
    }

    pub fn steps(&self) -> Vec<Step> {
        self.open().map_or(Vec::new(), |steps| steps.clone())
    }

    fn open(&self) -> Option<MutexGuard<'_, Vec<Step>>> {
        Some(self.steps.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }
}
