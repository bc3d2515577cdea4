//! The functions that name a file: `csv` and `file`.

use super::csv::{Csv, Ports};
use super::data_file::{DataFile, Frequencies, Reference};
use super::{Arguments, Checked, Converted, Diagnostic, Span, Study, Unit, Value};
use crate::files::order::ORDERS;
use crate::files::parameters::Parameter;
use crate::files::{arrays, ports};
use crate::limits;
use crate::number::counted;
use std::rc::Rc;

/// `wavelength` gives it in metres, for a metric length at that place.
pub(super) fn csv(
    study: &Study,
    wavelength: &dyn Fn(Span) -> Checked<f64>,
    arguments: &mut Arguments,
) -> Checked<Csv> {
    let (name, span) = (arguments.take("file", Value::text)?, arguments.span);
    let has_arguments = !arguments.rest.is_empty();
    let file = DataFile {
        reference: arguments.optional("reference", reference)?,
        is_engineering: time(arguments)?.unwrap_or(true),
        interpolates: arguments.optional("interpolate", Value::flag)?,
        columns: arguments.optional("columns", |names| names.each(Value::text))?,
        path: study.path(&name, span),
        name,
        ..DataFile::default()
    };
    if arrays::is_array_file(&file.path) {
        return Err(Diagnostic::new(span, format!("{} holds arrays, and is no table", file.name))
            .hint("write `file` in place of `csv`"));
    }
    let text = study.data(&file.name, span, limits::DATA_BYTES)?;
    let table =
        study.inputs.once(&file.path, || ports::parse(&text, limits::LATTICE_PORTS).map(Rc::new));
    let ports = table
        .map_err(|error| Diagnostic::in_file(span, &file.name, error))
        .and_then(|table| in_wavelengths(&table, &file.name, span, wavelength));
    Ok(Csv { file, text, has_arguments, ports, inputs: study.inputs.clone() })
}

pub(super) fn file(study: &Study, arguments: &mut Arguments) -> Checked<DataFile> {
    let name = arguments.take("file", Value::text)?;
    let path = study.path(&name, arguments.span);
    Ok(DataFile {
        is_engineering: time(arguments)?.unwrap_or_else(|| !study.is_export(&path)),
        variable: arguments.optional("variable", Value::text)?,
        order: arguments.optional("order", |value| value.choice(ORDERS))?,
        axes: arguments.optional("axes", Value::text)?,
        kind: arguments.optional("kind", |value| value.choice(Parameter::WORDS))?,
        reference: arguments.optional("reference", reference)?,
        frequencies: arguments.optional("frequencies", frequencies)?,
        interpolates: arguments.optional("interpolate", Value::flag)?,
        columns: None,
        name,
        path,
    })
}

fn time(arguments: &mut Arguments) -> Checked<Option<bool>> {
    arguments.optional("time", |value| value.choice(Value::TIMES))
}

fn reference(value: &Value) -> Converted<Reference> {
    if value.is_word("matched") {
        Ok(Reference::Matched)
    } else {
        value.reference().map(Reference::Ohms)
    }
}

fn frequencies(value: &Value) -> Converted<Frequencies> {
    if let Value::Text(name) = value {
        return Ok(Frequencies::Variable(name.to_string()));
    }
    let hertz = |value: &Value| value.within(Unit::Frequency, 1.0, 1e18);
    value.one_or_more()?.iter().map(hertz).collect::<Converted<_>>().map(Frequencies::Hertz)
}

fn in_wavelengths(
    table: &ports::PortTable,
    name: &str,
    span: Span,
    wavelength: &dyn Fn(Span) -> Checked<f64>,
) -> Checked<Ports> {
    let scale = table
        .unit
        .metres()
        .map_or(Ok(1.0), |metres| wavelength(span).map(|wavelength| metres / wavelength))?;
    let z = table.rows.first().and_then(|row| row.z);
    if let Some(row) = table.rows.iter().find(|row| row.z != z) {
        let message = format!("{name}, line {}: this port has another z than the first", row.line);
        return Err(Diagnostic::new(span, message).hint("a file holds the ports of one plane"));
    }
    let columns = table
        .columns
        .iter()
        .zip('x'..='z')
        .map(|(index, axis)| format!("{axis} is column {}", index + 1));
    let (count, columns) = (counted(table.rows.len(), "port"), Vec::from_iter(columns).join(", "));
    Ok(Ports {
        sites: table.rows.iter().map(|row| [row.x * scale, row.y * scale]).collect(),
        z: z.map(|z| z * scale),
        reading: format!(
            "{count} in the order of its rows; {columns}; lengths in {}",
            table.unit.symbol()
        ),
    })
}
