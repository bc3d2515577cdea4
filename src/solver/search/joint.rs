//! The joint search: quasi-Newton climbs on loads, precoders and positions, from several starts.

use super::coordinates::{Coordinates, Freedom};
use super::evaluator::{Evaluator, Point};
use super::lbfgs::Lbfgs;
use super::{Search, hops, start};
use crate::solver::Mobility;
use crate::solver::wmmse::Effort;

/// Quasi-Newton steps in one round.
const ROUND: usize = 50;
const ROUNDS_PER_SCALING: usize = 8;
/// The share of the trial points that the starts divide among themselves.
const SCOUTING: f64 = 0.4;
/// The p-norms that stand in for the tightest limit of the budget, and for the worst user, as a climb closes in.
const SHARPNESS: [i32; 4] = [16, 64, 256, 1024];
/// Trial points spent on adapting the loads to one hop of a fluid port.
const RETUNE: usize = 12;

pub(super) const MOVABLE: Freedom =
    Freedom { held: &[], moves: |mobility| mobility == Mobility::Movable };
pub(super) const STILL: Freedom = Freedom { held: &[], moves: |_| false };
pub(super) const RELAXED: Freedom =
    Freedom { held: &[], moves: |mobility| mobility != Mobility::Fixed };

/// The trial points that are left for one stage of a problem. By default small stacks get more since they are cheap, and very
/// large or densely wired ones fewer, so that one design stays a matter of seconds. Ports that move take twice as long to settle.
pub(super) fn budget(evaluator: &Evaluator) -> usize {
    let atoms = evaluator.problem.scene.stack.atoms().max(1) as f64;
    let by_size = (100.0 / atoms).clamp(1.0, 3.0) * (700.0 / atoms).clamp(0.3, 1.0);
    let by_density = 1.0 + evaluator.wiring.places.len() as f64 / (atoms * atoms);
    let by_motion = if evaluator.has_movable_ports() { 2.0 } else { 1.0 };
    evaluator.remaining().unwrap_or((2800.0 * by_size * by_motion / by_density) as usize)
}

pub(super) fn search(evaluator: &mut Evaluator, starts: Vec<Point>) -> Search {
    let (budget, begun) = (budget(evaluator), evaluator.evaluations);
    let is_fluid =
        evaluator.planes.iter().any(|plane| matches!(plane.mobility, Mobility::Fluid(_)));
    let moves = evaluator.has_movable_ports();
    let until = |share: f64| begun + (share * budget as f64) as usize;

    // The starts climb in heats, after each of which the lower half drops out (Karnin, Koren and Somekh, 2013).
    let mut field = Vec::from_iter(starts.into_iter().map(Search::from));
    let (heats, mut share) = (field.len().next_power_of_two().ilog2(), 0.0);
    while field.len() > 1 {
        let each = SCOUTING / f64::from(heats) / field.len() as f64;
        for search in &mut field {
            share += each;
            if !search.converged {
                climb(evaluator, search, MOVABLE, until(share));
            }
        }
        field.sort_by_key(|search| start::rank(&search.point));
        field.truncate(field.len().div_ceil(2));
    }
    let mut best = field.pop().expect("a job has a start");

    if let Some(range) = evaluator.wiring.range {
        for share in [0.5, 0.57, 0.64, 0.7] {
            climb(
                evaluator,
                &mut best,
                MOVABLE,
                until(if is_fluid { share / 2.0 + 0.15 } else { share }),
            );
            jump_the_gap(evaluator, &mut best.point, range, until(0.8));
        }
    }
    if is_fluid {
        relax_and_snap(evaluator, &mut best, until(0.55), until(0.65));
        let retune = |evaluator: &mut Evaluator, point: &mut Point| {
            polish(evaluator, point, MOVABLE, RETUNE)
        };
        while evaluator.evaluations < until(0.85) {
            let attempts = (until(0.85) - evaluator.evaluations).div_ceil(RETUNE);
            if !hops::hop(evaluator, &mut best.point, 0, attempts, retune) {
                break;
            }
        }
    }
    climb(evaluator, &mut best, MOVABLE, until(if moves { 0.93 } else { 1.0 }));
    if moves {
        // Meeting the placement rule exactly has moved the ports a little, so the loads are tuned again.
        let converged = best.converged;
        climb(evaluator, &mut best, STILL, until(1.0));
        best.converged &= converged;
    }
    evaluator.refresh(&mut best.point, Effort::Thorough);
    best.record();
    best
}

/// A load at one end of its range wants to go on through open circuit, and so to the other end.
fn jump_the_gap(evaluator: &mut Evaluator, point: &mut Point, [low, high]: [f64; 2], limit: usize) {
    for i in 0..point.values.len() {
        let share = (point.values[i] - low) / (high - low);
        if !(0.02..=0.98).contains(&share) && evaluator.evaluations < limit {
            evaluator.try_value(point, i, if share < 0.5 { high } else { low });
        }
    }
}

