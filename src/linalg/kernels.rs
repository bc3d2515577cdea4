//! The inner loops of LDLᵀ that are too thin for a matrix product, vectorized at run time.

use super::ZERO;
use crate::C64;
use bytemuck::cast;
use faer::reborrow::ReborrowMut;
use faer::{ColMut, MatMut, MatRef};
use pulp::{Simd, WithSimd};

/// Columns eliminated together in registers.
pub(super) const STRIP: usize = 8;

/// A square root and its reciprocal. Either root will do, so this skips the library's trigonometry.
#[inline(always)]
fn root(z: C64) -> (C64, C64) {
    let size = z.norm_sqr().sqrt();
    let large = (0.5 * (size + z.re.abs())).sqrt();
    let small = 0.5 * z.im / large;
    let root = if z.re >= 0.0 { C64::new(large, small) } else { C64::new(small, large) };
    (root, root.conj() * size.recip())
}

fn column_slice(column: ColMut<'_, C64>) -> &mut [C64] {
    column.try_as_col_major_mut().expect("columns are contiguous").as_slice_mut()
}

/// The factor of a strip's diagonal block, by columns, with reciprocals on its diagonal.
pub(super) struct Corner([[C64; STRIP]; STRIP]);

impl Corner {
    /// Factorizes the block in place. The updates divide by the pivot, so that they need not wait for its root.
    #[inline(always)]
    fn factorize<S: Simd>(simd: S, mut block: MatMut<'_, C64>) -> Self {
        let mut a = [[ZERO; STRIP]; STRIP];
        for (k, column) in a.iter_mut().enumerate() {
            column.copy_from_slice(column_slice(block.rb_mut().col_mut(k)));
        }
        for k in 0..STRIP {
            let (done, later) = a.split_at_mut(k + 1);
            let column = &done[k];
            let inverse = -column[k].conj() * column[k].norm_sqr().recip();
            for (c, later) in (k + 1..).zip(later) {
                add_scaled(simd, later, column[c] * inverse, column);
            }
        }
        for (k, column) in a.iter_mut().enumerate() {
            let (pivot, reciprocal) = root(column[k]);
            let mut scaled = [ZERO; STRIP];
            add_scaled(simd, &mut scaled, reciprocal, column);
            // What lies above the diagonal is never read, and is cleared so that it cannot overflow.
            scaled[..k].fill(ZERO);
            scaled[k] = pivot;
            column_slice(block.rb_mut().col_mut(k)).copy_from_slice(&scaled);
            *column = scaled;
            column[k] = reciprocal;
        }
        Self(a)
    }

    pub(super) fn of_factor(block: MatRef<'_, C64>) -> Self {
        Self(std::array::from_fn(|k| {
            std::array::from_fn(|i| if i == k { block[(k, k)].inv() } else { block[(i, k)] })
        }))
    }
}

/// Eliminates fewer than `STRIP` columns, with all their rows.
pub(super) fn factorize_narrow(mut a: MatMut<'_, C64>) {
    for k in 0..a.ncols() {
        let (done, rest) = a.rb_mut().split_at_col_mut(k + 1);
        let column = column_slice(done.col_mut(k));
        let (pivot, reciprocal) = root(column[k]);
        column[k] = pivot;
        column[k + 1..].iter_mut().for_each(|entry| *entry *= reciprocal);
        for (c, later) in (k + 1..).zip(rest.col_iter_mut()) {
            column_slice(later)[c..]
                .iter_mut()
                .zip(&column[c..])
                .for_each(|(a, entry)| *a -= entry * column[c]);
        }
    }
}

/// Whether a vector of reals can stand for a vector of complex numbers. It cannot without SIMD.
const fn is_packed<S: Simd>() -> bool {
    size_of::<S::c64s>() == size_of::<S::f64s>()
}

/// `a · b + c`, on real and imaginary parts alike.
#[inline(always)]
fn partwise<S: Simd>(simd: S, a: S::c64s, b: S::c64s, c: S::c64s) -> S::c64s {
    if is_packed::<S>() {
        return cast(simd.mul_add_e_f64s(cast(a), cast(b), cast(c)));
    }
    let (a, b, c): (C64, C64, C64) = (cast(a), cast(b), cast(c));
    cast(C64::new(a.re * b.re + c.re, a.im * b.im + c.im))
}

/// A complex factor laid out so that a product is two real multiplications: by `x` and by `x` swapped.
#[derive(Clone, Copy)]
struct Factor<S: Simd>(S::c64s, S::c64s);

impl<S: Simd> Factor<S> {
    #[inline(always)]
    fn new(simd: S, z: C64) -> Self {
        Self(simd.splat_c64s(C64::new(z.re, z.re)), simd.splat_c64s(C64::new(-z.im, z.im)))
    }

    /// `sum + self · x`.
    #[inline(always)]
    fn add_to(self, simd: S, x: S::c64s, sum: S::c64s) -> S::c64s {
        partwise(simd, self.1, simd.swap_re_im_c64s(x), partwise(simd, self.0, x, sum))
    }
}

