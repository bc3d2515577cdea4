//! Objectives and precoders against closed forms and fixed points.

use crate::support::{
    Folder, assert_scores_the_same, matrix, metric, multiports, npy, read, rows, solved,
};
use ndarray::{Array1, Array2, Axis};
use serde_json::Value;
use sfm::C64;

const BARE: &str =
    "plane feed { ports = grid(4, 1, pitch = 0.4λ) }\nusers { count = 3, channel = rayleigh }\n";
const STACK: &str = "study { drops = 2 }\nplane feed { ports = grid(2, 1) }\nplane sheet[l in 1..2] { ports = grid(3, 3) }
    network { pattern = diagonal }\nusers { count = 2 }\n";

fn adjoint(a: &Array2<C64>) -> Array2<C64> {
    a.t().mapv(|entry| entry.conj())
}

/// For the uplink powers q, the power that each user needs for an SINR of 1 (Yates, 1995).
fn needs(channel: &Array2<C64>, resistance: &Array2<C64>, powers: &Array1<f64>) -> Array1<f64> {
    let need = |k: usize| {
        let others = Array1::from_shape_fn(powers.len(), |j| {
            C64::from(if j == k { 0.0 } else { powers[j] })
        });
        let heard = resistance + (adjoint(channel) * others).dot(channel);
        let row = channel.row(k).insert_axis(Axis(0)).to_owned();
        row.dot(&solved(heard, adjoint(&row)))[[0, 0]].re.recip()
    };
    (0..powers.len()).map(need).collect()
}

#[test]
fn with_no_sheets_both_fair_objectives_reach_the_fixed_point_of_the_uplink() {
    let [fair, thrifty] = ["min_rate", "least_power(sinr = 12 dB)"]
        .map(|objective| rows(&format!("{BARE}scheme x {{ objective = {objective} }}")));
    for ((multiport, fair), thrifty) in multiports(BARE).iter().zip(&fair).zip(&thrifty) {
        let (channel, resistance) =
            (&multiport.channel, multiport.impedance.mapv(|z| C64::from(z.re)));
        let (mut least, mut level, mut sinr) = (Array1::zeros(3), Array1::ones(3), 0.0);
        for _ in 0..3000 {
            least = needs(channel, &resistance, &least) * 10f64.powf(1.2);
            level = needs(channel, &resistance, &level);
            sinr = 10.0 / level.sum();
            level *= sinr;
        }
        assert!((metric(thrifty, "power_needed") - 10.0 * least.sum().log10()).abs() < 1e-4);
        let user_rates: Vec<f64> = read(&fair["user_rates"]);
        assert!(
            user_rates.iter().all(|rate| (rate - (1.0 + sinr).log2()).abs() < 1e-4),
            "{user_rates:?}"
        );
        assert!((metric(fair, "min_rate") - (1.0 + sinr).log2()).abs() < 1e-4);
    }
}

#[test]
fn the_power_needed_is_in_dbm_under_a_link_budget_and_meets_friis() {
    let study = "element { profile = point, loss = 0 }\nplane feed { ports = grid(1, 1) }\nbudget { power = 1 W, noise = -90 dBm }
        user { at = (0, 0, 1000λ) }\nscheme x { objective = least_power(sinr = 20 dB) }";
    let (row, gain) =
        (&rows(study)[0], 10.0 * (1.5 / (4000.0 * std::f64::consts::PI).powi(2)).log10());
    assert!((metric(row, "channel_gain") - gain).abs() < 1e-4);
    assert!((metric(row, "power_needed") - (-70.0 - gain)).abs() < 1e-4);
}

#[test]
fn a_target_that_cannot_be_met_is_said_to_be() {
    // Three users on two ports can have any SINR below 2, and none above.
    let folder = Folder::with(
        "let goal = 0 dB\nplane feed { ports = grid(2, 1) }\nusers { channel = rayleigh }\nscheme x { objective = least_power(goal) }
        sweep s { goal in [2.9 dB, 3.1 dB], drops = 3 }\nexpect \"e\" { that = power_needed < 99 }",
    );
    folder
        .sfm(&["run", "s.sfm"])
        .says("in 3 jobs")
        .says("not met at any power")
        .says("does not hold");
    for (index, row) in read::<Vec<Value>>(&folder.json(&[])["rows"]).iter().enumerate() {
        let is_met = index < 3;
        assert_eq!(metric(row, "target_met"), f64::from(is_met));
        assert!(
            row["metrics"]["power_needed"].is_number() == is_met
                && row["withheld"].is_null() == is_met
        );
    }
}

