//! Reads the states that a load can take: impedances, circuits and files, alone or in a list.

use super::state_files;
use crate::C64;
use crate::files::cells::{CellState, CellTable, Circuit, Quantity, Sample};
use crate::files::{FileError, frequencies};
use crate::lang::{
    Converted, DataFile, Diagnostic, Mismatch, Propagation, Reference, Study, Unit, Value,
    time_clause,
};
use crate::limits;
use crate::linalg::portable;
use crate::number::{counted, significant};
use crate::solver::wiring::{OPEN, State, States};

/// Rounding may give a state this much gain, as a share of its size. It is then lossless.
const ROUNDING: f64 = 2e-3;
/// An analyser's calibration may give a reflection this much gain, in dB. It is then lossless, with a warning.
const CALIBRATION: f64 = 0.5;
/// The impedance of a plane wave in free space, in ohms.
const FREE_SPACE: f64 = 376.73;

/// What turns a table into impedances in our units.
#[derive(Clone, Copy)]
pub(super) struct Scale<'s> {
    pub frequency: Option<f64>,
    /// The frequencies of the other subcarriers, over the centre's.
    pub ratios: &'s [f64],
    /// R_r in ohms.
    pub resistance: f64,
    /// Gives an atom's self-impedance.
    pub self_impedance: &'s dyn Fn() -> C64,
}

/// `warnings` have no place yet.
pub(super) fn read(
    value: &Value,
    study: &Study,
    scale: Scale,
    warnings: &mut Vec<Diagnostic>,
) -> Converted<States> {
    let items = value.one_or_more()?;
    let mut states = States { control: String::new(), list: Vec::new() };
    for item in items.iter() {
        let (file, text) = match item {
            &Value::Phases(count) => {
                states.list.extend(evenly_spaced(count, (scale.self_impedance)()));
                continue;
            }
            Value::Csv(csv) => (&csv.file, Some(&*csv.text)),
            Value::Channel(Propagation::File(file)) => (&**file, None),
            _ => {
                states.list.push(listed(item, (states.list.len() + 1).to_string(), scale)?);
                continue;
            }
        };
        let in_file = |error| Diagnostic::in_file(None, &file.name, error);
        let table = state_files::read(study, file, text).map_err(in_file)?;
        let mut reader = TableReader::new(&table, file, scale).map_err(in_file)?;
        for state in table.states.iter().take(limits::STATES + 1) {
            let control = match (items.len(), table.states.len()) {
                (1, _) => state.control.clone(),
                (_, 1) => file.name.clone(),
                _ => format!("{}: {}", file.name, state.control),
            };
            states.list.push(State { control, ..reader.state(state).map_err(in_file)? });
        }
        states.control =
            if items.len() > 1 { "file" } else { table.control.as_deref().unwrap_or("row") }.into();
        study.inputs.note(&file.name, reader.reading());
        warnings
            .extend(reader.warnings.into_iter().map(|(topic, doubt)| in_file(doubt).about(topic)));
        if states.list.len() > limits::STATES {
            break;
        }
    }
    if states.list.len() > limits::STATES {
        return Err(Mismatch::limit(format!(
            "these are more than the limit of {} states",
            limits::STATES
        )));
    }
    if states.list.iter().all(|state| state.impedance == states.list[0].impedance) {
        let hint = match states.control.is_empty() {
            true => {
                "list two or more, as in `[0.1 - 0.4i, 0.02 + 3.6i]`; a fixed load is a `reactance`"
            }
            false => {
                "give a file for each state, as in `[file(\"off.s1p\"), file(\"on.s1p\")]`, or a table with a column that tells its states apart"
            }
        };
        return Err(Mismatch::new(
            "these states leave nothing to choose".into(),
            Some(hint.into()),
        ));
    }
    Ok(states)
}

