//! Results that once misled in silence now have their right value, or a warning with its cause.

use crate::support::{Folder, matrix, metric, npy, read, rows};
use serde_json::Value;

const PAIR: &str = "plane feed { ports = grid(2, 1) }
    plane sheet { z = λ/2, ports = grid(2, 2) }
    network { pattern = diagonal }\n";

#[track_caller]
fn assert_near(ours: f64, expected: f64, tolerance: f64) {
    assert!((ours - expected).abs() <= tolerance, "{ours} against {expected}");
}

#[test]
fn the_power_needed_over_a_band_serves_its_worst_subcarrier() {
    let at = |decibels: f64| {
        rows(&format!(
            "{PAIR}study {{ drops = 1 }}
            users {{ count = 2, channel = rayleigh }}
            band {{ width = 5%, subcarriers = 8, delay_spread = 100λ }}
            budget {{ snr = {decibels} dB }}
            scheme A {{ objective = least_power(10 dB), loads = resonant }}"
        ))
        .remove(0)
    };
    let rates: Vec<f64> = read(&at(metric(&at(0.0), "power_needed"))["subcarrier_rates"]);
    assert_near(rates.into_iter().fold(f64::MAX, f64::min), 2.0 * 11f64.log2(), 1e-3);
}

#[test]
fn regularized_zero_forcing_is_made_for_the_power_that_it_needs() {
    let at = |decibels: f64, objective: &str| {
        rows(&format!(
            "{}study {{ drops = 1 }}
            users {{ count = 3, channel = rayleigh }}
            budget {{ snr = {decibels} dB }}
            scheme R {{ objective = {objective}, precoder = rzf, loads = resonant }}",
            PAIR.replace("grid(2, 1)", "grid(3, 1)")
        ))
        .remove(0)
    };
    let [low, high] = [0.0, 40.0].map(|snr| metric(&at(snr, "least_power(5 dB)"), "power_needed"));
    assert_near(low, high, 1e-8);
    // The plain formula at that very power gives the worst user its target.
    assert_near(metric(&at(low, "sum_rate"), "min_rate"), (1.0 + 10f64.sqrt()).log2(), 1e-8);
}

#[test]
fn a_design_from_pilots_promises_what_its_search_believed() {
    for row in rows(&format!(
        "{PAIR}study {{ drops = 2 }}
        users {{ count = 2, channel = rayleigh }}
        solver {{ evaluations = 200 }}
        scheme P {{ knowledge = pilots(1, snr = 0 dB) }}"
    )) {
        let believed = read::<Vec<f64>>(&row["trace"]).pop().unwrap();
        assert_near(metric(&row, "promised_rate"), believed, 1e-9);
        assert!((metric(&row, "rate") - believed).abs() > 0.1);
    }
}

#[test]
fn a_fading_reaches_a_user_between_a_ground_and_a_surface() {
    for (ground, surface) in [("-λ/4", "30λ"), ("30.25λ", "30λ")] {
        let rates = crate::support::rates(&rows(&format!(
            "study {{ drops = 3 }}
            plane feed {{ ports = grid(1, 1) }}
            plane ris {{ z = {surface}, ports = grid(2, 2) }}
            ground {{ z = {ground} }}
            user {{ at = (3λ, 0, 15λ), channel = rayleigh }}
            scheme A {{ loads = resonant }}"
        )));
        assert!(rates.iter().all(|rate| *rate > 0.01) && rates[0] != rates[1], "{rates:?}");
    }
}

