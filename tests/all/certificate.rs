//! The certificate, against exhaustive search and an independent implementation.

use crate::band::reference;
use crate::support::{metric, multiports, read, rows};
use ndarray::array;
use sfm::C64;
use sfm::physics::{Loads, Response};

/// The best sum rate of two users that a scan of the dual uplink's powers finds, at an SNR of 10.
fn best_rate(Response { channel, input_impedance, .. }: &Response) -> f64 {
    let back = channel.t().mapv(|h| h.conj());
    let gram =
        channel.dot(&crate::support::solved(input_impedance.mapv(|z| z.re.into()), back)) * 10.0;
    let ([a, b], cross) = ([gram[[0, 0]].re, gram[[1, 1]].re], gram[[0, 1]].norm_sqr());
    let rate =
        |[p, a]: [f64; 2], [q, b]: [f64; 2]| (1.0 + p * (a - q * cross / (1.0 + q * b))).log2();
    (0..=20)
        .map(|i| f64::from(i) / 20.0)
        .map(|p| rate([p, a], [1.0 - p, b]) + rate([1.0 - p, b], [p, a]))
        .fold(0.0, f64::max)
}

#[test]
fn no_network_of_two_atoms_passes_it_and_a_sparser_pattern_has_a_lower_one() {
    let study = "study { drops = 4 }\nlet wiring = diagonal\nplane feed { ports = grid(2, 1) }\nplane sheet { z = 0.2λ, ports = grid(1, 2) }
        network { pattern = wiring }\nusers { count = 2 }\nscheme MIMO { certify = true }\nsweep s { wiring in [diagonal, stackwide] }";
    let found = rows(study);
    for (index, (row, multiport)) in found.iter().zip(multiports(study)).enumerate() {
        let reactance =
            |step: usize| C64::I * (std::f64::consts::PI * (step % 36) as f64 / 36.1).tan();
        let rate = |i: usize| {
            let matrix = array![
                [reactance(i), reactance(i / 1296)],
                [reactance(i / 1296), reactance(i / 36)]
            ];
            best_rate(&multiport.terminate(&Loads::from_matrix(&matrix)).unwrap())
        };
        let best = (0..if index < 4 { 1296 } else { 36 * 1296 }).map(rate).fold(0.0, f64::max);
        let certificate = metric(row, "certificate");
        assert!(
            best <= certificate && certificate < best + 0.6 * (metric(row, "ceiling") - best),
            "{best} {row}"
        );
        assert!(certificate <= metric(&found[4 + index % 4], "certificate") + 0.02);
    }
}

#[test]
fn it_is_no_looser_than_an_independent_implementation() {
    let (data, studies) = reference();
    for (pattern, theirs) in read::<Vec<(String, Vec<f64>)>>(&data["certificates"]) {
        for (study, theirs) in studies.iter().zip(theirs) {
            let study = study.replace("diagonal", &pattern)
                + "scheme MIMO { certify = true, evaluations = 200 }";
            let ours = metric(&rows(&study)[0], "certificate");
            println!("{pattern}: {ours:.3} against {theirs}");
            assert!((theirs - 2.0..theirs + 1e-3).contains(&ours));
        }
    }
}

#[test]
fn it_bounds_the_pattern_whatever_the_loads_are() {
    let study = crate::support::small("", "")
        + "study { drops = 1 }\nscheme MIMO { certify = true }\nscheme DIRECT { certify = true }\nscheme drawn { loads = random, certify = true }";
    let found = rows(&study);
    assert!(found.iter().all(|row| metric(row, "certificate") == metric(&found[0], "certificate")));
    let of_bound = crate::support::Folder::with(
        "scheme HUB { certify = true, anchor = true }\ntolerance { loads = 5% }",
    );
    let checked = of_bound.sfm(&["check", "s.sfm"]).exits(0);
    assert_eq!(checked.err.matches("has no effect here").count(), 3, "{}", checked.err);
}

#[test]
fn it_holds_at_a_rate_near_zero() {
    let study = "study { drops = 4 }\nplane feed { ports = grid(2, 1) }\nplane s { ports = grid(2, 2) }\nnetwork { pattern = diagonal }
        users { count = 1 }\nbudget { snr = -100 dB }\nsolver { evaluations = 200 }\nscheme A { certify = true }";
    for row in rows(study) {
        let [rate, certificate, ceiling] =
            ["rate", "certificate", "ceiling"].map(|name| metric(&row, name));
        assert!(rate <= certificate && certificate < ceiling && ceiling < 1e-8, "{row}");
    }
}

#[test]
fn a_bound_that_is_missing_gives_its_true_cause() {
    let withheld = |scenario: &str| {
        let rest = "study { drops = 1 }\nplane feed { ports = grid(2, 1) }\nsolver { evaluations = 20 }\nscheme A { certify = true }";
        let row = rows(&format!("{rest}\n{scenario}")).remove(0);
        assert!(row["metrics"]["ceiling"].is_null() && row["metrics"]["certificate"].is_null());
        read::<String>(&row["withheld"])
    };
    let lossless = withheld("element { loss = 0 }\nplane s { ports = grid(6, 6, pitch = 0.15λ) }");
    assert!(lossless.contains("more `loss`") && !lossless.contains("SNR"));
    let alike = withheld(
        "plane s { ports = grid(2, 2) }\nusers { count = 2, at = (0, 0, 9λ), polarization = (1, 0, 0), gain = 1000 }\nbudget { snr = 120 dB }",
    );
    assert!(alike.contains("SNR") && !alike.contains("`loss`"));
}
