//! What to build, as CSV: each port's place, and each load's state or component. Signs are those of e^{+jωt}.

use super::csv::text;
use crate::C64;
use crate::linalg::inverse;
use crate::model::{Loads, SPEED_OF_LIGHT};
use crate::number::significant;
use crate::plan::Setup;
use crate::solver::wiring::OPEN;
use crate::solver::{Component, Design, Domain, Job};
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
pub(crate) fn check(job: &Job, setup: &Setup) -> Result<(), String> {
    if job.is_beyond_dense() && job.is_linked() {
        return Err("the circuit of so many linked atoms is too large to list; export a .json file, which has the entries of X".into());
    }
    let has_values = job.network.states.is_some() || job.belief.is_textbook();
    let fault =
        "components in pF and nH need the study's frequency; add `frequency = 28 GHz` to `study`";
    if has_values || setup.frequency.is_some() { Ok(()) } else { Err(fault.into()) }
}

/// A design's own components. Free entries of X become the circuit that has them: the branches of X⁻¹.
fn branches(job: &Job, loads: &Loads, components: &[Component]) -> Result<Branches, String> {
    let mut branches = Branches::new();
    if job.samples.count() > 1 && components.is_empty() && job.is_linked() {
        // Another circuit with the same X at the centre would differ over the band.
        let mut add = |atom: usize, value: C64| {
            branches.entry((atom, atom)).or_insert(("shared", C64::ZERO)).1 += value
        };
        let links = Vec::from_iter(
            loads
                .entries
                .iter()
                .filter(|entry| entry.row != entry.column && entry.impedance != C64::ZERO),
        );
        loads.live().into_iter().for_each(|atom| add(atom, loads.own(atom)));
        links.iter().for_each(|link| {
            [link.place().0, link.place().1].into_iter().for_each(|atom| add(atom, link.impedance))
        });
        branches.extend(
            links
                .iter()
                .map(|link| ((link.place().1, link.place().0), ("shared", -link.impedance))),
        );
        return Ok(branches);
    } else if components.iter().any(|part| part.between.0 != part.between.1) {
        for part in components
            .iter()
            .filter(|part| part.value != 0.0 || part.between.0 == part.between.1 || job.has_lines())
        {
            let own = C64::new(
                part.value.abs() / job.network.quality.unwrap_or(f64::INFINITY),
                part.value,
            );
            let is_circuit = job.domain() == Domain::Susceptance;
            branches.insert(
                part.between,
                if is_circuit { ("link", own.inv()) } else { ("shared", own) },
            );
        }
        return Ok(branches);
    }
    for (atoms, block) in loads.blocks() {
        if let [atom] = atoms[..] {
            branches.insert((atom, atom), ("link", block[[0, 0]]));
            continue;
        }
        let admittance = inverse(&block).ok_or(
            "this network shorts some of its linked atoms, and no list of components makes it",
        )?;
        for ((a, b), entry) in admittance
            .indexed_iter()
            .filter(|((a, b), entry)| a == b || a < b && **entry != C64::ZERO)
        {
            branches.insert(
                (atoms[a], atoms[b]),
                ("link", if a == b { admittance.row(a).sum() } else { -entry }.inv()),
            );
        }
    }
    Ok(branches)
}

pub(crate) fn table(job: &Job, setup: &Setup, design: &Design) -> Result<Vec<u8>, String> {
    let (stack, network) = (job.scene.stack.moved_to(&design.sites), &job.network);
    let (feed, spans, number) =
        (stack.feed_ports(), stack.spans(), |value: f64| significant(value + 0.0, 9));
    let phases = design.tuning.phases();
    let branches = design
        .tuning
        .loads()
        .map_or(Ok(Branches::new()), |loads| branches(job, loads, design.tuning.components()))?;
    // R_M is no part to buy. Among linked atoms no branch has a share of it to leave out.
    let fixed = network.resistance.as_ref().filter(|_| branches.keys().all(|(a, b)| a == b));
    let component = |impedance: C64| {
        let ohms = impedance.conj() * setup.radiation_resistance;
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
        .own_impedance()
        .map(|(_, own)| own - stack.element.reactance)
        .filter(|tuning| tuning.abs() > 1e-9 && phases.is_none());
    let of_kernel = job.scene.matrix.as_ref().map_or(usize::MAX, |own| own.first);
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
                .map(|tuning| ("tuning (ohm)", number(tuning * setup.radiation_resistance))),
        );
        match (atom, &phases) {
            (Some(atom), Some(phases)) => {
                cells.push(("phase (deg)", number(-phases[atom].to_degrees())))
            }
            (Some(atom), None) => {
                let whole = branches.get(&(atom, atom)).map_or(OPEN, |own| own.1);

                let own = fixed
                    .as_ref()
                    .filter(|_| whole != OPEN)
                    .map_or(whole, |fixed| whole - fixed.own(atom));
                let is_own =
                    |impedance: C64| (impedance - own).l1_norm() <= 1e-9 * (1.0 + own.l1_norm());
                let state = network
                    .states
                    .iter()
                    .flat_map(|states| states.list.iter().zip(1..))
                    .find(|(state, _)| is_own(state.impedance));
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
                cells.extend(component(state.map_or(own, |(state, _)| state.impedance)));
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
        cells.iter().find(|own| own.0 == column).map(|own| own.1.clone())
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
