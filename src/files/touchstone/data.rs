//! The numbers of each frequency.

use ndarray::Array2;

use super::header::{Format, Header, Order, keyword, no_data};
use super::{TouchstoneLine, Version};
use crate::C64;
use crate::files::{FileError, frequencies, quoted};
use crate::linalg::portable;

/// The length of a line of noise data.
const NOISE_NUMBERS: usize = 5;

/// Where the data of one frequency is.
#[derive(Debug, Clone)]
pub(super) struct Record {
    pub(super) line: usize,
    pub(super) hertz: f64,
    pub(super) offset: u64,
    /// In ohms, where comments give them in place of the header's references.
    pub(super) port_impedances: Option<Vec<C64>>,
}

impl Record {
    /// Reads the matrix from `lines`, which start at the first line of this record.
    pub(super) fn matrix(
        &self,
        lines: impl Iterator<Item = TouchstoneLine>,
        header: &Header,
    ) -> Result<Array2<C64>, FileError> {
        let (n, mut numbers) = (header.ports, Vec::new());
        for line in lines.filter(|line| !line.code.starts_with('#')) {
            for word in line.code.split_whitespace().skip(usize::from(line.number == self.line)) {
                numbers.push(part(word, numbers.len(), &line, header)?);
            }
            if numbers.len() >= needed(header) {
                break;
            }
        }
        if numbers.len() != needed(header) {
            return Err(FileError::at(self.line, "the file changed while it was being read")
                .hint("run the study again"));
        }
        Ok(Array2::from_shape_fn((n, n), |(row, column)| {
            let (low, high) = (row.min(column), row.max(column));
            let entry = match header.order {
                Order::Rows => row * n + column,
                Order::Columns => column * n + row,
                Order::Lower => high * (high + 1) / 2 + low,
                Order::Upper => low * n + high - low * (low + 1) / 2,
            };
            let (first, second) = (numbers[2 * entry], numbers[2 * entry + 1]);
            match header.options.format {
                Format::RealImaginary => C64::new(first, second),
                Format::MagnitudeAngle => portable::polar(first, second.to_radians()),
                Format::DecibelAngle => {
                    portable::polar(libm::pow(10.0, first / 20.0), second.to_radians())
                }
            }
        }))
    }
}

/// How many numbers follow each frequency.
fn needed(header: &Header) -> usize {
    let (n, is_triangle) = (header.ports, matches!(header.order, Order::Lower | Order::Upper));
    n.saturating_mul(n.saturating_add(if is_triangle { 1 } else { n }))
}

/// The number with this `index` among those of its frequency.
fn part(
    word: &str,
    index: usize,
    line: &TouchstoneLine,
    header: &Header,
) -> Result<f64, FileError> {
    // An exact zero is −∞ dB.
    let is_decibels = header.options.format == Format::DecibelAngle && index.is_multiple_of(2);
    if is_decibels && word.eq_ignore_ascii_case("-inf") {
        Ok(f64::NEG_INFINITY)
    } else {
        number(word, line)
    }
}

