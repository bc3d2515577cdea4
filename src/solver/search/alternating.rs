//! The paper's Algorithm 1: precoder, load and position blocks in turn.

use super::evaluator::{Evaluator, Gradient, Point, Wanted};
use super::{SHARPNESS, Search, hops, start};
use crate::solver::Mobility;
use crate::solver::wmmse::Effort;

const HALVINGS: usize = 20;
/// Shares of the gain that the slope promises: enough to take a step, and enough to lengthen the next.
const SUFFICIENT_GAIN: f64 = 1e-4;
const ROOM_TO_GROW: f64 = 0.3;

/// Users that are alike put equal-power MRT on a saddle, where serving one of them alone starts
/// higher. Yet a silent stream never returns, and the loads may still learn to tell the users
/// apart. So both starts are followed.
pub(super) fn search(evaluator: &mut Evaluator, published: Point) -> Search {
    let mut probe = published.clone();
    evaluator.refresh(&mut probe, Effort::Block);
    let is_saddle = probe.score > published.score * (1.0 + 1e-4);
    let alone = is_saddle
        .then(|| start::best_uniform(evaluator, &published.sites, Effort::Block).ok())
        .flatten();
    let first = alternate(evaluator, published);
    alone
        .map(|point| alternate(evaluator, point))
        .filter(|second| second.point.score > first.point.score)
        .unwrap_or(first)
}

fn alternate(evaluator: &mut Evaluator, mut point: Point) -> Search {
    let solver = evaluator.problem.solver;
    let movable = evaluator.has_movable_ports();
    let (mut trace, origin) = (vec![point.score], point.sites.clone());
    let (mut load_step, mut position_step) = (1.0, 0.05);
    let mut gradient = Gradient::default();
    let mut converged = false;
    while trace.len() <= solver.rounds && !converged {
        let before = point.score;
        evaluator.refresh(&mut point, Effort::PUBLISHED);
        for _ in 0..solver.load_steps {
            if !step_loads(evaluator, &mut point, &mut gradient, &mut load_step) {
                break;
            }
        }
        for _ in 0..if movable { solver.position_steps } else { 0 } {
            if !step_positions(evaluator, &mut point, &mut gradient, &mut position_step) {
                break;
            }
        }
        // A fluid feed stays where it starts, as in the paper; fluid atoms have no such start.
        for _ in 0..solver.position_steps {
            if !hops::hop(evaluator, &mut point, 1, HALVINGS, |_, _| ()) {
                break;
            }
        }
        trace.push(point.score);
        converged = evaluator.is_settled(point.score - before, point.score);
    }
    Search { point, trace, converged, origin, scales: Vec::new() }
}

/// Halves `step` until `attempt(length, score to beat)` gives a score that beats it.
///
/// The next search starts from twice this step, unless this one already fell well short of what the
/// slope promised. Doubling every time would waste one factorization in two.
fn armijo(
    step: &mut f64,
    slope: f64,
    score: f64,
    mut attempt: impl FnMut(f64, f64) -> f64,
) -> bool {
    if slope.is_nan() || slope < 1e-12 {
        return false;
    }
    for _ in 0..HALVINGS {
        let promise = *step * slope;
        let target = score + SUFFICIENT_GAIN * promise;
        let reached = attempt(*step / slope, target);
        if reached >= target {
            *step *= if reached - score > ROOM_TO_GROW * promise { 2.0 } else { 1.0 };
            return true;
        }
        *step /= 2.0;
    }
    *step *= 1024.0;
    false
}

fn step_loads(
    evaluator: &mut Evaluator,
    point: &mut Point,
    gradient: &mut Gradient,
    step: &mut f64,
) -> bool {
    if point.values.is_empty() || !evaluator.visit(&point.sites, &point.values) {
        return false;
    }
    evaluator.differentiate(
        &point.precoders,
        SHARPNESS,
        Wanted { values: true, precoder: false, sites: false },
        gradient,
    );
    // Steepest ascent in the Frobenius norm of X, where a link counts twice.
    let mut square = 0.0;
    for ((slope, &value), (row, column)) in
        gradient.values.iter_mut().zip(&point.values).zip(&evaluator.wiring.places)
    {
        let pinned = evaluator
            .wiring
            .range
            .is_some_and(|[low, high]| if *slope > 0.0 { value >= high } else { value <= low });
        let share = if pinned {
            0.0
        } else if row == column {
            1.0
        } else {
            0.5
        };
        square += *slope * *slope * share;
        *slope *= share;
    }
    let mut trial = point.values.clone();
    armijo(step, square.sqrt(), point.score, |length, target| {
        for ((trial, value), slope) in trial.iter_mut().zip(&point.values).zip(&gradient.values) {
            *trial = evaluator.wiring.clamp(value + length * slope);
        }
        let score = evaluator.score(&point.sites, &trial, &point.precoders);
        if score >= target {
            std::mem::swap(&mut point.values, &mut trial);
            point.score = score;
        }
        score
    })
}

fn step_positions(
    evaluator: &mut Evaluator,
    point: &mut Point,
    gradient: &mut Gradient,
    step: &mut f64,
) -> bool {
    if !evaluator.visit(&point.sites, &point.values) {
        return false;
    }
    evaluator.differentiate(
        &point.precoders,
        SHARPNESS,
        Wanted { values: false, precoder: false, sites: true },
        gradient,
    );
    for plane in evaluator.planes.iter().filter(|plane| plane.mobility != Mobility::Movable) {
        gradient.sites[plane.ports.clone()].fill([0.0; 2]);
    }
    let slope = gradient.sites.as_flattened().iter().map(|g| g * g).sum::<f64>().sqrt();
    let mut trial = point.sites.clone();
    armijo(step, slope, point.score, |length, target| {
        for ((trial, site), slope) in trial.iter_mut().zip(&point.sites).zip(&gradient.sites) {
            *trial = [site[0] + length * slope[0], site[1] + length * slope[1]];
        }
        let mut movable =
            evaluator.planes.iter().filter(|plane| plane.mobility == Mobility::Movable);
        if !movable.all(|plane| plane.placement.push_out(&mut trial[plane.ports.clone()])) {
            return f64::NEG_INFINITY;
        }
        let score = evaluator.score(&trial, &point.values, &point.precoders);
        if score >= target {
            std::mem::swap(&mut point.sites, &mut trial);
            point.score = score;
        }
        score
    })
}
