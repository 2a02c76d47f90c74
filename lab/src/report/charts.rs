//! SVG charts, in colours and shapes that stay apart in grey and for the colour-blind.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::statistics::Estimate;

/// Okabe and Ito's, then some of Paul Tol's.
const COLOURS: [u32; 14] = [
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x000000, 0x999999, 0x332288, 0xddcc77,
    0x882255, 0x44aa99, 0x999933, 0xaa4499,
];
pub const MAX_KINDS: usize = COLOURS.len();
const GRID: RGBColor = RGBColor(228, 228, 228);
const WIDTH: i32 = 520;
const PLOT_HEIGHT: i32 = 300;
const ROW_HEIGHT: i32 = 22;
const AXIS_HEIGHT: i32 = 46;
const MARGIN: i32 = 10;
const FONT: (&str, i32) = ("sans-serif", 16);
/// A generous guess, since the font is the reader's.
const CHARACTER_WIDTH: i32 = 7;
const MAX_LABEL_CHARACTERS: usize = 48;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;
type Rows<'a, 'b, X> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<X, RangedCoordf64>>;

/// The axis of values.
pub struct Scale<'a> {
    pub title: &'a str,
    pub is_share: bool,
}

pub struct Curve {
    pub label: String,
    /// Which colour and shape it has.
    pub style: usize,
    pub points: Vec<(f64, Estimate)>,
}

impl Scale<'_> {
    /// An interval ends where the values can.
    fn whiskers(&self, estimate: Estimate) -> (f64, f64) {
        let (low, high) = estimate.interval().unwrap_or((estimate.mean, estimate.mean));
        (low.max(0.0), if self.is_share { high.min(100.0) } else { high })
    }

    /// Amounts start at zero, and shares where their values do.
    fn range(&self, estimates: impl Iterator<Item = Estimate>) -> Range<f64> {
        let ends = estimates.map(|estimate| self.whiskers(estimate));
        let (low, high) =
            ends.fold((f64::MAX, 0.0_f64), |(low, high), ends| (low.min(ends.0), high.max(ends.1)));
        if self.is_share {
            padded(low.min(high)..high)
        } else {
            0.0..if high > 0.0 { 1.05 * high } else { 1.0 }
        }
    }
}

fn padded(range: Range<f64>) -> Range<f64> {
    let pad = if range.is_empty() { 0.05 } else { 0.05 * (range.end - range.start) };
    range.start - pad..range.end + pad
}

