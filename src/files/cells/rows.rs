//! Turns the rows of a unit cell's table into numbers.

use super::circuit::Circuit;
use super::controls::Candidate;
use super::header::{self, Column, Trace};
use super::layout::{Block, name_the_columns};
use super::names::{self, Dimension, Part, Role};
use crate::C64;
use crate::files::table::values::DecimalMarks;
use crate::files::{FileError, quoted};
use crate::linalg::portable;
use indexmap::IndexMap;

/// A state at one frequency.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sample {
    pub line: Option<usize>,
    pub hertz: Option<f64>,
    /// A reflection, or an impedance in ohms.
    pub value: C64,
    /// Of a reflection in ohms, if the file gives it.
    pub reference: Option<f64>,
    /// What gives the impedance, in place of `value`.
    pub circuit: Option<Box<Circuit>>,
}

#[derive(Default)]
pub(super) struct Rows {
    /// The first block, once another has followed it.
    pub first: Option<Block>,
    pub latest: Option<Block>,
    pub samples: Vec<Sample>,
    pub candidates: IndexMap<String, Candidate>,
    pub marks: DecimalMarks,
    /// The least and the greatest of the phases that have no unit.
    pub bare_phases: Option<[f64; 2]>,
    pub has_imaginary: bool,
    /// The columns of the latest block that may name states.
    controls: Vec<usize>,
    /// For each trace of the latest block, the frequency that its variation gives.
    trace_hertz: Vec<Option<f64>>,
}

impl Rows {
    pub(super) fn start(&mut self, block: Block) -> Result<(), FileError> {
        let header = &block.header;
        let kind = |block: &Block| {
            let trace = &block.header.traces[0];
            (
                trace.entry.clone(),
                trace.columns.len(),
                block.header.frequency.is_some(),
                block.header.reference.len(),
            )
        };
        if let Some(latest) = self.latest.take() {
            if kind(&latest) != kind(&block) {
                let message =
                    format!("this header names other values than the one on line {}", latest.line);
                return Err(FileError::at(block.line, message)
                    .hint("keep one parameter in the file, with the same columns throughout"));
            }
            self.first.get_or_insert(latest);
        }
        // A lone resistance or capacitance beside a reflection is what selects the state.
        let may_select = |&index: &usize| match &header.roles[index] {
            Role::Value { part: Part::Real, entry: Some(entry), .. } => {
                entry.quantity == Some(names::Quantity::Impedance)
            }
            Role::Value { part, .. } => matches!(
                part,
                Part::Capacitance
                    | Part::Inductance
                    | Part::ParallelCapacitance
                    | Part::ParallelResistance
            ),
            _ => true,
        };
        self.controls = header.others().filter(may_select).collect();
        let frequency = |trace: &Trace| {
            let mut variables = trace.variation.iter().chain(&block.variation);
            let (_, cell) =
                variables.find(|(name, _)| name == "Freq" && header.frequency.is_none())?;
            Some(hertz(cell, None, block.line))
        };
        self.trace_hertz = header
            .traces
            .iter()
            .map(|trace| frequency(trace).transpose())
            .collect::<Result<_, _>>()?;
        self.latest = Some(block);
        Ok(())
    }

    pub(super) fn add(&mut self, line: usize, cells: &[String]) -> Result<(), FileError> {
        let block = self.latest.as_ref().expect("a row follows a header");
        let header = &block.header;
        let of_row = header
            .frequency
            .as_ref()
            .map(|column| hertz(&cells[column.index], column.unit, line))
            .transpose()?;
        let number = |column: &Column| {
            let (cell, name) = (&cells[column.index], &header.names[column.index]);
            column.read(cell).ok_or_else(|| {
                FileError::at(
                    line,
                    format!(
                        "{} in the column {} is not a finite number",
                        quoted(cell),
                        quoted(name)
                    ),
                )
                .hint("write a plain number, with its unit in the header")
            })
        };
        let reference = reference(&header.reference, &number, line)?;
        for (trace, of_trace) in header.traces.iter().zip(&self.trace_hertz) {
            let mut sample = Sample {
                line: Some(line),
                hertz: of_row.or(*of_trace),
                reference,
                ..Sample::default()
            };
            for column in &trace.columns {
                self.marks.note(&cells[column.index], line)?;
            }
            if trace.entry.is_none() {
                sample.circuit = Some(Box::new(circuit(trace, cells, &number, line)?));
            } else {
                sample.value = value(trace, cells, &number, &mut self.bare_phases).map_err(
                    |fault| match fault {
                        Fault::Cell(error) => error,
                        Fault::Negative(index) => {
                            let message = format!(
                                "the column {} has a negative magnitude, so it may be in dB",
                                quoted(&header.names[index])
                            );
                            FileError::at(line, message).hint(name_the_columns(&header.names))
                        }
                    },
                )?;
            }
            self.has_imaginary |= sample.value.im != 0.0;
            let in_columns =
                self.controls.iter().map(|&index| (&header.names[index], &cells[index]));
            let variables =
                trace.variation.iter().chain(&block.variation).map(|(name, value)| (name, value));
            for (name, value) in in_columns.chain(variables) {
                let index = self.candidates.get_index_of(name);
                let index = index.unwrap_or_else(|| {
                    self.candidates.insert_full(name.clone(), Candidate::default()).0
                });
                self.candidates[index].set(self.samples.len(), value);
            }
            if self
                .samples
                .first()
                .is_some_and(|first| first.hertz.is_some() != sample.hertz.is_some())
            {
                return Err(FileError::at(line, "only some of the states have a frequency")
                    .hint("give one to all, or to none"));
            }
            self.samples.push(sample);
        }
        if self.candidates.len() > MOST_CANDIDATES
            || self.candidates.len() * self.samples.len() > MOST_ENTRIES
        {
            let message = format!(
                "the table has more than the limit of {MOST_CANDIDATES} other columns and variables, or of {MOST_ENTRIES} values of them"
            );
            return Err(FileError::at(line, message)
                .hint("leave out those that do not name the states")
                .limit());
        }
        Ok(())
    }
}

