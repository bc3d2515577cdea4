//! The fit of the effective channel H to a target T: the least ‖cH − T‖²/‖T‖² over c, as a loss in dB.
//! Its precoder is the identity, so that the signals are H.

use super::utility::{mean_level, mean_level_gradient};
use super::{ByObserved, Observed, Utility};
use crate::C64;
use crate::linalg::{conjugate, energy};
use crate::model::Scene;
use crate::solver::caution::VANISHED;
use crate::solver::wmmse::Effort;
use ndarray::{Array2, ArrayRef2};
use std::sync::Arc;

/// Errors far below this gain the search nothing more.
const FLOOR: f64 = 1e-10;

pub(super) struct Fit {
    target: Arc<Array2<C64>>,
    /// A channel with less energy counts as 0. While a search runs, open atoms let a trace through, which it could fit.
    least: f64,
}

impl Fit {
    pub(super) fn new(target: Arc<Array2<C64>>, scene: &Scene) -> Self {
        let gains = scene.antennas().map(|antenna| antenna.gain.powi(2));
        Self { target, least: VANISHED * gains.sum::<f64>() }
    }

    /// The best c, cH − T, and the error.
    fn residual(&self, channel: &ArrayRef2<C64>) -> (C64, Array2<C64>, f64) {
        let (overlap, size) = ((conjugate(channel) * &*self.target).sum(), energy(channel));
        let factor = if size <= self.least { C64::ZERO } else { overlap / size };
        let residual = channel * factor - &*self.target;
        let error = energy(&residual) / energy(&*self.target);
        (factor, residual, error)
    }
}

fn loss(error: f64) -> f64 {
    -10.0 * (error + FLOOR).log10()
}

impl Utility for Fit {
    fn value(&self, samples: &[Observed]) -> f64 {
        let losses = samples.iter().map(|sample| loss(self.residual(&sample.signals).2));
        mean_level(&Vec::from_iter(losses), 1.0).0
    }

    fn gradient(&self, samples: &[Observed], _: i32) -> (f64, Vec<ByObserved>) {
        let each = samples.iter().map(|sample| {
            let (factor, residual, error) = self.residual(&sample.signals);
            let by_square =
                -10.0 / std::f64::consts::LN_10 / (error + FLOOR) / energy(&*self.target);
            (loss(error), conjugate(&residual) * (factor * 2.0 * by_square), 0.0)
        });
        mean_level_gradient(each, 1.0)
    }

    fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        _: &ArrayRef2<C64>,
        _: Option<&Array2<C64>>,
        _: Effort,
    ) -> Option<(f64, Array2<C64>)> {
        Some((self.value_alone(channel.to_owned(), 1.0), Array2::eye(channel.ncols())))
    }

    fn report(&self, value: f64) -> f64 {
        // Less is rounding, and 0 would have no level in dB.
        (10f64.powf(-value / 10.0) - FLOOR).max(1e-22)
    }

    fn scale(&self, _: f64) -> f64 {
        1.0
    }
}
