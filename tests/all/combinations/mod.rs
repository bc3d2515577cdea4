//! Random combinations of all settings. Each is refused with a reason, or runs and is sound.
//! `SFM_COMBINATIONS=5000` draws more of them.

use crate::support::{Folder, assert_scores_the_same, metric, npy, read, seeded};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;
use sfm::design::Metric;
use sfm::internals::Job;
use sfm::{C64, internals};

#[rustfmt::skip]
const CHANNELS: &[&str] = &["", "", "", "", "channel = paths(3)", "channel = rayleigh", "channel = rician(3 dB)", "channel = rayleigh(correlation = sinc)", "channel = file(\"h.npy\")"];
const SEEN: &[&str] = &["", "", "", "sees = sheets", "sees = last"];
const ANTENNAS: &[&str] =
    &["", "", "", "antennas = grid(2, 1)", "antennas = central(3), streams = 1"];
const LOSSES: &[&str] =
    &["", "", "path_loss = exponent(3), antenna_gain = 5 dB", "path_loss = 70 dB"];

/// A study takes one choice from each line, and the choices for one block add up to that block.
/// `saved.json`, `z.ts`, `sheets.npy` and `h.npy` are those of the study's own planes.
#[rustfmt::skip]
const CHOICES: &[(&str, &[&str])] = &[
    ("study", &["frequency = 28 GHz, drops = 2", "frequency = 3 GHz, drops = 2, seed = 7, pictures = false"]),
    ("element", &["", "", "profile = point", "profile = point, quality = 5", "profile = dipole(0.3λ, 0.001λ)", "profile = gaussian(0.2λ)", "profile = dipole(0.4λ, 0.001λ, modes = 3)", "profile = dipole(λ/2, 0.001λ, modes = 1)"]),
    ("element", &["", "", "loss = 0", "loss = 2, reactance = -50", "polarization = 30 deg, radiation_resistance = 70 ohm"]),
    ("aperture a", &["size = 2.5λ", "size = (3λ, 2λ), center = (0.3λ, 0), min_spacing = 0.2λ"]),
    ("plane feed", &["ports = grid(1, 1)", "ports = central(3), aperture = a", "ports = random(2), aperture = a", "ports = grid(2, 1), aperture = a"]),
    ("plane s[l in 1..depth]", &["ports = grid(1, 1)", "ports = grid(2, 2), aperture = a", "z = l * 0.3λ, ports = central(3)", "z = λ/2 + l * 0.02λ, ports = random(2)"]),
    ("plane far", &["", "", "", "", "z = 40λ, ports = grid(2, 1), link = rayleigh, path_loss = 60 dB", "z = 40λ, ports = grid(1, 1), link = rician(0 dB)", "z = 9λ, ports = grid(2, 2), link = rayleigh(correlation = none), path_loss = 70 dB"]),
    ("slab", &["", "", "", "", "", "", "z = 0.5λ..0.56λ, permittivity = 3.55, loss_tangent = 0.01", "z = -0.2λ..-0.05λ, permittivity = 10"]),
    ("ground", &["", "", "", "", "", "", "", "", "z = -λ/4", "z = 1.1λ"]),
    ("network", &["", "pattern = diagonal", "pattern = stackwide", "pattern = vertical", "pattern = tree", "pattern = group(2)"]),
    ("network", &["", "", "sparse_in = susceptance"]),
    ("network", &["", "", "", "range = -6..5", "range = 0..4", "range = 0..4, bits = 1", "range = -2..-1, bits = 3"]),
    ("network", &["", "", "quality = 30", "resistance = 0.1", "resistance = 0.1, quality = 5"]),
    ("network", &["", "", "", "", "", "", "", "states = [0.1 - 0.4i, 0.02 + 3.6i]", "states = [open, 0, 0.3 - 1i]"]),
    ("network", &["", "reactance = 0", "reactance = -1.5"]),
    ("lines", &["", "", "", "", "", "velocity = 0.7, attenuation = 0.1 dB", "impedance = 120 ohm, length = 150%"]),
    ("band", &["", "", "", "", "", "width = 10%, subcarriers = 2", "width = 600 MHz, subcarriers = 3, delay_spread = 2λ"]),
    ("users", &["", "count = 1, half_width = 0", "weights = [0, 5], range = 0.1λ", "count = 2, beyond = 0, range = -9λ..-8λ, polarization = (1, 1i, 0)", "count = 2, at = (9λ, 2λ, 0.2λ), weight = 2, gain = 3"]),
    ("users", CHANNELS), ("users", SEEN), ("users", ANTENNAS), ("users", LOSSES),
    ("user", &["", "", "", "at = (0, 90λ, 2λ), polarization = random", "at = (1λ, 0, -9λ), weight = 3, gain = 20"]),
    ("user", CHANNELS), ("user", SEEN), ("user", ANTENNAS), ("user", LOSSES),
    ("budget", &["", "", "snr = -40 dB", "snr = 60 dB", "power = 20 dBm, noise = -40 dBm", "power = 1 W, noise = -130 dBW"]),
    ("budget", &["", "", "max_voltage = 2", "max_voltage = 0.1, max_current = 1e-3"]),
    ("solver", &["evaluations = 80", "evaluations = 2, starts = 1", "method = alternating, rounds = 2", "method = alternating, load_steps = 0, position_steps = 2"]),
    ("solver", &["", "", "first_loads = resonant", "first_loads = 0, tolerance = 0.1", "fallback = false"]),
    ("scheme x", &["loads = optimized", "loads = optimized", "loads = optimized", "loads = resonant", "loads = given", "loads = random"]),
    ("scheme x", &["", "", "", "objective = sum_rate", "objective = min_rate", "objective = least_power(3 dB)", "objective = fit(identity)"]),
    ("scheme x", &["", "", "", "", "", "", "precoder = mrt", "precoder = zf", "precoder = rzf", "precoder = power_only"]),
    ("scheme x", &["", "", "", "feed = movable", "feed = fluid(λ/2), start = random", "feed = movable, start = placed"]),
    ("scheme x", &["", "", "atoms = movable", "atoms = fluid(λ/4)"]),
    ("scheme x", &["", "", "", "", "model = forward", "model = cascade", "model = cascade_direct", "model = uncoupled_cascade", "model = phase_mask", "model = uncoupled", "model = free_space", "model = ideal_mask", "model = ideal_mask, phase_bits = 2"]),
    ("scheme x", &["", "", "power = norm", "pattern = diagonal", "anchor = true", "bound = true"]),
    ("scheme x", &["", "certify = true", "certify = true"]),
    ("scheme x", &["", "", "", "", "", "designed_for = centre", "knowledge = pilots(3)", "knowledge = pilots(20, snr = 30 dB)"]),
    ("tolerance", &["", "loads = 5%, trials = 3", "loads = 5%, positions = 0.01λ, trials = 3"]),
    ("touchstone", &["", "", "", "", "", "", "", "", "", "", "file = \"z.ts\", max_defect = 0.01", "file = \"z.ts\", uncertainty = 0.003, max_activity = 0.1, max_asymmetry = 0, order = rows, time = physics, interpolate = true"]),
    ("matrix", &["", "", "", "", "", "", "", "", "", "", "file = \"sheets.npy\", covers = sheets, kind = impedance, max_activity = 0.5"]),
    ("design", &["", "", "", "", "", "", "", "file = \"saved.json\", row = 1"]),
    ("plot \"p\"", &["", "x = round", "x = efficiency, y = [rate, 1 / (rate - rate)], y_scale = log"]),
    ("table \"t\"", &["", "value = [max(rate), ceiling_gap], versus = DIRECT"]),
];

