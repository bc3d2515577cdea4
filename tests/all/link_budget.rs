//! Link budgets, users on any side, and links between planes, each by a second route.

use crate::support::{Folder, distance, metric, multiports, rates, rows, solved};
use ndarray::{Array2, s};
use sfm::C64;
use sfm::physics::Loads;
use std::f64::consts::PI;

const PORT: &str = "study { frequency = 28 GHz }\nelement { profile = point, loss = 0 }\nplane feed { ports = grid(1, 1) }\n";
const WAVELENGTH: f64 = 299_792_458.0 / 28e9;

fn snr(study: &str) -> f64 {
    (rates(&rows(study))[0] * std::f64::consts::LN_2).exp_m1()
}

#[test]
fn one_point_port_meets_friis_under_every_path_loss_and_unit() {
    let free = |metres: f64| (WAVELENGTH / (4.0 * PI * metres)).powi(2);
    for (budget, user, path_gain) in [
        ("power = 20 dBm, noise = -100 dBm", "at = (0, 0, 10 m)", free(10.0)),
        (
            "power = 100 mW, noise = -130 dBW",
            "at = (0, 0, -10 m), antenna_gain = 10 dB",
            10.0 * free(10.0),
        ),
        (
            "power = 2 * 0.05 W, noise = -103 dBm + 3 dB",
            "at = (0, 0, 10 m), path_loss = exponent(3.5)",
            free(1.0) * 10f64.powf(-3.5),
        ),
        (
            "power = -10 dBW, noise = 0.1 pW",
            "at = (0, 0, 0.9 m), path_loss = exponent(3.5)",
            free(0.9),
        ),
        ("power = 20 dBm, noise = -100 dBm", "at = (0, 0, 10 m), path_loss = 250 dB", 1e-25),
    ] {
        let ours = snr(&format!("{PORT}budget {{ {budget} }}\nuser {{ {user} }}"));
        assert!((ours / (1e12 * 1.5 * path_gain) - 1.0).abs() < 1e-5, "{budget}, {user}: {ours}");
    }
}

#[test]
fn real_levels_change_no_design_and_limits_are_in_watts() {
    for (channel, scheme) in
        [("line_of_sight", "MA"), ("rician(3 dB)", "HUB"), ("paths(4)", "MIMO")]
    {
        let study = |power: i32, loss: i32, noise: i32| {
            rows(&format!(
                "plane feed {{ ports = grid(2, 1) }}\nplane sheet {{ ports = grid(2, 2) }}\nsolver {{ method = alternating }}
                budget {{ power = {power} dBm, noise = {noise} dBm }}\nusers {{ count = 2, channel = {channel}, path_loss = {loss} dB }}
                sweep s {{ schemes = [{scheme}], drops = 2 }}"
            ))
        };
        for (plain, real) in rates(&study(30, 0, 20)).into_iter().zip(rates(&study(40, 150, -120)))
        {
            assert!(
                plain > 1.0 && (real / plain - 1.0).abs() < 1e-6,
                "{channel}: {plain} and {real}"
            );
        }
    }
    // A port of 1 + 0.58i takes 1 W from a current of 1, so this voltage lets it draw a quarter of that.
    let limited = &rows(&format!(
        "{PORT}budget {{ power = 1 W, noise = -90 dBm, max_voltage = abs(1 + 0.58i) / 2 }}\nuser {{ at = (0, 0, 9 m) }}"
    ))[0];
    assert!(
        (metric(limited, "power_used") - 0.25).abs() < 1e-9
            && (metric(limited, "peak_voltage") - 0.578).abs() < 1e-3
    );
}

#[test]
fn one_kind_of_budget_replaces_the_other_only_from_outside() {
    let folder = Folder::with("include \"base.sfm\"\nbudget { power = 0 dBm, noise = -80 dBm }");
    folder
        .write("base.sfm", format!("{PORT}budget {{ snr = 0 dB }}\nuser {{ at = (0, 0, 99 m) }}"));
    let rate = |flags: &[&str]| metric(&folder.json(flags)["rows"][0], "rate");
    assert!(rate(&[]) < 0.1 && (rate(&["--set", "snr=0dB"]) - 1.0).abs() < 1e-9);
    folder.write("s.sfm", "budget { snr = 0 dB, power = 0 dBm, noise = -80 dBm }");
    folder.sfm(&["check", "s.sfm"]).exits(2).says("given twice");
}

#[test]
fn a_user_hears_only_the_planes_that_it_sees() {
    let study = |sees| {
        format!(
            "plane feed {{ ports = grid(2, 1) }}\nplane s[l in 1..2] {{ ports = grid(3, 1) }}\nuser {{ at = (1λ, 2λ, -9λ), gain = 1, sees = {sees} }}"
        )
    };
    let all = multiports(&study("all")).remove(0).channel;
    for (sees, hidden) in [("sheets", 2), ("last", 5)] {
        let mut expected = all.clone();
        expected.slice_mut(s![.., ..hidden]).fill(C64::ZERO);
        assert_eq!(multiports(&study(sees))[0].channel, expected);
        let rates = rates(&rows(&(study(sees) + "\nsweep s { schemes = [DIRECT, MIMO] }")));
        assert!(rates[0] == 0.0 && rates[1] > 1e-4);
    }
}

