//! Reads the budget: an SNR, or a link budget of power and noise.

use crate::lang::{Diagnostic, Reader, Unit, Value};

use crate::solver::Budget;

/// Whether the study gives a link budget, or its saved design does and the study no SNR.
fn is_physical(reader: &mut Reader, saved: Option<Budget>) -> bool {
    let (study, span) = (reader.scope.study, |name| Some(reader.setting(name)?.name.span));
    let (Some(snr), Some(power)) = (span("snr"), span("power").or(span("noise"))) else {
        return span("snr").is_none()
            && (span("power").or(span("noise")).is_some()
                || saved.is_some_and(|saved| saved.noise.is_some()));
    };
    // An including file, or the command line, replaces the one kind by the other.
    let is_set = |name: &str| study.overridden.contains(&format!("budget.{name}"));
    let physical =
        is_set("power") || is_set("noise") || (study.overrides(power, snr) && !is_set("snr"));
    if physical == (is_set("snr") || (study.overrides(snr, power) && !physical)) {
        let error =
            Diagnostic::new(snr, "the budget is given twice: as an SNR, and as a link budget");
        reader.diagnostics.push(error.hint("keep either `snr`, or `power` and `noise`"));
    }
    physical
}

pub(super) fn read(mut reader: Reader, saved: Option<Budget>) -> Budget {
    let (power, noise) = if is_physical(&mut reader, saved) {
        let saved_watts = saved.and_then(|saved| Some([saved.power * saved.noise?, saved.noise?]));
        let mut watts = |name, example, saved_watts: Option<f64>| match saved_watts {
            Some(saved_watts) => reader.stated(name, Value::watts).unwrap_or_else(|| {
                reader.used.record(
                    "budget",
                    name,
                    &Value::real(30.0 + 10.0 * libm::log10(saved_watts), Unit::Dbm),
                    false,
                );
                saved_watts
            }),
            None => reader.required(name, example, Value::watts).unwrap_or(1.0),
        };
        let power = watts("power", "15 dBm", saved_watts.map(|saved_watts| saved_watts[0]));
        let noise = watts("noise", "-104 dBm", saved_watts.map(|saved_watts| saved_watts[1]));
        (power / noise, Some(noise))
    } else {
        let snr = reader.quantity(
            "snr",
            saved.map_or(10.0, |saved| 10.0 * libm::log10(saved.power)),
            Unit::Decibel,
            [-100.0, 120.0],
        );
        (
            saved
                .filter(|_| reader.setting("snr").is_none())
                .map_or(libm::pow(10.0, snr / 10.0), |saved| saved.power),
            None,
        )
    };
    let has_other_unit = saved.is_some_and(|saved| saved.noise.is_some() != noise.is_some());
    let mut limit = |name, saved: Option<f64>| {
        if saved.is_some() && has_other_unit && reader.setting(name).is_none() {
            let message =
                format!("the saved design's `{name}` is in the unit of another kind of budget");
            let hint = format!("state it here, or set `{name} = none`");
            reader.diagnostics.push(Diagnostic::new(reader.span(name), message).hint(hint));
        }
        let default = saved.map_or(Value::word("none"), |limit| Value::real(limit, Unit::One));
        reader.get(name, default, |value| {
            value.optional(|value| value.within(Unit::One, 1e-12, 1e12))
        })
    };
    let (max_voltage, max_current) = (
        limit("max_voltage", saved.and_then(|s| s.max_voltage)),
        limit("max_current", saved.and_then(|s| s.max_current)),
    );
    Budget { power, max_voltage, max_current, noise }
}
