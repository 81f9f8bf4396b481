//! lqc's interpreter and standard library against OCaml's own. Without OCaml these tests are
//! skipped, unless the variable `CI` is set.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// What no run can be compared on, because it touches the machine or its result is left open.
const NOT_COMPARED: &[&str] = &[
    "Arg: parse_dynamic parse parse_expand",
    "Digest: channel file hash_length",
    "Filename: open_temp_file temp_file temp_dir",
    "Gc: major_slice eventlog_pause eventlog_resume stat quick_stat counters minor_words",
    "Gc: allocated_bytes get_minor_free",
    "In_channel: stdin open_bin open_text open_gen with_open_bin with_open_text with_open_gen",
    "In_channel: close close_noerr input_char input_byte input_all input input_line fold_lines",
    "In_channel: input_lines really_input_string really_input seek pos length set_binary_mode",
    "In_channel: is_binary_mode isatty",
    "Out_channel: open_bin open_text open_gen with_open_bin with_open_text with_open_gen close",
    "Out_channel: close_noerr flush_all seek pos set_binary_mode is_binary_mode set_buffered",
    "Out_channel: is_buffered isatty",
    "Printexc: catch get_callstack raw_backtrace_to_string print_raw_backtrace print_backtrace",
    "Printexc: default_uncaught_exception_handler exn_slot_id",
    "Random: bits full_init bits32 bits64 nativebits make_self_init split copy get_state",
    "Random: set_state bool float int",
    "Scanf: open_in open_in_bin from_file from_file_bin from_channel scanf scanf_opt",
    "Stdlib: __MODULE__ read_int read_int_opt read_float read_float_opt read_line open_out",
    "Stdlib: open_out_bin open_out_gen seek_out pos_out out_channel_length close_out",
    "Stdlib: close_out_noerr open_in open_in_bin open_in_gen input_char input_line",
    "Stdlib: unsafe_really_input input_binary_int seek_in pos_in in_channel_length close_in_noerr",
    "Stdlib: input_byte set_binary_mode_out set_binary_mode_in do_at_exit",
    "Sys: argv executable_name file_exists is_directory is_regular_file remove rmdir mkdir chdir",
    "Sys: command rename getcwd readdir getenv_opt getenv time runtime_variant runtime_parameters",
    "Type: uid",
];

