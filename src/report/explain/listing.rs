//! The source on the page, with a type on each binder and a mark on each check.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::escape::escaped;
use super::story::Story;
use crate::anf::{CheckKind, CheckSet, Program};
use crate::report::outline::Outline;
use crate::report::{Report, Verdict};
use crate::source::{FileId, Span};

/// Where checks overlap, the greatest shows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Proved,
    Unknown,
    Failing,
}

/// Each check's status, and what its tip says.
pub type Checks = BTreeMap<Span, (Status, String)>;

pub fn checks(story: &Story, program: &Program, counted: CheckSet, report: &Report) -> Checks {
    let unproved =
        || report.diagnostics.iter().filter(|it| it.code == "unproved" && it.span().is_some());
    // UNKNOWN names each check that its invariants do not prove, unless it had no constraints.
    let (status, word) = match report.verdict == Verdict::Safe || unproved().next().is_some() {
        true => (Status::Proved, "proved"),
        false => (Status::Unknown, "neither proved nor refuted"),
    };
    // A precondition, and a check in the library, belong to the call that the constraints name.
    let own = program
        .checks
        .iter()
        .filter(|it| counted.contains(it.kind) && it.kind != CheckKind::Precondition);
    let calls = story.systems.iter().flat_map(|it| &it.description.checks);
    let places = own
        .map(|it| (it.span, it.kind.code()))
        .chain(calls.map(|(span, kind)| (*span, kind.code())));
    let mut checks: Checks =
        places.map(|(span, kind)| (span, (status, format!("{kind}: {word}")))).collect();
    let failure = report.diagnostics.first().filter(|_| report.verdict == Verdict::Unsafe);
    let told =
        unproved().map(|it| (Status::Unknown, it)).chain(failure.map(|it| (Status::Failing, it)));
    checks.extend(told.filter_map(|(status, it)| Some((it.span()?, (status, it.message.clone())))));
    checks
}

struct Mark {
    span: Span,
    /// A binder has none.
    status: Option<Status>,
    tip: String,
}

/// A mark that runs over several lines shows on its first.
pub fn source(program: &Program, report: &Report, checks: &Checks) -> String {
    let mut outline = Outline::of(program);
    report.types.iter().for_each(|(name, ty, span)| outline.refine(name, ty, *span));
    let binders =
        outline.binders.iter().map(|it| Mark { span: it.span, status: None, tip: it.text() });
    let checks = checks.iter().map(|(span, (status, tip))| Mark {
        span: *span,
        status: Some(*status),
        tip: tip.clone(),
    });
    let mut marks: Vec<Mark> = binders
        .chain(checks)
        .filter(|it| it.span.file == FileId(0) && !it.tip.is_empty())
        .collect();
    marks.sort_by_key(|mark| mark.span);
    let (mut html, mut start, mut rest) = (String::from("<div class=\"source\">\n"), 0, &marks[..]);
    for (line, number) in program.sources.file(FileId(0)).text.lines().zip(1..) {
        let own;
        (own, rest) =
            rest.split_at(rest.partition_point(|it| it.span.range().start <= start + line.len()));
        _ = writeln!(
            html,
            r#"<div id="line-{number}" data-line="{number}"><code>{}</code></div>"#,
            marked(line, start, own)
        );
        start += line.len() + 1;
    }
    html + "</div>\n"
}

fn marked(line: &str, start: usize, marks: &[Mark]) -> String {
    let range = |mark: &Mark| {
        [mark.span.start, mark.span.end].map(|it| line.floor_char_boundary(it as usize - start))
    };
    let cuts: BTreeSet<usize> = marks.iter().flat_map(range).chain([0, line.len()]).collect();
    let piece = |(&from, &to): (&usize, &usize)| {
        let over: Vec<&Mark> =
            marks.iter().filter(|it| range(it)[0] <= from && to <= range(it)[1]).collect();
        let text = escaped(&line[from..to]);
        if over.is_empty() {
            return text;
        }
        let status = over.iter().filter_map(|mark| mark.status).max().map(|status| match status {
            Status::Proved => "proved",
            Status::Unknown => "unknown",
            Status::Failing => "failing",
        });
        let binder = over.iter().any(|mark| mark.status.is_none()).then_some("binder");
        let class = binder.into_iter().chain(status).collect::<Vec<_>>().join(" ");
        let tip = escaped(&over.iter().map(|mark| &*mark.tip).collect::<Vec<_>>().join("\n"));
        format!(r#"<span class="{class}" tabindex="0" title="{tip}">{text}</span>"#)
    };
    cuts.iter().zip(cuts.iter().skip(1)).map(piece).collect()
}
