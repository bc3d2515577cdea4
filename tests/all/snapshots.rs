//! `sfm test` and `sfm review`, in a user's own folder.

use crate::support::{Folder, SMALL, run};

fn pinned(study: &str) -> Folder {
    let folder = Folder::with(study);
    folder.sfm(&["test"]).exits(1).says("s.snap is missing");
    folder.sfm(&["review", "--accept"]).exits(0);
    folder.sfm(&["test"]).exits(0).says("1 passed, 0 failed");
    folder
}

fn alternating() -> String {
    format!(
        "{SMALL}study {{ drops = 2, frequency = 1 GHz }}\nsolver {{ method = alternating }}\nsweep s {{ wiring in [diagonal, tree] }}\n"
    )
}

#[test]
fn a_moved_number_is_shown_left_pending_and_reviewed() {
    let folder = pinned(&alternating());
    let before = folder.read("snapshots/s.snap");
    folder.write("s.sfm", alternating() + "element { loss = 0.051 }");
    folder
        .sfm(&["test", "s.sfm"])
        .exits(1)
        .says("s: wiring = tree, MIMO: rate: old ")
        .says(", new ")
        .says(", tolerance ")
        .says("sfm review");
    folder.sfm(&["review", "--html", "changes.html"]).exits(0);
    assert!(
        folder.read("changes.html").contains("<svg")
            && folder.path("snapshots/s.snap.new").exists()
    );
    folder.sfm(&["review"]).exits(0).says("left pending");
    folder.sfm(&["review", "--reject"]).exits(0);
    assert!(
        folder.read("snapshots/s.snap") == before && !folder.path("snapshots/s.snap.new").exists()
    );

    folder.sfm(&["test"]).exits(1);
    folder.write("answers", "what?\na\n");
    run(folder
        .command(&["review", "s"])
        .stdin(std::fs::File::open(folder.path("answers")).unwrap()))
    .exits(0)
    .says("s: accepted");
    folder.sfm(&["test"]).exits(0);
}

#[test]
fn a_last_bit_passes_under_both_methods() {
    for study in [alternating(), alternating().replace("alternating", "joint")] {
        pinned(&study)
            .sfm(&[
                "test",
                "--set",
                "element.loss=0.05000000000000001",
                "--set",
                "gap=0.25000000000000006λ",
            ])
            .exits(0);
    }
}

#[test]
fn one_per_cent_on_the_kernel_fails_under_both_methods() {
    for study in [alternating(), alternating().replace("alternating", "joint")] {
        // The kernel reaches the solver through a file, where its mutual impedances can be scaled.
        let folder = pinned(&study);
        folder.sfm(&["export", "s.sfm", "z.ts"]).exits(0);
        let (exact, study) = (folder.read("z.ts"), study + "touchstone { file = \"z.ts\" }");
        folder.write("s.sfm", study);
        folder.sfm(&["test"]).exits(0);
        let (head, data) = exact.split_once("[Network Data]").unwrap();
        let numbers =
            data.split_whitespace().map_while(|word| word.parse::<f64>().ok()).enumerate();
        let scaled = numbers
            .map(|(i, x)| if i == 0 || (i - 1) / 2 % 11 == 0 { x } else { x * 0.99 }.to_string());
        folder.write(
            "z.ts",
            format!("{head}[Network Data]\n{}\n[End]\n", scaled.collect::<Vec<_>>().join(" ")),
        );
        folder.sfm(&["test"]).exits(1).says("start_rate: old");
    }
}

#[test]
fn a_small_number_is_pinned_to_a_share_of_itself() {
    let study = format!("{SMALL}study {{ drops = 4 }}\nbudget {{ snr = -30 dB }}\n");
    let folder = pinned(&study);
    folder.sfm(&["test", "--set", "snr=-31dB"]).exits(1).says(": rate: old 0.0");
    folder.sfm(&["test", "--set", "snr=-30.00000000000001dB"]).exits(0);

    let folder = pinned("let a = 1\ncurve c { small = 1e-8 * a, zero = a * 0.1 * 3 - a * 0.3 }");
    folder.sfm(&["test", "--set", "a=1.0000001"]).exits(0);
    let ran = folder.sfm(&["test", "--set", "a=1.7"]).exits(1).says("small: old");
    assert!(!ran.out.contains("zero: old"));
}

