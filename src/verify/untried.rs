//! The warning that goes with SAFE for a function that can fail, but that the file only tries on
//! constant arguments. A test such as `assert (average [1; 2] = 1)` must not hide that.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::anf::*;
use crate::budget::Budget;
use crate::search;
use crate::source::{Diagnostic, Severity};

/// The functions that are searched. Each search compiles the program, and the verdict is waiting.
const MOST_SEARCHED: usize = 8;

pub fn warnings(program: &Program, checks: CheckSet, budget: &Budget) -> Vec<Diagnostic> {
    let references = References::of(program);
    let warning = |function: &Function| {
        let name = program.variable(function.var).name.as_deref()?;
        let run = search::fail_soon(&calling(program, function), checks, budget)?;
        let failure = run.diagnostic().clone();
        let message =
            format!("`{name}` is only tried on constants, and on others {}", failure.message);
        let warning = Diagnostic {
            severity: Severity::Warning,
            code: "untried".to_owned(),
            message,
            ..failure
        };
        Some(warning.help(format!("`--entry {name}` checks it for all arguments")))
    };
    only_tested(program, &references).into_iter().take(MOST_SEARCHED).filter_map(warning).collect()
}

/// The functions that only the top level and `main` call, and only on constants.
fn only_tested<'p>(program: &'p Program, references: &References<'p>) -> Vec<&'p Function> {
    let named =
        program.definitions.iter().filter_map(|it| Some((it, references.function(it.var)?)));
    let (main, others): (Vec<_>, Vec<_>) = named.partition(|(it, _)| it.name == "main");
    let is_callable = |(it, function): &(&Definition, &'p Function)| {
        can_take_anything(it, function, program) && !is_helper(it, function, references, program)
    };
    let mut tested: BTreeMap<Var, (&Function, bool)> =
        others.into_iter().filter(is_callable).map(|(_, it)| (it.var, (it, false))).collect();
    if tested.is_empty() {
        return Vec::new();
    }
    let reached = references.reach(program.computations(), |_| true);
    let top = program.top.iter().flat_map(Step::computations);
    let tests: Vec<_> = top.chain(main.iter().flat_map(|(_, it)| it.body.computations())).collect();
    let (constants, has_input) = (constants(&tests), reached.takes_input());
    let is_constant =
        |atom: &Atom| !has_input || atom.var().is_none_or(|it| constants.contains(&it));
    let mut excused: FxHashSet<*const Expr> = FxHashSet::default();
    for (_, expr) in &tests {
        match expr {
            Expr::Apply { function, arguments, .. } if arguments.iter().all(is_constant) => {
                if let Some((_, is_tried)) = tested.get_mut(&references.original(*function)) {
                    *is_tried = true;
                    excused.insert(*expr);
                }
            }
            Expr::Instance(..) => _ = excused.insert(*expr),
            _ => {}
        }
    }
    // A function's calls of itself are no uses of it.
    let mut own_code = BTreeMap::new();
    for (function, _) in tested.values() {
        let local = References::within(&[], vec![&function.body]);
        let bodies = local.functions().map(|it| &it.body).chain([&function.body]);
        let own = bodies.flat_map(Block::computations);
        own_code.extend(own.map(|(_, expr)| (expr as *const Expr, function.var)));
    }
    for expr in reached.expressions().filter(|expr| !excused.contains(&(*expr as *const Expr))) {
        let used = expr.variables().into_iter().map(|var| references.original(var));
        used.filter(|var| own_code.get(&(expr as *const Expr)) != Some(var))
            .for_each(|var| _ = tested.remove(&var));
    }
    tested.into_values().filter(|(_, is_tried)| *is_tried).map(|(function, _)| function).collect()
}

fn can_take_anything(definition: &Definition, function: &Function, program: &Program) -> bool {
    let mut types = function.parameters.iter().map(|var| &program.variable(*var).ty);
    types.clone().any(|ty| *ty != Type::unit())
        && match program.notation {
            Notation::Ml => program.clients.callable.contains(&definition.var),
            Notation::C => types.all(|ty| matches!(ty, Type::Int(_))),
        }
}

/// Nobody expects a loop to work from any start, or an assertion to hold of any condition.
fn is_helper<'p>(
    definition: &Definition,
    function: &'p Function,
    references: &References<'p>,
    program: &Program,
) -> bool {
    ["assert", "check", "expect"].iter().any(|word| definition.name.contains(word))
        || function.parameters.iter().all(|var| program.variable(*var).ty == Type::Bool)
        || function.result == Type::unit() && references.is_recursive(function)
}

/// The variables whose values are written out, such as `[1; 2]`.
fn constants(computations: &[Computation]) -> FxHashSet<Var> {
    let mut constants = FxHashSet::default();
    for (var, expr) in computations {
        let is_written_out = matches!(
            expr,
            Expr::Atom(_)
                | Expr::Tuple(_)
                | Expr::Construct { .. }
                | Expr::Primitive(Primitive::ArrayOf(_), _)
        );
        if is_written_out && expr.variables().iter().all(|part| constants.contains(part)) {
            constants.extend(*var);
        }
    }
    constants
}

/// The program with one entry, which calls the function on any arguments.
fn calling(program: &Program, function: &Function) -> Program {
    let (mut own, span) = (program.clone(), function.span);
    let mut steps = Vec::new();
    let mut arguments = Vec::new();
    for parameter in &function.parameters {
        let Variable { name, ty, span } = program.variable(*parameter).clone();
        let (name, ty) =
            (name.unwrap_or("the argument".to_owned()), ty.substitute(&|_| Some(Type::INT)));
        let site =
            own.add_input(InputSite { kind: InputKind::Argument, name, ty: ty.clone(), span });
        let var = own.add_variable(None, ty, span);
        steps.push(Step::Let { var, value: Expr::Input(site, Contract::Any), span });
        arguments.push(Atom::Var(var));
    }
    let call = Expr::Apply { function: function.var, arguments, label: own.add_call(span) };
    let body = Block { steps, tail: Box::new(call), tail_span: span };
    let name = program.variable(function.var).name.clone().unwrap_or_default();
    own.entries = vec![Entry { name, body, may_raise: true, arguments: Vec::new(), functor: None }];
    own
}