#[test]
fn a_link_has_its_stated_loss_and_a_large_rice_factor_gives_the_line_of_sight() {
    for loss in ["60 dB", "exponent(2.5)", "free_space"] {
        let rows = rows(&format!(
            "study {{ drops = 1, frequency = 3 GHz }}
            let kind = line_of_sight
            element {{ profile = point, loss = 0 }}
            plane feed {{ ports = grid(1, 1) }}
            plane ris {{ z = 100λ, ports = grid(1, 1), link = kind, path_loss = {loss} }}
            budget {{ power = 0 dBm, noise = -120 dBm }}
            user {{ at = (50λ, 0, 200λ), sees = sheets, channel = kind, path_loss = {loss} }}
            scheme A {{ loads = resonant }}
            sweep s {{ kind in [line_of_sight, rician(80 dB)] }}"
        ));
        // At resonance the atom's current is Z.
        let level = |row| 20.0 * (metric(row, "induction") / 2.0).log10();
        assert_near(level(&rows[1]), level(&rows[0]), 0.01);
        assert_near(metric(&rows[1], "channel_gain"), metric(&rows[0], "channel_gain"), 0.01);
        if loss == "60 dB" {
            assert_near(level(&rows[0]), -60.0, 1e-6);
        }
    }
}

#[test]
fn a_link_that_supplies_power_in_a_late_drop_is_refused_at_once() {
    let folder = Folder::with(
        "study { drops = 60 }
        plane feed { ports = grid(2, 2) }
        plane sheet { z = 50λ, ports = grid(3, 3), link = paths(1), path_loss = 28 dB }
        user { at = (0, 0, 60λ), sees = sheets }",
    );
    folder.sfm(&["check", "s.sfm"]).exits(2).says("in drop ").says("the link is so strong");
    folder.sfm(&["check", "s.sfm", "--drops=1"]).exits(0);
}

/// With `h.npy`, which has channels for the ports of [`PAIR`] and two antennas.
fn with_channels(study: &str) -> Folder {
    let folder = Folder::with(&format!("{PAIR}{study}"));
    let values = (0..12).map(|n| sfm::C64::cis(f64::from(n * n))).collect();
    folder.write("h.npy", npy(&ndarray::ArrayD::from_shape_vec(vec![1, 2, 6], values).unwrap()));
    folder
}

#[test]
fn a_sweep_cannot_change_what_a_file_of_channels_has_fixed() {
    for block in [
        "ground { z = -x * λ/8 }",
        "slab { z = 0.1λ..0.2λ, permittivity = x }",
        "element { polarization = x * 30 deg }",
        "element { profile = gaussian(x * λ/40) }",
    ] {
        let study =
            format!("let x = 1\n{block}\nusers {{ count = 2, channel = file(\"h.npy\") }}\n");
        with_channels(&study).sfm(&["check", "s.sfm"]).exits(0);
        with_channels(&format!("{study}sweep a {{ x in [1, 2] }}"))
            .sfm(&["check", "s.sfm"])
            .exits(2)
            .says("changes a ground, a slab or an element");
    }
}

/// With the design of `source` in `saved.json`, and then `study` as `s.sfm`.
fn with_design(source: &str, study: &str) -> Folder {
    let folder = Folder::with(source);
    folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
    folder.write("s.sfm", format!("design {{ file = \"saved.json\" }}\n{study}"));
    folder
}

#[test]
fn a_saved_link_gives_a_new_user_its_two_path_losses() {
    let user =
        "study { frequency = 28 GHz, drops = 1 }\nuser { at = (1 m, 0, 18 m), channel = rayleigh }";
    let source = format!(
        "plane feed {{ ports = grid(2, 1) }}
        plane sheet {{ z = 20 m, ports = grid(2, 2), link = rayleigh, path_loss = 70 dB }}
        budget {{ power = 20 dBm, noise = -100 dBm }}
        solver {{ evaluations = 30 }}\n{user}"
    );
    let ran = with_design(&source, user).sfm(&["check", "s.sfm"]).exits(0);
    assert!(!ran.err.contains("warning"), "{}", ran.err);
}

