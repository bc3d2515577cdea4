//! Cutting a table into lines and cells.

use super::values::{LengthUnit, Number};
use crate::files::FileError;

/// In the order in which they are tried. A space stands for any run of spaces and tabs.
pub(in crate::files) const SEPARATORS: [char; 5] = [';', ',', '\t', '|', ' '];

/// A line of the file, or several where a quoted cell holds a line break.
#[derive(Clone, Copy)]
pub(in crate::files) struct TableLine<'a> {
    pub(in crate::files) number: usize,
    pub(in crate::files) text: &'a str,
}

/// The lines that are not empty.
#[derive(Default)]
pub(in crate::files) struct TableText<'a> {
    pub(in crate::files) content: Vec<TableLine<'a>>,
    /// The comments above the first line of content, without their `#`.
    pub(in crate::files) comments: Vec<TableLine<'a>>,
    /// From Excel's `sep=;` line.
    pub(in crate::files) separator: Option<char>,
}

impl<'a> TableText<'a> {
    /// Stops after `most` lines of content.
    pub(in crate::files) fn new(mut rest: &'a str, most: usize) -> Result<Self, FileError> {
        let mut lines = Self::default();
        let mut number = 1;
        while !rest.is_empty() && lines.content.len() < most {
            let first = rest.split('\n').next().unwrap_or(rest);
            let mut text = first;
            if let Some(text) = comment(first) {
                if lines.content.is_empty() && lines.comments.len() < most {
                    lines.comments.push(TableLine { number, text });
                }
            } else if let Some(separator) =
                declared_separator(first).filter(|_| lines.content.is_empty())
            {
                lines.separator = Some(separator);
            } else {
                text = record(rest).ok_or_else(|| {
                    FileError::at(number, "a quotation mark is never closed")
                        .hint("close it or remove it")
                })?;
                let is_empty =
                    text.chars().all(|c| c.is_whitespace() || c == '"' || SEPARATORS.contains(&c));
                // A Markdown fence comes along when a table is copied from a page.
                if !is_empty && !text.starts_with("```") {
                    lines.content.push(TableLine { number, text });
                }
            }
            number += 1 + text.matches('\n').count();
            rest = rest.get(text.len() + 1..).unwrap_or("");
        }
        Ok(lines)
    }
}

fn comment(line: &str) -> Option<&str> {
    let text = line.trim_start().strip_prefix(['#', '%'])?;
    // A spreadsheet writes a failed formula as #N/A, #REF! or #NAME?: that is a bad row.
    let word = text.split(SEPARATORS).next().unwrap_or(text);
    let is_failed_formula = matches!(word, "N/A" | "NV")
        || word.len() > 3 && word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    (!is_failed_formula).then_some(text)
}

fn declared_separator(line: &str) -> Option<char> {
    let line = line.trim_matches([' ', '"']);
    let (key, value) = line.split_once('=')?;
    let separator = value.chars().next().filter(|c| c.is_ascii_punctuation() || *c == '\t')?;
    (key.eq_ignore_ascii_case("sep") && value[1..].chars().all(|c| SEPARATORS.contains(&c)))
        .then_some(separator)
}

/// The text up to the first line end outside quotes; `None` if a quote stays open.
fn record(text: &str) -> Option<&str> {
    let (mut is_quoted, mut may_open) = (false, true);
    for (at, c) in text.char_indices() {
        match c {
            '\n' if !is_quoted => return Some(&text[..at]),
            '"' if is_quoted || may_open => (is_quoted, may_open) = (!is_quoted, true),
            _ => may_open = matches!(c, ';' | ',' | '\t' | '|'),
        }
    }
    (!is_quoted).then_some(text)
}

impl TableLine<'_> {
    /// The trimmed cells, without a closing comment or empty cells at the end.
    pub(in crate::files) fn cells(&self, separator: char) -> Vec<String> {
        let mut cells = if separator == ' ' {
            words(&self.text.replace('\t', " "))
        } else {
            fields(self.text, separator)
        };
        let mut numbers = 0;
        for (index, cell) in cells.iter_mut().enumerate() {
            // Only a # that follows the numbers starts a comment, since "port #3" is a name.
            if let Some(before) = cell.split_once('#').map(|(before, _)| before.trim_end()) {
                let stands_alone = before.is_empty() && numbers >= 2 && comment(cell).is_some();
                if stands_alone || Number::parse(before).is_some() {
                    cell.truncate(before.len());
                    cells.truncate(index + 1);
                    break;
                }
            }
            numbers += usize::from(Number::parse(cell).is_some());
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        cells
    }
}

/// Cells between spaces, where a unit belongs to the cell before it.
fn words(text: &str) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in fields(text, ' ').into_iter().filter(|word| !word.is_empty()) {
        match cells.last_mut() {
            Some(cell)
                if word.starts_with(['(', '[', '/']) || LengthUnit::named(&word).is_some() =>
            {
                cell.push(' ');
                cell.push_str(&word);
            }
            _ => cells.push(word),
        }
    }
    cells
}

fn fields(text: &str, separator: char) -> Vec<String> {
    // A reader is slow to build, and only quotes need one.
    if !text.contains('"') {
        return text.split(separator).map(bare).collect();
    }
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator as u8)
        .from_reader(text.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(bare).collect()
}

/// Drops spaces, and the quotes that CSV keeps: single ones, and those after a space.
fn bare(cell: &str) -> String {
    let cell = cell.trim();
    let inner =
        ['"', '\''].into_iter().find_map(|quote| cell.strip_prefix(quote)?.strip_suffix(quote));
    inner.unwrap_or(cell).trim().to_owned()
}
