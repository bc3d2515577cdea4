//! Designs over a band, against narrowband studies and an independent implementation. `hardware.rs` has NEC2.

use crate::support::{
    Folder, SMALL, assert_scores_the_same, distance, matrix, metric, rates, read, rows, small,
};
use ndarray::{Array1, Array2};
use serde_json::Value;
use sfm::physics::Loads;
use sfm::{C64, internals};

fn subcarrier_rates(row: &Value) -> Vec<f64> {
    read(&row["subcarrier_rates"])
}

#[track_caller]
fn assert_close(ours: &[f64], expected: &[f64], tolerance: f64) {
    let is_close = ours.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close && ours.len() == expected.len(), "{ours:?} against {expected:?}");
}

#[test]
fn a_band_of_no_width_is_the_narrowband_study() {
    let study = format!(
        "{}study {{ drops = 2 }}\nsweep s {{ schemes = [MIMO, MA, GIVEN] }}\n",
        small("reactance = -1", "channel = rician(3 dB)")
    );
    let [plain, none] =
        ["", "band { width = 0 }"].map(|band| rates(&rows(&format!("{study}{band}"))));
    assert_eq!(plain, none);
    let thin = rates(&rows(&format!(
        "{}band {{ width = 1e-7, subcarriers = 2 }}",
        study.replace("MIMO, MA, ", "")
    )));
    assert_close(&thin, &plain[4..], 1e-5);
}

#[test]
fn a_subcarrier_is_the_narrowband_study_of_the_same_hardware() {
    for (modes, around) in [
        (1, ""),
        (
            3,
            "slab { z = 41 mm..44 mm, permittivity = 3, loss_tangent = 0.01 }\nground { z = -20 mm }",
        ),
    ] {
        let study = |hertz: f64, reactance: f64| {
            format!(
                "study {{ frequency = {hertz} Hz }}
                element {{ profile = dipole(40 mm, 0.1 mm, modes = {modes}), loss = 0 }}
                plane feed {{ ports = at([(0, 0), (0, 45 mm)]) }}
                plane sheet {{ z = 40 mm, ports = at([(10 mm, 0), (0, 30 mm), (60 mm, -20 mm)]) }}
                network {{ reactance = {reactance} }}
                budget {{ power = 0 dBm, noise = -50 dBm }}
                user {{ at = (0.2 m, 0.1 m, 1 m), antennas = at([(0, 0), (0, 70 mm)]), streams = 1 }}
                user {{ at = (-0.3 m, 0.4 m, 1.5 m) }}
                scheme GIVEN {{}}\n{around}\n"
            )
        };
        let ohms = |row: &Value| row["design"]["radiation_resistance"].as_f64().unwrap();
        // An inductor, and a capacitor.
        for (reactance, exponent) in [(-2.5, 1), (0.8, -1)] {
            let wide = rows(&(study(3e9, reactance) + "band { width = 900 MHz, subcarriers = 3 }"))
                .remove(0);
            let narrow = [0.9_f64, 1.0, 1.1].map(|ratio| {
                let level = ohms(&wide) / ohms(&rows(&study(3e9 * ratio, 0.0))[0]);
                rates(&rows(&study(3e9 * ratio, reactance * ratio.powi(exponent) * level)))[0]
            });
            assert_close(&subcarrier_rates(&wide), &narrow, 1e-5);
            assert_close(
                &[metric(&wide, "rate"), metric(&wide, "centre_rate")],
                &[narrow.iter().sum::<f64>() / 3.0, narrow[1]],
                1e-5,
            );
        }
    }
}

