//! A worker with its own thread and queue. The newest order comes first, even if one is under way.

use std::sync::mpsc::Sender;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Event;
use crate::budget::Budget;
use crate::worker::{Question, Worker};

/// A proof waits this long for the next keystroke, since to cancel it costs the worker its caches.
const PAUSE: Duration = Duration::from_millis(150);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    /// The front end alone. It is quick, and so is never interrupted.
    Outline,
    Types,
    Check,
}

#[derive(Clone)]
pub struct Order {
    /// The document's URI.
    pub key: String,
    pub revision: u64,
    pub question: Question,
}

pub struct Dispatcher {
    job: Job,
    shared: Arc<(Mutex<Queue>, Condvar)>,
}

#[derive(Default)]
struct Queue {
    /// Each with the time at which it may start, the newest last.
    waiting: Vec<(Order, Instant)>,
    running: Option<(Order, Budget)>,
}

impl Dispatcher {
    /// The worker ends when this process does.
    pub fn start(job: Job, memory: u64, post: Sender<Event>) -> Dispatcher {
        let shared = Arc::default();
        let own = Dispatcher { job, shared: Arc::clone(&shared) };
        std::thread::spawn(move || {
            let mut worker = Worker::new(memory);
            loop {
                let (order, stop) = own.next();
                let answer = worker.ask(&order.question, &stop);
                own.queue().running = None;
                if !stop.is_spent()
                    && post.send(Event::Answered(job, Box::new((order, answer)))).is_err()
                {
                    return;
                }
            }
        });
        Dispatcher { job, shared }
    }

    /// Another document's proof gives way, and starts again afterwards.
    pub fn submit(&self, order: Order) {
        self.withdraw(&order.key);
        let (mut queue, now) = (self.queue(), Instant::now());
        if self.job == Job::Outline {
            queue.waiting.push((order, now));
        } else {
            if let Some((other, stop)) = queue.running.take() {
                stop.cancel();
                queue.waiting.push((other, now));
            }
            queue.waiting.push((order, now + PAUSE));
        }
        self.shared.1.notify_one();
    }

    pub fn withdraw(&self, key: &str) {
        let mut queue = self.queue();
        queue.waiting.retain(|(order, _)| order.key != key);
        if let Some((_, stop)) =
            queue.running.take_if(|(order, _)| order.key == key && self.job != Job::Outline)
        {
            stop.cancel();
        }
    }

    fn next(&self) -> (Order, Budget) {
        let mut queue = self.queue();
        loop {
            let now = Instant::now();
            if let Some((order, _)) = queue.waiting.pop_if(|(_, start)| *start <= now) {
                return queue.running.insert((order, Budget::new(Duration::MAX))).clone();
            }
            let wait = queue.waiting.last().map_or(Duration::MAX, |(_, start)| *start - now);
            queue =
                self.shared.1.wait_timeout(queue, wait).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
