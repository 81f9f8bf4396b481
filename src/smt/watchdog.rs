//! One thread that interrupts each query whose budget is spent. Z3's own timeout would start a
//! timer for every query, which costs more than a small query does.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use z3_sys::{Z3_context, Z3_solver, Z3_solver_interrupt};

use crate::budget::Budget;

const PERIOD: Duration = Duration::from_millis(2);

struct Query {
    context: Z3_context,
    solver: Z3_solver,
    budget: Budget,
}

// SAFETY: the pointers are only given to `Z3_solver_interrupt`, which is meant for other threads.
unsafe impl Send for Query {}

static RUNNING: Mutex<Vec<Query>> = Mutex::new(Vec::new());
static WAKE: std::sync::Condvar = std::sync::Condvar::new();

fn running() -> MutexGuard<'static, Vec<Query>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs a call on the solver, which the caller keeps alive until this returns.
pub fn watch<T>(
    context: Z3_context,
    solver: Z3_solver,
    budget: &Budget,
    call: impl FnOnce() -> T,
) -> T {
    static START: Once = Once::new();
    START.call_once(|| _ = std::thread::spawn(patrol));
    running().push(Query { context, solver, budget: budget.clone() });
    WAKE.notify_one();
    let result = call();
    running().retain(|query| query.solver != solver);
    result
}

fn patrol() {
    loop {
        let queries = WAKE.wait_while(running(), |queries| queries.is_empty());
        drop(queries);
        std::thread::sleep(PERIOD);
        for query in running().iter().filter(|query| query.budget.is_spent()) {
            // SAFETY: a solver stays alive while it is in the list, which is locked.
            unsafe { Z3_solver_interrupt(query.context, query.solver) }
        }
    }
}
