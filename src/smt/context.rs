//! Each thread's Z3 context. Making one takes as long as proving a small program, so it is made
//! when it is first needed, or ahead of that on a spare core.

use std::cell::{Cell, OnceCell};
use std::thread::JoinHandle;

use z3::Context;
use z3_sys::{Z3_context, Z3_del_config, Z3_mk_config, Z3_mk_context_rc, Z3_set_error_handler};

thread_local! {
    static OWN: OnceCell<Context> = const { OnceCell::new() };
    static UNDER_WAY: Cell<Option<JoinHandle<Unused>>> = const { Cell::new(None) };
}

struct Unused(Z3_context);

// SAFETY: a context may pass between threads, so long as one uses it at a time.
unsafe impl Send for Unused {}

pub fn current() -> Context {
    let adopt = || {
        let made = UNDER_WAY.take().and_then(|maker| maker.join().ok()).unwrap_or_else(make);
        // SAFETY: nothing else refers to it.
        unsafe { Context::from_raw(made.0) }
    };
    OWN.with(|own| own.get_or_init(adopt).clone())
}

/// Has another thread make this one's context, unless that has been done.
pub fn prepare() {
    if OWN.with(|own| own.get().is_none()) {
        UNDER_WAY.set(UNDER_WAY.take().or_else(|| std::thread::Builder::new().spawn(make).ok()));
    }
}

fn make() -> Unused {
    // SAFETY: the configuration outlives its one use. With no handler, an error only sets a code.
    unsafe {
        let configuration = Z3_mk_config().expect("Z3 makes a configuration");
        let context = Z3_mk_context_rc(configuration).expect("Z3 makes a context");
        Z3_del_config(configuration);
        Z3_set_error_handler(context, None);
        Unused(context)
    }
}
