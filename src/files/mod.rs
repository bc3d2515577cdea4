//! Reading and writing files: text as people save it, and the formats of other tools.

pub(crate) mod arrays;
pub(crate) mod atomic;
pub(crate) mod cells;
mod code_page;
pub(crate) mod frequencies;
pub(crate) mod matrix;
pub(crate) mod order;
pub(crate) mod parameters;
pub(crate) mod ports;
mod table;
pub(crate) mod text;
pub(crate) mod touchstone;

use std::fmt;

/// What is wrong with a file. The caller knows the file's name and adds it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct FileError {
    /// Counted from 1.
    pub(crate) line: Option<usize>,
    pub(crate) message: String,
    pub(crate) hint: Option<String>,
    /// Whether the fault is that the file exceeds a limit, and not that it is wrong.
    pub(crate) is_limit: bool,
}

impl FileError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { line: None, message: message.into(), hint: None, is_limit: false }
    }

    pub(crate) fn at(line: usize, message: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(message) }
    }

    pub(crate) fn limit(self) -> Self {
        Self { is_limit: true, ..self }
    }

    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    /// With this hint, unless it has one.
    pub(crate) fn or_hint(self, hint: &str) -> Self {
        if self.hint.is_some() { self } else { self.hint(hint) }
    }
}

/// Shows the line and the message; the hint is left for the caller to place.
impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for FileError {}

/// A piece of a file in backticks, cut to a length that fits in a message.
fn quoted(piece: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String =
        piece.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    let cut = if piece.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{shown}{cut}`")
}

#[cfg(test)]
fn seeded_cases() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases: 1000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