fn colour(style: usize) -> RGBColor {
    let [_, red, green, blue] = COLOURS[style % COLOURS.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

fn tick(value: &f64) -> String {
    let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    match value.abs() {
        1e6.. => format!("{}M", rounded(value / 1e6)),
        1e4.. => format!("{}k", rounded(value / 1e3)),
        _ => rounded(*value).to_string(),
    }
}

/// Its end, which tells paths apart. XML has no place for control characters.
fn fitted(label: &str) -> String {
    let excess = label.chars().count().saturating_sub(MAX_LABEL_CHARACTERS);
    let kept = label.chars().skip(excess).filter(|character| !character.is_control());
    (excess > 0).then_some('…').into_iter().chain(kept).collect()
}

fn widest<'a>(labels: impl Iterator<Item = &'a String>) -> i32 {
    CHARACTER_WIDTH * labels.map(|label| fitted(label).chars().count() as i32).max().unwrap_or(0)
}

fn write(area: &Area, label: &str, at: (i32, i32), side: HPos) -> Drawn {
    Ok(area.draw_text(
        &fitted(label),
        &TextStyle::from(FONT.into_font()).pos(Pos::new(side, VPos::Center)),
        at,
    )?)
}

fn mark(area: &Area, style: usize, (x, y): (i32, i32)) -> Drawn {
    let corners: &[(i32, i32)] = match style % 5 {
        0 => return Ok(area.draw(&Circle::new((x, y), 4, colour(style).filled()))?),
        1 => &[(-4, -4), (4, -4), (4, 4), (-4, 4)],
        2 => &[(0, -5), (5, 4), (-5, 4)],
        3 => &[(0, -5), (5, 0), (0, 5), (-5, 0)],
        _ => &[(0, 5), (5, -4), (-5, -4)],
    };
    let outline: Vec<_> = corners.iter().map(|(across, down)| (x + across, y + down)).collect();
    Ok(area.draw(&Polygon::new(outline, colour(style).filled()))?)
}

fn swatch(area: &Area, style: usize, (x, y): (i32, i32)) -> Drawn {
    Ok(area.draw(&Rectangle::new([(x - 6, y - 6), (x + 6, y + 6)], colour(style).filled()))?)
}

/// A canvas with its legend below the plot, where it hides nothing.
fn draw(
    (width, height): (i32, i32),
    legend: &[(usize, String)],
    symbol: fn(&Area, usize, (i32, i32)) -> Drawn,
    plot: impl FnOnce(&Area) -> Drawn,
) -> String {
    let column_width = widest(legend.iter().map(|(_, label)| label)) + 34;
    let columns = ((width - 2 * MARGIN) / column_width).clamp(1, legend.len().max(1) as i32);
    let lines = legend.len().div_ceil(columns as usize) as i32;
    let mut svg = String::new();
    let paint = |svg: &mut String| -> Drawn {
        let size = (width as u32, (height + lines * ROW_HEIGHT + MARGIN / 2) as u32);
        let canvas = SVGBackend::with_string(svg, size).into_drawing_area();
        canvas.fill(&WHITE)?;
        plot(&canvas.split_vertically(height).0)?;
        for (index, (style, label)) in (0..).zip(legend) {
            let x = (width - columns * column_width) / 2 + index % columns * column_width + 2 * MARGIN;
            let y = height + index / columns * ROW_HEIGHT + ROW_HEIGHT / 2;
            symbol(&canvas, *style, (x, y))?;
            write(&canvas, label, (x + 12, y), HPos::Left)?;
        }
        Ok(canvas.present()?)
    };
    paint(&mut svg).expect("drawing into memory cannot fail");
    svg
}

/// `fill` is told how far the x values span.
fn by_curves(
    x_title: &str,
    scale: &Scale,
    curves: &[Curve],
    fill: impl FnOnce(&Area, &mut Rows<RangedCoordf64>, f64) -> Drawn,
) -> String {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let (first, last) =
        points().fold((f64::MAX, f64::MIN), |(first, last), &(x, _)| (first.min(x), last.max(x)));
    let legend: Vec<_> = curves.iter().map(|curve| (curve.style, curve.label.clone())).collect();
    draw((WIDTH, PLOT_HEIGHT), &legend, mark, |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(MARGIN)
            .x_label_area_size(AXIS_HEIGHT)
            .y_label_area_size(66)
            .build_cartesian_2d(padded(first..last), scale.range(points().map(|point| point.1)))?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(FONT)
            .axis_desc_style(FONT);
        mesh.x_labels(8).y_labels(7).x_label_formatter(&tick).y_label_formatter(&tick);
        mesh.x_desc(fitted(x_title)).y_desc(scale.title).draw()?;
        fill(area, &mut chart, last - first)
    })
}

/// For curves of many points, whose intervals are bands.
pub fn bands(x_title: &str, scale: &Scale, curves: &[Curve]) -> String {
    const POINTS_A_MARK: usize = 8;
    by_curves(x_title, scale, curves, |area, chart, _| {
        for Curve { style, points, .. } in curves {
            let ends = points.iter().map(|&(x, estimate)| (x, scale.whiskers(estimate)));
            let outline =
                ends.clone().map(|(x, ends)| (x, ends.0)).chain(ends.rev().map(|(x, ends)| (x, ends.1)));
            chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), colour(*style).mix(0.15))])?;
        }
        for Curve { style, points, .. } in curves {
            let means = points.iter().map(|&(x, estimate)| (x, estimate.mean));
            chart.draw_series(LineSeries::new(means.clone(), colour(*style).stroke_width(2)))?;
            for point in means.skip((3 * style % POINTS_A_MARK).min(points.len() - 1)).step_by(POINTS_A_MARK)
            {
                mark(area, *style, chart.backend_coord(&point))?;
            }
        }
        Ok(())
    })
}

pub fn lines(x_title: &str, scale: &Scale, curves: &[Curve]) -> String {
    by_curves(x_title, scale, curves, |area, chart, span| {
        for (index, curve) in curves.iter().enumerate() {
            // Curves stand a little apart, so that their intervals do not hide one another.
            let shift = (index as f64 - (curves.len() - 1) as f64 / 2.0) * span / 110.0;
            let ink = colour(curve.style);
            let means = curve.points.iter().map(|(x, estimate)| (x + shift, estimate.mean));
            chart.draw_series(LineSeries::new(means.clone(), ink.stroke_width(2)))?;
            for ((x, mean), &(_, estimate)) in means.zip(&curve.points) {
                let (low, high) = scale.whiskers(estimate);
                chart.draw_series([ErrorBar::new_vertical(x, low, mean, high, ink.filled(), 5)])?;
                mark(area, curve.style, chart.backend_coord(&(x, mean)))?;
            }
        }
        Ok(())
    })
}