#[test]
fn a_saved_design_brings_what_its_loads_could_be() {
    for network in [
        "pattern = diagonal, range = -2..2, bits = 1",
        "pattern = [group(2)], sparse_in = susceptance",
        "pattern = links([(1, 4)]), range = -3..1",
    ] {
        let common = "study { drops = 1 }\nsolver { evaluations = 60 }\n";
        let source = format!(
            "{}{common}user {{ at = (λ, 0, 9λ) }}",
            PAIR.replace("pattern = diagonal", network)
        );
        let folder = with_design(&source, &format!("{common}scheme MIMO {{}}"));
        let saved: Value = serde_json::from_str(&folder.read("saved.json")).unwrap();
        let [saved, again] =
            [saved, folder.json(&["--designs"])].map(|mut json| json["rows"][0].take());
        assert_eq!(again["design"]["network"], saved["design"]["network"]);
        assert_near(metric(&again, "rate"), metric(&saved, "rate"), 1e-6);
    }
}

#[test]
fn an_older_design_says_that_its_range_is_lost() {
    let source = PAIR.replace("diagonal", "diagonal, range = -2..2, bits = 1");
    let folder = with_design(&source, "scheme MIMO {}");
    folder.write("saved.json", folder.read("saved.json").replace("\"tuning\"", "\"unknown\""));
    folder.sfm(&["check", "s.sfm"]).exits(0).says("`range` and `bits`");
    let mended = folder.sfm(&["check", "s.sfm", "--set=network.range=-2..2"]).exits(0);
    assert!(!mended.err.contains("warning"), "{}", mended.err);
}

#[test]
fn a_saved_design_gives_metric_lengths_its_frequency() {
    let source =
        format!("{PAIR}study {{ frequency = 28 GHz, drops = 1 }}\nusers {{ channel = rayleigh }}");
    let folder = with_design(&source, "band { width = 400 MHz, delay_spread = 20 ns }");
    let rate = |flags: &[&str]| metric(&folder.json(flags)["rows"][0], "rate");
    assert_near(rate(&[]), rate(&["--set=band.delay_spread=560λ"]), 1e-9);
}

/// The first row, and the warnings.
fn solved(study: &str) -> (Value, String) {
    let ran = Folder::with(study).sfm(&["run", "s.sfm", "--json", "--designs"]).exits(0);
    (serde_json::from_str::<Value>(&ran.out).unwrap()["rows"][0].take(), ran.err)
}

#[test]
fn a_result_that_could_mislead_says_why() {
    let budget = "budget { power = 0 dBm, noise = -90 dBm }";
    for (study, sound, cause) in [
        ("user { at = (0, 0, 9λ), sees = last }\nscheme DIRECT {}".into(), [", sees = last", ""], "carry no current"),
        ("user { at = (0, 0, 9λ), polarization = (0, 1, 0), gain = 1 }\nplane feed { ports = grid(1, 1) }".into(), ["(0, 1, 0)", "(1, 0, 0)"], "no port reaches it"),
        (format!("{budget}\nuser {{ at = (0, 0, 9λ), path_loss = 230 dB }}"), ["230", "90"], "the rate is 0"),
        (format!("{budget}\nuser {{ at = (0, 0, 6λ), antenna_gain = 30 dB }}"), ["30 dB", "3 dB"], "more power than the feed draws"),
        ("plane feed { ports = grid(2, 1) }\nplane s[l in 1..2] { z = l * λ/2, ports = grid(3, 3) }\nusers { count = 2 }\nscheme F { objective = fit(identity), pattern = diagonal }".into(), ["objective = fit(identity), ", ""], "10 dB weaker"),
    ] {
        let study: String = study;
        let study = format!("study {{ drops = 3 }}\nsolver {{ evaluations = 400 }}\n{study}");
        let (warnings, mended) = (solved(&study).1, solved(&study.replace(sound[0], sound[1])).1);
        assert!(warnings.contains(cause), "{study}\n{warnings}");
        assert!(!mended.contains("warning: in "), "{study}\n{mended}");
    }
}

