//! A square complex matrix as a table: one row of it on each line.

use super::table::complex;
use super::table::lines::{SEPARATORS, TableLine, TableText};
use super::table::values::DecimalMarks;
use super::{FileError, quoted, text};
use crate::C64;
use ndarray::Array2;

const LAYOUT: &str = "write one row of the matrix on each line, with entries such as `73+42i`";

/// Reads the matrix. Titles and a header may stand above it, and labels or an index on its left.
pub(crate) fn parse(text: &str, max_ports: usize) -> Result<Array2<C64>, FileError> {
    let text = text::all_plain(text);
    let lines = TableText::new(&text, max_ports + 65)?;
    let last = lines
        .content
        .last()
        .ok_or_else(|| FileError::new("the file holds no matrix").hint(LAYOUT))?;
    let numbers = |line: &TableLine, separator| {
        line.cells(separator).iter().filter(|cell| looks_numeric(cell)).count()
    };
    // A comma may be a decimal mark, so it separates only if no semicolon, tab or bar does.
    let separator = lines
        .separator
        .or([';', '\t', '|', ',', ' '].into_iter().find(|&separator| numbers(last, separator) > 1));
    let separator = separator.unwrap_or(SEPARATORS[1]);

    let ends_in_number =
        |line: &&TableLine| line.cells(separator).last().is_some_and(|cell| looks_numeric(cell));
    let width = last.cells(separator).len();
    let is_row = |line: &&TableLine| ends_in_number(line) && line.cells(separator).len() == width;
    let body = Vec::from_iter(
        lines.content.iter().skip_while(|line| !is_row(line) && numbers(line, separator) < 2),
    );
    let rows = body.iter().map(|line| (line.number, line.cells(separator)));
    let mut rows = Vec::from_iter(rows);
    if let Some((line, cells)) = rows.iter().find(|(_, cells)| cells.len() != width) {
        return Err(FileError::at(
            *line,
            format!("this row has {} columns, and the last has {width}", cells.len()),
        )
        .hint(LAYOUT));
    }
    if rows.len() > 2
        && counts_up(rows[0].1.iter().skip_while(|cell| complex::parse(cell).is_none()))
    {
        rows.remove(0);
    }
    let is_label = |column: &usize| {
        let cells = || rows.iter().map(|(_, cells)| &cells[*column]);
        width - column > rows.len()
            && (counts_up(cells()) || cells().all(|cell| !looks_numeric(cell)))
    };
    let (margin, size) = ((0..width).take_while(is_label).count(), rows.len());
    if size > max_ports {
        return Err(FileError::new(format!(
            "the matrix has more than the limit of {max_ports} ports"
        ))
        .limit());
    }
    if size == 0 || width - margin != size {
        let message = format!(
            "the table has {size} rows of {} columns, and so is no square matrix",
            width - margin
        );
        return Err(FileError::new(message).hint(LAYOUT));
    }
    let (mut entries, mut marks) = (Vec::new(), DecimalMarks::default());
    for (line, cell) in
        rows.iter().flat_map(|(line, cells)| cells[margin..].iter().map(|cell| (*line, cell)))
    {
        let fault = || {
            let problem = match looks_numeric(cell) {
                true => "is in brackets, which could stand for a minus sign or for a pair",
                false => "is not a finite number",
            };
            FileError::at(line, format!("{} {problem}", quoted(cell))).hint(LAYOUT)
        };
        entries.push(complex::parse(cell).ok_or_else(fault)?);
        marks.note(cell, line)?;
    }
    marks.check(separator)?;
    Ok(Array2::from_shape_vec((size, size), entries).expect("it is square"))
}

/// Whether a cell is a number, or a real one in brackets, which must be refused and not taken for a label.
fn looks_numeric(cell: &str) -> bool {
    complex::parse(cell.trim_matches(['(', ')'])).is_some()
}

/// Whether these are the indices that pandas or a person puts beside a matrix.
fn counts_up<'c>(cells: impl Iterator<Item = &'c String> + Clone) -> bool {
    [0, 1]
        .into_iter()
        .any(|first| cells.clone().zip(first..).all(|(cell, index)| cell.parse() == Ok(index)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_gives_the_same_unsymmetric_matrix() {
        let expected = ndarray::array![
            [C64::new(73.5, 42.0), C64::new(-12.0, -30.0)],
            [C64::new(0.0, 5.0), 70.0.into()]
        ];
        for text in [
            "73.5+42i,-12-30i\n0+5i,70",
            " (73.5+42j)  (-12-30j)\n (0+5j) (70+0j)\n",
            "Z at 28 GHz\n;P1;P2\nP1;73,5+42i;-12-30i\nP2;5i;70\n",
            ",0,1\n0,(73.5+42j),(-12-30j)\n1,5j,(70+0j)\n",
            "# ohms\n73,5 + 42i\t-12 - 30i\n5i\t70\n",
        ] {
            assert_eq!(parse(text, 2).as_ref(), Ok(&expected), "{text}");
        }
        for (text, fault) in [
            ("73,42,-12,-30\n-12,-30,73,42", "no square matrix"),
            ("7,2,3\n4,5\n7,8,9", "line 2: this row has 2"),
            ("7,NaN\n4,5", "no square matrix"),
            ("7,2\n4,NaN", "line 2: `NaN`"),
            ("7,2,3\n4,5,6\n7,8,9", "limit of 2"),
            ("", "no matrix"),
            ("73.1,(12.5)\n(12.5),73.1", "line 1: `(12.5)` is in brackets"),
            ("(73,42)\t(1,2)\n(1,2)\t(73,42)", "line 1: `(73,42)` is in brackets"),
            ("(7.5) (1.5)\n(1.5) (7.5)", "line 1: `(7.5)` is in brackets"),
            ("1,250\t2\n2\t1,250", "could mean 1.25 or 1250"),
        ] {
            let error = parse(text, 2).expect_err(text).to_string();
            assert!(error.contains(fault), "{text}: {error}");
        }
    }
}
