//! Touchstone files, versions 1 and 2. Matrices here follow the format's own convention, e^{+jωt}.

mod data;
mod header;
mod port_impedances;
#[cfg(test)]
mod tests;
mod write;

use ndarray::Array2;

pub(crate) use super::parameters::scattering_from_impedance;
use super::parameters::{self as convert, Waves};
use super::{FileError, text};
use crate::C64;
use data::Record;
use header::{Header, Parameter};
pub(crate) use write::{write, write_scattering};

/// How far, relatively, a frequency may be from a stored one and still match it.
const FREQUENCY_TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    /// For `.sNp` files.
    One,
    /// For `.ts` files.
    Two,
}

/// A multiport at one or more frequencies.
#[derive(Debug, Clone)]
pub(crate) struct Touchstone {
    header: Header,
    waves: Waves,
    records: Vec<Record>,
}

/// A line that is not blank, split at its `!`.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    code: &'a str,
    comment: &'a str,
}

/// The N of an extension such as `s4p`, `Y4P` or `z4p`.
pub(crate) fn ports_in_extension(extension: &str) -> Option<usize> {
    let extension = extension.to_ascii_lowercase();
    extension.strip_prefix(['s', 'y', 'z'])?.strip_suffix('p')?.parse().ok()
}

/// Reads decoded text. Version 1 states its number of ports only in the file's extension.
pub(crate) fn parse(
    text: &str,
    ports_from_extension: Option<usize>,
    max_ports: usize,
) -> Result<Touchstone, FileError> {
    let text = text::all_plain(text);
    let lines = || {
        (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).map(|(number, line)| {
            let (code, comment) = line.split_once('!').unwrap_or((line, ""));
            Line { number, code: code.trim(), comment: comment.trim() }
        })
    };
    let header = Header::read(
        lines().filter(|line| !line.code.is_empty()),
        ports_from_extension,
        max_ports,
    )?;
    let mut records =
        data::read(lines().skip_while(|line| line.number < header.data_line), &header)?;
    let waves = port_impedances::read(lines(), &header, &mut records)?;
    Ok(Touchstone { header, waves, records })
}

impl Touchstone {
    pub(crate) fn ports(&self) -> usize {
        self.header.ports
    }

    /// In hertz, in the file's order. There is at least one.
    pub(crate) fn frequencies(&self) -> Vec<f64> {
        self.records.iter().map(|record| record.hertz).collect()
    }

    /// The impedance matrix in ohms at a stored frequency. Nothing is interpolated.
    pub(crate) fn impedance_at(&self, hertz: f64) -> Result<Array2<C64>, FileError> {
        let record = self.record_at(hertz)?;
        let matrix = record.matrix(&self.header);
        // Version 1 stores Z/R and Y·R; version 2 stores ohms and siemens.
        let ohms = if self.header.version == Version::One { self.header.reference(0) } else { 1.0 };
        let impedance = match self.header.options.parameter {
            Parameter::Z => Some(matrix * ohms),
            Parameter::Y => convert::inverse(&matrix, 0.0).map(|z| z * ohms),
            Parameter::S => {
                let stated =
                    || (0..self.ports()).map(|port| self.header.reference(port).into()).collect();
                let references = record.port_impedances.clone().unwrap_or_else(stated);
                convert::impedance_from_scattering(&matrix, &references, self.waves)
            }
        };
        impedance.filter(|z| z.iter().all(|entry| entry.is_finite())).ok_or_else(|| {
            let message = format!("the network has no finite impedance matrix at {}", frequency_text(record.hertz));
            FileError::at(record.line, message)
                .hint("the conversion is singular, as it is for an open port or an ideal connection between ports")
        })
    }

    fn record_at(&self, hertz: f64) -> Result<&Record, FileError> {
        let distance = |record: &Record| (record.hertz - hertz).abs();
        let mut nearest: Vec<_> = self.records.iter().collect();
        nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let best = nearest[0];
        if distance(best) <= FREQUENCY_TOLERANCE * best.hertz {
            let differs = |other: &&&Record| other.hertz == best.hertz && !other.has_data_of(best);
            return nearest.iter().find(differs).map_or(Ok(best), |other| {
                let message = format!(
                    "{} is also on line {}, with other data",
                    frequency_text(hertz),
                    best.line
                );
                Err(FileError::at(other.line, message).hint("remove one of the two"))
            });
        }
        let mut choices: Vec<_> = nearest.iter().take(3).map(|record| record.hertz).collect();
        choices.sort_by(f64::total_cmp);
        let verb = if choices.len() == 1 { "is" } else { "are" };
        let choices: Vec<_> = choices.into_iter().map(frequency_text).collect();
        let message = format!(
            "the file has no data at {}; the nearest {verb} {}",
            frequency_text(hertz),
            choices.join(", ")
        );
        Err(FileError::new(message)
            .hint("use a stored frequency, or export the data again at this one"))
    }
}

/// With enough digits that the text, typed back, matches.
fn frequency_text(hertz: f64) -> String {
    let units = [(1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz")];
    let (scale, unit) = units.into_iter().find(|&(scale, _)| hertz >= scale).unwrap_or((1.0, "Hz"));
    let digits = format!("{:.9}", hertz / scale);
    format!("{} {unit}", digits.trim_end_matches('0').trim_end_matches('.'))
}
