//! Quantifier elimination, by model-based projection.

use z3::ast::Ast;
use z3_sys::Z3_qe_model_project;

use super::{Model, Solver, read};
use crate::budget::Stopped;
use crate::logic::{Symbol, Term};

/// `∃ others. formula` as a disjunction over the kept symbols, unless it takes more than `most`
/// disjuncts. The solver has nothing asserted.
pub fn project(
    solver: &mut Solver,
    formula: &Term,
    keep: &dyn Fn(Symbol) -> bool,
    most: usize,
) -> Result<Option<Term>, Stopped> {
    solver.scope(formula, |solver| {
        let mut cases = Vec::new();
        while let Some(mut model) = solver.model()? {
            if cases.len() == most {
                return Ok(None);
            }
            let case = model.project(formula, keep)?;
            solver.assert(&case.not());
            cases.push(case);
        }
        Ok(Some(Term::any(cases)))
    })
}

impl Model<'_> {
    /// A conjunction over the kept symbols that holds in this model and implies
    /// `∃ others. formula`. The formula holds in this model.
    pub fn project(
        &mut self,
        formula: &Term,
        keep: &dyn Fn(Symbol) -> bool,
    ) -> Result<Term, Stopped> {
        let cube = Term::all(self.implicant(formula)?);
        let others: Vec<Symbol> = cube.symbols().into_iter().filter(|s| !keep(*s)).collect();
        if others.is_empty() {
            return Ok(cube);
        }
        // Projection reads each symbol's value, and evaluating one gives it a value if it has none.
        for symbol in cube.symbols() {
            self.raw.evaluate(self.writer.write(&symbol.term()), true);
        }
        let (bound, body) = (self.writer.constants(others), self.writer.write(&cube));
        let (context, count) = (self.writer.raw(), bound.len() as u32);
        // SAFETY: the writer keeps the constants and the body alive, and `held` the result.
        let projected = unsafe {
            let made = Z3_qe_model_project(context, self.raw.model, count, bound.as_ptr(), body);
            let held = self.writer.hold(Some(made.ok_or(Stopped)?));
            read::term(context, held.get_z3_ast())
        };
        projected.filter(|term| term.symbols().into_iter().all(keep)).ok_or(Stopped)
    }
}
