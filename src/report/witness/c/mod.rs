//! A C witness: the preprocessed program, with code put in wherever the run took an input.
//!
//! It is GNU C, as `cc` reads it. Line directives keep every message pointing at the user's file.

mod entry;
mod fault;
mod fill;
mod inputs;
mod library;
mod objects;
mod unit;

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::anf::{InputKind, Program};
use crate::c::{Preprocessed, expand, is_mathematical};
use crate::certify::Counterexample;
use inputs::{Source, type_name};
use library::Library;
use unit::Unit;

const PRELUDE: &str = include_str!("prelude.c");
const OBJECTS: &str = include_str!("objects.c");

/// The functions that end a run, which mean to lqc what they mean to the C library.
const EXITS: [&str; 5] = ["abort", "exit", "quick_exit", "_Exit", "_exit"];

/// `file` and `entry` are those that gave `program`. An error says why there can be no witness.
pub fn c(
    program: &Program,
    file: &Preprocessed,
    entry: Option<&str>,
    run: &Counterexample,
) -> Result<String, String> {
    let expanded =
        expand(file, entry, program).ok_or("the run does not fit the preprocessed text")?;
    let mut unit = Unit::new(file, &program.sources, &expanded);
    let program = &expanded.program;
    let library = Library::new(&mut unit, file, program, run);
    let mut sources = Source::all(program, run);
    sources.retain(|source| !library.takes(program, source.site));
    let mut head = "/* Written by lqc. Build it with\n   cc -fsanitize=address,undefined \
        -fno-sanitize-recover=all FILE -lm\n   and it fails. */\n"
        .to_owned();
    head += PRELUDE;
    head += OBJECTS;
    head += &library.text;
    sources.iter().for_each(|source| head += &source.table());
    let stand_ins = stand_ins(program, &library, &mut unit, &mut head);
    let (arguments, others): (Vec<_>, Vec<_>) =
        sources.iter().partition(|source| source.site.kind == InputKind::Argument);
    for source in others {
        source.feed(&mut unit)?;
    }
    inputs::define_externs(&mut unit, program);
    fault::watch(&mut unit, program, run);
    let main = entry::main(&mut unit, run.entry(program), &arguments)?;
    Ok(format!("{head}{}\n#line 1 \"witness\"\n{stand_ins}{}{main}", unit.text(), unit.appendix))
}

/// Gives a body to each function that has none. Those that state a property become the prelude's
/// macros, and the others do nothing, whatever the C library has by their name.
fn stand_ins(program: &Program, library: &Library, unit: &mut Unit, head: &mut String) -> String {
    let (mut bodiless, mut met) = (BTreeSet::new(), BTreeSet::new());
    let defined: BTreeSet<&str> = unit.definitions().map(|at| unit.word(at)).collect();
    let objects: BTreeSet<&str> =
        (0..unit.len()).filter(|at| unit.word(at + 1) != "(").map(|at| unit.word(at)).collect();
    for at in unit.applications() {
        let name = unit.word(at);
        let is_first = met.insert(name);
        let meaning = match name {
            "reach_error" | "__VERIFIER_error" => Some("lqc_fail"),
            _ if defined.contains(name) => continue,
            "__lqc_assert" | "assert" | "__VERIFIER_assert" => Some("lqc_assert"),
            "__assert_fail" | "__assert" | "__assert_rtn" | "__assert_func" => Some("lqc_refute"),
            "assume" | "__VERIFIER_assume" | "assume_abort_if_not" => Some("lqc_assume"),
            _ => None,
        };
        let is_kept = EXITS.contains(&name)
            || is_mathematical(name)
            || library.names.contains(name)
            || name.starts_with("__") && !name.starts_with("__VERIFIER");
        match meaning {
            Some(meaning) if unit.is_call(at) => unit.rename(at, meaning),
            None if !is_kept && (!objects.contains(name) || !unit.is_in_body(at)) => {
                if is_first && unit.is_call(at) {
                    let site = program.inputs.iter().find(|site| site.name == name);
                    let result = site.map_or("int".to_owned(), |site| type_name(&site.ty));
                    _ = writeln!(head, "{result} {name}();");
                }
                bodiless.extend(Some(name).filter(|_| unit.is_call(at) || objects.contains(name)));
            }
            _ => {}
        }
    }
    bodiless.into_iter().map(|name| format!("lqc_stand_in({name})\n")).collect()
}
