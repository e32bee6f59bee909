//! Plots, as SVG.

use crate::error::{Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;

const SIZE: (u32, u32) = (720, 420);
/// Colours that stay apart for readers who are colour-blind.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(90, 90, 90),
    RGBColor(200, 190, 40),
];
const FONT: (&str, u32) = ("sans-serif", 15);

/// A name for the legend, and its points.
pub(crate) type Curve = (String, Vec<(f64, f64)>);

type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Draws a chart beside its legend.
fn draw<'a>(
    title: &str,
    names: impl Iterator<Item = &'a String>,
    chart: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let paint = |svg: &mut String| -> Drawn {
        let root = SVGBackend::with_string(svg, SIZE).into_drawing_area();
        root.fill(&WHITE)?;
        let (left, legend) = root.titled(title, (FONT.0, 20))?.split_horizontally(SIZE.0 - 170);
        for ((name, colour), top) in names.zip(COLOURS.iter().cycle()).zip((20..).step_by(22)) {
            legend.draw(&Rectangle::new([(4, top), (16, top + 12)], colour.filled()))?;
            legend.draw(&Text::new(name.as_str(), (22, top), FONT))?;
        }
        chart(&left)?;
        root.present()
    };
    paint(&mut svg).map_err(|error| Error::algebra(format!("the plot cannot be drawn: {error}")))?;
    Ok(svg)
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

/// Curves on a logarithmic vertical axis.
pub(crate) fn log_plot(title: &str, [x_label, y_label]: [&str; 2], curves: &[Curve]) -> Result<String> {
    let points = || curves.iter().flat_map(|(_, points)| points);
    if points().next().is_none() || points().any(|(x, y)| !(x.abs() < 1e12 && (1e-100..1e100).contains(y))) {
        return Err(Error::algebra("a logarithmic plot needs points of moderate size with positive values"));
    }
    let ((left, right), (bottom, top)) = (bounds(points().map(|own| own.0)), bounds(points().map(|own| own.1)));
    let margin = if right > left { (right - left) / 30.0 } else { 1.0 };
    draw(title, curves.iter().map(|(name, _)| name), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(42)
            .y_label_area_size(70)
            .build_cartesian_2d(left - margin..right + margin, (bottom / 1.5..top * 1.5).log_scale())?;
        let short = |value: &f64| format!("{}", *value as f32);
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x_label).y_desc(y_label).label_style(FONT).max_light_lines(0);
        mesh.x_label_formatter(&short).y_label_formatter(&short).draw()?;
        for ((_, points), colour) in curves.iter().zip(COLOURS.iter().cycle()) {
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
            chart.draw_series(points.iter().map(|&point| Circle::new(point, 3, colour.filled())))?;
        }
        Ok(())
    })
}

/// One bar for each category, in which the layers are stacked.
pub(crate) fn bar_plot(
    title: &str,
    y_label: &str,
    categories: &[String],
    layers: &[(String, Vec<f64>)],
) -> Result<String> {
    let fits = |values: &[f64]| values.len() == categories.len() && values.iter().all(|own| (0.0..1e100).contains(own));
    if categories.is_empty() || !layers.iter().all(|(_, values)| fits(values)) {
        return Err(Error::algebra("each layer of a bar plot needs one value for each category, and none negative"));
    }
    let height = |bar: usize, count: usize| layers[..count].iter().map(|(_, values)| values[bar]).sum::<f64>();
    let top = (0..categories.len()).map(|bar| height(bar, layers.len())).fold(1e-100, f64::max);
    draw(title, layers.iter().map(|(name, _)| name), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(12)
            .x_label_area_size(30)
            .y_label_area_size(70)
            .build_cartesian_2d(-0.5..categories.len() as f64 - 0.5, 0.0..top * 1.05)?;
        let category = |x: &f64| categories.get(*x as usize).filter(|_| x.fract() == 0.0).cloned().unwrap_or_default();
        let mut mesh = chart.configure_mesh();
        mesh.y_desc(y_label).label_style(FONT).max_light_lines(0).disable_x_mesh();
        mesh.x_labels(categories.len() + 1).x_label_formatter(&category).draw()?;
        for (layer, colour) in (0..layers.len()).zip(COLOURS.iter().cycle()) {
            let corners =
                |bar: usize| [(bar as f64 - 0.35, height(bar, layer)), (bar as f64 + 0.35, height(bar, layer + 1))];
            chart.draw_series((0..categories.len()).map(|bar| Rectangle::new(corners(bar), colour.filled())))?;
        }
        Ok(())
    })
}
