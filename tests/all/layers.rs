//! Slabs and a ground in studies. `src/model/layers/tests.rs` has the second routes of the integrals.

use crate::support::{Folder, distance, metric, multiports, read, rows};
use ndarray::s;
use serde_json::Value;
use sfm::C64;

const PROFILES: [&str; 4] =
    ["point", "gaussian(λ/20)", "dipole(0.3λ, 0.001λ)", "dipole(0.45λ, 0.001λ, modes = 3)"];

fn planes(heights: &[f64]) -> String {
    heights
        .iter()
        .enumerate()
        .map(|(l, z)| format!("plane p{l} {{ z = {z}λ, ports = grid(2, 2, pitch = 0.6λ) }}\n"))
        .collect()
}

#[test]
fn a_ground_is_the_image_of_every_port_with_the_opposite_current() {
    for (profile, side) in
        PROFILES.into_iter().flat_map(|profile| [(profile, 1.0), (profile, -1.0)])
    {
        let rest = format!(
            "element {{ profile = {profile}, polarization = 20 deg }}\nuser {{ at = (1λ, 2λ, {}λ), polarization = (1, 1i, 0.5), gain = 1 }}\n",
            5.0 * side
        );
        let both = multiports(&(planes(&[-0.7, -0.3, 0.3, 0.7]) + &rest)).remove(0);
        let [low, high] = [s![.., 0..8], s![.., 8..16]].map(|half| {
            ndarray::concatenate![
                ndarray::Axis(0),
                both.impedance.slice(half),
                both.channel.slice(half)
            ]
        });
        let (heights, direct, images, first) =
            if side > 0.0 { ([0.3, 0.7], high, low, 8) } else { ([-0.7, -0.3], low, high, 0) };
        let expected = direct - images.select(ndarray::Axis(1), &[4, 5, 6, 7, 0, 1, 2, 3]);
        let grounded = multiports(&(planes(&heights) + &rest + "ground { z = 0 }")).remove(0);
        assert!(
            distance(&grounded.impedance, &expected.slice(s![first..first + 8, ..])) < 1e-8,
            "{profile}"
        );
        assert!(distance(&grounded.channel, &expected.slice(s![16.., ..])) < 1e-8, "{profile}");
    }
}

#[test]
fn a_slab_of_air_changes_nothing() {
    for (profile, channel) in
        PROFILES.into_iter().zip(["paths(4)", "line_of_sight", "rician(0 dB)", "line_of_sight"])
    {
        let study = planes(&[0.0, 0.4])
            + &format!(
                "study {{ drops = 1 }}\nelement {{ profile = {profile} }}\nusers {{ channel = {channel} }}\n"
            );
        let [free, air] = ["", "slab { z = 0.1λ..0.3λ, permittivity = 1 }"]
            .map(|slab| multiports(&(study.clone() + slab)).remove(0));
        assert!(
            distance(&air.impedance, &free.impedance) < 1e-8
                && distance(&air.channel, &free.channel) < 1e-8,
            "{profile}"
        );
    }
}

/// With a ground, and slabs that neither guide nor absorb, all power leaves on the users' side.
#[test]
fn fading_over_a_ground_has_the_covariance_of_the_resistance() {
    let study = planes(&[0.0, 0.3])
        + "study { drops = 1 }\nelement { loss = 0 }\nground { z = -0.2λ }\nusers { count = 250, channel = rayleigh }";
    let multiport = multiports(&study).remove(0);
    let covariance = multiport.channel.t().dot(&multiport.channel.mapv(|g| g.conj())) / 250.0;
    assert!(distance(&covariance, &multiport.impedance.mapv(|z| C64::from(2.0 * z.re))) < 0.2);
}

#[test]
fn moving_ports_have_the_gradient_of_their_rate() {
    for (profile, model) in PROFILES
        .into_iter()
        .zip(["exact", "exact", "forward", "cascade"])
        .chain([(PROFILES[3], "exact")])
    {
        let study = planes(&[0.0, 0.4]) + &format!(
            "element {{ profile = {profile}, polarization = 20 deg }}\nslab {{ z = 0.3λ..{}λ, permittivity = 3, loss_tangent = 0.01 }}\nground {{ z = -λ/4 }}
            user {{ at = (1λ, 2λ, 4λ), polarization = (1, 1i, 1) }}\nuser {{ at = (0, 0, 9λ), channel = paths(3) }}
            scheme s {{ feed = movable, atoms = movable, model = {model} }}",
            if profile == "point" { 0.35 } else { 0.4 }
        );
        let error = sfm::internals::gradient_error(
            &sfm::internals::jobs(&Folder::with(&study).path("s.sfm"))[0],
        )
        .unwrap();
        assert!(error < 1e-5, "{profile}, {model}: {error}");
    }
}

