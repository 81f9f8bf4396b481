//! The ML types that lqc infers, against those of `ocamlc -i`. Two types agree if the compiler finds
//! each to be an instance of the other, since it and lqc may spell one type in different ways.
//!
//! `FILES` names a file that lists more programs, one path a line. For those it prints the count.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::parse_all;
use crate::ml::editing::plain_types;

#[derive(Default)]
struct Tally {
    agreed: usize,
    differed: Vec<String>,
    /// The programs that this compiler refuses, as for want of another library.
    refused: usize,
}

#[test]
fn inferred_types_are_the_compilers() {
    if Command::new("ocamlc").arg("-version").output().is_err() {
        return assert!(std::env::var_os("CI").is_none(), "CI needs `ocamlc`");
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let own = ["arguments", "modules", "types"].map(|it| root.join(format!("tests/ocaml/{it}.ml")));
    let examples = fs::read_dir(root.join("examples")).unwrap().map(|it| it.unwrap().path());
    let examples = examples
        .filter(|it| it.extension().unwrap() == "ml" && !it.to_str().unwrap().contains("broken"));
    let tally = compare_all(examples.chain(own), false);
    assert_eq!(tally.differed, [""; 0]);
    assert!(tally.agreed > 50, "only {} types were compared", tally.agreed);
    if let Some(list) = std::env::var_os("FILES") {
        let tally = compare_all(fs::read_to_string(list).unwrap().lines().map(PathBuf::from), true);
        tally.differed.iter().for_each(|line| println!("{line}"));
        println!(
            "{} types agree, {} differ; ocamlc refused {} programs",
            tally.agreed,
            tally.differed.len(),
            tally.refused
        );
    }
}

fn compare_all(paths: impl Iterator<Item = PathBuf>, with_siblings: bool) -> Tally {
    let mut tally = Tally::default();
    for path in paths {
        let folder = tempfile::tempdir().unwrap();
        let files = read_program(&path, with_siblings);
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        compile_siblings(&files, folder.path());
        let work = || compare(&files, folder.path(), &mut tally);
        let thread = std::thread::Builder::new().stack_size(1 << 28);
        std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap());
    }
    tally
}

/// The name and the text of the file, and of the siblings that it uses.
fn read_program(path: &Path, with_siblings: bool) -> Vec<(String, String)> {
    let read = |name: String| {
        Some((
            name.clone(),
            String::from_utf8_lossy(&fs::read(path.with_file_name(name)).ok()?).into_owned(),
        ))
    };
    let mut files: Vec<_> =
        read(path.file_name().unwrap().to_str().unwrap().to_owned()).into_iter().collect();
    let (mut position, own) = (0, format!("{}i", files[0].0));
    while let Some((name, text)) = files.get(position).filter(|_| with_siblings) {
        for module in parse_all(&[(name, text)]).remove(0).modules_used {
            let stems = [module[..1].to_lowercase() + &module[1..], module];
            let names = stems.iter().flat_map(|stem| [format!("{stem}.ml"), format!("{stem}.mli")]);
            let new: Vec<_> = names
                .filter(|it| *it != own && files.iter().all(|(known, _)| known != it))
                .collect();
            files.extend(new.into_iter().filter_map(read));
        }
        position += 1;
    }
    files
}

fn compile_siblings(files: &[(String, String)], folder: &Path) {
    let names = files[1..].iter().map(|(name, _)| name);
    let sorted =
        Command::new("ocamldep").arg("-sort").args(names).current_dir(folder).output().unwrap();
    for name in String::from_utf8_lossy(&sorted.stdout).split_whitespace() {
        Command::new("ocamlc")
            .args(["-w", "-a", "-I", "+unix", "-c", name])
            .current_dir(folder)
            .output()
            .unwrap();
    }
}

/// Appends a line for each definition, and takes out the first that the compiler refuses, in turn.
fn compare(files: &[(String, String)], folder: &Path, tally: &mut Tally) {
    // A signature may give a definition a less general type than OCaml does.
    let plain: Vec<_> =
        files.iter().map(|(name, text)| (name, text.replace("(*@", "(* "))).collect();
    let borrowed: Vec<_> = plain.iter().map(|(name, text)| (name.as_str(), &**text)).collect();
    let parsed = parse_all(&borrowed);
    // Only the last definition of a name can be named, and one inside a module may be hidden.
    let types = plain_types(&parsed.iter().collect::<Vec<_>>()).into_iter();
    let types: BTreeMap<_, _> = types
        .filter(|it| !it.name.starts_with(char::is_uppercase))
        .map(|it| (it.name, it.ty))
        .collect();
    let mut types: Vec<_> = types.into_iter().collect();
    let (name, text) = (&files[0].0, &files[0].1);
    loop {
        let checks = types.iter().map(|(name, ty)| format!(
            "open struct module Real = struct let it = {name} end module type Ours = sig val it : {ty} end \
             module Fits : Ours = Real module Back (X : Ours) : module type of Real = X end\n"
        ));
        fs::write(
            folder.join(name),
            format!("{text}\n;;\n# 1 \"checks\"\n{}", checks.collect::<String>()),
        )
        .unwrap();
        let output = Command::new("ocamlc")
            .args(["-w", "-a", "-I", "+unix", "-i", name])
            .current_dir(folder)
            .output()
            .unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        let line = errors
            .split("File \"checks\", line ")
            .nth(1)
            .and_then(|it| it.split(',').next()?.parse::<usize>().ok());
        match line {
            _ if output.status.success() => return tally.agreed += types.len(),
            Some(line) => {
                let (variable, ty) = types.remove(line - 1);
                tally.differed.push(format!("{name}: {variable} : {ty}"));
            }
            None => return tally.refused += 1,
        }
    }
}
