//! Finds the headers and the rows of a unit cell's table, among titles, comments and the marks of instruments.

use super::header::{Header, number_and_unit, polar};
use super::names::{self, Part, Quantity, Role, Variation};
use crate::files::table::lines::{SEPARATORS, TableLine, lines};
use crate::files::table::values::is_summary;
use crate::files::{FileError, quoted};

/// How many lines that are neither comments nor rows may stand above a header.
const TITLE_LINES: usize = 64;

/// The rows under one header.
pub(super) struct Block {
    pub header: Header,
    /// The line of the header, or of the first row if the study names the columns.
    pub line: usize,
    /// From CST's `#Parameters` line above it.
    pub variation: Variation,
    pub separator: char,
    /// Each name that the study gives another unit than the file does, and the file's unit.
    pub other_units: Vec<(String, String)>,
}

pub(super) enum Item<'a> {
    Block(Block),
    /// A row of the latest block, with a cell for each column.
    Row(usize, &'a [String]),
}

/// The hint that goes with any fault of a header.
pub(super) fn name_the_columns(names: &[String]) -> String {
    let found = Vec::from_iter(names.iter().take(12).map(|name| quoted(name))).join(", ");
    let found = match names.len() {
        0 => String::new(),
        1..=12 => format!("the columns are {found}. "),
        _ => format!("the columns are {found} and more. "),
    };
    format!(
        "{found}Name them in order, as in `columns = [\"bias (V)\", \"S11 (dB)\", \"phase (deg)\"]` in `csv(…)`, with \"\" for one to leave out"
    )
}

fn is_number(cell: &str) -> bool {
    number_and_unit(cell).is_some() || polar(cell).is_some()
}

/// A rule of dashes, a comment of Keysight's analysers, or their marks around the data.
fn is_mark(line: &TableLine) -> bool {
    let text = line.text.trim_matches(|c: char| c.is_whitespace() || SEPARATORS.contains(&c));
    text.starts_with('!')
        || text == "END"
        || text.starts_with("BEGIN CH")
        || text.len() > 2 && text.bytes().all(|byte| b"-=:| \t".contains(&byte))
}

/// The names on a line above rows of `width` cells.
fn names_on(line: &TableLine, separator: char, width: usize) -> Vec<String> {
    // Where tabs or runs of spaces line the columns up, as CST's do, a name may have single spaces within it.
    for gap in ["\t", "  "].into_iter().filter(|_| separator == ' ') {
        let names = line.text.split(gap).map(str::trim).filter(|name| !name.is_empty());
        if names.clone().count() == width {
            return names.map(|name| name.trim_matches('"').to_owned()).collect();
        }
    }
    let mut names: Vec<String> = Vec::new();
    for cell in line.cells(separator) {
        // ADS puts no quotes around `dB(S(1,1))`.
        match names.last_mut().filter(|name| {
            name.len() < 200 && name.matches('(').count() > name.matches(')').count()
        }) {
            Some(name) if separator == ',' => *name += &format!(",{cell}"),
            _ => names.push(cell),
        }
    }
    names
}

fn count_values(names: &[String]) -> usize {
    let roles = names.iter().map(|name| names::role(&names::split_variation(name).0));
    roles.filter(|role| matches!(role, Role::Value { .. })).count()
}

/// Each way to read a header from the lines `above` a row of `width` cells, the likeliest first.
fn candidates(above: &[TableLine], separator: char, width: usize) -> Vec<(usize, Vec<String>)> {
    let names = |line: &TableLine| {
        Some((line.number, names_on(line, separator, width)))
            .filter(|(_, names)| !names.iter().any(|name| is_number(name)))
    };
    let mut plain = above.iter().rev().filter(|line| !line.is_comment);
    let mut found = match (plain.next(), plain.next().and_then(names)) {
        // NumPy and CST write the header as a comment.
        (None, _) => Vec::from_iter(above.iter().rev().take(TITLE_LINES).filter_map(names)),
        (Some(line), Some((number, upper))) if upper.len() > 1 && count_values(&upper) > 0 => {
            let Some((lower_number, lower)) = names(line) else { return Vec::new() };
            // The lower line holds the units, or the parts of the parameters that the upper one names.
            let joined = (0..upper.len().max(lower.len())).map(|index| {
                match [&upper, &lower].map(|names| names.get(index).map_or("", String::as_str)) {
                    [name, "" | "-"] | ["", name] => name.to_owned(),
                    [name, unit] => format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']'])),
                }
            });
            // Alone, a bare `magnitude` would pass for a reflection's, whatever the upper line says.
            let is_other = |name: &String| matches!(names::role(name), Role::Value { entry: Some(entry), .. } if entry.quantity != Some(Quantity::Reflection));
            let is_bare = |name: &String| {
                matches!(
                    names::role(name),
                    Role::Value {
                        entry: None,
                        part: Part::Magnitude | Part::Level | Part::Phase,
                        ..
                    }
                )
            };
            let needs_upper = upper.iter().any(is_other) && lower.iter().any(is_bare);
            let joined = (number, joined.collect());
            (!needs_upper).then_some((lower_number, lower)).into_iter().chain([joined]).collect()
        }
        (Some(line), _) => Vec::from_iter(names(line)),
    };
    found.retain(|(_, names)| names.len() > 1);
    found
}

