//! The split of the power among fixed beams.

use super::{ByObserved, Observed, Utility, balance};
use crate::C64;
use crate::linalg::{energy, product};
use crate::solver::wmmse::Effort;
use ndarray::{Array1, Array2, ArrayRef2, Axis};

const SHARPNESS: i32 = 64;

/// [`Utility::precode`] on the diagonal `beams` of unit power.
pub(super) fn best(
    utility: &dyn Utility,
    beams: &Array2<C64>,
    channel: &ArrayRef2<C64>,
    warm: Option<&Array2<C64>>,
    effort: Effort,
) -> Option<(f64, Array2<C64>)> {
    let (signals, streams) = (product(channel, beams), beams.ncols());
    let mut starts = Vec::from_iter(warm.map(|warm| &warm.diag() / &beams.diag()));
    let steps = match (utility.powers(&signals.mapv(|signal| signal.norm_sqr())), effort) {
        (Some(powers), _) => {
            starts.push(balance::amplitudes(&powers));
            0
        }
        (None, Effort::Refine(passes)) => {
            starts.extend(warm.is_none().then(|| Array1::ones(streams)));
            passes
        }
        (None, _) => {
            // Where interference is strong, one stream alone is a peak of its own.
            let alone = |k: usize| Array1::from_shape_fn(streams, |j| f64::from(j == k).into());
            starts.extend([Array1::ones(streams)].into_iter().chain((0..streams).map(alone)));
            if effort == Effort::Thorough { 300 } else { 50 }
        }
    };
    let ends = starts.into_iter().map(|start| climb(utility, &signals, start, steps));
    let (value, amplitudes) = ends
        .reduce(|best, next| if next.0 > best.0 + 1e-9 || best.0.is_nan() { next } else { best })?;
    Some((value, beams * &amplitudes))
}

/// Steepest ascent of the amplitudes on the unit sphere.
fn climb(
    utility: &dyn Utility,
    signals: &Array2<C64>,
    start: Array1<C64>,
    steps: usize,
) -> (f64, Array1<C64>) {
    let scored = |amplitudes: Array1<C64>| {
        let unit = &amplitudes / energy(&amplitudes).sqrt();
        (utility.value_alone(signals * &unit, 1.0), unit)
    };
    let (mut best, mut length) = (scored(start), 0.25);
    for _ in 0..steps {
        let observed = [Observed { signals: signals * &best.1, noise: 1.0 }];
        let ByObserved { by_signal, by_noise, .. } =
            utility.gradient(&observed, SHARPNESS).1.remove(0);
        let slope = (by_signal * signals).sum_axis(Axis(0)).mapv_into(|g| g.conj())
            + &best.1 * (2.0 * by_noise);
        let trial = scored(&best.1 + &slope * (length / energy(&slope).sqrt()));
        (best, length) =
            if trial.0 > best.0 { (trial, 1.5 * length) } else { (best, length / 3.0) };
        if length < 1e-7 {
            break;
        }
    }
    best
}
