//! A saved design scores the same when it is loaded, or says why it cannot.

use crate::support::{Folder, SMALL, assert_scores_the_same, metric, project, read};
use serde_json::Value;

const FILE: &str = "touchstone { file = \"shared/wires.s16p\", planes = [1..2, 3..8], users = [15, 16], max_defect = 0.002 }\n";

fn release() -> Folder {
    Folder::copy_of(&project("tests/released/b4d1a15"))
}

fn rows(folder: &Folder, file: &str) -> Vec<Value> {
    read(&serde_json::from_str::<Value>(&folder.read(file)).unwrap()["rows"])
}

/// The first row of a study, and its warnings.
fn loaded(folder: &Folder, study: &str) -> (Value, String) {
    folder.write("s.sfm", study);
    (folder.json(&[])["rows"][0].take(), folder.sfm(&["check", "s.sfm"]).err)
}

#[test]
fn a_design_made_on_a_file_keeps_its_matrix_and_its_users() {
    let folder = release();
    folder.sfm(&["export", "measured.sfm", "new.json"]).exits(0);
    let (saved, design) = (&rows(&folder, "new.json")[0], "design { file = \"new.json\" }\n");
    for around in ["", FILE, &folder.read("measured.sfm")] {
        assert_scores_the_same(saved, &loaded(&folder, &format!("{design}{around}")).0);
    }
    for (other, refusal) in [
        ("users { count = 2 }", "it can have no others"),
        ("user { at = (0, 0, 9λ) }\nuser { at = (1λ, 0, 9λ) }", "it can have no others"),
        ("sweep s { schemes = [MA] }", "ports cannot leave theirs"),
    ] {
        folder.write("s.sfm", format!("{design}{other}"));
        folder.sfm(&["check", "s.sfm"]).exits(2).says(refusal);
    }
}

#[test]
fn a_released_design_made_on_a_file_asks_for_that_file() {
    let folder = release();
    let (saved, design) =
        (&rows(&folder, "measured.json")[0], "design { file = \"measured.json\" }\n");
    assert!(loaded(&folder, design).1.contains("does not hold the matrix"));
    let alone = format!("{FILE}element {{ radiation_resistance = 70 ohm }}");
    for around in [&alone, &folder.read("measured.sfm")] {
        let (row, warnings) = loaded(&folder, &format!("{design}{around}"));
        assert_scores_the_same(saved, &row);
        assert!(!warnings.contains("does not hold the matrix"));
    }
}

#[test]
fn a_released_design_gets_its_components_back() {
    let folder = release();
    for (index, saved) in rows(&folder, "components.json").iter().enumerate() {
        let study = format!(
            "design {{ file = \"components.json\", row = {index} }}\ntolerance {{ loads = 5%, positions = 0.005λ, trials = 10 }}"
        );
        let (row, warnings) = loaded(&folder, &study);
        assert_scores_the_same(saved, &row);
        assert_eq!(warnings, "");
    }
}

#[test]
fn a_design_whose_components_do_not_make_its_matrix_is_the_matrix() {
    let folder = Folder::with(
        &(SMALL.replace("= wiring", "= tree, quality = 20, resistance = 0.2")
            + "study { drops = 1 }"),
    );
    let mut results = folder.json(&["--designs"]);
    let saved = results["rows"][0].clone();
    results["rows"][0]["design"].as_object_mut().unwrap().remove("network");
    folder.write("old.json", results.to_string());
    let (row, warnings) = loaded(&folder, "design { file = \"old.json\" }");
    assert!(
        (metric(&row, "rate") - metric(&saved, "rate")).abs() < 1e-9
            && warnings.contains("state the `resistance`")
    );
    let (row, warnings) =
        loaded(&folder, "design { file = \"old.json\" }\nnetwork { resistance = 0.2 }");
    assert_scores_the_same(&saved, &row);
    assert_eq!(warnings, "");

    results["rows"][0] = saved.clone();
    results["rows"][0]["design"]["reactance"][0][0] = 7.0.into();
    folder.write("edited.json", results.to_string());
    let (row, warnings) = loaded(&folder, "design { file = \"edited.json\" }");
    assert!(
        (metric(&row, "rate") - metric(&saved, "rate")).abs() > 1e-3
            && warnings.contains("components")
    );
}

#[test]
fn a_design_holds_for_one_frequency() {
    let folder = release();
    folder.sfm(&["export", "components.sfm", "new.json"]).exits(0);
    let swept = |file| {
        format!(
            "let f = 28 GHz\nstudy {{ frequency = f }}\ndesign {{ file = \"{file}\" }}\nsweep s {{ f in [14 GHz, 28 GHz, 56 GHz] }}"
        )
    };
    folder.write("s.sfm", swept("new.json"));
    folder.sfm(&["check", "s.sfm"]).exits(2).says("was made for 28 GHz");
    folder.sfm(&["check", "s.sfm", "--set", "f=28GHz"]).exits(0);
    assert!(loaded(&folder, &swept("components.json")).1.contains("has no frequency"));
    folder.write("s.sfm", "design { file = \"new.json\" }");
    folder.sfm(&["export", "s.sfm", "loads.ts", "--network"]).exits(0);
}

#[test]
fn what_a_study_restates_of_a_saved_design_is_followed_or_refused() {
    let planes = "study { frequency = 3 GHz, drops = 1 }\nplane feed { ports = grid(1, 1) }\nplane far { z = 99λ, ports = grid(2, 1) }\n";
    let folder = Folder::with(&format!(
        "{}budget {{ power = 1 W, noise = 1 pW, max_current = 1 }}\nuser {{ at = (0, 0, 90λ), sees = sheets }}
        tolerance {{ loads = 5%, positions = 0.01λ, trials = 9 }}",
        planes.replace("99λ", "99λ, link = rayleigh")
    ));
    folder.sfm(&["export", "s.sfm", "d.json"]).exits(0);
    let (saved, design) = (&rows(&folder, "d.json")[0], "design { file = \"d.json\" }\n");
    assert_scores_the_same(
        saved,
        &loaded(&folder, &format!("{design}tolerance {{ trials = 9 }}")).0,
    );
    assert!(loaded(&folder, &format!("{design}{planes}")).1.contains("has a link, which"));
    folder.write("s.sfm", format!("{design}budget {{ snr = 9 dB }}\nuser {{ at = (0, 0, 90λ) }}"));
    folder.sfm(&["check", "s.sfm"]).exits(2).says("`max_current` is in the unit of another");
}

#[test]
fn users_that_are_ports_keep_no_gain_and_no_blocked_link_of_another_study() {
    let folder = release();
    let study = folder.read("measured.sfm");
    folder.write("s.sfm", &study);
    folder.sfm(&["export", "s.sfm", "d.json", "--set", "sees=sheets"]).exits(0);
    let design = "design { file = \"d.json\" }\n";
    let users =
        String::from_iter(study.split_inclusive('\n').filter(|line| line.starts_with("user")));
    folder.write("s.sfm", format!("{design}{users}"));
    let results = folder.json(&["--designs"]);
    let channel = &results["rows"][0]["design"]["sources"]["channels"][0];
    assert!(channel["measured"].is_array(), "{channel}");
    folder.write("s.sfm", format!("{design}{FILE}"));
    folder.sfm(&["check", "s.sfm"]).exits(2).says("not those of these ports");
}
