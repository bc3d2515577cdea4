//! Finished jobs on disk, one file each, under a hash of the job and of the solver.
//!
//! An entry is written to a temporary file and renamed, so processes can share a cache and a kill
//! leaves no half entry. It carries its key and a checksum, so a damaged one is never trusted.

use crate::files::atomic;
use crate::number::hex;
use crate::solver::Outcome;
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, SystemTime};

/// The first bytes of an entry, with the version of its layout.
const MAGIC: &[u8] = b"sfm job 1\n";
pub(super) const EXTENSION: &str = "job";
/// Entries lie in a folder of their own, which is all that pruning and clearing touch.
pub(super) const JOBS: &str = "sfm-jobs";
/// The name and the text of a file in the entries' folder, which keeps them out of a user's git repository.
pub(super) const IGNORE: (&str, &[u8]) = (".gitignore", b"*\n");
/// An entry's date records its last use. It is renewed only once it is this old, so that most reads write nothing.
const DATE_STEP: Duration = Duration::from_secs(3600);

/// Each solver has its own folder of entries, so that pruning can tell them apart.
pub(super) fn solver_folder() -> &'static str {
    static NAME: LazyLock<String> = LazyLock::new(|| hex(&Key::of(&()).0[..8]));
    &NAME
}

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
            .join(solver_folder())
            .join(hex(&key.0[..1]))
            .join(hex(&key.0[1..]))
            .with_extension(EXTENSION)
    }

    pub(super) fn get(&self, key: Key) -> Option<Outcome> {
        let (path, mut bytes) = (self.path(key), Vec::new());
        let mut file = File::open(&path).ok()?;
        file.read_to_end(&mut bytes).ok()?;
        let date = file.metadata().and_then(|metadata| metadata.modified());
        if date.is_ok_and(|date| date.elapsed().is_ok_and(|age| age > DATE_STEP)) {
            // A failure is ignored, so that another user's cache can still be read.
            let _ = File::options()
                .write(true)
                .open(&path)
                .and_then(|file| file.set_modified(SystemTime::now()));
        }
        let sound = bytes
            .strip_prefix(MAGIC)
            .and_then(<[u8]>::split_first_chunk::<32>)
            .filter(|(sum, body)| **sum == checksum(key, body));
        let outcome = sound.and_then(|(_, body)| postcard::from_bytes(body).ok());
        self.damaged.fetch_add(usize::from(outcome.is_none()), Relaxed);
        outcome
    }

    /// Stores an outcome. A failure is remembered and not raised, since the outcome is still in memory.
    pub(super) fn put(&self, key: Key, outcome: &Outcome) {
        let body = postcard::to_stdvec(outcome).expect("outcomes are plain data");
        let entry = [MAGIC, &checksum(key, &body), &body].concat();
        let write = || atomic::write_unsynced(&self.path(key), &entry);
        // Pruning can take an empty folder away just after it is made.
        let is_settled = |written: &io::Result<()>| {
            !written.as_ref().is_err_and(|error| {
                matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::AlreadyExists)
            })
        };
        if let Err(error) = (0..4).map(|_| write()).find(is_settled).unwrap_or_else(write) {
            self.write_error.get_or_init(|| {
                format!("cannot write to the cache in {}: {error}", self.folder.display())
            });
        }

        self.prepared.get_or_init(|| {
            drop(atomic::write_unsynced(&self.folder.join(JOBS).join(IGNORE.0), IGNORE.1))
        });
    }

    /// How many entries were found damaged.
    pub(crate) fn damaged(&self) -> usize {
        self.damaged.load(Relaxed)
    }

    pub(crate) fn write_error(&self) -> Option<&str> {
        self.write_error.get().map(String::as_str)
    }

    /// Whether this solver has stored anything.
    pub(crate) fn is_begun(&self) -> bool {
        self.folder.join(JOBS).join(solver_folder()).is_dir()
    }
}

/// The checksum covers the key too, so that an entry stored under the wrong name counts as damaged.
fn checksum(key: Key, body: &[u8]) -> [u8; 32] {
    Sha256::new().chain_update(key.0).chain_update(body).finalize().into()
}
