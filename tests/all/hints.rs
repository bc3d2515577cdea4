//! What a new user is told works when it is followed: the hints, and the first page of the manual.

use crate::support::{Folder, project, run};
use std::path::PathBuf;

const FIXES: &str = include_str!("../diagnostics/fixes.txt");

/// The fields of each line of `fixes.txt`, whose head says what they mean.
fn fixes() -> impl Iterator<Item = Vec<&'static str>> {
    let lines = FIXES.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| line.split(" | ").collect())
}

/// A copy of the failing studies and their data, and each study in it.
fn studies() -> (Folder, Vec<PathBuf>) {
    let folder = Folder::copy_of(&project("tests/diagnostics"));
    let mut studies = [folder.files("errors"), folder.files("warnings")].concat();
    studies.retain(|file| file.extension().is_some_and(|end| end == "sfm"));
    (folder, studies)
}

/// Whether a study passes, and its messages and hints without the lines that they quote.
fn check(folder: &Folder, study: &std::path::Path) -> (bool, Vec<String>) {
    let name = study.file_name().unwrap().to_str().unwrap();
    let ran =
        run(folder.command(&["check", name, "--no-cache"]).current_dir(study.parent().unwrap()));
    let is_said = |line: &&str| ["error:", "warning:", "help:"].iter().any(|s| line.starts_with(s));
    let said = ran.err.lines().map(str::trim).filter(is_said).map(str::to_owned).collect();
    (ran.status == Some(0), said)
}

/// The study with these edits, which must follow those `words` of what sfm `said`.
fn follow(study: &str, said: &[String], words: &str, edits: &[&str]) -> Result<String, String> {
    // A few messages end in their own hint.
    let mut hints = said.iter().filter(|line| line.starts_with("help:")).chain(said);
    let (_, rest) = hints
        .find_map(|line| line.split_once(words))
        .ok_or(format!("no hint says {words:?}: {said:?}"))?;
    let next = match rest.trim_start().strip_prefix('`') {
        Some(code) => code.split('`').next(),
        None => rest.split_whitespace().next().map(|word| word.trim_end_matches([',', ';'])),
    };
    let mut code = words.split('`').skip(1).step_by(2).flat_map(|code| code.split('…'));
    let changed = edits.concat();
    if let Some(code) = code.find(|code| !changed.contains(code.trim())) {
        return Err(format!("the edits do not use {code:?}"));
    }
    edits.iter().try_fold(study.to_owned(), |study, edit| {
        let (old, new) = edit.split_once("=>").ok_or("an edit is `old => new`")?;
        let (old, new) = (old.trim(), new.trim().replace('$', next.unwrap_or("$")));
        match old {
            "" => Ok(format!("{study}\n{new}")),
            _ if study.contains(old) => Ok(study.replacen(old, &new, 1)),
            _ => Err(format!("the study has no {old:?}")),
        }
    })
}

#[test]
fn every_hint_removes_its_cause_and_leads_to_no_other() {
    let (folder, studies) = studies();
    let mut failures = Vec::new();
    for study in &studies {
        let name = study.file_stem().unwrap().to_str().unwrap();
        let (text, (_, said)) = (std::fs::read_to_string(study).unwrap(), check(&folder, study));
        let its_fixes = Vec::from_iter(fixes().filter(|fields| fields[0] == name));
        if its_fixes.is_empty() && said.iter().any(|line| line.starts_with("help:")) {
            failures.push(format!("{name} needs a line in tests/diagnostics/fixes.txt: {said:?}"));
        }
        for fields in &its_fixes {
            let [_, words, edits @ ..] = &fields[..] else { continue };
            let followed = follow(&text, &said, words, edits).and_then(|mended| {
                std::fs::write(study, &mended).unwrap();
                let (passes, left) = check(&folder, study);
                let remains = |line: &String| said.contains(line) || line.starts_with("help:");
                let is_mended = passes && !left.iter().any(remains);
                is_mended.then_some(()).ok_or(format!("{left:?} in\n{mended}"))
            });
            failures.extend(followed.err().map(|why| format!("{name}, after {words:?}: {why}")));
        }
    }
    let exists = |name: &str| studies.iter().any(|study| study.file_stem().unwrap() == name);
    let strays = fixes().filter(|fields| !exists(fields[0]));
    failures.extend(strays.map(|fields| format!("there is no study {}", fields[0])));
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// The study after a `diff` block: its added lines replace its removed ones.
fn patched(study: &str, diff: &str) -> String {
    let [old, new] = ['-', '+'].map(|sign| {
        String::from_iter(
            diff.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix(sign)?))),
        )
    });

    assert_eq!(study.matches(&old).count(), 1, "the study must have these lines once:\n{old}");
    study.replace(&old, &new)
}

#[test]
fn the_first_study_goes_as_its_page_says() {
    let page = std::fs::read_to_string(project("docs/first-study.md")).unwrap();
    let folder = Folder::new();
    let perform = |line: &str| {
        let (command, remark) = line.split_once('#').unwrap_or((line, ""));
        let words = Vec::from_iter(command.split_whitespace().filter(|word| *word != "--watch"));
        match words[..] {
            ["cargo", "install", ..] => return,
            ["sfm", ..] => {}
            _ => panic!("cannot perform {line:?}"),
        }
        let ran = folder.sfm(&words[1..]).exits(remark.contains("fails").into());
        assert!(!ran.err.contains("warning:"), "{line}\n{}", ran.err);
        if words[1] == "new" {
            // The same steps, in a quarter of the time.
            folder.write("first.sfm", folder.read("first.sfm").replace("drops = 8", "drops = 2"));
        }
    };
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", lines) => lines.lines().for_each(perform),
            (kind @ ("diff" | "sfm"), lines) => {
                let study = folder.read("first.sfm");
                folder.write(
                    "first.sfm",
                    if kind == "diff" { patched(&study, lines) } else { study + lines },
                );
                perform("sfm check first.sfm");
            }
            (kind, _) => panic!("a `{kind}` block does not say what to do with it"),
        }
    }
    let is_path = |code: &&str| code.starts_with("reports/") || code.starts_with("snapshots/");
    for path in page.split('`').filter(is_path) {
        assert!(!folder.files(path).is_empty(), "the page promises {path}");
    }
    folder.sfm(&["check", "first.sfm"]).says("× 4 schemes").says("sweep power");
}