#[test]
fn zero_forcing_follows_the_gamma_law() {
    let study = "element { profile = point, loss = 0 }\nplane feed { ports = grid(5, 1) }\nstudy { drops = 2000 }
        users { count = 3, channel = rayleigh(correlation = none) }\nscheme x { precoder = zf, model = uncoupled, fallback = false }";
    // Each of K users on N ports has an SINR of P/K times a Gamma(N − K + 1) number.
    let gain = |row: &Value| {
        let design = &row["design"];
        let precoder: Array2<C64> = matrix(&design["precoder"]);
        let powers = precoder.mapv(|w| w.norm_sqr()).sum_axis(Axis(0));
        assert!(powers.iter().all(|power| (power / powers[0] - 1.0).abs() < 1e-9));
        (metric(row, "promised_min_rate").exp2() - 1.0) * 0.3
    };
    let mut least: Vec<f64> = rows(study).iter().map(gain).collect();
    least.sort_by(f64::total_cmp);
    let all = rows(&study.replace("count = 3", "weights = [1, 0, 0]"));
    let mut first: Vec<f64> =
        all.iter().map(|row| (metric(row, "promised_rate").exp2() - 1.0) * 0.3).collect();
    first.sort_by(f64::total_cmp);
    let law = |x: f64| 1.0 - (-x).exp() * (1.0 + x + x * x / 2.0);
    let distance = first
        .iter()
        .enumerate()
        .map(|(i, &x)| (law(x) - (i as f64 + 0.5) / 2000.0).abs())
        .fold(0.0, f64::max);
    // Kolmogorov's limit at 99.9 %.
    assert!(distance < 1.95 / 2000f64.sqrt(), "{distance}");
    assert!(
        least.iter().zip(&first).all(|(least, first)| least <= &(first + 1e-9))
            && least[1000] < 0.9 * first[1000]
    );
}

#[test]
fn the_three_formulas_are_the_textbooks_in_the_metric_of_the_power() {
    for (name, inverse, loading) in [("mrt", 0.0, 1.0), ("zf", 1.0, 0.0), ("rzf", 1.0, 0.3)] {
        let all = rows(&format!("{BARE}scheme x {{ precoder = {name} }}"));
        for (row, multiport) in all.iter().zip(multiports(BARE)) {
            let (channel, resistance) =
                (&multiport.channel, multiport.impedance.mapv(|z| C64::from(z.re)));
            let matched = solved(resistance.clone(), adjoint(channel));
            let beams = adjoint(&solved(
                channel.dot(&matched) * inverse + Array2::<C64>::eye(3) * loading,
                adjoint(&matched),
            ));
            let powers = adjoint(&beams).dot(&resistance).dot(&beams).into_diag();
            let expected = beams / powers.mapv(|power| (power * 0.3).sqrt());
            assert!(
                crate::support::distance(&matrix(&row["design"]["precoder"]), &expected) < 1e-8,
                "{name}"
            );
        }
    }
}

