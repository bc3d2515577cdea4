//! Loads that switch among states.

use crate::support::{Folder, assert_scores_the_same, matrix, metric, read};
use ndarray::{Array1, Array2};
use serde_json::Value;
use sfm::C64;

use sfm::physics::Loads;

/// In how many of ten drops the search ends at the best of all settings.
fn hits(planes: &str, users: usize, states: &[C64]) -> usize {
    let listed = Vec::from_iter(states.iter().map(|z| format!("{} + {}i", z.re, z.im))).join(", ");
    let study = format!(
        "study {{ drops = 10 }}\nplane feed {{ ports = grid({users}, 1) }}\n{planes}
        users {{ count = {users} }}\nnetwork {{ states = [{listed}] }}"
    );
    let is_hit = |job: &sfm::internals::Job| {
        let (atoms, multiport) =
            (job.stack().atoms(), sfm::internals::multiport(job, &job.sites()));
        let loads = |setting: usize| {
            let diagonal = (0..atoms)
                .map(|atom| states[setting / states.len().pow(atom as u32) % states.len()]);
            Loads::from_matrix(&Array2::from_diag(&Array1::from_iter(diagonal)))
        };
        // No precoder beats the users' rates with no interference, so most settings need none.
        let bound = |setting: usize| {
            let response = multiport.terminate(&loads(setting)).unwrap();
            let beams = crate::support::solved(
                response.input_impedance.mapv(|z| z.re.into()),
                response.channel.t().mapv(|g| g.conj()),
            );
            let gains = response.channel.dot(&beams).diag().mapv(|gain| gain.re * job.power());
            let share = (0.5 + (1.0 / gains[users - 1] - 1.0 / gains[0]) / 2.0).clamp(0.0, 1.0);
            if users == 1 {
                (1.0 + gains[0]).log2()
            } else {
                ((1.0 + share * gains[0]) * (1.0 + (1.0 - share) * gains[1])).log2()
            }
        };
        let rate = |setting: usize| job.clone().with_loads(loads(setting)).solve().unwrap().rate();
        let found = job.solve().unwrap();
        let design = found.design.as_ref().unwrap();
        assert!(design.loads.matrix().diag().iter().all(|load| states.contains(load)));
        let is_better = |&setting: &usize| {
            bound(setting) > found.rate() + 1e-3 && rate(setting) > found.rate() + 1e-3
        };
        !(0..states.len().pow(atoms as u32)).any(|setting| is_better(&setting))
    };
    sfm::internals::jobs(&Folder::with(&study).path("s.sfm"))
        .iter()
        .filter(|job| is_hit(job))
        .count()
}

/// Each problem has too many settings for the search to try them all.
#[test]
#[ignore = "takes a minute"]
fn the_search_reaches_the_best_setting_in_nine_of_ten_drops() {
    let diode = [C64::new(0.1, -0.4), C64::new(0.02, 3.6)];
    let four = [(0.05, -3.0), (0.2, -0.9), (0.2, -0.1), (0.05, 2.0)].map(|(r, x)| C64::new(r, x));
    let close = "plane s[l in 1..2] { z = λ/2 + l * λ/8, ports = central(7, pitch = 0.4λ) }";
    let found = [
        hits(close, 2, &diode),
        hits("plane s { ports = grid(4, 4, pitch = 0.3λ) }", 1, &diode),
        hits("plane s { ports = central(7) }", 2, &four),
    ];
    println!("best setting in {found:?} of 10");
    assert!(found.iter().all(|&count| count >= 9), "{found:?}");
}

const STACK: &str = "study { frequency = 28 GHz, drops = 1 }\nplane feed { ports = grid(2, 1) }\nplane s { ports = grid(3, 2) }\nusers { count = 2 }\n";

fn row(folder: &Folder, study: &str) -> Value {
    folder.write("s.sfm", study);
    folder.json(&["--designs"])["rows"][0].take()
}

#[test]
fn a_table_gives_the_states_that_its_impedances_or_reflections_stand_for() {
    let (folder, ohms) = (Folder::new(), [C64::new(5.0, 20.0), C64::new(1.0, -180.0)]);
    let table = |reference: C64| {
        let [on, off] = ohms.map(|z| (z - reference.conj()) / (z + reference));
        let line = |name, hertz, s: C64| {
            format!("{name},{hertz},{},{}\n", 20.0 * s.norm().log10(), s.arg().to_degrees())
        };
        [
            "state,f (GHz),S11 (dB),phase (deg)\n".into(),
            line("on", 27, on * 0.99),
            line("on", 30, on * 1.02),
            line("off", 28, off),
        ]
        .concat()
    };
    folder.write("z.csv", "bias (V),R (ohm),X (ohm)\n0.9,5,20\n0,1,-180\n");
    folder.write("s50.csv", table(50.0.into()));
    folder.write("stated.csv", table(C64::new(0.942_916_6 + 0.05, -0.58) * 50.0));
    for states in [
        "[0.1 - 0.4i, 0.02 + 3.6i]",
        "csv(\"z.csv\")",
        "csv(\"s50.csv\", interpolate = true)",
        "csv(\"stated.csv\", reference = matched, interpolate = true)",
    ] {
        let design =
            row(&folder, &format!("{STACK}network {{ states = {states} }}"))["design"].take();
        let listed: Vec<Value> = read(&design["network"]["states"]["list"]);
        for (state, ohms) in listed.iter().zip(ohms) {
            assert!(
                (read::<C64>(&state["impedance"]) - ohms.conj() / 50.0).norm() < 2e-3,
                "{states}: {state}"
            );
        }
    }
}

#[test]
fn a_saved_design_keeps_its_states_and_their_losses_apart_from_the_networks() {
    let folder = Folder::with(&format!(
        "{STACK}network {{ states = [0.3 - 0.4i, open, 0.1], resistance = 0.02 }}\ntolerance {{ loads = 5%, trials = 4 }}"
    ));
    folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
    let saved =
        serde_json::from_str::<Value>(&folder.read("saved.json")).unwrap()["rows"][0].take();
    assert!(
        metric(&saved, "rate") > metric(&saved, "rounded_rate") - 1e-9
            && metric(&saved, "network_loss") > 0.0
    );
    assert_scores_the_same(&saved, &row(&folder, "design { file = \"saved.json\" }"));
    let again = row(&folder, "design { file = \"saved.json\" }\nsweep s { schemes = MIMO }");
    assert_eq!(
        matrix::<f64>(&again["design"]["resistance"]),
        matrix::<f64>(&saved["design"]["resistance"])
    );
}
