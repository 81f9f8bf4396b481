//! lqc's reading of C against the system compiler's: each program prints the same under both.
//! `SEEDS=N` sets how many programs are generated.

#[path = "generate/c.rs"]
mod generate;
mod harness;

use std::fs;
use std::path::Path;

use harness::{Folder, Ran, seeds};

/// Gives a compiled program its inputs from the environment.
const INPUT_SOURCE: &str = r#"
#include <stdlib.h>
int __VERIFIER_nondet_int(void) {
  static char *rest;
  return strtol(rest ? rest : getenv("INPUTS"), &rest, 10);
}
"#;

#[test]
fn generated_programs_print_what_they_print_under_cc() {
    for seed in seeds(30) {
        let text = generate::program(seed, &|value| format!("printf(\"%ld\\n\", {value});"));
        let mut random = fastrand::Rng::with_seed(seed);
        let mut input = || random.i32(..) >> random.u8(..32);
        let inputs = [(); generate::INPUTS].map(|()| input().to_string());
        compare(&format!("seed {seed}"), &text, &inputs.each_ref().map(String::as_str));
    }
}

#[test]
fn written_programs_print_what_they_print_under_cc() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c");
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    for path in paths {
        let theirs = compare(&path.display().to_string(), &fs::read_to_string(&path).unwrap(), &[]);
        assert!(!theirs.is_empty(), "{path:?} prints nothing");
    }
}

#[test]
fn a_file_preprocessed_with_the_system_headers_means_the_same() {
    let headers = "assert ctype errno inttypes limits math pthread setjmp signal stdarg stdbool \
                   stdio stdlib string time unistd";
    let mut text: String =
        headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
    text += r#"int main(void) {
        uint8_t n = 255;
        n += 3;
        printf("%d %.1f\n", n, sqrt(n * 8));
        assert(n < 2);
    }"#;
    let folder = Folder::new().with("program.c", text);
    assert_eq!(cc(&folder, &["-E", "program.c", "-o", "program.i"]).stderr, "");
    for file in ["program.c", "program.i"] {
        let ours = folder.lqc(&["run", file]);
        assert!(
            ours.stdout.starts_with("2 4.0\n") && ours.code == Some(1),
            "{}",
            ours.transcript()
        );
    }
}

#[test]
fn without_a_compiler_only_preprocessed_files_are_read() {
    let text = "int main(void) { return 0; }";
    let folder = Folder::new().with("program.c", text).with("program.i", text);
    let [source, preprocessed] = ["program.c", "program.i"].map(|file| {
        Ran::from(folder.lqc_command(&["run", file]).env("PATH", folder.path("")).output().unwrap())
    });
    assert!(source.code == Some(2) && source.stderr.contains("`apt install gcc`"), "{source:?}");
    assert_eq!(preprocessed.code, Some(0), "{preprocessed:?}");
}

/// Gives what the program prints. The sanitizer shows that the program itself is well defined.
fn compare(name: &str, text: &str, inputs: &[&str]) -> String {
    let folder = Folder::new().with("program.c", text).with("inputs.c", INPUT_SOURCE);
    let sanitizer = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"];
    let built =
        cc(&folder, &[&sanitizer[..], &["-w", "program.c", "inputs.c", "-o", "program"]].concat());
    assert_eq!(built.code, Some(0), "{name}: {}\n{text}", built.stderr);
    let mut program = folder.command(folder.path("program"), &[]);
    let theirs = Ran::from(program.env("INPUTS", inputs.join(" ")).output().unwrap());
    assert!(theirs.code.is_some(), "{name} crashes under cc on {inputs:?}:\n{text}");

    let command = ["run", "--checks", "assert,bounds,division,overflow", "program.c", "--"];
    let ours = folder.lqc(&[&command, inputs].concat());
    assert_eq!(ours.code, Some(0), "{name} on {inputs:?}: {}\n{text}", ours.stderr);
    for (line, (ours, theirs)) in (1..).zip(ours.stdout.lines().zip(theirs.stdout.lines())) {
        assert_eq!(ours, theirs, "line {line} of the output of {name} on {inputs:?}:\n{text}");
    }
    assert_eq!(ours.stdout, theirs.stdout, "{name}");
    theirs.stdout
}

fn cc(folder: &Folder, arguments: &[&str]) -> Ran {
    folder.tool("cc", arguments).expect("lqc itself needs a C compiler")
}
