//! Runs many generated programs under the real compiler, which is started once for them all.

use std::fmt::Write;
use std::fs::{self, File};
use std::sync::LazyLock;

use super::sketch::{Claim, Sighting, Sketch};
use super::{ocaml, small_c};
use crate::harness::{Folder, Ran};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Ocaml,
    C,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Passed,
    Failed,
    /// It ran out of fuel, overflowed, or did not handle a read that failed.
    Cut,
}

/// lqc follows OCaml 5.3. An older one has a smaller library, and applies labels at other times.
static HAS_RECENT_OCAML: LazyLock<bool> = LazyLock::new(|| {
    let version = Folder::new().tool("ocamlc", &["-version"]).unwrap().stdout;
    let numbers: Vec<u32> = version.split('.').take(2).map(|it| it.parse().unwrap()).collect();
    numbers >= vec![5, 3]
});

/// A program's position, and its inputs.
pub type Job = (usize, Vec<String>);

impl Language {
    pub fn sketch(self, seed: u64) -> Sketch {
        match self {
            Language::Ocaml => ocaml::sketch(seed, *HAS_RECENT_OCAML),
            Language::C => small_c::sketch(seed),
        }
    }

    /// A C program needs no preprocessor.
    pub fn extension(self) -> &'static str {
        if self == Language::Ocaml { "ml" } else { "i" }
    }

    /// The text that reports the values at each site.
    pub fn observing(self, sketch: &Sketch) -> String {
        sketch.fill(self.tick(), |site, [x, y]| match self {
            Language::Ocaml => format!("look {site} {x} {y}"),
            Language::C => format!("look({site}, {x}, {y});"),
        }) + sketch.client.as_deref().unwrap_or_default()
    }

    /// The text for the real compiler, in which a signature is an assertion.
    pub fn asserting(self, sketch: &Sketch, claims: &[Option<Claim>]) -> String {
        sketch.fill(self.tick(), |site, values| self.assertion(claims[site].as_ref(), values))
            + sketch.client.as_deref().unwrap_or_default()
    }

    pub fn for_lqc(self, sketch: &Sketch, claims: &[Option<Claim>]) -> String {
        let in_code = claims.len() - usize::from(sketch.signature.is_some());
        let claim = |site: usize| claims[..in_code].get(site)?.as_ref();
        let text = sketch.fill("", |site, values| match claim(site) {
            Some(claim) if self == Language::C && site % 3 == 2 => {
                format!("/*@ assert {};\n  @*/ ;", claim.about(values))
            }
            claim => self.assertion(claim, values),
        });
        match (self, &sketch.signature) {
            (Language::C, _) => format!("{C_DECLARATIONS}{}", text.replace('$', "")),
            (_, None) => text,
            (_, Some((signature, values))) => {
                let result = claims[in_code].as_ref().map_or("true".into(), |it| it.about(values));
                format!("{text}(*@ val main : {} *)\n", signature.replace('§', &result))
            }
        }
    }

    fn tick(self) -> &'static str {
        if self == Language::Ocaml { "tick (); " } else { "tick();" }
    }

    fn assertion(self, claim: Option<&Claim>, values: &[String; 2]) -> String {
        match (self, claim) {
            (Language::Ocaml, Some(claim)) => format!("assert ({})", claim.about(values)),
            (Language::Ocaml, None) => "()".to_owned(),
            (Language::C, Some(claim)) => format!("__VERIFIER_assert({});", claim.about(values)),
            (Language::C, None) => ";".to_owned(),
        }
    }

    pub fn run(self, programs: &[String], jobs: &[Job]) -> Vec<(Ending, Vec<Sighting>)> {
        let line = |(program, inputs): &Job| format!("{program} {}", inputs.join(" "));
        let lines: String = jobs.iter().map(|job| line(job).trim_end().to_owned() + "\n").collect();
        let folder = Folder::new().with("jobs", lines);
        match self {
            Language::Ocaml => build_ocaml(&folder, programs),
            Language::C => build_c(&folder, programs),
        }
        let mut command = folder.command(folder.path("all"), &[]);
        let jobs_file = File::open(folder.path("jobs")).unwrap();
        let ran = Ran::from(command.stdin(jobs_file).output().unwrap());
        assert_eq!(ran.stdout.lines().count(), jobs.len(), "{}", ran.stderr);
        ran.stdout.lines().map(read_run).collect()
    }
}

const C_DECLARATIONS: &str = include_str!("declarations.h");

/// The real program tests the contracts that a generated call may break. `text` has six bytes.
const C_CONTRACTS: &str = "
#define strcat(to, from) (__VERIFIER_assert(strlen(to) + strlen(from) < 6), strcat(to, from))
#define memset(to, byte, size) (__VERIFIER_assert((size) <= sizeof to), memset(to, byte, size))
#define sprintf(to, ...) __VERIFIER_assert(snprintf(to, 6, __VA_ARGS__) < 6)
";

fn build_ocaml(folder: &Folder, programs: &[String]) {
    let mut text = include_str!("runner.ml").to_owned();
    for (number, program) in programs.iter().enumerate() {
        _ = writeln!(text, "let p{number} () = let module M = struct\n{program}end in call M.main");
    }
    let names: String = (0..programs.len()).map(|number| format!("p{number};")).collect();
    fs::write(folder.path("all.ml"), format!("{text}let () = serve [|{names}|]\n")).unwrap();
    compile(folder, "ocamlc", &["-w", "-a", "all.ml", "-o", "all"]);
}

fn build_c(folder: &Folder, programs: &[String]) {
    let mut text =
        format!("{C_DECLARATIONS}{C_CONTRACTS}void tick(void), look(int, long, long);\n");
    for (number, program) in programs.iter().enumerate() {
        text += &program.replace('$', &format!("_{number}"));
    }
    let names: String = (0..programs.len()).map(|number| format!("main_{number},")).collect();
    text += &format!("int (*programs[])(void) = {{{names}}};\n");
    fs::write(folder.path("all.c"), text).unwrap();
    fs::write(folder.path("runner.c"), include_str!("runner.c")).unwrap();
    let checks = "-fsanitize=bounds,null,integer-divide-by-zero,signed-integer-overflow";
    compile(folder, "cc", &["-w", "-fno-builtin", checks, "-c", "all.c"]);
    compile(folder, "cc", &["-w", "all.o", "runner.c", "-o", "all"]);
}

fn compile(folder: &Folder, compiler: &str, arguments: &[&str]) {
    let built = Ran::from(folder.command(compiler, arguments).output().unwrap());
    assert_eq!(built.code, Some(0), "{}", built.stderr);
}

fn read_run(line: &str) -> (Ending, Vec<Sighting>) {
    let (numbers, ending) = line.rsplit_once(' ').unwrap_or(("", line));
    let numbers: Vec<i64> = numbers.split_whitespace().map(|one| one.parse().unwrap()).collect();
    let ending = match ending {
        "passed" => Ending::Passed,
        "failed" => Ending::Failed,
        _ => Ending::Cut,
    };
    (ending, numbers.chunks(3).map(|one| (one[0] as usize, [one[1], one[2]])).collect())
}
