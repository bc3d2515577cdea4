//! The comments in which HFSS gives the true references of data that it has not renormalized.

use super::data::Record;
use super::header::Header;
use super::remarks::{DEFINITION, NOT_RENORMALIZED, PORT_IMPEDANCE, after};
use super::{TouchstoneLine, Version};
use crate::C64;
use crate::files::FileError;
use crate::files::parameters::{Parameter, WaveDefinition};

const RENORMALIZE: &str = "export S parameters renormalized to a resistance, such as 50 ohms";

fn numbers(text: &str) -> Option<Vec<f64>> {
    let values: Vec<f64> =
        text.split_whitespace().map(|word| word.parse().ok()).collect::<Option<_>>()?;
    (!values.is_empty()).then_some(values)
}

/// Gives each record the `! Port Impedance` comment below it, and finds which waves they define.
pub(super) fn read(
    lines: &[TouchstoneLine],
    header: &Header,
    records: &mut [Record],
) -> Result<Option<WaveDefinition>, FileError> {
    let mut waves = None;
    if header.version == Version::Two && header.options.parameter != Parameter::S {
        // Ohms and siemens depend on no reference.
        return Ok(waves);
    }
    let mut warning_line = None;
    let mut lines = lines.iter().peekable();
    while let Some(line) = lines.next() {
        if after(&line.comment, NOT_RENORMALIZED).is_some() {
            warning_line = Some(line.number);
        } else if let Some(rest) = after(&line.comment, DEFINITION) {
            let named = [
                ("travel", WaveDefinition::Travelling),
                ("power", WaveDefinition::Power),
                ("pseudo", WaveDefinition::Pseudo),
            ];
            waves = named
                .into_iter()
                .find(|(name, _)| after(rest, name).is_some())
                .map_or(waves, |(_, waves)| Some(waves));
        } else if let Some(rest) = after(&line.comment, PORT_IMPEDANCE) {
            let fault = |problem: &str| {
                FileError::at(line.number, format!("this `Port Impedance` comment {problem}"))
                    .hint(RENORMALIZE)
            };
            let owner = records.partition_point(|record| record.line <= line.number).checked_sub(1);
            let (record, mut values) = match (owner, numbers(rest)) {
                (None, None) => continue,
                (None, Some(_)) => {
                    return Err(fault("is above the data, so its frequency is unknown"));
                }
                (Some(_), None) if !rest.is_empty() => {
                    return Err(fault("holds more than numbers"));
                }
                (Some(owner), values) => (&mut records[owner], values.unwrap_or_default()),
            };
            while let Some(more) = lines
                .peek()
                .filter(|next| next.code.is_empty())
                .and_then(|next| numbers(&next.comment))
            {
                values.extend(more);
                lines.next();
            }
            let impedances = per_port(&values, header).map_err(|problem| fault(&problem))?;
            if record.port_impedances.replace(impedances).is_some() {
                return Err(fault("is the second for its frequency"));
            }
        }
    }

    let has_some = records.iter().any(|record| record.port_impedances.is_some());
    match (records.iter().find(|record| record.port_impedances.is_none()), warning_line) {
        (Some(record), _) if has_some => Err(FileError::at(
            record.line,
            "this frequency lacks the `Port Impedance` comment that others have",
        )
        .hint(RENORMALIZE)),
        (Some(_), Some(line)) if header.references.is_empty() => Err(FileError::at(
            line,
            "the data is not renormalized, and the file gives no port impedances",
        )
        .hint(RENORMALIZE)),
        _ => Ok(waves),
    }
}

/// HFSS writes one impedance for each port, or for terminal data a whole matrix.
fn per_port(values: &[f64], header: &Header) -> Result<Vec<C64>, String> {
    let n = header.ports;
    let mut impedances: Vec<_> =
        values.as_chunks().0.iter().map(|&[re, im]| C64::new(re, im)).collect();
    if values.len() == 2 * n * n {
        if impedances.iter().enumerate().any(|(at, &z)| !at.is_multiple_of(n + 1) && z != C64::ZERO)
        {
            return Err(
                "couples the references of different ports, which is not supported".to_owned()
            );
        }
        impedances = impedances.into_iter().step_by(n + 1).collect();
    } else if values.len() != 2 * n {
        return Err(format!("has {} numbers, but needs {}", values.len(), 2 * n));
    }
    if impedances.iter().any(|z| !z.is_finite() || *z == C64::default()) {
        return Err("gives an impedance that is zero or not finite".to_owned());
    }
    if header.options.parameter != Parameter::S
        && impedances.iter().any(|&z| z != header.reference(0))
    {
        return Err(
            "differs from the option line, so the scale of the Y or Z data is unclear".to_owned()
        );
    }
    Ok(impedances)
}
