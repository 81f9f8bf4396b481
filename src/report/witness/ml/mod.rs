//! An OCaml witness: the user's files, after a prelude that answers every request for input.

mod client;
mod entry;
mod files;
mod value;

use std::fmt::Write;

use super::library;
use crate::anf::interpret::{Datum, Purpose};
use crate::anf::{CheckKind, InputKind, Program, UNCHECKED_ACCESS};
use crate::certify::{Counterexample, Input, earlier_calls};
use crate::ml::editing::{TokenClass, classify};
use crate::source::FileId;
use entry::Start;
use files::Files;
use value::Values;

const PRELUDE: &str = include_str!("../prelude.ml");
const CHECKED_ARITHMETIC: &str = include_str!("../overflow.ml");

/// `missing` has the modules that were not found. An error says why there can be no witness.
pub fn ml(program: &Program, missing: &[String], run: &Counterexample) -> Result<String, String> {
    let kind = program.check(run.check()).kind;
    if matches!(kind, CheckKind::Precondition | CheckKind::Postcondition) {
        return Err("the run breaks a signature, which is only a comment to OCaml".to_owned());
    }
    if program.check(run.check()).message == UNCHECKED_ACCESS {
        return Err("the run makes an unchecked access, which OCaml does not notice".to_owned());
    }
    let is_argument = |input: &&Input| {
        program.input(input.site).kind == InputKind::Argument && input.purpose == Purpose::Whole
    };
    let (earlier, others) = earlier_calls(program, run.inputs());
    let (arguments, results): (Vec<_>, Vec<_>) = others.into_iter().partition(is_argument);
    let mut text = "(* Written by lqc. Run it with `ocaml`, and it fails. *)\n\n".to_owned();
    text += "[@@@warning \"-a\"]\n\nlet lqc_inputs : Obj.t list ref = ref []\n";
    text += "let lqc_choices : (int * string) list ref = ref []\n";
    text += "let lqc_constants : (string * Obj.t) list ref = ref []\n";
    text += PRELUDE;
    let values = Values::new(program);
    let (mut inputs, mut choices, mut constants) = (Vec::new(), Vec::new(), Vec::new());
    for Input { site, value, ty, .. } in results {
        let site = program.input(*site);
        let name = &site.name;
        if library::is_constant(program, site) {
            constants.push(format!("({name:?}, Obj.repr ({}))", values.nameless(value, ty)?));
        } else if library::is_choice(program, site) {
            choices.push(format!("({}, {name:?})", inputs.len()));
            inputs.push(format!("Obj.repr {}", value.text(program)));
        } else if name.contains(" raises ") {
            if *value == Datum::Bool(true) {
                return Err(format!("the run needs a choice that OCaml cannot make: {name}"));
            }
        } else {
            inputs.push(format!("Obj.repr ({})", values.nameless(value, ty)?));
        }
    }
    for (name, items) in [("inputs", inputs), ("choices", choices), ("constants", constants)] {
        if !items.is_empty() {
            _ = write!(text, "\nlet () = lqc_{name} := [\n  {};\n]\n", items.join(";\n  "));
        }
    }
    text += &library::stand_in(program);
    text += "\nopen Stdlib\n";
    if kind == CheckKind::Overflow {
        text += CHECKED_ARITHMETIC;
    }
    let start = |entry| Start { program, values: &values, entry, inputs: &arguments }.text();
    let (call, edits) = run.entry(program).map(start).transpose()?.unzip();
    let files = Files { program, missing };
    text += &files.siblings()?;
    text += &files.text(FileId(0), edits.unwrap_or_default())?;
    if call.is_some() || !earlier.is_empty() {
        _ = write!(text, "\n;;\n{}", client::earlier_calls(&earlier, &values)?);
    }
    call.iter().for_each(|call| _ = writeln!(text, "let _ = {call}"));
    Ok(text)
}

/// The modules, each with its dot, and the name of the value.
fn split_path(path: &str) -> (&str, &str) {
    let modules = path.split_inclusive('.').take_while(|it| it.starts_with(char::is_uppercase));
    path.split_at(modules.map(str::len).sum())
}

/// With parentheses around an operator.
fn path_text(path: &str) -> String {
    let (modules, name) = split_path(path);
    match classify(name)[..] {
        [(_, TokenClass::Name)] => path.to_owned(),
        _ if name.starts_with('(') => path.to_owned(),
        _ => format!("{modules}( {name} )"),
    }
}
