//! Constraints in the notation of liquid types, for `lqc emit constraints`.

use std::fmt::Write;

use crate::anf::Program;
use crate::logic::{Clause, Head, Symbol, readable, subtyping};
use crate::refine::{Constraints, Obligation};

/// The template of each function, the well-formedness constraints, and the split subtyping
/// constraints.
pub fn text(program: &Program, constraints: &Constraints) -> String {
    let system = constraints.system();
    let mut text = String::from("Templates\n");
    for binder in &constraints.binders {
        let name = |var| program.variable(var).name.as_deref().unwrap_or("_");
        let parameters: Vec<&str> = binder.parameters.iter().map(|var| name(*var)).collect();
        let outcome = binder
            .outcome
            .map_or(String::new(), |kappa| format!(" → {}", system.kappa(kappa).name));
        let arguments = &system.kappa(binder.arguments).name;
        _ = writeln!(
            text,
            "  {} : {}:{arguments}{outcome}",
            name(binder.function),
            parameters.join(",")
        );
    }
    text += "Well-formedness\n";
    for kappa in &system.kappas {
        let (scope, own) = kappa.parameters.split_at(kappa.first_result);
        let names = |part: &[crate::logic::Parameter]| {
            part.iter().map(|one| one.shown()).collect::<Vec<_>>().join(", ")
        };
        let scope = if scope.is_empty() { "∅".to_owned() } else { names(scope) };
        _ = writeln!(text, "  {scope} ⊢ {}({})", kappa.name, names(own));
    }
    text += "Subtyping\n";
    for (number, clause) in system.clauses.iter().enumerate() {
        _ = writeln!(text, "  ({}) {}", number + 1, placed(program, constraints, clause));
    }
    text
}

/// What the user calls each symbol of a clause, made distinct.
pub fn symbol_names(
    constraints: &Constraints,
    clause: &Clause,
) -> impl Fn(Symbol) -> String + use<> {
    let mut names: Vec<(Symbol, String)> = Vec::new();
    for symbol in clause.symbols() {
        let own = constraints.names.get(symbol.index()).cloned().flatten();
        let own = own.unwrap_or_else(|| format!("t{}", symbol.number));
        let name = readable::primed(&own, |name| names.iter().any(|(_, taken)| taken == name));
        names.push((symbol, name));
    }
    move |symbol| {
        names.iter().find(|(own, _)| *own == symbol).map_or(String::new(), |(_, name)| name.clone())
    }
}

fn placed(program: &Program, constraints: &Constraints, clause: &Clause) -> String {
    let (system, name) = (constraints.system(), symbol_names(constraints, clause));
    let Head::Fail(goal) = clause.head else { return subtyping(system, clause, None, &name) };
    let Some(Obligation { check, span, needed }) = constraints.obligation(goal) else {
        return subtyping(system, clause, None, &name) + "    [a side condition]";
    };
    let (kind, (line, _)) = (program.check(*check).kind, program.sources.line_and_column(*span));
    format!(
        "{}    [{}, line {line}]",
        subtyping(system, clause, needed.as_ref(), &name),
        kind.code()
    )
}
