//! Files for other programs, and designs that come back. `checks/exports.py` reads them with NumPy,
//! SciPy and scikit-rf.

use crate::support::{Folder, SMALL, metric, read};
use serde_json::Value;

const SWEEP: &str = "study { drops = 2, frequency = 28 GHz }\nsolver { evaluations = 200 }\nscheme moving { feed = movable, atoms = movable }\nsweep s { schemes = [moving, DIRECT, HUB] }\n";

#[test]
fn csv_json_and_yaml_hold_the_same_numbers() {
    let folder = Folder::with(&format!("{SMALL}{SWEEP}"));
    for file in ["r.csv", "r.json", "r.yaml", "r.tex", "r.npz", "r.mat"] {
        folder.sfm(&["export", "s.sfm", file]).exits(0);
    }
    let json: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert!(
        json == folder.json(&["--designs"])
            && json == serde_yaml::from_str::<Value>(&folder.read("r.yaml")).unwrap()
    );
    let table: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_path(folder.path("r.csv"))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect();
    assert_eq!(table.len(), 6);
    for (line, row) in table.iter().zip(json["rows"].as_array().unwrap()) {
        assert!(
            line["rate"].parse::<f64>().unwrap() == metric(row, "rate")
                && row["scheme"] == line["scheme"]
        );
    }
    assert!(folder.read("r.tex").contains("\\toprule"));
    folder.sfm(&["export", "s.sfm", "r.xlsx"]).exits(2).says(".npz");
    folder.sfm(&["export", "s.sfm", "r.npz", "--row", "4"]).exits(2).says("has no design");
    folder.sfm(&["export", "s.sfm", "r.s4p"]).exits(2).says(".s10p");
}

#[test]
fn a_saved_design_scores_the_same_alone_and_in_its_scenario() {
    let networks = ["", "resistance = 0.02", "sparse_in = susceptance, quality = 30"]
        .map(|extra| SMALL.replace("= wiring", &format!("= wiring, {extra}")));
    for scenario in networks.iter().chain([&format!("{SMALL}budget {{ max_current = 0.1 }}\nelement {{ profile = dipole(0.3λ, 0.001λ), polarization = 10 deg }}\n")]) {
        let folder = Folder::with(&format!("{scenario}{}", SWEEP.replace(", HUB", "")));
        folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
        let saved: Vec<Value> = read(&folder.json(&[])["rows"]);
        let same_scenario = scenario.replace("sparse_in = susceptance, quality = 30", "");
        for (row, around) in [(1, ""), (3, ""), (1, &*same_scenario)] {
            folder.write("s.sfm", format!("{around}study {{ drops = 2 }}\ndesign {{ file = \"saved.json\", row = {row} }}"));
            let again = &folder.json(&[])["rows"][1];
            for name in ["rate", "efficiency", "peak_current"] {
                assert!((metric(again, name) - metric(&saved[row], name)).abs() < 1e-9, "{name} of row {row} in {scenario}");
            }
        }
    }
}

#[test]
fn a_design_stored_in_format_1_still_opens() {
    let golden = &crate::support::golden()["small_stack"];
    let folder = Folder::with("design { file = \"old.json\" }");
    folder.write(
        "old.json",
        serde_json::json!({ "format": 1, "rows": [{ "design": golden["design"] }] }).to_string(),
    );
    let row = &folder.json(&[])["rows"][0];
    assert!(
        ["rate", "efficiency"]
            .iter()
            .all(|name| (metric(row, name) - read::<f64>(&golden[name])).abs() < 1e-8)
    );
}

#[test]
fn an_exported_matrix_imported_again_gives_the_same_rate_at_the_same_loads() {
    let scenario = format!(
        "{SMALL}study {{ drops = 1, frequency = 28 GHz }}\nelement {{ radiation_resistance = 20 ohm }}\n"
    );
    let folder = Folder::with(&scenario);
    for file in ["saved.json", "z.sNp", "z.ts"] {
        folder.sfm(&["export", "s.sfm", file]).exits(0);
    }
    let original = folder.json(&[]);
    for file in ["z.s10p", "z.ts"] {
        folder.write(
            "s.sfm",
            format!(
                "{scenario}design {{ file = \"saved.json\" }}\ntouchstone {{ file = \"{file}\" }}"
            ),
        );
        assert!(!folder.sfm(&["check", "s.sfm"]).exits(0).err.contains("warning"));
        let imported = folder.json(&[]);
        assert!(["rate", "efficiency"].iter().all(|name| {
            (metric(&imported["rows"][0], name) - metric(&original["rows"][0], name)).abs() < 1e-9
        }));
    }
}

#[test]
fn an_imported_matrix_is_conjugated_scaled_and_mapped() {
    // Port 3 feeds, port 1 is an atom with an inductive 30 Ω, and port 2 is the user.
    let folder = Folder::with(
        "element { loss = 0, radiation_resistance = 10 ohm }\nplane feed { ports = grid(1, 1) }\nplane atom { ports = grid(1, 1) }
        user { at = (0, 0, 9λ), gain = 1 }\ntouchstone { file = \"z.ts\", planes = [3, 1], users = 2 }\nscheme r { loads = resonant }",
    );
    let data = "20 30  2 0  10 0\n2 0  10 0  3 0\n10 0  3 0  40 0";
    folder.write("z.ts", format!("[Version] 2.0\n# GHz Z RI R 50\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Network Data]\n1 {data}\n[End]\n"));
    let row = &folder.json(&["--designs"])["rows"][0];
    // At resonance B = 1/2, so the channel is 0.3 − 0.2/2 and the input resistance 4 − 1/2.
    assert!(
        row["design"]["reactance"][0][0] == 3.0
            && (metric(row, "rate") - (1.0 + 10.0 * 0.04 / 3.5f64).log2()).abs() < 1e-12
    );
}

#[test]
fn the_bare_multiport_has_its_ports_where_the_design_moved_them() {
    let folder = Folder::with(&format!("{SMALL}{SWEEP}"));
    folder.sfm(&["export", "s.sfm", "z.ts", "--row", "1"]).exits(0);
    folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
    let moved = folder.json(&[])["rows"][1].take();
    folder.write(
        "s.sfm",
        "design { file = \"saved.json\", row = 1 }\ntouchstone { file = \"z.ts\" }",
    );
    assert!(metric(&moved, "atom_travel") > 0.01);
    assert!((metric(&folder.json(&[])["rows"][0], "rate") - metric(&moved, "rate")).abs() < 1e-8);
}
