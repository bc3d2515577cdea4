//! Draws series as lines, markers and error bars, and references as flat lines.

use plotters::style::{Color, RGBColor};

use super::axes::Axes;
use super::style::Pen;
use super::{Chart, DataPoint, Kind, Scale, interval};
use crate::report::draw::marker::Marker;
use crate::report::draw::path::{distance, simplify};
use crate::report::draw::{Canvas, Frame, Xy};

/// A curve of more points than this gets a few markers, and a band in place of error bars.
const DENSE: usize = 24;
const MARKERS_WHEN_DENSE: f64 = 6.0;
const TOLERANCE: f64 = 0.05;

pub(super) fn is_dense(chart: &Chart, points: &[DataPoint]) -> bool {
    chart.kind == Kind::Distribution
        || points.iter().filter(|point| chart.shows(point)).count() > DENSE
}

/// A point on the canvas.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    /// The point's index in its series.
    pub index: usize,
    pub at: Xy,
    /// The vertical positions of the ends of the error bar, the upper one first.
    pub bar: Option<(f64, f64)>,
}

/// One series on the canvas, in runs between its missing points.
pub(super) struct Curve {
    runs: Vec<Vec<Placed>>,
    pen: Pen,
    dense: bool,
}

impl Curve {
    fn new(chart: &Chart, points: &[DataPoint], pen: Pen, axes: &Axes) -> Self {
        let place = |&(index, point): &(usize, &DataPoint)| Placed {
            index,
            at: axes.place(point.x, point.y),
            bar: interval(point.y, point.error)
                .map(|ends| (axes.level(ends.1), axes.level(ends.0))),
        };
        let numbered: Vec<_> = points.iter().enumerate().collect();
        let runs = numbered.split(|(_, point)| !chart.shows(point)).filter(|run| !run.is_empty());
        let runs: Vec<Vec<Placed>> = runs.map(|run| run.iter().map(place).collect()).collect();
        Self { dense: is_dense(chart, points), runs, pen }
    }

    pub fn points(&self) -> impl Iterator<Item = &Placed> {
        self.runs.iter().flatten()
    }

    /// Each run as a line, if the series has one.
    pub fn lines(&self) -> impl Iterator<Item = Vec<Xy>> {
        let line = |run: &Vec<Placed>| run.iter().map(|point| point.at).collect::<Vec<_>>();
        let drawn = self.runs.iter().filter(|_| self.pen.dashes.is_some());
        drawn.map(move |run| simplify(&line(run), TOLERANCE))
    }

    fn is_thinned(&self) -> bool {
        self.dense && self.pen.dashes.is_some()
    }

    /// Points evenly spread along the curve, starting `phase` of a step in so that the markers of
    /// curves that coincide take turns. A lone point has no line, and so is always marked.
    fn thinned(&self, phase: f64) -> Vec<Xy> {
        let steps = self.runs.iter().flat_map(|run| run.windows(2));
        let length: f64 = steps.map(|pair| distance(pair[0].at, pair[1].at)).sum();
        let spacing = (length / MARKERS_WHEN_DENSE).max(12.0);
        let mut until_next = (phase * spacing).min(length / 2.0);
        let mut marked = Vec::new();
        for run in &self.runs {
            for (index, point) in run.iter().enumerate() {
                until_next -= distance(run[index.saturating_sub(1)].at, point.at);
                if until_next <= 0.0 || run.len() == 1 {
                    marked.push(point.at);
                    until_next = spacing;
                }
            }
        }
        marked
    }

    fn draw_band(&self, canvas: &Canvas) {
        for run in self.runs.iter().flat_map(|run| run.split(|point| point.bar.is_none())) {
            let bars = || run.iter().filter_map(|point| Some((point.at.0, point.bar?)));
            let upper = bars().map(|(x, bar)| (x, bar.0));
            let edge: Vec<Xy> = upper.chain(bars().rev().map(|(x, bar)| (x, bar.1))).collect();
            canvas.fill(&simplify(&edge, TOLERANCE), self.pen.colour.mix(0.15));
        }
    }
}

pub(super) fn place(chart: &Chart, pens: &[Pen], axes: &Axes) -> Vec<Curve> {
    let series = chart.series.iter().zip(pens);
    let mut curves: Vec<Curve> =
        series.map(|(s, &pen)| Curve::new(chart, &s.points, pen, axes)).collect();
    if chart.kind == Kind::Curves {
        dodge(&mut curves, chart, axes);
    }
    curves
}

