//! The operators, with the unit that each gives. Every expression of a study gets its units here
//! and in `functions.rs`, whether it stands in a `let`, a setting, a curve, a plot, a table or a claim.
//!
//! The rules read an [`Operand`] and not a value, so they also serve a result that is not yet solved.

use super::ast::Operator::{self, Add, Divide, Index, Multiply, Power, Subtract};
use super::ruling::Flaw;
use super::{Converted, Mismatch, Operand, Place, Ruling, Unit, Value};
use crate::C64;
use crate::linalg::portable;

/// The units of `a operator b`.
pub(crate) fn rule(operator: Operator, a: Operand, b: Operand) -> Ruling {
    let (left, right) = (a.unit, b.unit);
    let (a, b) = settle_watts(operator, a, b);
    let is_result = a.is_result || b.is_result;
    let gives = |unit| Operand { is_result, ..Operand::varying(unit) };
    match unit_of(operator, a, b) {
        // Only a power that the study wrote in W makes a number of watts lose its second meaning.
        Some(Unit::Watt) if left != Unit::Watt && right != Unit::Watt => {
            Ruling { outcome: gives(Unit::NumberOfWatts), flaw: None }
        }
        Some(unit) => {
            let flaw = misuse_of_level(operator, a, b).map(|warning| (Flaw::Misleading, warning));
            Ruling { outcome: gives(unit), flaw }
        }
        None => {
            let outcome = match operator {
                Subtract if a.unit.is_power_level() && b.unit.is_power_level() => {
                    gives(Unit::Decibel)
                }
                Add | Subtract => gives(a.unit.or(b.unit)),
                // Its unit has no name, so it may stand beside any other.
                _ => Operand::varying(Unit::One),
            };
            Ruling { outcome, flaw: Some((flaw(operator, a, b), mismatch(operator, a, b))) }
        }
    }
}

/// The units of a comparison, or of a value against a published one. Both sides need the same.
pub(crate) fn comparison(a: Operand, b: Operand) -> Ruling {
    let flaw = (!a.unit.fits(b.unit)).then(|| {
        let message = format!("cannot compare {} with {}", a.unit.noun(), b.unit.noun());
        let (a, b) = settle_watts(Subtract, a, b);
        (flaw(Subtract, a, b), Mismatch::new(message, Some(hint_for_sum(a, b))))
    });
    Ruling { outcome: Operand::varying(Unit::One), flaw }
}

/// Takes each number of watts as a power where the operation then has a unit, and else as plain.
fn settle_watts(operator: Operator, a: Operand, b: Operand) -> (Operand, Operand) {
    let settle = |side: Operand, is_power: bool| match side.unit {
        Unit::NumberOfWatts => {
            Operand { unit: if is_power { Unit::Watt } else { Unit::One }, ..side }
        }
        _ => side,
    };
    let is_power = |side: Operand| side.unit.symbol() == Unit::Watt.symbol();
    let [left, right] = match operator {
        Add | Subtract => [b, a].map(|other| is_power(other) || other.unit.is_level()),
        Multiply => [b, a].map(|other| other.unit == Unit::One),
        Divide => [is_power(b) || b.unit == Unit::One, is_power(a)],
        Power | Index => [false; 2],
    };
    (settle(a, left), settle(b, right))
}

/// `None` if the language has no unit for `a operator b`.
fn unit_of(operator: Operator, a: Operand, b: Operand) -> Option<Unit> {
    let common = a.unit.or(b.unit);
    let fits = |side: Operand| side.unit == common || (side.unit == Unit::One && side.is(0.0));
    Some(match operator {
        Add | Subtract if b.unit == a.unit.step() => a.unit,
        Add if a.unit == b.unit.step() => b.unit,
        Subtract if a.unit == b.unit => a.unit.step(),
        Add if fits(a) && fits(b) && common == common.step() => common,
        Subtract if fits(a) && fits(b) => common,
        Multiply if a.unit == Unit::One || b.unit == Unit::One => common,
        Divide if b.unit == Unit::One => a.unit,
        Divide if a.unit == b.unit => Unit::One,
        Power if common == Unit::One => Unit::One,
        _ => return None,
    })
}

