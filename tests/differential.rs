//! lqc's verdicts on generated programs, against their runs under `ocamlc` and `cc`.
//!
//! Each program is checked by `auto`, and by one engine alone. Since `auto` runs a program first,
//! and the first policy to lead to a bug hides a wrong proof from another, a program that is seen to
//! fail is also checked under two policies alone. A fault is SAFE with a failing run, UNSAFE with inputs on
//! which the real program does not fail, a rejection, or an internal error.
//!
//! `FIRST` is the first seed, `SEEDS` the number of programs, `TIMEOUT` a check's seconds, and
//! `LQC` another binary to test. `auto` gets `PATIENCE` times that time. With `WAYS=auto`, nothing
//! else is tried. `KEEP` names a folder for the programs that show faults.

mod generate;
mod harness;

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use generate::real::{Ending, Job, Language};
use generate::sketch::{ARGUMENTS, Sketch};
use harness::{Folder, Ran, seeds, setting};
use serde_json::Value;

/// So many programs share a run of the compiler.
const BATCH: u64 = 200;
const ENGINES: [&str; 8] =
    ["liquid", "spacer", "cegar", "cells", "polyhedra", "boolean", "affine", "tree"];
const POLICIES: [&str; 8] =
    ["default", "light", "no-wrap", "summaries", "pairs", "elements", "unfolded", "shared"];
const CHECKS: &str = "--checks=assert,match,bounds,division,exception";
const WITH_OVERFLOW: &str = "--checks=assert,match,bounds,division,exception,overflow";

#[test]
fn verdicts_on_ocaml_agree_with_its_runs() {
    if Folder::new().tool("ocamlc", &["-version"]).is_some() {
        hunt(Language::Ocaml);
    }
}

#[test]
fn verdicts_on_c_agree_with_its_runs() {
    hunt(Language::C);
}

fn hunt(language: Language) {
    let timeout: f64 = setting("TIMEOUT", "0.5").parse().unwrap();
    // On a busy machine nearly every check can run out of time, which tests nothing.
    let is_telling = |patience: f64| {
        let counts = count_outcomes(language, patience * timeout);
        assert_eq!(counts.get("faults"), None);
        let proofs = if setting("WAYS", "all") == "auto" { "auto safe" } else { "alone safe" };
        counts.contains_key(proofs) && counts.contains_key("auto unsafe")
    };
    assert!([1.0, 4.0].into_iter().any(is_telling), "too few programs were decided");
}

fn count_outcomes(language: Language, timeout: f64) -> BTreeMap<String, usize> {
    let Range { start: first, end } = seeds(48);
    let mut counts = BTreeMap::new();
    for start in (first..end).step_by(BATCH as usize) {
        let seeds = start..end.min(start + BATCH);
        for outcome in Batch::new(language, seeds.clone()).judge(timeout) {
            *counts.entry(outcome).or_default() += 1;
        }
        println!("{language:?} {first}..{}: {counts:?}", seeds.end);
    }
    counts
}

struct Batch {
    language: Language,
    seeds: Range<u64>,
    /// The programs as lqc reads them.
    folder: Folder,
    /// The programs as the real compiler reads them.
    programs: Vec<String>,
    jobs: Vec<Job>,
    is_library: Vec<bool>,
}

/// One verdict on one program of a batch.
struct Checked {
    /// The row that it is counted in.
    way: &'static str,
    flags: String,
    program: usize,
    json: Value,
}

impl Batch {
    fn new(language: Language, seeds: Range<u64>) -> Batch {
        let sketches: Vec<Sketch> = seeds.clone().map(|seed| language.sketch(seed)).collect();
        let jobs: Vec<Job> = (seeds.clone().enumerate())
            .flat_map(|(program, seed)| {
                inputs(language, seed).into_iter().map(move |one| (program, one))
            })
            .collect();
        let observing: Vec<String> = sketches.iter().map(|one| language.observing(one)).collect();
        let mut seen = vec![Vec::new(); sketches.len()];
        for ((program, _), (_, sightings)) in jobs.iter().zip(language.run(&observing, &jobs)) {
            seen[*program].extend(sightings);
        }
        let (mut folder, mut programs) = (Folder::new(), Vec::new());
        for ((sketch, seen), seed) in sketches.iter().zip(seen).zip(seeds.clone()) {
            let claims = sketch.claims(&seen, &mut Rng::with_seed(!seed));
            folder = folder.with(&file(language, seed), language.for_lqc(sketch, &claims));
            programs.push(language.asserting(sketch, &claims));
        }
        let is_library = sketches.iter().map(|one| one.client.is_some()).collect();
        Batch { language, seeds, folder, programs, jobs, is_library }
    }

