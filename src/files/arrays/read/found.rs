//! Collects a file's variables, and holds them to the limits.

use std::collections::HashSet;

use ndarray::{ArrayD, IxDyn, ShapeBuilder};

use super::stream::damaged;
use crate::files::{FileError, quoted};
use crate::{C64, limits};

/// NumPy's own limit.
const AXES: usize = 64;
/// How many structs may lie around an array that is read.
pub(super) const STRUCT_DEPTH: usize = 8;
const SAVE_LESS: &str = "save only the arrays and the drops that the study uses";

/// Which index runs fastest in a file: the last for `RowMajor`, and the first for `ColumnMajor`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    RowMajor,
    ColumnMajor,
}

pub(super) struct Found {
    pub(super) arrays: Vec<(String, ArrayD<C64>)>,
    pub(super) skipped: Vec<String>,
    numbers: usize,
    max_numbers: usize,
}

impl Found {
    pub(super) fn new(max_numbers: usize) -> Self {
        Self { arrays: Vec::new(), skipped: Vec::new(), numbers: 0, max_numbers }
    }

    /// Adds an array. `values` is asked for its count of numbers only once they are known to fit.
    pub(super) fn add(
        &mut self,
        name: String,
        shape: &[usize],
        storage: Storage,
        values: impl FnOnce(usize) -> Result<Vec<C64>, FileError>,
    ) -> Result<(), FileError> {
        self.count_variable()?;
        if shape.len() > AXES {
            return Err(damaged(format!("an array has {} axes", shape.len())));
        }
        // An empty array counts by its other axes, so that no caller loops over a huge one.
        let size = shape.iter().fold(1, |size: usize, &length| size.saturating_mul(length.max(1)));
        self.numbers = self.numbers.saturating_add(size);
        if self.numbers > self.max_numbers {
            let message = format!("the file holds more than {} numbers", self.max_numbers);
            return Err(FileError::new(message).hint(SAVE_LESS).limit());
        }
        let values = values(shape.iter().product())?;
        let array =
            ArrayD::from_shape_vec(IxDyn(shape).set_f(storage == Storage::ColumnMajor), values)
                .map_err(|_| damaged("an array's shape does not match its numbers"))?;
        let array = match array.is_standard_layout() {
            true => array,
            false => array.as_standard_layout().into_owned(),
        };
        self.arrays.push((name, array));
        Ok(())
    }

    pub(super) fn skip(&mut self, name: String) -> Result<(), FileError> {
        self.count_variable()?;
        self.skipped.push(name);
        Ok(())
    }

    fn count_variable(&self) -> Result<(), FileError> {
        if self.arrays.len() + self.skipped.len() < limits::ARRAY_VARIABLES {
            return Ok(());
        }
        let message = format!("the file holds more than {} variables", limits::ARRAY_VARIABLES);
        Err(FileError::new(message).hint(SAVE_LESS).limit())
    }

    /// Refuses a file with nothing to choose from, or with a name that could mean two things.
    pub(super) fn check(&self) -> Result<(), FileError> {
        let mut seen = HashSet::new();
        let mut names = self.arrays.iter().map(|(name, _)| name).chain(&self.skipped);
        if let Some(name) = names.find(|&name| !seen.insert(name)) {
            return Err(FileError::new(format!("two variables are named {}", quoted(name)))
                .hint("save the file afresh, without appending to it"));
        }
        if !self.arrays.is_empty() {
            return Ok(());
        }
        let shown: Vec<_> = self.skipped.iter().take(5).map(|name| quoted(name)).collect();
        let only = if shown.is_empty() { "" } else { ", only " };
        let more = if shown.len() < self.skipped.len() { " and more" } else { "" };
        let shown = shown.join(", ");
        Err(FileError::new(format!("the file holds no numeric array{only}{shown}{more}")))
    }
}
