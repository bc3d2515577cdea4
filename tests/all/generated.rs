//! Generated and mangled studies never panic, and never put NaN in a report.

use crate::support::{Folder, project, seeded};
use proptest::prelude::*;
use proptest::sample::select;

/// One choice from each line makes a study. Many of the combinations are errors.
const CHOICES: &[&[&str]] = &[
    &[
        "",
        "element { profile = point }",
        "element { profile = dipole(0.3λ, 0.001λ) }",
        "element { loss = 0, polarization = 30 deg }",
        "element { profile = gaussian(0.2λ), reactance = -50 }",
    ],
    &[
        "plane feed { ports = grid(1, 1) }",
        "plane feed { ports = central(3) }",
        "plane feed { ports = random(2) }",
    ],
    &[
        "",
        "plane a { ports = grid(1, 1) }",
        "plane a[l in 1..2] { ports = grid(2, 2) }",
        "plane a { ports = central(3) }\nplane b { z = 0.52λ, ports = random(2) }",
    ],
    &[
        "",
        "network { pattern = stackwide, resistance = 0.1 }",
        "network { pattern = vertical, sparse_in = susceptance, quality = 30 }",
        "network { pattern = tree, range = 0..4, bits = 1, sparse_in = susceptance }",
        "network { range = -2..-1, bits = 3 }",
        "network { reactance = 0 }",
    ],
    &[
        "",
        "users { count = 1, half_width = 0 }",
        "users { weights = [0, 5], range = 0.1λ }",
        "user { at = (0, 90λ, 2λ), polarization = random }",
    ],
    &[
        "",
        "budget { snr = -40 dB }",
        "budget { snr = 80 dB }",
        "budget { max_voltage = 0.1, max_current = 1e-3 }",
    ],
    &[
        "solver { evaluations = 80 }",
        "solver { evaluations = 1, starts = 1 }",
        "solver { method = alternating, rounds = 2 }",
    ],
    &[
        "scheme x {}",
        "scheme x { feed = movable, atoms = fluid(λ/4), anchor = true }",
        "scheme x { feed = fluid(λ/2), atoms = movable, start = random, loads = resonant }",
        "scheme x { model = phase_mask, power = norm }",
        "scheme x { model = forward, atoms = movable }",
        "scheme x { loads = given }",
        "scheme x { bound = true }",
    ],
    &["", "tolerance { loads = 5%, positions = 0.01λ, trials = 3 }"],
    &[
        "",
        "plot \"p\" { x = round }",
        "plot \"p\" { x = efficiency, y = [rate, 1 / (rate - rate)], y_scale = log }",
        "table \"t\" { value = [max(rate), ceiling_gap], versus = DIRECT }",
    ],
];

fn mangled() -> impl Strategy<Value = String> {
    let studies = ["kernel", "wiring", "shared/paper", "bits"]
        .map(|name| std::fs::read_to_string(project(&format!("studies/{name}.sfm"))).unwrap());
    let scraps = select(
        &[
            "",
            "0",
            "-",
            "1e308",
            "λ",
            "(",
            "]",
            "{",
            "}",
            "\"",
            "\n",
            "..",
            ",",
            "/ 0",
            "[]",
            "in",
            "é",
            "\0",
            "^9^",
            "99999999999",
        ][..],
    );
    (
        select(studies.to_vec()),
        prop::collection::vec((any::<prop::sample::Index>(), 0..6usize, scraps), 1..4),
    )
        .prop_map(|(study, edits)| {
            let mut letters: Vec<char> =
                study.replace("include \"shared/paper.sfm\"", "").chars().collect();
            for (at, length, scrap) in edits {
                let at = at.index(letters.len());
                letters.splice(at..letters.len().min(at + length), scrap.chars());
            }
            letters.into_iter().collect()
        })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_generated_study_gives_a_report_or_an_error(lines in CHOICES.iter().map(|choices| select(*choices)).collect::<Vec<_>>()) {
        let folder = Folder::with(&(lines.join("\n") + "\nsweep s { schemes = [x, DIRECT], drops = 2 }"));
        let ran = folder.sfm(&["report", "s.sfm", "--no-cache", "--jobs", "1"]);
        if ran.status == Some(2) {
            prop_assert!(ran.err.contains("s.sfm:") && !folder.path("reports").exists(), "{}", ran.err);
        } else {
            ran.exits(0);
            prop_assert!(!folder.read("reports/s.html").contains("NaN") && !folder.read("reports/s.json").contains("null"));
        }
    }

    #[test]
    fn a_mangled_study_is_accepted_or_refused_with_a_reason(study in mangled()) {
        sfm::internals::check_study(study.as_bytes());
    }
}
