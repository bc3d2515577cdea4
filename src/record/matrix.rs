//! A real symmetric matrix of a stored design, which is kept by its entries whatever its form in the file.

use crate::C64;
use crate::model::Loads;
use crate::model::loads::Entry;
use serde::{Deserialize, Serialize, Serializer};

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Form")]
pub(super) struct Matrix {
    size: usize,
    /// Those of the lower triangle that are not 0, as row, column and value.
    entries: Vec<(usize, usize, f64)>,
    is_sparse: bool,
    is_flawed: bool,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged)]
enum Form {
    Rows(Vec<Vec<f64>>),
    Entries { size: usize, entries: Vec<(usize, usize, f64)> },
}

impl From<Form> for Matrix {
    fn from(form: Form) -> Self {
        match form {
            Form::Rows(rows) => {
                let size = rows.len();
                let places =
                    (0..size).flat_map(|column| (column..size).map(move |row| (row, column)));
                let is_flawed = rows.iter().any(|row| row.len() != size)
                    || places.clone().any(|(a, b)| rows[a][b] != rows[b][a]);
                let entries = places
                    .filter(|&(a, b)| !is_flawed && rows[a][b] != 0.0)
                    .map(|(a, b)| (a, b, rows[a][b]));
                Self { size, entries: entries.collect(), is_sparse: false, is_flawed }
            }
            Form::Entries { size, mut entries } => {
                entries.sort_by_key(|&(row, column, _)| (column, row));
                let is_flawed = entries.iter().any(|&(row, column, _)| row >= size || column > row)
                    || entries
                        .windows(2)
                        .any(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1));
                Self { size, entries, is_sparse: true, is_flawed }
            }
        }
    }
}

impl Serialize for Matrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_sparse {
            return Form::Entries { size: self.size, entries: self.entries.clone() }
                .serialize(serializer);
        }
        let mut rows = vec![Vec::new(); self.size];
        for &(row, column, value) in &self.entries {
            rows[row].push((column, value));
            rows[column].push((row, value));
        }
        serializer.collect_seq(rows.into_iter().map(|entries| {
            let mut row = vec![0.0; self.size];
            entries.into_iter().for_each(|(column, value)| row[column] = value);
            row
        }))
    }
}

impl Matrix {
    /// One `part` of each entry of `loads`.
    pub(super) fn new(loads: &Loads, part: fn(C64) -> f64, is_sparse: bool) -> Self {
        let entries = loads
            .entries
            .iter()
            .map(|entry| (entry.place().0, entry.place().1, part(entry.impedance)));
        Self {
            size: loads.size(),
            entries: entries.filter(|entry| entry.2 != 0.0).collect(),
            is_sparse,
            is_flawed: false,
        }
    }

    pub(super) fn is_zero(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether it is symmetric, with a row for each of `atoms`.
    pub(super) fn fits(&self, atoms: usize) -> bool {
        !self.is_flawed && self.size == atoms
    }

    pub(super) fn times(&self, unit: C64) -> Loads {
        let entry = |&(row, column, value): &(usize, usize, f64)| {
            Entry::new((row, column), unit * value + C64::ZERO)
        };
        Loads::from_entries(self.size, self.entries.iter().map(entry).collect())
    }
}
