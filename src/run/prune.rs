//! What a cache holds, and making it smaller.
//!
//! A file is taken to belong to the cache only if the cache could have given it both its name and its
//! place. Links within the cache are never followed.

use super::cache::{EXTENSION, IGNORE, JOBS, solver_folder};
use crate::files::atomic;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// A temporary file is abandoned at this age. A younger one may still be written, by a node whose clock
/// differs from ours.
const ABANDONED: Duration = Duration::from_secs(3600);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Current,
    OtherSolver,
    Temporary,
}

pub(crate) struct CacheFile {
    path: PathBuf,
    pub kind: Kind,
    pub bytes: u64,
    /// The time since the file was written or last used.
    age: Duration,
}

pub(crate) struct Limits {
    pub older_than: Option<Duration>,
    pub max_size: Option<u64>,
}

/// Turns "not found" into `None`, since another process may remove any file at any time.
fn unless_gone<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

fn is_hex(name: &str, digits: usize) -> bool {
    name.len() == digits && name.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

/// Lists the files that belong to the cache.
pub(crate) fn list(cache: &Path) -> io::Result<Vec<CacheFile>> {
    let (jobs, mut files) = (cache.join(JOBS), Vec::new());
    // Each folder still to read, the kind of its entries, and whether it is one of the 256 innermost
    // folders, which hold the entries.
    let mut folders = vec![(jobs.clone(), Kind::OtherSolver, false)];
    while let Some((folder, kind, holds_entries)) = folders.pop() {
        for entry in unless_gone(fs::read_dir(&folder))?.into_iter().flatten() {
            let Some(entry) = unless_gone(entry)? else { break };
            let Some(metadata) = unless_gone(entry.metadata())? else { continue };
            let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
            let is_entry =
                name.split_once('.').is_some_and(|(key, end)| is_hex(key, 62) && end == EXTENSION);
            if metadata.is_dir() && !holds_entries && is_hex(&name, 2) {
                folders.push((path, kind, true));
            } else if metadata.is_dir() && folder == jobs && is_hex(&name, solver_folder().len()) {
                let kind = if name == solver_folder() { Kind::Current } else { Kind::OtherSolver };
                folders.push((path, kind, false));
            } else if metadata.is_file()
                && (holds_entries && is_entry || atomic::is_temporary(&name))
            {
                let kind = if is_entry { kind } else { Kind::Temporary };
                let age = metadata.modified()?.elapsed().unwrap_or_default();
                files.push(CacheFile { path, kind, bytes: metadata.len(), age });
            }
        }
    }
    Ok(files)
}

/// Splits the files into those to remove and those to keep. To meet a size, the least recently used go first.
pub(crate) fn choose(
    mut files: Vec<CacheFile>,
    limits: Limits,
) -> (Vec<CacheFile>, Vec<CacheFile>) {
    files.sort_by(|a, b| (a.age, &a.path).cmp(&(b.age, &b.path)));
    let mut total = 0;
    files.into_iter().partition(|file| match file.kind {
        Kind::OtherSolver => true,
        Kind::Temporary => file.age > ABANDONED,
        Kind::Current => {
            total += file.bytes;
            limits.older_than.is_some_and(|most| file.age > most)
                || limits.max_size.is_some_and(|most| total > most)
        }
    })
}

/// Removes as many of these files as it can, and the folders that this leaves empty.
pub(crate) fn remove(cache: &Path, files: &[CacheFile]) -> io::Result<()> {
    let (jobs, mut first_error) = (cache.join(JOBS), None);
    for file in files {
        if let Err(error) = unless_gone(fs::remove_file(&file.path)) {
            let message = format!("cannot remove {}: {error}", file.path.display());
            first_error.get_or_insert(io::Error::other(message));
        }
    }
    let folders = files
        .iter()
        .flat_map(|file| file.path.ancestors().skip(1).take_while(|folder| *folder != jobs));
    // `remove_dir` fails on a folder that is not empty, so only empty ones go.
    for folder in folders.collect::<std::collections::BTreeSet<_>>().into_iter().rev() {
        let _ = fs::remove_dir(folder);
    }
    first_error.map_or(Ok(()), Err)
}

/// Calls [`remove`], and then removes the entries' folder too if nothing else is in it.
pub(crate) fn clear(cache: &Path, files: &[CacheFile]) -> io::Result<()> {
    remove(cache, files)?;
    let jobs = cache.join(JOBS);
    if fs::read(jobs.join(IGNORE.0)).is_ok_and(|text| text == IGNORE.1) {
        unless_gone(fs::remove_file(jobs.join(IGNORE.0)))?;
    }
    let _ = fs::remove_dir(jobs);
    Ok(())
}
