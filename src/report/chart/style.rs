//! How series are told apart, in colour and in grey print.

use plotters::style::RGBColor;

use super::{LineStyle, Series};
use crate::report::draw::marker::{Marker, Shape};
use crate::report::draw::{Canvas, Frame, GREY, INK, Xy};

/// After Okabe and Ito's palette for colour-blind readers, darkened to hold up as thin lines.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x55, 0x9e),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x8a, 0x64),
    RGBColor(0x6a, 0x2c, 0x82),
    RGBColor(0xd4, 0x96, 0x00),
    RGBColor(0x3d, 0xa4, 0xdc),
    RGBColor(0xc9, 0x5f, 0x9b),
];

const SHAPES: [Shape; 12] = [
    Shape::Circle,
    Shape::Polygon { corners: 4, turn: 45.0 },
    Shape::Polygon { corners: 3, turn: 0.0 },
    Shape::Polygon { corners: 4, turn: 0.0 },
    Shape::Polygon { corners: 3, turn: 180.0 },
    Shape::STAR,
    Shape::CROSS,
    Shape::Polygon { corners: 3, turn: 270.0 },
    Shape::Hourglass,
    Shape::Polygon { corners: 3, turn: 90.0 },
    Shape::Star { spikes: 4, turn: 0.0 },
    Shape::Polygon { corners: 5, turn: 0.0 },
];

const DASHED: &[f64] = &[3.5, 2.0];
const DOTTED: &[f64] = &[1.0, 1.4];
const DASH_DOT: &[f64] = &[5.0, 1.5, 1.0, 1.5];
const SOLID: &[f64] = &[];

/// Up to this many series, markers alone tell them apart.
const MOST_SOLID: usize = 6;

pub(super) fn colour(index: usize) -> RGBColor {
    COLOURS[index % COLOURS.len()]
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pen {
    pub colour: RGBColor,
    width: f64,
    /// The lengths drawn and skipped in turn. `None` draws no line.
    pub dashes: Option<&'static [f64]>,
    pub marker: Option<Marker>,
}

impl Pen {
    pub fn for_series(series: &[Series]) -> Vec<Self> {
        let groups = || series.iter().enumerate().map(|(i, series)| series.group.unwrap_or(i));
        let many = groups().any(|group| group >= MOST_SOLID);
        let pen = |(series, group): (&Series, usize)| {
            // When the shapes repeat, the dashes shift by one, so that series with the same shape still differ.
            let turn = (group % 3 + group / SHAPES.len()) % 3;
            let dashes = match series.line {
                LineStyle::Auto if many => Some([SOLID, DASH_DOT, DOTTED][turn]),
                LineStyle::Auto => Some(SOLID),
                LineStyle::Dashed => Some(DASHED),
                LineStyle::None => None,
            };
            let (shape, colour) = (SHAPES[group % SHAPES.len()], colour(group));
            let marker =
                Marker { shape, colour, radius: 2.1, hollow: series.line != LineStyle::Auto };
            Self { colour, width: 1.0, dashes, marker: Some(marker) }
        };
        series.iter().zip(groups()).map(pen).collect()
    }

    pub fn for_reference(index: usize) -> Self {
        let patterns = [&[6.0, 2.5], DOTTED, DASH_DOT, &[2.5, 2.0], SOLID];
        let colour = match index / patterns.len() {
            0 => INK,
            1 => GREY,
            round => colour(round),
        };
        Self { colour, width: 0.8, dashes: Some(patterns[index % patterns.len()]), marker: None }
    }

    pub fn draw_line(self, canvas: &Canvas, points: &[Xy]) {
        if let Some(dashes) = self.dashes {
            canvas.dashed(points, self.colour, self.width, dashes);
        }
    }

    pub fn draw_swatch(self, canvas: &Canvas, frame: Frame) {
        self.draw_line(canvas, &[frame.at(0.0, 0.5), frame.at(1.0, 0.5)]);
        if let Some(marker) = self.marker {
            marker.draw(canvas, &[frame.at(0.5, 0.5)]);
        }
    }
}
