//! Text as editors, spreadsheets and shells save it.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::{FileError, code_page};

const SAVE_AS_TEXT: &str = "save it as plain text in UTF-8, or as CSV if it is a table";

/// The first bytes of formats that get mistaken for text.
const SIGNATURES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a spreadsheet, a word-processor document or a zip archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel spreadsheet or a Word document"),
    (b"{\\rtf", "rich text (RTF)"),
    (b"%PDF-", "a PDF document"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"MATLAB 5.0 MAT", "a MATLAB data file"),
];

/// Reads and [`decode`]s an ordinary file of at most `max_bytes`.
pub(crate) fn read(path: &Path, max_bytes: u64) -> Result<String, FileError> {
    decode(&bytes(path, max_bytes)?)
}

/// As [`read`], for a file whose words are shown: with a warning if its encoding is not certain.
pub(crate) fn read_with_doubt(path: &Path, max_bytes: u64) -> Result<Doubted, FileError> {
    decode_with_doubt(&bytes(path, max_bytes)?)
}

/// Text, and a warning if its encoding is a guess.
type Doubted = (String, Option<FileError>);

/// The size of an ordinary file of at most `max_bytes`.
pub(super) fn length(path: &Path, max_bytes: u64) -> Result<u64, FileError> {
    // Asked before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if metadata.is_dir() {
        return Err(FileError::new("this is a folder, not a file"));
    }
    if !metadata.is_file() {
        return Err(FileError::new("this is a pipe or a device, not an ordinary file")
            .hint("save its content to a file first"));
    }
    if metadata.len() > max_bytes { Err(too_large(max_bytes)) } else { Ok(metadata.len()) }
}

fn too_large(max_bytes: u64) -> FileError {
    FileError::new(format!("the file is larger than the limit of {}", size(max_bytes))).limit()
}

/// The content of an ordinary file of at most `max_bytes`.
pub(super) fn bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    length(path, max_bytes)?;
    // A file that is still growing can be longer than its metadata said.
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    if bytes.len() as u64 > max_bytes {
        return Err(too_large(max_bytes));
    }
    Ok(bytes)
}

/// The first 64 KiB of an ordinary file.
pub(super) fn head(path: &Path) -> Result<Vec<u8>, FileError> {
    length(path, u64::MAX)?;
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(1 << 16).read_to_end(&mut head))
        .map_err(unreadable)?;
    Ok(head)
}

pub(super) fn unreadable(error: io::Error) -> FileError {
    match error.kind() {
        io::ErrorKind::NotFound => FileError::new("there is no such file"),
        _ => FileError::new(format!("the file cannot be read: {error}")),
    }
}

fn size(bytes: u64) -> String {
    [(1 << 30, "GiB"), (1_000_000_000, "GB"), (1 << 20, "MiB"), (1_000_000, "MB"), (1 << 10, "KiB")]
        .into_iter()
        .find(|&(unit, _)| bytes >= unit && bytes.is_multiple_of(unit))
        .map_or_else(|| format!("{bytes} bytes"), |(unit, name)| format!("{} {name}", bytes / unit))
}

/// Decodes UTF-8, UTF-16, UTF-32 or a Windows code page to text whose lines end in `\n`.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, FileError> {
    Ok(decode_with_doubt(bytes)?.0)
}

fn decode_with_doubt(bytes: &[u8]) -> Result<Doubted, FileError> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(FileError::new(format!("this is {kind}, not plain text")).hint(SAVE_AS_TEXT));
    }
    let (text, doubt) = characters(bytes)?;
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches(['\0', '\x1A']);
    // `\r\r\n` is what a CSV writer's `\r\n` becomes in a text-mode file on Windows.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    match text.char_indices().find(|&(_, c)| c.is_ascii_control() && !c.is_whitespace()) {
        None => Ok((text, doubt)),
        Some((at, c)) => {
            let line = text[..at].matches('\n').count() + 1;
            let message = format!(
                "this looks like a binary file: it holds the control character {:#04x}",
                c as u32
            );
            Err(FileError::at(line, message).hint(SAVE_AS_TEXT))
        }
    }
}

fn characters(bytes: &[u8]) -> Result<Doubted, FileError> {
    let strictly = |encoding: &'static Encoding, bytes| {
        encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
    };
    let (name, text) = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => ("UTF-32", utf32(rest, u32::from_le_bytes)),
        [0, 0, 0xFE, 0xFF, rest @ ..] => ("UTF-32", utf32(rest, u32::from_be_bytes)),
        _ => match Encoding::for_bom(bytes)
            .map(|(encoding, _)| encoding)
            .or_else(|| unmarked_utf16(bytes))
        {
            Some(encoding) => (encoding.name(), strictly(encoding, bytes)),
            None => return Ok(code_page::decode(bytes)),
        },
    };
    text.map(|text| (text, None)).ok_or_else(|| {
        FileError::new(format!(
            "the file starts as {name} text, but is damaged, cut short or binary"
        ))
        .hint(SAVE_AS_TEXT)
    })
}

fn utf32(bytes: &[u8], word: fn([u8; 4]) -> u32) -> Option<String> {
    let (words, []) = bytes.as_chunks() else { return None };
    words.iter().map(|&bytes| char::from_u32(word(bytes))).collect()
}

/// In UTF-16 every ASCII character has a zero byte, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (mut pairs, mut little, mut big) = (0_usize, 0, 0);
    for pair in bytes.as_chunks().0.iter().filter(|&&pair| pair != [0, 0]) {
        pairs += 1;
        little += usize::from(pair[1] == 0);
        big += usize::from(pair[0] == 0);
    }
    [(UTF_16LE, little, big), (UTF_16BE, big, little)]
        .into_iter()
        .find(|&(_, these, others)| these > 1 && these > pairs / 4 && these / 2 >= others)
        .map(|(encoding, ..)| encoding)
}

