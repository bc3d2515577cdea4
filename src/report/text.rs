//! The embedded fonts, and measuring and wrapping text in them. Lengths are in points.

use std::sync::LazyLock;

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};

/// The proportional faces are DejaVu Sans Condensed. It is a little wider than Arial and Helvetica,
/// so a figure laid out in it also fits where a viewer falls back on those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Face {
    Regular,
    Bold,
    Mono,
}

struct Loaded {
    name: &'static str,
    data: &'static [u8],
    tables: ttf_parser::Face<'static>,
}

static FACES: LazyLock<[Loaded; 3]> = LazyLock::new(|| {
    [
        ("sfm regular", dejavu::sans_condensed::regular()),
        ("sfm bold", dejavu::sans_condensed::bold()),
        ("sfm mono", dejavu::sans_mono::regular()),
    ]
    .map(|(name, data)| {
        assert!(register_font(name, FontStyle::Normal, data).is_ok(), "the embedded font is valid");
        let tables = ttf_parser::Face::parse(data, 0).expect("the embedded font is valid");
        Loaded { name, data, tables }
    })
});

impl Face {
    pub const ALL: [Self; 3] = [Self::Regular, Self::Bold, Self::Mono];

    pub fn data(self) -> &'static [u8] {
        FACES[self as usize].data
    }

    pub fn at(self, size: f64) -> Font {
        Font { face: self, size }
    }

    fn has(self, character: char) -> bool {
        FACES[self as usize].tables.glyph_index(character).is_some()
    }

    /// The text with U+FFFD for each character that this face lacks.
    pub fn drawable(self, text: &str) -> String {
        let known = |c| if c == '\n' || self.has(c) { c } else { char::REPLACEMENT_CHARACTER };
        text.chars().map(known).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Font {
    pub face: Face,
    pub size: f64,
}

impl Font {
    pub fn width(self, text: &str) -> f64 {
        let Loaded { name, tables, .. } = &FACES[self.face as usize];
        let text = one_line(text);
        // plotters scales a font by its line height, so this measures in the font's own units.
        let font = FontDesc::new(FontFamily::Name(name), tables.height().into(), FontStyle::Normal);
        let (units, _) = font.box_size(&text).expect("the font is registered");
        // A browser finds the missing characters elsewhere, and most of them are a full em wide.
        let missing = text.chars().filter(|&c| !self.face.has(c)).count();
        self.size * (f64::from(units) / f64::from(tables.units_per_em()) + 0.5 * missing as f64)
    }

    pub fn widest<T: AsRef<str>>(self, texts: impl IntoIterator<Item = T>) -> f64 {
        texts.into_iter().map(|text| self.width(text.as_ref())).fold(0.0, f64::max)
    }

    /// Breaks the text at spaces, and inside a word only if it is wider than a line.
    /// There is always at least one line.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        self.wrap_after(0.0, text, width)
    }

    /// Like [`wrap`](Self::wrap), where a length `lead` of the first line is already taken.
    pub fn wrap_after(self, lead: f64, text: &str, width: f64) -> Vec<String> {
        let fits = |line: &str, done: &[String]| {
            self.width(line) + if done.is_empty() { lead } else { 0.0 } <= width + 1e-6
        };
        let mut lines = Vec::new();
        let mut line = String::new();
        for word in one_line(text).split(' ').filter(|word| !word.is_empty()) {
            if !line.is_empty() {
                let longer = format!("{line} {word}");
                if fits(&longer, &lines) {
                    line = longer;
                    continue;
                }
                lines.push(std::mem::take(&mut line));
            }
            if fits(word, &lines) {
                line = word.into();
                continue;
            }
            for character in word.chars() {
                line.push(character);
                if line.len() > character.len_utf8() && !fits(&line, &lines) {
                    line.pop();
                    lines.push(std::mem::replace(&mut line, character.into()));
                }
            }
        }
        lines.push(line);
        lines
    }

    /// Like [`wrap`](Self::wrap), but with at most `most` lines. The last is shortened to hold the end of the text.
    pub fn wrap_within(self, text: &str, width: f64, most: usize) -> Vec<String> {
        let mut lines = self.wrap(text, width);
        if lines.len() > most {
            let rest = lines.split_off(most - 1).join(" ");
            lines.push(self.shorten(&rest, width));
        }
        lines
    }

    /// Shortens a text to `width` by cutting out its middle, since related long names tend to differ at an end.
    pub fn shorten(self, text: &str, width: f64) -> String {
        if self.width(text) <= width + 1e-6 {
            return text.into();
        }
        let characters: Vec<char> = text.chars().collect();
        let keeping = |count: usize| -> String {
            let (head, tail) = (count.div_ceil(2), characters.len() - count / 2);
            characters[..head].iter().chain(&['…']).chain(&characters[tail..]).collect()
        };
        let fitting = (1..characters.len()).map(keeping).take_while(|cut| self.width(cut) <= width);
        fitting.last().unwrap_or_else(|| "…".into())
    }
}

