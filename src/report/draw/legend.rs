//! A legend in rows and columns, outside the axes so that it never hides data.

use super::{Anchor, Canvas, FONT, Frame, INK, LINE_HEIGHT};
use crate::report::document::Width;

/// Paints the line, marker or patch that stands beside an entry's name, into the frame.
pub(in crate::report) type Swatch<'a> = Box<dyn Fn(&Canvas, Frame) + 'a>;

const SWATCH_GAP: f64 = 3.5;
const COLUMN_GAP: f64 = 9.0;
const ROW_GAP: f64 = 1.0;

pub(in crate::report) struct Legend<'a> {
    entries: Vec<(Vec<String>, Swatch<'a>)>,
    swatch_width: f64,
    column_widths: Vec<f64>,
    figure_width: f64,
}

impl<'a> Legend<'a> {
    pub fn new(entries: Vec<(&str, Swatch<'a>)>, swatch_width: f64, width: Width) -> Self {
        let (figure_width, room) = (width.points(), width.points() - 4.0);
        let indent = swatch_width + SWATCH_GAP;
        let entries: Vec<_> = entries
            .into_iter()
            .filter(|(name, _)| !name.is_empty())
            .map(|(name, swatch)| (FONT.wrap(name, room - indent), swatch))
            .collect();
        let widths: Vec<f64> = entries.iter().map(|entry| indent + FONT.widest(&entry.0)).collect();
        let in_rows = |rows: usize| -> Vec<f64> {
            let columns = widths.len().div_ceil(rows);
            let widest = |c: usize| widths[c..].iter().step_by(columns).fold(0.0, |a, b| b.max(a));
            (0..columns).map(widest).collect()
        };
        let fitting = (1..=widths.len()).map(in_rows).find(|c| c.len() == 1 || span(c) <= room);
        Self { entries, swatch_width, column_widths: fitting.unwrap_or_default(), figure_width }
    }

    fn rows(&self) -> impl Iterator<Item = (&[(Vec<String>, Swatch<'a>)], f64)> {
        self.entries.chunks(self.column_widths.len().max(1)).map(|row| {
            let lines = row.iter().map(|entry| entry.0.len()).max().unwrap_or(1);
            (row, lines as f64 * LINE_HEIGHT + ROW_GAP)
        })
    }

    pub fn height(&self) -> f64 {
        self.rows().map(|(_, height)| height).sum()
    }

    /// Draws the legend as nearly centred on `centre` as the figure's edges allow.
    pub fn draw(&self, canvas: &Canvas, centre: f64, mut top: f64) {
        let width = span(&self.column_widths);
        let start = (centre - width / 2.0).min(self.figure_width - 2.0 - width).max(2.0);
        for (row, height) in self.rows() {
            let mut left = start;
            for ((lines, swatch), column_width) in row.iter().zip(&self.column_widths) {
                let frame = Frame::new((left, top + 1.5), self.swatch_width, LINE_HEIGHT - 3.0);
                swatch(canvas, frame);
                let at = (frame.right + SWATCH_GAP, top + LINE_HEIGHT / 2.0);
                canvas.lines(lines, at, Anchor::Start, INK);
                left += column_width + COLUMN_GAP;
            }
            top += height;
        }
    }
}

fn span(column_widths: &[f64]) -> f64 {
    column_widths.iter().map(|width| width + COLUMN_GAP).sum::<f64>() - COLUMN_GAP
}
