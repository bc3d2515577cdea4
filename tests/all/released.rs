//! What the releases in `tests/released/` read and wrote still opens, and means the same.

use crate::released_formats::parse;
use crate::support::{Folder, assert_scores_the_same, metric, project, read};
use serde_json::{Value, json};
use sfm::design::{Design, Outcome};
use sfm::physics::{Stack, User};
use std::collections::BTreeSet;

struct Release {
    commit: &'static str,
    /// Those with results and a snapshot.
    pinned: &'static str,
    /// Those with results alone.
    unpinned: &'static str,
    /// Those whose snapshot holds a wrong number, which `sfm test` must show as moved.
    mispinned: &'static str,
    /// Whether the number at this place may differ from the release's.
    is_corrected: fn(&str) -> bool,
}

const FIRST: Release = Release {
    commit: "b4d1a15",
    pinned: "components joint measured reloaded schemes words",
    unpinned: "",
    mispinned: "",
    is_corrected: |place| {
        // A better joint search is no break, and a search over levels is as chaotic.
        let searched =
            ["joint.rows[0].", "joint.rows[1].", "components.rows[1].", "components.rows[3]."];
        // Open, resonant and masked loads had the pattern's freedoms.
        let has_no_pattern = place.starts_with("words.")
            || ["[1]", "[8]"].iter().any(|row| place.starts_with(&format!("schemes.rows{row}")));
        searched.iter().any(|row| place.starts_with(row))
            || (has_no_pattern && place.ends_with(".freedoms"))
            // Users of a file showed a gain of 1.
            || (place.starts_with("measured.") && place.ends_with(".gain"))
            // A given precoder's start was that of another.
            || (place.starts_with("reloaded.") && place.ends_with(".start_rate"))
    },
};

const SECOND: Release = Release {
    commit: "4ffc0cc",
    pinned: "band budget cells defaults fading joint layers lines link mask matrix \
        objectives older reloaded sheets shown states touchstone waves wires",
    unpinned: "doubtful",
    mispinned: "antennas pilots",
    is_corrected: |place| {
        // A better joint search is no break.
        place.starts_with("joint.rows[") || is_wrong(place)
            // Under a link budget, a Rician line of sight lacked the element's gain. Its stored designs keep their channels.
            || place.starts_with("antennas.rows[")
            || place.starts_with("antennas.exports")
    },
};

/// Whether 4ffc0cc is known to have written a wrong number at this place, even for a given design.
fn is_wrong(place: &str) -> bool {
    let is_in =
        |studies: &str| studies.split(' ').any(|study| place.starts_with(&format!("{study}.")));
    place.starts_with("doubtful.rows[")
        // Over a band, the search and the score took the least rate in two ways.
        || (is_in("band cells defaults reloaded touchstone") && place.contains("min_rate"))
        // The search for the bandwidth ended where the file does.
        || (is_in("cells touchstone") && place.ends_with(".bandwidth"))
        // The promise was made on the true channel, and not on its estimate.
        || (is_in("pilots") && place.contains(".promised_"))
}

impl Release {
    fn folder(&self) -> Folder {
        Folder::copy_of(&project(&format!("tests/released/{}", self.commit)))
    }

    fn studies(&self) -> impl Iterator<Item = &'static str> {
        [self.pinned, self.unpinned, self.mispinned].into_iter().flat_map(str::split_whitespace)
    }

    /// Every key of `old` is in `new`. If `exact`, it has its old value too.
    fn assert_kept(&self, old: &Value, new: &Value, exact: bool, place: &str) {
        match (old, new) {
            (Value::Object(old), Value::Object(new)) => {
                for (key, old) in old.iter().filter(|(key, _)| *key != "sfm") {
                    let new = new.get(key).unwrap_or_else(|| panic!("{place} has lost `{key}`"));
                    let place = format!("{place}.{key}");
                    self.assert_kept(old, new, exact && !(self.is_corrected)(&place), &place);
                }
            }
            (Value::Array(old), Value::Array(new)) => {
                assert!(!exact || old.len() == new.len(), "{place} has another length");
                for (index, (old, new)) in old.iter().zip(new).enumerate() {
                    self.assert_kept(old, new, exact, &format!("{place}[{index}]"));
                }
            }
            (Value::Number(old), Value::Number(new)) => {
                let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
                let is_close = (old - new).abs() <= 1e-5 * old.abs().max(1.0);
                assert!(!exact || is_close, "{place} was {old} and is {new}");
            }
            _ => assert_eq!(old, new, "{place}"),
        }
    }
}

fn stored(folder: &Folder, study: &str) -> Value {
    serde_json::from_str(&folder.read(&format!("{study}.json"))).unwrap()
}

