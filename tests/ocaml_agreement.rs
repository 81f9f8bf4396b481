//! lqc's interpreter and standard library against OCaml's own. Without OCaml these tests are
//! skipped, unless the variable `CI` is set.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// What no run can be compared on, because it reads an input or OCaml leaves its result open.
const NOT_COMPARED: &[&str] = &[
    "Hashtbl.hash",
    "Random.bits",
    "Random.bool",
    "Random.float",
    "Random.int",
    "Stdlib.read_float",
    "Stdlib.read_int",
    "Stdlib.read_int_opt",
    "Stdlib.read_line",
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
    if !has_ocaml() {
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
        let openings = [format!("open {module}"), format!("{module}.")];
        let users = programs.iter().filter(|(_, text)| {
            module == "Stdlib" || openings.iter().any(|opening| text.contains(opening))
        });
        let mentioned: BTreeSet<_> = users.flat_map(|(_, text)| words(text)).collect();
        let source = fs::read_to_string(&file).unwrap();
        let definitions = source.lines().filter_map(|line| {
            ["let rec ", "let ", "external "].iter().find_map(|keyword| line.strip_prefix(keyword))
        });
        let names =
            definitions.filter(|rest| !rest.starts_with('(')).filter_map(|rest| words(rest).next());
        missing.extend(
            names.filter(|name| !mentioned.contains(name)).map(|name| format!("{module}.{name}")),
        );
    }
    missing.retain(|name| !NOT_COMPARED.contains(&name.as_str()));
    assert_eq!(missing, BTreeSet::new());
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

fn has_ocaml() -> bool {
    let found = Command::new("ocaml").arg("-version").output().is_ok();
    assert!(found || std::env::var_os("CI").is_none(), "CI is set, so OCaml must be installed");
    if !found {
        eprintln!("skipped, because OCaml is not installed");
    }
    found
}