/// The lossless loads with which an `atom` of this self-impedance Z reflects with the phases 2πk/`count`.
/// The load M reflects (M − Z*)/(M + Z), so the phase θ needs the reactance Re Z cot(θ/2) − Im Z, and 0 an open circuit.
fn evenly_spaced(count: usize, atom: C64) -> impl Iterator<Item = State> {
    (0..count).map(move |k| {
        let turn = k as f64 / count as f64;
        let reactance = atom.re * libm::tan(std::f64::consts::PI * (0.5 - turn)) - atom.im;
        State {
            control: format!("{}°", significant(360.0 * turn, 6)),
            impedance: if k == 0 { OPEN } else { C64::new(0.0, reactance) },
            subcarriers: Vec::new(),
        }
    })
}

fn listed(value: &Value, control: String, scale: Scale) -> Converted<State> {
    let fixed = |impedance| State { control: control.clone(), impedance, subcarriers: Vec::new() };
    let impedance = match *value {
        _ if value.is_word("open") => return Ok(fixed(OPEN)),
        Value::Circuit(_) | Value::Number(_, Unit::Capacitance | Unit::Inductance) => {
            let state = scale.of_circuit(&value.circuit()?, scale.frequency);
            return state
                .map(|state| State { control, ..state })
                .map_err(|error| Mismatch::new(error.message, error.hint));
        }
        // Ohms are under e^{+jωt}, as on a data sheet.
        Value::Number(ohms, Unit::Resistance) => ohms.conj() / scale.resistance,
        Value::Text(ref name) => {
            return Err(
                value.mismatch("a state", format!("to read a file, write `file(\"{name}\")`"))
            );
        }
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
    Ok(fixed(impedance + C64::ZERO))
}

/// Without the gain that rounding leaves, and open if it is huge.
fn passive(impedance: C64) -> C64 {
    if impedance.l1_norm() <= 1e12 {
        C64::new(impedance.re.max(0.0), impedance.im + 0.0)
    } else {
        OPEN
    }
}

impl Scale<'_> {
    /// The state whose impedance `at` gives for each frequency over the centre's.
    fn swept(&self, mut at: impl FnMut(f64) -> Result<C64, FileError>) -> Result<State, FileError> {
        let impedance = at(1.0)?;
        // With the centre among them, a saved design remembers that the state has other values elsewhere.
        let subcarriers = self.ratios.iter().chain(&[1.0]).map(|&ratio| Ok((ratio, at(ratio)?)));
        Ok(State {
            control: String::new(),
            impedance,
            subcarriers: subcarriers.collect::<Result<_, FileError>>()?,
        })
    }

    fn of_circuit(&self, circuit: &Circuit, centre: Option<f64>) -> Result<State, FileError> {
        let centre = centre.ok_or_else(|| {
            FileError::new("an inductor or a capacitor needs the study's frequency")
                .hint("state it in `study`, as in `frequency = 28 GHz`")
        })?;
        self.swept(|ratio| {
            Ok(circuit
                .impedance(ratio * centre)
                .map_or(OPEN, |ohms| passive(ohms.conj() / self.resistance)))
        })
    }
}

/// Turns the states of one file into impedances in R_r, under e^{-iωt}.
struct TableReader<'r> {
    table: &'r CellTable,
    file: &'r DataFile,
    scale: Scale<'r>,
    /// The study's frequency, or else the table's only one.
    centre: Option<f64>,
    /// Whether the table has several frequencies.
    is_swept: bool,
    /// The reference of samples that bring none.
    usual_ohms: f64,
    /// The atom's self-impedance, if the reflections are referred to it.
    matched: Option<C64>,
    /// Each with its topic.
    warnings: Vec<(&'static str, FileError)>,
}

