//! Cholesky factors of the Hermitian matrices that give a current its power.

use super::ZERO;
use crate::C64;
use ndarray::{Array2, ArrayRef2};

/// Above this size faer's blocked factorization repays its set-up.
const SMALL: usize = 48;

/// The lower-triangular L of A = L Lᴴ.
pub(crate) struct Cholesky {
    size: usize,
    lower: Vec<C64>,
}

impl Cholesky {
    /// Factorizes from the lower triangle of `a`, or gives `None` if it is not positive definite.
    pub(crate) fn new(a: &ArrayRef2<C64>) -> Option<Self> {
        Self::shifted(a, 0.0)
    }

    /// Factorizes `a` + `shift` I, or gives `None` if that is not positive definite.
    pub(crate) fn shifted(a: &ArrayRef2<C64>, shift: f64) -> Option<Self> {
        let size = a.nrows();
        let entry = |i, j| if i == j { a[[i, j]] + shift } else { a[[i, j]] };
        let mut factor = Self::with_size(size);
        if size <= SMALL {
            return factor.refactor(entry).then_some(factor);
        }
        let blocked = faer::Mat::from_fn(size, size, entry).llt(faer::Side::Lower).ok()?;
        for i in 0..size {
            (0..=i).for_each(|j| factor.lower[i * size + j] = blocked.L()[(i, j)]);
        }
        Some(factor)
    }

    /// The factor of `shift` I + B Bᴴ, and ln det(I + B Bᴴ/`shift`); `None` if they are not finite.
    /// Givens rotations add B column by column, since forming B Bᴴ would round a small shift away.
    pub(crate) fn of_columns(b: &ArrayRef2<C64>, shift: f64) -> Option<(Self, f64)> {
        let n = b.nrows();
        let (mut factor, mut growth) = (Self::with_size(n), 0.0);
        factor.lower.iter_mut().step_by(n + 1).for_each(|pivot| *pivot = shift.sqrt().into());
        for mut x in b.columns().into_iter().map(|column| column.to_vec()) {
            for k in 0..n {
                let (pivot, square) = (factor.lower[k * n + k].re, x[k].norm_sqr());
                let length = (pivot * pivot + square).sqrt();
                let (cos, sin) = (pivot / length, x[k] / length);
                growth += (square / (pivot * pivot)).ln_1p();
                for (entry, x) in factor.lower[k * n + k..].iter_mut().step_by(n).zip(&mut x[k..]) {
                    (*entry, *x) = (*entry * cos + sin.conj() * *x, *x * cos - sin * *entry);
                }
            }
        }
        growth.is_finite().then_some((factor, growth))
    }

    /// Empty storage, for [`refactor`](Self::refactor) to fill.
    pub(crate) fn with_size(size: usize) -> Self {
        Self { size, lower: vec![ZERO; size * size] }
    }

    /// Factorizes another matrix in place, and says whether it is positive definite.
    pub(crate) fn refactor(&mut self, entry: impl Fn(usize, usize) -> C64) -> bool {
        let n = self.size;
        for i in 0..n {
            let (above, row) = self.lower.split_at_mut(i * n);
            for j in 0..i {
                let other = &above[j * n..=j * n + j];
                let known: C64 = row[..j].iter().zip(other).map(|(a, b)| a * b.conj()).sum();
                row[j] = (entry(i, j) - known) / other[j].re;
            }
            let square = entry(i, i).re - super::energy(&row[..i]);
            if !(square.is_normal() && square > 0.0) {
                return false;
            }
            row[i] = square.sqrt().into();
        }
        true
    }

    /// Replaces x by L⁻¹ x.
    pub(crate) fn forward(&self, x: &mut [C64]) {
        for i in 0..self.size {
            let row = &self.lower[i * self.size..=i * self.size + i];
            let known: C64 = row.iter().zip(&x[..i]).map(|(l, x)| l * x).sum();
            x[i] = (x[i] - known) / row[i].re;
        }
    }

    /// Replaces x by L⁻ᴴ x.
    pub(crate) fn backward(&self, x: &mut [C64]) {
        for i in (0..self.size).rev() {
            let row = &self.lower[i * self.size..=i * self.size + i];
            let solved = x[i] / row[i].re;
            x[i] = solved;
            x[..i].iter_mut().zip(row).for_each(|(x, l)| *x -= l.conj() * solved);
        }
    }

    /// L⁻¹ B.
    pub(crate) fn whiten(&self, b: &ArrayRef2<C64>) -> Array2<C64> {
        by_column(b, |x| self.forward(x))
    }

    /// L⁻ᴴ B.
    pub(crate) fn unwhiten(&self, b: &ArrayRef2<C64>) -> Array2<C64> {
        by_column(b, |x| self.backward(x))
    }

    /// A⁻¹ B.
    pub(crate) fn solve(&self, b: &ArrayRef2<C64>) -> Array2<C64> {
        self.unwhiten(&self.whiten(b))
    }

    pub(crate) fn ln_det(&self) -> f64 {
        2.0 * self.lower.iter().step_by(self.size + 1).map(|pivot| pivot.re.ln()).sum::<f64>()
    }

    /// Lᴴ, which undoes [`unwhiten`](Self::unwhiten).
    pub(crate) fn root(&self) -> Array2<C64> {
        Array2::from_shape_fn((self.size, self.size), |(i, j)| self.lower[j * self.size + i].conj())
    }
}

fn by_column(b: &ArrayRef2<C64>, apply: impl Fn(&mut [C64])) -> Array2<C64> {
    let mut out = Array2::zeros(b.dim());
    for (source, mut target) in b.columns().into_iter().zip(out.columns_mut()) {
        let mut x = source.to_vec();
        apply(&mut x);
        target.iter_mut().zip(x).for_each(|(target, x)| *target = x);
    }
    out
}