/// The stand-in of a character pasted from a PDF or a word processor; `None` for an invisible one.
///
/// Stand-ins are ASCII, except that each mu becomes the micro sign and each lambda the Greek letter.
pub(crate) fn plain(c: char) -> Option<char> {
    Some(match c {
        '\u{AD}'
        | '\u{200B}'..='\u{200F}'
        | '\u{202A}'..='\u{202E}'
        | '\u{2060}'..='\u{2069}'
        | '\u{FEFF}' => {
            return None;
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{2D7}' | '\u{FE58}' | '\u{FE63}' => '-',
        '×' | '·' | '∗' | '⋅' | '∙' | '✕' | '⨯' => '*',
        '\u{2044}' | '\u{2215}' | '÷' => '/',
        '\u{2018}'..='\u{201B}' => '\'',
        '\u{201C}'..='\u{201F}' => '"',
        '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' | '\u{205F}' | '\u{3000}' => ' ',
        '\u{FF01}'..='\u{FF5E}' => char::from((c as u32 - 0xFEE0) as u8),
        '\u{3BC}' | '\u{1D707}' => '\u{B5}',
        '\u{1D6CC}' | '\u{1D706}' | '\u{1D740}' => 'λ',
        _ => c,
    })
}

/// Applies [`plain`] to a whole text.
pub(super) fn all_plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.chars().filter_map(plain).collect() }
}

#[cfg(test)]
mod tests {
    use encoding_rs::WINDOWS_1252;
    use proptest::prelude::*;

    use super::*;

    const CLEAN: &str = "gap = 5 µm × 2 # “near”\nx\ty\n";

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for (end, tail) in [("\n", ""), ("\r\n", "\x1A"), ("\r", "\0\0\0"), ("\r\r\n", "")] {
            let text = CLEAN.replace('\n', end) + tail;
            let marked = format!("\u{FEFF}{text}");
            let mut files = vec![WINDOWS_1252.encode(&text).0.into_owned()];
            for text in [&text, &marked] {
                files.push(text.clone().into_bytes());
                files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            }
            files.push(marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
            files.push(marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
            for bytes in files {
                assert_eq!(decode(&bytes).as_deref(), Ok(CLEAN), "{bytes:?}");
            }
        }
    }

    #[test]
    fn a_stray_byte_does_not_garble_the_rest() {
        assert_eq!(decode(b"\xCE\xBB # caf\xE9").unwrap(), "λ # café");
        assert_eq!(decode(b"2\xA0\xD7\xA03").unwrap(), "2\u{A0}×\u{A0}3");
    }

    #[test]
    fn a_lone_lambda_or_omega_tells_the_greek_code_page() {
        for text in [
            "z = 0.5λ, ports = 1",
            "{z = 2λ}",
            "pitch = λ/2 # πλάτος",
            "reference = 50Ω",
            "x (λ);y (λ)",
        ] {
            assert_eq!(decode(&encoding_rs::WINDOWS_1253.encode(text).0).unwrap(), text);
        }
        assert_eq!(decode(b"# Zo\xEB, No\xEBl").unwrap(), "# Zoë, Noël");
    }

    #[test]
    fn what_is_not_text_is_named() {
        let cases: [(&[u8], &str); 6] = [
            (b"PK\x03\x04\x14\0", "spreadsheet"),
            (b"\xD0\xCF\x11\xE0\xA1\xB1", "Excel"),
            (b"{\\rtf1\\ansi x,y}", "RTF"),
            (b"\x7FELF\x02\x01\x01\0\0\0\x03", "binary"),
            (b"\xFF\xFEx\0y", "UTF-16LE"),
            (b"\xEF\xBB\xBF5 \xB5m", "UTF-8"),
        ];
        for (bytes, kind) in cases {
            let error = decode(bytes).unwrap_err();
            assert!(error.message.contains(kind), "{error}");
        }
    }

    #[test]
    fn the_size_limit_is_exact_and_named() {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, [b'a'; 2048]).unwrap();
        assert_eq!(read(file.path(), 2048).unwrap().len(), 2048);
        assert!(read(file.path(), 2047).unwrap_err().message.contains("limit of 2047 bytes"));
        assert!(read(file.path(), 1024).unwrap_err().message.contains("limit of 1 KiB"));
    }

    #[test]
    fn only_ordinary_files_are_opened() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |path: &Path| read(path, 100).unwrap_err().message;
        assert!(refusal(folder.path()).contains("folder"));
        assert!(refusal(&folder.path().join("absent")).contains("no such file"));
        #[cfg(unix)]
        assert!(refusal(Path::new("/dev/zero")).contains("device"));
    }

    #[test]
    fn pasted_characters_become_plain_and_others_stay() {
        let pasted = "−1\u{A0}×\u{2009}２，“a\u{AD}\u{200B}b” ‘é’ 3·𝜆 \u{3BC}m";
        assert_eq!(
            pasted.chars().filter_map(plain).collect::<String>(),
            "-1 * 2,\"ab\" 'é' 3*λ \u{B5}m"
        );
    }

    proptest! {
        #![proptest_config(crate::files::seeded_cases())]

        #[test]
        fn any_bytes_give_clean_text_or_an_error(
            mark in prop::sample::select(vec![&b""[..], b"\xFF\xFE", b"\xFE\xFF", b"\xEF\xBB\xBF", b"\xFF\xFE\0\0"]),
            rest in prop::collection::vec(prop_oneof![any::<u8>(), Just(0), Just(b'\r'), Just(b'a')], 0..24),
        ) {
            if let Ok(text) = decode(&[mark, &rest].concat()) {
                prop_assert!(!text.contains(['\r', '\0']));
            }
        }
    }
}