    /// Gives a word for each thing that is counted, and prints each fault.
    fn judge(mut self, timeout: f64) -> Vec<String> {
        let names: Vec<String> = self.seeds.clone().map(|seed| file(self.language, seed)).collect();
        let all: Vec<usize> = (0..names.len()).collect();
        let patience: f64 = setting("PATIENCE", "1").parse().unwrap();
        let mut reports = self.check("auto", &all, &[CHECKS], patience * timeout);
        let failing: Vec<usize> = reports
            .iter()
            .filter(|it| it.json["verdict"] == "unsafe")
            .map(|it| it.program)
            .collect();
        if setting("WAYS", "all") != "auto" {
            reports.extend(self.check_in_other_ways(&all, &failing, timeout));
        }
        for checked in &reports {
            self.jobs.extend(self.runnable(checked).map(|inputs| (checked.program, inputs)));
        }
        let runs = self.language.run(&self.programs, &self.jobs);
        let mut endings = vec![BTreeMap::new(); self.programs.len()];
        for ((program, inputs), (ending, _)) in self.jobs.iter().zip(runs) {
            endings[*program].insert(inputs.clone(), ending);
        }
        let mut outcomes = Vec::new();
        for checked @ Checked { way, flags, program, json } in &reports {
            let (name, endings) = (&names[*program], &endings[*program]);
            outcomes.push(format!("{way} {}", json["verdict"].as_str().unwrap()));
            // These are counted twice, since no amount of time need decide them.
            if json["verdict"] == "unknown" && !json["skipped"][0].is_null() {
                outcomes.push(format!("{way} unknown, with a skipped definition"));
            }
            let replay = match self.runnable(checked) {
                Some(inputs) => Some(endings[&inputs]),
                None if *way == "auto" => counterexample(json).map(|_| self.run_witness(name)),
                None => None,
            };
            if replay == Some(Ending::Cut) {
                outcomes.push("replays cut short".to_owned());
            }
            if let Some(fault) = self.fault(name, json, endings, replay) {
                let text = self.folder.read(name);
                println!("FAULT in {name} ({flags}): {fault}\n{text}");
                if let Some(kept) = std::env::var_os("KEEP") {
                    std::fs::write(std::path::Path::new(&kept).join(name), text).unwrap();
                }
                outcomes.push("faults".to_owned());
            }
        }
        outcomes
    }

    fn check_in_other_ways(&self, all: &[usize], failing: &[usize], timeout: f64) -> Vec<Checked> {
        let (batch, mut reports) = ((self.seeds.start / BATCH) as usize, Vec::new());
        for (position, programs) in all.chunks(all.len().div_ceil(ENGINES.len())).enumerate() {
            let checks = if (batch + position).is_multiple_of(5) { WITH_OVERFLOW } else { CHECKS };
            let flags = [checks, "--engine", ENGINES[position]];
            reports.extend(self.check("alone", programs, &flags, timeout));
        }
        for (position, policy) in POLICIES.into_iter().enumerate() {
            let has_turn = |program: &usize| (program + position) % POLICIES.len() < 2;
            let programs: Vec<usize> = failing.iter().copied().filter(has_turn).collect();
            let flags = [CHECKS, "--engine", ENGINES[(batch + position) % 2], "--policy", policy];
            reports.extend(self.check("policy", &programs, &flags, timeout));
        }
        reports
    }

    /// The inputs of a counterexample, if the runner can take them. It knows nothing of a client's
    /// moves, nor of the questions by which lqc chooses how a read goes.
    fn runnable(&self, Checked { program, json, .. }: &Checked) -> Option<Vec<String>> {
        let is_plain =
            |input: &String| self.language == Language::C || input.parse::<i64>().is_ok();
        let scans = ["(scanf(", "!fgets("].iter().any(|it| self.programs[*program].contains(it));
        let needs_witness = self.is_library[*program] || scans;
        counterexample(json).filter(|it| !needs_witness && it.iter().all(is_plain))
    }

