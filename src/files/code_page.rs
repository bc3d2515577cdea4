//! Text that does not say which Windows code page it was saved in.
//!
//! Each code page is judged by how much of its reading people would hardly write. chardetng alone
//! will not do: it is made for prose, and a study may hold nothing but one λ or one µ.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252, WINDOWS_1253};

use super::{FileError, quoted};

/// The most bytes that are judged.
const SAMPLE_BYTES: usize = 1 << 14;
/// With this many ideographs or syllables, chardetng's guess is reliable.
const ENOUGH: usize = 12;
const WESTERN: &str = "Windows-1252 (Western)";

/// A code page with two bytes to a character.
struct Page {
    encoding: &'static Encoding,
    name: &'static str,
    /// Whether two bytes are punctuation, Greek, or in the page's own tier of frequent characters.
    is_common: fn(u8, u8) -> bool,
}

/// As the WHATWG Encoding Standard defines them, GBK reads GB18030 too and EUC-KR reads CP949.
static PAGES: [Page; 4] = [
    Page {
        encoding: GBK,
        name: "GBK (Simplified Chinese)",
        is_common: |a, b| matches!((a, b), (0xA1..=0xA3 | 0xB0..=0xD7, 0xA1..) | (0xA6, 0xA1..=0xD8)),
    },
    Page {
        encoding: EUC_KR,
        name: "EUC-KR (Korean)",
        is_common: |a, b| matches!((a, b), (0xA1..=0xA3 | 0xA5 | 0xA7 | 0xB0..=0xC8, 0xA1..)),
    },
    Page {
        encoding: BIG5,
        name: "Big5 (Traditional Chinese)",
        is_common: |a, b| matches!((a, b), (0xA1..=0xC5, _) | (0xC6, ..=0x7E)),
    },
    Page {
        encoding: SHIFT_JIS,
        name: "Shift_JIS (Japanese)",
        is_common: |a, _| matches!(a, 0x81..=0x83 | 0x87..=0x98),
    },
];

/// What one page makes of a sample.
struct Candidate {
    page: &'static Page,
    /// How many of its characters are not common.
    rare: usize,
    /// How many are signs of the language, such as λ, with ASCII on both sides.
    signs: usize,
    /// How many others are not ASCII.
    others: usize,
    /// Whether two of its characters stand side by side, or one makes up a string.
    has_word: bool,
}

impl Page {
    fn decode(&self, bytes: &[u8]) -> Option<String> {
        self.encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
    }

    fn read(&'static self, sample: &[u8]) -> Option<Candidate> {
        let text = self.decode(sample)?;
        let (mut rare, mut rest) = (0, sample.iter().copied());
        while let Some(first) = rest.find(|byte| !byte.is_ascii()) {
            let is_half_width = self.encoding == SHIFT_JIS && matches!(first, 0x80 | 0xA0..=0xDF);
            rare += usize::from(is_half_width || !(self.is_common)(first, rest.next()?));
        }
        let runs = || text.split(|c: char| c.is_ascii()).map(|run| run.chars().collect::<Vec<_>>());
        let signs =
            runs().filter(|run| matches!(run[..], [c] if "λμπΩ°×−“”（），".contains(c))).count();
        let others = runs().map(|run| run.len()).sum::<usize>() - signs;
        // Not "µm" and "°C", which are such strings in Big5.
        let is_string = |bytes: &[u8]| {
            matches!(bytes, [b'"', 0x80..=0xAF | 0xB1..=0xB4 | 0xB6..=0xFF, _, b'"'])
        };
        let has_word = runs().any(|run| run.len() > 1) || sample.windows(4).any(is_string);
        Some(Candidate { page: self, rare, signs, others, has_word })
    }
}

