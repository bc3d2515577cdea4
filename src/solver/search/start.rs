//! Where a search begins.

use super::evaluator::{Evaluator, Point};
use super::{aligned, synthesis};
use crate::linalg::{inner, product};
use crate::model::Site;
use crate::random::{Purpose, Random};
use crate::solver::bounds::holographic::project;
use crate::solver::wmmse::Effort;
use crate::solver::{DesignError, Mobility, Objective, Start};

/// The uniform loads that are tried, as reactances away from resonance.
const DETUNINGS: [f64; 7] = [0.0, 1.0, -1.0, 3.0, -3.0, 10.0, -10.0];

/// The start of Algorithm 1, followed by the other positions that were tried for the feed.
pub(super) fn first_points(evaluator: &mut Evaluator) -> Result<Vec<Point>, DesignError> {
    let problem = evaluator.problem;
    let feed = evaluator.planes[0].ports.clone();
    let mut sites = problem.scene.stack.sites();
    if problem.motion.feed != Mobility::Fixed && problem.motion.start == Start::Random {
        let mut random = Random::new(problem.seed, problem.drop, Purpose::FeedStart);
        let scattered = evaluator.planes[0]
            .placement
            .scatter(feed.len(), &mut random)
            .ok_or(DesignError::Crowded(0))?;
        sites[feed.clone()].copy_from_slice(&scattered);
    }
    for (plane, on_plane) in evaluator.planes.iter().enumerate() {
        if let Mobility::Fluid(pitch) = on_plane.mobility {
            let snapped = on_plane
                .placement
                .snap(&sites[on_plane.ports.clone()], pitch)
                .ok_or(DesignError::Crowded(plane))?;
            sites[on_plane.ports.clone()].copy_from_slice(&snapped);
        }
    }
    let placed = best_uniform(evaluator, &sites, Effort::PUBLISHED)?;
    let Some(pitch) = problem.motion.projection() else { return Ok(vec![placed]) };
    let design = evaluator.design(&placed).ok_or(DesignError::Singular)?;
    let mut points = Vec::new();
    for mut projected in project(problem, &design, pitch)? {
        // Each port takes the nearest site that is left, so that a picture of the moves reads well.
        for (site, from) in sites[feed.clone()].iter_mut().zip(&placed.sites) {
            let distance = |to: &Site| ((to[0] - from[0]).hypot(to[1] - from[1]) * 1e6) as u64;
            let nearest =
                (0..projected.len()).min_by_key(|&n| distance(&projected[n])).unwrap_or(0);
            *site = projected.remove(nearest);
        }
        points.extend(best_uniform(evaluator, &sites, Effort::PUBLISHED).ok());
    }
    points.sort_by_key(rank);
    points.push(placed);
    Ok(points)
}

/// Best first, with rates that differ only by rounding left in their order.
pub(super) fn rank(point: &Point) -> i64 {
    (-point.score * 1e8).round() as i64
}

/// The best of the uniform loads at these ports.
pub(super) fn best_uniform(
    evaluator: &mut Evaluator,
    sites: &[Site],
    effort: Effort,
) -> Result<Point, DesignError> {
    let resonances = evaluator.resonances.clone();
    let solver = evaluator.problem.solver;
    let is_stated = solver.from_resonance || solver.first_reactance.is_some();
    let tried = if is_stated || evaluator.wiring.places.is_empty() || evaluator.wiring.is_periodic {
        1
    } else {
        DETUNINGS.len()
    };
    let point = |detuning: &f64| {
        let values = match evaluator.wiring.is_periodic && !is_stated {
            true => random_phases(
                evaluator,
                &mut Random::new(evaluator.problem.seed, evaluator.problem.drop, Purpose::Starts),
            ),
            false => evaluator
                .wiring
                .unlinked(|atom| solver.first_reactance.unwrap_or(detuning - resonances[atom])),
        };
        evaluator.precoded(sites.to_vec(), values, None, effort)
    };
    DETUNINGS[..tried].iter().filter_map(point).min_by_key(rank).ok_or_else(|| evaluator.failure())
}

/// Where a mask begins: equal phases would give every user the same beam.
fn random_phases(evaluator: &Evaluator, random: &mut Random) -> Vec<f64> {
    let wiring = &evaluator.wiring;
    wiring.places.iter().map(|_| wiring.clamp(random.uniform(0.0, std::f64::consts::TAU))).collect()
}

/// The starts of the joint search, which grow from `first` without any dependence on their number.
pub(super) fn joint_points(evaluator: &mut Evaluator, first: &[Point]) -> Vec<Point> {
    let problem = evaluator.problem;
    let resonances = evaluator.resonances.clone();
    let mut random = Random::new(problem.seed, problem.drop, Purpose::Starts);
    let mut points = Vec::from_iter(synthesis::single_link_point(evaluator, &first[0]));
    points.extend(aligned::point(evaluator, &first[0]));
    for start in 0..problem.solver.starts {
        let mut point = first[start % first.len()].clone();
        let round = start / first.len();
        let is_mask = evaluator.wiring.is_periodic;
        // A mask's starts take turns: uniform phases, then nearly equal ones, which deep stacks pass best.
        if is_mask && round.is_multiple_of(2) {
            // The first start has taken the stream's first phases.
            let phases = random_phases(evaluator, &mut random);
            point.values = if round > 0 { phases } else { point.values };
        } else if round > 0 {
            // Resonant, capacitive and inductive stacks lie in different basins, so the starts take turns.
            let side = [0.0, 3.0, -3.0, 1.0, -1.0][(round - 1) % 5];
            let detunings: Vec<f64> = resonances.iter().map(|_| side + random.normal()).collect();
            point.values = evaluator.wiring.unlinked(|atom| detunings[atom] - resonances[atom]);
        }
        points.extend(with_every_stream(evaluator, point, round == 0 && !is_mask));
    }
    points.extend(points.is_empty().then(|| first[0].clone()));
    points
}

/// Gives every user some power, since a silent stream has no gradient and would stay silent.
pub(super) fn with_every_stream(
    evaluator: &mut Evaluator,
    mut point: Point,
    keep_precoder: bool,
) -> Option<Point> {
    if evaluator.scorer.objective != Objective::SumRate || !evaluator.scorer.frees_precoder() {
        return evaluator.precoded(point.sites, point.values, None, Effort::Block);
    }
    evaluator.visit(&point.sites, &point.values).then_some(())?;
    for (sample, precoder) in evaluator.samples.iter().zip(&mut point.precoders) {
        let power_matrix = evaluator.scorer.power_matrix(sample.transfer());
        let even = evaluator.scorer.even_precoder(sample.transfer().channel(), &power_matrix)?;
        let kept = if keep_precoder {
            3.0 / inner(precoder, &product(&power_matrix, precoder)).sqrt()
        } else {
            0.0
        };
        *precoder = &*precoder * kept + &even;
    }
    point.score = evaluator.score(&point.sites, &point.values, &point.precoders);
    point.score.is_finite().then_some(point)
}
