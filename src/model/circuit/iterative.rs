//! Solves the exact model on a lattice, by an iteration that starts from the previous solution. The preconditioner
//! cuts the stack into columns, each a few sites wide and through all sheets, and solves each column alone.

use super::System;
use crate::C64;
use crate::limits;
use crate::linalg::{Bordered, Operator, Symmetric, iterate, product};
use crate::model::lattice::{Convolution, Lattice};
use crate::model::loads::Entry;
use crate::model::{Loads, Multiport};
use ndarray::{Array2, ArrayRef2, Axis, concatenate, s};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The approximate number of atoms in one column of the preconditioner.
const COLUMN: usize = 100;

pub(super) struct Iterative {
    lattice: Lattice,
    convolution: Convolution,
    /// For each column, its atoms in ascending order and the factors of its block.
    columns: Vec<(Vec<usize>, Symmetric)>,
    /// The column of each atom, and its place there.
    homes: Vec<(usize, usize)>,
    loads: Vec<Entry>,
    /// The rows of Z_0s, and then the users' channels from the atoms.
    border: Array2<C64>,
    feed: usize,
    /// The solution for each row of the border, and its residual.
    solved: Option<[Array2<C64>; 2]>,
    tolerance: f64,
    /// The dense factorization, which replaces the iteration for good once that has stalled.
    dense: Option<Symmetric>,
}

/// Factorizes the block of Z_ss + M for these `atoms`. The indices of `loads` count within `atoms`, but
/// `border` has a column for every atom of the stack.
fn factorize(
    system: &mut Symmetric,
    lattice: &Lattice,
    atoms: &[usize],
    loads: &[Entry],
    border: &ArrayRef2<C64>,
) -> bool {
    system.factorize(|cells, stride| {
        for (index, (column, &from)) in cells.chunks_exact_mut(stride).zip(atoms).enumerate() {
            let entries = atoms[index..].iter().map(|&to| lattice.entry(to, from));
            column[index..]
                .iter_mut()
                .zip(entries.chain(border.column(from).iter().copied()))
                .for_each(|(cell, entry)| *cell = entry);
        }
        loads
            .iter()
            .for_each(|entry| cells[entry.place().1 * stride + entry.place().0] += entry.impedance);
    })
}

impl Iterative {
    /// Solves to a residual of `tolerance`. The error of Z_in and of the channel is about its square.
    pub(super) fn new(multiport: &Multiport, lattice: &Lattice, tolerance: f64) -> Self {
        let sites = (COLUMN / lattice.sheets).max(1);
        let narrow = sites.isqrt().min(lattice.counts[0].min(lattice.counts[1]));
        let sides =
            lattice.counts.map(|count| if count > narrow { sites / narrow } else { narrow });
        let mut columns: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
        for (atom, (_, cell)) in lattice.atoms.iter().enumerate() {
            // Columns of nearly one size, since a sliver at the edge would slow every step.
            let column = [0, 1].map(|axis| {
                cell[axis] * lattice.counts[axis].div_ceil(sides[axis]) / lattice.counts[axis]
            });
            columns.entry(column).or_default().push(atom);
        }
        let mut homes = vec![(0, 0); lattice.atoms.len()];
        for (column, atoms) in columns.values().enumerate() {
            atoms.iter().enumerate().for_each(|(place, &atom)| homes[atom] = (column, place));
        }
        let feed = multiport.feed_ports;
        Self {
            convolution: Convolution::new(lattice),
            lattice: lattice.clone(),
            columns: columns
                .into_values()
                .map(|atoms| {
                    let factors = Symmetric::new(atoms.len(), 0, 0);
                    (atoms, factors)
                })
                .collect(),
            border: concatenate![
                Axis(0),
                multiport.impedance.slice(s![feed.., ..]).t(),
                multiport.channel.slice(s![.., feed..])
            ],
            loads: Vec::new(),
            solved: None,
            dense: None,
            homes,
            feed,
            tolerance,
        }
    }