#[test]
fn power_only_fills_parallel_channels_with_water() {
    let folder = Folder::with(
        "element { profile = point, loss = 0 }\nplane feed { ports = grid(3, 1) }\nbudget { snr = 0 dB }\nscheme x { precoder = power_only }
        users { gain = 1, channel = file(\"h.npy\") }",
    );
    let gains = ndarray::array![4.0f64, 2.0, 0.5];
    folder.write(
        "h.npy",
        npy(&Array2::from_diag(&gains.mapv(|gain| C64::from(gain.sqrt()))).into_dyn()),
    );
    for method in ["method=joint", "method=alternating"] {
        // The level is 7/8, which the third channel's floor of 2 is above.
        let rates: Vec<f64> = read(&folder.json(&["--set", method])["rows"][0]["user_rates"]);
        assert!(
            rates
                .iter()
                .zip([3.5f64, 1.75, 1.0])
                .all(|(rate, ratio)| (rate - ratio.log2()).abs() < 1e-4),
            "{rates:?}"
        );
    }
}

#[test]
fn each_objective_wins_by_its_own_metric_and_gains_from_loads_and_positions() {
    let aims = [
        ("sum_rate", "rate", 1.0),
        ("min_rate", "min_rate", 1.0),
        ("least_power(15 dB)", "power_needed", -1.0),
        ("fit(identity)", "fit_error", -1.0),
    ];
    for (objective, name, sign) in aims {
        let all = rows(&format!(
            "{}solver {{ fallback = false }}\nscheme bare {{ objective = {objective}, loads = open }}\nscheme loaded {{ objective = {objective} }}
            scheme moved {{ objective = {objective}, loads = open, feed = movable, start = placed }}\nscheme other {{}}",
            STACK.replace("drops = 2", "drops = 1")
        ));
        let merit = |row: usize| sign * metric(&all[row], name);
        assert!(merit(1) > merit(0) + 0.1 && merit(2) > merit(0) + 0.01, "{objective}");
        assert!(name != "min_rate" || merit(1) > merit(3));
        let trace: Vec<f64> = read(&all[1]["trace"]);
        assert!((sign * trace[trace.len() - 1] - merit(1)).abs() < 1e-6, "{objective}");
    }
}

#[test]
fn a_fallback_goes_by_the_objective() {
    let all = rows(&format!(
        "let wiring = tree\n{}scheme x {{ objective = least_power(9 dB), pattern = wiring, evaluations = 30 }}\nsweep s {{ wiring in [diagonal, tree, stackwide], drops = 12 }}",
        STACK
    ));
    let needed = Vec::from_iter(all.iter().map(|row| metric(row, "power_needed")));
    assert!(
        (12..36).all(|row| needed[row] <= needed[row - 12])
            && all.iter().any(|row| row["fallback"].is_string())
    );
}

#[test]
fn a_fit_is_up_to_one_factor_and_the_transform_is_that_of_the_grid() {
    let study = "plane feed { ports = grid(3, 2) }\nuser { at = (0, 0, 9λ), antennas = grid(3, 2), channel = file(\"h.npy\", time = physics) }\n";
    let folder = Folder::new();
    let sites = sfm::physics::grid([3, 2], [1.0; 2])
        .into_iter()
        .map(|[x, y]| [x + 1.0, y + 0.5])
        .collect::<Vec<_>>();
    let turns =
        |(a, b): (usize, usize)| sites[a][0] * sites[b][0] / 3.0 + sites[a][1] * sites[b][1] / 2.0;
    let transform =
        Array2::from_shape_fn((6, 6), |place| C64::cis(-std::f64::consts::TAU * turns(place)));
    folder.write("h.npy", npy(&(&transform * C64::new(0.3, 2.0)).into_dyn()));
    folder.write("t.npy", npy(&adjoint(&transform).into_dyn()));
    let error = |target: &str| {
        folder.write("s.sfm", format!("{study}scheme x {{ objective = fit({target}) }}"));
        metric(&folder.json(&[])["rows"][0], "fit_error")
    };
    assert!(error("dft(3, 2)") < 1e-12 && error("file(\"t.npy\")") < 1e-12);
    assert!((error("identity") - (1.0 - transform.diag().sum().norm_sqr() / 216.0)).abs() < 1e-9);
}

#[test]
fn a_saved_design_keeps_its_objective_unless_the_study_names_another() {
    let folder = Folder::with(&format!(
        "{STACK}scheme x {{ objective = least_power(9 dB), precoder = zf }}"
    ));
    folder.sfm(&["export", "s.sfm", "d.json"]).exits(0);
    let saved = folder.json(&[])["rows"][0].take();
    let loaded = |scheme: &str| {
        folder
            .write("s.sfm", format!("design {{ file = \"d.json\" }}\nscheme GIVEN {{ {scheme} }}"));
        folder.json(&[])["rows"][0].take()
    };
    assert_scores_the_same(&saved, &loaded(""));
    assert_scores_the_same(&saved, &loaded("precoder = zf"));
    // Zero forcing needs power in proportion to its target.
    let lower = metric(&loaded("objective = least_power(4 dB)"), "power_needed");
    assert!((metric(&saved, "power_needed") - lower - 5.0).abs() < 1e-6);
    assert!(
        metric(&loaded("precoder = optimized"), "power_needed")
            < metric(&saved, "power_needed") - 1e-4
    );
}

#[test]
fn a_snapshot_pins_the_objective() {
    for (objective, other, name) in [
        ("least_power(9 dB)", "least_power(10 dB)", "power_needed"),
        ("fit(identity)", "fit(dft(2))", "fit_error"),
    ] {
        let study =
            |objective| format!("{STACK}scheme x {{ objective = {objective}, loads = resonant }}");
        let folder = Folder::with(&study(objective));
        folder.sfm(&["test", "s.sfm"]).exits(1);
        folder.sfm(&["review", "--accept", "s"]).exits(0);
        folder.sfm(&["test", "s.sfm"]).exits(0);
        folder.write("s.sfm", study(other));
        folder.sfm(&["test", "s.sfm"]).exits(1).says(name);
    }
}

#[test]
fn a_later_metric_takes_no_column_from_an_axis() {
    let folder = Folder::with(
        "let min_rate = 1\nplane feed {}\nusers { count = min_rate }\nsweep s { min_rate in 1..2, drops = 1 }",
    );
    folder.sfm(&["export", "s.sfm", "r.csv"]).exits(0);
    let table = folder.read("r.csv");
    assert!(table.starts_with("sweep,min_rate,scheme,") && table.contains(",metric.min_rate,"));
}
