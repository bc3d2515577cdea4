//! A linear system A with a border of inputs and outputs. Solving it is the one inversion that each
//! trial point of a search needs.

use super::{Ldlt, Lu, product};
use crate::C64;
use ndarray::{Array2, ArrayRef2, s};

/// A system A with inputs C and outputs R, ready to carry vectors through A⁻¹.
pub(crate) trait Bordered {
    /// Rᵀ A⁻¹ C.
    fn transfer(&self) -> Array2<C64>;

    /// (A⁻¹ C W)ᵀ: one row for each column of `weights`.
    fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64>;

    /// (A⁻ᵀ (R W + Eᵀ))ᵀ, where `extra` is E: the adjoint of [`respond`](Self::respond).
    fn respond_adjoint(&self, weights: &ArrayRef2<C64>, extra: Option<Array2<C64>>) -> Array2<C64>;
}

/// A bordered system with any square A, solved by LU with pivoting.
pub(crate) struct Pivoted {
    factors: Lu,
    outputs: Array2<C64>,
    solved_inputs: Array2<C64>,
}

impl Pivoted {
    /// Factorizes A, or gives `None` if it is singular.
    pub(crate) fn new(
        a: &ArrayRef2<C64>,
        inputs: &ArrayRef2<C64>,
        outputs: Array2<C64>,
    ) -> Option<Self> {
        Lu::new(a).map(|factors| Self { solved_inputs: factors.solve(inputs), factors, outputs })
    }
}

impl Bordered for Pivoted {
    fn transfer(&self) -> Array2<C64> {
        product(&self.outputs.t(), &self.solved_inputs)
    }

    fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64> {
        product(&weights.t(), &self.solved_inputs.t())
    }

    fn respond_adjoint(&self, weights: &ArrayRef2<C64>, extra: Option<Array2<C64>>) -> Array2<C64> {
        let mut sources = product(&self.outputs, weights);
        if let Some(extra) = extra {
            sources += &extra.t();
        }
        self.factors.solve_transposed(&sources).t().as_standard_layout().into_owned()
    }
}

/// A symmetric A whose inputs C are the first columns of R, by LDLᵀ where that is safe.
pub(crate) struct Symmetric {
    size: usize,
    outputs: usize,
    unpivoted: Unpivoted,
    pivoted: Option<Pivoted>,
}

struct Unpivoted {
    factors: Ldlt,
    inputs: usize,
}

impl Symmetric {
    pub(crate) fn new(size: usize, inputs: usize, outputs: usize) -> Self {
        let unpivoted = Unpivoted { factors: Ldlt::new(size, outputs), inputs };
        Self { size, outputs, unpivoted, pivoted: None }
    }

    /// Factorizes A, and gives `false` if it is singular. `fill(cells, stride)` writes [A; Rᵀ] by
    /// columns, each from its diagonal down.
    pub(crate) fn factorize(&mut self, fill: impl Fn(&mut [C64], usize)) -> bool {
        let (n, outputs) = (self.size, self.outputs);
        self.pivoted = None;
        if cfg!(not(feature = "lapack")) && self.unpivoted.factors.factorize(&fill) {
            return true;
        }
        let mut rows = Array2::zeros((n, n + outputs));
        fill(rows.as_slice_mut().expect("rows are contiguous"), n + outputs);
        for j in 0..n {
            (0..j).for_each(|i| rows[[j, i]] = rows[[i, j]]);
        }
        let (inputs, outputs) = (s![.., n..n + self.unpivoted.inputs], s![.., n..]);
        self.pivoted = Pivoted::new(
            &rows.slice(s![.., ..n]),
            &rows.slice(inputs),
            rows.slice(outputs).to_owned(),
        );
        self.pivoted.is_some()
    }

    /// Replaces each row b by A⁻¹b.
    pub(crate) fn solve_rows(&self, mut rows: Array2<C64>) -> Array2<C64> {
        if let Some(pivoted) = &self.pivoted {
            return pivoted.factors.solve(&rows.t()).reversed_axes();
        }
        self.unpivoted.factors.forward(&mut rows);
        self.unpivoted.factors.backward(&mut rows);
        rows
    }

    pub(crate) fn factors(&self) -> &dyn Bordered {
        match &self.pivoted {
            Some(pivoted) => pivoted,
            None => &self.unpivoted,
        }
    }
}

impl Bordered for Unpivoted {
    fn transfer(&self) -> Array2<C64> {
        let border = self.factors.border();
        product(&border.slice(s![..self.inputs, ..]), &border.t()).reversed_axes()
    }

    fn respond(&self, weights: &ArrayRef2<C64>) -> Array2<C64> {
        let mut rows = product(&weights.t(), &self.factors.border().slice(s![..self.inputs, ..]));
        self.factors.backward(&mut rows);
        rows
    }

    fn respond_adjoint(&self, weights: &ArrayRef2<C64>, extra: Option<Array2<C64>>) -> Array2<C64> {
        let mut rows = product(&weights.t(), &self.factors.border());
        if let Some(mut extra) = extra {
            self.factors.forward(&mut extra);
            rows += &extra;
        }
        self.factors.backward(&mut rows);
        rows
    }
}
