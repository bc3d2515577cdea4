//! Reads the numeric arrays that NumPy, SciPy, MATLAB and Octave save.

mod found;
mod matlab;
mod numpy;
mod octave;
mod stream;
#[cfg(test)]
mod tests;

use std::path::Path;

use ndarray::ArrayD;
use sha2::{Digest, Sha256};

use crate::files::{FileError, text};
use crate::{C64, limits, number};
use found::Found;

/// What a file holds, in the file's order. No two names are the same.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ArrayFile {
    /// At least one, each in the shape that its author saw and in standard layout. That of a
    /// `.npy` has the name "", and a struct's member one such as `s.H`. They may be empty, and may hold NaN and infinities.
    pub(crate) arrays: Vec<(String, ArrayD<C64>)>,
    /// The names of what is no numeric array.
    pub(crate) skipped: Vec<String>,
    /// The SHA-256 of the file's bytes, in hex.
    pub(crate) digest: String,
}

pub(crate) fn read(path: &Path) -> Result<ArrayFile, FileError> {
    parse(&text::bytes(path, limits::ARRAY_BYTES)?, limits::ARRAY_NUMBERS)
}

/// Tells the format from the content, and holds all arrays together to `max_numbers`.
pub(crate) fn parse(bytes: &[u8], max_numbers: usize) -> Result<ArrayFile, FileError> {
    let mut found = Found::new(max_numbers);
    if let Some(refusal) = unsupported(bytes) {
        return Err(refusal);
    }
    let unknown = || FileError::new("this is not a .npy, .npz or .mat file").hint(SAVE_AGAIN);
    let (reader, remedy) = reader_of(bytes).ok_or_else(unknown)?;
    reader(bytes, &mut found)?;
    found.check().map_err(|error| error.or_hint(remedy))?;
    let digest = number::hex(&Sha256::digest(bytes));
    Ok(ArrayFile { arrays: found.arrays, skipped: found.skipped, digest })
}

type Reader = fn(&[u8], &mut Found) -> Result<(), FileError>;

/// The reader of a file that starts with `bytes`, and the hint for such a file that holds no numeric array.
fn reader_of(bytes: &[u8]) -> Option<(Reader, &'static str)> {
    Some(if bytes.starts_with(numpy::MAGIC) {
        (numpy::npy, numpy::MAKE_NUMERIC)
    } else if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        (numpy::npz, numpy::MAKE_NUMERIC)
    } else if matlab::is_level_4(bytes) {
        (matlab::level_4, matlab::MAKE_NUMERIC)
    } else if octave::is_text(bytes) {
        (octave::text, matlab::MAKE_NUMERIC)
    } else if matlab::is_level_5(bytes) {
        (matlab::level_5, matlab::MAKE_NUMERIC)
    } else {
        return None;
    })
}

/// Whether the file's extension or its first bytes are those of a file of arrays.
pub(crate) fn is_array_file(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let head = text::head(path).unwrap_or_default();
    // A spreadsheet is a zip archive too, but its first entry is no array.
    let is_spreadsheet = head.starts_with(b"PK") && !head.windows(4).any(|name| name == b".npy");
    ["mat", "npy", "npz"].iter().any(|known| extension == *known)
        || reader_of(&head).is_some() && !is_spreadsheet
}

const SAVE_AGAIN: &str = "save the array with `save('h.mat', 'H', '-v7')` in MATLAB or Octave, \
                          or with `np.save('h.npy', H)` in Python";

/// Names the formats that these same programs write and sfm does not read.
fn unsupported(bytes: &[u8]) -> Option<FileError> {
    const HDF5: &[u8] = b"\x89HDF\r\n\x1A\n";
    let kind = match bytes {
        [] => "empty",
        // Told by the header's version, since its text says 7.0 in early releases.
        _ if matches!(bytes.get(124..128), Some(b"\x00\x02IM" | b"\x02\x00MI"))
            && bytes.starts_with(b"MATLAB") =>
        {
            "a MAT-file of version 7.3, which is HDF5"
        }
        _ if bytes.starts_with(HDF5) => "an HDF5 file",
        _ if bytes.starts_with(b"Octave-1-") => "in Octave's own binary format",
        [0x1F, 0x8B, ..] => "a gzip archive",
        [0x80, 2..=5, ..] => "a Python pickle",
        _ => return None,
    };
    Some(FileError::new(format!("sfm cannot read this file: it is {kind}")).hint(SAVE_AGAIN))
}
