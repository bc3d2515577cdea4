//! Heat maps as plain data, drawn to the width of a journal's column or page.

use super::document::{Drawing, Width};
use super::draw::colours::{ColourBar, SHADES, ramp};
use super::draw::ruler::Ruler;
use super::draw::{
    Anchor, Canvas, FONT, Frame, GREY, INK, LINE_HEIGHT, PAPER, TALLEST, drawing, extent,
};

const GAP: f64 = 8.0;
/// A narrower panel is hard to read.
const EASY_WIDTH: f64 = 85.0;
const WIDEST_CELL: f64 = 70.0;
/// A longer name of a row, or of a column that stands upright, is wrapped.
const LONGEST_NAME: f64 = 70.0;

/// Panels of cells on common axes, and one scale of colours.
pub(super) struct HeatMap {
    /// The axes along x and along y. Each has at least one name.
    pub sides: [Side; 2],
    /// There is at least one panel.
    pub panels: Vec<Panel>,
    /// The quantity with its unit.
    pub label: String,
    /// If this is `None`, the map takes a column unless it needs the page.
    pub width: Option<Width>,
}

pub(super) struct Side {
    pub label: String,
    pub names: Vec<String>,
}

pub(super) struct Panel {
    pub title: String,
    /// The cells by rows, from the bottom left. A missing one is crossed out.
    pub cells: Vec<Option<Cell>>,
}

pub(super) struct Cell {
    pub value: f64,
    /// The text in the cell, which is written only if the texts of all cells fit.
    pub text: String,
}

/// The names along a side, in lines, each with the place of its cell.
type Ticks = Vec<(usize, Vec<String>)>;

struct Layout {
    frames: Vec<Frame>,
    /// The number of columns of panels.
    columns: usize,
    titles: Vec<Vec<String>>,
    ticks: [Ticks; 2],
    /// Whether the names along x are read from the bottom up.
    is_upright: bool,
    labels: [Vec<String>; 2],
    /// The vertical position at which the names along x end. `beside` is where the names along y begin.
    below: f64,
    beside: f64,
}

fn height(lines: &[String]) -> f64 {
    lines.len() as f64 * LINE_HEIGHT
}

fn wrapped(texts: &[String], width: f64) -> Vec<Vec<String>> {
    texts.iter().map(|text| FONT.wrap(text, width)).collect()
}

fn tallest(texts: &[Vec<String>]) -> f64 {
    texts.iter().map(|lines| height(lines)).fold(0.0, f64::max)
}

/// The names to write: all of them, or every so many if a name needs `room` and a cell is only `pitch`
/// long. None reaches more than `slack` beyond its panel, where the next panel's names are.
fn thinned(names: Vec<Vec<String>>, room: f64, pitch: f64, slack: f64) -> Ticks {
    let last = names.len() - 1;
    let is_clear =
        |place: usize| (place.min(last - place) as f64 + 0.5) * pitch + slack >= room / 2.0;
    let clear = names.into_iter().enumerate().filter(|(place, _)| is_clear(*place));
    clear.step_by((room / pitch).ceil().max(1.0) as usize).collect()
}

impl HeatMap {
    pub fn draw(&self) -> Drawing {
        Width::choose(self.width, |width| self.draw_at(width), |(_, has_room)| *has_room).0
    }

    fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.panels.iter().flat_map(|panel| panel.cells.iter().flatten())
    }

    /// The drawing, and whether it is easy to read.
    fn draw_at(&self, width: Width) -> (Drawing, bool) {
        let range = extent(self.cells().map(|cell| cell.value));
        let ruler = Ruler::covering(range.unwrap_or_default(), false, 0.0);
        let ruler = if range.is_some() {
            ruler.with_ticks_along(ColourBar::LENGTH, 6, false)
        } else {
            ruler
        };
        let bar = ColourBar::new(ruler, ramp, &self.label);
        let end = |layout: &Layout| layout.below + height(&layout.labels[0]) + 3.0;
        let fits = |layout: &Layout| end(layout) + bar.height() <= TALLEST;
        // To fit the page, lower panels are tried first, and only then more columns of narrower ones.
        let most = if width == Width::Page { 4 } else { 2 };
        let count = self.panels.len();
        let usual = count.div_ceil(count.div_ceil(most));
        let choices = (usual..=count.min(2 * most))
            .flat_map(|columns| [150.0, 100.0, 70.0, 45.0].map(|tall| (columns, tall)));
        let layout = choices.map(|(columns, tall)| self.lay_out(width, columns, tall)).find(fits);
        let layout = layout.unwrap_or_else(|| self.lay_out(width, usual, 30.0));
        let drawn = drawing(width, end(&layout) + bar.height(), |canvas| {
            for (panel, &frame) in self.panels.iter().zip(&layout.frames) {
                self.draw_cells(canvas, panel, frame, &bar);
            }
            self.draw_names(canvas, &layout);
            bar.draw(canvas, width.points() / 2.0, end(&layout));
        });
        let is_wide = layout.frames[0].width()
            >= EASY_WIDTH.min(WIDEST_CELL * self.sides[0].names.len() as f64);
        (drawn, count == 1 || (count <= 6 && is_wide && fits(&layout)))
    }

    /// Lays the panels out in this many `columns`, with no panel higher than `tall`.
    fn lay_out(&self, width: Width, columns: usize, tall: f64) -> Layout {
        let [x, y] = &self.sides;
        let [across, up] = [x, y].map(|side| side.names.len() as f64);
        let rows = self.panels.len().div_ceil(columns);
        let y_names = wrapped(&y.names, LONGEST_NAME);
        let y_room = tallest(&y_names);
        let panel_height = (up * (y_room + 10.0)).max(40.0).min(tall).max(y_room);
        let y_label = FONT.wrap(&y.label, (rows as f64 * panel_height).max(LONGEST_NAME));
        let names_width = FONT.widest(y_names.iter().flatten()) + 5.0;
        let margin = height(&y_label) + names_width + 3.0;
        let room = width.points() - margin - 12.0;
        let panel_width = ((room + GAP) / columns as f64 - GAP).min(WIDEST_CELL * across);
        let block_width = columns as f64 * (panel_width + GAP) - GAP;
        let left = margin + (room - block_width) / 2.0;

        let titles = self.panels.iter().map(|panel| match panel.title.as_str() {
            "" => Vec::new(),
            title => FONT.wrap(title, panel_width + GAP / 2.0),
        });
        let titles: Vec<_> = titles.collect();
        let above = tallest(&titles) + 6.0;
        // A long label along y reaches beyond a low block of panels.
        let top =
            ((FONT.widest(&y_label) - rows as f64 * panel_height) / 2.0 - above + 2.0).max(0.0);
        let frame = |index: usize| {
            let (column, row) = ((index % columns) as f64, (index / columns) as f64);
            let corner =
                (left + column * (panel_width + GAP), top + above + row * (panel_height + above));
            Frame::new(corner, panel_width, panel_height)
        };
        let frames: Vec<Frame> = (0..self.panels.len()).map(frame).collect();

        let pitch = panel_width / across;
        let widest_word = FONT.widest(x.names.iter().flat_map(|name| name.split(' ')));
        let is_upright = widest_word + 3.0 > pitch && FONT.widest(&x.names) > 16.0;
        let x_names =
            wrapped(&x.names, if is_upright { LONGEST_NAME } else { (pitch - 3.0).max(16.0) });
        let (long, thick) = (FONT.widest(x_names.iter().flatten()), tallest(&x_names));
        let (x_room, depth) = if is_upright { (thick, long) } else { (long + 3.0, thick) };
        Layout {
            below: frames[frames.len() - 1].bottom + depth + 4.0,
            beside: left - names_width,
            ticks: [
                thinned(x_names, x_room, pitch, GAP / 2.0),
                thinned(y_names, y_room, panel_height / up, LINE_HEIGHT / 2.0),
            ],
            labels: [FONT.wrap(&x.label, block_width.max(LONGEST_NAME)), y_label],
            frames,
            columns,
            titles,
            is_upright,
        }
    }

    fn cell_frame(&self, panel: Frame, index: usize) -> Frame {
        let [across, up] = self.sides.each_ref().map(|side| side.names.len());
        let corner = panel
            .at((index % across) as f64 / across as f64, (index / across + 1) as f64 / up as f64);
        Frame::new(corner, panel.width() / across as f64, panel.height() / up as f64)
    }

    fn draw_cells(&self, canvas: &Canvas, panel: &Panel, frame: Frame, bar: &ColourBar) {
        let cells = || {
            (panel.cells.iter().enumerate())
                .map(|(index, cell)| (self.cell_frame(frame, index), cell))
        };
        let mut by_shade = vec![Vec::new(); SHADES];
        for (place, cell) in cells() {
            cell.iter().for_each(|cell| by_shade[bar.shade(cell.value)].push(place));
        }
        for (shade, places) in by_shade.iter().enumerate() {
            // Cells overlap a little, since a viewer shows a seam where they only touch.
            places
                .iter()
                .for_each(|place| canvas.fill(&place.grown(0.15).corners(), bar.colour(shade)));
        }
        for (place, _) in cells().filter(|(_, cell)| cell.is_none()) {
            let ((x, y), arm) =
                (place.at(0.5, 0.5), (0.35 * place.width().min(place.height())).min(3.0));
            for slope in [-arm, arm] {
                canvas.line(&[(x - arm, y - slope), (x + arm, y + slope)], GREY, 0.6);
            }
        }
        let room = self.cell_frame(frame, 0);
        if room.height() >= LINE_HEIGHT
            && self.cells().all(|cell| FONT.width(&cell.text) + 2.0 <= room.width())
        {
            for (place, cell) in cells().filter_map(|(place, cell)| Some((place, cell.as_ref()?))) {
                let ink = if bar.shade(cell.value) > SHADES * 3 / 5 { PAPER } else { INK };
                canvas.text(&cell.text, place.at(0.5, 0.5), Anchor::Middle, ink);
            }
        }
        canvas.outline(&frame.corners(), INK, 0.5);
    }

    fn draw_names(&self, canvas: &Canvas, layout: &Layout) {
        let Layout { frames, columns, .. } = layout;
        let half = |lines: &[String]| (height(lines) - LINE_HEIGHT) / 2.0;
        for (index, (&frame, title)) in frames.iter().zip(&layout.titles).enumerate() {
            canvas.lines(
                title,
                (frame.at(0.5, 1.0).0, frame.top + 3.5 - height(title)),
                Anchor::Middle,
                INK,
            );
            for (row, lines) in layout.ticks[1].iter().filter(|_| index % columns == 0) {
                let y = self.cell_frame(frame, row * self.sides[0].names.len()).at(0.0, 0.5).1;
                canvas.line(&[(frame.left - 1.5, y), (frame.left, y)], INK, 0.5);
                canvas.lines(lines, (frame.left - 3.0, y - half(lines)), Anchor::End, INK);
            }
            // The names along x go under the lowest panel of each column.
            for (column, lines) in
                layout.ticks[0].iter().filter(|_| index + columns >= frames.len())
            {
                let (x, y) = self.cell_frame(frame, *column).at(0.5, 0.0);
                canvas.line(&[(x, y), (x, y + 1.5)], INK, 0.5);
                let (at, anchor) = match layout.is_upright {
                    true => {
                        ((x - half(lines), y + 3.5 + FONT.widest(lines) / 2.0), Anchor::Upright)
                    }
                    false => ((x, y + 8.0), Anchor::Middle),
                };
                canvas.lines(lines, at, anchor, INK);
            }
        }
        let block = Frame {
            right: frames[columns - 1].right,
            bottom: frames[frames.len() - 1].bottom,
            ..frames[0]
        };
        let ([x_label, y_label], (centre, middle)) = (&layout.labels, block.at(0.5, 0.5));
        canvas.lines(x_label, (centre, layout.below + 6.0), Anchor::Middle, INK);
        canvas.lines(
            y_label,
            (layout.beside - height(y_label) + 3.0, middle),
            Anchor::Upright,
            INK,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::draw::inspect::clear_labels;

    fn map([across, up]: [usize; 2], panels: usize, name: &str, width: Option<Width>) -> HeatMap {
        let side = |count| Side {
            label: "Gap between the sheets".into(),
            names: (0..count).map(|i| format!("{name}{i}")).collect(),
        };
        let cell = |i: usize| (i != 1).then(|| Cell { value: i as f64, text: format!("{i}.00") });
        let panel =
            |i| Panel { title: format!("{name}{i}"), cells: (0..across * up).map(cell).collect() };
        HeatMap {
            sides: [across, up].map(side),
            panels: (0..panels).map(panel).collect(),
            label: "Rate".into(),
            width,
        }
    }

    #[test]
    fn labels_stay_inside_and_apart_from_one_cell_to_thousands() {
        for shape in [[1, 1], [3, 2], [2, 9], [60, 40]] {
            for (panels, name) in
                [(1, ""), (3, "λ/1"), (5, "a mask (textbook model) "), (12, "gap = ")]
            {
                for width in [None, Some(Width::Column), Some(Width::Page)] {
                    let drawing = map(shape, panels, name, width).draw();
                    clear_labels(&drawing);
                    assert!(f64::from(drawing.size.1) <= TALLEST, "{shape:?} in {panels} panels");
                }
            }
        }
    }

    #[test]
    fn numbers_are_written_where_they_fit_and_a_missing_cell_has_none() {
        let numbers = |shape| {
            let labels = clear_labels(&map(shape, 1, "", None).draw());
            Vec::from_iter(labels.into_iter().filter(|label| label.ends_with(".00")))
        };
        assert_eq!(numbers([2, 2]), ["0.00", "2.00", "3.00"]);
        assert!(numbers([30, 2]).is_empty());
    }
}
