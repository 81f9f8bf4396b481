//! The warning that goes with SAFE for a call that never returns, or an entry point that always
//! raises. Nothing after such a call can fail, so the proof says less than it seems to.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use super::{EngineChoice, Options};
use crate::anf::*;
use crate::budget::Budget;
use crate::search::{self, Fate};
use crate::source::Diagnostic;

/// For all the proofs together. The verdict is waiting, and giving up only costs a warning.
const TIME_TO_PROVE: Duration = Duration::from_millis(1500);

/// A few runs give the suspects, and a warning needs a proof. `is_safe` looks for one.
pub fn warnings(
    program: &Program,
    options: &Options,
    budget: &Budget,
    is_safe: impl Fn(&Program, &Options, &Budget) -> bool,
) -> Vec<Diagnostic> {
    let calls = calls_to_watch(program);
    if calls.is_empty() {
        return Vec::new();
    }
    let budget = budget.part(TIME_TO_PROVE);
    let options = Options {
        checks: CheckSet::NONE,
        engine: EngineChoice::Auto,
        policy: None,
        certificate: false,
        jobs: 1,
        ..*options
    };
    let (mut warnings, mut blamed) = (Vec::new(), BTreeSet::new());
    for (label, fate) in
        search::unfinished_calls(program, &calls.keys().copied().collect(), &budget)
    {
        let Watched { function, may_loop, is_entry } = calls[&label];
        let name = program.variable(function).name.as_deref().unwrap_or("the function");
        let (message, remark) = match fate {
            Fate::Endless if may_loop => {
                (format!("this call of `{name}` never returns"), "so nothing after it is checked")
            }
            Fate::Raises if is_entry => {
                (format!("`{name}` never returns a result"), "it raises an exception instead")
            }
            _ => continue,
        };
        if !blamed.contains(&function)
            && !budget.is_spent()
            && is_safe(&failing_after(program, label), &options, &budget)
        {
            blamed.insert(function);
            let warning = Diagnostic::warning("unreturning", message);
            warnings.push(warning.label(program.calls[label.index()], remark));
        }
    }
    warnings
}

#[derive(Clone, Copy)]
struct Watched {
    function: Var,
    may_loop: bool,
    is_entry: bool,
}

/// The calls of the user's recursive functions from outside them, and a library's entry points.
fn calls_to_watch(program: &Program) -> BTreeMap<CallLabel, Watched> {
    let references = References::of(program);
    let callee = |expr: &Expr| match expr {
        Expr::Apply { function, arguments, label } => references
            .function(*function)
            .filter(|it| it.role == Role::Written && program.sources.is_users(it.span))
            .filter(|it| it.parameters.len() <= arguments.len() && is_meant_to_return(it, program))
            .map(|it| (*label, it)),
        _ => None,
    };
    let (mut calls, mut inner) = (BTreeMap::new(), BTreeMap::new());
    let reached = references.reach(program.computations(), |_| true);
    for (label, function) in reached.expressions().filter_map(callee) {
        let own_calls =
            inner.entry(function.var).or_insert_with(|| own_calls(function, &references));
        if !own_calls.is_empty() && !own_calls.contains(&label) {
            calls
                .insert(label, Watched { function: function.var, may_loop: true, is_entry: false });
        }
    }
    let may_raise = program.checks.iter().any(|check| check.deliberate);
    for entry in
        program.entries.iter().filter(|it| may_raise && it.may_raise && it.functor.is_none())
    {
        let mut own = entry.body.computations().into_iter().filter_map(|(_, expr)| callee(expr));
        if let Some((label, function)) = own.next() {
            let watched = Watched { function: function.var, may_loop: false, is_entry: true };
            calls.entry(label).or_insert(watched).is_entry = true;
        }
    }
    calls
}

/// The calls of a function in its own body, and in the functions that it defines there.
fn own_calls(function: &Function, references: &References) -> Vec<CallLabel> {
    let local = References::within(&[], vec![&function.body]);
    let bodies = local.functions().map(|it| &it.body).chain([&function.body]);
    let own = bodies.flat_map(Block::computations).filter_map(|(_, expr)| match expr {
        Expr::Apply { function: callee, label, .. } => {
            (references.original(*callee) == function.var).then_some(*label)
        }
        _ => None,
    });
    own.collect()
}

/// A function such as `let fail () = failwith "no"` shows by its type that it has no result.
fn is_meant_to_return(function: &Function, program: &Program) -> bool {
    let Type::Parameter(result) = function.result else { return true };
    function
        .parameters
        .iter()
        .map(|var| &program.variable(*var).ty)
        .any(|ty| ty.substitute(&|own| (own == result).then(Type::unit)) != *ty)
}

/// The program with a check, which cannot be switched off, that the call does not return.
fn failing_after(program: &Program, call: CallLabel) -> Program {
    let mut marked = program.clone();
    let span = program.calls[call.index()];
    let (kind, message) = (CheckKind::Postcondition, "this call returns".to_owned());
    let check = Check { kind, span, message, exception: None, deliberate: false, related: vec![] };
    let check = marked.add_check(check);
    let (mut top, mut entries) =
        (std::mem::take(&mut marked.top), std::mem::take(&mut marked.entries));
    let mut pending: Vec<&mut Expr> = Vec::new();
    add_steps(&mut top, &mut pending);
    entries.iter_mut().for_each(|entry| add_block(&mut entry.body, &mut pending));
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::Apply { function, arguments, label } if *label == call => {
                let ty = program.variable(*function).ty.result_after(arguments.len()).clone();
                let var = marked.add_variable(None, ty, span);
                let steps = vec![Step::Let { var, value: expr.clone(), span }];
                *expr =
                    Expr::Block(Block { steps, tail: Expr::Fail(check).into(), tail_span: span });
            }
            _ => expr.blocks_mut().into_iter().for_each(|block| add_block(block, &mut pending)),
        }
    }
    Program { top, entries, ..marked }
}

fn add_block<'p>(block: &'p mut Block, pending: &mut Vec<&'p mut Expr>) {
    add_steps(&mut block.steps, pending);
    pending.push(&mut block.tail);
}

fn add_steps<'p>(steps: &'p mut [Step], pending: &mut Vec<&'p mut Expr>) {
    for step in steps {
        match step {
            Step::Let { value, .. } => pending.push(value),
            Step::Functions(group) => {
                let functions = Arc::make_mut(group).functions.iter_mut();
                functions.for_each(|function| add_block(&mut function.body, pending));
            }
        }
    }
}
