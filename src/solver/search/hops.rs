//! Local search for fluid ports: one port hops to a neighbouring site of its grid.

use super::SHARPNESS;
use super::evaluator::{Evaluator, Gradient, Point, Wanted};
use crate::solver::Mobility;

/// Tries up to `attempts` hops on the planes from `first_plane` on, the most promising first, and
/// keeps the first that raises the score once `retune` has adapted the rest of the design to it.
pub(super) fn hop(
    evaluator: &mut Evaluator,
    point: &mut Point,
    first_plane: usize,
    attempts: usize,
    mut retune: impl FnMut(&mut Evaluator, &mut Point),
) -> bool {
    let is_fluid = |mobility| matches!(mobility, Mobility::Fluid(_));
    if !evaluator.planes[first_plane..].iter().any(|plane| is_fluid(plane.mobility))
        || !evaluator.visit(&point.sites, &point.values)
    {
        return false;
    }
    let mut gradient = Gradient::default();
    evaluator.differentiate(
        &point.precoders,
        SHARPNESS,
        Wanted { values: false, precoder: false, sites: true },
        &mut gradient,
    );
    let mut hops = Vec::new();
    for plane in &evaluator.planes[first_plane..] {
        let Mobility::Fluid(pitch) = plane.mobility else { continue };
        for port in plane.ports.clone() {
            for (dx, dy) in [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)] {
                let step = [f64::from(dx) * pitch, f64::from(dy) * pitch];
                let site = [point.sites[port][0] + step[0], point.sites[port][1] + step[1]];
                let clear =
                    |other: usize| other == port || plane.placement.apart(site, point.sites[other]);
                // Curvature takes more from a diagonal hop, so rank by slope over squared length.
                let promise = (gradient.sites[port][0] * step[0]
                    + gradient.sites[port][1] * step[1])
                    / f64::from(dx * dx + dy * dy);
                if promise > 1e-9
                    && plane.placement.contains(site)
                    && plane.ports.clone().all(clear)
                {
                    hops.push(((promise * 1e9).round(), port, site));
                }
            }
        }
    }
    hops.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, port, site) in hops.into_iter().take(attempts) {
        let mut trial = point.clone();
        trial.sites[port] = site;
        trial.score = evaluator.score(&trial.sites, &trial.values, &trial.precoders);
        retune(evaluator, &mut trial);
        if trial.score > point.score + 1e-9 {
            *point = trial;
            return true;
        }
    }
    false
}