/// The independent implementation's data, and its study for each of its drops.
pub fn reference() -> (Value, Vec<String>) {
    let mut data: Value = serde_json::from_str(include_str!("../data/second_routes.json")).unwrap();
    let user = |([x, y, z], polarization): &([f64; 3], [C64; 3])| {
        let [a, b, c] = polarization.map(|part| format!("{} + ({}i)", part.re, part.im));
        format!("user {{ at = ({x}λ, {y}λ, {z}λ), polarization = ({a}, {b}, {c}) }}\n")
    };
    let stack = "plane feed {}\nplane sheet[l in 1..4] { z = λ/2 + (l - 1) * λ/8 }\nnetwork { pattern = diagonal }\n";
    let drops: Vec<Vec<_>> = read(&data["band"]["users"]);
    (
        data["band"].take(),
        drops.iter().map(|users| String::from_iter(users.iter().map(user)) + stack).collect(),
    )
}

#[test]
fn the_highest_subcarrier_meets_an_independent_implementation() {
    let ((data, studies), ratio) = (reference(), 1.0 + 0.8 / 9.0);
    let job = internals::jobs(
        &Folder::with(&format!("{}band {{ width = 20% }}", studies[0])).path("s.sfm"),
    )
    .remove(0);
    let load = |atom: usize| match 2.0 * ((atom * atom) as f64).sin() {
        capacitor @ 0.0.. => C64::I * capacitor / ratio,
        inductor => C64::I * inductor * ratio,
    };
    let loads = Loads::from_matrix(&Array2::from_diag(&Array1::from_shape_fn(100, load)));
    let response = internals::multiport_at(&job, ratio).terminate(&loads).unwrap();
    assert!(distance(&response.channel, &matrix::<C64>(&data["highest"]["channel"])) < 1e-6);
    assert!(
        distance(&response.input_impedance, &matrix::<C64>(&data["highest"]["input_impedance"]))
            < 1e-6
    );
}

#[test]
fn designs_for_a_band_reach_the_rates_of_that_implementation() {
    let (data, studies) = reference();
    for [width, theirs] in read::<Vec<[f64; 2]>>(&data["rates"]) {
        let rate = |study: &String| rates(&rows(&format!("{study}band {{ width = {width} }}")))[0];
        let ours = studies.iter().map(rate).sum::<f64>() / studies.len() as f64;
        println!("{width}: {ours:.2} against {theirs}");
        assert!(ours >= theirs - 0.005);
    }
}

#[test]
fn fading_decorrelates_as_exponential_delays_do() {
    const DROPS: usize = 1500;
    for channel in
        ["paths(4)", "rayleigh", "rayleigh(correlation = sinc)", "rayleigh(correlation = none)"]
    {
        let study = format!(
            "study {{ drops = {DROPS}, frequency = 1 GHz }}\nelement {{ profile = point, quality = 3 }}
            plane feed {{ ports = grid(1, 1) }}\nuser {{ at = (0, 0, 9λ), channel = {channel} }}\nband {{ width = 2%, delay_spread = 20 ns }}"
        );
        let jobs = internals::jobs(&Folder::with(&study).path("s.sfm"));
        let at = |job, ratio: f64| internals::multiport_at(job, ratio).channel[[0, 0]];
        let mean = |a, b| {
            jobs.iter().map(|job| at(job, a) * at(job, b).conj()).sum::<C64>() / DROPS as f64
        };
        // E e^{iΔωτ} = 1/(1 − iΔω τ̄), for 10 MHz and 20 ns.
        let expected = C64::new(1.0, -std::f64::consts::TAU * 0.2).inv();
        assert!((mean(1.01, 1.0) - expected).norm() < 0.1, "{channel}: {}", mean(1.01, 1.0));
        assert!((mean(1.01, 1.01) - 1.0).norm() < 0.1, "{channel}: {}", mean(1.01, 1.01));
    }
}

