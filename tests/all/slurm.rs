//! `sfm submit`. The test against a real Slurm is opt-in: `checks/with-slurm` runs it.

use crate::cache::{assert_resumes, study};
use crate::support::{Folder, run};
use std::process::Command;

#[test]
fn a_dry_run_shows_an_array_of_the_missing_shards_and_a_report_that_waits() {
    let folder = Folder::with(&study());
    let submit = || {
        folder
            .sfm(&[
                "submit",
                "s.sfm",
                "--dry-run",
                "--shards",
                "4",
                "--partition",
                "long",
                "--time",
                "1:00:00",
                "--mem",
                "2G",
            ])
            .exits(0)
    };
    let first = submit().says("--array=1-4").says("--dependency=afterany:");
    assert_eq!(first.out.matches("--partition=long --time=1:00:00 --mem=2G").count(), 2);
    folder.sfm(&["run", "s.sfm", "--shard", "3/4"]).exits(0);
    submit().says("--array=1-2,4").says("24 of 30 jobs");
    folder.json(&[]);
    assert!(!submit().out.contains("--array") && !folder.path("reports").exists());
}

/// A name that a shell, and Slurm's patterns for logs, would each like to interpret.
const AWKWARD: &str = "it's $(touch gotcha) `x` 100%j; a.sfm";

#[test]
#[cfg(unix)]
fn the_scripts_of_a_dry_run_keep_names_as_text() {
    let folder = Folder::with(&study());
    folder.write(AWKWARD, study());
    let shown = folder
        .sfm(&[
            "submit",
            AWKWARD,
            "--dry-run",
            "--shards",
            "1",
            "--set",
            "gap = λ / 4 # '$(touch gotcha)'",
        ])
        .exits(0)
        .out;
    // A stand-in for sbatch that runs each script at once, as task 1.
    let script = format!("sbatch() {{ SLURM_ARRAY_TASK_ID=1 sh; }}\n{shown}");
    run(Command::new("sh").args(["-c", &script]).current_dir(folder.path("")))
        .exits(0)
        .says("0 jobs solved, 30 cached");
    assert!(
        !folder.path("gotcha").exists()
            && folder.path("reports").join(AWKWARD).with_extension("pdf").exists()
    );
}

#[test]
#[ignore = "needs a running Slurm"]
fn a_cluster_run_gives_the_local_result() {
    let folder = Folder::with(&study());
    folder.write(AWKWARD, study());
    let submit = || {
        let ran = folder
            .sfm(&[
                "submit",
                AWKWARD,
                "--out",
                "on 100%j",
                "--partition",
                "local",
                "--time",
                "5",
                "--mem",
                "200M",
            ])
            .exits(0);
        for _ in 0..1200 {
            if run(Command::new("squeue").arg("--noheader")).exits(0).out.is_empty() {
                return ran;
            }
            std::thread::sleep(std::time::Duration::from_millis(250));
        }
        panic!("the jobs are still queued");
    };
    // The test cluster's MaxArraySize of 4 leaves three shards for the five drops.
    folder.sfm(&["run", "s.sfm", "--shard", "2/3"]).exits(0);
    submit().says("18 of 30 jobs to solve, in 2 array tasks");
    let logs: Vec<String> = folder
        .files("on 100%j/logs")
        .iter()
        .map(|log| std::fs::read_to_string(log).unwrap())
        .collect();
    assert!(logs.len() == 3 && logs[2].contains("0 jobs solved, 30 cached"), "{logs:?}");

    folder.sfm(&["report", AWKWARD, "--no-cache", "--out", "local"]).exits(0);
    for extension in ["json", "html", "pdf"] {
        let [cluster, local] = ["on 100%j", "local"].map(|out| {
            std::fs::read(folder.path(out).join(AWKWARD).with_extension(extension)).unwrap()
        });
        assert!(cluster == local, "{extension}");
    }
    assert_resumes(&folder, "0 jobs solved, 30 cached");
    assert!(
        !submit().says("0 of 30 jobs").out.contains("array job") && !folder.path("gotcha").exists()
    );
    folder.sfm(&["submit", "s.sfm", "--partition", "nowhere"]).exits(1).says("sbatch refused");
}
