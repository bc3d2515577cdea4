//! The rates that linear precoding gives.

use super::receivers::Receivers;
use crate::C64;
use crate::linalg::{Cholesky, adjoint, conjugate, product};
use ndarray::{Array2, ArrayRef2, s};
use std::f64::consts::LN_2;

/// What one user makes of its streams S beside the disturbance J, by its MMSE filter.
pub(super) struct Reception {
    /// ln det(I + Sᴴ J⁻¹ S).
    pub nats: f64,
    /// J⁻¹ S.
    pub matched: Array2<C64>,
    /// (J + S Sᴴ)⁻¹ S.
    pub filter: Array2<C64>,
}

impl Reception {
    /// `None` if the signals or the noise are not finite.
    pub(super) fn new(
        signals: &ArrayRef2<C64>,
        noise: f64,
        receivers: &Receivers,
        user: usize,
    ) -> Option<Self> {
        let its_streams = s![.., receivers.streams[user].clone()];
        let mut others = signals.slice(s![receivers.antennas[user].clone(), ..]).to_owned();
        let wanted = others.slice(its_streams).to_owned();
        others.slice_mut(its_streams).fill(C64::default());
        let (disturbance, _) = Cholesky::of_columns(&others, noise)?;
        let whitened = disturbance.whiten(&wanted);
        let ((gram, nats), matched) =
            (Cholesky::of_columns(&adjoint(&whitened), 1.0)?, disturbance.unwhiten(&whitened));
        Some(Self { nats, filter: adjoint(&gram.solve(&adjoint(&matched))), matched })
    }
}

/// Σ α_k log₂ det(I + S_kᴴ J_k⁻¹ S_k) for the signals s_aj = g̃_aᵀ w_j of stream j at antenna a.
pub(crate) fn sum_rate(signals: &ArrayRef2<C64>, noise: f64, receivers: &Receivers) -> f64 {
    let weights = &receivers.weights;
    if !receivers.are_single() {
        let nats = |k| {
            Reception::new(signals, noise, receivers, k)
                .map_or(f64::NAN, |reception| reception.nats)
        };
        return weights.iter().enumerate().map(|(k, weight)| weight * nats(k)).sum::<f64>() / LN_2;
    }
    let each = |(k, weight): (usize, &f64)| {
        weight * (signals[[k, k]].norm_sqr() / disturbance(signals, k, noise)).ln_1p()
    };
    weights.iter().enumerate().map(each).sum::<f64>() / LN_2
}

/// Each user's own term of [`sum_rate`], without its weight.
pub(crate) fn user_rates(signals: &ArrayRef2<C64>, noise: f64, receivers: &Receivers) -> Vec<f64> {
    let nats = |k: usize| match receivers.are_single() {
        true => (signals[[k, k]].norm_sqr() / disturbance(signals, k, noise)).ln_1p(),
        false => Reception::new(signals, noise, receivers, k)
            .map_or(f64::NAN, |reception| reception.nats),
    };
    (0..receivers.weights.len()).map(|k| nats(k) / LN_2).collect()
}

/// Interference and noise, summed without the wanted signal so that a high SNR cancels nothing.
pub(super) fn disturbance(signals: &ArrayRef2<C64>, user: usize, noise: f64) -> f64 {
    (0..signals.ncols()).filter(|&j| j != user).map(|j| signals[[user, j]].norm_sqr()).sum::<f64>()
        + noise
}

/// Sᴴ J⁻¹ O for a user's `own` streams S and the other streams O, if it has more antennas than there are others.
/// J is then singular but for the noise, so this takes J⁻¹ O as O (Oᴴ O + noise)⁻¹, which keeps its digits at a high SNR.
fn with_few_interferers(
    heard: &ArrayRef2<C64>,
    own: std::ops::Range<usize>,
    noise: f64,
) -> Option<Array2<C64>> {
    (1..heard.nrows()).contains(&(heard.ncols() - own.len())).then_some(())?;
    let mut others = adjoint(heard);
    others.slice_mut(s![own.clone(), ..]).fill(C64::ZERO);
    let (gram, _) = Cholesky::of_columns(&others, noise)?;
    Some(adjoint(&gram.solve(&product(&others, &heard.slice(s![.., own])))))
}

/// The derivative of [`sum_rate`] by the signals, as dF = Re Σ weight · ds, and by the noise.
pub(crate) fn sum_rate_gradient(
    signals: &ArrayRef2<C64>,
    noise: f64,
    receivers: &Receivers,
) -> (Array2<C64>, f64) {
    let (weights, mut by_signal, mut by_noise) = (&receivers.weights, conjugate(signals), 0.0);
    if !receivers.are_single() {
        for (k, rows) in receivers.antennas.iter().enumerate() {
            let Some(Reception { matched, filter, .. }) =
                Reception::new(signals, noise, receivers, k)
            else {
                return (by_signal, f64::NAN);
            };
            // J⁻¹ − (J + S Sᴴ)⁻¹, which is what more disturbance costs.
            let (cost, rows) = (product(&filter, &adjoint(&matched)), s![rows.clone(), ..]);
            let (heard, own) = (signals.slice(rows), receivers.streams[k].clone());
            let mut slopes = match with_few_interferers(&heard, own, noise) {
                Some(overlaps) => -product(&filter, &overlaps),
                None => -product(&cost, &heard),
            };
            slopes.slice_mut(s![.., receivers.streams[k].clone()]).assign(&filter);
            by_signal.slice_mut(rows).assign(&(conjugate(&slopes) * (2.0 * weights[k] / LN_2)));
            by_noise -= weights[k] / LN_2 * cost.diag().sum().re;
        }
        return (by_signal, by_noise);
    }
    for (k, mut row) in by_signal.rows_mut().into_iter().enumerate() {
        let (wanted, rest) = (signals[[k, k]].norm_sqr(), disturbance(signals, k, noise));
        let by_wanted = weights[k] / LN_2 / (wanted + rest);
        let by_rest = -by_wanted * wanted / rest;
        row.iter_mut()
            .enumerate()
            .for_each(|(j, s)| *s *= 2.0 * if j == k { by_wanted } else { by_rest });
        by_noise += by_rest;
    }
    (by_signal, by_noise)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strong_interferer_does_not_drown_the_noise_beside_it() {
        let receivers = Receivers {
            weights: vec![1.0; 2],
            antennas: vec![0..2, 2..3],
            streams: vec![0..1, 1..2],
        };
        // The first user's signal is at right angles to 180 dB of interference, so its SINR is 1.
        let signals = ndarray::array![[0.8, 0.6e9], [-0.6, 0.8e9], [0.0, 0.0]].mapv(C64::from);
        assert!((sum_rate(&signals, 1.0, &receivers) - 1.0).abs() < 1e-6);
    }
}
