//! Builds a design again from its list of parts, and from its NEC deck.

use super::exports::{Matrix, assert_near, assert_same_network, loaded};
use crate::support::{matrix, read};
use serde_json::Value;
use sfm::C64;
use std::collections::HashMap;
use std::f64::consts::{LN_10, TAU};

type Part = HashMap<String, String>;

fn number(part: &Part, column: &str) -> Option<f64> {
    part.get(column)?.parse().ok()
}

pub fn assert_parts_are_placed(parts: &[Part], design: &Value) {
    let ports: Vec<[f64; 3]> = read(&design["ports"]);
    for (port, position) in ports.iter().enumerate() {
        for (axis, expected) in ["x", "y", "z"].iter().zip(position) {
            assert_near(
                "a part's place",
                number(&parts[port], &format!("{axis} (lambda)")).unwrap(),
                *expected,
            );
        }
    }
    let atoms = parts.iter().filter(|part| part["part"] == "atom");
    for (atom, phase) in atoms.zip(design["phases"].as_array().into_iter().flatten()) {
        assert_near(
            "a part's phase",
            -number(atom, "phase (deg)").unwrap().to_radians(),
            read(phase),
        );
    }
}

/// In ohms and under e^{-iωt}; `None` for an open circuit.
fn impedance(part: &Part, hertz: f64) -> Option<C64> {
    let size = |column: &str| number(part, column).filter(|size| *size > 0.0).unwrap();
    let reactance = match &*part["component"] {
        "open" => return None,
        "inductor" => -TAU * hertz * size("inductance (nH)") / 1e9,
        "capacitor" => 1e12 / (TAU * hertz * size("capacitance (pF)")),
        _ => 0.0,
    };
    let resistance = number(part, "resistance (ohm)").unwrap();
    assert!(resistance >= 0.0, "a part does not exist: {part:?}");
    Some(C64::new(resistance, reactance))
}

/// The admittance at each end of a link, if both are driven alike and if they are driven oppositely.
fn even_and_odd(part: &Part, admittance: C64, lines: &Value) -> [C64; 2] {
    let ends = [C64::ZERO, 2.0 * admittance];
    let Some(length) = number(part, "line (lambda)") else { return ends };
    let [impedance, velocity, decibels] =
        ["impedance", "velocity", "attenuation"].map(|name| read::<f64>(&lines[name]));
    let half = C64::new(decibels * LN_10 / 20.0, -TAU / velocity) * length / 2.0;
    ends.map(|end| {
        (half.sinh() / impedance + half.cosh() * end)
            / (half.cosh() + half.sinh() * impedance * end)
    })
}

/// As [`loaded`] gives it, with the fixed loss R_M that is no part.
pub fn network_of_parts(parts: &[Part], design: &Value, ohms: f64) -> Matrix {
    let atoms = parts.iter().filter(|part| part["part"] == "atom").count();
    let (mut admittance, mut has_admittance) = (Matrix::zeros((atoms, atoms)), vec![false; atoms]);
    let mut series = match &design["network"]["resistance"] {
        Value::Null => admittance.clone(),
        fixed => matrix::<f64>(fixed).mapv(C64::from),
    };
    // The links come last, and say how the loads of their atoms are connected.
    for part in parts.iter().rev().filter(|part| part["part"] != "feed") {
        let value = impedance(part, read(&design["frequency"])).map(|value| value / ohms);
        let (a, inverse) =
            (number(part, "number").unwrap() as usize - 1, value.map_or(C64::ZERO, |z| z.inv()));
        let Some(b) = number(part, "to").map(|to| to as usize - 1) else {
            match value.filter(|_| !has_admittance[a]) {
                Some(value) => series[[a, a]] += value,
                None => {
                    (admittance[[a, a]], has_admittance[a]) = (admittance[[a, a]] + inverse, true)
                }
            }
            continue;
        };
        let (sum, [even, odd]) = if part["part"] == "shared" {
            (&mut series, [C64::ZERO, 2.0 * value.unwrap()])
        } else {
            (has_admittance[a], has_admittance[b]) = (true, true);
            (&mut admittance, even_and_odd(part, inverse, &design["network"]["lines"]))
        };
        for (here, there) in [(a, b), (b, a)] {
            sum[[here, here]] += (even + odd) / 2.0;
            sum[[here, there]] += (even - odd) / 2.0;
        }
    }
    loaded(&series, &admittance, &has_admittance)
}

/// `volts` has a row for each feed port and a column for each stream.
pub fn assert_deck_is_of(deck: &str, design: &Value, ohms: f64, network: &Matrix, volts: &Matrix) {
    assert!(deck.lines().all(|card| card.len() <= 80), "a card is too long: {deck}");
    let cards = |name: &str| {
        let fields =
            |card: &str| Vec::from_iter(card.split_whitespace().map(|n| n.parse::<f64>().unwrap()));
        Vec::from_iter(deck.lines().filter_map(|card| card.strip_prefix(name)).map(fields))
    };
    let (ports, wires) = (read::<Vec<[f64; 3]>>(&design["ports"]), cards("GW"));
    let wavelength = 299.792_458 / cards("FR")[0][4];
    assert_eq!(wires.len(), ports.len());
    for (wire, [x, y, z]) in wires.iter().zip(&ports) {
        let middle = |axis: usize| (wire[2 + axis] + wire[5 + axis]) / 2.0 / wavelength;
        // A ground moves the origin of the heights, and may turn them over.
        let height = (middle(2) - wires[0][4] / wavelength).abs();
        let errors = [middle(0) - x, middle(1) - y, height - (z - ports[0][2])];
        assert!(
            errors.iter().all(|error| error.abs() < 1e-4),
            "a wire is not at its port: {wire:?}"
        );
    }

    let (feed, loads) = (volts.nrows(), cards("LD"));
    let load = |port: usize| C64::new(loads[port][4], -loads[port][5]);
    let mut admittance = Matrix::zeros(network.dim());
    let mut series = admittance.clone();
    let mut has_admittance = Vec::from_iter((feed..ports.len()).map(|port| load(port).re >= 1e9));
    // Every wire has the loss and the tuning that the feed's have.
    (0..series.nrows())
        .for_each(|atom| series[[atom, atom]] = (load(feed + atom) - load(0)) / ohms);
    for card in cards("NT") {
        let [a, b] = [card[0], card[2]].map(|tag| tag as usize - 1 - feed);
        (has_admittance[a], has_admittance[b]) = (true, true);
        for (place, field) in [([a, a], 4), ([a, b], 6), ([b, a], 6), ([b, b], 8)] {
            admittance[place] += C64::new(card[field], -card[field + 1]) * ohms;
        }
    }
    // A full card has room for five digits of each number.
    assert_same_network("the deck", &loaded(&series, &admittance, &has_admittance), network, 1e-3);

    let strongest = volts.iter().fold(0.0, |most, v| v.norm().max(most));
    let counts = |(_, voltage): &(usize, C64)| voltage.norm() > 1e-4 * strongest;
    let found =
        cards("EX").into_iter().map(|card| (card[1] as usize - 1, C64::new(card[4], -card[5])));
    let found = Vec::from_iter(found.filter(counts));
    let expected =
        Vec::from_iter(volts.t().indexed_iter().map(|((_, port), v)| (port, *v)).filter(counts));
    let agree = found
        .iter()
        .zip(&expected)
        .all(|(a, b)| a.0 == b.0 && (a.1 - b.1).norm() < 1e-5 * strongest);
    assert!(
        agree && found.len() == expected.len(),
        "the deck's sources are not the row's: {found:?} against {expected:?}"
    );
}
