//! Each metric means what its page says, under every scheme and network.

use crate::support::{Folder, matrix, metric, rates, read, rows, solved};
use ndarray::{Array2, s};
use sfm::design::{Component, Domain, Job, Scenario, solve};
use sfm::physics::{Model, Multiport, Pattern};
use sfm::{C64, internals};

const STACK: &str =
    "plane feed { ports = grid(2, 1) }\nplane sheet[l in 1..2] { ports = grid(2, 2) }\n";

fn of_rows(study: &str, name: &str) -> Vec<f64> {
    rows(&format!("{STACK}{study}")).iter().map(|row| metric(row, name)).collect()
}

#[test]
fn freedoms_are_those_that_the_scheme_has() {
    let study = "scheme res { loads = resonant }\nscheme mask { model = phase_mask }\nsweep s { schemes = [MIMO, DIRECT, res, mask], drops = 1 }";
    assert_eq!(of_rows(study, "freedoms"), [20.0, 0.0, 0.0, 8.0]);
}

#[test]
fn travel_runs_from_the_start_that_won() {
    // With no steps to take, the ports end at one of their starts, of which there are several.
    for evaluations in [1, 26, 28] {
        let study =
            format!("scheme MA {{ evaluations = {evaluations} }}\nsweep s {{ schemes = [MA] }}");
        assert!(of_rows(&study, "feed_travel").iter().all(|&travel| travel < 0.2), "{evaluations}");
    }
    assert!(
        of_rows("scheme MA { start = placed }", "feed_travel").iter().all(|&travel| travel > 0.01)
    );
}

#[test]
fn a_stated_number_of_trial_points_is_a_limit_that_is_used() {
    for network in
        ["network { range = -6..5, bits = 2, pattern = tree }", "scheme FAS {}", "scheme MA {}"]
    {
        let study = format!(
            "{network}\nsolver {{ evaluations = 100 }}\nbudget {{ max_current = 0.2, max_voltage = 1.5 }}\nstudy {{ drops = 2 }}"
        );
        assert!(
            of_rows(&study, "evaluations").iter().all(|count| (60.0..=100.0).contains(count)),
            "{network}"
        );
        assert!(network.contains("bits") || of_rows(&study, "converged") == [0.0; 2], "{network}");
    }
}

#[test]
fn the_rounded_rate_is_a_true_rate_under_a_wrong_model() {
    // One level is as good as the other here, so the rounded design is the design.
    let study = "network { range = -1..-0.9999999, bits = 1, pattern = diagonal }\nscheme x { model = cascade }\nstudy { drops = 1 }";
    let [rounded, rate, promised] =
        ["rounded_rate", "rate", "promised_rate"].map(|name| of_rows(study, name)[0]);
    assert!(
        (rounded - rate).abs() < 0.01 && (promised - rate).abs() > 0.1,
        "{rounded} {rate} {promised}"
    );
}

#[test]
fn a_cascade_is_not_refused_for_links_that_its_loads_do_not_use() {
    let under = |pattern| {
        of_rows(
            &format!(
                "network {{ pattern = {pattern} }}\nscheme r {{ loads = resonant, model = cascade }}\nscheme m {{ model = phase_mask, method = alternating }}"
            ),
            "rate",
        )
    };
    assert_eq!(under("stackwide"), under("diagonal"));
}

#[test]
fn the_first_loads_can_be_any_one_reactance() {
    let study = format!(
        "{STACK}solver {{ method = alternating, rounds = 0, first_loads = -2.5, fallback = false }}\nstudy {{ drops = 1 }}"
    );
    assert_eq!(
        matrix::<f64>(&rows(&study)[0]["design"]["reactance"]),
        Array2::<f64>::eye(8) * -2.5
    );
}

#[test]
fn an_atom_of_no_susceptance_is_open() {
    let study = "plane feed {}\nplane sheet { ports = grid(4, 4) }\nnetwork { pattern = diagonal, sparse_in = susceptance, range = 0..4 }
        tolerance { loads = 5% }\nsweep s { drops = 16, schemes = [MIMO, DIRECT] }";
    let rates = rates(&rows(study));
    assert!(rates[..16].iter().sum::<f64>() > rates[16..].iter().sum::<f64>());
}

