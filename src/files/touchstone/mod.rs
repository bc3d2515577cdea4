//! Touchstone files, versions 1 and 2. Matrices here follow the format's own convention, e^{+jωt}.

mod data;
mod header;
mod lines;
mod port_impedances;
mod remarks;
#[cfg(test)]
mod tests;
mod write;

use super::parameters::{Parameter, Parameters, WaveDefinition};
use super::{FileError, frequencies};
use data::Record;
use header::Header;
use lines::{Input, TouchstoneLine};
use sha2::Digest;
use std::path::Path;
pub(crate) use write::{write, write_scattering};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    /// For `.sNp` files.
    One,
    /// For `.ts` files.
    Two,
}

/// A multiport at one or more frequencies. One pass checks the file and notes where each frequency
/// starts; the numbers stay in the file until they are asked for.
#[derive(Debug, Clone)]
pub(crate) struct Touchstone {
    input: Input,
    header: Header,
    records: Vec<Record>,
    /// The wave definition that its comments name, or that the program which wrote it uses.
    pub waves: Option<WaveDefinition>,
    /// A sign that it may have been cut short.
    pub doubt: Option<FileError>,
    /// Its text, or the SHA-256 of a large one.
    pub fingerprint: std::rc::Rc<str>,
}

/// The N of an extension such as `s4p`, `Y4P` or `z4p`.
pub(crate) fn ports_in_extension(extension: &str) -> Option<usize> {
    let extension = extension.to_ascii_lowercase();
    extension.strip_prefix(['s', 'y', 'z'])?.strip_suffix('p')?.parse().ok()
}

/// Whether the file's name ends in `.ts`, `.s4p` or the like.
pub(crate) fn has_its_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    extension.eq_ignore_ascii_case("ts") || ports_in_extension(&extension).is_some()
}

pub(crate) fn open(path: &Path, max_ports: usize) -> Result<Touchstone, FileError> {
    let ports = path.extension().and_then(|extension| ports_in_extension(extension.to_str()?));
    scan(Input::of(path)?, ports, max_ports)
}

/// Reads decoded text. Version 1 states its number of ports only in the file's extension.
pub(crate) fn parse(
    text: &str,
    ports_from_extension: Option<usize>,
    max_ports: usize,
) -> Result<Touchstone, FileError> {
    scan(Input::Text(text.into()), ports_from_extension, max_ports)
}

fn scan(input: Input, ports: Option<usize>, max_ports: usize) -> Result<Touchstone, FileError> {
    let mut lines = input.lines(1, 0)?;
    let scanned = Header::read(&mut lines, ports, max_ports).and_then(|(header, first)| {
        Ok((data::scan(first.into_iter().chain(&mut lines), &header)?, header))
    });
    let findings = std::mem::take(&mut lines.findings);
    drop(lines);
    let ((mut records, doubt), header) = findings.fault.map_or(scanned, Err)?;
    let named = port_impedances::read(&findings.remarks, &header, &mut records)?;
    Ok(Touchstone {
        waves: named.or(findings.is_from_hfss.then_some(WaveDefinition::Travelling)),
        fingerprint: match &input {
            Input::Text(text) => text.clone(),
            Input::File(_) => crate::number::hex(&findings.digest.finalize()).into(),
        },
        input,
        header,
        records,
        doubt,
    })
}

impl Touchstone {
    /// In hertz, in the file's order. There is at least one.
    pub(crate) fn frequencies(&self) -> Vec<f64> {
        self.records.iter().map(|record| record.hertz).collect()
    }

    /// Whether comments give the references at each frequency, in place of the header's.
    pub(crate) fn has_port_impedances(&self) -> bool {
        self.records[0].port_impedances.is_some()
    }

    /// The parameters at the frequency with this index.
    pub(crate) fn parameters(&self, index: usize) -> Result<Parameters, FileError> {
        let record = &self.records[index];
        let parameters = self.load(record)?;
        for other in self
            .records
            .iter()
            .filter(|other| other.hertz == record.hertz && other.line != record.line)
        {
            if parameters != (Parameters { line: parameters.line, ..self.load(other)? }) {
                let message = format!(
                    "{} is also on line {}, with other data",
                    frequencies::text(record.hertz),
                    record.line
                );
                return Err(FileError::at(other.line, message).hint("remove one of the two"));
            }
        }
        Ok(parameters)
    }

    fn load(&self, record: &Record) -> Result<Parameters, FileError> {
        let header = &self.header;
        let matrix = record.matrix(self.input.lines(record.line, record.offset)?, header)?;
        // Version 1 stores Z/R and Y·R; version 2 stores ohms and siemens.
        let ohms = if header.version == Version::One { header.reference(0).re } else { 1.0 };
        let stated = || (0..header.ports).map(|port| header.reference(port)).collect();
        Ok(Parameters {
            kind: header.options.parameter,
            matrix: match header.options.parameter {
                Parameter::S => matrix,
                Parameter::Y => matrix / ohms,
                Parameter::Z => matrix * ohms,
            },
            references: record.port_impedances.clone().unwrap_or_else(stated),
            line: Some(record.line),
        })
    }
}
