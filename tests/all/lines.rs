//! Links that are transmission lines. `checks/exports.py` compares them with scikit-rf's circuit solver.

use crate::support::{Folder, distance, matrix, metric, rates, rows, small, solved};
use ndarray::{Array2, array};
use sfm::C64;

/// Of a line of 75 Ω, in 1/R_r.
const LINE: f64 = 50.0 / 75.0;

/// The admittances of a design for two atoms 0.6λ apart on two sheets, when it is loaded with each of these `lines`.
fn admittances<const N: usize>(lines: [&str; N]) -> [Array2<C64>; N] {
    let folder = Folder::with(
        "study { drops = 1 }\nelement { radiation_resistance = 50 ohm }\nplane feed { ports = grid(2, 1) }
        plane a { z = 0.3λ, ports = at([(0, 0)]) }\nplane b { z = 0.78λ, ports = at([(0.36λ, 0)]) }
        network { pattern = stackwide, sparse_in = susceptance, range = 0.2..3, quality = 40 }",
    );
    folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
    lines.map(|lines| {
        folder.write(
            "s.sfm",
            format!("design {{ file = \"saved.json\" }}\nlines {{ impedance = 75 ohm, {lines} }}"),
        );
        let design = folder.json(&["--designs"])["rows"][0]["design"].take();
        let [resistance, reactance] =
            ["resistance", "reactance"].map(|key| matrix::<f64>(&design[key]).mapv(C64::from));
        solved(resistance + reactance * C64::I, Array2::eye(2))
    })
}

#[test]
fn no_length_and_half_a_wave_on_each_side_change_nothing() {
    let [none, instant, whole, other] =
        admittances(["length = 0", "velocity = 1e9", "velocity = 0.6", "velocity = 0.7"]);
    assert!(distance(&instant, &none) < 1e-7 && distance(&whole, &none) < 1e-9);
    assert!(distance(&other, &none) > 0.1);
}

#[test]
fn a_quarter_wave_on_each_side_inverts_the_component() {
    let [none, inverted] = admittances(["length = 0", "velocity = 1.2"]);
    // The series component y becomes a shunt Y₀²/y between two ports whose voltages are opposite.
    let shunt = LINE * LINE / -none[[0, 1]];
    let [opposite, equal] = [-1.0, 1.0].map(|sign| array![C64::ONE, sign.into()]);
    let seen = |admittance: &Array2<C64>| opposite.dot(&admittance.dot(&opposite));
    let impedance = solved(inverted, Array2::eye(2));
    assert!(impedance.dot(&equal).iter().all(|voltage| voltage.norm() < 1e-6));
    let to_ground = seen(&none) + 4.0 * none[[0, 1]];
    assert!((impedance[[0, 0]] * (to_ground + shunt) - 1.0).norm() < 1e-6);
}

#[test]
fn a_lossy_link_is_the_product_of_its_chain_matrices() {
    let [none, ours] =
        admittances(["length = 0", "velocity = 0.7, attenuation = 1.5 dB, length = 130%"]);
    let angle = C64::new(1.5 * 10f64.ln() / 20.0, -std::f64::consts::TAU / 0.7) * 0.3 * 1.3;
    let half = array![[angle.cosh(), angle.sinh() / LINE], [angle.sinh() * LINE, angle.cosh()]];
    let link = -none[[0, 1]];
    let chain = half.dot(&array![[C64::ONE, link.inv()], [C64::ZERO, C64::ONE]]).dot(&half);
    let of_line = array![[chain[[1, 1]], -C64::ONE], [-C64::ONE, chain[[0, 0]]]] / chain[[0, 1]];
    assert!(distance(&ours, &(none - array![[link, -link], [-link, link]] + of_line)) < 1e-9);
}

#[test]
fn lines_lose_power_and_disperse_and_leave_diagonal_loads_alone() {
    let study = format!(
        "{}study {{ drops = 2 }}\nsweep s {{ wiring in [diagonal, stackwide] }}\n",
        small("sparse_in = susceptance", "")
    );
    let of = |rest: &str| rows(&format!("{study}{rest}"));
    let (ideal, lossless, lossy) = (
        of(""),
        of("lines { velocity = 0.7 }"),
        of("lines { velocity = 0.7, attenuation = 1 dB }"),
    );
    assert_eq!(rates(&of("lines { length = 0 }")), rates(&ideal));
    assert_eq!(rates(&lossy[..2]), rates(&ideal[..2]));
    assert!(
        metric(&lossless[3], "network_loss") < 1e-9 && metric(&lossy[3], "network_loss") > 0.01
    );

    let centre = |velocity: f64| {
        of(&format!(
            "lines {{ velocity = {velocity} }}\nband {{ width = 1%, subcarriers = 3 }}\nscheme narrow {{ designed_for = centre }}"
        ))
    };
    assert!(metric(&centre(0.021)[3], "bandwidth") < metric(&centre(1e6)[3], "bandwidth") / 3.0);
}
