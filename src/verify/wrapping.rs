//! The warning that goes with SAFE when a run overflows, wraps around, and then fails.

use crate::anf::{CheckKind, CheckSet, Program};
use crate::budget::Budget;
use crate::search;
use crate::source::{Diagnostic, Severity};

/// Almost any assertion about sums fails at the extremes, and a user expects that. So only a bad
/// index, size or divisor is shown, or any failure if the program has no other run.
pub fn warning(program: &Program, checks: CheckSet, budget: &Budget) -> Option<Diagnostic> {
    let is_shown = |kind| {
        checks.contains(kind)
            && (program.inputs.is_empty()
                || matches!(kind, CheckKind::Bounds | CheckKind::Division))
    };
    if checks.contains(CheckKind::Overflow) || !program.checks.iter().any(|it| is_shown(it.kind)) {
        return None;
    }
    let run = search::fail_by_wrapping(program, checks, budget)?;
    let failure = run.diagnostic().clone();
    let message = format!("if an integer overflows, {}", failure.message);
    let warning =
        Diagnostic { severity: Severity::Warning, code: "overflow".to_owned(), message, ..failure };
    is_shown(program.check(run.check()).kind)
        .then(|| warning.help("SAFE leaves such runs out; `--checks` can add `overflow`"))
}
