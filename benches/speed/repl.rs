//! Types the OCaml examples into `lqc repl`, a definition at a time, and times each answer.

use std::fs::{self, File};
use std::io::Write;
use std::time::Duration;

use crate::list::List;
use crate::process::{Dialogue, GRACE};
use crate::table::{markdown, median, seconds};
use crate::{Result, Settings, about, duration};

/// Piped input gets no prompt, so the reply to this command marks the end of an answer.
const MARK: &str = ":engine";
const MARK_REPLY: &str = "The engine is";
const INSTANT: Duration = Duration::from_millis(100);

pub fn answers(settings: &Settings) -> Result<String> {
    let path = settings.output.join("repl.tsv");
    let mut raw = File::create(&path).map_err(about(&path))?;
    writeln!(raw, "program\tphrase\tseconds")?;
    let (mut times, mut failures) = (Vec::new(), String::new());
    let examples = List::of_examples()?.programs;
    for program in examples.iter().filter(|it| it.is_safe && it.name.ends_with(".ml")) {
        eprintln!("repl: {}", program.name);
        let phrases = phrases(&fs::read_to_string(&program.path)?);
        let runs = (0..settings.repeats.get()).map(|_| session(settings, &phrases));
        match runs.collect::<Result<Vec<_>>>() {
            Ok(runs) => {
                for (index, phrase) in phrases.iter().enumerate() {
                    let time = median(runs.iter().map(|run| run[index])).unwrap_or_default();
                    let start = phrase.lines().find(|line| starts_item(line)).unwrap_or_default();
                    writeln!(raw, "{}\t{start}\t{:.4}", program.name, time.as_secs_f64())?;
                    times.push(time);
                }
            }
            Err(error) => failures += &format!("\n`{}` failed: {error}.\n", program.name),
        }
    }
    times.sort();
    let row = times.last().map(|&slowest| {
        let counts = [times.len(), times.partition_point(|&time| time < INSTANT)];
        let figures = [times[times.len() / 2], times[times.len() * 9 / 10], slowest];
        [&counts.map(|count| count.to_string())[..], &figures.map(seconds)].concat()
    });
    let table = markdown("answers | under 0.1 s | median | 90th percentile | slowest", row);
    let repeats = settings.repeats;
    Ok(format!(
        "### REPL\n\nEach answer's time is its median in {repeats} runs.\n\n{table}{failures}"
    ))
}

fn session(settings: &Settings, phrases: &[String]) -> Result<Vec<Duration>> {
    let limit = duration(settings.timeout);
    let mut repl = Dialogue::start(&mut settings.lqc(&["repl"], limit))?;
    let mut ask = |text: &str| repl.ask(text, limit + GRACE, |line| line.starts_with(MARK_REPLY));
    ask(MARK)?;
    let time = |phrase| {
        let (lines, time) = ask(&format!("{phrase};;\n{MARK}"))?;
        match lines.into_iter().find(|line| line.to_lowercase().starts_with("error")) {
            Some(error) => Err(error.into()),
            None => Ok(time),
        }
    };
    phrases.iter().map(time).collect()
}

/// Each item with the comments above it. Statements are left out: they would read the REPL's input.
fn phrases(text: &str) -> Vec<String> {
    let mut phrases = vec![String::new()];
    for line in text.split_inclusive('\n') {
        let is_start = starts_item(line) || line.starts_with("(*");
        match phrases.last_mut() {
            Some(last) if !(is_start && last.lines().any(starts_item)) => *last += line,
            _ => phrases.push(line.to_owned()),
        }
    }
    let is_definition = |line: &str| starts_item(line) && !line.starts_with("let () ");
    phrases.retain(|phrase| phrase.lines().any(is_definition));
    phrases
}

fn starts_item(line: &str) -> bool {
    let keywords = ["let", "type", "exception", "module", "open", "external"];
    line.split_once(' ').is_some_and(|(word, _)| keywords.contains(&word))
}
