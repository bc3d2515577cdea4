//! The text that Octave's `save` writes by default, whatever the file's suffix.
//!
//! Each variable is a line `# name: H`, a line `# type: complex matrix`, its shape and its values.
//! The members of a struct or a cell follow it in the same form, and are told only by their count.

use super::found::{Found, STRUCT_DEPTH, Storage};
use super::stream::{cut_short, damaged};
use crate::C64;
use crate::files::{FileError, quoted};

const NAME: &[u8] = b"# name: ";

/// The heading may be changed or left out, but holds only comments.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let lines = without_mark(bytes).split(|&byte| byte == b'\n');
    lines
        .take_while(|line| matches!(line, [] | [b'#' | b'%' | b'\r', ..]))
        .skip_while(|line| !is_name(line))
        .nth(1)
        .is_some_and(|line| line.starts_with(b"# type: "))
}

/// An editor may have put a byte-order mark before the text.
fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes)
}

fn is_name(line: &[u8]) -> bool {
    line.starts_with(NAME)
}

pub(super) fn text(bytes: &[u8], found: &mut Found) -> Result<(), FileError> {
    let bytes = without_mark(bytes);
    // Without its line end, the last number may have lost digits.
    if !bytes.ends_with(b"\n") {
        return Err(cut_short());
    }
    let mut text = Text { rest: bytes, last: bytes };
    variables(&mut text, found).map_err(|error| {
        let before = &bytes[..bytes.len() - text.last.len()];
        let line = before.iter().filter(|&&byte| byte == b'\n').count() + 1;
        FileError { line: Some(line), ..error }
    })
}

fn variables(text: &mut Text, found: &mut Found) -> Result<(), FileError> {
    // For each struct or cell that is being read: its name if its members are wanted, and how many are left.
    let mut parents: Vec<(Option<String>, usize)> = Vec::new();
    text.pass_to_name();
    while let Some(name) = text.field("name") {
        let kind = text.field("type").ok_or_else(|| damaged("a variable has no type"))?;
        let kind = kind.trim_start_matches("global ");
        while parents.pop_if(|(_, left)| *left == 0).is_some() {}
        let depth = parents.len();
        let name = match parents.last_mut() {
            // Some function handles carry a cell that they do not announce.
            None | Some((Some(_), _)) if name == "<cell-element>" => None,
            None => Some(name),
            Some((parent, left)) => {
                *left -= 1;
                parent.as_ref().map(|parent| format!("{parent}.{name}"))
            }
        };
        match (form(kind), name) {
            (Some(form), Some(name)) => array(name, form, text, found)?,
            (_, name) => {
                if let Some(name) = name.clone().filter(|_| depth == 0) {
                    found.skip(name)?;
                }
                parents.push((
                    name.filter(|_| kind == "scalar struct" && depth < STRUCT_DEPTH),
                    pass(kind, text)?,
                ));
            }
        }
    }
    if parents.iter().any(|(_, left)| *left > 0) { Err(cut_short()) } else { Ok(()) }
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Scalar,
    Matrix,
    /// What `eye` and `diag` return.
    Diagonal,
}

/// The form of a numeric type such as `float complex matrix`.
fn form(kind: &str) -> Option<Form> {
    let is_precision = |word: &&str| {
        let bits = word.trim_start_matches('u').strip_prefix("int");
        matches!(*word, "float" | "complex") || matches!(bits, Some("8" | "16" | "32" | "64"))
    };
    match kind.split(' ').skip_while(is_precision).take(3).collect::<Vec<_>>()[..] {
        ["scalar"] => Some(Form::Scalar),
        ["matrix" | "null_matrix"] => Some(Form::Matrix),
        ["diagonal", "matrix"] => Some(Form::Diagonal),
        _ => None,
    }
}

fn array(name: String, form: Form, text: &mut Text, found: &mut Found) -> Result<(), FileError> {
    let (shape, storage) = match form {
        Form::Scalar => (vec![1, 1], Storage::RowMajor),
        _ => text.shape()?,
    };
    found.add(name, &shape, storage, |count| match (form, &shape[..]) {
        (Form::Diagonal, &[rows, columns]) => {
            let diagonal = text.numbers(rows.min(columns))?;
            let entry = |i, j| if i == j { diagonal[i] } else { C64::ZERO };
            Ok((0..count).map(|at| entry(at / columns, at % columns)).collect())
        }
        _ => text.numbers(count),
    })?;
    text.pass_space();
    if text.rest.is_empty() || is_name(text.rest) {
        return Ok(());
    }
    // Appending to a file may repeat its heading.
    if !text.word()?.starts_with(b"#") {
        return Err(damaged("an array has more numbers than its shape says"));
    }
    text.pass_to_name();
    Ok(())
}

