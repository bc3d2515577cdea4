//! `.npy` and `.npz`, after the documentation of `numpy.lib.format`.

use std::io::{Cursor, Read};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::found::{Found, Storage};
use super::stream::{Endian, Real, damaged, exactly, up_to};
use crate::C64;
use crate::files::{FileError, quoted};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
pub(super) const MAKE_NUMERIC: &str = "save the numbers themselves, with rows of equal length: \
                                       `np.save('h.npy', np.array(H, dtype=complex))`";

pub(super) fn npy(mut bytes: &[u8], found: &mut Found) -> Result<(), FileError> {
    let header = header(&mut bytes)?;
    if let Some(number) = header.number() {
        return array(String::new(), &header, number, &mut bytes, found);
    }
    let content = match header.data_type.trim_start_matches(BYTE_ORDERS) {
        "" => "records".to_owned(),
        "O" => "pickled Python objects".to_owned(),
        _ => format!("values of type {}", quoted(&header.data_type)),
    };
    Err(FileError::new(format!("the array holds {content}, which sfm does not read"))
        .hint(MAKE_NUMERIC))
}

pub(super) fn npz(bytes: &[u8], found: &mut Found) -> Result<(), FileError> {
    let unlisted = |_| damaged("the archive is cut short, or its list of contents is broken");
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unlisted)?;
    if archive.has_duplicate_names() {
        return Err(damaged("two entries of the archive have the same name"));
    }
    for index in 0..archive.len() {
        // Taken raw, since the zip crate is built without its decompressors.
        let entry = archive.by_index_raw(index).map_err(unlisted)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let Some(name) = name.strip_suffix(".npy").map(str::to_owned) else {
            found.skip(name)?;
            continue;
        };
        let (checksum, method) = (entry.crc32(), entry.compression());
        let source: Box<dyn Read> = match (method, entry.encrypted()) {
            (CompressionMethod::STORE, false) => Box::new(entry),
            (CompressionMethod::DEFLATE, false) => Box::new(DeflateDecoder::new(entry)),
            _ => {
                let message = format!("{} is encrypted, or not packed as by NumPy", quoted(&name));
                return Err(FileError::new(message)
                    .hint("save it with `np.savez` or `np.savez_compressed`"));
            }
        };
        let mut source = CrcReader::new(source);
        let header = header(&mut source)?;
        let Some(number) = header.number() else {
            found.skip(name)?;
            continue;
        };
        array(name.clone(), &header, number, &mut source, found)?;
        if source.crc().sum() != checksum {
            return Err(damaged(format!("{} does not match its checksum", quoted(&name))));
        }
    }
    Ok(())
}

/// Reads what follows a header, to the end of `source`.
fn array(
    name: String,
    header: &Header,
    (endian, real, parts): (Endian, Real, usize),
    source: &mut dyn Read,
    found: &mut Found,
) -> Result<(), FileError> {
    found.add(name, &header.shape, header.storage, |count| {
        let mut values: Vec<C64> = Vec::new();
        real.read(source, endian, count * parts, |index, x| match index % parts {
            0 => values.push(x.into()),
            _ => values[index / parts].im = x,
        })?;
        Ok(values)
    })?;
    match &up_to(source, MAGIC.len())?[..] {
        [] => Ok(()),
        MAGIC => Err(FileError::new("several arrays were saved to this file, one after another")
            .hint("save them as one array, with `np.save('h.npy', np.stack(arrays))`")),
        _ => Err(damaged("an array has more numbers than its shape says")),
    }
}

const BYTE_ORDERS: [char; 4] = ['<', '>', '|', '='];

struct Header {
    /// Such as `<c16`, and empty for records.
    data_type: String,
    storage: Storage,
    shape: Vec<usize>,
}

impl Header {
    /// How each part of a number is stored, and whether it has one part or two.
    fn number(&self) -> Option<(Endian, Real, usize)> {
        let endian = if self.data_type.starts_with('>') { Endian::Big } else { Endian::Little };
        let (kind, width) = self.data_type.trim_start_matches(BYTE_ORDERS).split_at_checked(1)?;
        let (real, parts) = match (kind, width.parse().ok()?) {
            ("i", width @ (1 | 2 | 4 | 8)) => (Real::Signed(width), 1),
            ("u", width @ (1 | 2 | 4 | 8)) => (Real::Unsigned(width), 1),
            ("f", 4) => (Real::Single, 1),
            ("f", 8) => (Real::Double, 1),
            ("c", 8) => (Real::Single, 2),
            ("c", 16) => (Real::Double, 2),
            _ => return None,
        };
        Some((endian, real, parts))
    }
}

fn header(source: &mut dyn Read) -> Result<Header, FileError> {
    /// Far more than the 10,000 that `numpy.load` accepts.
    const LONGEST: u64 = 1 << 20;
    let width = match exactly(source, 8)?.strip_prefix(MAGIC) {
        Some([1, 0]) => 2,
        Some([2 | 3, 0]) => 4,
        Some([major, minor]) => {
            return Err(FileError::new(format!(
                "this is version {major}.{minor} of NumPy's format, and sfm reads 1.0 to 3.0"
            ))
            .hint("save it with `np.lib.format.write_array(file, H, version=(1, 0))`"));
        }
        _ => return Err(damaged("an entry of the archive is no NumPy array")),
    };
    let length = Endian::Little.bits(&exactly(source, width)?);
    let unclear = || damaged("an array's header cannot be understood");
    if length > LONGEST {
        return Err(unclear());
    }
    fields(&String::from_utf8_lossy(&exactly(source, length as usize)?)).ok_or_else(unclear)
}

/// Reads a Python dictionary such as `{'descr': '<c16', 'fortran_order': False, 'shape': (2, 3)}`.
fn fields(text: &str) -> Option<Header> {
    let text = text.replace(char::is_whitespace, "").replace('"', "'");
    let after = |key: &str| Some(text.split_once(&format!("'{key}':"))?.1);
    let data_type = match after("descr")?.split_at_checked(1)? {
        ("'", rest) => rest.split_once('\'')?.0,
        ("[", _) => "",
        _ => return None,
    };
    let storage = match after("fortran_order")?.split([',', '}']).next()? {
        "False" => Storage::RowMajor,
        "True" => Storage::ColumnMajor,
        _ => return None,
    };
    let lengths = after("shape")?.strip_prefix('(')?.split_once(')')?.0.split_terminator(',');
    // Python 2 wrote `3L`.
    let shape = lengths.map(|n| n.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    Some(Header { data_type: data_type.to_owned(), storage, shape })
}
