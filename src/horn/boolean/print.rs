//! The Boolean program as text.

use biodivine_lib_bdd::BddVariable;
use rustc_hash::FxHashMap;

use super::abstraction::{Abstraction, Cube, HEAD, Meanings, concretise, condition, observe};
use crate::budget::Stopped;
use crate::horn::engine::Task;
use crate::logic::{Application, Clause};
use crate::smt::Solver;

/// The abstract steps that are sought for one rule, at a query each. A rule with more is printed
/// without its assumptions.
const MOST_STEPS: usize = 2000;

/// The variables of each location, and then a rule for each clause.
pub fn program(abstraction: &Abstraction, task: &Task) -> String {
    let mut text = String::new();
    for (location, predicates) in task.system.kappas.iter().zip(&abstraction.predicates) {
        text += &format!("location {}\n", location.name);
        for (number, predicate) in predicates.iter().enumerate() {
            text += &format!("  bool b{number};  // {}\n", location.show(predicate));
        }
    }
    for clause in &task.system.clauses {
        text += &rule(abstraction, clause, task);
    }
    text
}

/// The new state is primed, and each premise after the first has its number as a suffix.
fn rule(abstraction: &Abstraction, clause: &Clause, task: &Task) -> String {
    let mut names: FxHashMap<BddVariable, String> = FxHashMap::default();
    let mut meanings = Meanings::new();
    let mut declare = |application: &Application, slot: usize| {
        let suffix = match slot {
            HEAD => "'".to_owned(),
            1 => String::new(),
            _ => format!("_{slot}"),
        };
        let own = abstraction.meanings(application, slot);
        let list: Vec<String> = (0..own.len()).map(|number| format!("b{number}{suffix}")).collect();
        let mut text =
            format!("{}({})", task.system.kappa(application.kappa).name, list.join(", "));
        names.extend(own.iter().map(|(variable, _)| *variable).zip(list));
        meanings.extend(own);
        if slot != HEAD && !clause.body[slot - 1].guard.is_true() {
            text += &format!(" if taken{suffix}");
            names.insert(abstraction.taken(slot), format!("taken{suffix}"));
            meanings.push((abstraction.taken(slot), clause.body[slot - 1].guard.clone()));
        }
        text
    };
    let sources: Vec<String> =
        clause.body.iter().zip(1..).map(|(one, slot)| declare(&one.application, slot)).collect();
    let target = clause.defined().map_or("error".to_owned(), |head| declare(head, HEAD));
    let sources = if sources.is_empty() { "start".to_owned() } else { sources.join(", ") };
    let assumption = |cube: &Cube| {
        let denied = |(variable, value): &(_, bool)| {
            format!("{}{}", if *value { "!" } else { "" }, names[variable])
        };
        let cases = cube.iter().map(denied).reduce(|a, b| format!("{a} || {b}"));
        format!("  assume({});\n", cases.as_deref().unwrap_or("false"))
    };
    let assumptions = match impossible_steps(abstraction, clause, &meanings, task) {
        Ok(cubes) => cubes.iter().map(assumption).collect(),
        Err(Stopped) => "  // Its assumptions are too many to list.\n".to_owned(),
    };
    format!("\nfrom {sources}:\n{assumptions}  goto {target};\n")
}

fn impossible_steps(
    abstraction: &Abstraction,
    clause: &Clause,
    meanings: &Meanings,
    task: &Task,
) -> Result<Vec<Cube>, Stopped> {
    let mut solver = Solver::new(task.budget);
    solver.assert(&condition(clause, task));
    let mut steps = abstraction.variables.mk_false();
    for _ in 0..MOST_STEPS {
        let Some(mut model) = solver.model()? else { return abstraction.excluded(&steps, task) };
        let step = abstraction.set_of(&observe(&mut model, meanings)?);
        solver.assert(&concretise(&step, meanings).not());
        steps = steps.or(&step);
    }
    Err(Stopped)
}
