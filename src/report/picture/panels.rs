//! Small square plots on common axes, and the colour bar that they share.

use plotters::style::RGBColor;

use crate::report::document::Width;
use crate::report::draw::colours::ramp;
use crate::report::draw::ruler::{Ruler, decimal, draw_box};
use crate::report::draw::{Anchor, Canvas, FONT, Frame, INK, LINE_HEIGHT, TALLEST, Xy};

const GAP: f64 = 10.0;

const LARGEST_SIDE: f64 = 160.0;
/// A smaller panel is hard to read.
const EASY_SIDE: f64 = 55.0;
const LEAST_SIDE: f64 = 34.0;

pub(super) struct Panels {
    pub frames: Vec<Frame>,
    titles: Vec<Vec<String>>,
    columns: usize,
    x: Ruler,
    y: Ruler,
}

impl Panels {
    /// A panel for each title from `top` down, each showing the square of this centre and side.
    pub fn new(titles: &[String], square: ([f64; 2], f64), top: f64, width: Width) -> Self {
        let count = titles.len().max(1);
        let usual = match (width, count) {
            (Width::Page, _) => count.div_ceil(count.div_ceil(6)),
            (_, 1) => 1,
            (_, 2 | 4) => 2,
            (_, 3 | 5..=12) => 3,
            _ => 4,
        };
        let mut panels = Self::in_columns(usual, titles, square, top, width);
        while panels.bottom() + ColourScale::HEIGHT > TALLEST && panels.columns < count {
            let smaller = Self::in_columns(panels.columns + 1, titles, square, top, width);
            if smaller.frames[0].width() < LEAST_SIDE {
                break;
            }
            panels = smaller;
        }
        panels
    }

    fn in_columns(
        columns: usize,
        titles: &[String],
        (centre, side): ([f64; 2], f64),
        top: f64,
        width: Width,
    ) -> Self {
        let [x, y] = centre.map(|c| Ruler::covering((c - side / 2.0, c + side / 2.0), false, 0.04));
        let most_ticks = if width.points() / (columns as f64) < 100.0 { 3 } else { 5 };
        let whole = columns > 1 && side >= 2.0;
        let y = y.with_ticks(most_ticks, whole);
        let margin = y.widest_label() + 17.0;
        let room = width.points() - margin - GAP / 2.0;
        let length = ((room + GAP) / columns as f64 - GAP).min(LARGEST_SIDE);
        let mut x = x.with_ticks_along(length, most_ticks, whole);
        // A label at the very edge would run into the next panel's.
        let clear = |(value, label): &&(f64, String)| {
            let fraction = x.fraction(*value);
            length * fraction.min(1.0 - fraction) + GAP / 2.0 >= FONT.width(label) / 2.0 + 0.1
        };
        x.ticks = x.ticks.iter().filter(clear).cloned().collect();
        let left = margin + (room + GAP - columns as f64 * (length + GAP)) / 2.0;
        let titles: Vec<_> =
            titles.iter().map(|title| FONT.wrap(title, length + GAP / 2.0)).collect();
        let title_height =
            titles.iter().map(Vec::len).max().unwrap_or(1) as f64 * LINE_HEIGHT + 3.0;
        let frame = |index: usize| {
            let (column, row) = ((index % columns) as f64, (index / columns) as f64);
            let top = top + title_height + row * (length + title_height + 3.0);
            Frame::new((left + column * (length + GAP), top), length, length)
        };
        Self { frames: (0..titles.len().max(1)).map(frame).collect(), titles, columns, x, y }
    }

    pub fn has_room(&self) -> bool {
        self.frames[0].width() >= EASY_SIDE && self.titles.iter().all(|lines| lines.len() <= 2)
    }

    /// The box round all the panels.
    pub fn block(&self) -> Frame {
        let bottom = self.frames[self.frames.len() - 1].bottom;
        Frame { right: self.frames[self.columns - 1].right, bottom, ..self.frames[0] }
    }

    /// Where the labels below the last row end.
    pub fn bottom(&self) -> f64 {
        self.block().bottom + 26.0
    }

    pub fn place(&self, panel: usize, [x, y]: [f64; 2]) -> Xy {
        self.frames[panel].at(self.x.fraction(x), self.y.fraction(y))
    }

    pub fn draw(&self, canvas: &Canvas, [x_title, y_title]: [&str; 2]) {
        let last_row = (self.frames.len() - 1) / self.columns;
        for (index, (&frame, title)) in self.frames.iter().zip(&self.titles).enumerate() {
            draw_box(canvas, frame, &self.x, &self.y);
            let at = (frame.at(0.5, 1.0).0, frame.top + 3.5 - title.len() as f64 * LINE_HEIGHT);
            canvas.lines(title, at, Anchor::Middle, INK);
            if index % self.columns == 0 {
                self.y.label_left(canvas, frame);
            }
            if index / self.columns == last_row {
                self.x.label_below(canvas, frame);
            }
        }
        let block = self.block();
        let centre = (block.left + self.frames[self.frames.len() - 1].right) / 2.0;
        let middle = block.at(0.0, 0.5).1;
        canvas.text(x_title, (centre, block.bottom + 19.0), Anchor::Middle, INK);
        let beside = block.left - self.y.widest_label() - 11.0;
        canvas.text(y_title, (beside, middle), Anchor::Upright, INK);
    }
}

/// Equal steps of colour from `top` down, and one more colour for all that is lower.
pub(super) struct ColourScale {
    pub top: f64,
    pub step: f64,
    pub steps: usize,
}

impl ColourScale {
    pub const HEIGHT: f64 = 36.0;

    /// The least value that has this level, from 1 to `steps`.
    pub fn threshold(&self, level: usize) -> f64 {
        self.top - (self.steps + 1 - level) as f64 * self.step
    }

    pub fn level(&self, value: f64) -> usize {
        (1..=self.steps).take_while(|&level| value >= self.threshold(level)).count()
    }

    pub fn colour(&self, level: usize) -> RGBColor {
        ramp(level as f64 / self.steps as f64)
    }

    /// Draws a horizontal colour bar under the panels. Its pointed end stands for all lower values.
    pub fn draw(&self, canvas: &Canvas, panels: &Panels, title: &str) {
        let centre = panels.block().at(0.5, 0.0).0;
        let bar = Frame::new((centre - 76.0, panels.bottom() + 3.0), 160.0, 7.0);
        let along = |level: usize| (level - 1) as f64 / self.steps as f64;
        let tip = (bar.left - 9.0, bar.at(0.0, 0.5).1);
        let [a, b, c, d] = bar.corners();
        canvas.fill(&[tip, a, b, c, d], self.colour(0));
        for level in 1..=self.steps {
            let left = bar.at(along(level), 0.0).0;
            canvas.fill(&Frame { left, ..bar }.corners(), self.colour(level));
        }
        canvas.outline(&[tip, a, b, c, d], INK, 0.5);
        let labelled = || (1..=self.steps + 1).rev().step_by(self.steps.div_ceil(6));
        for (x, y) in labelled().map(|level| bar.at(along(level), 0.0)) {
            canvas.line(&[(x, y), (x, y + 2.0)], INK, 0.5);
        }
        for level in labelled() {
            let at = (bar.at(along(level), 0.0).0, bar.bottom + 8.0);
            canvas.text(&decimal(self.threshold(level), 0), at, Anchor::Middle, INK);
        }
        canvas.text(title, (centre, bar.bottom + 19.0), Anchor::Middle, INK);
    }
}
