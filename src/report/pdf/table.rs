//! Fits a table to the page: by wrapping its text, then by a smaller font, and last by setting its
//! columns in several parts, each led by the first column.

use std::rc::Rc;

use super::pages::{Colour, INK, RED, SOFT, Strip, TEXT_WIDTH, WASH, line_height};
use super::paragraphs::{CAPTION, kept_with_next, labelled, paragraph, without_stray_lines};
use crate::report::document::{Align, Cell, Table, Tone};
use crate::report::text::{Face, Font, split_marks};

const FONT_SIZES: [f64; 4] = [8.5, 8.0, 7.5, 7.0];
/// A cell up to this many ems wide is never wrapped, so that a value stays with its interval.
const UNBROKEN_EMS: f64 = 11.0;
const PADDING: f64 = 3.0;
/// A table of up to this many rows is not broken across pages.
const SHORT_TABLE: usize = 12;
/// A row of more lines than this may be broken across pages.
const TALL_ROW: usize = 8;

/// What a column needs, at one size of font.
#[derive(Clone, Copy)]
struct Measure {
    index: usize,
    least: f64,
    natural: f64,
    /// The space after the text, which holds the footnote marks.
    gutter: f64,
}

/// Some of the columns, with the width of the text in each.
struct Part<'t> {
    table: &'t Table,
    columns: Vec<(Measure, f64)>,
    size: f64,
}

pub(super) fn strips<'a>(number: usize, table: &Table) -> Vec<Strip<'a>> {
    let caption = |label: &str, text: &str| {
        let mut lines = labelled(label, text, CAPTION, 0.0, false);
        lines.push(Strip::new(4.0));
        kept_with_next(lines)
    };
    let continued = caption(&format!("Table {number}"), "(continued)");
    let mut strips = caption(&format!("Table {number}."), &table.caption);
    for (index, part) in parts(table).iter().enumerate() {
        if index > 0 {
            let start = strips.len();
            strips.extend(caption(&format!("Table {number}"), "(further columns)"));
            strips[start].space_before = 10.0;
        }
        let header = part.header();
        let mut carry_over = Strip::default();
        continued.iter().chain([&header]).for_each(|strip| carry_over.append(strip));
        let carry_over = Some(Rc::new(carry_over));
        strips.push(header);
        strips.extend(
            part.body().into_iter().map(|row| Strip { carry_over: carry_over.clone(), ..row }),
        );
    }
    for (index, footnote) in table.footnotes.iter().enumerate() {
        let start = strips.len();
        strips[start - 1].keep_with_next = true;
        strips.extend(paragraph(footnote, Face::Regular.at(8.0), SOFT, 0.0));
        strips[start].space_before = if index == 0 { 3.0 } else { 0.0 };
    }
    strips
}

fn style(tone: Tone, size: f64) -> (Font, Colour) {
    match tone {
        Tone::Plain => (Face::Regular.at(size), INK),
        Tone::Good => (Face::Regular.at(size), [0x14, 0x6c, 0x3a]),
        Tone::Bad => (Face::Bold.at(size), RED),
        Tone::Muted => (Face::Regular.at(size), SOFT),
    }
}

fn value_and_marks(cell: &Cell, align: Align) -> (&str, &str) {
    if align == Align::Right { split_marks(&cell.text) } else { (&cell.text, "") }
}

fn measure(table: &Table, size: f64) -> Vec<Measure> {
    let column = |index: usize| {
        let (column, bold) = (&table.columns[index], Face::Bold.at(size));
        let (mut cells, mut marks) = (0.0, 0.0);
        for cell in table.rows.iter().filter_map(|row| row.get(index)) {
            let (text, font) = (value_and_marks(cell, column.align), style(cell.tone, size).0);
            cells = font.width(text.0).max(cells);
            marks = font.width(text.1).max(marks);
        }
        let natural = bold.width(&column.header).max(cells);
        // A long header takes a few lines, not one for each word.
        let header = bold.widest(column.header.split(' ')).max(bold.width(&column.header) / 3.0);
        let least = header.max(cells).min(UNBROKEN_EMS * size);
        Measure { index, least, natural, gutter: (marks + 2.5).max(0.7 * size) }
    };
    (0..table.columns.len()).map(column).collect()
}

fn least_width(columns: &[Measure]) -> f64 {
    columns.iter().map(|column| PADDING + column.least + column.gutter).sum()
}

fn parts(table: &Table) -> Vec<Part<'_>> {
    if table.columns.is_empty() {
        return Vec::new();
    }
    let mut sizes = FONT_SIZES.into_iter().map(|size| (size, measure(table, size)));
    if let Some((size, columns)) = sizes.find(|(_, columns)| least_width(columns) <= TEXT_WIDTH) {
        return vec![Part::new(table, &columns, size)];
    }
    let size = FONT_SIZES[1];
    let columns = measure(table, size);
    let split = |most: usize| {
        let mut groups = Vec::new();
        let mut group = vec![columns[0]];
        for &column in &columns[1..] {
            if group.len() > most || least_width(&group) + least_width(&[column]) > TEXT_WIDTH {
                groups.push(std::mem::replace(&mut group, vec![columns[0]]));
            }
            group.push(column);
        }
        groups.push(group);
        groups
    };
    // Choose the fewest parts, and make them as nearly equal as they can be.
    let fullest = split(columns.len());
    let even = (1..columns.len()).map(split).find(|groups| groups.len() == fullest.len());
    even.unwrap_or(fullest).iter().map(|group| Part::new(table, group, size)).collect()
}

