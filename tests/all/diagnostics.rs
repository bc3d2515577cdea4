//! One failing study for each diagnostic, with its message pinned.

use crate::support::{Folder, project};

/// The messages for every study of a folder, each of which must exit with `status`.
fn messages(folder: &str, status: i32) -> String {
    let mut studies: Vec<_> = std::fs::read_dir(project(folder))
        .unwrap()
        .flatten()
        .map(|entry| entry.file_name().into_string().unwrap())
        .filter(|name| name.ends_with(".sfm"))
        .collect();
    studies.sort();
    assert!(!studies.is_empty());
    let message = |study: &String| {
        let ran = crate::support::run(
            Folder::new().command(&["check", study, "--no-cache"]).current_dir(project(folder)),
        )
        .exits(status);
        assert!(ran.err.contains(&format!("{study}:")), "{study} points at no line:\n{}", ran.err);
        format!("== {study}\n{}\n", ran.err.trim_end())
    };
    studies.iter().map(message).collect::<Vec<_>>().join("\n")
}

#[test]
fn errors_point_at_their_cause() {
    insta::assert_snapshot!(messages("tests/diagnostics/errors", 2));
}

#[test]
fn warnings_point_at_their_cause() {
    insta::assert_snapshot!(messages("tests/diagnostics/warnings", 0));
}

#[test]
fn limits_on_files_name_themselves() {
    let folder = Folder::with(&"# padding\n".repeat(500_000));
    folder.sfm(&["check", "s.sfm"]).exits(2).says("limit");
    (0..80).for_each(|link| {
        folder.write(&format!("{link}.sfm"), format!("include \"{}.sfm\"", link + 1))
    });
    folder.sfm(&["check", "0.sfm"]).exits(2).says("limit of 64 files");
    folder.write(
        "s.sfm",
        (0..300).map(|link| format!("let a{link} = a{}\n", link + 1)).collect::<String>()
            + "let a300 = 0\nelement { loss = a0 }",
    );
    folder.sfm(&["check", "s.sfm"]).exits(2).says("limit of 256");
    folder.write("s.sfm", format!("element {{ loss = 0{} }}", " + 0".repeat(100_000)));
    folder.sfm(&["check", "s.sfm"]).exits(0);
}

#[test]
fn a_sweep_that_outgrows_a_limit_is_refused_at_its_last_point() {
    let study = "let n = 1\nplane feed { ports = grid(n, n) }\nsweep s { n in 1..230 }";
    let ran = Folder::with(study).sfm(&["check", "s.sfm"]).exits(2);
    ran.says("limit of 50000 ports").says("n = 230");
}
