//! How many of the user's checks a proof is about.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::anf::*;

/// The places in the user's files where a run could fail, in the functions that some run calls. A
/// call of a library function that can fail is one, however many checks that function makes.
pub fn proved_checks(program: &Program, checks: CheckSet, uncalled: &[Var]) -> usize {
    let references = References::of(program);
    let uncalled: BTreeSet<Var> = uncalled.iter().copied().collect();
    let is_called = |function: &Function| !uncalled.contains(&function.var);
    let is_counted =
        |check: &Check| checks.contains(check.kind) && check.kind != CheckKind::Skipped;
    let (mut places, mut can_fail) = (BTreeSet::new(), FxHashMap::default());
    for expr in references.reach(program.computations(), is_called).expressions() {
        let own = check_of(expr).map(|check| program.check(check));
        places
            .extend(own.filter(|it| is_counted(it) && !it.deliberate).map(|it| (it.span, it.kind)));
        if let Expr::Apply { function, label, .. } = expr
            && let span = program.calls[label.index()]
            && program.sources.is_users(span)
            && let Some(callee) = references.function(*function)
            && !program.sources.is_users(callee.span)
        {
            let kind = can_fail.entry(callee.var).or_insert_with(|| {
                failures_of(callee, &references, program)
                    .find(|it| is_counted(it))
                    .map(|it| it.kind)
            });
            places.extend(kind.map(|kind| (span, kind)));
        }
    }
    // The user's own `raise` is a check only where it is no part of a library's interface.
    let strict = references.reach(without_clients(program), is_called);
    let own = strict.expressions().filter_map(check_of).map(|check| program.check(check));
    places.extend(own.filter(|it| is_counted(it) && it.deliberate).map(|it| (it.span, it.kind)));
    places.iter().filter(|(span, _)| program.sources.is_users(*span)).count()
}

fn without_clients(program: &Program) -> Vec<Computation<'_>> {
    let is_own = |step: &&Step| !matches!(step, Step::Let { var, .. } if program.clients.earlier_steps.contains(var));
    let entries = program.entries.iter().filter(|entry| !entry.may_raise);
    let top = program.top.iter().filter(is_own).flat_map(Step::computations);
    top.chain(entries.flat_map(|entry| entry.body.computations())).collect()
}

/// How a function of the library can fail. OCaml's say so by raising, in their own code or in a
/// private module's. Their other checks, and their calls of public functions, are made to hold.
fn failures_of<'p>(
    function: &'p Function,
    references: &References<'p>,
    program: &'p Program,
) -> impl Iterator<Item = &'p Check> {
    let is_c = program.notation == Notation::C;
    let is_part = |other: &Function| {
        let name = program.variable(other.var).name.as_deref().unwrap_or_default();
        is_c || function.role == Role::Generated && name == own_name(function, program)
            || !name.contains('.')
            || name.starts_with("Camlinternal")
    };
    let reached = references.reach(function.body.computations(), is_part);
    let failing = reached.computations.into_iter().map(|(_, expr)| expr);
    let failing = failing.filter(move |expr| is_c || matches!(expr, Expr::Raise(..)));
    failing.filter_map(check_of).map(|check| program.check(check))
}

fn own_name<'p>(function: &Function, program: &'p Program) -> &'p str {
    program.variable(function.var).name.as_deref().unwrap_or_default()
}

fn check_of(expr: &Expr) -> Option<CheckId> {
    use Primitive::{Arithmetic, Compare, Order};
    match expr {
        Expr::Assert(_, check) | Expr::Fail(check) | Expr::Raise(_, check) => Some(*check),
        Expr::Conform(_, _, check)
        | Expr::Primitive(Arithmetic(_, _, check) | Compare(_, check) | Order(check), _) => *check,
        _ => None,
    }
}
