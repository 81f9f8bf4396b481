//! Runs each configuration on each program of a list, and judges the answers.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use clap::ValueEnum;
use tempfile::{NamedTempFile, TempDir};

use crate::list::{List, Program};
use crate::process::{self, Ending, GRACE, Measurement, measure};
use crate::{Result, Settings, about, cactus, chosen, duration, table};

pub struct Contest<'a> {
    settings: &'a Settings,
    configurations: Vec<Configuration>,
    z3: Option<Z3>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Configuration {
    Lqc,
    WithoutSpacer,
    Baseline,
    Liquid,
    Cegar,
    Affine,
    Polyhedra,
    Tree,
    Boolean,
    Cells,
    Spacer,
}

/// What one configuration did on a list.
pub struct Series {
    pub configuration: Configuration,
    pub limit: Duration,
    pub trials: Vec<Trial>,
}

pub struct Trial {
    pub outcome: Outcome,
    pub time: Duration,
    pub processor_time: Duration,
    pub peak_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Right,
    Wrong,
    /// Right, but after the limit.
    Late,
    Unknown,
    /// lqc refused the program, or wrote no clauses for the baseline.
    Rejected,
    /// It failed, or lqc did not stop at its limit.
    Crashed,
}

struct Z3 {
    program: PathBuf,
    version: String,
    _copy: TempDir,
}

impl Contest<'_> {
    pub fn new(settings: &Settings) -> Result<Contest<'_>> {
        let configurations = chosen(&settings.configurations);
        let has_baseline = configurations.contains(&Configuration::Baseline);
        let z3 = has_baseline.then(|| Z3::find(settings.z3.as_deref())).transpose()?;
        Ok(Contest { settings, configurations, z3 })
    }

    /// Writes the raw results and the plot, and returns the list's part of the report.
    pub fn hold(&self, list: &List) -> Result<String> {
        let file = |extension| self.settings.output.join(format!("{}.{extension}", list.name));
        let series = self.run_all(list, &file("results.tsv"))?;
        cactus::draw(&file("svg"), list, &series)?;
        let baseline = self.z3.as_ref().map(|z3| format!(" The baseline is {}.", z3.version));
        Ok(format!(
            "### {}\n\n{} programs, {} at a time.{}\n\n{}",
            list.name,
            list.programs.len(),
            self.settings.parallel,
            baseline.unwrap_or_default(),
            table::standings(&series)
        ))
    }

    /// The configurations take turns on each program, so a change in load falls on them all.
    fn run_all(&self, list: &List, raw: &Path) -> Result<Vec<Series>> {
        let mut raw = File::create(raw).map_err(about(raw))?;
        writeln!(raw, "program\tconfiguration\toutcome\tseconds\tprocessor_seconds\tpeak_bytes")?;
        let empty = |&it| Series { configuration: it, limit: self.limit(it), trials: Vec::new() };
        let mut series: Vec<Series> = self.configurations.iter().map(empty).collect();
        let next = &AtomicUsize::new(0);
        std::thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            for sender in vec![sender; self.settings.parallel.get().min(list.programs.len())] {
                scope.spawn(move || {
                    while let Some(program) =
                        list.programs.get(next.fetch_add(1, Ordering::Relaxed))
                    {
                        let trials = self.configurations.iter().map(|&it| self.run(it, program));
                        if sender.send((program, trials.collect::<Result<Vec<_>>>())).is_err() {
                            break;
                        }
                    }
                });
            }
            for (done, (Program { name, .. }, trials)) in (1..).zip(results) {
                let mut faults = String::new();
                for (series, trial) in series.iter_mut().zip(trials?) {
                    let configuration = series.configuration.name();
                    let outcome = format!("{:?}", trial.outcome).to_lowercase();
                    let [time, work] =
                        [trial.time, trial.processor_time].map(|it| it.as_secs_f64());
                    let bytes = trial.peak_bytes;
                    writeln!(
                        raw,
                        "{name}\t{configuration}\t{outcome}\t{time:.4}\t{work:.4}\t{bytes}"
                    )?;
                    if matches!(trial.outcome, Outcome::Wrong | Outcome::Crashed) {
                        faults += &format!(", {configuration}: {outcome}");
                    }
                    series.trials.push(trial);
                }
                eprintln!("{} {done}/{}: {name}{faults}", list.name, list.programs.len());
            }
            Ok(series)
        })
    }

    fn limit(&self, configuration: Configuration) -> Duration {
        let Settings { timeout, engine_timeout, .. } = *self.settings;
        duration(if configuration.is_one_engine() { timeout.min(engine_timeout) } else { timeout })
    }

    fn run(&self, configuration: Configuration, program: &Program) -> Result<Trial> {
        let (limit, name) = (self.limit(configuration), configuration.name());
        let lqc = |verb: &[&str]| {
            let flags =
                if program.flags.is_empty() { &self.settings.flags } else { &program.flags };
            let mut command = self.settings.lqc(verb, limit);
            measure(command.args(flags.split_whitespace()).arg(&program.path), limit + GRACE)
        };
        let run = match (configuration, &self.z3) {
            (Configuration::Baseline, Some(z3)) => {
                return z3.solve(&lqc(&["emit", "horn"])?, program, limit);
            }
            (Configuration::Lqc, _) => lqc(&["check"])?,
            (Configuration::WithoutSpacer, _) => lqc(&["check", "--without", "spacer"])?,
            _ => lqc(&["check", "--engine", &name])?,
        };
        let outcome = match run.ending {
            Ending::Exit(code @ (0 | 1)) => judge(code == 0, program, run.time, limit),
            Ending::Exit(2) => Outcome::Rejected,
            Ending::Exit(3) => Outcome::Unknown,
            _ => Outcome::Crashed,
        };
        Ok(Trial::new(outcome, &run))
    }
}

