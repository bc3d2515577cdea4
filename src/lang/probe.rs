//! Gives one setting another value, so that the plan can see whether any job changes.

use super::{Span, Value, schema};
use std::cell::Cell;

pub(crate) struct Probe {
    /// Where the setting's value is written.
    pub span: Span,
    /// Which of the other values to take, among those that suit the setting.
    pub index: usize,
    /// Whether the setting was read, and had such a value.
    pub is_taken: Cell<bool>,
}

/// Values that could stand in place of `value`: the same a little larger, a little smaller and negated, and then every word.
pub(super) fn others(value: &Value) -> impl Iterator<Item = Value> {
    let changes: [fn(f64) -> f64; 3] = [|x| x + step(x), |x| x - step(x), |x| -x];
    let words = schema::WORDS
        .iter()
        .chain(schema::PATTERNS)
        .copied()
        .chain(crate::solver::Objective::WORDS.iter().map(|(word, _)| *word));
    let changed = changes.into_iter().filter_map(|change| changed(value, change));
    changed.chain(words.map(Value::word)).filter(move |other| other != value)
}

/// A whole number stays whole.
fn step(number: f64) -> f64 {
    if number.fract() == 0.0 { (number.abs() / 8.0).ceil().max(1.0) } else { number.abs() / 8.0 }
}

fn changed(value: &Value, change: fn(f64) -> f64) -> Option<Value> {
    match value {
        Value::Number(number, unit) => {
            Some(Value::Number(crate::C64::new(change(number.re), number.im), *unit))
        }
        Value::Range(ends, unit) => Some(Value::Range(
            [change(ends[0]).min(change(ends[1])), change(ends[0]).max(change(ends[1]))],
            *unit,
        )),
        Value::List(list) => Value::list(
            list.items
                .iter()
                .map(|item| changed(item, change).unwrap_or_else(|| item.clone()))
                .collect(),
        )
        .ok(),
        _ => None,
    }
}
