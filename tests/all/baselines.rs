//! Baselines in one line: schemes with their own hardware, and states, patterns and precoders by name.

use crate::support::{Folder, metric, multiports, read, rows};
use ndarray::{Array2, Axis, array};
use serde_json::Value;
use sfm::C64;

const STACK: &str = "study { drops = 2 }
    let depth = 1
    let array = grid(2, 1)
    plane feed { ports = array }
    plane sheet[l in 1..depth] { ports = grid(2, 2) }
    network { pattern = diagonal }
    users { count = 2, beyond = 2λ }
    solver { evaluations = 60, fallback = false }\n";

fn rates_of(rows: &[Value], scheme: &str) -> Vec<f64> {
    let own = rows.iter().filter(|row| row["scheme"] == scheme);
    own.map(|row| metric(row, "rate")).collect()
}

#[test]
fn a_scheme_with_its_own_lets_is_the_study_that_has_those_values() {
    let mixed = rows(&format!(
        "{STACK}scheme digital {{ let depth = 0, let array = grid(3, 3) }}
        sweep s {{ depth in 1..3, schemes = [digital, MIMO] }}"
    ));
    let alone = rows(&STACK.replace("depth = 1", "depth = 0").replace("grid(2, 1)", "grid(3, 3)"));
    assert_eq!(rates_of(&mixed, "digital"), rates_of(&alone, "MIMO").repeat(3));
    let stacks = rows(&format!("{STACK}sweep s {{ depth in 1..3 }}"));
    assert_eq!(rates_of(&mixed, "MIMO"), rates_of(&stacks, "MIMO"));
}

#[test]
fn bindings_and_tables_follow_a_schemes_lets_in_any_order() {
    let folder = Folder::with(&format!(
        "{STACK}let a = 0\nlet b = 0\nlet twice = 0
        scheme own {{ let depth = depth + a, let a = b, let b = 2, loads = resonant }}
        sweep s {{ depth in [1, 2], twice = 2 * depth, schemes = [own, DIRECT] }}
        table \"T\" {{ rows = [scheme, depth], value = [\"sum\": 100 * depth + twice + 0 * rate], digits = 0 }}"
    ));
    let ran = folder.sfm(&["run", "s.sfm"]).exits(0);
    let last = ran.out.lines().filter_map(|line| line.split_whitespace().last()?.parse().ok());
    assert_eq!(Vec::<u32>::from_iter(last), [306, 408, 102, 204], "{}", ran.out);
    let json = folder.json(&["--designs", "--set=depth=[1]"]);
    assert_eq!(json["rows"][0]["design"]["plane_sizes"].as_array().unwrap().len(), 4);
}

#[test]
fn a_let_is_refused_where_it_cannot_act() {
    for (study, message) in [
        ("scheme a { let dept = 0 }", "there is none named `dept`"),
        ("scheme a { let depth = 0, let depth = 2 }", "bound twice"),
        ("budget { let depth = 0 }", "only a scheme can"),
        ("scheme a { let array = 3 }", "(in the scheme a)"),
    ] {
        Folder::with(&format!("{STACK}{study}")).sfm(&["check", "s.sfm"]).exits(2).says(message);
    }
}

#[test]
fn phases_are_lossless_states_whose_reflections_are_evenly_spaced() {
    let study = STACK.replace("pattern = diagonal", "states = phases(6)")
        + "element { profile = point, loss = 0, reactance = -2 }";
    let design = Folder::with(&study).json(&["--designs"])["rows"][0]["design"].take();
    let states: Vec<Value> = read(&design["network"]["states"]["list"]);
    assert_eq!(states.len(), 6);
    let atom = C64::new(1.0, -2.0);
    for (k, state) in states.iter().enumerate() {
        let load =
            state["impedance"].as_array().map_or(C64::I * 1e15, |_| read(&state["impedance"]));
        let expected = C64::cis(std::f64::consts::TAU * k as f64 / 6.0);
        assert!(((load - atom.conj()) / (load + atom) - expected).norm() < 1e-9, "{state}");
    }
}

#[test]
fn a_forest_and_ranges_of_links_are_their_pairs() {
    let rates = |pattern: &str| {
        let study = STACK.replace("depth = 1", "depth = 2").replace("diagonal", pattern);
        rates_of(&rows(&study), "MIMO")
    };
    for (short, pairs) in [
        ("forest(3)", "(1, 2), (2, 3), (5, 6), (6, 7)"),
        ("[forest(2), diagonal]", "(1, 2), (3, 4)"),
        ("links([(1..2, 7..8), (3, [4, 5])])", "(1, 7), (2, 8), (3, 4), (3, 5)"),
    ] {
        assert_eq!(rates(short), rates(&format!("links([{pairs}])")), "{short}");
    }
    let uneven = Folder::with(&STACK.replace("diagonal", "links([(1..2, 2..4)])"));
    uneven.sfm(&["check", "s.sfm"]).exits(2).says("2 atoms cannot be joined one by one to 3");
}

