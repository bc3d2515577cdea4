//! How wide LaTeX will set a text in IEEEtran's `\footnotesize`, which is Times at 8 points, and where
//! it may break it. A width may be overestimated, but never underestimated.

use super::escape::{BREAK, is_text, math};
use crate::report::text::one_line;

pub(super) const EM: f64 = 8.0;
/// A longer word may be broken. Two such words fit a column side by side.
pub(super) const LONGEST_WORD: f64 = 13.0 * EM;

/// The widths of ASCII from the space on, in thousandths of an em, from Adobe's `ptmr8a.afm`.
#[rustfmt::skip]
const TIMES: [u16; 95] = [
    250, 333, 408, 500, 500, 833, 778, 333, 333, 333, 500, 564, 250, 333, 250, 278,
    500, 500, 500, 500, 500, 500, 500, 500, 500, 500, 278, 278, 564, 564, 564, 444,
    921, 722, 667, 667, 722, 611, 556, 722, 722, 333, 389, 722, 611, 889, 722, 722,
    556, 722, 667, 556, 611, 722, 722, 944, 722, 722, 611, 333, 278, 333, 469, 500,
    333, 444, 500, 444, 500, 444, 333, 500, 500, 278, 278, 500, 278, 778, 500, 500,
    500, 500, 333, 389, 278, 500, 500, 722, 500, 500, 444, 480, 200, 480, 541,
];

/// A character's width in ems. Symbols come from Computer Modern, and get the width of the widest of their kind.
fn advance(character: char) -> f64 {
    match character {
        BREAK => 0.0,
        // IEEEtran widens the font's own space.
        ' ' | '\u{A0}' | '\u{2009}' | '\u{202F}' => 0.35,
        '|' | '·' => 0.3,
        // TeX widens the space after these marks, and their width includes that.
        ':' | '?' | '!' => 0.51,
        '"' | '\\' | '{' | '}' | '†' | '‡' | '–' | '‘' | '’' | '“' | '”' | '§' | '¶' => {
            0.6
        }
        '°' | 'λ' => 0.62,
        'α'..='ω' => 0.74,
        '<' | '>' | '±' | '−' | '×' | '≤' | '≥' => 0.83,
        ' '..='~' => f64::from(TIMES[character as usize - 32]) / 1000.0,
        '—' | '…' => 1.3,
        _ if math(character).is_some() || is_text(character) => 1.07,
        // Any other character is written as its code, such as "[U+1D400]".
        _ => 5.7,
    }
}

pub(super) fn width(text: &str) -> f64 {
    let wider_spaces = text.matches(". ").count() as f64 * 0.06;
    EM * (text.trim_end_matches(' ').chars().map(advance).sum::<f64>() + wider_spaces)
}

/// A text in pieces that stay whole. Each ends in the space or the `BREAK` that follows it.
pub(super) struct Words(Vec<String>);

impl Words {
    pub fn new(text: &str) -> Self {
        // A value stays with its interval, and a name with its equals sign.
        let tied = one_line(text).replace(" ± ", "\u{A0}±\u{A0}").replace(" = ", "\u{A0}= ");
        let mut pieces = Vec::new();
        for word in tied.trim_matches(' ').split_inclusive(' ') {
            if width(word) <= LONGEST_WORD {
                pieces.push(word.to_owned());
                continue;
            }
            let mut piece = String::new();
            for character in word.chars() {
                let is_joint = piece.ends_with(['_', '/', '-', ',']);
                let is_full = width(&piece) + EM * advance(character) > LONGEST_WORD;
                if character != ' ' && (is_joint || is_full) {
                    pieces.push(format!("{}{BREAK}", std::mem::take(&mut piece)));
                }
                piece.push(character);
            }
            pieces.push(piece);
        }
        Self(pieces)
    }

    pub fn text(&self) -> String {
        self.0.concat()
    }

    pub fn width(&self) -> f64 {
        width(&self.text())
    }

    pub fn widest(&self) -> f64 {
        self.0.iter().map(|piece| width(piece)).fold(0.0, f64::max)
    }

    /// Wraps the text to `room`. There is at least one line, and the lines joined together are the text.
    pub fn lines(&self, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for piece in &self.0 {
            match lines.last_mut() {
                Some(line) if width(&format!("{line}{piece}")) <= room + 1e-6 => *line += piece,
                _ => lines.push(piece.clone()),
            }
        }
        lines.resize(lines.len().max(1), String::new());
        lines
    }

    /// The least width at which the text takes at most `most` lines, or `limit` if that is less.
    pub fn width_on(&self, most: usize, limit: f64) -> f64 {
        let least = self.widest().max(self.width() / most as f64 - EM);
        let mut rooms = (0..).map(|step| least + f64::from(step)).take_while(|&room| room < limit);
        let room = rooms.find(|&room| self.lines(room).len() <= most).unwrap_or(limit);
        self.lines(room).iter().map(|line| width(line)).fold(0.0, f64::max)
    }
}
