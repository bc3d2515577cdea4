//! Charts as plain data, drawn to the width of a journal's column or page.

mod axes;
mod bars;
mod curves;
mod names;
mod style;
#[cfg(test)]
mod tests;

use super::document::{Drawing, Width};
use super::draw::legend::{Legend, Swatch};
use super::draw::{Anchor, Canvas, Frame, GREY, LINE_HEIGHT, drawing};
use axes::Axes;
use names::Names;
use style::Pen;

/// A legend taller than this, about eight rows, outweighs the plot of a column.
const TALLEST_LEGEND: f64 = 90.0;

/// Curves or stacked bars on one pair of axes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Chart {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub references: Vec<Reference>,
    pub kind: Kind,
    /// If this is `None`, the chart takes a column unless it needs the page.
    pub width: Option<Width>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    Curves,
    /// Curves with one unit as long on x as on y, for the complex plane. The axes must be linear.
    Locus,
    /// One bar at each x, made of the series' y values from the first upwards.
    StackedBars,
    /// Cumulative distributions, with y up to 1. The points are the corners of steps, and few get a marker.
    Distribution,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    /// The quantity with its unit: "Sum rate (bit/s/Hz)".
    pub label: String,
    pub scale: Scale,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Linear,
    /// A log scale, on which values that are not positive count as missing.
    Log,
    /// Named categories, for the x axis only. The coordinate of a name is its index.
    Category(Vec<String>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    /// The legend's entry; an empty name has none.
    pub name: String,
    /// The points are joined in this order. A coordinate that is not finite leaves a gap.
    pub points: Vec<DataPoint>,
    /// The names written beside the points, in the same order. A missing or empty name is not written.
    pub point_names: Vec<String>,
    pub line: LineStyle,
    /// Series of one group share a colour and a marker, as do computed and published values.
    /// Without a group, a series takes its own index.
    pub group: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum LineStyle {
    /// Solid, or dashed where that is needed to tell many series apart.
    #[default]
    Auto,
    /// Dashed, with hollow markers.
    Dashed,
    /// Hollow markers alone.
    None,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DataPoint {
    pub x: f64,
    pub y: f64,
    /// Half the length of the error bar; 0 draws none.
    pub error: f64,
}

/// A flat line across the whole chart: a scheme that the x axis does not affect.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reference {
    pub name: String,
    pub y: f64,
    /// Half the height of the band around the line; 0 draws none.
    pub error: f64,
}

impl Chart {
    pub fn draw(&self) -> Drawing {
        Width::choose(self.width, |width| self.draw_at(width), |(_, has_room)| *has_room).0
    }

    /// The drawing, and whether its legend and all its names had room.
    fn draw_at(&self, width: Width) -> (Drawing, bool) {
        let pens = self.pens();
        let legend = self.legend(&pens, width);
        let bars = self.kind == Kind::StackedBars;
        let segments = if bars { bars::stack(self) } else { Vec::new() };
        let points: Vec<DataPoint> = if bars {
            segments.iter().map(|segment| segment.end).collect()
        } else {
            let all = self.series.iter().flat_map(|series| &series.points);
            all.copied().filter(|point| self.shows(point)).collect()
        };
        let axes = Axes::new(self, &points, legend.height() + 6.0, width);
        let curves = if bars { Vec::new() } else { curves::place(self, &pens, &axes) };
        let names = Names::new(self, &curves, &axes);
        let left_out = names.left_out();
        let note_height = if left_out > 0 { LINE_HEIGHT } else { 0.0 };
        let drawn = drawing(width, axes.figure_height + note_height, |canvas| {
            legend.draw(canvas, axes.frame.at(0.5, 0.0).0, 2.0);
            curves::draw_reference_bands(canvas, self, &axes);
            axes.draw_grid(canvas);
            if bars {
                bars::draw(canvas, &segments, &axes);
            }
            curves::draw_references(canvas, self, &axes);
            curves::draw(canvas, &curves);
            names.draw(canvas);
            if left_out > 0 {
                let note = format!("Names left out for lack of room: {left_out}.");
                canvas.text(
                    &note,
                    (width.points() / 2.0, axes.figure_height + 3.5),
                    Anchor::Middle,
                    GREY,
                );
            }
            axes.draw(canvas);
            if points.is_empty() && self.shown_references().next().is_none() {
                canvas.text("no data", axes.frame.at(0.5, 0.5), Anchor::Middle, GREY);
            }
        });
        (drawn, legend.height() <= TALLEST_LEGEND && axes.has_room(self) && left_out == 0)
    }

    fn names_points(&self) -> bool {
        self.series.iter().flat_map(|series| &series.point_names).any(|name| !name.is_empty())
    }

    fn pens(&self) -> Vec<Pen> {
        let mut pens = Pen::for_series(&self.series);
        let mut lines = self.series.iter().zip(&mut pens).filter(|(_, pen)| pen.dashes.is_some());
        // The only line of a chart needs no markers to tell it apart, unless a point stands alone.
        if let (Some((series, pen)), None) = (lines.next(), lines.next()) {
            let mut runs = series.points.split(|point| !self.shows(point));
            if curves::is_dense(self, &series.points) && runs.all(|run| run.len() != 1) {
                pen.marker = None;
            }
        }
        pens
    }

    fn legend(&self, pens: &[Pen], width: Width) -> Legend<'_> {
        let bars = self.kind == Kind::StackedBars;
        let line = |pen: Pen| -> Swatch { Box::new(move |canvas, at| pen.draw_swatch(canvas, at)) };
        let block = |index| -> Swatch {
            Box::new(move |canvas: &Canvas, at: Frame| bars::draw_block(canvas, at, index))
        };
        let series = self.series.iter().zip(pens).enumerate().map(|(index, (series, &pen))| {
            (series.name.as_str(), if bars { block(index) } else { line(pen) })
        });
        let references = self.references.iter().enumerate();
        let references = references.map(|(i, r)| (r.name.as_str(), line(Pen::for_reference(i))));
        let swatch_width = if bars && self.references.is_empty() { 12.0 } else { 20.0 };
        Legend::new(series.chain(references).collect(), swatch_width, width)
    }

    fn shows(&self, point: &DataPoint) -> bool {
        self.x.scale.shows(point.x) && self.y.scale.shows(point.y)
    }

    fn shown_references(&self) -> impl Iterator<Item = (usize, &Reference)> {
        self.references.iter().enumerate().filter(|(_, line)| self.y.scale.shows(line.y))
    }
}

impl Scale {
    fn shows(&self, value: f64) -> bool {
        match self {
            Self::Linear => value.is_finite(),
            Self::Log => value.is_finite() && value > 0.0,
            Self::Category(names) => value > -0.5 && value < names.len() as f64 - 0.5,
        }
    }
}

/// The ends of an error bar, if there is one.
fn interval(centre: f64, error: f64) -> Option<(f64, f64)> {
    (error.is_finite() && error > 0.0).then_some((centre - error, centre + error))
}
