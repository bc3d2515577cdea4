//! Results that once misled in silence now have their right value, or a warning with its cause.

use crate::support::{metric, read, rows};

const PAIR: &str = "plane feed { ports = grid(2, 1) }
    plane sheet { z = λ/2, ports = grid(2, 2) }
    network { pattern = diagonal }\n";

#[track_caller]
fn assert_near(ours: f64, expected: f64, tolerance: f64) {
    assert!((ours - expected).abs() <= tolerance, "{ours} against {expected}");
}

#[test]
fn the_power_needed_over_a_band_serves_its_worst_subcarrier() {
    let at = |decibels: f64| {
        rows(&format!(
            "{PAIR}study {{ drops = 1 }}
            users {{ count = 2, channel = rayleigh }}
            band {{ width = 5%, subcarriers = 8, delay_spread = 100λ }}
            budget {{ snr = {decibels} dB }}
            scheme A {{ objective = least_power(10 dB), loads = resonant }}"
        ))
        .remove(0)
    };
    let rates: Vec<f64> = read(&at(metric(&at(0.0), "power_needed"))["subcarrier_rates"]);
    assert_near(rates.into_iter().fold(f64::MAX, f64::min), 2.0 * 11f64.log2(), 1e-3);
}

#[test]
fn regularized_zero_forcing_is_made_for_the_power_that_it_needs() {
    let at = |decibels: f64, objective: &str| {
        rows(&format!(
            "{}study {{ drops = 1 }}
            users {{ count = 3, channel = rayleigh }}
            budget {{ snr = {decibels} dB }}
            scheme R {{ objective = {objective}, precoder = rzf, loads = resonant }}",
            PAIR.replace("grid(2, 1)", "grid(3, 1)")
        ))
        .remove(0)
    };
    let [low, high] = [0.0, 40.0].map(|snr| metric(&at(snr, "least_power(5 dB)"), "power_needed"));
    assert_near(low, high, 1e-8);
    // The plain formula at that very power gives the worst user its target.
    assert_near(metric(&at(low, "sum_rate"), "min_rate"), (1.0 + 10f64.sqrt()).log2(), 1e-8);
}

#[test]
fn a_design_from_pilots_promises_what_its_search_believed() {
    for row in rows(&format!(
        "{PAIR}study {{ drops = 2 }}
        users {{ count = 2, channel = rayleigh }}
        solver {{ evaluations = 200 }}
        scheme P {{ knowledge = pilots(1, snr = 0 dB) }}"
    )) {
        let believed = read::<Vec<f64>>(&row["trace"]).pop().unwrap();
        assert_near(metric(&row, "promised_rate"), believed, 1e-9);
        assert!((metric(&row, "rate") - believed).abs() > 0.1);
    }
}
