//! How far the noise in a measured matrix can move a design's rate.

use super::Problem;
use super::criterion::Scorer;
use crate::C64;
use crate::model::circuit::Circuit;
use crate::model::{Loads, Multiport};
use crate::random::{Purpose, Random};
use ndarray::Array2;

const TRIALS: usize = 16;

/// A rate whose `noise_error` is above this cannot be trusted to 10 %, which is then two deviations or less.
pub(crate) const TRUSTED_ERROR: f64 = 0.05;

/// The rms relative change of `rate` over matrices that the true one could be: without the added resistance,
/// and with fresh noise. One that is singular or supplies power counts as all wrong. `None` for exact data.
pub(super) fn error(
    problem: &Problem,
    multiport: &Multiport,
    loads: &Loads,
    precoder: &Array2<C64>,
    rate: f64,
) -> Option<f64> {
    let measured = problem.scene.matrix.as_ref().filter(|matrix| matrix.noise > 0.0)?;
    let scorer = Scorer::exact_rate(problem);
    let mut random = Random::new(problem.seed, problem.drop, Purpose::Noise);
    let mut noise = || random.complex_normal() * (measured.noise / 2f64.sqrt());
    let mut trial = || {
        let mut other = multiport.clone();
        for a in measured.first..other.impedance.nrows() {
            for b in measured.first..a {
                other.impedance[[a, b]] += noise();
                other.impedance[[b, a]] = other.impedance[[a, b]];
            }
            other.impedance[[a, a]] += noise() * 2f64.sqrt() - measured.lift;
        }
        for (k, antenna) in problem
            .scene
            .antennas()
            .enumerate()
            .filter(|(_, antenna)| antenna.channel.measured().is_some())
        {
            let unseen = problem.scene.stack.spans().get(antenna.channel.first_plane())?.start;
            other
                .channel
                .row_mut(k)
                .iter_mut()
                .skip(unseen)
                .for_each(|entry| *entry += noise() * antenna.gain);
        }
        let change = scorer.value_alone(&Circuit::terminated(&other, loads)?, precoder) - rate;
        Some((change / rate.max(1e-100)).powi(2)).filter(|square| *square < 1.0)
    };
    Some(((0..TRIALS).map(|_| trial().unwrap_or(1.0)).sum::<f64>() / TRIALS as f64).sqrt())
}