/// Passes a value that is not wanted, up to its members, and counts those.
fn pass(kind: &str, text: &mut Text) -> Result<usize, FileError> {
    let mut members = 0;
    if kind == "cell" {
        members = size(&text.shape()?.0);
    } else if kind.ends_with("string") {
        // Passed by their lengths, since strings may hold anything.
        if text.field("elements").is_some() {
            while let Some(length) = text.count("length")? {
                text.pass_string(length)?;
            }
        } else if text.rest.starts_with(b"# ndims") {
            let length = size(&text.shape()?.0);
            text.pass_string(length)?;
        }
    }
    while !text.rest.is_empty() && !is_name(text.rest) {
        // Structs, objects and anonymous functions state their members so.
        match text.count("length")? {
            Some(length) => members = length,
            None => drop(text.line()),
        }
    }
    Ok(members)
}

fn size(shape: &[usize]) -> usize {
    shape.iter().copied().fold(1, usize::saturating_mul)
}

struct Text<'a> {
    rest: &'a [u8],
    /// What was left before the last line or word, for an error's line.
    last: &'a [u8],
}

impl<'a> Text<'a> {
    fn until(&mut self, is_end: impl Fn(&u8) -> bool) -> &'a [u8] {
        self.last = self.rest;
        let piece = self.rest.split(is_end).next().unwrap_or_default();
        self.rest = self.rest.get(piece.len() + 1..).unwrap_or_default();
        piece
    }

    fn line(&mut self) -> &'a [u8] {
        self.until(|&byte| byte == b'\n')
    }

    fn word(&mut self) -> Result<&'a [u8], FileError> {
        self.pass_space();
        if self.rest.is_empty() {
            Err(cut_short())
        } else {
            Ok(self.until(u8::is_ascii_whitespace))
        }
    }

    fn pass_space(&mut self) {
        self.rest = self.rest.trim_ascii_start();
    }

    fn pass_to_name(&mut self) {
        while !self.rest.is_empty() && !is_name(self.rest) {
            self.line();
        }
    }

    fn pass_string(&mut self, length: usize) -> Result<(), FileError> {
        self.rest = self.rest.get(length..).ok_or_else(cut_short)?;
        self.line();
        Ok(())
    }

    /// Takes the next line if it is `# key: value`.
    fn field(&mut self, key: &str) -> Option<String> {
        let rest = self.rest.strip_prefix(b"# ")?.strip_prefix(key.as_bytes())?;
        self.rest = rest.strip_prefix(b": ")?;
        Some(String::from_utf8_lossy(self.line().trim_ascii()).into_owned())
    }

    fn count(&mut self, key: &str) -> Result<Option<usize>, FileError> {
        self.field(key).map(|value| value.parse().map_err(|_| no_number(&value))).transpose()
    }

    /// Values go by rows under `rows` and `columns`, and by columns under `ndims`.
    fn shape(&mut self) -> Result<(Vec<usize>, Storage), FileError> {
        let unclear = || damaged("an array's shape cannot be understood");
        let Some(axes) = self.count("ndims")? else {
            let (rows, columns) =
                self.count("rows")?.zip(self.count("columns")?).ok_or_else(unclear)?;
            return Ok((vec![rows, columns], Storage::RowMajor));
        };
        let line = String::from_utf8_lossy(self.line());
        let shape: Option<Vec<usize>> = line.split_whitespace().map(|n| n.parse().ok()).collect();
        Ok((shape.filter(|shape| shape.len() == axes).ok_or_else(unclear)?, Storage::ColumnMajor))
    }

    fn numbers(&mut self, count: usize) -> Result<Vec<C64>, FileError> {
        let next = |_| {
            let word = String::from_utf8_lossy(self.word()?);
            number(&word).ok_or_else(|| no_number(&word))
        };
        (0..count).map(next).collect()
    }
}

fn no_number(word: &str) -> FileError {
    damaged(format!("{} stands where a number should", quoted(word)))
}

/// `1.5` or `(1.5,-2)`. `NA` is Octave's missing value.
fn number(word: &str) -> Option<C64> {
    let real = |part: &str| if part == "NA" { Some(f64::NAN) } else { part.parse().ok() };
    let Some(pair) = word.strip_prefix('(') else { return real(word).map(C64::from) };
    let (re, im) = pair.strip_suffix(')')?.split_once(',')?;
    Some(C64::new(real(re)?, real(im)?))
}