/// The `stated` names, with the units of the file's `headers` where they have none. Also those whose unit is another.
fn with_units(
    stated: &[String],
    headers: &[(usize, Vec<String>)],
) -> (Vec<String>, Vec<(String, String)>) {
    let meaning = |name: &str| match names::role(name) {
        Role::Value { entry, part, .. } => Some((entry, part)),
        _ => None,
    };
    let (mut all, mut other_units) = (stated.to_vec(), Vec::new());
    for (index, name) in all.iter_mut().enumerate().filter(|(_, name)| meaning(name).is_some()) {
        let mut own = headers.iter().filter(|(_, names)| names.len() >= stated.len());
        let Some((symbol, unit)) = own.find_map(|(_, names)| names::unit_in(&names[index])) else {
            continue;
        };
        let completed = format!("{name} ({symbol})");
        let is_other = match (names::unit_in(name), meaning(name).zip(meaning(&completed))) {
            (Some((_, stated)), _) => stated.0 == unit.0 && stated != unit,
            (None, Some((bare, with_unit))) if bare == with_unit => {
                *name = completed;
                false
            }
            // The file's dB would turn a magnitude into a level.
            (None, both) => both.is_some_and(|(bare, with_unit)| bare.0 == with_unit.0),
        };
        other_units.extend(is_other.then(|| (name.clone(), symbol)));
    }
    (all, other_units)
}

/// The block that `row` is the first of. If there is none, `fault` gets the reason of the nearest miss.
fn block_above(
    row: &TableLine,
    above: &[TableLine],
    separators: &[char],
    stated: Option<&[String]>,
    fault: &mut Option<(usize, FileError)>,
) -> Option<Block> {
    for &separator in separators {
        let cells = row.cells(separator);
        let numbers = cells.iter().filter(|cell| is_number(cell)).count();
        if numbers == 0 || cells.len() < 2 && stated.is_none() {
            continue;
        }
        let (mut candidates, mut other_units) =
            (candidates(above, separator, cells.len()), Vec::new());
        if let Some(stated) = stated {
            let names;
            (names, other_units) = with_units(stated, &candidates);
            candidates = vec![(row.number, names)];
        }
        for (line, names) in candidates {
            let fits = names.len() == cells.len();
            let nearness =
                1000 * usize::from(fits) + 100 * count_values(&names).min(9) + numbers.min(99);
            let hint = name_the_columns(&names);
            let has_numbers = |header: &Header| {
                let mut columns = header.traces.iter().flat_map(|trace| &trace.columns);
                columns.any(|column| cells.get(column.index).is_some_and(|cell| is_number(cell)))
            };
            let (width, named) = (cells.len(), names.len());
            let error = match Header::new(names, &cells) {
                Ok(_) if stated.is_none() && let Err(error) = check_width(row, width, separator, named) => error,
                Ok(header) if stated.is_none() || width <= named && has_numbers(&header) => {
                    return Some(Block { header, line, variation: Vec::new(), separator, other_units });
                }
                Ok(_) => FileError::at(line, format!("this row has {width} columns, and does not fit the {named} that `columns` names")).hint(hint),
                Err(reason) => FileError::at(line, reason).hint(hint),
            };
            if fault.as_ref().is_none_or(|(nearest, _)| nearness > *nearest) {
                *fault = Some((nearness, error));
            }
        }
    }
    None
}

