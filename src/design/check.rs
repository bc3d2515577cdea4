//! What makes a job unsolvable, found before any solving.

use super::compatibility::Case;
use super::fault::{Fault, Subject};
use super::{
    DesignError, Job, Mobility, PROJECTION_PITCH, Scenario, Start, Termination, layer_faults,
};
use crate::C64;
use crate::limits;
use crate::linalg::Cholesky;
use crate::number::{counted, towards};
use crate::physics::geometry::{Placement, SLACK};
use crate::physics::holographic::MODE_REACH;

use crate::physics::sources::covariance;
use crate::physics::{Model, Pattern, Profile, Stack, User};

fn require(faults: Vec<Fault>) -> Result<(), DesignError> {
    faults.into_iter().next().map_or(Ok(()), |fault| {
        Err(DesignError::Invalid(format!("{}; {}", fault.message, fault.hint)))
    })
}

/// A length in a message.
fn length(value: f64) -> String {
    format!("{}λ", crate::number::significant(value, 4))
}

pub(crate) fn profile_fault(profile: Profile) -> Option<Fault> {
    let rule = profile.radiator().broken_rule()?;
    Some(Fault::new(Subject::Profile, "the element is outside the range of its model", rule))
}

pub(crate) fn stack_faults(stack: &Stack) -> Vec<Fault> {
    if let Some(fault) = profile_fault(stack.element.profile) {
        return vec![fault];
    }
    let unknowns = (stack.feed_ports() + stack.atoms()) * stack.element.profile.modes();
    if stack.element.profile.modes() > 1 && unknowns > limits::PORTS {
        let message = format!(
            "the wires have {unknowns} modes between them, more than the limit of {}",
            limits::PORTS
        );
        return vec![Fault::new(Subject::Profile, message, "use fewer `modes` or fewer ports")];
    }
    let footprint = stack.element.profile.radiator().footprint();
    let thickness = footprint.thickness;
    let mut faults = Vec::new();
    for (index, plane) in stack.planes.iter().enumerate() {
        if let Some(below) = index.checked_sub(1).map(|l| stack.planes[l].z) {
            if plane.z <= below {
                let message = format!(
                    "planes are out of order: z = {} is not above z = {}",
                    length(plane.z),
                    length(below)
                );
                faults.push(Fault::new(
                    Subject::Height(index),
                    message,
                    "list the feed first, then the sheets by rising z",
                ));
            } else if plane.z - below < thickness.max(1e-6) * (1.0 - SLACK) {
                let message = format!(
                    "this plane is only {} above the one before it",
                    length(plane.z - below)
                );
                faults.push(Fault::new(
                    Subject::Height(index),
                    message,
                    format!(
                        "planes must be at least {}λ apart",
                        towards(thickness.max(1e-6), 4, f64::ceil)
                    ),
                ));
            }
        }
        let placement = stack.placement(index);
        let subject = Subject::Ports(index);
        if plane.ports.is_empty() {
            faults.push(Fault::new(
                subject,
                "this plane has no ports",
                "give it at least one, or leave the plane out",
            ));
        }
        if let Some(n) = plane.ports.iter().position(|&site| !placement.contains(site)) {
            let [x, y] = plane.ports[n].map(length);
            let [dx, dy] = placement.reach.map(|reach| towards(reach, 4, f64::floor));
            let hint = if placement.reach.iter().any(|&reach| reach < 0.0) {
                "the aperture is smaller than one element; give it a larger `size`".to_owned()
            } else {
                format!(
                    "the whole element must fit, so a port may be {dx}λ from the centre along x and {dy}λ along y; move it, or give the aperture a larger `size`"
                )
            };
            faults.push(Fault::new(
                subject,
                format!("port {} at ({x}, {y}) is outside the aperture", n + 1),
                hint,
            ));
        }
        if let Some((m, n)) = placement.first_clash(&plane.ports) {
            let [dx, dy] = placement.gap(plane.ports[m], plane.ports[n]);
            let what = if footprint.length > 0.0 { "the wires of ports" } else { "ports" };
            let advice = spacing_hint(stack, &placement, dx.hypot(dy));
            let message = format!(
                "{what} {} and {} are {} apart, closer than {}",
                m + 1,
                n + 1,
                length(if dx.hypot(dy) < 1e-12 { 0.0 } else { dx.hypot(dy) }),
                length(placement.spacing)
            );
            faults.push(Fault::new(subject, message, advice));
        }
    }
    faults
}

/// How to part two ports of a plane that are only `gap` apart.
fn spacing_hint(stack: &Stack, placement: &Placement, gap: f64) -> String {
    let footprint = stack.element.profile.radiator().footprint();
    let (sin, cos) = stack.element.polarization.sin_cos();
    let [x, y] = [cos, sin].map(|part| {
        towards((footprint.length * part.abs() + placement.spacing).max(0.5), 3, f64::ceil)
    });
    let wider = if footprint.length > 0.0 {
        format!(
            "a dipole needs its length and `min_spacing` along its axis, as in `pitch = ({x}λ, {y}λ)`"
        )
    } else {
        format!("move them apart, as with `pitch = {x}λ`")
    };
    // No `min_spacing` lets two elements overlap.
    if gap < footprint.thickness.max(1e-6) {
        return wider
            + if stack.element.profile.modes() > 1 {
                "; only wires with `modes = 1` may touch"
            } else {
                ""
            };
    }
    let least = towards(gap, 4, f64::floor);
    format!("{wider}, or give the plane an `aperture` with `min_spacing = {least}λ`")
}

