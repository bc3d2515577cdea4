//! The model against NEC2, a full-wave solver. `checks/nec.py` makes the data, and
//! `cargo test --release --test all hardware -- --nocapture` prints the tables of `docs/validation.md`.

use crate::support::{Folder, distance, project};
use ndarray::{Array2, s};
use serde::Deserialize;
use sfm::C64;
use sfm::physics::{Aperture, Element, KAPPA, Loads, Multiport, Plane, Profile, Stack, User};

/// In ohms, amperes and volts a metre, under NEC's e^{+jωt}.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Case {
    length: f64,
    radius: f64,
    ports: Vec<[f64; 3]>,
    #[serde(rename = "own")]
    self_impedance: C64,
    impedance: Vec<Vec<C64>>,
    gap: f64,
    /// At z = 0.
    ground: bool,
    loss: f64,
    users: Vec<[f64; 3]>,
    reactances: Vec<f64>,
    currents: Vec<Vec<C64>>,
    fields: Vec<Vec<[C64; 3]>>,
}

fn cases(group: &str) -> Vec<Case> {
    let path = std::env::var_os("SFM_NEC_DATA").map_or(project("tests/data/nec.json"), Into::into);
    let cases: Vec<Case> = crate::support::read(
        &serde_json::from_slice::<serde_json::Value>(&std::fs::read(path).unwrap()).unwrap()[group],
    );
    assert!(!cases.is_empty());
    cases
}

impl Case {
    fn profiles(&self) -> [Profile; 2] {
        [Profile::Point, Profile::Dipole { length: self.length, radius: self.radius }]
    }

    fn stack(&self, profile: Profile) -> Stack {
        let mut element = Element::default();
        (element.profile, element.loss, element.reactance) =
            (profile, self.loss, -self.self_impedance.im / self.self_impedance.re);
        let plane = |ports: &[[f64; 3]]| Plane {
            z: ports[0][2],
            aperture: Aperture::default(),
            ports: ports.iter().map(|p| [p[0], p[1]]).collect(),
        };
        Stack { element, planes: self.ports.chunk_by(|a, b| a[2] == b[2]).map(plane).collect() }
    }

    fn multiport(&self, profile: Profile, users: &[User]) -> Multiport {
        let job = sfm::internals::jobs(
            &Folder::with(if self.ground {
                "ground { z = 0 }\nplane feed { z = 1λ }"
            } else {
                ""
            })
            .path("s.sfm"),
        )
        .remove(0)
        .with_stack(&self.stack(profile), users);
        sfm::internals::multiport(
            &job,
            &Vec::from_iter(self.ports.iter().map(|port| [port[0], port[1]])),
        )
    }

    /// The relative error of the mutual impedances, each side in units of its own R_r.
    fn mutual_error(&self, profile: Profile) -> f64 {
        let mut ours = self.multiport(profile, &[]).impedance;
        let mut theirs = Array2::from_shape_fn(ours.dim(), |(a, b)| {
            self.impedance[a][b].conj() / self.self_impedance.re
        });
        [&mut ours, &mut theirs].into_iter().for_each(|z| z.diag_mut().fill(C64::default()));
        distance(&ours, &theirs)
    }

    /// The relative errors of the atoms' currents and of the field at the users, for NEC's feed currents.
    fn loaded_errors(&self, profile: Profile) -> [f64; 2] {
        let probe = |position, axis| User {
            position,
            polarization: std::array::from_fn(|i| f64::from(i == axis).into()),
            gain: 1.0,
            weight: 1.0,
        };
        let probes: Vec<User> = self
            .users
            .iter()
            .flat_map(|&position| (0..3).map(move |axis| probe(position, axis)))
            .collect();
        let loads = Loads::from_matrix(&Array2::from_diag(
            &self.reactances.iter().map(|&x| C64::new(0.0, x)).collect::<ndarray::Array1<_>>(),
        ));
        let response = self.multiport(profile, &probes).terminate(&loads).unwrap();

        let currents = Array2::from_shape_fn((self.ports.len(), 2), |(port, driven)| {
            self.currents[driven][port].conj()
        });
        // A channel is the voltage −E·ℓ on a point element of the same R_r, in units of R_r.
        let length = (6.0 * std::f64::consts::PI * self.self_impedance.re / 376.73).sqrt() / KAPPA;
        let fields = Array2::from_shape_fn((probes.len(), 2), |(probe, driven)| {
            -self.fields[driven][probe / 3][probe % 3].conj() * length / self.self_impedance.re
        });
        let feed = currents.slice(s![..2, ..]);
        [
            distance(&-response.induction.dot(&feed), &currents.slice(s![2.., ..])),
            distance(&response.channel.dot(&feed), &fields),
        ]
    }
}

