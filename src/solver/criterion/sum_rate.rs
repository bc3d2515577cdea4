//! The paper's objective: the weighted sum rate.

use super::{ByObserved, Observed, Utility, mean};
use crate::C64;
use crate::solver::rate::{sum_rate, sum_rate_gradient};
use crate::solver::receivers::Receivers;
use crate::solver::wmmse::{Downlink, Effort};
use ndarray::{Array2, ArrayRef2};

pub(super) struct SumRate {
    pub receivers: Receivers,
}

/// The gradient of the weighted sum rate's mean over the samples.
pub(super) fn mean_rate_gradient(samples: &[Observed], receivers: &Receivers) -> Vec<ByObserved> {
    let of_sample = |sample: &Observed| {
        let (by_signal, by_noise) = sum_rate_gradient(&sample.signals, sample.noise, receivers);
        ByObserved { by_signal, by_noise, factor: (samples.len() as f64).recip() }
    };
    samples.iter().map(of_sample).collect()
}

impl Utility for SumRate {
    fn value(&self, samples: &[Observed]) -> f64 {
        mean(samples.iter().map(|sample| sum_rate(&sample.signals, sample.noise, &self.receivers)))
    }

    fn gradient(&self, samples: &[Observed], _: i32) -> (f64, Vec<ByObserved>) {
        (self.value(samples), mean_rate_gradient(samples, &self.receivers))
    }

    fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        warm: Option<&Array2<C64>>,
        effort: Effort,
    ) -> Option<(f64, Array2<C64>)> {
        Some(Downlink::new(channel, power_matrix, &self.receivers)?.precode(warm, effort))
    }
}
