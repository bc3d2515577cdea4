//! Checks a job's gradient in the joint search's own coordinates, which pass through every derivative
//! that either search uses, and a search's value against the score.

use super::coordinates::Coordinates;
use super::evaluator::Evaluator;
use super::joint::RELAXED;
use super::lbfgs::Function;
use super::start;
use crate::random::{Purpose, Random};
use crate::solver::{DesignError, Job, Outcome, pilots, score};

/// The derivative along one coordinate, by both routes.
pub(super) struct Slope {
    pub computed: f64,
    /// Rounding spoils the short step at a high SNR, and curvature the long one near a resonance.
    differences: [f64; 2],
    /// What the error of a flatter slope is a share of. A rate below 1 has slopes of its own size, however small that is.
    scale: f64,
}

impl Slope {
    pub(super) fn error(&self) -> f64 {
        let [long, short] = self.differences.map(|difference| {
            (self.computed - difference).abs() / difference.abs().max(self.scale)
        });
        long.min(short)
    }
}

/// Near the job's start, along at most `most` coordinates. `None` if the job has no start.
///
/// The penalty on crowded ports is so steep that it would hide a wrong slope of a small rate, so it is left out unless `is_penalized`.
pub(super) fn slopes(job: &Job, most: usize, is_penalized: bool) -> Option<Vec<Slope>> {
    let mut evaluator = Evaluator::new(job);
    let start = start::first_points(&mut evaluator).ok()?.remove(0);
    let (mut coordinates, mut x) = Coordinates::around(&mut evaluator, &start, RELAXED, 8)?;
    coordinates.stiffness *= f64::from(is_penalized);
    let mut random = Random::new(6, 0, Purpose::Starts);
    x.iter_mut().for_each(|x| *x += 0.2 * random.normal());
    let (mut gradient, mut unused) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    let value = coordinates.evaluate(&x, &mut gradient);
    let scale = coordinates.evaluator.scorer.utility.scale(value.abs()).max(f64::MIN_POSITIVE);
    let slope = |i: usize| {
        let differences = [1e-4, 1e-6].map(|step| {
            let [up, down] = [step, -step].map(|step| {
                let mut moved = x.clone();
                moved[i] += step;
                coordinates.evaluate(&moved, &mut unused)
            });
            (up - down) / (2.0 * step)
        });
        Slope { computed: gradient[i], differences, scale }
    };
    Some((0..x.len()).step_by(x.len().div_ceil(most)).map(slope).collect())
}

/// The greatest relative error of the job's [`slopes`], and the greatest slope.
pub(crate) fn gradient_error(job: &Job, most: usize) -> Option<(f64, f64)> {
    let mut all = slopes(job, most, false)?;
    if Evaluator::new(job).planes.iter().any(|plane| (RELAXED.moves)(plane.mobility)) {
        all.extend(slopes(job, most, true)?);
    }
    let worst = all.iter().map(Slope::error).max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    Some((worst, all.iter().fold(0.0, |steepest, slope| slope.computed.abs().max(steepest))))
}

/// The search's trace, with the score of its own design on the problem that it was given: with the estimated
/// channels, or at the centre of the band, and before any fallback.
pub(crate) fn score_as_searched(job: &Job) -> Result<Outcome, DesignError> {
    let estimate =
        job.belief.pilots.as_ref().map(|pilots| pilots::estimate(job, pilots)).transpose()?;
    let mut job = estimate.map_or_else(|| job.clone(), |estimate| estimate.job);
    if job.belief.for_centre && job.samples.count() > 1 && job.given_precoders().is_none() {
        job = job.at(1.0);
    }
    let mut found = super::find(&job, None)?;
    Ok(Outcome { trace: found.trace, ..score::score(&job, &mut found.design)? })
}
