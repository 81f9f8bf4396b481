//! The benchmark. It runs lqc only as a separate process, as a user would.
//! The method is in `book/src/reference/performance.md`.

mod cactus;
mod chain;
mod contest;
mod front;
mod list;
mod process;
mod repl;
mod table;

use std::fs::{self, File};
use std::io::Write;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::time::Duration;

use clap::{Parser, ValueEnum};

use contest::{Configuration, Contest};
use list::List;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Time lqc, its engines and Z3 on programs with known verdicts
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Settings {
    /// Files of `path<TAB>safe|unsafe[<TAB>flags]` lines [default: the programs in examples/]
    #[arg(value_name = "LIST.tsv")]
    lists: Vec<PathBuf>,
    /// What to measure [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    sections: Vec<Section>,
    /// What to run on each program of a list [default: all]
    #[arg(long, value_delimiter = ',', value_name = "NAMES")]
    configurations: Vec<Configuration>,
    /// The time allowed for each program of a list, and for each answer of the REPL
    #[arg(long, default_value = "10", value_name = "SECONDS")]
    timeout: NonZero<u32>,
    /// The time allowed to an engine alone, if less than --timeout
    #[arg(long, default_value = "2", value_name = "SECONDS")]
    engine_timeout: NonZero<u32>,
    /// The time allowed for each generated chain
    #[arg(long, default_value = "300", value_name = "SECONDS")]
    chain_timeout: NonZero<u32>,
    /// The functions in the long chain; the short one has a tenth as many
    #[arg(long, default_value_t = 1000, value_name = "N", value_parser = clap::value_parser!(u32).range(10..))]
    functions: u32,
    /// How often to repeat each measurement of scale, recheck, repl and front
    #[arg(long, default_value = "3", value_name = "N")]
    repeats: NonZero<usize>,
    /// How many programs of a list to run at once
    #[arg(long, default_value = "1", value_name = "N")]
    parallel: NonZero<usize>,
    /// lqc's --jobs [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Flags for each program whose line has none, as in --flags '--checks assert'
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    flags: String,
    /// The folder for the report, the raw results and the plots
    #[arg(long, default_value = "target/bench", value_name = "FOLDER")]
    output: PathBuf,
    /// The lqc to measure [default: the one that Cargo has built]
    #[arg(long, default_value = env!("CARGO_BIN_EXE_lqc"), hide_default_value = true, value_name = "FILE")]
    lqc: PathBuf,
    /// The baseline's program [default: the one that came with the Z3 library]
    #[arg(long, value_name = "FILE")]
    z3: Option<PathBuf>,
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    Lists,
    Scale,
    Recheck,
    Repl,
    Front,
}

fn main() -> ExitCode {
    // `cargo bench` adds this flag and `cargo test` does not.
    if !std::env::args_os().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    match run(&Settings::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(settings: &Settings) -> Result<()> {
    let needs_verdicts = chosen(&settings.sections).contains(&Section::Lists);
    let lists: Vec<List> = match &settings.lists[..] {
        [] => vec![List::of_examples()?],
        paths => {
            paths.iter().map(|path| List::read(path, needs_verdicts)).collect::<Result<_>>()?
        }
    };
    if let Some(list) = lists.iter().find(|a| lists.iter().filter(|b| a.name == b.name).count() > 1)
    {
        return Err(
            format!("two lists are named {}, and would share their output", list.name).into()
        );
    }
    let version = process::version(&settings.lqc, "--version")?;
    fs::create_dir_all(&settings.output).map_err(about(&settings.output))?;
    let path = settings.output.join("report.md");
    let mut report = File::create(&path).map_err(about(&path))?;
    let mut publish = |text: String| {
        println!("{text}");
        writeln!(report, "{text}")
    };
    publish(format!("{version} with `--jobs {}`, on {}.\n", settings.jobs(), machine()))?;
    for section in chosen(&settings.sections) {
        match section {
            Section::Lists => {
                let contest = Contest::new(settings)?;
                for list in &lists {
                    publish(contest.hold(list)?)?;
                }
            }
            Section::Scale => publish(chain::scale(settings)?)?,
            Section::Recheck => publish(chain::recheck(settings)?)?,
            Section::Front => publish(front::against_the_compiler(settings, &lists)?)?,
            Section::Repl => publish(repl::answers(settings)?)?,
        }
    }
    eprintln!("The results are in {}", settings.output.display());
    Ok(())
}

impl Settings {
    fn jobs(&self) -> usize {
        self.jobs.map_or_else(cores, NonZero::get)
    }

    fn lqc(&self, verb: &[&str], limit: Duration) -> Command {
        let mut command = Command::new(&self.lqc);
        command.args(verb).args(["--color", "never", "--jobs", &self.jobs().to_string()]);
        command.args(["--timeout", &limit.as_secs().to_string()]);
        command
    }
}

/// To name none is to choose all.
fn chosen<T: ValueEnum + PartialEq>(named: &[T]) -> Vec<T> {
    let all = T::value_variants().iter();
    all.filter(|it| named.is_empty() || named.contains(it)).cloned().collect()
}

fn duration(seconds: NonZero<u32>) -> Duration {
    Duration::from_secs(seconds.get().into())
}

fn about(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

fn machine() -> String {
    let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model =
        processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let model = model.map_or(std::env::consts::ARCH, |(_, name)| name.trim());
    format!("{} cores of {model}", cores())
}
