//! The examples of the manual and of `sfm explain` all run. `python/tests` has those in Python and Octave,
//! and `hints.rs` follows the first study.

use crate::support::{Folder, multiports, npy, project};
use sfm::internals;

/// Each page's name and text.
fn pages() -> Vec<(String, String)> {
    let files = Folder::new()
        .files(project("docs").to_str().unwrap())
        .into_iter()
        .chain([project("README.md")]);
    files
        .map(|file| {
            (
                file.file_name().unwrap().to_string_lossy().into(),
                std::fs::read_to_string(file).unwrap(),
            )
        })
        .collect()
}

/// The blocks of code in this language, but for those of the first study.
fn examples(language: &str) -> Vec<String> {
    let of_page = |(_, page): (String, String)| {
        let blocks = page
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
        Vec::from_iter(blocks.map(str::to_owned))
    };
    pages().into_iter().filter(|(name, _)| name != "first-study.md").flat_map(of_page).collect()
}

/// With the files that examples name, for the default stack and its three users.
fn folder_of_files() -> Folder {
    let folder =
        Folder::with("study { frequency = 28 GHz, drops = 2 }\nsolver { evaluations = 9 }");
    for file in ["stack.ts", "stack.npz", "results.json"] {
        folder.sfm(&["export", "s.sfm", file]).exits(0);
    }
    let multiport = multiports("").remove(0);
    let z = multiport.impedance.mapv(|z| z.conj() * 50.0);
    folder.write("z.npy", npy(&ndarray::stack![ndarray::Axis(0), z, z].into_dyn()));
    folder.write("s.npy", npy(&ndarray::Array2::eye(54).mapv(|s: sfm::C64| s * 0.1).into_dyn()));
    folder.write("h.npy", npy(&multiport.channel.into_dyn()));
    folder.write("wires.s16p", std::fs::read(project("studies/data/wires.s16p")).unwrap());
    let files = std::fs::read_to_string(project("docs/files.md")).unwrap();
    let tables =
        Vec::from_iter(files.split("```csv\n").skip(1).filter_map(|rest| rest.split("```").next()));
    ["ports.csv", "cell.csv"]
        .into_iter()
        .zip(tables)
        .for_each(|(name, table)| folder.write(name, table));
    folder
}

/// Solves an example, within a study that has whatever it refers to and does not declare.
fn assert_runs(folder: &Folder, example: &str) {
    let starts = |word: &str| example.lines().any(|line| line.starts_with(word));
    let mut study = String::from("include \"around.sfm\"\n");
    let mut around = String::from(
        "study { frequency = 28 GHz }\naperture panel {}\nlet gap = λ/4\nlet depth = 2\nlet wiring = diagonal\n",
    );
    if example.contains("wires.s16p") {
        around = String::from(
            "study { frequency = 299.8 MHz }\nplane feed { ports = grid(2, 1) }\nplane s[l in 1..2] { ports = grid(2, 3) }\nuser[k in 1..2] { at = (k * 1λ, 0, 7λ) }\n",
        );
    } else if starts("plane") && !starts("plane feed") || starts("aperture") {
        around += "plane feed { aperture = panel }\n";
    } else if ["plot", "table", "picture", "published", "expect"].into_iter().any(starts)
        && !starts("sweep")
    {
        let axes = [("depth", "depth in 1..2"), ("wiring", "wiring in [vertical, tree]")]
            .map(|(name, axis)| if example.contains(name) { axis } else { "" });
        around += &format!(
            "plane feed {{}}\nplane sheet[l in 1..depth] {{ z = λ/2 + l * gap }}\nnetwork {{ pattern = wiring }}\nsweep s {{ gap in [λ/8, λ/4], {}, schemes = [MIMO, DIRECT] }}\n",
            axes.join(", ")
        );
    }
    study += example;
    println!("{around}{study}");
    folder.write("around.sfm", around);
    folder.write("s.sfm", study);
    folder
        .sfm(&["run", "s.sfm", "--drops=1", "--set=solver.evaluations=9", "--set=solver.rounds=1"])
        .exits(0);
}

#[test]
fn every_study_of_the_manual_runs() {
    let (folder, examples) = (folder_of_files(), examples("sfm"));
    assert!(examples.len() > 15);
    examples.iter().for_each(|example| assert_runs(&folder, example));
}

#[test]
fn every_command_of_the_manual_runs() {
    let folder = Folder::with("");
    let study = "study { frequency = 28 GHz, drops = 2 }\nelement { profile = dipole(0.3λ, 0.001λ) }\nsolver { evaluations = 9 }";
    folder.write("study.sfm", study);
    let lines = examples("sh").concat();
    let commands = Vec::from_iter(
        lines.lines().filter_map(|line| line.split('#').next()?.strip_prefix("sfm ")),
    );
    assert!(commands.len() > 10);
    for command in commands {
        let mut words = Vec::from_iter(command.split_whitespace());
        match words[0] {
            "submit" => words.push("--dry-run"),
            "review" => drop(folder.sfm(&["test", "study.sfm"])),
            _ => {}
        }
        crate::support::run(folder.command(&words).stdin(std::process::Stdio::null())).exits(0);
    }
}

#[test]
fn every_link_of_the_manual_leads_somewhere() {
    let pages = pages();
    for (name, page) in &pages {
        let links = page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.starts_with("http"));
        for link in links {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let path = project(if name == "README.md" { "" } else { "docs" })
                .join(if file.is_empty() { name } else { file });
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(['`', '=', ',', '\''], "")
            };
            let has_anchor = || {
                std::fs::read_to_string(&path)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(path.exists() && (anchor.is_empty() || has_anchor()), "{name}: {link}");
        }
    }
}

#[test]
fn every_setting_is_explained_with_an_example_that_runs() {
    let folder = folder_of_files();
    let explain = |name: &str| folder.sfm(&["explain", name]).exits(0).out;
    let blocks = folder.sfm(&["explain"]).exits(0).out;
    let all = String::from_iter(
        blocks.lines().map_while(|line| line.split_whitespace().next()).map(explain),
    );
    for (kind, name) in internals::settings() {
        assert!(all.contains(&format!("\n{kind}.{name}\n")), "{kind}.{name}");
    }
    let mut examples =
        Vec::from_iter(all.lines().filter_map(|line| line.strip_prefix("  example: ")));
    assert!(examples.len() > 140);
    examples.dedup();
    examples.into_iter().for_each(|example| assert_runs(&folder, example));

    assert!(
        explain("range").contains("network.range") && explain("range").contains("default: 8λ..14λ")
    );
    assert!(
        explain("scheme.starts").starts_with("solver.starts") && explain("grid").contains("pitch")
    );
    assert!(
        explain("metrics").contains(&explain("certificate"))
            && explain("conflicts").contains("links between sheets, with a cascade")
    );
    folder.sfm(&["explain", "patern"]).exits(2).says("`pattern`");
}

#[test]
fn the_editors_grammar_knows_every_block() {
    let grammar = std::fs::read_to_string(project("editors/sfm.tmLanguage.json")).unwrap();
    let grammar: serde_json::Value = serde_json::from_str(&grammar).unwrap();
    let listing = Folder::new().sfm(&["explain"]).exits(0).out;
    let blocks = Vec::from_iter(listing.lines().map_while(|line| line.split_whitespace().next()));
    assert!(
        grammar["repository"]["block"]["match"]
            .as_str()
            .unwrap()
            .contains(&format!("({})", blocks.join("|")))
    );
}
