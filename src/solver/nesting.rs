//! The paper's nested fallbacks: a problem may keep the design of a smaller problem that scores higher.

use super::{Design, DesignError, Metric, Mobility, Outcome, Problem, Termination, Tuning};
use crate::model::geometry::SLACK;
use crate::model::{Loads, Plane};

/// Whether the problem may give its design up for another. A design made with a wrong model, channel or band is
/// scored as it is, since its error is what it shows.
pub(super) fn may_fall_back(problem: &Problem) -> bool {
    problem.solver.fallback
        && problem.belief.is_exact()
        && problem.belief.pilots.is_none()
        && !(problem.belief.for_centre && problem.samples.count() > 1)
}

/// Whether the problem's network can leave an atom open and a link out.
pub(super) fn can_disconnect(problem: &Problem) -> bool {
    problem.network.termination == Termination::Optimized
        && problem.network.range.is_none()
        && problem.states().is_none()
        && !problem.has_lines()
}

/// What any two jobs that nest have in common.
pub(crate) fn common_part(problem: &Problem) -> impl serde::Serialize + '_ {
    let network = &problem.network;
    let feed = &problem.scene.stack.planes[0];
    (
        (problem.seed, problem.drop, problem.solver, problem.analyses.tolerance),
        (&problem.criterion, problem.samples),
        (&problem.scene.users, problem.scene.stack.element, feed),
        (
            network.domain,
            network.range,
            network.bits,
            network.quality,
            &network.states,
            &network.lines,
        ),
    )
}

/// Whether every design of `small` is feasible for `large`, which also has others.
/// The two must have the same [`common_part`].
pub(crate) fn nests(small: &Problem, large: &Problem) -> bool {
    let (planes, more_planes) = (&small.scene.stack.planes, &large.scene.stack.planes);
    if !may_fall_back(small)
        || !may_fall_back(large)
        || !more_planes.starts_with(planes)
        || !small.scene.has_sources_of(&large.scene)
// The halves of an open wire still scatter, so a further sheet of them is never as if it were not there.
|| small.scene.stack.element.profile.modes() > 1 && planes.len() < more_planes.len()
    {
        return false;
    }
    let atoms_move = small.network.termination != Termination::Open;
    let same_depth = planes.len() == more_planes.len();
    let mobility_fits = |plane: usize| {
        let [from, to] = [small, large]
            .map(|problem| if plane == 0 { problem.motion.feed } else { problem.motion.atoms });
        let from =
            if plane == 0 || (atoms_move && plane < planes.len()) { from } else { Mobility::Fixed };
        reaches(large, &more_planes[plane], from, to)
    };
    // Two starts of one search are there to be compared, so neither replaces the other.
    let rival_starts = small.motion.feed == large.motion.feed
        && small.motion.feed != Mobility::Fixed
        && small.motion.start != large.motion.start;
    if rival_starts || !(0..more_planes.len()).all(mobility_fits) {
        return false;
    }
    let same_moves =
        small.motion.feed == large.motion.feed && small.motion.atoms == large.motion.atoms;
    match compare_loads(small, large) {
        Room::Less => false,
        Room::Same => !(same_depth && same_moves),
        Room::More => true,
    }
}

/// Whether ports of mobility `to` can be wherever ports of mobility `from` can.
fn reaches(problem: &Problem, plane: &Plane, from: Mobility, to: Mobility) -> bool {
    match (from, to) {
        (_, Mobility::Movable) | (Mobility::Fixed, Mobility::Fixed) => true,
        (Mobility::Fixed, Mobility::Fluid(pitch)) => {
            let placement = crate::model::geometry::Placement::new(
                &plane.aperture,
                &problem.scene.stack.element,
            );
            plane.ports.iter().all(|&site| placement.on_grid(site, pitch))
        }
        (Mobility::Fluid(coarse), Mobility::Fluid(fine)) => {
            (coarse - (coarse / fine).round() * fine).abs() < SLACK * 1e-3
        }
        _ => false,
    }
}

/// The loads that `large` allows, against those of `small`.
enum Room {
    /// Some of `small`'s are not among them.
    Less,
    Same,
    More,
}

fn compare_loads(small: &Problem, large: &Problem) -> Room {
    let atoms = small.scene.stack.atoms();
    let same_depth = atoms == large.scene.stack.atoms();
    let resistance = |problem: &Problem| {
        let shared = |loads: &Loads| {
            loads.entries.iter().filter(|e| e.place().0 < atoms).copied().collect::<Vec<_>>()
        };
        problem.network.resistance.as_deref().map(shared).unwrap_or_default()
    };
    let verdict = |fits: bool, room: Room| if fits { room } else { Room::Less };
    match (small.network.termination, large.network.termination) {
        (Termination::Open, Termination::Open) => verdict(same_depth, Room::Same),
        (Termination::Open, _) => verdict(can_disconnect(large), Room::More),
        _ if resistance(small) != resistance(large) || !(same_depth || can_disconnect(large)) => {
            Room::Less
        }
        (Termination::Resonant, Termination::Resonant) => Room::Same,
        (Termination::Resonant, Termination::Optimized) => verdict(
            can_disconnect(large)
                && large.network.quality.is_none()
                && large.network.domain == super::Domain::Reactance,
            Room::More,
        ),
        (Termination::Given, Termination::Given) => verdict(
            small.network.given == large.network.given
                && small.network.saved == large.network.saved,
            Room::Same,
        ),
        (Termination::Optimized, Termination::Optimized) => {
            let [few, many] = [small, large]
                .map(|problem| problem.network.pattern.entries(&problem.scene.stack.sheet_sizes()));
            match crate::model::pattern::includes(&many, &few) {
                true if few.len() == many.len() => Room::Same,
                inside => verdict(inside && can_disconnect(large), Room::More),
            }
        }
        _ => Room::Less,
    }
}

/// The outcome of `problem` with the design of `better`, an outcome of a problem that [`nests`] in it.
/// The account of the problem's own search stays.
pub(crate) fn adopt(
    problem: &Problem,
    alone: &Outcome,
    better: &Outcome,
) -> Result<Outcome, DesignError> {
    let taken = better
        .design
        .as_ref()
        .ok_or_else(|| DesignError::Invalid("a bound has no design to adopt".into()))?;
    let stack = &problem.scene.stack;
    let mut sites = stack.sites();
    sites[..taken.sites.len()].copy_from_slice(&taken.sites);
    let (loads, components) = (taken.loads()?, taken.tuning.components().to_vec());
    let tuning = Tuning::Network { loads: loads.extended(stack.atoms()), components };
    let design = Design { sites, tuning, ..taken.clone() };
    let mut outcome = super::assess(problem, design, alone.trace.clone())?;
    let searched = [
        Metric::OwnRate,
        Metric::StartRate,
        Metric::RoundedRate,
        Metric::Converged,
        Metric::Evaluations,
    ];
    outcome.metrics.extend(alone.metrics.iter().filter(|(metric, _)| searched.contains(metric)));
    // The ranking metric is copied, so that an ordering of schemes holds to the last bit.
    let inherited = [problem.ranking_metric(), Metric::FeedTravel, Metric::AtomTravel];
    outcome.metrics.extend(better.metrics.iter().filter(|(metric, _)| inherited.contains(metric)));
    // The further atoms of a deeper stack stay where they are.
    let moved = loads.size() as f64 / stack.atoms().max(1) as f64;
    outcome.metrics.entry(Metric::AtomTravel).and_modify(|travel| *travel *= moved);
    super::bounds::settle(outcome)
}