/// The text with spaces for tabs and line ends, and U+FFFD for what XML or a font cannot hold.
pub(super) fn one_line(text: &str) -> String {
    let printable = |character| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{FFFE}' | '\u{FFFF}' => char::REPLACEMENT_CHARACTER,
        other if other.is_control() => char::REPLACEMENT_CHARACTER,
        other => other,
    };
    text.chars().map(printable).collect()
}

/// The lines of a listing, with a tab stop every four columns.
pub(super) fn listing_lines(text: &str) -> Vec<String> {
    let expand = |line: &str| {
        let mut pieces = line.split('\t');
        let mut expanded = one_line(pieces.next().unwrap_or_default());
        for piece in pieces {
            expanded += &" ".repeat(4 - expanded.chars().count() % 4);
            expanded += &one_line(piece);
        }
        expanded
    };
    text.lines().map(expand).collect()
}

/// Splits "12.77 ± 0.41 †" into the value and its footnote marks, which hang in the margin of a
/// column so that the digits stay aligned.
pub(super) fn split_marks(cell: &str) -> (&str, &str) {
    let value = cell.trim_end_matches(['†', '‡', '§', '¶', '*', ' ']);
    let marks = cell[value.len()..].trim();
    if value.is_empty() || marks.chars().count() > 3 { (cell, "") } else { (value, marks) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_agree_with_the_fonts_own_advances() {
        let tables = ttf_parser::Face::parse(Face::Regular.data(), 0).unwrap();
        let advance = tables.glyph_hor_advance(tables.glyph_index('0').unwrap()).unwrap();
        let expected = 5.0 * 8.0 * f64::from(advance) / f64::from(tables.units_per_em());
        assert!((Face::Regular.at(8.0).width("00000") - expected).abs() < 0.01);
    }

    #[test]
    fn wrapping_keeps_every_character_within_the_width() {
        let font = Face::Regular.at(10.0);
        let text = format!("a few short words {} and 漢字 after", "λong".repeat(30));
        let lines = font.wrap(&text, 70.0);
        assert!(font.widest(&lines) <= 70.0);
        assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
    }

    #[test]
    fn shortening_keeps_both_ends() {
        let font = Face::Regular.at(8.0);
        let short = font.shorten("scheme with a very long name, variant 7", 60.0);
        assert!(short.starts_with("sch") && short.ends_with("t 7") && font.width(&short) <= 60.0);
    }

    #[test]
    fn tabs_reach_the_next_stop_and_controls_become_visible() {
        assert_eq!(listing_lines("\ta\tb\r\nλλ\tc\0"), ["    a   b", "λλ  c\u{FFFD}"]);
    }

    #[test]
    fn marks_are_split_only_from_a_value() {
        assert_eq!(split_marks("1.5 ± 0.2 †‡"), ("1.5 ± 0.2", "†‡"));
        assert_eq!(split_marks("†"), ("†", ""));
    }
}
