//! Named arrays, as files for NumPy and MATLAB.

pub(crate) mod axes;
mod choose;
mod mat;
mod npz;
mod read;

use std::collections::HashSet;

use ndarray::ArrayD;

use super::{FileError, quoted};
use crate::C64;
pub(crate) use choose::{called, check_finite};
pub(crate) use mat::mat;
pub(crate) use npz::npz;
pub(crate) use read::{ArrayFile, is_array_file, parse, read};

/// A variable of such a file.
#[derive(Debug, Clone, PartialEq)]
pub enum Array {
    /// Of any shape.
    Real(ArrayD<f64>),
    /// Of any shape.
    Complex(ArrayD<C64>),
    /// One line.
    Text(String),
}

/// Holds both formats to MATLAB's rule for variables, so that an export has the same names in each.
fn check_names(arrays: &[(String, Array)]) -> Result<(), FileError> {
    let mut seen = HashSet::new();
    for (name, _) in arrays {
        let is_variable = name.len() <= 63
            && name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_variable {
            return Err(FileError::new(format!("{} cannot name an array", quoted(name)))
                .hint("a name starts with a letter, and has at most 63 ASCII letters, digits and underscores"));
        }
        if !seen.insert(name) {
            return Err(FileError::new(format!("two arrays are named {}", quoted(name))));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_would_not_load_are_refused() {
        for names in [&["a", "a"][..], &["../a"], &["2a"], &["λ"], &[""], &[&"a".repeat(64)]] {
            let arrays: Vec<_> =
                names.iter().map(|name| (name.to_string(), Array::Text(String::new()))).collect();
            assert!(npz(&arrays).is_err() && mat(&arrays).is_err(), "{names:?}");
        }
    }
}