fn solved(folder: &Folder, study: &str) -> Value {
    let ran = folder.sfm(&["run", &format!("{study}.sfm"), "--json", "--designs"]).exits(0);
    serde_json::from_str(&ran.out).unwrap()
}

/// Each row of the study that has a design: its place, what was stored, and what it scores today.
fn reopened(folder: &Folder, study: &str) -> Vec<(String, Value, Value)> {
    let rows: Vec<Value> = read(&stored(folder, study)["rows"]);
    let reopen = |(index, row)| {
        folder.write("s.sfm", format!("design {{ file = \"{study}.json\", row = {index} }}"));
        (format!("{study}.rows[{index}]"), row, folder.json(&["--no-cache"])["rows"][0].take())
    };
    rows.into_iter().enumerate().filter(|(_, row)| row["design"].is_object()).map(reopen).collect()
}

#[test]
fn every_released_study_passes_its_released_snapshot() {
    for release in [FIRST, SECOND] {
        let files = release.pinned.split_whitespace().map(|study| format!("{study}.sfm"));
        let arguments = Vec::from_iter(["test".to_owned()].into_iter().chain(files));
        let folder = release.folder();
        folder
            .sfm(&Vec::from_iter(arguments.iter().map(String::as_str)))
            .exits(0)
            .says(&format!("{} passed, 0 failed", arguments.len() - 1));
        for study in release.mispinned.split_whitespace() {
            folder.sfm(&["test", &format!("{study}.sfm")]).exits(1).says("moved from snapshots/");
        }
    }
}

#[test]
fn every_released_study_still_gives_a_report() {
    for release in [FIRST, SECOND] {
        let folder = release.folder();
        for study in release.studies() {
            folder.sfm(&["report", &format!("{study}.sfm")]).exits(0);
            for extension in ["html", "pdf", "csv", "json", "yaml"] {
                assert!(folder.path(&format!("reports/{study}.{extension}")).exists());
            }
        }
        if release.commit == FIRST.commit {
            assert!(folder.path("reports/schemes-parts/wiring.pdf").exists());
            assert!(folder.path("reports/schemes-parts/patterns.tex").exists());
        }
    }
}

#[test]
fn results_keep_every_key_and_every_number() {
    for release in [FIRST, SECOND] {
        let folder = release.folder();
        for study in release.studies() {
            release.assert_kept(&stored(&folder, study), &solved(&folder, study), true, study);
        }
    }
}

#[test]
fn every_design_of_the_first_release_opens_with_its_rate_and_efficiency() {
    let folder = FIRST.folder();
    // That release did not store a file's matrix.
    let studies = FIRST.studies().filter(|study| *study != "measured");
    let designs = Vec::from_iter(studies.flat_map(|study| reopened(&folder, study)));
    for (place, row, again) in &designs {
        for name in ["rate", "efficiency"] {
            let error = (metric(again, name) - metric(row, name)).abs();
            assert!(error < 1e-8, "{name} of {place} is off by {error}");
        }
    }
    assert_eq!(designs.len(), 73);
}

#[test]
fn every_design_of_the_second_release_opens_with_all_its_metrics() {
    let folder = SECOND.folder();
    let designs = Vec::from_iter(SECOND.studies().flat_map(|study| reopened(&folder, study)));
    assert_eq!(designs.len(), 91);
    for (place, mut row, again) in designs {
        println!("{place}");
        let metrics = row["metrics"].as_object_mut().unwrap();
        metrics.retain(|name, _| !is_wrong(&format!("{place}.metrics.{name}")));
        assert_scores_the_same(&row, &again);
        for key in ["user_rates", "subcarrier_rates"] {
            let place = format!("{place}.{key}");
            let is_exact = !is_wrong(&place);
            // This design is given, so no search excuses a change.
            let strict = Release { is_corrected: |_| false, ..SECOND };
            strict.assert_kept(&row[key], &again[key], is_exact, &place);
        }
    }
}

#[test]
fn a_design_that_was_stored_by_its_entries_opens_and_is_written_alike() {
    let folder = SECOND.folder();
    let packed = std::fs::File::open(folder.path("lattice.json.gz")).unwrap();
    let text = std::io::read_to_string(flate2::read::GzDecoder::new(packed)).unwrap();
    folder.write("lattice.json", text);
    let old = stored(&folder, "lattice");
    assert!(old["rows"][0]["design"]["reactance"]["entries"].is_array());
    SECOND.assert_kept(&old, &solved(&folder, "lattice"), true, "lattice");
    let (_, row, again) = reopened(&folder, "lattice").remove(0);
    assert_scores_the_same(&row, &again);
}

