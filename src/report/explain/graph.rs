//! Which κs each κ and each check depends on, as SVG: a row for each, and arcs between the rows.

use std::collections::BTreeSet;
use std::fmt::Write;

use indexmap::IndexSet;

use super::escape::escaped;
use crate::horn::Labels;

const MOST_ROWS: usize = 80;
const ROW: usize = 30;
/// The room for arcs, and the width of a character.
const ARCS: usize = 130;
const CHARACTER: usize = 8;

/// `number` tells the graphs of one page apart.
pub fn graph(labels: &Labels, number: usize) -> String {
    let kappas = labels.kappas.iter().map(|kappa| format!("{}  {}", kappa.name, kappa.role));
    let mut rows: IndexSet<String> = kappas.collect();
    let mut edges = BTreeSet::new();
    for clause in &labels.clauses {
        let check =
            clause.check.as_ref().map(|it| rows.insert_full(format!("check  {}", it.place)).0);
        edges.extend(
            clause
                .defines
                .or(check)
                .into_iter()
                .flat_map(|to| clause.uses.iter().map(move |from| (*from, to))),
        );
    }
    let left_out = rows.len().saturating_sub(MOST_ROWS);
    rows.truncate(MOST_ROWS);
    let labelled = |(row, label): (usize, &String)| {
        let sources =
            edges.iter().filter(|(_, to)| *to == row).map(|(from, _)| &*labels.kappas[*from].name);
        format!("{label}  ← {}", sources.collect::<Vec<_>>().join(" "))
            .trim_end_matches([' ', '←'])
            .to_owned()
    };
    let rows: Vec<String> = rows.iter().enumerate().map(labelled).collect();
    let Some(longest) = rows.iter().map(|row| row.chars().count()).max() else {
        return String::new();
    };
    let (width, height) = (ARCS + 20 + longest * CHARACTER, rows.len() * ROW);
    let mut svg = format!(
        r#"<h4>Dependencies</h4>
<p class="gloss">An arrow leads from a κ to what it helps to define or to prove. A cycle needs an invariant.</p>
<div class="graph"><svg width="{width}" height="{height}" role="img" aria-label="The dependency graph of the κs">
<marker id="arrow-{number}" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
"#
    );
    let middle = |row: usize| row * ROW + ROW / 2;
    for (from, to) in edges.into_iter().filter(|(from, to)| *from.max(to) < rows.len()) {
        // An arc leaves below the middle of its row and arrives above it, so that two never merge.
        let (start, end, x) = (middle(from) + 4, middle(to) - 4, ARCS - 7);
        let (bend, spread) =
            (x.saturating_sub(30 + 26 * from.abs_diff(to)), if from == to { 10 } else { 0 });
        _ = writeln!(
            svg,
            r#"<path class="edge" d="M{x} {start}C{bend} {} {bend} {} {x} {end}" marker-end="url(#arrow-{number})"/>"#,
            start + spread,
            end - spread,
        );
    }
    for (row, label) in rows.iter().enumerate() {
        let (class, y) = (if row < labels.kappas.len() { "kappa" } else { "check" }, middle(row));
        _ = writeln!(
            svg,
            r#"<circle class="{class}" cx="{ARCS}" cy="{y}" r="6"/><text x="{}" y="{y}">{}</text>"#,
            ARCS + 14,
            escaped(label)
        );
    }
    svg += "</svg></div>\n";
    if left_out > 0 {
        _ = writeln!(svg, "<p class=\"gloss\">{}</p>", super::story::omission(left_out, "row"));
    }
    svg
}
