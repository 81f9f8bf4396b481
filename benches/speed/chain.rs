//! Generated chains of recursive functions: how a check grows with them, and what an edit costs.

use std::fs;
use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};

use crate::process::{Dialogue, Ending, GRACE, measure};
use crate::table::{NO_FIGURE, markdown, median, megabytes, ratio, seconds};
use crate::{Result, Settings, about, duration};

/// The worker's encoding of the default `--checks`: all but overflow.
const CHECKS: u16 = !(1 << 5);

#[derive(Clone, Copy)]
enum Shape {
    OneAssertion,
    AssertionEach,
}

pub fn scale(settings: &Settings) -> Result<String> {
    let (short, long) = (settings.functions / 10, settings.functions);
    let rows = rows(5, |shape| {
        let (short_time, short_bytes) = check(settings, shape, short)?;
        let (long_time, long_bytes) = check(settings, shape, long)?;
        let times = [seconds(short_time), seconds(long_time), ratio(long_time, short_time)];
        Ok([&times[..], &[short_bytes, long_bytes].map(megabytes)].concat())
    });
    let heading = format!(
        "shape | {short} functions | {long} functions | ratio | memory, {short} | memory, {long}"
    );
    Ok(format!(
        "### Scale\n\nMedians of {} runs.\n\n{}",
        settings.repeats,
        markdown(&heading, rows)
    ))
}

pub fn recheck(settings: &Settings) -> Result<String> {
    let rows = rows(3, |shape| {
        let runs = (0..settings.repeats.get()).map(|_| check_and_edit(settings, shape));
        let (first, second) = medians(runs)?;
        Ok(vec![seconds(first), seconds(second), ratio(second, first)])
    });
    let table = markdown("shape | first check | after the edit | ratio", rows);
    let Settings { functions, repeats, .. } = settings;
    Ok(format!("### Re-check\n\n{functions} functions, medians of {repeats} runs.\n\n{table}"))
}

/// A shape that cannot be measured says why, and has no figures.
fn rows(columns: usize, figures: impl Fn(Shape) -> Result<Vec<String>>) -> [Vec<String>; 2] {
    [Shape::OneAssertion, Shape::AssertionEach].map(|shape| {
        let (name, figures) = match figures(shape) {
            Ok(figures) => (shape.name().to_owned(), figures),
            Err(error) => {
                (format!("{} (failed: {error})", shape.name()), vec![NO_FIGURE.into(); columns])
            }
        };
        [vec![name], figures].concat()
    })
}

fn check(settings: &Settings, shape: Shape, functions: u32) -> Result<(Duration, u64)> {
    let path = settings.output.join(format!("{}_{functions}.ml", shape.name().replace(' ', "_")));
    fs::write(&path, shape.program(functions, 1)).map_err(about(&path))?;
    let limit = duration(settings.chain_timeout);
    medians((0..settings.repeats.get()).map(|_| {
        eprintln!("scale: {}", path.display());
        let run = measure(settings.lqc(&["check"], limit).arg(&path), limit + GRACE)?;
        match run.ending {
            Ending::Exit(0) => Ok((run.time, run.peak_bytes)),
            ending => Err(format!("{functions} functions were not proved: {ending:?}").into()),
        }
    }))
}

/// Asks one new worker about a chain before and after an edit, as an editor's server does.
fn check_and_edit(settings: &Settings, shape: Shape) -> Result<(Duration, Duration)> {
    eprintln!("recheck: {}", shape.name());
    let limit = duration(settings.chain_timeout);
    let path = settings.output.join("edited.ml").into_os_string();
    let mut worker = Dialogue::start(Command::new(&settings.lqc).arg("--worker"))?;
    let mut ask = |text: String, expected: &str| -> Result<Duration> {
        let options = json!({
            "checks": CHECKS, "engine": "Auto", "jobs": settings.jobs(), "certificate": false,
        });
        let question = json!({
            "target": {"path": path, "text": text, "include_directories": [], "definitions": []},
            "task": {"Check": {"options": options, "witness": false}},
            "timeout": limit,
        });
        let (lines, time) =
            worker.ask(&question.to_string(), limit + GRACE, |it| it.starts_with('{'))?;
        let answer: Value = serde_json::from_str(&lines[lines.len() - 1])?;
        match &answer["report"]["verdict"] {
            verdict if verdict == expected => Ok(time),
            verdict => Err(format!("the verdict was {verdict}, not {expected}").into()),
        }
    };
    let first = ask(shape.program(settings.functions, 1), "safe")?;
    let second = ask(shape.program(settings.functions, 2), "safe")?;
    // The times mean nothing unless the worker reads each new text and checks its assertions.
    ask("let () = assert (read_int () > 0)".to_owned(), "unsafe")?;
    Ok((first, second))
}

fn medians<A: Ord, B: Ord>(runs: impl Iterator<Item = Result<(A, B)>>) -> Result<(A, B)> {
    let (left, right): (Vec<A>, Vec<B>) = runs.collect::<Result<_>>()?;
    Ok(median(left).zip(median(right)).ok_or("nothing was run")?)
}

impl Shape {
    fn name(self) -> &'static str {
        match self {
            Shape::OneAssertion => "one assertion",
            Shape::AssertionEach => "an assertion each",
        }
    }

    /// Each function adds 1 at each step, but for the middle one, which adds `middle_step`.
    fn program(self, functions: u32, middle_step: u32) -> String {
        let mut text = String::new();
        for index in 0..functions {
            let base =
                index.checked_sub(1).map_or("0".to_owned(), |previous| format!("f{previous} n"));
            let step = if index == functions / 2 { middle_step } else { 1 };
            text += &format!(
                "let rec f{index} n = if n <= 0 then {base} else {step} + f{index} (n - 1)\n"
            );
            if matches!(self, Shape::AssertionEach) || index + 1 == functions {
                text += &format!("let () = assert (f{index} (read_int ()) >= 0)\n");
            }
        }
        text
    }
}
