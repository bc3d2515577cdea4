//! MATLAB's MAT-file, version 5: little-endian, uncompressed and in column-major order.

use super::{Array, check_names};
use crate::files::{FileError, quoted};

// The types of data elements.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const UTF16: u32 = 17;

// The classes of arrays, and the flag for a complex one.
const CHAR_CLASS: u32 = 4;
const DOUBLE_CLASS: u32 = 6;
const COMPLEX: u32 = 0x800;

/// The bytes of a file for MATLAB's `load` or `scipy.io.loadmat`. Vectors and text become rows.
pub(crate) fn mat(arrays: &[(String, Array)]) -> Result<Vec<u8>, FileError> {
    check_names(arrays)?;
    let mut bytes = format!("{:116}", "MATLAB 5.0 MAT-file, written by sfm").into_bytes();
    // No subsystem data, the version, and the mark of byte order.
    bytes.extend(b"\0\0\0\0\0\0\0\0\x00\x01IM");
    for (name, array) in arrays {
        matrix(name, array).and_then(|body| element(&mut bytes, MATRIX, body)).ok_or_else(
            || {
                FileError::new(format!(
                    "{} is larger than a MAT-file's limit of 2 GiB for one array",
                    quoted(name)
                ))
                .hint("write a .npz file")
            },
        )?;
    }
    Ok(bytes)
}

fn matrix(name: &str, array: &Array) -> Option<Vec<u8>> {
    let mut body = Vec::new();
    let mut describe = |flags: u32, shape: &[usize]| {
        let padding = std::iter::repeat_n(&1, 2_usize.saturating_sub(shape.len()));
        let lengths: Vec<i32> =
            padding.chain(shape).map(|&length| length.try_into().ok()).collect::<Option<_>>()?;
        element(&mut body, UINT32, [flags, 0].into_iter().flat_map(u32::to_le_bytes))?;
        element(&mut body, INT32, lengths.into_iter().flat_map(i32::to_le_bytes))?;
        element(&mut body, INT8, name.bytes())
    };
    match array {
        Array::Real(values) => {
            describe(DOUBLE_CLASS, values.shape())?;
            element(&mut body, DOUBLE, values.t().iter().flat_map(|value| value.to_le_bytes()))?;
        }
        Array::Complex(values) => {
            describe(DOUBLE_CLASS | COMPLEX, values.shape())?;
            element(&mut body, DOUBLE, values.t().iter().flat_map(|value| value.re.to_le_bytes()))?;
            element(&mut body, DOUBLE, values.t().iter().flat_map(|value| value.im.to_le_bytes()))?;
        }
        Array::Text(text) => {
            // MATLAB counts a character past U+FFFF as two and SciPy as one, so no length would suit both.
            let units: Vec<u16> =
                text.chars().map(|c| u16::try_from(c).unwrap_or(0xFFFD)).collect();
            describe(CHAR_CLASS, &[usize::from(!units.is_empty()), units.len()])?;
            element(&mut body, UTF16, units.into_iter().flat_map(u16::to_le_bytes))?;
        }
    }
    Some(body)
}

/// Appends a type, a length, the data and padding to eight bytes; `None` if the data is too long.
fn element(bytes: &mut Vec<u8>, data_type: u32, data: impl IntoIterator<Item = u8>) -> Option<()> {
    bytes.extend([data_type, 0].into_iter().flat_map(u32::to_le_bytes));
    let start = bytes.len();
    bytes.extend(data);
    let length = i32::try_from(bytes.len() - start).ok()?;
    bytes[start - 4..start].copy_from_slice(&length.to_le_bytes());
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    Some(())
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, arr0, array};

    use super::*;
    use crate::C64;

    /// What follows the file's header, as 32-bit words.
    fn words(array: Array) -> Vec<u32> {
        let bytes = mat(&[("Z".to_owned(), array)]).unwrap();
        assert_eq!(bytes[124..128], *b"\x00\x01IM");
        bytes[128..].as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
    }

    #[test]
    fn entries_go_by_columns_with_real_parts_first() {
        let z = array![[1.0, 3.0, 5.0], [2.0, 4.0, 6.0]].mapv(|x| C64::new(x, -x));
        let words = words(Array::Complex(z.into_dyn()));
        assert_eq!(words[..14], [14, 160, 6, 8, 0x806, 0, 5, 8, 2, 3, 1, 1, u32::from(b'Z'), 0]);
        for (part, sign) in [(&words[14..28], 1.0), (&words[28..], -1.0)] {
            let bits = (1..=6).map(|x| (sign * f64::from(x)).to_bits());
            let expected: Vec<_> = [9, 48]
                .into_iter()
                .chain(bits.flat_map(|b| [b as u32, (b >> 32) as u32]))
                .collect();
            assert_eq!(part, expected);
        }
    }

    #[test]
    fn every_array_has_at_least_two_axes() {
        assert_eq!(words(Array::Real(arr0(1.0).into_dyn()))[8..10], [1, 1]);
        assert_eq!(words(Array::Real(array![1.0, 2.0, 3.0].into_dyn()))[8..10], [1, 3]);
        assert_eq!(words(Array::Real(Array2::zeros((0, 3)).into_dyn()))[8..10], [0, 3]);
        assert_eq!(words(Array::Text(String::new()))[8..10], [0, 0]);
    }

    #[test]
    fn text_is_a_row_of_utf16() {
        let words = words(Array::Text("2λ😀".to_owned()));
        assert_eq!(words[4..10], [4, 0, 5, 8, 1, 3]);
        assert_eq!(words[14..], [17, 6, 0x03BB_0032, 0xFFFD]);
    }
}
