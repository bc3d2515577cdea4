//! The faults of a stack, its users and its network.

use crate::C64;
use crate::limits;
use crate::linalg::Cholesky;
use crate::model::geometry::{Placement, SLACK};
use crate::model::{Model, Pattern, Profile, Scene, Stack};
use crate::number::{counted, towards};
use crate::solver::fault::{Fault, Subject};
use crate::solver::{Problem, layer_faults};

/// A length in a message.
pub(super) fn length(value: f64) -> String {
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
    if !stack.is_parallel() && stack.element.profile != Profile::Point {
        let message = "only point elements have a coupling between planes at an angle";
        return vec![Fault::new(Subject::Profile, message, "set `profile = point`")];
    }
    let unknowns = (stack.ports()) * stack.element.profile.modes();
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

/// Whether no draw of the hops' fadings can outweigh the elements' loss. A block's norm is at most the root of
/// the sum of its squares, and a fading has ten times its mean amplitude once in e¹⁰⁰ draws.
pub(crate) fn are_hops_faint(scene: &Scene) -> bool {
    let factors = scene.hops.iter().filter_map(|hop| Some(hop.scattered?.1));
    10.0 * factors.sum::<f64>() * (scene.stack.ports() as f64) < scene.stack.element.loss
}

/// A hop must not make the whole supply power, even at `margin` times its strength.
pub(crate) fn hop_fault(scene: &Scene, margin: f64) -> Option<Fault> {
    // More ports than this are refused with a hop anyway.
    (!scene.hops.is_empty() && scene.stack.ports() <= limits::PORTS).then_some(())?;
    let z = scene.multiport(&scene.stack.sites(), Model::Exact).impedance;
    let planes = Vec::from_iter(
        scene
            .stack
            .spans()
            .into_iter()
            .enumerate()
            .flat_map(|(plane, span)| span.map(move |_| plane)),
    );
    let resistance = ndarray::Array2::from_shape_fn(z.dim(), |(a, b)| {
        let is_hop = scene.hops.iter().any(|hop| hop.joins(planes[a.max(b)], planes[a.min(b)]));
        C64::from(z[[a, b]].re * if is_hop { margin } else { 1.0 })
    });
    Cholesky::shifted(&resistance, 1e-8).is_none().then(|| {
        Fault::new(
            Subject::Link,
            "the link is so strong that the whole could supply power",
            "give this plane a higher `path_loss`, as a level in dB, or the element more `loss`",
        )
    })
}

pub(crate) fn user_faults(scene: &Scene) -> Vec<Fault> {
    let near = |user: usize, [x, y, z]: [f64; 3]| {
        let Some(plane) = scene.stack.plane_near([[x; 2], [y; 2], [z; 2]]) else {
            return layer_faults::of_user(&scene.layers, user, [z; 2]);
        };
        let message = format!("user {} at z = {} is inside the stack", user + 1, length(z));
        Some(Fault::new(Subject::User(user), message, clearance(&scene.stack, plane)))
    };
    let mut faults = Vec::new();
    for (index, user) in scene.users.iter().enumerate() {
        faults.extend(user.antennas.iter().filter_map(|antenna| near(index, antenna.position)));
    }
    let weights = Vec::from_iter(scene.users.iter().map(|user| user.weight));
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

pub(crate) fn network_faults(problem: &Problem) -> Vec<Fault> {
    let (network, sheets, atoms) =
        (&problem.network, problem.scene.stack.sheet_sizes(), problem.scene.stack.atoms());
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
                    Pattern::Diagonal
                        | Pattern::Group(_)
                        | Pattern::Forest(_)
                        | Pattern::Tree
                        | Pattern::FullLayer
                )
            };
            if let Some(pattern) = patterns.iter().find(|p| !within(p)) {
                faults.push(Fault::new(
                    Subject::Pattern,
                    format!("`{pattern}` is not a pattern of one sheet"),
                    "a sheet takes diagonal, group(n), forest(n), tree or full_layer",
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
