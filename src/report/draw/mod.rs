//! What charts and pictures share: a canvas in points over plotters, markers, axes and legends.

pub(super) mod colours;
mod compact;
pub(super) mod legend;
pub(super) mod marker;
pub(super) mod path;
pub(super) mod ruler;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::document::{Drawing, Width};
use super::text::{Face, Font, one_line};

/// A position in points, from the top left corner.
pub(super) type Xy = (f64, f64);

/// A taller figure leaves no room on its page for a caption and some text.
pub(super) const TALLEST: f64 = 520.0;
pub(super) const FONT: Font = Font { face: Face::Regular, size: 8.0 };
pub(super) const LINE_HEIGHT: f64 = 10.0;
pub(super) const INK: RGBColor = RGBColor(0x1a, 0x1a, 0x1a);
pub(super) const GREY: RGBColor = RGBColor(0x6b, 0x6b, 0x6b);
pub(super) const PAPER: RGBColor = RGBColor(0xff, 0xff, 0xff);

/// plotters draws on whole units, so a unit has to be much smaller than a point.
const UNITS_PER_POINT: f64 = 20.0;
/// plotters divides a font's size by this when it writes SVG.
const FONT_SIZE_RATIO: f64 = 1.24;
/// The angle of slanted labels, in degrees.
pub(super) const SLANT: f64 = 40.0;

/// Where a line of text lies from its position, which is always at half its height.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and read from the bottom up.
    Upright,
    /// Rising at `SLANT` to end at the position.
    Slanted,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    pub fn new((left, top): Xy, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// The point at these fractions of the width and the height, from the bottom left corner.
    pub fn at(self, x: f64, y: f64) -> Xy {
        (self.left + x * self.width(), self.bottom - y * self.height())
    }

    /// The frame with `margin` added on every side.
    pub fn grown(self, margin: f64) -> Self {
        let Self { left, top, right, bottom } = self;
        Self {
            left: left - margin,
            top: top - margin,
            right: right + margin,
            bottom: bottom + margin,
        }
    }

    /// The point of the frame, or inside it, that is nearest to this one.
    pub fn nearest(self, (x, y): Xy) -> Xy {
        (x.max(self.left).min(self.right), y.max(self.top).min(self.bottom))
    }

    pub fn holds(self, point: Xy) -> bool {
        self.nearest(point) == point
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub fn corners(self) -> [Xy; 4] {
        [self.at(0.0, 0.0), self.at(1.0, 0.0), self.at(1.0, 1.0), self.at(0.0, 1.0)]
    }
}

pub(super) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
}

/// A figure of this size, as `paint` draws it. Shapes of one style drawn in a row cost the least.
pub(super) fn drawing(width: Width, height: f64, paint: impl FnOnce(&Canvas)) -> Drawing {
    let size = (width.points(), height.ceil());
    let mut svg = String::new();
    {
        let backend = SVGBackend::with_string(&mut svg, (length(size.0), length(size.1)));
        let canvas = Canvas { area: backend.into_drawing_area() };
        canvas.fill(&Frame::new((0.0, 0.0), size.0, size.1).corners(), PAPER);
        paint(&canvas);
        canvas.area.present().expect(INFALLIBLE);
    }
    Drawing { svg: compact::rewrite(&svg, size), size: (size.0 as f32, size.1 as f32), width }
}

const INFALLIBLE: &str = "drawing into a string cannot fail";

impl Canvas<'_> {
    pub fn line(&self, points: &[Xy], colour: impl Color, width: f64) {
        if points.len() > 1 {
            let path = PathElement::new(all_units(points), colour.stroke_width(length(width)));
            self.area.draw(&path).expect(INFALLIBLE);
        }
    }

    /// Draws a dashed line. `dashes` holds the lengths drawn and skipped in turn, and is empty for a solid line.
    pub fn dashed(&self, points: &[Xy], colour: RGBColor, width: f64, dashes: &[f64]) {
        for dash in path::dash(points, dashes) {
            self.line(&dash, colour, width);
        }
    }

    pub fn outline(&self, corners: &[Xy], colour: impl Color, width: f64) {
        let closed: Vec<Xy> = corners.iter().chain(corners.first()).copied().collect();
        self.line(&closed, colour, width);
    }

    pub fn fill(&self, corners: &[Xy], colour: impl Color) {
        if corners.len() > 2 {
            self.area.draw(&Polygon::new(all_units(corners), colour.filled())).expect(INFALLIBLE);
        }
    }

    pub fn dot(&self, centre: Xy, radius: f64, colour: RGBColor) {
        let circle = Circle::new(units(centre), length(radius), colour.filled());
        self.area.draw(&circle).expect(INFALLIBLE);
    }

    pub fn ring(&self, centre: Xy, radius: f64, colour: RGBColor, width: f64) {
        let circle = Circle::new(units(centre), length(radius), colour.stroke_width(length(width)));
        self.area.draw(&circle).expect(INFALLIBLE);
    }

    pub fn text(&self, text: &str, at: Xy, anchor: Anchor, colour: RGBColor) {
        let (side, turn) = match anchor {
            Anchor::Start => (HPos::Left, FontTransform::None),
            Anchor::Middle => (HPos::Center, FontTransform::None),
            Anchor::End => (HPos::Right, FontTransform::None),
            Anchor::Upright => (HPos::Center, FontTransform::Rotate270),
            // plotters has only quarter turns, so `compact` rewrites this one as the angle `SLANT`.
            Anchor::Slanted => (HPos::Right, FontTransform::Rotate90),
        };
        let font = ("sans-serif", FONT.size * UNITS_PER_POINT * FONT_SIZE_RATIO).into_font();
        let style = font.transform(turn).color(&colour).pos(Pos::new(side, VPos::Center));
        self.area.draw_text(&one_line(text), &style, units(at)).expect(INFALLIBLE);
    }

    /// Lines of text, the first at `at` and each further one below it as it is read.
    pub fn lines(&self, lines: &[String], at: Xy, anchor: Anchor, colour: RGBColor) {
        for (index, line) in lines.iter().enumerate() {
            let step = index as f64 * LINE_HEIGHT;
            let upright = matches!(anchor, Anchor::Upright);
            let at = if upright { (at.0 + step, at.1) } else { (at.0, at.1 + step) };
            self.text(line, at, anchor, colour);
        }
    }
}

/// The colour with `share` of `other` mixed in.
pub(super) fn blend(colour: RGBColor, other: RGBColor, share: f64) -> RGBColor {
    let mix = |a: u8, b: u8| (f64::from(a) * (1.0 - share) + f64::from(b) * share).round() as u8;
    RGBColor(mix(colour.0, other.0), mix(colour.1, other.1), mix(colour.2, other.2))
}

/// The least and the greatest of the finite values.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn length(points: f64) -> u32 {
    (points * UNITS_PER_POINT).round() as u32
}

fn units((x, y): Xy) -> (i32, i32) {
    debug_assert!(x.is_finite() && y.is_finite(), "a shape lies at ({x}, {y})");
    let unit = |points: f64| (points.clamp(-1e5, 1e5) * UNITS_PER_POINT).round() as i32;
    (unit(x), unit(y))
}

fn all_units(points: &[Xy]) -> Vec<(i32, i32)> {
    points.iter().copied().map(units).collect()
}

#[cfg(test)]
pub(super) mod inspect;