#[test]
fn exports_keep_every_array_every_column_and_every_number() {
    let folder = SECOND.folder();
    let commands = folder.read("exports.txt");
    assert_eq!(commands.lines().count(), folder.files("exports").len());
    for command in commands.lines() {
        let arguments = Vec::from_iter(command.split(' '));
        let (study, file) = (arguments[1].trim_end_matches(".sfm"), folder.path(arguments[2]));
        let old = parse(&file);
        std::fs::remove_file(&file).unwrap();
        folder.sfm(&arguments).exits(0);
        SECOND.assert_kept(&old, &parse(&file), true, &format!("{study}.{}", arguments[2]));
    }
}

#[test]
fn the_public_types_keep_their_serialized_form() {
    let old = stored(&SECOND.folder(), "library");
    let (job, outcome) = crate::released_library_4ffc0cc::designed();
    let new = json!({ "job": job, "outcome": outcome });
    // These keys were those of private fields. They must be read, and need not be written.
    let private = [
        ("/job/scenario", "sources receivers target regions"),
        ("/job/scenario/network", "saved states lines given_precoders"),
        ("/job/scenario/budget", "noise"),
        ("/job/scheme", "certify objective precoding phase_bits for_centre pilots"),
        ("/outcome", "subcarrier_rates withheld"),
        ("/outcome/design", "precoders"),
    ];
    let mut public = old.clone();
    for (path, keys) in private {
        let fields = public.pointer_mut(path).unwrap().as_object_mut().unwrap();
        keys.split(' ').for_each(|key| drop(fields.remove(key).unwrap()));
    }
    SECOND.assert_kept(&public, &new, true, "library");

    let again = [
        ("/outcome", json!(read::<Outcome>(&old["outcome"]))),
        ("/outcome/design", json!(read::<Design>(&old["outcome"]["design"]))),
        ("/job/scenario/stack", json!(read::<Stack>(&old["job"]["scenario"]["stack"]))),
        ("/job/scenario/users", json!(read::<Vec<User>>(&old["job"]["scenario"]["users"]))),
    ];
    for (path, again) in again {
        SECOND.assert_kept(public.pointer(path).unwrap(), &again, true, path);
    }
}

#[test]
fn the_released_commands_and_flags_still_run() {
    let folder = SECOND.folder();
    for command in folder.read("commands.txt").lines() {
        folder.sfm(&Vec::from_iter(command.split(' '))).exits(0);
    }
}

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// All frozen studies, without their comments and quoted texts.
fn frozen_code() -> String {
    let files = Folder::new().files(project("tests/released").to_str().unwrap());
    let studies = files.iter().filter(|file| file.extension().is_some_and(|end| end == "sfm"));
    let mut code = String::new();
    for study in studies {
        let text = std::fs::read_to_string(study).unwrap();
        let unquoted: String = text.split('"').step_by(2).collect();
        code.extend(unquoted.lines().flat_map(|line| [line.split('#').next().unwrap(), "\n"]));
    }
    code
}

#[test]
fn the_frozen_studies_use_every_released_block_setting_and_word() {
    let (folder, code) = (SECOND.folder(), frozen_code());
    let mut used: BTreeSet<String> = words(&code).map(str::to_owned).collect();
    for (head, body) in code.split('}').filter_map(|block| block.split_once('{')) {
        let kind = words(head.lines().last().unwrap()).next().unwrap();
        let names = body.split('=').filter_map(|before| words(before).last());
        used.extend(names.take(body.matches('=').count()).map(|name| format!("{kind}.{name}")));
    }
    let mut released = Vec::from_iter(words(&folder.read("words.txt")).map(str::to_owned));
    for line in folder.read("settings.txt").lines() {
        let (kind, names) = line.split_once(':').unwrap();
        released.push(kind.to_owned());
        released.extend(words(names).map(|name| format!("{kind}.{name}")));
    }
    assert!(released.len() > 250);
    released.retain(|name| !used.contains(name));
    assert_eq!(released.join(" "), "");
}

#[test]
fn a_setting_that_set_could_name_alone_still_needs_no_block() {
    let folder = FIRST.folder();
    let settings = "seed=2 drops=1 frequency=30GHz pictures=false profile=point loss=0.1 \
        radiation_resistance=9ohm pattern=tree resistance=0.1 sparse_in=susceptance bits=none \
        quality=50 count=2 half_width=1λ beyond=2λ weights=[1,2] snr=3dB max_voltage=9 \
        max_current=9 method=joint rounds=1 load_steps=1 position_steps=1 first_loads=resonant \
        starts=1 evaluations=9 tolerance=0.1 fallback=false loads=1% positions=0 trials=2";
    for setting in settings.split_whitespace() {
        folder.sfm(&["check", "shared/stack.sfm", "--set", setting]).exits(0);
    }
    for setting in ["planes=[1..2,3..8]", "users=[15,16]", "max_defect=0.1"] {
        folder.sfm(&["check", "measured.sfm", "--set", setting]).exits(0);
    }
    folder.sfm(&["check", "reloaded.sfm", "--set", "row=0"]).exits(0);
}
