//! Cutting a table into lines and cells.

use super::complex;
use super::values::{LengthUnit, Number};
use crate::files::FileError;

/// In the order in which they are tried. A space stands for any run of spaces and tabs.
pub(in crate::files) const SEPARATORS: [char; 5] = [';', ',', '\t', '|', ' '];

/// A line of the file, or several where a quoted cell holds a line break.
#[derive(Clone, Copy)]
pub(in crate::files) struct TableLine<'a> {
    pub(in crate::files) number: usize,
    /// Of a comment, without its `#` or `%`.
    pub(in crate::files) text: &'a str,
    pub(in crate::files) is_comment: bool,
}

/// The lines that are not empty, comments included.
pub(in crate::files) fn lines(
    mut rest: &str,
) -> impl Iterator<Item = Result<TableLine<'_>, FileError>> {
    let mut next_number = 1;
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let (number, first) = (next_number, rest.split('\n').next().unwrap_or(rest));
            let comment = comment(first);
            let is_whole =
                comment.is_some() || !first.contains('"') || declared_separator(first).is_some();
            let Some(text) = (if is_whole { Some(first) } else { record(rest) }) else {
                rest = "";
                let error = FileError::at(number, "a quotation mark is never closed");
                return Some(Err(error.hint("close it or remove it")));
            };
            next_number += 1 + text.matches('\n').count();
            rest = rest.get(text.len() + 1..).unwrap_or("");
            let is_empty =
                text.chars().all(|c| c.is_whitespace() || c == '"' || SEPARATORS.contains(&c));
            // A Markdown fence comes along when a table is copied from a page.
            if !is_empty && !text.starts_with("```") {
                return Some(Ok(TableLine {
                    number,
                    text: comment.unwrap_or(text),
                    is_comment: comment.is_some(),
                }));
            }
        }
        None
    })
}

/// The lines of a table that has one header, above all its rows.
#[derive(Default)]
pub(in crate::files) struct TableText<'a> {
    pub(in crate::files) content: Vec<TableLine<'a>>,
    /// The comments above the first line of content.
    pub(in crate::files) comments: Vec<TableLine<'a>>,
    /// From Excel's `sep=;` line.
    pub(in crate::files) separator: Option<char>,
}

impl<'a> TableText<'a> {
    /// Stops after `most` lines of content.
    pub(in crate::files) fn new(text: &'a str, most: usize) -> Result<Self, FileError> {
        let (mut table, mut lines) = (Self::default(), lines(text));
        while table.content.len() < most
            && let Some(line) = lines.next().transpose()?
        {
            let is_above = table.content.is_empty();
            if line.is_comment {
                table.comments.extend((is_above && table.comments.len() < most).then_some(line));
            } else if let Some(separator) = line.declared_separator().filter(|_| is_above) {
                table.separator = Some(separator);
            } else {
                table.content.push(line);
            }
        }
        Ok(table)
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
    /// The separator that the line declares, if it is Excel's `sep=;`.
    pub(in crate::files) fn declared_separator(&self) -> Option<char> {
        declared_separator(self.text).filter(|_| !self.is_comment)
    }

    /// The trimmed cells, without a closing comment or empty cells at the end.
    pub(in crate::files) fn cells(&self, separator: char) -> Vec<String> {
        let mut cells = if separator == ' ' {
            words(&self.text.replace('\t', " "))
        } else {
            fields(self.text, separator)
        };
        let (mut numbers, has_hash) = (0, self.text.contains('#'));
        for (index, cell) in cells.iter_mut().enumerate().filter(|_| has_hash) {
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
                if word.starts_with(['(', '[', '/']) && !is_bracketed_number(&word)
                    || LengthUnit::named(&word).is_some() =>
            {
                cell.push(' ');
                cell.push_str(&word);
            }
            _ => cells.push(word),
        }
    }
    cells
}

/// NumPy writes a complex number as `(1+2j)`, and a spreadsheet a negative one as `(1.5)`.
fn is_bracketed_number(word: &str) -> bool {
    let inside = word.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    inside.is_some_and(|inside| {
        inside.contains(['.', ',', 'i', 'j']) && complex::parse(inside).is_some()
    })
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