impl<'r> TableReader<'r> {
    fn new(table: &'r CellTable, file: &'r DataFile, scale: Scale<'r>) -> Result<Self, FileError> {
        let first = &table.states[0].samples[0];
        let other = table
            .states
            .iter()
            .flat_map(|state| &state.samples)
            .find(|sample| sample.hertz != first.hertz);
        let is_matched = file.reference == Some(Reference::Matched);
        let refusal = |message: &str, hint: &str| Err(FileError::new(message).hint(hint));
        if table.quantity == Quantity::Impedance && file.reference.is_some() {
            return refusal(
                "it gives impedances, which have no reference",
                "leave out `reference`",
            );
        } else if first.hertz.is_none() && file.interpolates.is_some() {
            return refusal(
                "it has no frequencies to interpolate between",
                "leave out `interpolate`",
            );
        } else if first.circuit.is_some() && !file.is_engineering {
            return refusal(
                "it gives components, which have no time convention",
                "leave out `time`",
            );
        } else if first.circuit.is_some() && other.is_some() {
            return refusal(
                "it gives components at several frequencies",
                "give each state one row, or give its impedance as `R (ohm)` and `X (ohm)`",
            );
        } else if let (None, Some(other)) = (scale.frequency, other) {
            let example = frequencies::text(other.hertz.unwrap_or(1e9));
            return refusal(
                "it has several frequencies",
                &format!("choose one in `study`, as in `frequency = {example}`"),
            );
        } else if other.is_some() && !scale.ratios.is_empty() && is_matched {
            return refusal(
                "over a band, a table that is referred to the atom itself would count the atom's detuning twice",
                "give it a `reference` in ohms",
            );
        }
        const TOPICS: [&str; 4] = ["table 1", "table 2", "table 3", "table 4"];
        let mut warnings = Vec::from_iter(TOPICS.into_iter().zip(table.warnings.iter().cloned()));
        let is_floquet = table.is_floquet && table.quantity == Quantity::Reflection;
        if is_floquet && file.reference.is_none() && first.reference.is_none() {
            let message = format!(
                "it gives the reflection at a Floquet port, which is taken to have the {FREE_SPACE} Ω of free space"
            );
            let hint = "state its `reference`: `matched` gives each atom the cell's phase and loss, and `376.73 ohm` makes the cell's surface impedance the atom's load";
            warnings.push(("reference", FileError::new(message).hint(hint)));
        }
        Ok(Self {
            centre: scale.frequency.or(first.hertz),
            is_swept: other.is_some(),
            usual_ohms: if is_floquet { FREE_SPACE } else { 50.0 },
            matched: is_matched.then(scale.self_impedance),
            table,
            file,
            scale,
            warnings,
        })
    }

    fn state(&mut self, state: &CellState) -> Result<State, FileError> {
        let (scale, centre) =
            (self.scale, self.centre.filter(|_| state.samples[0].hertz.is_some()).unwrap_or(0.0));
        if let Some(circuit) = &self.neighbours(state, centre)?.0[0].circuit {
            scale.of_circuit(circuit, self.centre)
        } else if self.is_swept {
            scale.swept(|ratio| self.impedance(state, ratio * centre))
        } else {
            // A table of one frequency says no more of a band than a list does.
            Ok(State {
                control: String::new(),
                impedance: self.impedance(state, centre)?,
                subcarriers: Vec::new(),
            })
        }
    }

