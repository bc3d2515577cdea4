//! Checks a problem's gradient in the joint search's own coordinates, which pass through every derivative
//! that either search uses, and a search's value against the score.

use super::coordinates::Coordinates;
use super::evaluator::Evaluator;
use super::joint::RELAXED;
use super::lbfgs::Function;
use super::start;
use crate::random::{Purpose, Random};
use crate::solver::{DesignError, Outcome, Problem, pilots, score};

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

/// Near the problem's start, along at most `most` coordinates. `None` if the problem has no start.
///
/// The penalty on crowded ports is so steep that it would hide a wrong slope of a small rate, so it is left out unless `is_penalized`.
pub(super) fn slopes(problem: &Problem, most: usize, is_penalized: bool) -> Option<Vec<Slope>> {
    let mut evaluator = Evaluator::new(problem);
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

/// The greatest relative error of the problem's [`slopes`], and the greatest slope.
pub(crate) fn gradient_error(problem: &Problem, most: usize) -> Option<(f64, f64)> {
    let mut all = slopes(problem, most, false)?;
    if Evaluator::new(problem).planes.iter().any(|plane| (RELAXED.moves)(plane.mobility)) {
        all.extend(slopes(problem, most, true)?);
    }
    let worst = all.iter().map(Slope::error).max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    Some((worst, all.iter().fold(0.0, |steepest, slope| slope.computed.abs().max(steepest))))
}

/// The search's trace, with the score of its own design on the problem that it was given: with the estimated
/// channels, or at the centre of the band, and before any fallback.
pub(crate) fn score_as_searched(problem: &Problem) -> Result<Outcome, DesignError> {
    let estimate = problem
        .belief
        .pilots
        .as_ref()
        .map(|pilots| pilots::estimate(problem, pilots))
        .transpose()?;
    let mut problem = estimate.map_or_else(|| problem.clone(), |estimate| estimate.problem);
    if problem.belief.for_centre
        && problem.samples.count() > 1
        && problem.given_precoders().is_none()
    {
        problem = problem.at(1.0);
    }
    let mut found = super::find(&problem, None)?;
    Ok(Outcome { trace: found.trace, ..score::score(&problem, &mut found.design)? })
}