#[test]
fn a_number_that_the_first_release_rounded_coarsely_still_passes() {
    let folder = pinned("let a = 0.0012345649\ncurve c { y = a }");
    let written = folder.read("snapshots/s.snap");
    assert!(written.contains("0.0012345649"));
    folder.write("snapshots/s.snap", written.replace("0.0012345649", "0.00123456"));
    folder.sfm(&["test"]).exits(0);
    folder.sfm(&["test", "--set", "a=0.00123457"]).exits(1);
}

#[test]
fn a_broken_expectation_fails_even_with_a_matching_snapshot() {
    let folder = pinned(&alternating());
    folder.write("s.sfm", alternating() + "expect \"huge\" { that = rate > 100 }");
    folder.sfm(&["test"]).exits(1).says("expect \"huge\": does not hold margin");
    folder.write("s.sfm", alternating() + "expect \"vacuous\" { that = capacity > 0 }");
    folder.sfm(&["test"]).exits(1).says("not computed");
}

#[test]
fn in_ci_a_missing_snapshot_or_study_fails_and_nothing_is_written() {
    let folder = Folder::new();
    folder.sfm(&["test"]).exits(1).says("found no study");
    folder.write("studies/base.sfm", SMALL);
    folder.write("studies/s.sfm", "include \"base.sfm\"\nstudy { drops = 1 }");
    run(folder.command(&["test"]).env("CI", "true")).exits(1).says("0 passed, 1 failed");
    assert_eq!(folder.files("").len(), 2);
}

#[test]
fn a_snapshot_of_a_later_format_is_refused_by_name() {
    let folder = pinned(&alternating());
    folder.write(
        "snapshots/s.snap",
        folder.read("snapshots/s.snap").replace("format: 1", "format: 2"),
    );
    folder.sfm(&["test"]).exits(2).says("format 2");
}

#[test]
fn a_snapshot_that_pins_fewer_metrics_passes_but_not_one_that_lacks_a_point_or_an_output() {
    let study = alternating() + "curve c { h in [1, 2], rate = h, other = -h }";
    let folder = pinned(&study);
    let whole = folder.read("snapshots/s.snap");
    let without = |start: &str, end: char| {
        let (before, rest) = whole.split_once(start).unwrap();
        folder.write("snapshots/s.snap", before.to_owned() + rest.split_once(end).unwrap().1);
        folder.sfm(&["test"])
    };
    without("efficiency:", ',').exits(0).says("1 further number not pinned yet");
    folder.sfm(&["review", "--accept"]).exits(0);
    assert_eq!(folder.read("snapshots/s.snap"), whole);
    without("      \"wiring = tree\":", '\n').exits(1);
    without("rate: 1.0", ',').exits(1);
}

#[test]
fn a_snapshot_of_an_older_search_is_named_as_such_until_it_is_renewed() {
    let folder = Folder::with(crate::support::SMALL);
    let renew = || folder.sfm(&["review", "--accept"]).exits(0);
    folder.sfm(&["test"]).exits(1);
    renew();
    let pinned = folder.read("snapshots/s.snap");
    let older = pinned.replace("search: 2\n", "");
    folder.write("snapshots/s.snap", older.replace("{rate: ", "{rate: 1"));
    folder.sfm(&["test"]).exits(1).says("older `joint` search");
    folder.write("snapshots/s.snap", older);
    folder.sfm(&["test"]).exits(0).says("older `joint` search");
    renew();
    assert!(!folder.sfm(&["test"]).exits(0).err.contains("older"));
    assert_eq!(folder.read("snapshots/s.snap"), pinned);
}

#[test]
fn a_snapshot_that_is_written_again_keeps_no_old_number_of_a_joint_search() {
    let folder =
        pinned(&format!("{SMALL}study {{ drops = 1 }}\ncurve c {{ y = 2 }}\nsweep s {{}}"));
    let today = folder.read("snapshots/s.snap");
    let rate = today.split_once("{rate: ").unwrap().1.split_once(',').unwrap().0;
    let stale = today.replace(rate, &format!("{:.3}", 0.98 * rate.parse::<f64>().unwrap()));
    folder.write("snapshots/s.snap", &stale);
    folder.sfm(&["test"]).exits(0);
    assert!(!folder.path("snapshots/s.snap.new").exists());

    for (now, then, status) in [("search: 2", "search: 1", 0), (": 2.0}", ": 3.0}", 1)] {
        folder.write("snapshots/s.snap", stale.replace(now, then));
        assert!(!folder.sfm(&["test"]).exits(status).out.contains("rate: old"));
        folder.sfm(&["review", "--accept"]).exits(0);
        assert_eq!(folder.read("snapshots/s.snap"), today);
    }
}
