//! Checks a job's gradient in the joint search's own coordinates, which pass through every derivative
//! that either search uses.

use super::coordinates::Coordinates;
use super::evaluator::Evaluator;
use super::joint::RELAXED;
use super::lbfgs::Function;
use super::start;
use crate::random::{Purpose, Random};
use crate::solver::Job;

/// Near the job's start, along at most `most` coordinates: the greatest error of a slope against finite
/// differences, relative where the slope exceeds 1, and the greatest slope. `None` if the job has no start.
pub(crate) fn gradient_error(job: &Job, most: usize) -> Option<(f64, f64)> {
    let mut evaluator = Evaluator::new(job);
    let start = start::first_points(&mut evaluator).ok()?.remove(0);
    let (mut coordinates, mut x) = Coordinates::around(&mut evaluator, &start, RELAXED, 8)?;
    let mut random = Random::new(6, 0, Purpose::Starts);
    x.iter_mut().for_each(|x| *x += 0.2 * random.normal());
    let (mut gradient, mut unused) = (vec![0.0; x.len()], vec![0.0; x.len()]);
    coordinates.evaluate(&x, &mut gradient);
    let error = |i: usize| {
        // Rounding spoils the short step at a high SNR, and curvature the long one near a resonance.
        let errors = [1e-4, 1e-6].map(|step| {
            let [up, down] = [step, -step].map(|step| {
                let mut moved = x.clone();
                moved[i] += step;
                coordinates.evaluate(&moved, &mut unused)
            });
            let difference = (up - down) / (2.0 * step);
            (gradient[i] - difference).abs() / difference.abs().max(1.0)
        });
        errors[0].min(errors[1])
    };
    let worst = (0..x.len())
        .step_by(x.len().div_ceil(most))
        .map(error)
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    Some((worst, gradient.iter().fold(0.0, |steepest, slope| slope.abs().max(steepest))))
}