/// The study of the blocks that `is_wanted`.
fn study(depth: usize, chosen: &[&str], is_wanted: impl Fn(&str) -> bool) -> String {
    let lines: Vec<_> = CHOICES
        .iter()
        .map(|(block, _)| *block)
        .zip(chosen.iter().copied())
        .filter(|(_, text)| !text.is_empty())
        .collect();
    let is_listed = lines.iter().any(|(block, text)| *block == "user" && text.starts_with("at"));
    let blocks = lines.chunk_by(|a, b| a.0 == b.0).filter(|lines| {
        is_wanted(lines[0].0) && lines[0].0 != if is_listed { "users" } else { "user" }
    });
    let block = |lines: &[(&str, &str)]| {
        format!(
            "{} {{ {} }}\n",
            lines[0].0,
            Vec::from_iter(lines.iter().map(|line| line.1)).join(", ")
        )
    };
    format!("let depth = {depth}\n{}", blocks.map(block).collect::<String>())
}

/// The power drawn through Z_in is what Re Z and Re M take from the currents at all ports. Over a band, at its lowest subcarrier.
fn assert_power_balances(job: &Job) {
    let (job, outcome) = &internals::first_subcarrier(job);
    let design = outcome.design.as_ref().unwrap();
    let multiport = internals::multiport(job, &design.sites);
    let currents = multiport.terminate(&design.loads).unwrap().currents(&design.precoder);
    let taken = |matrix: &ndarray::Array2<C64>| {
        let currents = currents.slice(ndarray::s![currents.nrows() - matrix.nrows().., ..]);
        let voltages = matrix.mapv(|z| C64::from(z.re)).dot(&currents);
        currents.iter().zip(&voltages).map(|(i, v)| (i.conj() * v).re).sum::<f64>()
    };
    let heat = job.stack().element.loss * currents.iter().map(C64::norm_sqr).sum::<f64>();
    let (radiated, in_network) =
        (taken(&multiport.impedance) - heat, taken(&design.loads.matrix()));
    let emitted: f64 = [Metric::Efficiency, Metric::SurfaceWaveLoss, Metric::DielectricLoss]
        .iter()
        .filter_map(|share| outcome.metrics.get(share))
        .sum();
    let drawn = outcome.metrics[&Metric::PowerUsed] * job.power();
    assert!(
        ((radiated + heat + in_network) / drawn - 1.0).abs() < 1e-6
            && drawn <= job.power() * (1.0 + 1e-9)
    );
    assert!(
        (radiated / drawn - emitted).abs() < 1e-6
            && outcome.metrics[&Metric::Efficiency] > 0.0
            && radiated > 0.0
            && in_network > -1e-6 * drawn
    );
}