#[test]
fn short_wires_couple_as_the_point_kernel_says_within_one_per_cent() {
    let case = &cases("short")[0];
    println!("short stack: {:.2} %", 100.0 * case.mutual_error(Profile::Point));
    assert!(case.ports.len() == 20 && case.mutual_error(Profile::Point) < 0.01);
}

#[test]
fn designed_loads_give_necs_currents_and_fields_within_three_per_cent() {
    let all = cases("loaded");
    for case in &all {
        let errors =
            case.profiles().map(|profile| case.loaded_errors(profile).map(|error| 100.0 * error));
        println!(
            "length {}, gap {}: currents and field, point then dipole, {errors:.1?} %",
            case.length, case.gap
        );
        // Short wires keep the current that the dipole profile assumes, at any gap.
        assert!(case.length > 0.3 || errors[1].iter().all(|&error| error < 8.0));
    }
    assert!(
        all[0].length == 0.1
            && all[0].loaded_errors(Profile::Point).iter().all(|&error| error < 0.03)
    );
}

#[test]
fn a_reflecting_surface_gives_necs_field_on_the_feeds_side() {
    let mut case = cases("reflecting").remove(0);
    let errors = case.profiles().map(|profile| case.loaded_errors(profile));
    println!(
        "reflecting: currents and field, point then dipole, {:.1?} %",
        errors.map(|pair| pair.map(|error| 100.0 * error))
    );
    assert!(
        case.users.iter().all(|user| user[2] < 0.0)
            && errors.as_flattened().iter().all(|&error| error < 0.03)
    );
    // The feed alone is far from that field, so it is the surface that is tested.
    case.reactances.fill(1e9);
    assert!(case.loaded_errors(Profile::Point)[1] > 0.3);
}

#[test]
fn the_dipole_profile_follows_wires_that_have_outgrown_the_point_kernel() {
    for case in cases("pairs") {
        let ([point, dipole], apart) =
            (case.profiles().map(|profile| case.mutual_error(profile)), case.ports[1][1]);
        println!(
            "length {}, {apart} apart: point {:.1} %, dipole {:.1} %",
            case.length,
            100.0 * point,
            100.0 * dipole
        );
        assert!(case.length < apart || dipole < point);
        assert!(case.length > 0.2 || dipole < 0.05);
    }
}

#[test]
fn nec_tends_to_the_half_wave_profile_as_the_wire_thins() {
    let errors = cases("half_wave").into_iter().map(|case| {
        let error = case.mutual_error(case.profiles()[1]);
        println!(
            "radius {}: self {:.1}, mutual {:.1}, error {:.1} %",
            case.radius,
            case.self_impedance,
            case.impedance[0][1],
            100.0 * error
        );
        error
    });
    let errors: Vec<f64> = errors.collect();
    assert!(errors.len() == 3 && errors.is_sorted_by(|a, b| a > b) && errors[2] < 0.05);
}

#[test]
fn five_modes_give_necs_impedances_currents_and_fields_of_half_wave_wires() {
    for case in cases("full_wave") {
        let errors = [1, 5, 9].map(|modes| {
            let profile = Profile::wire(case.length, case.radius, modes);
            let mut ours = case.multiport(profile, &[]).impedance;
            ours.diag_mut().mapv_inplace(|entry| entry - case.loss);
            let theirs = Array2::from_shape_fn(ours.dim(), |(a, b)| {
                case.impedance[a][b].conj() / case.self_impedance.re
            });
            let [currents, fields] = case.loaded_errors(profile);
            [distance(&ours, &theirs), case.mutual_error(profile), currents, fields]
                .map(|error| 100.0 * error)
        });
        println!(
            "gap {}, ground {}: Z, its mutual part, currents and field for 1, 5 and 9 modes, {errors:.1?} %",
            case.gap, case.ground
        );
        assert!(
            errors[1].iter().zip([3.0, 3.0, 5.0, 5.0]).all(|(error, most)| *error < most)
                && errors[0][1] > 10.0
        );
    }
}

