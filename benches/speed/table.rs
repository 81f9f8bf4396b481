//! Statistics, and their Markdown.

use std::time::Duration;

use crate::contest::{Configuration, Outcome, Series};

pub const NO_FIGURE: &str = "–";

pub fn standings(all: &[Series]) -> String {
    let baseline = all.iter().find(|series| series.configuration == Configuration::Baseline);
    let row = |series: &Series| {
        let count = |outcome| series.trials.iter().filter(|it| it.outcome == outcome).count();
        let memory = || series.solved().map(|trial| trial.peak_bytes);
        let over_baseline = |figure: fn(&Series, Duration) -> Duration| {
            baseline.map_or(NO_FIGURE.to_owned(), |baseline| {
                ratio(figure(series, series.limit), figure(baseline, series.limit))
            })
        };
        let mut row = vec![series.configuration.name(), format!("{} s", series.limit.as_secs())];
        let outcomes = [Outcome::Right, Outcome::Wrong, Outcome::Crashed, Outcome::Rejected];
        row.extend(outcomes.map(|outcome| count(outcome).to_string()));
        row.extend([par2, median_time].map(|figure| seconds(figure(series, series.limit))));
        let sizes = [median(memory()), memory().max()];
        row.extend(sizes.map(|bytes| bytes.map_or(NO_FIGURE.to_owned(), megabytes)));
        row.extend([over_baseline(par2), over_baseline(median_time)]);
        row
    };
    markdown(
        "configuration | limit | right | wrong | crashed | rejected | PAR-2 | median \
         | median memory | peak memory | PAR-2 / baseline | median / baseline",
        all.iter().map(row),
    )
}

fn par2(series: &Series, limit: Duration) -> Duration {
    times(series, limit, 2 * limit).sum::<Duration>().div_f64(series.trials.len() as f64)
}

fn median_time(series: &Series, limit: Duration) -> Duration {
    median(times(series, limit, limit)).unwrap_or(limit)
}

/// The time of each program, or the penalty if it was not solved within `limit`.
fn times(series: &Series, limit: Duration, penalty: Duration) -> impl Iterator<Item = Duration> {
    series.trials.iter().map(move |trial| {
        if trial.outcome == Outcome::Right && trial.time <= limit { trial.time } else { penalty }
    })
}

/// Of an even number, the greater of the middle two.
pub fn median<T: Ord>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    values.sort();
    let middle = values.len() / 2;
    values.into_iter().nth(middle)
}

/// The first column holds names, and the others figures.
pub fn markdown(heading: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rule = " ---: |".repeat(heading.matches('|').count());
    let rows: String = rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
    format!("| {heading} |\n| --- |{rule}\n{rows}")
}

pub fn seconds(time: Duration) -> String {
    format!("{:.3} s", time.as_secs_f64())
}

pub fn megabytes(bytes: u64) -> String {
    format!("{:.0} MB", bytes as f64 / 1e6)
}

pub fn ratio(time: Duration, other: Duration) -> String {
    format!("{:.3}", time.div_duration_f64(other))
}
