//! NumPy's `.npz`: a zip archive of `.npy` files, here of format 1.0 and in row-major order.

use std::io::{Cursor, Write};

use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::{Array, check_names};
use crate::files::FileError;

/// The bytes of a file for `numpy.load`. Text is a string array with no axes, so it needs no pickle.
pub(crate) fn npz(arrays: &[(String, Array)]) -> Result<Vec<u8>, FileError> {
    check_names(arrays)?;
    archive(arrays).map_err(|error| FileError::new(format!("the archive cannot be built: {error}")))
}

fn archive(arrays: &[(String, Array)]) -> ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix);
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, array) in arrays {
        let bytes = npy(array);
        zip.start_file(
            format!("{name}.npy"),
            options.large_file(bytes.len() >= u32::MAX as usize),
        )?;
        zip.write_all(&bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}

fn npy(array: &Array) -> Vec<u8> {
    let mut bytes;
    match array {
        Array::Real(values) => {
            bytes = header("<f8", values.shape());
            bytes.extend(values.iter().flat_map(|value| value.to_le_bytes()));
        }
        Array::Complex(values) => {
            bytes = header("<c16", values.shape());
            bytes.extend(
                values.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_le_bytes),
            );
        }
        Array::Text(text) => {
            // NumPy stores an empty string as one character of padding.
            let text = if text.is_empty() { "\0" } else { text };
            bytes = header(&format!("<U{}", text.chars().count()), &[]);
            bytes.extend(text.chars().map(u32::from).flat_map(u32::to_le_bytes));
        }
    }
    bytes
}

/// Padded so that the data starts on a multiple of 64 bytes.
fn header(data_type: &str, shape: &[usize]) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let fields = format!("{{'descr': '{data_type}', 'fortran_order': False, 'shape': ({shape})}}");
    let before = MAGIC.len() + size_of::<u16>();
    let width = (before + fields.len() + 1).next_multiple_of(64) - before - 1;
    let padded = format!("{fields:width$}\n");
    [MAGIC, &(padded.len() as u16).to_le_bytes(), padded.as_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use ndarray::array;

    use super::*;
    use crate::C64;

    #[test]
    fn entries_go_by_rows_whatever_their_order_in_memory() {
        let transposed = array![[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]].reversed_axes();
        let bytes = npy(&Array::Complex(transposed.mapv(|x| C64::new(x, -x)).into_dyn()));
        assert!(bytes.starts_with(
            b"\x93NUMPY\x01\x00\x76\x00{'descr': '<c16', 'fortran_order': False, 'shape': (2,3,)} "
        ));
        assert_eq!(bytes[127], b'\n');
        let expected: Vec<_> =
            (1..=6).flat_map(|x| [x, -x]).map(f64::from).flat_map(f64::to_le_bytes).collect();
        assert_eq!(bytes[128..], expected);
    }

    #[test]
    fn text_is_stored_as_utf32_under_a_fixed_date() {
        let bytes = npz(&[("unit".to_owned(), Array::Text("2λ".to_owned()))]).unwrap();
        // The first entry's method (stored), time (midnight) and date (1 January 1980).
        assert_eq!(bytes[8..14], [0, 0, 0, 0, 0x21, 0]);
        let mut entry = Vec::new();
        zip::ZipArchive::new(Cursor::new(bytes))
            .unwrap()
            .by_name("unit.npy")
            .unwrap()
            .read_to_end(&mut entry)
            .unwrap();
        assert!(entry[10..].starts_with(b"{'descr': '<U2', 'fortran_order': False, 'shape': ()}"));
        assert_eq!(entry[64..], *b"2\0\0\0\xBB\x03\0\0");
    }
}
