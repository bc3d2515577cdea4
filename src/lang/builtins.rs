//! The functions that every expression can call. Those of one number are in `functions.rs`.

use super::diagnostic::Mismatch;
use super::propagation::CORRELATIONS;
use super::value::common_unit;
use super::{
    Arguments, Checked, Diagnostic, Function, Layout, ObjectiveCall, Propagation, Span, Study,
    Target, Unit, Value, circuits, file_calls,
};
use crate::limits;
use crate::model::sources::Scattering;
use crate::model::{Pattern, Profile};
use crate::number::counted;
use crate::solver::{Powers, Precoding};
use std::rc::Rc;

/// How each function is called. Its name is what comes before the bracket.
const USAGES: &[&str] = &[
    "grid(nx, ny, pitch = λ/2)",
    "central(n, pitch = λ/2)",
    "at([(x, y), …])",
    "random(n)",
    "csv(\"ports.csv\")",
    "series(5 ohm, 0.3 nH, …)",
    "parallel(10 kohm, 25 fF, …)",
    "phases(n)",
    "group(n)",
    "forest(n)",
    "links([(1, 2), …])",
    "fluid(pitch)",
    "paths(n)",
    "rayleigh(correlation = sinc)",
    "rician(k_factor)",
    "file(\"h.npy\", time = engineering, variable = \"H\")",
    "exponent(n)",
    "least_power(sinr = 10 dB)",
    "fit(target)",
    "mrt(powers = equal)",
    "zf(powers = equal)",
    "rzf(regularizer = 0.1, powers = equal)",
    "pilots(n, snr = 10 dB)",
    "dft(nx, ny)",
    "linspace(from, to, count)",
    "logspace(from, to, count)",
    "steps(from, to, step)",
    "min(a, b, …)",
    "max(a, b, …)",
];

pub(crate) fn name_in(usage: &str) -> &str {
    usage.split_once('(').map_or(usage, |(name, _)| name)
}

pub(crate) fn usages<'a>() -> impl Iterator<Item = &'a str> {
    let profiles = Profile::FORMS.iter().map(|(usage, _)| *usage);
    profiles.chain(USAGES.iter().copied()).chain(Function::all().map(|function| function.usage))
}

pub(super) fn usage(name: &str) -> Option<&'static str> {
    usages().find(|usage| name_in(usage) == name)
}

/// What a function may need besides its arguments.
pub(super) struct Surroundings<'a> {
    pub study: &'a Study,
    /// Gives the wavelength in metres, or an error at the span of the metric length that needs it.
    pub wavelength: &'a dyn Fn(Span) -> Checked<f64>,
}

/// Calls one of [`usages`].
pub(super) fn call(around: &Surroundings, name: &str, arguments: &mut Arguments) -> Checked<Value> {
    if let Some(function) = Function::named(name) {
        return function.call(around.study, arguments);
    }
    match hardware(around, name, arguments)? {
        Some(value) => Ok(value),
        None if matches!(name, "min" | "max") => extreme(name, arguments),
        None => spaced(around.study, name, arguments),
    }
}

