//! Random channels against their statistics.

use crate::support::{multiports, rates, rows};
use ndarray::{Array1, Array2, s};
use sfm::C64;
use sfm::physics::Multiport;

const DROPS: usize = 2000;
const STACK: &str = "plane feed { ports = at([(0, 0), (0.1λ, 0.2λ), (0.6λ, 0)]) }\nplane sheet { z = 0.25λ, ports = at([(0, 0), (0, 0.3λ)]) }\n";
const SITES: [[f64; 2]; 3] = [[0.0, 0.0], [0.1, 0.2], [0.6, 0.0]];

fn drawn(rest: &str) -> Vec<Multiport> {
    multiports(&format!("{STACK}{rest}\nstudy {{ drops = {DROPS}, frequency = 3 GHz }}"))
}

/// The mean of x xᴴ.
fn correlation(all: &[Multiport], of: impl Fn(&Multiport) -> Array1<C64>) -> Array2<C64> {
    let outer =
        |x: Array1<C64>| Array2::from_shape_fn((x.len(), x.len()), |(a, b)| x[a] * x[b].conj());
    all.iter().map(|multiport| outer(of(multiport))).reduce(|sum, term| sum + term).unwrap()
        / all.len() as f64
}

/// Within four standard errors of a Gaussian's sample covariance, times `tails` for heavier ones.
#[track_caller]
fn assert_near(
    sample: &ndarray::ArrayRef2<C64>,
    expected: impl Fn(usize, usize) -> f64,
    tails: f64,
) {
    for ((a, b), entry) in sample.indexed_iter() {
        assert!(
            (entry - expected(a, b)).norm() < tails * 4.0 / (DROPS as f64).sqrt(),
            "({a}, {b}): {entry} against {}",
            expected(a, b)
        );
    }
}

