//! Loads that switch among states. The relaxed search and its rounding end near a good setting; this adds
//! what a design for ideal loads would give, and looks past the nearest peak.

use super::evaluator::{Evaluator, Point};
use super::joint::budget;
use super::{Found, Search, levels};
use crate::random::{Purpose, Random};
use crate::solver::Problem;
use crate::solver::wiring::OPEN;
use crate::solver::wmmse::Effort;

/// The shares of a stated limit on trial points that the ideal design takes, and that are left to [`wander`].
const IDEAL: f64 = 0.2;
pub(super) const WANDERING: f64 = 0.3;
/// The most atoms that one jump gives a random state.
const JUMP: usize = 12;

/// The problem with any reactance in place of its states, unless it has none or too few trial points for that.
pub(super) fn ideal(problem: &Problem) -> Option<Problem> {
    problem.states()?;
    let mut ideal = problem.clone();
    ideal.network.states = None;
    ideal.solver.evaluations =
        problem.solver.evaluations.map(|limit| (IDEAL * limit as f64) as usize);
    (problem.freedoms() > 0 && ideal.solver.evaluations.is_none_or(|limit| limit >= 4))
        .then_some(ideal)
}

/// The `ideal` design with each load in the state that reflects most like it.
pub(super) fn rounded(evaluator: &mut Evaluator, ideal: &Found, levels: &[f64]) -> Option<Point> {
    let loads = ideal.design.tuning.loads()?;
    let mut reactances = vec![OPEN.im; loads.size()];
    loads.entries.iter().for_each(|entry| reactances[entry.place().0] = entry.impedance.im);
    let values = evaluator.wiring.unlinked(|atom| reactances[atom]);
    let values = values.into_iter().map(|value| levels[levels::nearest(levels, value)]).collect();
    evaluator.precoded(ideal.design.sites.clone(), values, None, Effort::Thorough)
}

/// Tries every setting if the trial points suffice. Otherwise it jumps from the best one and climbs again, which
/// is iterated local search (Lourenço, Martin and Stützle, 2003).
pub(super) fn wander(evaluator: &mut Evaluator, search: &mut Search, levels: &[f64]) {
    let (atoms, budget) = (search.point.values.len(), budget(evaluator));
    let (limit, sites) = (evaluator.evaluations + budget, search.point.sites.clone());
    let keep = |search: &mut Search, point: Point, converged: bool| {
        if point.score > search.point.score + 1e-9 {
            (search.point, search.converged) = (point, converged);
        }
    };
    match levels.len().checked_pow(atoms as u32).filter(|&settings| settings < budget) {
        Some(settings) => {
            for setting in 0..settings {
                let values = (0..atoms)
                    .map(|atom| levels[setting / levels.len().pow(atom as u32) % levels.len()]);
                if let Some(point) =
                    evaluator.precoded(sites.clone(), values.collect(), None, Effort::Block)
                {
                    keep(search, point, true);
                }
            }
        }
        None => {
            let mut random =
                Random::new(evaluator.problem.seed, evaluator.problem.drop, Purpose::Jumps);
            let mut pick = |count: usize| random.uniform(0.0, count as f64) as usize;
            for _ in 0..budget {
                if evaluator.evaluations + 1 >= limit {
                    break;
                }
                let mut values = search.point.values.clone();
                (0..3 + pick(2 * atoms.min(JUMP)))
                    .for_each(|_| values[pick(atoms)] = levels[pick(levels.len())]);
                let Some(start) = evaluator.precoded(sites.clone(), values, None, Effort::Block)
                else {
                    continue;
                };
                let (point, converged) =
                    levels::change_levels(evaluator, start, levels, limit - evaluator.evaluations);
                keep(search, point, converged);
            }
        }
    }
    evaluator.refresh(&mut search.point, Effort::Thorough);
    search.record();
}
