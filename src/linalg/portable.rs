//! Arithmetic that gives the same bits on every processor, for the numbers that make up a job.
//!
//! A job's numbers are its key in the cache, which the nodes of a cluster share. The system's
//! sine or exponential, and faer's kernels, round differently with and without FMA. So what builds
//! a job uses only +, −, ×, ÷, the real square root, the `libm` crate and these functions.

use super::{ONE, ZERO};
use crate::C64;
use ndarray::{Array2, ArrayRef2};

pub(crate) fn polar(size: f64, angle: f64) -> C64 {
    let (sin, cos) = libm::sincos(angle);
    C64::new(size * cos, size * sin)
}

pub(crate) fn norm(z: C64) -> f64 {
    libm::hypot(z.re, z.im)
}

pub(crate) fn arg(z: C64) -> f64 {
    libm::atan2(z.im, z.re)
}

pub(crate) fn exp(z: C64) -> C64 {
    polar(libm::exp(z.re), z.im)
}

/// The principal value of `z` to the power `exponent`.
pub(crate) fn pow(z: C64, exponent: C64) -> C64 {
    match (z, exponent) {
        (_, ZERO) => ONE,
        (ZERO, _) if exponent.re > 0.0 => ZERO,
        _ => exp(exponent * C64::new(libm::log(norm(z)), arg(z))),
    }
}

/// The principal square root.
pub(crate) fn sqrt(z: C64) -> C64 {
    // On the real axis, num-complex takes only a real root.
    if z.im == 0.0 { z.sqrt() } else { polar(norm(z).sqrt(), arg(z) / 2.0) }
}

/// The matrix product `a b`.
pub(crate) fn product(a: &ArrayRef2<C64>, b: &ArrayRef2<C64>) -> Array2<C64> {
    let mut out = Array2::zeros((a.nrows(), b.ncols()));
    for ((i, k), &factor) in a.indexed_iter() {
        out.row_mut(i).scaled_add(factor, &b.row(k));
    }
    out
}

/// The inverse by Gauss–Jordan elimination with row pivoting, or `None` if `a` is singular.
pub(crate) fn inverse(a: &ArrayRef2<C64>) -> Option<Array2<C64>> {
    let n = a.nrows();
    let mut rows: Vec<Vec<C64>> = a.rows().into_iter().map(|row| row.to_vec()).collect();
    let mut swaps = Vec::new();
    for k in 0..n {
        let best = (k..n).max_by(|&i, &j| rows[i][k].l1_norm().total_cmp(&rows[j][k].l1_norm()))?;
        rows.swap(k, best);
        swaps.push((k, best));
        let mut pivot = std::mem::take(&mut rows[k]);
        // Column k has been eliminated, so its storage holds a column of the inverse from here on.
        let scale = Some(std::mem::replace(&mut pivot[k], ONE).inv()).filter(|s| s.is_finite())?;
        pivot.iter_mut().for_each(|entry| *entry *= scale);
        for row in rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = std::mem::take(&mut row[k]);
            row.iter_mut().zip(&pivot).for_each(|(entry, above)| *entry -= factor * above);
        }
        rows[k] = pivot;
    }
    for (k, best) in swaps.into_iter().rev() {
        rows.iter_mut().for_each(|row| row.swap(k, best));
    }
    Array2::from_shape_vec((n, n), rows.concat()).ok()
}

/// The least eigenvalue of a real symmetric matrix: Householder's reduction to a tridiagonal one, and
/// bisection on whether a shift of that is definite (Golub and Van Loan, §8.3.1 and §8.4.1).
pub(crate) fn least_eigenvalue(a: &ArrayRef2<f64>) -> f64 {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let reach = a.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    let mut rows: Vec<Vec<f64>> = a.rows().into_iter().map(|row| row.to_vec()).collect();
    // The tridiagonal matrix, from its last row up: each diagonal entry, and the square of the entry beside it.
    let mut chain = Vec::new();
    while let Some(mut v) = rows.pop() {
        let k = rows.len();
        let square = dot(&v[..k], &v[..k]);
        chain.push((v[k], square));
        if square > 0.0 {
            v[k - 1] += square.sqrt().copysign(v[k - 1]);
            let (v, scale) = (&v[..k], 2.0 / dot(&v[..k], &v[..k]));
            let mut w = Vec::from_iter(rows.iter().map(|row| scale * dot(row, v)));
            let along = scale * dot(&w, v) / 2.0;
            w.iter_mut().zip(v).for_each(|(w, v)| *w -= along * v);
            for (i, row) in rows.iter_mut().enumerate() {
                row.iter_mut()
                    .zip(v.iter().zip(&w))
                    .for_each(|(entry, (vj, wj))| *entry -= v[i] * wj + w[i] * vj);
            }
        }
    }
    let (mut low, mut high) = (-reach, reach);
    for _ in 0..54 {
        let middle = (low + high) / 2.0;
        let step = |taken: f64, &(diagonal, square): &(f64, f64)| {
            Some(diagonal - middle - taken).filter(|pivot| *pivot > 0.0).map(|pivot| square / pivot)
        };
        if chain.iter().try_fold(0.0, step).is_some() { low = middle } else { high = middle }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_eigenvalue_is_that_of_jacobis_rotations() {
        for size in [1, 2, 12] {
            let a =
                Array2::from_shape_fn((size, size), |(i, j)| ((1 + i * j + i + j) as f64).sin());
            let expected = crate::linalg::eigen(&a.mapv(C64::from)).0[size - 1];
            assert!((least_eigenvalue(&a) - expected).abs() < 1e-13);
        }
    }

    #[test]
    fn they_agree_with_the_libraries_to_rounding() {
        let values =
            [(-2.0, 0.0), (0.3, -1.7), (-4.0, 2.5), (0.0, 1.0)].map(|(x, y)| C64::new(x, y));
        for (z, w) in values.into_iter().flat_map(|z| values.map(|w| (z, w))) {
            for (ours, theirs) in [(exp(z), z.exp()), (sqrt(z), z.sqrt()), (pow(z, w), z.powc(w))] {
                assert!((ours - theirs).norm() <= 1e-14 * theirs.norm(), "{z}, {w}");
            }
        }
        // A zero diagonal needs the pivoting.
        let entry =
            |i: usize, j: usize| polar(i.abs_diff(j) as f64, (i * i + 3 * j * j * i) as f64);
        let a = Array2::from_shape_fn((9, 9), |(i, j)| entry(i, j));
        let theirs = crate::linalg::inverse(&a).unwrap();
        assert!(crate::linalg::relative_error(&inverse(&a).unwrap(), &theirs) < 1e-13);
        assert!(inverse(&Array2::from_elem((2, 2), ONE)).is_none());
    }
}
