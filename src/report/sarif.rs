//! Reports as one SARIF 2.1.0 log, with each counterexample's trace as a code flow.

use std::collections::BTreeSet;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Places, Report, Verdict};
use crate::source::{Diagnostic, Span};

pub fn log(reports: &[Report]) -> String {
    let diagnostics = reports.iter().flat_map(|report| &report.diagnostics);
    let codes: BTreeSet<&str> = diagnostics.map(|diagnostic| diagnostic.code.as_str()).collect();
    // A file may be named twice, but must be listed once.
    let mut files = BTreeSet::new();
    let artifacts = reports.iter().filter(|report| files.insert(&report.file)).map(|report| {
        let properties =
            json!({"verdict": report.verdict, "assumptions": report.all_assumptions()});
        json!({"location": {"uri": uri(&report.file)}, "properties": properties})
    });
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "lqc",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.iter().map(|code| json!({"id": code})).collect::<Value>(),
            }},
            "invocations": [{
                "executionSuccessful": reports.iter().all(|it| it.verdict < Verdict::Rejected),
            }],
            "columnKind": "unicodeCodePoints",
            "artifacts": artifacts.collect::<Value>(),
            "results": reports.iter().flat_map(results).collect::<Value>(),
        }],
    });
    format!("{log:#}\n")
}

fn results(report: &Report) -> Vec<Value> {
    let places = &mut Places::new(&report.sources);
    let mut results: Vec<Value> =
        report.diagnostics.iter().map(|it| result(it, &report.file, places)).collect();
    if let Some(failure) = results.first_mut().filter(|_| !report.trace.is_empty()) {
        let steps = report.trace.iter().map(|event| {
            let location = remark(event.span, &event.message, places);
            json!({"location": location, "nestingLevel": event.depth})
        });
        failure["codeFlows"] = json!([{"threadFlows": [{"locations": steps.collect::<Value>()}]}]);
    }
    results
}

fn result(diagnostic: &Diagnostic, file: &str, places: &mut Places) -> Value {
    let place = match diagnostic.span() {
        Some(span) => physical(span, places),
        None => json!({"artifactLocation": {"uri": uri(file)}}),
    };
    let labels = diagnostic.labels.iter().filter(|label| !label.message.is_empty());
    let related = labels.enumerate().map(|(id, label)| {
        let mut location = remark(label.span, &label.message, places);
        location["id"] = id.into();
        location
    });
    let lines = [&diagnostic.message].into_iter().chain(&diagnostic.notes).chain(&diagnostic.help);
    json!({
        "ruleId": diagnostic.code,
        "level": diagnostic.severity,
        "message": {"text": lines.map(String::as_str).collect::<Vec<_>>().join("\n")},
        "locations": [{"physicalLocation": place}],
        "relatedLocations": related.collect::<Value>(),
    })
}

fn remark(span: Span, message: &str, places: &mut Places) -> Value {
    json!({"physicalLocation": physical(span, places), "message": {"text": message}})
}

fn physical(span: Span, places: &mut Places) -> Value {
    let [start, end] = places.of(span);
    json!({
        "artifactLocation": {"uri": uri(places.file(span))},
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}

pub fn uri(path: &str) -> String {
    const ESCAPED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-').remove(b'~');
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", utf8_percent_encode(path, ESCAPED))
}
