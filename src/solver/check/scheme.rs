//! The faults of one scheme in a sound problem.

use super::scenario::length;
use crate::limits;
use crate::model::Stack;
use crate::model::geometry::Placement;
use crate::model::holographic::MODE_REACH;
use crate::model::sources::covariance;
use crate::solver::compatibility::Case;
use crate::solver::fault::{Fault, Subject};
use crate::solver::{Mobility, Problem, Termination, scale};

pub(crate) fn scheme_faults(case: &Case) -> Vec<Fault> {
    let (problem, network) = (case.problem, &case.problem.network);
    let mut faults = case.conflicts();
    faults.extend(scale::fault(case.problem, case.bound));
    if !faults.is_empty() {
        return faults;
    }
    faults.extend(
        band_fault(case.problem)
            .into_iter()
            .chain(pilot_fault(case.problem))
            .chain(line_fault(case.problem)),
    );
    if problem.network.termination == Termination::Given
        && network.given.is_none()
        && network.saved.is_none()
    {
        faults.push(Fault::new(
            Subject::Loads,
            "the scheme takes given loads, but none are given",
            "set `reactance` in `network`, or load a saved `design`",
        ));
    }
    if network.given_precoder.as_ref().is_some_and(|w| {
        w.dim() != (problem.scene.stack.feed_ports(), problem.scene.stream_count())
    }) {
        faults.push(Fault::new(
            Subject::Given,
            "the given precoder does not fit the ports and users",
            "it has a row for each feed port and a column for each stream",
        ));
    }
    for (index, plane) in problem
        .scene
        .stack
        .planes
        .iter()
        .enumerate()
        .filter(|(index, _)| *index == 0 || problem.network.termination != Termination::Open)
    {
        let (mobility, subject) = if index == 0 {
            (problem.motion.feed, Subject::Feed)
        } else {
            (problem.motion.atoms, Subject::Atoms)
        };
        let placement = problem.scene.stack.placement(index);
        let Mobility::Fluid(pitch) = mobility else { continue };
        let count = grid_sites(&placement, pitch);
        if !(pitch > 0.0 && count <= limits::GRID_SITES as f64) {
            faults.push(Fault::new(
                subject,
                format!(
                    "a grid of pitch {} passes the limit of {} sites",
                    length(pitch),
                    limits::GRID_SITES
                ),
                "use a coarser grid",
            ));
        } else if placement.snap(&plane.ports, pitch).is_none() {
            faults.push(Fault::new(
                subject,
                format!(
                    "{} ports do not fit on a grid of pitch {}",
                    plane.ports.len(),
                    length(pitch)
                ),
                "use a finer grid or a larger aperture",
            ));
        }
    }
    if case.bound {
        let hint =
            "give the feed a smaller aperture, or run no scheme with `bound = true`, such as HUB";
        faults.extend(
            modal_fault(&problem.scene.stack, "the holographic bound")
                .map(|message| Fault::new(Subject::Feed, message, hint)),
        );
    }
    if let Some(pitch) = problem.motion.projection() {
        let hint = "set `start = placed` or `start = random`";
        faults.extend(
            modal_fault(&problem.scene.stack, "the projection")
                .map(|message| Fault::new(Subject::Start, message, hint)),
        );

        if faults.is_empty()
            && dictionary_size(&problem.scene.stack, pitch) > limits::CODEWORD_ENTRIES as f64
        {
            faults.push(Fault::new(
                Subject::Start,
                format!(
                    "the projection's modes times grid sites pass the limit of {}",
                    limits::CODEWORD_ENTRIES
                ),
                hint,
            ));
        }
    }
    faults
}

fn band_fault(problem: &Problem) -> Option<Fault> {
    let ratio = problem.samples.ratios().into_iter().find(|&ratio| !problem.knows(ratio))?;
    let place = format!("at {} times the centre frequency", crate::number::significant(ratio, 5));
    Some(match problem.scene.stack.element.profile.scaled(ratio).radiator().broken_rule() {
        Some(rule) => Fault::new(
            Subject::Band,
            format!("{place}, the element is outside the range of its model"),
            format!("narrow the band; {rule}"),
        ),
        None => Fault::new(
            Subject::Band,
            format!("the saved design does not hold its matrix or its states {place}"),
            "state the matrix or the `states` again in this study, just as the design had them",
        ),
    })
}

fn line_fault(problem: &Problem) -> Option<Fault> {
    let (stack, network) = (&problem.scene.stack, &problem.network);
    let lines = network
        .lines
        .as_ref()
        .filter(|_| problem.network.termination == Termination::Optimized && problem.has_lines())?;
    let ratios = [problem.samples.ratios(), vec![1.0]].concat();
    let (b, a) = problem
        .pattern()?
        .entries(&stack.sheet_sizes())
        .into_iter()
        .find(|&link| ratios.iter().any(|&ratio| lines.is_at_pole(link, ratio)))?;
    let message = format!(
        "the lossless line between atoms {} and {} is an odd number of half waves long, and ties their voltages whatever its component is",
        a + 1,
        b + 1
    );
    Some(Fault::new(
        Subject::Lines,
        message,
        "give it a loss, as with `attenuation = 0.01 dB`, or another `velocity`",
    ))
}

fn pilot_fault(problem: &Problem) -> Option<Fault> {
    let (scene, stack) = (&problem.scene, &problem.scene.stack);
    problem.belief.pilots.as_ref()?;
    let parts =
        scene.channels().map(|channel| covariance::count(channel, scene)).fold(0.0, f64::max);
    let entries = parts * ((stack.ports()) * stack.element.profile.modes()) as f64;
    let message = format!(
        "the fading's covariance on so wide a stack passes the limit of {} plane waves times ports",
        limits::COVARIANCE_ENTRIES
    );
    (entries > limits::COVARIANCE_ENTRIES as f64).then(|| {
        Fault::new(Subject::Knowledge, message, "use a smaller stack, or leave out `knowledge`")
    })
}

/// About how many modes the feed's aperture has.
pub(crate) fn mode_count(stack: &Stack) -> f64 {
    let [x, y] = stack.planes[0].aperture.size.map(|side| MODE_REACH * side);
    (std::f64::consts::PI * x * y).max(2.0 * x.max(y))
}

/// The entries of the codewords of every site of the feed's grid.
pub(crate) fn dictionary_size(stack: &Stack, pitch: f64) -> f64 {
    mode_count(stack) * grid_sites(&stack.placement(0), pitch)
}

/// Counted without building the grid, which may be far past its limit.
fn grid_sites(placement: &Placement, pitch: f64) -> f64 {
    placement.grid_reach(pitch).iter().map(|steps| 2.0 * steps + 1.0).product()
}

fn modal_fault(stack: &Stack, what: &str) -> Option<String> {
    let too_long = stack.planes[0].aperture.size.iter().any(|&side| side > limits::MODAL_SIDE);
    (mode_count(stack) > limits::MODES as f64 || too_long).then(|| {
        format!("{what} needs about {:.0} modes on this aperture; the limit is {} modes, on a side of at most {}λ", mode_count(stack), limits::MODES, limits::MODAL_SIDE)
    })
}
