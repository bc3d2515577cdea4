//! Finding a port table's header, separator and columns.

use crate::files::table::lines::{SEPARATORS, TableLine, TableText};
use crate::files::table::values::{Heading, KNOWN_UNITS, LengthUnit, Number, heading};
use crate::files::{FileError, quoted};

/// How far down the header is looked for.
pub(super) const HEADER_LINES: usize = 64;

const ADD_HEADER: &str = "name the columns in a header such as `x,y` or `name,x (mm),y (mm)`; a title may stand above it";

pub(super) struct Column {
    pub(super) axis: char,
    pub(super) index: usize,
    pub(super) unit: Option<LengthUnit>,
}

pub(super) struct Layout {
    pub(super) separator: char,
    /// x, y, and z if there is one.
    pub(super) columns: Vec<Column>,
    /// The number of cells in a full row.
    pub(super) width: usize,
    /// The number of columns on the left that must stay empty, in a table with no header.
    pub(super) margin: usize,
    /// The index of the first port among the lines of content.
    pub(super) first_row: usize,
}

impl Layout {
    pub(super) fn find(lines: &TableText) -> Result<Self, FileError> {
        let separators = lines.separator.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
        // The last match, because a title can mention x and y too.
        let header = (lines.content.iter().take(HEADER_LINES).enumerate().rev())
            .find_map(|(index, line)| Some((index, header_cells(line, &separators)?)));
        match header {
            Some((index, (separator, names))) => {
                Self::below_header(&lines.content, index, separator, &names)
            }
            None => Self::without_header(lines, &separators),
        }
    }

    fn below_header(
        content: &[TableLine],
        header: usize,
        separator: char,
        names: &[String],
    ) -> Result<Self, FileError> {
        let mut columns = named_columns(names, content[header].number)?;
        for line in &content[..header] {
            let cells = line.cells(separator);
            if columns[..2].iter().all(|column| Number::parse(column.cell(&cells)).is_some()) {
                let message = format!(
                    "this row of numbers is above the header on line {}",
                    content[header].number
                );
                return Err(FileError::at(line.number, message)
                    .hint("keep one header, above all the ports"));
            }
        }
        let mut first_row = header + 1;
        let below = content.get(first_row).map(|line| line.cells(separator)).unwrap_or_default();
        let unit_below = |column: &Column| LengthUnit::named(column.cell(&below));
        if columns.iter().all(|column| {
            unit_below(column).is_some_and(|unit| column.unit.is_none_or(|named| named == unit))
        }) {
            columns.iter_mut().for_each(|column| column.unit = unit_below(column));
            first_row += 1;
        }
        Ok(Self { separator, columns, width: names.len(), margin: 0, first_row })
    }

    fn without_header(lines: &TableText, separators: &[char]) -> Result<Self, FileError> {
        let first = lines.content.first().ok_or_else(super::no_ports)?;
        let separator = likeliest_separator(first, separators);
        let cells = first.cells(separator);
        let width = cells.len();

        // NumPy's savetxt writes the header as a comment.
        for comment in lines.comments.iter().rev().take(HEADER_LINES) {
            if let Some((_, names)) =
                header_cells(comment, &SEPARATORS).filter(|(_, names)| names.len() == width)
            {
                return Ok(Self {
                    separator,
                    columns: named_columns(&names, comment.number)?,
                    width,
                    margin: 0,
                    first_row: 0,
                });
            }
        }

        let shown = quoted(first.text.trim());
        let margin = cells.iter().take_while(|cell| cell.is_empty()).count();
        if !cells.iter().any(|cell| Number::parse(cell).is_some()) {
            let message = format!("{shown} is neither two numbers nor a header that names x and y");
            return Err(FileError::at(first.number, message).hint(ADD_HEADER));
        }
        if width - margin > 2 {
            let message = format!(
                "{shown} has {} columns, and no header says which are x and y",
                width - margin
            );
            return Err(FileError::at(first.number, message).hint(ADD_HEADER));
        }
        let start = width.saturating_sub(2);
        let columns = [('x', start), ('y', start + 1)].map(|(axis, index)| Column {
            axis,
            index,
            unit: None,
        });
        Ok(Self {
            separator,
            columns: columns.into(),
            width: start + 2,
            margin: start,
            first_row: 0,
        })
    }
}

impl Column {
    pub(super) fn cell<'a>(&self, cells: &'a [String]) -> &'a str {
        cells.get(self.index).map_or("", String::as_str)
    }
}

/// The separator and the names, if the line names x and y.
fn header_cells(line: &TableLine, separators: &[char]) -> Option<(char, Vec<String>)> {
    separators.iter().find_map(|&separator| {
        let cells = line.cells(separator);
        // Cut at its spaces, `Pad X,Pad Y` would seem to have a column `X,Pad`.
        let is_whole = |cell: &&String| {
            separator != ' ' || !cell.trim_end_matches(',').contains([',', ';', '|'])
        };
        let names = |axis| cells.iter().filter(is_whole).any(|cell| heading(cell, axis).is_some());
        // A port's row can hold the letters too, as polarizations.
        let numbers = cells.iter().filter(|cell| Number::parse(cell).is_some()).count();
        (names('x') && names('y') && numbers < 2).then_some((separator, cells))
    })
}

fn named_columns(names: &[String], line: usize) -> Result<Vec<Column>, FileError> {
    let mut columns = Vec::new();
    for axis in ['x', 'y', 'z'] {
        let mut matches =
            names.iter().enumerate().filter_map(|(index, name)| match heading(name, axis)? {
                Heading::Coordinate(unit) => Some(Column { axis, index, unit }),
                Heading::Other => None,
            });
        match (matches.next(), matches.next()) {
            (Some(one), Some(other)) => {
                let [one, other] = [one, other].map(|column| quoted(column.cell(names)));
                return Err(FileError::at(
                    line,
                    format!("two columns give {axis}: {one} and {other}"),
                )
                .hint("remove or rename one of them"));
            }
            (Some(column), None) => columns.push(column),
            (None, _) if axis == 'z' => {}
            (None, _) => {
                let name = names
                    .iter()
                    .find(|name| heading(name, axis).is_some())
                    .map_or("", String::as_str);
                let message = format!("the column {} is not {axis} in a known unit", quoted(name));
                return Err(FileError::at(line, message)
                    .hint(format!("write `{axis}` or `{axis} (mm)`; {KNOWN_UNITS}")));
            }
        }
    }
    Ok(columns)
}

/// The first separator that cuts the row into numbers; failing that, the one that explains the fault best.
fn likeliest_separator(row: &TableLine, separators: &[char]) -> char {
    let gives_numbers = |&separator: &char| {
        let cells = row.cells(separator);
        let mut filled = cells.iter().filter(|cell| !cell.is_empty());
        filled.clone().count() >= 2 && filled.all(|cell| Number::parse(cell).is_some())
    };
    let is_present =
        |separator: &char| separators.contains(separator) && row.text.trim().contains(*separator);
    match separators.iter().copied().find(gives_numbers) {
        // Tabs that line columns up come in runs.
        Some('\t') => ' ',
        Some(separator) => separator,
        None => [';', '\t', ',', '|', ' '].into_iter().find(is_present).unwrap_or(separators[0]),
    }
}