#[test]
fn swapping_the_two_ends_of_a_surface_changes_no_channel() {
    // The sheet is at z = 0 and symmetric about it, so an end on either side can be the feed, from below.
    let channel = |[x, y, z]: [f64; 3], [u, v, w]: [f64; 3]| {
        let study = format!(
            "element {{ profile = point }}\nplane feed {{ z = {}λ, ports = at([({x}λ, {y}λ)]) }}\nplane sheet {{ z = 0, ports = at([(0, 0), (0.3λ, 0.4λ), (-0.6λ, 0.1λ)]) }}
            user {{ at = ({u}λ, {v}λ, {}λ), gain = 1 }}",
            -z.abs(), -w * z.signum()
        );
        let network = ndarray::array![[0.3, 1.0, 0.0], [1.0, -2.0, 0.5], [0.0, 0.5, 0.7]]
            .mapv(|x| C64::new(0.0, x));
        multiports(&study)[0].terminate(&Loads::from_matrix(&network)).unwrap().channel
    };
    for (a, b) in [([1.0, 2.0, -3.0], [-4.0, 0.5, -6.0]), ([1.0, 2.0, -3.0], [-4.0, 0.5, 6.0])] {
        assert!(distance(&channel(a, b), &channel(b, a)) < 1e-12);
    }
}

#[test]
fn the_single_link_optimum_is_reached_through_a_link() {
    for link in
        ["rayleigh", "paths(3)", "rician(0 dB)", "rayleigh(correlation = none)", "line_of_sight"]
    {
        let study = format!(
            "{PORT}plane ris {{ z = 20 m, ports = grid(3, 3, pitch = 0.4λ), link = {link}, path_loss = 80 dB }}
            budget {{ power = 40 dBm, noise = -120 dBm }}\nuser {{ at = (3 m, 0, 10 m), channel = rayleigh, sees = sheets, path_loss = 80 dB }}\nsweep s {{ drops = 2 }}"
        );
        for (row, multiport) in rows(&study).iter().zip(multiports(&study)) {
            // Nerini, Li and Clerckx (2025): |h| = (|gᵀR⁻¹z| + ‖R^-½ g‖ ‖R^-½ z‖) / 2, as the feed hardly feels the surface.
            let impedance = &multiport.impedance;
            assert_eq!(impedance, impedance.t());
            let ends = ndarray::stack![
                ndarray::Axis(1),
                multiport.channel.slice(s![0, 1..]),
                impedance.slice(s![1.., 0])
            ];
            let whitened: Array2<C64> =
                solved(impedance.slice(s![1.., 1..]).mapv(|z| z.re.into()), ends.clone());
            let (plain, gram) =
                (ends.t().dot(&whitened), ends.mapv(|e| e.conj()).t().dot(&whitened));
            let best = (plain[[0, 1]].norm() + (gram[[0, 0]].re * gram[[1, 1]].re).sqrt()) / 2.0;
            let expected = (1.0 + 1e16 * best * best).log2();
            assert!(
                ["rate", "ceiling"].iter().all(|name| (metric(row, name) - expected).abs() < 1e-4),
                "{link}: {expected} and {}",
                row["metrics"]
            );
        }
    }
}

#[test]
fn a_link_that_could_supply_power_is_refused() {
    let study = |loss| {
        format!("plane feed {{}}\nplane ris {{ z = 9λ, link = rayleigh, path_loss = {loss} dB }}")
    };
    Folder::with(&study(10)).sfm(&["check", "s.sfm"]).exits(2).says("could supply power");
    Folder::with(&study(50)).sfm(&["check", "s.sfm"]).exits(0);
}

#[test]
fn pictures_of_a_link_keep_the_studys_metres_and_show_both_sides() {
    let folder = Folder::with(
        "study { frequency = 3 GHz, drops = 1 }
        plane station { ports = grid(1, 1) }
        plane surface { z = 30 m, ports = grid(2, 2), link = rayleigh }
        budget { power = 1 W, noise = -100 dBm }
        user { at = (1 m, 0, 25 m), sees = sheets }",
    );
    folder.sfm(&["report", "s.sfm"]).exits(0);
    let page = folder.read("reports/s.html");
    assert!(page.contains("z = 30 m<") && page.contains("on its side of the link"));
}

#[test]
fn each_side_of_a_link_has_its_own_path_loss() {
    let heard = |channel: &str| {
        let study = format!(
            "study {{ frequency = 3 GHz, drops = 1 }}\nelement {{ profile = point }}\nplane station {{ ports = grid(1, 1) }}
            plane surface {{ z = 100 m, ports = grid(1, 1), link = line_of_sight }}\nbudget {{ power = 1 W, noise = 1 pW }}
            user {{ at = (0, 0, 98 m), channel = {channel}, path_loss = exponent(3) }}"
        );
        multiports(&study)[0].channel.mapv(|g| g.norm_sqr())
    };
    let first_metre = (299_792_458.0 / 3e9 / (4.0 * PI)).powi(2);
    for channel in ["line_of_sight", "rician(100 dB)"] {
        for (heard, metres) in heard(channel).into_iter().zip([98f64, 2.0]) {
            assert!((heard / (1.5 * first_metre / metres.powi(3)) - 1.0).abs() < 1e-3);
        }
    }
}

#[test]
fn the_command_line_sets_every_listed_user_and_the_report_lists_gains_on_one_scale() {
    let folder = Folder::with(
        "plane feed {}\nbudget { power = 1 W, noise = 1 pW }\nuser { at = (0, 0, 99λ) }\nuser { at = (9λ, 0, 99λ), channel = rayleigh }",
    );
    folder
        .sfm(&["report", "s.sfm", "--set", "path_loss=95 dB", "--set", "user.antenna_gain=10 dB"])
        .exits(0);
    assert_eq!(folder.read("reports/s.html").matches(">−85.0<").count(), 2);
}
