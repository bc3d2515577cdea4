//! The physical functions that a curve can call, on the study's element and planes.

use super::planes::Placed;
use crate::C64;
use crate::lang::{Arguments, Checked, Diagnostic, Layout, Unit, Value};
use crate::limits;
use crate::linalg::{I, energy};

use crate::model::holographic::MODE_REACH;

use crate::model::wavenumber::{
    Modes, Scattering, Spectrum, UniformStack, axial_split, cell_average, lorentz_response,
};
use crate::model::{Kernel, Loads, Model, Profile, Scene, layers};
use ndarray::s;

pub(super) const USAGES: &[&str] = &[
    "kernel(dx, dy, h, from = the feed's z)",
    "point_kernel(dx, dy, h)",
    "self_resistance(from = the feed's z)",
    "block_norm(to, from)",
    "axial_propagating(h)",
    "axial_evanescent(h)",
    "lorentz(reactance)",
    "spectrum(kx, ky, h, from = the feed's z)",
    "cell_spectrum(kx, ky, h, from = the feed's z)",
    "taper(kx, ky)",
    "line_impedance(kx, ky)",
    "mode_count(reach = 2.5)",
    "codeword(ix, iy, x, y)",
    "lattice_sum(dx, dy, h, reach = 2.5, from = the feed's z)",
    "transmission(angle, azimuth = 0, reactance = resonant, resistance = 0, higher_orders = true)",
    "reflection(angle, azimuth = 0, reactance = resonant, resistance = 0, higher_orders = true)",
];

fn lengths<const N: usize>(arguments: &mut Arguments, names: [&str; N]) -> Checked<[f64; N]> {
    let mut values = [0.0; N];
    for (value, name) in values.iter_mut().zip(names) {
        *value = arguments.take(name, Value::length)?;
    }
    Ok(values)
}

/// The heights `from + h` and `from`. The argument `from` matters only among slabs or over a ground.
fn heights(placed: &Placed, arguments: &mut Arguments, h: f64) -> Checked<[f64; 2]> {
    let from = arguments.optional("from", Value::length)?.unwrap_or(placed.stack.planes[0].z);
    let is_hidden = |z: f64| placed.layers.ground.is_some_and(|ground| ground.clearance(z) < 0.0);
    let is_distant =
        |z: f64| placed.layers.slabs.iter().any(|slab| slab.distance(z) > limits::LAYERED_HEIGHT);
    if [from + h, from].into_iter().any(|z| is_hidden(z) || is_distant(z)) {
        let message = format!(
            "this height is behind the ground, or more than the limit of {}λ from a slab",
            limits::LAYERED_HEIGHT
        );
        return Err(Diagnostic::new(arguments.span, message)
            .hint("keep `from` and `from + h` near the stack"));
    }
    Ok([from + h, from])
}

/// A singular point gives NaN, which the curve turns into a gap.
pub(super) fn call(placed: &Placed, name: &str, arguments: &mut Arguments) -> Checked<Value> {
    let (stack, element) = (&placed.stack, placed.stack.element);
    let scene = || Scene { layers: placed.layers.clone(), ..Scene::new(stack.clone(), Vec::new()) };
    let number = match name {
        "kernel" => {
            let [dx, dy, h] = lengths(arguments, ["dx", "dy", "h"])?;
            let (kernel, heights) = (scene().kernel(Model::Exact), heights(placed, arguments, h)?);
            let coupling =
                if kernel.is_layered() { kernel.between(heights) } else { kernel.across(h) };
            coupling.at::<false>(kernel.rotation.enter([dx, dy]))[0]
        }
        "point_kernel" => {
            let [dx, dy, h] = lengths(arguments, ["dx", "dy", "h"])?;
            Kernel::new(Profile::Point, element.polarization).mutual(dx, dy, h)
        }
        "self_resistance" => {
            let (kernel, [z, _]) = (scene().kernel(Model::Exact), heights(placed, arguments, 0.0)?);
            (kernel.self_resistance() + kernel.self_impedance_change(z).unwrap_or_default().re)
                .into()
        }
        "block_norm" => {
            let mut plane = |name| {
                arguments
                    .take(name, |value| value.whole(0, stack.planes.len() - 1))
                    .map(|plane| stack.spans()[plane].clone())
            };
            let (to, from) = (plane("to")?, plane("from")?);
            energy(scene().multiport(&stack.sites(), Model::Exact).impedance.slice(s![to, from]))
                .sqrt()
                .into()
        }
        "axial_propagating" | "axial_evanescent" => {
            axial_split(arguments.take("h", Value::length)?)
                [usize::from(name == "axial_evanescent")]
            .into()
        }
        "lorentz" => lorentz_response(
            &element,
            arguments.take("reactance", |value| value.quantity(Unit::One))?,
        ),
        _ if !element.profile.is_modal() => {
            return Err(Diagnostic::new(
                arguments.span,
                "the wavenumber domain describes point and Gaussian elements, not wires",
            ));
        }
        "transmission" => {
            scatter(placed, arguments)?.map_or(f64::NAN.into(), |waves| waves.transmission)
        }
        "reflection" => {
            scatter(placed, arguments)?.map_or(f64::NAN.into(), |waves| waves.reflection)
        }
        _ => modal(placed, name, arguments)?.unwrap_or(f64::NAN.into()),
    };
    Ok(Value::Number(number, Unit::One))
}