impl<'t> Part<'t> {
    /// Shares out the spare width, first to the columns that need little more to be unbroken.
    fn new(table: &'t Table, measures: &[Measure], size: f64) -> Self {
        let mut columns: Vec<_> = measures.iter().map(|&column| (column, column.least)).collect();
        let want = |column: &Measure| column.natural - column.least;
        columns.sort_by(|a, b| want(&a.0).total_cmp(&want(&b.0)));
        let mut spare = (TEXT_WIDTH - least_width(measures)).max(0.0);
        for (served, (column, width)) in columns.iter_mut().enumerate() {
            let more = want(column).min(spare / (measures.len() - served) as f64);
            *width += more;
            spare -= more;
        }
        let air = (spare / measures.len() as f64).min(10.0);
        columns.iter_mut().for_each(|(column, _)| column.gutter += air);
        columns.sort_by_key(|(column, _)| column.index);
        Self { table, columns, size }
    }

    fn width(&self) -> f64 {
        self.columns.iter().map(|(column, width)| PADDING + width + column.gutter).sum()
    }

    /// Each column's index and alignment, and the left edge and the width of its text.
    fn slots(&self) -> impl Iterator<Item = (usize, Align, f64, f64)> {
        self.columns.iter().scan(0.0, |edge, (column, width)| {
            let left = *edge + PADDING;
            *edge = left + width + column.gutter;
            Some((column.index, self.table.columns[column.index].align, left, *width))
        })
    }

    fn header<'a>(&self) -> Strip<'a> {
        let font = Face::Bold.at(self.size);
        let wrap = |(index, _, _, width): (usize, _, _, _)| {
            font.wrap_within(&self.table.columns[index].header, width, TALL_ROW)
        };
        let headers: Vec<Vec<String>> = self.slots().map(wrap).collect();
        let bottom =
            3.5 + headers.iter().map(Vec::len).max().unwrap_or(1) as f64 * line_height(font);
        let mut strip = Strip { keep_with_next: true, ..Strip::new(bottom + 3.0) };
        strip.fill((0.0, 0.0), self.width(), 0.9, INK);
        strip.fill((0.0, bottom + 2.0), self.width(), 0.5, INK);
        for ((_, align, left, width), lines) in self.slots().zip(&headers) {
            for (index, line) in lines.iter().enumerate() {
                let top = bottom - (lines.len() - index) as f64 * line_height(font);
                strip.text(left + indent(align, width, font.width(line)), top, line, font, INK);
            }
        }
        strip
    }

    fn body<'a>(&self) -> Vec<Strip<'a>> {
        let rows = self.table.rows.iter().enumerate();
        let rows: Vec<Strip> =
            rows.flat_map(|(index, row)| self.row(row, index % 2 == 1)).collect();
        let mut rows = if rows.len() <= SHORT_TABLE {
            kept_with_next(rows)
        } else {
            without_stray_lines(rows)
        };
        if let Some(last) = rows.last_mut() {
            last.keep_with_next = true;
        }
        let mut rule = Strip::new(1.5);
        rule.fill((0.0, 0.6), self.width(), 0.9, INK);
        rows.push(rule);
        rows
    }

    fn row<'a>(&self, row: &[Cell], shaded: bool) -> Vec<Strip<'a>> {
        let cells: Vec<&Cell> = self.table.cells(row).map(|(_, cell)| cell).collect();
        let wrap = |(index, align, _, width): (usize, _, _, _)| {
            let cell = cells[index];
            style(cell.tone, self.size).0.wrap(value_and_marks(cell, align).0, width)
        };
        let wrapped: Vec<Vec<String>> = self.slots().map(wrap).collect();
        let count = wrapped.iter().map(Vec::len).max().unwrap_or(1);
        let pitch = line_height(Face::Regular.at(self.size));
        let piece = |first: usize| {
            let mut strip = Strip::new((count - first).min(TALL_ROW) as f64 * pitch + 2.6);
            if shaded {
                strip.fill((0.0, 0.0), self.width(), strip.height, WASH);
            }
            for ((column, align, left, width), lines) in self.slots().zip(&wrapped) {
                let (font, colour) = style(cells[column].tone, self.size);
                let marks = value_and_marks(cells[column], align).1;
                for (index, line) in lines.iter().enumerate().skip(first).take(TALL_ROW) {
                    let top = 1.3 + (index - first) as f64 * pitch;
                    strip.text(
                        left + indent(align, width, font.width(line)),
                        top,
                        line,
                        font,
                        colour,
                    );
                    if index + 1 == lines.len() && !marks.is_empty() {
                        strip.text(left + width + 2.0, top, marks, font, colour);
                    }
                }
            }
            strip
        };
        (0..count).step_by(TALL_ROW).map(piece).collect()
    }
}

fn indent(align: Align, room: f64, width: f64) -> f64 {
    if align == Align::Right { room - width } else { 0.0 }
}