#[test]
fn every_example_compiles_with_ocamlc() {
    if !has_ocaml() {
        return;
    }
    let examples = ocaml_files(&root().join("examples"));
    assert!(!examples.is_empty());
    let folder = tempfile::tempdir().unwrap();
    for example in examples {
        let output = run(
            Command::new("ocamlc").args(["-w", "-a", "-c", "-o", "example.cmo"]).arg(example),
            folder.path(),
        );
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn programs_print_what_they_print_under_ocaml() {
    if !has_ocaml() || !is_the_modelled_version() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in programs() {
        fs::write(folder.path().join("program.ml"), text).unwrap();
        let theirs = run(Command::new("ocaml").args(["-w", "-a", "program.ml"]), folder.path());
        let ours =
            run(Command::new(env!("CARGO_BIN_EXE_lqc")).args(["run", "program.ml"]), folder.path());
        assert!(theirs.status.success() && !theirs.stdout.is_empty(), "{name}: {theirs:?}");
        for (ours, theirs) in [(&ours.stderr, &theirs.stderr), (&ours.stdout, &theirs.stdout)] {
            let (ours, theirs) = (String::from_utf8_lossy(ours), String::from_utf8_lossy(theirs));
            for (at, (ours, theirs)) in ours.lines().zip(theirs.lines()).enumerate() {
                assert_eq!(ours, theirs, "line {} of the output of {name}", at + 1);
            }
            assert_eq!(ours, theirs, "{name}");
        }
        assert!(ours.status.success(), "{name}");
    }
}

#[test]
fn the_programs_mention_every_function_of_the_library() {
    let programs = programs();
    let mut missing = BTreeSet::new();
    for file in ocaml_files(&root().join("stdlib")) {
        let mut module = file.file_stem().unwrap().to_string_lossy().into_owned();
        module[..1].make_ascii_uppercase();
        let module = module.replace("CamlinternalFloatArray", "Float.Array");
        // The first are private, and the second only pass their arguments on.
        if module.starts_with("Camlinternal") || module.ends_with("Labels") {
            continue;
        }
        let openings = [format!("open {module}"), format!("{module}.")];
        let users = programs.iter().filter(|(_, text)| {
            module == "Stdlib" || openings.iter().any(|opening| text.contains(opening))
        });
        let mentioned: BTreeSet<_> = users.flat_map(|(_, text)| words(text)).collect();
        let source = fs::read_to_string(&file).unwrap();
        let names = modelled_names(&source).into_iter();
        // `Format.print_int` is `pp_print_int` on standard output.
        let is_mentioned = |name: &str| {
            mentioned.contains(name.trim_start_matches("pp_")) || mentioned.contains(name)
        };
        missing.extend(
            names.filter(|name| !is_mentioned(name)).map(|name| format!("{module}.{name}")),
        );
    }
    for (module, names) in NOT_COMPARED.iter().filter_map(|row| row.split_once(": ")) {
        words(names).for_each(|name| _ = missing.remove(&format!("{module}.{name}")));
    }
    assert_eq!(missing, BTreeSet::new());
}

/// The public values of a library file and of the modules in it, going by its indentation.
fn modelled_names(source: &str) -> Vec<&str> {
    let (mut names, mut depth) = (Vec::new(), 0);
    for (at, line) in source.lines().enumerate() {
        let text = line.trim_start();
        let indentation = line.len() - text.len();
        if text == "end" && indentation < depth {
            depth = indentation;
        } else if indentation == depth && text.starts_with("module ") && text.ends_with("struct") {
            depth += 2;
        } else if indentation == depth {
            let keywords = ["let rec ", "let ", "external "];
            let rest = keywords.iter().find_map(|keyword| text.strip_prefix(keyword));
            let primitive = || source.lines().skip(at).find(|line| line.contains("\"%"));
            let is_unmodelled = text.starts_with("external ")
                && primitive().is_some_and(|line| line.contains("%unmodelled"));
            let rest = rest.filter(|rest| !rest.starts_with('(') && !is_unmodelled);
            names.extend(rest.and_then(|rest| words(rest).next()));
        }
    }
    names
}

/// Each program of `tests/ocaml`, after the prelude.
fn programs() -> Vec<(String, String)> {
    let prelude = root().join("tests/ocaml/prelude.ml");
    let read = |file: &Path| fs::read_to_string(file).unwrap();
    let files =
        ocaml_files(&root().join("tests/ocaml")).into_iter().filter(|file| *file != prelude);
    files
        .map(|file| {
            (file.display().to_string(), read(&prelude) + &read(&file) + "let main () = ()\n")
        })
        .collect()
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Those in the folder and below it, in order.
fn ocaml_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = entries.flat_map(|path| if path.is_dir() { ocaml_files(&path) } else { vec![path] });
    let mut files: Vec<_> =
        all.filter(|path| path.extension().is_some_and(|end| end == "ml")).collect();
    files.sort();
    files
}

fn run(command: &mut Command, folder: &Path) -> Output {
    command.current_dir(folder).output().unwrap()
}

fn is_the_modelled_version() -> bool {
    let is_same = run(Command::new("ocaml").arg("-vnum"), root()).stdout.starts_with(b"5.3.");
    if !is_same {
        eprintln!("skipped, because the installed OCaml is not 5.3");
    }
    is_same
}

fn has_ocaml() -> bool {
    let found = Command::new("ocaml").arg("-version").output().is_ok();
    assert!(found || std::env::var_os("CI").is_none(), "CI is set, so OCaml must be installed");
    if !found {
        eprintln!("skipped, because OCaml is not installed");
    }
    found
}
