//! The time that a piece of work may take, and the switch that cancels it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Clones share one switch. A part also stops when the budget that it came from does.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Instant,
    switches: Vec<Arc<AtomicBool>>,
}

/// The budget ran out, or was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

impl Budget {
    pub fn new(time: Duration) -> Budget {
        const A_YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        Budget { deadline: Instant::now() + time.min(A_YEAR), switches: vec![Arc::default()] }
    }

    /// Lasts until the switch is set.
    pub fn until(switch: Arc<AtomicBool>) -> Budget {
        Budget { switches: vec![switch], ..Budget::new(Duration::MAX) }
    }

    /// A budget of at most `time` that can be cancelled by itself.
    pub fn part(&self, time: Duration) -> Budget {
        let mut part = Budget::new(time.min(self.remaining()));
        part.switches.extend(self.switches.iter().cloned());
        part
    }

    pub fn cancel(&self) {
        self.switches[0].store(true, Ordering::Relaxed);
    }

    pub fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    pub fn is_spent(&self) -> bool {
        self.switches.iter().any(|switch| switch.load(Ordering::Relaxed))
            || Instant::now() >= self.deadline
    }

    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_spent() { Err(Stopped) } else { Ok(()) }
    }
}
