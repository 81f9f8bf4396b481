//! `lqc check`: finds the files, shares them among workers, and prints the results in order.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use walkdir::{DirEntry, WalkDir};

use super::arguments::{Check, Format};
use super::output::{Trouble, print, refuse_to_overwrite, write_whole};
use crate::budget::Budget;
use crate::report::{Report, Verdict, json, sarif, text};
use crate::source::Diagnostic;
use crate::verify::Options;
use crate::worker::load::Language;
use crate::worker::{Answer, Question, Task, Worker};

/// A program to check, or why a folder gave none.
type Found = Result<PathBuf, Box<Report>>;

pub fn check(arguments: &Check) -> Result<Verdict, Trouble> {
    let files: Vec<Found> = arguments.paths.iter().flat_map(|path| programs(path)).collect();
    for path in [&arguments.certificate, &arguments.witness].into_iter().flatten() {
        if files.len() > 1 {
            let message = "`--certificate` and `--witness` need a single program to check";
            return Err(Trouble::Usage(message.to_owned()));
        }
        refuse_to_overwrite(path, files.iter().flatten().map(PathBuf::as_path))?;
    }
    let (mut verdicts, mut logged) = (Vec::new(), Vec::new());
    in_order(arguments, &files, |Answer { mut report, document, .. }| {
        verdicts.push(report.verdict);
        let saved = document.map_or(Ok(()), |text| save(arguments, &report, &text));
        if !arguments.stats {
            report.statistics.clear();
        }
        match arguments.format {
            Format::Text if arguments.stats => {
                print(&(text::report(&report) + &text::statistics(&report)))?;
            }
            Format::Text => print(&text::report(&report))?,
            Format::Json => print(&(json::line(&report) + "\n"))?,
            Format::Sarif => logged.push(report),
        }
        saved
    })?;
    match arguments.format {
        Format::Text if verdicts.len() > 1 => print(&text::summary(&verdicts))?,
        Format::Sarif => print(&sarif::log(&logged))?,
        _ => {}
    }
    Ok(verdicts.into_iter().max().unwrap_or(Verdict::Rejected))
}

fn save(arguments: &Check, report: &Report, document: &str) -> Result<(), Trouble> {
    let path = match report.verdict {
        Verdict::Safe => &arguments.certificate,
        _ => &arguments.witness,
    };
    let Some(path) = path else { return Ok(()) };
    refuse_to_overwrite(path, report.sources.files().map(|file| Path::new(&file.name)))?;
    write_whole(path, document)
}

/// The path itself, or the programs under it if it is a folder.
fn programs(path: &Path) -> Vec<Found> {
    if !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let rejected = |path: &Path, message: String| {
        let diagnostics = vec![Diagnostic::error("io", message)];
        Err(Report::new(&path.to_string_lossy(), Verdict::Rejected, diagnostics).into())
    };
    let is_wanted = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || ["_build", "_opam"].contains(&&*name))
    };
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_wanted);
    let found = entries.filter_map(|entry| match entry {
        Ok(entry) if entry.path().is_dir() => None,
        Ok(entry) => Language::of(entry.path()).map(|_| Ok(entry.into_path())),
        Err(error) => Some(rejected(error.path().unwrap_or(path), error.to_string())),
    });
    match found.collect::<Vec<_>>() {
        none if none.is_empty() => {
            vec![rejected(path, "this folder holds no .ml, .c or .i file".to_owned())]
        }
        found => found,
    }
}

/// Checks the files side by side, and hands over each answer once those before it are out.
fn in_order(
    arguments: &Check,
    files: &[Found],
    mut deliver: impl FnMut(Answer) -> Result<(), Trouble>,
) -> Result<(), Trouble> {
    let options = arguments.effort.options(&arguments.meaning);
    let workers = options.jobs.min(files.len()).max(1);
    let certificate = arguments.certificate.is_some();
    let options = Options { jobs: options.jobs / workers, certificate, ..options };
    let task = Task::Check { options, witness: arguments.witness.is_some() };
    let (next, stop) = (AtomicUsize::new(0), Budget::new(Duration::MAX));
    let work = |answers: mpsc::Sender<(usize, Answer)>| {
        let mut worker = Worker::new(arguments.effort.memory_bytes());
        while !stop.is_spent() {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let answer = match files.get(position) {
                Some(Ok(path)) => {
                    let (target, timeout) =
                        (arguments.meaning.target(path), arguments.effort.timeout);
                    worker.ask(&Question { target, task, timeout }, &stop)
                }
                Some(Err(report)) => Report::clone(report).into(),
                None => break,
            };
            _ = answers.send((position, answer));
        }
    };
    let progress = progress_bar(files.len());
    let (sender, answers) = mpsc::channel();
    std::thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, workers) {
            scope.spawn(|| work(sender));
        }
        let (mut early, mut due) = (BTreeMap::new(), 0);
        let delivered = answers.into_iter().try_for_each(|(position, answer)| {
            progress.inc(1);
            early.insert(position, answer);
            while let Some(answer) = early.remove(&due) {
                progress.suspend(|| deliver(answer))?;
                due += 1;
            }
            Ok(())
        });
        stop.cancel();
        progress.finish_and_clear();
        delivered
    })
}

/// It is drawn only if standard error is a terminal.
fn progress_bar(files: usize) -> ProgressBar {
    let bar = if files > 1 { ProgressBar::new(files as u64) } else { ProgressBar::hidden() };
    if !bar.is_hidden()
        && let Ok(style) = ProgressStyle::with_template("{bar:30} {pos}/{len} files, {elapsed}")
    {
        bar.set_style(style);
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
