//! Finished jobs on disk, one file each, under a hash of the job and of the solver.
//!
//! An entry is written to a temporary file and renamed, so processes can share a cache and a kill
//! leaves no half entry. It carries its key and a checksum, so a damaged one is never trusted.

use crate::design::Outcome;
use crate::files::atomic;
use crate::number::hex;
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The first bytes of an entry, with the version of its layout.
const MAGIC: &[u8] = b"sfm job 1\n";
const EXTENSION: &str = "job";
/// Entries lie in a folder of their own, which is all that clearing touches.
const JOBS: &str = "sfm-jobs";

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct Key([u8; 32]);

impl Key {
    pub(super) fn of(value: &impl Serialize) -> Self {
        let solver = (env!("CARGO_PKG_VERSION"), env!("SFM_SOLVER"), cfg!(feature = "lapack"));
        Self(
            Sha256::digest(postcard::to_stdvec(&(solver, value)).expect("jobs are plain data"))
                .into(),
        )
    }
}

pub(crate) struct Cache {
    folder: PathBuf,
    damaged: AtomicUsize,
    prepared: OnceLock<()>,
    write_error: OnceLock<String>,
}

impl Cache {
    pub(crate) fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            damaged: AtomicUsize::new(0),
            prepared: OnceLock::new(),
            write_error: OnceLock::new(),
        }
    }

    fn path(&self, key: Key) -> PathBuf {
        self.folder
            .join(JOBS)
            .join(hex(&key.0[..1]))
            .join(hex(&key.0[1..]))
            .with_extension(EXTENSION)
    }

    pub(super) fn get(&self, key: Key) -> Option<Outcome> {
        let bytes = std::fs::read(self.path(key)).ok()?;
        let sound = bytes
            .strip_prefix(MAGIC)
            .and_then(<[u8]>::split_first_chunk::<32>)
            .filter(|(sum, body)| **sum == checksum(key, body));
        let outcome = sound.and_then(|(_, body)| postcard::from_bytes(body).ok());
        self.damaged.fetch_add(usize::from(outcome.is_none()), Relaxed);
        outcome
    }

    /// A failure is remembered and not raised, since the result is still in memory.
    pub(super) fn put(&self, key: Key, outcome: &Outcome) {
        let body = postcard::to_stdvec(outcome).expect("outcomes are plain data");
        if let Err(error) =
            atomic::write_unsynced(&self.path(key), &[MAGIC, &checksum(key, &body), &body].concat())
        {
            self.write_error.get_or_init(|| {
                format!("cannot write to the cache in {}: {error}", self.folder.display())
            });
        }
        // Only a convenience for those who keep their studies in git.
        self.prepared.get_or_init(|| {
            drop(atomic::write_unsynced(&self.folder.join(JOBS).join(".gitignore"), b"*\n"))
        });
    }

    /// How many entries were found damaged.
    pub(crate) fn damaged(&self) -> usize {
        self.damaged.load(Relaxed)
    }

    pub(crate) fn write_error(&self) -> Option<&str> {
        self.write_error.get().map(String::as_str)
    }

    /// The number of entries and their bytes.
    pub(crate) fn contents(&self) -> io::Result<(usize, u64)> {
        let jobs = self.folder.join(JOBS);
        let (mut count, mut bytes) = (0, 0);
        if !jobs.try_exists()? {
            return Ok((count, bytes));
        }
        for group in std::fs::read_dir(jobs)?.flatten().filter(|group| group.path().is_dir()) {
            for entry in std::fs::read_dir(group.path())?
                .flatten()
                .filter(|entry| entry.path().extension().is_some_and(|e| e == EXTENSION))
            {
                (count, bytes) =
                    (count + 1, bytes + entry.metadata().map_or(0, |metadata| metadata.len()));
            }
        }
        Ok((count, bytes))
    }

    pub(crate) fn clear(&self) -> io::Result<()> {
        match std::fs::remove_dir_all(self.folder.join(JOBS)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            cleared => cleared,
        }
    }
}

/// Covers the key too, so that an entry under another's name counts as damaged.
fn checksum(key: Key, body: &[u8]) -> [u8; 32] {
    Sha256::new().chain_update(key.0).chain_update(body).finalize().into()
}
