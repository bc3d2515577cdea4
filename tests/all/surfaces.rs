//! The ideal surface, against its closed forms and against the product of its matrices.

use crate::support::{Folder, matrix, metric, multiports, read, rows};
use ndarray::{Array2, s};
use serde_json::Value;
use sfm::C64;

/// Both hops are independent at every atom, and have a mean gain of 1 but for the link's 80 dB.
fn link(pattern: &str, drops: usize, sees: &str) -> String {
    format!(
        "study {{ drops = {drops} }}
        element {{ profile = point }}
        plane feed {{ ports = grid(1, 1) }}
        plane surface {{ z = 90λ, ports = grid(4, 2), link = rayleigh(correlation = none), path_loss = 80 dB }}
        user {{ at = (0, 0, 45λ), channel = rayleigh(correlation = none), sees = {sees}, gain = 1 }}
        budget {{ snr = 60 dB }}
        solver {{ evaluations = 30, starts = 1 }}
        scheme x {{ model = ideal_surface, pattern = {pattern} }}"
    )
}

fn gain(row: &Value) -> f64 {
    10f64.powf(metric(row, "channel_gain") / 10.0)
}

#[test]
fn one_link_adds_the_direct_path_and_each_set_of_joined_atoms_in_phase() {
    for (pattern, size) in
        [("diagonal", 1), ("group(2)", 2), ("forest(4)", 4), ("tree", 8), ("full_layer", 8)]
    {
        let study = link(pattern, 3, "all").replace("80 dB", "40 dB");
        for (row, multiport) in rows(&study).iter().zip(multiports(&study)) {
            let norm = |values: &[C64]| values.iter().map(C64::norm_sqr).sum::<f64>().sqrt();
            let heard = multiport.channel.slice(s![0, 1..]).to_vec();
            let incident = (&multiport.impedance.slice(s![1.., 0]) / 2.0).to_vec();
            let sets = heard.chunks(size).zip(incident.chunks(size));
            let best = multiport.channel[[0, 0]].norm()
                + sets.map(|(h, g)| norm(h) * norm(g)).sum::<f64>();
            assert!((gain(row) / best.powi(2) - 1.0).abs() < 1e-9, "{pattern}: {row}");
        }
    }
}

/// Shen, Clerckx and Murch, IEEE Trans. Wireless Commun. 21, 2022: G n² + G(G − 1)(Γ(n + ½)/Γ(n))⁴.
#[test]
fn groups_and_forests_have_the_published_mean_gain() {
    let root_pi = std::f64::consts::PI.sqrt();
    for (pattern, size, ratio) in [
        ("diagonal", 1.0, root_pi / 2.0),
        ("group(2)", 2.0, 0.75 * root_pi),
        ("forest(2)", 2.0, 0.75 * root_pi),
    ] {
        let gains =
            Vec::from_iter(rows(&link(pattern, 1000, "sheets")).iter().map(|row| gain(row) * 1e8));
        let mean = gains.iter().sum::<f64>() / 1e3;
        let error = gains.iter().map(|gain| (gain - mean).powi(2)).sum::<f64>().sqrt() / 1e3;
        let groups = 8.0 / size;
        let expected = groups * size * size + groups * (groups - 1.0) * ratio.powi(4);
        assert!(
            (mean - expected).abs() < 3.5 * error,
            "{pattern}: {mean} ± {error} against {expected}"
        );
    }
}

#[test]
fn two_surfaces_add_every_path_that_goes_forward() {
    let study = "study { drops = 1 }
        plane feed { ports = grid(2, 1) }
        plane s[l in 1..2] { z = l * 1λ, ports = grid(3, 1) }
        users { count = 2 }
        solver { evaluations = 40 }
        scheme x { model = ideal_surface, pattern = diagonal }";
    let (row, multiport) =
        (Folder::with(study).json(&["--designs"])["rows"][0].take(), multiports(study).remove(0));
    let phases: Vec<f64> = read(&row["design"]["phases"]);
    let planes = [0..2, 2..5, 5..8];
    let theta = |plane: usize| {
        Array2::from_diag(&ndarray::Array1::from_iter(
            planes[plane].clone().map(|n| C64::cis(phases[n - 2])),
        ))
    };
    let hop = |to: usize, from: usize| {
        &multiport.impedance.slice(s![planes[to].clone(), planes[from].clone()]) / 2.0
    };
    let heard = |plane: usize| multiport.channel.slice(s![.., planes[plane].clone()]);
    let first = theta(1).dot(&hop(1, 0));
    let second = theta(2).dot(&(hop(2, 0) + hop(2, 1).dot(&first)));
    let channel = &heard(0) + heard(1).dot(&first) + heard(2).dot(&second);
    let precoder = matrix::<C64>(&row["design"]["precoder"]);
    let powers = channel.dot(&precoder).mapv(|signal| signal.norm_sqr());
    let rate: f64 =
        (0..2).map(|k| (1.0 + powers[[k, k]] / (1.0 + powers[[k, 1 - k]])).log2()).sum();
    assert!((rate - metric(&row, "promised_rate")).abs() < 1e-9, "{rate} against {row}");
    assert!((precoder.iter().map(C64::norm_sqr).sum::<f64>() - 10.0).abs() < 1e-9);
}

#[test]
fn the_librarys_multiport_of_an_ideal_surface_gives_its_design_the_promised_rate() {
    use sfm::design::{Job, Metric, Scenario, solve};
    use sfm::physics::{Aperture, Element, Model, Multiport, Pattern, Plane, Stack, User, grid};
    let plane =
        |z, side| Plane { z, aperture: Aperture::default(), ports: grid([side; 2], [0.5; 2]) };
    let stack = Stack {
        element: Element::default(),
        planes: vec![plane(0.0, 1), plane(1.0, 2), plane(2.0, 2)],
    };
    let users =
        vec![User::facing(&stack, [1.0, 2.0, 9.0], [1.0, 0.0, 0.0].map(C64::from)).unwrap()];
    let multiport = Multiport::new(&stack, &users, Model::IdealSurface);
    let mut job = Job::new(Scenario::new(stack, users));
    (job.scheme.model, job.scenario.network.pattern) = (Model::IdealSurface, Pattern::Tree);
    let outcome = solve(&job).unwrap();
    let design = outcome.design.as_ref().unwrap();
    let signal = multiport.terminate(&design.loads).unwrap().channel.dot(&design.precoder)[[0, 0]];
    assert!(
        ((1.0 + signal.norm_sqr()).log2() - outcome.metrics[&Metric::PromisedRate]).abs() < 1e-6
    );
}

#[test]
fn phase_bits_need_a_diagonal_surface() {
    let study = link("tree, phase_bits = 2", 1, "all");
    Folder::with(&study).sfm(&["check", "s.sfm"]).exits(2).says("gives a link no value");
    let design =
        Folder::with(&study.replace("tree", "diagonal")).json(&["--designs"])["rows"][0]["design"]
            .take();
    assert!(
        read::<Vec<f64>>(&design["phases"]).iter().all(|phase| (2.0 * phase).sin().abs() < 1e-12)
    );
}

#[test]
fn states_that_only_a_textbook_model_gets_are_warned_of() {
    let folder = Folder::with("network { states = phases(2) }\nscheme x { model = ideal_surface }");
    folder.sfm(&["check", "s.sfm"]).exits(0).says("`states` has no effect").says("`phase_bits`");
}
