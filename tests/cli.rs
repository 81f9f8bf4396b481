//! The commands, their flags and their output.

mod harness;

use expect_test::{Expect, expect};
use harness::{Folder, OPEN_PROBLEM, SUM_STRICT, TRIVIAL};

/// Runs `lqc` beside a file `a.ml`.
fn check(source: &str, arguments: &[&str], expected: Expect) {
    expected.assert_eq(&Folder::new().with("a.ml", source).lqc(arguments).transcript());
}

#[test]
fn a_counterexample_shows_inputs_and_values() {
    check(
        SUM_STRICT,
        &["check", "a.ml"],
        expect![[r#"
        error[assert]: this assertion can fail
           ╭─[ a.ml:7:3 ]
         6 │   let a = read_int () in
           │           ─────┬─────
           │                ╰─────── when this returns 0
         7 │   assert (sum a > a)
           │           ────┬────
           │               ╰────── sum 0 = 0, and 0 > 0 is false
           │ Help: replay it with `lqc run a.ml 0`
        ───╯
        a.ml: UNSAFE
        exit 1
    "#]],
    );
}

#[test]
fn a_counterexample_shows_the_calls_under_way() {
    let source = "\
let rec down n =
  if n = 0 then List.hd [] else 1 + down (n - 1)
let start n = 2 * down (n + 20)
let main n = if n >= 0 then ignore (start n)
";
    check(
        source,
        &["check", "a.ml"],
        expect![[r#"
        error[exception]: this call can raise `Failure "hd"`
           ╭─[ a.ml:2:17 ]
         2 │   if n = 0 then List.hd [] else 1 + down (n - 1)
           │                 ─────┬────          ──────┬─────
           │                      │                    ╰─────── this calls down 0
           │                      │
           │                      ╰──────────────────────────── List.hd [] raises Failure "hd"
         3 │ let start n = 2 * down (n + 20)
           │                   ──────┬──────
           │                         ╰──────── this calls down 20
         4 │ let main n = if n >= 0 then ignore (start n)
           │          ┬
           │          ╰── when n = 0
           │ Help: replay it with `lqc run a.ml 0`
           │ Note: the calls under way: main 0 → start 0 → down 20 → ... → down 3 → down 2 → down 1 → down 0 → List.hd []
        ───╯
        a.ml: UNSAFE
        exit 1
    "#]],
    );
}

#[test]
fn calls_that_an_exception_ended_are_not_under_way() {
    let source = "\
let give_up n = raise Not_found
let half n = assert (n mod 2 = 0); n / 2
let main n = (try 1 + give_up n with _ -> 0) |> ignore; ignore (half n)
";
    check(
        source,
        &["check", "a.ml"],
        expect![[r#"
            error[assert]: this assertion can fail
               ╭─[ a.ml:2:14 ]
             2 │ let half n = assert (n mod 2 = 0); n / 2
               │                      ─────┬─────
               │                           ╰─────── n = 1, n mod 2 = 1, and 1 = 0 is false
             3 │ let main n = (try 1 + give_up n with _ -> 0) |> ignore; ignore (half n)
               │          ┬                                                      ───┬──
               │          │                                                         ╰──── this calls half 1
               │          │
               │          ╰────────────────────────────────────────────────────────────── when n = 1
               │ Help: replay it with `lqc run a.ml 1`
            ───╯
            a.ml: UNSAFE
            exit 1
        "#]],
    );
}

#[test]
fn inputs_are_shrunk() {
    let source = "let main xs a b = if a = b + 500 then assert (List.length xs < 3 || a < 520)";
    let ran = Folder::new().with("a.ml", source).lqc(&["check", "--format=json", "a.ml"]);
    assert_eq!(ran.json()["inputs"], serde_json::json!(["[0; 0; 0]", "520", "20"]));
}

#[test]
fn the_replay_command_works_in_a_shell() {
    let source = "let one x = x\nlet two s f = assert (s <> \"it's\" || f >= 0.)\n";
    let folder = Folder::new().with("-a $b.ml", source);
    let report = folder.lqc(&["check", "--format=json", "--", "-a $b.ml"]).json();
    let help = report["diagnostics"][0]["help"].as_str().unwrap();
    let command = help.split('`').nth(1).unwrap().replacen("lqc", "\"$0\"", 1);
    let ran = folder.tool("sh", &["-c", &command, env!("CARGO_BIN_EXE_lqc")]).unwrap();
    assert_eq!(ran.code, Some(1), "{help}\n{}", ran.transcript());
}

#[test]
fn a_function_that_no_run_calls_gets_a_warning() {
    let source = "let spare n = assert (n > 0)\nlet main () = if 1 > 2 then spare 0\n";
    let report = Folder::new().with("a.ml", source).lqc(&["check", "--format=json", "a.ml"]).json();
    assert_eq!(report["verdict"], "safe");
    assert_eq!(report["diagnostics"][0]["code"], "unchecked");
    assert_eq!(report["diagnostics"][0]["line"], 1);
}

#[test]
fn checks_and_entry_choose_what_counts() {
    let source = "let main () = ignore (1 / 0)\nlet other n = assert (n <> 5)\n";
    let folder = Folder::new().with("a.ml", source);
    let code = |flags: &[&str]| {
        let report = folder.lqc(&[&["check", "--format=json", "a.ml"], flags].concat()).json();
        (report["verdict"] == "unsafe").then(|| report["diagnostics"][0]["code"].to_string())
    };
    assert_eq!(code(&[]).unwrap(), "\"division\"");
    assert_eq!(code(&["--entry", "other"]).unwrap(), "\"assert\"");
    assert_eq!(code(&["--checks", "assert,bounds"]), None);
}

#[test]
fn a_batch_is_reported_in_order_with_the_weightiest_exit_code() {
    let folder = Folder::new()
        .with("src/a.ml", OPEN_PROBLEM)
        .with("src/b/c.ml", TRIVIAL)
        .with("src/d.ml", SUM_STRICT)
        .with("src/notes.txt", "not a program")
        .with("src/_build/e.ml", "not checked");
    let verdicts = |paths: &[&str]| {
        let ran = folder.lqc(&[&["check", "--jobs=3", "--timeout=3"], paths].concat());
        let lines =
            ran.stdout.lines().filter(|line| line.contains(".ml: ") || line.contains("files"));
        format!("{}\nexit {:?}\n", lines.collect::<Vec<_>>().join("\n"), ran.code)
    };
    expect![[r#"
        src/a.ml: UNKNOWN
        src/b/c.ml: SAFE (1 check proved, assuming no integer overflow)
        src/d.ml: UNSAFE
        3 files: 1 safe, 1 unsafe, 1 unknown
        exit Some(1)
    "#]]
    .assert_eq(&verdicts(&["src"]));
    expect![[r#"
        src/d.ml: UNSAFE
        error[io]: cannot read gone.ml: there is no such file
        gone.ml: rejected
        src/b/c.ml: SAFE (1 check proved, assuming no integer overflow)
        3 files: 1 safe, 1 unsafe, 1 rejected
        exit Some(2)
    "#]]
    .assert_eq(&verdicts(&["src/d.ml", "gone.ml", "src/b"]));
}

#[test]
fn json_has_every_field() {
    let ran = Folder::new().with("a.ml", SUM_STRICT).lqc(&["check", "--format=json", "a.ml"]);
    assert_eq!(ran.stdout.lines().count(), 1);
    let mut report = ran.json();
    assert!(report["seconds"].take().is_f64());
    expect![[r#"
        {"assumptions":[],
        "diagnostics":[{"code":"assert",
        "column":3,
        "file":"a.ml",
        "help":"replay it with `lqc run a.ml 0`",
        "labels":[{"column":11,
        "file":"a.ml",
        "line":7,
        "message":"sum 0 = 0, and 0 > 0 is false"},{"column":11,
        "file":"a.ml",
        "line":6,
        "message":"when this returns 0"}],
        "line":7,
        "message":"this assertion can fail",
        "notes":[],
        "severity":"error"}],
        "engine":"run",
        "entry":null,
        "file":"a.ml",
        "inputs":["0"],
        "seconds":null,
        "skipped":[],
        "types":[],
        "verdict":"unsafe"}"#]]
    .assert_eq(&report.to_string().replace(",\"", ",\n\""));
}

#[test]
fn sarif_has_the_trace_as_a_code_flow() {
    let source = "let positive x = assert (x > 0)\nlet main n = positive (n + 1); ()\n";
    let folder = Folder::new().with("é b.ml", source).with("c.ml", TRIVIAL);
    let log = folder.lqc(&["check", "--format=sarif", "é b.ml", "c.ml", "c.ml"]).json();
    assert_eq!(log["runs"][0]["artifacts"].as_array().unwrap().len(), 2);
    assert_eq!(log["version"], "2.1.0");
    let [result] = &log["runs"][0]["results"].as_array().unwrap()[..] else { panic!("{log:#}") };
    assert_eq!(result["ruleId"], "assert");
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let steps = steps.iter().map(|step| {
        let (place, text) = (&step["location"]["physicalLocation"], &step["location"]["message"]);
        let (uri, region) = (&place["artifactLocation"]["uri"], &place["region"]);
        format!("{uri}:{}:{} {}\n", region["startLine"], region["startColumn"], text["text"])
    });
    expect![[r#"
        "%C3%A9%20b.ml":2:10 "n = -1"
        "%C3%A9%20b.ml":2:5 "this calls main (-1)"
        "%C3%A9%20b.ml":2:14 "this calls positive 0"
        "%C3%A9%20b.ml":1:18 "this assertion can fail: x = 0, and 0 > 0 is false"
    "#]]
    .assert_eq(&steps.collect::<String>());
}

#[test]
fn colour_and_statistics_appear_only_on_request() {
    let folder = Folder::new().with("a.ml", SUM_STRICT);
    let output = |flags: &[&str]| folder.lqc(&[&["check", "a.ml"], flags].concat()).stdout;
    assert!(output(&["--color=always"]).contains('\x1b'));
    assert!(output(&["--stats"]).contains("  engine: run\n  seconds: "));
    assert!(!output(&[]).contains('\x1b') && !output(&[]).contains("seconds"));
}

#[test]
fn run_reads_structured_inputs() {
    let source = "\
type shape = Dot | Box of int * float
let main shapes name n =
  List.iter (function Dot -> print_char '.' | Box (n, x) -> Printf.printf \"%d %g\" n x) shapes;
  print_endline (name ^ string_of_int n)
";
    check(
        source,
        &["run", "a.ml", "[Dot; Box (-1, 0.5)]", " and ", "-3"],
        expect![[r#"
        .-1 0.5 and -3
        exit 0
    "#]],
    );
    check(
        source,
        &["run", "a.ml", "[Circle]"],
        expect![[r#"
        ! error[input]: input 1 is `[Circle]`, but lqc expected one of Dot, Box
        !    ╭─[ a.ml:2:10 ]
        !  2 │ let main shapes name n =
        !    │          ───┬──
        !    │             ╰──── it is needed here
        ! ───╯
        exit 2
    "#]],
    );
    check(
        source,
        &["run", "a.ml", "[]", "x"],
        expect![[r#"
        ! error[input]: input 3 is missing: the run needs `n : int`
        !    ╭─[ a.ml:2:22 ]
        !  2 │ let main shapes name n =
        !    │                      ┬
        !    │                      ╰── it is needed here
        ! ───╯
        exit 2
    "#]],
    );
}

#[test]
fn run_calls_a_function_unasked_only_if_no_other_is_unused() {
    let run = |text: &str, flags: &[&str]| {
        Folder::new().with("a.ml", text).lqc(&[&["run", "a.ml"], flags].concat()).code
    };
    assert_eq!(run("let f () = assert false", &[]), Some(1));
    let shadowing = "let f x = x + 1\nlet f () = assert false";
    assert_eq!(run(shadowing, &[]), Some(0));
    assert_eq!(run(shadowing, &["--entry=f"]), Some(1));
    let checked = Folder::new().with("a.ml", shadowing).lqc(&["check", "a.ml"]);
    assert!(checked.transcript().contains("`lqc run --entry=f a.ml`"), "{checked:?}");
}

#[test]
fn run_says_how_a_run_ended() {
    check(
        SUM_STRICT,
        &["run", "a.ml", "5", "6"],
        expect![[r#"
        ! warning[run]: the run finished without reading 1 of its inputs
        exit 0
    "#]],
    );
    check(
        SUM_STRICT,
        &["run", "a.ml", "1"],
        expect![[r#"
        ! error[assert]: this assertion can fail
        !    ╭─[ a.ml:7:3 ]
        !  6 │   let a = read_int () in
        !    │           ─────┬─────
        !    │                ╰─────── when this returns 1
        !  7 │   assert (sum a > a)
        !    │           ────┬────
        !    │               ╰────── sum 1 = 1, and 1 > 1 is false
        ! ───╯
        exit 1
    "#]],
    );
    check(
        "let () = print_int (max_int + 1); print_newline ()",
        &["run", "a.ml"],
        expect![[r#"
        -4611686018427387904
        ! warning[overflow]: an integer overflowed, and the run went on
        !    ╭─[ a.ml:1:21 ]
        !  1 │ let () = print_int (max_int + 1); print_newline ()
        !    │                     ─────┬─────
        !    │                          ╰─────── this wrapped around
        ! ───╯
        exit 0
    "#]],
    );
    let ran = Folder::new().with("a.ml", "let () = while true do () done").lqc(&[
        "run",
        "--timeout=0.1",
        "a.ml",
    ]);
    assert!(ran.code == Some(3) && ran.stderr.contains("its time is up"), "{ran:?}");
}

#[test]
fn checking_runs_no_effect() {
    let source = "let () = print_string \"loud\"; prerr_endline \"loud\"; exit 7";
    let ran = Folder::new().with("a.ml", source).lqc(&["check", "a.ml"]);
    assert!(ran.code == Some(0) && !ran.transcript().contains("loud"), "{ran:?}");
}

#[test]
fn emit_prints_the_core() {
    check(
        SUM_STRICT,
        &["emit", "anf", "a.ml"],
        expect![[r#"
        let rec sum (n : int) : int =
          let %1 = n <= 0 in
          if %1 then 0
          else
            let %2 = n - 1 in
            let %3 = (sum %2)^0 in
            n + %3

        let %6 =
          let a = input "read_int" : int in
          let %4 = (sum a)^1 in
          let %5 = %4 > a in
          assert %5
        exit 0
    "#]],
    );
    check(
        "let x = y",
        &["emit", "anf", "a.ml"],
        expect![[r#"
        ! error[name]: the value `y` is not defined
        !    ╭─[ a.ml:1:9 ]
        !  1 │ let x = y
        !    │         ┬
        !    │         ╰── not found
        ! ───╯
        exit 2
    "#]],
    );
}

#[test]
fn a_witness_holds_the_sibling_modules() {
    let folder = Folder::new()
        .with("a.ml", "let () = assert (B.next () < C.limit)")
        .with("b.ml", "let next () = read_int () + C.limit - 3")
        .with("c.ml", "let limit = 10");
    assert_eq!(folder.lqc(&["check", "a.ml", "--witness", "out.ml"]).code, Some(1));
    let alone = Folder::new().with("out.ml", folder.read("out.ml"));
    if let Some(ran) = alone.run_for_real("out.ml") {
        assert!(ran.stderr.contains("Assert_failure (\"a.ml\", 1, 9)"), "{ran:?}");
    }
}

#[test]
fn a_witness_for_c_needs_neither_headers_nor_flags() {
    let source = "#include \"limit.h\"\nint main() {\n  int n;\n  assert(n != LIMIT);\n}\n";
    let folder = Folder::new().with("a.c", source).with("include/limit.h", "#define LIMIT (2 * N)");
    let ran = folder.lqc(&["check", "-I", "include", "-DN=21", "a.c", "--witness", "out.c"]);
    assert!(ran.stdout.contains("`lqc run -Iinclude -DN=21 a.c 42`"), "{}", ran.transcript());
    if let Some(ran) = Folder::new().with("out.c", folder.read("out.c")).run_for_real("out.c") {
        assert_eq!(ran.stderr, "a.c:4: this assertion can fail\n");
    }
}

#[test]
fn run_reads_further_inputs_from_standard_input() {
    let folder = Folder::new().with("a.ml", "let main a b = print_int (a - b)").with("in", "7\n");
    let input = std::fs::File::open(folder.path("in")).unwrap();
    let output = folder.lqc_command(&["run", "a.ml", "10"]).stdin(input).output().unwrap();
    assert_eq!(output.stdout, b"3");
}

#[test]
fn an_output_file_is_never_a_source_file() {
    let folder = Folder::new().with("a.ml", "let () = assert B.no").with("b.ml", "let no = false");
    std::os::unix::fs::symlink("a.ml", folder.path("link.ml")).unwrap();
    for output in ["./a.ml", "link.ml", "b.ml", "nowhere/out.ml"] {
        assert_eq!(folder.lqc(&["check", "a.ml", "--witness", output]).code, Some(2), "{output}");
    }
    assert_eq!(folder.read("a.ml") + &folder.read("b.ml"), "let () = assert B.nolet no = false");
    assert_eq!(folder.lqc(&["check", "a.ml", "--certificate", "out.smt2"]).code, Some(1));
    assert_eq!(std::fs::read_dir(folder.path(".")).unwrap().count(), 3);
}

#[test]
fn bad_usage_is_exit_2() {
    let folder = Folder::new().with("a.ml", TRIVIAL);
    for flags in ["--timeout=0", "--timeout=nan", "--jobs=0", "--checks=all", "--engine=x"] {
        let ran = folder.lqc(&["check", "a.ml", flags]);
        assert!(ran.code == Some(2) && ran.stdout.is_empty(), "{flags}: {ran:?}");
    }
    assert_eq!(folder.lqc(&["check", "a.ml", "a.ml", "--witness=w.ml"]).code, Some(2));
    assert_eq!(folder.lqc(&["check", "a.ml", "--timeout=inf"]).code, Some(0));
}

#[test]
fn every_command_has_an_example_and_completes() {
    let folder = Folder::new();
    let (help, script) = (folder.lqc(&["--help"]).stdout, folder.lqc(&["completions", "fish"]));
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<_> = commands.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"check"));
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert!(folder.lqc(&[command, "--help"]).stdout.contains("\nExample"), "{command}");
        assert!(script.stdout.contains(&format!("-a \"{command}\"")), "{command}");
    }
    assert!(folder.lqc(&["--version"]).stdout.contains("(Z3 "));
}
