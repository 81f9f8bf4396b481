//! Checks every program under `examples/` and `tests/programs/`. A new test is a new file.
//!
//! A comment on a line says what is expected there: `fails: CODE` or `rejected: CODE`. A file with
//! neither must be SAFE, and have a twin named `NAME_broken` that fails. A comment `flags: ...`
//! gives flags. Each verdict's evidence is then put to the tool that it is meant for.
//!
//! `ONLY=word cargo test --test verdicts` checks the files whose path holds the word.

mod harness;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use harness::Folder;
use serde_json::Value;

#[test]
fn every_program_gets_its_verdict() {
    let waiting = Mutex::new(programs());
    let next = || waiting.lock().unwrap().pop();
    let failures = Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while let Some(path) = next() {
                    if std::panic::catch_unwind(|| Case::new(&path).check()).is_err() {
                        failures.lock().unwrap().push(path);
                    }
                }
            });
        }
    });
    assert_eq!(failures.into_inner().unwrap(), [] as [PathBuf; 0]);
}

#[test]
fn every_safe_program_has_a_twin_that_fails() {
    for path in programs().iter().filter(|path| Case::new(path).expected.is_none()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let twin = if stem == "sum" { "sum_strict".to_owned() } else { format!("{stem}_broken") };
        let twin = path.with_file_name(twin).with_extension(path.extension().unwrap());
        let fails = twin.exists() && Case::new(&twin).expected.is_some_and(|it| it.0 == "unsafe");
        assert!(fails, "{} must exist, with a line marked `fails: CODE`", twin.display());
    }
}

fn programs() -> Vec<PathBuf> {
    let only = std::env::var("ONLY").unwrap_or_default();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let found: Vec<PathBuf> = ["examples", "tests/programs"]
        .into_iter()
        .flat_map(|folder| walkdir::WalkDir::new(root.join(folder)).sort_by_file_name())
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|it| it == "ml" || it == "c"))
        .filter(|path| path.strip_prefix(root).unwrap().to_string_lossy().contains(&only))
        .collect();
    assert!(!found.is_empty());
    found
}

struct Case {
    path: String,
    flags: Vec<String>,
    /// The verdict, the diagnostic's code and its line, unless the program is safe.
    expected: Option<(&'static str, String, usize)>,
    folder: Folder,
}

impl Case {
    fn new(path: &Path) -> Case {
        let text = std::fs::read_to_string(path).unwrap();
        let marked = |mark: &str| {
            text.lines().zip(1..).find_map(|(line, number)| {
                let after = |opening| line.split_once(&format!("{opening} {mark}: "));
                let (_, rest) = ["(*", "//", "/*"].into_iter().find_map(after)?;
                Some((rest.trim_end_matches([' ', '*', ')', '/']).to_owned(), number))
            })
        };
        let expected = match (marked("fails"), marked("rejected")) {
            (Some((code, line)), _) => Some(("unsafe", code, line)),
            (_, Some((code, line))) => Some(("rejected", code, line)),
            // The manual quotes this one, so it carries no mark.
            _ if path.ends_with("sum_strict.ml") => Some(("unsafe", "assert".to_owned(), 7)),
            _ => None,
        };
        let flags = marked("flags").unwrap_or_default().0;
        let flags = flags.split_whitespace().map(str::to_owned).collect();
        Case { path: path.to_str().unwrap().to_owned(), flags, expected, folder: Folder::new() }
    }

    fn check(&self) {
        let witness = if self.path.ends_with(".ml") { "witness.ml" } else { "witness.c" };
        let mut arguments = vec!["check", "--format=json", "--timeout=60", &self.path];
        arguments.extend(["--witness", witness, "--certificate", "proof.smt2"]);
        arguments.extend(self.flags.iter().map(String::as_str));
        let report = self.folder.lqc(&arguments).json();
        let first = &report["diagnostics"][0];
        let Some((verdict, code, line)) = &self.expected else {
            assert_eq!(report["verdict"], "safe", "{report:#}");
            self.certificate_is_accepted(&report);
            return self.output_is_the_real_one();
        };
        let found = [&report["verdict"], &first["code"], &first["line"]].map(Value::clone);
        assert_eq!(
            found,
            [(*verdict).into(), code.as_str().into(), Value::from(*line)],
            "{report:#}"
        );
        if *verdict == "unsafe" {
            self.inputs_replay(&report);
            let is_unchecked = first["message"].to_string().contains("unchecked access");
            if is_unchecked {
                assert!(report["diagnostics"].to_string().contains("OCaml does not notice"));
            } else if !code.ends_with("condition") {
                self.witness_fails(witness, first);
            }
        }
    }

    fn certificate_is_accepted(&self, report: &Value) {
        if report["engine"] != "run"
            && let Some(ran) =
                self.folder.tool("cvc5", &["--incremental", "--tlimit=120000", "proof.smt2"])
        {
            let queries = self.folder.read("proof.smt2").matches("(check-sat)").count();
            assert_eq!(ran.stdout, "unsat\n".repeat(queries), "{}: {}", self.path, ran.stderr);
        }
    }

    /// If the program prints by itself, the interpreter must print what the real thing does.
    fn output_is_the_real_one(&self) {
        let ours = self.folder.lqc(&["run", "--timeout=5", &self.path]);
        if ours.code == Some(0)
            && !ours.stdout.is_empty()
            && let Some(real) = self.folder.run_for_real(&self.path)
        {
            assert_eq!((real.code, real.stdout), (ours.code, ours.stdout), "{}", self.path);
        }
    }

    fn inputs_replay(&self, report: &Value) {
        let mut arguments = vec!["run", "--checks=assert,match,bounds,division,exception,overflow"];
        arguments.extend(report["entry"].as_str().into_iter().flat_map(|name| ["--entry", name]));
        arguments.extend(self.flags.iter().map(String::as_str).filter(|it| it.starts_with("-D")));
        arguments.extend(["--", &self.path]);
        arguments.extend(report["inputs"].as_array().unwrap().iter().flat_map(Value::as_str));
        let ran = self.folder.lqc(&arguments);
        let first = &report["diagnostics"][0];
        let place = format!("{}:{}:{}", self.path, first["line"], first["column"]);
        assert!(ran.code == Some(1) && ran.stderr.contains(&place), "{}", ran.transcript());
    }

    fn witness_fails(&self, witness: &str, failure: &Value) {
        let text = self.folder.read(witness);
        if let Some(ran) = self.folder.run_for_real(witness) {
            // OCaml has one exit code for an exception and for a program that does not compile.
            let was_compiled = !ran.stderr.contains("\nError");
            assert!(ran.code != Some(0) && was_compiled, "{text}\n{}", ran.transcript());
            let is_right = !witness.ends_with(".c") || ran.reports_c_failure(failure);
            assert!(is_right, "{}: {failure:#}\n{}", self.path, ran.transcript());
        }
    }
}
