//! What a rule of units is given and what it answers, and how strictly each place holds to that.

use super::{Converted, Mismatch, Unit};
use crate::C64;

/// What the rules of units know about a number.
#[derive(Clone, Copy)]
pub(crate) struct Operand {
    pub unit: Unit,
    /// `None` if it changes along an axis, or is known only after solving.
    pub value: Option<C64>,
    /// Whether it is made from a metric or a curve's output. A plain number that the study writes
    /// may have left its unit out, but a plain result has none.
    pub is_result: bool,
}

impl Operand {
    pub(crate) fn known(value: impl Into<C64>, unit: Unit) -> Self {
        Self { value: Some(value.into()), ..Self::varying(unit) }
    }

    pub(crate) fn varying(unit: Unit) -> Self {
        Self { unit, value: None, is_result: false }
    }

    pub(super) fn is(self, number: f64) -> bool {
        self.value == Some(number.into())
    }
}

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Place {
    /// A `let`, a setting or a curve, where every value needs one of the language's units.
    Scenario,
    /// A plot, a table or a claim, which can also show a number such as a rate over a length.
    Report,
}

/// What is wrong with the units of an operation.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Flaw {
    /// It is sound, but the language has no unit for it, or a unit is left out: `rate / gap`, or
    /// `channel_gain - 3`. The scenario refuses it, and a report takes the bare numbers.
    Unnamed,
    /// It has a value, but hardly the one that was meant: `30 dBm / 2`. It gets a warning.
    Misleading,
    /// The units do not go together: `rate + snr`. The scenario refuses it, and a report takes the
    /// bare numbers with a warning.
    Mismatched,
    /// It has no meaning, and is refused everywhere: `30 dBm + 1 W`.
    Meaningless,
}

/// The answer of a rule of units.
pub(crate) struct Ruling {
    /// What the operation gives, where it is allowed.
    pub(super) outcome: Operand,
    pub(super) flaw: Option<(Flaw, Mismatch)>,
}

impl Ruling {
    /// What the operation gives in this place, with its warning if it gets one.
    pub(crate) fn at(self, place: Place) -> Converted<(Operand, Option<Mismatch>)> {
        let warning = match (self.flaw, place) {
            (None, _) | (Some((Flaw::Unnamed, _)), Place::Report) => None,
            (Some((Flaw::Misleading, warning)), _) => Some(warning),
            (Some((Flaw::Mismatched, mismatch)), Place::Report) => {
                Some(mismatch.followed_by(", so the units are ignored here"))
            }
            (Some((_, error)), _) => return Err(error),
        };
        Ok((self.outcome, warning))
    }
}
