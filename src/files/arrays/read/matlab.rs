//! MAT-files, after MathWorks' "MAT-File Format": level 5 (`-v6` and `-v7`) and level 4 (`-v4`).

use std::io::{Cursor, Read};

use flate2::bufread::ZlibDecoder;

use super::found::{Found, STRUCT_DEPTH, Storage};
use super::stream::{Endian, Real, cut_short, damaged, exactly, up_to};
use crate::C64;
use crate::files::FileError;

pub(super) const MAKE_NUMERIC: &str = "take the array out of any cell or struct array, and save it as a \
                                       variable of its own: `H = full(double(H)); save('h.mat', 'H', '-v7')`";

const HEADER: usize = 128;
/// The bytes of a name or a shape. MATLAB's names have at most 2048.
const LONGEST_FIELD: usize = 4096;

// The types of data elements.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

// The classes of arrays, and their flags.
const STRUCT_CLASS: usize = 2;
const NUMERIC_CLASSES: std::ops::RangeInclusive<usize> = 6..=15;
/// Objects such as strings and tables, which have no shape before their name.
const OPAQUE_CLASS: usize = 17;
const LOGICAL: usize = 0x200;
const COMPLEX: usize = 0x800;

/// A writer may put any text in the header, so the version and the mark of byte order identify the format too.
pub(super) fn is_level_5(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 5.0") || byte_order(bytes).is_some()
}

fn byte_order(bytes: &[u8]) -> Option<Endian> {
    match bytes.get(HEADER - 4..HEADER)? {
        b"\x00\x01IM" => Some(Endian::Little),
        b"\x01\x00MI" => Some(Endian::Big),
        _ => None,
    }
}

pub(super) fn level_5(bytes: &[u8], found: &mut Found) -> Result<(), FileError> {
    let mut rest = bytes.get(HEADER..).ok_or_else(cut_short)?;
    let endian = byte_order(bytes).ok_or_else(|| damaged("its header states no byte order"))?;
    while !rest.is_empty() {
        let tag = endian.words(&exactly(&mut rest, 8)?);
        let mut body = rest.split_off(..tag[1]).ok_or_else(cut_short)?;
        match tag[0] {
            MATRIX if body.is_empty() => {}
            MATRIX => drop(variable(&mut body, endian, None, found)?),
            COMPRESSED => {
                let mut source = ZlibDecoder::new(body);
                if endian.words(&exactly(&mut source, 8)?)[0] != MATRIX {
                    return Err(damaged("a compressed part holds no variable"));
                }
                // The checksum is compared only when the end is read.
                if variable(&mut source, endian, None, found)? && up_to(&mut source, 8)?.len() == 8
                {
                    return Err(damaged("an array has more numbers than its shape says"));
                }
            }
            _ => return Err(damaged("it holds something that is no variable")),
        }
    }
    Ok(())
}

/// Reads a variable, or a struct's member with the full name `member`, and says whether it was read to its end.
/// Only the name is read of one that is neither numeric nor a single struct.
fn variable(
    source: &mut dyn Read,
    endian: Endian,
    member: Option<String>,
    found: &mut Found,
) -> Result<bool, FileError> {
    let mut field = || {
        element(source, endian, |_, length, data| match length {
            ..=LONGEST_FIELD => exactly(data, length),
            _ => Err(damaged("a variable's name or shape is too long")),
        })
    };
    let flags = *endian.words(&field()?).first().ok_or_else(|| damaged("an array has no class"))?;
    let class = flags & 0xFF;
    let shape = if class == OPAQUE_CLASS { Vec::new() } else { endian.words(&field()?) };
    let name = String::from_utf8_lossy(&field()?).into_owned();
    let (is_member, name) = (member.is_some(), member.unwrap_or(name));
    if name.is_empty() {
        // MATLAB's own data for the file's objects and functions, disguised as an array of bytes.
        return Ok(false);
    }
    if !NUMERIC_CLASSES.contains(&class) || flags & LOGICAL != 0 {
        if !is_member {
            found.skip(name.clone())?;
        }
        let is_struct = class == STRUCT_CLASS
            && shape.iter().all(|&length| length == 1)
            && name.matches('.').count() < STRUCT_DEPTH;
        return if is_struct {
            members(source, endian, &name, found).map(|()| true)
        } else {
            Ok(false)
        };
    }
    found.add(name, &shape, Storage::ColumnMajor, |count| {
        parts(flags & COMPLEX != 0, |each| {
            // Whatever its class, each part may be stored in any type that holds its values.
            element(source, endian, |data_type, length, data| match real(data_type) {
                Some(real) if length == count * real.width() => {
                    real.read(data, endian, count, each)
                }
                _ => Err(damaged("an array's shape does not match its numbers")),
            })
        })
    })?;
    Ok(true)
}