#[test]
fn a_saved_design_is_scored_over_any_band_and_its_bandwidth_is_where_its_rate_falls() {
    let (study, band) = (
        format!("{SMALL}study {{ drops = 1 }}\nbudget {{ snr = 20 dB }}\n"),
        "band { width = 12%, subcarriers = 4 }\n",
    );
    let folder = Folder::with(&study);
    folder.sfm(&["export", "s.sfm", "centre.json"]).exits(0);
    folder.write(
        "s.sfm",
        format!("{study}{band}scheme narrow {{ designed_for = centre }}\nscheme wide {{}}"),
    );
    folder.sfm(&["export", "s.sfm", "both.json"]).exits(0);
    let both: Value = serde_json::from_str(&folder.read("both.json")).unwrap();
    let (narrow, wide) = (&both["rows"][0], &both["rows"][1]);
    assert!(metric(wide, "rate") > metric(narrow, "rate") + 0.05);

    let loaded = |rest: &str| {
        folder.write("s.sfm", format!("design {{ file = {rest}"));
        folder.json(&[])["rows"][0].take()
    };
    assert_scores_the_same(wide, &loaded("\"both.json\", row = 1 }"));
    assert_close(
        &subcarrier_rates(&loaded(&format!("\"centre.json\" }}\n{band}"))),
        &subcarrier_rates(narrow),
        1e-4,
    );
    let fine =
        subcarrier_rates(&loaded("\"centre.json\" }\nband { width = 80.4%, subcarriers = 201 }"));
    let is_kept = |rate: &&f64| **rate >= 0.9 * fine[100];
    let kept = fine[100..].iter().take_while(is_kept).count()
        + fine[..100].iter().rev().take_while(is_kept).count();
    assert!((10..150).contains(&kept), "{kept}");
    assert_close(&[metric(narrow, "bandwidth")], &[kept as f64 * 0.004], 0.008);
}

#[test]
fn an_exported_band_reads_back_at_each_subcarrier() {
    let study = "study { frequency = 28 GHz, drops = 1 }\nband { width = 10%, subcarriers = 4 }
        plane feed { ports = grid(2, 1) }\nplane sheet { ports = grid(2, 2) }\nnetwork { reactance = -1 }\nscheme GIVEN {}\n";
    let folder = Folder::with(study);
    let direct = subcarrier_rates(&folder.json(&[])["rows"][0]);
    for file in ["z.s6p", "z.ts"] {
        folder.write("s.sfm", study);
        folder.sfm(&["export", "s.sfm", file]).exits(0);
        folder.write("s.sfm", format!("{study}touchstone {{ file = \"{file}\" }}"));
        assert!(!folder.sfm(&["check", "s.sfm"]).exits(0).err.contains("warning"));
        assert_close(&subcarrier_rates(&folder.json(&[])["rows"][0]), &direct, 1e-6);
    }
    folder.sfm(&["check", "s.sfm", "--set=band.width=11%"]).exits(2).says("no data at");
}

#[test]
fn a_cells_table_brings_its_own_frequencies() {
    let study = |states: &str| {
        format!(
            "{}study {{ frequency = 10 GHz, drops = 2 }}\nband {{ width = 30%, subcarriers = 3 }}
            element {{ radiation_resistance = 50 ohm }}\nscheme drawn {{ loads = random }}\nscheme best {{}}", small(&format!("states = {states}"), "").replace("full_layer", "diagonal")
        )
    };
    let listed = rates(&rows(&study("[0.1 - 0.4i, 0.02 + 3.6i]")));
    let of_table = |exponent: i32| {
        let lines = [0.9_f64, 1.0, 1.1].map(|ratio| {
            format!(
                "on,{0},5,{1}\noff,{0},1,{2}\n",
                10.0 * ratio,
                20.0 * ratio.powi(exponent),
                -180.0 / ratio.powi(exponent)
            )
        });
        let folder = Folder::with(&study("csv(\"cell.csv\")"));
        folder.write("cell.csv", format!("state,f (GHz),R,X\n{}", lines.concat()));
        rates(&read::<Vec<Value>>(&folder.json(&[])["rows"]))
    };
    assert_close(&of_table(1), &listed, 1e-6);
    // A design that was saved without the other frequencies cannot guess them.
    let folder = Folder::with(&study("csv(\"cell.csv\")").replace("width = 30%", "width = 0"));
    folder.write(
        "cell.csv",
        "state,f (GHz),X\non,10,20\noff,10,-180\non,11,50\noff,11,-9\non,9,5\noff,9,-90",
    );
    folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
    let loaded = "design { file = \"saved.json\" }\nband { width = 30% }\n";
    folder.write("s.sfm", loaded);
    folder.sfm(&["check", "s.sfm"]).exits(2).says("again in this study");
    folder.write("s.sfm", format!("{loaded}network {{ states = csv(\"cell.csv\") }}"));
    assert!(!folder.sfm(&["check", "s.sfm"]).exits(0).err.contains("warning"));
    assert!(of_table(4).iter().zip(&listed).all(|(a, b)| (a - b).abs() > 1e-4));
}