/// How bad an operation is for which the language has no unit.
fn flaw(operator: Operator, a: Operand, b: Operand) -> Flaw {
    let either = |test: fn(Operand) -> bool| test(a) || test(b);
    let has_level = either(|side| side.unit.is_level());
    match operator {
        Add | Subtract if has_level && either(|side| side.unit == Unit::Watt) => Flaw::Meaningless,
        Add | Subtract if either(|side| side.unit == Unit::One && !side.is_result) => Flaw::Unnamed,
        Add | Subtract => Flaw::Mismatched,
        Divide if b.unit.is_power_level() && !a.unit.is_level() => Flaw::Meaningless,
        _ if has_level => Flaw::Mismatched,
        _ => Flaw::Unnamed,
    }
}

/// The warning for a product or a quotient that has a unit, but treats a level as if it were linear.
fn misuse_of_level(operator: Operator, a: Operand, b: Operand) -> Option<Mismatch> {
    let (level, other) = if a.unit.is_level() { (a, b) } else { (b, a) };
    // `n * 1 dBm` gives a number its unit, and `p / 1 dBm` takes it off.
    let is_bare = b.is(1.0) || (operator == Multiply && a.is(1.0));
    if !matches!(operator, Multiply | Divide) || !level.unit.is_level() || is_bare {
        return None;
    }
    let (message, hint) = if other.unit.is_level() {
        let symbol = level.unit.symbol();
        (
            format!("this divides two numbers of {symbol}, which is not the ratio of their powers"),
            format!(
                "for that ratio write `linear(a - b)`; for the number of {symbol}, divide by `1 {symbol}`"
            ),
        )
    } else if level.unit.is_power_level() {
        (
            both_readings(operator, level, other),
            "to scale the power, take `watts(…)` of it first".into(),
        )
    } else if other.is_result {
        ("this uses a number of dB as if it were a ratio".into(), conversion(level.unit))
    } else {
        return None;
    };
    Some(Mismatch::new(message, Some(hint)))
}

/// A power level times or over a number, read as the number of dBm and as the power. Where the
/// operands are not known, an example stands in.
fn both_readings(operator: Operator, level: Operand, factor: Operand) -> String {
    let known = level.value.zip(factor.value).filter(|(_, factor)| factor.re > 0.0);
    let (number, factor) = known.map_or((30.0, 2.0), |(level, factor)| (level.re, factor.re));
    let (sign, scaled, gain) = match operator {
        Multiply => ('*', number * factor, 10.0 * libm::log10(factor)),
        _ => ('/', number / factor, -10.0 * libm::log10(factor)),
    };
    let [written, taken, meant] =
        [number, scaled, number + gain].map(|number| Value::real(number, level.unit));
    format!(
        "this scales the number of {}, and not the power: {}{written} {sign} {factor} is {taken}, but the power {sign} {factor} is {meant}",
        level.unit.symbol(),
        if known.is_some() { "" } else { "for example, " },
        factor = Value::real(factor, Unit::One),
    )
}

/// The hint for a level that stands where a linear number is needed.
pub(super) fn conversion(level: Unit) -> String {
    match level {
        Unit::Decibel => "take `linear(…)` of the level in dB, which gives its ratio".into(),
        _ => format!(
            "take `watts(…)` of the power in {}; for a level in dB there is `linear(…)`",
            level.symbol()
        ),
    }
}