#[test]
fn drawn_users_take_their_ranges_in_turn_and_keep_their_random_numbers() {
    let places = |range: &str| {
        let study = STACK
            .replace("count = 2, beyond = 2λ", &format!("count = 3, beyond = 0, range = {range}"));
        let users = Folder::with(&study).json(&["--designs"])["rows"][1]["design"]["users"].take();
        Vec::from_iter(
            users.as_array().unwrap().iter().map(|user| read::<[f64; 3]>(&user["position"])),
        )
    };
    let [both, front, back] = ["[8λ..14λ, -9λ..-7λ]", "8λ..14λ", "-9λ..-7λ"].map(places);
    assert_eq!(both, [front[0], back[1], front[2]]);
}

#[test]
fn a_plot_of_the_rate_shows_a_textbook_scheme_and_marks_it() {
    for plot in ["x = depth, y = rate", "x = depth, y = 2 * rate", "style = cdf, x = rate"] {
        let folder = Folder::with(&format!(
            "{STACK}scheme paper {{ model = ideal_mask }}
            sweep s {{ depth in [1, 2], schemes = [paper, MIMO] }}
            plot \"P\" {{ {plot} }}"
        ));
        folder.sfm(&["report", "s.sfm"]).exits(0);
        assert!(folder.read("reports/s-parts/p.svg").contains("(textbook model)"), "{plot}");
        assert!(!folder.read("reports/s.html").contains("and is left out"), "{plot}");
    }
}

/// Each row's channel and the row, for three uncoupled ports and two users with the weights 1 and 2.
fn precoded(precoder: &str, snr: f64) -> Vec<(Array2<C64>, Value)> {
    let study = format!(
        "study {{ drops = 6 }}
        element {{ profile = point, loss = 0 }}
        plane feed {{ ports = grid(3, 1) }}
        users {{ weights = [1, 2], channel = rayleigh }}
        budget {{ snr = {snr} dB }}
        scheme x {{ model = uncoupled, precoder = {precoder} }}"
    );
    multiports(&study).into_iter().map(|multiport| multiport.channel).zip(rows(&study)).collect()
}

/// The columns of Hᴴ(HHᴴ + αI)⁻¹ for two users, each of unit power, as the power gains from each beam to each user.
fn gains(channel: &Array2<C64>, alpha: f64) -> Array2<f64> {
    let back = channel.t().mapv(|h| h.conj());
    let gram = channel.dot(&back) + Array2::<C64>::eye(2) * alpha;
    let beams = back.dot(&array![[gram[[1, 1]], -gram[[0, 1]]], [-gram[[1, 0]], gram[[0, 0]]]]);
    let powers = beams.mapv(|w| w.norm_sqr()).sum_axis(Axis(0));
    channel.dot(&beams).mapv(|signal| signal.norm_sqr()) / powers
}

#[test]
fn zero_forcing_with_water_filling_has_the_best_split_of_the_power() {
    for snr in [-10.0, 10.0] {
        for (channel, row) in precoded("zf(powers = water_filling)", snr) {
            let gains = gains(&channel, 0.0) * 10f64.powf(snr / 10.0);
            let rate = |share: f64| {
                (1.0 + share * gains[[0, 0]]).log2()
                    + 2.0 * (1.0 + (1.0 - share) * gains[[1, 1]]).log2()
            };
            let best = (0..=100_000).map(|step| rate(f64::from(step) / 1e5)).fold(0.0, f64::max);
            assert!((metric(&row, "promised_rate") - best).abs() < 1e-7, "{best} against {row}");
        }
    }
}

#[test]
fn a_stated_regularizer_is_the_textbooks_alpha() {
    for (channel, row) in precoded("rzf(regularizer = 0.7)", 20.0) {
        let heard = gains(&channel, 0.7) * 50.0;
        let rate = |k: usize| (1.0 + heard[[k, k]] / (1.0 + heard[[k, 1 - k]])).log2();
        assert!((metric(&row, "promised_rate") - rate(0) - 2.0 * rate(1)).abs() < 1e-9, "{row}");
    }
}

#[test]
fn a_summary_ranks_schemes_with_their_own_hardware_but_not_with_their_own_budget() {
    for (own, is_ranked) in [("let depth = 0", true), ("let level = 30 dB", false)] {
        let folder = Folder::with(&format!(
            "{STACK}let level = 10 dB\nbudget {{ snr = level }}\nscheme own {{ {own} }}\nscheme plain {{}}"
        ));
        folder.sfm(&["report", "s.sfm"]).exits(0);
        assert_eq!(folder.read("reports/s.html").contains("the best design of 2"), is_ranked);
    }
}
