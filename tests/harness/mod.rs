//! Runs the `lqc` command, and other tools, in a scratch folder.

#![allow(dead_code, reason = "each test program uses a part")]

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const SUM_STRICT: &str = include_str!("../../examples/sum_strict.ml");
/// Takes no input, so one run proves it.
pub const TRIVIAL: &str = "let () = assert (1 + 1 = 2)\n";
/// Nobody knows whether every run of this ends well.
pub const OPEN_PROBLEM: &str = "\
let rec is_prime n d = d * d > n || (n mod d <> 0 && is_prime n (d + 1))
let rec splits n p = p + p <= n && ((is_prime p 2 && is_prime (n - p) 2) || splits n (p + 1))
let main k = if k > 1 then assert (splits (2 * k) 2)
";

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    /// There is none if a signal ended the process.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The value of an environment variable.
pub fn setting(name: &str, default: &str) -> String {
    std::env::var(name).unwrap_or_else(|_| default.to_owned())
}

/// `SEEDS` seeds, or else `count`, starting from `FIRST`.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let number =
        |name: &str, default| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    number("FIRST", 0)..number("FIRST", 0) + number("SEEDS", count)
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn lqc_command(&self, arguments: &[&str]) -> Command {
        self.command(env!("CARGO_BIN_EXE_lqc"), arguments)
    }

    pub fn lqc(&self, arguments: &[&str]) -> Ran {
        self.lqc_command(arguments).output().unwrap().into()
    }

    /// Gives nothing if the tool is not installed, which in CI is a failure.
    pub fn tool(&self, program: &str, arguments: &[&str]) -> Option<Ran> {
        match self.command(program, arguments).output() {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                assert!(std::env::var_os("CI").is_none(), "{program} is not installed");
                None
            }
            output => Some(output.unwrap().into()),
        }
    }

    /// Runs a program under `ocaml`, or builds it with `cc` and runs it.
    pub fn run_for_real(&self, file: &str) -> Option<Ran> {
        if file.ends_with(".ml") {
            return self.tool("ocaml", &[file]);
        }
        let sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
        let built =
            self.tool("cc", &[&sanitizers[..], &["-w", file, "-o", "built", "-lm"]].concat())?;
        assert_eq!(built.code, Some(0), "{}\n{}", built.stderr, self.read(file));
        let mut run = self.command(self.path("built"), &[]);
        Some(run.env("ASAN_OPTIONS", "detect_leaks=0").output().unwrap().into())
    }
}

impl Ran {
    /// All that a user would see.
    pub fn transcript(&self) -> String {
        let stderr = self.stderr.lines().map(|line| format!("! {line}\n")).collect::<String>();
        format!("{}{stderr}exit {}\n", self.stdout, self.code.unwrap_or(-1))
    }

    /// Whether a C witness ended with this diagnostic's message, at its line. Inside a function of
    /// the C library there is no such line, and it may be the sanitizer that sees the fault.
    pub fn reports_c_failure(&self, failure: &serde_json::Value) -> bool {
        let message = failure["message"].as_str().unwrap();
        let is_in_library = failure["labels"].to_string().contains(") fails");
        self.stderr.contains(&format!(":{}: {message}\n", failure["line"]))
            || is_in_library && self.stderr.contains("AddressSanitizer")
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{}", self.transcript()))
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Ran {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}
