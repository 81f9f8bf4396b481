//! The story as one web page that loads nothing else. All text goes through [`escaped`].

use std::fmt::Write;

use super::escape::escaped;
use super::story::{Room, Step, Story};
use super::{graph, listing};
use crate::anf::{CheckSet, Program};
use crate::report::{Places, Report, Verdict, text};
use crate::source::{FileId, Span};

pub const ROOM: Room = Room { rounds: 40, steps: 80, lines: 120, characters: 1_500 };

pub fn page(story: &Story, program: &Program, checks: CheckSet, report: &Report) -> String {
    let (file, word) = (escaped(&report.file), text::word(report.verdict));
    let class = word.to_lowercase();
    let summary = anstream::adapter::strip_str(&text::report(report)).to_string();
    let marks = listing::checks(story, program, checks, report);
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{file}: {word}</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{file} <span class="verdict {class}">{word}</span></h1></header>
<main>
<div class="program">
<section><h2>Source</h2>
<p class="gloss">Point at a <span class="binder">name</span> for its type. A check is
<span class="proved">proved</span>, <span class="failing">failing</span> or <span class="unknown">unknown</span>.</p>
{source}</section>
<section><h2>Result</h2><pre class="report">{summary}</pre></section>
{trace}</div>
<div class="search">
{systems}{rounds}</div>
</main>
<div id="tip" role="tooltip" hidden></div>
<script>
{script}</script>
</body>
</html>
"#,
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        source = listing::source(program, report, &marks),
        summary = escaped(summary.trim_end()),
        trace = trace(report),
        systems = systems(story),
        rounds = rounds(story),
    )
}

fn trace(report: &Report) -> String {
    let Some(failure) = report.diagnostics.first().filter(|_| report.verdict == Verdict::Unsafe)
    else {
        return String::new();
    };
    let mut places = Places::new(&report.sources);
    let mut item = |span: Span, depth: usize, message: &str| {
        let line = places.line(span);
        let place = match span.file {
            FileId(0) => format!(r##"<a href="#line-{line}">line {line}</a>"##),
            _ => escaped(&format!("{}:{line}", places.file(span))),
        };
        format!(
            "<li>{place} <code>{}{}</code></li>\n",
            "· ".repeat(depth.min(20)),
            escaped(message)
        )
    };
    let mut items: String =
        report.trace.iter().map(|it| item(it.span, it.depth, &it.message)).collect();
    if let Some(span) =
        failure.span().filter(|span| report.trace.last().is_none_or(|it| it.span != *span))
    {
        items += &item(span, 0, &failure.message);
    }
    format!("<section><h2>Counterexample</h2>\n<ol class=\"trace\">\n{items}</ol></section>\n")
}

fn systems(story: &Story) -> String {
    let mut html = String::new();
    for (position, system) in story.systems.iter().enumerate() {
        let (title, manner) = system.title.split_once(": ").unwrap_or((&system.title, ""));
        _ = writeln!(
            html,
            "<details{}><summary><h2>{title}</h2></summary>\n<p class=\"gloss\">Made with {manner}.</p>\n{}{}</details>",
            if position == 0 { " open" } else { "" },
            steps(&system.steps),
            graph::graph(&system.description.labels, position),
        );
    }
    html
}

/// Without scripts, the rounds simply follow one another.
fn rounds(story: &Story) -> String {
    let mut html = String::from(
        r#"<section id="rounds"><h2>Rounds</h2>
<nav hidden><button id="previous">← Previous</button><select id="round" aria-label="Round"></select><button id="next">Next →</button></nav>
"#,
    );
    for round in &story.rounds {
        let gap =
            round.gap.iter().map(|gap| format!("<p class=\"gloss\">{gap}</p>")).collect::<String>();
        let (title, steps) = (escaped(&round.title), steps(&round.steps));
        _ = writeln!(html, "<article class=\"round\">{gap}<h3>{title}</h3>\n{steps}</article>");
    }
    html + "</section>\n"
}

fn steps(steps: &[Step]) -> String {
    let mut html = String::new();
    for Step { title, gloss, lines } in steps {
        _ = writeln!(html, "<h4>{}</h4>", escaped(title));
        // Any round may be the first that is read.
        let is_repeat = |gloss: &str| html.contains(&escaped(gloss));
        if let Some((gloss, _)) = gloss.filter(|(gloss, _)| !is_repeat(gloss)) {
            _ = writeln!(html, "<p class=\"gloss\">{}</p>", escaped(gloss));
        }
        if !lines.is_empty() {
            let lines: String =
                lines.iter().map(|it| format!("<div>{}</div>", escaped(it))).collect();
            _ = writeln!(html, "<div class=\"lines\">{lines}</div>");
        }
    }
    html
}
