//! Each function of the model of the C library, against the real one, on generated arguments. The
//! two must print the same, and lqc must fail where AddressSanitizer does.
//!
//! `FIRST` and `SEEDS` choose the seeds, and `ONLY=word` the functions whose name holds the word.
//! `--nocapture` shows the counts.

mod cases;
#[path = "../harness/mod.rs"]
mod harness;
mod world;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

use harness::{Folder, Ran};

/// Calls of each case, for each seed.
const ROUNDS: usize = 10;

#[derive(Clone, Debug, PartialEq)]
enum Outcome {
    Printed(String),
    Failed,
    /// lqc does not say what happens.
    Open,
}

#[test]
fn every_function_agrees_with_the_real_one_or_is_left_open() {
    let only = harness::setting("ONLY", "");
    let counts = Mutex::new(BTreeMap::new());
    let differences = Mutex::new(Vec::new());
    for seed in harness::seeds(1) {
        let mut cases = cases::all(seed);
        cases.retain(|(name, _)| name.contains(&only));
        let real = Real::new(&cases, seed);
        let waiting = Mutex::new(cases.iter().enumerate());
        let next = || waiting.lock().unwrap().next();
        let work = || {
            while let Some((number, (name, code))) = next() {
                let theirs = rounds(|first| real.run(number, first));
                let folder = Folder::new().with("a.c", program(&[(number, code)], seed));
                let ours = rounds(|first| {
                    folder.lqc(&["run", "--timeout=60", "a.c", "0", &first.to_string()])
                });
                for (round, (ours, theirs)) in ours.iter().zip(&theirs).enumerate() {
                    let kind = match (ours, theirs) {
                        (Outcome::Open, _) => "left open",
                        (Outcome::Failed, Outcome::Failed) => "fail in both",
                        // The standard asks for more than the sanitizer sees.
                        (Outcome::Failed, _) if is_careless(round) => "fail in lqc alone",
                        _ if ours == theirs => "agree",
                        _ => {
                            let how = format!("{code}\n  lqc: {ours:?}\n  cc:  {theirs:?}");
                            differences.lock().unwrap().push(format!("{seed}.{round}: {how}"));
                            "differ"
                        }
                    };
                    let mut counts = counts.lock().unwrap();
                    counts.entry(kind).or_insert_with(Vec::new).push(*name);
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 0..std::thread::available_parallelism().unwrap().get() {
                scope.spawn(work);
            }
        });
    }
    let counts = counts.into_inner().unwrap();
    for (kind, names) in &counts {
        println!("{} calls of {} functions {kind}", names.len(), BTreeSet::from_iter(names).len());
    }
    let differences = differences.into_inner().unwrap();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    let uncompared: BTreeSet<_> =
        counts.values().flatten().filter(|name| !counts["agree"].contains(name)).collect();
    assert!(uncompared.is_empty(), "no call of {uncompared:?} was compared");
}

#[test]
fn every_function_of_the_model_has_a_case() {
    let mut tested: Vec<&str> = cases::all(0).iter().map(|(name, _)| *name).collect();
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '_';
    tested.extend(world::OBSERVATIONS.iter().flat_map(|code| code.split(is_separator)));
    let mut defined = 0;
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/stdlib/c")).unwrap() {
        let path = file.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let is_head = |line: &&str| line.starts_with(char::is_lowercase) && line.contains(") {");
        for line in text.lines().filter(is_head).filter(|_| path.extension().unwrap() == "c") {
            let name = line.split('(').next().unwrap().rsplit([' ', '*']).next().unwrap();
            assert!(name.starts_with("__") || tested.contains(&name), "`{name}` has no case");
            defined += 1;
        }
    }
    assert!(defined > 100);
}

fn is_careless(round: usize) -> bool {
    round % 4 == 3
}

/// A program that takes the position of a case, and the round to start from.
fn program(cases: &[(usize, &String)], seed: u64) -> String {
    let case = |(position, (number, code)): (usize, &(usize, &String))| {
        format!(
            "if (chosen == {position}) {{
               state = {seed}u * 7919 + {number}u * 104729 + turn * 31337u;
               int m = 1 + draw(14), n = 1 + draw(6), c = character(), k = size_for(m);
               char a[m], b[n], t[24];
               words(a, m), words(b, n), numerals(t, 24);
               {code}
               show_bytes(a, m);
             }}\n"
        )
    };
    let has_mathematics = cases.iter().any(|(_, code)| code.contains(", z = "));
    format!(
        "{}{}int __VERIFIER_nondet_int(void);
         int main(void) {{
           int chosen = __VERIFIER_nondet_int();
           for (int turn = __VERIFIER_nondet_int(); turn < {ROUNDS}; turn++) {{
             is_careless = turn % 4 == 3;
             {}
             printf(\"\\n## end\\n\");
           }}
         }}",
        if has_mathematics { "#include <math.h>\n" } else { "" },
        include_str!("prelude.c"),
        cases.iter().enumerate().map(case).collect::<String>()
    )
}

/// A run ends at a round that fails or is open, so the next starts after that.
fn rounds(run: impl Fn(usize) -> Ran) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    while outcomes.len() < ROUNDS {
        let ran = run(outcomes.len());
        let printed = ran.stdout.split_inclusive("## end\n").filter(|it| it.ends_with("## end\n"));
        outcomes.extend(printed.map(|text| Outcome::Printed(text.to_owned())));
        if ran.stderr.contains("the language does not say") {
            outcomes.push(Outcome::Open);
        } else if ran.stderr.contains("error[bounds]") || ran.stderr.contains("AddressSanitizer") {
            outcomes.push(Outcome::Failed);
        } else {
            assert_eq!(outcomes.len(), ROUNDS, "{}", ran.transcript());
        }
    }
    outcomes
}

/// All the cases, compiled as one program.
struct Real(Folder);

const INPUT_SOURCE: &str = r#"
#include <stdio.h>
#include <stdlib.h>
int __VERIFIER_nondet_int(void) {
  static char *rest;
  if (!rest) setbuf(stdout, 0);
  return strtol(rest ? rest : getenv("INPUTS"), &rest, 10);
}
"#;

impl Real {
    fn new(cases: &[(&str, String)], seed: u64) -> Real {
        let cases: Vec<_> = cases.iter().map(|(_, code)| code).enumerate().collect();
        let folder = Folder::new().with("all.c", program(&cases, seed));
        let folder = folder.with("inputs.c", INPUT_SOURCE);
        let flags = "-w -fsanitize=address -fno-builtin all.c inputs.c -o all -lm";
        let built = folder.tool("cc", &flags.split(' ').collect::<Vec<_>>()).unwrap();
        assert_eq!(built.code, Some(0), "{}", built.stderr);
        Real(folder)
    }

    fn run(&self, case: usize, first: usize) -> Ran {
        let mut command = self.0.command(self.0.path("all"), &[]);
        command.env("INPUTS", format!("{case} {first}"));
        command.env("ASAN_OPTIONS", "detect_leaks=0:symbolize=0:strict_string_checks=1");
        command.output().unwrap().into()
    }
}
