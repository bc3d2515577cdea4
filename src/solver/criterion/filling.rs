//! Water-filling over fixed beams (Cover and Thomas, Elements of Information Theory, 2006, section 9.4).
//!
//! A beam of unit power gives its own antenna the SNR g. With the weight α it gets the power max(0, αμ − 1/g), at the level μ
//! that makes the powers add up to 1. Interference is left out, so this is the best split for zero forcing alone.

use crate::C64;
use crate::linalg::{adjoint, overlaps, product};
use ndarray::{Array1, Array2, ArrayRef2};

pub(super) struct Filling {
    /// The signal that each beam gives its own antenna, at its equal share of the power.
    signals: Array1<C64>,
    weights: Vec<f64>,
    /// The factor on each beam.
    pub amplitudes: Array1<C64>,
}

impl Filling {
    /// Each of the `beams` has an equal share of the power. `None` if no beam with a weight reaches its antenna.
    pub(super) fn new(
        channel: &ArrayRef2<C64>,
        beams: &Array2<C64>,
        weights: &[f64],
    ) -> Option<Self> {
        let (signals, count) = (product(channel, beams).into_diag(), weights.len() as f64);
        let floors = signals.mapv(|signal| (count * signal.norm_sqr()).recip());
        let mut served =
            Vec::from_iter((0..weights.len()).filter(|&k| (floors[k] / weights[k]).is_finite()));
        served.sort_by(|&a, &b| (floors[a] / weights[a]).total_cmp(&(floors[b] / weights[b])));
        // In this form the power of a lone beam is exactly 1, however low its SNR is.
        let power = |k: usize, served: &[usize]| {
            let excess: f64 =
                served.iter().map(|&j| weights[k] * floors[j] - weights[j] * floors[k]).sum();
            (weights[k] + excess) / served.iter().map(|&j| weights[j]).sum::<f64>()
        };
        while power(*served.last()?, &served) <= 0.0 {
            served.pop();
        }
        let mut amplitudes = Array1::zeros(weights.len());
        served.iter().for_each(|&k| amplitudes[k] = (count * power(k, &served)).sqrt().into());
        Some(Self { signals, weights: weights.to_vec(), amplitudes })
    }

    /// Carries the gradient by the filled precoder back to those by the `beams` and by H, each as dF = Re tr(gᴴ dX).
    pub(super) fn pull_back(
        &self,
        channel: &ArrayRef2<C64>,
        beams: &Array2<C64>,
        by_precoder: &Array2<C64>,
    ) -> [Array2<C64>; 2] {
        let count = self.weights.len() as f64;
        let served =
            Vec::from_iter((0..self.weights.len()).filter(|&k| self.amplitudes[k].re > 0.0));
        let by_amplitudes = overlaps(by_precoder, beams);
        let by_power = |k: usize| by_amplitudes[k].re * count / (2.0 * self.amplitudes[k].re);
        let total: f64 = served.iter().map(|&k| self.weights[k]).sum();
        let mut by_signals = Array1::<C64>::zeros(self.weights.len());
        for &k in &served {
            let by_floor: f64 =
                served.iter().map(|&j| self.weights[j] / total * (by_power(j) - by_power(k))).sum();
            let square = self.signals[k].norm_sqr();
            by_signals[k] = self.signals[k] * (-2.0 * by_floor / (count * square) / square);
        }
        let by_beams = by_precoder * &self.amplitudes + adjoint(channel) * &by_signals;
        [by_beams, adjoint(&(beams * &by_signals.mapv(|g| g.conj())))]
    }
}
