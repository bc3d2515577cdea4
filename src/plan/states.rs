//! Reads the states that a load can take: a list, or a unit cell's table.

use crate::C64;
use crate::files::cells::{self, CellRow, Quantity};
use crate::files::{FileError, frequencies};
use crate::lang::{Converted, Csv, Diagnostic, Mismatch, Unit, Value};
use crate::limits;
use crate::solver::wiring::{OPEN, State, States};
use indexmap::IndexMap;

/// A measured state may seem to have this much gain, as a share of its size, and is then lossless.
const ROUNDING: f64 = 2e-3;

/// What turns a table into impedances in our units.
#[derive(Clone, Copy)]
pub(super) struct Scale<'s> {
    pub frequency: Option<f64>,
    /// Of the other subcarriers, over that.
    pub ratios: &'s [f64],
    /// R_r in ohms.
    pub resistance: f64,
    /// Of an atom.
    pub self_impedance: &'s dyn Fn() -> C64,
}

pub(super) fn read(value: &Value, scale: Scale) -> Converted<States> {
    let states = match value {
        Value::Csv(csv) => {
            of_table(csv, scale).map_err(|error| Diagnostic::in_file(csv.span, &csv.name, error))?
        }
        _ => {
            let state = |(index, impedance): (usize, C64)| State {
                control: (index + 1).to_string(),
                impedance,
                subcarriers: Vec::new(),
            };
            let listed = value.each(|own| listed(own, scale.resistance))?;
            States {
                control: String::new(),
                list: listed.into_iter().enumerate().map(state).collect(),
            }
        }
    };
    if states.list.len() > limits::STATES {
        return Err(Mismatch::limit(format!(
            "these are more than the limit of {} states",
            limits::STATES
        )));
    }
    if states.list.iter().all(|state| state.impedance == states.list[0].impedance) {
        let hint =
            "list two or more, as in `[0.1 - 0.4i, 0.02 + 3.6i]`; a fixed load is a `reactance`";
        return Err(Mismatch::new(
            "these states leave nothing to choose".into(),
            Some(hint.into()),
        ));
    }
    Ok(states)
}

fn listed(value: &Value, resistance: f64) -> Converted<C64> {
    let impedance = match *value {
        _ if value.is_word("open") => return Ok(OPEN),
        // As on a data sheet.
        Value::Number(ohms, Unit::Resistance) => ohms.conj() / resistance,
        _ => value.complex()?,
    };
    if impedance.re < 0.0 || impedance.l1_norm() > 1e12 {
        let hint =
            "a state is a resistance of 0 or more plus i times a reactance, up to 1e12, or `open`";
        return Err(Mismatch::new(
            format!("the state {value} would supply power, or is too large"),
            Some(hint.into()),
        ));
    }
    Ok(impedance + C64::ZERO)
}

fn of_table(csv: &Csv, scale: Scale) -> Result<States, FileError> {
    let (table, reading) = (cells::parse(&csv.text, limits::LIST_ITEMS)?, csv.reading);
    let has_frequencies = table.rows[0].hertz.is_some();
    if table.quantity == Quantity::Impedance && reading.reference.is_some() {
        return Err(FileError::new("it gives impedances, which have no reference")
            .hint("leave out `reference`"));
    } else if !has_frequencies && reading.interpolates.is_some() {
        return Err(FileError::new("it has no frequencies to interpolate between")
            .hint("leave out `interpolate`"));
    }
    let mut curves: IndexMap<&str, Vec<&CellRow>> = IndexMap::new();
    table.rows.iter().for_each(|row| curves.entry(&row.control).or_default().push(row));
    let hertz = match scale.frequency {
        None if let Some(other) =
            table.rows.iter().find(|row| row.hertz != table.rows[0].hertz) =>
        {
            let example = frequencies::text(other.hertz.unwrap_or(1e9));
            return Err(FileError::new("it has several frequencies")
                .hint(format!("choose one in `study`, as in `frequency = {example}`")));
        }
        stated => stated.or(table.rows[0].hertz).filter(|_| has_frequencies).unwrap_or(0.0),
    };

    let ours =
        |value: C64| if reading.is_engineering.unwrap_or(true) { value.conj() } else { value };
    // Power waves (Kurokawa, 1965), which for a real reference are the usual ones.
    let reference = reading
        .reference
        .unwrap_or(Some(50.0.into()))
        .map_or_else(scale.self_impedance, |ohms| ours(ohms) / scale.resistance);
    let impedance = |control: &str, rows: &[&CellRow], hertz: f64| {
        let stored = Vec::from_iter(rows.iter().map(|row| row.hertz.unwrap_or(0.0)));
        let ([low, high], share) =
            frequencies::locate(&stored, hertz, reading.interpolates == Some(true)).map_err(
                |error| FileError {
                    message: format!("where {} is `{control}`, {}", table.control, error.message),
                    ..error
                },
            )?;
        let is_twin = |row: &&&CellRow| {
            [low, high]
                .iter()
                .any(|&own| row.hertz == rows[own].hertz && row.value != rows[own].value)
        };
        if let Some(twin) = rows.iter().find(is_twin) {
            let message =
                format!("{} is `{control}` on another line too, with other values", table.control);
            return Err(FileError::at(twin.line, message).hint("give each state one row at each frequency, and a name of its own in the first column"));
        }
        let value = ours(rows[low].value + (rows[high].value - rows[low].value) * share);
        let (impedance, gain) = match table.quantity {
            Quantity::Impedance => (value / scale.resistance, -value.re / value.l1_norm()),
            Quantity::Reflection => (
                (reference.conj() + value * reference) / (1.0 - value),
                value.norm_sqr().sqrt() - 1.0,
            ),
        };
        if gain > ROUNDING {
            return Err(FileError::at(rows[low].line, "this state would supply power")
                .hint("a resistance is 0 or more, and a reflection at most 1, or 0 dB"));
        }
        Ok(if impedance.l1_norm() <= 1e12 {
            C64::new(impedance.re.max(0.0), impedance.im + 0.0)
        } else {
            OPEN
        })
    };
    // A table of one frequency says no more of a band than a list does.
    let is_swept = table.rows.iter().any(|row| row.hertz != table.rows[0].hertz);
    if is_swept && !scale.ratios.is_empty() && reading.reference == Some(None) {
        return Err(FileError::new("over a band, a table that is referred to the atom itself would count the atom's detuning twice").hint("give it a `reference` in ohms"));
    }
    let state = |(control, rows): (&&str, &Vec<&CellRow>)| {
        let others = scale
            .ratios
            .iter()
            // With the centre among them, a saved design remembers that the table had others.
            .chain(&[1.0])
            .filter(|_| is_swept)
            .map(|&ratio| Ok((ratio, impedance(control, rows, ratio * hertz)?)));
        Ok(State {
            control: control.to_string(),
            impedance: impedance(control, rows, hertz)?,
            subcarriers: others.collect::<Result<_, FileError>>()?,
        })
    };
    Ok(States {
        list: curves.iter().map(state).collect::<Result<_, FileError>>()?,
        control: table.control.clone(),
    })
}