    fn run_witness(&self, name: &str) -> Ending {
        let witness = format!("witness_{}", name.replace(".i", ".c"));
        let checked = self.lqc(&["check", CHECKS, "-j1", name, "--witness", &witness]);
        // A signature is only a comment to `ocaml`.
        if !self.folder.path(&witness).exists() || checked.transcript().contains("condition]") {
            return Ending::Cut;
        }
        let ran = self.folder.run_for_real(&witness).unwrap();
        let has_failed = match self.language {
            Language::Ocaml => ran.stderr.contains("Exception: "),
            Language::C => ran.code != Some(0) && !ran.stderr.is_empty(),
        };
        if has_failed { Ending::Failed } else { Ending::Passed }
    }

    fn fault(
        &self,
        name: &str,
        report: &Value,
        endings: &BTreeMap<Vec<String>, Ending>,
        replay: Option<Ending>,
    ) -> Option<String> {
        match report["verdict"].as_str().unwrap() {
            "safe" => (endings.iter())
                .find(|(inputs, ending)| {
                    **ending == Ending::Failed && !self.overflows(name, inputs)
                })
                .map(|(inputs, _)| format!("SAFE, but it fails on {inputs:?}")),
            "unsafe" => counterexample(report)
                .filter(|_| replay == Some(Ending::Passed))
                .map(|inputs| format!("UNSAFE, but it passes on {inputs:?}")),
            "unknown" => None,
            other => Some(format!("{other}: {}", report["diagnostics"][0])),
        }
    }

    /// SAFE leaves out the runs that overflow, which `ocaml` does not notice.
    fn overflows(&self, name: &str, inputs: &[String]) -> bool {
        let inputs = inputs.iter().map(String::as_str).chain(["0"; 100]);
        let inputs = inputs.take_while(|input| *input != "end");
        let arguments: Vec<&str> =
            ["run", WITH_OVERFLOW, name, "--"].into_iter().chain(inputs).collect();
        let report = self.lqc(&arguments).stderr;
        // In C, a quotient that does not fit is a failure, and no excuse.
        let is_quotient = self.language == Language::C && report.contains(" / -1 does not fit");
        report.contains("[overflow]") && !is_quotient
    }

    fn check(
        &self,
        way: &'static str,
        programs: &[usize],
        flags: &[&str],
        timeout: f64,
    ) -> Vec<Checked> {
        if programs.is_empty() {
            return Vec::new();
        }
        let timeout = format!("--timeout={timeout}");
        let name = |program: &usize| file(self.language, self.seeds.start + *program as u64);
        let names: Vec<String> = programs.iter().map(name).collect();
        let mut arguments = [&["check", "--format=json", "-j1", &timeout], flags].concat();
        arguments.extend(names.iter().map(String::as_str));
        let ran = self.lqc(&arguments);
        assert_eq!(ran.stdout.lines().count(), names.len(), "{}", ran.transcript());
        let checked = |(&program, line)| Checked {
            way,
            flags: flags.join(" "),
            program,
            json: serde_json::from_str(line).unwrap(),
        };
        programs.iter().zip(ran.stdout.lines()).map(checked).collect()
    }

    fn lqc(&self, arguments: &[&str]) -> Ran {
        let binary = setting("LQC", env!("CARGO_BIN_EXE_lqc"));
        self.folder.command(binary, arguments).output().unwrap().into()
    }
}

/// Each pair of arguments, followed by some values to read, of which one may fail the read.
fn inputs(language: Language, seed: u64) -> Vec<Vec<String>> {
    let mut random = Rng::with_seed(seed);
    let pairs = ARGUMENTS.flat_map(|a| ARGUMENTS.map(move |b| [a, b]));
    let more = |pair: [i64; 2]| {
        let rest = [(); 3].map(|()| match language {
            Language::Ocaml => random.i64(0..2),
            Language::C => random.choice([-1, 0, 10, 49, 55, 98, 200]).unwrap(),
        });
        let mut all: Vec<String> = pair.iter().chain(&rest).map(i64::to_string).collect();
        if language == Language::Ocaml && random.u8(..4) == 0 {
            all[random.usize(2..4)] = random.choice(["end", "junk"]).unwrap().to_owned();
        }
        all
    };
    pairs.map(more).collect()
}

/// The inputs of a failure that the real program would show.
fn counterexample(report: &Value) -> Option<Vec<String>> {
    let inputs = report["inputs"].as_array()?.iter().flat_map(Value::as_str).map(str::to_owned);
    let shows = report["verdict"] == "unsafe" && report["diagnostics"][0]["code"] != "overflow";
    shows.then(|| inputs.collect())
}

fn file(language: Language, seed: u64) -> String {
    format!("seed{seed}.{}", language.extension())
}
