//! What a study means.

use crate::support::{Folder, SMALL, matrix, metric, project, rates, read, rows};
use serde_json::{Value, json};

const QUICK: &str = "study { drops = 2 }\nsolver { method = alternating, rounds = 2 }\n";

fn small(rest: &str) -> Vec<Value> {
    rows(&format!("{SMALL}{QUICK}{rest}"))
}

#[test]
fn the_example_of_the_reference_runs_its_axes_in_order() {
    let reference = std::fs::read_to_string(project("docs/language.md")).unwrap();
    let folder = Folder::with(reference.split("```").nth(1).unwrap().trim_start_matches("sfm"));
    let results = folder.json(&["--drops", "2", "--set", "rounds=1"]);
    let rows: Vec<Value> = read(&results["rows"]);
    assert!(
        results["format"] == 1 && rows.len() == 2 * 7 * 2 * 2 && rows[0].get("design").is_none()
    );
    let place = |row: &Value| {
        json!([row["sweep"], row["point"], row["scheme"], row["drop"], row["metrics"]["freedoms"]])
    };
    assert_eq!(
        place(&rows[5]),
        json!(["ladder", { "gap": 0.125, "wiring": "group(2)" }, "MIMO", 1, 148])
    );
    assert_eq!(
        place(&rows[54]),
        json!(["ladder", { "gap": 0.375, "wiring": "stackwide" }, "DIRECT", 0, 0])
    );
}

#[test]
fn an_empty_study_is_the_papers_default_scenario() {
    let paper = format!("include {:?}\n", project("studies/shared/paper.sfm"));
    let [empty, stated] = ["solver { method = alternating }", &paper].map(rows);
    assert!(empty.len() == 8 && empty[0]["scheme"] == "MIMO");
    assert_eq!(empty, stated);
}

#[test]
fn a_study_without_a_sweep_runs_each_scheme_that_it_declares() {
    let rows = small("scheme still { loads = resonant }\nscheme off { loads = open }");
    assert_eq!(
        rows.iter().map(|row| row["scheme"].as_str().unwrap()).collect::<Vec<_>>(),
        ["still", "still", "off", "off"]
    );
    assert_eq!(
        matrix::<f64>(&rows[0]["design"]["reactance"]),
        ndarray::Array2::<f64>::eye(8) * -0.58
    );
    assert_eq!(rows[2]["design"]["open"], json!([0, 1, 2, 3, 4, 5, 6, 7]));
}

#[test]
fn expressions_keep_their_precedence_and_units() {
    let study = "study { frequency = 29.9792458 GHz }
        let list = [1, 2, [3, 4]]
        curve c {
          a = -2^2 + 3 * (1 + 1) / 4 - 2^-1
          b = (1 cm + 5 mm + 2 lambda) / (λ/2)
          c = abs(3 + 4i) * list[3][2] * 50%
          d = sin(30 deg) + cos(pi) + db(100) / 1 dB + max(1, 7, 3)
          e = steps(0.1, 0.5, 0.1)[3] + logspace(1, 100, 3)[2] + (λ * (1, 2))[2] / λ
        }";
    let values = &Folder::with(study).json(&[])["curves"][0]["values"];
    for (name, expected) in [("a", -3.0), ("b", 7.0), ("c", 10.0), ("d", 26.5), ("e", 12.3)] {
        assert!((read::<f64>(&values[name]) - expected).abs() < 1e-12, "{name} = {}", values[name]);
    }
}