/// `target += factor · source`, for slices of one length.
#[inline(always)]
pub(crate) fn add_scaled<S: Simd>(simd: S, target: &mut [C64], factor: C64, source: &[C64]) {
    let ((target, target_rest), (source, source_rest)) =
        (S::as_mut_simd_c64s(target), S::as_simd_c64s(source));
    let weight = Factor::new(simd, factor);
    for (target, source) in target.iter_mut().zip(source) {
        *target = weight.add_to(simd, *source, *target);
    }
    for (target, source) in target_rest.iter_mut().zip(source_rest) {
        *target += factor * source;
    }
}

/// Eliminates `STRIP` columns from their diagonal down.
pub(super) struct WholeStrip<'a>(pub MatMut<'a, C64>);

impl WithSimd for WholeStrip<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (corner, rows) = self.0.split_at_row_mut(STRIP);
        Strip { corner: &Corner::factorize(simd, corner), rows }.with_simd(simd);
    }
}

/// Eliminates `STRIP` columns of some rows against their factorized corner.
pub(super) struct Strip<'a> {
    pub corner: &'a Corner,
    /// The number of rows must be a multiple of four.
    pub rows: MatMut<'a, C64>,
}

impl WithSimd for Strip<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let zero = simd.splat_c64s(ZERO);
        let mut weights = [[Factor::new(simd, ZERO); STRIP]; STRIP];
        for (k, (weights, column)) in weights.iter_mut().zip(&self.corner.0).enumerate() {
            weights[k] = Factor::new(simd, column[k]);
            for (weight, entry) in weights.iter_mut().zip(column).skip(k + 1) {
                *weight = Factor::new(simd, -entry);
            }
        }
        let mut columns: [&mut [S::c64s]; STRIP] = Default::default();
        for (lanes, column) in columns.iter_mut().zip(self.rows.col_iter_mut()) {
            *lanes = S::as_mut_simd_c64s(column_slice(column)).0;
        }
        for i in 0..columns[0].len() {
            let mut x = [zero; STRIP];
            for c in 0..STRIP {
                let mut sum = columns[c][i];
                for k in 0..c {
                    sum = weights[k][c].add_to(simd, x[k], sum);
                }
                x[c] = weights[c][c].add_to(simd, sum, zero);
                columns[c][i] = x[c];
            }
        }
    }
}

/// Solves with the triangular factor or its transpose, for several right-hand sides of `size` each.
pub(super) struct Substitution<'a> {
    pub factor: &'a [C64],
    pub stride: usize,
    pub size: usize,
    pub rows: &'a mut [C64],
    pub transposed: bool,
}

impl WithSimd for Substitution<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { factor, stride, size, rows, transposed } = self;
        for step in 0..size {
            let j = if transposed { size - 1 - step } else { step };
            let (pivot, below) =
                factor[j * stride..][j..size].split_first().expect("a column has its diagonal");
            let reciprocal = pivot.inv();
            for x in rows.chunks_exact_mut(size) {
                let (unknown, rest) = x[j..].split_first_mut().expect("a row has this entry");
                if transposed {
                    *unknown = (*unknown - dot(simd, below, rest)) * reciprocal;
                } else {
                    *unknown *= reciprocal;
                    add_scaled(simd, rest, -*unknown, below);
                }
            }
        }
    }
}

/// Σ a b, summed from the end of the slices, since their start has only just been written and is slow to read.
#[inline(always)]
pub(super) fn dot<S: Simd>(simd: S, a: &[C64], b: &[C64]) -> C64 {
    let ((a_near, a), (b_near, b)) = (S::as_rsimd_c64s(a), S::as_rsimd_c64s(b));
    let (mut like, mut unlike) = (simd.splat_c64s(ZERO), simd.splat_c64s(ZERO));
    for (a, b) in a.iter().zip(b).rev() {
        like = partwise(simd, *a, *b, like);
        unlike = partwise(simd, simd.swap_re_im_c64s(*a), *b, unlike);
    }
    let (like, unlike) = (simd.reduce_sum_c64s(like), simd.reduce_sum_c64s(unlike));
    let mut sum = C64::new(like.re - like.im, unlike.re + unlike.im);
    for (a, b) in a_near.iter().zip(b_near) {
        sum += a * b;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_processor_without_vectors_gets_the_same_solution() {
        let entry = |i: usize| C64::new(1.0 + (i as f64).sin(), (3.0 * i as f64).cos());
        let factor: Vec<C64> =
            (0..121).map(|i| entry(i) + if i % 12 == 0 { 5.0 } else { 0.0 }).collect();
        for transposed in [false, true] {
            let [mut plain, mut vectorized] =
                [(); 2].map(|()| (0..22).map(entry).collect::<Vec<_>>());
            let substitution =
                |rows| Substitution { factor: &factor, stride: 11, size: 11, rows, transposed };
            pulp::Arch::Scalar.dispatch(substitution(&mut plain));
            pulp::Arch::new().dispatch(substitution(&mut vectorized));
            assert!(plain.iter().zip(&vectorized).all(|(a, b)| (a - b).norm() < 1e-14));
        }
    }
}
