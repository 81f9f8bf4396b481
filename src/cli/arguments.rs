//! The command line, and its help.

use std::ffi::OsString;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};

use crate::analysis::Stage;
use crate::anf::{CheckKind, CheckSet};
use crate::horn::EngineKind;
use crate::source::Diagnostic;
use crate::verify::{EngineChoice, Options, PolicyName};
use crate::worker::Target;

/// Proves that an OCaml or C program cannot fail, or shows the input on which it does.
#[derive(Parser)]
#[command(name = "lqc", after_help = "Example:\n  lqc check sum.ml")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,

    /// When to colour the output
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove each program safe, or find an input on which it fails
    #[command(after_help = "\
Exit code: 0 SAFE, 1 UNSAFE, 2 rejected, 3 UNKNOWN, 4 internal error.
Over several files it is the first of 4, 2, 1, 3, 0 that occurs.

Examples:
  lqc check sum.ml
  lqc check --checks assert,overflow --timeout 5 src/")]
    Check(Check),

    /// Show the refinement type of each definition, or the invariant of each C loop
    #[command(after_help = "Example:\n  lqc types sum.ml")]
    Types(OneFile),

    /// Run a program on the interpreter
    #[command(after_help = "\
Exit code: 0 finished, 1 failed, 2 rejected, 3 cut short, 4 internal error.

Examples:
  lqc run sum.ml 10
  lqc run --entry insert sort.ml 3 '[1; 5]'")]
    Run(Run),

    /// Tell the search for a proof, round by round
    #[command(mut_arg("engine", |engine| engine.default_value("cegar")), after_help = "\
Examples:
  lqc explain sum.ml
  lqc explain --engine polyhedra --html loop.html loop.c")]
    Explain {
        #[command(flatten)]
        of: OneFile,
        /// Write it as one self-contained web page
        #[arg(long, value_name = "FILE")]
        html: Option<PathBuf>,
    },

    /// Print a program at one stage of its verification
    #[command(after_help = "Example:\n  lqc emit anf sum.ml")]
    Emit {
        #[arg(value_parser = one_of(Stage::ALL, Stage::name))]
        stage: Stage,
        #[command(flatten)]
        of: OneFile,
    },

    /// Type OCaml phrases, and see their refinement types
    #[command(after_help = "Examples:\n  lqc repl\n  lqc repl sum.ml")]
    Repl {
        /// An OCaml file whose definitions to start with
        file: Option<PathBuf>,
        #[command(flatten)]
        effort: Effort,
    },

    /// Serve an editor, on standard input and output
    #[command(after_help = "Example:\n  lqc lsp --timeout 10")]
    Lsp {
        #[command(flatten)]
        meaning: Meaning,
        #[command(flatten)]
        effort: Effort,
        /// Some editors pass this. There is no other transport.
        #[arg(long, hide = true)]
        stdio: bool,
    },

    /// List the chapters of the book, show one, or write out its exercises
    #[command(after_help = "\
Examples:
  lqc book first-proof | less
  lqc book --exercises practice")]
    Book(Book),

    /// Print a script that completes lqc's commands in a shell
    #[command(after_help = "Example:\n  source <(lqc completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    /// Files (.ml, .c, .i), or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,

    #[command(flatten)]
    pub meaning: Meaning,

    #[command(flatten)]
    pub effort: Effort,

    /// How to print the results
    #[arg(long, default_value = "text")]
    pub format: Format,

    /// Show the engine, the time and the work done
    #[arg(long)]
    pub stats: bool,

    /// On SAFE, write the proof as SMT-LIB in which every check-sat is unsat
    #[arg(long, value_name = "FILE")]
    pub certificate: Option<PathBuf>,

    /// On UNSAFE, write a program that fails under ocaml or cc
    #[arg(long, value_name = "FILE")]
    pub witness: Option<PathBuf>,
}

#[derive(Args)]
pub struct OneFile {
    /// An OCaml or C program
    pub file: PathBuf,

    #[command(flatten)]
    pub meaning: Meaning,

    #[command(flatten)]
    pub effort: Effort,
}