const MOST_CANDIDATES: usize = 1000;
const MOST_ENTRIES: usize = 500_000_000;

type Number<'a> = &'a dyn Fn(&Column) -> Result<C64, FileError>;

enum Fault {
    Cell(FileError),
    /// The column with this index holds a negative magnitude.
    Negative(usize),
}

fn value(
    trace: &Trace,
    cells: &[String],
    number: Number,
    bare_phases: &mut Option<[f64; 2]>,
) -> Result<C64, Fault> {
    let (mut sum, mut product) = (None, C64::ONE);
    let mut in_degrees = |phase: f64| {
        let [low, high] = bare_phases.unwrap_or([phase; 2]);
        *bare_phases = Some([low.min(phase), high.max(phase)]);
        portable::polar(1.0, phase.to_radians())
    };
    for column in &trace.columns {
        let (cell, unit) = (&cells[column.index], column.unit.unwrap_or(1.0));
        let polar = header::polar(cell).filter(|parts| {
            column.part == Part::Polar && parts.iter().all(|part| part.is_finite())
        });
        let number = polar.map_or_else(
            || number(column).map_err(Fault::Cell),
            |[size, _]| Ok((size * unit).into()),
        )?;
        match column.part {
            Part::Magnitude | Part::Power | Part::Polar if number.re < 0.0 => {
                return Err(Fault::Negative(column.index));
            }
            Part::Magnitude => product *= number,
            Part::Polar => product *= number * in_degrees(polar.map_or(0.0, |[_, phase]| phase)),
            Part::Power => product *= number.re.sqrt(),
            Part::Level => product *= libm::pow(10.0, number.re / 20.0),
            Part::Loss => product *= libm::pow(10.0, -number.re / 20.0),
            Part::Phase if column.unit.is_none() && !cell.ends_with(['°', 'g', 'd']) => {
                product *= in_degrees(number.re)
            }
            Part::Phase => product *= portable::polar(1.0, number.re),
            Part::Imaginary => sum = Some(sum.unwrap_or(C64::ZERO) + C64::I * number),
            _ => sum = Some(sum.unwrap_or(C64::ZERO) + number),
        }
    }
    Ok(sum.unwrap_or(product))
}

/// R, L and C in series with each other and with the pair of Rp and Cp. An empty cell or a 0 leaves one out.
fn circuit(
    trace: &Trace,
    cells: &[String],
    number: Number,
    line: usize,
) -> Result<Circuit, FileError> {
    let (mut series, mut parallel) = (Vec::new(), Vec::new());
    for column in trace.columns.iter().filter(|column| !matches!(&*cells[column.index], "" | "-")) {
        match (number(column)?.re, column.part) {
            (0.0, _) => {}
            (..0.0, _) => {
                return Err(FileError::at(line, "a component is negative")
                    .hint("give its size, or 0 if there is none"));
            }
            (henries, Part::Inductance) => series.push(Circuit::Inductor(henries)),
            (farads, Part::Capacitance) => series.push(Circuit::Capacitor(farads)),
            (farads, Part::ParallelCapacitance) => parallel.push(Circuit::Capacitor(farads)),
            (ohms, Part::ParallelResistance) => parallel.push(Circuit::Resistor(ohms)),
            (ohms, _) => series.push(Circuit::Resistor(ohms)),
        }
    }
    series.extend((!parallel.is_empty()).then_some(Circuit::Parallel(parallel)));
    Ok(Circuit::Series(series))
}

/// The reference that CST writes beside a reflection.
fn reference(columns: &[Column], number: Number, line: usize) -> Result<Option<f64>, FileError> {
    let part = |wanted| {
        columns
            .iter()
            .find(|column| column.part == wanted)
            .map(|column| Ok(number(column)?.re))
            .transpose()
    };
    match (part(Part::Reference)?, part(Part::ReferenceReactance)?.unwrap_or(0.0)) {
        (Some(ohms), reactance) if ohms <= 0.0 || reactance.abs() > 1e-3 * ohms => {
            Err(FileError::at(line, "the reference is not a positive resistance")
                .hint("export the reflection renormalized to a resistance, such as 50 ohms"))
        }
        (ohms, _) => Ok(ohms),
    }
}

/// A frequency in the unit that follows it, or else in the column's `unit`. With neither it is in hertz, unless
/// it is too low for that.
fn hertz(cell: &str, unit: Option<f64>, line: usize) -> Result<f64, FileError> {
    let hertz = match header::number_and_unit(cell) {
        Some((number, Some((Dimension::Frequency, size)))) => Some(number * size),
        Some((number, None)) => {
            unit.or((number.re >= 1e6).then_some(1.0)).map(|size| number * size)
        }
        _ => None,
    };
    hertz
        .filter(|hertz| hertz.im == 0.0 && hertz.re > 0.0 && hertz.re.is_finite())
        .map(|hertz| hertz.re)
        .ok_or_else(|| {
            FileError::at(line, format!("{} is not a frequency with a known unit", quoted(cell)))
                .hint("write a number, under a header such as `frequency (GHz)`")
        })
}
