//! A report names what found its answer, and a flag is obeyed or is said to be ignored.

mod harness;

use harness::Folder;
use serde_json::Value;

const ENGINES: [&str; 8] =
    ["liquid", "cegar", "affine", "polyhedra", "tree", "boolean", "cells", "spacer"];

/// It has no recursion, so the default constraints have no κ.
const CALLS: &str = "\
let next x = x + 1
let main n = assert (next (next n) = n + 2)
";

fn report(folder: &Folder, file: &str, flags: &[&str]) -> Value {
    folder.lqc(&[&["check", file, "--format=json", "--stats", "--jobs=1"], flags].concat()).json()
}

/// The first number in a statistic.
fn count(report: &Value, name: &str) -> usize {
    let text = report["statistics"][name].as_str().unwrap_or("0");
    text.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn an_engine_that_is_named_runs_even_where_the_default_constraints_have_no_kappa() {
    let folder = Folder::new().with("a.ml", CALLS);
    for engine in ENGINES {
        let report = report(&folder, "a.ml", &["--engine", engine]);
        assert_eq!([&report["verdict"], &report["engine"]], ["safe", engine], "{report:#}");
        for name in ["invariants sought", "clauses", "Z3 queries", &format!("{engine} rounds")] {
            assert!(count(&report, name) > 0, "{name}: {report:#}");
        }
    }
}

#[test]
fn an_answer_that_needs_no_invariant_is_credited_to_no_other_engine() {
    let folder = Folder::new().with("a.ml", CALLS).with("b.ml", CALLS.replace("+ 2", "+ 3"));
    let cases: [(&str, &[&str], &str); 3] = [
        ("a.ml", &[], "safe"),
        ("a.ml", &["--engine=cegar", "--policy=default"], "safe"),
        ("b.ml", &["--engine=affine"], "unsafe"),
    ];
    for (file, flags, verdict) in cases {
        let report = report(&folder, file, flags);
        assert_eq!([&report["verdict"], &report["engine"]], [verdict, "direct"], "{report:#}");
    }
}

#[test]
fn check_and_explain_take_the_same_rounds() {
    let sum = include_str!("../examples/sum.ml");
    let folder = Folder::new()
        .with("a.ml", CALLS)
        .with("b.ml", CALLS.replace("+ 2", "+ 3"))
        .with("c.ml", sum);
    for file in ["a.ml", "b.ml", "c.ml"] {
        for engine in ["liquid", "cegar", "polyhedra"] {
            let report = report(&folder, file, &["--engine", engine]);
            let story = folder.lqc(&["explain", file, "--engine", engine]).stdout;
            let rounds = story.lines().filter_map(|line| line.strip_prefix("Round "));
            let told: Vec<&str> =
                rounds.filter_map(|title| title.split([' ', ',']).nth(1)).collect();
            assert_eq!(told.last().copied(), report["engine"].as_str(), "{story}");
            for name in [engine, "direct"] {
                let times = told.iter().filter(|own| **own == name).count();
                assert_eq!(times, count(&report, &format!("{name} rounds")), "{story}");
            }
        }
    }
}

#[test]
fn a_report_names_the_stage_that_found_the_answer() {
    let program =
        |body: &str| format!("#include <assert.h>\nvoid f(int n, int a[n]) {{ {body} }}\n");
    let one_cell = "if (n < 3) return; a[1] = 5; while (a[2] > 0) a[2]--; assert(a[1] == 5);";
    let every_cell = "for (int i = 0; i < n; i++) a[i] = 7; if (n > 0) assert(a[n / 2] == 7);";
    let bug = "int i = 0; while (i < n) i++; assert(i != 2);";
    let cases = [
        (one_cell, "cells", Some("model checking of constant cells")),
        (every_cell, "cells", Some("guessed ranges")),
        (bug, "spacer", Some("bounded search")),
        (bug, "boolean", None),
    ];
    for (body, engine, stage) in cases {
        let folder = Folder::new().with("a.c", program(body));
        let report = report(&folder, "a.c", &["--engine", engine, "--checks=assert"]);
        assert_eq!(report["engine"], engine, "{report:#}");
        assert_eq!(report["stage"].as_str(), stage, "{report:#}");
    }
}

const COUNT: &str = "\
#include <assert.h>
void f(unsigned n) {
  unsigned i = 0;
  while (i < n) i++;
  assert(i == n);
}
";

#[test]
fn emit_obeys_the_policy() {
    let folder = Folder::new().with("a.c", COUNT);
    for stage in ["constraints", "horn", "boolean"] {
        let [default, no_wrap] = ["default", "no-wrap"].map(|policy| {
            let ran = folder.lqc(&["emit", stage, "a.c", "--policy", policy]);
            assert_eq!((ran.code, ran.stderr.as_str()), (Some(0), ""), "{stage} {policy}");
            ran.stdout
        });
        assert_ne!(default, no_wrap);
        assert_eq!(no_wrap.contains("[a side condition]"), stage == "constraints", "{no_wrap}");
    }
}

#[test]
fn a_flag_that_is_not_obeyed_gets_a_warning_and_changes_nothing() {
    let folder = Folder::new().with("a.c", COUNT);
    let cases = [
        ("types", "--engine", "cegar"),
        ("types", "--policy", "light"),
        ("types", "--without", "spacer"),
        ("emit anf", "--policy", "light"),
        ("emit horn", "--engine", "tree"),
    ];
    for (command, flag, value) in cases {
        let words: Vec<&str> = command.split(' ').chain(["a.c"]).collect();
        let (plain, flagged) =
            (folder.lqc(&words), folder.lqc(&[&words[..], &[flag, value]].concat()));
        assert_eq!((flagged.code, &flagged.stdout), (Some(0), &plain.stdout));
        assert_eq!(plain.stderr, "");
        let warning = format!("`{flag}` has no effect on `lqc {command}`");
        assert!(flagged.stderr.contains(&warning), "{}", flagged.stderr);
    }
}
