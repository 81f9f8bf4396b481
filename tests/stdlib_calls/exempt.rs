//! The modelled values of which no call is generated, and why.

/// Where a value is tested instead.
#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    /// It depends on its place, takes a table of callbacks, or changes what later calls do.
    /// A program of `tests/ocaml/` compares it with OCaml's.
    HandWritten,
    /// It reads or changes the machine, which `lqc run` takes as inputs. A program of
    /// `tests/ocaml/world/` compares it with OCaml's, and gives those inputs.
    World,
    /// Its result is left open or is random, so there is nothing to compare.
    Open,
}

const EXEMPT: &[(Reason, &str)] = &[
    (
        Reason::HandWritten,
        "Arg: current parse_argv parse_argv_dynamic parse_and_expand_argv_dynamic",
    ),
    (Reason::HandWritten, "Filename: get_temp_dir_name set_temp_dir_name"),
    (Reason::HandWritten, "Gc: minor major full_major compact"),
    (Reason::HandWritten, "Hashtbl: randomize"),
    (Reason::HandWritten, "Printexc: register_printer record_backtrace get_raw_backtrace"),
    (Reason::HandWritten, "Printexc: raise_with_backtrace"),
    (Reason::HandWritten, "Stdlib: __LOC__ __FILE__ __LINE__ __POS__ __LOC_OF__ __LINE_OF__"),
    (Reason::HandWritten, "Stdlib: __POS_OF__ exit at_exit"),
    (Reason::HandWritten, "Sys: enable_runtime_warnings"),
    (Reason::HandWritten, "Type.Id: make provably_equal"),
    (Reason::World, "Arg: parse parse_dynamic parse_expand"),
    (Reason::World, "Buffer: add_channel"),
    (Reason::World, "Digest: channel file input"),
    (Reason::World, "Filename: temp_file open_temp_file temp_dir"),
    (Reason::World, "In_channel: *"),
    (Reason::World, "Out_channel: open_bin open_text open_gen with_open_bin with_open_text"),
    (Reason::World, "Out_channel: with_open_gen close close_noerr isatty set_buffered"),
    (Reason::World, "Printexc: catch"),
    (Reason::World, "Scanf: scanf scanf_opt"),
    (
        Reason::World,
        "Scanf.Scanning: stdin open_in open_in_bin from_file from_file_bin from_channel",
    ),
    (Reason::World, "Stdlib: stdin read_line read_int read_int_opt read_float read_float_opt"),
    (Reason::World, "Stdlib: open_out open_out_bin open_out_gen close_out close_out_noerr"),
    (Reason::World, "Stdlib: open_in open_in_bin open_in_gen close_in close_in_noerr input_char"),
    (Reason::World, "Stdlib: input_line input really_input unsafe_really_input input_byte"),
    (Reason::World, "Stdlib: really_input_string input_binary_int in_channel_length"),
    (Reason::World, "Stdlib: set_binary_mode_in do_at_exit __MODULE__"),
    (Reason::World, "Sys: argv executable_name file_exists is_directory is_regular_file remove"),
    (Reason::World, "Sys: rename getenv getenv_opt command time chdir mkdir rmdir getcwd readdir"),
    (Reason::Open, "Gc: stat quick_stat counters minor_words allocated_bytes get_minor_free"),
    (Reason::Open, "Gc: major_slice"),
    (Reason::Open, "In_channel: seek pos"),
    (Reason::Open, "Out_channel: seek pos length is_buffered"),
    (Reason::Open, "Printexc: get_callstack exn_slot_id"),
    (Reason::Open, "Random: *"),
    (Reason::Open, "Random.State: *"),
    (Reason::Open, "Stdlib: seek_in pos_in seek_out pos_out out_channel_length"),
    (Reason::Open, "Stdlib.LargeFile: *"),
    (Reason::Open, "Sys: runtime_variant runtime_parameters"),
    (Reason::Open, "Type.Id: uid"),
];

pub fn reason(name: &str) -> Option<Reason> {
    let name = name.replace("MoreLabels.", "").replace("Digest.MD5.", "Digest.");
    let (module, last) = name.rsplit_once('.')?;
    let is_listed = |row: &str| {
        let (own, names) = row.split_once(": ").unwrap();
        own == module && names.split(' ').any(|own| own == last || own == "*")
    };
    EXEMPT.iter().rev().find(|(_, row)| is_listed(row)).map(|(reason, _)| *reason)
}
