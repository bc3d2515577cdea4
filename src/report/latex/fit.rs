//! Fits a table's columns to a width: by wrapping its headers, then by narrowing its gaps and
//! wrapping its text, and last by setting it in several parts. Lengths are in TeX's points.

use super::words::{EM, LONGEST_WORD, Words};
use crate::report::document::{Align, Table, Width};
use crate::report::text::split_marks;

/// The space between columns: the least allowed, one that is worth wrapping text for, and LaTeX's default.
const TIGHT_GAP: f64 = 6.0;
const EASY_GAP: f64 = 8.0;
const WIDE_GAP: f64 = 12.0;
/// Text up to this wide is never wrapped.
const UNBROKEN: f64 = 7.0 * EM;
const HEADER_LINES: usize = 4;
/// The width of one raised footnote mark.
const MARK: f64 = 4.0;

/// A column of the table, with what it needs.
pub(super) struct Measured<'t> {
    pub align: Align,
    pub header: Words,
    /// Each cell with its footnote marks, which hang to the right so that digits stay aligned.
    pub cells: Vec<(Words, &'t str)>,
    /// The width of the marks.
    pub overhang: f64,
    /// The width of the cells when wrapped as far as they may be. `natural` is their width without wrapping.
    least: f64,
    pub natural: f64,
}

/// Some of the columns, each with its width.
pub(super) struct Part<'m> {
    pub columns: Vec<(&'m Measured<'m>, f64)>,
    pub gap: f64,
}

pub(super) struct Fitted<'m> {
    pub width: Width,
    pub parts: Vec<Part<'m>>,
}

pub(super) fn measure(table: &Table) -> Vec<Measured<'_>> {
    let column = |index: usize| {
        let column = &table.columns[index];
        let texts = table.rows.iter().map(|row| row.get(index).map_or("", |cell| &cell.text));
        let cells: Vec<(Words, &str)> = texts
            .map(|text| if column.align == Align::Right { split_marks(text) } else { (text, "") })
            .map(|(text, marks)| (Words::new(text), marks))
            .collect();
        let most = |of: fn(&(Words, &str)) -> f64| cells.iter().map(of).fold(0.0, f64::max);
        let natural = most(|cell| cell.0.width());
        Measured {
            align: column.align,
            header: Words::new(&column.header),
            overhang: most(|cell| MARK * cell.1.chars().count() as f64),
            least: most(|cell| cell.0.widest()).max(natural.min(UNBROKEN)),
            natural,
            cells,
        }
    };
    (0..table.columns.len()).map(column).collect()
}

impl Measured<'_> {
    fn narrowest(&self) -> f64 {
        self.least.max(self.header.width_on(HEADER_LINES, LONGEST_WORD))
    }

    /// The space after the column, where the gap between columns is `gap`.
    pub fn space_after(&self, gap: f64, is_last: bool) -> f64 {
        if is_last { self.overhang } else { gap.max(self.overhang + gap / 2.0) }
    }
}

/// The total space between and after these columns.
fn spaces(columns: &[&Measured], gap: f64) -> f64 {
    (1..).zip(columns).map(|(place, column)| column.space_after(gap, place == columns.len())).sum()
}

fn narrowest(columns: &[&Measured]) -> f64 {
    columns.iter().map(|column| column.narrowest()).sum::<f64>() + spaces(columns, TIGHT_GAP)
}

impl<'m> Fitted<'m> {
    pub fn new(columns: &'m [Measured<'m>], width: Width) -> Self {
        // Rounding a width to write it must not make the table overflow.
        let room = width.tex_points() - 1.0;
        let groups = split(&columns.iter().collect::<Vec<_>>(), room);
        Self { width, parts: groups.iter().map(|group| Part::new(group, room)).collect() }
    }

    /// Whether the table is in one part, with headers and rows of at most three lines, and two on average.
    pub fn fits_well(&self) -> bool {
        let is_easy = |part: &Part| {
            let rows: Vec<usize> = (0..part.rows()).map(|row| part.lines_of(row)).collect();
            rows.iter().chain([&part.header_lines()]).all(|&lines| lines <= 3)
                && rows.iter().sum::<usize>() <= 2 * rows.len()
        };
        self.parts.len() <= 1 && self.parts.iter().all(is_easy)
    }
}

