//! One pass over a study's text before it is parsed: pasted characters, and the depth of brackets.

use crate::files::text::plain;

pub(super) struct Scanned {
    /// With plain characters in the code. Strings and comments stay as they were written.
    pub text: String,
    /// The first bracket that is nested too deeply.
    pub too_deep: Option<usize>,
    /// The start of each line that begins outside brackets and strings, and how many braces are open there.
    pub lines: Vec<(usize, usize)>,
}

pub(super) fn scan(written: &str) -> Scanned {
    let mut scanned =
        Scanned { text: String::with_capacity(written.len()), too_deep: None, lines: vec![(0, 0)] };
    let (mut brackets, mut braces) = (0usize, 0usize);
    let mut rest = written;
    while let Some(c) = rest.chars().next() {
        if let Some(length) = verbatim_length(rest) {
            let (kept, after) = rest.split_at(length);
            scanned.text += kept;
            rest = after;
            continue;
        }
        rest = &rest[c.len_utf8()..];
        let Some(c) = plain_code(c) else { continue };
        match c {
            '(' | '[' => brackets += 1,
            ')' | ']' => brackets = brackets.saturating_sub(1),
            '{' => braces += 1,
            '}' => braces = braces.saturating_sub(1),
            '\n' if brackets == 0 => scanned.lines.push((scanned.text.len() + 1, braces)),
            _ => {}
        }
        if brackets > crate::limits::NESTING {
            scanned.too_deep.get_or_insert(scanned.text.len());
        }
        scanned.text.push(c);
    }
    if !scanned.text.ends_with('\n') {
        scanned.text.push('\n');
    }
    scanned
}

fn plain_code(c: char) -> Option<char> {
    match c {
        // The italic and bold letters of mathematical fonts, and the ohm sign.
        '\u{1D6CC}' | '\u{1D706}' | '\u{1D740}' => Some('λ'),
        '\u{1D70B}' => Some('π'),
        '\u{2126}' => Some('Ω'),
        // A quote that opens no string must not turn into one that does.
        _ if plain(c) == Some('"') => Some(c),
        _ => plain(c),
    }
}

/// The length of the comment or string that `text` starts with. It mirrors the grammar's `string`.
fn verbatim_length(text: &str) -> Option<usize> {
    let line = || text.find('\n').unwrap_or(text.len());
    if text.starts_with('#') {
        return Some(line());
    }
    if let Some(end) = text.strip_prefix("\"\"\"").and_then(|inside| inside.find("\"\"\"")) {
        return Some(end + 6);
    }
    let closers: &[char] = match text.chars().next()? {
        '"' => &['"'],
        '“' | '„' => &['”', '“'],
        _ => return None,
    };
    let mut escaped = false;
    for (at, c) in text.char_indices().skip(1) {
        if c == '\n' {
            return Some(at);
        }
        if closers.contains(&c) && !escaped {
            return Some(at + c.len_utf8());
        }
        escaped = c == '\\' && !escaped && closers == ['"'];
    }
    Some(text.len())
}
