//! The paper's objective: the weighted sum rate.

use super::Goal;
use crate::C64;
use crate::solver::rate::{sum_rate, sum_rate_slopes};
use crate::solver::receivers::Receivers;
use crate::solver::wmmse::{Downlink, Effort};
use ndarray::{Array2, ArrayRef2};

pub(super) struct SumRate {
    pub receivers: Receivers,
}

impl Goal for SumRate {
    fn value(&self, signals: &ArrayRef2<C64>, noise: f64) -> f64 {
        sum_rate(signals, noise, &self.receivers)
    }

    fn slopes(&self, signals: &ArrayRef2<C64>, noise: f64, _: i32) -> (f64, Array2<C64>, f64) {
        let (by_signal, by_noise) = sum_rate_slopes(signals, noise, &self.receivers);
        (self.value(signals, noise), by_signal, by_noise)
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
