//! Programs in which a run is known to reach a skipped definition. They cannot be SAFE, so all that
//! is left to find out is whether the rest of the program fails.

use super::{Options, Outcome};
use crate::anf::{CheckKind, Program, Reach};
use crate::budget::Budget;
use crate::certify::Verdict;
use crate::search;
use crate::source::Diagnostic;

/// `verify` gives the outcome under some options.
pub fn around_skipped(
    program: &Program,
    options: &Options,
    budget: &Budget,
    verify: impl FnOnce(&Options) -> Outcome,
) -> Outcome {
    let Some(reached) = reached(program, options, budget) else { return verify(options) };
    let checks = options.checks.without(CheckKind::Skipped);
    let mut outcome = verify(&Options { checks, certificate: false, ..*options });
    match outcome.verdict {
        Verdict::Unsafe(_) => {}
        Verdict::Unknown => outcome.diagnostics.push(reached),
        Verdict::Safe(_) => {
            let reached = reached.note("no run fails before it gets to something that is skipped");
            (outcome.verdict, outcome.finder) = (Verdict::Unknown, None);
            outcome.diagnostics = vec![reached];
        }
    }
    outcome
}

fn reached(program: &Program, options: &Options, budget: &Budget) -> Option<Diagnostic> {
    let mut checks = program.checks.iter().filter(|check| check.kind == CheckKind::Skipped);
    let always = program.skipped.iter().find(|skipped| skipped.reach != Reach::ThroughUses);
    let (message, span) = match always {
        Some(skipped) => {
            let check = checks.find(|check| skipped.span.covers(check.span))?;
            (&check.message, check.span)
        }
        None => {
            let failure = checks
                .next()
                .and_then(|_| search::reach_skipped(program, options.checks, budget))?;
            (&program.check(failure.check).message, failure.span(program))
        }
    };
    Some(Diagnostic::warning("unproved", message).label(span, "so there can be no proof"))
}
