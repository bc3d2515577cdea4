//! Max-min fairness: the rate of the user who gets least.
//!
//! A user's rate is its mean over the samples. So over a band, a user may be served on some subcarriers only.

use super::sum_rate::mean_rate_gradient;
use super::utility::least;
use super::{ByObserved, Observed, Utility, balance, mean};
use crate::C64;
use crate::linalg::{inner, product};
use crate::solver::rate::user_rates;
use crate::solver::receivers::Receivers;
use crate::solver::wmmse::{Downlink, Effort};
use ndarray::{Array2, ArrayRef2};

pub(super) struct MinRate {
    /// Each user has a weight of 1.
    receivers: Receivers,
}

impl MinRate {
    pub(super) fn new(mut receivers: Receivers) -> Self {
        receivers.weights.fill(1.0);
        Self { receivers }
    }

    fn rates(&self, samples: &[Observed]) -> Vec<f64> {
        let each = Vec::from_iter(
            samples.iter().map(|sample| user_rates(&sample.signals, sample.noise, &self.receivers)),
        );
        (0..self.receivers.weights.len())
            .map(|user| mean(each.iter().map(|rates| rates[user])))
            .collect()
    }
}

impl Utility for MinRate {
    fn value(&self, samples: &[Observed]) -> f64 {
        least(self.rates(samples))
    }

    /// The least rate is rounded to (Σ R_k⁻ᵖ)^(−1/p), which keeps its shape at any SNR.
    fn gradient(&self, samples: &[Observed], sharpness: i32) -> (f64, Vec<ByObserved>) {
        let rates = Vec::from_iter(self.rates(samples).iter().map(|rate| rate + f64::MIN_POSITIVE));
        let least = least(rates.iter().copied());
        let sum: f64 = rates.iter().map(|rate| (least / rate).powi(sharpness)).sum();
        let value = least * sum.powf(-1.0 / f64::from(sharpness));
        let weights = rates.iter().map(|rate| (value / rate).powi(sharpness + 1)).collect();
        (value, mean_rate_gradient(samples, &Receivers { weights, ..self.receivers.clone() }))
    }

    /// Exact for one sample and users with one antenna. Otherwise it is a start, which the joint search improves.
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
            (self.value_alone(product(channel, &unit), 1.0), unit)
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
