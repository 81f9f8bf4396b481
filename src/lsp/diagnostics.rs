//! A report's diagnostics as an editor takes them.

use std::collections::BTreeMap;
use std::path::Path;

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString};

use super::document::{Document, Lines};
use crate::report::{Report, sarif};
use crate::source::{Diagnostic, FileId, Label, Severity, Span};
use crate::worker::load::is_interface;

/// One that is placed in another file, or nowhere, goes at the start of this one. One that is
/// about both an implementation and its interface has a place in each. An interface gets no others.
pub fn diagnostics(report: &Report, document: &Document) -> Vec<lsp_types::Diagnostic> {
    let (sources, uri) = (&report.sources, &document.uri);
    let path = |file: FileId| Path::new(&sources.file(file).name);
    let this = sources.files().position(|it| Path::new(&it.name) == document.path);
    let this = FileId::new(this.unwrap_or(0));
    let place = |diagnostic: &Diagnostic| {
        let first = diagnostic.span()?.file;
        let is_near = first == this || is_interface(path(first)) || is_interface(&document.path);
        diagnostic.labels.iter().map(|label| label.span).find(|span| is_near && span.file == this)
    };
    let files = sources.files().enumerate().map(|(at, it)| (FileId::new(at), Lines::of(&it.text)));
    let lines: BTreeMap<FileId, Lines> = files.collect();
    let location = |span: Span| {
        let name = &sources.file(span.file).name;
        let uri = match span.file {
            file if file == this => uri.clone(),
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
            file if file == this => format!("line {line}"),
            file => format!("{}:{line}", sources.file(file).name),
        };
        format!("{place}, {}: {message}", sources.excerpt(*span))
            .trim_end_matches([':', ' '])
            .to_owned()
    };
    let convert = |diagnostic: &Diagnostic| {
        let own = place(diagnostic);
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
    let all = report.diagnostics.iter().filter(|diagnostic| diagnostic.code != "empty");
    all.filter(|it| !is_interface(&document.path) || place(it).is_some()).map(convert).collect()
}
