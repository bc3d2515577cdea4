//! Wires of several modes, and wires that touch. `hardware.rs` compares them with NEC2.

use crate::support::{Folder, distance, matrix, metric, multiports, read, rows, sphere_mean};
use ndarray::{Array2, s};
use serde_json::Value;
use sfm::C64;
use sfm::physics::{
    Aperture, Element, Loads, Model, Multiport, Plane, Profile, Stack, radiation_pattern,
};

const WIRES: &str = "element { profile = dipole(λ/2, 0.001λ, modes = 5), loss = 0 }
plane feed { ports = at([(0, 0), (0.6λ, 0)]) }
plane one { z = 0.25λ, ports = at([(0.3λ, 0.2λ)]) }
plane two { z = 0.3λ, ports = at([(0.1λ, 0.5λ)]) }
user { at = (1λ, 2λ, 4λ) }
";

#[test]
fn five_modes_meet_an_independent_implementation() {
    let data: Value = serde_json::from_str(include_str!("../data/second_routes.json")).unwrap();
    let ohms = rows(WIRES)[0]["design"]["radiation_resistance"].as_f64().unwrap();
    let ours = multiports(WIRES)[0].impedance.mapv(|z| z.conj() * ohms);
    // That one takes the resistance at the wire's surface, which is (κa)²/5 less.
    assert!((ohms / read::<C64>(&data["wires"]["alone"]).re - 1.0).abs() < 2e-5);
    assert!(distance(&ours, &matrix::<C64>(&data["wires"]["ohms"])) < 2e-5);
}

#[test]
fn the_further_modes_radiate_what_the_ports_draw_and_reach_the_users() {
    let job = sfm::internals::jobs(&Folder::with(&WIRES.replace("(1λ, 2λ, 4λ)", "(0.48e6λ, 0.36e6λ, 0.8e6λ), polarization = (-0.6, 0.8, 0), gain = 1 }\nuser { at = (0.48e6λ, 0.36e6λ, 0.8e6λ), polarization = (0.64, 0.48, -0.6), gain = 1")).path("s.sfm")).remove(0);
    let (stack, currents) =
        (&job.stack(), Array2::from_shape_fn((4, 1), |(n, _)| C64::cis((n * n) as f64)));
    let multiport = Multiport::new(stack, &job.antennas(), Model::Exact);
    let drawn = (currents.mapv(|i| i.conj()) * multiport.impedance.dot(&currents)).sum().re;
    assert!(
        (sphere_mean(|directions| radiation_pattern(stack, &currents, directions).remove(0))
            / drawn
            - 1.0)
            .abs()
            < 1e-7
    );
    let heard = multiport.channel.dot(&currents).iter().map(C64::norm_sqr).sum::<f64>()
        * (sfm::physics::KAPPA * 1e6).powi(2)
        / 1.5;
    assert!(
        (heard / radiation_pattern(stack, &currents, &[[0.48, 0.36, 0.8]])[0][0] - 1.0).abs()
            < 1e-4
    );
}

#[test]
fn an_open_wire_still_scatters_and_so_a_deeper_stack_keeps_its_own_score() {
    let study = format!(
        "{WIRES}let depth = 0\nplane more[l in 1..depth] {{ z = 0.35λ, ports = grid(1, 3) }}\nsweep s {{ depth in [0, 1], schemes = DIRECT }}"
    );
    let found = rows(&study);
    assert!(
        (metric(&found[0], "rate") - metric(&found[1], "rate")).abs() > 1e-3
            && found[1]["fallback"].is_null()
    );
    // The search leaves the open ports out, and the score takes them out afterwards.
    assert!((metric(&found[1], "rate") - metric(&found[1], "start_rate")).abs() < 1e-6);
    let multiport = multiports(&study).remove(1);
    let open = multiport.terminate(&Loads::open_circuit(5)).unwrap();
    assert!(distance(&open.input_impedance, &multiport.impedance.slice(s![..2, ..2])) < 1e-12);
}

#[test]
fn wires_of_one_mode_may_touch_and_have_the_textbooks_mutual_impedance() {
    let study = |modes: &str| {
        format!(
            "element {{ profile = dipole(λ/2, 0.001λ{modes}) }}\nplane feed {{ ports = grid(2, 1) }}"
        )
    };
    // Collinear half-wave dipoles that touch (Kraus, Antennas, §10-6).
    assert!(
        (multiports(&study(", modes = 1"))[0].impedance[[0, 1]].conj() * 73.08
            - C64::new(26.4, 20.2))
        .norm()
            < 0.1
    );
    let check = |study: String| Folder::with(&study).sfm(&["check", "s.sfm"]);
    assert!(!check(study(", modes = 1")).exits(0).err.contains("warning"));
    check(study("")).exits(0).says("one mode is not enough");
    check(study(", modes = 5")).exits(2).says("only wires with `modes = 1` may touch");
    check(study(", modes = 1").replace("(2, 1)", "(2, 1, pitch = 0.49λ)")).exits(2);

    let mut element = Element::default();
    element.profile = Profile::wire(0.47, 0.001, 1);
    let stack = |element| Stack {
        element,
        planes: vec![Plane {
            z: 0.0,
            aperture: Aperture::default(),
            ports: vec![[0.0; 2], [0.5, 0.0]],
        }],
    };
    let one = Multiport::new(&stack(element), &[], Model::Exact).impedance;
    element.profile = Profile::Dipole { length: 0.47, radius: 0.001 };
    assert_eq!(one, Multiport::new(&stack(element), &[], Model::Exact).impedance);
}
