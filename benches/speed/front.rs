//! The OCaml front end against `ocamlc -c`, and how its time grows with a file's length.
//!
//! `lqc emit anf` does all of the front end's work, and prints the result too.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use crate::list::List;
use crate::process::{Ending, measure};
use crate::{Result, Settings, about, duration};

pub fn against_the_compiler(settings: &Settings, lists: &[List]) -> Result<String> {
    let mut text = "### The front end\n\n| programs | compared | lqc, median | `ocamlc -c`, median | ratio, median | ratio, worst | slower than `ocamlc` |\n| --- | ---: | ---: | ---: | ---: | ---: | ---: |\n".to_owned();
    for list in lists {
        let programs = list.programs.iter().map(|program| &program.path);
        let programs = programs.filter(|path| path.extension().is_some_and(|own| own == "ml"));
        let times = programs.map(|path| both_times(settings, path)).collect::<Result<Vec<_>>>()?;
        let times: Vec<[f64; 2]> = times.into_iter().flatten().collect();
        let sorted = |of: fn(&[f64; 2]) -> f64| {
            let mut all: Vec<f64> = times.iter().map(of).collect();
            all.sort_by(f64::total_cmp);
            all
        };
        let [ours, theirs, ratios] =
            [sorted(|it| it[0]), sorted(|it| it[1]), sorted(|it| it[0] / it[1])];
        let (middle, Some(worst)) = (times.len() / 2, ratios.last()) else { continue };
        let slower = ratios.iter().filter(|ratio| **ratio > 1.0).count();
        writeln!(
            text,
            "| {} | {} | {:.1} ms | {:.1} ms | {:.2} | {worst:.2} | {slower} |",
            list.name,
            times.len(),
            ours[middle] * 1e3,
            theirs[middle] * 1e3,
            ratios[middle]
        )?;
    }
    Ok(text + &growth(settings)?)
}

/// Seconds for lqc and for the compiler, unless one of them refuses the file.
fn both_times(settings: &Settings, path: &Path) -> Result<Option<[f64; 2]>> {
    let folder = tempfile::tempdir()?;
    let limit = duration(settings.timeout);
    let compiler = |file: &Path| {
        let mut command = Command::new("ocamlc");
        command.args(["-w", "-a", "-c", "-I", "+unix"]).arg(file).current_dir(folder.path());
        command
    };
    let files = copy_with_dependencies(path, folder.path())?;
    let sorted = measure(
        Command::new("ocamldep").arg("-sort").args(&files).current_dir(folder.path()),
        limit,
    )?;
    for file in sorted.output.split_whitespace() {
        measure(&mut compiler(Path::new(file)), limit)?;
    }
    let mut lqc = settings.lqc(&["emit", "anf"], limit);
    lqc.arg(&files[0]).current_dir(folder.path());
    let times = (
        least_time(settings, &mut lqc, limit)?,
        least_time(settings, &mut compiler(&files[0]), limit)?,
    );
    Ok(times.0.zip(times.1).map(<[f64; 2]>::from))
}

/// Copies the file, its interface and the siblings that they use, and gives their names.
fn copy_with_dependencies(path: &Path, folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut names, mut pending) = (Vec::new(), vec![path.with_extension("mli"), path.to_owned()]);
    while let Some(file) = pending.pop() {
        let name = PathBuf::from(file.file_name().unwrap_or_default());
        if names.contains(&name) || !file.is_file() {
            continue;
        }
        fs::copy(&file, folder.join(&name)).map_err(about(&file))?;
        names.push(name);
        let used =
            measure(Command::new("ocamldep").arg("-modules").arg(&file), Duration::from_secs(30))?;
        for module in used.output.split_whitespace().skip(1) {
            let stem = module[..1].to_lowercase() + &module[1..];
            let files = [&stem, module].map(|stem| ["ml", "mli"].map(|it| format!("{stem}.{it}")));
            pending.extend(files.iter().flatten().map(|name| path.with_file_name(name)));
        }
    }
    Ok(names)
}

fn least_time(settings: &Settings, command: &mut Command, limit: Duration) -> Result<Option<f64>> {
    let mut least = f64::INFINITY;
    for _ in 0..settings.repeats.get() {
        let run = measure(command, limit)?;
        if run.ending != Ending::Exit(0) {
            return Ok(None);
        }
        least = least.min(run.time.as_secs_f64());
    }
    Ok(Some(least))
}

fn growth(settings: &Settings) -> Result<String> {
    let folder = tempfile::tempdir()?;
    let mut text = "\n| lines | lqc | `ocamlc -c` |\n| ---: | ---: | ---: |\n".to_owned();
    for modules in [settings.functions / 10, settings.functions] {
        let (path, program) =
            (folder.path().join("long.ml"), (1..=modules).map(module).collect::<String>());
        fs::write(&path, format!("module M0 = struct let total _ = 0 end\n{program}"))?;
        let [ours, theirs] = both_times(settings, &path)?.ok_or("the long program was refused")?;
        writeln!(
            text,
            "| {} | {:.0} ms | {:.0} ms |",
            program.lines().count(),
            ours * 1e3,
            theirs * 1e3
        )?;
    }
    Ok(text)
}

/// Ten lines of ordinary code, which use the module before them.
fn module(number: u32) -> String {
    let before = number - 1;
    format!(
        "module M{number} : sig type t val total : int list -> int val make : ?size:int -> string -> t end = struct
  type t = {{ name : string; mutable size : int; kind : [ `Plain | `Sized of int ] }}
  exception Negative of int
  let make ?(size = {number}) name = {{ name; size; kind = if size = 0 then `Plain else `Sized size }}
  let weight t = match t.kind with `Plain -> String.length t.name | `Sized n -> n + t.size
  let rec total = function
    | [] -> M{before}.total []
    | n :: _ when n < 0 -> raise (Negative n)
    | size :: rest -> weight (make ~size (Printf.sprintf \"%d\" size)) + total rest
end
"
    )
}
