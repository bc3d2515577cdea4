//! Every shipped study meets its expectations and its snapshot.

use crate::support::{Folder, project};
use std::path::Path;

/// The warnings that a shipped study may get, and the words of the `text` with which it must explain each.
const EXPLAINED: [(&str, &str); 5] = [
    ("a hop of the ideal mask", "power gain above 1"),
    ("`between_rate`", "subcarriers"),
    ("the true `bandwidth` is at least", "lower limit"),
    ("`excess_gain`", "excess_gain"),
    ("over 10 dB weaker", "may be weak"),
];

/// `sfm test` compares within tolerances and writes the candidate, whose body `compare` then gets.
fn check(study: &Path, compare: impl FnOnce(&str)) {
    let name = study.file_stem().unwrap().to_string_lossy();
    let (folder, snapshot) = (Folder::new(), format!("snapshots/{name}.snap"));
    if let Ok(pinned) = std::fs::read(project(&snapshot)) {
        folder.write(&snapshot, pinned);
    }
    let ran = folder.sfm(&["test", study.to_str().unwrap()]);
    println!("{}{}", ran.out, ran.err);
    let file = std::fs::read_to_string(folder.path(&format!("{snapshot}.new")))
        .unwrap_or_else(|_| folder.read(&snapshot));
    compare(file.splitn(3, "---\n").nth(2).unwrap());
    let source = std::fs::read_to_string(study).unwrap();
    let explains =
        |words: &str| source.lines().any(|line| line.starts_with("text ") && line.contains(words));
    for warning in ran.exits(0).err.lines().filter(|line| line.contains("warning")) {
        let is_explained =
            EXPLAINED.iter().any(|(cause, words)| warning.contains(cause) && explains(words));
        assert!(is_explained, "{name} does not explain this: {warning}");
    }
}

/// Through insta, so that `cargo insta review` and `sfm review` work on the same files.
fn check_shipped(folder: &str, name: &str) {
    check(&project(&format!("{folder}/{name}.sfm")), |body| {
        insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, body);
        });
    });
}

#[test]
#[should_panic(expected = "jobs failed:")]
fn a_study_whose_jobs_fail_does_not_pass_on_its_old_snapshot() {
    let folder = Folder::new();
    // Three ports fit this strip in few drops.
    let study = "aperture strip { size = (1.4λ, 0.3λ), min_spacing = λ/2 }
        plane feed { aperture = strip, ports = grid(3, 1) }
        scheme scattered { feed = movable, start = random, method = alternating }";
    folder.write("intro.sfm", study);
    check(&folder.path("intro.sfm"), |_| ());
}

macro_rules! studies {
    ($($(#[$long:meta])? $name:ident)*) => {
        $(#[test] $(#[$long])? fn $name() { check_shipped("studies", stringify!($name)); })*

        #[test]
        fn no_study_is_left_out() {
            let files = std::fs::read_dir(project("studies")).unwrap().flatten().filter(|entry| entry.path().is_file());
            let mut names: Vec<String> = files.map(|entry| entry.path().file_stem().unwrap().to_string_lossy().into_owned()).collect();
            names.retain(|name| name != "large");
            names.sort();
            assert_eq!(names, [$(stringify!($name)),*]);
        }
    };
}

studies!(#[ignore = "takes a minute"] band bits board cascade convergence depth dipoles imported intro kernel limits #[ignore = "takes a minute"] lines #[ignore = "takes minutes"] methods modes pilots ports reflecting rician snr wiring);

#[test]
fn the_readme_shows_the_study_behind_its_figure() {
    let [readme, study] = ["README.md", "studies/intro.sfm"]
        .map(|file| std::fs::read_to_string(project(file)).unwrap());
    assert!(readme.contains(&study));
}

#[test]
#[ignore = "takes minutes"]
fn the_gallery_meets_its_snapshots_and_its_page_lists_it() {
    let page = std::fs::read_to_string(project("docs/gallery.md")).unwrap();
    let studies = Folder::new().files(project("studies/field").to_str().unwrap());
    assert!(studies.len() >= 10);
    for name in studies.iter().map(|study| study.file_stem().unwrap().to_str().unwrap()) {
        assert!(page.contains(&format!("| `{name}` |")), "{name}");
        check_shipped("studies/field", name);
    }
}

#[test]
#[ignore = "takes a minute"]
fn the_study_of_large_stacks_meets_its_snapshot_up_to_its_first_lattice() {
    let folder = Folder::new();
    folder.write("snapshots/large.snap", std::fs::read(project("snapshots/large.snap")).unwrap());
    let study = project("studies/large.sfm");
    let ran = folder.sfm(&["test", study.to_str().unwrap(), "--set=sides=[5, 10, 17]"]).exits(1);
    let is_left_out = |line: &str| {
        line.ends_with("new absent")
            && ["side = 25", "side = 50"].iter().any(|side| line.contains(side))
    };
    assert!(
        ran.says("new absent").out.lines().filter(|line| line.starts_with("  ")).all(is_left_out)
    );
}