/// Where users may be, for one that is too near this plane.
pub(crate) fn clearance(stack: &Stack, plane: usize) -> String {
    let [first, last, near] =
        [0, stack.planes.len() - 1, plane].map(|plane| length(stack.planes[plane].z));
    format!(
        "users must be below z = {first}, above z = {last}, or a wavelength clear of every plane, and the one at z = {near} is closer than that"
    )
}

/// A link must not make the whole supply power, even at `margin` times its strength.
pub(crate) fn link_fault(scenario: &Scenario, margin: f64) -> Option<Fault> {
    let split = scenario.stack.spans().get(scenario.sources.link?.plane)?.start;
    // More ports than this are refused with a link anyway.
    (scenario.stack.feed_ports() + scenario.stack.atoms() <= limits::PORTS).then_some(())?;
    let z = scenario.multiport(&scenario.stack.sites(), Model::Exact).impedance;
    let resistance = ndarray::Array2::from_shape_fn(z.dim(), |(a, b)| {
        C64::from(z[[a, b]].re * if (a < split) == (b < split) { 1.0 } else { margin })
    });
    Cholesky::shifted(&resistance, 1e-8).is_none().then(|| {
        Fault::new(
            Subject::Link,
            "the link is so strong that the whole could supply power",
            "give this plane a higher `path_loss`, as a level in dB, or the element more `loss`",
        )
    })
}

pub(crate) fn user_faults(scenario: &Scenario) -> Vec<Fault> {
    let near = |(k, user): (usize, &User)| {
        let [x, y, z] = user.position;
        let owner = scenario.receivers().antennas.partition_point(|rows| rows.end <= k);
        let Some(plane) = scenario.stack.plane_near([[x; 2], [y; 2], [z; 2]]) else {
            return layer_faults::of_user(&scenario.sources.layers, owner, [z; 2]);
        };
        let message = format!("user {} at z = {} is inside the stack", owner + 1, length(z));
        Some(Fault::new(Subject::User(owner), message, clearance(&scenario.stack, plane)))
    };
    let mut faults: Vec<Fault> = scenario.users.iter().enumerate().filter_map(near).collect();
    let weights = scenario.receivers().weights;
    if !(weights.iter().any(|&weight| weight > 0.0) && weights.iter().all(|&weight| weight >= 0.0))
    {
        faults.push(Fault::new(
            Subject::Weights,
            "no user has a positive weight, so there is no rate to raise",
            "weights must be 0 or more, and one above 0",
        ));
    }
    faults
}

pub(crate) fn network_faults(scenario: &Scenario) -> Vec<Fault> {
    let (network, sheets, atoms) =
        (&scenario.network, scenario.stack.sheet_sizes(), scenario.stack.atoms());
    let mut faults = Vec::new();
    match &network.pattern {
        Pattern::Vertical | Pattern::VerticalFull
            if sheets.iter().any(|&size| size != sheets[0]) =>
        {
            faults.push(unlike_sheets(&network.pattern))
        }
        Pattern::PerSheet(patterns) if patterns.len() != sheets.len() => {
            let message = format!(
                "the list has {} for {}",
                counted(patterns.len(), "pattern"),
                counted(sheets.len(), "sheet")
            );
            faults.push(Fault::new(Subject::Pattern, message, "list one pattern for each sheet"));
        }
        Pattern::PerSheet(patterns) => {
            let within = |p: &&Pattern| {
                matches!(
                    p,
                    Pattern::Diagonal | Pattern::Group(_) | Pattern::Tree | Pattern::FullLayer
                )
            };
            if let Some(pattern) = patterns.iter().find(|p| !within(p)) {
                faults.push(Fault::new(
                    Subject::Pattern,
                    format!("`{pattern}` is not a pattern of one sheet"),
                    "a sheet takes diagonal, group(n), tree or full_layer",
                ));
            }
        }
        Pattern::Links(links) => {
            if let Some(atom) = links.iter().map(|&(a, b)| a.max(b)).find(|&atom| atom >= atoms) {
                faults.push(Fault::new(
                    Subject::Pattern,
                    format!("a link names atom {}, but the stack has {atoms}", atom + 1),
                    "atoms are counted from 1, sheet after sheet",
                ));
            }
        }
        _ => {}
    }
    for (loads, subject) in
        [(&network.given, Subject::Given), (&network.resistance, Subject::Network)]
    {
        if let Some(size) = loads.as_ref().map(|loads| loads.size()).filter(|&size| size != atoms) {
            faults.push(Fault::new(
                subject,
                format!("these loads are for {size} atoms, but the stack has {atoms}"),
                "give one value, one for each atom, or a square matrix of that size",
            ));
        }
    }
    if network.bits.is_some_and(|bits| !(1..=16).contains(&bits) || network.range.is_none()) {
        faults.push(Fault::new(
            Subject::Network,
            "`bits` must be 1 to 16, and needs a range to spread its levels over",
            "add one, as in `range = -5..5`",
        ));
    }
    if network.range.is_some_and(|[low, high]| low >= high) {
        faults.push(Fault::new(
            Subject::Network,
            "the tuning range is empty",
            "give it two different ends, as in `range = -5..5`",
        ));
    }
    faults
}

