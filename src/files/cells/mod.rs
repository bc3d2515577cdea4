//! A unit cell's table: a control value against an impedance or a reflection, perhaps at several frequencies.

mod columns;
#[cfg(test)]
mod tests;

pub(crate) use columns::Quantity;

use super::table::complex;
use super::table::lines::{SEPARATORS, TableLine, TableText};
use super::{FileError, frequencies, quoted, text};
use crate::C64;
use crate::linalg::portable;
use columns::{Part, Role, is_of_loss, role};
use std::f64::consts::TAU;

const HEADER_LINES: usize = 64;
const HEADERS: &str = "name the columns as in `bias (V),R (ohm),X (ohm)` or `state,frequency (GHz),S11 (dB),phase (deg)`, with one row for each state and frequency";

#[derive(Debug, PartialEq)]
pub(crate) struct CellTable {
    /// The name of what selects a state.
    pub control: String,
    pub quantity: Quantity,
    pub rows: Vec<CellRow>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct CellRow {
    pub line: usize,
    /// As written.
    pub control: String,
    pub hertz: Option<f64>,
    /// In ohms, if it is an impedance.
    pub value: C64,
}

/// A line's number, and its cells.
type Cells = (usize, Vec<String>);
/// A column that holds a part of the value, with the size of its unit.
type Column = (usize, Part, f64);

pub(crate) fn parse(text: &str, max_rows: usize) -> Result<CellTable, FileError> {
    let text = text::all_plain(text);
    let lines = TableText::new(&text, max_rows + HEADER_LINES + 1)?;
    let ((header, names), separator, body) = find_header(&lines)?;
    if body.len() > max_rows {
        return Err(FileError::new(format!(
            "the table has more than the limit of {max_rows} rows"
        ))
        .limit());
    }
    let roles = Vec::from_iter(names.iter().map(|name| role(name)));
    let (quantity, columns) = value_columns(&roles, &names)
        .map_err(|message| FileError::at(header, message).hint(HEADERS))?;
    let mut rows = Vec::from_iter(body.iter().map(|line| (line.number, line.cells(separator))));
    if let Some((line, cells)) = rows.iter().find(|(_, cells)| {
        cells.len() > names.len() || separator == ' ' && cells.len() < names.len()
    }) {
        let message =
            format!("this row has {} columns, and the header {}", cells.len(), names.len());
        return Err(FileError::at(*line, message)
            .hint("give every row the same columns, and no thousands separators"));
    }
    rows.iter_mut().for_each(|(_, cells)| cells.resize(names.len(), String::new()));

    let is_control = |&index: &usize| {
        // A lone resistance beside a reflection is what selects the state.
        let is_free = matches!(
            roles[index],
            Role::Other | Role::Value(Some(Quantity::Impedance), Part::Real, _)
        );
        is_free
            && !names[index].is_empty()
            && columns.iter().all(|own| own.0 != index)
            && rows.iter().any(|(_, cells)| cells[index] != rows[0].1[index])
    };
    let control = (0..names.len()).find(is_control);
    let frequency = roles.iter().enumerate().find_map(|(index, role)| {
        if let Role::Frequency(unit) = role { Some((index, *unit)) } else { None }
    });
    let read = |(line, cells): &Cells, index: usize, is_real: bool| {
        complex::parse(&cells[index]).filter(|value| value.im == 0.0 || !is_real).ok_or_else(|| {
            let message = format!(
                "{} in the column {} is not a finite number",
                quoted(&cells[index]),
                quoted(&names[index])
            );
            FileError::at(*line, message).hint("write a plain number, with its unit in the header")
        })
    };

    // A table without a magnitude or a resistance is lossless, unless that is only under a name that we do not know.
    let may_be_loss = |&index: &usize| {
        let varies = rows.iter().any(|(_, cells)| cells[index] != rows[0].1[index]);
        matches!(roles[index], Role::Other | Role::Ignored)
            && !names[index].is_empty()
            && complex::parse(&rows[0].1[index]).is_some()
            && is_of_loss(&names[index]).unwrap_or(varies && Some(index) != control)
    };
    if let [(_, Part::Phase(_) | Part::Imaginary, _)] = columns[..]
        && let Some(index) = (0..names.len()).find(may_be_loss)
    {
        let message = format!(
            "no column is named as the cell's loss, and {} is not understood",
            quoted(&names[index])
        );
        return Err(FileError::at(header, message).hint("if it is that, name it `S11 (dB)`, `loss (dB)`, `magnitude` or `R (ohm)`; if the cell is lossless, remove it"));
    }
    let mut values = vec![[C64::ZERO, C64::ONE]; rows.len()];
    let is_polar = columns.iter().any(|own| matches!(own.1, Part::Phase(_)));
    for &(index, part, size) in &columns {
        let numbers = rows
            .iter()
            .map(|row| read(row, index, part != Part::Whole))
            .collect::<Result<Vec<_>, _>>()?;
        let doubt = |problem: &str, hint: &str| {
            FileError::at(header, format!("the column {} {problem}", quoted(&names[index])))
                .hint(hint)
        };
        let radians = match part {
            Part::Phase(None) if numbers.iter().all(|phase| phase.re.abs() <= TAU + 0.01) => {
                return Err(doubt(
                    "could be in degrees or in radians",
                    "add `(deg)` or `(rad)` to its name",
                ));
            }
            Part::Magnitude | Part::Power if numbers.iter().any(|size| size.re < 0.0) => {
                return Err(doubt("has a negative magnitude", "add `(dB)` to its name"));
            }
            Part::Whole
                if numbers.iter().all(|value| value.im == 0.0)
                    && roles.contains(&Role::Other)
                    && names.len() > 2 + usize::from(frequency.is_some()) =>
            {
                return Err(doubt(
                    "has no imaginary parts, and no other column is named as them",
                    HEADERS,
                ));
            }
            Part::Phase(unit) => unit.unwrap_or(TAU / 360.0),
            _ => 0.0,
        };
        for ([sum, product], number) in values.iter_mut().zip(numbers) {
            match part {
                Part::Whole | Part::Real => *sum += number * size,
                Part::Imaginary => *sum += C64::I * number * size,
                Part::Magnitude => *product *= number * size,
                Part::Power => *product *= number.re.sqrt() * size,
                Part::Level(sign) => *product *= libm::pow(10.0, sign * number.re / 20.0),
                Part::Phase(_) => *product *= portable::polar(1.0, number.re * radians),
            }
        }
    }
    let row = |(number, ((line, cells), value)): (usize, (&Cells, [C64; 2]))| {
        Ok(CellRow {
            line: *line,
            control: control.map_or((number + 1).to_string(), |index| cells[index].clone()),
            hertz: frequency.map(|(index, unit)| hertz(&cells[index], unit, *line)).transpose()?,
            value: value[usize::from(is_polar)],
        })
    };
    let rows: Vec<CellRow> =
        rows.iter().zip(values).enumerate().map(row).collect::<Result<_, _>>()?;
    if control.is_none() && rows.iter().any(|row| row.hertz != rows[0].hertz) {
        return Err(FileError::at(
            header,
            "the table has several frequencies, and no column tells its states apart",
        )
        .hint(HEADERS));
    }
    Ok(CellTable {
        control: control.map_or("row".into(), |index| names[index].clone()),
        quantity,
        rows,
    })
}

/// The header, the separator, and the rows below.
fn find_header<'l>(lines: &'l TableText) -> Result<(Cells, char, &'l [TableLine<'l>]), FileError> {
    let separators = lines.separator.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
    let has_numbers = |cells: &[String]| cells.iter().any(|cell| complex::parse(cell).is_some());
    // NumPy and CST write the header as a comment. The last match counts, since a title can use the same words.
    let above =
        lines.content.iter().take(HEADER_LINES).enumerate().map(|(index, line)| (line, index + 1));
    let found =
        lines.comments.iter().map(|line| (line, 0)).chain(above).rev().find_map(|(line, first)| {
            let below = lines.content.get(first)?;
            let separator = *separators.iter().find(|&&own| {
                below.cells(own).len() > 1
                    && has_numbers(&below.cells(own))
                    && line.cells(own).len() > 1
            })?;
            let names = line.cells(separator);
            let is_header = !has_numbers(&names)
                && names.iter().any(|name| matches!(role(name), Role::Value(..)));
            is_header.then(|| ((line.number, names), separator, &lines.content[first..]))
        });
    found.ok_or_else(|| {
        FileError::new("no header above rows of numbers names an impedance or a reflection")
            .hint(HEADERS)
    })
}

