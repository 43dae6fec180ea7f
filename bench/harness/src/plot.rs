//! The plots, as SVG with logarithmic axes.

use crate::costs::{COSTS, Cost, Costs};
use crate::speed::{Runner, Speed};
use crate::table::{bytes, seconds};
use anyhow::Result;
use clap::ValueEnum;
use pcc_generate::Shape;
use plotters::coord::Shift;
use plotters::prelude::*;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const STATEMENTS: std::ops::Range<f64> = 500.0..500_000.0;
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

/// Each program's run time on each engine, over that of `gcc -O2`.
pub fn speed(speeds: &[Speed]) -> Result<String> {
    let series = [
        (Runner::Native, "pcc, native", COLOURS[4]),
        (Runner::Wasmtime, "wasmtime", COLOURS[2]),
        (Runner::Sanitized, "gcc with ASan", COLOURS[3]),
        (Runner::Interpreter, "pcc, interpreter", COLOURS[5]),
        (Runner::Wasmi, "wasmi", COLOURS[1]),
    ];
    let (mut svg, lines) = (String::new(), speeds.len() as i32);
    {
        let sheet = SVGBackend::with_string(&mut svg, (900, 110 + 19 * lines as u32)).into_drawing_area();
        sheet.fill(&WHITE)?;
        let name =
            |line: &i32| speeds.get((lines - 1 - line) as usize).map_or(String::new(), |speed| speed.name.clone());
        let mut chart = ChartBuilder::on(&sheet)
            .margin(12)
            .margin_top(36)
            .x_label_area_size(40)
            .y_label_area_size(130)
            .build_cartesian_2d((0.5..128.0_f64).log_scale().base(2.0), -1..lines)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(GUIDE.mix(0.3))
            .label_style((FONT, 15))
            .x_desc("run time over that of gcc -O2")
            .x_label_formatter(&|ratio| format!("{ratio}×"))
            .y_labels(speeds.len() + 2)
            .y_label_formatter(&name)
            .draw()?;
        for ((runner, label, colour), x) in series.into_iter().zip((150..).step_by(150)) {
            let points = speeds.iter().rev().zip(0..).map(|(speed, line)| (speed.ratio(runner, Runner::Gcc), line));
            chart.draw_series(points.map(|point| Circle::new(point, 4, colour.filled())))?;
            sheet.draw(&Circle::new((x, 18), 4, colour.filled()))?;
            sheet.draw(&Text::new(label, (x + 10, 12), (FONT, 16)))?;
        }
        sheet.present()?;
    }
    Ok(svg)
}

/// Each cost against the program's size.
pub fn growth(rows: &[Costs]) -> Result<String> {
    let mut svg = String::new();
    {
        let sheet = SVGBackend::with_string(&mut svg, (1200, 620)).into_drawing_area();
        sheet.fill(&WHITE)?;
        let (charts, legend) = sheet.split_horizontally(1000);
        let panels = charts.split_evenly((2, 3));
        for (cost, panel) in COSTS.iter().zip(&panels) {
            draw_cost(panel, cost, rows)?;
        }
        draw_legend(&legend)?;
        sheet.present()?;
    }
    Ok(svg)
}

fn draw_cost(panel: &Panel, cost: &Cost, rows: &[Costs]) -> Result<()> {
    let points = |shape: Shape| -> Vec<(f64, f64)> {
        let point =
            |row: &Costs| row.generated.filter(|of| of.shape == shape).map(|of| (of.statements as f64, (cost.of)(row)));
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
        panel.draw(&PathElement::new([(20, y), (60, y)], style))?;
        panel.draw(&Text::new(name, (70, y - 7), (FONT, 18)))?;
    }
    Ok(())
}