#[test]
fn a_design_for_free_space_promises_what_it_gets_there_and_the_power_adds_up() {
    let free = planes(&[0.0, 0.5]) + "study { drops = 1 }\nsolver { method = alternating }\n";
    let board = rows(
        &(free.clone()
            + "slab { z = 0.5λ..0.6λ, permittivity = 3.55, loss_tangent = 0.02 }\nscheme blind { model = free_space }\nscheme aware {}"),
    );
    assert!(
        (metric(&board[0], "promised_rate") - metric(&rows(&free)[0], "own_rate")).abs() < 1e-6
    );
    assert!(metric(&board[1], "rate") > metric(&board[0], "redesigned_rate"));
    let shares = ["efficiency", "feed_loss", "sheet_loss", "surface_wave_loss", "dielectric_loss"]
        .map(|name| metric(&board[1], name));
    assert!(
        shares.iter().all(|share| *share > 1e-4)
            && (shares.iter().sum::<f64>() - 1.0).abs() < 1e-12,
        "{shares:?}"
    );
}

/// The outputs of a curve at one point.
fn curve(study: &str, outputs: &str) -> impl Fn(&str) -> f64 + use<> {
    let study = format!(
        "plane feed {{ z = -1λ }}\nplane s[l in 1..2] {{ z = 0.3λ * l }}\n{study}\ncurve c {{ a in [35 deg]\n{outputs} }}"
    );
    let json = Folder::with(&study).json(&[]);
    move |name| {
        read::<Vec<Value>>(&json["curves"])
            .iter()
            .find_map(|curve| curve.pointer(&format!("/values/{name}"))?.as_f64())
            .unwrap_or_else(|| panic!("{}", json["curves"]))
    }
}

#[test]
fn the_wavenumber_functions_see_the_layers() {
    let waves = "t = real(transmission(a, 20 deg))\nr = imag(reflection(a, 20 deg))\nu = real(reflection(a, 20 deg, higher_orders = false))\nz = real(spectrum(0.3, 0.4, λ/3))";
    let [free, air] = ["", "slab { z = 0..0.3λ, permittivity = 1 }"].map(|slab| curve(slab, waves));
    assert!(["t", "r", "u", "z"].iter().all(|name| (free(name) - air(name)).abs() < 1e-9));

    // A quarter-wave slab of index n reflects (n² − 1)/(n² + 1), and the open sheets nothing.
    let alone = curve(
        "slab { z = 1λ..1.125λ, permittivity = 4 }",
        "r = abs(reflection(0, reactance = 1e11))\nt = abs(transmission(0, reactance = 1e11))",
    );
    assert!((alone("r") - 0.6).abs() < 1e-9 && (alone("t") - 0.8).abs() < 1e-9);
    for ground in ["-2λ", "1λ"] {
        let lossless = format!(
            "element {{ loss = 0 }}\nslab {{ z = 0.3λ..0.35λ, permittivity = 3 }}\nground {{ z = {ground} }}"
        );
        let mirror = curve(&lossless, "r = abs(reflection(a))\nt = abs(transmission(a))");
        assert!((mirror("r") - 1.0).abs() < 1e-9 && mirror("t") < 1e-12);
    }

    let sums = "k = real(kernel(0.2λ, 0.1λ, 0.3λ, from = 0.3λ))\nsum = real(lattice_sum(0.2λ, 0.1λ, 0.3λ, reach = 6, from = 0.3λ))";
    let lossy = curve("slab { z = 0.3λ..0.5λ, permittivity = 3, loss_tangent = 0.3 }", sums);
    assert!(
        (lossy("k") - lossy("sum")).abs() < 0.02 && (lossy("k") - curve("", sums)("k")).abs() > 0.1
    );
}