fn sinc(a: [f64; 2], b: [f64; 2]) -> f64 {
    let x = std::f64::consts::TAU * (a[0] - b[0]).hypot(a[1] - b[1]);
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

#[test]
fn physical_fading_has_the_covariance_of_the_radiating_resistance() {
    for (profile, channel) in [
        ("point", "rayleigh"),
        ("gaussian(0.15λ)", "rayleigh"),
        ("dipole(0.45λ, 0.001λ)", "paths(6)"),
    ] {
        let all = drawn(&format!(
            "element {{ profile = {profile}, loss = 0, polarization = 10 deg }}\nuser {{ at = (0, 0, -9λ), channel = {channel} }}"
        ));
        let sample = correlation(&all, |multiport| multiport.channel.row(0).to_owned());
        assert_near(&sample.slice(s![..3, ..3]), |a, b| all[0].impedance[[a, b]].re, 1.0);
        // Across planes the real part is Re Z too, and the rest says which way the waves go.
        assert_near(&sample.mapv(|entry| entry.re.into()), |a, b| all[0].impedance[[a, b]].re, 1.0);
        assert!(sample[[3, 0]].im > 0.3, "waves towards −z reach the upper plane later");
    }
}

#[test]
fn the_literatures_forms_have_their_covariances_and_independent_planes() {
    let of = |form| {
        correlation(
            &drawn(&format!(
                "user {{ at = (0, 0, 9λ), channel = rayleigh(correlation = {form}) }}"
            )),
            |multiport| multiport.channel.row(0).to_owned(),
        )
    };
    assert_near(&of("none"), |a, b| f64::from(a == b), 1.0);
    assert_near(
        &of("sinc").slice(s![.., ..3]),
        |a, b| SITES.get(a).map_or(0.0, |&site| sinc(site, SITES[b])),
        1.0,
    );
}

#[test]
fn antennas_fade_by_their_distance_and_users_independently() {
    let all = drawn(
        "element { profile = point }\nusers { count = 2, channel = rayleigh, antennas = grid(2, 1, pitch = λ/4) }",
    );
    let near = sinc([0.0; 2], [0.25, 0.0]);
    let expected = |a: usize, b: usize| if a == b { 1.0 } else { f64::from(a / 2 == b / 2) * near };
    assert_near(
        &correlation(&all, |multiport| multiport.channel.column(0).to_owned()),
        expected,
        1.0,
    );
}

#[test]
fn rician_fading_mixes_the_line_of_sight_and_rayleigh_fading_by_its_factor() {
    let all = drawn(
        "element { profile = point }\nbudget { power = 1 W, noise = 1 pW }\nuser { at = (0, 0, 90 m), channel = rician(3 dB), path_loss = 70 dB, antenna_gain = 10 dB }",
    );
    let factor = 10f64.powf(0.3);
    let mean =
        all.iter().map(|multiport| multiport.channel[[0, 0]] * 1e3).sum::<C64>() / DROPS as f64;
    assert_near(
        &ndarray::array![[mean.norm().into()]],
        // A point port has the gain 1.5 at broadside, and 1 on average.
        |_, _| (1.5 * factor / (factor + 1.0)).sqrt(),
        0.6,
    );
    assert_near(
        &correlation(&all, |multiport| ndarray::array![multiport.channel[[0, 0]] * 1e3]),
        |_, _| (1.5 * factor + 1.0) / (factor + 1.0),
        0.8,
    );
}

#[test]
fn a_link_has_its_path_gain_and_the_covariances_of_both_ends() {
    for link in
        ["rayleigh", "paths(8)", "rayleigh(correlation = sinc)", "rayleigh(correlation = none)"]
    {
        let all = drawn(&format!(
            "element {{ profile = point, loss = 0 }}\nplane far {{ z = 99λ, ports = grid(1, 2, pitch = λ/4), link = {link}, path_loss = 60 dB }}"
        ));
        let sample = correlation(&all, |multiport| {
            multiport.impedance.slice(s![5.., ..2]).iter().map(|z| z / 2e-3).collect()
        });
        let z = &all[0].impedance;
        let expected = |a: usize, b: usize| match link {
            "rayleigh(correlation = none)" => f64::from(a == b),
            "rayleigh(correlation = sinc)" => {
                sinc(SITES[a % 2], SITES[b % 2])
                    * sinc([0.0, 0.25 * (a / 2) as f64], [0.0, 0.25 * (b / 2) as f64])
            }
            _ => z[[a % 2, b % 2]].re * z[[5 + a / 2, 5 + b / 2]].re,
        };
        assert_near(&sample, expected, 1.3);
    }
}

#[test]
fn one_rayleigh_port_has_the_ergodic_rate() {
    // e^{1/ρ} E₁(1/ρ) / ln 2 at ρ = 10, with E₁ by its series.
    let series: f64 =
        (1..12).map(|n| (-0.1f64).powi(n) / f64::from(n * (1..=n).product::<i32>())).sum();
    let expected =
        0.1f64.exp() * (-0.577_215_664_901_533 - 0.1f64.ln() - series) / std::f64::consts::LN_2;
    for channel in ["rayleigh", "rayleigh(correlation = sinc)", "rayleigh(correlation = none)"] {
        let rates = rates(&rows(&format!(
            "element {{ profile = point, loss = 0 }}\nplane feed {{ ports = grid(1, 1) }}\nusers {{ count = 1, channel = {channel} }}\nstudy {{ drops = 4000 }}\nsolver {{ method = alternating }}"
        )));
        let mean = rates.iter().sum::<f64>() / 4000.0;
        let error = rates.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>().sqrt() / 4000.0;
        assert!(
            (mean - expected).abs() < 4.0 * error && error < 0.025,
            "{channel}: {mean} against {expected}"
        );
    }
}

#[test]
fn no_change_of_the_stack_redraws_a_channel() {
    for channel in ["rayleigh", "paths(3)", "rician(0 dB)"] {
        let of = |planes: &str| {
            multiports(&format!(
                "plane feed {{}}\n{planes}\nuser {{ at = (0, 1λ, 9λ), channel = {channel} }}"
            ))
        };
        let (few, more) = (
            of("plane a { ports = at([(1λ, 0)]) }"),
            of("plane a { ports = at([(0, 0), (1λ, 0)]) }\nplane b {}"),
        );
        assert!(few.len() == 8 && few[0].channel != few[1].channel);
        for (few, more) in few.iter().zip(&more) {
            assert_eq!(few.channel, more.channel.select(ndarray::Axis(1), &[0, 1, 2, 3, 5]));
        }
    }
}
