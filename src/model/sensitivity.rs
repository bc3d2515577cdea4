//! The derivative of a function of the circuit's response, by all of Z.

use crate::C64;
use crate::linalg::{add_scaled, product};
use crate::model::loads::Entry;
use crate::model::{Loads, Multiport};
use ndarray::{Array2, ArrayView2, s};
use pulp::{Arch, Simd, WithSimd};
use std::ops::Range;

/// The derivative of F by all of Z, in its factored form dF = Re Σ_k adjoint_kᵀ dZ currents_k.
pub(crate) struct Sensitivity {
    /// K × N.
    pub adjoint: Array2<C64>,
    /// K × N.
    pub currents: Array2<C64>,
    pub by_signal: Array2<C64>,
    pub feed: usize,
}

impl Sensitivity {
    /// The weights of the block (`to`, `from`) of Z, whose transpose moves with it if `mirrored`.
    pub(crate) fn by_block(
        &self,
        to: Range<usize>,
        from: Range<usize>,
        mirrored: bool,
    ) -> Array2<C64> {
        let (to, from) = (s![.., to], s![.., from]);
        let mut weights = product(&self.adjoint.slice(to).t(), &self.currents.slice(from));
        if mirrored {
            weights += &product(&self.currents.slice(to).t(), &self.adjoint.slice(from));
        }
        weights
    }

    /// The adjoint and the currents of the atoms alone.
    pub(crate) fn on_atoms(&self) -> [ArrayView2<'_, C64>; 2] {
        [&self.adjoint, &self.currents].map(|rows| rows.slice(s![.., self.feed..]))
    }

    /// The weights of the precoder, through the circuit alone.
    pub(crate) fn by_precoder(&self, multiport: &Multiport) -> Array2<C64> {
        let feed = s![.., ..self.feed];
        product(&multiport.impedance.slice(feed).t(), &self.adjoint.t())
            + product(&multiport.channel.slice(feed).t(), &self.by_signal)
    }

    pub(super) fn by_loads(&self, loads: &Loads, weights: &mut Vec<C64>) {
        weights.clear();
        weights.resize(loads.entries.len(), C64::default());
        Arch::new().dispatch(ByEntry { sensitivity: self, entries: &loads.entries, weights });
    }
}

struct ByEntry<'a> {
    sensitivity: &'a Sensitivity,
    entries: &'a [Entry],
    weights: &'a mut [C64],
}

impl WithSimd for ByEntry<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let Sensitivity { adjoint, currents, feed, .. } = self.sensitivity;
        let ports = currents.ncols();
        let [adjoint, currents] =
            [adjoint, currents].map(|rows| rows.as_slice().expect("rows are contiguous"));
        // A dense pattern is a few long runs down each column, and those vectorize.
        for run in self.entries.chunk_by(|a, b| a.column == b.column && a.row + 1 == b.row) {
            let (first, column) = run[0].place();
            let out = self.weights.split_off_mut(..run.len()).expect("each entry has a weight");
            for start in (*feed..currents.len()).step_by(ports) {
                let rows = start + first..start + first + run.len();
                add_scaled(simd, out, currents[start + column], &adjoint[rows.clone()]);
                add_scaled(simd, out, adjoint[start + column], &currents[rows]);
            }
            if first == column {
                out[0] *= 0.5;
            }
        }
    }
}
