//! A linear system seen through its border: the one inversion behind every trial point.

use super::{Ldlt, Lu, product};
use crate::C64;
use ndarray::{Array2, ArrayRef2, s};

/// The factors of A, with what is needed to form Rᵀ A⁻¹ C and to carry vectors through it.
pub(crate) struct Bordered {
    size: usize,
    /// The columns of C.
    inputs: usize,
    /// The columns of R.
    outputs: usize,
    symmetric: Option<Ldlt>,
    pivoted: Option<Pivoted>,
}

struct Pivoted {
    factors: Lu,
    outputs: Array2<C64>,
    solved_inputs: Array2<C64>,
}

impl Bordered {
    pub(crate) fn new(size: usize, inputs: usize, outputs: usize) -> Self {
        Self { size, inputs, outputs, symmetric: None, pivoted: None }
    }

    /// Factorizes a symmetric A whose inputs C are the first columns of R; `false` if A is singular.
    ///
    /// `fill(cells, stride)` writes [A; Rᵀ] by columns, each from its diagonal down.
    pub(crate) fn factorize_symmetric(&mut self, fill: impl Fn(&mut [C64], usize)) -> bool {
        let (n, outputs) = (self.size, self.outputs);
        self.pivoted = None;
        if cfg!(not(feature = "lapack")) {
            let factors = self.symmetric.get_or_insert_with(|| Ldlt::new(n, outputs));
            if factors.factorize(&fill) {
                return true;
            }
        }
        let mut rows = Array2::zeros((n, n + outputs));
        fill(rows.as_slice_mut().expect("rows are contiguous"), n + outputs);
        for j in 0..n {
            (0..j).for_each(|i| rows[[j, i]] = rows[[i, j]]);
        }
        let (inputs, outputs) = (s![.., n..n + self.inputs], s![.., n..]);
        self.factorize(
            &rows.slice(s![.., ..n]),
            &rows.slice(inputs),
            rows.slice(outputs).to_owned(),
        )
    }

    /// Factorizes any A, with inputs C and outputs R; `false` if A is singular.
    pub(crate) fn factorize(
        &mut self,
        a: &ArrayRef2<C64>,
        inputs: &ArrayRef2<C64>,
        outputs: Array2<C64>,
    ) -> bool {
        self.pivoted = Lu::new(a).map(|factors| Pivoted {
            solved_inputs: factors.solve(inputs),
            factors,
            outputs,
        });
        self.pivoted.is_some()
    }

    fn ldlt(&self) -> &Ldlt {
        self.symmetric.as_ref().expect("the system is factorized before it is used")
    }

    /// Rᵀ A⁻¹ C.
    pub(crate) fn transfer(&self) -> Array2<C64> {
        if let Some(pivoted) = &self.pivoted {
            return product(&pivoted.outputs.t(), &pivoted.solved_inputs);
        }
        let border = self.ldlt().border();
        product(&border.slice(s![..self.inputs, ..]), &border.t()).reversed_axes()
    }

    /// (A⁻¹ C W)ᵀ: one row for each column of `weights`.
    pub(crate) fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64> {
        if let Some(pivoted) = &self.pivoted {
            return product(&weights.t(), &pivoted.solved_inputs.t());
        }
        let mut rows = product(&weights.t(), &self.ldlt().border().slice(s![..self.inputs, ..]));
        self.ldlt().backward(&mut rows);
        rows
    }

    /// (A⁻ᵀ (R W + Eᵀ))ᵀ, where `extra` is E: the adjoint of [`respond`](Self::respond).
    pub(crate) fn respond_adjoint(
        &self,
        weights: &ArrayRef2<C64>,
        extra: Option<Array2<C64>>,
    ) -> Array2<C64> {
        if let Some(pivoted) = &self.pivoted {
            let mut sources = product(&pivoted.outputs, weights);
            if let Some(extra) = extra {
                sources += &extra.t();
            }
            return pivoted
                .factors
                .solve_transposed(&sources)
                .t()
                .as_standard_layout()
                .into_owned();
        }
        let mut rows = product(&weights.t(), &self.ldlt().border());
        if let Some(mut extra) = extra {
            self.ldlt().forward(&mut extra);
            rows += &extra;
        }
        self.ldlt().backward(&mut rows);
        rows
    }
}
