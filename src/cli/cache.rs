//! `sfm cache`.

use super::arguments::{CacheAction, CacheCommand};
use super::{Done, Failure, print};
use crate::number::counted;
use crate::run::memory::size;
use crate::run::prune::{self, CacheFile, Kind, Limits};

pub(super) fn cache(arguments: &CacheCommand) -> Done {
    let &CacheCommand { action, older_than, max_size, dry_run, .. } = arguments;
    if action != CacheAction::Prune && (older_than.is_some() || max_size.is_some() || dry_run) {
        return Err(Failure::Input(
            "--older-than, --max-size and --dry-run are for `sfm cache prune`".into(),
        ));
    }
    let folder = &arguments.place.cache_dir;
    let trouble = |error: std::io::Error| {
        Failure::Run(format!("cannot use the cache in {}: {error}", folder.display()))
    };
    let files = prune::list(folder).map_err(trouble)?;
    let line = match action {
        CacheAction::Show => {
            let others = files.iter().filter(|file| file.kind == Kind::OtherSolver).count();
            let advice =
                format!("; `sfm cache prune` removes the {others} of other solver versions");
            format!("holds {}{}", results(&files), if others > 0 { &advice } else { "" })
        }
        CacheAction::Clear => {
            prune::clear(folder, &files).map_err(trouble)?;
            format!("is cleared of {}", results(&files))
        }
        CacheAction::Prune => {
            let (going, staying) = prune::choose(files, Limits { older_than, max_size });
            if !dry_run {
                prune::remove(folder, &going).map_err(trouble)?;
            }
            let [loses, keeps] = if dry_run { ["would lose", "keep"] } else { ["lost", "keeps"] };
            format!("{loses} {}, and {keeps} {}", describe(&going), results(&staying))
        }
    };
    print(|out| writeln!(out, "{} {line}", folder.display()))
}

fn bytes(files: &[CacheFile]) -> String {
    size(files.iter().map(|file| file.bytes).sum::<u64>() as f64)
}

fn results(files: &[CacheFile]) -> String {
    let count = files.iter().filter(|file| file.kind != Kind::Temporary).count();
    format!("{}, {}", counted(count, "result"), bytes(files))
}

fn describe(going: &[CacheFile]) -> String {
    let kinds = [
        (Kind::OtherSolver, "result", " of other solver versions"),
        (Kind::Current, "result", " past the limits"),
        (Kind::Temporary, "temporary file", ""),
    ];
    let parts = kinds.into_iter().filter_map(|(kind, noun, why)| {
        let count = going.iter().filter(|file| file.kind == kind).count();
        (count > 0).then(|| counted(count, noun) + why)
    });
    match parts.collect::<Vec<_>>().join(", ") {
        parts if parts.is_empty() => "nothing".into(),
        parts => format!("{} ({parts})", bytes(going)),
    }
}
