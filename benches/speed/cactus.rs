//! The cactus plot: each configuration's solved programs, from its quickest to its slowest.

use std::path::Path;

use plotters::prelude::*;

use crate::Result;
use crate::contest::Series;
use crate::list::List;

const FONT: &str = "sans-serif";
/// In the order of `Configuration`, so that each has the same colour in every plot.
const COLOURS: [u32; 11] = [
    0x0b57d0, 0x56b4e9, 0x000000, 0xe69f00, 0xd52b1e, 0x009e73, 0xcc79a7, 0x8c564b, 0x7b3fbf,
    0x9aa800, 0x888888,
];

pub fn draw(path: &Path, list: &List, all: &[Series]) -> Result<()> {
    let count = list.programs.len();
    let limit = all.iter().map(|series| series.limit.as_secs_f64()).fold(1.0, f64::max);
    let times = all.iter().flat_map(Series::solved).map(|trial| trial.time.as_secs_f64());
    // A little under a power of ten, or rounding loses the lowest decade's marks.
    let floor = 0.9 * 10f64.powf(times.fold(0.1, f64::min).log10().floor());

    let page = SVGBackend::new(path, (820, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let (plot, key) = page.split_horizontally(620);
    let mut chart = ChartBuilder::on(&plot)
        .caption(format!("{}: {count} programs", list.name), (FONT, 22))
        .margin(14)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(0..count, (floor..limit).log_scale())?;
    chart
        .configure_mesh()
        .x_desc("programs solved")
        .y_desc("seconds for each")
        .y_label_formatter(&|seconds| format!("{}", (seconds * 1e4).round() / 1e4))
        .label_style((FONT, 17))
        .bold_line_style(BLACK.mix(0.12))
        .light_line_style(TRANSPARENT)
        .draw()?;

    // The first series is drawn last, on top.
    for (index, series) in all.iter().enumerate().rev() {
        let [_, red, green, blue] = COLOURS[series.configuration as usize].to_be_bytes();
        let colour = RGBColor(red, green, blue);
        let line = colour.stroke_width(if series.configuration.is_one_engine() { 1 } else { 3 });
        let mut times: Vec<_> = series.solved().map(|trial| trial.time.as_secs_f64()).collect();
        times.sort_by(f64::total_cmp);
        let points: Vec<(usize, f64)> = (1..).zip(times).collect();
        chart.draw_series(LineSeries::new(points.iter().copied(), line))?;
        chart.draw_series(points.last().map(|&last| Circle::new(last, 3, colour.filled())))?;

        let height = 56 + 24 * index as i32;
        key.draw(&PathElement::new([(4, height), (32, height)], line))?;
        let label = format!("{} ({})", series.configuration.name(), points.len());
        key.draw(&Text::new(label, (40, height - 6), (FONT, 17)))?;
    }
    Ok(page.present()?)
}
