//! Conjugate orthogonal conjugate gradients for a complex symmetric A (van der Vorst and Melissen, IEEE Trans. Magn. 26, 1990).

use super::{add_scaled, energy, kernels};
use crate::C64;
use ndarray::{Array2, ArrayRef2, Axis};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

/// A symmetric matrix that is known by its products, with one vector in each row.
pub(crate) trait Operator {
    fn apply(&self, rows: &[&[C64]]) -> Vec<Vec<C64>>;

    /// Multiplies each row by an approximate inverse of the matrix, which must be symmetric too.
    fn precondition(&self, rows: &[&[C64]]) -> Vec<Vec<C64>>;
}

/// The state of the iteration for one right-hand side.
struct Column {
    solution: Vec<C64>,
    residual: Vec<C64>,
    direction: Vec<C64>,
    /// rᵀz, where r is the residual and z the preconditioned residual.
    overlap: C64,
    /// The squared norm of the residual at which the iteration stops.
    enough: f64,
    is_done: bool,
}

/// Solves A x = b for each row b of `sources`, starting from the same row of `guess`. Gives the
/// solutions and their residuals, each at most `tolerance` times its b, or `None` if that takes more
/// than `most` steps. All rows step together, to share the operator's work.
pub(crate) fn iterate(
    operator: &impl Operator,
    sources: &ArrayRef2<C64>,
    guess: Option<&Array2<C64>>,
    tolerance: f64,
    most: usize,
) -> Option<[Array2<C64>; 2]> {
    let guesses =
        Vec::from_iter(guess.iter().flat_map(|all| all.outer_iter()).map(|row| row.to_vec()));
    let mut tried =
        operator.apply(&Vec::from_iter(guesses.iter().map(Vec::as_slice))).into_iter().zip(guesses);
    let begin = |source: ndarray::ArrayView1<C64>| {
        let (size, zeros) = (energy(source), vec![C64::ZERO; source.len()]);
        let warm = tried.next().map(|(applied, guess)| {
            (guess, Vec::from_iter(source.iter().zip(applied).map(|(b, ax)| b - ax)))
        });
        let (solution, residual) = warm
            .filter(|(guess, residual)| {
                energy(guess).is_finite() && size > 0.0 && energy(residual) < 1e12 * size
            })
            .unwrap_or_else(|| (zeros.clone(), source.to_vec()));
        let enough = tolerance * tolerance * size;
        Column {
            // A guess that is just good enough still takes a step, or the currents would not follow a small change of the loads.
            is_done: energy(&residual) <= 1e-12 * enough,
            solution,
            residual,
            direction: zeros,
            overlap: C64::ONE,
            enough,
        }
    };
    let mut columns = Vec::from_iter(sources.axis_iter(Axis(0)).map(begin));
    for _ in 0..=most {
        let mut open = Vec::from_iter(columns.iter_mut().filter(|column| !column.is_done));
        if open.is_empty() {
            let gather = |part: fn(&Column) -> &Vec<C64>| {
                Array2::from_shape_fn(sources.dim(), |(row, n)| part(&columns[row])[n])
            };
            return Some([gather(|column| &column.solution), gather(|column| &column.residual)]);
        }
        let preconditioned =
            operator.precondition(&Vec::from_iter(open.iter().map(|column| &column.residual[..])));
        open.par_iter_mut().zip(preconditioned).for_each(|(column, preconditioned)| {
            Arch::new().dispatch(Step::Turn(column, preconditioned))
        });
        let applied =
            operator.apply(&Vec::from_iter(open.iter().map(|column| &column.direction[..])));
        open.par_iter_mut()
            .zip(applied)
            .for_each(|(column, applied)| Arch::new().dispatch(Step::Advance(column, applied)));
        open.iter().all(|column| column.overlap.is_finite()).then_some(())?;
    }
    None
}

enum Step<'c> {
    /// Chooses the next direction, given the preconditioned residual.
    Turn(&'c mut Column, Vec<C64>),
    /// Moves the solution along the direction, given A times the direction.
    Advance(&'c mut Column, Vec<C64>),
}

impl WithSimd for Step<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self {
            Self::Turn(column, mut preconditioned) => {
                let overlap = kernels::dot(simd, &column.residual, &preconditioned);
                add_scaled(simd, &mut preconditioned, overlap / column.overlap, &column.direction);
                (column.direction, column.overlap) = (preconditioned, overlap);
            }
            Self::Advance(column, applied) => {
                let length = column.overlap / kernels::dot(simd, &column.direction, &applied);
                add_scaled(simd, &mut column.solution, length, &column.direction);
                add_scaled(simd, &mut column.residual, -length, &applied);
                column.is_done = energy(&column.residual) <= column.enough;
            }
        }
    }
}
