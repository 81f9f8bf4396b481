//! A Z3 solver object and its models, with their reference counts kept.

use std::cell::Cell;
use std::ffi::CStr;
use std::sync::atomic::Ordering;

use z3::Context;
use z3::ast::{Ast, Dynamic};
use z3_sys::*;

use super::write::Writer;
use super::{QUERIES, read, watchdog};
use crate::budget::{Budget, Stopped};
use crate::logic::{IBig, Term};

thread_local! {
    pub static TICKS: Cell<u64> = const { Cell::new(0) };
    /// Z3's own count of its steps in this thread's context, when it was last read.
    static STEPS: Cell<u32> = const { Cell::new(0) };
}

/// What a query costs besides the steps that Z3 counts.
const TICKS_PER_QUERY: u64 = 300;

pub struct Session {
    pub writer: Writer,
    solver: Z3_solver,
    budget: Budget,
    /// Z3 refused a call, so its assertions are not known to be ours.
    broken: bool,
}

pub enum Setting {
    Flag(bool),
    Number(u32),
}

pub struct RawModel {
    context: Context,
    pub model: Z3_model,
}

// SAFETY, throughout: the session owns a reference to its solver, and every expression that it is
// given belongs to this thread's context and is kept alive by the caller or the writer.
impl Session {
    /// The bare SMT core if there is no logic: it starts ten times faster than the default solver.
    pub fn new(logic: Option<&CStr>, budget: &Budget) -> Session {
        let writer = Writer::new();
        let context = writer.raw();
        let solver = unsafe {
            let solver = match logic {
                None => Z3_mk_simple_solver(context),
                Some(logic) => Z3_mk_string_symbol(context, logic.as_ptr())
                    .and_then(|logic| Z3_mk_solver_for_logic(context, logic)),
            };
            let solver = solver.expect("Z3 makes a solver");
            Z3_solver_inc_ref(context, solver);
            solver
        };
        Session { writer, solver, budget: budget.clone(), broken: false }
    }

    pub fn configure(&mut self, settings: &[(&CStr, Setting)]) {
        let context = self.writer.raw();
        unsafe {
            let parameters = Z3_mk_params(context).expect("Z3 makes a parameter set");
            Z3_params_inc_ref(context, parameters);
            for (name, setting) in settings {
                let Some(name) = Z3_mk_string_symbol(context, name.as_ptr()) else { continue };
                match setting {
                    Setting::Flag(on) => Z3_params_set_bool(context, parameters, name, *on),
                    Setting::Number(value) => Z3_params_set_uint(context, parameters, name, *value),
                }
            }
            Z3_solver_set_params(context, self.solver, parameters);
            self.note_error();
            Z3_params_dec_ref(context, parameters);
        }
    }

    fn note_error(&mut self) {
        self.broken |= unsafe { Z3_get_error_code(self.writer.raw()) } != ErrorCode::Ok;
    }

    pub fn assert(&mut self, formula: Z3_ast) {
        unsafe { Z3_solver_assert(self.writer.raw(), self.solver, formula) }
        self.note_error();
    }

    pub fn push(&mut self) {
        unsafe { Z3_solver_push(self.writer.raw(), self.solver) }
        self.note_error();
    }

    pub fn pop(&mut self) {
        unsafe { Z3_solver_pop(self.writer.raw(), self.solver, 1) }
        self.note_error();
    }

    pub fn check(&mut self, assumptions: &[Z3_ast]) -> Result<bool, Stopped> {
        self.budget.check()?;
        if self.broken {
            return Err(Stopped);
        }
        QUERIES.fetch_add(1, Ordering::Relaxed);
        TICKS.set(TICKS.get() + TICKS_PER_QUERY);
        let (context, solver, count) = (self.writer.raw(), self.solver, assumptions.len() as u32);
        match watchdog::watch(context, solver, &self.budget, || unsafe {
            Z3_solver_check_assumptions(context, solver, count, assumptions.as_ptr())
        }) {
            Z3_L_TRUE => Ok(true),
            Z3_L_FALSE => Ok(false),
            _ => Err(Stopped),
        }
    }

    /// After a check that found the assumptions unsatisfiable: those that were needed.
    pub fn core(&mut self) -> Result<Vec<Z3_ast>, Stopped> {
        let context = self.writer.raw();
        unsafe {
            let core = Z3_solver_get_unsat_core(context, self.solver).ok_or(Stopped)?;
            Z3_ast_vector_inc_ref(context, core);
            let positions = 0..Z3_ast_vector_size(context, core);
            let needed = positions.filter_map(|at| Z3_ast_vector_get(context, core, at)).collect();
            Z3_ast_vector_dec_ref(context, core);
            Ok(needed)
        }
    }

    fn steps(&self) -> Option<u32> {
        let context = self.writer.raw();
        unsafe {
            let statistics = Z3_solver_get_statistics(context, self.solver)?;
            Z3_stats_inc_ref(context, statistics);
            let is_count = |at: &u32| {
                CStr::from_ptr(Z3_stats_get_key(context, statistics, *at)) == c"rlimit count"
                    && Z3_stats_is_uint(context, statistics, *at)
            };
            let position = (0..Z3_stats_size(context, statistics)).find(is_count);
            let steps = position.map(|at| Z3_stats_get_uint_value(context, statistics, at));
            Z3_stats_dec_ref(context, statistics);
            steps
        }
    }

    /// After a check that found a model.
    pub fn model(&mut self) -> Result<RawModel, Stopped> {
        let model =
            unsafe { Z3_solver_get_model(self.writer.raw(), self.solver) }.ok_or(Stopped)?;
        unsafe { Z3_model_inc_ref(self.writer.raw(), model) }
        Ok(RawModel { context: self.writer.context.clone(), model })
    }
}

impl RawModel {
    /// The value of a constant of a base sort. One that the model leaves open is 0 or `false`.
    pub fn constant(&self, constant: Z3_ast) -> Option<IBig> {
        let context = self.context.get_z3_context();
        unsafe {
            let declaration = Z3_get_app_decl(context, Z3_to_app(context, constant)?)?;
            let Some(value) = Z3_model_get_const_interp(context, self.model, declaration) else {
                return Some(IBig::ZERO);
            };
            let mut small = 0;
            if Z3_is_numeral_ast(context, value) && Z3_get_numeral_int64(context, value, &mut small)
            {
                return Some(small.into());
            }
            read::term(context, value)?.as_number().as_int().cloned()
        }
    }
    /// With `complete`, a symbol that the model leaves open gets some value.
    pub fn evaluate(&self, expression: Z3_ast, complete: bool) -> Option<Term> {
        let context = self.context.get_z3_context();
        let mut value = expression;
        unsafe {
            Z3_model_eval(context, self.model, expression, complete, &mut value).then_some(())?;
            let held = Dynamic::wrap(&self.context, value);
            read::term(context, held.get_z3_ast())
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if let Some(steps) = self.steps() {
            TICKS.set(TICKS.get() + u64::from(steps.wrapping_sub(STEPS.replace(steps))));
        }
        unsafe { Z3_solver_dec_ref(self.writer.raw(), self.solver) }
    }
}

impl Drop for RawModel {
    fn drop(&mut self) {
        unsafe { Z3_model_dec_ref(self.context.get_z3_context(), self.model) }
    }
}