#[test]
fn planes_may_differ_in_aperture_and_layout() {
    let folder = Folder::with(
        "study { drops = 2 }
        aperture wide { size = (6λ, 2λ), center = (1λ, 0) }
        plane feed { ports = central(2) }
        plane a { aperture = wide, ports = grid(2, 1, pitch = 5λ) }
        plane b { ports = at([(0.1λ, -0.2λ)]) }
        plane c { z = 2λ, ports = csv(\"ports.csv\") }
        plane d { ports = random(2) }
        network { pattern = [full_layer, diagonal, tree, diagonal] }",
    );
    folder.write("ports.csv", "x,y\n0.3,0.4\n-1,1\n");
    let results = folder.json(&["--designs"]);
    let [first, second] =
        [0, 1].map(|drop| read::<Vec<[f64; 3]>>(&results["rows"][drop]["design"]["ports"]));
    let fixed = [
        [0.0, 0.0, 0.0],
        [0.5, 0.0, 0.0],
        [-1.5, 0.0, 0.5],
        [3.5, 0.0, 0.5],
        [0.1, -0.2, 0.75],
        [0.3, 0.4, 2.0],
        [-1.0, 1.0, 2.0],
    ];
    assert!(
        first[..7] == fixed
            && second[..7] == fixed
            && first[7..] != second[7..]
            && first[8][2] == 2.25
    );
    assert_eq!(results["rows"][0]["metrics"]["freedoms"], 9);
}

#[test]
fn a_drop_has_the_same_users_at_every_point_and_beyond_pins_them() {
    let positions = |users: &str| {
        let study = format!(
            "{}{QUICK}sweep s {{ gap in [λ/4, 1λ], schemes = [MIMO, DIRECT] }}",
            SMALL.replace("count = 2", users)
        );
        rows(&study)
            .iter()
            .map(|row| read(&row["design"]["users"][1]["position"]))
            .collect::<Vec<[f64; 3]>>()
    };
    let (following, pinned) = (positions("count = 2"), positions("count = 3, beyond = 0.75λ"));
    assert!(
        following[0] == following[2]
            && following[0] != following[1]
            && (following[4][2] - following[0][2] - 0.75).abs() < 1e-12
    );
    assert!(pinned[0] == following[0] && pinned[4] == pinned[0]);
}

#[test]
fn listed_users_keep_their_weights_and_get_unit_polarizations() {
    let rows = rows(
        "plane feed {}\nuser { at = (1λ, 2λ, 10λ), polarization = (3, 4i, 0), weight = 2 }\nuser[k in 1..2] { at = (k * λ, 0, 9λ), weight = 0 }",
    );
    let users = &rows[0]["design"]["users"];
    assert!(
        rows.len() == 1
            && users[0]["polarization"] == json!([[0.6, 0.0], [0.0, 0.8], [0.0, 0.0]])
            && users[2]["position"] == json!([2.0, 0.0, 9.0])
    );
    // Only the first user counts, so its rate is that of the single-user capacity, twice.
    assert!((metric(&rows[0], "rate") - metric(&rows[0], "ceiling")).abs() < 1e-7);
}

#[test]
fn links_and_given_lossy_loads_reach_the_design() {
    let linked = Folder::with(&format!("{SMALL}{QUICK}")).json(&[
        "--designs",
        "--set",
        "wiring=links([(1, 8)])",
    ]);
    let reactance = matrix::<f64>(&linked["rows"][0]["design"]["reactance"]);
    assert!(
        reactance.indexed_iter().all(|((n, m), x)| (*x != 0.0) == (n == m || n.abs_diff(m) == 7))
    );

    let given = &rows(
        "plane feed {}\nplane sheet { ports = grid(3, 1) }\nnetwork { reactance = [1, open, -2], resistance = 0.5 }\nscheme GIVEN {}",
    )[0];
    assert_eq!(
        given["design"]["reactance"],
        json!([[1.0, 0.0, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, -2.0]])
    );
    assert!(
        given["design"]["open"] == json!([1])
            && (metric(given, "network_loss") / metric(given, "sheet_loss") - 10.0).abs() < 1e-9
    );
}

#[test]
fn an_including_file_and_the_command_line_override_in_that_order() {
    let folder = Folder::with(
        "include \"shared/base.sfm\"\nlet gap = λ/2\nusers { half_width = 0 }\nsweep s { wiring in [diagonal, tree] }",
    );
    folder.write("shared/base.sfm", format!("{SMALL}{QUICK}"));
    let design = &folder.json(&["--designs"])["rows"][0]["design"];
    assert!(
        design["ports"][9][2] == 1.0
            && design["users"].as_array().unwrap().len() == 2
            && design["users"][1]["position"][0] == 0.0
    );
    let rows = &folder.json(&[
        "--designs",
        "--set",
        "gap=1λ",
        "--set",
        "wiring=stackwide",
        "--set",
        "budget.snr=20dB",
        "--drops",
        "1",
    ])["rows"];
    assert!(rows.as_array().unwrap().len() == 1 && rows[0]["point"]["wiring"] == "stackwide");
    assert!(rows[0]["design"]["ports"][9][2] == 1.5 && rows[0]["design"]["power"] == 100.0);
}

#[test]
fn a_larger_scheme_keeps_a_smaller_ones_better_design_and_says_so() {
    // With no steps the searches end where they start, so the larger schemes often end lower.
    let study = |solver: &str| {
        rows(&format!(
            "{}let depth = 2\nstudy {{ drops = 4 }}\nsolver {{ method = alternating, rounds = 0, {solver} }}
            scheme MA {{ start = random }}\nscheme FAS {{ start = random }}\nsweep s {{ depth in 1..2, schemes = [MIMO, FAS, MA, CAS] }}",
            SMALL.replace("1..2", "1..depth").replace("count = 2", "count = 2, beyond = 1λ")
        ))
    };
    let (nested, alone) = (study(""), study("fallback = false"));
    let rate = rates(&nested);
    for drop in 0..4 {
        let [mimo, fas, ma] = [0, 4, 8].map(|scheme| rate[16 + scheme + drop]);
        assert!(ma >= fas && fas >= mimo && mimo >= rate[drop] && ma >= rate[8 + drop]);
    }
    for (row, lone_row) in nested.iter().zip(&alone) {
        assert_eq!(metric(row, "own_rate"), metric(lone_row, "rate"));
        assert_eq!(row.get("fallback").is_some(), metric(row, "rate") > metric(lone_row, "rate"));
        assert!(
            lone_row.get("fallback").is_none()
                && (row["scheme"] != "CAS" || row.get("fallback").is_none())
        );
    }
    assert!(
        nested
            .iter()
            .any(|row| row["fallback"].as_str().is_some_and(|from| from.ends_with("MIMO")))
    );
}

#[test]
fn a_design_off_the_grid_is_no_fallback_for_a_fluid_feed() {
    let rows = small(
        "scheme coarse { feed = fluid(0.3λ), start = placed }\nsweep s { schemes = [MIMO, coarse], drops = 8 }",
    );
    for row in &rows[8..] {
        let ports: Vec<[f64; 3]> = read(&row["design"]["ports"]);
        assert!(
            ports[..2].iter().all(|port| (port[0] / 0.3 - (port[0] / 0.3).round()).abs() < 1e-9)
        );
    }
}

#[test]
fn a_reduced_model_promises_one_rate_and_gets_another() {
    let rows = small("sweep s { schemes = [MIMO, CAS, NPM, HUB, MA] }");
    let [mimo, cas, npm, hub, ma] = [0, 2, 4, 6, 8].map(|row| &rows[row]);
    assert!(
        metric(mimo, "promised_rate") == metric(mimo, "rate")
            && metric(mimo, "current_error") == 0.0
    );
    assert!(
        metric(cas, "current_error") > 0.1
            && metric(cas, "channel_error") > 0.01
            && metric(cas, "redesigned_rate") > metric(cas, "rate")
    );
    assert!(
        metric(npm, "promised_rate") != metric(npm, "rate")
            && (metric(npm, "power_used") - 1.0).abs() < 1e-12
    );
    assert!(
        hub.get("design").is_none()
            && metric(hub, "hub_share") == metric(ma, "rate") / metric(hub, "rate")
    );
}

#[test]
fn a_paired_difference_has_the_interval_of_the_drops_differences() {
    let folder = Folder::with(&format!(
        "{SMALL}{QUICK}sweep s {{ schemes = [MIMO, DIRECT], drops = 3 }}\ntable \"t\" {{ versus = DIRECT, digits = 4 }}"
    ));
    let rate = rates(&read::<Vec<Value>>(&folder.json(&[])["rows"]));
    let differences = [0, 1, 2].map(|drop| rate[drop] - rate[3 + drop]);
    let mean = differences.iter().sum::<f64>() / 3.0;
    let half_width =
        4.302_652_73 * (differences.iter().map(|d| (d - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
    folder.sfm(&["run", "s.sfm"]).exits(0).says(&format!("{mean:.4} ± {half_width:.4}"));
}

#[test]
fn published_claims_get_their_verdicts() {
    let study = "curve c { x in [1, 2, 3], y = 4 - (x - 2)^2 }
        published \"A\" { value = y(x = 1) + 0.04, paper = 3.0 }
        published \"B\" { value = max(y), paper = 3.9 }
        published \"C\" { value = argmax(y, over = x), paper = 2.6..3 }
        published \"D\" { x = [1, 3], that = y < y(x = 2) }
        published \"E\" { that = y >= x + 1 }";
    let out = Folder::with(study).sfm(&["run", "s.sfm"]).exits(0).out;
    for (claim, verdict) in [
        ("A", "agrees"),
        ("B", "ours is higher"),
        ("C", "ours is lower"),
        ("D", "holds"),
        ("E", "−1 at x = 3  does not hold"),
    ] {
        assert!(
            out.lines()
                .any(|line| line.starts_with(&format!("  {claim} ")) && line.ends_with(verdict)),
            "{claim} in\n{out}"
        );
    }
}
