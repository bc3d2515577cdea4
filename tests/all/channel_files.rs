//! Channels from files.

use crate::support::{Folder, distance, metric, multiports, npy, npz};
use ndarray::{Array2, Array3, ArrayD};
use sfm::{C64, internals};

const STACK: &str = "element { profile = point }\nplane feed { ports = grid(2, 1) }\nplane sheet { ports = grid(3, 1) }\n";

fn values() -> Array3<C64> {
    Array3::from_shape_fn((4, 3, 5), |(d, k, n)| {
        C64::from_polar(1.0 + (d + k) as f64, (1 + d * d + 3 * k + 7 * n * n) as f64)
    })
}

fn channels(folder: &Folder) -> Vec<Array2<C64>> {
    let jobs = internals::jobs(&folder.path("s.sfm"));
    let sites = jobs[0].sites();
    jobs.iter().map(|job| internals::multiport(job, &sites).channel).collect()
}

#[test]
fn a_file_gives_each_antenna_its_row_in_each_drop_in_our_time_convention() {
    let users = |call: &str| {
        format!(
            "user {{ at = (0, 0, 9λ), channel = {call} }}\nuser {{ at = (0, 0, 8λ), channel = {call}, antennas = grid(2, 1) }}\n"
        )
    };
    let folder = Folder::with(&format!(
        "{STACK}{}budget {{ power = 1 W, noise = 1 W }}",
        users("file(\"h.npy\")")
    ));
    folder.write("h.npy", npy(&values().into_dyn()));
    assert!(
        channels(&folder).into_iter().eq(values().outer_iter().map(|drop| drop.mapv(|g| g.conj())))
    );
    folder.sfm(&["run", "s.sfm"]).exits(0).says("4 jobs solved");

    // Under an SNR, one gain serves all drops.
    folder.write(
        "s.sfm",
        format!("{STACK}{}study {{ drops = 2 }}", users("file(\"h.npy\", time = physics)")),
    );
    let gain = (30.0f64 / 4.0).sqrt().recip();
    assert!((channels(&folder)[1][[0, 3]] - values()[[1, 0, 3]] * gain).norm() < 1e-12);
    folder.write("h.npy", npy(&(values() * 2.0).into_dyn()));
    assert!((channels(&folder)[1][[0, 3]] - values()[[1, 0, 3]] * gain).norm() < 1e-12);
}

#[test]
fn a_file_that_does_not_fit_is_refused_with_both_shapes() {
    let mut holed = values();
    holed[[2, 1, 4]].im = f64::NAN;
    for (file, rest, message) in [
        (
            values().slice_move(ndarray::s![.., ..2, ..]),
            "",
            "has the shape 4 × 2 × 5, and the study needs drops × 3 × 5",
        ),
        (values(), "study { drops = 9 }", "4 × 3 × 5, and the study needs 9 drops"),
        (holed, "", "of shape 4 × 3 × 5, has NaN at [2, 1, 4]"),
        (values(), "sweep s { schemes = [MA] }", "ports cannot leave theirs"),
    ] {
        let folder = Folder::with(&format!("{STACK}users {{ channel = file(\"h.npy\") }}\n{rest}"));
        folder.write("h.npy", npy(&file.into_dyn()));
        folder.sfm(&["check", "s.sfm"]).exits(2).says(message);
    }
}

#[test]
fn one_traced_path_is_a_distant_line_of_sight_at_any_frequency_and_ports_move_under_it() {
    let (direction, polarization, range) = ([0.36, -0.48, 0.8], [0.8, 0.0, -0.36], 1e6);
    let vector = |parts: [f64; 3]| {
        ArrayD::from_shape_vec(vec![1, 1, 1, 3], parts.map(C64::from).to_vec()).unwrap()
    };
    // Friis's amplitude between isotropic antennas, with the phase of a short dipole's field under e^{+jωt}.
    let length = 0.8f64.hypot(0.36);
    let gain =
        ArrayD::from_elem(vec![1, 1, 1], C64::I / (4.0 * std::f64::consts::PI * range * length));
    let delay = ArrayD::from_elem(vec![1, 1, 1], C64::from(range / 28e9));
    let bytes = npz(&[
        ("gain", gain),
        ("direction", vector(direction)),
        ("polarization", vector(polarization)),
        ("delay", delay),
    ]);
    let [x, y, z] = direction.map(|part| part * range);
    for profile in ["gaussian(0.1λ)", "dipole(0.4λ, 0.001λ)"] {
        let scene =
            STACK.replace("point", profile) + "budget { power = 60 dBm, noise = -90 dBm }\n";
        let user = |channel| {
            format!(
                "{scene}user {{ at = ({x}λ, {y}λ, {z}λ), polarization = (0.8, 0, -0.36), channel = {channel} }}"
            )
        };
        let folder =
            Folder::with(&(user("file(\"rays.npz\")") + "\nsweep s { schemes = [MIMO, MA] }"));
        folder.write("rays.npz", &bytes);
        assert!(
            distance(&channels(&folder)[0], &multiports(&user("line_of_sight"))[0].channel) < 1e-5
        );
        let rows = &folder.json(&[])["rows"];
        assert!(metric(&rows[1], "rate") > metric(&rows[0], "rate") + 0.01);

        // At this frequency the path is 50,000.3 wavelengths longer.
        let [traced, direct] = ["file(\"rays.npz\")", "line_of_sight"].map(|channel| {
            folder.write(
                "s.sfm",
                user(channel) + "\nstudy { frequency = 28 GHz }\nband { width = 20% }",
            );
            assert!(!folder.sfm(&["check", "s.sfm"]).exits(0).err.contains("no delays"));
            internals::multiport_at(&internals::jobs(&folder.path("s.sfm"))[0], 1.050_000_3).channel
        });
        assert!(distance(&traced, &direct) < 1e-5);
    }
}
