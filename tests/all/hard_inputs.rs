//! Extreme studies give a right answer or a clear message.

use crate::support::{Folder, SMALL, metric, rates, rows};

/// Every scheme under both methods: the rates are finite, in order, and below their ceilings.
fn assert_sound(scenario: &str) {
    for method in ["method = alternating", "evaluations = 300"] {
        let rows = rows(&format!(
            "{scenario}\nsolver {{ {method} }}\nsweep s {{ schemes = [DIRECT, MIMO, FAS, MA, CAS, NPM], drops = 1 }}"
        ));
        assert!(
            rates(&rows[..4]).is_sorted() && rates(&rows)[0] > 0.0,
            "{scenario}: {:?}",
            rates(&rows)
        );
        for row in &rows {
            assert!(
                row["metrics"]["ceiling"]
                    .as_f64()
                    .map_or(row["withheld"].is_string(), |ceiling| metric(row, "rate") <= ceiling),
                "{scenario}: {row}"
            );
            assert!(
                (0.0..=1.0 + 1e-9).contains(&metric(row, "efficiency"))
                    && (metric(row, "power_used") - 1.0).abs() < 1e-6,
                "{scenario}: {row}"
            );
        }
    }
}

#[test]
fn lossless_elements_radiate_everything() {
    let scenario = format!("{SMALL}element {{ loss = 0 }}");
    assert_sound(&scenario);
    assert!(rows(&scenario).iter().all(|row| (metric(row, "efficiency") - 1.0).abs() < 1e-12));
}

#[test]
fn nearly_coincident_planes_solve() {
    for loss in ["0.05", "0"] {
        assert_sound(&format!("{}element {{ loss = {loss} }}", SMALL.replace("λ/4", "1e-5λ")));
    }
}

#[test]
fn more_users_than_ports_and_zero_weights_solve() {
    assert_sound(&SMALL.replace("count = 2", "count = 40"));
    let scenario = SMALL.replace("count = 2", "weights = [0, 1, 0]");
    assert_sound(&scenario);
    let precoder: Vec<Vec<sfm::C64>> =
        crate::support::read(&rows(&scenario)[0]["design"]["precoder"]);
    assert!(precoder.iter().all(|port| port[0].norm() + port[2].norm() < 1e-6));
}

#[test]
fn users_in_one_place_share_one_users_rate() {
    let [one, twins] = [1, 2].map(|count| {
        rates(&rows(&format!("plane feed {{}}\nuser[k in 1..{count}] {{ at = (1λ, 0, 9λ) }}")))[0]
    });
    assert!((one - twins).abs() < 1e-9);
}

#[test]
fn a_feed_without_sheets_is_the_direct_link() {
    assert_sound("plane feed {}");
    let rates =
        rates(&rows("plane feed {}\nsweep s { schemes = [MIMO, DIRECT, CAS, HUB], drops = 1 }"));
    assert!(rates[0] == rates[1] && rates[2] == rates[1] && rates[3] > rates[1]);
}

#[test]
fn the_rate_has_its_limits_at_extreme_snr() {
    for snr in [-40, 80] {
        assert_sound(&format!("{SMALL}budget {{ snr = {snr} dB }}"));
    }
    let rates = rates(&rows(&format!(
        "{SMALL}let level = 0 dB\nbudget {{ snr = level }}\nsweep s {{ level in [-40 dB, -30 dB, 70 dB, 80 dB], schemes = [DIRECT], drops = 1 }}"
    )));
    // In proportion to the power at the low end, and log₂ 10 for each of two streams at the high end.
    assert!(
        (rates[1] / rates[0] - 10.0).abs() < 0.02
            && (rates[3] - rates[2] - 2.0 * 10f64.log2()).abs() < 1e-3,
        "{rates:?}"
    );
}

#[test]
fn a_search_at_a_low_snr_does_not_stop_at_its_first_small_gain() {
    let rate = |tolerance| {
        rates(&rows(&format!("{SMALL}budget {{ snr = -40 dB }}\nsolver {{ method = alternating, tolerance = {tolerance} }}"))).iter().sum::<f64>()
    };
    assert!(rate(1e-3) > 0.99 * rate(0.0));
}

#[test]
fn a_user_in_a_null_is_refused_unless_it_has_a_gain() {
    let study =
        "plane feed { ports = grid(1, 1) }\nuser { at = (0, 0, 10λ), polarization = (0, 1, 0) }";
    Folder::with(study).sfm(&["run", "s.sfm"]).exits(2).says("polarization null");
    assert_eq!(rates(&rows(&study.replace("0) }", "0), gain = 40 }"))), [0.0]);
}

#[test]
fn the_best_precoder_of_one_stream_is_found_at_an_sinr_of_160_db() {
    let rows = crate::support::rows(
        "study { drops = 4 }
        plane feed { ports = grid(2, 1) }
        user { at = (0, 0, 9λ), channel = rayleigh, antennas = grid(3, 1), streams = 1, gain = 100 }
        band { width = 10%, subcarriers = 2 }
        budget { snr = 120 dB }",
    );
    // Both are the rate at the centre, with a precoder from another start.
    for row in &rows {
        let [between, centre] =
            ["between_rate", "centre_rate"].map(|name| crate::support::metric(row, name));
        assert!(centre > 50.0 && (between - centre).abs() < 1e-5, "{between} against {centre}");
    }
}
