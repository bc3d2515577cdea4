//! Regularized zero forcing at the least power.
//!
//! Its regularizer K/P is that of the power that it needs, which in turn depends on the regularizer. To lower the
//! power by the margin m is the same as to raise the noise to m. So the margin is a fixed point, m = M(K m).

use super::formula::Formula;
use crate::C64;
use crate::linalg::{energy, product};
use ndarray::{Array2, ArrayRef2};

/// The fixed point is sought within so many dB of the SNR that the channel has at the budget.
const REACH: [f64; 2] = [-200.0, 100.0];

/// The precoder at the fixed point, and the factor 1/(1 − dM/dm) that takes a derivative of the margin at a fixed
/// regularizer to that of the fixed point. `margin` gives M in dB from the signals.
pub(super) fn settle(
    channel: &ArrayRef2<C64>,
    power_matrix: &ArrayRef2<C64>,
    margin: impl Fn(Array2<C64>) -> f64,
) -> Option<(Formula, f64)> {
    let made_for = |decibels: f64| {
        Formula::loaded(
            channel,
            power_matrix,
            Some(channel.nrows() as f64 * 10f64.powf(decibels / 10.0)),
        )
    };
    let margin_at = |decibels| Some(margin(product(channel, &made_for(decibels)?.precoder)));
    let snr = energy(channel) / power_matrix.diag().sum().re;
    let [mut low, mut high] = REACH.map(|offset| offset + 10.0 * snr.max(1e-100).log10());
    for _ in 0..48 {
        let middle = (low + high) / 2.0;
        if margin_at(middle)? >= middle { low = middle } else { high = middle }
    }
    const STEP: f64 = 1e-4;
    let slope = (margin_at(low + STEP)? - margin_at(low - STEP)?) / (2.0 * STEP);
    Some((made_for(low)?, (1.0 - slope).recip()))
}
