//! Loads with few bits: components are fixed to levels in stages while the rest adapt.

use super::Search;
use super::coordinates::Freedom;
use super::evaluator::{Evaluator, Point};
use super::joint::{STILL, budget, polish};
use crate::solver::DesignError;
use crate::solver::wmmse::Effort;

/// The share of a stated limit on trial points that the continuous design takes.
pub(super) const CONTINUOUS: f64 = 0.45;
const STAGES: usize = 12;
const PASSES: usize = 30;

/// Replaces a continuous design by one on `levels`, never worse than its plain rounding, which comes second.
/// An `offered` one counts as that rounding.
pub(super) fn quantize(
    evaluator: &mut Evaluator,
    continuous: Search,
    levels: &[f64],
    offered: Option<Point>,
) -> Result<(Search, Option<Point>), DesignError> {
    // One trial point went to the start, and the rounded design needs another.
    evaluator.limit = evaluator.limit.map(|limit| limit.max(2));
    let round = |evaluator: &mut Evaluator, point: &Point| {
        let values: Vec<f64> =
            point.values.iter().map(|&value| levels[nearest(levels, value)]).collect();
        evaluator.precoded(point.sites.clone(), values, Some(&point.precoders), Effort::Thorough)
    };
    let nearest_levels = round(evaluator, &continuous.point);
    let rounded = offered.clone().or(nearest_levels.clone());

    let staged = fix_in_stages(evaluator, continuous.point.clone(), levels);
    let candidates: Vec<Point> =
        [offered, nearest_levels, round(evaluator, &staged)].into_iter().flatten().collect();
    let mut trace = Vec::from_iter(candidates.first().map(|point| point.score));
    let each = evaluator
        .remaining()
        .map_or_else(|| budget(evaluator), |remaining| remaining / candidates.len().max(1));
    let improved =
        candidates.into_iter().map(|point| change_levels(evaluator, point, levels, each));
    let (point, converged) = improved
        .max_by(|a, b| a.0.score.total_cmp(&b.0.score))
        .ok_or_else(|| evaluator.failure())?;
    trace.push(point.score);
    Ok((Search { point, trace, converged, ..continuous }, rounded))
}

pub(super) fn nearest(levels: &[f64], value: f64) -> usize {
    let step = (levels[levels.len() - 1] - levels[0]) / (levels.len() - 1) as f64;
    (((value - levels[0]) / step).round() as usize).min(levels.len() - 1)
}

/// Each stage fixes the free components that are closest to a level, and climbs on the others.
fn fix_in_stages(evaluator: &mut Evaluator, mut point: Point, levels: &[f64]) -> Point {
    let (count, each) = (point.values.len(), budget(evaluator) / (2 * STAGES));
    let mut held = vec![false; count];
    for stage in 1..STAGES {
        let miss = |i: usize| (point.values[i] - levels[nearest(levels, point.values[i])]).abs();
        let mut free: Vec<usize> = (0..count).filter(|&i| !held[i]).collect();
        free.sort_by(|&a, &b| miss(a).total_cmp(&miss(b)));
        // The last few have the least room to make up for each other, so stages shrink.
        let left = count * (STAGES - stage).pow(2) / STAGES.pow(2);
        for &i in &free[..free.len() - left] {
            held[i] = true;
            point.values[i] = levels[nearest(levels, point.values[i])];
        }
        point.score = evaluator.score(&point.sites, &point.values, &point.precoders);
        polish(evaluator, &mut point, Freedom { held: &held, ..STILL }, each);
    }
    point
}

/// Tries other levels for one component at a time, and says whether it ran out of better ones.
pub(super) fn change_levels(
    evaluator: &mut Evaluator,
    mut point: Point,
    levels: &[f64],
    evaluations: usize,
) -> (Point, bool) {
    let limit = evaluator.evaluations + evaluations;
    for _ in 0..PASSES {
        let before = point.score;
        for i in 0..point.values.len() {
            if evaluator.evaluations >= limit {
                evaluator.refresh(&mut point, Effort::Thorough);
                return (point, false);
            }
            let here = nearest(levels, point.values[i]);
            // The two ends of a range are both near open circuit, so each is the other's neighbour.
            let mut neighbours =
                vec![(here + 1) % levels.len(), (here + levels.len() - 1) % levels.len()];
            neighbours.dedup();
            for level in neighbours {
                evaluator.try_value(&mut point, i, levels[level]);
            }
        }
        evaluator.refresh(&mut point, Effort::Thorough);
        if evaluator.is_settled(point.score - before, point.score) {
            return (point, true);
        }
    }
    (point, false)
}