fn hardware(
    around: &Surroundings,
    name: &str,
    arguments: &mut Arguments,
) -> Checked<Option<Value>> {
    let count = |value: &Value| match value.whole(1, usize::MAX)? {
        count if count <= limits::LATTICE_PORTS => Ok(count),
        _ => Err(Mismatch::limit(format!(
            "{value} is more than the ports limit of {}",
            limits::LATTICE_PORTS
        ))),
    };
    let pitch = |arguments: &mut Arguments| {
        Checked::Ok(arguments.optional("pitch", Value::extent)?.unwrap_or([0.5; 2]))
    };
    if let Some((usage, make)) = Profile::FORMS.iter().find(|(usage, _)| name_in(usage) == name) {
        let names = usage[name.len()..].trim_matches(['(', ')']).split(", ");
        let lengths = names
            .filter(|name| !name.contains('='))
            .map(|name| arguments.take(name, Value::length));
        let mut profile = make(&lengths.collect::<Checked<Vec<_>>>()?);
        if let Some([length, radius]) = profile.as_wire()
            && let Some(modes) =
                arguments.optional("modes", |value| value.whole(1, limits::WIRE_MODES))?
        {
            profile = Profile::wire(length, radius, modes);
        }
        return Ok(Some(Value::Profile(profile)));
    }
    Ok(Some(match name {
        "grid" => Value::Ports(Layout::Grid(
            [arguments.take("nx", count)?, arguments.take("ny", count)?],
            pitch(arguments)?,
        )),
        "central" => Value::Ports(Layout::Central(arguments.take("n", count)?, pitch(arguments)?)),
        "random" => Value::Ports(Layout::Random(arguments.take("n", count)?)),
        "at" => Value::Ports(Layout::Listed(
            arguments.take("sites", |list| list.each(|site| site.tuple(Value::length)))?.into(),
        )),
        "csv" => Value::Csv(Rc::new(file_calls::csv(around.study, around.wavelength, arguments)?)),
        "series" | "parallel" => circuits::call(name, arguments)?,
        "phases" => Value::Phases(arguments.take("n", |value| value.whole(2, limits::STATES))?),
        "group" => Value::Pattern(Pattern::Group(arguments.take("n", count)?)),
        "forest" => Value::Pattern(Pattern::Forest(arguments.take("n", count)?)),
        "links" => Value::Pattern(arguments.take("pairs", Value::links)?),
        "fluid" => Value::Fluid(arguments.take("pitch", Value::positive_length)?),
        "paths" => {
            let count = arguments.take("n", |value| value.whole(1, limits::PATHS))?;
            Value::Channel(Propagation::Fading { scattering: Scattering::Paths(count), rice: None })
        }
        "rayleigh" | "rician" => {
            let rice = (name == "rician")
                .then(|| {
                    arguments.take("k_factor", |value| value.within(Unit::Decibel, -200.0, 200.0))
                })
                .transpose()?;
            let scattering =
                arguments.optional("correlation", |value| value.choice(CORRELATIONS))?;
            Value::Channel(Propagation::Fading {
                scattering: scattering.unwrap_or(Scattering::Rayleigh),
                rice,
            })
        }
        "file" => {
            Value::Channel(Propagation::File(file_calls::file(around.study, arguments)?.into()))
        }
        "least_power" => Value::Objective(ObjectiveCall::LeastPower(
            arguments.take("sinr", |value| value.within(Unit::Decibel, -60.0, 80.0))?,
        )),
        "fit" => Value::Objective(ObjectiveCall::Fit(arguments.take("target", Value::target)?)),
        "mrt" | "zf" | "rzf" => {
            let alpha = |value: &Value| value.within(Unit::One, 0.0, limits::REGULARIZER);
            let regularizer =
                if name == "rzf" { arguments.optional("regularizer", alpha)? } else { None };
            let powers = arguments.optional("powers", |value| value.choice(Powers::WORDS))?;
            let plain = Value::word(name)
                .choice(Precoding::WORDS)
                .map_err(|error| error.at(arguments.span))?;
            Value::Precoder(plain.with(powers.unwrap_or_default(), regularizer))
        }
        "pilots" => Value::Pilots(
            arguments.take("n", |value| value.whole(1, limits::PILOTS))?,
            arguments.optional("snr", |value| value.within(Unit::Decibel, -100.0, 120.0))?,
        ),
        "dft" => Value::Target(Target::Dft([
            arguments.take("nx", count)?,
            arguments.optional("ny", count)?.unwrap_or(1),
        ])),
        "exponent" => Value::PathLoss {
            exponent: arguments.take("n", |value| value.within(Unit::One, 0.0, 10.0))?,
            metre: (around.wavelength)(arguments.span)?.recip(),
        },
        _ => return Ok(None),
    }))
}

