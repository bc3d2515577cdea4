//! The least power that gives every user a stated SINR γ.
//!
//! A user with the signal S and the interference I reaches γ under any noise up to S/γ − I. So the value is the
//! least of these margins over the noise that there is, in dB: by so much could the power be lowered.
//! All samples have the same power, so the one with the least margin decides.

use super::utility::{least, mean_level_gradient};
use super::{ByObserved, Observed, Utility, balance};
use crate::C64;
use crate::linalg::product;
use crate::solver::Budget;
use crate::solver::rate::disturbance;
use crate::solver::wmmse::Effort;
use ndarray::{Array2, ArrayRef2};

/// Where no power will do, the value is this, less the dB by which the worst user's S/I falls short.
const UNMET: f64 = -2000.0;
/// What a shortfall of the SINR costs, against the same dB of power. The smoothed value is the true one
/// wherever the noise is more than 1/PENALTY of what disturbs a user.
const PENALTY: f64 = 100.0;
/// Beyond so many times the power that each user would need alone, a target counts as out of reach.
const REACH: f64 = 1e9;

pub(super) struct LeastPower {
    sinr: f64,
    /// The power of the budget, in the unit of the metric.
    budget: f64,
}

impl LeastPower {
    pub(super) fn new(sinr: f64, budget: Budget) -> Self {
        Self {
            sinr,
            budget: 10.0 * (budget.power * budget.noise.map_or(1.0, |watts| 1e3 * watts)).log10(),
        }
    }

    /// Each user's S/γ and I.
    fn parts(&self, signals: &ArrayRef2<C64>) -> Vec<[f64; 2]> {
        let parts = |k: usize| {
            [signals[[k, k]].norm_sqr() / self.sinr + 1e-200, disturbance(signals, k, 0.0)]
        };
        (0..signals.nrows()).map(parts).collect()
    }

    /// The least powers, or else the fairest of very high ones.
    fn least_powers(&self, gains: &Array2<f64>) -> Vec<f64> {
        let most =
            REACH * gains.diag().iter().map(|gain| self.sinr / gain.max(1e-100)).sum::<f64>();
        let powers = balance::least_powers(gains, self.sinr)
            .filter(|powers| powers.iter().sum::<f64>() < most);
        powers.unwrap_or_else(|| balance::equal_sinrs(gains, most))
    }

    /// The margin of one sample, in dB.
    fn margin(&self, &Observed { ref signals, noise }: &Observed) -> f64 {
        let parts = self.parts(signals);
        let lowest = |of: fn(&[f64; 2]) -> f64| parts.iter().map(of).fold(f64::INFINITY, f64::min);
        match lowest(|[wanted, rest]| wanted / rest) {
            ratio if ratio > 1.0 + 1.0 / REACH => {
                10.0 * (lowest(|[wanted, rest]| wanted - rest) / noise).log10()
            }
            ratio => UNMET + 10.0 * ratio.max(1e-30).log10() + 0.0 * noise,
        }
    }

    /// The greatest ln(n/noise) − PENALTY · softmax(0, ln(γ/SINR_k at the noise n)) over n. That is smooth, and leads
    /// towards the target from where it is not met. At the best n, the gradient is that at a fixed n.
    fn smooth_margin(
        &self,
        &Observed { ref signals, noise }: &Observed,
        sharpness: i32,
    ) -> (f64, Array2<C64>, f64) {
        let (parts, sharpness) = (self.parts(signals), f64::from(sharpness));
        let penalty = |n: f64| {
            let mut shares = Vec::from_iter(
                parts.iter().map(|[wanted, rest]| sharpness * ((rest + n) / wanted).ln()),
            );
            let top = shares.iter().copied().fold(0.0, f64::max);
            shares.iter_mut().for_each(|share| *share = (*share - top).exp());
            let sum = shares.iter().sum::<f64>() + (-top).exp();
            shares.iter_mut().for_each(|share| *share *= PENALTY / sum);
            (PENALTY * (top + sum.ln()) / sharpness, shares)
        };
        let mut high = parts.iter().map(|[wanted, rest]| 2.0 * (wanted + rest)).fold(0.0, f64::max);
        let mut low = high * 1e-30;
        for _ in 0..48 {
            let n = low.sqrt() * high.sqrt();
            let slope: f64 = penalty(n)
                .1
                .iter()
                .zip(&parts)
                .map(|(share, [_, rest])| share * n / (rest + n))
                .sum();
            if slope < 1.0 { low = n } else { high = n }
        }
        let ((cost, shares), decibels) = (penalty(low), 10.0 / std::f64::consts::LN_10);
        let by_signal = Array2::from_shape_fn(signals.dim(), |(k, j)| {
            let [wanted, rest] = parts[k];
            signals[[k, j]].conj()
                * (2.0 * decibels * shares[k]
                    / if j == k { wanted * self.sinr } else { -rest - low })
        });
        (decibels * ((low / noise).ln() - cost), by_signal, -decibels / noise)
    }
}

impl Utility for LeastPower {
    fn value(&self, samples: &[Observed]) -> f64 {
        least(samples.iter().map(|sample| self.margin(sample)))
    }

    fn gradient(&self, samples: &[Observed], sharpness: i32) -> (f64, Vec<ByObserved>) {
        let margins = samples.iter().map(|sample| self.smooth_margin(sample, sharpness));
        mean_level_gradient(margins, sharpness.into())
    }

    fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        _: Option<&Array2<C64>>,
        _: Effort,
    ) -> Option<(f64, Array2<C64>)> {
        let precoder = balance::precoder(channel, power_matrix, |gains| self.least_powers(gains))?;
        Some((self.value_alone(product(channel, &precoder), 1.0), precoder))
    }

    fn powers(&self, gains: &Array2<f64>) -> Option<Vec<f64>> {
        Some(self.least_powers(gains))
    }

    fn has_corners(&self) -> bool {
        true
    }

    fn report(&self, value: f64) -> f64 {
        if value > UNMET / 2.0 { self.budget - value } else { f64::NAN }
    }

    fn scale(&self, _: f64) -> f64 {
        1.0
    }
}