/// Reads what follows a struct's name: the width of its members' names, those names, and the members.
fn members(
    source: &mut dyn Read,
    endian: Endian,
    parent: &str,
    found: &mut Found,
) -> Result<(), FileError> {
    const LONGEST_LIST: usize = 1 << 22;
    let mut field =
        || element(source, endian, |_, length, data| exactly(data, length.min(LONGEST_LIST)));
    let (width, names) = (endian.words(&field()?).first().copied().unwrap_or(0), field()?);
    for name in names.chunks(width.max(1)) {
        let name =
            String::from_utf8_lossy(name.split(|&byte| byte == 0).next().unwrap_or_default());
        let [MATRIX, length] = endian.words(&exactly(source, 8)?)[..] else {
            return Err(damaged("a struct holds something that is no variable"));
        };
        let mut body = source.take(length as u64);
        if length > 0 {
            variable(&mut body, endian, Some(format!("{parent}.{name}")), found)?;
        }
        while !up_to(&mut body, 1 << 16)?.is_empty() {}
    }
    Ok(())
}

/// Gives `read` the next element's type, length and data, and then passes its padding.
fn element<T>(
    source: &mut dyn Read,
    endian: Endian,
    read: impl FnOnce(usize, usize, &mut dyn Read) -> Result<T, FileError>,
) -> Result<T, FileError> {
    let tag = exactly(source, 8)?;
    let words = endian.words(&tag);
    // A small element has its length and type in one word, and its data in the other.
    if words[0] >> 16 != 0 {
        return read(words[0] & 0xFFFF, words[0] >> 16, &mut Cursor::new(&tag[4..]));
    }
    let value = read(words[0], words[1], source)?;
    up_to(source, words[1].wrapping_neg() % 8)?;
    Ok(value)
}

fn real(data_type: usize) -> Option<Real> {
    Some(match data_type {
        1 => Real::Signed(1),
        2 => Real::Unsigned(1),
        3 => Real::Signed(2),
        4 => Real::Unsigned(2),
        5 => Real::Signed(4),
        6 => Real::Unsigned(4),
        7 => Real::Single,
        9 => Real::Double,
        12 => Real::Signed(8),
        13 => Real::Unsigned(8),
        _ => return None,
    })
}

/// Joins all the real parts with the imaginary parts that follow them, which are as many.
fn parts(
    is_complex: bool,
    mut read: impl FnMut(&mut dyn FnMut(usize, f64)) -> Result<(), FileError>,
) -> Result<Vec<C64>, FileError> {
    let mut values: Vec<C64> = Vec::new();
    read(&mut |_, re| values.push(re.into()))?;
    if is_complex {
        read(&mut |index, im| values[index].im = im)?;
    }
    Ok(values)
}

/// What precedes each variable at level 4.
struct Level4Header {
    endian: Endian,
    real: Real,
    is_numeric: bool,
    is_complex: bool,
    shape: [usize; 2],
    name: String,
}

/// Level 4 has no signature, so it is told by a first variable that makes sense.
pub(super) fn is_level_4(mut bytes: &[u8]) -> bool {
    level_4_header(&mut bytes).is_some()
}

fn level_4_header(rest: &mut &[u8]) -> Option<Level4Header> {
    let bytes = rest.split_off(..20)?;
    // The digits of the first word are the byte order, 0, the precision and the kind of matrix.
    let (endian, code) = [(Endian::Little, 0), (Endian::Big, 1000)]
        .map(|(endian, thousands)| (endian, endian.words(bytes)[0].wrapping_sub(thousands)))
        .into_iter()
        .find(|&(_, code)| code < 60 && code % 10 <= 2)?;
    let [_, rows, columns, imaginary @ (0 | 1), length @ 2..=LONGEST_FIELD] =
        endian.words(bytes)[..]
    else {
        return None;
    };
    let name = String::from_utf8_lossy(rest.split_off(..length)?.strip_suffix(b"\0")?).into_owned();
    let real = real([9, 7, 5, 3, 4, 2][code / 10])?;
    let (is_numeric, is_complex) = (code % 10 == 0, imaginary == 1);
    Some(Level4Header { endian, real, is_numeric, is_complex, shape: [rows, columns], name })
}

pub(super) fn level_4(mut rest: &[u8], found: &mut Found) -> Result<(), FileError> {
    while !rest.is_empty() {
        let Level4Header { endian, real, is_numeric, is_complex, shape, name } =
            level_4_header(&mut rest)
                .ok_or_else(|| damaged("it holds something that is no variable"))?;
        let width = real.width() * (1 + usize::from(is_complex));
        let length = shape.into_iter().fold(width, usize::saturating_mul);
        let mut data = rest.split_off(..length).ok_or_else(cut_short)?;
        if is_numeric {
            found.add(name, &shape, Storage::ColumnMajor, |count| {
                parts(is_complex, |each| real.read(&mut data, endian, count, each))
            })?;
        } else {
            found.skip(name)?;
        }
    }
    Ok(())
}
