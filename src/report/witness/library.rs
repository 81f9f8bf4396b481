//! The part of an OCaml witness that stands in for the library where it reads or touches the world.
//! Each file beside this one answers as the modules of `stdlib/` do, with the same inputs.

use crate::anf::interpret::Datum;
use crate::anf::{DataId, InputSite, Program};
use crate::source::Origin;

/// Each with the library's modules that need it. A later one may use an earlier one.
const STAND_INS: &[(&[&str], &str)] = &[
    (&["stdlib"], include_str!("library/stdlib.ml")),
    (&["random"], include_str!("library/random.ml")),
    (&["camlinternalChannel", "sys", "filename", "scanf"], include_str!("library/channel.ml")),
    (&["sys", "filename"], include_str!("library/system.ml")),
    (&["scanf"], include_str!("library/scanf.ml")),
];

/// A module `Stdlib` that hides the real one.
pub fn stand_in(program: &Program) -> String {
    let is_read = |module: &&str| {
        let name = format!("stdlib/{module}.ml");
        program.sources.files().any(|it| it.origin != Origin::User && it.name == name)
    };
    let needed = STAND_INS.iter().filter(|(modules, _)| modules.iter().any(is_read));
    let parts: Vec<&str> = needed.map(|(_, text)| *text).collect();
    format!("\nmodule Stdlib = struct\n  include Stdlib\n\n{}end\n", parts.join("\n"))
}

/// Whether the input is a value such as `Sys.argv`, which the library takes before the run starts.
pub fn is_constant(program: &Program, site: &InputSite) -> bool {
    matches!(&*site.name, "Sys.argv" | "Sys.executable_name")
        && !program.sources.is_users(site.span)
}

/// Whether the input says if a function of the library fails.
pub fn is_choice(program: &Program, site: &InputSite) -> bool {
    let readers = ["read_int", "read_int_opt", "read_float", "read_float_opt", "read_line"];
    site.name.split_once(" raises ").is_some_and(|(function, _)| {
        readers.contains(&function) || !program.sources.is_users(site.span)
    })
}

/// For one of the library's containers: the position of the field that has an input's content, and
/// a function that makes the real container from that.
pub fn container(program: &Program, data: DataId) -> Option<(usize, &'static str)> {
    Some(match &*program.data_type(data).name {
        "Buffer.t" => (0, "fun text -> Buffer.of_seq (String.to_seq text)"),
        "Hashtbl.t" => (
            0,
            "fun l -> let t = Hashtbl.create 0 in \
             List.iter (fun (k, v) -> Hashtbl.add t k v) (List.rev l); t",
        ),
        "Queue.t" => (1, "fun l -> Queue.of_seq (List.to_seq l)"),
        "Stack.t" => (0, "fun l -> Stack.of_seq (List.to_seq (List.rev l))"),
        _ => return None,
    })
}

/// A real value for an input of one of the library's abstract types.
pub fn value(program: &Program, value: &Datum) -> Option<&'static str> {
    let Datum::Data { data, constructor, .. } = value else { return None };
    let definition = program.data_type(*data);
    Some(match (&*definition.name, &*definition.constructors[*constructor].name) {
        ("in_channel", "Input") => "stdin",
        ("in_channel", "Source") => "Lqc.null_input ()",
        ("out_channel", "Output") => "stdout",
        ("out_channel", "Errors") => "stderr",
        ("out_channel", "Target") => "Lqc.null_output ()",
        ("Format.formatter", _) => "Format.make_formatter (fun _ _ _ -> ()) ignore",
        ("Random.State.t", _) => "Random.State.make [||]",
        _ => return None,
    })
}
