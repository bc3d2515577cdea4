//! Channels that are estimated from pilots.

use crate::support::{metric, multiports, rates, rows, small, solved};
use ndarray::{Array2, Axis, concatenate};
use sfm::C64;
use sfm::physics::Loads;

const DROPS: usize = 600;

/// The mean, and three standard errors of it.
fn mean(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let values = ndarray::Array1::from_iter(values);
    (values.mean().unwrap(), 3.0 * values.std(1.0) / (values.len() as f64).sqrt())
}

#[test]
fn independent_ports_have_the_textbooks_error() {
    // A pilot has the budget's SNR unless it states its own.
    for (pilots, energy) in [("pilots(3)", 3.0), ("pilots(1, snr = 10 dB)", 10.0)] {
        let found = rows(&format!(
            "study {{ drops = {DROPS} }}\nplane feed {{}}\nbudget {{ snr = 0 dB }}\nusers {{ count = 2, channel = rayleigh(correlation = none) }}\nscheme s {{ knowledge = {pilots} }}"
        ));
        let (ours, margin) = mean(found.iter().map(|row| metric(row, "estimate_error")));
        // ĝ = a(g + w) with a = E/(1 + E), and the mean of 1/‖g‖² over 8 entries is 1/7.
        let expected = (1.0 + energy * 8.0 / 7.0) / f64::powi(1.0 + energy, 2);
        assert!(
            (ours - expected).abs() < margin && margin < 0.1 * expected,
            "{ours} ± {margin} against {expected}"
        );
    }
}

#[test]
fn the_error_behind_a_sheet_is_the_closed_form_under_each_covariance() {
    for channel in
        ["line_of_sight", "rayleigh", "paths(3)", "rician(0 dB)", "rayleigh(correlation = sinc)"]
    {
        let study = format!(
            "study {{ drops = {DROPS} }}\nplane feed {{ ports = grid(3, 1, pitch = 0.2λ) }}\nplane sheet {{ z = 0.2λ, ports = grid(1, 2, pitch = 0.3λ) }}
            network {{ reactance = -0.5 }}\nusers {{ count = 1, channel = {channel} }}\nscheme s {{ loads = given, knowledge = pilots(2, snr = 3 dB) }}"
        );
        let all = multiports(&study);
        let outer = |g: &Array2<C64>| g.t().dot(&g.mapv(|entry| entry.conj()));
        let covariance = all
            .iter()
            .map(|multiport| outer(&multiport.channel))
            .reduce(|sum, term| sum + term)
            .unwrap()
            / DROPS as f64;
        let induction =
            all[0].terminate(&Loads::uniform(2, C64::new(0.0, -0.5))).unwrap().induction;
        let heard = concatenate![Axis(1), Array2::eye(3), -&induction.t()];
        let gram = heard.t().mapv(|entry| entry.conj()).dot(&heard) * 2.0 * 10f64.powf(0.3);
        // tr (C⁻¹ + Σ AᴴA/σ²)⁻¹ (Kay, Estimation Theory, 1993, §12.5).
        let expected =
            solved(covariance.dot(&gram) + Array2::<C64>::eye(5), covariance).diag().sum().re;
        let found = rows(&study);
        let errors = found.iter().zip(&all).map(|(row, multiport)| {
            metric(row, "estimate_error") * outer(&multiport.channel).diag().sum().re
        });
        let (ours, margin) = mean(errors);
        assert!(
            (ours - expected).abs() < margin && margin < 0.15 * expected,
            "{channel}: {ours} ± {margin} against {expected}"
        );
    }
}

#[test]
fn many_clean_pilots_are_perfect_knowledge_unless_the_estimator_ignores_coupling() {
    for channel in ["line_of_sight", "rayleigh"] {
        let found = rows(&format!(
            "{}study {{ drops = 2 }}\nsolver {{ method = alternating, rounds = 2, fallback = false }}\nscheme known {{}}
            scheme clean {{ knowledge = pilots(200, snr = 100 dB) }}\nscheme few {{ knowledge = pilots(1, snr = 0 dB) }}
            scheme blind {{ knowledge = pilots(200, snr = 100 dB), model = uncoupled }}", small("", &format!("channel = {channel}"))
        ));
        let rates = rates(&found);
        for drop in 0..2 {
            assert!(
                (rates[2 + drop] - rates[drop]).abs() < 1e-2 && rates[4 + drop] < rates[drop] - 0.1,
                "{rates:?}"
            );
            assert!(
                metric(&found[2 + drop], "estimate_error") < 1e-8
                    && metric(&found[6 + drop], "estimate_error") > 0.05
            );
        }
    }
}