/// The `min` or the `max` of all arguments.
fn extreme(name: &str, arguments: &mut Arguments) -> Checked<Value> {
    let first = arguments.take("a", |value| Ok(value.clone()))?;
    let unit = arguments
        .rest
        .iter()
        .map(|(_, value, _)| common_unit(&first, value))
        .find(|unit| *unit != Unit::One)
        .unwrap_or(common_unit(&first, &first));
    let mut best = first.quantity(unit).map_err(|mismatch| mismatch.at(arguments.span))?;
    while let Some(next) = arguments.optional("b", |value| value.quantity(unit))? {
        // `f64::min` would drop a NaN, and with it the gap in a curve.
        if next.is_nan() || (if name == "min" { next < best } else { next > best }) {
            best = next;
        }
    }
    Ok(Value::real(best, unit))
}

/// Evenly spaced values with both ends, rounded so that the fourth step of 0.1 is 0.3.
fn spaced(study: &Study, name: &str, arguments: &mut Arguments) -> Checked<Value> {
    let ends = [
        arguments.take("from", |value| Ok(value.clone()))?,
        arguments.take("to", |value| Ok(value.clone()))?,
    ];
    let (unit, span) = (common_unit(&ends[0], &ends[1]), arguments.span);
    let here = |mismatch: Mismatch| mismatch.at(span);
    let (from, mut to) =
        (ends[0].quantity(unit).map_err(here)?, ends[1].quantity(unit).map_err(here)?);
    let count = if name == "steps" {
        let step = arguments
            .take("step", |value| value.quantity(unit).or_else(|_| value.quantity(unit.step())))?;
        let steps = ((to - from) / step + 1e-9).floor();
        if !(steps >= 0.0 && steps.is_finite()) {
            return Err(Diagnostic::new(span, "these steps never reach the end")
                .hint("the order is `steps(from, to, step)`, and the step must lead from the first value towards the second"));
        }
        Value::check_size(steps + 1.0).map_err(here)?;
        if are_swapped(from, to, step) {
            let [from, to, step] = [from, to, step].map(|number| Value::real(number, unit));
            let values = counted(steps as usize + 1, "value");
            let message = format!("this gives {values}, from {from} in steps of {step} up to {to}");
            let hint = format!(
                "the step comes last: for steps of {to}, write `steps({from}, {step}, {to})`"
            );
            study.warn(Diagnostic::new(span, message).hint(hint));
        }
        to = from + steps * step;
        steps as usize + 1
    } else {
        arguments.take("count", |value| value.whole(2, limits::LIST_ITEMS))?
    };
    if !(to - from).is_finite()
        || (name == "logspace" && !(to / from).is_normal())
        || (name == "logspace" && to / from < 0.0)
    {
        return Err(Diagnostic::new(span, "no values can be spread between these ends")
            .hint("the ends of `logspace` must be nonzero and of one sign"));
    }
    if name == "logspace" && unit.is_level() {
        let message =
            "a level is a logarithm already, so these powers are not spread by equal ratios";
        study.warn(Diagnostic::new(span, message).hint("use `linspace` for levels"));
    }
    let value = |i: usize| {
        let share = i as f64 / (count - 1).max(1) as f64;
        let exact = if name == "logspace" {
            from * libm::pow(to / from, share)
        } else {
            from + (to - from) * share
        };
        let is_zero = name != "logspace" && exact.abs() < 1e-13 * (to - from).abs();
        Value::real(
            if is_zero { 0.0 } else { format!("{exact:.12e}").parse().unwrap_or(exact) },
            unit,
        )
    };
    Value::list((0..count).map(value).collect()).map_err(here)
}

/// Whether `steps(from, to, step)` looks like MATLAB's `from:step:to`. As written it misses its end,
/// and in that order it gives more values, which either hit the end or replace a single value.
fn are_swapped(from: f64, to: f64, step: f64) -> bool {
    let (written, swapped) = ((to - from) / step, (step - from) / to);
    let is_whole = |steps: f64| (steps - steps.round()).abs() < 1e-9;
    let gives_more = swapped.is_finite() && swapped >= written.floor() + 1.0;
    gives_more
        && if written < 1.0 { swapped >= 2.0 } else { !is_whole(written) && is_whole(swapped) }
}