#[test]
fn the_excess_of_independent_ports_is_their_squared_current_over_the_radiated_power() {
    let study = "study { drops = 1 }
        plane feed { ports = grid(4, 4, pitch = λ/4) }
        users { count = 1, channel = rayleigh(correlation = none) }";
    let (row, warnings) = solved(study);
    let squares: f64 =
        matrix::<sfm::C64>(&row["design"]["precoder"]).iter().map(|w| w.norm_sqr()).sum();
    let excess = 10.0 * (squares / (10.0 * metric(&row, "efficiency"))).log10();
    assert_near(metric(&row, "excess_gain"), excess, 1e-9);
    assert!(
        excess > 10.0 && warnings.contains(&format!("`excess_gain` is up to {excess:.0} dB")),
        "{warnings}"
    );
    let (row, warnings) = solved(&study.replace("(correlation = none)", ""));
    assert!(row["metrics"]["excess_gain"].is_null() && !warnings.contains("warning"));
}

#[test]
fn hiding_close_planes_is_warned_of_and_hiding_a_distant_one_is_not() {
    let study = |first: &str, sees: &str| {
        format!(
            "plane feed {{ ports = grid(1, 1) }}
            plane s[l in 1..2] {{ z = {first} + l * λ/2, ports = grid(3, 3) }}
            network {{ pattern = stackwide }}
            budget {{ power = 0 dBm, noise = -90 dBm }}
            user {{ at = (0, 0, 900λ), sees = {sees} }}
            solver {{ evaluations = 200 }}"
        )
    };
    let (row, warnings) = solved(&study("0", "last"));
    assert!(metric(&row, "excess_gain") > 6.0 && warnings.contains("no real field"), "{warnings}");
    assert!(!solved(&study("50λ", "sheets")).1.contains("warning"));
}

#[test]
fn a_lattice_has_the_excess_of_its_dense_matrix() {
    let folder = Folder::with(
        "plane feed { ports = grid(2, 1) }
        plane s[l in 1..2] { z = l * λ/2, ports = grid(3, 3) }
        user { at = (0, 0, 90λ), sees = last }
        scheme A { loads = resonant }",
    );
    let mut command = folder.command(&["run", "s.sfm", "--json", "--no-cache"]);
    let iterated = crate::support::run(command.env(sfm::internals::SMALL_LATTICES, "1")).out;
    let rows = [serde_json::from_str(&iterated).unwrap(), folder.json(&["--no-cache"])];
    let [iterated, dense] = rows.map(|json: Value| metric(&json["rows"][0], "excess_gain"));
    assert_near(iterated, dense, 1e-8);
}

#[test]
fn a_bandwidth_at_the_end_of_its_search_is_a_lower_limit_and_a_rate_of_0_has_none() {
    let folder = Folder::with(&format!(
        "{PAIR}let who = all
        user {{ at = (0, 0, 9λ), sees = who }}
        band {{ width = 2%, subcarriers = 3 }}
        budget {{ snr = 60 dB }}
        sweep x {{ who in [all, sheets], schemes = [DIRECT] }}
        table \"Width\" {{ rows = who, value = bandwidth }}"
    ));
    folder
        .sfm(&["run", "s.sfm"])
        .exits(0)
        .says("≥ 0.8")
        .says("is at least the one given")
        .says("there is no `bandwidth`");
    assert!(folder.json(&[])["rows"][1]["metrics"]["bandwidth"].is_null());
}

#[test]
fn a_setting_that_no_job_reads_is_warned_of() {
    let file = "count = 2, channel = file(\"h.npy\")";
    let budget = "budget { power = 0 dBm, noise = -10 dBm }";
    for (study, unread) in [
        (format!("{budget}\nusers {{ {file}, range = 20λ }}"), "range"),
        (format!("users {{ {file}, half_width = λ }}"), "half_width"),
        ("users { channel = rayleigh, half_width = λ }".into(), "half_width"),
        ("users { channel = paths(2), polarization = (0, 1, 0) }".into(), "polarization"),
        ("element { loss = 0.2 }\nscheme T { model = ideal_mask }".into(), "loss"),
        ("scheme T { model = ideal_mask, pattern = tree }".into(), "pattern"),
        ("scheme R { loads = resonant, first_loads = 2 }".into(), "first_loads"),
        ("scheme C { model = cascade, fallback = true }".into(), "fallback"),
        ("solver { rounds = 8 }".into(), "rounds"),
        ("scheme R { loads = resonant, starts = 2 }".into(), "starts"),
        (
            "let gap = λ\nusers { count = 1, antennas = grid(2, 1, pitch = gap), channel = file(\"h.npy\") }\nsweep s { gap in [λ, 2λ] }".into(),
            "gap",
        ),
    ] {
        let ran = with_channels(&study).sfm(&["check", "s.sfm"]).exits(0);
        let mut warned = ran.err.lines().filter(|line| line.contains("has no effect here"));
        assert!(warned.all(|line| line.contains(&format!("`{unread}`"))), "{study}\n{}", ran.err);
        ran.says(&format!("`{unread}` has no effect here"));
    }
}