/// The text of bytes with no byte-order mark, and a warning if they may well mean another.
pub(super) fn decode(bytes: &[u8]) -> (String, Option<FileError>) {
    let sample = sample(bytes);
    let candidates = || PAGES.iter().filter_map(|page| page.read(&sample));
    if let Ok(text) = str::from_utf8(bytes) {
        let is_chance = is_strange(text) && candidates().any(|other| other.rare == 0);
        return (text.into(), is_chance.then(|| doubt(text, "UTF-8")));
    }
    let is_mixed = has_utf8(bytes);
    if !is_mixed && sample.windows(3).any(is_greek_unit) {
        let text = WINDOWS_1253.decode_without_bom_handling(bytes).0.into_owned();
        let is_sure = text.chars().all(|c| c.is_ascii() || "λπΩμµ°".contains(c));
        let doubt = (!is_sure).then(|| doubt(&text, "Windows-1253 (Greek)"));
        return (text, doubt);
    }
    let odd = western_oddities(&sample, is_mixed);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);

    // Every Windows code page of one byte has µ at 0xB5, so this unit is read right in any of them.
    let has_micron = sample
        .windows(4)
        .any(|bytes| matches!(bytes, [..=b'?' | b'[' | b'_', 0xB5, b'm', ..=b'?' | b']']));
    let mut candidates: Vec<Candidate> = candidates().filter(|_| !has_micron).collect();
    let rank = |candidate: &Candidate| (candidate.rare, usize::MAX - candidate.signs);
    candidates.sort_by_key(|candidate| (rank(candidate), candidate.page.encoding != guess));
    let mut better = candidates.iter().filter(|candidate| candidate.rare < odd);
    if let Some((best, text)) = better.find_map(|best| Some((best, best.page.decode(bytes)?))) {
        let has_rival = better.any(|other| rank(other) == rank(best));
        let is_clear = best.others >= ENOUGH || (best.rare == 0 && best.others > 2 && !has_rival);
        let is_sure = (is_clear && best.page.encoding == guess) || (best.others == 0 && !has_rival);
        let doubt = (!is_sure).then(|| doubt(&text, best.page.name));
        return (text, doubt);
    }
    let text = western(bytes, is_mixed, |text| text.into());
    let is_sure = odd == 0 && !candidates.iter().any(|other| other.rare == 0 && other.has_word);
    let doubt = (!is_sure).then(|| doubt(&text, WESTERN));
    (text, doubt)
}

/// Whether the middle byte is a lone λ, or an Ω after a number, in the Greek code page. In the Western one it would
/// be a lone `ë` or `Ù`, and no page of two bytes has a second byte below `0`.
fn is_greek_unit(bytes: &[u8]) -> bool {
    matches!(
        bytes,
        [..=b'?' | b'[', 0xEB, ..b'0' | b';']
            | [b'0'..=b'9', 0xEB | 0xD9, ..b'0' | b';' | b']' | b'}']
            | [b' ' | b'(', 0xD9, b',' | b')' | b'\n']
    )
}

/// The first lines that are not ASCII. No code page has a line end within a character.
fn sample(bytes: &[u8]) -> Vec<u8> {
    let mut sample = Vec::new();
    for line in bytes.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_ascii()) {
        if sample.len() > SAMPLE_BYTES {
            break;
        }
        sample.extend(line.iter().chain(b"\n"));
    }
    sample
}

fn doubt(text: &str, name: &str) -> FileError {
    let (before, rest) = text.split_at(text.find(|c: char| !c.is_ascii()).unwrap_or(0));
    let start = before.rfind(['\r', '\n', ' ', '"']).map_or(0, |at| at + 1);
    let end = before.len() + rest.find(['\r', '\n', '"']).unwrap_or(rest.len());
    let message = format!(
        "the file's encoding is not certain; as {name}, this line has {}",
        quoted(&text[start..end])
    );
    FileError::at(before.matches('\n').count() + 1, message)
        .hint("save the file as \"UTF-8 with BOM\", which leaves no doubt")
}

/// A short Chinese or Korean word can be valid UTF-8 by chance: 系统 in GBK is `ϵͳ`.
fn is_strange(text: &str) -> bool {
    // Phonetic letters, marks, and letters that few alphabets have.
    let is_rare = |c| {
        matches!(u32::from(c), 0x1B1..=0x217 | 0x21C..=0x2AF | 0x32A..=0x383)
            || matches!(u32::from(c), 0x3D6..=0x3F0 | 0x3F6..=0x3FF | 0x460..=0x48F | 0x4FA..=0x5CF)
    };
    let has =
        |run: &str, range: std::ops::RangeInclusive<char>| run.contains(|c| range.contains(&c));
    // A modifier or a sign such as ¼ hardly touches another letter with an accent.
    let is_jumble = |run: &str| {
        (run.len() > 2 && has(run, '\u{2B0}'..='\u{2FF}'))
            || (has(run, 'Ā'..='ſ') && run.contains(|c| "¢£¤¥¦§¨ª¬¯µ¶¸¹¼½¾".contains(c)))
    };
    let mut runs = text.split(|c: char| c.is_ascii());
    !text.is_ascii()
        && text.chars().all(|c| c.len_utf8() <= 2)
        && runs.any(|run| run.contains(is_rare) || is_jumble(run))
}

