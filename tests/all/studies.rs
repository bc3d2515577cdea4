//! Every shipped study meets its expectations and its snapshot.

use crate::support::{Folder, project};

/// `sfm test` compares within tolerances and writes the candidate; insta then compares the texts,
/// so that `cargo insta review` and `sfm review` work on the same files.
fn check(name: &str) {
    let (folder, snapshot) = (Folder::new(), format!("snapshots/{name}.snap"));
    if let Ok(pinned) = std::fs::read(project(&snapshot)) {
        folder.write(&snapshot, pinned);
    }
    let ran = folder.sfm(&["test", project(&format!("studies/{name}.sfm")).to_str().unwrap()]);
    println!("{}{}", ran.out, ran.err);
    let file = std::fs::read_to_string(folder.path(&format!("{snapshot}.new")))
        .unwrap_or_else(|_| folder.read(&snapshot));
    let body = file.splitn(3, "---\n").nth(2).unwrap();
    insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, body);
    });
    assert!(!ran.err.contains("warning") && !ran.out.contains("expect \""));
}

macro_rules! studies {
    ($($name:ident)*) => {
        $(#[test] fn $name() { check(stringify!($name)); })*

        #[test]
        fn no_study_is_left_out() {
            let files = std::fs::read_dir(project("studies")).unwrap().flatten().filter(|entry| entry.path().is_file());
            let mut names: Vec<String> = files.map(|entry| entry.path().file_stem().unwrap().to_string_lossy().into_owned()).collect();
            names.sort();
            assert_eq!(names, [$(stringify!($name)),*]);
        }
    };
}

studies!(bits cascade convergence depth dipoles imported intro kernel limits methods modes ports snr wiring);

#[test]
fn the_readme_shows_the_study_behind_its_figure() {
    let [readme, study] = ["README.md", "studies/intro.sfm"]
        .map(|file| std::fs::read_to_string(project(file)).unwrap());
    assert!(readme.contains(&study));
}
