//! Max-min fairness: the rate of the user who gets least.

use super::{Goal, balance};
use crate::C64;
use crate::linalg::{inner, product};
use crate::solver::rate::{sum_rate_slopes, user_rates};
use crate::solver::receivers::Receivers;
use crate::solver::wmmse::{Downlink, Effort};
use ndarray::{Array2, ArrayRef2};

pub(super) struct MinRate {
    /// With weights of 1.
    receivers: Receivers,
}

impl MinRate {
    pub(super) fn new(mut receivers: Receivers) -> Self {
        receivers.weights.fill(1.0);
        Self { receivers }
    }
}

fn least(rates: &[f64]) -> f64 {
    rates.iter().copied().reduce(|a, b| if b < a || b.is_nan() { b } else { a }).unwrap_or(0.0)
}

impl Goal for MinRate {
    fn value(&self, signals: &ArrayRef2<C64>, noise: f64) -> f64 {
        least(&user_rates(signals, noise, &self.receivers))
    }

    /// The least rate is rounded to (Σ R_k⁻ᵖ)^(−1/p), which keeps its shape at any SNR.
    fn slopes(
        &self,
        signals: &ArrayRef2<C64>,
        noise: f64,
        sharpness: i32,
    ) -> (f64, Array2<C64>, f64) {
        let rates = user_rates(signals, noise, &self.receivers);
        let rates = Vec::from_iter(rates.iter().map(|rate| rate + f64::MIN_POSITIVE));
        let least = least(&rates);
        let sum: f64 = rates.iter().map(|rate| (least / rate).powi(sharpness)).sum();
        let value = least * sum.powf(-1.0 / f64::from(sharpness));
        let weights = rates.iter().map(|rate| (value / rate).powi(sharpness + 1)).collect();
        let (by_signal, by_noise) =
            sum_rate_slopes(signals, noise, &Receivers { weights, ..self.receivers.clone() });
        (value, by_signal, by_noise)
    }

    /// Exact for users with one antenna. For others it is a start, which the joint search improves.
    fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        warm: Option<&Array2<C64>>,
        _: Effort,
    ) -> Option<(f64, Array2<C64>)> {
        let fresh = match self.receivers.are_single() {
            true => {
                balance::precoder(channel, power_matrix, |gains| balance::equal_sinrs(gains, 1.0))?
            }
            false => Downlink::new(channel, power_matrix, &self.receivers)?.even_precoder(),
        };
        let scored = |precoder: &Array2<C64>| {
            let unit = precoder / inner(precoder, &product(power_matrix, precoder)).sqrt();
            (self.value(&product(channel, &unit), 1.0), unit)
        };
        Some(
            warm.map(scored)
                .into_iter()
                .fold(scored(&fresh), |best, next| if next.0 > best.0 { next } else { best }),
        )
    }

    fn powers(&self, gains: &Array2<f64>) -> Option<Vec<f64>> {
        self.receivers.are_single().then(|| balance::equal_sinrs(gains, 1.0))
    }

    fn has_corners(&self) -> bool {
        true
    }
}
