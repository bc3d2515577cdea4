//! Estimates the users' channels from pilots, while the stack steps through load settings.
//!
//! In one setting the feed hears A g = g₀ − Bᵀg_s and noise of variance σ². With the channel's covariance C, the
//! LMMSE estimate over all settings is C (Σ AᴴA C + σ² I)⁻¹ Σ Aᴴy (Kay, Estimation Theory, 1993, ch. 12).

use super::forward::Bare;
use super::wiring::{fixed_tuning, random_tuning};
use super::{DesignError, Pilots, Problem, Termination};
use crate::C64;
use crate::linalg::{adjoint, conjugate, energy, product, solve};
use crate::model::sources::{Channel, covariance};
use crate::model::{Antenna, Model, Scene, User};
use crate::random::{Purpose, Random};
use ndarray::{Array2, Axis, concatenate, s};

pub(super) struct Estimate {
    /// With the estimated channels in place of the true ones.
    pub problem: Problem,
    /// ‖ĝ − g‖²/‖g‖².
    pub error: f64,
}

/// E[g gᴴ] of the antenna `k`. Its line of sight is taken from wherever its user may be.
fn covariance(problem: &Problem, model: Model, k: usize, antenna: &Antenna) -> Array2<C64> {
    let (scene, channel) = (&problem.scene, &antenna.channel);
    let drawn = problem
        .belief
        .pilots
        .as_ref()
        .and_then(|pilots| pilots.regions.get(k))
        .filter(|drawn| !drawn.is_empty());
    let with = |channel| Antenna { channel, ..*antenna };
    let sights =
        drawn.cloned().unwrap_or_else(|| Vec::from_iter(channel.without_fading().map(with)));
    let share = (sights.len() as f64).sqrt().recip();
    let sights = sights.into_iter().map(|sight| Antenna { gain: sight.gain * share, ..sight });
    let antennas = sights.chain(covariance::parts(channel, scene).into_iter().map(with)).collect();
    let ensemble =
        Scene { users: vec![User { antennas, streams: 1, weight: 1.0 }], ..scene.clone() };
    let rows = Bare::dense(&ensemble, &scene.stack.sites(), model).channel();
    product(&rows.t(), &conjugate(&rows))
}

pub(super) fn estimate(problem: &Problem, pilots: &Pilots) -> Result<Estimate, DesignError> {
    let (sites, feed) = (problem.scene.stack.sites(), problem.scene.stack.feed_ports());
    let bare = |model| Bare::dense(&problem.scene, &sites, model);
    let mut truth = bare(problem.belief.scored_model());
    let mut believed =
        (problem.belief.model != problem.belief.scored_model()).then(|| bare(problem.belief.model));
    let true_channel = truth.channel();

    // Σ AᴴA, and Σ Aᴴ times the pilots and times unit noise, with a column for each antenna.
    let mut gram = Array2::<C64>::zeros((sites.len(), sites.len()));
    let [mut heard, mut noise] =
        [(); 2].map(|()| Array2::<C64>::zeros((sites.len(), problem.scene.antenna_count())));
    let [mut settings, mut random] = [Purpose::Settings, Purpose::Pilots]
        .map(|purpose| Random::new(problem.seed, problem.drop, purpose));
    for _ in 0..pilots.count {
        // Loads that cannot be tuned stay as they are.
        let mut tuning = fixed_tuning(problem);
        if problem.network.termination == Termination::Optimized {
            tuning = tuning.with(random_tuning(problem, &mut settings));
        }
        let actual = truth.response(&tuning)?;
        let response = believed
            .as_mut()
            .map_or_else(|| Ok(actual.clone()), |believed| believed.response(&tuning))?;
        let back = concatenate![Axis(0), Array2::eye(feed), -conjugate(&response.induction)];
        gram += &product(&back, &adjoint(&back));
        heard += &product(&back, &actual.channel.t());
        noise += &product(
            &back,
            &Array2::from_shape_simple_fn((feed, problem.scene.antenna_count()), || {
                random.complex_normal() / 2f64.sqrt()
            }),
        );
    }

    let (mut estimated, mut error) = (problem.clone(), 0.0);
    for (k, antenna) in estimated.scene.antennas_mut().enumerate() {
        let covariance = covariance(problem, problem.belief.scored_model(), k, antenna);
        // Under a link budget the channels are not normalized, so a stated SNR is that which a port receives.
        let received = || {
            let powers = Vec::from_iter(
                covariance.diag().iter().map(|entry| entry.re).filter(|power| *power > 0.0),
            );
            powers.iter().sum::<f64>() / powers.len().max(1) as f64
        };
        let variance = pilots.snr.map_or(problem.criterion.budget.power.recip(), |snr| {
            problem.criterion.budget.noise.map_or(1.0, |_| received()) / snr
        });
        let system = product(&gram, &covariance)
            + Array2::from_diag_elem(sites.len(), C64::from(variance.max(f64::MIN_POSITIVE)));
        let seen = &heard.slice(s![.., k..=k]) + &noise.slice(s![.., k..=k]) * variance.sqrt();
        // An antenna that no port reaches has nothing to estimate, and no noise to keep the system regular.
        let weights = if energy(&covariance) == 0.0 {
            seen
        } else {
            solve(&system, &seen).ok_or(DesignError::Singular)?
        };
        let channel = product(&covariance, &weights);
        error += energy(&(&channel.column(0) - &true_channel.row(k)));
        (antenna.channel, antenna.gain) = (Channel::Listed(channel.column(0).to_vec()), 1.0);
    }
    Ok(Estimate { problem: estimated, error: error / energy(&true_channel).max(f64::MIN_POSITIVE) })
}