/// Hands `each` the blocks and their rows, in order. `stated` names the columns in place of any header.
pub(super) fn scan(
    text: &str,
    stated: Option<&[String]>,
    mut each: impl FnMut(Item) -> Result<(), FileError>,
) -> Result<(), FileError> {
    let mut separators = SEPARATORS.to_vec();
    // The lines since the last row, and the number of columns of that row.
    let (mut above, mut width): (Vec<TableLine>, Option<usize>) = (Vec::new(), None);
    let (mut variation, mut fault, mut titles) = (None, None, 0);
    for line in lines(text) {
        let line = line?;
        if let Some(separator) = line.declared_separator().filter(|_| width.is_none()) {
            separators = vec![separator];
            continue;
        } else if line.is_comment
            && let Some(rest) = line.text.trim().strip_prefix("Parameters = ")
        {
            variation = Some(names::variation(rest));
            continue;
        } else if is_mark(&line) {
            continue;
        } else if line.is_comment {
            above.push(line);
            continue;
        }
        let mut cells = line.cells(separators[0]);
        let block = match width {
            None => block_above(&line, &above, &separators, stated, &mut fault),
            Some(_) if !cells.iter().any(|cell| is_number(cell)) => None,
            Some(width) => {
                // Among rows, a comment is a header only if it clearly is one.
                let is_header = |line: &TableLine| {
                    let names = names_on(line, separators[0], width);
                    (names.len() == width || variation.is_some()) && count_values(&names) > 1
                };
                above.retain(|line| !line.is_comment || is_header(line));
                check_only_headers(&above, separators[0], width)?;
                if above.is_empty() && variation.is_none() {
                    each(Item::Row(line.number, filled(&mut cells, &line, separators[0], width)?))?;
                    continue;
                }
                fault = None;
                let Some(block) = block_above(&line, &above, &separators, stated, &mut fault)
                else {
                    break;
                };
                Some(block)
            }
        };
        let Some(block) = block else {
            titles += 1;
            if titles > TITLE_LINES {
                break;
            }
            above.push(line);
            continue;
        };
        check_no_rows(&above, &block, stated.is_some())?;
        let columns = block.header.names.len();
        (separators, width, titles, fault) = (vec![block.separator], Some(columns), 0, None);
        above.clear();
        each(Item::Block(Block { variation: variation.take().unwrap_or_default(), ..block }))?;
        let mut cells = line.cells(separators[0]);
        each(Item::Row(line.number, filled(&mut cells, &line, separators[0], columns)?))?;
    }
    match (fault, width, above.iter().find(|line| !line.is_comment)) {
        (Some((_, fault)), ..) => Err(fault),
        (None, Some(_), None) if variation.is_none() => Ok(()),
        (None, Some(_), Some(line)) => Err(no_row(line)),
        _ => Err(FileError::new(
            "no header above rows of numbers names an impedance or a reflection",
        )
        .hint(name_the_columns(&[]))),
    }
}

fn no_row(line: &TableLine) -> FileError {
    FileError::at(
        line.number,
        format!("{} is neither a row of numbers nor a header above one", quoted(line.text.trim())),
    )
    .hint("fill it in or remove it, or start the line with # if it is a comment")
}

/// A line between rows that has no numbers and names no value is a row whose numbers are missing.
fn check_only_headers(
    between: &[TableLine],
    separator: char,
    width: usize,
) -> Result<(), FileError> {
    let is_header = |line: &TableLine| count_values(&names_on(line, separator, width)) > 0;
    match between.first() {
        Some(line) if !is_header(line) => Err(no_row(line)),
        _ => Ok(()),
    }
}

/// Lines above a header are titles, and must not be states that would be dropped. If the study has `stated` the
/// columns, no header marks where the rows begin, so any number is a sign of one.
fn check_no_rows(above: &[TableLine], block: &Block, is_stated: bool) -> Result<(), FileError> {
    let is_row = |line: &&TableLine| {
        let (cells, columns) = (line.cells(block.separator), &block.header.traces[0].columns);
        let is_alike = cells.len() == block.header.names.len()
            && columns.iter().all(|column| is_number(&cells[column.index]));
        let is_damaged = is_stated
            && cells.len() > 1
            && cells.iter().any(|cell| cell.parse::<f64>().is_ok())
            && (block.separator != ' ' || cells.len() == block.header.names.len());
        !line.is_comment
            && (is_alike
                || is_damaged
                || cells.len() > 2 && cells.iter().all(|cell| is_number(cell)))
    };
    above.iter().find(is_row).map_or(Ok(()), |line| {
        Err(FileError::at(
            line.number,
            format!("this row of numbers is above the table that starts on line {}", block.line),
        )
        .hint("give it the columns of the other rows and put it under their header, or start the line with # if it is a comment"))
    })
}

fn check_width(
    row: &TableLine,
    cells: usize,
    separator: char,
    width: usize,
) -> Result<(), FileError> {
    // Between spaces an empty cell leaves no trace, so a short row may have shifted.
    if cells > width || separator == ' ' && cells < width {
        return Err(FileError::at(
            row.number,
            format!("this row has {cells} columns, and the header {width}"),
        )
        .hint("give every row the same columns, and no thousands separators"));
    }
    Ok(())
}

/// A row's cells, one for each of `width` columns.
fn filled<'c>(
    cells: &'c mut Vec<String>,
    line: &TableLine,
    separator: char,
    width: usize,
) -> Result<&'c [String], FileError> {
    check_width(line, cells.len(), separator, width)?;
    if cells.iter().any(|cell| is_summary(cell)) {
        let message = format!("{} looks like a summary, not a state", quoted(line.text.trim()));
        return Err(FileError::at(line.number, message).hint("remove the row, or rename the state"));
    }
    cells.resize(width, String::new());
    Ok(cells)
}