/// The columns that make the value. A table with both gives its impedance, which needs no reference.
fn value_columns(roles: &[Role], names: &[String]) -> Result<(Quantity, Vec<Column>), String> {
    let is_named = |wanted| {
        roles.iter().any(
            |role| matches!(role, Role::Value(Some(own), Part::Magnitude, _) if *own == wanted),
        )
    };
    let of_bare =
        if is_named(Quantity::Impedance) { Quantity::Impedance } else { Quantity::Reflection };
    for quantity in [Quantity::Impedance, Quantity::Reflection] {
        let columns = roles.iter().enumerate().filter_map(|(index, role)| match *role {
            Role::Value(None, Part::Real | Part::Imaginary, _) => None,
            Role::Value(own, part, size) if own.unwrap_or(of_bare) == quantity => {
                Some((index, part, size))
            }
            _ => None,
        });
        let columns = Vec::from_iter(columns);
        let only = |is_wanted: fn(Part) -> bool| match columns
            .iter()
            .filter(|own| is_wanted(own.1))
            .collect::<Vec<_>>()[..]
        {
            [one, other, ..] => Err(format!(
                "{} and {} hold the same thing",
                quoted(&names[one.0]),
                quoted(&names[other.0])
            )),
            [one] => Ok(Some(*one)),
            [] => Ok(None),
        };
        let [whole, real, imaginary] = [
            only(|part| part == Part::Whole)?,
            only(|part| part == Part::Real)?,
            only(|part| part == Part::Imaginary)?,
        ];
        let size = only(|part| part == Part::Magnitude)?
            .or(only(|part| matches!(part, Part::Level(_) | Part::Power))?);
        let is_reflection = quantity == Quantity::Reflection;
        let chosen = match (imaginary, only(|part| matches!(part, Part::Phase(_)))?) {
            (Some(_), _) if real.is_some() || !is_reflection => vec![real, imaginary],
            // Beside a phase, a bare `S11` is the magnitude.
            (_, Some(phase)) if size.is_some() || is_reflection => {
                vec![size.or(whole.map(|own| (own.0, Part::Magnitude, own.2))), Some(phase)]
            }
            _ if whole.is_some() => vec![whole],
            _ => continue,
        };
        return Ok((quantity, chosen.into_iter().flatten().collect()));
    }
    Err("these columns make neither an impedance nor a reflection".into())
}

/// A frequency with its `unit`, or with its own. With neither it is in hertz, unless it is too low for that.
fn hertz(cell: &str, unit: Option<f64>, line: usize) -> Result<f64, FileError> {
    let digits = cell.trim_end_matches(char::is_alphabetic);
    let own = frequencies::unit(&cell[digits.len()..].to_lowercase());
    let number = complex::parse(digits)
        .filter(|value| value.im == 0.0 && value.re > 0.0 && (own.is_some() || digits == cell));
    let hertz = number
        .and_then(|value| Some(value.re * own.or(unit).or((value.re >= 1e6).then_some(1.0))?));
    hertz.filter(|hertz| hertz.is_finite()).ok_or_else(|| {
        FileError::at(line, format!("{} is not a frequency with a known unit", quoted(cell)))
            .hint("write a number, under a header such as `frequency (GHz)`")
    })
}
