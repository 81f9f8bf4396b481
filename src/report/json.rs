//! A report as one line of JSON.

use serde::Serialize;

use super::{Places, Report, Verdict};
use crate::source::{Severity, Span};

#[derive(Serialize)]
struct Line<'r> {
    file: &'r str,
    verdict: Verdict,
    engine: Option<&'r str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stage: Option<&'r str>,
    seconds: f64,
    entry: Option<&'r str>,
    inputs: &'r [String],
    assumptions: Vec<&'r str>,
    types: Vec<Located<'r, Type<'r>>>,
    skipped: Vec<Located<'r, Skipped<'r>>>,
    diagnostics: Vec<Located<'r, Diagnostic<'r>>>,
    #[serde(skip_serializing_if = "serde_json::Map::is_empty")]
    statistics: serde_json::Map<String, serde_json::Value>,
}

#[derive(Serialize)]
struct Located<'r, T> {
    #[serde(flatten)]
    item: T,
    file: &'r str,
    line: Option<usize>,
    column: Option<usize>,
}

#[derive(Serialize)]
struct Type<'r> {
    name: &'r str,
    r#type: &'r str,
}

#[derive(Serialize)]
struct Skipped<'r> {
    name: &'r str,
    reason: &'r str,
    lines: usize,
}

#[derive(Serialize)]
struct Diagnostic<'r> {
    severity: Severity,
    code: &'r str,
    message: &'r str,
    labels: Vec<Located<'r, Label<'r>>>,
    notes: &'r [String],
    help: Option<&'r str>,
}

#[derive(Serialize)]
struct Label<'r> {
    message: &'r str,
}

pub fn line(report: &Report) -> String {
    let mut locator = Locator { report, places: Places::new(&report.sources) };
    let types = (report.types.iter())
        .map(|(name, r#type, span)| locator.locate(Type { name, r#type }, Some(*span)))
        .collect();
    let skipped = report.skipped.iter().map(|(name, reason, span)| {
        let [first, last] = locator.places.of(*span);
        locator.locate(Skipped { name, reason, lines: last.line + 1 - first.line }, Some(*span))
    });
    let skipped = skipped.collect();
    let diagnostics = report.diagnostics.iter().map(|diagnostic| {
        let labels = diagnostic.labels.iter().filter(|label| !label.message.is_empty());
        let item = Diagnostic {
            severity: diagnostic.severity,
            code: &diagnostic.code,
            message: &diagnostic.message,
            labels: labels
                .map(|label| locator.locate(Label { message: &label.message }, Some(label.span)))
                .collect(),
            notes: &diagnostic.notes,
            help: diagnostic.help.as_deref(),
        };
        locator.locate(item, diagnostic.span())
    });
    let statistics = report.statistics.iter().cloned();
    let line = Line {
        file: &report.file,
        verdict: report.verdict,
        engine: report.engine.as_deref(),
        stage: report.stage.as_deref(),
        seconds: (report.seconds * 1e4).round() / 1e4,
        entry: report.entry.as_deref(),
        inputs: &report.inputs,
        assumptions: report.all_assumptions(),
        types,
        skipped,
        diagnostics: diagnostics.collect(),
        statistics: statistics.map(|(name, value)| (name, value.into())).collect(),
    };
    serde_json::to_string(&line).expect("a report has only strings for keys")
}

struct Locator<'r> {
    report: &'r Report,
    places: Places<'r>,
}

impl<'r> Locator<'r> {
    fn locate<T>(&mut self, item: T, span: Option<Span>) -> Located<'r, T> {
        let start = span.map(|span| self.places.of(span)[0]);
        let file = span.map_or(self.report.file.as_str(), |span| self.places.file(span));
        Located { item, file, line: start.map(|it| it.line), column: start.map(|it| it.column) }
    }
}