    /// The samples on either side of `hertz`, and the share of the way from the first to the second.
    fn neighbours<'s>(
        &self,
        state: &'s CellState,
        hertz: f64,
    ) -> Result<([&'s Sample; 2], f64), FileError> {
        let CellState { control, samples } = state;
        let stored = Vec::from_iter(samples.iter().map(|sample| sample.hertz.unwrap_or(0.0)));
        let (indices, share) =
            frequencies::locate(&stored, hertz, self.file.interpolates == Some(true)).map_err(
                |error| match &self.table.control {
                    Some(name) => FileError {
                        message: format!("where {name} is `{control}`, {}", error.message),
                        ..error
                    },
                    None => error,
                },
            )?;
        let pair = indices.map(|index| &samples[index]);
        let is_twin = |other: &&Sample| {
            pair.iter().any(|used| {
                other.hertz == used.hertz
                    && (other.value, &other.circuit) != (used.value, &used.circuit)
            })
        };
        let Some(twin) = samples.iter().find(is_twin) else { return Ok((pair, share)) };
        let message = match &self.table.control {
            Some(name) => format!("{name} is `{control}` on another line too, with other values"),
            None => "it has several values at one frequency, and no column tells its states apart"
                .into(),
        };
        Err(FileError { line: twin.line, ..FileError::new(message) }.hint(
            "give each state one row at each frequency, and a name of its own in the first column",
        ))
    }

    fn impedance(&mut self, state: &CellState, hertz: f64) -> Result<C64, FileError> {
        let ([low, high], share) = self.neighbours(state, hertz)?;
        let [from, to] = [low, high].map(|sample| portable::norm(sample.value));
        let step = portable::norm(high.value - low.value) / from.max(to);
        if let Some(doubt) =
            frequencies::coarse_step([low, high].map(|sample| sample.hertz.unwrap_or(0.0)), step)
        {
            self.warnings.push(("step", FileError { line: low.line, ..doubt }));
        }
        let is_reflection = self.table.quantity == Quantity::Reflection;
        let value = if is_reflection && share > 0.0 && from * to > 0.0 {
            // A straight line between two lossless reflections would have loss.
            let turn = portable::arg(high.value * low.value.conj());
            low.value * portable::polar(1.0 + (to / from - 1.0) * share, turn * share)
        } else {
            low.value + (high.value - low.value) * share
        };
        let (is_engineering, resistance) = (self.file.is_engineering, self.scale.resistance);
        let ours = |value: C64| if is_engineering { value.conj() } else { value };
        let (mut value, size) = (ours(value), value.norm_sqr().sqrt());
        let gain = if is_reflection { size - 1.0 } else { -value.re / value.l1_norm() };
        if gain > ROUNDING || !value.is_finite() {
            let (at_line, decibels) = (
                |message: String| FileError { line: low.line, ..FileError::new(message) },
                20.0 * libm::log10(size),
            );
            if !(is_reflection && decibels <= CALIBRATION) {
                return Err(at_line("this state would supply power".into())
                    .hint("a resistance is 0 or more, and a reflection at most 1, or 0 dB"));
            }
            let message = format!(
                "this state has a gain of {} dB, and is read as lossless",
                significant(decibels, 2)
            );
            self.warnings.push(("gain", at_line(message).hint("a measurement can be off by so much; if it is none, check the sign of the level")));
            value /= size;
        }
        if !is_reflection {
            return Ok(passive(value / resistance));
        }
        let ohms = match (self.file.reference, low.reference.zip(high.reference)) {
            (Some(Reference::Ohms(ohms)), _) => ohms,
            (_, Some((low, high))) => (low + (high - low) * share).into(),
            _ => self.usual_ohms.into(),
        };
        // Power waves (Kurokawa, 1965), which for a real reference are the usual ones.
        let reference = self.matched.unwrap_or(ours(ohms) / resistance);
        Ok(passive((reference.conj() + value * reference) / (1.0 - value)))
    }

    fn reading(&self) -> [String; 4] {
        let first = &self.table.states[0].samples[0];
        let values = match (self.table.quantity, self.file.reference, first.reference) {
            _ if first.circuit.is_some() => "components".into(),
            (Quantity::Impedance, ..) => "impedances in ohms".into(),
            (_, Some(Reference::Matched), _) => {
                "reflections, referred to the atom's impedance".into()
            }
            (_, Some(stated), _) => format!("reflections, referred to {stated}"),
            (_, None, Some(ohms)) => {
                format!("reflections, referred to the file's {} Ω", significant(ohms, 5))
            }
            _ => format!("reflections, referred to {} Ω", self.usual_ohms),
        };
        let time = if first.circuit.is_some() {
            String::new()
        } else {
            time_clause(self.file.is_engineering)
        };
        [counted(self.table.states.len(), "state"), values, self.table.reading.clone(), time]
    }
}