    /// Runs the iteration, and gives up after about twice the time that a dense factorization would take.
    fn iterate(
        &self,
        sources: &ArrayRef2<C64>,
        guess: Option<&Array2<C64>>,
    ) -> Option<[Array2<C64>; 2]> {
        let most = (self.homes.len().pow(2) / (2000 * self.border.nrows())).clamp(300, 5000);
        iterate(self, sources, guess, self.tolerance, most)
    }

    fn factorize_columns(&mut self) -> bool {
        let mut loads = vec![Vec::new(); self.columns.len()];
        for entry in &self.loads {
            let [(column, a), (other, b)] =
                [entry.row, entry.column].map(|atom| self.homes[atom as usize]);
            loads[column].extend((column == other).then(|| Entry::new((a, b), entry.impedance)));
        }
        let (lattice, none) = (&self.lattice, self.border.slice(s![..0, ..]));
        self.columns
            .par_iter_mut()
            .zip(loads)
            .all(|((atoms, factors), loads)| factorize(factors, lattice, atoms, &loads, &none))
    }

    fn solutions(&self) -> &[Array2<C64>; 2] {
        self.solved.as_ref().expect("the system is solved before it is used")
    }
}

impl Operator for Iterative {
    fn apply(&self, currents: &[&[C64]]) -> Vec<Vec<C64>> {
        let mut voltages = self.convolution.apply(currents);
        voltages.par_iter_mut().zip(currents).for_each(|(voltages, currents)| {
            for entry in &self.loads {
                let (a, b) = entry.place();
                voltages[a] += entry.impedance * currents[b];
                if a != b {
                    voltages[b] += entry.impedance * currents[a];
                }
            }
        });
        voltages
    }

    fn precondition(&self, rows: &[&[C64]]) -> Vec<Vec<C64>> {
        let alone = |(atoms, factors): &(Vec<usize>, Symmetric)| {
            factors.solve_rows(Array2::from_shape_fn((rows.len(), atoms.len()), |(row, place)| {
                rows[row][atoms[place]]
            }))
        };
        let parts: Vec<Array2<C64>> = self.columns.par_iter().map(alone).collect();
        let joined = |row: usize| {
            self.homes.iter().map(|&(column, place)| parts[column][[row, place]]).collect()
        };
        (0..rows.len()).into_par_iter().map(joined).collect()
    }
}

impl System for Iterative {
    fn solve(&mut self, _: &Multiport, loads: &[&Loads]) -> bool {
        self.loads = loads.iter().flat_map(|loads| &loads.entries).copied().collect();
        let atoms = self.homes.len();
        if self.dense.is_none() {
            let guess = self.solved.as_ref().map(|[solved, _]| solved.clone());
            if let Some(solved) = self
                .factorize_columns()
                .then(|| self.iterate(&self.border, guess.as_ref()))
                .flatten()
            {
                self.solved = Some(solved);
                return true;
            } else if atoms + self.feed > limits::PORTS {
                return false;
            }
        }
        let dense =
            self.dense.get_or_insert_with(|| Symmetric::new(atoms, self.feed, self.border.nrows()));
        factorize(dense, &self.lattice, &Vec::from_iter(0..atoms), &self.loads, &self.border)
    }

    fn solved(&self) -> &dyn Bordered {
        self.dense.as_ref().map_or(self, Symmetric::factors)
    }
}

impl Bordered for Iterative {
    /// The residual's term cancels the error of first order in the solutions, so that only its square remains.
    fn transfer(&self) -> Array2<C64> {
        let ([solved, residual], inputs) = (self.solutions(), s![..self.feed, ..]);
        product(&self.border, &solved.slice(inputs).t())
            + product(solved, &residual.slice(inputs).t())
    }

    fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64> {
        product(&weights.t(), &self.solutions()[0].slice(s![..self.feed, ..]))
    }

    fn respond_adjoint(&self, weights: &ArrayRef2<C64>, extra: Option<Array2<C64>>) -> Array2<C64> {
        let rows = product(&weights.t(), &self.solutions()[0]);
        match extra {
            Some(extra) => self
                .iterate(&extra, None)
                .map_or_else(|| &rows * f64::NAN, |[solved, _]| &rows + solved),
            None => rows,
        }
    }
}