/// Whether this is UTF-8 with some pieces of Windows-1252 pasted in.
fn has_utf8(bytes: &[u8]) -> bool {
    // Windows-1252 can be valid UTF-8 by chance, but hardly for these characters.
    let is_telling =
        |c| matches!(c, '\u{A0}'..='\u{FF}' | 'λ' | '\u{3BC}' | '\u{2000}'..='\u{22FF}');
    bytes.utf8_chunks().any(|chunk| chunk.valid().contains(is_telling))
}

/// Windows-1252. If the text `is_mixed`, its pieces of UTF-8 go through `utf8`.
fn western(bytes: &[u8], is_mixed: bool, utf8: fn(&str) -> String) -> String {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    if !is_mixed {
        return windows(bytes);
    }
    bytes.utf8_chunks().flat_map(|chunk| [utf8(chunk.valid()), windows(chunk.invalid())]).collect()
}

/// How many characters stand where no Western language would put them.
fn western_oddities(sample: &[u8], is_mixed: bool) -> usize {
    let masked = |text: &str| text.replace(|c: char| !c.is_ascii(), "\u{FFFD}");
    let text: Vec<char> = format!("\n{}", western(sample, is_mixed, masked)).chars().collect();
    let is_plain = |c: &char| c.is_ascii() || *c == '\u{A0}';
    let (mut at, mut odd) = (0, 0);
    for run in text.chunk_by(|a, b| is_plain(a) == is_plain(b)) {
        if !is_plain(&run[0]) && !is_western(text[at - 1], run, text[at + run.len()]) {
            odd += run.len();
        }
        at += run.len();
    }
    odd
}

/// Whether characters that are not ASCII make sense between these two neighbours.
fn is_western(before: char, run: &[char], after: char) -> bool {
    const LONGEST_RUN: usize = 8;
    const OPENING: &str = "“„‘’–—…";
    const CLOSING: &str = "”“’–—…";
    let is_letter = |c: &char| c.is_alphabetic() && !"µªºƒˆ".contains(*c);
    let in_word = before.is_ascii_alphabetic() || after.is_ascii_alphabetic();
    match *run {
        [] => true,
        _ if run.iter().all(|&c| c == '\u{FFFD}') => true,
        // The arms below try both ends of a run, which for a long rule of dashes would never finish.
        _ if run.len() > LONGEST_RUN => {
            let text = String::from_iter(run);
            let core = text
                .trim_start_matches(|c| OPENING.contains(c))
                .trim_end_matches(|c| CLOSING.contains(c));
            let core = Vec::from_iter(core.chars());
            core.len() <= LONGEST_RUN && is_western('a', &core, 'a')
        }
        [c] if c.is_control() || "¤¦¨¯¸ƒˆ˜".contains(c) => false,
        [c] if is_letter(&c) => true,
        [c] => !after.is_ascii_alphabetic() || "µ°×±·÷²³½“”„‘‚’´«»‹–—…•¿¡©®€\u{AD}".contains(c),
        // Quotes and dashes around and between words.
        [first, ref rest @ ..] if OPENING.contains(first) && is_western('a', rest, after) => true,
        [first, c] if "«¿¡".contains(first) && is_letter(&c) => after.is_ascii_alphabetic(),
        [ref rest @ .., last] if CLOSING.contains(last) && is_western(before, rest, 'a') => true,
        [c, '»' | '«' | '®'] if is_letter(&c) => before.is_ascii_alphabetic(),
        _ if run.len() <= 3 && run.iter().all(|&c| "µ°×±·²³¼½¾ÅØ".contains(c)) => true,
        [a, b] if a.is_uppercase() && b.is_lowercase() && !before.is_alphabetic() => {
            after.is_ascii_lowercase()
        }
        // The frequent characters of the other pages start with what is a capital here.
        [a, b] if a.is_uppercase() => {
            let pair = String::from_iter([a, b]);
            in_word
                && "ÇÃ ÇÕ ÉÉ ÄÄ ÖÖ ÄÖ ÖÄ ÑÍ ÑÁ ÑÓ Öß Üß ÞÝ ÞÚ ÓÐ"
                    .split(' ')
                    .any(|known| known == pair)
        }
        _ => in_word && run.len() <= 3 && run.iter().all(|c| is_letter(c) && c.is_lowercase()),
    }
}