/// A chart with a line for each label. Line `n` is at the height `-n`.
fn by_rows<X: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>>(
    (title, range): (&str, X),
    labels: &[String],
    legend: &[&str],
    symbol: fn(&Area, usize, (i32, i32)) -> Drawn,
    fill: impl FnOnce(&Area, &mut Rows<X::CoordDescType>) -> Drawn,
) -> String {
    let label_width = widest(labels.iter()) + MARGIN;
    let size = (WIDTH.max(label_width + 340), labels.len() as i32 * ROW_HEIGHT + AXIS_HEIGHT + 2 * MARGIN);
    let legend: Vec<_> = legend.iter().map(|&label| label.to_owned()).enumerate().collect();
    draw(size, &legend, symbol, |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(MARGIN)
            .margin_left(MARGIN + label_width)
            .margin_right(2 * MARGIN)
            .x_label_area_size(AXIS_HEIGHT)
            .build_cartesian_2d(range, 0.5 - labels.len() as f64..0.5)?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_y_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .label_style(FONT)
            .axis_desc_style(FONT);
        mesh.x_labels(7).x_label_formatter(&tick).x_desc(title).draw()?;
        for (row, label) in labels.iter().enumerate() {
            let (_, y) = chart.backend_coord(&(chart.x_range().start, -(row as f64)));
            write(area, label, (label_width, y), HPos::Right)?;
        }
        fill(area, &mut chart)
    })
}

/// Each row has its style and its estimate.
pub fn intervals(scale: &Scale, labels: &[String], rows: &[(usize, Estimate)]) -> String {
    by_rows((scale.title, scale.range(rows.iter().map(|row| row.1))), labels, &[], mark, |area, chart| {
        for (row, &(style, estimate)) in rows.iter().enumerate() {
            let (y, (low, high)) = (-(row as f64), scale.whiskers(estimate));
            chart.draw_series([ErrorBar::new_horizontal(
                y,
                low,
                estimate.mean,
                high,
                colour(style).filled(),
                6,
            )])?;
            mark(area, style, chart.backend_coord(&(estimate.mean, y)))?;
        }
        Ok(())
    })
}

/// Each row has a positive value of each kind, on a logarithmic axis.
pub fn spreads(title: &str, kinds: &[&str], labels: &[String], rows: &[Vec<f64>]) -> String {
    let ends = |values: &[f64]| {
        values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)))
    };
    let (low, high) = ends(&rows.concat());
    let decades = 10_f64.powf(low.log10().floor())..10_f64.powf(high.log10().floor() + 1.0);
    by_rows((title, decades.log_scale()), labels, kinds, mark, |area, chart| {
        for (row, values) in rows.iter().enumerate() {
            let (y, (low, high)) = (-(row as f64), ends(values));
            chart.draw_series(LineSeries::new([(low, y), (high, y)], RGBColor(150, 150, 150)))?;
            for (kind, &value) in values.iter().enumerate() {
                mark(area, kind, chart.backend_coord(&(value, y)))?;
            }
        }
        Ok(())
    })
}

/// Each row has an amount of each kind.
pub fn stacks(title: &str, kinds: &[&str], labels: &[String], rows: &[Vec<f64>]) -> String {
    let longest = rows.iter().map(|amounts| amounts.iter().sum::<f64>()).fold(f64::MIN_POSITIVE, f64::max);
    by_rows((title, 0.0..1.03 * longest), labels, kinds, swatch, |_, chart| {
        for (row, amounts) in rows.iter().enumerate() {
            let (y, mut left) = (-(row as f64), 0.0);
            for (kind, amount) in amounts.iter().enumerate().filter(|(_, amount)| **amount > 0.0) {
                chart.draw_series([Rectangle::new(
                    [(left, y - 0.35), (left + amount, y + 0.35)],
                    colour(kind).filled(),
                )])?;
                left += amount;
            }
        }
        Ok(())
    })
}