/// Splits the columns into the fewest parts that fit `room`, as nearly equal as they can be. Each part
/// starts with the columns that name the rows.
fn split<'m>(columns: &[&'m Measured<'m>], room: f64) -> Vec<Vec<&'m Measured<'m>>> {
    if narrowest(columns) <= room {
        return Vec::from_iter((!columns.is_empty()).then(|| columns.to_vec()));
    }
    let names = columns.iter().position(|column| column.align == Align::Right).unwrap_or(1);
    let leaves_room = |&count: &usize| {
        let beside = |other: &&'m Measured<'m>| narrowest(&[&columns[..count], &[*other]].concat());
        columns[count..].iter().all(|other| beside(other) <= room)
    };
    let (lead, rest) = columns.split_at((0..=names).rfind(leaves_room).unwrap_or(0));
    let in_groups_of = |most: usize| {
        let mut groups = vec![lead.to_vec()];
        for &column in rest {
            let last = groups.len() - 1;
            let longer = [&groups[last][..], &[column]].concat();
            if longer.len() <= lead.len() + most && narrowest(&longer) <= room {
                groups[last] = longer;
            } else {
                groups.push([lead, &[column]].concat());
            }
        }
        groups
    };
    let fullest = in_groups_of(rest.len());
    (1..rest.len()).map(in_groups_of).find(|even| even.len() == fullest.len()).unwrap_or(fullest)
}

impl<'m> Part<'m> {
    fn new(columns: &[&'m Measured<'m>], room: f64) -> Self {
        let spare = |widths: &[f64], gap| room - widths.iter().sum::<f64>() - spaces(columns, gap);
        let with_headers_on = |lines: usize, cells: fn(&Measured) -> f64| -> Vec<f64> {
            columns.iter().map(|c| cells(c).max(c.header.width_on(lines, room))).collect()
        };
        let unwrapped = (1..=3).map(|lines| with_headers_on(lines, |column| column.natural));
        let wrapped = (1..=3).map(|lines| with_headers_on(lines, |column| column.least));
        let mut widths = unwrapped
            .chain(wrapped)
            .find(|widths| spare(widths, EASY_GAP) >= 0.0)
            .unwrap_or_else(|| columns.iter().map(|column| column.narrowest()).collect());
        let left = spare(&widths, EASY_GAP).max(0.0);
        share(left, columns, &mut widths);
        let gaps = [WIDE_GAP, 10.0, EASY_GAP, 7.0];
        let gap = gaps.into_iter().find(|&gap| spare(&widths, gap) > -1e-6).unwrap_or(TIGHT_GAP);
        Self { columns: columns.iter().copied().zip(widths).collect(), gap }
    }

    pub fn width(&self) -> f64 {
        let (columns, widths): (Vec<_>, Vec<f64>) = self.columns.iter().copied().unzip();
        widths.iter().sum::<f64>() + spaces(&columns, self.gap)
    }

    pub fn rows(&self) -> usize {
        self.columns[0].0.cells.len()
    }

    pub fn header_lines(&self) -> usize {
        self.columns.iter().map(|(c, width)| c.header.lines(*width).len()).max().unwrap_or(1)
    }

    pub fn lines_of(&self, row: usize) -> usize {
        self.columns.iter().map(|(c, width)| c.cells[row].0.lines(*width).len()).max().unwrap_or(1)
    }
}

/// Shares out the spare width among the columns that wrap. Their lines are fewest in all if each
/// gets a share that goes as the square root of its text.
fn share(mut spare: f64, columns: &[&Measured], widths: &mut [f64]) {
    let claim = |index: usize| {
        let (column, width) = (columns[index], widths[index]);
        let excess: f64 = column.cells.iter().map(|cell| (cell.0.width() - width).max(0.0)).sum();
        (excess > 0.0).then(|| (index, excess.sqrt(), column.natural - width))
    };
    let mut claims: Vec<(usize, f64, f64)> = (0..columns.len()).filter_map(claim).collect();
    // Columns that want less than their share come first, and leave the rest to the others.
    claims.sort_by(|a, b| (a.2 / a.1).total_cmp(&(b.2 / b.1)));
    for (served, &(index, weight, want)) in claims.iter().enumerate() {
        let weights: f64 = claims[served..].iter().map(|claim| claim.1).sum();
        let more = want.min(spare * weight / weights);
        widths[index] += more;
        spare -= more;
    }
}