#[test]
fn a_setting_that_one_job_reads_or_that_states_what_is_in_effect_is_not() {
    for study in [
        "users { sees = all, polarization = random, weights = [1, 1] }\nsolver { starts = 4, method = joint }",
        "budget { power = 0 dBm, noise = -90 dBm }\nusers { channel = rayleigh, half_width = λ }",
        "users { channel = rayleigh, sees = last }\nscheme T { model = ideal_mask }",
        "scheme C { model = cascade, fallback = false }",
        // In the first drop the user is within 1 m, where every exponent is alike.
        "study { frequency = 28 GHz, seed = 5 }\nbudget { power = 0 dBm, noise = -60 dBm }\nusers { count = 1, range = 0.2 m..3 m, path_loss = exponent(4) }",
        "let how = joint\nsolver { method = how, rounds = 3 }\nsweep s { how in [joint, alternating] }",
    ] {
        let ran = with_channels(study).sfm(&["check", "s.sfm"]).exits(0);
        assert!(!ran.err.contains("has no effect"), "{study}\n{}", ran.err);
    }
}

#[test]
fn an_ideal_mask_says_what_it_drops_beside_a_scheme_that_keeps_it() {
    let study = PAIR.replace("diagonal", "tree")
        + "users { sees = all }\nscheme T { model = ideal_mask }\nscheme MIMO {}";
    Folder::with(&study)
        .sfm(&["check", "s.sfm"])
        .exits(0)
        .says("any direct link")
        .says("links unused");
}

#[test]
fn a_saved_design_keeps_its_own_states_over_a_band() {
    let states =
        "network { states = [series(5 ohm, 0.2 nH, 200 fF), parallel(2 kohm, 100 fF, 0.2 nH)] }\n";
    let source = format!(
        "{}{states}study {{ frequency = 28 GHz, drops = 1 }}\nsolver {{ evaluations = 60 }}\n",
        PAIR.replace("network { pattern = diagonal }", "")
    );
    let band = "band { width = 20%, subcarriers = 2 }\n";
    let rate = |source: &str, study: &str| {
        metric(&with_design(source, study).json(&[])["rows"][0], "rate")
    };
    let (wide, other) =
        (source.clone() + band, states.replace("200 fF", "201 fF").replace("100 fF", "101 fF"));
    assert_eq!(rate(&wide, &other), rate(&wide, ""));
    with_design(&source, &(other + band))
        .sfm(&["check", "s.sfm"])
        .exits(2)
        .says("just as the design had them");
    with_design(&source, &format!("{states}{band}")).sfm(&["check", "s.sfm"]).exits(0);
}

#[test]
fn users_that_replace_a_saved_designs_by_default_ones_are_warned_of() {
    let source = format!(
        "{PAIR}study {{ drops = 1 }}\nsolver {{ evaluations = 9 }}\nusers {{ count = 2, range = 90λ }}"
    );
    let folder = with_design(&source, "users { polarization = (1, 0, 0) }");
    folder.sfm(&["check", "s.sfm"]).exits(0).says("replace those of the saved design");
    let mended = folder.sfm(&["check", "s.sfm", "--set=users.count=2", "--set=users.range=90λ"]);
    assert_eq!(mended.exits(0).err, "");
}
