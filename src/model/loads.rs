//! The network that terminates the stack: M = R_M + iX.

use crate::C64;
use ndarray::{Array2, ArrayRef2};
use serde::{Deserialize, Serialize};

/// Stands in for an open circuit while searching. The finished design has that atom open.
pub(crate) const OPEN: C64 = C64::new(0.0, 1e15);

/// One entry of the lower triangle of M.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub row: u32,
    pub column: u32,
    pub impedance: C64,
}

impl Entry {
    pub(crate) fn new((row, column): (usize, usize), impedance: C64) -> Self {
        Self { row: row as u32, column: column as u32, impedance }
    }

    pub(crate) fn place(&self) -> (usize, usize) {
        (self.row as usize, self.column as usize)
    }
}

/// The symmetric impedance matrix of the network, and the atoms that it leaves open.
///
/// An open atom has an infinite reactance, so it is taken out of the circuit and has no entries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Loads {
    size: usize,
    /// The entries of the lower triangle, sorted by columns, with each place at most once.
    pub(crate) entries: Vec<Entry>,
    /// The open atoms, in ascending order.
    open: Vec<usize>,
}

impl Loads {
    /// A network of `size` atoms that are all open.
    pub fn open_circuit(size: usize) -> Self {
        Self { size, entries: Vec::new(), open: (0..size).collect() }
    }

    /// The same impedance at every atom, and no links.
    pub fn uniform(size: usize, impedance: C64) -> Self {
        Self::from_entries(size, (0..size).map(|n| Entry::new((n, n), impedance)).collect())
    }

    /// The network whose matrix has the lower triangle of the square `impedance`.
    pub fn from_matrix(impedance: &ArrayRef2<C64>) -> Self {
        let size = impedance.nrows();
        let places = (0..size).flat_map(|column| (column..size).map(move |row| (row, column)));
        let entries = places.map(|place| Entry::new(place, impedance[place]));
        Self::from_entries(
            size,
            entries.filter(|entry| entry.impedance != C64::default()).collect(),
        )
    }

    /// The network with these entries. Entries at the same place add up.
    pub(crate) fn from_entries(size: usize, mut entries: Vec<Entry>) -> Self {
        entries.sort_by_key(|entry| (entry.column, entry.row));
        entries.dedup_by(|later, earlier| {
            let same = later.place() == earlier.place();
            if same {
                earlier.impedance += later.impedance;
            }
            same
        });
        Self { size, entries, open: Vec::new() }
    }

    /// The same network with these atoms open as well.
    pub fn with_open(mut self, atoms: impl IntoIterator<Item = usize>) -> Self {
        self.open.extend(atoms.into_iter().filter(|&atom| atom < self.size));
        self.open.sort_unstable();
        self.open.dedup();
        let open = &self.open;
        self.entries.retain(|e| {
            [e.row, e.column].iter().all(|&n| open.binary_search(&(n as usize)).is_err())
        });
        self
    }

    /// N_s, open atoms included.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The open atoms, ascending.
    pub fn open(&self) -> &[usize] {
        &self.open
    }

    /// M, with zeros in the rows and columns of open atoms.
    pub fn matrix(&self) -> Array2<C64> {
        let mut matrix = Array2::zeros((self.size, self.size));
        for entry in &self.entries {
            let (row, column) = entry.place();
            matrix[[row, column]] = entry.impedance;
            matrix[[column, row]] = entry.impedance;
        }
        matrix
    }

    /// The atoms that carry current, ascending.
    pub(crate) fn live(&self) -> Vec<usize> {
        (0..self.size).filter(|atom| self.open.binary_search(atom).is_err()).collect()
    }

    /// The atom's diagonal entry of M.
    pub(crate) fn diagonal(&self, atom: usize) -> C64 {
        self.at((atom, atom))
    }

    pub(crate) fn at(&self, (a, b): (usize, usize)) -> C64 {
        let column = &self.entries[self.column_span(a.min(b))];
        column
            .binary_search_by_key(&a.max(b), |entry| entry.place().0)
            .map_or(C64::ZERO, |index| column[index].impedance)
    }

    /// Whether the entries differ from those of `other` by at most this share of the norm of `other`.
    pub(crate) fn is_near(&self, other: &Self, share: f64) -> bool {
        let opposite =
            other.entries.iter().map(|entry| Entry { impedance: -entry.impedance, ..*entry });
        let difference =
            Self::from_entries(self.size, opposite.chain(self.entries.iter().copied()).collect());
        let square = |loads: &Self| {
            loads.entries.iter().map(|entry| entry.impedance.norm_sqr()).sum::<f64>()
        };
        square(&difference) <= share * share * square(other)
    }

    /// Each set of live atoms that links connect, with its block of M.
    pub(crate) fn blocks(&self) -> Vec<(Vec<usize>, Array2<C64>)> {
        let places = Vec::from_iter(
            self.entries.iter().filter(|entry| entry.impedance != C64::ZERO).map(Entry::place),
        );
        let live = super::pattern::clusters(self.size, &places)
            .into_iter()
            .filter(|atoms| self.open.binary_search(&atoms[0]).is_err());
        live.map(|atoms| {
            let block = Array2::from_shape_fn((atoms.len(), atoms.len()), |(a, b)| {
                self.at((atoms[a], atoms[b]))
            });
            (atoms, block)
        })
        .collect()
    }

    /// The two networks in series, with the open atoms of both.
    pub(crate) fn plus(&self, other: &Self) -> Self {
        let entries = self.entries.iter().chain(&other.entries).copied().collect();
        Self::from_entries(self.size, entries)
            .with_open(self.open.iter().chain(&other.open).copied())
    }

    /// The network of the live atoms alone, renumbered from 0.
    pub(crate) fn without_open(&self) -> Self {
        let rank = |atom: usize| atom - self.open.partition_point(|&open| open < atom);
        let renumber = |e: &Entry| Entry::new((rank(e.place().0), rank(e.place().1)), e.impedance);
        Self {
            size: self.size - self.open.len(),
            entries: self.entries.iter().map(renumber).collect(),
            open: Vec::new(),
        }
    }

    /// The network of a deeper stack of `size` atoms, with the added ones open.
    pub(crate) fn extended(&self, size: usize) -> Self {
        Self { size, ..self.clone() }.with_open(self.size..size)
    }

    /// The indices of the entries of one column.
    pub(crate) fn column_span(&self, column: usize) -> std::ops::Range<usize> {
        let before =
            |column| self.entries.partition_point(|entry| (entry.column as usize) < column);
        before(column)..before(column + 1)
    }

    /// Σ iᴴ R_M i over the rows i of `currents`.
    pub(crate) fn dissipation(&self, currents: &ArrayRef2<C64>) -> f64 {
        let lossy = self.entries.iter().filter(|entry| entry.impedance.re != 0.0);
        let each = lossy.map(|entry| {
            let (row, column) = entry.place();
            let overlap: f64 =
                currents.rows().into_iter().map(|i| (i[row].conj() * i[column]).re).sum();
            entry.impedance.re * overlap * if row == column { 1.0 } else { 2.0 }
        });
        each.fold(0.0, |sum, power| sum + power)
    }
}
