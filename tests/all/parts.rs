//! The list of what to build.

use crate::support::{Folder, SMALL, distance, matrix, solved};
use ndarray::Array2;
use sfm::C64;
use std::collections::HashMap;

fn parts(folder: &Folder) -> Vec<HashMap<String, String>> {
    folder.sfm(&["export", "s.sfm", "parts.csv", "--network"]).exits(0);
    csv::Reader::from_path(folder.path("parts.csv"))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

#[test]
fn the_listed_capacitors_and_inductors_make_the_designs_network() {
    for network in [
        "diagonal",
        "tree",
        "full_layer, range = -6..5, quality = 40",
        "vertical, sparse_in = susceptance, quality = 40",
    ] {
        let study = SMALL.replace("pattern = wiring", &format!("pattern = {network}"));
        let folder = Folder::with(
            &(study
                + "study { frequency = 2 GHz, drops = 1 }\nelement { radiation_resistance = 70 ohm }"),
        );
        let (rows, omega) = (parts(&folder), std::f64::consts::TAU * 2e9);
        let is_shared = rows.iter().any(|row| row["part"] == "shared");
        let mut sum = Array2::<C64>::zeros((8, 8));
        for row in rows.iter().filter(|row| row["part"] != "feed") {
            let number = |column: &str| row.get(column)?.parse::<f64>().ok();
            let reactance = number("inductance (nH)").map_or_else(
                || -1e12 / omega / number("capacitance (pF)").unwrap(),
                |nano| omega * nano / 1e9,
            );
            let impedance = C64::new(number("resistance (ohm)").unwrap(), -reactance) / 70.0;
            let (value, a) = (
                if is_shared { impedance } else { impedance.inv() },
                number("number").unwrap() as usize - 1,
            );
            sum[[a, a]] += value;
            if let Some(b) = number("to").map(|to| to as usize - 1) {
                (sum[[b, b]], sum[[a, b]], sum[[b, a]]) = (sum[[b, b]] + value, -value, -value);
            }
        }
        let design = folder.json(&["--designs"])["rows"][0]["design"].take();
        let mut expected = matrix::<f64>(&design["reactance"]).mapv(|x| C64::new(0.0, x));
        if design["resistance"].is_array() {
            expected += &matrix::<f64>(&design["resistance"]).mapv(C64::from);
        }
        assert!(
            distance(&if is_shared { sum } else { solved(sum, Array2::eye(8)) }, &expected) < 1e-5,
            "{network}"
        );
        assert_eq!((&*rows[2]["z (mm)"], &*rows[2]["plane"]), ("74.9481145", "sheet 1"));
    }
}

#[test]
fn each_atom_is_listed_with_its_state_and_a_control_that_stays_text() {
    let folder = Folder::with(
        &SMALL.replace("pattern = wiring", "states = csv(\"cell.csv\"), resistance = 0.1"),
    );
    folder.write("s.sfm", folder.read("s.sfm") + "scheme both { loads = random }");
    folder.write("cell.csv", "bias (V),R (ohm),X (ohm)\n-5,5,120\n=cmd(),1,-18\n");
    let (rows, design) = (parts(&folder), folder.json(&["--designs"])["rows"][0]["design"].take());
    for (atom, row) in rows[2..].iter().enumerate() {
        let expected = if design["reactance"][atom][atom] == 0.36 {
            ["2", "'=cmd()", "capacitor"]
        } else {
            ["1", "-5", "inductor"]
        };
        assert_eq!(
            ["state", "control: bias (V)", "component"].map(|column| &*row[column]),
            expected
        );
    }
    assert!(
        rows.iter().any(|row| row["state"] == "1") && rows.iter().any(|row| row["state"] == "2")
    );
}

#[test]
fn what_cannot_be_built_as_asked_is_refused() {
    let folder = Folder::with(SMALL);
    folder.sfm(&["export", "s.sfm", "parts.csv", "--network"]).exits(2).says("frequency");
    folder.sfm(&["export", "s.sfm", "deck.nec"]).exits(2).says("made of wires");
    folder.write("s.sfm", format!("{SMALL}element {{ profile = dipole(0.2λ, 0.001λ) }}\nslab {{ z = 1λ..2λ, permittivity = 2 }}"));
    folder.sfm(&["export", "s.sfm", "deck.nec"]).exits(2).says("no dielectrics");
}

#[test]
fn a_tuned_wire_lists_its_tuning_and_its_deck_comes_with_a_warning() {
    let folder = Folder::with(
        "study { frequency = 3 GHz, drops = 1 }\nelement { profile = dipole(0.2λ, 0.0004λ), reactance = 0 }
        plane feed { ports = grid(1, 1) }\nplane sheet { ports = grid(1, 1) }",
    );
    folder.sfm(&["export", "s.sfm", "s.nec"]).exits(0).says("detunes the deck");
    let deck = folder.read("s.nec");
    let on_feed = deck.lines().find(|card| card.starts_with("LD 4 1 ")).unwrap().rsplit(' ').next();
    let expected: f64 = on_feed.unwrap().parse().unwrap();
    let tunings = Vec::from_iter(
        parts(&folder).iter().map(|row| row["tuning (ohm)"].parse::<f64>().unwrap()),
    );
    assert!(
        expected > 700.0
            && tunings.len() == 2
            && tunings.iter().all(|tuning| (tuning - expected).abs() < 1e-3)
    );
}

#[test]
fn the_fixed_loss_of_a_network_is_in_none_of_its_parts() {
    for network in ["tree", "tree, range = -2..1, bits = 2"] {
        let folder = Folder::with(&format!(
            "study {{ frequency = 1 GHz, drops = 1 }}\nplane feed {{ ports = grid(2, 1) }}\nplane s {{ ports = grid(2, 2) }}
            network {{ pattern = {network}, resistance = 0.1 }}\nusers {{ count = 2 }}\nsolver {{ evaluations = 100 }}"
        ));
        let parts = parts(&folder);
        assert!(
            parts.len() >= 6 && parts[2..].iter().all(|part| part["resistance (ohm)"] == "0"),
            "{parts:?}"
        );
    }
}

#[test]
fn a_wires_parts_are_those_of_its_deck_whatever_resistance_is_stated() {
    let folder = Folder::with(
        "study { frequency = 1 GHz, drops = 1 }\nelement { profile = dipole(0.3λ, 0.001λ), radiation_resistance = 50 ohm }
        plane feed { ports = grid(1, 1) }\nplane sheet { z = λ/4, ports = grid(1, 1) }\nscheme r { loads = resonant }",
    );
    folder.sfm(&["export", "s.sfm", "s.nec"]).exits(0).says("20.13 ohm");
    let deck = folder.read("s.nec");
    let on_atom = deck.lines().find(|card| card.starts_with("LD 4 2 ")).unwrap().rsplit(' ').next();
    let [in_deck, listed] = [on_atom.unwrap(), &parts(&folder)[1]["reactance (ohm)"]]
        .map(|ohms| ohms.parse::<f64>().unwrap());
    assert!(listed > 250.0 && (listed - in_deck).abs() < 1e-3, "{listed} against {in_deck}");
}

#[test]
fn every_card_of_a_deck_fits_80_columns() {
    let folder = Folder::with(
        "study { frequency = 28 GHz, drops = 1 }\nelement { profile = dipole(0.3λ, 0.001λ), polarization = 20 deg }
        plane feed { ports = grid(2, 1) }\nplane sheet { ports = grid(2, 2) }\nnetwork { pattern = tree, quality = 20 }\nsolver { evaluations = 50 }",
    );
    folder.sfm(&["export", "s.sfm", "s.nec"]).exits(0);
    let deck = folder.read("s.nec");
    assert!(deck.contains("\nNT ") && deck.lines().all(|card| card.len() <= 80), "{deck}");
}