/// The currents at the ports in the first run of a deck of wires of 21 segments.
fn nec_currents(deck: &str, ports: usize) -> Array2<C64> {
    let folder = Folder::new();
    folder.write("d.nec", deck);
    crate::support::run(
        std::process::Command::new("nec2c")
            .args(["-id.nec", "-od.out"])
            .current_dir(folder.path("")),
    )
    .exits(0);
    let output = folder.read("d.out");
    let numbers = |line: &str| {
        line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()
    };
    let rows = output
        .split("CURRENTS AND LOCATION")
        .nth(1)
        .unwrap()
        .lines()
        .filter_map(numbers)
        .filter(|row| row.len() == 10);
    Array2::from_shape_vec(
        (ports, 1),
        rows.skip(10).step_by(21).take(ports).map(|row| C64::new(row[6], -row[7])).collect(),
    )
    .unwrap()
}

#[test]
#[ignore = "needs nec2c"]
fn nec_runs_an_exported_deck_and_finds_the_designs_currents() {
    for more in [
        "network { pattern = diagonal }",
        "network { pattern = tree, quality = 80 }",
        "network { states = [open, 0.1 + 0.5i] }\nground { z = -λ/4 }",
    ] {
        let folder = Folder::with(&format!(
            "study \"λ\\nEN\" {{ frequency = 2.4 GHz }}\nelement {{ profile = dipole(λ/2, 0.001λ, modes = 5), polarization = 90 deg, reactance = 0 }}
            plane feed {{ ports = grid(2, 1) }}\nplane s[l in 1..2] {{ ports = grid(3, 2, pitch = (λ/2, 0.6λ)) }}
            user {{ at = (2λ, 1λ, 9λ), polarization = (0, 1, 0) }}\n{more}"
        ));
        folder.sfm(&["export", "s.sfm", "d.nec"]).exits(0);
        let job = sfm::internals::jobs(&folder.path("s.sfm")).remove(0);
        let design = job.solve().unwrap().design.unwrap();
        let currents = sfm::internals::multiport(&job, &design.sites)
            .terminate(&design.loads)
            .unwrap()
            .currents(&design.precoder);
        let ohms = folder.json(&["--designs"])["rows"][0]["design"]["radiation_resistance"]
            .as_f64()
            .unwrap();
        let currents = currents * (2.0 / (ohms * job.power())).sqrt();

        // The deck names the lone wire that its loads are for. NEC's own is a few ohms from it.
        let deck = folder.read("d.nec");
        let ours: f64 =
            deck.split("j ohm.").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
        let excess = cases("full_wave")[0].self_impedance.im - ours;
        let retune = |card: &str| match card.rsplit_once(' ').filter(|_| card.starts_with("LD")) {
            Some((head, reactance)) => {
                format!("{head} {}\n", reactance.parse::<f64>().unwrap() - excess)
            }
            None => format!("{card}\n"),
        };
        let errors = [deck.clone(), deck.lines().map(retune).collect()]
            .map(|deck| 100.0 * distance(&currents, &nec_currents(&deck, 14)));
        println!(
            "deck, {more:?}: currents as written and with {excess:.1} ohm less, {errors:.1?} %"
        );
        assert!(errors[1] < 5.0);
    }
}

#[test]
fn a_wires_impedance_follows_nec_over_a_band() {
    let study = "element { profile = dipole(0.47λ, 0.001λ, modes = 5), loss = 0 }\nplane feed { ports = grid(1, 2, pitch = 0.3λ) }\nband { width = 50%, subcarriers = 5 }";
    let job = sfm::internals::jobs(&Folder::with(study).path("s.sfm")).remove(0);
    let ohms = crate::support::rows(study)[0]["design"]["radiation_resistance"].as_f64().unwrap();
    for case in cases("swept") {
        let ratio = case.length / 0.47;
        let ours = sfm::internals::multiport_at(&job, ratio).impedance.mapv(|z| z.conj() * ohms);
        let theirs = Array2::from_shape_fn((2, 2), |(a, b)| case.impedance[a][b]);
        let error = distance(&ours, &theirs);
        println!(
            "| {ratio:.1} | {:.1} | {:.1} | {:.1} % |",
            theirs[[0, 0]],
            ours[[0, 0]],
            100.0 * error
        );
        assert!(error < 0.08);
    }
}
