//! A file's lines, read as they come, so that a large one is never held whole.

use super::remarks::carries_meaning;
use crate::files::{FileError, text};
use crate::limits;
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// A file above this size is read line by line. A smaller one is decoded whole, as any other text.
const STREAMED_BYTES: u64 = 1 << 20;

#[derive(Debug, Clone)]
pub(super) enum Input {
    Text(Rc<str>),
    /// In ASCII or an encoding that contains it, with line feeds.
    File(PathBuf),
}

impl Input {
    pub(super) fn of(path: &Path) -> Result<Self, FileError> {
        if text::length(path, limits::TOUCHSTONE_BYTES)? > STREAMED_BYTES {
            let head = text::head(path)?;
            if head.contains(&b'\n')
                && head.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
            {
                return Ok(Self::File(path.to_owned()));
            }
        }
        Ok(Self::Text(text::read(path, limits::DATA_BYTES)?.into()))
    }

    /// From the line `number`, which starts at the byte `offset`.
    pub(super) fn lines(&self, number: usize, offset: u64) -> Result<LineReader<'_>, FileError> {
        let reader: Box<dyn BufRead> = match self {
            Self::Text(text) => Box::new(&text.as_bytes()[offset as usize..]),
            Self::File(path) => {
                let mut file = File::open(path).map_err(text::unreadable)?;
                file.seek(SeekFrom::Start(offset)).map_err(text::unreadable)?;
                Box::new(BufReader::with_capacity(1 << 16, file))
            }
        };
        Ok(LineReader {
            reader,
            number,
            offset,
            bytes: Vec::new(),
            in_remark: false,
            findings: Findings::default(),
        })
    }
}

/// A line that is not blank, split at its `!`.
#[derive(Clone)]
pub(super) struct TouchstoneLine {
    pub number: usize,
    pub offset: u64,
    pub code: String,
    pub comment: String,
    /// Whether a line break follows it.
    pub is_ended: bool,
}

/// The lines that hold more than a comment. A fault ends them early.
pub(super) struct LineReader<'s> {
    reader: Box<dyn BufRead + 's>,
    number: usize,
    offset: u64,
    bytes: Vec<u8>,
    in_remark: bool,
    pub findings: Findings,
}

/// What the reader found besides the data, while it passed over the lines.
#[derive(Default)]
pub(super) struct Findings {
    /// The comments that carry meaning, each with the lines that may continue it.
    pub remarks: Vec<TouchstoneLine>,
    pub is_from_hfss: bool,
    pub digest: Sha256,
    pub fault: Option<FileError>,
}

impl LineReader<'_> {
    fn read(&mut self) -> Result<Option<TouchstoneLine>, FileError> {
        self.bytes.clear();
        let count = (&mut self.reader)
            .take(limits::DATA_BYTES)
            .read_until(b'\n', &mut self.bytes)
            .map_err(text::unreadable)?;
        if count as u64 == limits::DATA_BYTES {
            return Err(FileError::at(
                self.number,
                "this line is longer than the limit of 256 MiB",
            )
            .limit());
        }
        self.findings.digest.update(&self.bytes);
        let whole = String::from_utf8_lossy(&self.bytes);
        let whole = text::all_plain(whole.trim_end_matches(['\0', '\x1A']));
        let (code, comment) = whole.split_once('!').unwrap_or((&whole, ""));
        let line = TouchstoneLine {
            number: self.number,
            offset: self.offset,
            code: code.trim().to_owned(),
            comment: comment.trim().to_owned(),
            is_ended: whole.ends_with('\n'),
        };
        (self.number, self.offset) = (self.number + 1, self.offset + count as u64);
        Ok((count > 0).then_some(line))
    }
}

impl Iterator for LineReader<'_> {
    type Item = TouchstoneLine;

    fn next(&mut self) -> Option<TouchstoneLine> {
        loop {
            let line = self.read().map_err(|fault| self.findings.fault = Some(fault)).ok()??;
            let means = carries_meaning(&line.comment);
            if means || self.in_remark && !(line.code.is_empty() && line.comment.is_empty()) {
                self.in_remark = means || line.code.is_empty();
                self.findings.remarks.push(line.clone());
            }
            self.findings.is_from_hfss |= line.comment.contains("HFSS");
            if !line.code.is_empty() {
                return Some(line);
            }
        }
    }
}
