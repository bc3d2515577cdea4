//! Large lattices, against the dense solver.

use crate::support::{Folder, assert_scores_the_same, metric};
use serde_json::Value;
use sfm::internals;

const STACK: &str = "study { drops = 1 }\nplane feed { ports = grid(2, 1) }\nplane a { ports = grid(21, 19) }\nplane b { ports = grid(19, 21) }
    users { count = 2 }\nnetwork { pattern = diagonal }\nsolver { evaluations = 24, starts = 1 }\n";

fn is_lattice(folder: &Folder) -> bool {
    internals::is_lattice(&internals::jobs(&folder.path("s.sfm"))[0])
}

/// Designs on a lattice, and scores that design again by a factorization.
#[track_caller]
fn assert_meets_the_dense_solver(study: &str) -> Value {
    println!("{study}");
    let folder = Folder::with(study);
    assert!(is_lattice(&folder));
    folder.sfm(&["export", "s.sfm", "saved.json"]).exits(0);
    let saved =
        serde_json::from_str::<Value>(&folder.read("saved.json")).unwrap()["rows"][0].take();
    // Ports that are displaced are on no lattice.
    folder.write(
        "s.sfm",
        "design { file = \"saved.json\" }\ntolerance { positions = 1e-9λ, trials = 2 }",
    );
    assert!(!is_lattice(&folder));
    let dense = folder.json(&[])["rows"][0].take();
    assert_scores_the_same(&saved, &dense);
    assert!((metric(&saved, "rate") / metric(&dense, "rate") - 1.0).abs() < 1e-9);
    saved
}

#[test]
fn a_lattice_scores_as_the_dense_solver_does_with_each_feature() {
    let open =
        Vec::from_iter((0..798).map(|atom| if atom % 7 == 0 { "open" } else { "-1" })).join(", ");
    for study in [
        STACK.to_owned() + "element { polarization = 25 deg }\nbudget { max_current = 0.05 }",
        STACK.replace("diagonal", "tree, resistance = 0.02")
            + "element { profile = dipole(0.3λ, 0.001λ) }",
        STACK.replace("diagonal", &format!("diagonal, reactance = [{open}]"))
            + "scheme GIVEN {}\nground { z = -λ/4 }",
        STACK.replace("diagonal", "diagonal, states = [0.1 - 0.4i, 0.02 + 3.6i]")
            + "slab { z = 0.5λ..0.55λ, permittivity = 3 }",
        STACK.replace("(2, 1)", "(1, 1)").replace("count = 2", "count = 1, channel = paths(3)"),
        STACK.replace("diagonal", "diagonal, reactance = 1")
            + "scheme GIVEN {}\nband { width = 1%, subcarriers = 2 }",
    ] {
        assert!(metric(&assert_meets_the_dense_solver(&study), "ceiling_gap") > 0.0);
    }
}

#[test]
fn an_iteration_that_stalls_gives_way_to_the_dense_solver() {
    let packed = STACK.replace("19)", "19, pitch = 0.16λ)").replace("21)", "21, pitch = 0.16λ)");
    assert_meets_the_dense_solver(
        &(packed
            + "element { profile = point, loss = 0, reactance = 0 }\nscheme s { loads = random }"),
    );
}

#[test]
fn a_lattices_gradient_holds_and_its_threads_change_no_byte() {
    let folder = Folder::with(&STACK.replace("diagonal", "group(2)"));
    assert!(is_lattice(&folder));
    let error = internals::gradient_error(&internals::jobs(&folder.path("s.sfm"))[0]).unwrap();
    assert!(error < 1e-4, "{error}");
    let [one, many] = ["--jobs=1", "--jobs=3"].map(|jobs| folder.json(&["--no-cache", jobs]));
    assert_eq!(one, many);
}

#[test]
fn a_design_beyond_the_dense_limit_is_stored_by_its_entries_and_drawn() {
    let study = "study { drops = 1 }\nplane feed { ports = grid(1, 1) }\nplane sheet { ports = grid(101, 100) }\nusers { count = 1 }
        network { pattern = diagonal, resistance = 0.01 }\nsolver { evaluations = 8, starts = 1, first_loads = 1 }\n";
    let folder = Folder::with(study);
    for file in ["saved.json", "saved.npz"] {
        folder.sfm(&["export", "s.sfm", file]).exits(0);
        assert!(folder.path(file).metadata().unwrap().len() < 8_000_000);
    }
    folder.sfm(&["export", "s.sfm", "z.ts"]).exits(2).says("limit of 10000 ports");
    folder.sfm(&["report", "s.sfm"]).exits(0);
    folder
        .sfm(&["check", "s.sfm", "--set=network.pattern=full_layer"])
        .exits(2)
        .says("a dense `pattern`");

    let mut saved: Value = serde_json::from_str(&folder.read("saved.json")).unwrap();
    folder.write("s.sfm", "design { file = \"saved.json\" }");
    assert_scores_the_same(&saved["rows"][0], &folder.json(&[])["rows"][0]);
    saved["rows"][0]["design"]["reactance"]["entries"][3][0] = 10_100.into();
    folder.write("saved.json", saved.to_string());
    folder.sfm(&["check", "s.sfm"]).exits(2).says("damaged");
}