#[derive(Args)]
pub struct Run {
    /// An OCaml or C program
    pub file: PathBuf,

    /// The run's inputs, in order. Any more that it needs are read from standard input, one a line
    #[arg(value_name = "INPUT", allow_negative_numbers = true)]
    pub inputs: Vec<String>,

    #[command(flatten)]
    pub meaning: Meaning,

    /// Stop the run after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

#[derive(Args)]
pub struct Book {
    /// A chapter's name, or words from its title
    pub chapter: Option<String>,

    /// Write the exercises and their solutions here. No file is overwritten
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath, conflicts_with = "chapter")]
    pub exercises: Option<PathBuf>,
}

/// The flags that say what a program is, and what counts as its failure.
#[derive(Args, Default)]
pub struct Meaning {
    /// The function to call with arbitrary arguments [default: main]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,

    /// What counts as a failure [default: all but overflow]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    #[arg(value_parser = one_of(&CheckKind::OPTIONAL, CheckKind::code))]
    checks: Option<Vec<CheckKind>>,

    /// Search this folder for C headers, and for OCaml modules and interfaces
    #[arg(short = 'I', value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    include_directories: Vec<OsString>,

    /// Define a C macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    definitions: Vec<String>,
}

#[derive(Args)]
pub struct Effort {
    /// The time allowed for each file
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    pub timeout: Duration,

    /// The memory allowed for each file, in MiB
    #[arg(long, value_name = "MIB", default_value = "4096")]
    memory: NonZero<u32>,

    /// How many threads may work at once [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZero<usize>>,

    /// The method of proof
    #[arg(long, default_value = "auto", value_parser = one_of(&EngineChoice::ALL, EngineChoice::name))]
    engine: EngineChoice,

    /// An engine for `auto` to leave out
    #[arg(long, value_name = "ENGINE", value_parser = one_of(&Options::DISPENSABLE, EngineKind::name))]
    without: Option<EngineKind>,

    /// Make the constraints in this one way [default: try each]
    #[arg(long, value_name = "NAME", value_parser = one_of(&PolicyName::ALL, PolicyName::name))]
    policy: Option<PolicyName>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
}

impl Meaning {
    pub fn target(&self, path: &Path) -> Target {
        Target {
            path: path.into(),
            text: None,
            entry: self.entry.clone(),
            include_directories: self.include_directories.clone(),
            definitions: self.definitions.clone(),
        }
    }

    pub fn checks(&self) -> CheckSet {
        let chosen = |kinds: &Vec<_>| kinds.iter().copied().fold(CheckSet::NONE, CheckSet::with);
        self.checks.as_ref().map_or(CheckSet::DEFAULT, chosen)
    }
}

impl Effort {
    pub fn options(&self, meaning: &Meaning) -> Options {
        let jobs = self.jobs.or_else(|| std::thread::available_parallelism().ok());
        let jobs = jobs.map_or(1, NonZero::get);
        Options {
            checks: meaning.checks(),
            engine: self.engine,
            without: self.without,
            policy: self.policy,
            jobs,
            certificate: false,
        }
    }

    /// A warning for each flag that was given and that `command` does not obey.
    pub fn ignored_by(&self, command: &str, obeys_policy: bool) -> Vec<Diagnostic> {
        let flags = [
            ("--engine", self.engine != EngineChoice::Auto),
            ("--without", self.without.is_some()),
            ("--policy", self.policy.is_some() && !obeys_policy),
        ];
        let warning = |(flag, _)| {
            Diagnostic::warning("usage", format!("`{flag}` has no effect on `lqc {command}`"))
                .help("it steers `lqc check` and `lqc explain`")
        };
        flags.into_iter().filter(|(_, is_ignored)| *is_ignored).map(warning).collect()
    }

    pub fn memory_bytes(&self) -> u64 {
        u64::from(self.memory.get()) << 20
    }
}

fn one_of<T: Copy + Send + Sync>(
    values: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.iter().copied().map(name)).try_map(move |word| {
        values.iter().copied().find(|value| name(*value) == word).ok_or("no such value")
    })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    let seconds = seconds.ok_or("expected a number of seconds above 0")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