#[test]
fn subcarriers_share_threads_and_give_the_same_bytes() {
    let folder = Folder::with(&format!(
        "{SMALL}study {{ drops = 1 }}\nband {{ width = 5% }}\nscheme MA {{}}\nsolver {{ evaluations = 200 }}"
    ));
    let [one, many] =
        ["--jobs=1", "--jobs=3"].map(|jobs| folder.json(&["--designs", "--no-cache", jobs]));
    assert_eq!(one, many);
}

#[test]
fn a_design_that_is_tuned_to_too_few_subcarriers_says_so() {
    let study = "study { drops = 1 }\nplane feed {}\nplane sheet[l in 1..2] { ports = grid(3, 3) }\nnetwork { pattern = stackwide }\nband { width = 40%, subcarriers = 2 }";
    let folder = Folder::with(study);
    folder.sfm(&["run", "s.sfm"]).exits(0).says("raise `subcarriers`");
    let row = folder.json(&[])["rows"][0].take();
    assert_close(&[metric(&row, "between_rate")], &[metric(&row, "centre_rate")], 1e-2);
    assert!(
        Folder::with(&study.replace("40%", "0.1%")).json(&[])["rows"][0]["untrusted"].is_null()
    );
}

#[test]
fn every_channel_weakens_with_frequency_as_friis_says() {
    for channel in ["line_of_sight", "rayleigh", "rician(0 dB)", "paths(2)"] {
        let study = |hertz: f64| {
            format!(
                "study {{ frequency = {hertz} Hz, drops = 1 }}\nelement {{ profile = dipole(10 mm, 0.01 mm), loss = 0 }}\nplane feed {{ ports = grid(1, 1) }}
                budget {{ power = 0 dBm, noise = -70 dBm }}\nuser {{ at = (0, 0, 10 m), channel = {channel} }}\n"
            )
        };
        let wide = rows(&(study(3e9) + "band { width = 40%, subcarriers = 2, delay_spread = 0 }"));
        assert_close(
            &subcarrier_rates(&wide[0]),
            &[2.7e9, 3.3e9].map(|hertz| rates(&rows(&study(hertz)))[0]),
            // A Rician factor is set at the centre, where the wire has a slightly other gain.
            if channel.starts_with("rician") { 1e-3 } else { 1e-6 },
        );
    }
}

#[test]
fn the_fair_design_of_a_band_has_the_highest_least_rate() {
    let rows = rows(
        "study { drops = 4 }
        plane feed { ports = grid(1, 1) }
        plane sheet { z = λ/2, ports = grid(2, 2) }
        network { pattern = diagonal }
        users { count = 2, channel = rayleigh }
        budget { snr = 20 dB }
        band { width = 5%, subcarriers = 8, delay_spread = 100λ }
        solver { evaluations = 200 }
        scheme fair { objective = min_rate }
        scheme greedy {}",
    );
    let (fair, greedy) = rows.split_at(4);
    for (fair, greedy) in fair.iter().zip(greedy) {
        let least = read::<Vec<f64>>(&fair["user_rates"]).into_iter().fold(f64::MAX, f64::min);
        assert_close(&[metric(fair, "min_rate")], &[least], 1e-9);
        assert!(least >= metric(greedy, "min_rate"), "{least} against {}", greedy["metrics"]);
    }
}
