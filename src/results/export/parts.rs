//! What to build, as CSV: each port's place, and each load's state or component. Signs are those of e^{+jωt}.

use super::csv::text;
use super::ohms::radiation_resistance;
use crate::C64;
use crate::linalg::inverse;
use crate::model::{Loads, SPEED_OF_LIGHT};
use crate::number::significant;
use crate::plan::Setup;
use crate::solver::wiring::OPEN;
use crate::solver::{Component, Design, Domain, Problem, Tuning};
use std::collections::BTreeMap;
use std::f64::consts::TAU;

#[rustfmt::skip]
const COLUMNS: [&str; 20] = [
    "part", "plane", "number", "to", "x (lambda)", "y (lambda)", "z (lambda)", "x (mm)", "y (mm)", "z (mm)",
    "state", "control", "phase (deg)", "resistance (ohm)", "reactance (ohm)", "component", "capacitance (pF)", "inductance (nH)", "tuning (ohm)", "line (lambda)",
];

/// An impedance at one atom or on one link, by its atoms, with how it is connected.
type Branches = BTreeMap<(usize, usize), (&'static str, C64)>;

/// Whether the study says enough.
pub(crate) fn check(problem: &Problem, setup: &Setup) -> Result<(), String> {
    if problem.is_beyond_dense() && problem.is_linked() {
        return Err("the circuit of so many linked atoms is too large to list; export a .json file, which has the entries of X".into());
    }
    let has_values = problem.network.states.is_some() || problem.belief.is_textbook();
    let fault =
        "components in pF and nH need the study's frequency; add `frequency = 28 GHz` to `study`";
    if has_values || setup.frequency.is_some() { Ok(()) } else { Err(fault.into()) }
}

/// A design's components. Free entries of X become the circuit that has them: the branches of X⁻¹.
/// The fixed loss R_M is no part to buy, and is left out.
fn branches(
    problem: &Problem,
    loads: &Loads,
    components: &[Component],
) -> Result<Branches, String> {
    let (network, mut branches) = (&problem.network, Branches::new());
    let part = |value: f64| C64::new(value.abs() / network.quality.unwrap_or(f64::INFINITY), value);
    if components.iter().any(|part| part.between.0 != part.between.1) {
        for &Component { between, value } in components {
            if value != 0.0 || between.0 == between.1 || problem.has_lines() {
                let branch = match problem.domain() {
                    Domain::Susceptance => ("link", part(value).inv()),
                    Domain::Reactance => ("shared", part(value)),
                };
                branches.insert(between, branch);
            }
        }
        return Ok(branches);
    }
    let mut loads = loads.clone();
    for entry in &mut loads.entries {
        entry.impedance -= network.resistance.as_ref().map_or(C64::ZERO, |r| r.at(entry.place()));
    }
    for (atoms, block) in loads.blocks() {
        if let [atom] = atoms[..] {
            branches.insert((atom, atom), ("link", block[[0, 0]]));
            continue;
        }
        // Another circuit with the same X at the centre would differ over a band, or in its losses.
        let is_shared = problem.samples.count() > 1 || network.quality.is_some();
        let matrix = if is_shared { Some(block) } else { inverse(&block) }.ok_or(
            "this network shorts some of its linked atoms, and no list of components makes it",
        )?;
        for ((a, b), entry) in
            matrix.indexed_iter().filter(|((a, b), entry)| a == b || a < b && entry.im != 0.0)
        {
            let value = part(if a == b { matrix.row(a).sum().im } else { -entry.im });
            let branch = if is_shared { ("shared", value) } else { ("link", value.inv()) };
            branches.insert((atoms[a], atoms[b]), branch);
        }
    }
    Ok(branches)
}

pub(crate) fn table(problem: &Problem, setup: &Setup, design: &Design) -> Result<Vec<u8>, String> {
    let (stack, network) = (problem.scene.stack.moved_to(&design.sites), &problem.network);
    let (feed, spans, number) =
        (stack.feed_ports(), stack.spans(), |value: f64| significant(value + 0.0, 9));
    if let Tuning::Susceptances(_) = design.tuning {
        return Err("an ideal surface with links has no parts to list; export a .npz or .mat file, which has its `Theta`".into());
    }
    let phases = design.tuning.phases();
    let branches = design.tuning.loads().map_or(Ok(Branches::new()), |loads| {
        branches(problem, loads, design.tuning.components())
    })?;
    let resistance = radiation_resistance(problem, setup);
    let component = |impedance: C64| {
        let ohms = impedance.conj() * resistance;
        let kind = match ohms.im {
            _ if !ohms.is_finite() || impedance == OPEN => {
                return vec![("component", "open".into())];
            }
            0.0 => {
                if ohms.re == 0.0 {
                    "short"
                } else {
                    "resistor"
                }
            }
            ..0.0 => "capacitor",
            _ => "inductor",
        };
        let size = setup.frequency.filter(|_| ohms.im != 0.0).map(|hertz| match ohms.im {
            ..0.0 => ("capacitance (pF)", number(-1e12 / (TAU * hertz * ohms.im))),
            _ => ("inductance (nH)", number(1e9 * ohms.im / (TAU * hertz))),
        });
        let cells = [
            ("resistance (ohm)", number(ohms.re)),
            ("reactance (ohm)", number(ohms.im)),
            ("component", kind.into()),
        ];
        cells.into_iter().chain(size).collect()
    };

    // A wire that is not left at its own reactance has a fixed part in series. A file's matrix has none.
    let tuning = stack
        .element
        .profile
        .radiator()
        .self_impedance()
        .map(|(_, untuned)| untuned - stack.element.reactance)
        .filter(|tuning| tuning.abs() > 1e-9 && phases.is_none());
    let of_kernel = problem.scene.matrix.as_ref().map_or(usize::MAX, |matrix| matrix.first);
    let mut rows = Vec::new();
    for (port, position) in stack.positions().into_iter().enumerate() {
        let (plane, atom) =
            (spans.partition_point(|span| span.end <= port), port.checked_sub(feed));
        let part = if atom.is_some() { "atom" } else { "feed" };
        let mut cells = vec![
            ("part", part.into()),
            ("plane", text(&setup.plane_names[plane])),
            ("number", (atom.unwrap_or(port) + 1).to_string()),
        ];
        cells.extend(COLUMNS[4..7].iter().copied().zip(position.map(number)));
        let metric = setup
            .frequency
            .map(|hertz| position.map(|length| number(length * 1e3 * SPEED_OF_LIGHT / hertz)));
        cells.extend(COLUMNS[7..10].iter().copied().zip(metric.into_iter().flatten()));
        cells.extend(
            tuning
                .filter(|_| port < of_kernel)
                .map(|tuning| ("tuning (ohm)", number(tuning * resistance))),
        );
        match (atom, &phases) {
            (Some(atom), Some(phases)) => {
                cells.push(("phase (deg)", number(-phases[atom].to_degrees())))
            }
            (Some(atom), None) => {
                let load = branches.get(&(atom, atom)).map_or(OPEN, |branch| branch.1);
                let is_load =
                    |impedance: C64| (impedance - load).l1_norm() <= 1e-9 * (1.0 + load.l1_norm());
                let state = network
                    .states
                    .iter()
                    .flat_map(|states| states.list.iter().zip(1..))
                    .find(|(state, _)| is_load(state.impedance));
                if let Some((state, index)) = state {
                    cells.push(("state", format!("{index}")));
                    let control = if state.control.parse::<f64>().is_ok() {
                        state.control.clone()
                    } else {
                        text(&state.control)
                    };
                    cells.extend(
                        network
                            .states
                            .iter()
                            .filter(|states| !states.control.is_empty())
                            .map(|_| ("control", control.clone())),
                    );
                }
                cells.extend(component(state.map_or(load, |(state, _)| state.impedance)));
            }
            (None, _) => {}
        }
        rows.push(cells);
    }
    for (&(a, b), &(kind, impedance)) in branches.iter().filter(|((a, b), _)| a != b) {
        let ends =
            [("part", kind.into()), ("number", (a + 1).to_string()), ("to", (b + 1).to_string())];
        let line =
            network.lines.as_ref().map(|lines| ("line (lambda)", number(lines.span((a, b)))));
        rows.push(ends.into_iter().chain(component(impedance)).chain(line).collect());
    }

    let cell = |cells: &[(&str, String)], column: &str| {
        cells.iter().find(|cell| cell.0 == column).map(|cell| cell.1.clone())
    };
    let columns = Vec::from_iter(
        COLUMNS.into_iter().filter(|column| rows.iter().any(|cells| cell(cells, column).is_some())),
    );
    let name = |column: &&str| {
        network
            .states
            .as_ref()
            .filter(|_| *column == "control")
            .map_or(column.to_string(), |states| format!("control: {}", states.control))
    };
    let records = rows.iter().map(|cells| {
        Vec::from_iter(columns.iter().map(|column| cell(cells, column).unwrap_or_default()))
    });
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written = [columns.iter().map(name).collect()]
        .into_iter()
        .chain(records)
        .try_for_each(|record| writer.write_record(record));
    written.map_err(|error| error.to_string())?;
    writer.into_inner().map_err(|error| error.to_string())
}