/// Whether the combination ran.
fn runs(depth: usize, chosen: &[&str], reports: bool) -> bool {
    let is_bare = |block: &str| {
        ["study", "element", "aperture", "plane", "user", "band"]
            .iter()
            .any(|kind| block.starts_with(kind))
    };
    let (whole, folder) = (study(depth, chosen, |_| true), Folder::new());
    println!("{whole}");
    // The same planes and users on a line of sight give the files their shapes.
    let bare = study(depth, chosen, is_bare).replace("file(\"h.npy\")", "line_of_sight");
    folder.write("bare.sfm", bare + "network { pattern = diagonal }\nsolver { evaluations = 20 }");
    let checked = folder.sfm(&["check", "bare.sfm"]);
    if checked.status == Some(2) {
        checked.says("bare.sfm:");
        return false;
    }
    if whole.contains("h.npy") {
        let scenario = internals::jobs(&folder.path("bare.sfm")).remove(0);
        let shape = vec![2, scenario.antennas().len(), scenario.sites().len()];
        let values = (0..shape.iter().product()).map(|n: usize| C64::cis((n * n) as f64));
        folder.write(
            "h.npy",
            npy(&ndarray::ArrayD::from_shape_vec(shape.clone(), values.collect()).unwrap()),
        );
    }
    if whole.contains("sheets.npy") {
        let bare = crate::support::multiports(&folder.read("bare.sfm")).remove(0);
        let sheets = bare.impedance.slice(ndarray::s![bare.feed_ports.., bare.feed_ports..]);
        folder.write("sheets.npy", npy(&sheets.mapv(|z| z.conj() * 20.0).into_dyn()));
    }
    for file in ["z.ts", "saved.json"].into_iter().filter(|file| whole.contains(file)) {
        folder.sfm(&["export", "bare.sfm", file, "--no-cache"]).exits(0);
    }
    let is_certified = whole.contains("certify");
    folder.write("s.sfm", whole + "sweep s { schemes = [x, DIRECT, MIMO] }");
    let checked = folder.sfm(&["check", "s.sfm"]);
    if checked.status == Some(2) {
        checked.says("s.sfm:").says("help:");
        return false;
    }
    folder.sfm(&["export", "s.sfm", "all.json", "--jobs=1"]).exits(0);
    let text = folder.read("all.json");
    assert!(!text.contains("null"));
    if reports {
        folder.sfm(&["report", "s.sfm", "--jobs=1"]).exits(0);
        assert!(!folder.read("reports/s.html").contains("NaN"));
    }

    let rows: Vec<Value> = read(&serde_json::from_str::<Value>(&text).unwrap()["rows"]);
    let jobs = internals::jobs(&folder.path("s.sfm"));
    let error = internals::gradient_error(&jobs[1]).unwrap();
    assert!(error < 1e-4, "the gradient is off by {error}");
    let is_mask = jobs[1].model() == sfm::physics::Model::IdealMask;
    if !is_mask {
        assert_power_balances(&jobs[1]);
    }
    let own = jobs[1].solve().unwrap().rate();
    assert!(rows[1]["metrics"]["capacity"].as_f64().is_none_or(|capacity| capacity >= own));
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row["design"].is_object()) {
        let is_above =
            |name| row["metrics"][name].as_f64().is_none_or(|bound| bound >= metric(row, "rate"));
        assert!(is_above("ceiling") && is_above("anchor_rate") && is_above("certificate"));
        // One below the rate would have been left out.
        assert!(
            !is_certified
                || index >= 2
                || row["metrics"]["certificate"].is_number()
                || !row["metrics"]["ceiling"].is_number()
        );
        assert!(
            row["metrics"]["ceiling"].is_number()
                || (is_mask && index < 2)
                || (jobs[index].power() > 1e12 && row["withheld"].is_string())
                || jobs[index].stack().element.loss == 0.0
        );
        assert!(
            jobs[index]
                .solver()
                .evaluations
                .is_none_or(|most| metric(row, "evaluations") <= most as f64)
        );
        if index % 2 == 1 {
            folder.write("s.sfm", format!("design {{ file = \"all.json\", row = {index} }}"));
            assert_scores_the_same(row, &folder.json(&["--no-cache", "--jobs=1"])["rows"][0]);
        }
    }
    true
}

