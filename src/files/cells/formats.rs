//! A load's states from the files that are no tables: Touchstone and arrays.

use super::names::Quantity;
use super::rows::Sample;
use super::table::{CellState, CellTable};
use crate::C64;
use crate::files::FileError;
use crate::files::parameters::{Parameter, WaveDefinition};
use crate::files::touchstone::Touchstone;
use ndarray::ArrayView2;

fn table(
    quantity: Quantity,
    states: impl Iterator<Item = Vec<Sample>>,
    reading: String,
) -> CellTable {
    let state = |(samples, number): (_, usize)| CellState { control: number.to_string(), samples };
    let states = states.zip(1..).map(state).collect();
    CellTable { control: None, quantity, states, is_floquet: false, reading, warnings: Vec::new() }
}

/// The one state in a file of one port.
pub(crate) fn of_touchstone(file: &Touchstone) -> Result<CellTable, FileError> {
    let (mut samples, mut kind) = (Vec::new(), Parameter::S);
    let mut warnings = Vec::from_iter(file.doubt.clone());
    for (index, hertz) in file.frequencies().into_iter().enumerate() {
        let parameters = file.parameters(index)?;
        let &[reference] = &parameters.references[..] else {
            return Err(FileError::new(format!(
                "it has {} ports, and a load has one",
                parameters.references.len()
            ))
            .hint("export the load with its other ports ended as they are in the cell"));
        };
        kind = parameters.kind;
        let impedance = || {
            Ok::<_, FileError>(
                parameters.impedance(file.waves.unwrap_or(WaveDefinition::Travelling))?[[0, 0]],
            )
        };
        let value = match kind {
            Parameter::S if reference.im == 0.0 => parameters.matrix[[0, 0]],
            // For a real reference all definitions of the waves agree.
            Parameter::S => {
                impedance().map(|ohms| (ohms - reference.re) / (ohms + reference.re))?
            }
            _ => impedance()?,
        };
        if kind == Parameter::S
            && file.waves.is_none()
            && reference.im.abs() > 1e-3 * reference.re
            && warnings.is_empty()
        {
            warnings.push(FileError::new("it has a complex reference and does not say which waves that defines, so it is read as travelling waves")
                .hint("export it renormalized to a resistance, such as 50 ohms"));
        }
        let reference = (kind == Parameter::S).then_some(reference.re);
        samples.push(Sample {
            line: parameters.line,
            hertz: Some(hertz),
            value,
            reference,
            circuit: None,
        });
    }
    let quantity = if kind == Parameter::S { Quantity::Reflection } else { Quantity::Impedance };
    Ok(CellTable {
        warnings,
        ..table(quantity, [samples].into_iter(), format!("Touchstone's {kind:?} parameter"))
    })
}

/// `values` are states × frequencies, and `reading` says where they come from.
pub(crate) fn of_array(
    values: ArrayView2<C64>,
    kind: Option<Parameter>,
    hertz: Option<&[f64]>,
    reading: String,
) -> Result<CellTable, FileError> {
    let doubt = match kind {
        None if values.iter().all(|value| value.norm_sqr() < 1.2) => {
            Some("none of its values is much above 1")
        }
        None if values.iter().all(|value| value.im == 0.0) => Some("its values are all real"),
        _ => None,
    };
    if let Some(doubt) = doubt {
        return Err(FileError::new(format!("{doubt}, so they may be no impedances in ohms"))
            .hint("save complex values, and say what they are with `kind = scattering`, `admittance` or `impedance`"));
    }
    let sample = |(index, &value): (usize, &C64)| Sample {
        hertz: hertz.map(|hertz| hertz[index]),
        value: match kind {
            Some(Parameter::Y) if value == C64::ZERO => C64::new(0.0, 1e100),
            Some(Parameter::Y) => value.inv(),
            _ => value,
        },
        ..Sample::default()
    };
    let quantity =
        if kind == Some(Parameter::S) { Quantity::Reflection } else { Quantity::Impedance };
    let reading =
        if kind == Some(Parameter::Y) { reading + ", of admittances in siemens" } else { reading };
    Ok(table(
        quantity,
        values.rows().into_iter().map(|row| row.iter().enumerate().map(sample).collect()),
        reading,
    ))
}