/// Lets fluid ports move freely, puts them back on their grids, and keeps that if it is better.
fn relax_and_snap(
    evaluator: &mut Evaluator,
    best: &mut Search,
    relaxed_until: usize,
    snapped_until: usize,
) {
    let mut trial = Search::from(best.point.clone());
    climb(evaluator, &mut trial, RELAXED, relaxed_until);
    let point = &mut trial.point;
    for plane in &evaluator.planes {
        if let Mobility::Fluid(pitch) = plane.mobility {
            let Some(snapped) = plane.placement.snap(&point.sites[plane.ports.clone()], pitch)
            else {
                return;
            };
            point.sites[plane.ports.clone()].copy_from_slice(&snapped);
        }
    }
    point.score = evaluator.score(&point.sites, &point.values, &point.precoders);
    climb(evaluator, &mut trial, MOVABLE, snapped_until);
    if trial.point.score > best.point.score {
        best.point = trial.point;
        best.record();
    }
}

/// A short climb that leaves no trace.
pub(super) fn polish(
    evaluator: &mut Evaluator,
    point: &mut Point,
    freedom: Freedom,
    evaluations: usize,
) {
    let mut search = Search::from(point.clone());
    climb(evaluator, &mut search, freedom, evaluator.evaluations + evaluations);
    *point = search.point;
}

/// Quasi-Newton steps on the precoder alone, which solve no circuit and so need a limit of their own.
pub(super) fn polish_precoder(evaluator: &mut Evaluator, point: &mut Point) {
    let first = if evaluator.scorer.utility.has_corners() { 0 } else { SHARPNESS.len() - 1 };
    for &sharpness in &SHARPNESS[first..] {
        let Some((mut coordinates, x)) = Coordinates::around(evaluator, point, STILL, sharpness)
        else {
            return;
        };
        let mut lbfgs = Lbfgs::new(&mut coordinates, x);
        for _ in 0..4 * ROUND {
            if !lbfgs.step(&mut coordinates) {
                break;
            }
        }
        if let Some(better) =
            coordinates.feasible(&lbfgs.x).filter(|better| better.score > point.score)
        {
            *point = better;
        }
    }
}

/// Climbs until a round gains less than the tolerance, or the evaluator has made `limit` evaluations.
/// `search.point` is always the best feasible point so far.
fn climb(evaluator: &mut Evaluator, search: &mut Search, freedom: Freedom, limit: usize) {
    let stages =
        if evaluator.scorer.budget.has_peak_limits() || evaluator.scorer.utility.has_corners() {
            &SHARPNESS[..]
        } else {
            &SHARPNESS[..1]
        };
    let begun = evaluator.evaluations;
    search.converged = false;
    for (stage, &sharpness) in stages.iter().enumerate() {
        let limit = begun + limit.saturating_sub(begun) * (stage + 1) / stages.len();
        let mut settled = false;
        // Fresh coordinates every few rounds keep the steps well scaled as the loads travel.
        while !settled && evaluator.evaluations < limit && !evaluator.is_spent() {
            let Some((mut coordinates, x)) =
                Coordinates::around(evaluator, &search.point, freedom, sharpness)
            else {
                return;
            };
            let mut lbfgs = Lbfgs::new(&mut coordinates, x);
            if search.scales.len() == lbfgs.scales.len() {
                lbfgs.scales = std::mem::take(&mut search.scales);
            }
            let entered = search.point.score;
            for _ in 0..ROUNDS_PER_SCALING {
                let before = lbfgs.value;
                let mut stuck = false;
                let mut steps = 0;
                while steps < ROUND && !stuck && coordinates.evaluator.evaluations < limit {
                    stuck = !lbfgs.step(&mut coordinates);
                    steps += 1;
                }
                if let Some(point) =
                    coordinates.feasible(&lbfgs.x).filter(|point| point.score > search.point.score)
                {
                    search.point = point;
                }
                search.record();
                let gain = lbfgs.value - before;
                let is_done = steps == ROUND || (stuck && !coordinates.evaluator.is_spent());
                settled = gain.is_nan()
                    || (coordinates.evaluator.is_settled(gain, search.point.score) && is_done);
                if settled
                    || coordinates.evaluator.evaluations >= limit
                    || coordinates.evaluator.is_spent()
                {
                    break;
                }
            }
            search.scales = lbfgs.scales;
            // Starting again from the same point would only repeat these rounds.
            if search.point.score <= entered {
                break;
            }
        }
        search.converged = settled;
    }
}
