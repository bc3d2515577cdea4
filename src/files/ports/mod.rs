//! Tables of port positions, as spreadsheets, scripts and people write them.

mod layout;
#[cfg(test)]
mod tests;

use super::table::lines::{TableLine, TableText};
pub(crate) use super::table::values::LengthUnit;
use super::table::values::{DecimalMarks, Number, is_summary, unit_in_prose};
use super::{FileError, quoted, text};
use layout::{Column, HEADER_LINES, Layout};

/// At least one port, in the file's order.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PortTable {
    pub(crate) unit: LengthUnit,
    pub(crate) rows: Vec<PortRow>,
    /// The index of the column of x, of y, and of z if there is one.
    pub(crate) columns: Vec<usize>,
}

/// A finite position, in the table's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct PortRow {
    pub(crate) line: usize,
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) z: Option<f64>,
}

/// A coordinate and where it was written.
struct Entry {
    line: usize,
    axis: char,
    cell: String,
    number: Number,
}

/// Reads a table of at most `max_rows` ports from decoded text.
pub(crate) fn parse(text: &str, max_rows: usize) -> Result<PortTable, FileError> {
    let text = text::all_plain(text);
    let lines = TableText::new(&text, max_rows.saturating_add(HEADER_LINES + 2))?;
    let layout = Layout::find(&lines)?;
    let (titles, body) = lines.content.split_at(layout.first_row);
    if body.is_empty() {
        return Err(no_ports());
    }
    if let Some(line) = body.get(max_rows) {
        return Err(FileError::at(
            line.number,
            format!("the table has more than the limit of {max_rows} ports"),
        )
        .limit());
    }

    let mut entries = Vec::new();
    for line in body {
        let cells = row_cells(line, &layout)?;
        for column in &layout.columns {
            entries.push(Entry::read(column, &cells, line.number)?);
        }
    }
    let mut marks = DecimalMarks::default();
    entries.iter().try_for_each(|entry| marks.note(&entry.cell, entry.line))?;
    marks.check(layout.separator)?;
    let unit = match common_unit(&entries)? {
        Some(unit) => unit,
        None => default_unit(
            lines.comments.iter().chain(titles.split_last().map_or(titles, |(_, above)| above)),
        )?,
    };
    let rows = entries.chunks(layout.columns.len()).map(|row| PortRow {
        line: row[0].line,
        x: row[0].number.value,
        y: row[1].number.value,
        z: row.get(2).map(|z| z.number.value),
    });
    let columns = layout.columns.iter().map(|column| column.index).collect();
    Ok(PortTable { unit, rows: rows.collect(), columns })
}

fn no_ports() -> FileError {
    FileError::new("the file lists no ports")
        .hint("write x and y for one port on each line, as in `0.25, -0.5`")
}

fn row_cells(line: &TableLine, layout: &Layout) -> Result<Vec<String>, FileError> {
    let cells = line.cells(layout.separator);
    let fault = |problem: &str| {
        FileError::at(line.number, format!("{} {problem}", quoted(line.text.trim())))
    };
    // Between spaces an empty cell leaves no trace, so a short row may have shifted.
    if cells.len() > layout.width || layout.separator == ' ' && cells.len() < layout.width {
        let hint = match layout.separator {
            ',' => {
                "a comma separates columns here: use decimal points, and no thousands separators"
            }
            _ => "give every row the same columns, separated in the same way",
        };
        let plural = if cells.len() == 1 { "" } else { "s" };
        return Err(fault(&format!(
            "has {} column{plural}, but the table has {}",
            cells.len(),
            layout.width
        ))
        .hint(hint));
    }
    if cells.iter().take(layout.margin).any(|cell| !cell.is_empty()) {
        return Err(fault("has a value in a column that the first row leaves empty")
            .hint("name the columns in a header"));
    }
    if cells.iter().any(|cell| is_summary(cell)) {
        return Err(
            fault("looks like a summary, not a port").hint("remove the row, or rename the port")
        );
    }
    Ok(cells)
}

impl Entry {
    fn read(column: &Column, cells: &[String], line: usize) -> Result<Self, FileError> {
        let cell = column.cell(cells);
        let number = Number::read(cell, column.axis, line)?;
        let mut entry = Self { line, axis: column.axis, cell: cell.to_owned(), number };
        match (entry.number.unit, column.unit) {
            (Some(written), Some(named)) if written != named => {
                return Err(entry
                    .fault(&format!("is in a column of {}", named.symbol()))
                    .hint(ONE_UNIT));
            }
            (written, named) => entry.number.unit = written.or(named),
        }
        Ok(entry)
    }

    fn fault(&self, problem: &str) -> FileError {
        FileError::at(self.line, format!("{} = {} {problem}", self.axis, quoted(&self.cell)))
    }
}

const ONE_UNIT: &str =
    "use one unit throughout, and name it for every column, as in `x (mm),y (mm)`";

/// The unit that the header or the values give. A bare zero fits any unit.
fn common_unit(entries: &[Entry]) -> Result<Option<LengthUnit>, FileError> {
    let Some((first, unit)) = entries.iter().find_map(|entry| Some((entry, entry.number.unit?)))
    else {
        return Ok(None);
    };
    for entry in entries {
        let found = match entry.number.unit {
            Some(other) if other != unit => format!("is in {}", other.symbol()),
            None if entry.number.value != 0.0 => "has no unit".to_owned(),
            _ => continue,
        };
        let problem =
            format!("{found}, but {} on line {} is in {}", first.axis, first.line, unit.symbol());
        return Err(entry.fault(&problem).hint(ONE_UNIT));
    }
    Ok(Some(unit))
}

/// Wavelengths, unless a title or a comment casts doubt on that.
fn default_unit<'a>(
    mut prose: impl Iterator<Item = &'a TableLine<'a>>,
) -> Result<LengthUnit, FileError> {
    match prose.find_map(|line| Some((line.number, unit_in_prose(line.text)?.symbol()))) {
        None => Ok(LengthUnit::Wavelength),
        Some((line, unit)) => Err(FileError::at(
            line,
            format!("this line mentions {unit}, but the columns have no unit"),
        )
        .hint(format!(
            "write the header as `x ({unit}),y ({unit})`, or as `x (λ),y (λ)` for wavelengths"
        ))),
    }
}
