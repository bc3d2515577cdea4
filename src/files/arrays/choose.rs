//! Picks one of the arrays in a file.

use super::axes::shown;
use super::read::ArrayFile;
use crate::C64;
use crate::files::{FileError, quoted};
use ndarray::{ArrayD, Dimension};

impl ArrayFile {
    pub(crate) fn get(&self, name: &str) -> Option<&ArrayD<C64>> {
        self.arrays.iter().find(|(other, _)| other == name).map(|(_, array)| array)
    }

    /// The array named `variable`, or else the only one besides `other`. One outside any struct goes first.
    pub(crate) fn choose(
        &self,
        variable: Option<&str>,
        other: Option<&str>,
    ) -> Result<(&str, &ArrayD<C64>), FileError> {
        let all = self
            .arrays
            .iter()
            .map(|(name, array)| (name.as_str(), array))
            .filter(|(name, _)| Some(*name) != other);
        let only = |is_wanted: &dyn Fn(&str) -> bool| match Vec::from_iter(
            all.clone().filter(|(name, _)| is_wanted(name)),
        )[..]
        {
            [only] => Some(only),
            _ => None,
        };
        let chosen = match variable {
            Some(variable) => only(&|name| name == variable),
            None => only(&|name| !name.contains('.')).or(only(&|_| true)),
        };
        chosen.ok_or_else(|| {
            let error = FileError::new(match variable {
                Some(name) if self.skipped.iter().any(|skipped| skipped == name) => {
                    format!("{} is not an array of numbers", quoted(name))
                }
                Some(name) => format!("it has no array {}", quoted(name)),
                None => format!("it has {} arrays of numbers", self.arrays.len()),
            });
            error.hint(match self.arrays.len() {
                1 => "it has one array of numbers, so leave out `variable`".into(),
                _ => format!("name one with `variable = \"…\"`; {}", self.names()),
            })
        })
    }

    /// A hint that lists the arrays.
    pub(crate) fn names(&self) -> String {
        const MOST: usize = 24;
        let names =
            Vec::from_iter(self.arrays.iter().take(MOST).map(|(name, _)| name.as_str())).join(", ");
        format!("the choices are {names}{}", if self.arrays.len() > MOST { ", …" } else { "" })
    }

    /// Whether `sfm export` wrote it, so that time runs as e^{-iωt} in it.
    pub(crate) fn is_export(&self) -> bool {
        ["format", "G_eff", "user_positions"].iter().all(|name| self.get(name).is_some())
    }
}

/// How a message refers to the array with this name. That of a `.npy` file has none.
pub(crate) fn called(name: &str) -> String {
    if name.is_empty() { "the array".into() } else { format!("the array {}", quoted(name)) }
}

pub(crate) fn check_finite(name: &str, array: &ArrayD<C64>) -> Result<(), FileError> {
    let is_unsound = |value: &C64| value.is_nan() || value.norm_sqr() > 1e100;
    let Some((index, value)) = array
        .iter()
        .any(is_unsound)
        .then(|| array.indexed_iter().find(|(_, value)| is_unsound(value)))
        .flatten()
    else {
        return Ok(());
    };
    let what = if value.is_nan() { "NaN" } else { "an infinite or huge value" };
    let message = format!(
        "{}, of shape {}, has {what} at {:?}, counted from 0",
        called(name),
        shown(array.shape()),
        index.slice()
    );
    Err(FileError::new(message).hint("every value must be finite; a blocked path is 0"))
}
