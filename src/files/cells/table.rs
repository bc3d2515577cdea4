//! Reads a unit cell's table, and says how it was read and what is in doubt.

use super::controls;
use super::header::{self, Column};
use super::layout::{self, Block, Item, name_the_columns};
use super::names::{self, Part, Quantity, Role};
use super::rows::{Rows, Sample};
use crate::files::{FileError, quoted, text};

/// A phase with no unit that spans less than this could be in radians, even if it is unwrapped.
const RADIAN_SPAN: f64 = 20.0;
/// Up to this span it could still be an unwrapped one over many frequencies.
const DOUBTFUL_SPAN: f64 = 90.0;

#[derive(Debug, PartialEq)]
pub(crate) struct CellTable {
    /// The name of what selects a state; `None` if no column does.
    pub control: Option<String>,
    pub quantity: Quantity,
    /// At least one.
    pub states: Vec<CellState>,
    /// Whether the reflection is that of a plane wave at a Floquet port.
    pub is_floquet: bool,
    /// Which column was read as what.
    pub reading: String,
    pub warnings: Vec<FileError>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct CellState {
    /// As written.
    pub control: String,
    /// At least one.
    pub samples: Vec<Sample>,
}

/// Reads decoded text. `columns` names the columns in place of its header.
pub(crate) fn parse(
    text: &str,
    columns: Option<&[String]>,
    max_rows: usize,
) -> Result<CellTable, FileError> {
    let mut rows = Rows::default();
    layout::scan(&text::all_plain(text), columns, |item| match item {
        Item::Block(block) => rows.start(block),
        Item::Row(line, _) if rows.samples.len() >= max_rows => Err(FileError::at(
            line,
            format!("the table has more than the limit of {max_rows} rows"),
        )
        .limit()),
        Item::Row(line, cells) => rows.add(line, cells),
    })?;
    let block =
        rows.first.take().or(rows.latest.take()).expect("a table without a header is refused");
    rows.marks.check(block.separator)?;
    let count = rows.samples.len();
    rows.candidates.values_mut().for_each(|candidate| candidate.fill(count));
    let hertz =
        Vec::from_iter(rows.samples.iter().map(|sample| sample.hertz.unwrap_or(0.0).to_bits()));
    let (chosen, of_rows) = controls::choose(&Vec::from_iter(rows.candidates.values()), &hertz);
    let controls =
        Vec::from_iter(chosen.iter().filter_map(|&index| rows.candidates.get_index(index)));
    let names = Vec::from_iter(controls.iter().map(|(name, _)| name.as_str()));
    let warnings = doubts(&block, &rows, &names)?;

    let mut states: Vec<CellState> = Vec::new();
    for (row, (sample, state)) in
        std::mem::take(&mut rows.samples).into_iter().zip(of_rows).enumerate()
    {
        if state as usize == states.len() {
            let values =
                controls.iter().map(|(_, column)| &*column.values[column.of_rows[row] as usize]);
            let control = Vec::from_iter(values).join(", ");
            let control = if controls.is_empty() { (state + 1).to_string() } else { control };
            states.push(CellState { control, samples: Vec::new() });
        }
        states[state as usize].samples.push(sample);
    }
    let entry = block.header.traces[0].entry.as_ref();
    Ok(CellTable {
        control: (!names.is_empty()).then(|| names.join(", ")),
        quantity: entry.and_then(|entry| entry.quantity).unwrap_or(Quantity::Impedance),
        is_floquet: entry.is_some_and(|entry| {
            ["floquet", "zmax", "zmin"].iter().any(|word| entry.port.contains(word))
        }),
        reading: reading(&block, &names),
        states,
        warnings,
    })
}

/// Refuses a table that could well mean something else, and warns of one that just might.
fn doubts(block: &Block, rows: &Rows, controls: &[&str]) -> Result<Vec<FileError>, FileError> {
    let (header, mut warnings) = (&block.header, Vec::new());
    let fault =
        |message: String| FileError::at(block.line, message).hint(name_the_columns(&header.names));
    let (trace, name) = (&header.traces[0], |index: usize| quoted(&header.names[index]));
    for (name, unit) in &block.other_units {
        let message = format!(
            "the column {} is read as `columns` says, but the file gives it in {}",
            quoted(name),
            quoted(unit)
        );
        warnings.push(
            FileError::at(block.line, message)
                .hint("give it the file's unit in `columns`, or correct the file's header"),
        );
    }
    if let Some([low, high]) = rows.bare_phases.filter(|[low, high]| high - low < DOUBTFUL_SPAN) {
        let span = crate::number::significant(high - low, 3);
        let problem = format!(
            "the phase has no unit and spans only {span}, so it could be in degrees or in radians"
        );
        if high - low < RADIAN_SPAN {
            return Err(fault(problem));
        }
        warnings.push(fault(problem + "; it is read in degrees"));
    }
    for index in header.others().filter(|&index| {
        header.roles[index] == Role::UnclearFrequency && header.frequency.is_none()
    }) {
        let doubt = fault(format!(
            "the column {} could be the frequency, but is not understood",
            name(index)
        ));
        if rows.candidates.get(&header.names[index]).is_some_and(|column| column.values.len() > 1) {
            return Err(doubt);
        }
        warnings.push(doubt);
    }
    let is_whole = trace.columns[0].part == Part::Whole;
    let lacking = match trace.entry {
        _ if trace.is_complete() || is_whole && rows.has_imaginary => None,
        None => Some("a component"),
        Some(_) if is_whole => Some("the imaginary part"),
        Some(_) => Some("the loss"),
    };
    for (index, lacking) in header.others().filter_map(|index| Some((index, lacking?))) {
        let column = rows.candidates.get(&header.names[index]);
        let has_numbers =
            column.is_none_or(|column| header::number_and_unit(&column.values[0]).is_some());
        let is_spare = column.is_some_and(|column| column.values.len() > 1)
            && !controls.contains(&&*header.names[index]);
        let problem = format!(
            "the column {} is not understood, and could be {lacking} of the cell",
            name(index)
        );
        let is_component = |name: &str| trace.entry.is_none() && names::has_unit_of_component(name);
        match header.roles[index] {
            Role::Control if is_component(&header.names[index]) => return Err(fault(problem)),
            Role::Value {
                entry: None,
                part: Part::Capacitance | Part::Inductance | Part::ParallelCapacitance,
                ..
            } => {}
            Role::Control | Role::UnclearFrequency => {}
            _ if !has_numbers => {}
            Role::Unknown if !is_spare => {
                warnings.push(fault(problem + "; it is not read as that"))
            }
            Role::Value { .. } => {
                return Err(fault(format!(
                    "{} and {} are not parts of one parameter, and no other column gives {lacking} of the cell",
                    name(index),
                    name(trace.columns[0].index)
                )));
            }
            _ => return Err(fault(problem)),
        }
    }
    if is_whole && !rows.has_imaginary {
        warnings.push(fault(format!(
            "the column {} has no imaginary parts, and is read as real values",
            name(trace.columns[0].index)
        )));
    }
    const CONDITIONS: [&str; 9] =
        ["wavelength", "lambda", "λ", "theta", "phi", "θ", "inciden", "temp", "dbm"];
    let is_condition =
        |name: &&&str| CONDITIONS.iter().any(|word| name.to_lowercase().contains(word));
    if let Some(name) = controls.iter().find(is_condition).filter(|_| controls.len() > 1) {
        let message = format!(
            "each value of {} makes other states, as if an atom could choose it",
            quoted(name)
        );
        warnings.push(
            FileError::at(block.line, message)
                .hint("keep the rows of one value, or rename it if it is a control"),
        );
    }
    Ok(warnings)
}

/// Says which column was read as what.
fn reading(Block { header, .. }: &Block, controls: &[&str]) -> String {
    let trace = &header.traces[0];
    let described = |column: &Column| {
        let meaning = match column.part {
            Part::Whole => "the value",
            Part::Real if trace.entry.is_none() => "a resistance in series",
            Part::Real => "the real part",
            Part::Imaginary => "the imaginary part",
            Part::Magnitude => "the magnitude",
            Part::Power => "the square of the magnitude",
            Part::Level => "the magnitude in dB",
            Part::Loss => "the loss in dB",
            Part::Phase if column.unit == Some(1.0) => "the phase in radians",
            Part::Phase if column.unit > Some(1.0) => "the phase in units of π",
            Part::Phase => "the phase in degrees",
            Part::Polar => "the magnitude and the phase in degrees",
            Part::Frequency => "the frequency",
            Part::Reference => "the reference",
            Part::ReferenceReactance => "the reference's imaginary part",
            Part::Inductance => "an inductance in series",
            Part::Capacitance => "a capacitance in series",
            Part::ParallelResistance => "a resistance in parallel",
            Part::ParallelCapacitance => "a capacitance in parallel",
        };
        format!("{} is {meaning}", quoted(&header.names[column.index]))
    };
    let used = header.frequency.iter().chain(&trace.columns).chain(&header.reference);
    let mut clauses =
        Vec::from_iter(controls.iter().map(|name| format!("{} names the state", quoted(name))));
    clauses.extend(used.map(described));
    let is_lossless =
        matches!(trace.columns[..], [Column { part: Part::Phase | Part::Imaginary, .. }]);
    clauses.extend(is_lossless.then(|| "there is no loss".to_owned()));
    let unused =
        header.others().map(|index| &*header.names[index]).filter(|name| !controls.contains(name));
    clauses.extend(unused.take(12).map(|name| format!("{} is not used", quoted(name))));
    clauses.join(", ")
}
