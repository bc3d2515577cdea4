//! Reads the network behind the atoms.

use super::Lowering;
use super::saved::Saved;
use super::states::{self, Scale};
use crate::C64;
use crate::lang::{Converted, Diagnostic, Mismatch, Reader, Scope, Unit, Value};
use crate::linalg::{Cholesky, I, energy};
use crate::model::loads::Entry;
use crate::model::{Loads, Pattern};
use crate::solver::wiring::Lines;
use crate::solver::{Domain, Network};

use std::sync::Arc;

/// `atoms` is `None` if the stack could not be read; the settings are then only checked.
pub(super) fn read(
    lowering: &mut Lowering,
    scope: &Scope,
    atoms: Option<usize>,
    saved: Option<&Saved>,
    scale: Scale,
) -> Network {
    let has_lines = lowering.study.block("lines", "").is_some();
    let mut reader = lowering.single(scope, "network");
    let stated_resistance =
        reader.get("resistance", Value::real(0.0, Unit::One), |value| resistance(value, atoms));
    let stated_loads = reader.stated("reactance", |value| loads(value, atoms, I, -1e12));
    if saved.is_some() && stated_loads.is_some() {
        let error = Diagnostic::new(
            reader.span("reactance"),
            "the loads are given twice: here, and by the saved design",
        )
        .hint("keep one of the two");
        reader.diagnostics.push(error);
    }
    let restored = saved
        .map(|saved| {
            saved.design.loads.restore(
                &saved.design.scenario.scene.stack,
                stated_resistance.as_ref(),
                saved.metric("freedoms").map(|count| count as usize),
            )
        })
        .unwrap_or_default();
    let is_whole = restored.saved.as_ref().is_none_or(|saved| saved.is_whole);
    if let Some(saved) = saved.filter(|saved| !is_whole && !saved.design.loads.wiring().is_empty())
    {
        let message = format!(
            "{} does not say how its components make its loads, so a tolerance acts on the entries of X and its losses count as fixed",
            saved.file
        );
        let warning = Diagnostic::new(saved.block_span, message).hint(
            "state the `resistance` that it was designed with in `network`, or save it again",
        );
        reader.diagnostics.push(warning.warning());
    }
    // A saved network brings its losses along, unless the study describes them itself.
    let is_described = reader.setting("resistance").is_some()
        || (!is_whole && reader.setting("quality").is_some());

    let (study, span, mut doubts) = (reader.scope.study, reader.span("states"), Vec::new());
    let mut read_states =
        |value: &Value| states::read(value, study, scale, &mut doubts).map(Arc::new);
    let states = reader
        .stated("states", |value| value.optional(&mut read_states))
        .unwrap_or(restored.states);
    doubts
        .into_iter()
        .for_each(|doubt| reader.diagnostics.push(Diagnostic { span, ..doubt }.warning()));
    // A saved design's choices hold, unless the study gives it another kind of load.
    let chosen = saved
        .filter(|_| reader.setting("states").is_none())
        .and_then(|saved| saved.design.loads.choices());
    let usual = chosen.unwrap_or_else(|| Network {
        pattern: if states.is_some() { Pattern::Diagonal } else { Pattern::FullLayer },
        ..Network::default()
    });
    let is_circuit = states.is_none() && (has_lines || restored.lines.is_some());
    // Values in one domain mean nothing in the other, and bits belong to their range.
    let domain = reader.choice(
        "sparse_in",
        if is_circuit { Domain::Susceptance } else { usual.domain },
        Domain::WORDS,
    );
    let usual_range = usual.range.filter(|_| domain == usual.domain);
    let usual_bits =
        usual.bits.filter(|_| usual_range.is_some() && reader.setting("range").is_none());
    let or_none = |value: Option<Value>| value.unwrap_or(Value::word("none"));
    let network = Network {
        states,

        pattern: reader.get("pattern", Value::Pattern(usual.pattern), Value::pattern),
        domain,
        range: reader.get(
            "range",
            or_none(usual_range.map(|ends| Value::Range(ends, Unit::One))),
            |value| value.optional(range),
        ),
        bits: reader
            .get(
                "bits",
                or_none(usual_bits.map(|bits| Value::real(bits.into(), Unit::One))),
                |value| value.optional(|value| value.whole(1, 16)),
            )
            .map(|bits| bits as u32),
        quality: reader.get(
            "quality",
            or_none(restored.quality.map(|quality| Value::real(quality, Unit::One))),
            |value| value.optional(|value| value.within(Unit::One, 1e-3, 1e12)),
        ),
        resistance: restored
            .resistance
            .filter(|_| !is_described)
            .or(stated_resistance.map(Arc::new)),
        given: restored.given.or(stated_loads.map(Arc::new)),
        saved: restored.saved,
        ..Network::default()
    };
    let lines = (has_lines || restored.lines.is_some())
        .then(|| read_lines(lowering.single(scope, "lines"), restored.lines, scale.resistance));
    Network { lines: lines.filter(|lines| lines.length > 0.0), ..network }
}

