//! An objective as a function of what the users hear in all samples.

use crate::C64;
use crate::solver::wmmse::Effort;
use ndarray::{Array2, ArrayRef2};

/// What the users hear in one sample.
#[derive(Clone)]
pub(crate) struct Observed {
    /// s_kj = g̃_kᵀ w_j, the signal of the stream j at the antenna k.
    pub signals: Array2<C64>,
    pub noise: f64,
}

/// The gradient of a utility F by one sample: dF = `factor` · (Re Σ `by_signal` · ds + `by_noise` · dν).
pub(crate) struct ByObserved {
    pub by_signal: Array2<C64>,
    pub by_noise: f64,
    pub factor: f64,
}

/// A function to maximize. The search climbs it, and the score reports it.
pub(crate) trait Utility: Sync {
    fn value(&self, samples: &[Observed]) -> f64;

    /// The value with any corner rounded to `sharpness`, and its gradient by each sample.
    fn gradient(&self, samples: &[Observed], sharpness: i32) -> (f64, Vec<ByObserved>);

    /// For one sample by itself, the best value found and its precoder, with tr(Wᴴ `power_matrix` W) = 1 and a noise of 1.
    /// That value is never below the value of `warm`. `None` if the matrix is not definite.
    fn precode(
        &self,
        channel: &ArrayRef2<C64>,
        power_matrix: &ArrayRef2<C64>,
        warm: Option<&Array2<C64>>,
        effort: Effort,
    ) -> Option<(f64, Array2<C64>)>;

    /// The value of one sample by itself.
    fn value_alone(&self, signals: Array2<C64>, noise: f64) -> f64 {
        self.value(&[Observed { signals, noise }])
    }

    /// The best powers for fixed beams with these `gains` |s_kj|², if there is a direct way to them.
    fn powers(&self, _gains: &Array2<f64>) -> Option<Vec<f64>> {
        None
    }

    /// Whether it is the worst of several users, and so has corners.
    fn has_corners(&self) -> bool {
        false
    }

    /// A value in the unit of its metric; NaN if it has none.
    fn report(&self, value: f64) -> f64 {
        value
    }

    /// What a search's tolerance is a share of.
    fn scale(&self, value: f64) -> f64 {
        value.min(1.0)
    }
}

pub(crate) fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

/// NaN if any of them is.
pub(super) fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().reduce(|a, b| if b < a || b.is_nan() { b } else { a }).unwrap_or(0.0)
}

/// For values that are losses in dB with their sign turned: the level of the losses' power mean of this `order`, and
/// its derivative by each value. Order 1 is the plain mean, and a high order comes close to the greatest loss.
pub(super) fn mean_level(values: &[f64], order: f64) -> (f64, Vec<f64>) {
    let worst = values.iter().copied().fold(f64::INFINITY, f64::min);
    let losses =
        Vec::from_iter(values.iter().map(|value| 10f64.powf(order * (worst - value) / 10.0)));
    let sum: f64 = losses.iter().sum();
    (
        worst - 10.0 * (sum / values.len() as f64).log10() / order,
        losses.iter().map(|loss| loss / sum).collect(),
    )
}

/// [`mean_level`] with its gradient, from each sample's value and its gradient by the signals and by the noise.
pub(super) fn mean_level_gradient(
    each: impl Iterator<Item = (f64, Array2<C64>, f64)>,
    order: f64,
) -> (f64, Vec<ByObserved>) {
    let each = Vec::from_iter(each);
    let (value, factors) = mean_level(&Vec::from_iter(each.iter().map(|sample| sample.0)), order);
    let gradients = each
        .into_iter()
        .zip(factors)
        .map(|((_, by_signal, by_noise), factor)| ByObserved { by_signal, by_noise, factor });
    (value, gradients.collect())
}