pub(super) fn draw(canvas: &Canvas, curves: &[Curve]) {
    for curve in curves {
        if curve.is_thinned() {
            curve.draw_band(canvas);
        } else {
            for (x, bar) in curve.points().filter_map(|point| Some((point.at.0, point.bar?))) {
                draw_error_bar(canvas, x, bar, curve.pen.colour);
            }
        }
    }
    for curve in curves {
        curve.lines().for_each(|line| curve.pen.draw_line(canvas, &line));
    }
    for (index, curve) in curves.iter().enumerate() {
        let Some(marker) = curve.pen.marker else { continue };
        if curve.is_thinned() {
            let phase = (index as f64 + 0.5) / curves.len() as f64;
            marker.draw(canvas, &curve.thinned(phase));
        } else {
            let radius = if curve.dense { 0.7 * marker.radius } else { marker.radius };
            let centres: Vec<Xy> = curve.points().map(|point| point.at).collect();
            Marker { radius, ..marker }.draw(canvas, &centres);
        }
    }
}

/// Shifts series a little sideways from each other if error bars would overlap, or, on a category
/// axis where a shift cannot be misread, if markers would.
fn dodge(curves: &mut [Curve], chart: &Chart, axes: &Axes) {
    let categories = matches!(chart.x.scale, Scale::Category(_));
    let reach =
        |point: &Placed| point.bar.or(categories.then_some((point.at.1 - 1.5, point.at.1 + 1.5)));
    let collide = |a: &Placed, b: &Placed| match (reach(a), reach(b)) {
        (Some(p), Some(q)) => (a.at.0 - b.at.0).abs() < 1.0 && p.0 < q.1 && q.0 < p.1,
        _ => false,
    };
    let mut movable: Vec<&mut Curve> =
        curves.iter_mut().filter(|c| !c.dense && c.points().any(|p| reach(p).is_some())).collect();
    let crowded = movable.iter().enumerate().any(|(index, curve)| {
        let earlier = || movable[..index].iter().flat_map(|other| other.points());
        curve.points().any(|a| earlier().any(|b| collide(a, b)))
    });
    if !crowded {
        return;
    }
    let points = chart.series.iter().flat_map(|series| &series.points);
    let pitch = axes.pitch(points.filter(|point| chart.shows(point)).map(|point| point.x));
    let gaps = (movable.len() - 1) as f64;
    // On a number axis the shift is kept within the margin at the ends of the range.
    let (step, spread) =
        if categories { (5.0, 0.6 * pitch) } else { (2.2, (0.5 * pitch).clamp(4.0, 8.0)) };
    let step = f64::min(step, spread / gaps);
    for (index, curve) in movable.iter_mut().enumerate() {
        for point in curve.runs.iter_mut().flatten() {
            point.at.0 += (index as f64 - gaps / 2.0) * step;
        }
    }
}

/// The three lines of an error bar: the stem and the two caps.
pub(super) fn error_bar(x: f64, ends: (f64, f64)) -> [[Xy; 2]; 3] {
    let cap = |y| [(x - 1.4, y), (x + 1.4, y)];
    [[(x, ends.0), (x, ends.1)], cap(ends.0), cap(ends.1)]
}

pub(super) fn draw_error_bar(canvas: &Canvas, x: f64, ends: (f64, f64), colour: RGBColor) {
    error_bar(x, ends).iter().for_each(|line| canvas.line(line, colour, 0.55));
}

pub(super) fn draw_reference_bands(canvas: &Canvas, chart: &Chart, axes: &Axes) {
    for (index, reference) in chart.shown_references() {
        if let Some((low, high)) = interval(reference.y, reference.error) {
            let band = Frame { top: axes.level(high), bottom: axes.level(low), ..axes.frame };
            canvas.fill(&band.corners(), Pen::for_reference(index).colour.mix(0.07));
        }
    }
}

pub(super) fn draw_references(canvas: &Canvas, chart: &Chart, axes: &Axes) {
    for (index, reference) in chart.shown_references() {
        let y = axes.level(reference.y);
        Pen::for_reference(index).draw_line(canvas, &[(axes.frame.left, y), (axes.frame.right, y)]);
    }
}
