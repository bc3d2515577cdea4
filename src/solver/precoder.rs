//! The precoder block: the utility's best precoder under the power limit, with multipliers for the voltage and current limits.

use super::criterion::Scorer;
use super::wmmse::Effort;
use crate::C64;
use crate::linalg::{adjoint, energy, inner, product};
use crate::model::Transfer;
use ndarray::Array2;

const MULTIPLIER_UPDATES: usize = 80;

/// The best precoder found for a solved circuit, and its value, which is never below that of `warm`.
/// `None` if some feed currents draw no power.
pub(crate) fn precode(
    scorer: &Scorer,
    transfer: &dyn Transfer,
    warm: Option<&Array2<C64>>,
    effort: Effort,
) -> Option<(f64, Array2<C64>)> {
    let (channel, power_matrix, utility) =
        (transfer.channel(), scorer.power_matrix(transfer), &scorer.utility);
    let (value, mut precoder) = scorer.precode(channel, &power_matrix, warm, effort)?;
    if !scorer.budget.has_peak_limits() {
        return Some((value, precoder));
    }
    if !scorer.frees_precoder() {
        return Some((scorer.value_alone(transfer, &precoder), precoder));
    }
    let limits = scorer.limits(transfer);
    let shares = |precoder: &Array2<C64>| -> Vec<f64> {
        let on_limits = product(&limits, precoder);
        std::iter::once(inner(precoder, &product(&power_matrix, precoder)))
            .chain(on_limits.rows().into_iter().map(energy))
            .collect()
    };
    let greatest = |shares: &[f64]| shares.iter().copied().fold(0.0, f64::max);
    let scored = |precoder: &Array2<C64>| {
        (
            utility.value_alone(product(channel, precoder), greatest(&shares(precoder))),
            precoder.clone(),
        )
    };
    let better = |a: (f64, Array2<C64>), b: (f64, Array2<C64>)| if b.0 > a.0 { b } else { a };

    let mut best = warm.iter().map(|warm| scored(warm)).fold(scored(&precoder), better);
    let unconstrained = shares(&precoder);
    if greatest(&unconstrained) <= unconstrained[0] {
        return Some(best);
    }
    // Any mixture of the limits is one quadratic budget. Weight flows to the limits that are used most.
    let mut multipliers = vec![1.0; unconstrained.len()];
    multipliers[0] = unconstrained.len() as f64;
    for update in 0..MULTIPLIER_UPDATES {
        let used = shares(&precoder);
        let top = greatest(&used);
        multipliers
            .iter_mut()
            .zip(&used)
            .for_each(|(m, used)| *m = (*m * (used / top).sqrt()).max(1e-9));
        let total: f64 = multipliers.iter().sum();
        multipliers.iter_mut().for_each(|m| *m /= total);
        let weighted =
            Array2::from_shape_fn(limits.dim(), |(n, port)| limits[[n, port]] * multipliers[n + 1]);
        let mixed = product(&adjoint(&limits), &weighted) + &power_matrix * multipliers[0];

        let effort = if update % 20 == 10 { effort } else { Effort::Refine(3) };
        let Some((_, next)) = scorer.precode(channel, &mixed, Some(&precoder), effort) else {
            break;
        };
        precoder = next;
        best = better(best, scored(&precoder));
    }
    Some(best)
}