#[test]
fn a_combination_is_refused_with_a_reason_or_runs_and_is_sound() {
    let cases = std::env::var("SFM_COMBINATIONS").map_or(200, |cases| cases.parse().unwrap());
    // Most draws are refused. Those are tried again without some of their choices, each of which goes in one round.
    let chosen: Vec<_> =
        CHOICES.iter().map(|(_, choices)| (select(*choices), 1..10usize)).collect();
    let (ran, refused) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let mut runner = proptest::test_runner::TestRunner::new(seeded(cases));
    let result =
        runner.run(&(0..3usize, chosen, prop::bool::weighted(0.25)), |(depth, chosen, reports)| {
            let in_round = |round: usize| {
                let kept = |((_, all), (own, last)): (
                    &(&str, &[&'static str]),
                    &(&'static str, usize),
                )| {
                    if round >= *last && all.contains(&"") { "" } else { *own }
                };
                Vec::from_iter(CHOICES.iter().zip(&chosen).map(kept))
            };
            let round = (0..9).find(|&round| runs(depth, &in_round(round), reports));
            ran.update(|count| count + u32::from(round.is_some()));
            refused.update(|count| count + u32::from(round != Some(0)));
            Ok(())
        });
    result.unwrap();
    assert!(
        ran.get() > cases / 2 && refused.get() > cases / 2,
        "of {cases}, {ran:?} ran and {refused:?} were refused at first"
    );
}

#[test]
fn every_setting_is_among_the_choices() {
    // These only say how to read one file, and `measured.rs` and `saved.rs` have them.
    let elsewhere =
        ["planes", "users", "waves", "unused", "covers", "variable", "reference", "frequencies"];
    let settings = internals::settings();
    assert!(settings.len() > 50);
    for (kind, name) in settings.into_iter().filter(|(_, name)| !elsewhere.contains(name)) {
        let of_kind = CHOICES.iter().filter(|(block, _)| block.split(' ').next() == Some(kind));
        let mut stated =
            of_kind.flat_map(|(_, choices)| *choices).flat_map(|choice| choice.split(", "));
        assert!(stated.any(|setting| setting.starts_with(&format!("{name} ="))), "{kind}.{name}");
    }
}