#[test]
fn one_bit_links_that_float_give_the_currents_of_the_admittance_form() {
    let mut floating = 0;
    for (drop, quality) in (0..12).zip([None, Some(30.0)].into_iter().cycle()) {
        let stack = crate::support::stack(2, 1, 3, 0.25);
        let users = crate::support::users(&stack, 2, drop);
        let mut job = Job::new(Scenario::new(stack, users));
        let network = &mut job.scenario.network;
        (network.pattern, network.domain) = (Pattern::Tree, Domain::Susceptance);
        (network.range, network.bits, network.quality) = (Some([0.0, 2.0]), Some(1), quality);
        job.solver.evaluations = Some(400);
        let design = solve(&job).unwrap().design.unwrap();
        floating += usize::from(design.loads.matrix().iter().any(|m| m.norm() > 1e6));

        // ι = −Y v holds whatever the rank of Y, so (I + Y Z_ss) B = Y Z_s0.
        let mut admittance = Array2::<C64>::zeros((9, 9));
        for &Component { between: (a, b), value } in &design.components {
            let part = C64::new(quality.map_or(0.0, |q| value / q), value);
            let places = [((a, a), part), ((b, b), part), ((a, b), -part), ((b, a), -part)];
            places[..if a == b { 1 } else { 4 }]
                .iter()
                .for_each(|&(place, y)| admittance[place] += y);
        }
        let multiport = Multiport::new(&job.scenario.stack, &job.scenario.users, Model::Exact);
        let driven = admittance.dot(&multiport.impedance.slice(s![4.., ..]));
        let expected = solved(
            Array2::<C64>::eye(9) + driven.slice(s![.., 4..]),
            driven.slice(s![.., ..4]).to_owned(),
        );
        let errors = multiport.terminate(&design.loads).unwrap().induction - expected;
        assert!(errors.iter().all(|error| error.norm() < 1e-6), "{errors}");
        assert!(internals::gradient_error(&(&job).into()).unwrap() < 1e-5);
    }
    assert!(floating > 0);
}

#[test]
fn a_capacity_that_the_modes_cannot_vouch_for_is_withheld() {
    let study = "element { profile = point }\naperture a { size = 0.6λ }\nplane feed { aperture = a, ports = grid(2, 2, pitch = λ/4) }\nsweep s { schemes = [MA, HUB], drops = 6 }";
    let folder = Folder::with(study);
    folder
        .sfm(&["report", "s.sfm"])
        .exits(0)
        .says("warning: in 6 jobs")
        .says("`capacity` is withheld");
    assert!(folder.read("reports/s.html").contains("`capacity` is withheld"));
    let rows: Vec<serde_json::Value> = read(&folder.json(&[])["rows"]);
    assert!(
        rows[6..]
            .iter()
            .all(|row| row["metrics"]["capacity"].is_null() && row["withheld"].is_string())
    );
    let swept =
        study.replace("= 0.6λ", "= side").replace("drops = 6", "drops = 6, side in [0.6λ, 3λ]");
    folder.write(
        "s.sfm",
        format!("let side = λ\n{swept}\nexpect \"e\" {{ that = capacity(scheme = HUB) > 0 }}"),
    );
    folder.sfm(&["run", "s.sfm"]).says("does not hold");
}

#[test]
fn the_default_aperture_grows_to_hold_its_ports() {
    let study = "plane feed {}\nplane sheet { ports = grid(10, 3) }\nsweep s { schemes = [DIRECT], drops = 1 }";
    let apertures = &rows(study)[0]["design"]["apertures"];
    assert_eq!(
        [0, 1].map(|plane| read::<[f64; 2]>(&apertures[plane]["size"])),
        [[4.0; 2], [5.0, 4.0]]
    );
}