fn range(value: &Value) -> Converted<[f64; 2]> {
    let ends = value.interval(Unit::One)?;
    let within = |&end: &f64| Value::real(end, Unit::One).within(Unit::One, -1e9, 1e9).map(drop);
    ends.iter().try_for_each(within).map(|()| ends)
}

/// `resistance` is R_r in ohms.
fn read_lines(mut reader: Reader, saved: Option<Lines>, resistance: f64) -> Lines {
    let usual = saved.unwrap_or(Lines {
        impedance: 50.0 / resistance,
        velocity: 0.7,
        attenuation: 0.0,
        length: 1.0,
        atoms: Arc::default(),
    });
    let ohms =
        reader.quantity("impedance", usual.impedance * resistance, Unit::Resistance, [1e-3, 1e6]);
    Lines {
        impedance: if reader.setting("impedance").is_some() {
            ohms / resistance
        } else {
            usual.impedance
        },
        velocity: reader.quantity("velocity", usual.velocity, Unit::One, [0.01, 1e12]),
        attenuation: reader.quantity("attenuation", usual.attenuation, Unit::Decibel, [0.0, 100.0]),
        length: reader.quantity("length", usual.length, Unit::One, [0.0, 100.0]),
        atoms: usual.atoms,
    }
}

pub(super) fn resistance(value: &Value, atoms: Option<usize>) -> Converted<Option<Loads>> {
    let is_matrix =
        matches!(value, Value::List(list) if matches!(list.items.first(), Some(Value::List(_))));
    let network = loads(value, atoms, 1.0.into(), if is_matrix { -1e12 } else { 0.0 })?;
    if !network.open().is_empty() {
        return Err(Mismatch::new(
            "a resistance cannot be `open`".into(),
            Some("open an atom in `reactance`".into()),
        ));
    }
    if is_matrix {
        let matrix = network.matrix();
        if Cholesky::shifted(&matrix, 1e-12 * (1.0 + energy(&matrix).sqrt())).is_none() {
            return Err(Mismatch::new(
                "this resistance matrix would supply power".into(),
                Some("R_M must be positive semidefinite".into()),
            ));
        }
    }
    Ok((!network.entries.is_empty()).then_some(network))
}

/// One number for every atom, a list of one for each (or `open`), or a symmetric matrix; times `unit`.
pub(super) fn loads(
    value: &Value,
    atoms: Option<usize>,
    unit: C64,
    least: f64,
) -> Converted<Loads> {
    let number = |value: &Value| value.within(Unit::One, least, 1e12);
    let (mut entries, mut open) = (Vec::new(), Vec::new());
    let size = match value {
        Value::List(list) => {
            for (row, item) in list.items.iter().enumerate() {
                match item {
                    _ if item.is_word("open") => open.push(row),
                    Value::List(cells) if cells.items.len() == list.items.len() => {
                        for (column, cell) in cells.items.iter().enumerate().take(row + 1) {
                            let mirror = list.items[column]
                                .items()
                                .ok()
                                .and_then(|other| other.get(row).cloned());
                            if !mirror.is_some_and(|mirror| mirror.matches(cell)) {
                                let message = format!(
                                    "the matrix is not symmetric at row {}, column {}",
                                    row + 1,
                                    column + 1
                                );
                                return Err(Mismatch::new(
                                    message,
                                    Some("a reciprocal network has a symmetric matrix".into()),
                                ));
                            }
                            entries.push(((row, column), number(cell)?));
                        }
                    }
                    Value::List(_) => {
                        return Err(Mismatch::new(
                            format!(
                                "row {} of the matrix does not have {} entries",
                                row + 1,
                                list.items.len()
                            ),
                            None,
                        ));
                    }
                    _ if list.items.iter().any(|item| matches!(item, Value::List(_))) => {
                        return Err(item.mismatch("a row of the matrix", None));
                    }
                    _ => entries.push(((row, row), number(item)?)),
                }
            }
            list.items.len()
        }
        _ => {
            let (size, each) = (atoms.unwrap_or(0), number(value)?);
            entries.extend((0..size).map(|n| ((n, n), each)));
            size
        }
    };
    let entries = entries
        .into_iter()
        .filter(|(_, value)| *value != 0.0)
        .map(|(place, value)| Entry::new(place, unit * value + C64::default()));
    Ok(Loads::from_entries(size, entries.collect()).with_open(open))
}
