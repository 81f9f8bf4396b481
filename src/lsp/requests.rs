//! Hovers, inlay hints and code actions, from what is already known of a document.

use lsp_server::{ErrorCode, Request};
use lsp_types::request::{CodeActionRequest, HoverRequest, InlayHintRequest, Request as _};
use lsp_types::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::document::{Document, Lines};
use crate::ml::editing::{TokenClass, classify};
use crate::source::{FileId, Span};
use crate::summary::Inferred;
use crate::worker::load::Language;

pub enum Reply {
    Now(Value),
    /// Ask again when a worker has answered.
    Later,
    Error(ErrorCode, String),
}

/// A hover waits only for the front end, and a code action for nothing. Editors ask for hints in
/// the background, so those wait for the types.
pub fn reply(request: &Request, document: Option<&Document>) -> Reply {
    match request.method.as_str() {
        HoverRequest::METHOD => answer(request, document, |it| it.outline.is_some(), hover),
        InlayHintRequest::METHOD => answer(request, document, |it| it.types.is_some(), hints),
        CodeActionRequest::METHOD => answer(request, document, |_| true, actions),
        other => Reply::Error(ErrorCode::MethodNotFound, format!("lqc does not serve {other}")),
    }
}

fn answer<P: DeserializeOwned, R: Serialize>(
    request: &Request,
    document: Option<&Document>,
    is_ready: fn(&Document) -> bool,
    work: fn(&Document, P) -> R,
) -> Reply {
    match (P::deserialize(&request.params), document) {
        (Err(error), _) => Reply::Error(ErrorCode::InvalidParams, error.to_string()),
        (_, Some(document)) if !is_ready(document) => Reply::Later,
        (Ok(parameters), _) => {
            Reply::Now(serde_json::json!(document.map(|it| work(it, parameters))))
        }
    }
}

fn hover(document: &Document, parameters: HoverParams) -> Option<Hover> {
    let (text, lines) = (&document.text, Lines::of(&document.text));
    let offset = lines.offset(parameters.text_document_position_params.position);
    let is_word = |character: char| character.is_alphanumeric() || "_'".contains(character);
    let start = text[..offset].trim_end_matches(is_word).len();
    let end = text.len() - text[offset..].trim_start_matches(is_word).len();
    // Just after a word counts as on it.
    let offset = if start < end { offset.min(end - 1) } else { offset };
    let mut outline = document.outline.clone()?;
    let types = document.types.as_deref().unwrap_or_default();
    types.iter().for_each(|it| outline.refine(&it.name, &it.text, it.span));
    let proof = document
        .proof
        .iter()
        .filter(|(_, ty, span)| types.iter().all(|it| (&it.text, it.span) != (ty, *span)));
    let proof: Vec<_> = proof.collect();
    let is_inferred = |span: Span| types.iter().any(|it| it.span == span);
    proof
        .iter()
        .filter(|it| !is_inferred(it.2))
        .for_each(|(name, ty, span)| outline.refine(name, ty, *span));

    let binder = outline.at(offset as u32, &text[start..end]).filter(|it| !it.text().is_empty())?;
    let language = match document.language {
        Language::Ml => "ocaml",
        Language::C => "c",
    };
    let code = |text: String| format!("```{language}\n{text}\n```");
    let notes = types.iter().filter(|it| it.span == binder.span).filter_map(|it| it.note.as_ref());
    let mut parts: Vec<String> = [code(binder.text())]
        .into_iter()
        .chain(notes.map(|note| format!("Note: {note}.")))
        .collect();
    let used = proof.iter().filter(|it| it.2 == binder.span && is_inferred(it.2));
    let used: Vec<String> = used.map(|(name, ty, _)| format!("{name} : {ty}")).collect();
    if !used.is_empty() {
        parts.extend(["The proof of this program uses:".to_owned(), code(used.join("\n"))]);
    }
    let contents = MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n") };
    let range = lines.range(Span::new(FileId(0), start..end));
    Some(Hover { contents: HoverContents::Markup(contents), range: (start < end).then_some(range) })
}

/// Each refinement type that the user has not written goes at the end of its definition's line.
fn hints(document: &Document, parameters: InlayHintParams) -> Vec<InlayHint> {
    let lines = Lines::of(&document.text);
    let is_refined = |it: &Inferred| match document.language {
        Language::Ml => it.text.contains('{') || it.text.contains(" raises "),
        Language::C => !it.text.is_empty(),
    };
    let types = inferred_on(document, &lines, parameters.range).filter(|it| is_refined(it));
    let hint = |inferred: &Inferred| {
        let line = lines.range(inferred.span).start.line;
        InlayHint {
            position: lines.position(lines.offset(Position::new(line, u32::MAX))),
            label: format!("{} : {}", inferred.name, inferred.text).into(),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: inferred.note.clone().map(Into::into),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        }
    };
    types.map(hint).collect()
}

fn actions(document: &Document, parameters: CodeActionParams) -> Vec<CodeAction> {
    let (text, lines) = (&document.text, Lines::of(&document.text));
    let kind = CodeActionKind::REFACTOR_REWRITE;
    let covers = |asked: &CodeActionKind| kind.as_str().starts_with(asked.as_str());
    let is_wanted = parameters.context.only.is_none_or(|only| only.iter().any(covers));
    let is_offered = |it: &&Inferred| is_wanted && it.is_pasteable && !it.is_local;
    let action = |inferred: &Inferred| {
        let before = text.get(..inferred.span.start as usize)?;
        let (keyword, _) = classify(before).into_iter().rfind(|(token, class)| {
            *class == TokenClass::Keyword
                && ["let", "and", "external"].contains(&&before[token.clone()])
        })?;
        let margin = text[..keyword.start].rsplit('\n').next().unwrap_or_default();
        let gap = if margin.trim().is_empty() { format!("\n{margin}") } else { " ".to_owned() };
        let (place, Inferred { name, text, .. }) = (lines.position(keyword.start), inferred);
        let edit =
            TextEdit::new(Range::new(place, place), format!("(*@ val {name} : {text} *){gap}"));
        Some(CodeAction {
            title: format!("Insert the inferred signature of {name}"),
            kind: Some(kind.clone()),
            edit: Some(WorkspaceEdit::new([(document.uri.clone(), vec![edit])].into())),
            ..Default::default()
        })
    };
    inferred_on(document, &lines, parameters.range).filter(is_offered).filter_map(action).collect()
}

/// The types, other than the user's own, of what is defined on the lines of a range.
fn inferred_on<'d>(
    document: &'d Document,
    lines: &'d Lines,
    range: Range,
) -> impl Iterator<Item = &'d Inferred> {
    let is_within =
        move |span| (range.start.line..=range.end.line).contains(&lines.range(span).start.line);
    let types = document.types.iter().flatten();
    types.filter(move |it| !it.is_given && it.span.file == FileId(0) && is_within(it.span))
}
