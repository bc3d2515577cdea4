//! The paper's nested fallbacks: a job may keep the design of a smaller job that scores higher.

use super::{Design, DesignError, Job, Metric, Mobility, Outcome, Termination, Tuning};
use crate::model::geometry::SLACK;
use crate::model::{Loads, Plane};

/// Whether the job may give its design up for another. A design made with a wrong model, channel or band is
/// scored as it is, since its error is what it shows.
pub(super) fn may_fall_back(job: &Job) -> bool {
    job.solver.fallback
        && job.belief.is_exact()
        && job.belief.pilots.is_none()
        && !(job.belief.for_centre && job.samples.count() > 1)
}

/// Whether the job's network can leave an atom open and a link out.
pub(super) fn can_disconnect(job: &Job) -> bool {
    job.network.termination == Termination::Optimized
        && job.network.range.is_none()
        && job.states().is_none()
        && !job.has_lines()
}

/// What any two jobs that nest have in common.
pub(crate) fn common_part(job: &Job) -> impl serde::Serialize + '_ {
    let network = &job.network;
    let feed = &job.scene.stack.planes[0];
    (
        (job.seed, job.drop, job.solver, job.analyses.tolerance),
        (&job.criterion, job.samples),
        (&job.scene.users, job.scene.stack.element, feed),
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
pub(crate) fn nests(small: &Job, large: &Job) -> bool {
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
        let [from, to] =
            [small, large].map(|job| if plane == 0 { job.motion.feed } else { job.motion.atoms });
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
fn reaches(job: &Job, plane: &Plane, from: Mobility, to: Mobility) -> bool {
    match (from, to) {
        (_, Mobility::Movable) | (Mobility::Fixed, Mobility::Fixed) => true,
        (Mobility::Fixed, Mobility::Fluid(pitch)) => {
            let placement =
                crate::model::geometry::Placement::new(&plane.aperture, &job.scene.stack.element);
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

fn compare_loads(small: &Job, large: &Job) -> Room {
    let atoms = small.scene.stack.atoms();
    let same_depth = atoms == large.scene.stack.atoms();
    let resistance = |job: &Job| {
        let shared = |loads: &Loads| {
            loads.entries.iter().filter(|e| e.place().0 < atoms).copied().collect::<Vec<_>>()
        };
        job.network.resistance.as_deref().map(shared).unwrap_or_default()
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
                .map(|job| job.network.pattern.entries(&job.scene.stack.sheet_sizes()));
            match crate::model::pattern::includes(&many, &few) {
                true if few.len() == many.len() => Room::Same,
                inside => verdict(inside && can_disconnect(large), Room::More),
            }
        }
        _ => Room::Less,
    }
}

/// The outcome of `job` with the design of `better`, an outcome of a job that [`nests`] in it.
/// The account of the job's own search stays.
pub(crate) fn adopt(job: &Job, own: &Outcome, better: &Outcome) -> Result<Outcome, DesignError> {
    let taken = better
        .design
        .as_ref()
        .ok_or_else(|| DesignError::Invalid("a bound has no design to adopt".into()))?;
    let stack = &job.scene.stack;
    let mut sites = stack.sites();
    sites[..taken.sites.len()].copy_from_slice(&taken.sites);
    let (loads, components) = (taken.loads()?, taken.tuning.components().to_vec());
    let tuning = Tuning::Network { loads: loads.extended(stack.atoms()), components };
    let design = Design { sites, tuning, ..taken.clone() };
    let mut outcome = super::assess(job, design, own.trace.clone())?;
    let searched = [
        Metric::OwnRate,
        Metric::StartRate,
        Metric::RoundedRate,
        Metric::Converged,
        Metric::Evaluations,
    ];
    outcome.metrics.extend(own.metrics.iter().filter(|(metric, _)| searched.contains(metric)));
    // The merit is copied, so that an ordering of schemes holds to the last bit.
    let inherited = [job.ranking_metric(), Metric::FeedTravel, Metric::AtomTravel];
    outcome.metrics.extend(better.metrics.iter().filter(|(metric, _)| inherited.contains(metric)));
    // The further atoms of a deeper stack stay where they are.
    let moved = loads.size() as f64 / stack.atoms().max(1) as f64;
    outcome.metrics.entry(Metric::AtomTravel).and_modify(|travel| *travel *= moved);
    super::bounds::settle(outcome)
}
