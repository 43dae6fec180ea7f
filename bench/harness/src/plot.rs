//! The growth plot: each cost against the program's size, on logarithmic axes.

use crate::measure::Row;
use crate::report::{bytes, seconds};
use crate::targets::{COSTS, Cost};
use anyhow::Result;
use clap::ValueEnum;
use pcc_generate::Shape;
use plotters::coord::Shift;
use plotters::prelude::*;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const STATEMENTS: std::ops::Range<f64> = 800.0..700_000.0;
const GUIDE: RGBColor = RGBColor(150, 150, 150);
/// Okabe and Ito's colours, which stay apart under colour blindness.
const COLOURS: [RGBColor; 7] = [
    BLACK,
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
];

fn shapes() -> impl Iterator<Item = (Shape, RGBColor)> {
    Shape::value_variants().iter().copied().zip(COLOURS)
}

/// The plot as SVG.
pub fn growth(rows: &[Row]) -> Result<String> {
    let mut svg = String::new();
    {
        let sheet = SVGBackend::with_string(&mut svg, (1020, 620)).into_drawing_area();
        sheet.fill(&WHITE)?;
        let panels = sheet.split_evenly((2, 3));
        for (cost, panel) in COSTS.iter().zip(&panels) {
            draw_cost(panel, cost, rows)?;
        }
        draw_legend(&panels[COSTS.len()])?;
        sheet.present()?;
    }
    Ok(svg)
}

fn draw_cost(panel: &Panel, cost: &Cost, rows: &[Row]) -> Result<()> {
    let points = |shape: Shape| -> Vec<(f64, f64)> {
        let point =
            |row: &Row| row.generated.filter(|of| of.shape == shape).map(|of| (of.statements as f64, (cost.of)(row)));
        rows.iter().filter_map(point).collect()
    };
    let all: Vec<_> = shapes().flat_map(|(shape, _)| points(shape)).collect();
    let Some(&(first_size, first_cost)) = all.first() else { return Ok(()) };
    let guide = [STATEMENTS.start, STATEMENTS.end].map(|size| (size, first_cost * size / first_size));
    let costs = || all.iter().chain(&guide).map(|&(_, cost)| cost);
    let range = costs().fold(f64::MAX, f64::min) / 1.5..costs().fold(0.0, f64::max) * 1.5;

    let mut chart = ChartBuilder::on(panel)
        .caption(cost.heading, (FONT, 20))
        .margin(12)
        .x_label_area_size(40)
        .y_label_area_size(56)
        .build_cartesian_2d(STATEMENTS.log_scale(), range.log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GUIDE.mix(0.3))
        .label_style((FONT, 15))
        .x_desc("C statements")
        .x_label_formatter(&|size| format!("{:.0}k", size / 1000.0))
        .y_label_formatter(&|&amount| if cost.is_time { seconds(amount) } else { bytes(amount) })
        .draw()?;
    chart.draw_series(LineSeries::new(guide, GUIDE))?;
    for (shape, colour) in shapes() {
        chart.draw_series(LineSeries::new(points(shape), colour.filled().stroke_width(2)).point_size(3))?;
    }
    Ok(())
}

fn draw_legend(panel: &Panel) -> Result<()> {
    let entries = shapes().map(|(shape, colour)| (shape.name(), colour.stroke_width(2)));
    for ((name, style), y) in entries.chain([("linear growth".into(), GUIDE.into())]).zip((50..).step_by(26)) {
        panel.draw(&PathElement::new([(70, y), (110, y)], style))?;
        panel.draw(&Text::new(name, (120, y - 7), (FONT, 18)))?;
    }
    Ok(())
}
