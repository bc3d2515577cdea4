//! What a study of wires needs besides: their spacing, and word of when one mode is too few.

use crate::lang::{Diagnostic, Span};
use crate::model::geometry::Placement;
use crate::model::layers::Layers;
use crate::model::{Aperture, Element, Site, Stack};
use crate::number::significant;

/// Between the nearest points of two wires.
const SPACING: f64 = 0.05;
/// One mode is within about 5 % of NEC2 up to this length.
const SHORT: f64 = 0.33;

/// The default `min_spacing` of wires at these `sites`. It yields to wires that are placed end to end with a smaller gap.
pub(super) fn usual_spacing(element: &Element, sites: &[Site]) -> Option<f64> {
    element.profile.as_wire()?;
    let (placement, footprint) =
        (Placement::new(&Aperture::default(), element), element.profile.radiator().footprint());
    let gaps = (0..sites.len()).flat_map(|n| {
        sites[..n].iter().filter_map(move |&other| placement.end_gap(sites[n], other))
    });
    Some(match gaps.fold(SPACING, f64::min) {
        gap if gap > SPACING - 1e-9 => SPACING,
        gap if gap >= footprint.thickness => gap,
        _ if footprint.may_touch => 0.0,
        _ => SPACING,
    })
}

/// For wires with the default of one mode.
pub(super) fn doubt_of_one_mode(
    stack: &Stack,
    layers: &Layers,
    span: Option<Span>,
) -> Option<Diagnostic> {
    let [length, radius] = stack.element.profile.as_wire()?;
    // A wire on a slab sees the mean of the permittivities on its two sides.
    let permittivity =
        |z: f64| (layers.permittivity(z - radius).re + layers.permittivity(z + radius).re) / 2.0;
    let electrical =
        length * stack.planes.iter().map(|plane| permittivity(plane.z)).fold(1.0, f64::max).sqrt();
    let message = format!(
        "one mode is not enough for wires that are {} wavelengths long where they lie: at half a wavelength it is 14 to 20 % off a full-wave solver",
        significant(electrical, 2)
    );
    let hint = match (0..stack.planes.len()).any(|plane| stack.placement(plane).may_touch) {
        true => {
            "wires that touch can have only one; to keep the textbook's dipole, write `modes = 1` in `dipole(…)`"
        }
        false => "write `modes = 5` in `dipole(…)`, or `modes = 1` to keep the textbook's dipole",
    };
    (electrical > SHORT).then(|| Diagnostic::new(span, message).hint(hint).warning())
}
