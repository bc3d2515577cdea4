//! Equal SINRs for users with one antenna, by the duality of downlink and uplink (Schubert and Boche, 2004).
//! `gains[[k, j]]` is what user k hears of beam j at unit power, and the noise is 1.

use super::formula::Formula;
use crate::C64;
use crate::linalg::product;
use ndarray::{Array1, Array2, ArrayRef2};

const PASSES: usize = 60;

/// The least powers that give every user this SINR; `None` if there are none.
pub(super) fn least_powers(gains: &Array2<f64>, sinr: f64) -> Option<Vec<f64>> {
    let users = gains.nrows();
    let mut system = Array2::from_shape_fn((users, users + 1), |(k, j)| match j {
        _ if j == users => 1.0,
        _ if j == k => gains[[k, k]] / sinr,
        _ => -gains[[k, j]],
    });
    // No entry off the diagonal is positive, so the solution is positive if and only if all the pivots are.
    for k in 0..users {
        (system[[k, k]] > 0.0).then_some(())?;
        let row = &system.row(k) / system[[k, k]];
        for mut other in system.rows_mut() {
            let factor = -other[k];
            other.scaled_add(factor, &row);
        }
        system.row_mut(k).assign(&row);
    }
    Some(system.column(users).to_vec())
}

/// The powers that add up to `total` and give the greatest common SINR.
pub(super) fn equal_sinrs(gains: &Array2<f64>, total: f64) -> Vec<f64> {
    let mut high = total * gains.diag().fold(f64::MAX, |least, gain| least.min(*gain));
    let (mut low, mut best) = (high * 1e-40, vec![1.0; gains.nrows()]);
    for _ in 0..46 {
        let middle = low.sqrt() * high.sqrt();
        match least_powers(gains, middle).filter(|powers| powers.iter().sum::<f64>() <= total) {
            Some(powers) => (low, best) = (middle, powers),
            None => high = middle,
        }
    }
    let sum: f64 = best.iter().sum();
    best.into_iter().map(|power| power * total / sum).collect()
}

/// The precoder of unit power whose beams are the uplink's MMSE filters. `powers` chooses the users'
/// powers from a matrix of gains, for the uplink and for the downlink.
pub(super) fn precoder(
    channel: &ArrayRef2<C64>,
    power_matrix: &ArrayRef2<C64>,
    powers: impl Fn(&Array2<f64>) -> Vec<f64>,
) -> Option<Array2<C64>> {
    let users = channel.nrows() as f64;
    let filters = |uplink: &[f64]| {
        let loadings = uplink.iter().map(|power| power.recip()).collect();
        let beams = Formula::new(channel, power_matrix, Some(loadings))?.precoder * users.sqrt();
        Some((product(channel, &beams).mapv(|signal| signal.norm_sqr()), beams))
    };
    let mut uplink = vec![users.recip(); channel.nrows()];
    let (mut gains, mut beams) = filters(&uplink)?;
    for _ in 0..PASSES {
        let before = std::mem::replace(&mut uplink, powers(&gains.t().to_owned()));
        let Some(next) = filters(&uplink) else { break };
        (gains, beams) = next;
        if uplink.iter().zip(before).all(|(now, before)| (now / before - 1.0).abs() < 1e-6) {
            break;
        }
    }
    Some(beams * amplitudes(&powers(&gains)))
}

/// The square roots of `powers`, after scaling the powers to a sum of 1.
pub(super) fn amplitudes(powers: &[f64]) -> Array1<C64> {
    let sum: f64 = powers.iter().sum();
    powers.iter().map(|power| (power / sum).sqrt().into()).collect()
}
