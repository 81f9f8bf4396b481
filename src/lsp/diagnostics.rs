//! A report's diagnostics as an editor takes them.

use std::collections::BTreeMap;

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString, Uri};

use super::document::Lines;
use crate::report::{Report, sarif};
use crate::source::{Diagnostic, FileId, Label, Severity, Span};

/// One that is placed in another file, or nowhere, goes at the start of this one.
pub fn diagnostics(report: &Report, uri: &Uri) -> Vec<lsp_types::Diagnostic> {
    let sources = &report.sources;
    let files = sources.files().enumerate().map(|(at, it)| (FileId::new(at), Lines::of(&it.text)));
    let lines: BTreeMap<FileId, Lines> = files.collect();
    let location = |span: Span| {
        let name = &sources.file(span.file).name;
        let uri = match span.file {
            FileId(0) => uri.clone(),
            _ if sources.is_users(span) && name.starts_with('/') => {
                sarif::uri(name).parse().ok()?
            }
            _ => return None,
        };
        Some(Location::new(uri, lines[&span.file].range(span)))
    };
    // Many editors show only the message, so it has to tell the counterexample by itself.
    let remark = |Label { span, message }: &Label| {
        let line = lines[&span.file].range(*span).start.line + 1;
        let place = match span.file {
            FileId(0) => format!("line {line}"),
            file => format!("{}:{line}", sources.file(file).name),
        };
        format!("{place}, {}: {message}", sources.excerpt(*span))
            .trim_end_matches([':', ' '])
            .to_owned()
    };
    let convert = |diagnostic: &Diagnostic| {
        let own = diagnostic.span().filter(|span| span.file == FileId(0));
        let labels =
            diagnostic.labels.iter().enumerate().filter_map(|(position, label)| match own {
                Some(own) if own == label.span => Some(label.message.clone()),
                _ if label.message.is_empty() && position > 0 => None,
                _ => Some(remark(label)),
            });
        let notes = diagnostic.notes.iter().chain(&diagnostic.help).cloned();
        let parts = [diagnostic.message.clone()].into_iter().chain(labels).chain(notes);
        let related =
            diagnostic.labels.iter().filter(|label| Some(label.span) != own).filter_map(|label| {
                let message =
                    if label.message.is_empty() { &diagnostic.message } else { &label.message };
                Some(DiagnosticRelatedInformation {
                    location: location(label.span)?,
                    message: message.clone(),
                })
            });
        lsp_types::Diagnostic {
            range: own.map(|span| lines[&span.file].range(span)).unwrap_or_default(),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
            }),
            code: Some(NumberOrString::String(diagnostic.code.clone())),
            source: Some("lqc".to_owned()),
            message: parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"),
            related_information: Some(related.collect()),
            ..Default::default()
        }
    };
    // Every file starts empty.
    report.diagnostics.iter().filter(|diagnostic| diagnostic.code != "empty").map(convert).collect()
}