fn judge(says_safe: bool, program: &Program, time: Duration, limit: Duration) -> Outcome {
    if says_safe != program.is_safe {
        Outcome::Wrong
    } else if time > limit {
        Outcome::Late
    } else {
        Outcome::Right
    }
}

impl Z3 {
    fn find(named: Option<&Path>) -> Result<Z3> {
        let copy = TempDir::new()?;
        let program = match named {
            Some(path) => path.to_owned(),
            None => {
                // A wheel is unpacked without execute bits, and is not ours to change.
                let program = copy.path().join("z3");
                let found =
                    Z3::beside_library().ok_or("found no z3 program: name one with --z3")?;
                fs::copy(&found, &program).map_err(about(&found))?;
                fs::set_permissions(&program, Permissions::from_mode(0o700))?;
                program
            }
        };
        Ok(Z3 { version: process::version(&program, "-version")?, program, _copy: copy })
    }

    /// A wheel has `z3/lib` and `*.data/data/bin`; an installation has `lib` and `bin`.
    fn beside_library() -> Option<PathBuf> {
        let roots = Path::new(env!("LQC_Z3_LIBRARY_DIR")).ancestors().skip(1).take(2);
        let places = roots.flat_map(|root| {
            let entries = fs::read_dir(root).into_iter().flatten().flatten();
            entries.map(|entry| entry.path().join("data/bin/z3")).chain([root.join("bin/z3")])
        });
        places.into_iter().find(|path| path.is_file())
    }

    fn solve(&self, clauses: &Measurement, program: &Program, limit: Duration) -> Result<Trial> {
        if clauses.ending != Ending::Exit(0) {
            let (time, processor_time) = Default::default();
            return Ok(Trial { outcome: Outcome::Rejected, time, processor_time, peak_bytes: 0 });
        }
        let file = NamedTempFile::with_suffix(".smt2")?;
        fs::write(&file, &clauses.output)?;
        let run = measure(Command::new(&self.program).arg(file.path()), limit)?;
        // Z3 goes on after a command that it cannot read, so only its first line counts.
        let outcome = match (run.ending, run.output.lines().next()) {
            (_, Some(word @ ("sat" | "unsat"))) => judge(word == "sat", program, run.time, limit),
            (Ending::OutOfTime, None) | (_, Some("unknown")) => Outcome::Unknown,
            _ => Outcome::Crashed,
        };
        Ok(Trial::new(outcome, &run))
    }
}

impl Configuration {
    pub fn name(self) -> String {
        self.to_possible_value().map(|it| it.get_name().to_owned()).unwrap_or_default()
    }

    pub fn is_one_engine(self) -> bool {
        !matches!(self, Self::Lqc | Self::WithoutSpacer | Self::Baseline)
    }
}

impl Series {
    pub fn solved(&self) -> impl Iterator<Item = &Trial> {
        self.trials.iter().filter(|trial| trial.outcome == Outcome::Right)
    }
}

impl Trial {
    fn new(outcome: Outcome, run: &Measurement) -> Trial {
        let Measurement { time, processor_time, peak_bytes, .. } = *run;
        Trial { outcome, time, processor_time, peak_bytes }
    }
}
