//! Complex linear algebra on ndarray's memory.
//!
//! Large products are cut into tiles of a fixed size before rayon sees them, so no result depends
//! on the number of threads.

mod bordered;
mod cholesky;
mod eigen;
mod iteration;
mod kernels;
mod ldlt;
mod lu;
pub(crate) mod portable;

pub(crate) use bordered::{Bordered, Pivoted, Symmetric};
pub(crate) use cholesky::Cholesky;
pub(crate) use eigen::eigen;
pub(crate) use iteration::{Operator, iterate};
pub(crate) use kernels::add_scaled;
pub(crate) use ldlt::{Ldlt, useful_threads};
pub(crate) use lu::Lu;

use crate::C64;
use faer::{Accum, MatMut, MatRef, Par};
use ndarray::{Array2, ArrayRef2};

pub(crate) const ZERO: C64 = C64::new(0.0, 0.0);
pub(crate) const ONE: C64 = C64::new(1.0, 0.0);
pub(crate) const I: C64 = C64::new(0.0, 1.0);

/// Runs `work` compiled for the vector instructions that this processor has. The closure, and
/// whatever it calls in its loops, must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

fn as_faer<T>(a: &ArrayRef2<T>) -> MatRef<'_, T> {
    let strides = a.strides();
    // SAFETY: the pointer, shape and strides are those of an array borrowed for the same lifetime.
    unsafe { MatRef::from_raw_parts(a.as_ptr(), a.nrows(), a.ncols(), strides[0], strides[1]) }
}

fn as_faer_mut<T>(a: &mut Array2<T>) -> MatMut<'_, T> {
    let (rows, columns) = a.dim();
    let (down, right) = (a.strides()[0], a.strides()[1]);
    // SAFETY: the pointer, shape and strides are those of an array borrowed mutably for the same
    // lifetime, and an owned array never aliases its elements.
    unsafe { MatMut::from_raw_parts_mut(a.as_mut_ptr(), rows, columns, down, right) }
}

/// The matrix product `a b`.
pub(crate) fn product<T>(a: &ArrayRef2<T>, b: &ArrayRef2<T>) -> Array2<T>
where
    T: faer::traits::ComplexField + Default,
{
    let mut out = Array2::default((a.nrows(), b.ncols()));
    let (a, b) = (as_faer(a), as_faer(b));
    let target = as_faer_mut(&mut out).transpose_mut();
    let one = T::one_impl();
    faer::linalg::matmul::matmul(
        target,
        Accum::Replace,
        b.transpose(),
        a.transpose(),
        one,
        Par::Seq,
    );
    out
}

/// The conjugate of every entry.
pub(crate) fn conjugate(a: &ArrayRef2<C64>) -> Array2<C64> {
    a.mapv(|v| v.conj())
}

/// The conjugate transpose.
pub(crate) fn adjoint(a: &ArrayRef2<C64>) -> Array2<C64> {
    Array2::from_shape_fn((a.ncols(), a.nrows()), |(i, j)| a[[j, i]].conj())
}

/// The Hermitian part (A + Aᴴ)/2.
pub(crate) fn hermitian_part(a: &ArrayRef2<C64>) -> Array2<C64> {
    Array2::from_shape_fn(a.dim(), |(i, j)| (a[[i, j]] + a[[j, i]].conj()) / 2.0)
}

/// The sum of the squared magnitudes of all entries.
pub(crate) fn energy<'a>(entries: impl IntoIterator<Item = &'a C64>) -> f64 {
    entries.into_iter().map(C64::norm_sqr).sum()
}

/// Re tr(Aᴴ B).
pub(crate) fn inner(a: &ArrayRef2<C64>, b: &ArrayRef2<C64>) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.re * b.re + a.im * b.im).sum()
}

/// ‖A − B‖ / ‖B‖ in the Frobenius norm, and 0 when both vanish.
pub(crate) fn relative_error(a: &ArrayRef2<C64>, b: &ArrayRef2<C64>) -> f64 {
    let error: f64 = a.iter().zip(b).map(|(a, b)| (a - b).norm_sqr()).sum();
    if error == 0.0 { 0.0 } else { (error / energy(b)).sqrt() }
}

/// Solves `a x = b`, or gives `None` if `a` is singular.
pub(crate) fn solve(a: &ArrayRef2<C64>, b: &ArrayRef2<C64>) -> Option<Array2<C64>> {
    Some(Lu::new(a)?.solve(b))
}

/// Re aᴴ b for each pair of columns.
pub(crate) fn overlaps(a: &ArrayRef2<C64>, b: &ArrayRef2<C64>) -> ndarray::Array1<C64> {
    (conjugate(a) * b).sum_axis(ndarray::Axis(0)).mapv_into(|sum| sum.re.into())
}

/// Scales a vector to unit norm, and gives `false` if it is zero.
pub(crate) fn normalize(vector: &mut [C64]) -> bool {
    let norm = energy(&*vector).sqrt();
    if norm > 0.0 {
        vector.iter_mut().for_each(|v| *v /= norm);
    }
    norm > 0.0
}

/// An orthonormal basis of the rows, by Gram–Schmidt done twice for accuracy. Rows that the earlier
/// ones span are left out.
pub(crate) fn orthonormal_rows(rows: &ArrayRef2<C64>) -> Array2<C64> {
    let mut basis: Vec<Vec<C64>> = Vec::new();
    for row in rows.rows() {
        let mut rest = row.to_vec();
        for unit in basis.iter().chain(&basis) {
            let along: C64 = unit.iter().zip(&rest).map(|(u, r)| u.conj() * r).sum();
            rest.iter_mut().zip(unit).for_each(|(r, u)| *r -= u * along);
        }
        if energy(&rest) > 1e-26 * energy(row) && normalize(&mut rest) {
            basis.push(rest);
        }
    }
    if basis.is_empty() {
        return Array2::from_shape_fn((1, rows.ncols()), |(_, n)| f64::from(n == 0).into());
    }
    Array2::from_shape_fn((basis.len(), rows.ncols()), |(i, n)| basis[i][n])
}

/// The inverse, or `None` if `a` is singular.
pub(crate) fn inverse(a: &ArrayRef2<C64>) -> Option<Array2<C64>> {
    solve(a, &Array2::eye(a.nrows()))
}

/// ln det(I + A) of a positive semidefinite A, to full accuracy however small A is.
pub(crate) fn ln_det_1p(mut a: Array2<C64>) -> f64 {
    let size = a.nrows();
    let eliminate = |k: usize| {
        let (column, pivot) = (a.column(k).to_owned(), a[[k, k]].re.max(0.0));
        a.indexed_iter_mut()
            .for_each(|((i, j), entry)| *entry -= column[i] * column[j].conj() / (1.0 + pivot));
        pivot.ln_1p()
    };
    (0..size).map(eliminate).sum()
}

#[cfg(test)]
mod tests;
