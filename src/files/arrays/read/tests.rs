//! On the files that `tests/data/arrays/make.py` writes with NumPy, SciPy and Octave.

use std::io::Write;
use std::path::PathBuf;

use ndarray::{Array3, Axis, arr0, array};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;

const READABLE: [&str; 17] = [
    "c16.npy",
    "c8-big-fortran-v2.npy",
    "c8-v3.npy",
    "stored.npz",
    "compressed.npz",
    "zip64.npz",
    "types.npz",
    "scipy.mat",
    "scipy-compressed.mat",
    "scipy-types.mat",
    "scipy-v4.mat",
    "octave-v4.mat",
    "octave-v6.mat",
    "octave-v7.mat",
    "octave-text.mat",
    "nested-v7.mat",
    "nested-text.mat",
];

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/arrays").join(name)
}

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn open(name: &str) -> ArrayFile {
    read(&path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn get(stored: &ArrayFile, name: &str) -> ArrayD<C64> {
    let (_, array) = stored.arrays.iter().find(|(other, _)| other == name).expect(name);
    assert!(array.is_standard_layout());
    array.clone()
}

fn channel() -> ArrayD<C64> {
    let spelled = Array3::from_shape_fn((2, 3, 4), |(i, j, k)| (100 * i + 10 * j + k) as f64);
    spelled.mapv(|n| C64::new(n + 0.5, -n - 0.25)).into_dyn()
}

fn replaced(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|piece| piece == old.as_bytes()).expect(old);
    [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
}

#[track_caller]
fn refused(bytes: &[u8], cause: &str) -> FileError {
    let error = parse(bytes, 1000).unwrap_err();
    assert!(error.message.contains(cause) && error.hint.is_some(), "{error:?}");
    error
}

#[test]
fn numpy_arrays_keep_their_shape_in_every_order_and_version() {
    for file in &READABLE[..3] {
        let stored = open(file);
        assert_eq!((stored.arrays.len(), get(&stored, "")), (1, channel()), "{file}");
    }
    assert_eq!(get(&open("zip64.npz"), "H"), channel());
}

#[test]
fn a_numpy_header_may_be_spelled_as_other_writers_do() {
    let file = bytes("c16.npy");
    let old = "{'descr': '<c16', 'fortran_order': False, 'shape': (2, 3, 4), }";
    let new = r#"{"shape":(2L,3L,4L,),"descr":"<c16","fortran_order":False}"#;
    let stored = parse(&replaced(&file, old, &format!("{new:0$}", old.len())), 24).unwrap();
    assert_eq!(get(&stored, ""), channel());
}

#[test]
fn what_is_not_numeric_is_skipped_by_name() {
    let x = C64::new(2.0, -3.0);
    for file in ["stored.npz", "compressed.npz", "scipy.mat", "scipy-compressed.mat"] {
        let stored = open(file);
        assert_eq!(stored.skipped, ["note", "s", "mask"], "{file}");
        let x = if file.ends_with("npz") { arr0(x).into_dyn() } else { array![[x]].into_dyn() };
        let outside = stored.arrays.iter().filter(|(name, _)| name != "s.H").cloned();
        assert!(outside.eq([("H".to_owned(), channel()), ("x".to_owned(), x)]), "{file}");
    }
}

#[test]
fn every_type_keeps_its_extremes() {
    let (npz, mat) = (open("types.npz"), open("scipy-types.mat"));
    let row = |low: f64, high: f64| array![[low, 1.0, high]].mapv(C64::from).into_dyn();
    for stored in [&npz, &mat] {
        for width in [1, 2, 4, 8] {
            let half = (1_u64 << (8 * width - 1)) as f64;
            assert_eq!(get(stored, &format!("i{width}")), row(-half, half - 1.0));
            assert_eq!(get(stored, &format!("u{width}")), row(0.0, 2.0 * half - 1.0));
        }
        assert_eq!(get(stored, "f4"), row(-0.5, f64::INFINITY));
        assert_eq!(get(stored, "f8"), row(-0.5, f64::INFINITY));
    }
    for code in ["i2", "u4", "f8"] {
        assert_eq!(get(&npz, &format!("big_{code}")), get(&npz, code));
    }
}

#[test]
fn octaves_formats_give_the_same_arrays() {
    for file in ["octave-v6.mat", "octave-v7.mat", "octave-text.mat"] {
        let stored = open(file);
        let names: Vec<_> = stored.arrays.iter().map(|(name, _)| name).collect();
        assert_eq!(names[..9], ["s.H", "H", "M", "S", "I", "x", "D", "E", "odd"], "{file}");
        assert_eq!(stored.skipped[..3], ["note", "s", "mask"]);
        assert_eq!([get(&stored, "H"), get(&stored, "S")], [channel(), channel()]);
        assert_eq!(get(&stored, "M"), channel().index_axis_move(Axis(2), 0));
        assert_eq!(get(&stored, "I"), channel().mapv(|h| C64::from(0.5 - h.re)));
        assert_eq!(get(&stored, "x"), array![[C64::new(2.0, -3.0)]].into_dyn());
        let diagonal = array![[2.0, 0.0, 0.0], [0.0, 2.0, 0.0]].mapv(|im| C64::new(0.0, im));
        assert_eq!(get(&stored, "D"), diagonal.into_dyn());
        assert_eq!(get(&stored, "E").shape(), [0, 3]);
        let odd: Vec<_> = get(&stored, "odd").iter().map(|z| z.re.to_string()).collect();
        assert_eq!(odd, ["NaN", "inf", "-inf", "NaN"]);
    }
}

#[test]
fn octaves_text_is_followed_past_strings_and_members() {
    let text = String::from_utf8(bytes("octave-text.mat")).unwrap();
    let stored = open("octave-text.mat");
    assert_eq!(stored.skipped[3..], ["thin", "range", "pages", "f"]);
    assert_eq!(stored.arrays[9..], [("last".to_owned(), array![[7.0.into()]].into_dyn())]);
    let windows = text[text.find("# name: s\n").unwrap()..].replace('\n', "\r\n");
    assert_eq!(get(&parse(windows.as_bytes(), 1000).unwrap(), "H"), channel());
    let error = refused(text.replacen("(10.5,", "(1O.5,", 1).as_bytes(), "`(1O.5,-10.25)`");
    assert_eq!(error.line, text.lines().position(|line| line.contains("(10.5,")).map(|at| at + 1));
    refused(text.replacen(" 2 3 4", " 2 3 3", 1).as_bytes(), "more numbers");
    refused(text.replace("name: last", "name: H").as_bytes(), "two variables are named `H`");
}

#[test]
fn a_structs_arrays_are_read_and_go_after_those_outside_it() {
    let one = array![[C64::ONE]].into_dyn();
    assert_eq!(open("struct.mat").choose(None, None), Ok(("s.H", &one)));
    let stored = parse(b"# name: s\n# type: scalar struct\n# length: 1\n# name: H\n# type: scalar\n2\n# name: G\n# type: scalar\n1\n", 9).unwrap();
    assert_eq!(stored.choose(None, None), Ok(("G", &one)));
    for file in ["nested-v7.mat", "nested-text.mat"] {
        let stored = open(file);
        let names = Vec::from_iter(stored.arrays.iter().map(|(name, _)| name));
        assert_eq!(names, ["run.empty", "run.data.H", "run.after"], "{file}");
        assert_eq!(
            [get(&stored, "run.data.H"), get(&stored, "run.after")],
            [channel(), one.clone()]
        );
    }
}

#[test]
fn level_4_is_read() {
    for (file, skipped) in [("scipy-v4.mat", &["note"][..]), ("octave-v4.mat", &["note", "thin"])] {
        let stored = open(file);
        assert_eq!(stored.arrays, [("M".to_owned(), channel().index_axis_move(Axis(2), 0))]);
        assert_eq!(stored.skipped, skipped);
    }
    let header = [1030, 1, 2, 0, 2].map(u32::to_be_bytes).concat();
    let big = parse(&[&header[..], b"a\0\xFF\xFE\x01\x00"].concat(), 2).unwrap();
    assert_eq!(get(&big, "a"), array![[-2.0, 256.0]].mapv(C64::from).into_dyn());
}

/// A big-endian file of level 5, with each variable's body given in words.
fn big_endian(variables: &[&[u32]]) -> Vec<u8> {
    let mut file = [&[b' '; 124][..], b"\x01\x00MI"].concat();
    for body in variables {
        file.extend([14, 4 * body.len() as u32].iter().chain(*body).flat_map(|w| w.to_be_bytes()));
    }
    file
}

/// What only MATLAB writes, spelled out from its manual.
#[test]
fn matlabs_narrow_doubles_small_elements_and_objects_are_understood() {
    // A complex 2 × 2 double `H`, with real parts in uint8 and imaginary parts in int16.
    let described = [6, 8, 0x806, 0, 5, 8, 2, 2, 0x1_0001, 0x4800_0000];
    let h = [&described[..], &[0x4_0002, 0x0102_03FF, 3, 8, 0xFFFF_0100, 0x0000_0007]].concat();
    let object = [6, 8, 17, 0, 0x1_0001, 0x7400_0000, 0x4_0001, u32::from_be_bytes(*b"MCOS")];
    let unnamed = [6, 8, 9, 0, 5, 8, 1, 1, 1, 0, 0x1_0002, 0];
    let stored = parse(&big_endian(&[&object, &h, &unnamed]), 4).unwrap();
    let expected = array![[(1.0, -1.0), (3.0, 0.0)], [(2.0, 256.0), (255.0, 7.0)]];
    let expected = expected.mapv(|(re, im)| C64::new(re, im)).into_dyn();
    assert_eq!(stored.arrays, [("H".to_owned(), expected)]);
    assert_eq!(stored.skipped, ["t"]);
}

#[test]
fn other_formats_are_named() {
    refused(&bytes("objects.npy"), "pickled Python objects");
    refused(&bytes("pickle.npy"), "pickle");
    refused(&bytes("octave-binary.mat"), "Octave's own binary");
    refused(&bytes("octave-zip.mat"), "gzip");
    refused(b"# name: b\n# type: bool\n1\n", "no numeric array, only `b`");
    for text in ["MATLAB 7.3 MAT-file", "MATLAB 7.0 MAT-file"] {
        refused(format!("{text:124}\x00\x02IM").as_bytes(), "version 7.3");
    }
    refused(b"\x89HDF\r\n\x1A\n\0\0", "HDF5");
    refused(b"# H\n1,2\n3,4\n", "not a .npy, .npz or .mat file");
    refused(b"", "empty");
    refused(&replaced(&bytes("c16.npy"), "<c16", "<c32"), "type `<c32`");
    refused(&replaced(&bytes("c16.npy"), "NUMPY\x01", "NUMPY\x04"), "version 4.0");
    refused(&bytes("c16.npy").repeat(2), "several arrays");
}

#[test]
fn a_file_that_is_cut_short_never_gives_other_numbers() {
    let shown =
        |stored: ArrayFile| stored.arrays.iter().map(|a| format!("{a:?}")).collect::<Vec<_>>();
    for file in READABLE {
        let (bytes, whole) = (bytes(file), shown(open(file)));
        for length in 0..bytes.len() {
            // A MAT-file has no count of its variables, so a cut between two cannot be seen.
            if let Ok(stored) = parse(&bytes[..length], 1000) {
                assert!(
                    file.ends_with("mat") && whole.starts_with(&shown(stored)),
                    "{file} {length}"
                );
            }
        }
    }
}

#[test]
fn checksums_are_compared() {
    let mut npz = bytes("zip64.npz");
    npz[300] ^= 1;
    refused(&npz, "checksum");
    // The last byte of a compressed variable belongs to its checksum.
    let mut mat = bytes("scipy-compressed.mat");
    let end = (128..=mat.len()).find(|&end| parse(&mat[..end], 1000).is_ok()).unwrap();
    mat[end - 1] ^= 1;
    refused(&mat, "cannot be unpacked");
}

#[test]
fn the_limit_is_exact_and_counts_all_arrays() {
    for file in READABLE {
        let count = |(_, array): &(_, ArrayD<C64>)| {
            array.len().max(array.shape().iter().copied().max().unwrap_or(1)).max(1)
        };
        let numbers = open(file).arrays.iter().map(count).sum();
        assert!(parse(&bytes(file), numbers).is_ok(), "{file}");
        assert!(parse(&bytes(file), numbers - 1).unwrap_err().is_limit, "{file}");
    }
}

#[test]
fn a_huge_shape_is_refused_before_its_numbers_are_read() {
    let huge = big_endian(&[&[6, 8, 6, 0, 5, 8, 1 << 30, 1 << 30, 0x1_0001, 0x4800_0000]]);
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&huge[128..]).unwrap();
    let packed = packer.finish().unwrap();
    let tag = [15, packed.len() as u32].map(u32::to_be_bytes).concat();
    let npy =
        replaced(&bytes("c16.npy"), "(2, 3, 4), }              ", "(4294967296, 4294967296),}");
    let text = b"# name: H\n# type: diagonal matrix\n# rows: 1\n# columns: 9999999999\n1\n";
    for file in [&huge[..], &[&huge[..128], &tag, &packed].concat(), &npy, text] {
        assert!(refused(file, "more than 1000 numbers").is_limit);
    }
    let many = "# name: b\n# type: bool\n1\n".repeat(limits::ARRAY_VARIABLES + 1);
    assert!(refused(many.as_bytes(), "10000 variables").is_limit);
}

#[test]
fn only_ordinary_files_within_the_limit_are_opened() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(limits::ARRAY_BYTES + 1).unwrap();
    assert!(read(file.path()).unwrap_err().is_limit);
    #[cfg(unix)]
    assert!(read(Path::new("/dev/zero")).unwrap_err().message.contains("device"));
}

#[test]
fn the_digest_is_that_of_sha256sum() {
    assert_eq!(
        open("c16.npy").digest,
        "767da08f4a4243dced49b2eb59ccd231dcfcea8d5b10a9a512ee196face6c239"
    );
}

proptest! {
    #![proptest_config(crate::files::seeded_cases())]

    #[test]
    fn a_mutated_file_gives_arrays_or_a_hint(
        file in select(&READABLE[..]),
        edits in prop::collection::vec(
            (any::<Index>(), prop_oneof![any::<u8>(), select(&b"\0\x01\xFF09\n #"[..])], 0..6),
            1..4,
        ),
    ) {
        let mut bytes = bytes(file);
        for (place, byte, edit) in edits {
            let at = place.index(bytes.len());
            match edit {
                0 => bytes.insert(at, byte),
                1 => drop(bytes.remove(at)),
                _ => bytes[at] = byte,
            }
        }
        crate::internals::check_arrays(&bytes);
    }
}
