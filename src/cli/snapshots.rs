//! `sfm test` and `sfm review`.

use super::arguments::{Review, Test};
use super::{Done, Failure, note, print, require_success, save};
use crate::files::text;
use crate::lang::Study;
use crate::number::counted;
use crate::report::{compose, html};
use crate::results::snapshot::{Candidate, Change, Snapshot};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const PINNED: &str = ".snap";
const PENDING: &str = ".snap.new";

/// The files of a folder whose names have this `ending`, sorted.
fn listing(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut files: Vec<PathBuf> = entries
        // macOS leaves a `._NAME` beside each file on a foreign disk.
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"._"))
        .map(|entry| entry.path())
        .filter(|path| path.is_file() && path.to_string_lossy().ends_with(ending))
        .collect();
    files.sort();
    files
        .into_iter()
        .map(|path| path.strip_prefix(".").map_or(path.clone(), Path::to_owned))
        .collect()
}

/// The studies of some folders, without the scenario files that they only include.
fn discover(folders: &[PathBuf]) -> Vec<PathBuf> {
    let files: Vec<PathBuf> = folders.iter().flat_map(|folder| listing(folder, ".sfm")).collect();
    let studies: Vec<_> = files.iter().map(|file| Study::load(file, &[]).ok()).collect();
    let included = studies.iter().flatten().flat_map(|study| &study.sources[1..]);
    let included: HashSet<PathBuf> =
        included.filter_map(|source| Path::new(&source.name).canonicalize().ok()).collect();
    let is_scenario = |(file, study): &(PathBuf, Option<Study>)| {
        let runs_something = study
            .as_ref()
            .is_some_and(|study| study.all("sweep").chain(study.all("curve")).next().is_some());
        !runs_something && file.canonicalize().is_ok_and(|file| included.contains(&file))
    };
    files.into_iter().zip(studies).filter(|pair| !is_scenario(pair)).map(|(file, _)| file).collect()
}

