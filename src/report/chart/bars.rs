//! Stacked bars, hatched so that their parts stay distinct in grey print.

use std::collections::HashMap;

use super::axes::Axes;
use super::curves::draw_error_bar;
use super::style::colour;
use super::{Chart, DataPoint, interval};
use crate::report::draw::{Canvas, Frame, INK, PAPER, blend};

const HATCH_PITCH: f64 = 3.5;

/// One series' part of one bar.
pub(super) struct Segment {
    pub series: usize,
    pub start: f64,
    pub end: DataPoint,
}

/// Positive values pile upwards from zero, and negative ones downwards.
pub(super) fn stack(chart: &Chart) -> Vec<Segment> {
    let mut piles: HashMap<(u64, bool), f64> = HashMap::new();
    let mut segments = Vec::new();
    for (series, values) in chart.series.iter().enumerate() {
        for point in values.points.iter().filter(|point| chart.shows(point)) {
            let pile = piles.entry(((point.x + 0.0).to_bits(), point.y < 0.0)).or_default();
            let start = std::mem::replace(pile, *pile + point.y);
            segments.push(Segment { series, start, end: DataPoint { y: *pile, ..*point } });
        }
    }
    segments
}

pub(super) fn draw(canvas: &Canvas, segments: &[Segment], axes: &Axes) {
    let pitch = axes.pitch(segments.iter().map(|segment| segment.end.x));
    let half = (0.33 * pitch).clamp(0.3, 16.0);
    for Segment { series, start, end } in segments {
        let ((x, to), from) = (axes.place(end.x, end.y), axes.level(*start));
        if from != to {
            let (top, bottom) = (from.min(to), from.max(to));
            draw_block(canvas, Frame { left: x - half, top, right: x + half, bottom }, *series);
        }
    }
    for Segment { series, end, .. } in segments {
        if let Some((low, high)) = interval(end.y, end.error) {
            // The parts of a bar keep their error bars side by side.
            let x = axes.place(end.x, end.y).0 + half * [0.0, 0.35, -0.35, 0.7, -0.7][series % 5];
            draw_error_bar(canvas, x, (axes.level(high), axes.level(low)), INK);
        }
    }
}

pub(super) fn draw_block(canvas: &Canvas, block: Frame, series: usize) {
    // Each series has a share of white in its colour, and hatching that rises, falls or lies level.
    let (paleness, [rising, falling, level]) = [
        (0.25, [false, false, false]),
        (0.55, [true, false, false]),
        (0.8, [false, false, false]),
        (0.65, [false, true, false]),
        (0.6, [true, true, false]),
        (0.7, [false, false, true]),
    ][series % 6];
    canvas.fill(&block.corners(), blend(colour(series), PAPER, paleness));
    let ink = blend(colour(series), INK, 0.35);
    let (width, height) = (block.width(), block.height());
    for step in 1..=((width + height) / HATCH_PITCH) as usize {
        // The line x + y = reach, from where it enters the block to where it leaves.
        let reach = step as f64 * HATCH_PITCH;
        let ends = [(reach - height).max(0.0), reach.min(width)].map(|x| (x, reach - x));
        if rising {
            canvas.line(&ends.map(|(x, y)| (block.left + x, block.top + y)), ink, 0.4);
        }
        if falling {
            canvas.line(&ends.map(|(x, y)| (block.right - x, block.top + y)), ink, 0.4);
        }
        if level && reach < height {
            canvas.line(&[block.left, block.right].map(|x| (x, block.top + reach)), ink, 0.4);
        }
    }
    canvas.outline(&block.corners(), INK, 0.4);
}