fn mismatch(operator: Operator, a: Operand, b: Operand) -> Mismatch {
    let (first, second) = (a.unit.noun(), b.unit.noun());
    let level = [b.unit, a.unit].into_iter().find(|unit| unit.is_level());
    let hint = |otherwise: &str| level.map_or(otherwise.into(), conversion);
    let (message, hint) = match operator {
        Add if a.unit == b.unit => (
            format!("cannot add two powers in {}", a.unit.symbol()),
            "add a level in dB, or take `watts(…)` of both".into(),
        ),
        Add | Subtract => {
            (format!("cannot add or subtract {first} and {second}"), hint_for_sum(a, b))
        }
        Multiply => (
            format!("cannot multiply {first} by {second}"),
            hint("one of the two must be a plain number"),
        ),
        Divide => (
            format!("cannot divide {first} by {second}"),
            hint("a unit binds to its own number: write half a wavelength as `λ/2`"),
        ),
        Power | Index => {
            (format!("cannot raise {first} to {second}"), hint("powers take plain numbers"))
        }
    };
    Mismatch::new(message, Some(hint))
}

/// How to give two terms the same unit.
fn hint_for_sum(a: Operand, b: Operand) -> String {
    let (level, other) = if a.unit.is_level() { (a.unit, b.unit) } else { (b.unit, a.unit) };
    match (missing_unit(a, b), level, other) {
        (Some(hint), Unit::Decibel, _) => format!("{hint}, or {}", conversion(level)),
        (Some(hint), ..) => hint,
        (_, Unit::Decibel, Unit::Watt) => {
            "multiply the power by `linear(…)` of the level; a power in dBm needs `watts(…)`".into()
        }
        (_, Unit::Decibel, Unit::One) => format!("{}, or `db(…)` of the ratio", conversion(level)),
        (_, _, Unit::One | Unit::Watt) if level.is_level() => conversion(level),
        _ => "give both the same unit".into(),
    }
}

/// The hint for a plain number that lacks the unit of the other side.
fn missing_unit(a: Operand, b: Operand) -> Option<String> {
    let plain = [a, b].into_iter().find(|side| side.unit == Unit::One)?;
    Value::Number(plain.value?, Unit::One).quantity(a.unit.or(b.unit)).err()?.at(None).hint
}

/// A number or a list with its sign changed. Unlike a product with −1, it gets no warning: `-90 dBm` is a level.
pub(super) fn negate(value: &Value) -> Converted<Value> {
    operate(Multiply, &Value::real(-1.0, Unit::One), value, &|_| ())
}

/// `left operator right`, for values that are known.
pub(super) fn operate(
    operator: Operator,
    left: &Value,
    right: &Value,
    warn: &dyn Fn(Mismatch),
) -> Converted<Value> {
    match (operator, left, right) {
        (Index, ..) => {
            let items = left.items()?;
            let place = right.whole(1, items.len()).map_err(|_| {
                Mismatch::new(
                    format!("there is no item {right} in a list of {}", items.len()),
                    Some("items are counted from 1".into()),
                )
            })?;
            Ok(items[place - 1].clone())
        }
        (_, &Value::Number(a, unit), &Value::Number(b, other)) => {
            let ruling = rule(operator, Operand::known(a, unit), Operand::known(b, other));
            let (outcome, warning) = ruling.at(Place::Scenario)?;
            warning.into_iter().for_each(warn);
            Ok(Value::Number(arithmetic(operator, a, b), outcome.unit))
        }
        (Multiply | Divide, Value::List(_), Value::Number(..)) => {
            Value::list(left.each(|item| operate(operator, item, right, warn))?)
        }
        (Multiply, Value::Number(..), Value::List(_)) => operate(operator, right, left, warn),
        (_, Value::Number(..), other) | (_, other, _) => Err(other.mismatch("a number", None)),
    }
}

/// Real operands stay on the real path, where λ/8 is exactly 0.125.
fn arithmetic(operator: Operator, a: C64, b: C64) -> C64 {
    match operator {
        Add => a + b,
        Subtract => a - b,
        Multiply => a * b,
        Divide if b.im == 0.0 => a / b.re,
        Divide => a / b,
        _ if a.im == 0.0 && b.im == 0.0 && (a.re >= 0.0 || b.re.fract() == 0.0) => {
            libm::pow(a.re, b.re).into()
        }
        _ => portable::pow(a, b),
    }
}
