//! Users with several antennas.

use crate::support::{matrix, metric, multiports, rows, solved};
use ndarray::{Array2, s};
use sfm::C64;

fn determinant(a: &Array2<C64>) -> f64 {
    (a[[0, 0]] * a[[1, 1]] - a[[0, 1]] * a[[1, 0]]).re
}

fn outer(a: &ndarray::ArrayRef2<C64>) -> Array2<C64> {
    a.dot(&a.mapv(|entry| entry.conj()).t())
}

#[test]
fn one_user_with_no_sheets_gets_water_filling_under_both_methods() {
    for (method, decibels, streams) in [
        ("joint", 10, 2),
        ("alternating", 10, 2),
        ("joint", -10, 2),
        ("alternating", 30, 2),
        ("alternating", 10, 1),
    ] {
        let study = format!(
            "plane feed {{ ports = grid(3, 1, pitch = 0.3λ) }}\nbudget {{ snr = {decibels} dB }}\nsolver {{ method = {method} }}
            users {{ count = 1, channel = paths(5), antennas = grid(2, 1), streams = {streams} }}"
        );
        for (row, multiport) in rows(&study).iter().zip(multiports(&study)) {
            let (channel, resistance) =
                (&multiport.channel, multiport.impedance.mapv(|z| C64::from(z.re)));
            let gram = channel.dot(&solved(resistance, channel.mapv(|g| g.conj()).reversed_axes()))
                * 10f64.powi(decibels / 10);
            let middle = gram.diag().sum().re / 2.0;
            let [strong, weak] = [1.0, -1.0]
                .map(|sign| middle + sign * (middle * middle - determinant(&gram)).sqrt());
            let level = (1.0 + strong.recip() + weak.recip()) / 2.0;
            let alone = (1.0 + strong).log2();
            let capacity =
                if level * weak > 1.0 { (level * strong * level * weak).log2() } else { alone };
            let best = if streams == 2 { capacity } else { alone };
            assert!(
                (metric(row, "rate") - best).abs() < 1e-4 * best,
                "{study}: {best} and {}",
                row["metrics"]
            );
            assert!(
                (0.0..1e-3 * capacity).contains(&(metric(row, "ceiling") - capacity + 1e-9)),
                "{study}: {capacity} and {}",
                row["metrics"]
            );
        }
    }
}

#[test]
fn the_rate_is_the_weighted_sum_of_log_determinants() {
    let study = "plane feed {}\nplane sheet { ports = grid(2, 2) }\nstudy { drops = 1 }\nnetwork { pattern = diagonal }
        user { at = (0, 0, 9λ), channel = rayleigh, antennas = grid(2, 1), weight = 1.2 }
        user { at = (0, 0, -9λ), channel = rayleigh, antennas = grid(1, 2), streams = 1 }";
    let row = &rows(study)[0];
    let loads = sfm::physics::Loads::from_matrix(
        &matrix::<f64>(&row["design"]["reactance"]).mapv(|x| C64::new(0.0, x)),
    );
    let signals = multiports(study)[0]
        .terminate(&loads)
        .unwrap()
        .channel
        .dot(&matrix::<C64>(&row["design"]["precoder"]));
    let rate = |wanted: ndarray::ArrayView2<C64>, others: ndarray::ArrayView2<C64>| {
        let disturbance = outer(&others) + Array2::<C64>::eye(2);
        (determinant(&(outer(&wanted) + &disturbance)) / determinant(&disturbance)).log2()
    };
    let rates = [
        rate(signals.slice(s![..2, ..2]), signals.slice(s![..2, 2..])),
        rate(signals.slice(s![2.., 2..]), signals.slice(s![2.., ..2])),
    ];
    assert!(signals.dim() == (4, 3) && rates.iter().all(|&rate| rate > 1.0));
    assert!((metric(row, "rate") - 1.2 * rates[0] - rates[1]).abs() < 1e-9);
}

#[test]
fn two_antennas_in_one_place_are_one_of_twice_the_gain() {
    let of = |user: &str, decibels: &str| {
        let users =
            format!("user[k in 1..3] {{ at = (3λ * k - 5λ, k * λ, 9λ), weight = k{user} }}");
        rows(&format!("plane feed {{}}\n{users}\nbudget {{ snr = {decibels} }}")).remove(0)
    };
    let (double, single) =
        (of(", antennas = at([(0, 0), (0, 0)]), streams = 1", "10 dB"), of("", "db(20)"));
    for name in ["rate", "ceiling"] {
        assert!((metric(&double, name) / metric(&single, name) - 1.0).abs() < 1e-3, "{name}");
    }
}