fn modal(placed: &Placed, name: &str, arguments: &mut Arguments) -> Checked<Option<C64>> {
    let (spectrum, aperture) =
        (Spectrum::new(&placed.stack.element), placed.stack.planes[0].aperture);
    let wavevector = |arguments: &mut Arguments| {
        let mut part = |name| arguments.take(name, |value| value.quantity(Unit::One));
        Checked::Ok([part("kx")?, part("ky")?])
    };
    let modes = |arguments: &mut Arguments| {
        let reach = arguments
            .optional("reach", |value| value.within(Unit::One, 0.0, 1e3))?
            .unwrap_or(MODE_REACH);
        if aperture.size.iter().map(|side| 2.0 * reach * side + 1.0).product::<f64>()
            > limits::SUMMED_MODES as f64
        {
            let error = Diagnostic::limit(
                arguments.span,
                format!("this takes more than the limit of {} modes", limits::SUMMED_MODES),
            );
            return Err(error.hint("lower `reach`, or use a smaller aperture"));
        }
        Ok(Modes::new(&aperture, reach))
    };
    let propagation = |arguments: &mut Arguments, h: f64| {
        let line = layers::EquivalentLine::new(&placed.layers, heights(placed, arguments, h)?);
        Checked::Ok(move |k| {
            if placed.layers.is_empty() {
                spectrum.propagated(k, h)
            } else {
                spectrum.layered(k, &line)
            }
        })
    };
    Ok(match name {
        "spectrum" | "cell_spectrum" => {
            let (k, h) = (wavevector(arguments)?, arguments.take("h", Value::length)?);
            let propagated = propagation(arguments, h)?;
            if name == "spectrum" {
                propagated(k)
            } else {
                Some(cell_average(k, aperture.size.map(f64::recip), propagated))
            }
        }
        "taper" => Some(spectrum.taper(wavevector(arguments)?).into()),
        "line_impedance" => spectrum
            .line(wavevector(arguments)?)
            .zip(spectrum.line([0.0; 2]))
            .map(|(line, vacuum)| line.impedance / vacuum.impedance),
        "mode_count" => Some((modes(arguments)?.wavevectors().len() as f64).into()),
        "codeword" => {
            let signed = |value: &Value| {
                Ok(Value::real(value.quantity(Unit::One)?.abs(), Unit::One)
                    .whole(0, limits::SUMMED_MODES)? as i64
                    * value.quantity(Unit::One)?.signum() as i64)
            };
            let index = [arguments.take("ix", signed)?, arguments.take("iy", signed)?];
            Some(Modes::new(&aperture, 0.0).codeword_entry(index, lengths(arguments, ["x", "y"])?))
        }
        _ => {
            let [dx, dy, h] = lengths(arguments, ["dx", "dy", "h"])?;
            Some(modes(arguments)?.sum_of(&spectrum, [dx, dy], &propagation(arguments, h)?))
        }
    })
}

/// The study's sheets, continued to infinity with the same L-port at every site.
fn scatter(placed: &Placed, arguments: &mut Arguments) -> Checked<Option<Scattering>> {
    let (element, sheets, span) = (placed.stack.element, &placed.stack.planes[1..], arguments.span);
    let pitch_of =
        |layout: &Layout| if let Layout::Grid(_, pitch) = layout { Some(*pitch) } else { None };
    let pitch =
        placed.layouts.get(1).and_then(pitch_of).filter(|&pitch| {
            placed.layouts[1..].iter().all(|layout| pitch_of(layout) == Some(pitch))
        });
    let pitch = pitch.ok_or_else(|| {
        Diagnostic::new(
            span,
            "a uniform stack needs at least one sheet, and all on grids of one pitch",
        )
    })?;
    let angle =
        arguments.take("angle", |value| value.within(Unit::Angle, -90.0, 90.0))?.to_radians();
    let azimuth = arguments
        .optional("azimuth", |value| value.quantity(Unit::Angle))?
        .unwrap_or(0.0)
        .to_radians();
    let resonant = || Loads::uniform(sheets.len(), -I * element.reactance);
    let reactance = arguments.optional("reactance", |value| {
        if value.is_word("resonant") {
            Ok(resonant())
        } else {
            super::network::loads(value, Some(sheets.len()), I, -1e12)
        }
    })?;
    let resistance = arguments
        .optional("resistance", |value| super::network::resistance(value, Some(sheets.len())))?
        .flatten();
    let parts: Vec<Loads> =
        [reactance.unwrap_or_else(resonant)].into_iter().chain(resistance).collect();
    if parts.iter().any(|loads| loads.size() != sheets.len() || !loads.open().is_empty()) {
        let error = Diagnostic::new(
            span,
            format!("the loads must be those of one site of the {} sheets", sheets.len()),
        );
        return Err(error.hint(
            "give one number, one for each sheet, or a square matrix of that size, with no `open`",
        ));
    }
    let network = parts.iter().skip(1).fold(parts[0].matrix(), |sum, loads| sum + loads.matrix());
    let stack = UniformStack {
        element,
        pitch,
        heights: sheets.iter().map(|sheet| sheet.z).collect(),
        network,
    };
    let k = [azimuth.cos(), azimuth.sin()].map(|part| part * angle.sin());
    match arguments.optional("higher_orders", Value::flag)? {
        orders
            if !placed.layers.is_empty()
                && (orders == Some(false) || stack.floquet_orders().is_some()) =>
        {
            Ok(stack.scatter_among(&placed.layers, k, orders != Some(false)))
        }
        Some(false) => Ok(stack.scatter_one_mode(k)),
        _ if stack.floquet_orders().is_some() => Ok(stack.scatter(k)),
        _ => Err(Diagnostic::new(
            span,
            "the higher Floquet orders of so small an element cannot be summed",
        )
        .hint("use a wider Gaussian profile, or `higher_orders = false`")),
    }
}
