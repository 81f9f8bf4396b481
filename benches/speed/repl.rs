//! Types OCaml programs into `lqc repl`, a definition at a time, and times each answer.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use crate::list::List;
use crate::process::{Dialogue, GRACE};
use crate::table::{markdown, median, seconds};
use crate::{Result, Settings, about, duration};

/// Piped input gets no prompt, so the reply to this command marks the end of an answer.
const MARK: &str = ":engine";
const MARK_REPLY: &str = "The engine is";
const INSTANT: Duration = Duration::from_millis(100);
/// Errors that show that a phrase was not understood. Any other is an answer.
const REFUSALS: [&str; 4] = ["error[syntax]", "error[type]", "error[name]", "error[internal]"];

struct Program {
    name: String,
    text: String,
}

pub fn answers(settings: &Settings) -> Result<String> {
    let path = settings.output.join("repl.tsv");
    let mut raw = File::create(&path).map_err(about(&path))?;
    writeln!(raw, "program\tphrase\tseconds")?;
    let (mut rows, mut failures) = (Vec::new(), String::new());
    for (source, programs) in [("the book", of_the_book()?), ("`examples/`", of_examples()?)] {
        let mut times = Vec::new();
        for program in &programs {
            eprintln!("repl: {}", program.name);
            match time_each(settings, program, &mut raw) {
                Ok(own) => times.extend(own),
                Err(error) => failures += &format!("\n`{}` failed: {error}.\n", program.name),
            }
        }
        times.sort();
        rows.extend(times.last().map(|&slowest| {
            let counts = [times.len(), times.partition_point(|&time| time < INSTANT)];
            let figures = [times[times.len() / 2], times[times.len() * 9 / 10], slowest];
            let counts = counts.map(|count| count.to_string());
            [&[source.to_owned()][..], &counts, &figures.map(seconds)].concat()
        }));
    }
    let table =
        markdown("programs | answers | under 0.1 s | median | 90th percentile | slowest", rows);
    let repeats = settings.repeats;
    Ok(format!(
        "### REPL\n\nEach answer's time is its median in {repeats} runs.\n\n{table}{failures}"
    ))
}

/// Each OCaml program that a teaching chapter prints.
fn of_the_book() -> Result<Vec<Program>> {
    let book = Path::new(env!("CARGO_MANIFEST_DIR")).join("book/src");
    let mut programs = Vec::new();
    for part in ["learn", "how"] {
        for page in walkdir::WalkDir::new(book.join(part)).min_depth(1).sort_by_file_name() {
            let page = page?;
            let text = fs::read_to_string(page.path())?;
            let mut events = Parser::new(&text).into_offset_iter();
            while let Some((event, block)) = events.next() {
                if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) = event
                    && &*language == "ocaml"
                    && let Some((Event::Text(code), _)) = events.next()
                {
                    let line = text[..block.start].lines().count() + 1;
                    let name = format!("{}:{line}", page.file_name().display());
                    programs.push(Program { name, text: code.into_string() });
                }
            }
        }
    }
    Ok(programs)
}

fn of_examples() -> Result<Vec<Program>> {
    let examples = List::of_examples()?.programs.into_iter();
    let safe = examples.filter(|it| it.is_safe && it.name.ends_with(".ml"));
    safe.map(|it| Ok(Program { text: fs::read_to_string(&it.path)?, name: it.name })).collect()
}

fn time_each(settings: &Settings, program: &Program, raw: &mut File) -> Result<Vec<Duration>> {
    let phrases = phrases(&program.text);
    let runs = (0..settings.repeats.get()).map(|_| session(settings, &phrases));
    let runs = runs.collect::<Result<Vec<_>>>()?;
    let record = |(index, phrase): (usize, &String)| {
        let time = median(runs.iter().map(|run| run[index])).unwrap_or_default();
        let start = phrase.lines().find(|line| starts_item(line)).unwrap_or_default();
        writeln!(raw, "{}\t{start}\t{:.4}", program.name, time.as_secs_f64())?;
        Ok(time)
    };
    phrases.iter().enumerate().map(record).collect()
}

fn session(settings: &Settings, phrases: &[String]) -> Result<Vec<Duration>> {
    let limit = duration(settings.timeout);
    let mut repl = Dialogue::start(&mut settings.lqc(&["repl"], limit))?;
    let mut ask = |text: &str| repl.ask(text, limit + GRACE, |line| line.starts_with(MARK_REPLY));
    ask(MARK)?;
    let time = |phrase| {
        let (lines, time) = ask(&format!("{phrase};;\n{MARK}"))?;
        match lines.into_iter().find(|line| REFUSALS.iter().any(|it| line.starts_with(it))) {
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
