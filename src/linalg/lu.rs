//! LU with row pivoting, for matrices that are not symmetric or whose LDLᵀ is unsafe.

use crate::C64;
use ndarray::{Array2, ArrayRef2};

#[cfg(not(feature = "lapack"))]
mod backend {
    use super::*;
    use crate::linalg::{as_faer, as_faer_mut};
    use faer::linalg::solvers::{PartialPivLu, SolveCore};

    pub(super) type Factors = PartialPivLu<C64>;

    pub(super) fn factorize(a: &ArrayRef2<C64>) -> Option<(Factors, Vec<C64>)> {
        let factors = PartialPivLu::new(as_faer(a));
        let pivots = (0..a.nrows()).map(|i| factors.U()[(i, i)]).collect();
        Some((factors, pivots))
    }

    pub(super) fn solve(factors: &Factors, b: &mut Array2<C64>, transposed: bool) {
        if transposed {
            factors.solve_transpose_in_place_with_conj(faer::Conj::No, as_faer_mut(b));
        } else {
            factors.solve_in_place_with_conj(faer::Conj::No, as_faer_mut(b));
        }
    }
}

#[cfg(feature = "lapack")]
mod backend {
    use super::*;
    use ndarray::OwnedRepr;
    use ndarray_linalg::{Determinant, FactorizeInto, LUFactorized, Solve};

    pub(super) type Factors = LUFactorized<OwnedRepr<C64>>;

    unsafe extern "C" {
        safe fn openblas_set_num_threads(count: std::ffi::c_int);
    }

    pub(super) fn factorize(a: &ArrayRef2<C64>) -> Option<(Factors, Vec<C64>)> {
        // OpenBLAS's own threads overflow the stack of a rayon worker.
        static SINGLE_THREADED: std::sync::Once = std::sync::Once::new();
        SINGLE_THREADED.call_once(|| openblas_set_num_threads(1));
        // A plain copy of a 1×1 slice keeps its zero strides, which ndarray-linalg refuses.
        let copy = Array2::from_shape_fn(a.dim(), |index| a[index]);
        let factors = copy.factorize_into().ok()?;
        // LAPACK refuses zero pivots itself; the phase of the determinant shows any other damage.
        let (phase, _) = factors.sln_det().ok()?;
        Some((factors, vec![phase]))
    }

    pub(super) fn solve(factors: &Factors, b: &mut Array2<C64>, transposed: bool) {
        for mut column in b.columns_mut() {
            let mut x = column.to_owned();
            let solved = match transposed {
                true => factors.solve_t_inplace(&mut x).is_ok(),
                false => factors.solve_inplace(&mut x).is_ok(),
            };
            assert!(solved, "the right-hand side has the size of the matrix");
            column.assign(&x);
        }
    }
}

/// The factors of a square matrix; an empty matrix has none.
pub(crate) struct Lu(Option<backend::Factors>);

impl Lu {
    /// Factorizes `a`, or gives `None` if it is singular.
    pub(crate) fn new(a: &ArrayRef2<C64>) -> Option<Self> {
        if a.is_empty() {
            return Some(Self(None));
        }
        let (factors, pivots) = backend::factorize(a)?;
        pivots.iter().all(|p| p.norm_sqr().is_normal()).then_some(Self(Some(factors)))
    }

    /// A⁻¹ B.
    pub(crate) fn solve(&self, b: &ArrayRef2<C64>) -> Array2<C64> {
        self.apply(b, false)
    }

    /// A⁻ᵀ B.
    pub(crate) fn solve_transposed(&self, b: &ArrayRef2<C64>) -> Array2<C64> {
        self.apply(b, true)
    }

    fn apply(&self, b: &ArrayRef2<C64>, transposed: bool) -> Array2<C64> {
        let mut x = b.to_owned();
        if let Some(factors) = &self.0 {
            backend::solve(factors, &mut x, transposed);
        }
        x
    }
}