fn name_of(study: &Path) -> String {
    study.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Reads a snapshot, or gives `None` if there is no such file.
fn read_snapshot(path: &Path) -> Result<Option<Snapshot>, Failure> {
    if !path.exists() {
        return Ok(None);
    }
    let parsed = text::read(path, crate::limits::DATA_BYTES)
        .map_err(|error| error.to_string())
        .and_then(|file| Snapshot::parse(&file));
    parsed.map(Some).map_err(|why| Failure::Input(format!("cannot read {}: {why}", path.display())))
}

fn show(changes: &[Change]) -> Done {
    print(|out| {
        changes.iter().try_for_each(|change| {
            writeln!(out, "  {}", change.to_string().replace(char::is_control, " "))
        })
    })
}

pub(super) fn test(arguments: &Test) -> Done {
    let (folders, mut studies): (Vec<_>, Vec<_>) =
        arguments.studies.iter().cloned().partition(|path| path.is_dir());
    studies.extend(discover(&if arguments.studies.is_empty() {
        vec![".".into(), "studies".into()]
    } else {
        folders
    }));
    if studies.is_empty() {
        return Err(Failure::Run("found no study to test; name one, or run this where the .sfm files or a studies/ folder are".into()));
    }
    let mut names = HashSet::new();
    if let Some(twin) =
        studies.iter().map(|study| name_of(study)).find(|name| !names.insert(name.clone()))
    {
        return Err(Failure::Input(format!(
            "two studies are named {twin}, and would share a snapshot; rename one"
        )));
    }
    let statuses: Vec<u8> = studies
        .iter()
        .map(|study| test_one(arguments, study).map_or_else(|failure| failure.tell(), |()| 0))
        .collect();
    let failed = statuses.iter().filter(|&&status| status > 0).count();
    print(|out| writeln!(out, "{} passed, {failed} failed", statuses.len() - failed))?;
    match statuses.iter().max() {
        Some(2) => Err(Failure::Input("a study or a snapshot could not be read".into())),
        Some(1) => Err(Failure::Run(format!(
            "{failed} of {} did not pass",
            counted(statuses.len(), "test")
        ))),
        _ => Ok(()),
    }
}

fn test_one(arguments: &Test, study: &Path) -> Done {
    let plan = arguments.solving.plan(study)?;
    let [pinned_path, pending_path] =
        [PINNED, PENDING].map(|ending| arguments.place.snapshots.join(name_of(study) + ending));
    let pinned = read_snapshot(&pinned_path)?;
    let results = arguments.solving.solve_with(&plan, None, &|_| false)?;
    require_success(&plan, results.failures())?;

    let broken: Vec<_> = results
        .claims()
        .filter(|(claim, judgement)| claim.is_expectation && !judgement.verdict.passes())
        .collect();
    let (candidate, changes) = Candidate::new(&results).settle(&pinned.clone().unwrap_or_default());
    let matches = pinned.is_some() && changes.iter().all(|change| change.is_addition);
    print(|out| {
        writeln!(
            out,
            "{} {}",
            if matches && broken.is_empty() { "ok    " } else { "FAILED" },
            study.display()
        )?;
        broken.iter().try_for_each(|(claim, judgement)| {
            writeln!(
                out,
                "  expect {:?}: {} {}",
                claim.title,
                judgement.verdict.text(),
                judgement.evidence(claim)
            )
        })
    })?;
    let is_older = pinned.as_ref().is_some_and(|pinned| pinned.search < candidate.search);
    if is_older {
        note(format_args!(
            "{} was pinned by an older `joint` search, which found other designs, mostly worse ones; `sfm review` renews it",
            pinned_path.display()
        ));
    }
    // As in insta, a run in CI leaves no file behind.
    let may_write = !std::env::var("CI").is_ok_and(|ci| !matches!(ci.as_str(), "" | "0" | "false"));
    let save_candidate =
        || save(&pending_path, candidate.file(&study.display().to_string()).as_bytes());
    if matches {
        if may_write && changes.is_empty() && !is_older {
            let _ = std::fs::remove_file(&pending_path);
        } else if may_write {
            save_candidate()?;
        }
        if may_write && !changes.is_empty() {
            note(format_args!(
                "{} not pinned yet; `sfm review` adds them",
                counted(changes.len(), "further number")
            ));
        }
        return if broken.is_empty() {
            Ok(())
        } else {
            Err(Failure::Run(format!("{} not met", counted(broken.len(), "expectation"))))
        };
    }
    if pinned.is_some() {
        show(&changes)?;
    }
    let what = if pinned.is_some() {
        format!("{} moved from {}", counted(changes.len(), "number"), pinned_path.display())
    } else {
        format!("{} is missing", pinned_path.display())
    };
    if !may_write {
        return Err(Failure::Run(format!(
            "{what}; outside CI, run `sfm test` and then `sfm review`"
        )));
    }
    save_candidate()?;
    Err(Failure::Run(format!(
        "{what}; the candidate is {}. Next: sfm review",
        pending_path.display()
    )))
}

struct Pending {
    name: String,
    path: PathBuf,
    old: Snapshot,
    new: Snapshot,
}

/// The study that a word on the command line stands for. Not every dot starts an extension: `a.v2` is not `a`.
fn meant(wanted: &Path, snapshots: &Path) -> String {
    let name = wanted.file_name().unwrap_or_default().to_string_lossy().into_owned();
    match [".sfm", PINNED, PENDING].iter().find_map(|ending| name.strip_suffix(ending)) {
        Some(stem) => stem.to_owned(),
        None if wanted.is_file() && !snapshots.join(name.clone() + PENDING).exists() => {
            name_of(wanted)
        }
        None => name,
    }
}

fn find_pending(arguments: &Review) -> Result<Vec<Pending>, Failure> {
    let folder = &arguments.place.snapshots;
    let mut pending = Vec::new();
    let is_named = |name: &str, wanted: &Path| meant(wanted, folder) == name;
    for path in listing(folder, PENDING) {
        let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let name = file.strip_suffix(PENDING).unwrap_or(&file).to_owned();
        if arguments.studies.is_empty()
            || arguments.studies.iter().any(|wanted| is_named(&name, wanted))
        {
            let (old, new) =
                (read_snapshot(&folder.join(name.clone() + PINNED))?, read_snapshot(&path)?);
            pending.push(Pending {
                name,
                path,
                old: old.unwrap_or_default(),
                new: new.unwrap_or_default(),
            });
        }
    }
    match arguments
        .studies
        .iter()
        .find(|wanted| !pending.iter().any(|pending| is_named(&pending.name, wanted)))
    {
        Some(wanted) => Err(Failure::Input(format!(
            "no snapshot of {} is pending in {}",
            wanted.display(),
            folder.display()
        ))),
        None => Ok(pending),
    }
}

pub(super) fn review(arguments: &Review) -> Done {
    let all = find_pending(arguments)?;
    if let Some(page) = &arguments.html {
        let document = compose::review::document(
            all.iter().map(|pending| (pending.name.as_str(), &pending.old, &pending.new)),
        );
        save(page, html::html(&document)?.as_bytes())?;
        print(|out| writeln!(out, "wrote {}", page.display()))?;
    }
    if all.is_empty() {
        return print(|out| writeln!(out, "no snapshot is pending"));
    }
    let standing = (arguments.accept || arguments.reject).then_some(arguments.accept);
    for pending in all.iter().filter(|_| standing.is_some() || arguments.html.is_none()) {
        let decision = match standing {
            Some(accept) => Some(accept),
            None => ask(pending)?,
        };
        let done = match decision {
            Some(true) => {
                std::fs::rename(&pending.path, pending.path.with_extension("")).map(|()| "accepted")
            }
            Some(false) => std::fs::remove_file(&pending.path).map(|()| "rejected"),
            None => Ok("left pending"),
        };
        let done = done.map_err(|error| {
            Failure::Run(format!("cannot move {}: {error}", pending.path.display()))
        })?;
        print(|out| writeln!(out, "{}: {done}", pending.name))?;
    }
    Ok(())
}

/// Asks whether to accept a snapshot. `None` leaves it pending, and is also the answer when the input has ended.
fn ask(pending: &Pending) -> Result<Option<bool>, Failure> {
    print(|out| writeln!(out, "{}:", pending.name))?;
    show(&pending.old.changes(&pending.new))?;
    loop {
        note("[a]ccept, [r]eject or [s]kip?");
        let mut answer = String::new();
        let ended = std::io::stdin().read_line(&mut answer).map_or(true, |length| length == 0);
        match answer.trim().to_lowercase().as_str() {
            "a" | "accept" => return Ok(Some(true)),
            "r" | "reject" => return Ok(Some(false)),
            "s" | "skip" => return Ok(None),
            _ if ended => return Ok(None),
            _ => {}
        }
    }
}
