//! The operators, with the unit that each gives. Every expression of a study gets its units here
//! and in `functions.rs`, whether it stands in a `let`, a setting, a curve, a plot, a table or a claim.
//!
//! The rules read an [`Operand`] and not a value, so they also serve a result that is not yet solved.

use super::ast::Operator::{self, Add, Divide, Index, Multiply, Power, Subtract};
use super::{Converted, Mismatch, Unit, Value};
use crate::C64;
use crate::linalg::portable;

/// What the rules of units know about a number.
#[derive(Clone, Copy)]
pub(crate) struct Operand {
    pub unit: Unit,
    /// `None` if it changes along an axis, or is known only after solving.
    pub value: Option<C64>,
}

impl Operand {
    pub(crate) fn known(value: impl Into<C64>, unit: Unit) -> Self {
        Self { unit, value: Some(value.into()) }
    }

    pub(crate) fn varying(unit: Unit) -> Self {
        Self { unit, value: None }
    }

    fn is(self, number: f64) -> bool {
        self.value == Some(number.into())
    }
}

/// The unit of `a operator b`, or why the language has none for it.
pub(crate) fn unit_of(operator: Operator, a: Operand, b: Operand) -> Converted<Unit> {
    let common = a.unit.or(b.unit);
    let fits = |side: Operand| side.unit == common || (side.unit == Unit::One && side.is(0.0));
    Ok(match operator {
        Add | Subtract if b.unit == a.unit.step() => a.unit,
        Add if a.unit == b.unit.step() => b.unit,
        Subtract if a.unit == b.unit => a.unit.step(),
        Add if fits(a) && fits(b) && common == common.step() => common,
        Subtract if fits(a) && fits(b) => common,
        Multiply if a.unit == Unit::One || b.unit == Unit::One => common,
        Divide if b.unit == Unit::One => a.unit,
        Divide if a.unit == b.unit => Unit::One,
        Power if common == Unit::One => Unit::One,
        _ => return Err(mismatch(operator, a, b)),
    })
}

fn mismatch(operator: Operator, a: Operand, b: Operand) -> Mismatch {
    let (first, second) = (a.unit.noun(), b.unit.noun());
    let (message, hint) = match operator {
        Add if a.unit == b.unit => (
            format!("cannot add two powers in {}", a.unit.symbol()),
            "add a level in dB, or write both in watts",
        ),
        Add | Subtract => {
            (format!("cannot add or subtract {first} and {second}"), "give both the same unit")
        }
        Multiply => (
            format!("cannot multiply {first} by {second}"),
            "one of the two must be a plain number",
        ),
        Divide => (
            format!("cannot divide {first} by {second}"),
            "a unit binds to its own number: write half a wavelength as `λ/2`",
        ),
        Power | Index => (format!("cannot raise {first} to {second}"), "powers take plain numbers"),
    };
    let missing_unit = missing_unit(a, b).filter(|_| matches!(operator, Add | Subtract));
    Mismatch::new(message, missing_unit.or(Some(hint.into())))
}

/// The hint for a plain number that lacks the unit of the other side.
fn missing_unit(a: Operand, b: Operand) -> Option<String> {
    let plain = [a, b].into_iter().find(|side| side.unit == Unit::One)?;
    Value::Number(plain.value?, Unit::One).quantity(a.unit.or(b.unit)).err()?.at(None).hint
}

/// `left operator right`, for values that are known.
pub(super) fn operate(operator: Operator, left: &Value, right: &Value) -> Converted<Value> {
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
            let unit = unit_of(operator, Operand::known(a, unit), Operand::known(b, other))?;
            Ok(Value::Number(arithmetic(operator, a, b), unit))
        }
        (Multiply | Divide, Value::List(_), Value::Number(..)) => {
            Value::list(left.each(|item| operate(operator, item, right))?)
        }
        (Multiply, Value::Number(..), Value::List(_)) => operate(operator, right, left),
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