pub(crate) fn unlike_sheets(pattern: &Pattern) -> Fault {
    let message = format!(
        "`{pattern}` joins atoms that face each other, but the sheets have different ports"
    );
    Fault::new(
        Subject::Pattern,
        message,
        "give every sheet the same ports, or name the pairs with `links([…])`",
    )
}

/// The faults of one scheme in a sound scenario.
pub(crate) fn scheme_faults(case: &Case) -> Vec<Fault> {
    let (scenario, scheme, network) =
        (&case.job.scenario, case.job.scheme, &case.job.scenario.network);
    let mut faults = case.conflicts();
    faults.extend(super::scale::fault(case.job, case.bound));
    if !faults.is_empty() {
        return faults;
    }
    faults.extend(
        band_fault(case.job).into_iter().chain(pilot_fault(case.job)).chain(line_fault(case.job)),
    );
    if scheme.loads == Termination::Given && network.given.is_none() {
        faults.push(Fault::new(
            Subject::Loads,
            "the scheme takes given loads, but none are given",
            "set `reactance` in `network`, or load a saved `design`",
        ));
    }
    if network.given_precoder.as_ref().is_some_and(|w| {
        w.dim() != (scenario.stack.feed_ports(), scenario.receivers().of_streams().len())
    }) {
        faults.push(Fault::new(
            Subject::Given,
            "the given precoder does not fit the ports and users",
            "it has a row for each feed port and a column for each stream",
        ));
    }
    for (index, plane) in scenario
        .stack
        .planes
        .iter()
        .enumerate()
        .filter(|(index, _)| *index == 0 || scheme.loads != Termination::Open)
    {
        let (mobility, subject) =
            if index == 0 { (scheme.feed, Subject::Feed) } else { (scheme.atoms, Subject::Atoms) };
        let placement = scenario.stack.placement(index);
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
            modal_fault(&scenario.stack, "the holographic bound")
                .map(|message| Fault::new(Subject::Feed, message, hint)),
        );
    }
    if scheme.feed != Mobility::Fixed && scheme.start == Start::Projection {
        let hint = "set `start = placed` or `start = random`";
        faults.extend(
            modal_fault(&scenario.stack, "the projection")
                .map(|message| Fault::new(Subject::Start, message, hint)),
        );
        let pitch = if let Mobility::Fluid(pitch) = scheme.feed { pitch } else { PROJECTION_PITCH };
        if faults.is_empty()
            && dictionary_size(&scenario.stack, pitch) > limits::CODEWORD_ENTRIES as f64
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

fn band_fault(job: &Job) -> Option<Fault> {
    let ratio = job.scenario.sources.ratios().into_iter().find(|&ratio| !job.knows(ratio))?;
    let place = format!("at {} times the centre frequency", crate::number::significant(ratio, 5));
    Some(match job.scenario.stack.element.profile.scaled(ratio).radiator().broken_rule() {
        Some(rule) => Fault::new(
            Subject::Band,
            format!("{place}, the element is outside the range of its model"),
            format!("narrow the band; {rule}"),
        ),
        None => Fault::new(
            Subject::Band,
            format!("the saved design does not hold its matrix or its states {place}"),
            "name their file again in this study",
        ),
    })
}

fn line_fault(job: &Job) -> Option<Fault> {
    let Scenario { stack, sources, network, .. } = &job.scenario;
    let lines = network
        .lines
        .as_ref()
        .filter(|_| job.scheme.loads == Termination::Optimized && job.has_lines())?;
    let ratios = [sources.ratios(), vec![1.0]].concat();
    let (b, a) = job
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

fn pilot_fault(job: &Job) -> Option<Fault> {
    let Scenario { stack, sources, .. } = &job.scenario;
    job.scheme.pilots?;
    let parts = sources
        .channels
        .iter()
        .map(|channel| covariance::count(channel, stack, sources))
        .fold(0.0, f64::max);
    let entries =
        parts * ((stack.feed_ports() + stack.atoms()) * stack.element.profile.modes()) as f64;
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

/// Every check, for jobs that did not come from a study.
pub(super) fn all(job: &Job, bound: bool) -> Result<(), DesignError> {
    if job.scenario.stack.planes.is_empty() {
        return Err(DesignError::Invalid("the stack needs a feed".into()));
    }
    require(stack_faults(&job.scenario.stack))?;
    require(layer_faults::of_stack(&job.scenario.sources.layers, &job.scenario.stack))?;
    require(user_faults(&job.scenario))?;
    require(network_faults(&job.scenario))?;
    require(Vec::from_iter(link_fault(&job.scenario, 1.0)))?;
    require(scheme_faults(&Case { job, bound, random_ports: false }))
}
