//! Θ, which takes the field that reaches the atoms of a textbook model to the field that leaves them.
//!
//! Without links it has one phase for each atom. With links it is (1 + iB)⁻¹(1 − iB) for a real symmetric B (Shen, Clerckx
//! and Murch, IEEE Trans. Wireless Commun. 21, 2022). Either way it is symmetric and unitary, so its inverse is its conjugate.

use crate::C64;
use crate::linalg::{conjugate, inverse, portable, product};
use crate::model::pattern::clusters;
use ndarray::{Array2, ArrayRef2, ArrayView2, Axis};
use std::ops::Range;

pub(crate) enum Theta {
    /// The e^{iφ} of each atom.
    Diagonal(Vec<C64>),
    /// Each set of joined atoms, ascending, with its block.
    Blocks(Vec<(Vec<usize>, Array2<C64>)>),
}

impl Theta {
    pub(crate) fn of_phases(phases: &[f64]) -> Self {
        Self::Diagonal(phases.iter().map(|&phase| portable::polar(1.0, phase)).collect())
    }

    /// B has the `values` at these `places` and at their mirror images. `None` if a value is not finite.
    pub(crate) fn of_susceptances(
        atoms: usize,
        places: &[(usize, usize)],
        values: &[f64],
    ) -> Option<Self> {
        let sets = clusters(atoms, places);
        let mut homes = vec![(0, 0); atoms];
        for (set, atoms) in sets.iter().enumerate() {
            atoms.iter().enumerate().for_each(|(index, &atom)| homes[atom] = (set, index));
        }
        let mut sums = Vec::from_iter(sets.iter().map(|atoms| Array2::<C64>::eye(atoms.len())));
        for (&(row, column), &value) in places.iter().zip(values) {
            let ((set, a), (_, b)) = (homes[row], homes[column]);
            (sums[set][[a, b]].im, sums[set][[b, a]].im) = (value, value);
        }
        let block = |(atoms, sum): (Vec<usize>, Array2<C64>)| {
            let inverted =
                if sum.len() == 1 { sum.mapv_into(|entry| entry.inv()) } else { inverse(&sum)? };
            let block = inverted * 2.0 - Array2::<C64>::eye(atoms.len());
            block.iter().all(|entry| entry.is_finite()).then_some((atoms, block))
        };
        sets.into_iter().zip(sums).map(block).collect::<Option<_>>().map(Self::Blocks)
    }

    /// Whether it joins no two of these `sheets`.
    pub(super) fn stays_within(&self, sheets: &[Range<usize>]) -> bool {
        let Self::Blocks(blocks) = self else { return true };
        let is_within = |atoms: &[usize]| {
            sheets.iter().any(|sheet| atoms.iter().all(|atom| sheet.contains(atom)))
        };
        blocks.iter().all(|(atoms, _)| is_within(atoms))
    }

    /// Multiplies `rows`, which have a column for each atom of one `sheet`, by its part of Θ.
    pub(super) fn scatter(&self, rows: &mut Array2<C64>, sheet: &Range<usize>) {
        match self {
            Self::Diagonal(factors) => {
                for row in rows.rows_mut() {
                    let row = row.into_slice().expect("rows are contiguous");
                    row.iter_mut()
                        .zip(&factors[sheet.clone()])
                        .for_each(|(field, factor)| *field *= factor);
                }
            }
            Self::Blocks(blocks) => {
                for (atoms, block) in blocks.iter().filter(|(atoms, _)| sheet.contains(&atoms[0])) {
                    let columns = Vec::from_iter(atoms.iter().map(|atom| atom - sheet.start));
                    multiply(rows, &columns, block);
                }
            }
        }
    }

    /// The gradient by each phase, or by the entry of B at each of the `places`. For each stream, `leaving` has the
    /// fields that leave the atoms, and `adjoint` the weights of those that reach them.
    pub(crate) fn gradient(
        &self,
        [adjoint, leaving]: [ArrayView2<C64>; 2],
        places: &[(usize, usize)],
        gradient: &mut Vec<f64>,
    ) {
        gradient.clear();
        match self {
            // A step dφ multiplies what leaves the atom by 1 + i dφ.
            Self::Diagonal(factors) => {
                let mut sums = vec![C64::ZERO; factors.len()];
                for (adjoint, fields) in adjoint.rows().into_iter().zip(leaving.rows()) {
                    sums.iter_mut()
                        .zip(adjoint.iter().zip(fields))
                        .for_each(|(sum, (a, field))| *sum += a * field);
                }
                gradient.extend(
                    sums.iter().zip(factors).map(|(sum, factor)| -(sum * factor.conj()).im),
                );
            }
            // dΘ = −2i A dB A with A = (1 + Θ)/2, and A Θ⁻¹ is the conjugate of A.
            Self::Blocks(blocks) => {
                let [x, y] = [adjoint, leaving].map(|rows| {
                    let mut back = rows.to_owned();
                    blocks
                        .iter()
                        .for_each(|(atoms, block)| multiply(&mut back, atoms, &conjugate(block)));
                    (back + rows).reversed_axes().as_standard_layout().into_owned()
                });
                let term = |a: usize, b: usize| {
                    x.row(a).iter().zip(y.row(b)).map(|(x, y)| (x * y).im).sum::<f64>()
                };
                let both = |&(a, b): &(usize, usize)| {
                    if a == b { term(a, a) } else { term(a, b) + term(b, a) }
                };
                gradient.extend(places.iter().map(|place| both(place) / 2.0));
            }
        }
    }

    pub(crate) fn matrix(&self) -> Array2<C64> {
        let atoms = match self {
            Self::Diagonal(factors) => factors.len(),
            Self::Blocks(blocks) => blocks.iter().map(|(atoms, _)| atoms.len()).sum(),
        };
        let mut matrix = Array2::eye(atoms);
        self.scatter(&mut matrix, &(0..atoms));
        matrix
    }
}

/// Multiplies these `columns` of `rows` by `block`.
fn multiply(rows: &mut Array2<C64>, columns: &[usize], block: &ArrayRef2<C64>) {
    let scattered = product(&rows.select(Axis(1), columns), block);
    for (&column, values) in columns.iter().zip(scattered.columns()) {
        rows.column_mut(column).assign(&values);
    }
}
