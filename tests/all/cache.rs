//! Long sweeps lose nothing.

use crate::support::{Folder, SMALL, metric};
use std::path::PathBuf;
use std::process::Stdio;

/// 30 rows, with fallbacks and a bound among them.
pub fn study() -> String {
    format!(
        "{SMALL}study {{ drops = 5 }}\nsolver {{ method = alternating }}\nsweep s {{ wiring in [diagonal, tree], schemes = [HUB, MA, MIMO] }}\n"
    )
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    folder
        .files(".sfm-cache")
        .into_iter()
        .filter(|file| file.extension().is_some_and(|extension| extension == "job"))
        .collect()
}

/// Runs from the cache, and checks the bytes against a run without one.
#[track_caller]
pub fn assert_resumes(folder: &Folder, tally: &str) {
    let [cached, fresh] = [&[][..], &["--no-cache"]].map(|flags| {
        folder.sfm(&[&["run", "s.sfm", "--json", "--designs"], flags].concat()).exits(0)
    });
    assert!(cached.says(tally).out == fresh.out);
}

#[test]
fn only_what_is_new_is_solved_again() {
    let folder = Folder::with(&study());
    assert_resumes(&folder, "30 jobs solved, 0 cached");
    folder.write(
        "s.sfm",
        study().replace("study {", "# a comment\nplot \"p\" { x = wiring }\nstudy \"A title\" {"),
    );
    assert_resumes(&folder, "0 jobs solved, 30 cached");
    folder.write("s.sfm", study().replace("drops = 5", "drops = 6"));
    assert_resumes(&folder, "6 jobs solved, 30 cached");
    folder.write("s.sfm", study().replace("tree]", "tree, stackwide]"));
    assert_resumes(&folder, "15 jobs solved, 30 cached");
    folder.write("s.sfm", study() + "element { loss = 0.06 }");
    assert_resumes(&folder, "30 jobs solved, 0 cached");
}

#[test]
fn a_killed_run_keeps_what_it_finished() {
    let folder =
        Folder::with(&format!("{SMALL}study {{ drops = 400 }}\nsolver {{ method = alternating }}"));
    let mut child = folder
        .command(&["run", "s.sfm", "--drops", "200000", "--jobs", "2"])
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while entries(&folder).len() < 20 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    // Drops are taken in order, so a somewhat longer run covers all that were finished.
    let finished = entries(&folder).len();
    folder.write("s.sfm", folder.read("s.sfm").replace("400", &(finished + 50).to_string()));
    assert_resumes(&folder, &format!("50 jobs solved, {finished} cached"));
}

#[test]
fn damaged_entries_are_noticed_and_solved_again() {
    let folder = Folder::with(&format!("{SMALL}solver {{ method = alternating }}"));
    folder.json(&[]);
    let files = entries(&folder);
    let [truncated, mut flipped, other] =
        [0, 1, 2].map(|index| std::fs::read(&files[index]).unwrap());
    *flipped.last_mut().unwrap() ^= 1;
    for (index, bytes) in [(0, &truncated[..100]), (1, &flipped), (3, &other), (4, &[])] {
        std::fs::write(&files[index], bytes).unwrap();
    }
    assert_resumes(&folder, "4 jobs solved, 4 cached, ");
    assert_resumes(&folder, "0 jobs solved, 8 cached");
    std::fs::write(&files[5], "x").unwrap();
    folder.sfm(&["run", "s.sfm"]).exits(0).says("damaged: 1 job");
}

#[test]
fn a_cache_that_cannot_be_written_loses_no_result() {
    let folder = Folder::with(&study());
    folder.write(".sfm-cache", "a file is in the way");
    assert_resumes(&folder, "cannot write to the cache");
    folder.sfm(&["run", "s.sfm", "--shard", "1/2"]).exits(1).says("cannot write to the cache");
}

#[test]
fn shards_that_run_at_once_give_the_local_result() {
    let folder = Folder::with(&study());
    let shards = ["1/3", "2/3", "3/3", "1/1"].map(|shard| {
        folder.command(&["run", "s.sfm", "--shard", shard]).stderr(Stdio::null()).spawn().unwrap()
    });
    assert!(shards.map(|mut shard| shard.wait().unwrap().success()) == [true; 4]);
    assert_resumes(&folder, "0 jobs solved, 30 cached");

    folder.sfm(&["cache", "clear"]).exits(0);
    for (shard, tally) in
        [("0/3", "6 jobs solved, 0"), ("1/3", "12 jobs solved, 0"), ("2/3", "12 jobs solved, 0")]
    {
        folder.sfm(&["run", "s.sfm", "--shard", shard]).exits(0).says(tally);
    }
    assert_resumes(&folder, "0 jobs solved, 30 cached");
}

#[test]
fn the_cache_is_shown_and_cleared_and_tests_never_use_it() {
    let folder = Folder::with(&format!("{SMALL}study {{ drops = 3 }}"));
    folder.write(".sfm-cache/mine.txt", "kept");
    folder.json(&[]);
    folder.sfm(&["cache"]).exits(0).says("holds 3 results");
    folder.sfm(&["test"]).says("3 jobs solved, 0 cached");
    folder.sfm(&["cache", "clear"]).exits(0);
    assert_eq!(folder.files(".sfm-cache"), [folder.path(".sfm-cache/mine.txt")]);
}

#[test]
fn a_failing_job_loses_no_other_and_enters_no_mean() {
    // Three ports fit this strip only if the first is drawn near an end or near the middle.
    let folder = Folder::with(
        "aperture strip { size = (1.4λ, 0.3λ), min_spacing = λ/2 }
        plane feed { aperture = strip, ports = grid(3, 1) }
        study { drops = 24 }
        solver { method = alternating }
        scheme scattered { feed = movable, start = random }
        sweep s { schemes = [scattered, MIMO] }",
    );
    folder.sfm(&["report", "s.sfm"]).exits(1).says("do not fit");
    let results: serde_json::Value = serde_json::from_str(&folder.read("reports/s.json")).unwrap();
    let (scattered, fixed) = results["rows"].as_array().unwrap().split_at(24);
    let failed = scattered.iter().filter(|row| row["error"].is_string()).count();
    assert!((1..24).contains(&failed) && fixed.iter().all(|row| metric(row, "rate") > 0.0));
    let page = folder.read("reports/s.html");
    assert!(page.contains(&format!("{failed} of 48 jobs failed")) && page.contains("do not fit"));
    let table = folder.sfm(&["run", "s.sfm"]).exits(1).out;
    assert!(
        table.lines().any(|line| line.contains("scattered")
            && line.contains("failed")
            && !line.contains('±'))
    );
}
