//! A name has one value, in the scenario and in the report.

use crate::support::{Folder, Ran, metric, rates, read, rows};
use serde_json::Value;

const STACK: &str = "
let depth = 1
let atoms_total = 4 * depth
let level = 10 dB
plane feed { ports = grid(2, 1) }
plane sheet[l in 1..depth] { ports = grid(2, 2) }
budget { snr = level }
solver { method = alternating, rounds = 1 }
study { drops = 2 }
";

fn ran(rest: &str, flags: &[&str]) -> Ran {
    let folder = Folder::with(&format!("{STACK}{rest}"));
    folder.sfm(&[&["run", "s.sfm"], flags].concat()).exits(0)
}

/// The cells of the printed row that starts with `first`.
pub fn cells<'r>(ran: &'r Ran, first: &str) -> Vec<&'r str> {
    let split = |line: &'r str| -> Vec<&str> {
        line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).collect()
    };
    let found = ran.out.lines().map(split).find(|cells| cells.first() == Some(&first));
    found.unwrap_or_else(|| panic!("no row {first} in\n{}", ran.out))
}

#[test]
fn a_let_that_depends_on_an_axis_follows_it_in_a_table() {
    let study = "sweep s { depth in [1, 2, 4] }
        table \"t\" { value = [rate / atoms_total, rate / (4 * depth), atoms_total, round(depth / 3)] }";
    for flags in [&[][..], &["--set", "depth=[4, 2]"]] {
        let ran = ran(study, flags);
        let row = cells(&ran, "4");
        assert_eq!([row[1], row[3], row[4]], [row[2], "16", "1"]);
    }
    assert_eq!(cells(&ran(study, &["--set", "atoms_total=7"]), "4")[3], "7");
}

#[test]
fn a_claim_reads_what_its_sweep_binds() {
    let study = "let least = 1\nlet known = 1\nlet chosen = 1
        sweep s { depth in 1..2, least = 100, known = 8, chosen = 2 }
        expect \"above\" { that = rate > least }
        published \"filter\" { depth = chosen, value = atoms_total, paper = known }
        published \"within\" { depth = 2, value = 50, paper = 1, within = least }
        published \"pin\" { value = depth(depth = chosen), paper = 2 }
        published \"listed\" { depth = 2, value = 7, paper = [3, 7][depth] }";
    let claims = ran(study, &[]);
    assert_eq!(cells(&claims, "above")[3], "does not hold");
    for claim in ["filter", "within", "pin", "listed"] {
        assert_eq!(cells(&claims, claim)[3], "agrees", "{claim}");
    }
    assert!(cells(&ran(study, &["--set", "least=0"]), "above")[3].starts_with("holds"));
}

#[test]
fn a_binding_follows_axes_and_later_bindings_and_may_start_from_its_let() {
    let powers = |sweep: &str| -> Vec<f64> {
        let rows = rows(&format!("{STACK}let step = 1 dB\nsweep s {{ drops = 1, {sweep} }}"));
        rows.iter()
            .map(|row| (10.0 * read::<f64>(&row["design"]["power"]).log10()).round())
            .collect()
    };
    assert_eq!(powers("level = atoms_total * step, step = 2 dB, depth in 1..2"), [8.0, 16.0]);
    assert_eq!(powers("level = level + 3 dB"), [13.0]);
    assert_eq!(powers("level in [level, 2 * level]"), [10.0, 20.0]);
}

#[test]
fn a_metric_binding_follows_a_swept_frequency() {
    let rows = rows(
        "let f = 1 GHz\nlet h = 1λ\nstudy { frequency = f, drops = 1 }
        plane feed { ports = grid(1, 1) }\nplane sheet { z = h, ports = grid(1, 1) }
        sweep s { h = 299.792458 mm, f in [1 GHz, 2 GHz] }",
    );
    assert!((read::<f64>(&rows[1]["design"]["ports"][1][2]) - 2.0).abs() < 1e-12);
}

#[test]
fn brackets_may_look_at_a_neighbour() {
    let study = "sweep s { depth in 1..3 }
        table \"t\" { value = [rate(depth = depth - 1), rate(depth = 2)] }";
    let ran = ran(study, &[]);
    assert_eq!([cells(&ran, "1")[1], cells(&ran, "3")[1]], ["–", cells(&ran, "3")[2]]);
}

#[test]
fn an_axis_with_none_is_a_number_only_where_it_is_one() {
    let study = "let cap = 9\nscheme MIMO {}\nsweep s { cap in [2, none] }
        table \"t\" { value = [cap, round(2 * cap), rate] }";
    let folder =
        Folder::with(&(STACK.replace("snr = level", "snr = level, max_voltage = cap") + study));
    let ran = folder.sfm(&["run", "s.sfm"]).exits(0);
    assert_eq!([&cells(&ran, "2")[1..3], &cells(&ran, "none")[1..3]], [["2", "4"], ["–", "–"]]);
}

#[test]
fn a_curve_and_its_table_give_a_let_the_same_value() {
    let study = "let h = 1\nlet area = h^2\ncurve c { h in 1..3, y = area }
        table \"t\" { value = [y, area] }";
    assert_eq!(cells(&Folder::with(study).sfm(&["run", "s.sfm"]).exits(0), "3"), ["3", "9", "9"]);
}

#[test]
fn the_hint_for_a_scheme_that_is_not_run_works() {
    let table = "scheme mine { loads = resonant }\ntable \"t\" { versus = DIRECT }\n";
    let follow = |sweep: &str| {
        let refused =
            Folder::with(&format!("{STACK}{table}{sweep}")).sfm(&["check", "s.sfm"]).exits(2);
        refused.err.split_once("run it too").unwrap().1.split('`').nth(1).unwrap().to_owned()
    };
    for sweep in [follow(""), format!("sweep s {{ {} }}", follow("sweep s {}"))] {
        assert!(!ran(&format!("{table}{sweep}"), &[]).says("over DIRECT").err.contains("scheme"));
    }
}

#[test]
fn a_result_keeps_its_name_against_a_let_and_says_so() {
    let study = format!("{STACK}let rate = 1000\ntable \"t\" {{ value = rate, digits = 3 }}");
    let rows: Vec<Value> = read(&Folder::with(&study).json(&[])["rows"]);
    assert!(metric(&rows[0], "rate") < 100.0);
    let mean = rates(&rows).iter().sum::<f64>() / 2.0;
    let ran = Folder::with(&study).sfm(&["run", "s.sfm"]).exits(0);
    ran.says(&format!("{mean:.3} ±")).says("both a result and a `let`");
}

#[test]
fn an_axis_in_two_units_is_no_scale() {
    let check = |levels: &str| {
        let study = format!(
            "let p = 1 W\nbudget {{ power = p, noise = -90 dBm }}\nsweep s {{ p in {levels} }}
            plot \"p\" {{ x = p, x_scale = log }}"
        );
        Folder::with(&study).sfm(&["check", "s.sfm"])
    };
    check("[1 W, 20 mW]").exits(0);
    check("[1 W, 20 dBm]").exits(2).says("needs an axis of numbers");
}
