//! What makes slabs or a ground unfit for a stack and its users.

use super::fault::{Fault, Subject};
use crate::limits;
use crate::model::layers::Layers;
use crate::model::{Profile, Stack};
use crate::number::{significant, towards};

/// The least distance of a plane from the ground, and of points from a slab.
const CLEARANCE: f64 = 1e-3;

pub(crate) fn of_stack(layers: &Layers, stack: &Stack) -> Vec<Fault> {
    let (mut faults, heights) = (Vec::new(), || stack.planes.iter().map(|plane| plane.z));
    let length = |z: f64| significant(z, 4) + "λ";
    for (index, slab) in layers.slabs.iter().enumerate() {
        let (message, hint) = if index > 0 && slab.z[0] < layers.slabs[index - 1].z[1] {
            (
                format!("two slabs overlap at z = {}", length(slab.z[0])),
                "let one end where the other begins, or before",
            )
        } else if layers
            .ground
            .is_some_and(|ground| slab.z.iter().any(|&face| ground.clearance(face) < 0.0))
        {
            (
                "this slab reaches behind the ground".to_owned(),
                "let it end at the ground, or before",
            )
        } else if let Some(z) = heights()
            .find(|&z| slab.distance(z) < CLEARANCE && stack.element.profile == Profile::Point)
        {
            (
                format!(
                    "the points at z = {} touch this slab, which would give them an infinite reactance",
                    length(z)
                ),
                "give the element a size, as with `profile = gaussian(λ/20)`",
            )
        } else {
            continue;
        };
        faults.push(Fault::new(Subject::Slab(index), message, hint));
    }
    let least = stack
        .element
        .profile
        .as_wire()
        .map_or(CLEARANCE, |[_, radius]| CLEARANCE.max(2.0 * radius));
    if let Some(z) = layers
        .ground
        .and_then(|ground| heights().find(|&z| ground.clearance(z) < least * (1.0 - 1e-9)))
    {
        let hint = format!(
            "it must be {}λ or more below the feed or above the last plane, as in `z = {}`",
            towards(least, 3, f64::ceil),
            length(stack.planes[0].z - 0.25)
        );
        faults.push(Fault::new(
            Subject::Ground,
            format!("the ground touches or hides the plane at z = {}", length(z)),
            hint,
        ));
    }
    let all = || heights().chain(layers.faces());
    if !layers.slabs.is_empty()
        && all().fold(f64::MIN, f64::max) - all().fold(f64::MAX, f64::min) > limits::LAYERED_HEIGHT
    {
        let message = format!(
            "the planes and the slabs spread over more than the limit of {}λ",
            limits::LAYERED_HEIGHT
        );
        faults.push(Fault::new(
            Subject::Slab(0),
            message,
            "bring them closer, or leave out the slabs",
        ));
    }
    faults
}

/// For the user `index`, who may stand anywhere between two `heights`.
pub(crate) fn of_user(layers: &Layers, index: usize, [low, high]: [f64; 2]) -> Option<Fault> {
    let place = if layers
        .ground
        .is_some_and(|ground| ground.clearance(low).min(ground.clearance(high)) <= 0.0)
    {
        "behind the ground, where there is no field"
    } else {
        layers
            .slabs
            .iter()
            .find(|slab| low <= slab.z[1] && high >= slab.z[0])
            .map(|_| "inside a slab")?
    };
    let verb = if low < high { "can be drawn" } else { "is" };
    Some(Fault::new(
        Subject::User(index),
        format!("user {} {verb} {place}", index + 1),
        "slabs and the ground have no edge; move the user into open space",
    ))
}
