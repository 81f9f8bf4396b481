//! Reports for people. The text holds colour codes, which the stream strips if they are unwanted.

use std::fmt::Write;
use std::ops::Range;

use ariadne::{Color, Config, Fmt, IndexType, ReportKind, Source};
use rustc_hash::FxHashMap;

use super::{Places, Report, Verdict};
use crate::source::{Diagnostic, FileId, Label, Severity, Sources, Span};
use crate::summary::Inferred;

const MOST_DIAGNOSTICS: usize = 50;
/// A longer line is not quoted.
const LONGEST_LINE: usize = 400;

pub fn report(report: &Report) -> String {
    let diagnostics = diagnostics(&report.diagnostics, &report.sources);
    format!("{diagnostics}{}: {}", printable(&report.file), verdict(report))
}

/// With what the proof says, and what it assumes.
pub fn verdict(report: &Report) -> String {
    let color = match report.verdict {
        Verdict::Safe => Color::Green,
        Verdict::Unsafe | Verdict::Rejected => Color::Red,
        Verdict::Unknown => Color::Yellow,
        Verdict::Error => Color::Magenta,
    };
    let mut text = word(report.verdict).fg(color).to_string();
    if report.verdict == Verdict::Safe {
        let assuming =
            if report.assumes_no_overflow { ", assuming no integer overflow" } else { "" };
        _ = write!(text, " ({} proved{assuming})", counted(report.checks_proved, "check"));
    }
    text.push('\n');
    for line in types(report).lines() {
        _ = writeln!(text, "  {line}");
    }
    for assumption in &report.assumptions {
        _ = writeln!(text, "  assumed: {}", printable(assumption));
    }
    text
}

pub fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Safe => "SAFE",
        Verdict::Unsafe => "UNSAFE",
        Verdict::Unknown => "UNKNOWN",
        Verdict::Rejected => "rejected",
        Verdict::Error => "internal error",
    }
}

/// A line that cannot be pasted as a signature is a comment.
pub fn inferred(types: &[Inferred]) -> String {
    let line = |Inferred { name, text, note, .. }: &Inferred| match note {
        Some(note) => format!("(* {name} : {text}; {note} *)\n"),
        None => format!("{name} : {text}\n"),
    };
    printable(&types.iter().map(line).collect::<String>())
}

fn types(report: &Report) -> String {
    report.types.iter().map(|(name, ty, _)| printable(&format!("{name} : {ty}\n"))).collect()
}

pub fn statistics(report: &Report) -> String {
    let engine = report.engine.iter().map(|engine| format!("  engine: {engine}\n"));
    let stage = report.stage.iter().map(|stage| format!("  stage: {stage}\n"));
    let time = format!("  seconds: {:.3}\n", report.seconds);
    let rest = report.statistics.iter().map(|(name, value)| format!("  {name}: {value}\n"));
    engine.chain(stage).chain([time]).chain(rest).collect()
}

/// The last line of a batch.
pub fn summary(verdicts: &[Verdict]) -> String {
    let kinds = [
        (Verdict::Safe, "safe"),
        (Verdict::Unsafe, "unsafe"),
        (Verdict::Unknown, "unknown"),
        (Verdict::Rejected, "rejected"),
        (Verdict::Error, "with an internal error"),
    ];
    let counts = kinds.into_iter().filter_map(|(kind, word)| {
        let count = verdicts.iter().filter(|verdict| **verdict == kind).count();
        (count > 0).then(|| format!("{count} {word}"))
    });
    format!("{}: {}\n", counted(verdicts.len(), "file"), counts.collect::<Vec<_>>().join(", "))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn diagnostics(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    let mut pages = Pages { places: Places::new(sources), quoted: FxHashMap::default() };
    let shown = diagnostics.iter().take(MOST_DIAGNOSTICS);
    let mut text: String = shown.map(|diagnostic| pages.diagnostic(diagnostic)).collect();
    if let Some(rest @ 1..) = diagnostics.len().checked_sub(MOST_DIAGNOSTICS) {
        _ = writeln!(text, "... and {rest} more, which `--format json` lists");
    }
    text
}

struct Pages<'s> {
    places: Places<'s>,
    quoted: FxHashMap<FileId, Source>,
}