/// Finds at least one whole record, and any sign that the file was cut short.
pub(super) fn scan(
    mut lines: impl Iterator<Item = TouchstoneLine>,
    header: &Header,
) -> Result<(Vec<Record>, Option<FileError>), FileError> {
    let (n, needed) = (header.ports, needed(header));
    let misfit = |line: usize, problem: String| {
        FileError::at(
            line,
            format!("{problem}: a {n}-port file has {needed} numbers after each frequency"),
        )
        .hint("check the number of ports, and that no number or line is missing")
    };
    let has_pairs_on_one_line = header.version == Version::One;

    // The numbers of the latest record so far, and the latest line unless the data has a proper end.
    let (mut taken, mut open_end) = (needed, None);
    let mut records: Vec<Record> = Vec::new();
    while let Some(line) = lines.next() {
        if line.code.starts_with('#') {
            header.options.check_repeat(&line)?;
            continue;
        }
        if let Some((name, _)) = keyword(&line.code) {
            check_ending(&name, &line, &mut lines)?;
            open_end = None;
            break;
        }
        let mut words = line.code.split_whitespace();
        let count = words.clone().count();
        if taken == needed {
            let hertz = frequency(words.next().unwrap_or(""), &line, header)?;
            // In version 1, noise data starts where the frequency stops rising.
            let falls = records.last().is_some_and(|last| hertz <= last.hertz);
            if header.version == Version::One && n == 2 && count == NOISE_NUMBERS && falls {
                check_noise(&mut lines)?;
                open_end = None;
                break;
            }
            records.push(Record {
                line: line.number,
                hertz,
                offset: line.offset,
                port_impedances: None,
            });
            taken = 0;
        }
        for word in words {
            part(word, taken, &line, header)?;
            taken += 1;
        }
        if taken > needed || has_pairs_on_one_line && !taken.is_multiple_of(2) {
            let problem = format!(
                "the {count} numbers here do not fit the data that starts on line {}",
                records[records.len() - 1].line
            );
            return Err(misfit(line.number, problem));
        }
        open_end = Some(line);
    }

    let last = records.last().ok_or_else(no_data)?;
    if taken < needed {
        let problem =
            format!("the data at {} stops after {} numbers", frequencies::text(last.hertz), taken);
        return Err(misfit(last.line, problem));
    }
    if let Some((stated, line)) =
        header.frequency_count.filter(|&(stated, _)| stated != records.len())
    {
        return Err(FileError::at(
            line,
            format!("the file states {stated} frequencies, but holds {}", records.len()),
        )
        .hint("export it again if it was cut short, or correct the count"));
    }
    Ok((records, open_end.map(|line| cut_short(&line, header.version)).transpose()?.flatten()))
}

/// A cut inside the last number leaves all counts right. Version 2 ends in `[End]` for that reason.
fn cut_short(last: &TouchstoneLine, version: Version) -> Result<Option<FileError>, FileError> {
    if version == Version::Two {
        let fault =
            FileError::at(last.number, "[End] is missing, so the file may have been cut short")
                .hint("export it again, or add a last line `[End]` if the data is whole");
        return if last.is_ended { Ok(Some(fault)) } else { Err(fault) };
    }
    let lengths = Vec::from_iter(
        last.code.split_whitespace().rev().map(|word| word.trim_start_matches('-').len()),
    );
    // The first word may be a frequency, which is often written briefly.
    let others = lengths.get(1..lengths.len() - 1).and_then(|others| others.iter().min());
    let is_short = !last.is_ended
        && last.comment.is_empty()
        && others.is_some_and(|least| lengths[0] + 2 < *least);
    Ok(is_short.then(|| {
        FileError::at(last.number, "the file stops in a number that is shorter than the others, so it may have been cut short")
            .hint("export it again, or end it with a line break if the data is whole")
    }))
}

fn number(word: &str, line: &TouchstoneLine) -> Result<f64, FileError> {
    word.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| {
        let hint = match word.contains([',', ';']) {
            true => "Touchstone has decimal points, and spaces between numbers",
            false => "correct the value, or put `!` before a comment",
        };
        FileError::at(line.number, format!("{} is not a finite number", quoted(word))).hint(hint)
    })
}

fn frequency(word: &str, line: &TouchstoneLine, header: &Header) -> Result<f64, FileError> {
    let hertz = number(word, line)? * header.options.hertz_per_unit;
    if hertz < 0.0 || hertz.is_infinite() {
        return Err(FileError::at(line.number, format!("{} cannot be a frequency", quoted(word)))
            .hint("check the number of ports, and that no number or line is missing"));
    }
    Ok(hertz)
}

/// Checks a keyword that follows the data, and all that follows it.
fn check_ending(
    name: &str,
    line: &TouchstoneLine,
    rest: &mut impl Iterator<Item = TouchstoneLine>,
) -> Result<(), FileError> {
    match name {
        "noise data" => {
            _ = rest.find(|line| keyword(&line.code).is_some_and(|(name, _)| name == "end"))
        }
        "end" => {}
        _ => {
            return Err(FileError::at(
                line.number,
                format!("{} cannot follow the data", quoted(&line.code)),
            ));
        }
    }
    rest.next()
        .map_or(Ok(()), |line| Err(FileError::at(line.number, "the file goes on after [End]")))
}

fn check_noise(rest: &mut impl Iterator<Item = TouchstoneLine>) -> Result<(), FileError> {
    rest.find(|line| line.code.split_whitespace().count() != NOISE_NUMBERS).map_or(Ok(()), |line| {
        Err(FileError::at(
            line.number,
            "this line follows noise data, but does not have its five numbers",
        )
        .hint("list the network data first, by rising frequency"))
    })
}