impl Pages<'_> {
    fn diagnostic(&mut self, diagnostic: &Diagnostic) -> String {
        let (severity, color) = match diagnostic.severity {
            Severity::Error => ("error", Color::Red),
            Severity::Warning => ("warning", Color::Yellow),
        };
        let kind = format!("{severity}[{}]:", diagnostic.code).fg(color);
        let body = self.excerpt(diagnostic, color).unwrap_or_else(|| self.list(diagnostic));
        format!("{kind} {}\n{body}", printable(&diagnostic.message))
    }

    /// The labels, drawn on the lines that they point to.
    fn excerpt(&mut self, diagnostic: &Diagnostic, color: Color) -> Option<String> {
        let place = diagnostic.span()?;
        // A place with nothing to say gives way to a label inside it.
        let is_inside = |label: &Label| place.covers(label.span);
        let is_silent = diagnostic.labels[0].message.is_empty()
            && diagnostic.labels.get(1).is_some_and(is_inside);
        let mut labels = Vec::new();
        for (rank, label) in diagnostic.labels.iter().skip(is_silent.into()).enumerate() {
            let (file, range) = self.range(label.span)?;
            let [start, end] = self.places.of(Span::new(file, range.clone()));
            // Drawn from the right, the arrows of one line do not cross.
            let order = (file != place.file, file, end.line, std::cmp::Reverse(start.column));
            let mut drawn = ariadne::Label::new((file, range)).with_color(if rank == 0 {
                color
            } else {
                Color::Blue
            });
            drawn = match label.message.as_str() {
                "" => drawn.with_message("here"),
                message => drawn.with_message(printable(message)),
            };
            labels.push((order, drawn));
        }
        labels.sort_by_key(|(order, _)| *order);
        let mut report = ariadne::Report::build(ReportKind::Error, self.range(place)?)
            .with_config(Config::new().with_index_type(IndexType::Byte))
            .with_labels(labels.into_iter().zip(0..).map(|((_, it), order)| it.with_order(order)));
        report.with_notes(diagnostic.notes.iter().map(|note| printable(note)));
        report.with_helps(diagnostic.help.iter().map(|help| printable(help)));
        let mut drawing = Vec::new();
        report.finish().write(&mut *self, &mut drawing).ok()?;
        let drawing = String::from_utf8(drawing).ok()?;
        // The heading is ours, and a line that is all margin only takes room.
        let lines = drawing.lines().skip(1).filter_map(|line| {
            let plain = anstream::adapter::strip_str(line).to_string();
            (plain.trim() != "│").then(|| format!("{}\n", line.trim_end()))
        });
        Some(lines.collect())
    }

    /// What to underline: at least one character, on lines short enough to quote.
    fn range(&self, span: Span) -> Option<(FileId, Range<usize>)> {
        let text = &self.places.sources.file(span.file).text;
        let last = text.trim_end().len().checked_sub(1)?;
        let start = text.floor_char_boundary(last.min(span.start as usize));
        let end = text.ceil_char_boundary((span.end as usize).clamp(start + 1, last + 1));
        let is_short = |at: usize| {
            let at = text.floor_char_boundary(at);
            let line_start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
            text[line_start..].lines().next().is_none_or(|line| line.len() <= LONGEST_LINE)
        };
        (is_short(start) && is_short(end - 1)).then_some((span.file, start..end))
    }

    fn list(&mut self, diagnostic: &Diagnostic) -> String {
        let mut text = String::new();
        for Label { span, message } in &diagnostic.labels {
            let ([start, _], file) = (self.places.of(*span), self.places.file(*span));
            let line = format!("  {file}:{}:{}: {message}", start.line, start.column);
            _ = writeln!(text, "{}", line.trim_end_matches([':', ' ']));
        }
        diagnostic.notes.iter().for_each(|note| _ = writeln!(text, "  Note: {note}"));
        diagnostic.help.iter().for_each(|help| _ = writeln!(text, "  Help: {help}"));
        printable(&text)
    }
}

impl ariadne::Cache<FileId> for Pages<'_> {
    type Storage = String;

    fn fetch(&mut self, id: &FileId) -> Result<&Source, impl std::fmt::Debug> {
        let text = &self.places.sources.file(*id).text;
        Ok::<_, ()>(self.quoted.entry(*id).or_insert_with(|| Source::from(printable(text))))
    }

    fn display<'a>(&self, id: &'a FileId) -> Option<impl std::fmt::Display + 'a> {
        Some(printable(&self.places.sources.file(*id).name))
    }
}

/// Replaces what a terminal would obey, or take for a line end, keeping every byte's offset.
pub fn printable(text: &str) -> String {
    let safe = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..='\x1f' | '\x7f' => ' ',
        '\u{80}'..='\u{9f}' => '¿',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    };
    text.chars().map(safe).collect()
}
